"""The sheets of a file or of Python records. The content decides a file's format, since a suffix is often wrong."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from sprpss.basics.errors import InputError
from sprpss.files.text import Decoded, FilePath, Upload, checked_path, decode, read_bytes
from sprpss.routing.tables.formats.delimited import sheets_of_text
from sprpss.routing.tables.formats.html_tables import declared_encoding, is_page, sheets_of_page
from sprpss.routing.tables.formats.records import is_json, sheet_of_json, sheet_of_records
from sprpss.routing.tables.formats.sheet import Sheet
from sprpss.routing.tables.formats.workbooks import (
    is_workbook,
    is_xml_workbook,
    sheets_of_workbook,
    sheets_of_xml_workbook,
)

# A file, `FILE#SHEET`, or records: mappings from header to value.
Source = FilePath | Upload | Iterable[Mapping[str, Any]]

_CODE_PAGES = [
    f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 936, 949, 950, 850, 852)
]
_HEADER_BYTES = 2**16


def file_and_sheet(source: Source | None) -> tuple[str | None, str | None]:
    """The file that a source names, if any, and the sheet after its `#`."""
    if not isinstance(source, str | os.PathLike):
        return None, None
    path = checked_path(source)
    file, _, sheet = path.rpartition("#")
    return (file, sheet) if not os.path.exists(path) and os.path.isfile(file) else (path, None)


def name_of(source: Source) -> str | None:
    """What messages call a source. Records have no name."""
    return source.name if isinstance(source, Upload) else file_and_sheet(source)[0]


def sheets_of(source: Source, encoding: str | None, headers: Iterable[str]) -> list[Sheet]:
    """Every sheet in which the table may be. `headers` are those that the user has named."""
    file, wanted = file_and_sheet(source)
    if isinstance(source, Upload):
        file, data = source.name, source.data
    elif file is None:
        return [sheet_of_records(source)]
    else:
        data = read_bytes(file)
    if is_workbook(data):
        return sheets_of_workbook(data, wanted)
    content = decode(data, _encoding(data, encoding))
    if content.guessed:
        content = _decoded_to_fit_headers(content, data, [header for header in headers if not header.isascii()])
    if not content.text or content.text.isspace():
        raise InputError("the file is empty")
    if is_xml_workbook(content.text):
        sheets = sheets_of_xml_workbook(content.text, wanted)
    elif is_page(content.text):
        sheets = sheets_of_page(content.text, wanted)
    elif wanted is not None:
        raise InputError("only a workbook has sheets, and this is none")
    elif is_json(content.text, file):
        sheets = [sheet_of_json(content.text)]
    else:
        sheets = sheets_of_text(content.text)
    return [sheet._replace(guessed_encoding=content.encoding if content.guessed else "") for sheet in sheets]


def _encoding(data: bytes, given: str | None) -> str | None:
    """The encoding that a page declares, else the user's. Both yield to a file that is plainly Unicode."""
    encoding = declared_encoding(data) or given
    if encoding and not data.isascii():
        with suppress(UnicodeDecodeError):
            data.decode()
            return None
    return encoding


def _decoded_to_fit_headers(guess: Decoded, data: bytes, headers: list[str]) -> Decoded:
    """A code page in which more of the named headers can be read is a better guess."""

    def found(text: str) -> int:
        return sum(header.casefold() in text.casefold() for header in headers)

    start = data[:_HEADER_BYTES]
    best = max(_CODE_PAGES, key=lambda page: found(start.decode(page, "replace")))
    if found(start.decode(best, "replace")) > found(guess.text[:_HEADER_BYTES]):
        with suppress(InputError):
            return decode(data, best)._replace(guessed=True)
    return guess
