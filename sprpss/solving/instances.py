"""From an instance to a verified solution."""

from collections.abc import Sequence
from dataclasses import replace

from sprpss.basics.clock import loaded
from sprpss.basics.errors import SolverError, VerificationError
from sprpss.basics.fields import tidy
from sprpss.basics.program import Outcome
from sprpss.basics.settings import Settings
from sprpss.basics.signals import guarded
from sprpss.geometry.floor import load_floor, unreachable
from sprpss.geometry.verification import verify
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.solution import Solution, Status, Tour
from sprpss.solving.pairing import Pair, choose_freely

# How far a solver's value may lie from the length of the tour that it chose, relative to that length.
AGREEMENT = 1e-6


@guarded
def solve_instance(
    instance: Instance, solver: str, formulation: str | None, policy: str, settings: Settings
) -> Solution:
    """`solve` for an instance, with its options gathered. The clock starts again, and leaves out loading code."""
    usual, others = choose_freely(instance, solver, formulation, policy, has_options=bool(settings.options))
    load_floor(instance.layout)
    settings = settings.restarted()
    if (solution := without_solver(instance, usual, policy)) is not None:
        return solution
    methods = loaded("sprpss.solving.methods")  # It brings Numba, which an order that needs no solver does without.
    result = methods.first_result(instance, usual, others, policy, settings)
    return conclude(instance, result.pair, policy, result.settings, result.outcome, result.tour)


def without_solver(instance: Instance, pair: Pair, policy: str) -> Solution | None:
    """The solution of an order that is empty or cannot be filled; None for any other."""
    lost = unreachable(instance)
    shortages = _shortages_without(instance, lost) if lost else instance.shortages
    if instance.order and not shortages:
        return None
    plain = Solution(
        "infeasible", solver=pair.backend.name, formulation=pair.formulation.name, policy=policy, instance=instance
    )
    if shortages:
        return replace(plain, shortages=dict(shortages), unreachable=lost)
    path, nodes = instance.layout.staying()
    solution = replace(plain, status="optimal", length=0, bound=0, path=path, nodes=nodes)
    verify(instance, solution)
    return solution


def _shortages_without(instance: Instance, lost: Sequence[Stock]) -> dict[str, int]:
    """The units of each SKU that the order lacks once these candidates are left out."""
    missing = dict(instance.order)
    for row in instance.candidates:
        missing[row.sku] -= row.quantity
    for row in lost:
        missing[row.sku] += row.quantity
    return {sku: units for sku, units in missing.items() if units > 0}


def conclude(
    instance: Instance,
    pair: Pair,
    policy: str,
    settings: Settings,
    outcome: Outcome,
    tour: Tour | None,
    changed: bool = False,
) -> Solution:
    """The verified solution for a backend's outcome. In a `changed` model, the objective need not be the length."""
    name = pair.backend.name
    if outcome.status == "infeasible" and not changed:
        raise SolverError(f"{name} found no tour although the stock fills the order; try another solver")
    status, bound = outcome.status, None if outcome.bound is None else tidy(outcome.bound)
    objective = tidy(outcome.objective) if changed and tour and outcome.objective is not None else None
    if tour is not None:
        status, bound = _what_holds(name, outcome, value=tour.length if objective is None else objective)
    if not changed and (tour is not None or bound is not None):
        bound = max(0, bound or 0)  # No length is negative, whatever the solver knows.
    solution = Solution(
        status=status,
        length=tour.length if tour else None,
        bound=bound,
        solver=name,
        formulation=pair.formulation.name,
        picks=tour.picks if tour else (),
        path=tour.path if tour else (),
        nodes=tour.nodes if tour else (),
        policy=policy,
        objective=objective,
        unreachable=unreachable(instance),
        statistics=outcome.statistics,
        instance=instance,
    )
    if tour is not None:
        try:
            verify(instance, solution)
        except VerificationError as error:
            raise SolverError(f"the tour from {name} fails verification: {error}") from error
    object.__setattr__(solution, "seconds", settings.elapsed())  # Only now, so that it counts the check too.
    return solution


def _what_holds(name: str, outcome: Outcome, value: float) -> tuple[Status, float | None]:
    """The status and the bound that a solver's claims leave, given the `value` of the tour that it chose."""
    proved = outcome.status == "optimal"
    # The value that, by the solver's word, no tour undercuts.
    claimed = outcome.objective if proved else outcome.bound
    if claimed is None:
        return outcome.status, value if proved else None
    slack = AGREEMENT * abs(value)
    if claimed > value + slack:
        raise SolverError(f"{name} claims that no tour is under {tidy(claimed)}, but chose one of length {value}")
    if proved and claimed >= value - slack:
        return "optimal", value
    # A proof of a lower value is no proof of this tour.
    return "feasible", min(value, tidy(claimed))
