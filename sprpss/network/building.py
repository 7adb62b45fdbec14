"""From an instance to its network: the stages, their tables of transitions, their actions, and the arcs."""

import math
from functools import cache

import numpy as np

from sprpss.basics import limits
from sprpss.basics.clock import OutOfTimeError
from sprpss.basics.errors import UnsupportedError
from sprpss.basics.jit import Indices, Ints, kernel
from sprpss.basics.settings import Settings
from sprpss.geometry.floor import columns_in_reach, graph_floor
from sprpss.geometry.policies import front_half
from sprpss.network.actions import Actions, Room, Supplies, list_actions
from sprpss.network.aisle_stages import aisle_stages
from sprpss.network.arcs import Arcs, connect
from sprpss.network.graph_stages import find_corridors, graph_stages
from sprpss.network.network import ACTION_BYTES, ARC_BYTES, ENTRY_BYTES, Network
from sprpss.network.space import Tables, TooManyStatesError, space_of
from sprpss.network.stages import Positions, Stages, find_positions
from sprpss.network.state_arrays import empty_code
from sprpss.network.sweep import sweep_of
from sprpss.network.transitions import Rules
from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout, Layout, as_aisles

# About how long a transition takes from here to a solver's first tour, and a unit of effort in listing actions.
_SECONDS_PER_ROW, _SECONDS_PER_EFFORT = 6e-8, 1e-8
_NO_TRAIL = np.zeros(0, np.int64)
_ADVICE = "--formulation gtsp --solver scip"
_TOO_WIDE = f"this floor is too wide for the state space; use {_ADVICE}"


class TooWideError(UnsupportedError):
    """No memory limit, however high, would give this order a network."""


def build_network(
    instance: Instance, policy: str = "optimal", *, lean: bool = False, settings: Settings | None = None
) -> Network:
    """The network of an instance whose order is not empty and can be filled.

    A `lean` network has the same optimum without the aisles that hold nothing and the demand that forced positions
    cover. The full one is the paper's, and has every aisle and every covering row for a model to speak of.

    One that does not fit the memory limit of `settings` is refused. Past their time limit, it is an OutOfTimeError.
    """
    layout, settings = instance.layout, settings or _no_limits()
    stages, positions, trail = _stages(instance, lean, settings)
    if len(positions.y) > limits.SUB_AISLE_POSITIONS:
        _check_crowding(layout, stages)
    # A quarter of the memory is left for all else that a solve holds.
    free = limits.working_bytes(settings.memory_limit) * 3 // 4
    try:
        tables, rows = _fill_in_tables(layout, policy, stages, free // ARC_BYTES, settings)
    except TooManyStatesError:
        raise _too_large(settings) from None
    # Of what the arcs leave, the actions may take one half, and their supplies the other.
    half = (free - rows * ARC_BYTES) // 2
    if half < ACTION_BYTES:
        raise _too_large(settings)
    settings.timer.check(rows * _SECONDS_PER_ROW)
    middle = front_half(as_aisles(layout)) if policy == "midpoint" else math.nan
    allowed = Room(
        actions=half // ACTION_BYTES,
        entries=half // ENTRY_BYTES,
        effort=int(min(settings.timer.remaining_with_grace() / _SECONDS_PER_EFFORT, 2**62)),
    )
    origin = _origin(layout)
    actions, supplies, effort, connected = _actions_and_arcs(tables, stages, positions, middle, allowed, origin)
    if not len(actions.cost):
        raise OutOfTimeError if effort > allowed.effort else _too_large(settings)
    arcs, node_state, action_group = connected
    return Network(
        instance=instance,
        policy=policy,
        stages=stages,
        positions=positions,
        actions=actions,
        supplies=supplies,
        arcs=arcs,
        node_state=node_state,
        action_group=action_group,
        trail=trail,
        # On a graph, a walk in from one end costs a corridor's length on average.
        typical_length=layout.sub_aisle_length or float(actions.cost.mean()) or 1.0,
    )


@kernel
def _actions_and_arcs(
    tables: Tables, stages: Stages, positions: Positions, middle: float, allowed: Room, origin: int
) -> tuple[Actions, Supplies, int, tuple[Arcs, Ints, Indices]]:
    """Both in one call, since for a small order a call from Python takes as long as the work."""
    actions, supplies, effort = list_actions(tables, stages, positions, middle, allowed)
    return actions, supplies, effort, connect(tables, stages.table, origin, actions.stage, actions.move)


def with_actions(network: Network, actions: Actions, supplies: Supplies) -> Network:
    """The network with other actions in its stages, and the arcs for those."""
    layout, stages = network.instance.layout, network.stages._replace(table=network.stages.table.copy())
    tables, _ = _fill_in_tables(layout, network.policy, stages, 2**62, _no_limits())
    arcs, node_state, action_group = connect(tables, stages.table, _origin(layout), actions.stage, actions.move)
    return network._replace(
        stages=stages, actions=actions, supplies=supplies, arcs=arcs, node_state=node_state, action_group=action_group
    )


def _stages(instance: Instance, lean: bool, settings: Settings) -> tuple[Stages, Positions, Ints]:
    """The stages, the positions that can be reached in their order, and on a graph the trail."""
    layout, rows = instance.layout, columns_in_reach(instance)
    if isinstance(layout, AisleLayout):
        return *aisle_stages(layout, rows, lean), _NO_TRAIL
    positions, places = find_positions(rows, lean)
    sweep = sweep_of(graph_floor(layout), settings)
    if sweep is None:
        raise TooWideError(_TOO_WIDE)
    corridors = find_corridors(sweep, places)
    stages, positions = graph_stages(sweep, corridors, positions, places)
    if not len(stages.pattern):
        raise TooWideError(_TOO_WIDE)
    return stages, positions, corridors.trail


def _fill_in_tables(
    layout: Layout, policy: str, stages: Stages, most_rows: int, settings: Settings
) -> tuple[Tables, int]:
    """Write each stage's table to `stages.table`. Return the tables, and how many rows the stages have together."""
    near = 0 if policy == "optimal" else as_aisles(layout).depot.cross_aisle
    space = space_of(Rules(open_tour=bool(layout.ends), policy=policy, near=near))
    stages.table[:], rows = space.tables_along(stages.pattern, _origin(layout), most_rows, settings)
    return space.tables, rows


def _origin(layout: Layout) -> int:
    """The code of the first state. The sweep of parallel aisles starts with the crossings of one on its border."""
    return empty_code(layout.cross_aisle_count)


def _check_crowding(layout: Layout, stages: Stages) -> None:
    if (most := int(np.diff(stages.first).max())) > limits.SUB_AISLE_POSITIONS:
        where = "a sub-aisle" if layout.cross_aisle_count else "a corridor"
        raise UnsupportedError(
            f"{where} holds {most:,} positions of the order, past the limit of {limits.SUB_AISLE_POSITIONS:,}"
        )


def _too_large(settings: Settings) -> UnsupportedError:
    return UnsupportedError(
        f"the state-space network does not fit the memory limit of {settings.memory_limit:,g} MiB; "
        f"raise --memory-limit, or try {_ADVICE}"
    )


@cache
def _no_limits() -> Settings:
    return Settings()
