"""The floor's measures, in words and as axes beside a map, so that a student can check each length."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from sprpss.explain.document import rounded
from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Font, Pen, heading, side_by_side, stacked
from sprpss.pictures.maps import Map, legend, readable_texts, summary
from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout
from sprpss.problem.solution import Solution

if TYPE_CHECKING:
    from sprpss.formulations.flows.names import Action

_TICK, _GUIDE = Pen(3, palette.GREY, 1), Pen(1, "#f4f6f8", 1, round=False)
_NUMBER = Font(11, palette.GREY, "end")
# The least distance between two numbers on the axis, in pixels.
_ROOM = 11


def measures_words(layout: AisleLayout) -> str:
    depot_x, depot_y = layout.point(layout.depot)
    offset = f", and {layout.depot.offset} away from there" if layout.depot.offset else ""
    return (
        f"The aisles lie at x = {_listed(layout.aisles)}. The cross-aisles lie at y = {_listed(layout.cross_aisles)}, "
        f"from the front to the back. A position in an aisle is named by its y. The depot is at x = {depot_x}, "
        f"y = {depot_y}{offset}."
    )


def _listed(values: Iterable[float]) -> str:
    *others, last = map(str, values)
    return f"{', '.join(others)} and {last}" if others else last


def worked_out(layout: AisleLayout, action: "Action", turns: list[float]) -> str | None:
    """The arithmetic behind the length of a model's action, which turns round at the positions `turns`."""
    if action.block is None:
        edges = sum(map(int, action.label.partition(" ")[0]))  # The step 22 walks four.
        # A step that also chooses an end has that end's offset in its length.
        return f"{edges}·{rounded(action.cost / edges)}" if edges and "end" not in action.label else None
    if action.kind == "void":
        return None
    front, back = layout.cross_aisles[action.block : action.block + 2]
    if action.kind == "1pass":
        return _difference(back, front)
    stretches = {"2pass": [(back, front)]}
    if turns:
        from_front, from_back = (turns[0], front), (back, turns[-1])
        stretches = {"bottom": [from_front], "top": [from_back], "gap": [from_front, from_back]}
    return " + ".join(f"2·({_difference(*stretch)})" for stretch in stretches[action.kind])


def _difference(high: float, low: float) -> str:
    return f"{rounded(high)} {'+' if low < 0 else '-'} {rounded(abs(low))}"


def lesson_map(instance: Instance, solution: Solution | None) -> Drawing:
    """The map of the stock or of a tour, with a title, axes and a legend."""
    layout = instance.layout
    path, picks = (solution.path, solution.picks) if solution else ((), ())
    sheet = Map(layout, path, picks, instance.candidates, texts=readable_texts(instance, picks))
    key = legend(layout, walk=bool(picks), candidates=palette.CANDIDATE in sheet.drawing.lines)
    return stacked(heading(palette.TITLE, summary(solution)), with_axes(instance, sheet), key)


def with_axes(instance: Instance, sheet: Map) -> Drawing:
    """Finish a map of parallel aisles with the y of its positions on the left, and the x of its aisles below."""
    layout = instance.layout
    if not isinstance(layout, AisleLayout) or sheet.frame.cuts:
        return sheet.finish()
    positions = sorted({row.position for row in instance.candidates if row.position is not None})
    ticks: dict[float, float] = {}  # By y, how far down it is drawn.
    for y in [*layout.cross_aisles, *positions]:
        down = sheet.frame.at((layout.aisles[0], y))[1]
        if all(abs(down - taken) >= _ROOM for taken in ticks.values()):
            ticks[y] = down
    front, back = ticks[layout.cross_aisles[0]], min(ticks.values())

    axis = Drawing(22 + max(_NUMBER.width(text) for text in ["aisle", *(f"y = {y}" for y in ticks)]), front + 44)
    edge = axis.width - 2
    axis.line(_TICK, (edge, front), (edge, back))
    for y, down in ticks.items():
        axis.line(_TICK, (edge - 4, down), (edge, down))
        axis.text(_NUMBER, (edge - 7, down), f"y = {y}" if down == back else str(y))
        sheet.drawing.line(_GUIDE, (0, down), (sheet.drawing.width, down))
    axis.text(_NUMBER, (edge - 7, front + 19), "aisle")
    axis.text(_NUMBER, (edge - 7, front + 34), "x")
    free_from = 0.0
    for x in layout.aisles:
        across, half = sheet.frame.at((x, layout.cross_aisles[0]))[0], _NUMBER.width(str(x)) / 2
        if across - half >= free_from:
            sheet.drawing.text(palette.NAME, (across, front + 34), str(x))
            free_from = across + half + 4
    return side_by_side(axis, sheet.finish())
