"""The lesson on `nf`: the state space, the optimal path, and the rows of the model."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from sprpss.explain.document import Heading, LessonTable, Part, Picture, Preformatted, rounded, units_words
from sprpss.explain.formulas import model_written_out
from sprpss.explain.measures import lesson_map, worked_out
from sprpss.explain.mixes import WeightedTour, mix_lesson
from sprpss.explain.native import native_lesson
from sprpss.explain.sketches import primer
from sprpss.explain.state_space import MOST_STATES, stage_names, state_space_picture, state_space_table
from sprpss.explain.study import Study
from sprpss.explain.transitions import NAMES_IN_SEVERAL_BLOCKS
from sprpss.network import Network, build_network
from sprpss.pictures.drawing import shortened
from sprpss.problem.layout import AisleLayout

if TYPE_CHECKING:
    from sprpss.formulations.flows.names import Action, Arc

_MOST_TERMS = 12


def chosen_arcs(model: Any) -> list["Arc"]:
    """The path in a solved model, in stage order."""
    return sorted((model.arcs[e] for e, x in model.x.items() if x.value > 0.5), key=lambda arc: arc.tail)


def place_words(action: "Action", blocks: int) -> str:
    if action.aisle is None:
        return "on from a terminal"
    if action.block is None:
        return f"on from aisle {action.aisle}"
    return f"aisle {action.aisle}" + (f", block {action.block}" if blocks > 1 else "")


def action_cells(action: "Action") -> list[object]:
    """The columns Action, Length and Can collect of a table."""
    return [action.label, rounded(action.cost), units_words(action.supply)]


def nf_lesson(study: Study) -> Iterator[Part]:
    if study.drawable:
        yield Heading("Actions and states", 3)
        yield from primer()
    yield Heading("The state space", 3)
    network = build_network(study.instance, study.policy)
    states = len(set(network.node_state.tolist()))
    yield (
        "The sweep from left to right passes through stages: one before each sub-aisle, and one before each step. "
        "The state space is a network with a node for each state that a tour can be in at each stage, and an arc for "
        "each action or step. A path from the first node to the last is a tour. Here the network has "
        f"{len(network.node_state):,} nodes, in {len(network.stages.table) + 1:,} stages and {states:,} states."
    )
    if study.drawable:
        yield from _optimal_path(study, network, states)
    yield from mix_lesson(study)
    yield from native_lesson(study)


def _optimal_path(study: Study, network: Network, states: int) -> Iterator[Part]:
    solution, model = study.solve_model("nf"), study.model("nf").program.model
    if solution.length is None:
        yield "The time limit came before any tour."
        return
    layout = study.instance.layout
    assert isinstance(layout, AisleLayout)
    path, blocks = chosen_arcs(model), layout.blocks
    yield (
        f"Stage 2- lies before aisle 2, and 2+ after it{', with 2+0 after its block 0' * (blocks > 1)}. "
        f"State {network.state(0).name} has walked nothing yet, and in {path[-1].next_state} the tour is complete."
        + f" {NAMES_IN_SEVERAL_BLOCKS}" * (blocks > 1)
        + " A * marks a tour that has chosen its end." * bool(study.instance.layout.ends)
        + " Each ' marks a further phase of the policy." * (study.policy != "optimal")
    )
    yield state_space_table(network, path)
    best = "optimal" if solution.status == "optimal" else "best known"
    if states <= MOST_STATES:
        caption = f"The state space, with the {best} path in orange. One grey line may stand for several actions."
        yield Picture(state_space_picture(network, path), caption)
    else:
        yield f"With more than {MOST_STATES} states, the state space is too large to draw."
    yield Picture(lesson_map(study.instance, solution), "The tour that the path stands for.")

    yield Heading(f"The {best} path, step by step", 3)
    yield _path_table(layout, network, path, solution.length)
    yield from model_written_out(study, "nf")
    yield from _flow_row(model, path, stage_names(network))
    yield from _covering_rows(study, model, path, blocks)


def _path_table(layout: AisleLayout, network: Network, path: Sequence["Arc"], length: float) -> LessonTable:
    rows: list[list[object]] = []
    for stage, arc in zip(stage_names(network), path, strict=False):
        arithmetic = worked_out(layout, arc.action, _turns(network, arc.action.number))
        rows.append([stage, arc.state, place_words(arc.action, layout.blocks), *action_cells(arc.action), arithmetic])
    if network.offset:
        rows.append([None, None, "the depot's offset", None, network.offset, None, None])
    rows.append(["end", path[-1].next_state, "in all", None, length, None, None])
    return LessonTable(["Stage", "State", "Where", "Action", "Length", "Can collect", "The length is"], rows)


def _turns(network: Network, action: int) -> list[float]:
    """The positions at which an action turns round, front first."""
    ends = network.actions.low[action], network.actions.high[action]
    return [float(network.positions.y[position]) for position in ends if position >= 0]


def _flow_row(model: Any, path: Sequence["Arc"], stages: Sequence[str]) -> Iterator[Part]:
    """The row of a node on the path, before the second sub-aisle if there is one."""
    stage = min(2, len(path) - 1)
    node = path[stage].tail
    leaving = [arc.action.label for arc in model.arcs if arc.tail == node]
    entering = [f"{arc.action.label} from {arc.state}" for arc in model.arcs if arc.head == node]
    if len(leaving) <= _MOST_TERMS and 0 < len(entering) <= _MOST_TERMS:
        yield (
            f"As an example, take the flow row of state {path[stage].state} at stage {stages[stage]}. With each x "
            "named by its action, it says that a tour which comes to this node also leaves it:"
        )
        yield Preformatted(f"{' + '.join(leaving)}  =  {' + '.join(entering)}")


def _covering_rows(study: Study, model: Any, path: Sequence["Arc"], blocks: int) -> Iterator[Part]:
    yield Heading("The covering rows", 3)
    yield (
        "The flow rows alone would give the shortest path, whether or not it collects the order. So each SKU has a "
        "row: the supplies of the chosen arcs, each capped at the demand, add up to the demand or more. An action has "
        "an arc for each state that it can follow, and below it stands for the sum of their x. Brackets mark the "
        "actions on the path."
    )
    taken, collected = {arc.action.number for arc in path}, WeightedTour(1, path).collected
    for sku, demand in study.instance.order.items():
        terms: defaultdict[str, list[str]] = defaultdict(list)
        for number, action in sorted(model.actions.items()):
            if units := action.supply.get(sku):
                term = f"{units}·{action.label}" if units > 1 else action.label
                terms[place_words(action, blocks)].append(f"[{term}]" if number in taken else term)
        rows = [[place, " + ".join(listed)] for place, listed in terms.items()]
        yield LessonTable(
            [f"cover[{shortened(sku, 20)}]", f"The sum must be at least {demand}; on the path it is {collected[sku]}"],
            rows,
        )
