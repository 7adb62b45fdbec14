"""The lesson on `gs`: its rows, the variables that an optimal solution sets, and then its weak bound."""

from collections.abc import Iterator
from typing import Any

from sprpss.explain.document import LessonTable, Part, Picture, rounded
from sprpss.explain.formulas import model_written_out
from sprpss.explain.study import Study
from sprpss.explain.variables import Walked, offset_words, solved, variable_name, variables_picture
from sprpss.explain.weak_bound import weak_bound_lesson


def gs_lesson(study: Study) -> Iterator[Part]:
    yield (
        "This model has no states. Its binaries say directly how each aisle, and each pair of cross-aisles between two "
        "aisles, is walked. Rows keep every degree even, and a flag carries the fact of two components to the aisle "
        "that joins them, so it needs no subtour rows. Indices are aisles and positions."
    )
    yield from model_written_out(study, "gs")
    if (yield from solved(study, "gs")):
        yield from _gs_solution(study)
    yield from weak_bound_lesson(study)


def _gs_solution(study: Study) -> Iterator[Part]:
    from pyomo.core import Var

    model = study.model("gs").program.model
    walks = gs_walks(model)
    yield Picture(variables_picture(study.instance, walks), "The variables that stand for walking.")
    lengths = [[walk.name, rounded(walk.length), walk.meaning] for walk in walks]
    yield LessonTable(["Variable", "Length", "Meaning"], lengths)
    yield from offset_words(study)
    yield "The other variables cost nothing, and keep the books:"
    walking = {id(x.parent_component()) for x, _ in model.walks}
    rows = []
    for variable in model.component_objects(Var):
        if id(variable) not in walking and variable.name != "carry":
            indices = [variable_name(x)[len(variable.name) :] for x in variable.values() if x.value > 0.5]
            rows.append([variable.name, variable.doc, " ".join(indices) or "none"])
    yield LessonTable(["Variable", "Meaning", "Set at"], rows)


def gs_walks(model: Any) -> list[Walked]:
    """The variables of a solved model that stand for walking, from left to right."""
    walks = [Walked(variable_name(x), x.parent_component().doc, parts) for x, parts in model.walks if x.value > 0.5]
    return sorted(walks, key=lambda walk: walk.stretches[0][0] + walk.stretches[0][2])
