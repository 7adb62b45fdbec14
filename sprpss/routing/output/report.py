"""The HTML report: the totals, then a sheet for each tour. The markup is in the folder `templates`."""

import secrets
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import islice
from pathlib import Path
from urllib.parse import quote

from sprpss.pictures import TourMaps
from sprpss.pictures.barcodes import barcode
from sprpss.pictures.page import rendered
from sprpss.routing.output.picks import PickTable
from sprpss.routing.output.results import Results
from sprpss.routing.output.sheets import PickSheet, sheet_of
from sprpss.routing.output.shifts import timeline_of
from sprpss.routing.output.totals import basis, comparison
from sprpss.routing.planning.tours import RoutedOrder
from sprpss.routing.warehouse.floor_plans import floor_plan

MOST_TOURS = 20_000
# Each group of tours is a <details>. A closed one costs the browser no layout.
GROUP = 50
_TEMPLATE = Path(__file__).with_name("templates") / "report.html"


def report_page(results: Results, tours: Iterable[RoutedOrder]) -> Iterator[str]:
    """The page, piece by piece. `tours` are those of `results`."""
    total, shown = len(results.tours), results.tours[:MOST_TOURS]
    if total > MOST_TOURS:
        results.reading.warn(
            f"The report shows the first {MOST_TOURS:,} of {total:,} tours. Its totals and the tables cover all."
        )
    maps = TourMaps(results.warehouse.layout, plan=floor_plan(results.warehouse))

    def map_of(sheet: PickSheet) -> str:
        candidates = [results.ledger.rows[row] for row in sheet.tour.candidates]
        return maps.svg(sheet.tour.path, [row.pick for row in sheet.rows], candidates)

    return rendered(
        _TEMPLATE,
        title="Pick tours",
        results=results,
        comparison=comparison(results),
        basis=basis(results),
        tours=shown,
        short=[order for order in results.orders if order.missing],
        groups=_groups(PickTable(results), islice(tours, MOST_TOURS)),
        group_size=GROUP,
        day=timeline_of(results.timetable, shown) if results.timetable else None,
        planned=f"{datetime.now():%Y-%m-%d %H:%M}",
        # A browser keeps the ticks under this name, so that those of one report never show in another.
        report_id=secrets.token_hex(8),
        maps=maps,
        map_of=map_of,
        barcode=barcode,
        anchor=_anchor,
    )


def report_script() -> str:
    """The script of the page, for a server that must allow it."""
    return "".join(rendered(_TEMPLATE.with_suffix(".js")))


def _groups(table: PickTable, tours: Iterator[RoutedOrder]) -> Iterator[list[PickSheet]]:
    while group := list(islice(tours, GROUP)):
        yield [sheet_of(table, tour) for tour in group]


def _anchor(tour: RoutedOrder) -> str:
    """What follows the # in the link to a tour's sheet."""
    if tour.parts > 1:
        return f"part-{tour.part}-{_anchor(tour._replace(parts=1))}"
    return f"cart-{tour.cart}" if tour.cart else f"order-{quote(tour.order, safe='', errors='replace')}"
