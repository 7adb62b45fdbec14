"""What several subcommands share: options, each as a decorator, and the reading of their argument FILE."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.files.text import Decoded, decode, naming, read_stream, read_text

if TYPE_CHECKING:
    from sprpss.problem.instance import Instance

Callback = Callable[..., Any]

blocks_option = click.option("--blocks", type=int, metavar="N", help="Divide the cells of a Mainz file into N blocks.")
formulation_option = click.option(
    "--formulation", metavar="NAME", help="nf, nf-factored, nf-pruned, gs or gtsp.  [default: chosen for the instance]"
)
policy_option = click.option(
    "--policy", default="optimal", metavar="NAME", help="optimal (default), s-shape, return, midpoint or largest-gap."
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The code page of tables that are not Unicode, such as cp1250."
)
decimal_option = click.option(
    "--decimal", metavar="MARK", help="The decimal mark, . or , where a table leaves it open."
)


def parsed_columns(context: click.Context, parameter: click.Parameter, written: tuple[str, ...]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in written:
        field, equals, header = pair.partition("=")
        header = header.strip()
        # Several columns can be taken off a quantity, and each has a warning of its own that names this option.
        if field in ("reserved", "delivered") and header and columns.get(field) not in (None, "", header):
            columns[field] += f"+{header}"
        elif equals and field not in columns:
            columns[field] = header
        else:
            raise click.BadParameter(f"expected FIELD=HEADER, once for each field, found {pair!r}.")
    return columns


def _named_values(context: click.Context, parameter: click.Parameter, written: tuple[str, ...]) -> dict[str, str]:
    options = {}
    for pair in written:
        name, equals, value = pair.partition("=")
        if not equals or not name.strip():
            raise click.BadParameter(f"expected NAME=VALUE, found {fields.shown(pair)}.")
        options[name.strip()] = value.strip()
    return options


raw_options = click.option(
    "--option",
    "options",
    multiple=True,
    callback=_named_values,
    metavar="NAME=VALUE",
    help="An option of the solver, by its own name. May be repeated.",
)
# By the name of the argument of `sprpss.solve` that each one sets.
_SOLVER_OPTIONS = {
    "solver": click.option(
        "--solver", default="auto", metavar="NAME", help="auto (default), native, highs, scip, pyomo:NAME or a plug-in."
    ),
    "formulation": formulation_option,
    "policy": policy_option,
    "time_limit": click.option(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="Stop then, with the best tour and its bound. Loading and compiling do not count.",
    ),
    "memory_limit": click.option(
        "--memory-limit",
        type=float,
        default=limits.DEFAULT_MEMORY_MIB,
        metavar="MIB",
        help=f"Memory for one solve. A larger model is refused unbuilt.  [default: {limits.DEFAULT_MEMORY_MIB}]",
    ),
    "threads": click.option("--threads", type=int, metavar="N", help="Threads for a MIP solver."),
    "options": raw_options,
    "verbose": click.option("-v", "--verbose", is_flag=True, help="Write the solver's log to standard error."),
}


def solver_options(callback: Callback) -> Callback:
    """Add the solver options. The callback gets them as `solving`, a dict of keyword arguments for `sprpss.solve`."""

    @wraps(callback)
    def gathered(**arguments: Any) -> Any:
        solving = {name: arguments.pop(name) for name in _SOLVER_OPTIONS}
        return callback(solving=solving, **arguments)

    decorated: Callback = gathered
    for option in reversed(_SOLVER_OPTIONS.values()):
        decorated = option(decorated)
    return decorated


def read_content(file: str) -> Decoded:
    """The text of FILE, where - stands for standard input."""
    if file != "-":
        return read_text(file)
    with naming(file):
        return decode(read_stream(sys.stdin.buffer) if sys.stdin else b"")


def holds_gtsp(file: str, content: Decoded) -> bool:
    from sprpss.files.instances import is_gtsp

    return file.lower().endswith(".gtsp") or is_gtsp(content.text)


def read_instance(file: str | None, blocks: int | None) -> "Instance":
    """The instance in FILE, or without one the bundled example."""
    from sprpss.examples import example
    from sprpss.files.instances import parse_instance

    if file is not None:
        return parse_instance(read_content(file), file, blocks)
    if blocks is not None:
        raise InputError("--blocks can only divide a Mainz file, and no file is given")
    return example()
