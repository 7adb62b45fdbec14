"""What the lessons on `nf-factored` and `gs` share: the variables that an optimal solution sets, on the map."""

from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from typing import Any, NamedTuple

from sprpss.explain.document import Heading, Part
from sprpss.explain.measures import with_axes
from sprpss.explain.sketches import draw_stretch
from sprpss.explain.study import Study
from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Pen, side_by_side
from sprpss.pictures.labels import LINE_HEIGHT
from sprpss.pictures.maps import Map, stock_texts
from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout

_STRETCH, _TAG = Pen(4, palette.BLUE, 2), Pen(11, palette.BLUE, 16)
_NAME = palette.LABEL._replace(bold=True)


class Walked(NamedTuple):
    """A variable that is set, with a row (x, y, x, y) for each time that it has a stretch walked."""

    name: str
    meaning: str
    stretches: Sequence[Sequence[float]]

    @property
    def length(self) -> float:
        return sum(abs(to_x - x) + abs(to_y - y) for x, y, to_x, to_y in self.stretches)


def variable_name(variable: Any) -> str:
    """Pyomo's name without the quotes around an index, as in cross[0,11]."""
    return str(variable.name).replace("'", "")


def solved(study: Study, formulation: str) -> Generator[Part, None, bool]:
    """Solve a model that can be drawn, and say whether its variables hold a tour."""
    if not study.drawable:
        return False
    solution = study.solve_model(formulation)
    if solution.length is None:
        yield "The time limit came before any tour."
        return False
    best = "an optimal solution" if solution.status == "optimal" else "the best solution found in time"
    yield Heading(f"The variables that are 1 in {best}, of length {solution.length}", 3)
    return True


def offset_words(study: Study) -> Iterator[Part]:
    """What the variables' lengths lack of the tour's, if anything."""
    layout = study.instance.layout
    assert isinstance(layout, AisleLayout)
    if layout.depot.offset:
        yield f"The depot's offset adds {layout.depot.offset * (1 if layout.ends else 2)}."


def variables_picture(instance: Instance, walks: Sequence[Walked]) -> Drawing:
    """The map with each variable's stretches and its number, and a key beside it."""
    corners = [end for walk in walks for x, y, to_x, to_y in walk.stretches for end in ((x, y), (to_x, to_y))]
    texts = stock_texts(instance.layout, instance.candidates)
    sheet = Map(instance.layout, (), (), instance.candidates, texts=texts, wide=corners)
    column = 34 + max((_NAME.width(walk.name) for walk in walks), default=0)
    key = Drawing(0, 24 + 1.25 * LINE_HEIGHT * len(walks))
    for number, walk in enumerate(walks, 1):
        for (x, y, to_x, to_y), times in Counter(map(tuple, walk.stretches)).items():
            (a, b), (c, d) = sheet.frame.at((x, y)), sheet.frame.at((to_x, to_y))
            if (a, b) == (c, d):
                continue
            draw_stretch(sheet.drawing, _STRETCH, (a, b), (c, d), times)
            # Beside an aisle, so that it hides no stock.
            _tag(sheet.drawing, (a + c) / 2 - (12 if a == c else 0), (b + d) / 2, number)
        row = 4 + 1.25 * LINE_HEIGHT * number
        _tag(key, 12, row, number)
        key.text(_NAME, (26, row), walk.name)
        key.text(palette.NOTE, (column, row), walk.meaning)
        key.width = max(key.width, column + palette.NOTE.width(walk.meaning))
    return side_by_side(with_axes(instance, sheet), key)


def _tag(drawing: Drawing, x: float, y: float, number: int) -> None:
    drawing.line(_TAG, (x, y))
    drawing.text(palette.INVERSE, (x, y), str(number))
