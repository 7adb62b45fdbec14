"""A formulation's page typesets the rows that its model.py states, and the site shows each beside its code."""

import re
import runpy
from importlib import import_module

import pytest

from sprpss.explain.typesetting import latex, rows_in
from tests.docs.test_pages import ROOT

ROWS_TABLE = re.compile(r"^<!-- beside the code of .* -->\n\n\| Name \| Row \|.*\n.*\n((?:\|.*\n)+)", re.MULTILINE)


@pytest.mark.parametrize(
    "module", ["nf.model", "nf_factored.model", "nf_pruned.model", "gs.model", "gtsp.model", "set_partitioning"]
)
def test_the_page_has_the_rows_of_the_source(module):
    name = module.removesuffix(".model").replace("_", "-")
    page = (ROOT / f"docs/course/{name}.md").read_text(encoding="utf-8")
    paragraphs = import_module(f"sprpss.formulations.{module}").__doc__.split("\n\n")
    (block,) = [paragraph for paragraph in paragraphs if paragraph.lstrip().startswith("minimise")]
    stated = [(row.name, latex(row.formula)) for row in rows_in(block)]
    # A long formula is written in several pieces, so that it can wrap.
    tables = "".join(ROWS_TABLE.findall(page)).replace("`", "").replace("$ ${}", " ")
    assert re.findall(r"^\| ([^|]+) \| \$([^$]+)\$", tables, re.MULTILINE) == stated


def test_the_code_of_a_row_is_found_by_its_name(tmp_path):
    pytest.importorskip("sphinx")
    code_of = runpy.run_path(str(ROOT / "docs/_extensions/rows.py"))["code_of"]
    own, shared = tmp_path / "own.py", tmp_path / "shared.py"
    own.write_text("model.x.domain = Reals\n")
    shared.write_text(
        "def f():\n    model.x = Var()\n    @model.Constraint()\n    def flow(model):\n        return 1\n"
    )
    assert code_of("flow", [own, shared]) == "@model.Constraint()\ndef flow(model):\n    return 1"
    assert code_of("x", [own, shared]) == "model.x.domain = Reals"
    assert code_of("x", [shared]) == "model.x = Var()"
    assert code_of("cover", [own, shared]) is None
