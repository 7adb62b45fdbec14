"""The state-space network of an instance. A path from its origin to its sink, with an action per stage, is a tour."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Indices, Ints
from sprpss.network.actions import Actions, Supplies
from sprpss.network.arcs import Arcs
from sprpss.network.stages import TO_Y, Positions, Stages, X, Y
from sprpss.network.state_arrays import state_of
from sprpss.network.states import ANY_FRONT, CARRIED, Kind, State, Step, move_of, slots_with
from sprpss.problem.instance import Instance

# The memory that an action, an entry of a supply and an arc take at the peak of a solve, with a solver's copies of it.
ACTION_BYTES, ENTRY_BYTES, ARC_BYTES = 240, 120, 64


class Network(NamedTuple):
    """The arrays are for compiled code. The methods give the same facts one at a time, for models and for people."""

    instance: Instance
    policy: str
    stages: Stages
    positions: Positions
    actions: Actions
    supplies: Supplies
    arcs: Arcs
    # By node, the code of its state.
    node_state: Ints
    # By action, its group. An arc may take any action of its own group.
    action_group: Indices
    # On a graph, the nodes of its corridors, as in CorridorTrail. Between parallel aisles it is empty.
    trail: Ints
    # About the length of a corridor with stock, as a scale for a solver's first guesses.
    typical_length: float

    @property
    def offset(self) -> float:
        """What every tour walks besides its actions."""
        return self.instance.layout.offset

    @property
    def peak_bytes(self) -> int:
        """The most memory that the network takes while it is solved."""
        arcs, actions, entries = len(self.arcs.tail), len(self.actions.cost), len(self.supplies.sku)
        return arcs * ARC_BYTES + actions * ACTION_BYTES + entries * ENTRY_BYTES

    def state(self, node: int) -> State:
        return state_of(int(self.node_state[node]))

    def move(self, action: int) -> Kind | Step:
        border = self.state(self.arcs.first_node[self.actions.stage[action]]).degrees
        return move_of(int(self.actions.move[action]), len(border))

    def is_step(self, stage: int) -> bool:
        return not self.stages.pattern[stage] & ANY_FRONT

    def stage_x(self, stage: int) -> float:
        """The x of a stage between parallel aisles."""
        return float(self.stages.line[stage, 0, X])

    def place(self, stage: int) -> tuple[int | None, int | None]:
        """A stage's aisle and block. A step has no block, one from off the aisles no aisle, and a graph has neither."""
        x, front, _, _ = self.stages.line[stage, 0].tolist()
        aisle, block = self.instance.layout.sub_aisle_at(x, front)
        return aisle, None if self.is_step(stage) else block

    def corridors(self, stage: int) -> dict[int, tuple[str, ...]]:
        """On a graph, the nodes of each corridor that a stage decides on, from the front. A step's go by their slot."""
        layout = self.instance.layout
        if not len(self.trail):
            return {}
        slots = slots_with(int(self.stages.pattern[stage]), CARRIED) if self.is_step(stage) else [0]
        places = {slot: self.stages.line[stage, slot, [Y, TO_Y]].astype(np.int64).tolist() for slot in slots}
        return {
            slot: tuple(layout.names[node] for node in self.trail[start : stop + 1].tolist())
            for slot, (start, stop) in places.items()
        }

    def label(self, action: int) -> str:
        """The paper's name of an action, with positions as y coordinates or nodes: `1pass`, `gap(4, 17.5)`, `20`."""
        layout = self.instance.layout
        ys = [self.positions.y[at] for at in (self.actions.low[action], self.actions.high[action]) if at >= 0]
        turns = [layout.names[self.trail[int(y)]] if len(self.trail) else f"{y:.15g}" for y in ys]
        return self.move(action).label + (f"({', '.join(turns)})" if turns else "")

    def supply(self, action: int) -> dict[int, int]:
        """What an action collects, capped at the demand, by the SKU's number in the order."""
        collected: Counter[int] = Counter()
        entry = self.actions.entry[action]
        while entry:
            collected[int(self.supplies.sku[entry])] += int(self.supplies.amount[entry])
            entry = self.supplies.rest[entry]
        return dict(collected)
