"""From the rows of a table, each with its bin, to the stock in the ledger."""

import math
from collections.abc import Iterator, Sequence
from itertools import repeat
from operator import add

import numpy as np
from numpy.typing import NDArray

from sprpss.basics.fields import as_records
from sprpss.problem.instance import Stock
from sprpss.routing.tables.cells import keyword
from sprpss.routing.tables.columns import named
from sprpss.routing.tables.table import Table
from sprpss.routing.warehouse.bins import Bin
from sprpss.routing.warehouse.codes import natural_key
from sprpss.routing.warehouse.whole_units import Scales, whole_units
from sprpss.stock.ledger import Batch, Held, Ledger
from sprpss.stock.timing import Times

_NOWHERE: Bin = (None, None, None, None)
_OF_BATCHES = ("date", "received", "priority", "lot", "level")


def ledger_of(
    stock: Sequence[Held], owners: Sequence[str] | None = None, times: Times | None = None, scales: Scales | None = None
) -> Ledger:
    """The ledger knows nothing of how codes sort and how lots are spelt, so it is told here."""
    lots = {lot: keyword(lot) for lot in {batch.lot for _, batch in stock}}
    return Ledger(stock, ranks=_location_order(stock), lots=lots, owners=owners, times=times, scales=scales)


def _location_order(stock: Sequence[Held]) -> NDArray[np.int64]:
    """Each row's place in the site's own pick sequence, and else by its code, with numbers by their value.

    Rows without a code go by their node, or by aisle and position.
    """
    codes = [row.location or row.node or "" for row, _ in stock]
    key_of = {code: natural_key(code) for code in set(codes)}
    number = {key: at for at, key in enumerate(sorted(set(key_of.values())))}
    columns = [
        [row.position or 0 for row, _ in stock],
        [row.aisle or 0 for row, _ in stock],
        [number[key_of[code]] for code in codes],
        [batch.sequence for _, batch in stock],
    ]
    keys = np.array(columns, np.float64)
    order = np.lexsort(keys)  # By the last column first.
    ranks = np.zeros(len(stock), np.int64)
    # The rank goes up wherever a row differs from the one before it, so equal rows share a rank.
    ranks[order[1:]] = (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0).cumsum()
    return ranks


def held_in(table: Table, scales: Scales) -> Iterator[Held | None]:
    """What each row holds, or None for one without a bin."""
    bins, units = table.facts["bin"], whole_units(table, scales)
    all_placed = all(bins)
    places = bins if all_placed else [place or _NOWHERE for place in bins]
    # The fields of a Stock row are (sku, units) + bin.
    stock = as_records(Stock, map(add, zip(table.facts["sku"], units, strict=True), places))
    held = zip(stock, _batches(table), strict=True)
    return held if all_placed else (place and each for place, each in zip(bins, held, strict=True))


def kept_cells(table: Table) -> list[tuple[str, ...]]:
    """For each row, its cells in the columns of --keep. A column that this table lacks is empty."""
    columns = [table.texts(named(header)) for header in table.reading.options.kept()]
    return list(zip(*columns, strict=True)) if columns else [()] * len(table)


def _batches(table: Table) -> list[Batch]:
    """For each row, all that the ledger knows of it beside its Stock row. Equal rows share one batch."""
    facts = table.facts
    has_sequence = facts["sequence"].count(math.inf) < len(table)
    has_traits = has_sequence or "seconds" in facts or "zone" in facts or table.reading.options.kept()
    if table.fields.keys().isdisjoint(_OF_BATCHES) and not has_traits:
        return [Batch()] * len(table)
    columns = {
        "date": facts.get("date", repeat("")),
        "priority": _priorities(table),
        "lot": facts["lot"],
        "expired": facts.get("expired", repeat(False)),
        "kept": kept_cells(table),
        "level": facts["level"],
        "sequence": facts["sequence"],
        "seconds": facts.get("seconds", repeat(0)),
        "zone": facts.get("zone", repeat("")),
    }
    rows = list(zip(*columns.values(), strict=False))
    batches = {row: Batch(**dict(zip(columns, row, strict=True))) for row in set(rows)}
    return list(map(batches.__getitem__, rows))


def _priorities(table: Table) -> list[float]:
    if "priority" not in table:
        return [math.inf] * len(table)
    end = "highest" if "priority" in table.reading.options.highest() else "lowest"
    table.note(f"Among stock of the same age, the {end} {table.header('priority')} goes first.")
    return table.ranks("priority")
