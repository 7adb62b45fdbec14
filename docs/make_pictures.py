"""Redraws docs/img from runs of the real solvers, and runs the notebooks again: `python docs/make_pictures.py`."""

import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import sprpss
from sprpss.backends.registry import find_backend
from sprpss.basics.settings import Settings
from sprpss.examples import bundled_warehouse
from sprpss.explain.document import Picture
from sprpss.explain.gs import gs_walks
from sprpss.explain.gtsp import rounds_of
from sprpss.explain.measures import lesson_map, with_axes
from sprpss.explain.mixes import lp_shares, share_picture
from sprpss.explain.native import native_events, search_picture
from sprpss.explain.nf import chosen_arcs
from sprpss.explain.nf_pruned import pruned_lesson
from sprpss.explain.sketches import actions_picture, states_picture
from sprpss.explain.state_space import state_space_picture
from sprpss.explain.study import Event, Study
from sprpss.explain.support_graph import round_picture
from sprpss.explain.variables import variables_picture
from sprpss.explain.weak_bound import bottleneck, lp_picture
from sprpss.network import Network, build_network
from sprpss.network.walk import stretches
from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Pen, heading, side_by_side, stacked
from sprpss.pictures.graph_frame import GraphFrame
from sprpss.pictures.maps import COMPACT, Map, solution_map, stock_texts
from sprpss.pictures.vector import to_svg

DOCS = Path(__file__).resolve().parent


def pictures() -> Iterator[tuple[str, Drawing, str]]:
    """Each picture's name, drawing and description."""
    study, fishbone = Study(sprpss.example()), sprpss.example("fishbone")
    instance = study.instance
    yield "tour", solution_map(instance, sprpss.solve(instance)), "The shortest tour of the bundled example"
    yield "carts", carts(), "The tours of the two carts that pick the bundled warehouse's orders"
    yield "fishbone", solution_map(fishbone, sprpss.solve(fishbone)), "The bundled fishbone floor with its tour"
    yield "sweep", sweep(fishbone), "Four moments in the sweep of the fishbone"
    yield "actions", actions_picture(), "The six kinds of action in a sub-aisle"
    yield "states", states_picture(), "The seven states of one block"
    yield "floor", lesson_map(instance, None), "The bundled example with its measures"
    yield "nf", path_and_tour(study), "The state space beside the tour"
    yield "nf-mix", mixed_tours(study), "The tours that the LP solution of nf mixes"
    yield "nf-factored", factoring(), "One group of actions in nf and in nf-factored"
    yield "nf-pruned", first_cutoff(), "The arcs that nf-pruned deletes"
    yield "gs", gs_variables(study), "The variables of gs on the map"
    yield "gs-lp", lp_picture(study, bottleneck(study)), "The LP solution of gs"
    yield "gtsp", four_rounds(study), "Four rounds of the branch-and-cut"
    yield "native", native_search(study), "Bound, best tour and arcs by step"
    yield "crediting", crediting(), "The shortest tour of a two-block instance, and the walk of the published length"


def titled(title: str, drawing: Drawing) -> Drawing:
    return stacked(heading(palette.TITLE, title), drawing)


def path_and_tour(study: Study) -> Drawing:
    solution, model = study.solve_model("nf"), study.model("nf").program.model
    space = titled("The state space, with the optimal path", state_space_picture(model.network, chosen_arcs(model)))
    return side_by_side(space, lesson_map(study.instance, solution), gap=10)


def mixed_tours(study: Study) -> Drawing:
    tours = [share_picture(study, share, f"Tour {number}") for number, share in enumerate(lp_shares(study), 1)]
    return side_by_side(*tours)


def first_cutoff() -> Drawing:
    """The instance of nf-pruned.md, which has a gap."""
    gap = Study(sprpss.generate(aisles=5, cells=20, scatter=3, skus=5, demand="general", seed=35))
    first = next(part for part in pruned_lesson(gap) if isinstance(part, Picture) and "cutoff" in part.caption)
    colours = heading(palette.NOTE, "Grey: deleted by the prices. Orange: deleted by the probes. Blue: left.")
    return stacked(titled("The first cutoff", first.drawing), colours)


def gs_variables(study: Study) -> Drawing:
    study.solve_model("gs")
    walks = variables_picture(study.instance, gs_walks(study.model("gs").program.model))
    return titled("The variables of gs that stand for the shortest tour", walks)


def four_rounds(study: Study) -> Drawing:
    """The first three rounds of cuts, and the last."""
    events: list[Event] = []
    study.solve_model("gtsp", events)
    rounds = list(enumerate(rounds_of(study, events), 1))
    graphs = [round_picture(study, number, turn) for number, turn in [*rounds[:3], rounds[-1]]]
    key = "An edge without a value has x = 1. A node's disc is filled by its y. The most violated set S is shaded."
    return stacked(side_by_side(*graphs[:2]), side_by_side(*graphs[2:]), heading(palette.NOTE, key))


def native_search(study: Study) -> Drawing:
    events, _ = native_events(study)
    return titled("The native solver on the bundled example", search_picture(events))


def factoring() -> Drawing:
    """A sketch of one sub-aisle's `top` actions, from three of the states."""
    moves, actions = [("UU1c", "UU1c"), ("E01c", "E01c"), ("0E1c", "EE2c")], ["top(8)", "top(5)", "top(3)"]
    arc, node, tie = Pen(1, palette.BLUE, 1.6), Pen(2, palette.INK, 8), Pen(0, palette.GREY, 1, dashed=True)
    label = palette.NAME_IN_USE._replace(colour=palette.BLUE)
    whole, factored = Drawing(330, 240), Drawing(430, 240)
    for row, (state, next_state) in enumerate(moves):
        y, choice_y = 46 + 76 * row, 106 + 38 * row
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
        factored.line(tie, (310, choice_y), (340, choice_y))
        factored.line(palette.PICK, (340, choice_y))
        factored.text(palette.LABEL._replace(colour=palette.ORANGE), (350, choice_y), f"y: {actions[row]}")
    factored.line(tie, (310, 68), (310, 220))
    factored.text(palette.NOTE, (316, 72), "tie: Σ x = Σ y")
    return side_by_side(titled("nf: 3 \u00d7 3 variables", whole), titled("nf-factored: 3 + 3 variables", factored))


def crediting() -> Drawing:
    """The case of published-results.md: the true tour beside the walk that the crediting rule accepts."""
    rows = [(0, 4, 117, 2), (0, 3, 71, 1), (1, 4, 38, 1), (2, 3, 163, 1), (2, 4, 146, 2)]
    rows += [(2, 3, 59, 1), (2, 3, 46, 3), (2, 3, 36, 2), (2, 1, 35, 2)]
    layout = {"aisles": [0, 3, 6, 9, 12], "cross_aisles": [0, 91, 182], "depot": {"aisle": 0, "cross_aisle": 2}}
    stock = [dict(zip(["sku", "aisle", "position", "quantity"], row, strict=True)) for row in rows]
    instance = sprpss.Instance.from_dict({"layout": layout, "stock": stock, "order": {"0": 1, "1": 1, "2": 4}})
    solution = sprpss.solve(instance)
    credited = [(0, 182), (12, 182), (12, 38), (12, 91), (9, 91), (9, 182), (0, 182)]
    walks = {
        f"The shortest tour, {solution.length}: it passes 4 units of SKU 2": solution.path,
        "The published length, 312: it passes 3": credited,
    }
    texts = stock_texts(instance.layout, instance.candidates)
    maps = {title: Map(instance.layout, path, (), instance.candidates, texts=texts) for title, path in walks.items()}
    return side_by_side(*(titled(title, with_axes(instance, sheet)) for title, sheet in maps.items()), gap=10)


def sweep(instance: sprpss.Instance) -> Drawing:
    """The floor after four of the stages of its shortest tour."""
    network = build_network(instance, lean=True)
    _, chosen = find_backend("native").solve(network, Settings())
    stages = len(chosen)
    moments = [sweep_moment(network, chosen[: round(stages * share)]) for share in (0.15, 0.4, 0.65, 0.9)]
    return stacked(side_by_side(*moments[:2]), side_by_side(*moments[2:]))


def sweep_moment(network: Network, chosen: Sequence[int]) -> Drawing:
    """The corridors of the first stages, what their `chosen` actions walk, and the border."""
    layout, stages = network.instance.layout, len(network.stages.table)
    frame = GraphFrame(layout, (330, 200), (22, 18))
    drawing = Drawing(frame.width, frame.height)
    frame.draw_floor(drawing)

    def pixels(nodes: Iterable[str]) -> list[tuple[float, float]]:
        return [frame.at(layout.nodes[node]) for node in nodes]

    decided, waiting = (
        [nodes for stage in some for nodes in network.corridors(stage).values()]
        for some in (range(len(chosen)), range(len(chosen), stages))
    )
    for nodes in decided:
        drawing.line(Pen(3, "#a9b2bf", 9), *pixels(nodes))
    degree: Counter[str] = Counter()
    for _, one, _, other in stretches(network, chosen).astype(int).tolist():
        nodes = [layout.names[node] for node in network.trail[min(one, other) : max(one, other) + 1]]
        drawing.line(palette.WALK._replace(width=3), *pixels(nodes))
        degree.update([nodes[0], nodes[-1]])
    drawing.line(palette.TERMINAL._replace(width=10, layer=5), *pixels([layout.depot]))
    border = sorted(
        {nodes[end] for nodes in decided for end in (0, -1)} & {node for nodes in waiting for node in nodes}
    )
    for node, at in zip(border, pixels(border), strict=True):
        drawing.line(palette.BADGE, at)
        drawing.text(palette.INVERSE, at, "0" if not degree[node] else "U" if degree[node] % 2 else "E")
    return titled(f"After stage {len(chosen)} of {stages}", drawing)


def carts() -> Drawing:
    routes = sprpss.route(*bundled_warehouse.FILES, as_of=bundled_warehouse.DAY, cart_orders=4)
    measures = tomllib.loads(bundled_warehouse.FILES[0].read_text(encoding="utf-8"))
    layout = {key: list(measures[key].values()) for key in ("aisles", "cross_aisles")}
    layout["depot"] = {"x": measures["depot"]["x"], "cross_aisle": 0}
    floor = sprpss.Instance.from_dict({"layout": layout, "stock": [], "order": {}}).layout
    sheets = []
    for number, tour in enumerate(routes.tours, 1):
        sheet = Map(floor, tour.path, tour.picks, size=COMPACT, names=list(measures["aisles"]))
        sheets.append(titled(f"Cart {number}: four orders in {tour.length:g} m", sheet.finish()))
    return side_by_side(*sheets, gap=10)


def run_notebook(path: Path) -> None:
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(path, as_version=4)
    with TemporaryDirectory() as folder:
        NotebookClient(notebook, record_timing=False, coalesce_streams=True).execute(cwd=folder)
    notebook.metadata.language_info = {"name": "python"}
    nbformat.write(notebook, path)


def write_pictures(folder: Path) -> None:
    for name, drawing, description in pictures():
        (folder / f"{name}.svg").write_text(to_svg(drawing, description) + "\n", encoding="utf-8")


if __name__ == "__main__":
    (DOCS / "img").mkdir(exist_ok=True)
    write_pictures(DOCS / "img")
    for notebook in DOCS.glob("course/*.ipynb"):
        run_notebook(notebook)
