"""GTSPLIB files: TSPLIB's format with `GTSP_SETS` and a `GTSP_SET_SECTION`. Weights are rounded as TSPLIB defines."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError, UnsupportedError
from sprpss.files.text import FilePath, naming, read_text
from sprpss.problem.gtsp_instance import MOST_NODES, GtspInstance

Floats = NDArray[np.float64]

_KEYS = (
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "GTSP_SETS"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
)
_SECTIONS = ("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "GTSP_SET_SECTION", "DISPLAY_DATA_SECTION")
# A line that starts with a word, and not with a number. A colon may follow the word.
_KEYWORD = re.compile(r"^[^\S\n]*(?P<key>[^\W\d]\w*)[^\S\n]*:?(?P<rest>.*)$", re.M)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.A)
# Which (row, column) a triangle lists, row by row. By symmetry, one triangle's columns are the other's rows.
_TRIANGLES: dict[str, np.ufunc] = {
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), np.less),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), np.greater),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), np.less_equal),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), np.greater_equal),
}


class _Passage(NamedTuple):
    """A keyword's line number, and the text from it to the next keyword."""

    line: int
    text: str

    def words(self) -> Iterator[tuple[str, str]]:
        """Each word with its place."""
        for line, text in enumerate(self.text.split("\n"), self.line):
            yield from ((f"line {line}", word) for word in text.split())


def read_gtsp(path: FilePath) -> GtspInstance:
    """Read a symmetric GTSPLIB file. Its nodes keep their numbers, which start at 1."""
    text = read_text(path).text
    with naming(path):
        return parse_gtsp(text)


def parse_gtsp(text: str) -> GtspInstance:
    passages = _passages(text)
    kind = _choice(passages, "TYPE", ("GTSP", "AGTSP")) if "TYPE" in passages else "GTSP"
    if kind == "AGTSP":
        raise UnsupportedError(f"line {passages['TYPE'].line}: the file is asymmetric (AGTSP); only GTSP can be solved")
    nodes = _count(passages, "DIMENSION", MOST_NODES)
    count = _count(passages, "GTSP_SETS", nodes)
    weights = _choice(passages, "EDGE_WEIGHT_TYPE", ("EXPLICIT", *_DISTANCE_RULES))
    clusters = _clusters(_required(passages, "GTSP_SET_SECTION"), count, nodes)
    if weights == "EXPLICIT":
        shape = _choice(passages, "EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES))
        distances = _matrix(_required(passages, "EDGE_WEIGHT_SECTION"), shape, nodes)
    else:
        distances = _DISTANCE_RULES[weights](*_coordinates(_required(passages, "NODE_COORD_SECTION"), nodes).T)
    return GtspInstance(distances, clusters, first=1)


def _passages(text: str) -> dict[str, _Passage]:
    """The file up to EOF, by keyword."""
    if not text.strip():
        raise InputError("the file is empty")
    found = _KEYWORD.search(text)
    if found is None or text[: found.start()].strip():
        raise InputError(f"line 1: expected a keyword such as NAME or DIMENSION, found {fields.shown(text.split()[0])}")
    passages: dict[str, _Passage] = {}
    line = 1 + text.count("\n", 0, found.start())
    while found is not None and (key := found["key"].upper()) != "EOF":
        if key not in _KEYS and key not in _SECTIONS:
            raise InputError(f"line {line}: {fields.shown(found['key'])} is neither a number nor a keyword of GTSPLIB")
        if key in passages and key != "COMMENT":
            raise InputError(f"line {line}: {key} appears twice")
        following = _KEYWORD.search(text, found.end())
        passages[key] = passage = _Passage(line, text[found.start("rest") : following.start() if following else None])
        if key in _KEYS:
            _check_single_line(passage)
        line, found = line + passage.text.count("\n"), following
    if found is not None and text[found.start("rest") :].strip():
        raise InputError(f"line {line}: there is more text after EOF")
    return passages


def _check_single_line(passage: _Passage) -> None:
    """Only a section goes on below the line of its keyword."""
    _, _, below = passage.text.partition("\n")
    if stray := next(_Passage(passage.line + 1, below).words(), None):
        place, word = stray
        raise InputError(f"{place}: {fields.shown(word)} stands outside any section")


def _required(passages: dict[str, _Passage], key: str) -> _Passage:
    if key not in passages:
        raise InputError(f"{key} is missing")
    return passages[key]


def _choice(passages: dict[str, _Passage], key: str, allowed: tuple[str, ...]) -> str:
    line, text = _required(passages, key)
    word = next(iter(text.upper().split()), "")
    if word not in allowed:
        raise InputError(f"line {line}: {key} is {fields.shown(text.strip())}, which is none of {', '.join(allowed)}")
    return word


def _number(word: str, place: str) -> float:
    if not _NUMBER.fullmatch(word):
        raise InputError(f"{place}: expected a number, found {fields.shown(word)}")
    return int(value) if (value := float(word)).is_integer() else value


def _count(passages: dict[str, _Passage], key: str, most: int) -> int:
    line, text = _required(passages, key)
    place = f"line {line}: {key}"
    return fields.whole(_number(text.strip(), place), place, 1, most)


def _clusters(passage: _Passage, count: int, nodes: int) -> list[list[int]]:
    """Each set is written as its number, its nodes, and -1."""
    clusters: dict[int, list[int]] = {}
    homes: dict[int, int] = {}
    number = None  # Of the set that is being read.
    for place, word in passage.words():
        value = _number(word, place)
        if number is None:
            number = fields.whole(value, f"{place}: the number of a set", 1, count)
            if number in clusters:
                raise InputError(f"{place}: set {number} appears twice")
            clusters[number] = []
        elif value == -1:
            if not clusters[number]:
                raise InputError(f"{place}: set {number} is empty")
            number = None
        elif (node := fields.whole(value, f"{place}: a node of set {number}", 1, nodes)) in homes:
            raise InputError(f"{place}: node {node} is in set {homes[node]} already")
        else:
            homes[node] = number
            clusters[number].append(node)
    if number is not None:
        raise InputError(f"{place}: set {number} does not end with -1")
    if len(clusters) != count:
        raise InputError(f"line {passage.line}: GTSP_SET_SECTION has {len(clusters)} sets, but GTSP_SETS says {count}")
    if len(homes) < nodes:
        raise InputError(f"line {passage.line}: node {min(set(range(1, nodes + 1)) - set(homes))} is in no set")
    return [clusters[number] for number in sorted(clusters)]


def _coordinates(passage: _Passage, nodes: int) -> Floats:
    points: dict[int, list[float]] = {}
    for line, text in enumerate(passage.text.split("\n"), passage.line):
        if words := text.split():
            place = f"line {line}"
            if len(words) != 3:
                raise InputError(f"{place}: expected a node and two coordinates, found {fields.shown(text.strip())}")
            node = fields.whole(_number(words[0], place), f"{place}: the node", 1, nodes)
            if node in points:
                raise InputError(f"{place}: node {node} appears twice")
            points[node] = [fields.number(_number(word, place), place) for word in words[1:]]
    if len(points) != nodes:
        raise InputError(f"line {passage.line}: NODE_COORD_SECTION has {len(points)} nodes, but DIMENSION says {nodes}")
    return np.array([points[node] for node in sorted(points)], float)


def _matrix(passage: _Passage, shape: str, nodes: int) -> Floats:
    """The distances, from all of them or from one triangle."""
    given = np.ones((nodes, nodes), np.bool_)
    if shape in _TRIANGLES:
        given = _TRIANGLES[shape].outer(np.arange(nodes), np.arange(nodes))
    wanted = int(given.sum())
    if len(words := passage.text.split(maxsplit=wanted)) != wanted:
        found = "more" if len(words) > wanted else f"{len(words):,}"
        raise InputError(f"line {passage.line}: {shape} for {nodes} nodes needs {wanted:,} weights, found {found}")
    try:
        weights = np.array(words, float) if re.fullmatch(r"[-+.eE0-9\s]*", passage.text) else None
    except ValueError:
        weights = None
    if weights is None or not ((weights >= 0) & (weights <= limits.QUANTITY)).all():
        for place, word in passage.words():  # Slowly, to raise the error that names the place.
            fields.number(_number(word, place), place, 0, limits.QUANTITY)
    distances = np.zeros((nodes, nodes))
    distances[given] = weights
    return np.where(given, distances, distances.T)


def _squares(x: Floats, y: Floats) -> Floats:
    return np.asarray(np.subtract.outer(x, x) ** 2 + np.subtract.outer(y, y) ** 2)


def _nearest(distances: Floats) -> Floats:
    return np.floor(distances + 0.5)


def _geographic(latitude: Floats, longitude: Floats) -> Floats:
    """Coordinates are degrees and minutes. TSPLIB's own value of pi and its radius are part of the definition."""
    latitude, longitude = (3.141592 * (np.trunc(a) + 5 * (a - np.trunc(a)) / 3) / 180 for a in (latitude, longitude))
    q1, q2 = np.cos(abs(np.subtract.outer(longitude, longitude))), np.cos(abs(np.subtract.outer(latitude, latitude)))
    q3 = np.cos(np.add.outer(latitude, latitude))
    distances: Floats = np.floor(6378.388 * np.arccos((0.5 * ((1 + q1) * q2 - (1 - q1) * q3)).clip(-1, 1)) + 1)
    return distances


_DISTANCE_RULES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "EUC_2D": lambda x, y: _nearest(np.sqrt(_squares(x, y))),
    "CEIL_2D": lambda x, y: np.ceil(np.sqrt(_squares(x, y))),
    "MAN_2D": lambda x, y: _nearest(abs(np.subtract.outer(x, x)) + abs(np.subtract.outer(y, y))),
    "MAX_2D": lambda x, y: _nearest(np.maximum(abs(np.subtract.outer(x, x)), abs(np.subtract.outer(y, y)))),
    "ATT": lambda x, y: np.ceil(np.sqrt(_squares(x, y) / 10)),
    "GEO": _geographic,
}
