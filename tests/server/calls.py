"""Requests for the tests of the server."""

import random
import time

from tests.routing.small import NAMED, records

STOCK = records("sku,location,quantity a,A-4,5 a,C-9,5 b,B-2,5")
ORDERS = records("order,sku,quantity 1,a,2 2,b,1")
SMALL = {"layout": NAMED, "stock": STOCK, "orders": ORDERS}
# To A-4 and back, and to B-2 and back.
LENGTH = 2 * 4 + 2 * (3 + 2)


def large_wave():
    """So many orders that the search for carts takes all the time that it is given."""
    chance = random.Random(0)
    stock = [{"sku": f"s{n}", "location": f"{'ABC'[n % 3]}-{1 + n // 3}", "quantity": 999} for n in range(57)]
    orders = [{"order": f"N{n}", "sku": f"s{k}", "quantity": 1} for n in range(90) for k in chance.sample(range(57), 3)]
    return stock, orders


def until(condition):
    """Wait for what another process does."""
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    raise AssertionError("it did not come about")
