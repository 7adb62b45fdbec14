"""A warehouse as the pictures take it."""

from sprpss.pictures.hall_frame import FloorPlan, HallPlan
from sprpss.routing.warehouse.hall import Spot
from sprpss.routing.warehouse.warehouse import Warehouse


def floor_plan(warehouse: Warehouse) -> FloorPlan | None:
    """None stands for a floor that is given as a graph."""
    halls, joined = warehouse.locator.halls, warehouse.joined
    if joined is None:
        return FloorPlan([HallPlan("", hall.layout, hall.aisle_names) for hall in halls.values()]) if halls else None
    spots = {node: spot for spot, node in joined.nodes.items()}

    def leads_outside(a: Spot | None, b: Spot | None) -> bool:
        """Whether an edge within a hall leaves its aisles. A terminal with an offset has no spot."""
        return bool(a and b and a.hall == b.hall and not all(map(halls[a.hall].in_an_aisle, (a, b))))

    points = joined.layout.nodes
    return FloorPlan(
        halls=[HallPlan(name, hall.layout, hall.aisle_names, joined.shifts[name]) for name, hall in halls.items()],
        links=[(joined.point(link.start.spot), joined.point(link.stop.spot), link.length) for link in joined.links],
        paths=[(points[a], points[b]) for a, b, _ in joined.layout.edges if leads_outside(spots.get(a), spots.get(b))],
    )
