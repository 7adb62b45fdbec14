"""The check of a plan refuses each kind of fault."""

from dataclasses import replace

import pytest

from sprpss import Solution, VerificationError
from sprpss.carts.verification import verify_plan
from sprpss.carts.workload import Cart, Plan, Workload
from sprpss.problem.instance import Stock
from sprpss.problem.layout import AisleLayout, Terminal
from sprpss.stock.ledger import Batch, Ledger

NEAR, FAR = Stock("a", 2, 0, 1), Stock("a", 2, 0, 5)
WAVE = Workload.of_one_wave(AisleLayout((0,), (0, 10), Terminal(0)), [NEAR, FAR], [{"a": 1}] * 3, (2,), [(1,)] * 3)


def cart(orders, row, **changes):
    picks, path = (row._replace(quantity=len(orders)),), ((0, 0), (0, row.position), (0, 0))
    tour = replace(Solution("optimal", 2 * row.position, picks=picks, path=path), **changes)
    return Cart(orders, {[NEAR, FAR].index(row): len(orders)}, tour.length, tour)


RIGHT = Plan("feasible", 12, 4, (cart((0, 1), NEAR), cart((2,), FAR)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"carts": RIGHT.carts[:1]}, "order 2 is on 0 carts"),
        ({"carts": (cart((0, 1), NEAR), cart((1, 2), FAR))}, "order 1 is on 2 carts"),
        ({"carts": (cart((0, 1), NEAR), cart((2, 3), FAR))}, "the wave has no order 3"),
        ({"carts": (cart((0, 1, 2), NEAR),)}, "cart 1 carries 3, but takes only 2"),
        ({"carts": (cart((0, 1), NEAR), cart((2,), NEAR))}, "cart 2: the pick .* finds only 0 units"),
        ({"carts": (cart((0, 1), NEAR), cart((2,), FAR, length=9))}, "cart 2: the tour is 10 long, not 9"),
        ({"carts": (cart((0, 1), NEAR), cart((2,), FAR, policy="return"))}, "cart 2 follows the policy 'return'"),
        ({"carts": (cart((0, 1), NEAR), cart((2,), FAR)._replace(claim={1: 2}))}, "cart 2: its picks do not fill"),
        ({"length": 11}, "12 long together, not 11"),
        ({"bound": 13}, "the lower bound 13 exceeds"),
        ({"status": "optimal"}, "called optimal, but its bound is 4"),
    ],
)
def test_a_wrong_plan_is_refused(changes, message):
    verify_plan(WAVE, RIGHT)
    with pytest.raises(VerificationError, match=message):
        verify_plan(WAVE, replace(RIGHT, **changes))


def test_a_cart_may_pass_over_older_units_only_where_its_wave_takes_them_and_that_is_allowed():
    dated = replace(WAVE, ledger=Ledger([(NEAR, Batch(date="2041")), (FAR, Batch(date="2042"))]))
    newer_first = replace(RIGHT, carts=RIGHT.carts[::-1])
    verify_plan(dated, RIGHT)
    verify_plan(replace(dated, dates_by_wave=True), newer_first)
    with pytest.raises(VerificationError, match=r"cart 1: the pick .* leaves older units behind"):
        verify_plan(dated, newer_first)
    older_left = Plan("feasible", 12, 4, (cart((0, 1), FAR), cart((2,), NEAR)))
    with pytest.raises(VerificationError, match="leaves older units behind"):
        verify_plan(replace(dated, dates_by_wave=True), older_left)


def test_waves_stay_apart_and_in_their_sequence():
    with pytest.raises(VerificationError, match="cart 1 has orders that may not share a cart"):
        verify_plan(replace(WAVE, waves=[0, 1, 1], kinds=[0, 1, 1]), RIGHT)
    with pytest.raises(VerificationError, match="wave after wave"):
        verify_plan(replace(WAVE, waves=[0, 0, 1], kinds=[0, 0, 1]), replace(RIGHT, carts=RIGHT.carts[::-1]))
