"""Shares of the ledger as a problem for a solver, which knows nothing of dates or lots."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from operator import attrgetter

from sprpss.basics import limits
from sprpss.problem.instance import Stock
from sprpss.stock.ledger import Claim, Demand, Ledger, Source, lots_first

# Up to so many lots of one layer are kept back in whichever bins suit the tour. Any others keep their last bins.
_MOST_LOTS = 5
# The fields of a `Stock` that follow its SKU and its quantity.
_where = attrgetter("aisle", "position", "node", "location")


class Offer:
    """What the ledger has unclaimed for some shares. Every choice of bins here keeps oldest-first and the named lots.

    To the solver, each share is an SKU of its own. A layer's share of any lot includes the rows of the named lots, so
    its demand includes their units too. Bins that meet both demands can then fill both shares.

    Where the ledger has times, a bin's number stands for its location, so that the solver tells all bins apart.
    """

    def __init__(self, ledger: Ledger, shares: Demand, promised: Demand | None = None) -> None:
        """`promised` are the shares of later carts, which have no bins yet. Those of named lots are kept back."""
        self._ledger, self._shares = ledger, shares
        # By the solver's SKU: its demand, and the units in each row of the ledger.
        self.demand: dict[str, int] = {}
        self.supply: dict[str, Claim] = {}
        # The solver's SKU for each share, and the most that may be taken of a promised lot.
        self._name: dict[Source, str] = {}
        self._spare: dict[Source, int] = {}
        in_layer = Counter[range]()
        for share, units in shares.items():
            in_layer[share.rows] += units
        for share, units in shares.items():
            rows = ledger.unclaimed(share)
            self._name[share] = self._add(share, rows, units if share.lot else in_layer[share.rows])
            if promised and not share.lot:
                self._keep_back(share, rows, in_layer[share.rows], promised)
        # The ledger's rows as the solver sees them, and with times what it costs to take from each location.
        self._rows: Sequence[Stock] | dict[int, Stock] = ledger.rows
        self.costs: dict[str | None, float] | None = None
        if timing := ledger.timing:
            self._rows = {row: ledger.rows[row]._replace(location=str(timing.bin[row])) for row in self.candidates()}
            self.costs = {stock.location: timing.bin_cost.item(row) for row, stock in self._rows.items()}
        self.stock = [
            Stock(name, min(units, limits.QUANTITY), *_where(self._rows[row]))
            for name, rows in self.supply.items()
            for row, units in rows.items()
        ]

    def _add(self, share: Source, rows: Claim, demand: int) -> str:
        """Give the solver one more SKU, with these rows as its supply. Returns its name."""
        name = self._ledger.rows[share.rows.start].sku
        while name in self.demand:
            name += f" ({len(self.demand)})"
        self.demand[name], self.supply[name] = demand, rows
        return name

    def _keep_back(self, share: Source, rows: Claim, demand: int, promised: Demand) -> None:
        """Keep a share of any lot from taking more of a promised lot than that can spare.

        A solver knows no such limit, so it gets further SKUs. For each set of the lots at risk, the bins of all other
        lots must supply what is still missing once that set has given all that it can spare.
        """
        lot_of, spare = self._ledger.lot_of, Counter[str]()
        for row, units in rows.items():
            spare[lot_of(row)] += units
        at_risk: list[str] = []
        for lot in spare:
            if lot and (units := promised.get(Source(share.rows, lot), 0)) and spare[lot] - units < demand:
                self._spare[Source(share.rows, lot)] = spare[lot] = spare[lot] - units
                if spare[lot] and len(at_risk) < _MOST_LOTS:
                    at_risk.append(lot)
                else:
                    self._withhold(rows, lot, units)
        for count in range(1, len(at_risk) + 1):
            for lots in combinations(at_risk, count):
                if (rest := demand - sum(spare[lot] for lot in lots)) > 0:
                    self._add(share, {row: units for row, units in rows.items() if lot_of(row) not in lots}, rest)

    def _withhold(self, rows: Claim, lot: str, units: int) -> None:
        """Take units of a lot out of a supply, from its last bins."""
        for row in reversed(rows):
            if self._ledger.lot_of(row) == lot:
                some = min(units, rows[row])
                rows[row], units = rows[row] - some, units - some

    def candidates(self) -> list[int]:
        return [row for rows in self.supply.values() for row in rows]

    def usual(self) -> list[Stock]:
        """The bins of the usual practice, in the order in which it visits them."""
        return [self._ledger.rows[row] for row in self.usual_rows()]

    def usual_rows(self) -> list[int]:
        visited = []
        for name, missing in self.demand.items():
            for row, units in self.supply[name].items():
                if missing > 0:
                    visited.append(row)
                    missing -= units
        return sorted(visited, key=self._ledger.rank.item)

    def has_more_than(self, earlier: "Offer") -> bool:
        """Whether a tour could use units here that an earlier offer of the same shares lacked."""
        return any(
            min(units, self.demand[name]) > earlier.supply[name].get(row, 0)
            for name, rows in self.supply.items()
            for row, units in rows.items()
        )

    def claim(self, picks: Sequence[Stock]) -> Claim:
        """What a solver's tour takes from the ledger. Of the bins picked for a share, the smallest go first."""
        ledger, spare = self._ledger, dict(self._spare)
        step_for = {(pick.sku, _where(pick)): step for step, pick in enumerate(picks)}
        step_at = {_where(pick): step for step, pick in enumerate(picks)}
        taken, step_of = Counter[int](), dict[int, int]()
        for share, missing in lots_first(self._shares):
            name, visited = self._name[share], []
            for row, supply in self.supply[name].items():
                if (place := _where(self._rows[row])) in step_at:
                    # A bin that was picked for another share helps out where a promised lot has nothing to spare.
                    own_step = step_for.get((name, place))
                    visited.append((own_step is None, supply, step_at[place] if own_step is None else own_step, row))
            for _, supply, step, row in sorted(visited):
                lot = Source(share.rows, ledger.lot_of(row))
                if (units := min(missing, supply - taken[row], spare.get(lot, missing))) > 0:
                    taken[row], missing = taken[row] + units, missing - units
                    step_of.setdefault(row, step)
                    if lot in spare:
                        spare[lot] -= units
        return {row: taken[row] for row in sorted(taken, key=step_of.__getitem__)}
