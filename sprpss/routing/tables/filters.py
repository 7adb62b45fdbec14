"""The rows that the user leaves out, with --exclude and --only."""

from collections.abc import Collection, Sequence

from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.columns import Filter
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.tables.texts import by_distinct, distinct


def filtered(table: Table, filters: Sequence[Filter]) -> Table:
    """The rows that pass each of the filters."""
    left_out = {each.field: _left_out(table, each) for each in filters if each.field in table}
    return without_marked(table, left_out)


def without_marked(table: Table, marks: dict[str, list[bool]]) -> Table:
    """The rows that no field marks. `marks` has, by field, whether it marks each row."""
    for field, marked in marks.items():
        table.note(f"The column {table.header(field)} blocks {counted(sum(marked), table.row_name)}.")
    return table.only([not any(row) for row in zip(*marks.values(), strict=True)]) if marks else table


def _left_out(table: Table, rule: Filter) -> list[bool]:
    """Whether the rule leaves out each row. Of several columns with its header, each that has a match has a say."""
    columns = [table.columns[at] for at in table.fields[rule.field]]
    if rule.values is None:
        matches = [table.each(rule.field, cells.flag, part) for part in range(len(columns))]
    else:
        written = {cell: cells.plain(cell) for column in columns for cell in distinct(column)}
        meant = {value: _meant_by(value, set(written.values())) for value in rule.values}
        _warn_of_absent(table, rule, [value for value in meant if not meant[value]], written)
        wanted = set().union(*meant.values())
        matches = [by_distinct(lambda cell: written[cell] in wanted, column) for column in columns]
    matches = [column for column in matches if any(column)] or matches
    return [not all(row) if rule.keeps else any(row) for row in zip(*matches, strict=True)]


def _meant_by(value: str, present: set[str]) -> set[str]:
    """A * at the end matches any rest, unless the column holds the value with its star."""
    if (plain := cells.plain(value)) in present:
        return {plain}
    return {cell for cell in present if cell and cell.startswith(plain[:-1])} if plain.endswith("*") else set()


def _warn_of_absent(table: Table, rule: Filter, absent: list[str], written: Collection[str]) -> None:
    """A value that no row has may be misspelt. But a good day has no cancelled order, and a bad one no new one."""
    if not rule.keeps:
        harmless = all(is_ready(cell) or cell in (rule.values or ()) for cell in written)
    else:
        harmless = all(map(is_ready, absent)) and absent != rule.values
    if absent and written and not harmless:
        row = "stock" if table.role == "stock" else "order line"
        table.warn(f"no {row} has {listed(absent)} in the column {table.header(rule.field)}, only {listed(written)}")


def is_ready(status: str) -> bool:
    """Whether a status is empty, or one under which stock and orders are picked."""
    return not status.strip("- ") or vocabulary.key(status) in vocabulary.values("ready")
