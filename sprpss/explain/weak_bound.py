"""Why the LP bound of `gs` is weaker than that of `nf`: its LP solution need not be a mix of tours."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import networkx as nx

from sprpss.basics.errors import UnsupportedError
from sprpss.explain.document import Heading, LessonTable, Part, Picture, left_out, rounded
from sprpss.explain.measures import with_axes
from sprpss.explain.study import Study
from sprpss.explain.variables import variable_name
from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Font, Pen, heading, stacked
from sprpss.pictures.maps import Map, point_of, stock_texts
from sprpss.problem.layout import AisleLayout, Point

_TOLERANCE = 1e-6
_CUT_OFF = Pen(3, "#f6b98f", 20)
_WALKED, _CROSSING = Pen(4, palette.BLUE, 2), Pen(5, palette.ORANGE, 3.5)
_AMOUNT = Font(10, palette.BLUE, "middle", bold=True)

# The piece of an aisle or a cross-aisle between two neighbouring points, the smaller first.
Piece = tuple[Point, Point]


class Bottleneck(NamedTuple):
    """A position that the LP visits, and a border between it and the depot that too little of the walk crosses."""

    aisle: int
    position: float
    visited: float
    # The points on the position's side of the border, and the walk across it.
    beyond: frozenset[Point]
    crossing: float


def weak_bound_lesson(study: Study) -> Iterator[Part]:
    yield Heading("The LP bound, against that of nf", 3)
    try:
        weak, strong = study.relaxation("gs").bound, study.relaxation("nf").bound
    except UnsupportedError as error:
        yield left_out("This part", error)
        return
    if weak is None or strong is None:
        yield "The time limit came before the LP was solved."
        return
    yield (
        f"With its variables between 0 and 1, gs gives a bound of {rounded(weak)}, and nf one of {rounded(strong)}. "
        "The LP solution of nf is always a mix of whole tours. That of gs need not be, because its rows speak of one "
        "aisle at a time, and they add up to a tour only where the variables are whole."
    )
    if weak >= strong * (1 - _TOLERANCE):
        yield "On this instance, that costs gs nothing."
        return
    if not study.drawable:
        return
    values = [[variable_name(x), rounded(value)] for x, value in _walking_variables(study)]
    yield LessonTable(["Variable", "In the LP"], values, terminal_only=True)
    neck = bottleneck(study)
    yield Picture(lp_picture(study, neck), "The LP solution of gs, with how often each stretch is walked.")
    if neck is None:
        yield (
            "Here enough of the walk leads to each visited position. So the difference has other causes: the rows for "
            "even degrees also hold only on average, and gs caps the supply of each position at the demand, where nf "
            "caps that of a whole action."
        )
        return
    yield (
        f"Look at position {neck.position} of aisle {neck.aisle}, which has visited = {rounded(neck.visited)}. In a "
        "mix of tours, that share of them would walk there from the depot and back. On average, they would cross any "
        f"border between the two at least 2·{rounded(neck.visited)} = {rounded(2 * neck.visited)} times. But there is "
        f"a border that this solution crosses only {rounded(neck.crossing)} times, so it collects stock without paying "
        "for the way there. In a whole solution, the split rows forbid that. But they ask for a connection of only "
        "touched[j, front] + touched[j, back] - 1. That is 1 where both are 1, and nothing where both are 0.5."
    )


def _walking_variables(study: Study) -> list[tuple[Any, float]]:
    walking = {id(x) for x, _ in study.model("gs").program.model.walks}
    return [(x, value) for x, value in study.relaxation("gs").support if id(x) in walking]


def walked_pieces(study: Study) -> dict[Piece, float]:
    """How often the LP solution walks each piece of the floor."""
    layout = study.instance.layout
    assert isinstance(layout, AisleLayout)
    stops: defaultdict[float, set[float]] = defaultdict(set)
    for row in study.instance.candidates:
        x, y = point_of(layout, row)
        stops[x].add(y)
    stretches = {id(x): parts for x, parts in study.model("gs").program.model.walks}
    walked: defaultdict[Piece, float] = defaultdict(float)
    for variable, value in _walking_variables(study):
        for x, y, to_x, to_y in stretches[id(variable)]:
            passed = [(x, stop) for stop in stops[x] if min(y, to_y) < stop < max(y, to_y)]
            for piece in pairwise(sorted({(x, y), *passed, (to_x, to_y)})):
                walked[piece] += value
    return dict(walked)


def bottleneck(study: Study) -> Bottleneck | None:
    """The position whose minimum cut from the depot falls furthest short of twice its `visited`, if any does."""
    layout, model = study.instance.layout, study.model("gs").program.model
    assert isinstance(layout, AisleLayout)
    depot = layout.point(layout.depot)
    # Whole capacities, since a minimum cut is not safe from rounding errors.
    floor = nx.Graph(
        [(a, b, {"capacity": round(times / _TOLERANCE)}) for (a, b), times in walked_pieces(study).items()]
    )
    necks = []
    for variable, visited in study.relaxation("gs").support:
        if variable.parent_component() is model.visited:
            aisle, position = variable.index()
            point = layout.aisles[aisle], position
            if point != depot:
                floor.add_nodes_from([depot, point])
                crossing, (_, beyond) = nx.minimum_cut(floor, depot, point)
                necks.append(Bottleneck(aisle, position, visited, frozenset(beyond), crossing * _TOLERANCE))
    short = [neck for neck in necks if neck.crossing < 2 * neck.visited - 100 * _TOLERANCE]
    return max(short, key=lambda neck: round(2 * neck.visited - neck.crossing, 4), default=None)


def lp_picture(study: Study, neck: Bottleneck | None) -> Drawing:
    """The LP solution of `gs` on the map, with all that lies beyond the bottleneck shaded."""
    instance, walked = study.instance, walked_pieces(study)
    texts = stock_texts(instance.layout, instance.candidates)
    corners = [point for piece in walked for point in piece]
    sheet = Map(instance.layout, (), (), instance.candidates, texts=texts, wide=corners)
    beyond = neck.beyond if neck else frozenset()
    for point in beyond:
        sheet.drawing.line(_CUT_OFF, sheet.frame.at(point))
    for piece, times in walked.items():
        start, end = map(sheet.frame.at, piece)
        ends_beyond = sum(point in beyond for point in piece)
        if ends_beyond == 2:
            sheet.drawing.line(_CUT_OFF, start, end)
        pen = _CROSSING if ends_beyond == 1 else _WALKED
        sheet.drawing.line(pen, start, end)
        across, down = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        beside = (across - 16, down) if start[0] == end[0] else (across, down - 8)
        sheet.drawing.text(_AMOUNT._replace(colour=pen.colour), beside, f"{times:.2g}")
    title = f"The LP solution of gs, of length {rounded(study.relaxation('gs').bound or 0)}"
    parts = [heading(palette.TITLE, title), with_axes(instance, sheet)]
    if neck:
        note = f"The shaded part hangs on the orange stretches, which are walked {rounded(neck.crossing)} times in all."
        parts.append(heading(palette.NOTE, note))
    return stacked(*parts)
