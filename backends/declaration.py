"""What a backend declares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sprpss.basics.program import Form
from sprpss.basics.settings import Settings


@dataclass(frozen=True)
class Backend:
    """A solver's declaration. Making one must not import the solver. See docs/development/add-a-backend.md."""

    name: str
    summary: str
    forms: tuple[Form, ...]
    # The installed version, or None where the solver is missing.
    version: Callable[[], str | None]
    # (Program, Settings) -> Outcome. For the form "network": (Network, Settings) -> (Outcome, the chosen actions).
    solve: Callable[[Any, Settings], Any]
    # Imports or compiles the solver. It is called before each solve, and its time does not count towards the limit.
    load: Callable[[], object] = lambda: None
