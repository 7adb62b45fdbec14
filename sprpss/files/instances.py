"""`read` and `write`: instances from files of either format, and instances and solutions to JSON."""

import re
import unicodedata
import warnings
from collections.abc import Iterator

from sprpss.basics import fields
from sprpss.basics.errors import InputError
from sprpss.basics.signals import guarded
from sprpss.files.atomic import write_text
from sprpss.files.json_text import format_json, parse_json
from sprpss.files.mainz import parse_mainz
from sprpss.files.text import Decoded, FilePath, naming, printable, read_text
from sprpss.problem.instance import Instance
from sprpss.problem.solution import Solution


@guarded
def read(path: FilePath, blocks: int | None = None) -> Instance:
    """Read an instance from a JSON file or a Mainz file. The content says which it is.

    `blocks` divides the cells of a Mainz file, which has no cross-aisles of its own. With other files it is an error.
    """
    return parse_instance(read_text(path), path, blocks)


@guarded
def write(value: Instance | Solution, path: FilePath) -> None:
    """Write an instance or a solution as JSON. An earlier file stays whole if the writing fails."""
    if not isinstance(value, Instance | Solution):
        raise InputError(f"write: expected an Instance or a Solution, found {fields.shown(value)}")
    write_text(path, format_json(value.to_dict()))


def is_gtsp(text: str) -> bool:
    """Whether the text has the header of a TSPLIB or GTSPLIB file."""
    return re.search(r"^[ \t]*(GTSP_SETS|EDGE_WEIGHT_TYPE)[ \t]*:", text[:10_000], re.I | re.M) is not None


def parse_instance(content: Decoded, name: FilePath, blocks: int | None = None) -> Instance:
    """The instance in the content of the file `name`."""
    with naming(name):
        if not content.text.strip():
            raise InputError("the file is empty")
        is_json = content.text.lstrip().startswith(("{", "[")) or str(name).lower().endswith(".json")
        if not is_json:
            if is_gtsp(content.text):
                raise InputError("this is a GTSP file and not a warehouse; 'sprpss solve' and solve_gtsp take it")
            return parse_mainz(content.text, 1 if blocks is None else blocks)
        if blocks is not None:
            raise InputError("blocks can only divide a Mainz file; a JSON file lists its own cross-aisles")
        instance = Instance.from_dict(parse_json(content.text))
    for doubt in _doubts(content, instance):
        warnings.warn(f"{printable(str(name))}: {doubt}", stacklevel=4)
    return instance


def _doubts(content: Decoded, instance: Instance) -> Iterator[str]:
    """Warnings: of a guessed code page, and of the first SKU in stock that only looks like an ordered one."""
    if content.guessed:
        yield f"not UTF-8; names were read as {content.encoding}"
    ordered = {_loosely(sku): sku for sku in instance.order}
    for sku in dict.fromkeys(row.sku for row in instance.stock if row.sku not in instance.order):
        if similar := ordered.get(_loosely(sku)):
            yield f"stock of {fields.shown(sku)} is not used for {fields.shown(similar)}: SKUs must match exactly"
            return


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold()
