"""Urgent orders, due times, and the pickers' schedule."""

import itertools
import random
from dataclasses import replace
from datetime import datetime
from functools import cache

import pytest

from sprpss.basics.errors import InputError, SolverError, VerificationError
from sprpss.carts import large_waves, planning, schedule
from sprpss.carts.schedule import Job, Slot
from sprpss.carts.verification import verify_slots
from tests.routing.shifts import oracle
from tests.routing.small import FLOOR, NAMED, records, route

COLUMNS = {"level": "level", "seconds": "extra", "due": "due"}
# A tour to A-5 takes 100 s.
TIMED = NAMED | {"times": {"speed": 1, "tour": 90}}
STOCK = "sku,location,quantity a,A-5,99"


def lateness_as_walked(routes, lines, pickers):
    """From the tours alone, which must not overlap."""
    due, late = {line["order"]: line["due"] for line in lines}, {}
    tours = sorted((tour for tour in routes.tours if tour.picks), key=lambda tour: (tour.picker, tour.start))
    for picker, own in itertools.groupby(tours, lambda tour: tour.picker):
        assert 1 <= picker <= pickers
        time = 0
        for tour in own:
            assert (tour.start, tour.finish) == pytest.approx((time, time + tour.seconds))
            time += tour.seconds
            late |= {order: max(late.get(order, 0), time - due[order]) for order in tour.orders}
            assert tour.late == pytest.approx(max(0, *(time - due[order] for order in tour.orders)), abs=1e-5)
    assert ("are on time" in str(routes)) == (max(late.values()) < 1e-6)
    return sum(late.values())


@pytest.fixture
def short_search(monkeypatch):
    monkeypatch.setattr("sprpss.carts.effort._STEPS_PER_ORDER", 4_000)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("way", ["listed", "on tours", "on a block"])
def test_a_small_shift_is_the_least_late_of_all_and_then_the_quickest(seed, way, monkeypatch, short_search):
    times, stock, lines = oracle.random_shift(seed, 5, plenty=True, bins=1 if way == "on a block" else 2)
    if way == "on a block":
        times, stock = times | {"pick": 0, "level": {}}, [row | {"extra": 0} for row in stock]
        lines = [line | {"due": line["due"] / 2} for line in lines]
    if way != "listed":
        monkeypatch.setattr("sprpss.carts.bounds._MOST_CARTS", 0)
    pickers, due = 1 + seed % 3, {line["order"]: line["due"] for line in lines}
    seconds = cache(lambda cart: oracle.quickest(times, stock, oracle.demand_of(lines, cart)))
    ranks = []
    for division in oracle.divisions(tuple(due)):
        if max(map(len, division)) <= 3:
            jobs = [(seconds(cart), [due[order] for order in cart]) for cart in division]
            ranks.append((round(oracle.least_lateness(jobs, pickers), 6), sum(map(seconds, division))))
    routes = route(stock, lines, FLOOR | {"times": times}, columns=COLUMNS, cart_orders=3, pickers=pickers)
    found = lateness_as_walked(routes, lines, pickers), routes.seconds
    assert all(tour.seconds == pytest.approx(seconds(tour.orders)) for tour in routes.tours)
    if way == "listed":
        assert "no other division" in str(routes)
    # The search sees only schedules by due time, so it is held to the optimum where that is on time or it claims so.
    if "no other division" in str(routes) or not min(ranks)[0]:
        assert found == pytest.approx(min(ranks), abs=1e-5)
    else:
        assert found[0] >= min(ranks)[0] - 1e-5


@pytest.mark.parametrize("seed", range(8))
def test_without_deadlines_the_carts_are_the_quickest_of_all(seed):
    times, stock, lines = oracle.random_shift(seed, 5, plenty=True)
    seconds = cache(lambda cart: oracle.quickest(times, stock, oracle.demand_of(lines, cart)))
    divisions = oracle.divisions(tuple(f"o{order}" for order in range(5)))
    best = min(sum(map(seconds, division)) for division in divisions if max(map(len, division)) <= 2)
    routes = route(stock, lines, FLOOR | {"times": times}, columns=COLUMNS | {"due": None}, cart_orders=2)
    assert routes.seconds == pytest.approx(best)
    assert "no other division into carts is quicker" in str(routes)


@pytest.mark.filterwarnings("ignore:.*too large for a cart")
@pytest.mark.parametrize("seed", range(12))
def test_all_options_together_give_a_plan_that_can_be_walked(seed, monkeypatch, short_search):
    monkeypatch.setattr("sprpss.carts.large_waves._PART_ORDERS", 6)
    rng, (times, stock, lines) = random.Random(seed), oracle.random_shift(seed, 14, plenty=False, bins=4)
    for row in stock:
        row |= {"quantity": 3 * row["quantity"], "expiry": f"204{rng.randrange(2)}-01-01", "lot": rng.choice("LM")}
    for line in lines:
        line |= {"lot": rng.choice(["", "", "L"]), "wave": line["order"][-1] > "4", "rush": len(line["order"])}
    options = {"split": seed % 2 == 0, "partial": seed % 3 == 0, "independent": seed % 5 == 0, "pickers": 3}
    options |= {"wave": "wave", "dates_by_wave": seed % 8 == 1} if seed % 4 == 1 else {}
    columns = COLUMNS | {"urgency": "rush", "zone": "aisle" if seed % 4 else None}
    routes = route(stock, lines, FLOOR | {"times": times}, columns=columns, cart_units=5, **options)
    lateness_as_walked(routes, lines, 3)
    for tour in (tour for tour in routes.tours if tour.picks):
        picks = [
            pick | {"aisle": int(pick["aisle"]), "location": None}
            for pick in routes.picks()
            if pick["cart"] == tour.cart
        ]
        units = sum(pick["quantity"] for pick in picks)
        handling = oracle.handling(times, stock, set(map(oracle.bin_of, picks)))
        assert tour.seconds == pytest.approx(tour.length / times["speed"] + handling + 1.5 * units)
        assert units <= 5 or (len(tour.orders) == 1 and not options["split"])
        assert not columns["zone"] or {str(pick["aisle"]) for pick in picks} == {tour.zone}


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("exact", [True, False])
def test_tours_are_scheduled_for_the_least_lateness(seed, exact, monkeypatch):
    monkeypatch.setattr(schedule, "MOST_EXACT", 10 if exact else 0)
    schedule._searched.cache_clear()
    rng, pickers = random.Random(seed), 1 + seed % 3
    jobs = [Job(rng.randint(1, 9), tuple(rng.sample(range(16), rng.randint(0, 2)))) for _ in range(5)]
    slots = schedule.slots_of(jobs, [0] * pickers, schedule.best_sequence(jobs, [0] * pickers, range(5)))
    verify_slots([job.seconds for job in jobs], slots, pickers)
    late = sum(max(0, slot.finish - due) for job, slot in zip(jobs, slots, strict=True) for due in job.dues)
    assert late == oracle.least_lateness(jobs, pickers)
    schedule._searched.cache_clear()


def test_a_part_of_a_shift_is_told_of_the_late_orders_behind_it(monkeypatch, short_search):
    """Two carts of 100 s for each due time, on one picker. All four orders of the later due time are late."""
    told, search_carts = [], large_waves.search_carts

    def listening(part, *others, **named):
        told.append((part.ready, part.knock_on))
        return search_carts(part, *others, **named)

    monkeypatch.setattr(large_waves, "search_carts", listening)
    monkeypatch.setattr(large_waves, "_PART_ORDERS", 4)
    monkeypatch.setattr("sprpss.carts.bounds._MOST_CARTS", 0)
    lines = [{"order": order, "sku": "a", "quantity": 1, "due": 100 + order // 4} for order in range(8)]
    route(STOCK, lines, TIMED, columns={"due": "due"}, cart_orders=2, pickers=1)
    assert told == [((0,), 4), ((200,), 0)]


def test_urgent_orders_go_first_unless_that_makes_one_late():
    orders = "order,sku,quantity,due,rank slow,a,1,300,3 tight,a,1,100,2 rush,a,1,,1 idle,a,1,999,2"
    routes = route(STOCK, orders, TIMED, columns={"due": "due", "urgency": "rank"}, pickers=1)
    assert {tour.order: tour.start for tour in routes.tours} == {"tight": 0, "rush": 100, "slow": 200, "idle": 300}


def test_the_totals_name_the_late_orders_and_enough_pickers(tmp_path):
    orders = "order,sku,quantity,due 1,a,1,6:02 2,a,1,6:02 3,a,1,6:02 4,a,1,7:00 5,b,1,7:00"
    routes = route(STOCK, orders, TIMED, columns={"due": "due"}, pickers=2, start="2030-01-31 06:00")
    assert "With 2 pickers from 2030-01-31 06:00:00, the last tour is back at 06:03:20." in str(routes)
    assert "1 order is late, by 0:01:20 in all. With 3 pickers, all would be on time.\nOrder 3 is late by" in str(
        routes
    )
    cells = [[row[name] for name in ("picker", "start", "finish", "late")] for row in routes.summary()]
    assert (cells[2], cells[4]) == ([1, "2030-01-31 06:01:40", "2030-01-31 06:03:20", 80], [None] * 4)
    routes.write(report=tmp_path / "day.html")
    page = (tmp_path / "day.html").read_text()
    assert 'class="late" style="left: 50.0%; width: 50.0%"' in page
    assert "Picker 1, 06:01:40 to 06:03:20, late by 0:01:20" in page


@pytest.mark.parametrize("due", [130, 999])
def test_a_saving_that_the_due_times_make_negative_is_explained(due, tmp_path):
    """One cart walks 34 in 90 + 34 + 2 * 5 = 134 s. Two take 105 s and 119 s, which is 90 s more in all."""
    layout = NAMED | {"times": {"speed": 1, "tour": 90, "pick": 5}}
    orders = f"order,sku,quantity,due 1,a,1,{due} 2,b,1,{due}"
    routes = route(STOCK + " b,B-9,9", orders, layout, columns={"due": "due"}, cart_orders=2, pickers=2)
    routes.write(report=tmp_path / "day.html")
    is_hurried = due < 134
    assert routes.seconds == (105 + 119 if is_hurried else 134)
    assert ("-0:01:30" in str(routes)) == is_hurried
    for text in (str(routes), (tmp_path / "day.html").read_text()):
        assert ("can be negative, since the plan puts the due times before" in text) == is_hurried


def test_a_longer_walk_that_is_quicker_is_explained():
    """The usual practice walks 2 to the slow bin. The other bin is 10 away and back, but saves 60 s."""
    stock = "sku,location,quantity,extra a,A-1,1,60 a,A-5,1,0"
    totals = str(route(stock, "order,sku,quantity 1,a,1", TIMED, columns={"seconds": "extra"}))
    assert "-8 (-400.0%)" in totals
    assert "can be negative, since the plan takes a longer walk where that is quicker." in totals


@pytest.mark.parametrize(("orders", "due", "proved"), [(10, 150, True), (11, 150, False), (11, 1100, True)])
def test_a_late_schedule_is_called_proved_only_where_it_is_exact(orders, due, proved):
    lines = [{"order": order, "sku": "a", "quantity": 1, "due": due} for order in range(orders)]
    assert route(STOCK, lines, TIMED, columns={"due": "due"}, pickers=1).to_dict()["proved"] is proved


def test_the_example_shows_a_shift_that_can_be_copied(cli, tmp_path):
    status, _, totals = cli("route", "--example", "--pickers", 1, "--cart-orders", 4)
    assert status == 0
    assert "With 2 pickers, all would be on time." in totals
    cli("route", "--copy-example", tmp_path, "--pickers", 1)
    assert "[times]" in (tmp_path / "layout.toml").read_text()


def test_no_number_of_pickers_helps_an_order_that_is_due_too_soon():
    routes = route(STOCK, "order,sku,quantity,due 1,a,1,99.9", TIMED, columns={"due": "due"}, pickers=1)
    assert "1 order is late, by 0:00:01 in all. More pickers would not" in str(routes)


@pytest.mark.parametrize(
    ("due", "start", "seconds"),
    [
        ("30", None, 30),
        ("-5", "23:59", -5),
        ("2030-01-31", "2030-01-31 23:59", 60),
        ("20300131", "2030-01-31T23:59", 60),
        ("31.01.2030 23:59:30", datetime(2030, 1, 31, 23, 59), 30),
        ("2030-01-31 00:00", "2030-01-31 00:01", -60),
        ("0:00:10", "23:59", 70),
        ("7:00", "8:00 am", -3600),
        ("2 pm", "13:59", 60),
        ("2030-01-31T06:00Z", "2030-01-31 06:59+01:00", 60),
    ],
)
def test_each_way_to_write_a_due_time(due, start, seconds):
    lines = [{"order": 1, "sku": "a", "quantity": 1, "due": due}]
    (tour,) = route(STOCK, lines, TIMED, columns={"due": "due"}, pickers=1, start=start).tours
    assert tour.late == 100 - seconds


@pytest.mark.parametrize(
    ("due", "message"), [("soon", "not a date"), ("25:00", "no time of day"), ("2030-01-31T06:00Z", "has a time zone")]
)
def test_a_due_time_that_cannot_be_read_is_refused(due, message):
    with pytest.raises(InputError, match=message):
        route(STOCK, f"order,sku,quantity,due 1,a,1,{due}", TIMED, columns={"due": "due"}, pickers=1, start="6:00")


@pytest.mark.parametrize(
    ("dues", "message"),
    [
        (["1896069600"], "written as a number"),
        (["47514.5"], "written as a number"),
        ([datetime(2030, 2, 1), datetime(2030, 1, 31, 22)], "'2030-02-01' without a time counts as the end"),
    ],
)
def test_a_due_time_that_may_be_earlier_than_it_reads_gets_a_warning(dues, message):
    lines = [{"order": order, "sku": "a", "quantity": 1, "due": due} for order, due in enumerate(dues)]
    with pytest.warns(UserWarning, match=message):
        route(STOCK, lines, TIMED, columns={"due": "due"}, pickers=1, start="2030-01-31 06:00")


@pytest.mark.parametrize("carts", [{}, {"cart_orders": 1}])
@pytest.mark.parametrize(
    ("options", "served"),
    [
        ({"columns": {"urgency": "rank"}}, ["3", "2"]),
        ({"columns": {"urgency": "rank"}, "highest_first": "urgency"}, ["1", "2"]),
        ({"columns": {"due": "ship"}}, ["4", "1"]),
        ({"columns": {"urgency": "rank", "due": "ship"}}, ["3", "4"]),
        ({"columns": {"urgency": "service"}, "urgent": ["same-day", "Next"]}, ["4", "2"]),
    ],
)
def test_scarce_stock_goes_by_urgency_and_then_by_due_time(options, served, carts):
    orders = records(
        "order,sku,quantity,rank,ship,service 1,a,1,9,2030-01-02,Slow 2,a,1,5,2030-01-03,Next "
        "3,a,1,1,,Slow 4,a,1,5,2030-01-01,Same-Day"
    )
    routes = route("sku,location,quantity a,A-5,2", orders, **options, **carts)
    assert [pick["order"] for pick in routes.picks()] == served


def test_the_cart_that_goes_first_gets_the_older_units():
    stock = "sku,location,quantity,expiry a,A-5,2,2041-01-01 a,C-9,2,2040-01-01"
    orders = "order,sku,quantity,rank 1,a,1,2 2,a,1,2 3,a,2,1"
    routes = route(stock, orders, columns={"urgency": "rank"}, cart_units=2)
    assert [(tour.orders, set(tour.dates)) for tour in routes.tours] == [
        (("3",), {"2040-01-01"}),
        (("1", "2"), {"2041-01-01"}),
    ]


def test_a_short_order_beside_an_unnamed_priority_gets_a_warning():
    orders = "order,sku,quantity,Priority 1,a,1,2 2,a,1,1"
    with pytest.warns(UserWarning, match="to serve the most pressing first, give --column urgency=Priority"):
        route("sku,location,quantity a,A-5,1", orders)
    assert not route(STOCK, orders)._results.reading.warnings


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (Slot(3, 0, 4), "there are 2"),
        (Slot(2, 0, 3), "takes 4 s"),
        (Slot(2, -1, 3), "from -1"),
        (Slot(1, 4, 8), "middle"),
    ],
)
def test_a_wrong_schedule_fails_its_check(second, message):
    with pytest.raises(VerificationError, match=message):
        verify_slots([5, 4], [Slot(1, 0, 5), second], pickers=2)


def test_a_cart_that_states_a_wrong_time_fails_its_check(monkeypatch):
    def spoilt(workload, plan, verify=planning.verify_plan):
        verify(workload, replace(plan, carts=tuple(cart._replace(length=cart.length - 1) for cart in plan.carts)))

    monkeypatch.setattr(planning, "verify_plan", spoilt)
    with pytest.raises(SolverError, match="costs 100, not 99"):
        route(STOCK, "order,sku,quantity 1,a,1", TIMED, cart_orders=2)
