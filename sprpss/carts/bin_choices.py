"""From the lines of a workload to the picks that the search moves, each of some units from one bin."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sprpss.basics.jit import Ints
from sprpss.carts.effort import Budget
from sprpss.carts.policy_lengths import aisles_of, sorted_places
from sprpss.carts.trial_tours import Tours
from sprpss.carts.workload import Orders, Workload
from sprpss.geometry.floor import floor_of
from sprpss.problem.instance import Stock
from sprpss.stock.ledger import Claim, Ledger, Source, total

# A share offers the search so many bins, those nearest to the depot, besides those that it has claimed already.
MOST_CHOICES = 32
# A line of up to so many units may be spread over bins unit by unit.
_MOST_SINGLE_UNITS = 8
# With up to so many orders, that is worth it wherever a bin can run out.
_FEW_ORDERS = 16


def stop_at(ledger: Ledger, row: int) -> Stock:
    """A row's place. A bin that costs something is a stop of its own, with the bin's number as its location."""
    stock, timing = ledger.rows[row], ledger.timing
    number = str(timing.bin[row]) if timing and timing.bin_cost[row] else None
    return Stock("", 0, stock.aisle, stock.position, stock.node, number)


def nearest_rows(workload: Workload, most: int, shares: Sequence[Source] = ()) -> dict[Source, list[int]]:
    """For each share, those of its rows that lie nearest to the depot."""
    ledger = workload.ledger
    held = {share: ledger.unclaimed(share) for share in set(shares) or total(workload.shares)}
    rows = list({row for some in held.values() for row in some})
    distances = floor_of(workload.layout).from_depot([ledger.rows[row] for row in rows])
    if ledger.timing:
        distances = distances + ledger.timing.bin_cost[rows] / 2
    distance = dict(zip(rows, distances.tolist(), strict=True))
    return {share: sorted(some, key=distance.__getitem__)[:most] for share, some in held.items()}


class _SharedLine(NamedTuple):
    """A line of all orders that have one number in `swapping`. Their picks may swap older units for newer ones."""

    group: int
    source: Source


class _MovablePick(NamedTuple):
    order: int
    line: _SharedLine
    row: int
    units: int


class BinChoices:
    """The picks of orders that have a claim each, and the bins and layers that those picks may move to."""

    def __init__(self, workload: Workload, claims: Sequence[Claim], swapping: Sequence[int]) -> None:
        """Orders with the same number in `swapping` take the oldest units together, and any of them may get those."""
        self._workload, self._ledger = workload, workload.ledger
        self._picks = list(self._pieces(claims, swapping))
        nearest = nearest_rows(workload, MOST_CHOICES, [self._share_of(pick) for pick in self._picks])
        # By line and share, the rows that its picks may take from.
        self._choices: dict[_SharedLine, dict[Source, dict[int, None]]] = {}
        for pick in self._picks:
            share = self._share_of(pick)
            self._choices.setdefault(pick.line, {}).setdefault(share, dict.fromkeys(nearest[share]))[pick.row] = None
        self.rows = sorted({row for shares in self._choices.values() for rows in shares.values() for row in rows})

    def _share_of(self, pick: _MovablePick) -> Source:
        return Source(self._ledger.layer_of(pick.row), pick.line.source.lot)

    def _pieces(self, claims: Sequence[Claim], swapping: Sequence[int]) -> Iterator[_MovablePick]:
        """The claims as picks. A small one is cut into single units where its line may need several bins."""
        workload = self._workload
        for order, (claim, lines) in enumerate(zip(claims, workload.orders, strict=True)):
            for row, _, line, units in self._ledger.share_out(claim, [lines]):
                held = self._ledger.unclaimed(Source(self._ledger.layer_of(row), line.lot)).values()
                is_scarce = len(workload.orders) <= _FEW_ORDERS and line.rows in workload.contested
                pick = _MovablePick(order, _SharedLine(swapping[order], line), row, units)
                if units <= _MOST_SINGLE_UNITS and (is_scarce or min(held) < lines[line]):
                    yield from [pick._replace(units=1)] * units
                else:
                    yield pick

    def tours(self, carts: int, budget: Budget) -> Tours:
        """Room for so many tours. The best division is that into single orders, each walking its claim as it stands."""
        workload, ledger, picks = self._workload, self._ledger, self._picks
        floor, bin_of = floor_of(workload.layout), {row: at for at, row in enumerate(self.rows)}
        stops = {stop_at(ledger, row): row for row in self.rows}
        places = sorted_places(workload.layout, stops)
        number = {place: at for at, place in enumerate(places)}
        distance = np.zeros((0, 0))
        if workload.policy == "optimal":
            costs = ledger.timing.bin_cost[[stops[place] for place in places]] if ledger.timing else None
            distance = floor.distances(places, budget.timer.remaining, costs, many=True)

        # Number the options line after line, so that those of each line are a range.
        option_of: dict[tuple[_SharedLine, int], int] = {}
        option_share, options_of_line, shares = [], {}, 0
        for line, by_share in self._choices.items():
            start = len(option_of)
            for rows in by_share.values():
                option_of |= {(line, row): at for at, row in enumerate(rows, len(option_of))}
                option_share += [shares] * len(rows)
                shares += 1
            options_of_line[line] = start, len(option_of)
        taken = _ints([option_of[pick.line, pick.row] for pick in picks])
        left = ledger.left[self.rows]
        np.subtract.at(left, [bin_of[pick.row] for pick in picks], [pick.units for pick in picks])

        account = _ints([pick.line.source.rows.start for pick in picks])
        by_account = account.argsort(kind="stable")
        order = _ints([pick.order for pick in picks])
        return Tours(
            distance=distance,
            offset=float(floor.offset + workload.tour_cost),
            aisles=aisles_of(workload.layout, workload.policy, places),
            place=_ints([number[stop_at(ledger, row)] for row in self.rows]),
            left=left,
            owed=np.zeros(shares, np.int64),
            option_bin=_ints([bin_of[row] for _, row in option_of]),
            option_share=_ints(option_share),
            picks_of=order.searchsorted(np.arange(len(workload.orders) + 2)),
            order=order,
            units=_ints([pick.units for pick in picks]),
            options=_ints([options_of_line[pick.line] for pick in picks]),
            rivals=np.column_stack([account[by_account].searchsorted(account, side) for side in ("left", "right")]),
            by_account=by_account,
            taken=taken,
            kept=taken.copy(),
            best_taken=taken.copy(),
            best_sequence=np.arange(len(picks)),
            picks=np.zeros((carts + 2, len(picks) + 1), np.int64),
            stops=np.zeros((carts + 2, len(picks) + 1), np.int64),
            size=np.zeros(carts + 2, np.int64),
            work=np.zeros(1, np.int64),
        )

    def best_claims(self, tours: Tours, division: Sequence[Orders]) -> list[Claim]:
        """For each cart of the best division, its claim in walking order."""
        cart_of = {order: cart for cart, orders in enumerate(division) for order in orders}
        claims = [Counter[int]() for _ in division]
        for at, chosen in zip(
            tours.best_sequence, tours.option_bin[tours.best_taken[tours.best_sequence]], strict=True
        ):
            claims[cart_of[self._picks[at].order]][self.rows[chosen]] += self._picks[at].units
        return [dict(claim) for claim in claims]


def _ints(values: Sequence[object]) -> Ints:
    return np.array(values, np.int64)
