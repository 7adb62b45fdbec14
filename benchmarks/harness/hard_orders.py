"""Generated orders that are larger or harder than the paper's."""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import accumulate

import sprpss
from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout

_general = partial(sprpss.generate, demand="general")
# On mixed shelves, every SKU lies at about ten positions, spread evenly. So no position is forced into the tour.
_mixed_shelves = partial(sprpss.generate, aisles=50, cells=60, scatter=10, storage="uniform")


def _bulk(*, seed: int) -> Instance:
    """Supplies of up to 400 units, and demands of up to 900."""
    usual, chance = _general(aisles=25, cells=60, scatter=5, skus=20, seed=seed), random.Random(seed)
    stock = tuple(row._replace(quantity=chance.randint(1, 400)) for row in usual.stock)
    supply = Counter[str]()
    for row in stock:
        supply[row.sku] += row.quantity
    return Instance(usual.layout, stock, {sku: chance.randint(1, min(900, supply[sku])) for sku in usual.order})


def _uneven(*, seed: int) -> Instance:
    """Two blocks whose aisles and positions lie at uneven distances, given to the millimetre."""
    usual, chance = _general(aisles=25, cells=60, scatter=5, skus=20, blocks=2, seed=seed), random.Random(seed)
    layout = usual.layout
    assert isinstance(layout, AisleLayout)
    gaps = [chance.uniform(2.4, 3.6) for _ in layout.aisles]
    aisles = tuple(round(x, 3) for x in accumulate(gaps))
    # The cells lie 1 apart, so none is moved past its neighbour or a cross-aisle.
    stock = tuple(
        row._replace(position=round((row.position or 0) + chance.uniform(-0.4, 0.4), 3)) for row in usual.stock
    )
    return Instance(replace(layout, aisles=aisles), stock, usual.order)


# By the name of a class, what makes its instance of a `seed`.
CLASSES: dict[str, Callable[..., Instance]] = {
    "bulk": _bulk,
    "uneven": _uneven,
    "skus-100": partial(_general, aisles=50, cells=180, scatter=5, skus=100),
    "skus-200": partial(_general, aisles=50, cells=180, scatter=2, skus=200),
    "scatter-40": partial(_general, aisles=25, cells=180, scatter=40, skus=20),
    "aisles-500": partial(_general, aisles=500, cells=180, scatter=5, skus=30),
    "blocks-3": partial(_general, aisles=25, cells=60, scatter=5, skus=30, blocks=3),
    "blocks-4": partial(_general, aisles=25, cells=60, scatter=5, skus=15, blocks=4),
    "mixed-general-30": partial(_mixed_shelves, demand="general", skus=30),
    "mixed-general-60": partial(_mixed_shelves, demand="general", skus=60),
    "mixed-unit-100": partial(_mixed_shelves, skus=100),
    "mixed-blocks-2-general-40": partial(_mixed_shelves, blocks=2, demand="general", skus=40),
    "mixed-blocks-2-unit-60": partial(_mixed_shelves, blocks=2, skus=60),
    "mixed-blocks-2-unit-150": partial(_mixed_shelves, blocks=2, skus=150),
    "mixed-blocks-5-unit-20": partial(_mixed_shelves, aisles=30, cells=100, blocks=5, skus=20),
}
