"""The one ledger of stock. It alone knows dates, priorities, lots, and who has claimed which units.

A row is one batch of an SKU in one bin. The rows of an SKU are its *account*, and those of them that are equally old
are a *layer*. Within a layer the choice of bins is free, so an order gets its units in two steps:

1. `allot` turns its lines into *shares*: so many units from this layer. That follows from the rules alone.
2. A solver chooses the bins, which gives a *claim*: so many units from this row.

All quantities are whole. Those of an SKU with fractions have been multiplied by its scale.
"""

import copy
import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import repeat, zip_longest
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from sprpss.basics.errors import VerificationError
from sprpss.basics.fields import as_records
from sprpss.problem.instance import Stock, bin_of
from sprpss.stock.timing import Times, Timing

Ints = NDArray[np.int64]
_Key = TypeVar("_Key")


class Batch(NamedTuple):
    """What tells units of one SKU in one bin apart."""

    date: str = ""
    priority: float = math.inf
    lot: str = ""
    expired: bool = False
    # The cells of the columns that --keep copies.
    kept: tuple[str, ...] = ()
    # The bin's shelf level as written, and its number in the site's own pick sequence.
    level: str = ""
    sequence: float = math.inf
    # What a pick from the bin takes on top of the layout's `pick`, its level included.
    seconds: float = 0
    zone: str = ""

    def turn(self) -> tuple[bool, str, float]:
        """The least goes first. Stock without a date counts as the newest."""
        return not self.date, self.date, self.priority


class Source(NamedTuple):
    """Where some units may come from: any of these rows, or only those in a `lot`."""

    rows: range
    lot: str = ""


# Units of one batch in one bin.
Held = tuple[Stock, Batch]
# Units by their source. That is an account in the lines of an order, and a layer in its shares.
Demand = Mapping[Source, int]
# Units by row, in walking order.
Claim = dict[int, int]


class Portion(NamedTuple):
    """Units of a claim that go to one line of one order."""

    row: int
    order: int
    line: Source
    units: int


class Ledger:
    """The rows are sorted by account, then from the oldest layer on, and then in location order."""

    def __init__(
        self,
        stock: Sequence[Held],
        *,
        ranks: Ints | None = None,
        lots: Mapping[str, str] | None = None,
        owners: Sequence[str] | None = None,
        times: Times | None = None,
        scales: Mapping[str, int] | None = None,
    ) -> None:
        """`ranks` is each row's place in location order, and `lots` the name by which a line asks for each lot.

        With `owners`, each row is for one order or zone alone, which has accounts of its own. With `times`, the ledger
        has a `timing`, which needs the `scales` of the SKUs with fractions.
        """
        rows, batches = [row for row, _ in stock], [batch for _, batch in stock]
        skus = [row.sku for row in rows]
        keys: Sequence[Hashable] = skus if owners is None else list(zip(skus, owners, strict=True))
        accounts = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        account, turn = np.array([accounts[key] for key in keys], np.int64), _turns(batches)
        rank = np.arange(len(rows)) if ranks is None else ranks
        order = np.lexsort((rank, turn, account))

        self.rows: list[Stock] = [rows[at] for at in order.tolist()]
        self.batches: list[Batch] = [batches[at] for at in order.tolist()]
        # By row: its place in location order, the number of its layer, and the units that nobody has claimed.
        self.rank = rank[order]
        starts_account = np.diff(account[order], prepend=-1) != 0
        starts_layer = starts_account | (np.diff(turn[order], prepend=-1) != 0)
        self.layer = starts_layer.cumsum() - 1
        self.left = np.array([row.quantity for row in rows], np.int64)[order]
        # Account a has the rows first[a] up to first[a + 1], and a last account has none. Likewise for the layers.
        self._accounts, self._lots = accounts, lots or {}
        self._first_of_account = np.append(np.flatnonzero(starts_account), [len(rows)] * 2)
        self._first_of_layer: list[int] = [*np.flatnonzero(starts_layer).tolist(), len(rows)]
        self._add_up_repeats()
        # By row: its place in `stock`.
        self.origin, self._owners = order, owners
        self.timing: Timing | None = None
        if times:
            self.timing = Timing(
                times, scales or {}, self.rows, [(batch.level, batch.seconds) for batch in self.batches]
            )

    def _add_up_repeats(self) -> None:
        """Rows of one bin and batch add up in the first of them. The others stay empty."""
        like_the_next = (np.diff(self.layer) == 0) & (np.diff(self.rank) == 0)
        first: dict[object, int] = {}
        for row in np.union1d(np.flatnonzero(like_the_next), np.flatnonzero(like_the_next) + 1).tolist():
            earlier = first.setdefault((self.layer[row], bin_of(self.rows[row]), self.batches[row]), row)
            if earlier != row:
                self.left[earlier], self.left[row] = self.left[earlier] + self.left[row], 0

    def copy(self) -> "Ledger":
        """The same stock, whose claims from now on are its own."""
        twin = copy.copy(self)
        twin.left = self.left.copy()
        return twin

    def with_owners(self, rows: Sequence[int], owners: Sequence[str]) -> "Ledger":
        """A ledger of what is left in these rows, each for its owner. A row may come several times."""
        stock = [(self.rows[row]._replace(quantity=self.left.item(row)), self.batches[row]) for row in rows]
        times, scales = (self.timing.times, self.timing.scales) if self.timing else (None, None)
        return Ledger(stock, ranks=self.rank[list(rows)], lots=self._lots, owners=owners, times=times, scales=scales)

    def owner_of(self, row: int) -> str | None:
        return None if self._owners is None else self._owners[self.origin.item(row)]

    def account(self, sku: str, owner: str | None = None) -> range:
        """The rows of an SKU. There are none if it is not stocked."""
        number = self._accounts.get(sku if owner is None else (sku, owner), len(self._accounts))
        return range(*self._first_of_account[number : number + 2].tolist())

    def accounts(self, skus: Iterable[str], owners: Iterable[str] | None) -> tuple[Ints, Ints]:
        """The same for many lines: where the rows of each start, and where they stop."""
        keys: Iterable[Hashable] = skus if owners is None else zip(skus, owners, strict=True)
        numbers = np.fromiter(map(self._accounts.get, keys, repeat(len(self._accounts))), np.int64)
        return self._first_of_account[numbers], self._first_of_account[numbers + 1]

    def layer_of(self, row: int) -> range:
        return self._rows_of(self.layer.item(row))

    def _rows_of(self, layer: int) -> range:
        return range(self._first_of_layer[layer], self._first_of_layer[layer + 1])

    def lot_of(self, row: int) -> str:
        lot = self.batches[row].lot
        return self._lots.get(lot, lot)

    def unclaimed(self, source: Source) -> Claim:
        left = zip(source.rows, self.left[source.rows.start : source.rows.stop].tolist(), strict=True)
        return {row: units for row, units in left if units and (not source.lot or self.lot_of(row) == source.lot)}

    def can_run_out(self, account: range, units: int) -> bool:
        """Whether so many units could empty one of the bins that go first, with others to choose instead."""
        held = self.unclaimed(Source(account))
        return len(held) > 1 and any(held.get(row, units) < units for row in self.layer_of(min(held)))

    def reach(self, line: Source, shares: Demand) -> Source:
        """The rows of a line's account from the first to the last layer that these shares draw on."""
        drawn = [layer for layer in map(self.layer_of, line.rows) if Source(layer) in shares]
        return Source(range(drawn[0].start, drawn[-1].stop))

    def picks(self, claim: Claim) -> tuple[Stock, ...]:
        return self.picks_of(claim, claim.values()) if claim else ()

    def picks_of(self, rows: Iterable[int], units: Iterable[int]) -> tuple[Stock, ...]:
        """Column by column, which is the quicker way for the many picks of a long run."""
        skus, _, *places = zip(*map(self.rows.__getitem__, rows), strict=True)
        return tuple(as_records(Stock, zip(skus, units, *places, strict=True)))

    def take(self, claim: Claim) -> None:
        self.take_all(np.fromiter(claim, np.int64), np.fromiter(claim.values(), np.int64))

    def take_all(self, rows: Ints, units: Ints) -> None:
        """Raise a VerificationError unless all the units are there. A row may come several times."""
        before = self.left[rows]
        np.subtract.at(self.left, rows, units)
        if (is_wrong := (self.left[rows] < 0) | (units <= 0)).any():
            at = int(is_wrong.argmax())
            (pick,) = self.picks({rows.item(at): units.item(at)})
            raise VerificationError(f"the pick {pick.to_dict()} finds only {before[at]} units there")

    def give_back(self, claim: Claim) -> None:
        for row, units in claim.items():
            self.left[row] += units

    def allot(self, groups: Iterable[Sequence[Demand]]) -> list[dict[Source, int]]:
        """The shares of each order, where one group of orders after the other gets the oldest units.

        The units of a lot that a line names are set aside for it, so no earlier group gets them. Within a group, such
        lines go first. An order gets less than it asks for where the stock runs out.
        """
        orders: list[Demand] = []
        turns: list[tuple[int, Source]] = []
        for group in groups:
            lines = [(len(orders) + at, line) for at, order in enumerate(group) for line in order]
            turns += sorted(lines, key=lambda entry: not entry[1].lot)
            orders += group
        # From the last line back, set the newest units of each named lot aside. A line frees its own at its turn.
        free: dict[Source, int] = {}
        set_aside = {}
        for order, line in reversed(turns):
            if line.lot:
                set_aside[order, line] = self._draw(free, line, orders[order][line], newest_first=True)
        shares: list[dict[Source, int]] = [{} for _ in orders]
        for order, line in turns:
            for share, units in set_aside.get((order, line), {}).items():
                free[share] += units
                free[Source(share.rows)] += units
            shares[order] |= self._draw(free, line, orders[order][line])
        return shares

    def _draw(self, free: dict[Source, int], line: Source, units: int, newest_first: bool = False) -> Demand:
        """Take a line's units out of what is still `free` in each layer, and in each lot of a layer."""
        stocked = line.rows.start + np.flatnonzero(self.left[line.rows.start : line.rows.stop])
        layers = list(dict.fromkeys(self.layer[stocked].tolist()))
        shares = {}
        for layer in reversed(layers) if newest_first else layers:
            share, whole = Source(self._rows_of(layer), line.lot), Source(self._rows_of(layer))
            for source in {share, whole} - free.keys():
                free[source] = sum(self.unclaimed(source).values())
            if some := min(units, free[share], free[whole]):
                shares[share], units = some, units - some
                for source in {share, whole}:
                    free[source] -= some
            if not units:
                break
        return shares

    def claim(self, shares: Demand, preferred: Mapping[int, int] | None = None) -> Claim:
        """Take shares with no thought for the walk: the `preferred` units if they are there, then the fullest bins."""
        claim, wishes = Counter[int](), Counter(preferred)
        for share, units in lots_first(shares):
            rows = self.unclaimed(share)
            wished = [(row, wishes[row] - claim[row]) for row in rows if wishes[row] > claim[row]]
            for row, most in [*wished, *sorted(rows.items(), key=lambda entry: -entry[1])]:
                if some := min(units, most, self.left.item(row)):
                    self.left[row] -= some
                    claim[row], units = claim[row] + some, units - some
        return {row: claim[row] for row in [*wishes, *claim] if claim[row]}

    def keep_lots_back(self, shares: Demand, preferred: Mapping[int, int] | None = None) -> Claim:
        """Claim the shares of named lots for now, so that no other line takes them."""
        return self.claim({share: units for share, units in shares.items() if share.lot}, preferred)

    def claim_in_turn(self, shares: Sequence[Demand], preferred: Sequence[Claim] = ()) -> list[Claim]:
        """A `claim` for each of several takers, of whom none gets the named lots of a later one."""
        takers = list(zip_longest(shares, preferred))
        kept_back = [self.keep_lots_back(some, wished) for some, wished in takers]
        claims = []
        for (some, wished), lots in zip(takers, kept_back, strict=True):
            self.give_back(lots)
            claims.append(self.claim(some, wished))
        return claims

    def share_out(self, claim: Claim, orders: Sequence[Demand]) -> list[Portion]:
        """Which line gets each unit, in the claim's sequence. Named lots go first, older units to earlier orders."""
        left, oldest_first = dict(claim), sorted(claim, key=self.layer.item)
        lines = [(number, line, units) for number, order in enumerate(orders) for line, units in order.items()]
        portions = []
        for number, line, units in sorted(lines, key=lambda entry: not entry[1].lot):
            start, stop = bisect_left(oldest_first, line.rows.start), bisect_left(oldest_first, line.rows.stop)
            for row in oldest_first[start:stop]:
                if (some := min(units, left[row])) and line.lot in ("", self.lot_of(row)):
                    portions.append(Portion(row, number, line, some))
                    left[row], units = left[row] - some, units - some
        step = {row: at for at, row in enumerate(claim)}
        return sorted(portions, key=lambda portion: (step[portion.row], portion.order))

    def shares_of(self, claim: Claim, lines: Demand) -> Demand:
        """The shares that a claim for these lines stands for."""
        shares = Counter[Source]()
        for portion in self.share_out(claim, [lines]):
            shares[Source(self.layer_of(portion.row), portion.line.lot)] += portion.units
        return dict(sorted(shares.items(), key=lambda entry: (entry[0].rows.start, entry[0].lot)))

    def seniority(self, claims: Sequence[Claim], orders: Sequence[Demand]) -> list[float]:
        """For each claim, by how much its units are older than those that the others have of the same accounts."""
        layers: dict[range, list[tuple[int, int]]] = {}
        for number, (claim, lines) in enumerate(zip(claims, orders, strict=True)):
            for portion in self.share_out(claim, [lines]):
                layers.setdefault(portion.line.rows, []).append((self.layer.item(portion.row), number))
        older = [0.0] * len(claims)
        for taken in layers.values():
            ages = sorted(layer for layer, _ in taken)
            for layer, number in taken:
                newer_ones, older_ones = len(ages) - bisect_right(ages, layer), bisect_left(ages, layer)
                older[number] += (newer_ones - older_ones) / len(ages)
        return older

    def passes_over(self, portion: Portion, promised: Demand) -> bool:
        """Whether older units are left that would have suited a portion, and that no later line is `promised`."""
        account, lot = portion.line
        older = Counter[str]()
        for row, units in self.unclaimed(Source(range(account.start, self.layer_of(portion.row).start), lot)).items():
            older[self.lot_of(row)] += units
        return any(not name or units > promised.get(Source(account, name), 0) for name, units in older.items())


def lots_first(shares: Demand) -> list[tuple[Source, int]]:
    """The shares with their units. Those of a named lot go first, since the others could take its units."""
    return sorted(shares.items(), key=lambda entry: not entry[0].lot)


def total(demands: Iterable[Mapping[_Key, int]]) -> Counter[_Key]:
    """Demands or claims, added up."""
    together = Counter[_Key]()
    for demand in demands:
        together.update(demand)
    return together


def _turns(batches: Sequence[Batch]) -> Ints:
    """For each row, a number that grows with the turn of its batch."""
    turn_of = {batch: batch.turn() for batch in set(batches)}
    number = {turn: at for at, turn in enumerate(sorted(set(turn_of.values())))}
    if len(number) <= 1:
        return np.zeros(len(batches), np.int64)
    return np.array([number[turn_of[batch]] for batch in batches], np.int64)
