"""All formulations side by side."""

from collections.abc import Iterator

from sprpss.basics.errors import UnsupportedError
from sprpss.explain.document import Heading, LessonTable, Part, left_out, rounded
from sprpss.explain.study import Study
from sprpss.formulations import FORMULATIONS
from sprpss.problem.solution import Solution


def comparison(study: Study) -> Iterator[Part]:
    yield Heading("The formulations compared")
    rows, notes = [], []
    for name, formulation in FORMULATIONS.items():
        if refusal := study.refusal(name):
            notes.append(f"{name} does not apply: {refusal}.")
            continue
        try:
            if "network" in formulation.forms:
                if study.drawable:
                    study.solve("native", name)  # The first run also loads compiled code.
                rows.append([name, "native", None, None, None, *_result(study.solve("native", name))])
            solver = study.pair(name).backend.name
            relaxation = study.relaxation(name)
            bound = "time limit" if relaxation.bound is None else rounded(relaxation.bound)
            rows.append(
                [name, solver, relaxation.variables, relaxation.rows, bound, *_result(study.solve(solver, name))]
            )
        except UnsupportedError as error:
            notes.append(left_out(f"{name} on {study.solver}", error))
    if rows:
        yield LessonTable(["Formulation", "Solver", "Variables", "Rows", "LP bound", "Optimum", "Time (ms)"], rows)
        yield (
            "Variables, rows and the LP bound are those of the whole Pyomo model. For gtsp, the rows leave out the "
            "cuts and the bound includes them. For nf-pruned, they are those before any pruning. The time is that of "
            "one ordinary solve, with building the model."
        )
    yield from notes


def _result(solution: Solution) -> list[object]:
    milliseconds = round(1000 * solution.seconds, 1)
    if solution.status == "optimal":
        return [solution.length, milliseconds]
    found = "no tour" if solution.length is None else f"at most {solution.length}"
    return [f"time limit: {found}", milliseconds]
