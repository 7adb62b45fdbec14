"""A SCIP constraint handler for lazy rows: it checks solutions, enforces the rows, separates, and locks variables."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_RESULT, SCIP_STAGE

from sprpss.backends.mip.lazy_rows import LazyRows
from sprpss.backends.mip.matrix import TOLERANCE, Floats
from sprpss.basics.clock import clock
from sprpss.basics.program import Cut

# Symmetry handling and the splitting into components cannot see lazy rows, and would lose solutions.
NEEDED_OPTIONS: dict[str, Any] = {
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
}
# SCIP's options for a model with lazy rows: what is switched off would take most of the time, and find little.
HANDLER_OPTIONS: dict[str, Any] = {
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "constraints/linear/upgrade/knapsack": False,
    "separating/aggregation/freq": -1,
    "branching/relpscost/initcand": 10,
    "branching/relpscost/inititer": 50,
    "lp/pricing": "d",
}
# After the integrality and every written row, so that the separator sees only points that satisfy those.
_LAST = -8_000_000

Callback = Callable[..., dict[str, Any]]


@contextmanager
def _compiling_is_free(scip: Any) -> Iterator[None]:
    """Our clock stands still while the separator's kernels are compiled. SCIP's does not, so its limit is moved."""
    lost_before = clock.lost()
    yield
    if (lost := clock.lost() - lost_before) > 0:
        scip.setParam("limits/time", min(scip.getParam("limits/time") + lost, scip.infinity()))


def _guarded(fallback: Any) -> Callable[[Callback], Callback]:
    """PySCIPOpt only prints an exception in a callback. Keep it for the caller, and end the search."""

    def guard(callback: Callback) -> Callback:
        @wraps(callback)
        def guarded(handler: "LazyHandler", *arguments: Any) -> dict[str, Any]:
            try:
                if handler.error is None:
                    with _compiling_is_free(handler.model):
                        return callback(handler, *arguments)
            except BaseException as error:
                handler.error = error
            if handler.model.getStage() in (SCIP_STAGE.PRESOLVING, SCIP_STAGE.SOLVING):
                handler.model.interruptSolve()
            return {"result": fallback}

        return guarded

    return guard


class LazyHandler(pyscipopt.Conshdlr):  # type: ignore[misc]
    """All the rows of a separator as one constraint. After a solve, the caller must raise `error` if it is set."""

    def __init__(self, scip: Any, variables: list[Any], lazy: LazyRows) -> None:
        self.lazy = lazy
        self.error: BaseException | None = None
        self.original = [variables[column] for column in lazy.columns]
        self.transformed: list[Any] = []
        # In an LP relaxation, no point counts as integral.
        self.relaxed = not lazy.integer.any()
        # Heuristics cannot see the lazy rows, so nearly all that they find is rejected.
        scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
        scip.includeConshdlr(
            self,
            "lazy",
            "rows from a separator",
            sepapriority=100_000,
            enfopriority=_LAST,
            chckpriority=_LAST,
            sepafreq=1,
        )
        scip.addPyCons(scip.createCons(self, "lazy", initial=False, propagate=False))

    def conslock(self, constraint: Any, locktype: Any, nlockspos: int, nlocksneg: int) -> None:
        # A row to come may have either sign on any variable. Without locks, presolve fixes variables by their cost.
        locks = nlockspos + nlocksneg
        for variable in self.original:
            self.model.addVarLocksType(variable, locktype, locks, locks)

    def consinitsol(self, constraints: Any) -> None:
        self.transformed = [self.model.getTransformedVar(variable) for variable in self.original]

    @_guarded(SCIP_RESULT.INFEASIBLE)
    def conscheck(self, constraints: Any, solution: Any, *flags: bool) -> dict[str, Any]:
        values = np.array([solution[variable] for variable in self.original])
        fractional = (np.abs(values - np.rint(values))[self.lazy.integer] > 10 * TOLERANCE).any()
        rejected = fractional or self.lazy.violated(values, not self.relaxed)
        return {"result": SCIP_RESULT.INFEASIBLE if rejected else SCIP_RESULT.FEASIBLE}

    @_guarded(SCIP_RESULT.DIDNOTRUN)
    def conssepalp(self, constraints: Any, useful: int) -> dict[str, Any]:
        cuts = self.lazy.cuts_to_add(self._lp_values(), False, self.model.getSolObjVal(None))
        return {"result": self._add_to_lp(cuts) if cuts else SCIP_RESULT.DIDNOTFIND}

    @_guarded(SCIP_RESULT.CUTOFF)
    def consenfolp(self, constraints: Any, useful: int, infeasible: bool) -> dict[str, Any]:
        if infeasible:  # Another handler has rejected the point, and SCIP will branch.
            return {"result": SCIP_RESULT.INFEASIBLE}
        cuts = self.lazy.cuts_to_add(self._lp_values(), not self.relaxed, self.model.getSolObjVal(None))
        return {"result": self._add_constraints(cuts) if cuts else SCIP_RESULT.FEASIBLE}

    @_guarded(SCIP_RESULT.CUTOFF)
    def consenfops(self, constraints: Any, useful: int, infeasible: bool, too_cheap: bool) -> dict[str, Any]:
        if infeasible or too_cheap:
            return {"result": SCIP_RESULT.INFEASIBLE if infeasible else SCIP_RESULT.DIDNOTRUN}
        values = np.array([self.model.getSolVal(None, variable) for variable in self.original])
        cuts = self.lazy.cuts_to_add(values, not self.relaxed, self.model.getSolObjVal(None))
        return {"result": self._add_constraints(cuts) if cuts else SCIP_RESULT.FEASIBLE}

    def _lp_values(self) -> Floats:
        return np.array([variable.getLPSol() for variable in self.transformed])

    def _add_to_lp(self, cuts: list[Cut]) -> Any:
        scip, variables = self.model, self.transformed
        cut_off = False
        for cut in cuts:
            row = scip.createEmptyRowUnspec(cut.kind, lhs=cut.lower, local=False)
            scip.cacheRowExtensions(row)
            for index, coefficient in zip(cut.indices.tolist(), cut.coefficients.tolist(), strict=True):
                scip.addVarToRow(row, variables[index], coefficient)
            scip.flushRowExtensions(row)
            cut_off |= scip.addCut(row, forcecut=False)
            scip.addPoolCut(row)
            scip.releaseRow(row)
        return SCIP_RESULT.CUTOFF if cut_off else SCIP_RESULT.SEPARATED

    def _add_constraints(self, cuts: list[Cut]) -> Any:
        for cut in cuts:
            terms = zip(cut.indices.tolist(), cut.coefficients.tolist(), strict=True)
            body = pyscipopt.quicksum(coefficient * self.transformed[index] for index, coefficient in terms)
            self.model.addCons(body >= cut.lower, cut.kind, removable=True)
        return SCIP_RESULT.CONSADDED
