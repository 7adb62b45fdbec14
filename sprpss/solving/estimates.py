"""How long each way of solving an instance will take, roughly, so that `auto` can try the fastest first.

The figures are seconds on an ordinary machine, and only their ratios matter. They depend on the instance alone, and not
on what earlier solves have left in a cache, so the same instance always gets the same method and the same tour.
"""

import math

import numpy as np

from sprpss.backends.native import few
from sprpss.basics.settings import Settings
from sprpss.geometry.floor import graph_floor, is_full_grid
from sprpss.network.sweep import sweep_of
from sprpss.network.sweep_order import GROWTH
from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout

# No solve of a network takes less, once its floor has been swept.
LEAST_NETWORK_SECONDS = 1e-3
# An open tour has about this many times the states of a closed one.
_OPEN_TOUR = 4
# For each unit of a sweep's weight: building the network and a first bound, and the search where there is a choice.
_BUILDING, _SEARCH = 0.6e-8, 3.5e-8
# Deriving the states, for each unit of one corridor's weight where the border is widest. Later orders share this.
_DERIVING = 1.5e-6


def network_seconds(instance: Instance, settings: Settings) -> float:
    """For `native` on the state space. On a graph this finds the sweep, within the time limit."""
    layout = instance.layout
    if isinstance(layout, AisleLayout):
        widest = len(layout.cross_aisles)
        in_use = len(np.unique(instance.columns.aisle)) + 1 + len(layout.ends) + 3 * len(layout.closed)
        weight = min(in_use, len(layout.aisles)) * (2 * widest - 1) * math.pow(GROWTH, widest)
    elif sweep := sweep_of(graph_floor(layout), settings):
        widest, weight = sweep.widest, sweep.weight
    else:
        return math.inf
    scattered = len(instance.candidates) > len(instance.order)
    seconds = weight * (_BUILDING + _SEARCH * scattered) + _DERIVING * math.pow(GROWTH, widest)
    return LEAST_NETWORK_SECONDS + seconds * (_OPEN_TOUR if layout.ends else 1)


def stops_seconds(instance: Instance) -> float:
    """For `native` on the stops. Infinite where there are too many."""
    return few.estimated_seconds(instance) + _distance_seconds(instance)


def gtsp_seconds(instance: Instance) -> float:
    """For the `gtsp` model on a MIP solver. Its edges grow with the square of the places, and its search faster."""
    places, choices = len(instance.candidates), len(instance.candidates) - len(instance.order)
    return 0.02 + 3e-5 * places**2 + 5e-7 * choices**3 + _distance_seconds(instance)


def _distance_seconds(instance: Instance) -> float:
    """Off a full grid, each candidate takes a search of the floor."""
    layout = instance.layout
    if is_full_grid(layout):
        return 1e-4
    return 4e-4 + 1e-7 * layout.node_count * len(instance.candidates)
