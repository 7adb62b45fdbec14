"""Takes an instance through the formulations, by watching the real solvers.

Start with `explanation` below. A lesson asks a `Study` (study.py) for runs of the solvers, and yields the parts of a
document (document.py). Each formulation's lesson is in the file of its name. The other files are sections of lessons,
or their pictures. transitions.py needs no instance, and typesetting.py serves the docs' site too.
"""

from collections.abc import Iterator, Sequence

from sprpss.basics.errors import UnsupportedError
from sprpss.explain.comparison import comparison
from sprpss.explain.document import Heading, Part, Picture, abridged, counted, left_out
from sprpss.explain.gs import gs_lesson
from sprpss.explain.gtsp import gtsp_lesson
from sprpss.explain.measures import lesson_map, measures_words
from sprpss.explain.nf import nf_lesson
from sprpss.explain.nf_factored import factored_lesson
from sprpss.explain.nf_pruned import pruned_lesson
from sprpss.explain.study import MOST_AISLES, MOST_BLOCKS, MOST_PLACES, MOST_SKUS, Study
from sprpss.formulations import FORMULATIONS
from sprpss.problem.layout import AisleLayout
from sprpss.solving.pairing import MODEL_FORMS, choose

_LESSONS = {
    "nf": nf_lesson,
    "nf-factored": factored_lesson,
    "nf-pruned": pruned_lesson,
    "gtsp": gtsp_lesson,
    "gs": gs_lesson,
}


def explanation(study: Study, formulations: Sequence[str] = ()) -> Iterator[Part]:
    """The instance, a lesson on each formulation or on the usual one, and the comparison.

    A request that cannot be met is refused at once; the solvers run as the parts are asked for.
    """
    wanted: list[str | None] = [*formulations] or [None if study.on_grid else "gtsp"]
    names = [choose(study.instance, study.solver, name, study.policy, MODEL_FORMS).formulation.name for name in wanted]
    for name in names:
        if refusal := study.refusal(name):
            raise UnsupportedError(f"the formulation {name} cannot be explained: {refusal}; use --formulation gtsp")
    return _parts(study, list(dict.fromkeys(names)))


def _parts(study: Study, formulations: Sequence[str]) -> Iterator[Part]:
    yield from _instance(study)
    if (plain := study.unsolved) is not None:
        if plain.shortages:
            reach = " that a walkway leads to" * bool(plain.unreachable)
            yield f"The stock{reach} cannot fill the order, so no model has a solution."
            yield from abridged(["SKU", "Missing"], list(plain.shortages.items()))
        else:
            yield "The order is empty. The tour stays at the depot, has length 0, and needs no model."
        return
    if not study.drawable:
        yield (
            "This instance is too large to draw step by step, so only the numbers follow. The limits are "
            f"{MOST_PLACES} positions, {MOST_SKUS} SKUs, {MOST_AISLES} aisles and {MOST_BLOCKS} blocks."
        )
    for name in formulations:
        yield Heading(f"{name}: {FORMULATIONS[name].summary}")
        try:
            yield from _LESSONS[name](study)
        except UnsupportedError as error:
            yield left_out("The rest of this lesson", error)
    yield from comparison(study)


def _instance(study: Study) -> Iterator[Part]:
    instance, layout = study.instance, study.instance.layout
    yield Heading("The instance")
    if isinstance(layout, AisleLayout):
        floor = f"{counted(len(layout.aisles), 'aisle')}, numbered from 0, in {counted(layout.blocks, 'block')}"
    else:
        floor = f"{counted(len(layout.nodes), 'node')} and {counted(len(layout.edges), 'walkway')}"
    yield (
        f"The floor has {floor}. The order asks for {counted(len(instance.order), 'SKU')}, with stock at "
        f"{counted(study.places, 'position')}."
        + f" The tour is open, and has {counted(len(layout.ends), 'possible end')}." * bool(layout.ends)
        + f" It must follow the policy {study.policy}." * (study.policy != "optimal")
    )
    if study.drawable and instance.order:
        if isinstance(layout, AisleLayout):
            yield measures_words(layout)
        held: dict[str, list[str]] = {sku: [] for sku in instance.order}
        for row in instance.candidates:
            held[row.sku].append(f"{row.quantity} at {row.node or f'({row.aisle}, {row.position})'}")
        where = "Stock, at (aisle, position)" if isinstance(layout, AisleLayout) else "Stock"
        yield from abridged(
            ["SKU", "Demand", where], [[sku, units, ", ".join(held[sku])] for sku, units in instance.order.items()]
        )
        yield Picture(lesson_map(instance, None), "")
