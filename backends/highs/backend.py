"""HiGHS, through highspy. It takes no rows during its search, so lazy rows go through the cut loop."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import highspy

from sprpss.backends.highs.engine import HighsEngine
from sprpss.backends.highs.lp import HighsLp
from sprpss.backends.mip import options
from sprpss.backends.mip.cut_loop import cut_loop
from sprpss.backends.mip.driver import solve_program
from sprpss.backends.mip.root import after_root
from sprpss.backends.mip.running import log_file
from sprpss.backends.mip.task import TIGHT_TOLERANCE, MipTask, Result
from sprpss.basics import fields
from sprpss.basics.errors import InputError
from sprpss.basics.program import Outcome, Program
from sprpss.basics.settings import Settings

# HiGHS stops at a gap of 0.01% unless it is told otherwise.
_PROOF = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# For a model without lazy rows. The root LP of a flow model is nearly whole, so presolve takes longer than the search
# that it would shorten.
DEFAULTS: dict[str, Any] = {"presolve": "off"}
# What pruning leaves is small, and a short search settles it. All that prepares a long one would take most of the time.
_FOR_PRUNED: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_detect_symmetry": False,
}
# The options under which HiGHS's bound is known to hold for the model, by the start of their name.
_HARMLESS = (
    # They stop the search early.
    *("time_limit", "mip_max_", "mip_rel_gap", "mip_abs_gap", "objective_target", "ipm_iteration_limit"),
    # They steer it.
    *("threads", "parallel", "random_seed", "presolve", "simplex_", "mip_heuristic_", "mip_allow_", "mip_pool_"),
    *("mip_detect_symmetry", "mip_lp_age_limit", "mip_pscost_", "mip_root_presolve_only", "mip_lifting_for_probing"),
    *("mip_min_", "mip_lp_solver", "mip_ipm_solver"),
    # They report on it.
    *("log_", "output_flag", "timeless_log", "write_", "solution_file", "mip_report_level", "mip_improving_solution_"),
)

_OK = highspy.HighsStatus.kOk


def solve(program: Program, settings: Settings) -> Outcome:
    given, trusted = checked_options(settings.options)
    ours = _PROOF if program.separator else _PROOF | DEFAULTS
    threads = {"threads": settings.threads} if settings.threads else {}

    def search(task: MipTask) -> Result:
        tight = {"mip_feasibility_tolerance": TIGHT_TOLERANCE} if task.tight else {}
        with log_file(settings) as log:
            chosen = ours | _for_pruned(task) | threads | tight | given
            return cut_loop(HighsEngine(task.matrix, chosen, task.settings, log, collect=task.lazy is not None), task)

    rooted = partial(after_root, HighsLp, given.get("time_limit", math.inf), search)
    return solve_program(program, settings, rooted, trusted)


def _for_pruned(task: MipTask) -> dict[str, Any]:
    cutoff = {"objective_bound": task.cutoff} if task.cutoff < math.inf else {}
    return cutoff | (_FOR_PRUNED if task.pruned else {})


def checked_options(raw: Mapping[str, Any]) -> tuple[dict[str, Any], bool]:
    """A user's options with their types, and whether HiGHS's bounds can be trusted under them."""
    chosen: dict[str, Any] = {}
    trusted = True
    for name, given in raw.items():
        highs = highspy.Highs()
        highs.setOptionValue("log_to_console", False)
        status, default = highs.getOptionValue(name) if isinstance(name, str) and name.isprintable() else (None, None)
        if status != _OK:
            raise options.unknown("highs", name, dir(highs.getOptions()))
        chosen[name] = value = options.typed("highs", name, given, type(default))
        if (type(value) is int and abs(value) >= 2**31) or highs.setOptionValue(name, value) != _OK:
            raise InputError(f"highs option {name}: HiGHS does not accept {fields.shown(given)}")
        is_tighter = name.endswith("_tolerance") and value < default
        is_exact_method = name == "solver" and value == "simplex"
        trusted &= value == default or is_tighter or is_exact_method or name.startswith(_HARMLESS)
    return chosen, trusted
