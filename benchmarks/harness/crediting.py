"""The network of `nf` under the crediting rule, which reproduces the published two-block values with general demand.

The rule changes only what an action is said to collect. For each SKU that it reaches in its own sub-aisle, an action is
credited as if the aisle had one block: a walk in from the back gets all from the aisle's back end to where it turns, a
walk in from the front likewise, and a pass gets the whole aisle. docs/course/published-results.md has an example.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Ints
from sprpss.network import Network, build_network
from sprpss.network.actions import Actions, Supplies
from sprpss.network.building import with_actions
from sprpss.network.states import Kind
from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout

NO_TURN = -1


class _Action(NamedTuple):
    """A row of `Actions`, but for its stage and its supply."""

    move: int
    cost: float
    # The last position reached from the front, and the first reached from the back.
    low: int = NO_TURN
    high: int = NO_TURN


class _Stock:
    """The units of each SKU in any run of the network's positions, which lie aisle by aisle, front first."""

    def __init__(self, network: Network) -> None:
        positions = network.positions
        self.demand = positions.demand
        held = np.zeros((len(positions.y) + 1, len(self.demand)), np.int64)
        position_of_row = np.repeat(np.arange(len(positions.y)), np.diff(positions.first))
        np.add.at(held, (position_of_row + 1, positions.sku), positions.supply)
        self._before = held.cumsum(axis=0)
        # What a tour can do without.
        self.surplus = self._before[-1] - self.demand

    def within(self, run: range) -> Ints:
        units: Ints = self._before[run.stop] - self._before[run.start]
        return units

    def reached(self, actions: list[_Action], run: range) -> Ints:
        """A row for each action: what it would collect if the positions of `run` were all of its sub-aisle."""
        skipped_from = [action.low + 1 if action.low != NO_TURN else run.start for action in actions]
        skipped_to = [action.high if action.high != NO_TURN else run.stop for action in actions]
        skipped = self._before[skipped_to] - self._before[skipped_from]
        skipped[[action.move in (Kind.ONE_PASS, Kind.TWO_PASS) for action in actions]] = 0
        units: Ints = self.within(run) - skipped
        return units


def credited_network(instance: Instance) -> Network:
    """The instance's network with the credited supplies.

    The actions of the sub-aisles are listed anew. The true network leaves out a walk that collects nothing more, and
    under the rule such a walk may earn a credit.
    """
    network = build_network(instance)
    stock = _Stock(network)
    stages: list[int] = []
    actions: list[_Action] = []
    credits: list[Ints] = []
    for stage in range(len(network.stages.table)):
        _, block = network.place(stage)
        listed, credit = _steps(network, stage) if block is None else _credited_actions(network, stock, stage)
        stages += [stage] * len(listed)
        actions += listed
        credits.append(credit)

    supplies, first_entry = _as_lists(np.concatenate(credits))
    columns = Actions(
        stage=np.array(stages, np.uint32),
        move=np.array([action.move for action in actions], np.uint32),
        cost=np.array([action.cost for action in actions], np.float64),
        low=np.array([action.low for action in actions], np.int64),
        high=np.array([action.high for action in actions], np.int64),
        entry=first_entry.astype(np.uint32),
    )
    return with_actions(network, columns, supplies)


def _steps(network: Network, stage: int) -> tuple[list[_Action], Ints]:
    """The steps to the next aisle stay as they are, and collect nothing."""
    true = network.actions
    steps = [_Action(int(true.move[step]), float(true.cost[step])) for step in np.flatnonzero(true.stage == stage)]
    return steps, np.zeros((len(steps), len(network.positions.demand)), np.int64)


def _credited_actions(network: Network, stock: _Stock, stage: int) -> tuple[list[_Action], Ints]:
    """The actions of a sub-aisle, and a row of credits for each."""
    layout, first = network.instance.layout, network.stages.first
    _, block = network.place(stage)
    assert isinstance(layout, AisleLayout)
    assert block is not None
    front_stage = stage - block
    sub_aisle = range(first[stage], first[stage + 1])
    aisle = range(first[front_stage], first[front_stage + layout.blocks])

    actions = list(_every_action(network, sub_aisle, *layout.cross_aisles[block : block + 2]))
    collected = stock.reached(actions, sub_aisle)
    credit = np.where(collected > 0, np.minimum(stock.reached(actions, aisle), stock.demand), 0)
    # As in the true model, an action goes if the order cannot be filled without the stock that it leaves out.
    left_out = stock.within(sub_aisle) - collected
    kept = np.flatnonzero((left_out <= stock.surplus).all(axis=1))
    return [actions[number] for number in kept], credit[kept]


def _every_action(network: Network, sub_aisle: range, front: float, back: float) -> Iterator[_Action]:
    from_front = {position: 2 * (float(network.positions.y[position]) - front) for position in sub_aisle}
    from_back = {position: 2 * (back - float(network.positions.y[position])) for position in sub_aisle}
    yield _Action(Kind.VOID, 0)
    yield _Action(Kind.ONE_PASS, back - front)
    yield _Action(Kind.TWO_PASS, 2 * (back - front))
    for position in sub_aisle:
        yield _Action(Kind.TOP, from_back[position], high=position)
        yield _Action(Kind.BOTTOM, from_front[position], low=position)
    for low, high in combinations(sub_aisle, 2):
        yield _Action(Kind.GAP, from_front[low] + from_back[high], low=low, high=high)


def _as_lists(credits: Ints) -> tuple[Supplies, Ints]:
    """The rows of a matrix as linked lists, and the entry at which each row's list begins. Entry 0 ends a list."""
    row, sku = np.nonzero(credits)
    entry = np.arange(1, len(row) + 1)
    opens_a_row = np.diff(row, prepend=-1) > 0
    supplies = Supplies(
        sku=np.append(0, sku).astype(np.uint32),
        amount=np.append(0, credits[row, sku]),
        rest=np.append(0, np.where(opens_a_row, 0, entry - 1)).astype(np.uint32),
    )
    first_entry = np.zeros(len(credits), np.int64)
    np.maximum.at(first_entry, row, entry)
    return supplies, first_entry
