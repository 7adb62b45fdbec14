"""The transitions of the dynamic program, from the rules of a walk, which hold on every floor, and of a policy.

A set of stretches is a tour when it is connected, touches the depot, and leaves every junction with even degree. So
all that the future needs to know of the past is, for the junctions on the border, the class of their degree and which
are connected. An open tour obeys the same rules once the depot and one end have each been given a loose half-edge.

Each rule takes many states at once and returns those that follow. A state that breaks the rule has none.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Ints
from sprpss.network.state_arrays import States, pack, states_of, together, unpack
from sprpss.network.states import (
    ANY_FRONT,
    BACK,
    CARRIED,
    DEPOT,
    END,
    END_UNIT,
    EVEN,
    FIRST_STEP,
    FRONT,
    LEAVES,
    ODD,
    UNTOUCHED,
    Kind,
    State,
    slots_with,
)

# The phases of a policy: where the sweep is, relative to the aisles that the tour passes through.
_BEFORE, _BETWEEN, _AFTER = 0, 1, 2
# How many edges each kind of action adds to its corridor's front and back junction, and whether it connects them.
_ACTIONS = {
    Kind.VOID: (0, 0, False),
    Kind.ONE_PASS: (1, 1, True),
    Kind.TWO_PASS: (2, 2, True),
    Kind.TOP: (0, 2, False),
    Kind.BOTTOM: (2, 0, False),
    Kind.GAP: (2, 2, False),
    Kind.FAR_TOP: (0, 2, False),
    Kind.FAR_BOTTOM: (2, 0, False),
}
_FRONT_EDGES, _BACK_EDGES, _CONNECTS = (np.array(column) for column in zip(*_ACTIONS.values(), strict=True))


class Rules(NamedTuple):
    """All that transitions depend on, besides the pattern."""

    open_tour: bool = False
    policy: str = "optimal"
    # Under a policy, the depot's cross-aisle.
    near: int = 0


class Transitions(NamedTuple):
    """Each leads from a state, which is given by its place among those asked about, by a move to another state."""

    tails: Ints
    moves: Ints
    head_codes: Ints


def transitions(codes: Ints, pattern: int, rules: Rules) -> Transitions:
    """Every transition from the states with these codes, in a stage with this pattern. They are sorted by tail."""
    if pattern & ANY_FRONT:
        heads = _after_actions(_with_each_action(codes, pattern, rules), pattern)
    else:
        heads = _after_steps(unpack(codes), pattern, rules.open_tour)
        if rules.policy != "optimal":  # No policy walks the far cross-aisle there and back.
            far_uses = (heads.move - FIRST_STEP) // 3 ** (1 - rules.near) % 3
            heads = heads.where(far_uses != 2)
    order = heads.source.argsort(kind="stable")
    return Transitions(tails=heads.source[order], moves=heads.move[order], head_codes=pack(heads)[order])


def _with_each_action(codes: Ints, pattern: int, rules: Rules) -> States:
    """Each state once for each kind of action that it may take, with that kind as its move."""
    kinds = list(Kind) if rules.policy == "midpoint" else list(Kind)[: Kind.FAR_TOP]
    if not slots_with(pattern, BACK):  # A dead end.
        kinds = [Kind.VOID, Kind.BOTTOM]
    states = together([unpack(codes)] * len(kinds))._replace(move=np.repeat(kinds, len(codes)))
    if rules.policy == "optimal":
        return states
    each = product(kinds, states_of(codes))
    phases = [_next_phase(rules, state, kind) for kind, state in each]
    states.phase[:] = [phase or 0 for phase in phases]
    return states.where(np.array([phase is not None for phase in phases]))


def _next_phase(rules: Rules, state: State, kind: Kind) -> int | None:
    """The phase after an aisle has taken an action, or None where the policy forbids the action.

    Each policy is a small automaton over the actions of successive aisles. It also admits a pass through an aisle
    without a pick. That costs no exactness: under each policy, leaving an aisle out never makes the tour longer.
    """
    policy = rules.policy
    if kind == Kind.VOID:
        return state.phase
    if state.phase == _AFTER:
        return None
    from_near = kind in ((Kind.BOTTOM, Kind.FAR_BOTTOM) if rules.near == 0 else (Kind.TOP, Kind.FAR_TOP))
    if policy == "return":
        return _BEFORE if from_near else None
    if policy == "s-shape":
        if kind == Kind.ONE_PASS:
            return _BEFORE
        # After an even number of passes, one last aisle may be entered from the depot's side.
        return _AFTER if from_near and ODD not in state.degrees else None
    # Midpoint and largest gap pass the outer aisles. They differ only in the actions that an inner aisle has.
    if kind == Kind.ONE_PASS:
        return _BETWEEN if state.phase == _BEFORE else _AFTER
    if state.phase == _BEFORE:  # A tour with a single aisle passes none.
        return _AFTER if from_near else None
    return _BETWEEN if kind in (Kind.TOP, Kind.BOTTOM, Kind.GAP) else None


def _after_actions(states: States, pattern: int) -> States:
    """The states after a corridor has taken the kind of action that is each one's `move`.

    A junction that is new to the border takes the next slot.
    """
    states = states.widened(max(slots_with(pattern, FRONT | BACK)) + 1)
    (front,) = slots_with(pattern, FRONT)
    states = _attach(states, front, _FRONT_EDGES[states.move])
    for back in slots_with(pattern, BACK):
        states = _attach(states, back, _BACK_EDGES[states.move])
        components = states.components
        joins_front = _CONNECTS[states.move] & (components == components[back])
        components[:] = np.where(joins_front, components[front], components)
    return _after_leaving(states, pattern)


def _after_steps(states: States, pattern: int, open_tour: bool) -> States:
    """The states after every way to take a step, each with its step as the `move`."""
    states = states._replace(move=np.full(len(states.source), FIRST_STEP))
    for slot in slots_with(pattern, DEPOT):
        states = _attach(states, slot, 1 if open_tour else 2)
    for slot in slots_with(pattern, END):
        ending = _attach(states.where(~states.ended), slot, 1)
        ending.ended[:] = True
        ending.move[:] += END_UNIT * (slot + 1)
        states = together([states, ending])

    # An odd junction goes on with one edge. An even one goes on with two, or stays behind. An untouched one stays
    # untouched, since an edge from it would lead nowhere. So the next junction's degree says how often it is walked to.
    for slot in reversed(slots_with(pattern, CARRIED)):
        states = together([_leave(states.where(states.degrees[slot] == EVEN), slot), states])
        states.move[:] += 3**slot * states.degrees[slot].astype(np.int64)
    return _after_leaving(states, pattern)


def _after_leaving(states: States, pattern: int) -> States:
    """The states without the junctions that leave the border in this stage."""
    leaving = slots_with(pattern, LEAVES)
    for slot in leaving:
        states = _leave(states, slot)
    return states.without(leaving)


def _attach(states: States, slot: int, edges: int | Ints) -> States:
    """Add edges to a junction. An untouched one becomes a component of its own, and a closed tour takes no more."""
    allowed = (edges == 0) | ~states.closed
    states, added = states.where(allowed), np.broadcast_to(edges, len(allowed))[allowed]
    degree, component = states.degrees[slot], states.components[slot]
    component[:] = np.where((added > 0) & (degree == UNTOUCHED), states.components.max(axis=0) + 1, component)
    degree[:] = np.where(added == 0, degree, np.where((degree + added) % 2, ODD, EVEN))
    return states


def _leave(states: States, slot: int) -> States:
    """A junction is done, and its slot untouched again.

    Its degree must be even. If it is the last of its component on the border, nothing can join that component any
    more, so it must be the whole tour, which is then closed.
    """
    touched = states.degrees != UNTOUCHED
    last_of_component = touched[slot] & ((states.components == states.components[slot]).sum(axis=0) == 1)
    last_of_all = touched[slot] & (touched.sum(axis=0) == 1)
    allowed = (states.degrees[slot] != ODD) & (last_of_all | ~last_of_component)
    states, closing = states.where(allowed), last_of_all[allowed]
    states.degrees[slot] = states.components[slot] = UNTOUCHED
    # All closed states are one.
    states.closed[closing], states.ended[closing], states.phase[closing] = True, False, 0
    return states
