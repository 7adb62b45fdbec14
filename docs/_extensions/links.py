"""Makes text that is written for the repository or for a terminal work on the site too."""

import re
from pathlib import Path

from sphinx import addnodes

ROOT = Path(__file__).resolve().parents[2]
# The Markdown files outside docs/ that a page includes.
INCLUDED = {
    ROOT / "README": "index",
    ROOT / "benchmarks/README": "development/running-benchmarks",
    ROOT / "benchmarks/measured/timing-grids": "reference/timing-grids",
}


def follow_included_files(app, doctree):
    """A link to an included file leads to the page that includes it."""
    for link in doctree.findall(addnodes.pending_xref):
        if link.get("refdomain") == "doc":
            link["reftarget"] = INCLUDED.get(app.srcdir / link["reftarget"], link["reftarget"])


def link_pages_in_docstrings(app, kind, name, thing, options, lines):
    lines[:] = [re.sub(r"docs/([\w/-]+)\.md", r":doc:`/\1`", line) for line in lines]


def keep_help_plain(app, context, lines):
    """In a command's help, a single * is no emphasis."""
    lines[:] = [re.sub(r"(?<!\*)\*(?!\*)", r"\\*", line) for line in lines]


def setup(app):
    app.connect("doctree-read", follow_included_files)
    app.connect("autodoc-process-docstring", link_pages_in_docstrings)
    app.connect("sphinx-click-process-options", keep_help_plain)
    return {"parallel_read_safe": True}
