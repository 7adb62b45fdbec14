"""The dynamic program's state space as a network."""

from sprpss.network.frame import frame_of
from sprpss.network.network import Network, build_network
from sprpss.network.walk import tour_of_actions

__all__ = ["Network", "build_network", "frame_of", "tour_of_actions"]
