"""From finished tours to the pickers' day."""

import math
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from sprpss.basics.errors import SolverError, VerificationError
from sprpss.basics.fields import tidy
from sprpss.carts.schedule import MOST_EXACT, Job, best_sequence, delay, enough_pickers, slots_of
from sprpss.carts.verification import verify_slots
from sprpss.routing.meaning.urgency_and_due import Turn
from sprpss.routing.planning.tours import RoutedOrder


class Timetable(NamedTuple):
    pickers: int
    start: datetime | None
    # When the last picker is back.
    finish: float
    # By order: when it is due, if it is picked and has a due time; and by how many seconds it misses that, if at all.
    due: Mapping[str, float]
    late: Mapping[str, float]
    # The fewest pickers that were found to make all on time: with these tours, or else only with an order to each tour.
    enough: int | None
    enough_singly: int | None
    # Whether no schedule of these tours is less late.
    is_least_late: bool


def timetabled(
    tours: Sequence[RoutedOrder],
    singles: Sequence[RoutedOrder],
    turns: Mapping[str, Turn],
    pickers: int,
    start: datetime | None,
) -> tuple[list[RoutedOrder], Timetable]:
    """The same tours, each with its picker and its times. `singles` are the orders as each would be routed alone."""
    walked = [at for at, tour in enumerate(tours) if tour.picks]
    due = {order: turns.get(order, Turn()).due for at in walked for order in tours[at].orders}
    due = {order: seconds for order, seconds in due.items() if seconds < math.inf}
    jobs, ready = [_job(tours[at], due) for at in walked], [0] * pickers
    urgency = [min(turns.get(order, Turn()).urgency for order in tours[at].orders) for at in walked]
    sequence = best_sequence(jobs, ready, sorted(range(len(jobs)), key=urgency.__getitem__)) if jobs else []
    slots = slots_of(jobs, ready, sequence)
    try:
        verify_slots([tours[at].seconds or 0 for at in walked], slots, pickers)
    except VerificationError as error:
        raise SolverError(f"the pickers' schedule fails verification: {error}") from error

    timed, late = list(tours), dict[str, float]()
    for at, (picker, begins, finish) in zip(walked, slots, strict=True):
        delays = {order: tidy(round(delay(finish, due[order]), 6)) for order in tours[at].orders if order in due}
        late |= {order: seconds for order, seconds in delays.items() if seconds > late.get(order, 0)}
        timed[at] = tours[at]._replace(picker=picker, start=begins, finish=finish, late=max(delays.values(), default=0))
    enough, singly = _enough(jobs, singles, due, pickers, is_late=bool(late)) if due else (None, None)
    finish = max((slot.finish for slot in slots), default=0)
    is_exact = sum(bool(job.dues) for job in jobs) <= MOST_EXACT and all(single.parts == 1 for single in singles)
    return timed, Timetable(pickers, start, finish, due, late, enough, singly, is_least_late=is_exact or not late)


def _enough(
    jobs: Sequence[Job], singles: Sequence[RoutedOrder], due: Mapping[str, float], pickers: int, *, is_late: bool
) -> tuple[int | None, int | None]:
    """The `enough` and `enough_singly` of a timetable that has due times."""
    if not is_late:
        return enough_pickers(jobs, 1, pickers - 1) or pickers, None
    if (enough := enough_pickers(jobs, pickers + 1, len(jobs))) is not None:
        return enough, None
    alone = [_job(single, due) for single in singles if single.picks]
    return None, enough_pickers(alone, 1, len(alone))


def _job(tour: RoutedOrder, due: Mapping[str, float]) -> Job:
    return Job(tour.seconds or 0, tuple(due[order] for order in tour.orders if order in due))
