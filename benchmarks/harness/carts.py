"""A warm process for the benchmarks of carts."""

from functools import cache

from benchmarks.harness.solves import warm_up
from sprpss.carts import schedule, search


@cache
def warm_up_carts() -> None:
    """Load the solver of the tours, the search's kernels, Pyomo and HiGHS."""
    warm_up("auto", None, 1, "optimal")
    search.run_every_kernel()
    schedule.run_every_kernel()
