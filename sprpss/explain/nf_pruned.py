"""The lesson on `nf-pruned`: the bound rising, and the arcs that each step deletes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sprpss.basics.program import Outcome
from sprpss.explain.document import Heading, LessonTable, Part, Picture, abridged, counted, rounded
from sprpss.explain.formulas import mathematics
from sprpss.explain.native import MOST_STEPS, search_picture
from sprpss.explain.state_space import MOST_STATES, arcs_picture
from sprpss.explain.study import Event, Study
from sprpss.network import Network, build_network
from sprpss.pictures import palette
from sprpss.pictures.drawing import Pen
from sprpss.pictures.maps import sku_label

# How things stand after a step, as `Rounds` reports it.
Report = Mapping[str, Any]

_MOST_PICTURES = 4
_BY_PRICES, _BY_PROBES, _KEPT = Pen(1, "#c4cad3", 0.8), Pen(2, palette.ORANGE, 1.2), Pen(3, palette.BLUE, 2.4)
_MEANINGS = {
    "start": "the whole network, and a simple first tour",
    "price": "the LP's duals price the actions",
    "probe": "each SKU in turn is counted exactly",
    "guess": "a new cutoff, applied to the whole network",
    "prune": "arcs beyond the cutoff go",
    "count": "an SKU's count joins the states",
    "mip": "the MIP on what is left",
}


def pruned_lesson(study: Study) -> Iterator[Part]:
    yield (
        "Most arcs of the network cannot be in a shortest tour, and the LP shows which. This formulation gives every "
        "arc a bound: a length that no tour through it undercuts. It guesses a cutoff, deletes the arcs whose bound "
        "lies above it, and gives the MIP solver only what is left. A tour within the cutoff is optimal, since every "
        "deleted tour is longer. If there is none, the cutoff is a new bound, and the next round guesses higher."
    )
    yield Heading("The model", 3)
    yield from mathematics("nf-pruned")
    network, steps, outcome = _watched(study)
    yield from _first_bounds(study, steps)
    yield from _rounds(steps)
    if study.drawable and len(set(network.node_state.tolist())) <= MOST_STATES:
        yield from _deletions(network, steps)
    if outcome.status == "optimal":
        yield f"The bound has met the best tour, so no tour is shorter than {rounded(outcome.objective or 0)}."
    else:
        yield f"The search ended without a proof, at a bound of {rounded(outcome.bound or 0)}."


def _watched(study: Study) -> tuple[Network, list[Report], Outcome]:
    """One solve. An ordinary one would hand a small network to the MIP as it is, and there would be nothing to see."""
    from sprpss.formulations.nf_pruned.rounds import Rounds, Sizes

    backend, network = study.pair("nf-pruned").backend, build_network(study.instance, study.policy)
    events: list[Event] = []
    sizes = Sizes(pruning_from=0) if study.drawable else Sizes()
    outcome = Rounds(network, backend.solve, study.settings(events), sizes).run()
    return network, [step for _, step in events], outcome


def _first_bounds(study: Study, steps: Sequence[Report]) -> Iterator[Part]:
    priced, probed = (next((step for step in steps if step["step"] == name), None) for name in ("price", "probe"))
    if priced is None or probed is None:
        return
    yield Heading("Prices and probes", 3)
    paths, offset = priced["paths"], priced["offset"]
    yield (
        "The dual value of a covering row is a price for a unit of its SKU. Let each action be cheaper by the worth of "
        "what it collects, and charge once for the whole order. No tour gets longer by that, since it collects at "
        "least the order. So the shortest path under these costs is a bound, and so is the shortest path through any "
        f"one arc for the tours that use it. Here the shortest has {rounded(priced['bounds'].overall(paths) + offset)}."
    )
    yield (
        "That path may lack units. A probe takes one SKU's price away, and admits only the paths that meet its demand. "
        "Each arc keeps the highest bound that any probe gives it, so together they may show more than each does "
        "alone. A rounded row divides an SKU's row by 2 or 3, and rounds up."
    )
    rows = []
    for number, (sku, demand) in enumerate(study.instance.order.items()):
        plain, *others = map(rounded, priced["prices"][paths.rows.sku == number].tolist())
        probe = rounded(probed["probes"][number] + offset)
        rows.append([sku_label(sku), demand, plain, ", ".join(map(str, others)), probe])
    yield from abridged(["SKU", "Demand", "Price", "Prices of rounded rows", "Bound of its probe"], rows)


def _rounds(steps: Sequence[Report]) -> Iterator[Part]:
    yield Heading("The rounds", 3)
    rows, events = [], []
    for step in steps:
        arcs, actions = (len(step["paths"].tail), len(step["paths"].action)) if step["paths"] else (0, 0)
        cutoff = rounded(step["cutoff"]) if step["round"] else None
        figures = [cutoff, rounded(step["bound"]), rounded(step["best"]), arcs, actions]
        rows.append([step["round"], step["step"], *figures, _MEANINGS[step["step"]]])
        events.append((step["step"], {"bound": step["bound"], "length": step["best"], "arcs": arcs}))
    header = ["Round", "Step", "Cutoff", "Bound", "Best tour", "Arcs", "Actions", "What happens"]
    yield from abridged(header, rows, most=30)
    yield (
        "Where all lengths are whole, a bound rises to the next length that a tour can have, and a cutoff stays one "
        "such step below the best tour. So the best tour's own arcs may go: only a shorter one is still sought."
    )
    if 2 < len(events) <= MOST_STEPS:
        yield Picture(search_picture(events), "The bound rises to meet the best tour, as the network shrinks.")


def _deletions(network: Network, steps: Sequence[Report]) -> Iterator[Part]:
    """For each step that deletes arcs: those that the prices alone rule out, those that the probes do, and the rest."""
    rows, pictures = [], []
    for step in steps:
        if step["step"] not in ("guess", "prune"):
            continue
        before = step["before"]
        pricing = next(other for other in steps if other["step"] == "price" and other["paths"] is before)
        kept = np.unique(step["paths"].arc) if step["paths"] else before.arc[:0]
        within = np.unique(before.arc[pricing["bounds"].arcs + step["offset"] <= step["cutoff"]])
        by_prices, by_probes = np.setdiff1d(before.arc, within), np.setdiff1d(within, kept)
        if not len(by_prices) and not len(by_probes):
            continue
        rows.append([step["round"], step["step"], rounded(step["cutoff"]), len(by_prices), len(by_probes), len(kept)])
        caption = (
            f"Round {step['round']}, {step['step']}, with a cutoff of {rounded(step['cutoff'])}. The prices delete "
            f"{counted(len(by_prices), 'arc')} (grey), and the probes {len(by_probes):,} more (orange). "
            f"That leaves {len(kept):,} (blue)."
        )
        pictures.append((caption, {_BY_PRICES: by_prices, _BY_PROBES: by_probes, _KEPT: kept}))
    if not rows:
        return
    yield Heading("The arcs that each step deletes", 3)
    yield LessonTable(["Round", "Step", "Cutoff", "Deleted by prices", "Deleted by probes", "Left"], rows)
    for caption, arcs in pictures[:_MOST_PICTURES]:
        yield Picture(arcs_picture(network, arcs), caption)
