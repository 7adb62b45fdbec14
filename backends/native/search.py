"""The search: price, prune and split, in rounds."""

import math

import numpy as np

from sprpss.backends.native.beam import beam
from sprpss.backends.native.diagram import diagram_of
from sprpss.backends.native.pricing import price
from sprpss.backends.native.pruning import prune
from sprpss.backends.native.splitting import split
from sprpss.jit import Ints
from sprpss.network import Network
from sprpss.program import Outcome
from sprpss.settings import Settings

TUNE = np.array([1.4, 0.8, 0.3, 0.05, 1.0, 1e-4, 0.1])


def solve(network: Network, settings: Settings) -> tuple[Outcome, Ints | None]:
    diagram = diagram_of(
        network.arcs, network.actions, network.action_group, network.supplies, network.positions.demand
    )
    tour, length = np.zeros(len(network.stages.table), np.int64), math.inf
    stride = float(network.frame.cross_aisles[1] - network.frame.cross_aisles[0])
    prices, length = price(diagram, np.zeros(len(diagram.demand)), stride, 60, math.inf, tour, length, TUNE)
    width = 8
    while prices.bound <= (cutoff := length * (1 - 1e-10) - 1e-300):
        length, left_out = beam(diagram, prices, width, min(cutoff, 1e300), tour, length)
        if left_out > (cutoff := length * (1 - 1e-10)):
            break
        diagram = prune(diagram, prices, min(cutoff, 1e300))
        if len(diagram.tail) == 0:
            break
        prices, length = price(diagram, prices.multiplier, prices.stride * 2, 12, cutoff, tour, length, TUNE)
        sku = int(np.argmax((prices.multiplier + 1e-9) * (prices.shortfall + 1e-9) * diagram.demand))
        diagram, _ = split(diagram, prices, sku, min(cutoff, 1e300), 50 * diagram.size)
        if len(diagram.tail) == 0:
            break
        prices, length = price(diagram, prices.multiplier, prices.stride * 2, 12, cutoff, tour, length, TUNE)
        width = min(2 * width, 256)
    return Outcome("optimal", length + network.offset, length + network.offset), tour


def load() -> None:
    pass
