"""The transition tables, as the rules of the state space give them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from sprpss.basics import fields
from sprpss.basics.errors import InputError
from sprpss.explain.document import Heading, LessonTable, Part
from sprpss.network.paper_tables import StateSpace, general_space
from sprpss.network.states import Kind, State, Step

# Each further block has about six times the states, and eight times the transitions.
MOST_BLOCKS = 7
_PAPER_ORDER = (Kind.ONE_PASS, Kind.TOP, Kind.BOTTOM, Kind.GAP, Kind.TWO_PASS, Kind.VOID)
STATE_NAMES = (
    "A state's name has a letter for each cross-aisle, back first. It says how many walked stretches end where that "
    "cross-aisle meets the current aisle: 0 for none, U for an odd number and E for an even one. Then comes the number "
    "of separate pieces, or components. So UU1c is one piece with two loose ends."
)
NAMES_IN_SEVERAL_BLOCKS = (
    "With several blocks, small letters may say which crossings are connected: in EEE2c.a-bc, the back crossing (a) is "
    "apart from the other two."
)


def transition_tables(blocks: int) -> Iterator[Part]:
    if fields.whole(blocks, "blocks", 1) > MOST_BLOCKS:
        raise InputError(f"the tables for {blocks} blocks would fill gigabytes; the limit is {MOST_BLOCKS} blocks")
    space = general_space(blocks)
    names = {state: state.name for state in space.states}
    yield f"There are {len(names):,} states. {STATE_NAMES}"
    if blocks > 1:
        yield NAMES_IN_SEVERAL_BLOCKS
    for block in range(blocks):
        where = {0: ", at the front", blocks - 1: ", at the back"}.get(block, "") if blocks > 1 else ""
        yield Heading(f"Through a sub-aisle of block {block}{where}")
        yield _grid(names, space.transitions(block), _PAPER_ORDER)
    yield Heading("On to the next aisle")
    yield "A step says how often each cross-aisle is walked, back first."
    yield _steps(names, space, space.transitions(blocks))
    plain = set(space.transitions(blocks))
    for depot in range(blocks + 1):
        yield Heading(f"On to the next aisle, from a depot on cross-aisle {depot}", 3)
        yield "The depot counts as two edges at its crossing. These rows take the place of those above."
        rows = list(space.transitions(blocks + 1 + depot))
        differing = {state for state, _, _ in plain.symmetric_difference(rows)}
        yield _steps({state: names[state] for state in names if state in differing}, space, rows)


def _grid(
    names: dict[State, str], rows: Iterable[tuple[State, Kind | Step, State]], moves: Iterable[Kind | Step]
) -> LessonTable:
    """A row for each named state, and a column for each move."""
    heads = {(state, move): head for state, move, head in rows}
    cells = [
        [name, *(_name(names, heads[state, move]) if (state, move) in heads else "-" for move in moves)]
        for state, name in names.items()
    ]
    return LessonTable(["State", *(move.label for move in moves)], cells)


def _name(names: dict[State, str], state: State) -> str:
    """`names` saves working a name out again."""
    return names.get(state) or state.name


def _steps(names: dict[State, str], space: StateSpace, rows: Iterable[tuple[State, Kind | Step, State]]) -> LessonTable:
    """With several blocks, a state has few of the many steps, so a list is shorter than a grid."""
    if space.blocks == 1:
        return _grid(names, rows, [Step(uses) for uses in ((1, 1), (0, 2), (2, 0), (2, 2), (0, 0))])
    listed = defaultdict(list)
    for state, step, head in rows:
        listed[state].append(f"{step.label} -> {_name(names, head)}")
    return LessonTable(["State", "Steps"], [[name, ", ".join(listed[state]) or "-"] for state, name in names.items()])
