"""What carts claim of the stock, as far as that needs no solver."""

from collections.abc import Sequence

from sprpss.carts.workload import Cart, Orders, Workload
from sprpss.stock.ledger import Ledger, total


def first_claims(workload: Workload, division: Sequence[Orders]) -> list[Cart]:
    """Carts with bins that fill them, however far apart those lie."""
    shares = [total(workload.shares[order] for order in cart) for cart in division]
    claims = workload.ledger.copy().claim_in_turn(shares)
    return [Cart(orders, claim) for orders, claim in zip(division, claims, strict=True)]


def ledger_after(workload: Workload, carts: Sequence[Cart]) -> Ledger:
    """The stock that these carts leave."""
    ledger = workload.ledger.copy()
    for cart in carts:
        ledger.take(cart.claim)
    return ledger


def oldest_first(workload: Workload, carts: Sequence[Cart]) -> list[Cart]:
    """The carts in a sequence in which each takes the oldest units that are left, with as few other bins as may be.

    Within its wave, a cart goes the earlier the more its units are older than those of the other carts.
    """
    older = workload.ledger.seniority([cart.claim for cart in carts], [workload.lines(cart.orders) for cart in carts])
    sequence = sorted(range(len(carts)), key=lambda at: (workload.kinds[carts[at].orders[0]], -older[at]))
    return with_oldest_units(workload, [carts[at] for at in sequence])


def with_oldest_units(workload: Workload, carts: Sequence[Cart]) -> list[Cart]:
    """Each cart in turn with the oldest units that are left. One that needs other bins for that loses its tour."""
    ledger = workload.ledger.copy()
    shares = ledger.allot([workload.lines(cart.orders)] for cart in carts)
    claims = ledger.claim_in_turn(shares, preferred=[cart.claim for cart in carts])
    return [
        cart if claim == cart.claim else Cart(cart.orders, claim) for cart, claim in zip(carts, claims, strict=True)
    ]
