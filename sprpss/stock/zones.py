"""The fewest zones in which an order's shares can be filled."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from sprpss.stock.ledger import Claim, Demand, Ledger, lots_first
from sprpss.stock.offer import Offer

# After so many branches, which take about a second, the search keeps the best that it has.
_MOST_BRANCHES = 20_000


class _Need(NamedTuple):
    units: int
    # By zone.
    held: Mapping[str, int]


class Zoning(NamedTuple):
    # By zone, units that fill the shares there.
    claims: dict[str, Claim]
    # Whether it is proved that fewer zones will not do.
    proved: bool


def fewest_zones(ledger: Ledger, shares: Demand, distance: Mapping[str, float]) -> Zoning:
    """Of equally good zones, that goes first which has the least `distance`. A share stays in one zone if it can."""
    offer = Offer(ledger, shares)
    needs = [_Need(offer.demand[name], _by_zone(ledger, rows)) for name, rows in offer.supply.items()]
    zones, proved = _cover(needs, distance)
    claims, taken = {zone: Counter[int]() for zone in zones}, Counter[int]()
    for share, missing in lots_first(shares):
        rows = {row: units - taken[row] for row, units in ledger.unclaimed(share).items()}
        held = _by_zone(ledger, rows)
        # The zone that holds most of the share goes first.
        turn = {zone: (-min(held[zone], missing), at) for at, zone in enumerate(zones)}
        there = [row for row in rows if ledger.batches[row].zone in turn]
        for row in sorted(there, key=lambda row: turn[ledger.batches[row].zone]):
            if units := min(missing, rows[row]):
                claims[ledger.batches[row].zone][row] += units
                taken[row], missing = taken[row] + units, missing - units
    nearest_first = sorted(zones, key=lambda zone: (distance[zone], zone))
    return Zoning({zone: dict(claims[zone]) for zone in nearest_first if claims[zone]}, proved)


def _by_zone(ledger: Ledger, rows: Claim) -> Counter[str]:
    held = Counter[str]()
    for row, units in rows.items():
        held[ledger.batches[row].zone] += units
    return held


def _cover(needs: Sequence[_Need], distance: Mapping[str, float]) -> tuple[list[str], bool]:
    """The fewest zones found that fill all needs, by depth-first search, and whether that search was complete."""
    best: list[str] | None = None
    waiting: list[tuple[list[str], list[_Need]]] = [([], list(needs))]
    branches = count()
    while waiting:
        zones, lacking = waiting.pop()
        if not lacking:
            best = zones if best is None or len(zones) < len(best) else best
        elif best is None or len(zones) + 1 < len(best):
            if best is not None and next(branches) > _MOST_BRANCHES:
                return best, False
            waiting += _branches(zones, lacking, distance)
    assert best is not None, "the shares were allotted from these rows"
    return best, True


def _branches(
    zones: list[str], lacking: list[_Need], distance: Mapping[str, float]
) -> Iterator[tuple[list[str], list[_Need]]]:
    """The search without one more zone, where that leaves enough, and with it. Each is its zones and what they lack."""

    def most_useful_first(zone: str) -> tuple[float, float, str]:
        return -sum(min(1, need.held.get(zone, 0) / need.units) for need in lacking), distance[zone], zone

    in_fewest_zones = min(lacking, key=lambda need: len(need.held))
    zone = min(in_fewest_zones.held, key=most_useful_first)
    others = [{other: units for other, units in need.held.items() if other != zone} for need in lacking]
    if all(sum(held.values()) >= need.units for need, held in zip(lacking, others, strict=True)):
        yield zones, [_Need(need.units, held) for need, held in zip(lacking, others, strict=True)]
    left = [_Need(need.units - need.held.get(zone, 0), held) for need, held in zip(lacking, others, strict=True)]
    yield [*zones, zone], [need for need in left if need.units > 0]
