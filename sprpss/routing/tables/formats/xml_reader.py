"""XML, read element by element, so that no tree of it is held."""

from collections.abc import Callable
from typing import IO, Any
from xml.parsers import expat

from sprpss.basics.errors import InputError

Attributes = dict[str, str]


class XmlReader:
    """Calls `starts[name](attributes)` and `ends[name]()` for the elements of a document.

    A name is without its prefix, which each file chooses for itself. Text is collected while `pieces` is a list.
    """

    def __init__(self) -> None:
        self.starts: dict[str, Callable[[Attributes], None]] = {}
        self.ends: dict[str, Callable[[], None]] = {}
        self.pieces: list[str] | None = None
        # The elements that are left out with all that they hold, such as comments on a cell.
        self.skipped: frozenset[str] = frozenset()
        self._depth_in_skipped = 0

    def read(self, source: str | IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text, _refuse_entity
        try:
            if isinstance(source, str):
                parser.Parse(source, True)
            else:
                parser.ParseFile(source)
        except expat.ExpatError as error:
            raise InputError(f"its XML is damaged or cut off ({error})") from None

    def taken_text(self) -> str:
        """What was collected, which ends the collecting."""
        text, self.pieces = "".join(self.pieces or ()), None
        return text

    def _start(self, name: str, attributes: Attributes) -> None:
        if ":" in name:
            name = name.partition(":")[2]
        if self._depth_in_skipped or name in self.skipped:
            self._depth_in_skipped += 1
        elif name in self.starts:
            self.starts[name](attributes)

    def _end(self, name: str) -> None:
        if ":" in name:
            name = name.partition(":")[2]
        if self._depth_in_skipped:
            self._depth_in_skipped -= 1
        elif name in self.ends:
            self.ends[name]()

    def _text(self, text: str) -> None:
        if self.pieces is not None and not self._depth_in_skipped:
            self.pieces.append(text)


def without_prefixes(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def count(attributes: Attributes, name: str, usual: int) -> int:
    """An attribute that counts rows or columns."""
    written = attributes.get(name, "").strip()
    if not written:
        return usual
    if not written.isdecimal() or len(written) > 12:
        raise InputError(f"its XML is damaged ({name} is not a count)")
    return int(written)


def _refuse_entity(*declaration: Any) -> None:
    """No spreadsheet writes one, and a few of them can unpack to any size."""
    raise InputError("its XML declares entities, which a workbook does not")
