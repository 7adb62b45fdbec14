"""The nodes and arcs of the network: the states and transitions that lie on a path from the origin to the sink."""

from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Indices, Ints, helper, int64, kernel
from sprpss.network.space import HEAD, MOVE, TAIL, Tables
from sprpss.network.states import FIRST_STEP


class Arcs(NamedTuple):
    """Arcs sorted by tail. Nodes are numbered in stage order: node 0 is the origin, and the last is the sink.

    An arc here stands for a whole group of actions, such as every `top(i)` of one sub-aisle.
    """

    tail: Indices
    head: Indices
    group: Indices
    # The nodes before stage t are first_node[t] up to first_node[t + 1]. The sink has a layer of its own.
    first_node: Ints


class _Groups(NamedTuple):
    """The actions of one stage and move are a group."""

    # Stage t has the groups first[t] up to first[t + 1].
    first: Ints
    move: Indices
    # By move, its group in the stage at hand, counted from 1. It is 0 where that stage has no such action.
    at_hand: Indices


# What is known of a state in a layer: nothing, that it leads to the sink, or that the origin leads to it as well. Once
# it is a node, it holds _ON_PATH plus the node's number.
_LEADS_ON, _ON_PATH = 1, 2


@helper
def _open_stage(groups: _Groups, stage: int) -> None:
    for group in range(groups.first[stage], groups.first[stage + 1]):
        groups.at_hand[groups.move[group]] = group + 1


@helper
def _close_stage(groups: _Groups, stage: int) -> None:
    for group in range(groups.first[stage], groups.first[stage + 1]):
        groups.at_hand[groups.move[group]] = 0


@helper
def _form_groups(groups: _Groups, action_stage: Indices, action_move: Indices, action_group: Indices) -> None:
    """Fill in `groups` and `action_group`."""
    count, action = 0, 0
    for stage in range(len(groups.first) - 1):
        while action < len(action_stage) and action_stage[action] == stage:
            move = action_move[action]
            if groups.at_hand[move] == 0:
                groups.move[count], count = move, count + 1
                groups.at_hand[move] = count
            action_group[action], action = groups.at_hand[move] - 1, action + 1
        groups.first[stage + 1] = count
        _close_stage(groups, stage)


@helper
def _mark_from_sink(tables: Tables, stage_table: Ints, groups: _Groups, first_state: Ints, known: Indices) -> int:
    """Mark the states that lead to the sink by moves that have an action. Returns how many transitions do."""
    rows, count = tables.rows, 0
    known[first_state[len(stage_table)]] = _LEADS_ON
    for stage in range(len(stage_table) - 1, -1, -1):
        table, before, after = stage_table[stage], known[first_state[stage] :], known[first_state[stage + 1] :]
        _open_stage(groups, stage)
        for row in range(np.uint64(tables.first_row[table]), np.uint64(tables.first_row[table + 1])):
            usable = after[rows[row, HEAD]] & np.uint32(groups.at_hand[rows[row, MOVE]] > 0)
            before[rows[row, TAIL]] |= usable
            count += int64(usable)
        _close_stage(groups, stage)
    return count


@helper
def _follow_from_origin(
    tables: Tables, stage_table: Ints, groups: _Groups, first_state: Ints, known: Indices, out: Arcs, node_state: Ints
) -> int:
    """Make a node of each marked state that the origin leads to, and write the arcs. Returns their number."""
    rows, nodes, count = tables.rows, 1, 0
    known[0], out.first_node[1] = _ON_PATH, 1
    for stage in range(len(stage_table)):
        table, before, after = stage_table[stage], known[first_state[stage] :], known[first_state[stage + 1] :]
        first_arc = count
        _open_stage(groups, stage)
        for row in range(np.uint64(tables.first_row[table]), np.uint64(tables.first_row[table + 1])):
            source, reached, group = before[rows[row, TAIL]], rows[row, HEAD], groups.at_hand[rows[row, MOVE]]
            if source >= _ON_PATH and after[reached] >= _LEADS_ON and group > 0:
                after[reached] = _ON_PATH
                out.tail[count], out.head[count], out.group[count] = source - _ON_PATH, reached, group - 1
                count += 1
        _close_stage(groups, stage)
        # Only now can the states that were reached be numbered. So far, each head is a place in their layer.
        for place in range(first_state[stage + 2] - first_state[stage + 1]):
            if after[place] == _ON_PATH:
                after[place], node_state[nodes] = _ON_PATH + nodes, tables.codes[tables.first_code[table] + place]
                nodes += 1
        for arc in range(first_arc, count):
            out.head[arc] = after[out.head[arc]] - _ON_PATH
        out.first_node[stage + 2] = nodes
    return count


@kernel
def connect(
    tables: Tables, stage_table: Ints, origin: int, action_stage: Indices, action_move: Indices
) -> tuple[Arcs, Ints, Indices]:
    """The arcs, the code of each node's state, and each action's group.

    `origin` is the code of the first state. In the last layer, the first state is the closed one, which is the sink.
    """
    stages = len(stage_table)
    # The states of all layers are numbered in one run. The layer before stage t begins at first_state[t].
    first_state, highest_step = np.zeros(stages + 2, np.int64), 0
    first_state[1] = 1
    for stage in range(stages):
        table = stage_table[stage]
        first_state[stage + 2] = first_state[stage + 1] + tables.first_code[table + 1] - tables.first_code[table]
        if tables.first_step[table + 1] > tables.first_step[table]:
            highest_step = max(highest_step, tables.steps[tables.first_step[table + 1] - 1])

    groups = _Groups(
        first=np.zeros(stages + 1, np.int64),
        move=np.empty(len(action_stage), np.uint32),
        at_hand=np.zeros(highest_step + FIRST_STEP + 1, np.uint32),
    )
    action_group = np.empty(len(action_stage), np.uint32)
    _form_groups(groups, action_stage, action_move, action_group)

    known = np.zeros(first_state[-1], np.uint32)
    room = _mark_from_sink(tables, stage_table, groups, first_state, known)

    tail, head, group = np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room, np.uint32)
    first_node, node_state = np.zeros(stages + 2, np.int64), np.empty(min(room + 1, len(known)), np.int64)
    node_state[0] = origin
    out = Arcs(tail=tail, head=head, group=group, first_node=first_node)
    count = _follow_from_origin(tables, stage_table, groups, first_state, known, out, node_state)
    arcs = Arcs(tail=tail[:count], head=head[:count], group=group[:count], first_node=first_node)
    return arcs, node_state[: first_node[-1]], action_group
