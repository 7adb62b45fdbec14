"""Telling the kinds of workbook apart."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from sprpss.basics.errors import InputError
from sprpss.basics.fields import shown
from sprpss.routing.tables.formats.ods import sheets_of_ods
from sprpss.routing.tables.formats.sheet import Sheet, check_unpacked_size
from sprpss.routing.tables.formats.xls import sheets_of_xls
from sprpss.routing.tables.formats.xlsx import sheets_of_xlsx
from sprpss.routing.tables.formats.xml_2003 import sheets_of_xml_2003

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# The root element, after any declarations and comments.
_XML_ROOT = re.compile(r"\s*(?:<[?!][^>]*+>\s*)*+<(?:\w+:)?(Workbook|document)\b")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def sheets_of_workbook(data: bytes, wanted: str | None) -> list[Sheet]:
    """The sheet with the `wanted` title, or else all visible ones."""
    with _refusing_damage():
        if data.startswith(_OLD_OFFICE):
            return sheets_of_xls(data, wanted)
        archive = zipfile.ZipFile(io.BytesIO(data))
        # zipfile unpacks no more of a member than its stated size.
        check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        if "content.xml" in archive.namelist():
            return sheets_of_ods(archive.open("content.xml"), wanted)
        return sheets_of_xlsx(archive, wanted)


def is_xml_workbook(text: str) -> bool:
    return bool(_XML_ROOT.match(text))


def sheets_of_xml_workbook(text: str, wanted: str | None) -> list[Sheet]:
    """Of a workbook that is one XML file: that of Excel 2003, or a flat OpenDocument."""
    root = _XML_ROOT.match(text)
    read = sheets_of_xml_2003 if root and root[1] == "Workbook" else sheets_of_ods
    with _refusing_damage():
        return read(text.lstrip(), wanted)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """A damaged file may lack any part, and zipfile and xlrd then raise whatever they run into."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"this is no .xlsx, .ods or old .xls workbook, or it is damaged or has a password ({shown(str(error))})"
        ) from None
