"""The lesson on `nf-factored`: its rows, and the variables that an optimal solution sets."""

from collections.abc import Iterator
from typing import Any

from sprpss.explain.document import LessonTable, Part, Picture
from sprpss.explain.formulas import model_written_out
from sprpss.explain.nf import action_cells, chosen_arcs, place_words
from sprpss.explain.study import Study
from sprpss.explain.variables import Walked, offset_words, solved, variables_picture
from sprpss.network.walk import stretches


def factored_lesson(study: Study) -> Iterator[Part]:
    model = study.model("nf-factored").program.model
    yield (
        "In nf, each action is copied for every state that it can follow. This model has the same network and the same "
        "tours, but it keeps the choice of a position apart from the flow, and so needs each action only once."
    )
    yield from model_written_out(study, "nf-factored")
    if not (yield from solved(study, "nf-factored")):
        return
    yield Picture(variables_picture(study.instance, factored_walks(model)), "The variables that stand for walking.")
    arcs = {model.arcs[e].tail: x.name for e, x in model.x.items() if x.value > 0.5}
    actions = {model.actions[a].stage: model.actions[a] for a, y in model.y.items() if y.value > 0.5}
    rows = []
    for arc in chosen_arcs(model):
        action = actions.get(arc.action.stage, arc.action)
        flow = f"{arc.state} to {arc.next_state}"
        y = f"y[{action.number}]" if action.block is not None else None
        where = place_words(action, model.network.instance.layout.blocks)
        rows.append([where, arcs[arc.tail], flow, y, *action_cells(action)])
    yield LessonTable(["Where", "Arc", "States", "Choice", "Action", "Length", "Can collect"], rows)
    yield from offset_words(study)


def factored_walks(model: Any) -> list[Walked]:
    """The variables of a solved model that stand for walking: the y of its actions, and the x of its steps."""
    chosen = [(y.name, model.actions[a]) for a, y in model.y.items() if y.value > 0.5]
    chosen += [
        (x.name, model.arcs[e].action)
        for e, x in model.x.items()
        if x.value > 0.5 and model.arcs[e].action.block is None
    ]
    walks = []
    for name, action in sorted(chosen, key=lambda pair: pair[1].stage):
        where = place_words(action, model.network.instance.layout.blocks)
        meaning = f"{action.label} {where}" if action.block is None else f"{action.label} in {where}"
        walks.append(Walked(name, meaning, stretches(model.network, [action.number]).tolist()))
    return [walk for walk in walks if walk.length]
