"""One timed solve, checked against the known optimum."""

import gc
import math
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import sprpss
from benchmarks.harness.run import Row
from sprpss.basics.clock import plain_python
from sprpss.basics.errors import SolverError, UnsupportedError, VerificationError
from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout


def timed(solve: Callable[[], Any], known: float | None) -> Row:
    """Call `solve`, which returns a solution, and judge it against the `known` optimum.

    The row's "outcome" is "proved", "timeout", "wrong", "refused" or "error"; the last three come with a "reason".
    """
    started, cpu_started = time.perf_counter(), time.process_time()
    try:
        solution = solve()
    except (UnsupportedError, SolverError, VerificationError) as error:
        outcome = "refused" if isinstance(error, UnsupportedError) else "error"
        return {"outcome": outcome, "reason": str(error), "known": known, "length": None, "seconds": None}
    seconds, cpu_seconds = time.perf_counter() - started, time.process_time() - cpu_started
    fault = _fault(solution, known)
    return {
        "outcome": "wrong" if fault else "proved" if solution.status == "optimal" else "timeout",
        **({"reason": fault} if fault else {}),
        "known": known,
        "length": solution.length,
        "bound": solution.bound,
        "seconds": seconds,
        "cpu_seconds": cpu_seconds,
        "statistics": dict(solution.statistics),
    }


def timed_solve(instance: Instance, known: float | None, **solving: Any) -> Row:
    """`timed` around one `sprpss.solve`, from the instance in memory to the verified tour, in a warm process."""
    from numba.core.event import install_recorder

    blocks = instance.layout.blocks if isinstance(instance.layout, AisleLayout) else 1
    warm_up(solving.get("solver", "auto"), solving.get("formulation"), blocks, solving.get("policy", "optimal"))
    # Numba takes this lock to compile a kernel or to load one. A solve that did so is not timed warm: run it again.
    with install_recorder("numba:compiler_lock") as loading:
        row = timed(lambda: sprpss.solve(instance, **solving), known)
    if loading.buffer and row["outcome"] in ("proved", "timeout"):
        return timed(lambda: sprpss.solve(instance, **solving), known)
    return row


@cache
def warm_up(solver: str, formulation: str | None, blocks: int, policy: str) -> None:
    """Import the solver, load its kernels and derive the state space, on instances that no benchmark measures."""
    plain_python.end()
    native = solver in ("auto", "native") and formulation in (None, "nf")
    # These two skip most of their steps on a tiny instance.
    needs_more = (native or formulation == "nf-pruned") and blocks <= 2
    designs = [(2, 1, 2), (2, 2, 3), *([(8, 8, 10)] * 5 if needs_more else [])]
    for seed, (aisles, scatter, skus) in enumerate(designs, 10**6):
        cells = max(12, blocks)
        instance = sprpss.generate(
            aisles=aisles, cells=cells, scatter=scatter, skus=skus, blocks=blocks, demand="general", seed=seed
        )
        try:
            sprpss.solve(instance, solver, formulation, policy=policy)
        except UnsupportedError:
            return
    if not native:
        # A full collection looks through all that Pyomo has imported, which would add 0.1 s to whichever solve it met.
        gc.collect()
        gc.freeze()


def same_length(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-9)


def contradiction(runs: list[Row]) -> Row:
    """What to add to a row if runs of one instance contradict each other. No run's bound may exceed any run's tour."""
    bound = max(run.get("bound") or 0 for run in runs)
    length = min((run["length"] for run in runs if run["length"] is not None), default=math.inf)
    if bound > length and not same_length(bound, length):
        return {"outcome": "wrong", "reason": f"one run has the bound {bound}, and another a tour of {length}"}
    return {}


def _fault(solution: Any, known: float | None) -> str | None:
    if solution.status == "infeasible":
        return "reported infeasible"
    if known is None:
        return None
    differs = solution.length is not None and not same_length(solution.length, known)
    if differs and (solution.status == "optimal" or solution.length < known):
        return f"{solution.status} at {solution.length}, but the optimum is {known}"
    if solution.bound is not None and solution.bound > known and not same_length(solution.bound, known):
        return f"the bound {solution.bound} exceeds the optimum {known}"
    return None
