"""`sprpss route`."""

import gc
import io
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from sprpss.cli.loading import load_numba_without_blas
from sprpss.cli.options import decimal_option, encoding_option, parsed_columns, solver_options


def _limits(context: click.Context, parameter: click.Parameter, written: tuple[str, ...]) -> dict[str, str]:
    limits: dict[str, str] = {}
    for pair in written:
        header, equals, amount = pair.rpartition("=")
        if not equals or header in limits:
            raise click.BadParameter(f"expected HEADER=AMOUNT, once for each header, found {pair!r}.")
        limits[header] = amount
    return limits


def _values_by_header(context: click.Context, parameter: click.Parameter, written: tuple[str, ...]) -> dict[str, Any]:
    """A header that is given without any value gets True, which stands for a yes in its column."""
    values: dict[str, list[str]] = {}
    for pair in written:
        header, equals, value = pair.partition("=")
        values.setdefault(header, []).extend([value] if equals else [])
    return {header: listed or True for header, listed in values.items()}


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Nearly all objects of a run are rows that stay, so it is waste to look among them for garbage again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(10_000, 300, usual[2])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _print_table(header: list[str], rows: Iterable[Sequence[Any]]) -> None:
    """In columns for a terminal, and as CSV for a pipe."""
    from sprpss.cli.text_table import text_table
    from sprpss.routing.output.writing import write_csv

    if sys.stdout.isatty():
        print(*text_table(header, rows), "", sep="\n")
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):  # The same bytes as in a file, whatever the locale.
            sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors, newline="")
        write_csv(sys.stdout, header, rows)
    sys.stdout.flush()


@click.command("route")
@click.option("--layout", metavar="LAYOUT", help="The layout file, TOML or JSON. Without it, the floor is guessed.")
@click.option("--stock", metavar="TABLE", help="The stock, as CSV, JSON or a workbook. Else lines name their bins.")
@click.option("--orders", metavar="TABLE", help="The order lines, as CSV, JSON or a workbook.")
@click.option("--example", is_flag=True, help="Route the bundled warehouse; with --pickers, its shift.")
@click.option("--copy-example", metavar="FOLDER", help="Copy the bundled warehouse's three files there, and stop.")
@click.option("-o", "--output", metavar="PICKS", help="Write a row for each pick, as CSV or xlsx.")
@click.option("--summary", metavar="TABLE", help="Write a row for each order or cart, as CSV or xlsx.")
@click.option("--report", metavar="PAGE", help="Write an HTML page with the totals, maps and pick lists.")
@click.option("--json", "as_json", is_flag=True, help="Print the whole plan as one JSON object.")
@click.option("--independent", is_flag=True, help="Route each order against the full stock.")
@click.option("--partial", is_flag=True, help="Pick what there is of a short order.")
@click.option("--compare-policies", is_flag=True, help="Also give the length under each routing policy.")
@click.option("--group-by", metavar="HEADER", help="The column that groups lines into tours: order, wave, day.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    callback=parsed_columns,
    metavar="FIELD=HEADER",
    help="Name a field's column: sku=Ref+Size, stock.quantity=Free, or date=Expiry for oldest-first. May be repeated.",
)
@click.option(
    "--exclude",
    multiple=True,
    callback=_values_by_header,
    metavar="HEADER[=VALUE]",
    help="Leave out the stock with this value, or with a yes, in a column; orders.HEADER for lines. May be repeated.",
)
@click.option(
    "--only",
    multiple=True,
    callback=_values_by_header,
    metavar="HEADER=VALUE",
    help="Keep only the rows with this value, in each table with the column. It may end in *. May be repeated.",
)
@click.option("--keep", multiple=True, metavar="HEADER", help="Copy this column into the picks. May be repeated.")
@click.option(
    "--highest-first", multiple=True, metavar="FIELD", help="For priority or urgency, the highest number goes first."
)
@click.option("--as-of", metavar="DATE|today", help="Leave out stock that expires before this day.")
@click.option("--dates-by-day", is_flag=True, help="Count stock of one day as equally old.")
@click.option("--skip-unknown", is_flag=True, help="Leave out rows at unknown locations, with a warning.")
@encoding_option
@decimal_option
@click.option(
    "--date-format", metavar="FORM", help="The form of dates, such as %d/%m/%Y, where a table leaves it open."
)
@click.option("--cart-orders", type=int, metavar="N", help="Put up to N orders on a cart, and choose which.")
@click.option("--cart-units", type=float, metavar="N", help="Put up to N units on a cart.")
@click.option(
    "--cart-limit",
    multiple=True,
    callback=_limits,
    metavar="HEADER=AMOUNT",
    help="A cart takes this much of a figure that a column gives for each unit, such as a weight. May be repeated.",
)
@click.option("--wave", metavar="HEADER", help="Orders with different values in this column never share a cart.")
@click.option("--dates-by-wave", is_flag=True, help="A wave takes the oldest units, and any of its carts may get them.")
@click.option(
    "--search-time", type=float, metavar="SECONDS", help="For forming all carts.  [default: a fixed effort and result]"
)
@click.option("--seed", type=int, default=0, metavar="S", help="Of the search for carts.")
@click.option("--pickers", type=int, metavar="N", help="Schedule the tours for N pickers. The layout needs times.")
@click.option("--start", metavar="TIME", help="When they start, as 06:00 today or '2030-01-31 06:00'.")
@click.option(
    "--urgent", multiple=True, metavar="VALUE", help="A word in the column urgency. Repeat it, the most urgent first."
)
@click.option("--split", is_flag=True, help="Divide an order that is too large for a cart among carts.")
@click.option(
    "--jobs", type=int, default=1, metavar="N", help="Processes for independent orders or waves; 0 is one per core."
)
@click.option("--scheduler", metavar="ADDRESS", help="Route independent orders or waves on this Dask cluster.")
@solver_options
def command(
    layout: str | None,
    stock: str | None,
    orders: str | None,
    example: bool,
    copy_example: str | None,
    output: str | None,
    summary: str | None,
    report: str | None,
    as_json: bool,
    solving: dict[str, Any],
    **options: Any,
) -> int:
    """Route a warehouse's orders: pick lists, maps and the walking saved.

    Try `sprpss route --example --report tours.html`. Without an output file, the picks go to standard output. The exit
    status is 0 if every order is filled, and 1 if not.
    """
    from sprpss.examples import bundled_warehouse as bundled

    files = bundled.FILES if options["pickers"] is None else bundled.SHIFT_FILES
    if copy_example is not None:
        click.echo(f"Wrote {', '.join(map(str, bundled.copy_to(copy_example, files)))}")
        return 0
    if example:
        if (layout, stock, orders) != (None, None, None):
            raise click.UsageError("--example brings its own layout, stock and orders.")
        layout, stock, orders = map(str, files)
        if options["pickers"] is not None and options["start"] is None:
            options["start"] = bundled.START
        if options["as_of"] is None and "date" not in options["columns"]:
            options["as_of"] = bundled.DAY
    if orders is None:
        raise click.UsageError("Give --orders, with --stock and --layout, or try --example.")
    if "-" in (summary, report):
        raise click.UsageError("Only -o takes - for standard output; give --summary and --report a file.")
    if as_json and {"-", "/dev/stdout"} & {output, summary, report}:
        raise click.UsageError("--json needs standard output for itself; give the other outputs a file.")

    load_numba_without_blas()
    from sprpss.files.json_text import format_json
    from sprpss.routing.output.routes import check_outputs, picks_table
    from sprpss.routing.run import route
    from sprpss.routing.tables.formats.sources import file_and_sheet

    to_screen = output == "-" or (output, summary, report) == (None, None, None)
    output = None if to_screen else output
    check_outputs([layout, file_and_sheet(stock)[0], file_and_sheet(orders)[0]], output, summary, report)
    with _rare_collections():
        routes = route(layout, stock, orders, progress=True, **options, **solving)
        routes.write(output, summary=summary, report=report)
    if as_json:
        print(format_json(routes.to_dict()), end="")
    elif to_screen:
        _print_table(*picks_table(routes))
    # The totals must not end up inside a table that goes to standard output.
    streamed = as_json or to_screen or "/dev/stdout" in (output, summary, report)
    print(routes, file=sys.stderr if streamed else sys.stdout)
    return 0 if routes.filled else 1
