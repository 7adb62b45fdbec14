"""Shows each row of a model beside its Pyomo code, which is read from the source while the site is built.

A page has its rows in a plain table, which reads well in the repository. A comment before it names the source:

    <!-- beside the code of formulations/nf/model.py -->

Each name that is set as code in the table's first column gets its code below it: the function of that name, or the
assignment to `model.NAME`. Of several files, the first that has it counts. A name that none has fails the build.
"""

import ast
import re
import textwrap
from itertools import groupby
from pathlib import Path

from docutils import nodes
from sphinx.util import logging

ROOT = Path(__file__).resolve().parents[2]
COMMENT = re.compile(r"<!-- beside the code of (.+) -->")
_log = logging.getLogger(__name__)


def code_of(name, files):
    """The lines that make this part of a model, or None."""
    for file in files:
        source = file.read_text(encoding="utf-8")
        for statement in ast.walk(ast.parse(source)):
            if _makes(statement, name):
                first = min(part.lineno for part in [statement, *getattr(statement, "decorator_list", [])])
                return textwrap.dedent("\n".join(source.splitlines()[first - 1 : statement.end_lineno]))
    return None


def _makes(statement, name):
    if isinstance(statement, ast.Assign):
        return ast.unparse(statement.targets[0]) in (f"model.{name}", f"model.{name}.domain")
    return isinstance(statement, ast.FunctionDef) and statement.name == name


def add_code(app, doctree):
    for comment in list(doctree.findall(nodes.raw)):
        if named := COMMENT.match(comment.astext()):
            files = [ROOT / path for path in named[1].split(" and ")]
            for file in files:
                app.env.note_dependency(file)
            table = comment.next_node(descend=False, siblings=True)
            if isinstance(table, nodes.table):
                table.replace_self(_cards(table, files))
            else:
                _log.warning("a table of rows must follow this comment", location=comment)


def _cards(table, files):
    """A card for each run of the table's rows that have the same name, which site.css shows only once."""
    cards = []
    for _, run in groupby(table.next_node(nodes.tbody), key=lambda row: row[0].astext()):
        rows = list(run)
        card = nodes.container(classes=["model-row"])
        card += [_line(*row.children) for row in rows]
        names = [literal.astext() for literal in rows[0][0].findall(nodes.literal)]
        if code := "\n".join(_code_or_warning(name, files, table) for name in names):
            card += nodes.literal_block(code, code, language="python")
        cards.append(card)
    return cards


def _line(name, formula, scope=None):
    """The cells of a table's row, as one line."""
    line = nodes.container(classes=["statement"])
    line += [*name.children, *formula.children]
    if scope is not None and scope.astext():
        scope[0].insert(0, nodes.Text("for "))
        line += scope[0]
    return line


def _code_or_warning(name, files, table):
    code = code_of(name, files)
    if code is None:
        _log.warning("%s has no code for the row %s", " and ".join(map(str, files)), name, location=table)
    return code or ""


def setup(app):
    app.connect("doctree-read", add_code)
    return {"parallel_read_safe": True}
