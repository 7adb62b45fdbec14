"""The check that every plan passes. It knows the workload, the ledger and the geometry, and nothing of the search."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise

from sprpss.basics.errors import VerificationError
from sprpss.carts.schedule import Slot
from sprpss.carts.workload import Cart, Plan, Workload
from sprpss.geometry.verification import verify_tour
from sprpss.problem.solution import Tour
from sprpss.stock.ledger import Ledger, Portion, total


def verify_plan(workload: Workload, plan: Plan) -> None:
    """Raise a VerificationError unless the plan has each order once, on carts that hold them, with real tours.

    The carts must go wave after wave, and fill their orders from the oldest units. That no shorter plan exists is not
    checked, and that a path is its policy's was checked when it was solved.
    """
    times = Counter(order for cart in plan.carts for order in cart.orders)
    for order in sorted({*times, *range(len(workload.orders))}):
        if not 0 <= order < len(workload.orders):
            raise VerificationError(f"the wave has no order {order}")
        if times[order] != 1:
            raise VerificationError(f"order {order} is on {times[order]} carts")
    waves = [workload.waves[order] for cart in plan.carts for order in cart.orders]
    if waves != sorted(waves):
        raise VerificationError("the carts do not go wave after wave")
    _check_carts(workload, plan.carts)
    length = math.fsum(_length_of(workload, cart) for cart in plan.carts)
    if not math.isclose(length, plan.length, rel_tol=1e-9):
        raise VerificationError(f"the tours are {length:.13g} long together, not {plan.length}")
    if plan.bound is not None and plan.bound > length * (1 + 1e-9):
        raise VerificationError(f"the lower bound {plan.bound} exceeds the plan's own {length:.13g}")
    if plan.status == "optimal" and plan.bound != plan.length:
        raise VerificationError(f"the plan is called optimal, but its bound is {plan.bound}")


def verify_slots(seconds: Sequence[float], slots: Sequence[Slot], pickers: int) -> None:
    """Raise a VerificationError unless each tour has its time with one of the pickers, who walks one at a time."""
    for number, (taken, (picker, start, finish)) in enumerate(zip(seconds, slots, strict=True), 1):
        if not 1 <= picker <= pickers:
            raise VerificationError(f"tour {number} has the picker {picker}, but there are {pickers}")
        if start < 0 or not math.isclose(start + taken, finish, rel_tol=1e-11):
            raise VerificationError(f"tour {number} takes {taken} s, but has the time from {start} to {finish}")
    for earlier, later in pairwise(sorted(slots)):
        if earlier.picker == later.picker and later.start < earlier.finish:
            raise VerificationError(f"picker {later.picker} starts a tour at {later.start}, in the middle of another")


def _length_of(workload: Workload, cart: Cart) -> float:
    """With times, the cost of its walk and its bins, which the cart must state."""
    walked, timing = cart.tour.length or 0, workload.ledger.timing
    if timing is None:
        return walked
    if not math.isclose(cost := timing.cost(walked, cart.claim), cart.length, rel_tol=1e-9):
        raise VerificationError(f"the cart with order {cart.orders[0]} costs {cost}, not {cart.length}")
    return cost


def _check_carts(workload: Workload, carts: Sequence[Cart]) -> None:
    """The carts take their stock in turn. No cart, or with dates by wave no wave, may leave older units behind."""
    ledger, promised = workload.ledger.copy(), total(workload.orders)

    def turn(number: int) -> int:
        return workload.waves[carts[number - 1].orders[0]] if workload.dates_by_wave else number

    for _, together in groupby(range(1, len(carts) + 1), turn):
        portions = []
        for number in together:
            _check_orders(workload, carts[number - 1], number)
            try:
                portions += [(number, portion) for portion in _taken(workload, ledger, carts[number - 1])]
            except VerificationError as error:
                raise VerificationError(f"cart {number}: {error}") from None
            promised.subtract(workload.lines(carts[number - 1].orders))
        for number, portion in portions:
            if ledger.passes_over(portion, promised):
                (pick,) = ledger.picks({portion.row: portion.units})
                raise VerificationError(f"cart {number}: the pick {pick.to_dict()} leaves older units behind")


def _check_orders(workload: Workload, cart: Cart, number: int) -> None:
    if len({workload.kinds[order] for order in cart.orders}) > 1:
        raise VerificationError(f"cart {number} has orders that may not share a cart")
    if len({workload.ledger.batches[row].zone for row in cart.claim}) > 1:
        raise VerificationError(f"cart {number} goes to several zones")
    for figure, most in enumerate(workload.capacity):
        load = sum(workload.loads[order][figure] for order in cart.orders)
        if load > most and len(cart.orders) > 1:
            raise VerificationError(f"cart {number} carries {float(load):g}, but takes only {float(most):g}")
    if cart.tour.policy != workload.policy:
        raise VerificationError(f"cart {number} follows the policy {cart.tour.policy!r}, not {workload.policy!r}")


def _taken(workload: Workload, ledger: Ledger, cart: Cart) -> list[Portion]:
    """Check a cart's tour and picks, and take its claim from the ledger."""
    tour, lines = cart.tour, workload.lines(cart.orders)
    ledger.take(cart.claim)
    portions, filled, by_sku = ledger.share_out(cart.claim, [lines]), Counter[object](), Counter[str]()
    for portion in portions:
        filled[portion.line] += portion.units
        by_sku[ledger.rows[portion.row].sku] += portion.units
    if filled != lines or tour.picks != ledger.picks(cart.claim):
        raise VerificationError("its picks do not fill its orders")
    verify_tour(workload.layout, by_sku, Tour(tour.length or 0, tour.picks, tour.path, tour.nodes))
    return portions
