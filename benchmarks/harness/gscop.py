"""The Foodmart and Kris files of the G-SCOP benchmark pages, as the arguments of `sprpss.route`."""

from pathlib import Path
from typing import Any, NamedTuple

from sprpss.basics.errors import InputError
from sprpss.files.text import naming, read_text

# By its heading without the slashes: the fields of each line of a section.
Sections = dict[str, list[list[str]]]


class Batching(NamedTuple):
    layout: dict[str, Any]
    stock: list[dict[str, Any]]
    # A Foodmart order has its `boxes` on a line of one unit that lies at the depot. A Kris line has its order's `due`.
    lines: list[dict[str, Any]]
    # The file's single numbers by their heading, such as CapaPicker.
    figures: dict[str, float]


def read_batching(path: Path) -> Batching:
    with naming(path):
        sections = _sections(read_text(path).text)
        try:
            return _batching(sections)
        except (KeyError, IndexError, ValueError) as error:
            raise InputError(f"not a Foodmart or Kris file: {error!r}") from error


def _sections(text: str) -> Sections:
    sections: Sections = {}
    rows: list[list[str]] = []
    for line in map(str.strip, text.splitlines()):
        if line.startswith("//"):
            rows = sections.setdefault(line.removeprefix("//").strip(), [])
        elif line:
            rows.append(line.split())
    return sections


def _rows(sections: Sections, *starts: str) -> list[list[str]]:
    """The rows under the first heading that starts in one of these ways, and has any."""
    for heading, rows in sections.items():
        if heading.startswith(starts) and rows:
            return rows
    raise KeyError(starts[0])


def _batching(sections: Sections) -> Batching:
    figures = {heading: float(rows[0][0]) for heading, rows in sections.items() if list(map(len, rows)) == [1]}
    depot, arrival = (_rows(sections, heading)[0][0] for heading in ("DepartingDepot", "ArrivalDepot"))
    points = _rows(sections, "Vertices coordinates", "Location coordinates", "Loc x y")
    # The arrival depot is the departing one once more.
    layout = {
        "nodes": {node: [float(x), float(y)] for node, x, y, *_ in points if node != arrival},
        "edges": [[a, b, float(length)] for a, b, length in _rows(sections, "Start End") if arrival not in (a, b)],
        "depot": depot,
    }
    is_foodmart = "K: NbBoxesTrolley" in figures
    lines: list[dict[str, Any]] = []
    for order, first, *rest in _rows(sections, "Idx M ", "Idx DueDate"):
        products = rest[1 if is_foodmart else 2 :]
        of_order = {"boxes": 0} if is_foodmart else {"due": int(first)}
        for sku, units in zip(products[::2], products[1::2], strict=True):
            lines.append({"order": order, "sku": sku, "quantity": int(units), **of_order})
        if is_foodmart:
            lines.append({"order": order, "sku": "boxes", "quantity": 1, "boxes": int(first)})
    places = {sku: node for sku, node, _ in _rows(sections, "Idx Location")} | ({"boxes": depot} if is_foodmart else {})
    plenty = sum(line["quantity"] for line in lines)
    stock = [{"sku": sku, "node": node, "quantity": plenty} for sku, node in places.items()]
    return Batching(layout, stock, lines, figures)
