"""What a run found, as tables and totals."""

import math
import textwrap
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice, repeat
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from sprpss.basics.fields import tidy
from sprpss.files.text import printable
from sprpss.geometry.policies import POLICIES
from sprpss.routing.output.shifts import day_in_words, duration, moment
from sprpss.routing.planning.tours import RoutedOrder, Tote, exact_sum
from sprpss.routing.tables.options import Reading
from sprpss.routing.tables.table import counted, listed
from sprpss.routing.warehouse.inputs import Legend
from sprpss.routing.warehouse.warehouse import Warehouse, label
from sprpss.stock.ledger import Batch, Ledger

if TYPE_CHECKING:
    from sprpss.routing.planning.timetable import Timetable

Cell = str | float | None

_USUAL_PRACTICE = (
    "The usual practice takes each SKU from its bins in {order}, oldest first where there are dates, and visits them "
    "in {order}, by the shortest way from each to the next."
)
_GUESSED = "The lengths rest on guessed distances, so they have no unit, and even a saving in per cent is rough."
_TOURS_AT_ONCE = 200
_STATUSES = {
    "optimal": "filled",
    "feasible": "filled, but not proved {}",
    "partial": "short, and picked in part",
    "infeasible": "short, and not picked",
    "unknown": "without a tour at the time limit",
}


class OrderLine(NamedTuple):
    number: str
    # Its cells in the columns of --keep.
    kept: tuple[str, ...]


def tour_key(tour: RoutedOrder) -> Hashable:
    """What tells a tour from the others of its run."""
    return tour.cart or (tour.order, tour.part)


@dataclass(frozen=True)
class Results:
    tours: list[RoutedOrder]
    warehouse: Warehouse
    reading: Reading
    legend: Legend
    ledger: Ledger
    policy: str
    compared: bool
    timetable: "Timetable | None" = field(default=None, kw_only=True)
    # With --column line: by `tour_key`, the line that each pick is for.
    lines: Mapping[Hashable, Sequence[OrderLine]] | None = field(default=None, kw_only=True)

    @property
    def timed(self) -> bool:
        return self.warehouse.times is not None

    @property
    def best(self) -> str:
        """What an optimal tour is."""
        return "quickest" if self.timed else "shortest"

    @property
    def orders(self) -> Sequence[RoutedOrder]:
        """An entry for each order, or for each of its parts, with what it lacks."""
        return self.tours

    @cached_property
    def aisle_names(self) -> list[str]:
        return self.warehouse.aisle_names()

    @cached_property
    def dated(self) -> bool:
        return any(map(attrgetter("date"), self._batches()))

    def _batches(self) -> Iterator[Batch]:
        return chain.from_iterable(tour.batches for tour in self.tours)

    def order_columns(self, tours: Sequence[RoutedOrder]) -> dict[str, list[Cell]]:
        """The column `order` of the picks, and any others that say whose a pick is."""
        return {"order": [tour.order for tour in tours for _ in tour.picks]}

    def kept_of_lines(self, tour: RoutedOrder) -> Iterable[Mapping[str, tuple[str, ...]]]:
        """For each pick, what the lines of its order have in the columns of --keep."""
        return repeat(tour.kept, len(tour.picks))

    def _kept_of_picks(self, tour: RoutedOrder) -> Iterable[Mapping[str, tuple[str, ...]]]:
        """The same, but of its own line alone where that is known."""
        if self.lines is None:
            return self.kept_of_lines(tour)
        return [{pick.sku: line.kept} for pick, line in zip(tour.picks, self.lines[tour_key(tour)], strict=True)]

    def takers(self, tour: RoutedOrder) -> Iterable[RoutedOrder | Tote]:
        """For each pick, the order or part that it is for."""
        return repeat(tour, len(tour.picks))

    def _own_columns(self, tours: Sequence[RoutedOrder]) -> dict[str, list[Cell]]:
        """The table of picks, column by column, up to those of --keep."""
        picks, names = [pick for tour in tours for pick in tour.picks], self.aisle_names
        whose = self.order_columns(tours)
        columns: dict[str, list[Cell]] = {
            "order": whose["order"],
            "step": [step for tour in tours for step in range(1, len(tour.picks) + 1)],
            "location": [pick.location or label(pick, names) for pick in picks],
            "sku": [pick.sku for pick in picks],
            "quantity": [pick.quantity for pick in picks],
        }
        if self.warehouse.joined:
            addresses = [self.warehouse.addresses[pick.node or ""] for pick in picks]
            columns["aisle"] = [address.aisle for address in addresses]
            columns["position"] = [address.position for address in addresses]
        elif names:
            columns["aisle"] = [names[pick.aisle or 0] for pick in picks]
            columns["position"] = [pick.position for pick in picks]
        else:
            columns["node"] = [pick.node for pick in picks]
        if self.dated:
            columns["date"] = [batch.date or None for tour in tours for batch in tour.batches]
        if self.legend.has_lots:
            columns["lot"] = [batch.lot or None for tour in tours for batch in tour.batches]
        if (descriptions := self.legend.descriptions) is not None:
            columns["description"] = [descriptions.get(pick.sku) for pick in picks]
        return columns | whose

    @cached_property
    def kept_header(self) -> list[str]:
        """The columns of --keep, without their prefix. None takes the name of another column."""
        header = list(self._own_columns([]))
        for written in self.reading.options.kept():
            name = written.removeprefix("stock.").removeprefix("orders.")
            while name in header or (name == "line" and self.lines is not None):
                name += " (kept)"
            header.append(name)
        return header[len(self._own_columns([])) :]

    def _columns(self, tours: Sequence[RoutedOrder]) -> dict[str, list[Cell]]:
        columns = self._own_columns(tours)
        for at, name in enumerate(self.kept_header):
            columns[name] = [
                batch.kept[at] or of_lines.get(pick.sku, batch.kept)[at] or None  # The stock's cell goes first.
                for tour in tours
                for pick, batch, of_lines in zip(tour.picks, tour.batches, self._kept_of_picks(tour), strict=True)
            ]
        if self.legend.has_levels:
            columns.setdefault("level", [batch.level or None for tour in tours for batch in tour.batches])
        if any(self.warehouse.locator.halls):
            nodes = [pick.node or "" for tour in tours for pick in tour.picks]
            columns.setdefault("hall", [self.warehouse.addresses[node].hall for node in nodes])
        if self.legend.has_zones:
            columns.setdefault("zone", [tour.zone or None for tour in tours for _ in tour.picks])
        if self.legend.has_parts:
            parts = [f"{taker.part} of {taker.parts}" for tour in tours for taker in self.takers(tour)]
            columns.setdefault("part", [*parts])
        if timetable := self.timetable:
            columns.setdefault("picker", [tour.picker for tour in tours for _ in tour.picks])
            columns.setdefault("late", [timetable.late.get(str(order), 0) for order in columns["order"]])
        if self.lines is not None:
            columns["line"] = [line.number or None for tour in tours for line in self.lines[tour_key(tour)]]
        return columns

    def picks_header(self) -> list[str]:
        return list(self._columns([]))

    def picks_of(self, tours: Iterable[RoutedOrder]) -> Iterator[Sequence[Cell]]:
        """The rows of the table of picks."""
        waiting = iter(tours)
        while some := list(islice(waiting, _TOURS_AT_ONCE)):
            yield from zip(*self._columns(some).values(), strict=True)

    def warn_of_expired(self) -> None:
        if not any(map(attrgetter("expired"), self._batches())):
            return
        picks = ((pick, batch) for tour in self.tours for pick, batch in zip(tour.picks, tour.batches, strict=True))
        if expired := [pick.sku for pick, batch in picks if batch.expired]:
            self.reading.warn(
                f"stock that has expired is taken in {counted(len(expired), 'pick')}, of {listed(expired, 10)}; "
                "leave it out with --as-of today, or study an earlier day with --as-of DATE"
            )

    def summary_header(self) -> list[str]:
        return [*self.walk_header(), *self._shift_header]

    def summary_of(self, tour: RoutedOrder) -> list[Cell]:
        row = self.walk_of(tour)
        for name in self._shift_header:
            cell: Any = f"{tour.part} of {tour.parts}" if name == "part" else getattr(tour, name)
            row.append(moment(self.timetable, cell) if self.timetable and name in ("start", "finish") else cell)
        return row

    @cached_property
    def _shift_header(self) -> list[str]:
        header = ["seconds", "baseline_seconds", "bound_seconds"] if self.timed else []
        header += ["picker", "start", "finish", "late"] if self.timetable else []
        header += ["zone"] if self.legend.has_zones else []
        return [*header, "part"] if self.legend.has_parts and self.orders is self.tours else header

    def walk_header(self) -> list[str]:
        """The columns of the summary that every run has."""
        header = ["order", "status", "length", "baseline", "saved", "bound", "picks", "units", "missing"]
        return [*header, *POLICIES] if self.compared else header

    def walk_of(self, tour: RoutedOrder) -> list[Cell]:
        saved = None
        if tour.length is not None and tour.baseline is not None and not self.warehouse.guessed:
            saved = _difference(tour.baseline, tour.length)
        units = exact_sum([pick.quantity for pick in tour.picks])
        missing = missing_text(tour) if tour.missing else None
        row = [tour.order, tour.status, tour.length, tour.baseline, saved, tour.bound, len(tour.picks), units, missing]
        return row + [tour.policies.get(policy) for policy in POLICIES] if self.compared else row

    @cached_property
    def length(self) -> float:
        return tidy(math.fsum(tour.length or 0 for tour in self.tours))

    @cached_property
    def baseline(self) -> float:
        return tidy(math.fsum(tour.baseline or 0 for tour in self.tours))

    @cached_property
    def seconds(self) -> float:
        return tidy(math.fsum(tour.seconds or 0 for tour in self.tours))

    def distance(self, length: float) -> str:
        return f"{round(length, 2):,.13g} {'' if self.warehouse.guessed else self.warehouse.unit}".strip()

    def basis(self) -> str:
        """What the savings are measured against, and how far they can be trusted."""
        has_sequence = any(batch.sequence < math.inf for tour in self.tours for batch in tour.batches)
        usual = _USUAL_PRACTICE.format(order="the site's pick sequence" if has_sequence else "location order")
        return f"{usual} {_GUESSED}" if self.warehouse.guessed else usual

    def statuses(self) -> Counter[str]:
        """How many orders have each status."""
        return by_order(self.tours, [tour.status for tour in self.tours], self.legend.has_parts)

    def proof(self) -> tuple[bool, float | None]:
        """Whether no plan is better, given that no tour is, and a length or with times a time that no plan is under."""
        bounds = [
            tour.bound_seconds if self.timed else tour.bound for tour in self.tours if tour.status != "infeasible"
        ]
        known = [bound for bound in bounds if bound is not None]
        is_best = self.timetable is None or self.timetable.is_least_late
        return is_best, tidy(math.fsum(known)) if known == bounds else None

    def others(self) -> dict[str, float]:
        """What other ways to pick the same orders walk, by their names."""
        return {"usual practice": self.baseline}

    def others_in_time(self) -> list[float]:
        """The seconds of each of the `others`."""
        return [math.fsum(tour.baseline_seconds or 0 for tour in self.tours)]

    def outcome(self) -> str:
        counts = self.statuses()
        parts = [
            f"{counts[status]:,} {meaning.format(self.best)}" for status, meaning in _STATUSES.items() if counts[status]
        ]
        words = counted(counts.total(), "order") + (f": {'; '.join(parts)}." if parts else ".")
        if self.legend.has_parts and (cut := [order.parts for order in self.orders if order.part == 2]):
            words += f" {len(cut):,} {'is' if len(cut) == 1 else 'are'} cut, into {sum(cut):,} parts."
        return words

    def day(self) -> list[str]:
        """What there is to say of the pickers' day."""
        if self.timetable is None:
            return []
        return list(day_in_words(self.timetable, unpicked=sum(not order.picks for order in self.orders)))

    def comparison_header(self) -> list[str]:
        return ["walk", "sprpss saves", *(["time", "sprpss saves"] if self.timed else [])]

    def comparison(self) -> Sequence[tuple[str, ...]]:
        """The `_walks`, and with times the same for the time, which the policies lack."""
        if not self.timed:
            return self._walks()
        times = [(duration(self.seconds), "")]
        for theirs in self.others_in_time():
            saved = round(theirs - self.seconds, 6)
            times.append((duration(theirs), duration(saved) + (f" ({saved / theirs:.1%})" if theirs else "")))
        return [(*walk, *time) for walk, time in zip(self._walks(), chain(times, repeat(("", ""))), strict=False)]

    def _walks(self) -> list[tuple[str, str, str]]:
        """For ours and each other way to route: its name, its total length, and what ours saves against it."""
        ours = "sprpss" if self.policy == "optimal" else f"sprpss, {self.policy}"
        rows = [(ours, self.distance(self.length), "")]
        rows += [self._against(name, theirs, self.length) for name, theirs in self.others().items()]
        for policy in POLICIES if self.compared else ():
            pairs = [(tour.policies.get(policy), tour.length or 0) for tour in self.tours if tour.length is not None]
            known = [(theirs, length) for theirs, length in pairs if theirs is not None]
            name = (
                policy
                if len(known) == len(pairs)
                else f"{policy}, {counted(len(known), 'order' if self.orders is self.tours else 'tour')} only"
            )
            if policy != self.policy:
                rows.append(
                    self._against(name, math.fsum(pair[0] for pair in known), math.fsum(pair[1] for pair in known))
                )
        return rows

    def _against(self, name: str, theirs: float, ours: float) -> tuple[str, str, str]:
        share = f"{round((theirs - ours) / theirs, 3) + 0:.1%}" if theirs else ""
        saved = self.distance(round(theirs - ours, 2) + 0) + (f" ({share})" if share else "")
        return name, self.distance(theirs), share if self.warehouse.guessed else saved

    def totals(self) -> str:
        rows = [("", *self.comparison_header()), *self.comparison()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip() for name, *cells in rows
        ]
        short = [f"Order {tour.order} lacks {missing_text(tour)}" for tour in self.orders if tour.missing]
        shown = [line if len(line) <= 200 else line[:197] + "..." for line in short[:10]]
        more = [f"The summary table has {counted(len(short) - 10, 'more short order')}."] * (len(short) > 10)
        return "\n".join(
            map(
                printable,
                [
                    self.outcome(),
                    *shown,
                    *more,
                    *self.day(),
                    "",
                    *lines,
                    "",
                    *textwrap.wrap(self.basis(), 100),
                    *self.reading.notes,
                ],
            )
        )


def by_order(orders: Sequence[RoutedOrder | Tote], statuses: Sequence[str], has_parts: bool) -> Counter[str]:
    """How many orders have each status. One in parts has the worst of theirs."""
    if not has_parts:
        return Counter(statuses)
    best_first = sorted(zip(orders, statuses, strict=True), key=lambda pair: list(_STATUSES).index(pair[1]))
    return Counter({order.order: status for order, status in best_first}.values())


def _difference(longer: float, shorter: float) -> float:
    difference = longer - shorter
    return tidy(round(difference, 9) if difference % 1 else difference)


def missing_text(tour: RoutedOrder) -> str:
    return "; ".join(f"{units} x {sku}" for sku, units in tour.missing.items())
