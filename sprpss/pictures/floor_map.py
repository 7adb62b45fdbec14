"""A floor to scale with all its bins, so that a wrong measure is seen."""

import math
from collections.abc import Collection, Mapping

from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, shortened, side_by_side, stacked
from sprpss.pictures.fixed_frame import FixedFrame
from sprpss.pictures.graph_frame import GraphFrame
from sprpss.pictures.hall_frame import FloorPlan, HallFrame
from sprpss.pictures.maps import Map, legend
from sprpss.pictures.vector import to_svg
from sprpss.problem.layout import GraphLayout, Layout, Point

_SIZE = (1040, 520)


def floor_svg(
    layout: Layout,
    plan: FloorPlan | None,
    bins: Collection[Point],
    empty: Collection[Point],
    codes: Mapping[Point, str],
    unit: str,
) -> str:
    """`empty` has the positions at which no table lists a bin, and `codes` the few that get a label.

    Only a floor that is given as a graph has no `plan`.
    """
    frame: FixedFrame
    if plan is not None:
        frame = HallFrame(plan, _SIZE, to_scale=True)
    else:
        assert isinstance(layout, GraphLayout)
        frame = GraphFrame(layout, _SIZE, (60, 30))
    sheet = Map(layout, texts={point: shortened(code, 20) for point, code in codes.items()}, floor=frame)
    for pen, points in ((palette.BIN, bins), (palette.NO_BIN, empty)):
        sheet.drawing.lines[pen] += [[frame.at(point)] for point in points]
    floor = Drawing()
    frame.draw_floor(floor)
    floor.paste(sheet.finish(), 0, 0)
    closed = plan is not None and any(hall.layout.closed for hall in plan.halls)
    key = side_by_side(legend(layout, walk=False, candidates=False, closed=closed), _key(frame, unit))
    return to_svg(stacked(floor, key), "The floor, to scale", beneath="")


def _key(frame: FixedFrame, unit: str) -> Drawing:
    """The two kinds of dot, and a bar with a round length."""
    key = Drawing(0, 24)
    for pen, text in ((palette.BIN, "bins, on any level and side"), (palette.NO_BIN, "a cell that no table lists")):
        key.line(pen, (key.width + 4, 12))
        key.text(palette.NOTE, (key.width + 12, 12), text)
        key.width += palette.NOTE.width(text) + 24
    pixels = frame.at((1, 0))[0] - frame.at((0, 0))[0]
    if 0 < pixels < math.inf:
        length = 10 ** math.floor(math.log10(200 / pixels))
        start, stop = key.width, key.width + length * pixels
        key.line(palette.SCALE, (start, 8), (start, 14), (stop, 14), (stop, 8))
        key.text(palette.NOTE, (stop + 6, 12), f"{length:,g} {shortened(unit, 12)}")
        key.width = stop + 120
    return key
