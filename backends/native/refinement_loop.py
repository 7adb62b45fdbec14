"""The refinement loop: prune, split and price, turn after turn, until no path is left.

It is compiled as a whole, since handing a small diagram to Python and back costs more than a turn on it. It pauses
where `refinement` has to step in.
"""

from typing import NamedTuple

from sprpss.backends.native.diagram import Counts, Diagram
from sprpss.backends.native.length_step import cutoff_under
from sprpss.backends.native.pricing import Prices, first_stride, price
from sprpss.backends.native.pruning import prune
from sprpss.backends.native.splitting import split
from sprpss.basics.jit import Ints, int64, kernel

# Why the loop stopped.
FINISHED = 0  # No tour within the cutoff is left.
PAUSED = 1  # The effort is spent, and the diagram is priced.
UNPRICED = 2  # A split made a large diagram. The prices are those from before it.
TOO_LARGE = 3  # The diagram is pruned, and still too large to be split as a whole. The prices are those from before.
NO_ROOM = 4  # A split did not fit, so the diagram and its prices are as before.


class Limits(NamedTuple):
    """When the loop lowers its cutoff, and when it pauses."""

    # The arcs that a prune may keep. To stay within them, it lowers the cutoff.
    budget: int
    # A dive goes back to the given cutoff after each prune. It may then find a tour, but it proves nothing.
    dive: bool
    # The size of a pruned diagram that is TOO_LARGE, and the arcs that a split may write.
    most_size: int
    room: int
    # The arcs up to which a diagram is priced here, and in how many passes.
    large: int
    passes: int
    # The sum of diagram sizes after which to pause.
    effort: int


class Tally(NamedTuple):
    """What the turns of one call came to."""

    stop: int
    # The cutoff as it stands, the best bound that was found within it, and the best tour's length.
    cutoff: float
    bound: float
    length: float
    effort: int
    splits: int
    # Of the last turn: the cutoff that the prune applied, what it left, and the SKU that was split on.
    pruned_at: float
    nodes: int
    arcs: int
    actions: int
    sku: int

    @property
    def pruned(self) -> Counts:
        return Counts(self.nodes, self.arcs, self.actions) if self.arcs else Counts(0, 0, 0)


@kernel
def refine(
    diagram: Diagram,
    prices: Prices,
    sku_of_row: Ints,
    cutoff: float,
    limits: Limits,
    step: float,
    tour: Ints,
    length: float,
) -> tuple[tuple[Diagram, Prices] | None, Tally]:
    """What is left to refine, if anything, and an account of the turns. A better tour is written to `tour`.

    Outside a dive, this holds after each step: for every tour of the first diagram that fills the order within the
    cutoff, the diagram has a path that fills the order and is no longer.
    """
    bound, effort, splits, sku, stop = prices.bound, 0, 0, int64(0), FINISHED
    while True:
        # Prune.
        pruned, pruned_at = prune(diagram, prices, cutoff, limits.budget, 0.0 if limits.dive else step)
        if not limits.dive:
            cutoff = pruned_at
        if len(pruned.tail) == 0:
            break
        if len(pruned.tail) + len(pruned.cost) + len(pruned.sku) > limits.most_size:
            diagram, stop = pruned, TOO_LARGE
            break

        # Split on the most urgent SKU.
        sku = int64(0)
        for other in range(len(prices.urgency)):
            if prices.urgency[other] > prices.urgency[sku]:
                sku = other
        finer, fits = split(pruned, prices.multiplier, sku, cutoff, limits.room)
        if not fits:
            stop = NO_ROOM
            break
        diagram, splits = finer, splits + 1
        if len(diagram.tail) == 0:
            break
        for row in range(len(sku_of_row)):  # A path that covers an SKU meets its rounded rows too.
            if sku_of_row[row] == sku:
                diagram.demand[row] = 0
        effort += len(diagram.tail) + len(diagram.cost) + len(diagram.sku)
        if len(diagram.tail) > limits.large:
            stop = UNPRICED
            break

        # Price.
        stride = first_stride(prices.bound, pruned_at)
        prices, length = price(diagram, prices.multiplier, stride, limits.passes, cutoff, step, tour, length)
        cutoff = min(cutoff, cutoff_under(length, step))
        if effort >= limits.effort:
            stop = PAUSED
            break
        if prices.bound > cutoff:
            break
        bound = max(bound, prices.bound)

    tally = Tally(
        stop=stop,
        cutoff=cutoff,
        bound=bound,
        length=length,
        effort=effort,
        splits=splits,
        pruned_at=pruned_at,
        nodes=len(pruned.first_arc) - 1,
        arcs=len(pruned.tail),
        actions=len(pruned.cost),
        sku=sku,
    )
    return None if stop == FINISHED else (diagram, prices), tally
