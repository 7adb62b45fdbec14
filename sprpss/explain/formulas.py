"""A model written out: its mathematics from the file that builds it, and its size on the instance."""

import inspect
from collections.abc import Iterator
from importlib import import_module
from textwrap import dedent

from sprpss.explain.document import Code, Heading, LessonTable, Notation, Part, Preformatted, WrittenRows
from sprpss.explain.study import Study
from sprpss.explain.typesetting import rows_in


def model_written_out(study: Study, formulation: str) -> Iterator[Part]:
    from pyomo.core import Constraint, Var

    model = study.model(formulation).program.model
    yield Heading("The model", 3)
    yield from mathematics(formulation)
    yield "The words at the right of the rows are their names in Pyomo. For this instance, the model has:"
    parts = [("variables", part) for part in model.component_objects(Var)]
    parts += [("rows", part) for part in model.component_objects(Constraint)]
    rows = [[part.name, len(part), kind, part.doc] for kind, part in parts if len(part)]
    yield LessonTable(["Name", "Count", "Of", "Meaning"], rows)


def mathematics(formulation: str) -> Iterator[Part]:
    """Each model's file opens with a headline, and then its mathematics in prose and in indented blocks."""
    folder = formulation.replace("-", "_")
    module = import_module(f"sprpss.formulations.{folder}.model")
    _, *paragraphs = (module.__doc__ or "").strip().split("\n\n")
    for paragraph in paragraphs:
        if paragraph.lstrip().startswith("minimise"):
            yield WrittenRows(rows_in(paragraph))
        elif paragraph.startswith(" "):
            yield Preformatted(dedent(paragraph))
        else:
            yield Notation(" ".join(paragraph.replace("`", '"').split()))
    _, _, after_docstring = inspect.getsource(module).split('"""', 2)
    yield Code(f"The same in Pyomo: formulations/{folder}/model.py", after_docstring.strip())
