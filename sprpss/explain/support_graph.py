"""A round of cuts on `gtsp`, and its picture: the edges with their x and the nodes with their y, on the map."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sprpss.explain.backing import BACKING, backed
from sprpss.explain.document import rounded
from sprpss.explain.study import Study
from sprpss.pictures import palette
from sprpss.pictures.aisle_frame import AisleFrame
from sprpss.pictures.drawing import Drawing, Font, Pen, Pixel, heading, stacked
from sprpss.pictures.maps import COMPACT, Map, point_of, stock_texts, terminals
from sprpss.problem.layout import Point

_MOST_NAMED_NODES = 10
_ROOMY = 480, 560
_WHOLE, _FRACTIONAL = Pen(4, palette.BLUE, 2), Pen(4, palette.BLUE, 1.4, dashed=True, round=False)
_IN_SET = Pen(3, "#f6b98f", 23)
_RADIUS = 5.5
_RIM, _FACE, _SLICE = Pen(8, palette.INK, 2 * _RADIUS + 2), Pen(9, palette.WHITE, 2 * _RADIUS), Pen(10, palette.INK)
_VALUE = Font(10, palette.BLUE, "middle", bold=True)


class CutRound(NamedTuple):
    """A point that the solver wanted cut off, and the cuts that it got, most violated first."""

    bound: float
    integral: bool
    edges: Mapping[tuple[int, int], float]
    # The y of each node where that is not 0.
    visits: Mapping[int, float]
    cuts: list[Any]
    # By how much each cut is violated, in units of x(δ(S)).
    violations: list[float]

    def crossing(self, cut: Any) -> float:
        """x(δ(S)) for the set S of a cut."""
        return sum(x for (i, j), x in self.edges.items() if (i in cut.inside) != (j in cut.inside))


def node_stock(study: Study) -> list[Any]:
    """The stock rows at each node. The depot and the end have none."""
    separator: Any = study.model("gtsp").program.separator
    return list(separator.problem.places)


def round_picture(study: Study, number: int, turn: CutRound) -> Drawing:
    """The support graph on the map, with the most violated set shaded."""
    instance, layout = study.instance, study.instance.layout
    # The depot and the end have no point of their own.
    points = [point_of(layout, stock[0]) if stock else None for stock in node_stock(study)]
    # A larger graph gets more room, and its nodes do not say what they hold.
    small = len(points) <= _MOST_NAMED_NODES
    texts = _node_texts(study, points, turn, in_full=small)
    sheet = Map(layout, (), (), instance.candidates, texts=texts, size=COMPACT if small else _ROOMY)
    depot, *ends = terminals(layout)
    # One node stands for all the ends, and is drawn at the first.
    at = [sheet.frame.at(point or (ends[0] if node else depot)) for node, point in enumerate(points)]
    for node in turn.cuts[0].inside if turn.cuts else ():
        sheet.drawing.line(_IN_SET, at[node])
    taken = [_Box(*pixel, _RADIUS + 2, _RADIUS + 2) for pixel in at] + _label_boxes(sheet)
    # A short edge has the fewest places for its value, so it chooses first.
    for i, j in sorted(turn.edges, key=lambda edge: math.dist(at[edge[0]], at[edge[1]])):
        x, arc = turn.edges[i, j], _arc(sheet.drawing, at[i], at[j])
        sheet.drawing.line(_WHOLE if x > 1 - 1e-6 else _FRACTIONAL, *arc)
        if abs(x - 1) > 1e-6:
            taken.append(_draw_value(sheet.drawing, arc, f"{x:.2g}", taken))
    for node, y in turn.visits.items():
        if points[node]:
            _draw_visit(sheet.drawing, at[node], y)
    title = f"Round {number}: {'whole point' if turn.integral else 'LP'}, value {rounded(turn.bound)}"
    return stacked(heading(palette.TITLE, title), backed(sheet.finish(), palette.NOTE, _VALUE))


def _node_texts(study: Study, points: Sequence[Point | None], turn: CutRound, in_full: bool) -> dict[Point, str]:
    """Each node's number and its y. `in_full` adds what it holds, and a y of 0. Nodes at one point share a text."""
    held = stock_texts(study.instance.layout, study.instance.candidates)
    texts: dict[Point, str] = {}
    for node, point in enumerate(points):
        if point:
            text = f"{node}: {held[point]}" if in_full and point not in texts else str(node)
            if in_full or node in turn.visits:
                text += f", y={turn.visits.get(node, 0):.2g}"
            texts[point] = f"{text}; {texts[point]}" if point in texts else text
    return texts


class _Box(NamedTuple):
    """The room of a text or a node, from its centre."""

    x: float
    y: float
    half_width: float
    half_height: float

    def overlap(self, other: "_Box") -> float:
        across = self.half_width + other.half_width - abs(self.x - other.x)
        down = self.half_height + other.half_height - abs(self.y - other.y)
        return max(across, 0) * max(down, 0)


def _label_boxes(sheet: Map) -> list[_Box]:
    """Where the nodes' labels will stand. On a graph floor there are none yet: they give way to what is drawn."""
    labels = Drawing()
    if isinstance(sheet.frame, AisleFrame):
        sheet.frame.draw_labels(labels)
    return [
        _Box(x + font.width(text) / 2, y, font.width(text) / 2, font.size / 2)
        for font, placed in labels.texts.items()
        for (x, y), text in placed
    ]


def _arc(drawing: Drawing, a: Pixel, b: Pixel) -> list[Pixel]:
    """An edge bows a little, and more along an aisle or a cross-aisle, where it would hide others."""
    (ax, ay), (bx, by) = sorted([a, b], key=lambda pixel: (pixel[1], pixel[0]))
    length = math.dist(a, b)
    bow = min(0.3, 12 / length + 0.03) if length and (ax == bx or ay == by) else 0.04
    arc = []
    for step in range(13):
        along = step / 12
        aside = bow * 4 * along * (1 - along)  # A parabola, which reaches `bow` in the middle.
        arc.append((ax + (bx - ax) * along - (by - ay) * aside, ay + (by - ay) * along + (bx - ax) * aside))
    return [(min(max(across, 12), drawing.width - 12), min(max(down, 6), drawing.height - 6)) for across, down in arc]


def _draw_value(drawing: Drawing, arc: Sequence[Pixel], text: str, taken: Sequence[_Box]) -> _Box:
    """An edge's value goes where it hides least: on the edge and near its middle, or else beside it."""
    half_width, middle = _VALUE.width(text) / 2, len(arc) // 2
    inner_points = [arc[step] for step in sorted(range(1, len(arc) - 1), key=lambda step: abs(step - middle))]
    shifts = (0, 0), (-half_width - 3, 0), (half_width + 3, 0), (0, -10), (0, 10), (-half_width - 10, 0)
    spots = [
        _Box(max(x + right, half_width), max(y + down, 6), half_width, BACKING.width / 2)
        for right, down in shifts
        for x, y in inner_points
    ]
    spot = min(spots, key=lambda spot: sum(map(spot.overlap, taken)))
    drawing.text(_VALUE, (spot.x, spot.y), text)
    return spot


def _draw_visit(drawing: Drawing, at: Pixel, y: float) -> None:
    """A disc that is filled clockwise from the top, by the share `y`."""
    angles = [2 * math.pi * y * step / 24 for step in range(25)]
    arc = [(at[0] + _RADIUS * math.sin(angle), at[1] - _RADIUS * math.cos(angle)) for angle in angles]
    drawing.line(_RIM, at)
    drawing.line(_FACE, at)
    drawing.line(_SLICE, at, *arc)
