"""From the chosen actions to a tour."""

from collections.abc import Sequence

import numpy as np

from sprpss.basics.errors import SolverError
from sprpss.basics.jit import Floats, Ints, helper, int64, kernel
from sprpss.geometry.picking import allocate, euler_walk, tour_along, tour_of_stretches, tour_over_nodes
from sprpss.geometry.policies import policy_path
from sprpss.network.actions import ONE_PASS, TWO_PASS, Actions
from sprpss.network.network import Network
from sprpss.network.stages import TO_X, TO_Y, X, Y
from sprpss.network.states import END_UNIT, FIRST_STEP
from sprpss.problem.layout import AisleLayout, GraphLayout
from sprpss.problem.solution import Tour


def tour_of_actions(network: Network, chosen: Sequence[int] | Ints) -> Tour:
    """The tour that takes the chosen actions, one of each stage."""
    chosen = np.asarray(chosen, np.int64)
    instance, layout = network.instance, network.instance.layout
    if isinstance(layout, GraphLayout):
        walk = _walk_on_trail(
            stretches(network, chosen), network.trail, len(layout.names), layout.numbers[layout.depot]
        )
        if not len(walk):
            raise SolverError("the solver's stretches do not form one walk from the depot")
        return tour_over_nodes(instance, walk)
    if network.policy == "optimal":
        return tour_of_stretches(instance, stretches(network, chosen))
    picks = allocate(instance, _rows_reached(layout, network, chosen))
    return tour_along(instance, policy_path(layout, network.policy, picks), picks)


def stretches(network: Network, chosen: Sequence[int] | Ints) -> Floats:
    """A line, as in `Stages`, for each time these actions walk a stretch. On a graph, y is a place on the trail."""
    return _stretches(network.stages.line, network.actions, network.positions.y, np.asarray(chosen, np.int64))


def _rows_reached(layout: AisleLayout, network: Network, chosen: Ints) -> list[int]:
    """The candidates that the actions collect in a single block.

    A policy's walk follows from its picks, so these must not come from an aisle that the walk merely passes.
    """
    actions, rows = network.actions, network.instance.columns
    aisle = np.searchsorted(layout.aisles, network.stages.line[actions.stage[chosen], 0, X])
    # By aisle: how far it is walked from the front and from the back. No position compares true with NaN.
    up_to, down_to = np.full((2, len(layout.aisles)), np.nan)
    up_to[aisle[np.isin(actions.move[chosen], (ONE_PASS, TWO_PASS))]] = np.inf
    for reach, turn in ((up_to, actions.low[chosen]), (down_to, actions.high[chosen])):
        reach[aisle[turn >= 0]] = network.positions.y[turn[turn >= 0]]
    reached: list[int] = np.flatnonzero(
        (rows.position <= up_to[rows.aisle]) | (rows.position >= down_to[rows.aisle])
    ).tolist()
    return reached


@helper
def _add(out: Floats, count: int, times: int, x: float, y: float, to_x: float, to_y: float) -> int:
    """Write a stretch so many `times` after the first `count` rows, and return their new number."""
    for row in range(count, count + times):
        out[row, X], out[row, Y], out[row, TO_X], out[row, TO_Y] = x, y, to_x, to_y
    return count + times


@kernel
def _stretches(line: Floats, actions: Actions, y: Floats, chosen: Ints) -> Floats:
    """`line` is that of Stages."""
    out, count, twice = np.empty((len(chosen) * 2 * line.shape[1], 4), np.float64), int64(0), int64(2)
    for action in chosen:
        move, low, high = int64(actions.move[action]), actions.low[action], actions.high[action]
        # How often each of the stage's stretches is walked in full, as the digits of a step.
        passes = 1 if move == ONE_PASS else 2 if move == TWO_PASS else 0
        digits = (move - FIRST_STEP) % END_UNIT if move >= FIRST_STEP else passes
        ends = line[actions.stage[action]]
        for slot in range(len(ends)):
            count = _add(out, count, digits % 3, ends[slot, X], ends[slot, Y], ends[slot, TO_X], ends[slot, TO_Y])
            digits //= 3
        # The walks in and out again, from the front and from the back.
        x, front, back = ends[0, X], ends[0, Y], ends[0, TO_Y]
        if low >= 0:
            count = _add(out, count, twice, x, front, x, y[low])
        if high >= 0:
            count = _add(out, count, twice, x, back, x, y[high])
    return out[:count]


@kernel
def _walk_on_trail(stretches: Floats, trail: Ints, nodes: int, depot: int) -> Ints:
    """The nodes of a walk from the depot over every edge of the stretches."""
    edges = 0
    for row in range(len(stretches)):
        edges += int(abs(stretches[row, TO_Y] - stretches[row, Y]))
    node_of, halves = np.empty(2 * edges, np.int64), 0
    for row in range(len(stretches)):
        one, other = int(stretches[row, Y]), int(stretches[row, TO_Y])
        for place in range(min(one, other), max(one, other)):
            if trail[place] != trail[place + 1]:
                node_of[halves], node_of[halves + 1] = trail[place], trail[place + 1]
                halves += 2
    return euler_walk(node_of[:halves], nodes, depot)
