"""The map of a tour: the floor, the candidate positions, the numbered picks, the walk, the depot and the ends."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from sprpss.basics.errors import InputError
from sprpss.pictures import palette
from sprpss.pictures.aisle_frame import AisleFrame
from sprpss.pictures.drawing import Drawing, Pixel, heading, shortened, stacked
from sprpss.pictures.fixed_frame import FixedFrame
from sprpss.pictures.graph_frame import GraphFrame
from sprpss.pictures.hall_frame import FloorPlan, HallFrame, HallPlan
from sprpss.pictures.labels import Label, ranges
from sprpss.pictures.lanes import LANE, draw_walk
from sprpss.pictures.vector import group, to_svg
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.layout import AisleLayout, GraphLayout, Layout, Point
from sprpss.problem.solution import Solution

# The wanted width and depth of a floor, in pixels.
FULL, COMPACT = (760, 340), (500, 230)
# Places are named by their SKUs while there are few enough to read.
_MOST_NAMED_PLACES, _MOST_NAMED_AISLES = 48, 12
_TIMES = "\u00d7"


def point_of(layout: Layout, row: Stock) -> Point:
    if isinstance(layout, GraphLayout):
        return layout.nodes[str(row.node)]
    assert row.aisle is not None
    assert row.position is not None
    return layout.aisles[row.aisle], row.position


def terminals(layout: Layout) -> list[Point]:
    """The depot, and then the ends."""
    if isinstance(layout, GraphLayout):
        return [layout.nodes[node] for node in (layout.depot, *layout.ends)]
    return [layout.point(terminal) for terminal in (layout.depot, *layout.ends)]


def sku_label(sku: str) -> str:
    """An SKU in short. One that is a small number says so, or it would pass for a step or a quantity."""
    return f"SKU {sku}" if sku.isdigit() and len(sku) < 5 else shortened(sku, 14)


def stock_texts(layout: Layout, rows: Iterable[Stock]) -> dict[Point, str]:
    """What lies at each place: "bolt", or "bolt x3" for several units."""
    units: defaultdict[Point, defaultdict[str, int]] = defaultdict(lambda: defaultdict(int))
    for row in rows:
        units[point_of(layout, row)][row.sku] += row.quantity
    texts = {}
    for point, held in units.items():
        names = [sku_label(sku) + (f" {_TIMES}{count}" if count > 1 else "") for sku, count in held.items()]
        texts[point] = ", ".join(names if len(names) < 3 else [names[0], f"{len(names) - 1} more"])
    return texts


def _aisle_names(layout: Layout, names: Sequence[str] | None) -> list[str]:
    if not isinstance(layout, AisleLayout):
        return []
    if names is not None and len(names) != len(layout.aisles):
        raise InputError(f"aisle_names: expected {len(layout.aisles)} names, one for each aisle, found {len(names)}")
    return [shortened(str(name), 12) for name in (range(len(layout.aisles)) if names is None else names)]


class Map:
    """One map in the making. Draw more on `drawing` through `frame.at`, then call `finish`."""

    def __init__(
        self,
        layout: Layout,
        path: Sequence[Point] = (),
        picks: Sequence[Stock] = (),
        candidates: Iterable[Stock] = (),
        *,
        texts: Mapping[Point, str] | None = None,
        size: Pixel = FULL,
        wide: Sequence[Point] = (),
        names: Sequence[str] | None = None,
        floor: FixedFrame | None = None,
    ) -> None:
        """The aisles have `names`, and those at `wide` are drawn as if walked. A given `floor` is drawn elsewhere."""
        steps: defaultdict[Point, list[int]] = defaultdict(list)
        for step, pick in enumerate(picks, 1):
            steps[point_of(layout, pick)].append(step)
        others, texts = {point_of(layout, row) for row in candidates} - steps.keys(), texts or {}
        self.labels = [Label(at, ranges(steps.get(at, ())), texts.get(at, "")) for at in {**steps, **texts}]
        self.frame: AisleFrame | FixedFrame
        if floor:
            self.frame = floor
        elif isinstance(layout, AisleLayout):
            self.frame = AisleFrame(
                layout, names or _aisle_names(layout, None), size, self.labels, [*path, *wide], others
            )
        else:
            widest = max((label.width for label in self.labels), default=0)
            self.frame = GraphFrame(layout, (size[0], 1.4 * size[1]), (min(widest, 90) + 24, 30))
        self.drawing = Drawing(self.frame.width, self.frame.height)
        if floor is None:
            self.frame.draw_floor(self.drawing)
        self._draw_tour(layout, path, steps, others)

    def _draw_tour(
        self, layout: Layout, path: Sequence[Point], picks: Iterable[Point], others: Iterable[Point]
    ) -> None:
        drawing, picked = self.drawing, [self.frame.at(point) for point in picks]
        # One dot serves all the candidates on a pixel.
        dots = sorted({(round(x, 1), round(y)) for x, y in map(self.frame.at, others)})
        for pen, pixels in ((palette.CANDIDATE, dots), (palette.HOLE, dots), (palette.PICK, picked)):
            for pixel in pixels:
                drawing.line(pen, pixel)
        depot, *ends = map(self.frame.at, terminals(layout))
        draw_walk(drawing, [self.frame.at(point) for point in path], [*picked, depot, *ends])
        for end in ends:
            _terminal(drawing, end, "" if end == depot else "E")
        _terminal(drawing, depot, "D")

    def finish(self) -> Drawing:
        """The map with its labels, which come last so that they can keep clear of the rest."""
        if isinstance(self.frame, AisleFrame):
            self.frame.draw_labels(self.drawing)
        else:
            self.frame.draw_labels(self.drawing, self.labels)
        return self.drawing.wrapped(self.frame.cuts)


def _terminal(drawing: Drawing, at: Pixel, letter: str) -> None:
    """A square for the depot, D, and a diamond for an end. An end at the depot has no letter of its own."""
    x, y = at
    pen = palette.TERMINAL._replace(layer=10)
    if letter == "D":
        drawing.box(pen, x - 7, y - 7, x + 7, y + 7)
    else:
        drawing.line(pen, (x - 10, y), (x, y - 10), (x + 10, y), (x, y + 10))
    if letter:
        drawing.text(palette.INVERSE, at, letter)


def legend(layout: Layout, *, walk: bool = True, candidates: bool = True, closed: bool = False) -> Drawing:
    drawing = Drawing(12, 24)

    def entry(text: str, symbol_width: float = 16) -> Pixel:
        """Add a text, and return the middle of the room for its symbol."""
        middle = drawing.width + symbol_width / 2, 12
        drawing.text(palette.NOTE, (drawing.width + symbol_width + 5, 12), text)
        drawing.width += symbol_width + palette.NOTE.width(text) + 16
        return middle

    _terminal(drawing, entry("depot"), "D")
    if layout.ends:
        _terminal(drawing, entry("possible end", 20), "E")
    if closed or (isinstance(layout, AisleLayout) and layout.closed):
        x, y = entry("closed")
        drawing.line(palette.CLOSED, (x - 8, y), (x + 8, y))
    if walk:
        x, y = entry("walk", 30)
        draw_walk(drawing, [(x - 15, y - LANE), (x + 15, y - LANE)])
        x, y = entry("pick, in walking order")
        Label((0, 0), "1").draw(drawing, (x - 8, y))
    if candidates:
        at = entry("other stock of the order" if walk else "stock of the order", 8)
        drawing.line(palette.CANDIDATE, at)
        drawing.line(palette.HOLE, at)
    return drawing


def summary(solution: Solution | None) -> str:
    if solution is None:
        return "The stock of the order"
    if solution.length is None:
        return "No tour: too little stock" if solution.status == "infeasible" else "No tour was found in time"
    kind = "Tour" if solution.policy == "optimal" else f"{solution.policy.capitalize()} tour"
    picks = f"{len(solution.picks):,} pick{'s' * (len(solution.picks) != 1)}"
    return f"{kind} of length {solution.length:,.10g}, {picks}, {solution.status}"


def readable_texts(instance: Instance, picks: Sequence[Stock] = ()) -> dict[Point, str]:
    """The SKUs of all places, or of the picks alone, or of none: the most that stays readable."""
    layout = instance.layout
    for rows in (instance.candidates, picks):
        places = {point_of(layout, row) for row in rows}
        aisles = {row.aisle for row in rows}
        if len(places) <= _MOST_NAMED_PLACES and len(aisles) <= _MOST_NAMED_AISLES:
            texts = stock_texts(layout, rows) | stock_texts(layout, picks)
            nodes = {point_of(layout, row): f"{shortened(row.node, 10)}: " for row in rows if row.node}
            return {point: nodes.get(point, "") + text for point, text in texts.items()}
    return {}


def solution_map(instance: Instance, solution: Solution | None, aisle_names: Sequence[str] | None = None) -> Drawing:
    """The whole picture, with a title and a legend."""
    layout = instance.layout
    path, picks = (solution.path, solution.picks) if solution else ((), ())
    names = _aisle_names(layout, aisle_names)
    sheet = Map(layout, path, picks, instance.candidates, texts=readable_texts(instance, picks), names=names)
    parts = [heading(palette.TITLE, summary(solution)), sheet.finish()]
    parts.append(legend(layout, walk=bool(picks), candidates=palette.CANDIDATE in sheet.drawing.lines))
    if not sheet.frame.to_scale:
        wrapped = " Each row continues the one above." if sheet.frame.cuts else ""
        parts.append(
            heading(palette.NOTE, f"Not to scale: aisles and blocks are widened to hold their labels.{wrapped}")
        )
    return stacked(*parts)


class TourMaps:
    """Compact maps of many tours on one floor, for one HTML page. The page must hold `shared` once.

    The floor has the same proportions under every tour, so that a picker learns to read it. `plan` has the halls of a
    layout that was joined from them.
    """

    def __init__(self, layout: Layout, aisle_names: Sequence[str] | None = None, plan: FloorPlan | None = None) -> None:
        self.layout = layout
        self.frame: FixedFrame
        if plan is not None:
            self.frame = HallFrame(plan, COMPACT)
        elif isinstance(layout, AisleLayout):
            self.frame = HallFrame(FloorPlan([HallPlan("", layout, _aisle_names(layout, aisle_names))]), COMPACT)
        else:
            self.frame = GraphFrame(layout, (COMPACT[0], 320), (40, 28))

    @cached_property
    def shared(self) -> str:
        floor = Drawing(self.frame.width, self.frame.height)
        self.frame.draw_floor(floor)
        markup = group(floor.wrapped(self.frame.cuts))
        return f'<svg width="0" height="0" style="position:absolute"><defs><g id="floor">{markup}</g></defs></svg>'

    @cached_property
    def legend(self) -> str:
        halls = self.frame.plan.halls if isinstance(self.frame, HallFrame) else ()
        closed = any(hall.layout.closed for hall in halls)
        return to_svg(legend(self.layout, closed=closed), "Legend of the maps", beneath="")

    def svg(self, path: Sequence[Point], picks: Sequence[Stock], candidates: Iterable[Stock] = ()) -> str:
        """The map of one tour. Its picks are numbered from 1, in the order given."""
        sheet = Map(self.layout, path, picks, candidates, floor=self.frame)
        if isinstance(self.frame, HallFrame) and not self.frame.names_all:
            self.frame.name_aisles(sheet.drawing, {point_of(self.layout, pick)[0] for pick in picks})
        return to_svg(sheet.finish(), "Map of the tour", beneath='<use href="#floor"/>')
