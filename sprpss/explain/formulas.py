"""A model written out: its mathematics from the file that builds it, and its size on the instance."""

from collections.abc import Iterator
from importlib import import_module
from textwrap import dedent

from sprpss.explain.document import Heading, Listing, Part, Table
from sprpss.explain.study import Study


def model_written_out(study: Study, formulation: str) -> Iterator[Part]:
    from pyomo.core import Constraint, Var

    model = study.model(formulation).program.model
    yield Heading("The model", 3)
    yield from mathematics(formulation)
    yield "The words at the right of the rows are their names in Pyomo. For this instance, the model has:"
    parts = [("variables", part) for part in model.component_objects(Var)]
    parts += [("rows", part) for part in model.component_objects(Constraint)]
    rows = [[part.name, len(part), kind, part.doc] for kind, part in parts if len(part)]
    yield Table(["Name", "Count", "Of", "Meaning"], rows)


def mathematics(formulation: str) -> Iterator[Part]:
    """Each model's file opens with a headline, and then its mathematics in prose and in indented blocks."""
    module = import_module(f"sprpss.formulations.{formulation.replace('-', '_')}.model")
    _, *paragraphs = (module.__doc__ or "").strip().split("\n\n")
    for paragraph in paragraphs:
        if paragraph.startswith(" "):
            yield Listing(dedent(paragraph))
        else:
            yield " ".join(paragraph.replace("`", '"').split())
