"""The summary table: a row for each tour, and for each order that is not picked."""

from sprpss.basics.fields import tidy
from sprpss.geometry.policies import POLICIES
from sprpss.routing.output.results import Cell, Results, missing_text
from sprpss.routing.output.shifts import moment
from sprpss.routing.planning.tours import RoutedOrder, exact_sum

_OF_EVERY_RUN = ("order", "status", "length", "baseline", "saved", "bound", "picks", "units", "missing")


def summary_header(results: Results) -> list[str]:
    header = list(_OF_EVERY_RUN)
    header += POLICIES if results.compared else []
    header += ["cart", "orders"] if results.has_carts else []
    header += ["seconds", "baseline_seconds", "bound_seconds"] if results.timed else []
    header += ["picker", "start", "finish", "late"] if results.timetable else []
    header += ["zone"] if results.legend.has_zones else []
    header += ["part"] if results.legend.has_parts and not results.has_carts else []
    return header


def summary_row(results: Results, tour: RoutedOrder) -> list[Cell]:
    """The cells under `summary_header`."""
    row: list[Cell] = [
        None if tour.cart else tour.order,
        tour.status,
        tour.length,
        tour.baseline,
        None if results.warehouse.guessed else _saved(tour),
        tour.bound,
        len(tour.picks),
        exact_sum([pick.quantity for pick in tour.picks]),
        missing_text(tour) if tour.missing else None,
    ]
    if results.compared:
        row += [tour.policies.get(policy) for policy in POLICIES]
    if results.has_carts:
        row += [tour.cart, tour.order]
    if results.timed:
        row += [tour.seconds, tour.baseline_seconds, tour.bound_seconds]
    if timetable := results.timetable:
        row += [tour.picker, moment(timetable, tour.start), moment(timetable, tour.finish), tour.late]
    if results.legend.has_zones:
        row.append(tour.zone)
    if results.legend.has_parts and not results.has_carts:
        row.append(f"{tour.part} of {tour.parts}")
    return row


def _saved(tour: RoutedOrder) -> float | None:
    if tour.length is None or tour.baseline is None:
        return None
    saved = tour.baseline - tour.length
    return tidy(round(saved, 9) if saved % 1 else saved)
