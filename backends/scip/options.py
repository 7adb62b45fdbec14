"""A user's options for SCIP: their types, their ranges, and whether a proof holds under them."""

import os
import re
import tempfile
from collections.abc import Mapping
from functools import cache
from typing import Any

import pyscipopt

from sprpss.backends.mip import options
from sprpss.backends.mip.task import TIGHT_TOLERANCE
from sprpss.backends.scip.handler import NEEDED_OPTIONS
from sprpss.basics import fields
from sprpss.basics.errors import InputError

# The options under which SCIP's bound is known to hold for the model, by the start of their name.
_HARMLESS = (
    # They stop the search early.
    "limits/",
    # They steer it.
    *("branching/", "conflict/", "cutselection/", "heuristics/", "history/", "nodeselection/", "parallel/"),
    *("presolving/", "propagating/", "randomization/", "separating/", "memory/", "timing/", "estimation/"),
    *("constraints/linear/", "constraints/knapsack/", "constraints/setppc/", "constraints/logicor/"),
    *("constraints/varbound/", "constraints/components/"),
    *("lp/initalgorithm", "lp/resolvealgorithm", "lp/pricing", "lp/threads", "lp/scaling", "lp/presolving"),
    *("lp/iterlim", "lp/rootiterlim", "lp/colagelimit", "lp/rowagelimit", "lp/cleanup", "lp/solutionpolishing"),
    *("misc/usesymmetry", "misc/allowstrongdualreds", "misc/allowweakdualreds", "misc/catchctrlc"),
    # They report on it.
    *("display/", "table/", "visual/"),
)
# These may be made tighter, down to TIGHT_TOLERANCE. No other tolerance may change, wherever it stands.
_TOLERANCES = ("numerics/sumepsilon", "numerics/feastol", "numerics/dualfeastol")


def checked_options(raw: Mapping[str, Any], lazy: bool = False) -> tuple[dict[str, Any], bool]:
    """A user's options with their types, and whether SCIP's bounds can be trusted under them."""
    chosen: dict[str, Any] = {}
    trusted = True
    for name, given in raw.items():
        if name not in parameters():
            raise options.unknown("scip", name, list(parameters()))
        default, allowed = parameters()[name]
        chosen[name] = value = options.typed("scip", name, given, type(default))
        if not _within(value, allowed):
            raise InputError(f"scip option {name}: {fields.shown(given)} is outside {allowed}")
        if lazy and name in NEEDED_OPTIONS:
            trusted &= value == NEEDED_OPTIONS[name]
        elif name in _TOLERANCES:
            trusted &= TIGHT_TOLERANCE <= value <= default
        else:
            trusted &= value == default or (name.startswith(_HARMLESS) and "feastol" not in name)
    return chosen, trusted


@cache
def parameters() -> dict[str, tuple[Any, str]]:
    """Each parameter's default and range. SCIP prints errors of its own on a value out of range, so we check first."""
    scip = pyscipopt.Model()
    scip.hideOutput()
    with tempfile.TemporaryDirectory(prefix="sprpss-") as folder:
        path = os.path.join(folder, "scip.set")
        scip.writeParams(path, comments=True, onlychanged=False, verbose=False)
        with open(path, encoding="utf-8", errors="replace") as file:
            ranges = {name: text for text, name in re.findall(r"range: (\S+), default: .*\n(\S+) =", file.read())}
    return {name: (default, ranges.get(name, "")) for name, default in scip.getParams().items()}


def _within(value: Any, allowed: str) -> bool:
    """`allowed` is a range as SCIP prints it: `[0,100]` for a number, or `{abc}` for a letter."""
    if not allowed or isinstance(value, bool):
        return True
    if isinstance(value, str):
        return len(value) == 1 and value in allowed[1:-1]
    least, most = map(float, allowed[1:-1].split(","))
    return bool(least <= value <= most)
