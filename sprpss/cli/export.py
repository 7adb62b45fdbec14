"""`sprpss export`."""

from typing import Any

import click

from sprpss.cli.options import blocks_option, holds_gtsp, read_content, read_instance, solver_options


@click.command("export")
@click.argument("file", required=False)
@click.option("-o", "--output", required=True, metavar="MODEL", help="The file to write: MODEL.lp or MODEL.mps.")
@blocks_option
@solver_options
def command(file: str | None, output: str, blocks: int | None, solving: dict[str, Any]) -> None:
    """Write an instance's model as an LP or MPS file.

    FILE is what `solve` takes; without it, a bundled example. A gtsp model is solved first, with the solver options
    below, and the file gets the cuts that the proof needed.
    """
    from sprpss.basics.settings import Settings
    from sprpss.files.atomic import refuse_overwriting
    from sprpss.files.text import printable
    from sprpss.solving.exporting import export

    refuse_overwriting([file], [output])
    solver, formulation, policy = (solving.pop(name) for name in ("solver", "formulation", "policy"))
    done = export(_read(file, blocks), output, solver, formulation, policy, Settings(**solving))
    size = f"{done.variables:,} variables and {done.rows:,} rows"
    click.echo(f"Wrote the {done.formulation} model, with {size}, to {printable(output)}. {done.note}".rstrip())


def _read(file: str | None, blocks: int | None) -> Any:
    from sprpss.basics.errors import InputError
    from sprpss.files.gtsplib import parse_gtsp
    from sprpss.files.instances import parse_instance
    from sprpss.files.text import naming

    if file is None:
        return read_instance(file, blocks)
    content = read_content(file)
    if not holds_gtsp(file, content):
        return parse_instance(content, file, blocks)
    with naming(file):
        if blocks is not None:
            raise InputError("--blocks does not apply to a GTSP file")
        return parse_gtsp(content.text)
