"""`sprpss generate`."""

import sys
from typing import Any

import click


@click.command()
@click.option("--aisles", type=int, required=True, metavar="M", help="The number of aisles.")
@click.option("--cells", type=int, required=True, metavar="C", help="The positions in each aisle.")
@click.option("--scatter", type=float, required=True, metavar="ALPHA", help="The positions of an article, on average.")
@click.option("--skus", type=int, required=True, metavar="N", help="The SKUs in the order.")
@click.option("--blocks", type=int, default=1, show_default=True, metavar="B", help="Divide the cells into B blocks.")
@click.option(
    "--demand",
    type=click.Choice(["unit", "general"], case_sensitive=False),
    default="unit",
    show_default=True,
    help="Every quantity is 1, or supplies are 1 to 3 and demands 1 to 6.",
)
@click.option(
    "--storage",
    type=click.Choice(["abc", "uniform"], case_sensitive=False),
    default="abc",
    show_default=True,
    help="Fast movers take most positions, or all articles have the same chance.",
)
@click.option("--seed", type=int, default=0, show_default=True, metavar="S", help="The same seed, the same instance.")
@click.option("-o", "--output", metavar="FILE", help="Write the JSON here.  [default: standard output]")
def command(output: str | None, **design: Any) -> None:
    """Make a random instance, as in the paper's benchmark.

    The aisles lie 3 apart, and their positions 1 apart. The warehouse holds M x C / ALPHA articles, rounded up, and
    each at least once. With abc, classes of 20%, 30% and 50% of them get 80%, 15% and 5% of the other positions.

    The order's SKUs are those of randomly drawn positions, and it never asks for more than there is. The instance lists
    only their stock. The depot lies at the front or the back of a random aisle.
    """
    import sprpss
    from sprpss.files.json_text import format_json

    instance = sprpss.generate(**design)
    if output in (None, "-"):
        sys.stdout.write(format_json(instance.to_dict()))
    else:
        sprpss.write(instance, output)
