"""From the rows of the tables to the ledger, which leaves it to them how codes sort and how lots are spelt."""

from collections.abc import Sequence

from sprpss.routing.tables.cells import keyword
from sprpss.routing.warehouse.codes import natural_key
from sprpss.stock.ledger import Held, Ledger


def ledger_of(stock: Sequence[Held], owners: Sequence[str] | None = None) -> Ledger:
    lots = {lot: keyword(lot) for lot in {batch.lot for _, batch in stock}}
    return Ledger(stock, ranks=_location_order(stock), lots=lots, owners=owners)


def _location_order(stock: Sequence[Held]) -> list[int]:
    """Each row's place in the site's own pick sequence, and else by its code, with numbers by their value.

    Rows without a code go by their node, or by aisle and position.
    """
    bins = [(batch.sequence, row.location or row.node or "", row.aisle, row.position) for row, batch in stock]
    keys = {at: (at[0], natural_key(at[1]), at[2] or 0, at[3] or 0) for at in set(bins)}
    number = {key: rank for rank, key in enumerate(sorted(set(keys.values())))}
    rank_of = {at: number[key] for at, key in keys.items()}
    return [rank_of[at] for at in bins]
