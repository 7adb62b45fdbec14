"""Who walks which tour, and when: the least lateness, and then the most urgent tours first.

A schedule is a *sequence* of the tours, in which each goes to the picker who is free first. Some sequence is as good as
any other schedule: sort that schedule's tours by their start, and none starts later than it did.

The sequence of least lateness is found exactly for up to MOST_EXACT tours, and by annealing for more. Each tour is then
put off behind more urgent ones, as far as that adds no lateness.
"""

import heapq
import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sprpss.basics.chance import leeway, new_chance, next_draw, random_below
from sprpss.basics.fields import tidy
from sprpss.basics.jit import Floats, Ints, helper, kernel

# So many seconds are the rounding of a sum, and no delay.
ROUNDING = 1e-6
# Up to so many tours are scheduled exactly.
MOST_EXACT = 10
# A search looks at about so many tours in all, which takes a fraction of a second.
_WORK = 20_000_000
# The temperatures of the annealing, as shares of a mean tour's time.
_HOT, _COLD = 0.3, 0.003
# A tour that is put off may make room for another to be, so all are tried so many times.
_PASSES = 4


class Job(NamedTuple):
    """A tour, and when each of its orders is due. An order without a due time is left out."""

    seconds: float
    dues: tuple[float, ...]

    @property
    def due(self) -> float:
        return min(self.dues, default=math.inf)


class Slot(NamedTuple):
    picker: int
    start: float
    finish: float


class _Jobs(NamedTuple):
    """Job j has the due times `due[first[j] : first[j + 1]]`. The pickers are `ready` at these ascending times."""

    seconds: Floats
    first: Ints
    due: Floats
    ready: Floats


def least_lateness(jobs: Sequence[Job], ready: Sequence[float]) -> float:
    """The orders' total lateness in the best sequence found. With up to MOST_EXACT jobs, none is better."""
    return _least_late(jobs, ready)[0]


def best_sequence(jobs: Sequence[Job], ready: Sequence[float], preferred: Sequence[int]) -> list[int]:
    """A sequence of that lateness, which is as near to the `preferred` one as the due times allow."""
    least, found = _least_late(jobs, ready)
    arrays, wish = _as_arrays(jobs, ready), np.array(preferred, np.int64)
    by_due = np.array(sorted(preferred, key=lambda at: jobs[at].due), np.int64)
    good = (start for start in (wish, by_due) if _lateness_of(arrays, start) <= least + ROUNDING)
    sequence = next(good, np.array(found, np.int64))
    if sequence is not wish and (tries := _WORK // len(jobs) ** 2):
        for _ in range(_PASSES):
            _put_off(arrays, sequence, wish, least + ROUNDING, tries)
    return list(sequence.tolist())


def slots_of(jobs: Sequence[Job], ready: Sequence[float], sequence: Sequence[int]) -> list[Slot]:
    """By job. Pickers count from 1."""
    free = sorted((time, picker) for picker, time in enumerate(ready, 1))
    slots = {}
    for at in sequence:
        start, picker = free[0]
        slots[at] = Slot(picker, start, tidy(start + jobs[at].seconds))
        heapq.heapreplace(free, (slots[at].finish, picker))
    return [slots[at] for at in range(len(jobs))]


def ready_after(jobs: Sequence[Job], ready: Sequence[float]) -> tuple[float, ...]:
    """When each picker is free again."""
    free = dict(enumerate(ready, 1))
    for picker, _, finish in slots_of(jobs, ready, _least_late(jobs, ready)[1]):
        free[picker] = max(free[picker], finish)
    return tuple(free.values())


def enough_pickers(jobs: Sequence[Job], fewest: int, most: int) -> int | None:
    """The least number in a range for which a schedule on time was found."""
    work = 0.0
    for job in sorted((job for job in jobs if job.dues), key=lambda job: job.due):
        if job.seconds > job.due + ROUNDING:
            return None
        work += job.seconds
        fewest = max(fewest, math.ceil(work / (max(job.due, 0) + ROUNDING)))
    found, trial = None, fewest  # The bound from the work is mostly enough, so it is tried first.
    while fewest <= most:
        if least_lateness(jobs, [0] * trial):
            fewest = trial + 1
        else:
            found, most = trial, trial - 1
        trial = min((fewest + most) // 2, 2 * trial)
    return found


def _least_late(jobs: Sequence[Job], ready: Sequence[float]) -> tuple[float, list[int]]:
    """The jobs are sorted first, so the same tours always get the same answer, in whatever order they come."""
    rounded = [Job(round(job.seconds, 9), tuple(sorted(job.dues))) for job in jobs]
    pressing = [at for at, job in enumerate(rounded) if job.dues]
    pressing.sort(key=lambda at: (rounded[at].due, -rounded[at].seconds, rounded[at].dues))
    least, sequence = _searched(tuple(rounded[at] for at in pressing), tuple(sorted(ready))) if pressing else (0, ())
    return least, [*(pressing[at] for at in sequence), *(at for at, job in enumerate(jobs) if not job.dues)]


@lru_cache(16)
def _searched(jobs: tuple[Job, ...], ready: tuple[float, ...]) -> tuple[float, tuple[int, ...]]:
    """The jobs come by due time, and then the longest first, which packs the pickers best."""
    arrays, sequence = _as_arrays(jobs, ready), np.arange(len(jobs), dtype=np.int64)
    if _lateness_of(arrays, sequence):
        if len(jobs) <= MOST_EXACT:
            sequence = _best_starts(arrays).argsort(kind="stable")
        else:
            # Where many are late anyway, it is better to begin with the quick ones.
            quick_first = sorted(range(len(jobs)), key=lambda at: (jobs[at].due, jobs[at].seconds / len(jobs[at].dues)))
            sequence = min(sequence, np.array(quick_first, np.int64), key=lambda start: _lateness_of(arrays, start))
            steps = min(100 * len(jobs) ** 2, _WORK // len(jobs))
            _anneal(arrays, sequence, steps, float(arrays.seconds.mean()), new_chance())
    return _lateness_of(arrays, sequence), tuple(sequence.tolist())


def _as_arrays(jobs: Sequence[Job], ready: Sequence[float]) -> _Jobs:
    return _Jobs(
        seconds=np.array([job.seconds for job in jobs], np.float64),
        first=np.cumsum([0, *(len(job.dues) for job in jobs)], dtype=np.int64),
        due=np.array([due for job in jobs for due in job.dues], np.float64),
        ready=np.array(sorted(ready)[: len(jobs)], np.float64),
    )


@helper
def hand_out(free: Floats, seconds: float) -> float:
    """Give a tour to the picker who is free first, and return its finish. `free` is a heap of the pickers' times."""
    finish, at = free[0] + seconds, 0
    while 2 * at + 1 < len(free):
        child = 2 * at + 1
        if child + 1 < len(free) and free[child + 1] < free[child]:
            child += 1
        if free[child] >= finish:
            break
        free[at], at = free[child], child
    free[at] = finish
    return float(finish)


@helper
def delay(finish: float, due: float) -> float:
    return finish - due if finish > due + ROUNDING else 0.0


@helper
def _delays(jobs: _Jobs, job: int, finish: float) -> float:
    late = 0.0
    for order in range(jobs.first[job], jobs.first[job + 1]):
        late += delay(finish, jobs.due[order])
    return late


@helper
def _lateness(jobs: _Jobs, sequence: Ints, free: Floats) -> float:
    for picker in range(len(free)):
        free[picker] = jobs.ready[picker]
    late = 0.0
    for job in sequence:
        late += _delays(jobs, job, hand_out(free, jobs.seconds[job]))
    return late


@kernel
def _lateness_of(jobs: _Jobs, sequence: Ints) -> float:
    return _lateness(jobs, sequence, jobs.ready.copy())


@helper
def _move(sequence: Ints, source: int, target: int) -> None:
    job, step = sequence[source], 1 if target > source else -1
    for at in range(source, target, step):
        sequence[at] = sequence[at + step]
    sequence[target] = job


@kernel
def _best_starts(jobs: _Jobs) -> Floats:
    """Each job's start in a schedule of least lateness, by dynamic programming over sets of jobs, held as bits."""
    count, pickers = len(jobs.seconds), len(jobs.ready)
    sets = 1 << count
    # By picker and set: the job that is best walked last, and the picker's share where earlier ones walk the rest.
    last, share = np.zeros((pickers, sets), np.int64), np.zeros((pickers, sets), np.int64)
    # By set: its seconds, and its least lateness if this picker walks it alone, or together with the earlier ones.
    work, alone, together = np.zeros(sets), np.zeros(sets), np.full(sets, np.inf)
    together[0] = 0.0
    for picker in range(pickers):
        for some in range(1, sets):
            alone[some] = np.inf
            for job in range(count):
                if some >> job & 1:
                    before = some ^ (1 << job)
                    work[some] = work[before] + jobs.seconds[job]
                    late = alone[before] + _delays(jobs, job, jobs.ready[picker] + work[some])
                    if late < alone[some]:
                        alone[some], last[picker, some] = late, job
        for some in range(sets - 1, 0, -1):  # Downwards, so that each smaller set is still that of the earlier pickers.
            own = some
            while own:
                if together[some ^ own] + alone[own] < together[some]:
                    together[some], share[picker, some] = together[some ^ own] + alone[own], own
                own = (own - 1) & some  # The next smaller subset.
    # Read the schedule back, from the last picker and each picker's last job.
    starts, left = np.zeros(count), sets - 1
    for picker in range(pickers - 1, -1, -1):
        own = share[picker, left]
        left ^= own
        while own:
            job = last[picker, own]
            own ^= 1 << job
            starts[job] = jobs.ready[picker] + work[own]
    return starts


@kernel
def _anneal(jobs: _Jobs, best: Ints, steps: int, mean_seconds: float, chance: Ints) -> None:
    """Improve a sequence, by steps that swap two jobs or move one."""
    sequence, free = best.copy(), jobs.ready.copy()
    late = least = _lateness(jobs, sequence, free)
    for step in range(steps):
        here, reach = random_below(chance, len(best)), 1 + random_below(chance, len(best))
        there = min(max(here - reach + random_below(chance, 2 * reach + 1), 0), len(best) - 1)
        is_swap = step % 2 == 0
        if is_swap:
            sequence[here], sequence[there] = sequence[there], sequence[here]
        else:
            _move(sequence, here, there)
        temperature = mean_seconds * _HOT * math.pow(_COLD / _HOT, step / steps)
        trial = _lateness(jobs, sequence, free)
        if trial <= late + leeway(next_draw(chance[0]), temperature):
            late = trial
        elif is_swap:
            sequence[here], sequence[there] = sequence[there], sequence[here]
        else:
            _move(sequence, there, here)
        if late < least:
            least = late
            for at in range(len(best)):
                best[at] = sequence[at]
            if least == 0:
                break


@kernel
def _put_off(jobs: _Jobs, sequence: Ints, preferred: Ints, allowed: float, tries: int) -> None:
    """From the least preferred job on, move each behind as many preferred ones as the `allowed` lateness permits.

    Each job tries about so many places, from the last on.
    """
    rank, free = np.empty(len(preferred), np.int64), jobs.ready.copy()
    for at in range(len(preferred)):
        rank[preferred[at]] = at
    for turn in range(len(preferred) - 1, 0, -1):
        here = 0
        while rank[sequence[here]] != turn:
            here += 1
        for there in range(len(sequence) - 1, here, -1 - (len(sequence) - here) // (tries + 1)):
            if rank[sequence[there]] < turn:
                _move(sequence, here, there)
                if _lateness(jobs, sequence, free) <= allowed:
                    break
                _move(sequence, there, here)


def run_every_kernel() -> None:
    """On a few late jobs, for `sprpss compile`."""
    for count in (2, MOST_EXACT + 1):
        jobs = [Job(1, (due,)) for due in range(count)]
        _searched.cache_clear()
        best_sequence(jobs, [0], range(count)[::-1])
