"""`sprpss solve`."""

import math
import sys
import textwrap
import warnings
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

import sprpss
from sprpss.basics.errors import InputError, SolverError
from sprpss.cli.loading import load_numba_without_blas
from sprpss.cli.options import blocks_option, holds_gtsp, read_content, read_instance, solver_options
from sprpss.files.atomic import refuse_overwriting, replacing
from sprpss.files.json_text import format_json
from sprpss.files.text import naming

if TYPE_CHECKING:
    from sprpss.problem.instance import Instance
    from sprpss.problem.solution import Solution


@click.command()
@click.argument("file", required=False)
@blocks_option
@solver_options
@click.option(
    "--lp-bound", is_flag=True, help="Also solve the formulation's LP relaxation, in a time limit of its own."
)
@click.option("--json", "as_json", is_flag=True, help="Print the solution as one JSON object.")
@click.option("--plot", metavar="PICTURE", help="Draw the tour into an .svg or .png file.")
def command(
    file: str | None, blocks: int | None, solving: dict[str, Any], lp_bound: bool, as_json: bool, plot: str | None
) -> int:
    """Find the shortest tour for one order.

    FILE is a JSON instance, a Mainz benchmark file or a GTSPLIB file; - is standard input. Without it, a bundled
    example is solved. The orders of a Mainz batching file are put on carts, and --time-limit is for the whole plan.
    """
    from sprpss.files.instances import parse_instance
    from sprpss.files.mainz import is_batching

    if file is None:
        return _solve_order(read_instance(file, blocks), solving, lp_bound, as_json, plot)
    refuse_overwriting([file], [plot])
    content = read_content(file)
    if is_batching(content.text):
        _refuse(file, "a batching file", {"--plot": plot is not None, "--lp-bound": lp_bound})
        return _solve_batching(file, content.text, blocks, solving, as_json)
    if not holds_gtsp(file, content):
        return _solve_order(parse_instance(content, file, blocks), solving, lp_bound, as_json, plot)
    given = {
        "--blocks": blocks is not None,
        "--plot": plot is not None,
        "--lp-bound": lp_bound,
        "--policy": solving.pop("policy").strip().lower() != "optimal",
        "--formulation other than gtsp": (solving.pop("formulation") or "gtsp").strip().lower() != "gtsp",
    }
    _refuse(file, "a GTSP file", given)
    return _solve_gtsp(file, content.text, solving, as_json)


def _refuse(file: str, kind: str, given: dict[str, bool]) -> None:
    """`given` says of each option that makes no sense for this kind of file whether the user gave it."""
    if wrong := [option for option, is_given in given.items() if is_given]:
        with naming(file):
            raise InputError(f"{wrong[0]} does not apply to {kind}")


def _solve_order(instance: "Instance", solving: dict[str, Any], lp_bound: bool, as_json: bool, plot: str | None) -> int:
    from sprpss.cli.pick_list import pick_list

    with ExitStack() as stack:
        drafts = []
        if plot is not None:
            from sprpss.pictures import check_path

            check_path(plot)
            drafts = stack.enter_context(replacing(plot))
        load_numba_without_blas()
        solution = sprpss.solve(instance, **solving)
        if lp_bound:
            solution = _with_lp_bound(instance, solution, solving)
        for draft in drafts:
            sprpss.plot(instance, solution, draft)
    sys.stdout.write(format_json(solution.to_dict()) if as_json else pick_list(instance, solution) + "\n")
    return 1 if solution.length is None else 0


def _with_lp_bound(instance: "Instance", solution: "Solution", solving: dict[str, Any]) -> "Solution":
    relaxing = solving | {"formulation": solution.formulation}
    if solution.solver == "native":  # It solves no LP, and its options mean nothing to a solver that does.
        relaxing |= {"solver": "auto", "options": {}}
    try:
        bound = sprpss.lp_bound(instance, **relaxing)
    except (SolverError, InputError) as error:
        warnings.warn(f"no LP bound: {error}", stacklevel=1)
        return solution
    return solution if math.isinf(bound) else replace(solution, statistics={**solution.statistics, "lp_bound": bound})


def _solve_batching(file: str, text: str, blocks: int | None, solving: dict[str, Any], as_json: bool) -> int:
    load_numba_without_blas()
    from sprpss.basics.progress import shares_done
    from sprpss.basics.settings import Settings
    from sprpss.carts.planning import solve_wave
    from sprpss.carts.workload import Workload
    from sprpss.cli.pick_list import cart_list
    from sprpss.files.mainz import parse_batching

    with naming(file):
        wave = Workload.from_batching(parse_batching(text, 1 if blocks is None else blocks), solving["policy"])
    settings = Settings.from_arguments(solving)
    for order in wave.too_large:
        warnings.warn(f"order {order} is too large for a cart, and goes alone", stacklevel=1)
    with shares_done("forming carts") as progress:
        plan = solve_wave(wave, solving["solver"], solving["formulation"], settings, progress=progress)
    sys.stdout.write(format_json(plan.to_dict()) if as_json else cart_list(wave, plan) + "\n")
    return 0


def _solve_gtsp(file: str, text: str, solving: dict[str, Any], as_json: bool) -> int:
    from sprpss.cli.pick_list import headline
    from sprpss.files.gtsplib import parse_gtsp

    with naming(file):
        problem = parse_gtsp(text)
    solution = sprpss.solve_gtsp(problem, **solving)
    if as_json:
        sys.stdout.write(format_json(solution.to_dict()))
    else:
        tour = textwrap.wrap("Tour: " + " ".join(map(str, solution.tour)), 100) if solution.tour else []
        print(*headline(solution), *tour, sep="\n")
    return 1 if solution.length is None else 0
