"""Redraws docs/img from runs of the real solvers, and runs the notebook again: `python docs/make_pictures.py`."""

from collections.abc import Iterator
from pathlib import Path

import sprpss
from sprpss.explain.cuts import round_picture, rounds_of
from sprpss.explain.flows import chosen_arcs
from sprpss.explain.native import native_events, search_picture
from sprpss.explain.state_space import state_space_picture
from sprpss.explain.study import Event, Study
from sprpss.explain.variables import gs_walks, variables_picture
from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Pen, heading, side_by_side, stacked
from sprpss.pictures.maps import solution_map
from sprpss.pictures.vector import to_svg

DOCS = Path(__file__).resolve().parent


def pictures() -> Iterator[tuple[str, Drawing, str]]:
    """Each picture's name, drawing and description."""
    study = Study(sprpss.example())
    instance = study.instance
    yield "tour", solution_map(instance, sprpss.solve(instance)), "The shortest tour of the bundled example"

    fishbone = sprpss.example("fishbone")
    yield "fishbone", solution_map(fishbone, sprpss.solve(fishbone)), "The bundled fishbone floor with its tour"

    solution, model = study.solve_model("nf"), study.model("nf").program.model
    space = titled("The state space, with the optimal path", state_space_picture(model.network, chosen_arcs(model)))
    yield "nf", side_by_side(space, solution_map(instance, solution), gap=10), "The state space beside the tour"

    yield "nf-factored", factoring(), "One group of actions in nf and in nf-factored"

    study.solve_model("gs")
    walks = variables_picture(instance, gs_walks(study.model("gs").program.model))
    yield "gs", titled("The variables of gs that stand for the shortest tour", walks), "The variables of gs on the map"

    events: list[Event] = []
    study.solve_model("gtsp", events)
    rounds = list(enumerate(rounds_of(study, events), 1))
    chosen = [*rounds[:2], rounds[-1]]
    graphs = side_by_side(*(round_picture(study, number, turn) for number, turn in chosen))
    note = heading(palette.NOTE, "The support graph of x. Dashed edges are fractional, and a violated set S is shaded.")
    yield "gtsp", stacked(graphs, note), "Three rounds of cuts"

    search = search_picture(native_events(study)[0])
    yield "native", titled("The native solver on the bundled example", search), "Bound, best tour and arcs by step"


def titled(title: str, drawing: Drawing) -> Drawing:
    return stacked(heading(palette.TITLE, title), drawing)


def factoring() -> Drawing:
    """A sketch of one sub-aisle's `top` actions, from three of the states."""
    moves, actions = [("UU1c", "UU1c"), ("E01c", "E01c"), ("0E1c", "EE2c")], ["top(8)", "top(5)", "top(3)"]
    arc, node, tie = Pen(1, palette.BLUE, 1.6), Pen(2, palette.INK, 8), Pen(0, palette.GREY, 1, dashed=True)
    label = palette.NAME_IN_USE._replace(colour=palette.BLUE)
    whole, factored = Drawing(330, 240), Drawing(430, 240)
    for row, (state, next_state) in enumerate(moves):
        y = 46 + 76 * row
        for drawing in (whole, factored):
            drawing.text(palette.LABEL._replace(anchor="end"), (50, y), state)
            drawing.text(palette.LABEL, (250, y), next_state)
            drawing.line(node, (60, y))
            drawing.line(node, (240, y))
        for lift, action in zip((-20, 0, 20), actions, strict=True):
            whole.line(arc, (60, y), (95, y + lift), (205, y + lift), (240, y))
            whole.text(label, (150, y + lift - 8), f"x: {action}")
        factored.line(arc, (60, y), (240, y))
        factored.text(label, (150, y - 9), "x: top")
        factored.line(tie, (150, y), (150, y + 22), (310, y + 22))
        factored.line(tie, (310, 84 + 38 * row + 22), (340, 84 + 38 * row + 22))
        factored.line(palette.PICK, (340, 84 + 38 * row + 22))
        factored.text(palette.LABEL._replace(colour=palette.ORANGE), (350, 84 + 38 * row + 22), f"y: {actions[row]}")
    factored.line(tie, (310, 68), (310, 220))
    factored.text(palette.NOTE, (316, 72), "tie: Σ x = Σ y")
    return side_by_side(titled("nf: 3 \u00d7 3 variables", whole), titled("nf-factored: 3 + 3 variables", factored))


def run_notebook(path: Path) -> None:
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, record_timing=False, coalesce_streams=True).execute()
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, path)


def write_pictures(folder: Path) -> None:
    for name, drawing, description in pictures():
        (folder / f"{name}.svg").write_text(to_svg(drawing, description) + "\n", encoding="utf-8")


if __name__ == "__main__":
    (DOCS / "img").mkdir(exist_ok=True)
    write_pictures(DOCS / "img")
    run_notebook(DOCS / "first-tour.ipynb")
