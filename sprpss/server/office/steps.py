"""The two jobs of the page: to check the exports against the layout, and to plan."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.basics.progress import progress_to
from sprpss.basics.worker import tell
from sprpss.files.text import read_text
from sprpss.pictures.page import rendered
from sprpss.routing.checking.findings import Findings, checked
from sprpss.routing.checking.page import floor_map, some_values
from sprpss.routing.checking.remedies import problem_of
from sprpss.routing.drafting.draft import Draft
from sprpss.routing.drafting.entry import drafted
from sprpss.routing.drafting.hall_of_cells import Gaps
from sprpss.routing.output.report import report_page
from sprpss.routing.output.routes import results_of
from sprpss.routing.output.writing import write_csv
from sprpss.routing.run import route
from sprpss.routing.tables.column_uses import ColumnUse
from sprpss.routing.tables.options import QuietReading, TableOptions
from sprpss.routing.warehouse import layout_syntax
from sprpss.routing.warehouse.layout_file import LayoutSource, names_a_table
from sprpss.server.jobs import within_limits, without_paths
from sprpss.server.office import columns
from sprpss.server.office.forms import CheckForm, NewMeasure, PlanForm
from sprpss.server.office.measures import Document, floor_groups, times_group
from sprpss.server.office.page import TEMPLATES
from sprpss.server.schema import parsed
from sprpss.server.setup import Setup

# The keys that do not describe the floor, and so outlast a new draft of it.
_BESIDE_THE_FLOOR = ("tables", "times")
# The values that each kind of measure takes.
_TYPES = {"number": (int, float, type(None)), "flag": (bool,), "text": (str,), "choice": (str,)}


def check(setup: Setup, body: bytes) -> dict[str, Any]:
    """The layout after the user's change, and the parts of the page that show it."""
    form = parsed(CheckForm, body)
    own = _own_layout(setup)
    text = own if form.layout is None else form.layout
    document = _document(text)
    if _change(document, form):
        text = Draft(document).as_toml()
    findings, draft, options = Findings(), None, TableOptions()
    try:
        options = columns.options_in(document)
        if form.draft or not _has_floor(document):
            draft = _new_draft(document, form)
            document, text = draft.document, draft.as_toml()
        findings = checked(_source(setup, text, document), *form.uploads())
    except InputError as error:
        findings.problems = [problem_of(str(error), is_error=True)]

    tables = {role: table for role, table in zip(("stock", "orders"), form.uploads(), strict=True) if table}
    uses = {
        role: findings.reading.uses.get(role) or columns.bare_columns(tables[role], role, options) for role in tables
    }
    return {
        "layout": text,
        "drafted": draft is not None,
        # A changed copy of the server's own layout could not name its table.
        "fixed": text == own and findings.warehouse is not None and names_a_table(document),
        "headers": {role: [use.header for use in of_table] for role, of_table in uses.items()},
        "parts": _parts(document, draft, findings, uses),
    }


def plan(setup: Setup, body: bytes) -> dict[str, Any]:
    """The totals as a part of the page, and the text of each file to download."""
    form = parsed(PlanForm, body)
    stock, orders = form.uploads()
    if orders is None:
        raise InputError("choose the file with the order lines first")
    layout = _source(setup, form.layout, _document(form.layout)) if form.layout else setup.layout
    with progress_to(lambda step, share: tell({"step": step, "share": share})):
        routes = route(layout, stock, orders, progress=True, **within_limits(setup, form.options))
    tell({"step": "writing the sheets", "share": None})
    results = results_of(routes)
    files = {"sheets.html": "".join(report_page(results, routes.tours))}
    tables = {"picks.csv": routes.picks(), "summary.csv": routes.summary(), "stock-left.csv": routes.remaining()}
    files |= {name: _csv(rows) for name, rows in tables.items() if rows}
    return {"parts": {"totals": _markup("totals", {"results": results, "filled": routes.filled})}, "files": files}


def _parts(
    document: Document, draft: Draft | None, findings: Findings, uses: dict[str, list[ColumnUse]]
) -> dict[str, str]:
    """The markup of each part of the page that a check renews, by the id of its element."""
    values = {
        "findings": findings,
        "draft": draft,
        "map": floor_map(findings.warehouse, findings.codes_by_place()) if findings.warehouse else "",
        "groups": floor_groups(document) if _has_floor(document) else [],
        "times": times_group(document),
        "uses": uses,
        "labels_of": columns.labels_of,
        "remedies_of": columns.remedies_of,
        "some_values": some_values,
    }
    return {name: _markup(name, values) for name in ("map", "measures", "columns", "problems", "times")}


def _has_floor(document: Document) -> bool:
    return not document.keys() <= {"version", *_BESIDE_THE_FLOOR}


def _own_layout(setup: Setup) -> str:
    return "" if setup.layout is None else read_text(setup.layout).text


def _document(text: str | None) -> Document:
    document = layout_syntax.parsed(text, "layout") if text and text.strip() else {}
    return {key: value for key, value in document.items() if value is not None}


def _source(setup: Setup, text: str | None, document: Document) -> LayoutSource:
    """Only the server's own layout, unchanged, is read from its file, and so may name a table."""
    return setup.layout if setup.layout is not None and text == _own_layout(setup) else without_paths(document)


def _change(document: Document, form: CheckForm) -> bool:
    """Put the user's change into the document, and return whether there was one."""
    if form.measure:
        _put_measure(document, form.measure)
    if form.column:
        columns.put_column(document, form.column.table, form.column.header, form.column.field, form.column.before)
    if form.remedy:
        columns.put_remedy(document, form.remedy)
    return bool(form.measure or form.column or form.remedy)


def _put_measure(document: Document, new: NewMeasure) -> None:
    groups = [*floor_groups(document), times_group(document)]
    measure = {name: measure for group in groups for name, measure in group.by_name().items()}.get(new.name)
    if measure is None or type(new.value) not in _TYPES[measure.kind]:
        raise InputError(f"the layout has no {shown(new.name)} that could be {shown(new.value)}")
    measure.put(new.value)


def _new_draft(document: Document, form: CheckForm) -> Draft:
    reading = QuietReading(columns.options_in(document))
    draft = drafted(*form.uploads(), None, reading, Gaps(), form.pattern.strip() or None)
    for key in _BESIDE_THE_FLOOR:
        if isinstance(document.get(key), dict):
            draft.document[key] = draft.document.get(key, {}) | document[key]
    return draft


def _markup(part: str, values: Mapping[str, Any]) -> str:
    return "".join(rendered(TEMPLATES / f"{part}.html", without_flags=columns.without_flags, **values))


def _csv(rows: Sequence[Mapping[str, Any]]) -> str:
    file = io.StringIO()
    write_csv(file, list(rows[0]), (list(row.values()) for row in rows))
    return file.getvalue()
