"""The lesson on the native solver: its own account of one search."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sprpss.explain.backing import backed
from sprpss.explain.document import Heading, Part, Picture, abridged, rounded
from sprpss.explain.study import Event, Study
from sprpss.network import Network, build_network
from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, Font, Pen, shortened
from sprpss.pictures.maps import sku_label
from sprpss.problem.solution import Solution

# A longer search is not drawn.
MOST_STEPS = 24
# In pixels from the top of its picture: the highest and the lowest length, and the foot of the bars.
_TOP, _BOTTOM, _FOOT = 30, 170, 270
_TALLEST_BAR = 56
_BOUND, _TOUR, _BAR = Pen(3, palette.BLUE, 2), Pen(3, palette.ORANGE, 2), Pen(1, "#b4bcc8")
_AXIS = Font(11, palette.GREY, "end")
_HOW_FOUND = {"price": "a shortest path fills the order", "repair": "a path, repaired to fill the order"}


def native_events(study: Study) -> tuple[list[Event], Solution]:
    events: list[Event] = []
    return events, study.solve("native", "nf", events)


def native_lesson(study: Study) -> Iterator[Part]:
    yield Heading("How the native solver closes the gap", 3)
    yield (
        "The native solver needs no LP. It repeats three things. It prices: each unit collected earns a reward, the "
        "multiplier of its SKU, and the shortest path under these costs gives a bound near the LP's. It prunes: an arc "
        "goes if even its best path is longer than a cutoff. It splits: the amount collected of one SKU becomes part "
        "of the state, so that no path can lack that SKU. Each round has a new cutoff. The solver stops when the "
        "bound meets a tour, or when no arc is left."
    )
    if study.drawable:
        yield _why_fewer_arcs(study)
    events, solution = native_events(study)
    rows = [
        [
            number,
            name,
            _number(data.get("bound")),
            _number(data.get("length")),
            data.get("nodes"),
            data.get("arcs"),
            _details(data),
        ]
        for number, (name, data) in enumerate(events, 1)
    ]
    yield from abridged(["Step", "Event", "Bound", "Best tour", "Nodes", "Arcs", "Details"], rows, most=30)
    if 2 < len(events) <= MOST_STEPS and any(data.get("length") is not None for _, data in events):
        yield Picture(
            search_picture(events), "The bound rises to meet the best tour, as the network is pruned and split."
        )
    if solution.status == "optimal":
        yield f"No tour is shorter than {solution.length}, which the best tour attains."
    else:
        yield f"The time limit stopped the proof, with a bound of {solution.bound}."


def _why_fewer_arcs(study: Study) -> str:
    """From the arcs of the Pyomo model to those that the search starts with."""
    model = study.model("nf").program.model
    full, lean = model.network, build_network(study.instance, study.policy, lean=True)
    words = (
        f"The model above has {len(model.x):,} arcs. The solver lets one arc stand for all the actions of a kind in a "
        f"sub-aisle, such as every top(i), since they lead to the same state. That makes {len(full.arcs.tail):,} arcs."
    )
    if len(lean.arcs.tail) == len(full.arcs.tail):
        return words
    kept = _positions(lean)
    if forced := [name for name, must in zip(kept, lean.positions.forced, strict=True) if must]:
        words += f" The order cannot be filled without the stock at {', '.join(forced)}, so every tour goes there."
    if needless := [name for name in _positions(full) if name not in kept]:
        words += f" Then the stock at {', '.join(needless)} is not needed."
    if len(lean.stages.table) < len(full.stages.table):
        words += " An aisle that holds nothing of use is left out."
    return f"{words} Without the actions that this rules out, {len(lean.arcs.tail):,} arcs are left."


def _positions(network: Network) -> list[str]:
    """Each position of the network, as (aisle, y)."""
    first = network.stages.first
    return [
        f"({network.place(stage)[0]}, {rounded(float(network.positions.y[position]))})"
        for stage in range(len(network.stages.table))
        for position in range(first[stage], first[stage + 1])
    ]


def _number(value: float | None) -> float | None:
    """A figure of the search, or None where it is not yet finite."""
    return None if value is None or not abs(value) < 1e300 else rounded(value)


def _details(data: Mapping[str, Any]) -> str:
    if "multipliers" in data:
        price = data["multipliers"]
        paid = sorted((sku for sku in price if price[sku] > 1e-9), key=lambda sku: -price[sku])
        listed = ", ".join(f"{sku_label(sku)} {price[sku]:.3g}" for sku in paid[:4])
        return f"multipliers: {listed}{', ...' * (len(paid) > 4)}" if paid else "all multipliers are 0"
    if "sku" in data:
        return f"on {sku_label(data['sku'])}"
    if _number(data.get("cutoff")) is not None:
        return f"cutoff {rounded(data['cutoff'])}"
    return _HOW_FOUND.get(data.get("by", ""), "")


def search_picture(events: Sequence[Event]) -> Drawing:
    """The bound and the best tour after each event, above the size of the network."""
    xs = [96 + 54 * number for number in range(len(events))]
    drawing = Drawing(xs[-1] + 40, _FOOT + 44)
    _draw_lengths(drawing, xs, events)
    _draw_arcs(drawing, xs, events)
    return drawing


def _draw_lengths(drawing: Drawing, xs: Sequence[int], events: Sequence[Event]) -> None:
    """A line for the best tour and one for the bound, each with its value wherever that changes."""
    # By key, the value at each x that has one.
    series = {
        key: {x: value for x, (_, data) in zip(xs, events, strict=True) if (value := _number(data.get(key)))}
        for key in ("length", "bound")
    }
    values = [value for by_x in series.values() for value in by_x.values()] or [0]
    low, span = min(values), max(values) - min(values) or 1
    for key, pen, name, lift in (("length", _TOUR, "best tour", -12), ("bound", _BOUND, "bound", 13)):
        points = [(x, _BOTTOM - (_BOTTOM - _TOP) * (value - low) / span) for x, value in series[key].items()]
        if points:
            first_x, first_y = points[0]
            drawing.line(pen, *points)
            drawing.text(Font(11, pen.colour, "end", bold=True), (first_x - 22, first_y + lift), name)
        font, previous = Font(11, pen.colour, "middle"), None
        for (x, y), value in zip(points, series[key].values(), strict=True):
            drawing.line(pen._replace(width=6), (x, y))
            if value != previous:
                drawing.text(font, (x, y + lift), f"{value:.4g}")
            previous = value
        backed(drawing, font)


def _draw_arcs(drawing: Drawing, xs: Sequence[int], events: Sequence[Event]) -> None:
    """A bar for the arcs after each event, with the event's name below it."""
    most = max(data.get("arcs") or 0 for _, data in events) or 1
    drawing.text(_AXIS, (xs[0] - 26, _FOOT - 8), "arcs")
    for x, (name, data) in zip(xs, events, strict=True):
        if (arcs := data.get("arcs")) is not None:
            top = _FOOT - _TALLEST_BAR * arcs / most
            drawing.box(_BAR, x - 14, top - 1, x + 14, _FOOT)
            drawing.text(palette.NAME, (x, top - 9), f"{arcs:,}")
        drawing.text(palette.NAME_IN_USE, (x, _FOOT + 13), name)
        if "sku" in data:
            drawing.text(palette.NAME, (x, _FOOT + 28), shortened(sku_label(data["sku"]), 8))
