"""The dynamic program's state space as a network. docs/course/state-space.md explains the idea.

Start with `states`, which defines the words, and `network`, which is the result. `building` takes these steps:

1. It lays out the `stages`: in `aisle_stages` for parallel aisles, and in `graph_stages` for a graph. A graph first
   needs a `sweep`, which puts its edges in the order that `sweep_order` finds.
2. It gives each stage its table of transitions. `transitions` has the rules, which work on the many states of
   `state_arrays` at once, and `space` keeps the tables for later orders.
3. It lists the `actions` of each stage, and joins the states by `arcs`.

`walk` turns a path through the network into a tour. `paper_tables` is only for printing the transitions.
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
