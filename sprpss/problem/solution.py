"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.points import Point, point_from

FORMAT_VERSION = 1

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Tour(NamedTuple):
    """A walk with its picks in walking order. On a graph, `nodes` names each point of `path`."""

    length: float
    picks: tuple[Stock, ...]
    path: tuple[Point, ...]
    nodes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Solution:
    """A verified tour, or the reason why there is none. docs/reference/formats.md describes each field.

    In Jupyter, a solution draws itself.
    """

    status: Status
    length: float | None = None
    bound: float | None = None
    solver: str = ""
    formulation: str = ""
    seconds: float = field(default=0.0, compare=False)
    picks: tuple[Stock, ...] = ()
    path: tuple[Point, ...] = ()
    nodes: tuple[str, ...] = ()
    policy: str = "optimal"
    # The value of a changed model's objective. `bound` and `status` then speak of this, and not of `length`.
    objective: float | None = None
    shortages: Mapping[str, int] = field(default_factory=dict)
    # Stock of the order that no walkway leads to.
    unreachable: tuple[Stock, ...] = ()
    statistics: Mapping[str, Any] = field(default_factory=dict, compare=False)
    instance: Instance | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `sprpss solve --json` prints."""
        data: dict[str, Any] = {
            "version": FORMAT_VERSION,
            "status": self.status,
            "length": self.length,
            "bound": self.bound,
            "solver": self.solver,
            "formulation": self.formulation,
            "seconds": self.seconds,
            "picks": [pick.to_dict() for pick in self.picks],
            "path": [list(point) for point in self.path],
        }
        where_they_apply = {
            "nodes": list(self.nodes) or None,
            "policy": None if self.policy == "optimal" else self.policy,
            "objective": self.objective,
            "shortages": dict(self.shortages) if self.status == "infeasible" else None,
            "unreachable": [row.to_dict() for row in self.unreachable] or None,
            "statistics": dict(self.statistics) or None,
        }
        return data | {key: value for key, value in where_they_apply.items() if value is not None}

    def _repr_svg_(self) -> str | None:
        """The map that Jupyter shows. This is the one import that points against the layers."""
        from sprpss.pictures import svg

        return None if self.instance is None else svg(self.instance, self)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Solution":
        """A stored solution. `verify` says whether it is right for an instance."""
        fields.version(data, FORMAT_VERSION)
        # Each key that holds a list, with what reads one of its entries.
        lists = {"picks": _stored_row, "unreachable": _stored_row, "path": point_from, "nodes": fields.name}
        numbers, names = ["length", "bound", "objective", "seconds"], ["solver", "formulation", "policy"]
        parts = fields.record(
            data, "top level", ["status"], ["version", *numbers, *names, *lists, "shortages", "statistics"]
        )
        parts.pop("version", None)
        if parts["status"] not in get_args(Status):
            raise InputError(f"status: {fields.shown(parts['status'])} is none of {', '.join(get_args(Status))}")
        for key, value in parts.items():
            if key in lists:
                entries = fields.items(value, key, limits.STOCK_ROWS)
                parts[key] = tuple(lists[key](entry, f"{key}[{i}]") for i, entry in enumerate(entries))
            elif key in numbers:
                parts[key] = fields.number(value, key, -1e300, 1e300)
            elif key in ("shortages", "statistics"):
                parts[key] = fields.named(value, key, limits.ORDER_LINES)
            elif not isinstance(value, str):
                raise InputError(f"{key}: expected text, found {fields.shown(value)}")
        return cls(**parts)


def _stored_row(data: Any, place: str) -> Stock:
    """A row whose values have the right types. With no layout at hand, its place cannot be checked."""
    row = Stock.from_dict(data, place)
    return Stock(
        fields.name(row.sku, f"{place}.sku"),
        fields.whole(row.quantity, f"{place}.quantity"),
        None if row.aisle is None else fields.whole(row.aisle, f"{place}.aisle"),
        None if row.position is None else fields.number(row.position, f"{place}.position"),
        None if row.node is None else fields.name(row.node, f"{place}.node"),
        None if row.location is None else fields.name(row.location, f"{place}.location"),
    )
