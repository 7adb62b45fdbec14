"""A solution for a person: what was proved, the picks in walking order, and the walk in words."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from sprpss.basics.fields import tidy
from sprpss.cli.text_table import text_table
from sprpss.files.text import printable
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.layout import AisleLayout, GraphLayout, Point
from sprpss.problem.solution import Solution

if TYPE_CHECKING:
    from sprpss.carts.workload import Plan, Workload

# One line of the walk: what to do, how far that is, and the numbers of the picks on the way.
Leg = tuple[str, float | None, list[int]]


def pick_list(instance: Instance, solution: Solution) -> str:
    paragraphs = [headline(solution, solution.policy)]
    if "lp_bound" in solution.statistics:
        paragraphs[0].append(f"LP bound of {solution.formulation}: {solution.statistics['lp_bound']:.10g}")
    if solution.shortages:
        short = [(sku, instance.order[sku], units) for sku, units in solution.shortages.items()]
        paragraphs.append(text_table(["SKU", "Ordered", "Missing"], short))
    if solution.picks:
        layout = instance.layout
        legs = _aisle_legs(layout, solution) if isinstance(layout, AisleLayout) else _graph_legs(layout, solution)
        walk = [(words, distance, _span(picks)) for words, distance, picks in legs]
        paragraphs += [_rows("Pick", solution.picks), text_table(["Walk", "Distance", "Picks"], walk)]
    elif solution.length is not None:
        paragraphs.append(["The order is empty, so there is nothing to pick."])
    if solution.unreachable:
        paragraphs.append(["No walkway leads to this stock:", *_rows("", solution.unreachable)])
    return "\n\n".join("\n".join(lines) for lines in paragraphs)


def cart_list(wave: "Workload", plan: "Plan") -> str:
    """What was proved of a plan, and a line for each of its carts."""
    rule = "" if wave.policy == "optimal" else f" under the policy {wave.policy}"
    if plan.status == "optimal":
        first = f"optimal: length {plan.length}, proved shortest{rule} of all divisions into carts"
    elif plan.bound:
        gap = 1 - plan.bound / plan.length
        first = f"feasible: length {plan.length}; no plan{rule} is shorter than {plan.bound:.6g} (gap {gap:.2%})"
    else:
        first = f"feasible: length {plan.length}, the shortest that the search found{rule}"
    rows = []
    for number, cart in enumerate(plan.carts, 1):
        load = tidy(float(sum(wave.loads[order][0] for order in cart.orders)))
        rows.append((number, cart.tour.length, load, " ".join(map(str, cart.orders))))
    second = f"{len(wave.orders)} orders on {len(plan.carts)} cart{'s' * (len(plan.carts) != 1)}, {plan.seconds:.1f} s"
    return "\n".join([first, second, "", *text_table(["Cart", "Length", "Load", "Orders"], rows)])


def headline(solution: Any, policy: str = "optimal") -> list[str]:
    """The status of a warehouse's or a GTSP's solution, its length, and who found it."""
    if solution.status == "infeasible":
        return ["infeasible: the stock cannot fill the order"]
    rule = "" if policy == "optimal" else f" under the policy {policy}"
    bound = "" if solution.bound is None else f"; no tour{rule} is shorter than {solution.bound}"
    if solution.status == "optimal":
        first = f"optimal: length {solution.length}, proved shortest{rule}"
    elif solution.status == "feasible":
        gap = f" (gap {1 - solution.bound / solution.length:.2%})" if solution.bound and solution.length else ""
        cause = solution.statistics.get("unproved", "a limit stopped the proof")
        first = f"feasible: length {solution.length}, but {cause}{bound}{gap}"
    else:
        first = f"unknown: a limit came before any tour{bound}"
    seconds = f"{solution.seconds * 1000:.1f} ms" if solution.seconds < 1 else f"{solution.seconds:.1f} s"
    return [first, f"Solver {solution.solver}, formulation {getattr(solution, 'formulation', 'gtsp')}, {seconds}"]


def _rows(counter: str, rows: Sequence[Stock]) -> list[str]:
    cells = [
        (number if counter else None, row.location, row.node, row.aisle, row.position, row.sku, row.quantity)
        for number, row in enumerate(rows, 1)
    ]
    return text_table([counter, "Location", "Node", "Aisle", "Position", "SKU", "Quantity"], cells)


def _span(picks: list[int]) -> str | None:
    if not picks:
        return None
    return str(picks[0]) if len(picks) == 1 else f"{picks[0]}-{picks[-1]}"


def _aisle_legs(layout: AisleLayout, solution: Solution) -> Iterator[Leg]:
    waiting = [(layout.aisles[pick.aisle or 0], pick.position or 0) for pick in reversed(solution.picks)]

    def picks_between(here: Point, there: Point) -> list[int]:
        """The numbers of the next picks that lie on this straight stretch. They then wait no longer."""
        passed = []
        while waiting and all(min(a, b) <= at <= max(a, b) for a, at, b in zip(here, waiting[-1], there, strict=True)):
            here = waiting.pop()
            passed.append(len(solution.picks) - len(waiting))
        return passed

    first, last = solution.path[0], solution.path[-1]
    start = f"{_across(layout, first[0])} on {_along(layout, first[1])}"
    offset = layout.depot.offset
    yield f"From the depot to {start}" if offset else f"Start at {start}", offset or None, picks_between(first, first)
    for here, there in pairwise(solution.path):
        if here[0] == there[0]:
            words = f"{'Up' if there[1] > here[1] else 'Down'} {_across(layout, here[0])} to {_along(layout, there[1])}"
        else:
            side = "Right" if there[0] > here[0] else "Left"
            words = f"{side} along {_along(layout, here[1])} to {_across(layout, there[0])}"
        yield words, tidy(math.dist(here, there)), picks_between(here, there)
    # `offsets` counts both the way from the depot and the way to the end.
    offset = tidy((layout.offsets(last) or 0) - offset)
    end = "the drop-off point" if layout.ends else "the depot"
    yield f"On to {end}" if offset else f"Finish at {end}", offset or None, []


def _across(layout: AisleLayout, x: float) -> str:
    aisle = bisect_left(layout.aisles, x)
    return f"aisle {aisle}" if layout.aisles[aisle : aisle + 1] == (x,) else f"x = {x}"


def _along(layout: AisleLayout, y: float) -> str:
    if y not in layout.cross_aisles:
        return f"position {y}"
    number = layout.cross_aisles.index(y)
    return {0: "the front cross-aisle", layout.blocks: "the back cross-aisle"}.get(number, f"cross-aisle {number}")


def _graph_legs(layout: GraphLayout, solution: Solution) -> Iterator[Leg]:
    done, before = 0, None
    for node, step in zip(solution.nodes, [0, *layout.steps(solution.nodes)], strict=False):
        picks = []
        while done < len(solution.picks) and solution.picks[done].node == node:
            done += 1
            picks.append(done)
        if before is None:
            yield f"Start at {printable(node)}", None, picks
        elif before != node:
            yield f"Go to {printable(node)}", tidy(round(step, 3)), picks
        before = node
