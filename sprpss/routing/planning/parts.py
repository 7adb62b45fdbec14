"""Orders that are cut into parts: one for each zone, and more where a part is too large for a cart.

From here on, each part is an order of its own. It keeps to its zone since each zone has its own accounts.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from sprpss.basics.errors import InputError, SolverError
from sprpss.basics.executors import Executor
from sprpss.basics.fields import shown
from sprpss.carts.workload import Amount
from sprpss.geometry.floor import floor_of
from sprpss.routing.planning.cart_loads import Loads
from sprpss.routing.planning.cart_options import CartOptions
from sprpss.routing.planning.orders import allotted, lines_of, routed_order, routed_orders
from sprpss.routing.planning.tours import RoutedOrder, Router, Walk
from sprpss.routing.tables.table import listed
from sprpss.routing.warehouse.inputs import Inputs
from sprpss.routing.warehouse.orders import Order
from sprpss.stock.ledger import Claim, Demand, Ledger
from sprpss.stock.zones import fewest_zones

MOST_PARTS = 1_000


class _Piece(NamedTuple):
    """Units of one line of an order."""

    sku: str
    lot: str
    units: int


def by_zone(ledger: Ledger) -> Ledger:
    """The same stock, with accounts for each zone."""
    owners = [_owner(ledger.owner_of(row), batch.zone) for row, batch in enumerate(ledger.batches)]
    return ledger.with_owners(range(len(ledger.rows)), owners)


def _owner(order: str | None, zone: str) -> str:
    return repr((order, zone))


class Cutter:
    """Cuts each order by the stock that is left at its turn. With `carts`, each part must fit one."""

    def __init__(self, router: Router, inputs: Inputs, carts: CartOptions | None) -> None:
        self._inputs, self._scales = inputs, inputs.legend.scales
        stocked = {
            order.name: {sku for sku in order.demand if inputs.ledger.account(sku, order.owner)}
            for order in inputs.orders
        }
        self.loads = Loads(inputs, stocked, carts) if carts else None
        # Oldest-first holds across the zones, so the cut is made in a ledger without them.
        self._whole, self.ledger = inputs.ledger.copy(), by_zone(inputs.ledger)
        # For each row of the whole ledger, the same row in that with zones.
        self._twin = self.ledger.origin.argsort()
        # By zone: how far its nearest bin is from the depot.
        self._distance: dict[str, float] = {}
        distances = floor_of(router.layout).from_depot(self.ledger.rows).tolist() if self.ledger.rows else []
        for batch, distance in zip(self.ledger.batches, distances, strict=True):
            self._distance[batch.zone] = min(distance, self._distance.get(batch.zone, math.inf))
        self._unproved: list[str] = []

    def routed(
        self, router: Router, ledger: Ledger, orders: Sequence[Order], *, draw_down: bool, partial: bool
    ) -> Iterator[list[tuple[RoutedOrder, Order]]]:
        """For each order, what `routed_orders` gives for its parts. `ledger` is a copy of the cutter's."""
        for order in orders:
            rows = [row for sku in order.demand for row in self._whole.account(sku, order.owner)]
            self._whole.left[rows] = ledger.left[self._twin[rows]]
            shares, missing = allotted(self._whole, order)
            if not order.demand:  # It gets an empty tour, as it does without parts.
                yield list(routed_orders(router, Executor(), ledger, iter([order]), {}, draw_down=False, partial=False))
            elif missing and not (partial and shares):
                yield [(self._not_picked(order, missing), order._replace(demand={}))]
            else:
                yield self._routed_parts(router, ledger, order, shares, missing)
            if not draw_down:  # Even so, the parts of one order must not take the same units.
                ledger.left[self._twin[rows]] = self._whole.left[rows]
        if self._unproved:
            self._inputs.lines.warn(f"with so many zones, fewer parts might do for {listed(self._unproved, 10)}")

    def _not_picked(self, order: Order, missing: dict[str, int]) -> RoutedOrder:
        return routed_order(order, Walk("infeasible"), (), (), missing, self._scales)

    def _routed_parts(
        self, router: Router, ledger: Ledger, order: Order, shares: Demand, missing: dict[str, int]
    ) -> list[tuple[RoutedOrder, Order]]:
        claims, proved = fewest_zones(self._whole, shares, self._distance)
        if not proved:
            self._unproved.append(order.name)
        cut = [
            (zone, some) for zone, pieces in self._pieces(order, claims).items() for some in self._split(order, pieces)
        ]
        parts = (_part(order, zone, pieces) for zone, pieces in cut)
        routed = list(routed_orders(router, Executor(), ledger, parts, self._scales, draw_down=True, partial=False))
        self._verify(order, [zone for zone, _ in cut], routed, missing)
        lacking = self._not_picked(order, missing).missing
        results = []
        for number, ((zone, _), (tour, filled)) in enumerate(zip(cut, routed, strict=True), 1):
            if number == 1 and lacking:  # The first part says what the order lacks.
                tour = tour._replace(missing=lacking, status="partial" if tour.picks else tour.status)
            in_zone = zone if self._inputs.legend.has_zones else None
            results.append((tour._replace(zone=in_zone, part=number, parts=len(cut)), filled))
        return results

    def _pieces(self, order: Order, claims: dict[str, Claim]) -> dict[str, list[_Piece]]:
        """By zone, in location order."""
        whole, units = self._whole, {zone: Counter[tuple[str, str]]() for zone in claims}
        together = {row: some for claim in claims.values() for row, some in claim.items()}
        in_location_order = dict(sorted(together.items(), key=lambda entry: whole.rank.item(entry[0])))
        for row, _, line, some in whole.share_out(in_location_order, [lines_of(whole, order)]):
            units[whole.batches[row].zone][whole.rows[row].sku, line.lot] += some
        return {zone: [_Piece(*line, some) for line, some in lines.items()] for zone, lines in units.items()}

    def _split(self, order: Order, pieces: list[_Piece]) -> list[list[_Piece]]:
        """Neighbours stay together, unless it saves a cart to pack the largest units first."""
        loads = self.loads
        if loads is None:
            return [pieces]

        def size(piece: _Piece) -> Fraction:
            of_unit = loads.of_unit(order.name, piece.sku)
            return max(Fraction(load, most) for load, most in zip(of_unit, loads.capacity, strict=True))

        in_turn = self._packed(order, pieces, loads)
        if len(in_turn) == 1:
            return in_turn
        return min(in_turn, self._packed(order, sorted(pieces, key=size, reverse=True), loads), key=len)

    def _packed(self, order: Order, pieces: list[_Piece], loads: Loads) -> list[list[_Piece]]:
        """Each unit goes into the first part that has room for it. One that is too large for any cart goes alone."""
        parts: list[list[_Piece]] = []
        room: list[list[Amount]] = []
        # The parts take their stock in turn. So a named lot goes first, or another line of its SKU might take it.
        last_with_lot: dict[str, int] = {}
        for piece in sorted(pieces, key=lambda piece: not piece.lot):
            load, scale = loads.of_unit(order.name, piece.sku), self._scales.get(piece.sku, 1)
            left, at = piece.units, last_with_lot.get(piece.sku, 0)
            while left:
                if at == len(parts):
                    parts.append([])
                    room.append(list(loads.capacity))
                units = _that_fit(left, scale, load, room[at], is_empty=not parts[at])
                if units:
                    parts[at].append(piece._replace(units=units))
                    room[at] = [free - Fraction(units, scale) * each for free, each in zip(room[at], load, strict=True)]
                    if piece.lot:
                        last_with_lot[piece.sku] = at
                left, at = left - units, at + 1
                if left and at >= MOST_PARTS:
                    raise InputError(
                        f"--split: the order {shown(order.name)} is past the limit of {MOST_PARTS:,} parts"
                    )
        return parts

    def _verify(
        self, order: Order, zones: list[str], routed: list[tuple[RoutedOrder, Order]], missing: dict[str, int]
    ) -> None:
        """Each part must keep to its zone, and together they must take what the order gets."""
        got = Counter(missing)
        for zone, (tour, filled) in zip(zones, routed, strict=True):
            if tour.status == "unknown":
                raise SolverError(f"order {shown(order.name)}: a part has no tour at the time limit; give it more time")
            if any(batch.zone != zone for batch in tour.batches):
                raise SolverError(f"order {shown(order.name)}: a part fails verification: it leaves its zone")
            got.update(filled.demand)
        if got != Counter(order.demand):
            raise SolverError(f"order {shown(order.name)}: its parts fail verification: they do not fill it")


def _that_fit(units: int, scale: int, load: Sequence[Amount], room: Sequence[Amount], is_empty: bool) -> int:
    """How many of these scaled units go into a part. A fraction is cut off only where a whole unit fits no cart."""
    if min(room) < 0:
        return 0
    fitting = min([units, *(int(free * scale // each) for free, each in zip(room, load, strict=True) if each)])
    whole = fitting if fitting == units else fitting - fitting % scale
    if whole or not is_empty:
        return whole
    return max(fitting, 1)  # An empty part takes something, or the order would never be packed.


def _part(order: Order, zone: str, pieces: Sequence[_Piece]) -> Order:
    demand, lots = Counter[str](), dict[str, dict[str, int]]()
    for sku, lot, units in pieces:
        demand[sku] += units
        if lot:
            lots.setdefault(sku, {})[lot] = units
    return order._replace(demand=dict(demand), lots=lots, owner=_owner(order.owner, zone))
