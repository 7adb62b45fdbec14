"""`nf-pruned`: the flow model, solved on the few arcs that a shortest tour can use.

Start with rounds.py, which has the method and the argument for its exactness. bounds.py says which arcs can go, and
model.py has the rows. It shares the network with `native`, and none of its search. The other files:

    subnetwork.py   what is left of the network, as arrays
    covering.py     the rounded rows
    counting.py     nodes that are copied for each count of an SKU
    lengths.py      the lengths that a path can have
    sifting.py      the prices, from an LP on a growing core
    solver.py       the calls to a backend
"""

from sprpss.basics.program import Outcome
from sprpss.basics.settings import Settings
from sprpss.formulations import nf_factored
from sprpss.formulations.nf_pruned.rounds import Rounds
from sprpss.formulations.nf_pruned.solver import SolveProgram
from sprpss.formulations.size import check_memory
from sprpss.network import Network, build_network, tour_of_actions
from sprpss.problem.instance import Instance
from sprpss.problem.solution import Tour

# Pruning relies on the costs and the rows as they are, so a model that a user may change or export is the whole one.
build = nf_factored.build

# What the arrays take at their peak, with the search for the first tour.
_BYTES_PER_ARC, _BYTES_PER_ACTION, _BYTES_PER_ACTION_AND_SKU = 500, 1_000, 100
# Only so many probes run side by side.
_BYTES_PER_ARC_AND_PROBE, _MOST_BYTES_OF_PROBES = 200, 40 * 2**20


def solve(instance: Instance, policy: str, settings: Settings, solver: SolveProgram) -> tuple[Outcome, Tour | None]:
    network = build_network(instance, policy, settings=settings)
    check_memory("the arrays of nf-pruned would need", _needed_mib(network), settings)
    rounds = Rounds(network, solver, settings)
    outcome = rounds.run()
    return outcome, None if rounds.tour is None else tour_of_actions(network, rounds.tour)


def _needed_mib(network: Network) -> float:
    arcs, actions, skus = len(network.arcs.tail), len(network.actions.cost), len(network.instance.order)
    arrays = arcs * _BYTES_PER_ARC + actions * (_BYTES_PER_ACTION + skus * _BYTES_PER_ACTION_AND_SKU)
    probes = min(arcs * skus * _BYTES_PER_ARC_AND_PROBE, _MOST_BYTES_OF_PROBES)
    return (arrays + probes) / 2**20
