"""The dynamic program's state space as a network.

`aisle_stages` lays out the stages of parallel aisles, and `sweep_order`, `sweep` and `graph_stages` those of a graph.
From there on, both are one: `transitions` has the rules, `space` keeps what they give, `actions` and `arcs` make the
network, and `walk` turns a path through it into a tour.
"""

from sprpss.network.building import build_network
from sprpss.network.network import Network
from sprpss.network.walk import tour_of_actions
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.layout import GraphLayout

__all__ = ["Network", "build_network", "tour_of_actions"]


def load() -> None:
    """Compile or load the kernels that only a graph needs, by running each on a tiny one."""
    layout = GraphLayout({"depot": (0, 0), "bin": (1, 0)}, (("depot", "bin", 1),), "depot")
    network = build_network(Instance(layout, (Stock("a", 1, node="bin"),), {"a": 1}))
    # Each stage has one action: to the bin and back, and then the step that closes the tour.
    tour_of_actions(network, range(len(network.stages.table)))
