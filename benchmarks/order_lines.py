"""What `sprpss route` saves on the public order lines of a distribution centre."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import sprpss
from benchmarks.harness.run import Row, Run, run_options
from benchmarks.harness.tables import table
from sprpss.policies import POLICIES

LAYOUT = Path(__file__).with_suffix(".toml")
GROUPS = {"order": "OrderNumber", "day": "DATE"}


def measure(settings: Mapping[str, Any], header: str) -> Row:
    routes = sprpss.route(LAYOUT, None, settings["lines"], group_by=header, compare_policies=True)
    proved = all(tour.status == "optimal" for tour in routes.tours)
    lengths = {policy: sum(tour.policies[policy] or 0 for tour in routes.tours) for policy in POLICIES[1:]}
    return {
        "outcome": "proved" if proved else "error",
        "tours": len(routes.tours),
        "length": routes.length,
        "others": {"usual practice": routes.baseline, **lengths},
    }


@click.command()
@click.argument("lines", type=click.Path(exists=True, dir_okay=False, resolve_path=True))
@run_options
def command(run: Run, lines: str) -> int:
    """Route LINES, the file df_lines.csv, by order and by day."""
    rows = run.rows("order_lines", measure, GROUPS, {"lines": lines})
    cells = [
        [
            row["case"],
            row["tours"],
            float(row["length"]),
            *[f"{other:,.0f} ({1 - row['length'] / other:.1%})" for other in row["others"].values()],
        ]
        for row in rows
    ]
    header = ["a tour per", "tours", "sprpss", *rows[0]["others"]]
    return run.report("order_lines", rows, table(header, cells), "In brackets: the share of it that sprpss saves.")
