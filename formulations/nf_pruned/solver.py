"""A backend as the rounds use it: LPs and MIPs on parts of the network, with their statistics added up."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.gc_manager import PauseGC

from sprpss.basics.errors import SolverError
from sprpss.basics.jit import Floats, Ints
from sprpss.basics.program import Outcome, Program
from sprpss.basics.settings import Settings
from sprpss.formulations.carries import add_carries
from sprpss.formulations.nf_pruned.model import allow_shortages, formulate
from sprpss.formulations.nf_pruned.subnetwork import Subnetwork
from sprpss.formulations.size import check_size

SolveProgram = Callable[[Program, Settings], Outcome]


class MipAnswer(NamedTuple):
    """What a MIP has shown of the tours among its paths."""

    # The best one's actions, by their numbers in the whole network.
    tour: Ints | None
    # None of them is shorter.
    bound: float
    # Why the solver's word is no proof, where that is so.
    unproved: str | None = None


class Solver:
    def __init__(self, solve: SolveProgram, settings: Settings) -> None:
        self.solve, self.settings = solve, settings
        self.statistics: dict[str, Any] = {"solver_seconds": 0.0, "lps": 0, "mips": 0, "largest_mip": 0}

    def lp(self, paths: Subnetwork, penalty: float) -> tuple[float, Floats] | None:
        """The LP's optimum and the duals of its covering rows, if the solver gives them."""
        model = self._model(paths)
        allow_shortages(model, penalty)
        self.statistics["lps"] += 1
        try:
            outcome = self._outcome(Program(model, relax=True, duals_of=list(model.cover.values())))
        except SolverError:
            return None  # Without prices there is less to prune, but nothing is lost.
        if outcome.objective is None or outcome.duals is None:
            return None
        return outcome.objective, np.array(outcome.duals, float)

    def mip(self, paths: Subnetwork, cutoff: float) -> MipAnswer:
        """The shortest tour among the paths. The solver need not look past the cutoff."""
        model = self._model(paths)
        add_carries(model, dict(enumerate(paths.rows.needed.tolist())))
        self.statistics["mips"] += 1
        self.statistics["largest_mip"] = max(self.statistics["largest_mip"], paths.size)
        outcome = self._outcome(Program(model, cutoff=cutoff, pruned=True))
        if "nodes" in outcome.statistics:
            self.statistics["nodes"] = self.statistics.get("nodes", 0) + outcome.statistics["nodes"]
        if outcome.status == "infeasible":
            return MipAnswer(tour=None, bound=math.inf)
        bound = -math.inf if outcome.bound is None else outcome.bound
        if outcome.status == "unknown":
            return MipAnswer(tour=None, bound=bound)
        chosen = [a for a, y in model.y.items() if y.value > 0.5]
        if not paths.is_filled_by(paths.action[chosen]):
            raise SolverError("the chosen actions are no tour for the order")
        if outcome.status == "optimal":
            bound = math.fsum(paths.cost[chosen])
        return MipAnswer(tour=paths.action[chosen], bound=bound, unproved=outcome.statistics.get("unproved"))

    def _model(self, paths: Subnetwork) -> Any:
        nonzeros = 3 * len(paths.tail) + len(paths.action) + int(np.count_nonzero(paths.rows.units))
        check_size("nf-pruned", paths.size, nonzeros, self.settings)
        with PauseGC():
            return formulate(paths)

    def _outcome(self, program: Program) -> Outcome:
        outcome = self.solve(program, self.settings)
        self.statistics["solver_seconds"] += outcome.statistics.get("solver_seconds", 0.0)
        return outcome
