"""The formulations and the instances that each covers, best first.

Start with nf/model.py. In each formulation's folder, model.py has the mathematics and the same rows in Pyomo, and
`build` in __init__.py gathers their data from an instance. declaration.py says what a formulation must offer.
set_partitioning.py is a model of another problem: which orders share a cart.
"""

from sprpss.basics import limits
from sprpss.formulations.declaration import Formulation
from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout


def _state_space_refusal(instance: Instance, policy: str) -> str | None:
    """Whether a graph is narrow enough shows only when its network is built."""
    if isinstance(instance.layout, AisleLayout) and instance.layout.blocks > limits.STATE_SPACE_BLOCKS:
        return f"it takes at most {limits.STATE_SPACE_BLOCKS} blocks, and the layout has {instance.layout.blocks}"
    return None


def _policy_refusal(instance: Instance, policy: str) -> str | None:
    return None if policy == "optimal" else "it knows no routing policy"


def _gs_refusal(instance: Instance, policy: str) -> str | None:
    if not isinstance(instance.layout, AisleLayout) or instance.layout.blocks > 1:
        return "it needs parallel aisles in one block"
    if instance.layout.ends:
        return "it needs a tour that ends at the depot"
    if instance.layout.closed:
        return "it knows no closed stretches"
    return _policy_refusal(instance, policy)


FORMULATIONS = {
    formulation.name: formulation
    for formulation in (
        Formulation("nf", "a flow through the state space", ("network", "mip"), _state_space_refusal),
        Formulation("nf-factored", "nf with one binary per action", ("mip",), _state_space_refusal),
        Formulation("nf-pruned", "nf-factored on the arcs that a bound leaves", ("duals",), _state_space_refusal),
        Formulation("gtsp", "a generalised TSP, by branch-and-cut", ("lazy", "stops"), _policy_refusal),
        Formulation("gs", "the compact single-block baseline", ("mip",), _gs_refusal),
    )
}
