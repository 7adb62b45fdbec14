"""What `route` returns."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from sprpss.basics.progress import with_progress
from sprpss.basics.signals import guarded
from sprpss.files.atomic import refuse_overwriting, replacing
from sprpss.files.text import FilePath
from sprpss.routing.output.picks import PickTable
from sprpss.routing.output.remaining import StockTables, remaining_rows
from sprpss.routing.output.results import Cell, Results
from sprpss.routing.output.summary import summary_header, summary_row
from sprpss.routing.output.totals import totals_text
from sprpss.routing.output.writing import check_name, write_table
from sprpss.routing.planning.tours import RoutedOrder

# Of the object that `to_dict` gives.
FORMAT_VERSION = 1


class Routes:
    """The tours of a table of orders. Printing it gives the totals."""

    def __init__(
        self, results: Results, inputs: Sequence[FilePath | None], progress: bool, stock: StockTables | None
    ) -> None:
        self._results, self._inputs, self._progress = results, inputs, progress
        self._stock = stock

    @property
    def tours(self) -> Sequence[RoutedOrder]:
        """One for each order, or part, in its turn. With carts: for each cart, then each order not picked."""
        return self._results.tours

    @property
    def length(self) -> float:
        """The length of all tours."""
        return self._results.length

    @property
    def baseline(self) -> float:
        """What the usual practice walks for the same orders."""
        return self._results.baseline

    @property
    def seconds(self) -> float | None:
        """The time of all tours, where the layout has times."""
        return self._results.seconds if self._results.timed else None

    @property
    def filled(self) -> bool:
        """Whether every order has a tour that fills it."""
        return all(tour.filled for tour in self.tours)

    def picks(self) -> list[dict[str, Cell]]:
        """The table of picks, as a mapping for each row."""
        header, rows = picks_table(self)
        return [dict(zip(header, row, strict=True)) for row in rows]

    def summary(self) -> list[dict[str, Cell]]:
        """The table of orders or carts, as a mapping for each row."""
        header = summary_header(self._results)
        return [dict(zip(header, summary_row(self._results, tour), strict=True)) for tour in self.tours]

    def remaining(self) -> list[dict[str, Cell]]:
        """The stock that is left: its own rows with the picks taken off, for the next call of `route`."""
        return [] if self._stock is None else remaining_rows(self._results, self._stock)

    def to_dict(self) -> dict[str, Any]:
        """The whole plan as JSON values. docs/warehouse/api.md describes them."""
        results = self._results
        tours_proved = all(tour.status != "unknown" and (tour.proved or not tour.picks) for tour in self.tours)
        is_best, bound = results.proof()
        return {
            "version": FORMAT_VERSION,
            "length": self.length,
            "baseline": self.baseline,
            "seconds": self.seconds,
            "filled": self.filled,
            "tours_proved": tours_proved,
            "proved": tours_proved and is_best,
            "bound": None if results.timed else bound,
            "bound_seconds": bound if results.timed else None,
            "picks": self.picks(),
            "summary": self.summary(),
            "missing": [
                {"order": order.order, "sku": sku, "quantity": quantity}
                for order in results.orders
                for sku, quantity in order.missing.items()
            ],
            "warnings": list(results.reading.warnings),
        }

    @guarded
    def write(
        self, picks: FilePath | None = None, *, summary: FilePath | None = None, report: FilePath | None = None
    ) -> None:
        """Write the tables, as CSV or xlsx, and the HTML report. Earlier files are replaced together or not at all."""
        check_outputs(self._inputs, picks, summary, report)
        results = self._results
        with replacing(*[path for path in (picks, summary, report) if path is not None]) as drafts:
            if picks is not None:
                table = PickTable(results)
                write_table(drafts.pop(0), "picks", table.header, table.rows(self._counting("picks")))
            if summary is not None:
                rows = (summary_row(results, tour) for tour in self._counting("summary"))
                write_table(drafts.pop(0), "summary", summary_header(results), rows)
            if report is not None:
                from sprpss.routing.output.report import report_page

                with drafts.pop(0).open("w", encoding="utf-8") as file:
                    file.writelines(report_page(results, self._counting("report")))

    def _counting(self, step: str) -> Iterable[RoutedOrder]:
        return with_progress(self.tours, len(self.tours), step) if self._progress else self.tours

    def __str__(self) -> str:
        return totals_text(self._results)

    def __repr__(self) -> str:
        return f"<Routes: {self._results.outcome()} Length {self.length}.>"


class _DryRunError(Exception):
    """Makes `replacing` throw its drafts away, once it has shown that they can be made."""


def check_outputs(
    inputs: Sequence[FilePath | None], picks: FilePath | None, summary: FilePath | None, report: FilePath | None
) -> None:
    """Refuse output files that cannot or must not be written, and write none."""
    for table in (picks, summary):
        if table is not None:
            check_name(table, "a table", (".csv", ".tsv", ".xlsx"))
    if report is not None:
        check_name(report, "the report", (".html",))
    outputs = [path for path in (picks, summary, report) if path is not None]
    with suppress(_DryRunError), replacing(*outputs):
        refuse_overwriting(list(inputs), list(outputs))
        raise _DryRunError


def results_of(routes: Routes) -> Results:
    """For the office page, which shows what `write` would put into files."""
    return routes._results


def picks_table(routes: Routes) -> tuple[list[str], Iterator[Sequence[Cell]]]:
    """The header and the rows, for the command."""
    table = PickTable(routes._results)
    return table.header, table.rows(routes.tours)
