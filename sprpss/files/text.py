"""The one place where users' files become bytes and text."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import BinaryIO, NamedTuple

from sprpss.basics import fields, limits
from sprpss.basics.errors import InputError, reworded

FilePath = str | os.PathLike[str]

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 2**16


class Decoded(NamedTuple):
    """Text with plain newlines and no byte-order mark. `guessed` says that the file left its code page open."""

    text: str
    encoding: str
    guessed: bool = False


@dataclass(frozen=True)
class Upload:
    """A file that came as its content. Its name serves only for messages, and is never looked for."""

    name: str
    data: bytes


def printable(text: str) -> str:
    """Users' text for a terminal: control characters and line breaks are written as escapes."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Put the file's name before each InputError and OSError of the block, unless it stands there already."""
    prefix = f"{printable(str(path))}: "
    try:
        yield
    except InputError as error:
        if str(error).startswith(prefix):
            raise
        raise reworded(error, prefix + str(error)) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(prefix + (error.strerror or str(error)).lower()) from None


def checked_path(path: FilePath) -> str:
    """A caller's path as text. `open` would take a number for a file descriptor."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fsdecode(path):
        raise InputError(f"expected the path of a file, found {fields.shown(path)}")
    return os.fsdecode(path)


def read_bytes(path: FilePath) -> bytes:
    """The content of a file or a pipe, up to the size limit."""
    name = checked_path(path)
    with naming(name), open(name, "rb") as file:
        _check_size(size := os.fstat(file.fileno()).st_size)
        return read_stream(file, size)


def read_stream(stream: BinaryIO, expected: int = 0) -> bytes:
    """All of an open stream, up to the size limit. So many bytes as are `expected` are read in one piece."""
    chunks: list[bytes] = []
    size = 0
    while chunk := stream.read(2**20 if chunks else max(expected, 2**20)):
        chunks.append(chunk)
        _check_size(size := size + len(chunk))
    return b"".join(chunks)


def _check_size(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES // 2**20} MiB")


def read_text(path: FilePath, encoding: str | None = None) -> Decoded:
    """The text of a file; see `decode`."""
    data = read_bytes(path)
    with naming(path):
        return decode(data, encoding)


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-16 or UTF-8, else by a guess at the code page."""
    known = next((name for mark, name in _MARKS if data.startswith(mark)), None) or encoding or _unmarked_utf16(data)
    guessed = False
    if known:
        text = _strictly(data, known)
    else:
        try:
            text, known = data.decode(), "utf-8"
        except UnicodeDecodeError:
            _refuse_binary(b"\0" in data)
            (text, known), guessed = _guess(data), True
    _refuse_binary("\0" in text)
    # Old DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(text, known, guessed)


def _refuse_binary(binary: bool) -> None:
    if binary:
        raise InputError("this is not a text file")


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        raise InputError(f"line {line}: the text is not valid {encoding} ({error.reason})") from None
    except (LookupError, ValueError):
        raise InputError(f"encoding: {fields.shown(encoding)} is not a known text encoding") from None


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits, separators and Latin letters in UTF-16 have a zero in every other byte."""
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    has_many_zeros, are_on_one_side = max(even, odd) * 10 > len(sample), min(even, odd) * 4 <= max(even, odd)
    if not (has_many_zeros and are_on_one_side):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _guess(data: bytes) -> tuple[str, str]:
    """The text of what is not valid UTF-8, and how it was read."""
    if _damaged_utf8(data):
        # Python's "surrogateescape" turns each byte that is no UTF-8 into the character 0xDC00 + byte.
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
        return data.decode(errors="surrogateescape").translate(strays), "a mix of UTF-8 and cp1252"
    encoding = _code_page(data)
    return _strictly(data, encoding), encoding


def _damaged_utf8(data: bytes) -> bool:
    """Whether a few bytes spoil what is plainly UTF-8. Read in a code page, all its other accents would be garbled."""
    text = data.decode(errors="replace")
    spoiled = text.count("\ufffd")
    accents = len(text) - len(text.encode("ascii", "ignore")) - spoiled
    return accents >= 4 * spoiled


def _code_page(data: bytes) -> str:
    """Windows-1252 where accents stand among plain letters. On such text, statistical detection is often wrong."""
    # Windows-1252 leaves these five bytes undefined.
    western = "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"
    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(islice(lines, 1000))
    # An accent seldom has two others beside it. In another script, whole words are of such bytes.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    in_long_runs = sum(len(run) for run in runs if len(run) > 2)
    if western == "cp1252" and in_long_runs * 2 < sum(map(len, runs)):
        return western

    from charset_normalizer import from_bytes

    for match in from_bytes(sample):
        try:
            data.decode(match.encoding)
        except UnicodeError:
            continue
        if not match.encoding.startswith("utf"):
            return match.encoding
    return western
