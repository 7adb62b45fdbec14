"""The generalised TSP: the e-companion's Appendix E, on any floor and with any demand.

Start with model.py, which has the mathematics. A solve then takes these steps:

    warehouse.py    turns an instance into the plain arrays of problem.py
    preparing.py    finds a tour (start.py) and a first bound (bounds.py), and deletes edges (dominance.py)
    program.py      hands what is left to the model, and reads the cycle back
    separator.py    finds the violated GSECs of a point (support.py). It tries the sets of sets.py and
                    minimum_cuts.py, and strengthening.py makes each a cut
"""

from dataclasses import replace
from functools import cache

import numpy as np

from sprpss.basics.errors import UnsupportedError
from sprpss.basics.settings import Settings
from sprpss.formulations import FORMULATIONS
from sprpss.formulations.declaration import Model
from sprpss.formulations.gtsp import warehouse
from sprpss.formulations.gtsp.preparing import prepare
from sprpss.formulations.gtsp.program import read_cycle
from sprpss.formulations.size import needed_mib
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.layout import AisleLayout, Terminal
from sprpss.problem.solution import Tour


def build(instance: Instance, policy: str, settings: Settings, *, editable: bool = False) -> Model:
    stops = warehouse.stops_of(instance)
    if not editable:
        stops = warehouse.tightened(stops)
    nodes = len(stops.places) + 2  # With the depot and the end.
    check_size(nodes, settings, _other_way(instance, policy))
    problem = warehouse.problem_of(instance, stops, replace(settings, time_limit=None) if editable else settings)
    problem, program, amend = prepare(problem, settings, editable)

    def read_tour() -> Tour:
        clock = None if editable else settings  # An editable model is solved later, under a clock of its own.
        return warehouse.tour_of(instance, problem, read_cycle(program), only_at_stops=editable, settings=clock)

    return Model(program, read_tour=read_tour, amend=amend)


def _other_way(instance: Instance, policy: str) -> str:
    """What to advise if the model is too large."""
    if FORMULATIONS["nf"].refusal(instance, policy) is not None:
        return "gtsp alone takes this layout"
    advice = "use --formulation nf --solver native"
    return advice if isinstance(instance.layout, AisleLayout) else f"{advice} if the floor is narrow enough"


def check_size(nodes: int, settings: Settings, advice: str) -> None:
    """Refuse a complete graph that would not fit the memory limit, before even its distances are known."""
    edges = nodes * (nodes - 1) // 2
    if (needed := needed_mib(variables=edges + nodes, nonzeros=2 * edges)) > settings.memory_limit:
        raise UnsupportedError(
            f"the gtsp model of {nodes:,} nodes would need about {needed:,.0f} MiB, past the memory limit of "
            f"{settings.memory_limit:,.0f} MiB; {advice}, or raise --memory-limit"
        )


@cache
def load() -> None:
    """Load or compile every kernel, on a tour past four positions that leaves each of them something to do."""
    stock = [Stock(sku, 1, aisle, y) for sku, aisle, y in [("a", 0, 9), ("a", 1, 1), ("b", 0, 1), ("b", 1, 9)]]
    instance = Instance(AisleLayout((0, 1), (0, 10), Terminal(0)), tuple(stock), {"a": 1, "b": 1})
    build(instance, "optimal", Settings())
    whole = warehouse.problem_of(instance, warehouse.stops_of(instance), Settings())
    problem, program, _ = prepare(whole, Settings(), editable=True)
    assert program.separator is not None
    for integral in (False, True):
        program.separator.separate(np.full(len(program.separator.variables), 0.1), integral)
    warehouse.tour_of(instance, problem, [0, 1, 2], only_at_stops=False)
