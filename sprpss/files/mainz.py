"""The text format of Heßler and Irnich's benchmark instances. docs/reference/formats.md describes it."""

import io
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError
from sprpss.problem.grid import CellGrid
from sprpss.problem.instance import Instance, Stock
from sprpss.problem.layout import AisleLayout

_DISTANCES = (
    "DISTANCE_AISLE_TO_AISLE",
    "DISTANCE_CELL_TO_CELL",
    "DISTANCE_TOP_TO_CELL",
    "DISTANCE_BOTTOM_TO_CELL",
    "DISTANCE_TOP_OR_BOTTOM_TO_DEPOT",
)
_REQUIRED = ("NUM_AISLES", "NUM_CELLS", "DEPOT_AISLE", "DEPOT_LOCATION", *_DISTANCES)
_OPTIONAL = ("NAME", "TYPE", "COMMENT", "LAYOUT")
_ROUTING_TYPES = ("single_picker_routing", "single_picker_routing_with_scattered_storage")
_SIDE = "LEFT_RIGHT_HAND_SIDE"
_HEADER = "the lines before the first section"
_SECTIONS = ("ARTICLE_SECTION", "SKU_SECTION", "ORDER_SECTION")
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.ASCII | re.IGNORECASE)


class _Line(NamedTuple):
    number: int
    text: str


class _Value(NamedTuple):
    """A value as it is written, with its place for a message."""

    text: str
    place: str

    def real(self) -> float:
        if self.text.isascii() and self.text.isdigit() and len(self.text) < 100:
            return int(self.text)
        if not _NUMBER.fullmatch(self.text):
            raise InputError(f"{self.place}: expected a number, found {fields.shown(self.text)}")
        value = float(self.text)
        return int(value) if value.is_integer() else value

    def whole(self, least: int = 0, most: int = limits.QUANTITY) -> int:
        return fields.whole(self.real(), self.place, least, most)

    def among(self, count: int, things: str) -> int:
        return fields.index(self.real(), self.place, count, things)

    def choice(self, *words: str) -> str:
        if self.text.lower() not in words:
            raise InputError(f"{self.place}: expected {' or '.join(words)}, found {fields.shown(self.text)}")
        return self.text.lower()


class Batching(NamedTuple):
    """The content of a file of the type Order_batching. The quantities of its stock are no limit."""

    layout: AisleLayout
    stock: list[Stock]
    orders: list[dict[str, int]]
    # Of one unit of each SKU, and of all that a cart takes.
    weights: dict[str, Fraction]
    capacity: Fraction


def is_batching(text: str) -> bool:
    """Whether the text has the header of an order-batching file."""
    return re.search(r"^[^\S\n]*TYPE\s*:\s*order_batching\s*$", text[:10_000], re.I | re.M) is not None


def parse_mainz(text: str, blocks: int = 1) -> Instance:
    """The instance that `text` holds, with its cells divided into `blocks`. An SKU's name is its article's id."""
    if is_batching(text):
        raise InputError("this file has many orders to put on carts, and not one order; 'sprpss solve' takes it")
    parts = _parts(text)
    header = _header(parts[_HEADER], _REQUIRED)
    if "TYPE" in header:
        header["TYPE"].choice(*_ROUTING_TYPES)
    grid, layout = _floor(header, blocks)
    articles = _by_id(_rows(parts["ARTICLE_SECTION"], "NUM_ARTICLES", ["ID"]))
    stock = _stock(parts["SKU_SECTION"], articles, grid)
    lines = _by_id(_rows(parts["ORDER_SECTION"], "NUM_ARTICLES", ["ID", "QUANTITY"])).values()
    return Instance(layout, tuple(stock), {_article(sku, articles): units.whole() for sku, units in lines})


def parse_batching(text: str, blocks: int = 1) -> Batching:
    """The orders, the stock and the capacity that `text` holds, with its cells divided into `blocks`."""
    parts = _parts(text)
    header = _header(parts[_HEADER], (*_REQUIRED, "PICKER_CAPACITY"))
    grid, layout = _floor(header, blocks)
    articles = _by_id(_rows(parts["ARTICLE_SECTION"], "NUM_ARTICLES", ["ID", "WEIGHT"]))
    stock = _stock(parts["SKU_SECTION"], articles, grid)
    stocked = {row.sku for row in stock}
    return Batching(
        layout=layout,
        stock=stock,
        orders=[_batched_order(part, articles, stocked) for part in _order_parts(parts["ORDER_SECTION"])],
        weights={str(article): _weight(weight) for article, (_, weight) in articles.items()},
        capacity=_weight(header["PICKER_CAPACITY"], positive=True),
    )


def _parts(text: str) -> dict[str, list[_Line]]:
    """The lines of each section, from its title on, and those of the header."""
    parts: dict[str, list[_Line]] = {_HEADER: []}
    lines, number = parts[_HEADER], 0
    for number, written in enumerate(io.StringIO(text), 1):
        line = written.strip()
        if not line:
            continue
        if "EOF" in parts:
            raise InputError(f"line {number}: there is more text after EOF")
        title = line.upper().rstrip(" \t:")
        if title in _SECTIONS or title == "EOF":
            if title in parts:
                raise InputError(f"line {number}: {title} appears twice")
            lines = parts[title] = []
        elif not lines and ":" not in line:
            raise InputError(f"line {number}: {fields.shown(line)} starts neither a JSON file nor a Mainz file")
        lines.append(_Line(number, line))
        if len(lines) > limits.STOCK_ROWS + 2:
            raise InputError(f"line {number}: the section is past the limit of {limits.STOCK_ROWS:,} rows")
    if "EOF" not in parts:
        raise InputError(f"line {number}: the file is cut off; it ends without EOF")
    for title in _SECTIONS:
        if title not in parts:
            raise InputError(f"line {parts['EOF'][0].number}: the file ends without its {title}")
    return parts


def _setting(line: _Line, keys: tuple[str, ...]) -> tuple[str, _Value]:
    """The two sides of a line `KEY : value`."""
    written, colon, value = line.text.partition(":")
    key = written.strip().upper()
    if not colon:
        expected = keys[0] if len(keys) == 1 else "KEY"
        raise InputError(f"line {line.number}: expected '{expected} : value', found {fields.shown(line.text)}")
    if key not in keys:
        raise InputError(f"line {line.number}: unknown key {fields.shown(written.strip())}")
    return key, _Value(value.strip(), f"line {line.number}, {key}")


def _header(lines: list[_Line], required: tuple[str, ...]) -> dict[str, _Value]:
    header: dict[str, _Value] = {}
    for line in lines:
        key, value = _setting(line, (*_OPTIONAL, *required))
        if key in header and key != "COMMENT":
            raise InputError(f"line {line.number}: the key {key} appears twice")
        header[key] = value
    for key in required:
        if key not in header:
            raise InputError(f"header: the key {key} is missing")
    if "LAYOUT" in header:
        header["LAYOUT"].choice("single-block")
    return header


def _floor(header: dict[str, _Value], blocks: int) -> tuple[CellGrid, AisleLayout]:
    aisles = header["NUM_AISLES"].whole(1, limits.AISLES)
    cells = header["NUM_CELLS"].whole(1, limits.COORDINATE)
    distances = {
        "aisle_to_aisle": _distance(header["DISTANCE_AISLE_TO_AISLE"], positive=True),
        "cell_to_cell": _distance(header["DISTANCE_CELL_TO_CELL"], positive=True),
        "back_to_cell": _distance(header["DISTANCE_TOP_TO_CELL"]),
        "front_to_cell": _distance(header["DISTANCE_BOTTOM_TO_CELL"]),
    }
    offset = _distance(header["DISTANCE_TOP_OR_BOTTOM_TO_DEPOT"])
    grid = CellGrid(aisles, cells, blocks, **distances)
    at_back = header["DEPOT_LOCATION"].choice("top", "bottom") == "top"
    return grid, grid.layout(header["DEPOT_AISLE"].among(aisles, "aisles"), at_back, offset)


def _weight(value: _Value, positive: bool = False) -> Fraction:
    """As it is written, so that three weights of 0.1 fit a capacity of 0.3."""
    weight = fields.number(value.real(), value.place, 0)
    if positive and not weight:
        raise InputError(f"{value.place}: the capacity must be above 0")
    return Fraction(str(weight))


def _distance(value: _Value, positive: bool = False) -> float:
    distance = fields.number(value.real(), value.place, 0)
    if positive and not distance:
        raise InputError(f"{value.place}: the distance must be above 0")
    return distance


def _check_count(part: list[_Line], key: str, found: int, things: str) -> None:
    """A part is a title, a line with a count, and what that counts."""
    title = part[0].text.upper().rstrip(" \t:")
    if len(part) < 2:
        raise InputError(f"line {part[0].number}: {title} lacks its {key}")
    _, count = _setting(part[1], (key,))
    if count.whole(0, limits.STOCK_ROWS) != found:
        raise InputError(f"{count.place}: the count is {count.whole()}, but {title} has {found} {things}")


def _order_parts(section: list[_Line]) -> list[list[_Line]]:
    """The lines of each order, as a part of its own."""
    orders: list[list[_Line]] = []
    for line in section[2:]:
        if ":" in line.text or not orders:
            orders.append([_Line(line.number, f"order {len(orders)}")])
        orders[-1].append(line)
    _check_count(section, "NUM_ORDERS", len(orders), "orders")
    return orders


def _rows(part: list[_Line], count_key: str, keys: list[str]) -> Iterator[list[_Value]]:
    """The values of each row, which names its keys in turn: `ID 5 QUANTITY 2`."""
    _check_count(part, count_key, len(part) - 2, "rows")
    for number, text in part[2:]:
        words = text.upper().split()
        if "CELL" in keys and words[-2:-1] == [_SIDE]:
            _Value(words[-1].lower(), f"line {number}, {_SIDE}").choice("left", "right")
            del words[-2:]
        if words[::2] != keys or len(words) % 2:
            raise InputError(f"line {number}: expected '{' n '.join(keys)} n', found {fields.shown(text)}")
        yield [_Value(value, f"line {number}, {key}") for key, value in zip(keys, words[1::2], strict=True)]


def _by_id(rows: Iterator[list[_Value]]) -> dict[int, list[_Value]]:
    """Rows by their first value, the ID of an article."""
    found: dict[int, list[_Value]] = {}
    for row in rows:
        if found.setdefault(row[0].whole(), row) is not row:
            raise InputError(f"{row[0].place}: article {row[0].whole()} appears twice in its section")
    return found


def _stock(section: list[_Line], articles: dict[int, list[_Value]], grid: CellGrid) -> list[Stock]:
    stock = []
    for article, in_aisle, in_cell, quantity in _rows(section, "NUM_SKUS", ["ID", "AISLE", "CELL", "QUANTITY"]):
        aisle, cell = in_aisle.among(grid.aisles, "aisles"), in_cell.among(grid.cells, "cells")
        sku, units = _article(article, articles), quantity.whole()
        stock.append(Stock(sku, units, aisle, grid.position(cell), location=f"A{aisle}-C{cell}"))
    return stock


def _batched_order(part: list[_Line], articles: dict[int, list[_Value]], stocked: set[str]) -> dict[str, int]:
    """The published files name an article several times in one order, and each of those rows counts."""
    order: dict[str, int] = {}
    for article, quantity in _rows(part, "NUM_ARTICLES_IN_ORDER", ["ID", "QUANTITY"]):
        sku = _article(article, articles)
        if units := quantity.whole():
            if sku not in stocked:
                raise InputError(f"{article.place}: article {sku} is ordered, but is not in SKU_SECTION")
            order[sku] = order.get(sku, 0) + units
    if not order:
        raise InputError(f"line {part[0].number}: the order asks for nothing")
    return order


def _article(value: _Value, articles: dict[int, list[_Value]]) -> str:
    article = value.whole()
    if article not in articles:
        raise InputError(f"{value.place}: article {article} is not in ARTICLE_SECTION")
    return str(article)
