"""The reader of the Foodmart and Kris files, on made-up ones."""

import pytest

import sprpss
from benchmarks.harness.gscop import read_batching

FLOOR = """//Products
//Idx Location Volume
1 1 1
2 2 1
//DepartingDepot
0
//ArrivalDepot
3
//Arcs
//Start End Distance
0 1 2.5
3 1 2.5
1 2 4
//LocStart LocEnd ShortestPath
0 2 6.5
//Vertices coordinates LocationName
0 0 0 "depot"
1 0 2.5 "product aisle 0"
2 0 6.5 "product aisle 0"
3 0 0 "depot"
"""


def test_a_foodmart_order_takes_its_boxes_on_the_cart(saved):
    """Two boxes and one do not fit a cart of two, so one cart walks 2 * 6.5 and the other 2 * 2.5."""
    orders = "//K: NbBoxesTrolley\n2\n//Idx M NbProdInOrder ProdIdx1 Qty1\n1 2 2 1 3 2 4\n2 1 1 1 5\n"
    layout, stock, lines, figures = read_batching(saved(orders + FLOOR, "in.txt"))
    assert sprpss.route(layout, stock, lines, cart_limit={"boxes": figures["K: NbBoxesTrolley"]}).length == 18


def test_a_kris_line_has_its_due_time(saved):
    orders = "//CapaPicker\n12\n//Idx DueDate TardinessPenalty NbProdInOrder ProdIdx1 Qty1\n7 3600 0 1 2 5\n"
    _, _, lines, figures = read_batching(saved(orders + FLOOR, "in.txt"))
    assert (lines, figures["CapaPicker"]) == ([{"order": "7", "sku": "2", "quantity": 5, "due": 3600}], 12)
    with pytest.raises(sprpss.InputError, match="not a Foodmart or Kris file"):
        read_batching(saved(FLOOR, "in.txt"))
