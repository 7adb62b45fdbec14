"""The network by stage and state, with one path marked."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple

from sprpss.basics.jit import Ints
from sprpss.explain.document import LessonTable, rounded
from sprpss.network import Network
from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Font, Pen, Pixel

if TYPE_CHECKING:
    from sprpss.formulations.flows.names import Arc

# A network with more states is not drawn.
MOST_STATES = 60
# In pixels: from one state to the next, where there are few or many, and the least from one stage to the next.
_ROW, _TIGHT_ROW, _COLUMN = 26, 17, 54
_ARC, _NODE = Pen(1, "#b4bcc8", 0.8), Pen(2, palette.GREY, 6)
_PATH, _STOP = Pen(3, palette.ORANGE, 3), Pen(4, palette.ORANGE, 10)
_STATE, _ACTION = Font(11, palette.INK, "end"), Font(11, palette.ORANGE, "middle", bold=True)


def stage_names(network: Network) -> list[str]:
    """The name of each layer of nodes: `2-` before aisle 2, and `2+` after it, or `2+0` after its block 0."""
    names = []
    for stage in range(len(network.stages.table)):
        aisle, block = network.place(stage)
        if aisle is None:
            names.append(f"x={network.stage_x(stage):g}")
        elif block is None:
            names.append(f"{aisle}+")
        else:
            names.append(f"{aisle}-" if block == 0 else f"{aisle}+{block - 1}")
    return [*names, "end"]


def _layers(network: Network) -> list[range]:
    return [range(first, stop) for first, stop in pairwise(network.arcs.first_node.tolist())]


def state_space_table(network: Network, path: Sequence["Arc"]) -> LessonTable:
    """`path` holds the arcs of the model that the tour takes."""
    on_path = {0, *(arc.head for arc in path)}
    rows = []
    for name, nodes in zip(stage_names(network), _layers(network), strict=True):
        marked = [f"[{network.state(node).name}]" for node in nodes if node in on_path]
        others = [network.state(node).name for node in nodes if node not in on_path]
        shown = " ".join(others[:6]) + (f" and {len(others) - 6} more" if len(others) > 6 else "")
        rows.append([name, *marked, shown])
    return LessonTable(["Stage", "On the path", "Other states"], rows, terminal_only=True)


class _Nodes(NamedTuple):
    """A drawing of the nodes: a column for each stage, and a row for each state."""

    drawing: Drawing
    at: dict[int, Pixel]
    xs: list[float]
    bottom: float


def _nodes(network: Network, widths: Sequence[float]) -> _Nodes:
    """`widths` has the room for the arcs of each stage."""
    states = {network.state(node) for node in range(len(network.node_state))}
    order = sorted(
        states, key=lambda state: (state.closed, state.phase, state.ended, max(state.components), state.name)
    )
    pitch = _ROW if len(order) <= 12 else _TIGHT_ROW
    rows = {state: 44 + pitch * row for row, state in enumerate(order)}
    xs = list(accumulate(widths, initial=max(_STATE.width(state.name) for state in order) + 34))
    bottom = max(rows.values())
    drawing = Drawing(xs[-1] + 22, bottom + 16)
    drawing.text(_STATE._replace(colour=palette.GREY), (xs[0] - 20, 18), "stage")
    for state, y in rows.items():
        drawing.text(_STATE, (xs[0] - 14, y), state.name)
    at: dict[int, Pixel] = {}
    for x, name, nodes in zip(xs, stage_names(network), _layers(network), strict=True):
        drawing.text(palette.NAME_IN_USE, (x, 18), name)
        for node in nodes:
            at[node] = x, rows[network.state(node)]
            drawing.line(_NODE, at[node])
    return _Nodes(drawing, at, xs, bottom)


def arcs_picture(network: Network, arcs_by_pen: Mapping[Pen, Ints]) -> Drawing:
    """Some of the network's arcs, by their numbers."""
    drawing, at, _, _ = _nodes(network, [_COLUMN] * len(network.stages.table))
    for pen, arcs in arcs_by_pen.items():
        for tail, head in zip(network.arcs.tail[arcs].tolist(), network.arcs.head[arcs].tolist(), strict=True):
            drawing.line(pen, at[tail], at[head])
    return drawing


def state_space_picture(network: Network, path: Sequence["Arc"]) -> Drawing:
    drawing, at, xs, bottom = _nodes(network, [max(_COLUMN, _ACTION.width(arc.action.label) + 6) for arc in path])
    drawing.height = bottom + 58
    for tail, head in sorted(set(zip(network.arcs.tail.tolist(), network.arcs.head.tolist(), strict=True))):
        drawing.line(_ARC, at[tail], at[head])
    stops = [at[0], *(at[arc.head] for arc in path)]
    drawing.line(_PATH, *stops)
    for stop in stops:
        drawing.line(_STOP, stop)
    for y, name in ((bottom + 26, "action"), (bottom + 42, "length")):
        drawing.text(_STATE._replace(colour=palette.GREY), (xs[0] - 20, y), name)
    for arc, (left, right) in zip(path, pairwise(xs), strict=True):
        drawing.text(_ACTION, ((left + right) / 2, bottom + 26), arc.action.label)
        drawing.text(palette.NAME_IN_USE, ((left + right) / 2, bottom + 42), str(rounded(arc.action.cost)))
    return drawing
