"""The seven states and the six actions of one block, drawn. They are the same for every instance."""

from collections.abc import Iterator
from typing import NamedTuple

from sprpss.explain.document import LessonTable, Part, Picture
from sprpss.explain.transitions import STATE_NAMES
from sprpss.network.paper_tables import general_space
from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Font, Pen, Pixel, side_by_side

# A sketched aisle has this length, and stock at these two positions.
_LENGTH, _LOW, _HIGH = 10, 3, 8
# In pixels: where the two cross-aisles lie, and the room for one sketch.
_BACK, _FRONT, _WIDTH = 48, 168, 136

_AISLE, _WALKED = Pen(1, "#dfe3e9", 14), Pen(4, palette.BLUE, 2)
_CROSSING = Pen(9, palette.ORANGE, 17)
_NAME, _WORDS = Font(14, palette.INK, "middle", bold=True), Font(11, palette.INK, "middle")
_AXIS = Font(11, palette.GREY, "end")


class _Example(NamedTuple):
    label: str
    # Each stretch that it walks, as (from y, to y, how often).
    stretches: list[tuple[float, float, int]]
    length: str
    words: tuple[str, str]


_ACTIONS = {
    "void": _Example("void", [], "0", ("does not", "enter the aisle")),
    "1pass": _Example("1pass", [(0, _LENGTH, 1)], "10", ("walks it once", "from end to end")),
    "2pass": _Example("2pass", [(0, _LENGTH, 2)], "2·10 = 20", ("walks it twice", "from end to end")),
    "top": _Example("top(8)", [(_HIGH, _LENGTH, 2)], "2·(10 - 8) = 4", ("goes in from the back", "and turns at 8")),
    "bottom": _Example("bottom(3)", [(0, _LOW, 2)], "2·3 = 6", ("goes in from the front", "and turns at 3")),
    "gap": _Example("gap(3, 8)", [(0, _LOW, 2), (_HIGH, _LENGTH, 2)], "6 + 4 = 10", ("does both, and", "skips 3 to 8")),
}


class _Beginning(NamedTuple):
    """A tour as far as its second aisle."""

    first: str
    step: str
    second: str
    words: tuple[str, str]


# One for each state. The names of the states come from the transition tables.
_BEGINNINGS = (
    _Beginning("void", "00", "void", ("nothing is", "walked yet")),
    _Beginning("bottom", "02", "void", ("one piece,", "at the front")),
    _Beginning("top", "20", "void", ("one piece,", "at the back")),
    _Beginning("1pass", "11", "void", ("one piece with", "two loose ends")),
    _Beginning("1pass", "11", "1pass", ("one piece that", "joins both crossings")),
    _Beginning("gap", "22", "void", ("two pieces that", "must still be joined")),
    _Beginning("2pass", "00", "void", ("the tour is complete,", "and lies to the left")),
)


def primer() -> Iterator[Part]:
    """Both pictures, and the same in words for a terminal."""
    yield (
        "A tour is built from left to right. In each sub-aisle, which is the stretch of an aisle between two "
        "cross-aisles, the picker takes one of six kinds of action. Here they are for a sub-aisle of length 10, with "
        "stock at positions 3 and 8."
    )
    rows = [[action.label, " ".join(action.words), action.length] for action in _ACTIONS.values()]
    yield LessonTable(["Action", "The picker", "Length"], rows, terminal_only=True)
    yield Picture(actions_picture(), "The six kinds of action. A double line is walked twice.")
    yield (
        "Between two aisles, a step says how often each cross-aisle is walked, back first: 02 walks only the front "
        "one, twice. Whatever the tour has done so far, the rest of it needs to know only how that part meets the "
        "crossings of the current aisle. That is its state. With one block there are seven."
    )
    yield STATE_NAMES
    rows = [[_state_after(beginning), " ".join(beginning.words)] for beginning in _BEGINNINGS]
    yield LessonTable(["State", "So far"], rows, terminal_only=True)
    caption = "A beginning of a tour for each state. The orange dots are the crossings of the current aisle."
    yield Picture(states_picture(), caption)


def actions_picture() -> Drawing:
    axis = Drawing(64, _FRONT)
    for y, name in ((0, "front, 0"), (_LOW, str(_LOW)), (_HIGH, str(_HIGH)), (_LENGTH, f"back, {_LENGTH}")):
        axis.text(_AXIS, (60, _down(y)), name)
    sketches = []
    for action in _ACTIONS.values():
        sketch, x = _sketch(action.label, [*action.words, action.length]), _WIDTH / 2
        _draw_aisle(sketch, x, action)
        for y in (_LOW, _HIGH):
            sketch.line(palette.CANDIDATE, (x + 13, _down(y)))
            sketch.line(palette.HOLE, (x + 13, _down(y)))
        sketches.append(sketch)
    return side_by_side(axis, *sketches)


def states_picture() -> Drawing:
    axis = Drawing(44, _FRONT)
    axis.text(_AXIS, (40, _BACK), "back")
    axis.text(_AXIS, (40, _FRONT), "front")
    sketches = []
    for beginning in _BEGINNINGS:
        name = _state_after(beginning)
        sketch, left, right = _sketch(name, list(beginning.words)), 36, _WIDTH - 44
        _draw_aisle(sketch, left, _ACTIONS[beginning.first])
        _draw_aisle(sketch, right, _ACTIONS[beginning.second])
        # Both names list the back first.
        for y, times, degree in zip((_BACK, _FRONT), beginning.step, name, strict=False):
            draw_stretch(sketch, _WALKED, (left, y), (right, y), int(times))
            sketch.line(_CROSSING, (right, y))
            sketch.text(palette.INVERSE, (right, y), degree)
        sketches.append(sketch)
    return side_by_side(axis, *sketches)


def draw_stretch(drawing: Drawing, pen: Pen, start: Pixel, end: Pixel, times: int) -> None:
    """An upright or a level stretch, with a line for each of the 0, 1 or 2 times that it is walked."""
    upright = start[0] == end[0]
    for aside in {0: (), 1: (0,), 2: (-3, 3)}[times]:
        across, down = (aside, 0) if upright else (0, aside)
        drawing.line(pen, (start[0] + across, start[1] + down), (end[0] + across, end[1] + down))


def _state_after(beginning: _Beginning) -> str:
    space, state = general_space(1), "000c"
    # Table 0 is that of the sub-aisle, and table 1 that of the step.
    for table, label in ((0, beginning.first), (1, beginning.step), (0, beginning.second)):
        heads = {(tail.name, move.label): head.name for tail, move, head in space.transitions(table)}
        state = heads[state, label]
    return state


def _down(y: float) -> float:
    return _FRONT + (_BACK - _FRONT) * y / _LENGTH


def _sketch(name: str, lines: list[str]) -> Drawing:
    sketch = Drawing(_WIDTH, _FRONT + 24 + 15 * len(lines))
    sketch.text(_NAME, (_WIDTH / 2, 20), name)
    for y in (_BACK, _FRONT):
        sketch.line(palette.CROSS_AISLE, (16, y), (_WIDTH - 16, y))
    for number, line in enumerate(lines):
        sketch.text(_WORDS, (_WIDTH / 2, _FRONT + 26 + 15 * number), line)
    return sketch


def _draw_aisle(sketch: Drawing, x: float, action: _Example) -> None:
    sketch.line(_AISLE, (x, _BACK), (x, _FRONT))
    for start, end, times in action.stretches:
        draw_stretch(sketch, _WALKED, (x, _down(start)), (x, _down(end)), times)
        for turn in {start, end} - {0, _LENGTH}:
            sketch.line(_WALKED, (x - 3, _down(turn)), (x + 3, _down(turn)))
