"""`sprpss explain`."""

import os
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING

import click

from sprpss.basics.errors import InputError
from sprpss.cli.options import blocks_option, policy_option, read_instance

if TYPE_CHECKING:
    from sprpss.explain.document import Part

_WIDTH = 100


@click.command()
@click.argument("file", required=False)
@click.option(
    "--formulation",
    "formulations",
    multiple=True,
    metavar="NAME",
    help="nf, nf-factored, nf-pruned, gs or gtsp. May be repeated.  [default: nf on parallel aisles, else gtsp]",
)
@click.option("--report", metavar="PAGE", help="Also write the explanation, with pictures, as one HTML page.")
@blocks_option
@policy_option
@click.option("--solver", default="highs", show_default=True, metavar="NAME", help="The solver of the Pyomo models.")
@click.option("--time-limit", type=float, default=5, show_default=True, metavar="SECONDS", help="For each solve.")
@click.option("--transitions", type=int, metavar="BLOCKS", help="Print the transition tables for that many blocks.")
def command(
    file: str | None,
    formulations: tuple[str, ...],
    report: str | None,
    blocks: int | None,
    policy: str,
    solver: str,
    time_limit: float,
    transitions: int | None,
) -> int:
    """Take a small instance through a formulation, step by step.

    FILE is a JSON instance or a Mainz benchmark file. Without it, a bundled example is explained.
    """
    from sprpss.explain import explanation
    from sprpss.explain.study import Study
    from sprpss.explain.transitions import transition_tables
    from sprpss.files.atomic import refuse_overwriting

    if transitions is not None:
        if file is not None or formulations or blocks is not None or policy != "optimal":
            raise InputError("--transitions holds for all instances; give no FILE, --formulation, --blocks or --policy")
        _show(f"Transitions for {transitions} block{'s' * (transitions != 1)}", transition_tables(transitions), report)
        return 0
    refuse_overwriting([file], [report])
    study = Study(read_instance(file, blocks), policy, solver, time_limit)
    parts = explanation(study, formulations)
    _show(f"Picker routing on {'the bundled example' if file is None else os.path.basename(file)}", parts, report)
    return 1 if study.unsolved and study.unsolved.shortages else 0


def _show(title: str, parts: Iterable["Part"], report: str | None) -> None:
    from sprpss.explain import document
    from sprpss.files.atomic import replacing

    with ExitStack() as stack:
        drafts = [] if report is None else stack.enter_context(replacing(report))
        seen: list[Part] = []
        for part in parts:
            if lines := list(_lines(part)):
                print("\n".join(["", *lines] if seen else lines), flush=True)
            seen.append(part)
        for draft in drafts:
            draft.write_bytes("".join(document.report(title, seen)).encode())


def _lines(part: "Part") -> Iterator[str]:
    from sprpss.cli.text_table import text_table
    from sprpss.explain.document import Code, Heading, LessonTable, Notation, Picture, Preformatted, WrittenRows
    from sprpss.files.text import printable

    if isinstance(part, Heading):
        yield from (part.text, "=-"[part.level - 2] * len(part.text))
    elif isinstance(part, LessonTable):
        yield from text_table(part.header, part.rows)
    elif isinstance(part, Preformatted):
        yield from (f"  {printable(line)}" for line in part.text.splitlines())
    elif isinstance(part, WrittenRows):
        yield from text_table(["Row", "", "Name"], part.rows)
    elif isinstance(part, Notation):
        yield from _lines(part.text)
    elif isinstance(part, Picture):
        if part.in_words:
            yield from (*_lines(part.in_words), *_lines(part.caption))
    elif not isinstance(part, Code):  # Code is only for the page.
        yield from textwrap.wrap(printable(part), _WIDTH, break_on_hyphens=False)
