"""The replay that the benchmark of the Kris files holds each plan to."""

from benchmarks.harness.gscop import Batching
from benchmarks.kris import planned, replayed


def test_a_plan_is_replayed_by_the_rules_of_its_file():
    """One cart takes 100 + 2 * 10 + 3 * 14 = 162, which is too late for order 1. Alone they take 122 and 152."""
    layout = {"nodes": {"0": [0, 0], "1": [0, 2], "2": [0, 7]}, "edges": [["0", "1", 2], ["1", "2", 5]], "depot": "0"}
    stock = [{"sku": node, "node": node, "quantity": 9} for node in "12"]
    lines = [{"order": order, "sku": order, "quantity": 1, "due": due} for order, due in (("1", 130), ("2", 274))]
    figures = {"TimeToTravelOneDistanceUnit": 3, "SetupTime": 100, "PickTime": 10, "CapaPicker": 2, "NbPickers": 1}
    file = Batching(layout, stock, lines, figures)
    first, second = planned(file).tours
    assert replayed(file, [first, second]) == (274, "")
    assert replayed(file, [first._replace(start=999), second]) == (274, "cart 1 is late")
    assert "not those of the file" in replayed(file, [first])[1]
    assert "does not pick" in replayed(file, [first, second._replace(picks=first.picks)])[1]
