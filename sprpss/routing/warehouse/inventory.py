"""From the rows of the tables to the ledger, which leaves it to them how codes sort and how lots are spelt."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sprpss.routing.tables.cells import keyword
from sprpss.routing.warehouse.codes import natural_key
from sprpss.routing.warehouse.whole_units import Scales
from sprpss.stock.ledger import Held, Ledger
from sprpss.stock.timing import Times


def ledger_of(
    stock: Sequence[Held], owners: Sequence[str] | None = None, times: Times | None = None, scales: Scales | None = None
) -> Ledger:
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
    ranks[order[1:]] = (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0).cumsum()
    return ranks
