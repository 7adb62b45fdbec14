"""The LP solution of `nf` as a mix of tours, and why that is fractional."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from sprpss.basics.errors import UnsupportedError
from sprpss.explain.document import Heading, Part, Picture, abridged, counted, left_out, rounded, units_words
from sprpss.explain.measures import with_axes
from sprpss.explain.study import Study
from sprpss.network import tour_of_actions
from sprpss.pictures import palette
from sprpss.pictures.drawing import Drawing, heading, stacked
from sprpss.pictures.maps import COMPACT, Map, sku_label, stock_texts

if TYPE_CHECKING:
    from sprpss.formulations.flows.names import Arc

_MOST_TOURS = 8


class WeightedTour(NamedTuple):
    """One path of a flow, and how much of the flow takes it."""

    weight: float
    arcs: Sequence["Arc"]

    @property
    def collected(self) -> Counter[str]:
        return sum((Counter(arc.action.supply) for arc in self.arcs), Counter())


def _paths_of(flow: Sequence[tuple["Arc", float]]) -> list[WeightedTour]:
    """A unit flow from node 0, given as (arc, value), as weighted paths, heaviest first."""
    arcs, left = [arc for arc, _ in flow], [value for _, value in flow]
    leaving: defaultdict[int, list[int]] = defaultdict(list)
    for e, arc in enumerate(arcs):
        leaving[arc.tail].append(e)
    shares: list[WeightedTour] = []
    while True:
        # Follow the arcs with the most flow left, and take that path's flow off them.
        path: list[int] = []
        node = 0
        while node in leaving:
            path.append(max(leaving[node], key=left.__getitem__))
            node = arcs[path[-1]].head
        weight = min(left[e] for e in path)
        if weight < 1e-6:
            return sorted(shares, key=lambda share: -round(share.weight, 6))
        for e in path:
            left[e] -= weight
        shares.append(WeightedTour(weight, [arcs[e] for e in path]))


def lp_shares(study: Study) -> list[WeightedTour]:
    """The tours that the LP solution of `nf` mixes."""
    model = study.model("nf").program.model
    support = study.relaxation("nf").support
    return _paths_of([(model.arcs[x.index()], value) for x, value in support if x.parent_component() is model.x])


def mix_lesson(study: Study) -> Iterator[Part]:
    yield Heading("The LP solution as a mix of tours", 3)
    try:
        bound = study.relaxation("nf").bound
    except UnsupportedError as error:
        yield left_out("This part", error)
        return
    if bound is None:
        yield "The time limit came before the LP was solved."
        return
    shares, order = lp_shares(study), study.instance.order
    if len(shares) == 1:
        yield f"The LP's solution is a single tour of length {rounded(bound)}, so there is no gap to close."
        return
    yield (
        f"With x between 0 and 1, the unit of flow may split. The LP's solution mixes {len(shares)} tours, and its "
        f"bound of {rounded(bound)} is the weighted mean of their lengths."
    )
    lengths = [_length(study, share) for share in shares]
    collected = [share.collected for share in shares]
    lacks = [Counter(order) - units for units in collected]
    skus = list(order) if study.drawable else []
    rows: list[list[object]] = [
        [str(number), rounded(share.weight), rounded(length), *(units[sku] for sku in skus), _lack_words(lack)]
        for number, (share, length, units, lack) in enumerate(zip(shares, lengths, collected, lacks, strict=True), 1)
    ]
    means = {
        sku: sum(share.weight * units[sku] for share, units in zip(shares, collected, strict=True)) for sku in order
    }
    rows.append(["mean", None, rounded(bound), *(rounded(means[sku]) for sku in skus), "nothing"])
    if skus:
        rows.append(["demand", None, None, *order.values(), None])
    yield from abridged(["Tour", "Weight", "Length", *(sku_label(sku) for sku in skus), "Lacks"], rows, most=20)
    if study.drawable:
        for number, share in enumerate(shares[:_MOST_TOURS]):
            yield Picture(share_picture(study, share, f"Tour {number + 1}"), f"It lacks {_lack_words(lacks[number])}.")
    yield _why_fractional(order, collected, lacks, means)


def _length(study: Study, share: WeightedTour) -> float:
    offset: float = study.model("nf").program.model.network.offset
    return offset + sum(arc.action.cost for arc in share.arcs)


def _lack_words(lack: Mapping[str, int]) -> str:
    if len(lack) > 3:
        return f"units of {len(lack)} SKUs"
    return units_words(lack) or "nothing"


def _why_fractional(
    order: Mapping[str, int],
    collected: Sequence[Counter[str]],
    lacks: Sequence[Counter[str]],
    means: Mapping[str, float],
) -> str:
    short = [(tour, sku) for tour, lack in enumerate(lacks) for sku in lack]
    if not short:
        return "Each of these tours fills the order, so all are optimal, and the LP merely mixes equals."
    tour, sku = short[0]
    rich = max(range(len(collected)), key=lambda other: collected[other][sku])
    return (
        f"It is fractional because a covering row holds only on average. Tour {tour + 1} supplies "
        f"{counted(collected[tour][sku], 'unit')} of {sku_label(sku)}, where the order asks for {order[sku]}. "
        f"Tour {rich + 1} supplies {collected[rich][sku]}, and its surplus lifts the mean to {rounded(means[sku])}. "
        "A picker walks one tour, and cannot borrow from another."
    )


def share_picture(study: Study, share: WeightedTour, name: str) -> Drawing:
    instance, network = study.instance, study.model("nf").program.model.network
    path = tour_of_actions(network, [arc.action.number for arc in share.arcs]).path
    texts = stock_texts(instance.layout, instance.candidates)
    sheet = Map(instance.layout, path, (), instance.candidates, texts=texts, size=COMPACT)
    title = f"{name}: weight {rounded(share.weight)}, length {rounded(_length(study, share))}"
    return stacked(heading(palette.TITLE, title), with_axes(instance, sheet))
