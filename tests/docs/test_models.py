"""A formulation's page typesets the rows that its model.py states."""

import re
from importlib import import_module

import pytest

from sprpss.explain.typesetting import latex, rows_in
from tests.docs.test_pages import ROOT


@pytest.mark.parametrize(
    "module", ["nf.model", "nf_factored.model", "nf_pruned.model", "gs.model", "gtsp.model", "set_partitioning"]
)
def test_the_page_has_the_rows_of_the_source(module):
    name = module.removesuffix(".model").replace("_", "-")
    page = (ROOT / f"docs/course/{name}.md").read_text(encoding="utf-8")
    paragraphs = import_module(f"sprpss.formulations.{module}").__doc__.split("\n\n")
    (block,) = [paragraph for paragraph in paragraphs if paragraph.lstrip().startswith("minimise")]
    stated = [(row.name, latex(row.formula)) for row in rows_in(block)]
    assert (
        re.findall(r"^\| `([^`]+)` \| \$([^$]+)\$", page.partition("| Name | Row |")[2].split("\n\n")[0], re.M)
        == stated
    )
