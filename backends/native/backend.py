"""`native` as the registry calls it: a network in, an outcome and the chosen actions out."""

from sprpss.backends.native.branching_rules import by_extent
from sprpss.backends.native.incumbent import NO_TOUR
from sprpss.backends.native.length_step import rounded_up
from sprpss.backends.native.pruning import pruned_to
from sprpss.backends.native.refinement import Refiner
from sprpss.backends.native.search import search
from sprpss.backends.native.splitting import split
from sprpss.basics import limits
from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.basics.jit import Ints
from sprpss.basics.program import Outcome
from sprpss.basics.settings import Settings
from sprpss.network import Network, build_network, tour_of_actions
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.layout import AisleLayout, Terminal

# What the search holds at its peak for each arc that a split may write.
_ARC_BYTES = 128
# A larger split would keep a time limit and Ctrl-C waiting, whatever the memory.
_MOST_ARCS = 8_000_000


def solve(network: Network, settings: Settings) -> tuple[Outcome, Ints]:
    """The outcome, and the best tour's action for each stage. The search takes one thread."""
    if settings.options:
        raise InputError(f"solver options: native has none, so {shown(next(iter(settings.options)))} is unknown")
    room = (limits.working_bytes(settings.memory_limit) - network.peak_bytes) // _ARC_BYTES
    refiner = Refiner(network, settings, min(room, _MOST_ARCS))
    search(refiner)
    incumbent = refiner.incumbent
    statistics = {
        "solver_seconds": settings.elapsed(),
        "root_bound": min(incumbent.length, max(0.0, refiner.root_prices.bound)) + network.offset,
        "rounds": refiner.rounds,
        "splits": refiner.splits,
        "branches": refiner.branches,
    }
    length = incumbent.length + network.offset
    if refiner.proved:
        return Outcome("optimal", length, length, statistics), incumbent.tour
    bound = rounded_up(refiner.bound, incumbent.step)
    return Outcome("feasible", length, bound + network.offset, statistics), incumbent.tour


def load() -> None:
    """Importing this module is all: a kernel is loaded or compiled when it is first needed, with the clock stopped."""


def run_every_kernel() -> None:
    """Run each kernel on a tiny instance, which compiles those that the cache lacks."""
    stock = (Stock("a", 1, 0, 1), Stock("a", 1, 1, 1))
    network = build_network(Instance(AisleLayout((0, 1), (0, 3), Terminal(0)), stock, {"a": 1}), lean=True)
    refiner = Refiner(network, Settings(), room=0)
    root, prices, incumbent = refiner.root, refiner.root_prices, refiner.incumbent
    split(pruned_to(root, prices, NO_TOUR), prices.multiplier, 0, NO_TOUR, 1000)
    by_extent(root, ())
    incumbent.found(NO_TOUR)  # The first pricing has proved a tour, which would leave the loop nothing to do.
    refiner.run(root, prices, NO_TOUR, whole=True)
    incumbent.repair(root, prices.multiplier, prices.paths[-1])
    tour_of_actions(network, incumbent.tour)
