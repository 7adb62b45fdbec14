"""The optima of the two changed models that account for the published two-block values which differ from ours."""

from typing import NamedTuple

import sprpss
from benchmarks.harness.crediting import credited_network
from benchmarks.harness.trials import MIP_MEMORY_MIB
from sprpss.backends.registry import find_backend
from sprpss.basics.fields import tidy
from sprpss.basics.settings import Settings
from sprpss.formulations.nf_pruned.rounds import Rounds
from sprpss.problem.instance import Instance

# The steps to the next aisle, as (state, step), that follow from the rules and that the printed Table EC.7 lacks.
MISSING_FROM_EC7 = {("0EE1c", "202"), ("EE01c", "202"), ("EE01c", "022")}


class Optimum(NamedTuple):
    # None where the time limit came before a proof.
    length: float | None
    solver: str


def credited_optimum(instance: Instance, time_limit: float, solver: str = "native") -> Optimum:
    """The optimum under the crediting rule. What `native` does not prove in time goes to `nf-pruned` on HiGHS."""
    network = credited_network(instance)
    if solver == "native":
        # Its repair heuristic goes by the true stock. That is sound here, since a credit is never below a true supply.
        native = find_backend("native")
        native.load()
        outcome, _ = native.solve(network, Settings(time_limit))
        if outcome.status == "optimal":
            return Optimum(tidy(outcome.objective), "native")
    highs = find_backend("highs")
    highs.load()
    outcome = Rounds(network, highs.solve, Settings(time_limit, threads=1, memory_limit=MIP_MEMORY_MIB)).run()
    proved = outcome.objective if outcome.status == "optimal" else None
    return Optimum(None if proved is None else tidy(proved), "highs")


def optimum_over_ec7(instance: Instance, time_limit: float) -> Optimum:
    """The optimum without the steps that Table EC.7 lacks."""
    model = sprpss.build_model(instance, "nf-factored", memory_limit=MIP_MEMORY_MIB)
    for e, arc in enumerate(model.arcs):
        if (arc.state, arc.action.label) in MISSING_FROM_EC7:
            model.x[e].fix(0)
    solution = sprpss.solve(model, "highs", time_limit=time_limit)
    return Optimum(solution.objective if solution.status == "optimal" else None, "highs")
