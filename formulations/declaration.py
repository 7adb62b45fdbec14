"""What a formulation declares, and what it builds."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType

from sprpss.basics.clock import loaded
from sprpss.basics.program import Form, Outcome, Program
from sprpss.basics.settings import Settings
from sprpss.problem.instance import Instance
from sprpss.problem.solution import Tour


@dataclass(frozen=True)
class Model:
    """A formulation of one instance. The objective is the tour's whole length, offsets included."""

    program: Program
    # Reads the tour from the values of the model's variables.
    read_tour: Callable[[], Tour]
    # Adds to a backend's outcome what only the formulation knows, such as a bound of its own.
    amend: Callable[[Outcome], Outcome] = lambda outcome: outcome


@dataclass(frozen=True)
class Formulation:
    """A formulation's declaration. Its module has the same name, and is imported only to build a model.

    The module has a function `build`. It may also have `solve` and `load`, as the methods of those names say.
    """

    name: str
    summary: str
    # The forms in which it can be handed to a backend.
    forms: tuple[Form, ...]
    # Why it does not cover an instance under a policy, or None where it does.
    refusal: Callable[[Instance, str], str | None]

    def build(self, instance: Instance, policy: str, settings: Settings, *, editable: bool = False) -> Model:
        """The model of an instance whose order is not empty and can be filled.

        A caller may change an `editable` model, so that one must leave out every reduction that relies on a known tour.
        """
        model: Model = self._module().build(instance, policy, settings, editable=editable)
        return model

    def solve(
        self, instance: Instance, policy: str, settings: Settings, solver: Callable[[Program, Settings], Outcome]
    ) -> tuple[Outcome, Tour | None]:
        """Solve an instance with a MIP backend's `solver`. A module with a `solve` of its own may call that often."""
        if own_solve := getattr(self._module(), "solve", None):
            result: tuple[Outcome, Tour | None] = own_solve(instance, policy, settings, solver)
            return result
        model = self.build(instance, policy, settings)
        outcome = model.amend(solver(model.program, settings))
        return outcome, model.read_tour() if outcome.status in ("optimal", "feasible") else None

    def load(self) -> None:
        """Import the module, and run its `load` if it has one. A time limit does not count this."""
        getattr(self._module(), "load", lambda: None)()

    def _module(self) -> ModuleType:
        return loaded(f"sprpss.formulations.{self.name.replace('-', '_')}")
