"""The state space that the rules give, against the printed tables.

docs/course/published-results.md lists the differences.
"""

from pathlib import Path

import pytest

from sprpss.network.paper_tables import general_space
from sprpss.network.states import Kind


def printed(table):
    lines = [line.split() for line in Path(__file__).with_name("printed_tables.txt").read_text().splitlines()]
    return {(state, *entry.split(">")) for name, state, *entries in lines if name == table for entry in entries}


def derived(blocks, *tables):
    space = general_space(blocks)
    return {(tail.name, move.label, head.name) for table in tables for tail, move, head in space.transitions(table)}


def needless_second_passes(block):
    """`2pass` where both ends are connected already. It changes no state, and `gap` collects as much for less."""
    return {
        (state.name, "2pass", state.name)
        for state in general_space(2).states
        if state.components[block] == state.components[block + 1] != 0
    }


@pytest.mark.parametrize(("blocks", "count"), [(1, 7), (2, 25), (3, 113), (4, 569), (5, 3033)])
def test_the_number_of_states_is_the_known_one_and_each_has_its_own_name(blocks, count):
    """7 is from Ratliff and Rosenthal, and 25 from Roodbergen and de Koster."""
    states = general_space(blocks).states
    assert len(states) == len({state.name for state in states}) == count


def test_the_actions_of_one_block_are_table_ec1():
    assert derived(1, 0) == printed("EC.1")


def test_the_steps_of_one_block_are_table_ec2_and_the_tour_that_stays_at_the_depot():
    assert derived(1, 1, 2, 3) == printed("EC.2") | {("000c", "00", "001c")}


def test_the_back_block_is_table_ec5_but_for_a_misprint_and_needless_passes():
    # A pass between the back (E) and the middle (U) crossing makes the first odd and the second even.
    misprint, right = ("EUU2c", "1pass", "EUU1c"), ("EUU2c", "1pass", "UEU1c")
    assert printed("EC.5") - derived(2, 1) == {misprint}
    assert derived(2, 1) - printed("EC.5") == {right} | needless_second_passes(1)


def test_the_front_block_is_table_ec6_but_for_needless_passes():
    assert printed("EC.6") <= derived(2, 0)
    assert derived(2, 0) - printed("EC.6") == needless_second_passes(0)
    assert len(needless_second_passes(0)) == 8


def test_the_steps_of_two_blocks_are_table_ec7_but_for_a_misprint_and_three_gaps():
    ours, theirs = derived(2, 2, 3, 5), printed("EC.7")
    assert theirs - ours == {("0EE1c", "222", "EEE2abc"), ("EEE2c.a-bc", "222", "EEE2abc")}
    assert ours - theirs == {
        ("0EE1c", "222", "EEE2c.a-bc"),
        ("EEE2c.a-bc", "222", "EEE2c.a-bc"),
        # The depot starts a doubled edge on an untouched outer cross-aisle.
        ("0EE1c", "202", "E0E2c"),
        ("EE01c", "202", "E0E2c"),
        ("EE01c", "022", "0EE2c"),
        # The tour that stays at the depot.
        ("0000c", "000", "0001c"),
    }


def test_a_depot_on_the_middle_cross_aisle_needs_eight_more_steps():
    further = derived(2, 4) - derived(2, 2, 3, 5)
    assert len(further) == 8
    assert all(state[1] == "0" and step[1] == "2" for state, step, _ in further)


def test_a_closed_tour_takes_no_further_action():
    space = general_space(3)
    moves = {move for block in range(3) for state, move, _ in space.transitions(block) if state.closed}
    assert moves == {Kind.VOID}
