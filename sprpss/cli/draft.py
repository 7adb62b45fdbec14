"""`sprpss draft`."""

import os
import re
import sys
import warnings
from typing import Any

import click

from sprpss.cli.options import decimal_option, encoding_option, parsed_columns


def _refuse_losing_measures(path: str) -> None:
    """An earlier draft may go. A layout that someone has measured or written may not."""
    if os.path.isfile(path):
        with open(path, "rb") as file:
            content = file.read()
        is_layout = re.search(rb"cross_aisles|edges", content)
        is_draft = re.search(rb'(?m)^\s*"?guessed"?\s*[=:]\s*true', content)
        if is_layout and not is_draft:
            raise click.UsageError(f"{path} is a layout, and no draft; choose another name, or delete it first.")


@click.command("draft")
@click.option("--stock", metavar="TABLE", help="The stock, as CSV or a workbook.")
@click.option("--orders", metavar="TABLE", help="Order lines. Their locations count only where there is no stock.")
@click.option("--locations", metavar="TABLE", help="A list of all locations, perhaps with coordinates.")
@click.option("--aisle-gap", type=float, metavar="D", help="From one aisle's centre line to the next.  [default: 3]")
@click.option("--cell-gap", type=float, metavar="D", help="From one cell to the next along an aisle.  [default: 1.5]")
@click.option("--pattern", multiple=True, metavar="FORM", help="The codes' form, if it is misread. May be repeated.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    callback=parsed_columns,
    metavar="FIELD=HEADER",
    help="Name the column of location, aisle, cell, level, hall, x, y or sequence. May be repeated.",
)
@encoding_option
@decimal_option
@click.option("-o", "--output", metavar="LAYOUT", help="Write the layout there, and not to standard output.")
def command(
    stock: str | None,
    orders: str | None,
    locations: str | None,
    aisle_gap: float | None,
    cell_gap: float | None,
    pattern: tuple[str, ...],
    output: str | None,
    **options: Any,
) -> None:
    """Draft a layout file from location codes or coordinates.

    The file marks each guess, and says what to measure. Warnings name every location that got no place.
    """
    if (stock, orders, locations) == (None, None, None):
        raise click.UsageError("Give --stock, --locations or --orders.")
    from sprpss.files.atomic import refuse_overwriting, write_text
    from sprpss.files.json_text import format_json
    from sprpss.routing.drafting.entry import drafted
    from sprpss.routing.drafting.hall_of_cells import Gaps
    from sprpss.routing.tables.advice import option
    from sprpss.routing.tables.formats.sources import file_and_sheet
    from sprpss.routing.tables.options import Reading, TableOptions

    output = None if output == "-" else output
    if output is not None:
        refuse_overwriting([file_and_sheet(table)[0] for table in (stock, orders, locations)], [output])
        _refuse_losing_measures(output)
    folder = None if output is None else os.path.dirname(output)
    reading = Reading(TableOptions(**options))
    draft = drafted(stock, orders, locations, reading, Gaps(aisle_gap, cell_gap), pattern, folder)
    if output is None:
        print(draft.as_toml(), end="")
    else:
        write_text(output, format_json(draft.document) if output.lower().endswith(".json") else draft.as_toml())
    for warning in draft.warnings():
        warnings.warn(warning, stacklevel=1)
    print(draft.summary(), file=sys.stderr if output is None else sys.stdout)
    if output is not None:
        files = {"--layout": output, "--stock": stock, "--orders": orders}
        given = " ".join(option(flag, file) for flag, file in files.items() if file)
        print(f"Wrote {output}. Correct its guesses, look at the floor, and plan, here for carts of six orders:")
        print(f"  sprpss check {given} -o floor.html")
        print(f"  sprpss route {given}{'' if orders else ' --orders ORDERS'} --cart-orders 6 --report sheets.html")
