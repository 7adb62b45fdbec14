"""Which of the stock's SKUs an order line means, and so which stock rows are needed."""

import re
from collections.abc import Collection, Iterable

from sprpss.basics.fields import shown
from sprpss.routing.tables import vocabulary
from sprpss.routing.tables.advice import filter_options
from sprpss.routing.tables.cells import keyword, text
from sprpss.routing.tables.table import JOINT, Table, counted, listed
from sprpss.routing.tables.texts import distinct, in_one_case, is_plain

_ZERO_DECIMALS = re.compile(r"(?<=\d)[.,]0+(?=\||$)")


def as_stocked(orders: Table, stocked: Collection[str]) -> Table:
    """The orders, with the fact "sku" in the stock's letter case."""
    skus = orders.facts["sku"]
    strangers = [sku for sku in distinct(skus) if sku not in stocked]
    if not strangers:
        return orders
    spellings, meant = _spellings(stocked), {}
    for sku in strangers:
        meant[sku], *others = spellings.get(keyword(sku), [sku])
        if others:
            raise orders.error(f"the SKU {shown(sku)} could be {listed([meant[sku], *others])}", skus.index(sku), "sku")
    not_stocked = [sku for sku in strangers if meant[sku] not in stocked]
    _warn_of_services(orders, not_stocked)
    _warn_of_lost_zeros(orders, not_stocked, stocked)
    return orders.knowing(sku=[meant.get(sku, sku) for sku in skus])


def _warn_of_lost_zeros(orders: Table, not_stocked: list[str], stocked: Collection[str]) -> None:
    similar = {_without_zeros(sku): sku for sku in stocked}
    if near := [sku for sku in not_stocked if _without_zeros(sku) in similar]:
        orders.reading.warn(
            f"{orders.place(orders.facts['sku'].index(near[0]))}: the SKU {shown(near[0])} is not in stock, but "
            f"{shown(similar[_without_zeros(near[0])])} is; "
            f"a spreadsheet may have changed the zeros of {counted(len(near), 'SKU')}"
        )


def _warn_of_services(orders: Table, not_stocked: list[str]) -> None:
    if services := [sku for sku in not_stocked if vocabulary.has_word(sku, "service")]:
        excluding = filter_options(
            "--exclude", "orders", orders.headers[orders.fields["sku"][0]], _first_parts(services)
        )
        orders.warn(f"no stock has {listed(services)}; if nothing is to be picked for that, give {excluding}")


def _first_parts(skus: Iterable[str]) -> list[str]:
    return [sku.partition(JOINT)[0] for sku in skus]


def with_needs(stock: Table, ordered: Collection[str]) -> Table:
    """The stock, with the fact "needed". Whatever is wrong with another row is a warning at most."""
    skus = stock.facts["sku"]
    stock = stock.knowing(needed=list(map(ordered.__contains__, skus)))
    # The cells of a broken row cannot be told apart, so any of them may be its SKU.
    first_parts = set(map(keyword, _first_parts(ordered))) if stock.broken else set()
    for row in stock.broken:
        if not first_parts.isdisjoint(map(keyword, row.cells)):
            raise stock.error(row.complaint).at(row=row.number)
    if stock.broken:
        stock.warn(f"{stock.broken[0].complaint}. Left out {counted(len(stock.broken), 'row')} that no order needs")
    return stock


def check_stock_skus(stock: Table, ordered: Collection[str]) -> None:
    """An SKU that a spreadsheet has spoilt may be the very one that an order lacks. Only then is it an error."""
    if all(is_plain(stock.columns[at]) for at in stock.fields["sku"]):
        return
    lacking = not set(stock.facts["sku"]).issuperset(ordered)
    if lacking:
        stock = stock.knowing(needed=[True] * len(stock))
    stock.names("sku", optional=True)  # Reading them reports the spoilt ones.


def warn_of_spellings(table: Table, things: str, names: Collection[str]) -> None:
    """Names that are kept apart, though they are likely meant to be one."""
    joined = "".join(names)
    fold = str.lower if joined.isascii() else keyword
    if not in_one_case(names) and len(set(map(fold, names))) < len(names):
        alike = [name for group in _spellings(names).values() if len(group) > 1 for name in group]
        table.warn(f"these {things} differ only in letter case, and are kept apart: {listed(alike)}")
    if ".0" not in joined and ",0" not in joined:
        return
    shortened = {name: _ZERO_DECIMALS.sub("", name) for name in names}
    pairs = [(short, name) for name, short in shortened.items() if short != name and short in names]
    if alike := [name for pair in pairs for name in pair]:
        table.warn(f"these {things} differ only in how a number is written, and are kept apart: {listed(alike)}")


def _spellings(names: Iterable[str]) -> dict[str, list[str]]:
    """The names, grouped by what they are without their letter case."""
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(keyword(name), []).append(name)
    return spellings


def _without_zeros(sku: str) -> str:
    return _ZERO_DECIMALS.sub("", text(sku)).lstrip("0")
