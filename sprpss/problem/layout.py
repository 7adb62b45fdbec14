"""A `Layout` is parallel aisles or a graph of walkways. Other folders import both kinds, and their parts, from here.

What both kinds have under one name, such as `offset` or `checked_place`, other code can ask without knowing which kind
it has. `AisleLayout` explains these members.
"""

from collections.abc import Mapping
from typing import Any

from sprpss.basics import fields
from sprpss.problem.aisle_layout import CLOSED_KEYS, AisleLayout, Closed, Terminal
from sprpss.problem.graph_layout import Edges, GraphLayout
from sprpss.problem.points import Point

__all__ = [
    "CLOSED_KEYS",
    "AisleLayout",
    "Closed",
    "Edges",
    "GraphLayout",
    "Layout",
    "Point",
    "Terminal",
    "as_aisles",
    "layout_from_dict",
]

Layout = AisleLayout | GraphLayout


def as_aisles(layout: Layout) -> AisleLayout:
    """For code that has been chosen because the floor is parallel aisles."""
    assert isinstance(layout, AisleLayout)
    return layout


def layout_from_dict(data: Any) -> Layout:
    """The `layout` object of an instance file."""
    if isinstance(data, Mapping) and any(str(key).strip().lower() in ("nodes", "edges") for key in data):
        return GraphLayout(**fields.record(data, "layout", ["nodes", "edges", "depot"], ["ends"]))
    return AisleLayout(**fields.record(data, "layout", ["aisles", "cross_aisles", "depot"], ["ends", "closed"]))
