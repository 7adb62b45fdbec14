"""The lesson on `gtsp`: the support graph round by round, with the violated set, its cut and the bound."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from sprpss.basics.jit import Floats
from sprpss.explain.document import (
    Heading,
    LessonTable,
    Notation,
    Part,
    Picture,
    WrittenRows,
    abridged,
    counted,
    rounded,
    units_words,
)
from sprpss.explain.formulas import model_written_out
from sprpss.explain.measures import lesson_map
from sprpss.explain.study import Event, Study
from sprpss.explain.support_graph import CutRound, node_stock, round_picture
from sprpss.explain.typesetting import WrittenRow
from sprpss.problem.solution import Solution

_MOST_ROUNDS = 12
_KINDS_OF_CUT = [
    WrittenRow("x(δ(S)) ≥ 2 (y_i + y_j - 1)", "for any node i inside S and any node j outside", "GSEC"),
    WrittenRow("x(δ(S)) ≥ 2 y_i", "if a whole cluster lies on the other side from node i", "GSEC'"),
    WrittenRow("x(δ(S)) ≥ 2", "if each side holds a whole cluster", "GSEC''"),
    WrittenRow("x(δ(S)) ≥ 2", "if the stock on the depot's side cannot fill the order", "cover"),
]


def rounds_of(study: Study, events: list[Event]) -> list[CutRound]:
    """The rounds of cuts among the events of a solve."""
    separator: Any = study.model("gtsp").program.separator
    rounds = []
    for data in (data for name, data in events if name == "round"):
        values = data["values"]
        cuts = sorted(data["cuts"], key=lambda cut: (-round(_violation(cut, values), 6), len(cut.inside)))
        edges, visits = separator.support(values)
        turn = CutRound(
            bound=data["bound"],
            integral=data["integral"],
            edges=edges,
            visits=visits,
            cuts=cuts,
            violations=[_violation(cut, values) for cut in cuts],
        )
        rounds.append(turn)
    return rounds


def _violation(cut: Any, values: Floats) -> float:
    """In units of x(δ(S)), of which a cut's own row has half."""
    return 2 * float(cut.lower - cut.coefficients @ values[cut.indices])


def gtsp_lesson(study: Study) -> Iterator[Part]:
    program: Any = study.model("gtsp").program
    yield (
        f"The floor becomes a graph of {len(program.model.y):,} nodes, with the shortest walk between two of them as "
        "their edge. A binary y says that a node is visited, and x that an edge is walked. A visited node has two "
        "edges, and the visited nodes must hold the order. That still allows separate loops. The rows against them are "
        "too many to write down, so they are added as cuts when a solution turns out to need them."
    )
    events: list[Event] = []
    solution = study.solve_model("gtsp", events)
    rounds = rounds_of(study, events)
    if study.drawable:
        yield LessonTable(["Node", "Place", "Holds"], _nodes(study))
    yield from model_written_out(study, "gtsp")
    yield Heading("The cuts", 3)
    yield Notation(
        "Take a set S of nodes, and write x(δ(S)) for the sum of x over the edges that cross its border. A tour with a "
        "stop on each side crosses the border at least twice. That is a generalised subtour elimination constraint, "
        "or GSEC. It gets stronger where every tour is sure to stop on a side, since that side's y becomes 1. A tour "
        "is sure to stop in each cluster, which is all the positions of one SKU, or the depot."
    )
    yield WrittenRows(_KINDS_OF_CUT)
    yield Heading("Round by round", 3)
    yield (
        f"The solver is {solution.solver}. Each round solves the LP, whose value is a bound, and adds a cut for each "
        "violated set that it finds. When none is left, the solver branches. A solution with whole values that it "
        "meets on the way is a tour only if it needs no cut."
    )
    header = ["Round", "Point", "Value", "Bound", "Edges", "Cuts added"]
    yield from abridged(header, _summary(solution, rounds), most=24)
    if study.drawable and rounds:
        yield from _rounds_in_full(study, rounds)
    yield _conclusion(solution, rounds)
    if solution.length is not None and study.drawable:
        yield Picture(lesson_map(study.instance, solution), "The tour, with each edge as its shortest walk.")


def _summary(solution: Solution, rounds: list[CutRound]) -> list[list[object]]:
    """An LP's value above that of the root may come from a branch, and is no bound for the whole problem."""
    root = solution.statistics.get("root_bound", -math.inf)
    rows: list[list[object]] = []
    bound = None
    for number, turn in enumerate(rounds, 1):
        if not turn.integral and turn.bound <= root + 1e-7 * abs(root):
            bound = max(bound or 0, rounded(turn.bound))
        rows.append(
            [number, "whole" if turn.integral else "LP", rounded(turn.bound), bound, len(turn.edges), _kinds(turn)]
        )
    return rows


def _kinds(turn: CutRound) -> str:
    counts = Counter(cut.kind for cut in turn.cuts)
    return ", ".join(f"{count} {kind}" for kind, count in sorted(counts.items())) or "none"


def _conclusion(solution: Solution, rounds: list[CutRound]) -> str:
    work = f"{counted(len(rounds), 'round')} and {counted(sum(len(turn.cuts) for turn in rounds), 'cut')}"
    if solution.status == "optimal":
        root = solution.statistics.get("root_bound", math.inf)
        rest = (
            f" The cuts gave a bound of {rounded(root)}, and branching did the rest."
            if root < 0.9999 * (solution.length or 0)
            else ""
        )
        return f"After {work}, a tour of length {solution.length} is proved optimal.{rest}"
    return f"The time limit came after {work}" + (
        "." if solution.bound is None else f", at a bound of {rounded(solution.bound)}."
    )


def _nodes(study: Study) -> list[list[object]]:
    rows: list[list[object]] = []
    for node, stock in enumerate(node_stock(study)):
        if not stock:
            rows.append([node, "the best of the ends" if node else "the depot", None])
            continue
        place = stock[0].node or f"aisle {stock[0].aisle}, position {stock[0].position}"
        rows.append([node, place, ", ".join(units_words({row.sku: row.quantity}) for row in stock)])
    return rows


def _rounds_in_full(study: Study, rounds: list[CutRound]) -> Iterator[Part]:
    numbered = list(enumerate(rounds, 1))
    shown = numbered if len(numbered) <= _MOST_ROUNDS else [*numbered[: _MOST_ROUNDS - 1], numbered[-1]]
    yield (
        f"Here is the support graph of {'each round' if shown == numbered else f'{_MOST_ROUNDS} of the rounds'}: the "
        "edges with x above 0, and the nodes with y above 0. The x at a node add up to 2 y. So a node with y = 0.5 may "
        "have a single edge with x = 1, which looks like a dead end. With each graph comes the round's most violated "
        "set, which a picture shades, and its cut. An edge without a value has x = 1."
    )
    for number, turn in shown:
        x = [f"{i}-{j}" + _unless_one(value) for (i, j), value in sorted(turn.edges.items())]
        y = [f"{node}:{value:.2g}" for node, value in sorted(turn.visits.items())]
        in_words = f"Round {number}. x: {' '.join(x)}. y: {' '.join(y)}."
        yield Picture(round_picture(study, number, turn), _cut_words(turn), in_words)


def _unless_one(value: float) -> str:
    return "" if abs(value - 1) < 1e-6 else f":{value:.2g}"


def _cut_words(turn: CutRound) -> str:
    """The most violated cut of a round, and why every tour meets it."""
    if not turn.cuts:
        whole = all(abs(x - round(x)) < 1e-6 for x in turn.edges.values())
        return "No set is violated, " + ("so this is a tour." if whole else "but x is not yet whole.")
    cut = turn.cuts[0]
    crossing, anchors = turn.crossing(cut), [node for node in (cut.i, cut.j) if node is not None]
    right = ""
    if len(anchors) == 2:
        right = f"2 (y[{cut.i}] + y[{cut.j}] - 1) = "
        reason = f"a tour that visits {cut.i} and {cut.j} must enter S and leave it"
    elif anchors:
        right = f"2 y[{anchors[0]}] = "
        other_side = "inside" if cut.i is None else "outside"
        reason = f"every tour has a stop {other_side} S, so one that visits {anchors[0]} must enter S and leave it"
    elif cut.kind == "cover":
        reason = "the stock on the depot's side of the border cannot fill the order"
    else:
        reason = "every tour has a stop inside S and one outside"
    return (
        f"S = {{{', '.join(map(str, sorted(cut.inside)))}}} has x(δ(S)) = {rounded(crossing)}. The cut ({cut.kind}) is "
        f"x(δ(S)) ≥ {right}{rounded(crossing + turn.violations[0])}, since {reason}."
    )
