"""The sets of `gs`: the aisles from left to right, their positions, and the ways to step from one to the next."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from sprpss.problem.instance import Instance
from sprpss.problem.layout import AisleLayout

SIDES = ("front", "back")
# How often a configuration walks each cross-aisle. Its name has the back first, as in the paper.
CONFIGURATIONS = {
    "11": {"back": 1, "front": 1},
    "20": {"back": 2, "front": 0},
    "02": {"back": 0, "front": 2},
    "22": {"back": 2, "front": 2},
}
# A depot that lies off the aisles counts as an aisle with this index, which cannot be entered.
DEPOT = "depot"

Aisle = int | str
Place = tuple[Aisle, float]


class AisleSets(NamedTuple):
    """One block as the rows of model.py see it."""

    # The x of each aisle, from left to right, and the y of each side.
    x: dict[Aisle, float]
    y: dict[str, float]
    # Each aisle's neighbours. The outer aisles lack one.
    left: dict[Aisle, Aisle]
    right: dict[Aisle, Aisle]
    depot: Aisle
    depot_side: str
    # The positions of the order's stock in each real aisle, front first.
    positions: dict[Aisle, list[float]]

    def configurations(self, j: Aisle) -> list[str]:
        """Those that may follow aisle j. Beyond the outer aisles, only the depot's own cross-aisle goes on."""
        depot_is_outside = DEPOT not in self.left or DEPOT not in self.right
        if depot_is_outside and DEPOT in (j, self.right[j]):
            return [self.there_and_back()]
        return list(CONFIGURATIONS)

    def there_and_back(self) -> str:
        """The configuration that keeps to the depot's cross-aisle."""
        return "02" if self.depot_side == "front" else "20"

    def near_and_far(self, j: Aisle) -> tuple[Aisle, Aisle]:
        """Aisle j and its right neighbour, with the one nearer to the depot first."""
        return (j, self.right[j]) if self.x[j] >= self.x[self.depot] else (self.right[j], j)


def aisles_of(instance: Instance, layout: AisleLayout) -> AisleSets:
    depot_x, _ = layout.point(layout.depot)
    at: dict[float, Aisle] = {depot_x: DEPOT} | {x: aisle for aisle, x in enumerate(layout.aisles)}
    x_of = {at[x]: x for x in sorted(at)}
    positions: dict[Aisle, list[float]] = {aisle: [] for aisle in range(len(layout.aisles))}
    for aisle, position in dict.fromkeys((row.aisle, row.position) for row in instance.candidates):
        assert aisle is not None
        assert position is not None
        positions[aisle].append(position)
    return AisleSets(
        x=x_of,
        y=dict(zip(SIDES, layout.cross_aisles, strict=True)),
        left={j: before for before, j in pairwise(x_of)},
        right=dict(pairwise(x_of)),
        depot=at[depot_x],
        depot_side=SIDES[layout.depot.cross_aisle],
        positions=positions,
    )


def supplies_of(instance: Instance) -> dict[str, dict[Place, int]]:
    """The units of each SKU at each (aisle, position) that has some, capped at the demand."""
    held: dict[str, Counter[Place]] = {sku: Counter() for sku in instance.order}
    for row in instance.candidates:
        assert row.aisle is not None
        assert row.position is not None
        held[row.sku][row.aisle, row.position] += row.quantity
    return {
        sku: {place: min(units, demand) for place, units in held[sku].items()} for sku, demand in instance.order.items()
    }
