"""Rows that are left out: by --exclude and --only, and stock that is plainly not to be picked."""

from collections.abc import Sequence

from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.columns import Filter
from sprpss.routing.tables.headers import USUAL
from sprpss.routing.tables.table import Table, counted, listed
from sprpss.routing.tables.texts import distinct

# Starts the field of a column in which some words blocked stock. Its other words are still to be judged.
STATUS = "status "


def row_name(table: Table) -> str:
    return "stock row" if table.role == "stock" else "order line"


def by_rules(table: Table, rules: Sequence[Filter]) -> Table:
    """The rows that pass each of the user's rules."""
    verdicts = []
    for rule in rules:
        if rule.field in table:
            matches = table.each(rule.field, cells.flag) if rule.values is None else _matches(table, rule)
            verdicts.append([match != rule.keeps for match in matches])
            _note_blocked(table, rule.field, verdicts[-1])
    return _without(table, verdicts)


def without_barred(table: Table, rules: Sequence[Filter]) -> Table:
    """Leave out the stock that is marked as damaged, blocked or not pickable. `--column blocked=` turns this off."""
    if "blocked" in table.chosen and "blocked" not in table:
        return table
    ruled = {table.fields[rule.field][0]: rule for rule in rules if rule.field in table}
    verdicts = []
    if "blocked" in table:
        at = table.fields["blocked"][0]
        if at in ruled or ("blocked" not in table.chosen and _counts_units(table, at)):
            table = table.with_field("blocked", None)
        else:
            verdicts.append(table.each("blocked", _is_blocked))
            _note_blocked(table, "blocked", verdicts[-1])
    with_meaning = {at for field in table.fields.keys() & USUAL.keys() for at in table.fields[field]}
    for at in range(len(table.headers)):
        # Whoever asks for damaged stock with --only gets it.
        if at in with_meaning or (at in ruled and ruled[at].keeps):
            continue
        by_flag = None if at in ruled else _barred_by_flag(table, at)
        barred = by_flag or _barred_by_word(table, at)
        if barred:
            field = f"flag {at}" if by_flag else f"{STATUS}{at}"
            table = table.with_field(field, at)
            verdicts.append(barred)
            _note_blocked(table, field, barred)
    return _without(table, verdicts)


def _without(table: Table, verdicts: list[list[bool]]) -> Table:
    return table.only([not any(flags) for flags in zip(*verdicts, strict=True)]) if verdicts else table


def _note_blocked(table: Table, field: str, blocked: list[bool]) -> None:
    table.note(f"The column {table.header(field)} blocks {counted(sum(blocked), row_name(table))}.")


def plain(cell: str) -> str:
    """The form in which a cell is compared with an option's value, or with a cell of the other table."""
    return cells.keyword(cell).removesuffix(".0").rstrip(".")


def _matches(table: Table, rule: Filter) -> list[bool]:
    values = rule.values or []
    words, present = {plain(value) for value in values}, set(table.each(rule.field, plain))
    absent = [value for value in values if plain(value) not in present]
    # A daily --exclude of "cancelled" finds nothing on a good day.
    all_ready = all(not word or vocabulary.key(word) in vocabulary.values("ready") for word in present - words)
    if absent and (rule.keeps or not all_ready):
        table.warn(
            f"no {'stock' if table.role == 'stock' else 'order line'} has {listed(absent)} in the column "
            f"{table.header(rule.field)}, only {listed(table.texts(rule.field))}"
        )
    return table.each(rule.field, lambda cell: plain(cell) in words)


def _is_blocked(cell: str) -> bool:
    try:
        return vocabulary.key(cell) in vocabulary.values("barred") or cells.flag(cell)
    except ValueError as error:
        raise ValueError(f"{error}, or ignore the column with --column blocked=") from None


def _counts_units(table: Table, at: int) -> bool:
    """Whether a column such as Damaged holds a number of units, and not a yes or a no."""
    written = [cell for cell in distinct(table.columns[at]) if cell.strip()]
    if not written or not all(map(cells.is_number, written)):
        return False
    if any(cells.yes_or_no(cell) is None for cell in written):
        return True
    # 0 and 1 could be either. A table that divides its units by their state has more such columns.
    states = (
        column
        for header, column in zip(table.headers, table.columns, strict=True)
        if vocabulary.mentions(header, "free", "reserved")
    )
    return any(
        cells.is_number(cell) and cells.yes_or_no(cell) is None for column in states for cell in distinct(column)
    )


def _barred_by_flag(table: Table, at: int) -> list[bool] | None:
    name = vocabulary.key(table.headers[at]).removeprefix("is")
    yes_bars = name in vocabulary.headers("blocked", "barred")
    if not yes_bars and name not in vocabulary.headers("pickable"):
        return None
    answers = {cell: cells.yes_or_no(cell) for cell in distinct(table.columns[at]) if cell.strip()}
    if not answers or None in answers.values() or _counts_units(table, at):
        return None
    if yes_bars:
        return [answers.get(cell) is True for cell in table.columns[at]]
    # Where only the yes is written, a blank is the no.
    blank = False in answers.values()
    return [not answers.get(cell, blank) for cell in table.columns[at]]


def _barred_by_word(table: Table, at: int) -> list[bool] | None:
    header, column = table.headers[at], table.columns[at]
    if vocabulary.mentions(header, "harmless", "money") and not vocabulary.mentions(header, "status"):
        return None
    candidates = vocabulary.with_word(distinct(column), "barred")
    barred = {cell for cell in candidates if vocabulary.key(cell) in vocabulary.values("barred")}
    if not barred or not _tells_the_state(table, at, barred):
        return None
    return [cell in barred for cell in column]


def _tells_the_state(table: Table, at: int, barred: set[str]) -> bool:
    """Whether the `barred` words of a column say how the stock is now. Lost may be a title, and Hold a kind of product.

    The header may say so, or a word such as Available in the same column, or an SKU that has other words too.
    """
    header, column = table.headers[at], table.columns[at]
    if vocabulary.mentions(header, "past"):
        return False
    if vocabulary.mentions(header, "status", "place", "remark"):
        return True
    if any(vocabulary.key(cell) in vocabulary.values("ready") for cell in distinct(column)):
        return True
    rows = set(zip(table.facts["sku"], column, strict=True))
    marked_skus = {sku for sku, cell in rows if cell in barred}
    return any(sku in marked_skus and cell not in barred for sku, cell in rows)
