"""Run pairs on an instance: the fastest first, and the next where one refuses or has no time."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from sprpss.backends.native import few
from sprpss.basics.clock import OutOfTimeError, Timer
from sprpss.basics.errors import UnsupportedError
from sprpss.basics.program import Form, Outcome
from sprpss.basics.settings import Settings
from sprpss.formulations import FORMULATIONS
from sprpss.geometry.touring import hasty_tour
from sprpss.network import build_network, tour_of_actions
from sprpss.network.building import TooWideError
from sprpss.problem.instance import Instance
from sprpss.problem.solution import Tour
from sprpss.solving import estimates
from sprpss.solving.pairing import MODEL_FORMS, Pair, pair_for

# On parallel aisles of so few cross-aisles, the network is never slow enough to be worth the weighing.
_FEW_CROSS_AISLES = 4
# The search over the stops may take half as long as the next method would, within these seconds.
_LEAST_PATIENCE, _MOST_PATIENCE = 0.002, 0.1
# About how long a model takes to look through one candidate, before it knows its size or looks at the clock.
_SECONDS_PER_CANDIDATE = 1.5e-5


class PairResult(NamedTuple):
    pair: Pair
    outcome: Outcome
    tour: Tour | None
    # With a clock that has not counted the loading of the pair.
    settings: Settings


def first_result(
    instance: Instance, usual: Pair, others: tuple[Form, ...], policy: str, settings: Settings
) -> PairResult:
    """The result of the `usual` pair, or of one with any of the `others` as its form.

    Where all refuse, one of their errors is raised. Where time is what they lack, the result is a hasty tour.
    """
    refusals: dict[Form, UnsupportedError] = {}
    late = False
    try:
        for pair, next_seconds in _fastest_first(instance, usual, others, settings):
            if late or refusals:
                settings.timer.check()
            settings = _loaded(pair, settings)
            try:
                return PairResult(pair, *_run(instance, pair, policy, settings, next_seconds), settings)
            except UnsupportedError as refusal:
                refusals[pair.form] = refusal
            except OutOfTimeError:
                late = True
    except OutOfTimeError:
        late = True
    if not late:
        raise _most_telling(refusals, usual)
    return PairResult(usual, Outcome("feasible"), hasty_tour(instance, policy, settings), settings)


def _most_telling(refusals: dict[Form, UnsupportedError], usual: Pair) -> UnsupportedError:
    """The refusal of the usual pair, unless all that it could say is to use gtsp, which has refused too."""
    refusal = refusals.get(usual.form) or next(iter(refusals.values()))
    return refusals.get("lazy", refusal) if isinstance(refusal, TooWideError) else refusal


def _fastest_first(
    instance: Instance, usual: Pair, others: tuple[Form, ...], settings: Settings
) -> Iterator[tuple[Pair, float]]:
    """The pairs, each with the seconds that the next one will take. Nothing is weighed before it has to be."""
    forms = {usual.form, *others}
    if not others or 0 < instance.layout.cross_aisle_count <= _FEW_CROSS_AISLES:
        yield usual, math.inf
        forms.remove(usual.form)
    seconds: dict[Form, float] = {}
    if "stops" in forms and (estimate := estimates.stops_seconds(instance)) < math.inf:
        seconds["stops"] = estimate
        # It is not worth sweeping a graph to learn that its network is slower still. If this short try gives up, the
        # stops get a longer one in their turn.
        if estimate < estimates.LEAST_NETWORK_SECONDS and (pair := pair_for(instance, "stops")):
            yield pair, _LEAST_PATIENCE
    if "network" in forms:
        seconds["network"] = estimates.network_seconds(instance, settings)
    if "lazy" in forms:
        # The search over the stops gives up soon, and has no MIP solver to load, so it never comes after one.
        seconds["lazy"] = max(estimates.gtsp_seconds(instance), seconds.get("stops", 0))
    ranking = sorted(seconds, key=seconds.__getitem__)
    for form, next_seconds in zip(ranking, [*(seconds[form] for form in ranking[1:]), math.inf], strict=False):
        if pair := usual if form == usual.form else pair_for(instance, form):
            yield pair, next_seconds
    if usual.form in forms and usual.form not in seconds:  # It has had neither its turn nor an estimate.
        yield usual, math.inf


def _loaded(pair: Pair, settings: Settings) -> Settings:
    """Load a pair's code, and return the settings with a clock that leaves that time out."""
    if pair.backend.name == "native":  # It stops the clock for each kernel as that is needed.
        return settings
    loading = Timer()
    pair.backend.load()
    if pair.form in MODEL_FORMS:
        pair.formulation.load()
    taken = loading.elapsed()
    return replace(settings, started=settings.started + taken) if taken > 1e-4 else settings


def _run(
    instance: Instance, pair: Pair, policy: str, settings: Settings, next_seconds: float
) -> tuple[Outcome, Tour | None]:
    if pair.form == "stops":
        return _search_stops(instance, settings, patience=min(max(next_seconds / 2, _LEAST_PATIENCE), _MOST_PATIENCE))
    if pair.form == "network":
        network = build_network(instance, policy, lean=True, settings=settings)
        outcome, chosen = pair.backend.solve(network, settings)
        return outcome, None if chosen is None else tour_of_actions(network, chosen)
    settings.timer.check(_SECONDS_PER_CANDIDATE * len(instance.candidates))
    return pair.formulation.solve(instance, policy, settings, pair.backend.solve)


def _search_stops(instance: Instance, settings: Settings, patience: float) -> tuple[Outcome, Tour]:
    if few.estimated_seconds(instance) < math.inf:
        with suppress(UnsupportedError):
            return few.solve(instance, settings, patience)
    refusal = FORMULATIONS["nf"].refusal(instance, "optimal")
    nor_nf = f", and nf cannot run this instance: {refusal}" if refusal else ""
    raise UnsupportedError(
        f"the order has too many stops for native's search over them{nor_nf}; use --formulation gtsp --solver scip"
    )
