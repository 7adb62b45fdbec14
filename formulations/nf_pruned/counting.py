"""A network whose states also count the units of one SKU.

An LP solution is a mix of paths, and may cover an SKU by mixing a path that has too much of it with one that has too
little. Once the states count that SKU, the paths with too little do not reach the sink. The tours are the same as
before, each with the same actions, but the LP's bound is higher, and a probe now speaks of two SKUs at once.
"""

from dataclasses import replace

import numpy as np

from sprpss.basics.jit import Ints
from sprpss.formulations.nf_pruned.covering import divided_up
from sprpss.formulations.nf_pruned.subnetwork import Subnetwork

_MOST_PACKS = 6
# The packs of a larger demand are too coarse to repay a larger network.
MOST_TO_COUNT = 3 * _MOST_PACKS
# The memory for each arc and action of a network, while its copies are made and probed.
BYTES_TO_COUNT = 2_500


def countable(paths: Subnetwork) -> tuple[Ints, Ints]:
    """Supplies and demands in numbers that are small enough to count.

    A large demand is counted in packs, and rounded up as in a rounded row. So whatever meets a demand meets its count.
    """
    pack = divided_up(paths.demand, _MOST_PACKS)
    return divided_up(paths.supply, pack), divided_up(paths.demand, pack)


def counting(paths: Subnetwork, sku: int) -> Subnetwork | None:
    """The paths that meet the count of this SKU, or None if there is none.

    Node v becomes a node for each count k, and group g a group for each number of units u that its actions collect.
    """
    units, needed = countable(paths)
    goal = int(needed[sku])
    counts = goal + 1
    # The copy of group g for u units is number g * counts + u, and that of node v for the count k is v * counts + k.
    action_group = paths.action_group * counts + units[:, sku]
    has_action = np.zeros(paths.groups * counts, bool)
    has_action[action_group] = True

    # An arc gets a copy for each u that an action of its group collects, and for each count k at its tail.
    arc, u = np.nonzero(has_action.reshape(-1, counts)[paths.arc_group])
    arc, u, k = np.repeat(arc, counts), np.repeat(u, counts), np.tile(np.arange(counts), len(arc))
    # The origin with a count of 0 is still the first node, and the sink with the full count is the last.
    copies = replace(
        paths,
        nodes=paths.nodes * counts,
        arc=paths.arc[arc],
        tail=paths.tail[arc] * counts + k,
        head=paths.head[arc] * counts + np.minimum(k + u, goal),
        arc_group=paths.arc_group[arc] * counts + u,
        arc_stage=paths.arc_stage[arc],
        action_group=action_group,
    )
    return copies.trimmed()


def without_counts(paths: Subnetwork, whole: Subnetwork) -> Subnetwork | None:
    """The part of the whole network that has a copy among these paths."""
    return whole.keeping(np.isin(whole.arc, paths.arc), np.isin(whole.action, paths.action))
