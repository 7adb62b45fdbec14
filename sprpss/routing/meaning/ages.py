"""The dates by which the oldest stock goes first, and stock that has expired."""

from datetime import date
from itertools import compress

from sprpss.basics.errors import InputError
from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.dates import dates
from sprpss.routing.tables.headers import bare_key
from sprpss.routing.tables.table import Table, counted, listed


def with_ages(stock: Table) -> Table:
    """The stock that has not expired before --as-of, with the facts "date" and "expired". Dates are in ISO form."""
    first_day = stock.reading.options.first_day()
    days = _dates_of_age(stock)
    stock, expiries = _with_expiries(stock, days)
    limit = first_day or date.today().isoformat()
    expired = ["" < expiry < limit for expiry in expiries] if any(expiries) else [False] * len(stock)
    stock = stock.knowing(date=days, expired=expired)
    if any(days):
        stock.note(f"The oldest stock goes first, by the column {stock.header('date')}.")
    stock = _with_receipts(stock)
    if first_day and "expiry" in stock:
        if any(expired):
            stock.note(f"Left out {counted(sum(expired), 'stock row')} with an expiry before {first_day}.")
        stock = stock.only([not gone for gone in expired])
    elif first_day:
        stock.warn("--as-of leaves nothing out, since no column is the expiry; name it with --column date=HEADER")
    if stock.reading.options.dates_by_day:
        stock = stock.knowing(date=[day[:10] for day in stock.facts["date"]])
    _warn_of_undated(stock)
    return stock


def _dates_of_age(stock: Table) -> list[str]:
    """A bad date stops the run if the user relies on the dates, or if the header leaves no doubt that they are some."""
    if "date" not in stock:
        return [""] * len(stock)
    relied_on = "date" in stock.chosen or stock.reading.options.as_of
    if relied_on or bare_key(stock.title("date")) in vocabulary.headers("date"):
        return dates(stock, "date")
    return _dates_or_warning(stock, "date")


def _with_expiries(stock: Table, days: list[str]) -> tuple[Table, list[str]]:
    """The stock with the field "expiry" if it has one, and each row's expiry.

    That is the field "date", whose values are the `days`, unless the user named a date of another kind.
    """
    usual = vocabulary.headers("date", "other_date")
    if "date" not in stock:
        return stock, [""] * len(stock)
    header = stock.title("date")
    expiry_columns = [at for at in range(len(stock.headers)) if bare_key(stock.headers[at]) in usual]
    header_says_expiry = bare_key(header) in usual or vocabulary.mentions(header, "expiry")
    if expiry_columns and not header_says_expiry:
        stock = stock.with_field("expiry", expiry_columns[0])
        return stock, _dates_or_warning(stock, "expiry")
    # Stock is not received in the future.
    acts_as_expiry = stock.reading.options.as_of or max(days, default="")[:10] > date.today().isoformat()
    if header_says_expiry or (acts_as_expiry and bare_key(header) not in vocabulary.headers("received")):
        return stock.with_field("expiry", stock.fields["date"][0]), days
    return stock, [""] * len(stock)


def _with_receipts(stock: Table) -> Table:
    """An SKU of which no row has an expiry goes by its receipt dates."""
    if "received" not in stock:
        return stock
    skus, days = stock.facts["sku"], stock.facts["date"]
    dated = set(compress(skus, days))
    needed = [is_needed and sku not in dated for sku, is_needed in zip(skus, stock.facts["needed"], strict=True)]
    if not any(needed):
        return stock
    read = _dates_or_warning if "date" in stock and "received" not in stock.chosen else dates
    receipts = read(stock.knowing(needed=needed), "received")
    if any(compress(receipts, needed)):
        which = "Where an SKU has no expiry, its" if dated else "The"
        stock.note(f"{which} oldest stock goes first, by the column {stock.header('received')}.")
    return stock.knowing(date=[new if use else day for day, new, use in zip(days, receipts, needed, strict=True)])


def _dates_or_warning(stock: Table, field: str) -> list[str]:
    """For a column that a run can do without."""
    try:
        return dates(stock, field)
    except InputError as error:
        stock.reading.warn(f"{error}. The column is not used")
        return [""] * len(stock)


def _warn_of_undated(stock: Table) -> None:
    skus, days = stock.facts["sku"], stock.facts["date"]
    dated = set(compress(skus, days))
    if not dated:
        return
    if mixed := [sku for row, sku in enumerate(skus) if not days[row] and sku in dated and stock.is_needed(row)]:
        stock.warn(f"some stock of these SKUs has no date, and goes last: {listed(mixed)}")
