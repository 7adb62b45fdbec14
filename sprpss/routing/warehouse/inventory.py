"""The stock, indexed by SKU: what it offers to an order, and how picks draw it down.

All quantities here are whole: those of an SKU with fractions have been multiplied by its scale.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sprpss.problem.instance import Stock
from sprpss.routing.tables.cells import keyword
from sprpss.routing.warehouse.codes import natural_key

# By SKU and lot, as a keyword: the part of an order's demand that only this lot can fill.
Lots = Mapping[str, Mapping[str, int]]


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

    def turn(self) -> tuple[bool, str, float]:
        """The least goes first. Stock without a date counts as the newest."""
        return not self.date, self.date, self.priority


# Units of one batch in one bin: a part of the stock, or a pick.
Held = tuple[Stock, Batch]
# All the stock of one SKU that has the same turn, in location order. Within a layer, the choice of bins is free.
Layer = list[Held]


class Share(NamedTuple):
    """Units of an order that may come from any of some stock."""

    units: int
    held: list[Held]
    of_one_lot: bool


class Offer(NamedTuple):
    """An order's problem, in which every choice of bins keeps oldest-first and the ordered lots.

    To the solver, each share is an SKU of its own. An SKU's layers are used up from the first until one can supply the
    rest. That layer is one share. The layers before it are another, whose demand is all that they hold.

    An ordered lot gets its shares in the same way, out of its own stock. The shares of the SKU's other units include
    that stock, so their demand includes the lot's units too. Bins that meet both demands can then fill the order.
    """

    rows: list[Stock]
    demand: dict[str, int]
    # The bins of the usual practice, in the order in which it visits them.
    usual: list[Stock]
    missing: dict[str, int]
    shares: dict[str, Share]

    def taken(self, picks: Sequence[Stock]) -> list[Held]:
        """What a tour's picks take, under the real SKUs and in walking order."""
        wanted = {name: share.units for name, share in self.shares.items()}
        units_of: dict[Held, int] = {}
        step_of: dict[Held, int] = {}
        lots_first = sorted(enumerate(picks), key=lambda entry: not self.shares[entry[1].sku].of_one_lot)
        for step, pick in lots_first:
            place, rest = pick[2:], min(pick.quantity, wanted[pick.sku])
            for held in self.shares[pick.sku].held:
                if held[0][2:] == place and (units := min(rest, held[0].quantity - units_of.get(held, 0))):
                    units_of[held] = units_of.get(held, 0) + units
                    step_of.setdefault(held, step)
                    wanted[pick.sku] -= units
                    rest -= units
        in_order = sorted(step_of, key=step_of.__getitem__)
        return [(Stock(row.sku, units_of[row, batch], *row[2:]), batch) for row, batch in in_order]


class Inventory:
    """An order's cost here depends on the bins of its own SKUs alone."""

    def __init__(self, stock: Iterable[Held]) -> None:
        """Rows of one SKU, bin and batch add up."""
        by_sku: dict[str, list[Held]] = defaultdict(list)
        for held in stock:
            by_sku[held[0].sku].append(held)
        codes = {row.location or row.node or "" for held in by_sku.values() for row, _ in held}
        self._keys = {code: natural_key(code) for code in codes}
        self.layers = {sku: self._in_layers(held) for sku, held in by_sku.items()}

    def offer(self, demand: Mapping[str, int], lots: Lots) -> Offer:
        """The problem of picking as much of the demand as there is."""
        offer = Offer(rows=[], demand={}, usual=[], missing={}, shares={})
        for sku, units in demand.items():
            layers = self.layers.get(sku, [])
            none = claimed = [0] * len(layers)
            missing = units
            for lot, lot_units in lots.get(sku, {}).items():
                of_lot = [[held for held in layer if keyword(held[1].lot) == lot] for layer in layers]
                drawn = _draw(of_lot, lot_units, none)
                _add_shares(offer, demand, of_lot, drawn, none, of_one_lot=True)
                claimed = [before + now for before, now in zip(claimed, drawn, strict=True)]
                units -= lot_units
            drawn = _draw(layers, units, claimed)
            _add_shares(offer, demand, layers, drawn, claimed, of_one_lot=False)
            if missing := missing - sum(claimed) - sum(drawn):
                offer.missing[sku] = missing
        offer.usual.sort(key=self.location_order)
        return offer

    def take(self, pick: Stock, batch: Batch) -> None:
        layers, place = self.layers[pick.sku], pick[2:]
        for layer in layers:
            for at, (row, its_batch) in enumerate(layer):
                if its_batch != batch or row[2:] != place:
                    continue
                if row.quantity > pick.quantity:
                    layer[at] = Stock(pick.sku, row.quantity - pick.quantity, *place), batch
                elif len(layer) > 1:
                    del layer[at]
                else:
                    layers.remove(layer)
                return
        raise AssertionError(f"{pick} is not from this stock")

    def _in_layers(self, stock: list[Held]) -> list[Layer]:
        if len({row.location for row, _ in stock}) < len(stock):
            stock = _added_up(stock)
        stock.sort(key=lambda held: self.location_order(held[0]))
        if len({batch for _, batch in stock}) == 1:
            return [stock]
        by_turn: dict[tuple[bool, str, float], Layer] = {}
        for held in stock:
            by_turn.setdefault(held[1].turn(), []).append(held)
        return [by_turn[turn] for turn in sorted(by_turn)]

    def location_order(self, row: Stock) -> tuple[str, int, float]:
        """By code, with numbers by their value. Rows without a code go by their node, or by aisle and position."""
        return self._keys[row.location or row.node or ""], row.aisle or 0, row.position or 0


def _added_up(stock: list[Held]) -> list[Held]:
    added: dict[tuple[object, ...], Held] = {}
    for row, batch in stock:
        key = (row[2:], batch)
        if key in added:
            row = row._replace(quantity=row.quantity + added[key][0].quantity)
        added[key] = row, batch
    return list(added.values())


def _draw(layers: list[Layer], units: int, claimed: list[int]) -> list[int]:
    """How many of the units each layer gives, besides those that ordered lots have `claimed` of it."""
    drawn = [0] * len(layers)
    for at, layer in enumerate(layers):
        if not units:
            break
        drawn[at] = min(units, sum([row.quantity for row, _ in layer]) - claimed[at])
        units -= drawn[at]
    return drawn


def _add_shares(
    offer: Offer, skus: Mapping[str, int], layers: list[Layer], drawn: list[int], claimed: list[int], of_one_lot: bool
) -> None:
    """Add the last layer that is drawn on, and those before it. No stand-in gets the name of one of the `skus`."""
    used = [at for at, units in enumerate(drawn) if units]
    for group in filter(None, (used[-1:], used[:-1])):
        held = [each for at in group for each in layers[at]]
        sku = name = held[0][0].sku
        while name in offer.shares or (name != sku and name in skus):
            name += " (older)"
        offer.shares[name] = Share(sum([drawn[at] for at in group]), held, of_one_lot)
        offer.demand[name] = rest = sum([drawn[at] + claimed[at] for at in group])
        for row, _ in held:
            offer.rows.append(row if name == sku else row._replace(sku=name))
            if rest > 0:
                offer.usual.append(row)
                rest -= row.quantity
