"""Stock that is plainly not to be picked. Each value of a column is judged by itself; `doubts` gets the unclear."""

from sprpss.routing.tables import cells, vocabulary
from sprpss.routing.tables.filters import is_ready, without_marked
from sprpss.routing.tables.table import Table
from sprpss.routing.tables.texts import by_distinct, distinct


def without_blocked(stock: Table) -> Table:
    """Leave out what is marked as damaged, blocked or not pickable. `--column blocked=` turns this off."""
    if stock.ignores("blocked"):
        return stock
    marks = {}
    if "blocked" in stock:
        at = stock.fields["blocked"][0]
        if at in stock.columns_of("exclude", "only") or ("blocked" not in stock.chosen and _counts_units(stock, at)):
            stock = stock.with_field("blocked", None)
        else:
            marks["blocked"] = stock.each("blocked", _is_blocked)
    # Whoever asks for damaged stock with --only gets it.
    for at in sorted(set(stock.without_meaning()) - stock.columns_of("only")):
        if blocking := _blocking_flags(stock, at) | _blocking_words(stock, at):
            stock = stock.with_field(f"status {at}", at)
            marks[f"status {at}"] = by_distinct(blocking.__contains__, stock.columns[at])
    return without_marked(stock, marks)


def _is_blocked(cell: str) -> bool:
    try:
        return vocabulary.key(cell) in vocabulary.values("barred") or cells.flag(cell)
    except ValueError as error:
        raise ValueError(f"{error}, or ignore the column with --column blocked=") from None


def blocking_answer(header: str) -> bool | None:
    """The answer that blocks stock: yes under Damaged, no under Pickable, and none under most headers."""
    name = vocabulary.key(header).removeprefix("is")
    if name in vocabulary.headers("blocked", "barred"):
        return True
    return False if name in vocabulary.headers("pickable") else None


def _blocking_flags(stock: Table, at: int) -> set[str]:
    """The cells that block their rows, in a column of yes and no."""
    blocking = blocking_answer(stock.headers[at])
    if blocking is None or _counts_units(stock, at):
        return set()
    answers = {cell: cells.yes_or_no(cell) for cell in distinct(stock.columns[at])}
    written = {cell: answer for cell, answer in answers.items() if cell.strip()}
    # Where only the yes is written, a blank is the no.
    answers = answers if set(written.values()) == {True} else written
    return {cell for cell, answer in answers.items() if answer is blocking}


def _counts_units(stock: Table, at: int) -> bool:
    """Whether a column such as Damaged holds a number of units, and not a yes or a no.

    0 and 1 could be either. A table that divides its units by their state has more such columns, with other numbers.
    """
    if not all(cells.is_number(cell) or cells.is_nothing(cell) for cell in distinct(stock.columns[at])):
        return False
    states = [other for other, header in enumerate(stock.headers) if vocabulary.mentions(header, "free", "reserved")]
    values = (cell for other in (at, *states) for cell in distinct(stock.columns[other]))
    return any(cells.is_number(cell) and cells.yes_or_no(cell) is None for cell in values)


def _blocking_words(stock: Table, at: int) -> set[str]:
    """Words such as Damaged, if they say how the stock is now. Lost may be a title, and Hold a kind of product.

    The header may say so, or a word such as Available in the same column, or an SKU that has other words too.
    """
    header, column = stock.headers[at], stock.columns[at]
    is_about_else = vocabulary.mentions(header, "harmless", "money") and not vocabulary.mentions(header, "status")
    if is_about_else or vocabulary.mentions(header, "past"):
        return set()
    candidates = vocabulary.with_word(distinct(column), "barred")
    words = {cell for cell in candidates if vocabulary.key(cell) in vocabulary.values("barred")}
    if not words or vocabulary.mentions(header, "status", "place", "remark"):
        return words
    rows = set(zip(stock.facts["sku"], column, strict=True))
    marked_skus = {sku for sku, cell in rows if cell in words}
    is_status = any(
        (cell.strip() and is_ready(cell)) or (sku in marked_skus and cell not in words) for sku, cell in rows
    )
    return words if is_status else set()
