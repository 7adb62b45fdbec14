"""The runs of the real solvers that an explanation reports on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from sprpss.basics.settings import Settings
from sprpss.formulations import FORMULATIONS
from sprpss.formulations.declaration import Model
from sprpss.pictures.maps import point_of
from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout
from sprpss.problem.solution import Solution
from sprpss.solving.instances import conclude, solve_instance, without_solver
from sprpss.solving.pairing import MODEL_FORMS, Pair, choose

# The largest instance whose steps are drawn.
MOST_PLACES, MOST_SKUS, MOST_AISLES, MOST_BLOCKS = 40, 12, 10, 5
# Pyomo would take much longer to build a larger model than the solver gets for it.
_MODEL_MIB = 512

# What a solver tells its observer: the name of a step, and its figures.
Event = tuple[str, Mapping[str, Any]]


class Relaxation(NamedTuple):
    variables: int
    rows: int
    # None where the time limit came first.
    bound: float | None
    # The variables that are not 0, each with its value.
    support: list[tuple[Any, float]]


@dataclass
class Study:
    """One instance, with its models and their LP solutions once a lesson has asked for them."""

    instance: Instance
    policy: str = "optimal"
    # The solver of the Pyomo models.
    solver: str = "highs"
    # For each solve.
    time_limit: float | None = None
    _models: dict[str, Model] = field(default_factory=dict)
    _relaxations: dict[str, Relaxation] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.settings()  # A wrong time limit is refused before anything is shown.

    @cached_property
    def unsolved(self) -> Solution | None:
        """The solution of an order that is empty or cannot be filled; None for any other."""
        return without_solver(self.instance, choose(self.instance, "auto", None, self.policy), self.policy)

    @cached_property
    def places(self) -> int:
        return len({point_of(self.instance.layout, row) for row in self.instance.candidates})

    @property
    def on_grid(self) -> bool:
        """Whether the floor is a full grid of aisles and cross-aisles, whose states carry the paper's names."""
        layout = self.instance.layout
        return isinstance(layout, AisleLayout) and not layout.closed

    def refusal(self, formulation: str) -> str | None:
        """Why there is no lesson on a formulation for this instance, or None where there is one."""
        if refusal := FORMULATIONS[formulation].refusal(self.instance, self.policy):
            return refusal
        return None if self.on_grid or formulation == "gtsp" else "its lesson needs a full grid of parallel aisles"

    @cached_property
    def drawable(self) -> bool:
        layout = self.instance.layout
        wide = isinstance(layout, AisleLayout) and (len(layout.aisles) > MOST_AISLES or layout.blocks > MOST_BLOCKS)
        return not wide and self.places <= MOST_PLACES and len(self.instance.order) <= MOST_SKUS

    def settings(self, events: list[Event] | None = None) -> Settings:
        """Settings whose clock starts now, and whose observer fills `events`."""
        observer = None if events is None else lambda name, data: events.append((name, dict(data)))
        return Settings(self.time_limit, observer=observer)

    def pair(self, formulation: str) -> Pair:
        """A formulation and the backend that solves it, both loaded."""
        pair = choose(self.instance, self.solver, formulation, self.policy, MODEL_FORMS)
        pair.formulation.load()
        pair.backend.load()
        return pair

    def model(self, formulation: str) -> Model:
        """The model as `build_model` gives it: with names, and without the reductions that rely on a known tour."""
        if formulation not in self._models:
            build, settings = self.pair(formulation).formulation.build, Settings(memory_limit=_MODEL_MIB)
            self._models[formulation] = build(self.instance, self.policy, settings, editable=True)
        return self._models[formulation]

    def relaxation(self, formulation: str) -> Relaxation:
        from pyomo.core import Var

        if formulation not in self._relaxations:
            program, backend = self.model(formulation).program, self.pair(formulation).backend
            outcome = backend.solve(replace(program, relax=True), self.settings())
            bound = outcome.objective if outcome.status == "optimal" else None
            variables = list(program.model.component_data_objects(Var))
            support = [(x, x.value) for x in variables if abs(x.value) > 1e-7] if bound is not None else []
            self._relaxations[formulation] = Relaxation(
                variables=len(variables), rows=program.model.nconstraints(), bound=bound, support=support
            )
        return self._relaxations[formulation]

    def solve_model(self, formulation: str, events: list[Event] | None = None) -> Solution:
        """Solve the model from scratch. With a tour, its variables hold the solution until the next run."""
        model, pair = self.model(formulation), self.pair(formulation)
        settings = self.settings(events)
        outcome = pair.backend.solve(replace(model.program, start=()), settings)
        tour = model.read_tour() if outcome.status in ("optimal", "feasible") else None
        return conclude(self.instance, pair, self.policy, settings, outcome, tour)

    def solve(self, solver: str, formulation: str | None, events: list[Event] | None = None) -> Solution:
        """Solve the instance as `sprpss solve` does."""
        return solve_instance(self.instance, solver, formulation, self.policy, self.settings(events))
