"""Compiled kernels on disk. A cache that is empty, damaged or read-only costs a compilation at most.

Numba's own cache promises none of that, and has no public way to be replaced. So `Cache` takes its place in a
dispatcher, and the functions at the end of this file use Numba's internals. Whatever fails in them is a miss.
"""

import os
import pickle
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from inspect import getfile
from pathlib import Path
from typing import Any

import numba

from sprpss.basics import signals
from sprpss.basics.clock import WallTimer, clock

# How long a process waits for another one that is compiling, before it takes that one to be stuck.
_MOST_WAIT_SECONDS = 120


class Cache:
    """The cache of one kernel, whose `__qualname__` must change whenever its compiled code would.

    Each signature has a file of code, `.nbc`, and one with its checksum, `.nbi`: damaged machine code would crash the
    process, or worse. The kernel is read from any of its folders, and saved in the first that takes it.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self.folders = function, _folders(function)
        self.cache_path = str(self.folders[0])
        # Why the kernel was not saved when it was last compiled.
        self.failure: Exception | None = None

    @cached_property
    def _prefix(self) -> str:
        """How the files begin that suit this Python, this Numba and this processor."""
        module = self._function.__module__.rpartition(".")[2]
        name = self._function.__qualname__.rpartition(".")[2]
        return f"{module}.{name}-{digest((sys.version_info[:2], numba.__version__, _processor()))}"

    def holds_code(self) -> bool:
        for folder in self.folders:
            with suppress(Exception):
                if any(name.startswith(self._prefix) and name.endswith(".nbi") for name in os.listdir(folder)):
                    return True
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba calls this before it compiles. None is a miss."""
        with clock.stopped():
            for folder in self.folders:
                with suppress(Exception):
                    code_file, checksum_file = self._files(folder, signature)
                    code = code_file.read_bytes()
                    if checksum_file.read_bytes() == _checksum(code, signature):
                        return _rebuilt(code, signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Numba calls this after it has compiled."""
        with clock.stopped():
            for folder in self.folders:
                try:
                    code_file, checksum_file = self._files(folder, signature)
                    code = _pickled(compiled)
                    _replace(code_file, code)
                    _replace(checksum_file, _checksum(code, signature))
                except Exception as error:
                    self.failure = error
                else:
                    self.failure = None
                    return

    def writable(self) -> bool:
        for folder in self.folders:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return True
        return False

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Processes take turns, so that one compiles a kernel and the others load it. On Windows, each compiles."""
        with ExitStack() as stack:
            if sys.platform != "win32":
                for folder in self.folders:
                    with suppress(OSError):
                        stack.enter_context(_locked(folder))
                        break
            yield

    def _files(self, folder: Path, signature: Any) -> tuple[Path, Path]:
        stem = f"{self._prefix}-{digest(signature)}"
        return folder / f"{stem}.nbc", folder / f"{stem}.nbi"


def digest(value: object) -> str:
    return f"{zlib.crc32(repr(value).encode()):08x}"


def _checksum(code: bytes, signature: Any) -> bytes:
    return f"{zlib.crc32(code):08x} {signature!r}".encode()


def _replace(path: Path, content: bytes) -> None:
    """Write a file so that no other process sees a part of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.{os.urandom(8).hex()}")
    try:
        draft.write_bytes(content)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _folders(function: Callable[..., Any]) -> list[Path]:
    if chosen := getattr(numba.config, "CACHE_DIR", os.environ.get("NUMBA_CACHE_DIR")):
        return [Path(chosen, "sprpss")]
    folders = [Path(getfile(function)).parent / "__pycache__"]
    with suppress(Exception):
        folders.append(_users_folder() / "sprpss")
    return folders


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    import fcntl

    folder.mkdir(parents=True, exist_ok=True)
    handle = os.open(folder, os.O_RDONLY)
    try:
        patience = WallTimer(_MOST_WAIT_SECONDS)
        while patience.remaining():
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                signals.check()
                time.sleep(0.05)
        yield
    finally:
        os.close(handle)


def _users_folder() -> Path:
    from numba.misc.appdirs import AppDirs

    return Path(AppDirs(appname="numba", appauthor=False).user_cache_dir)


def _processor() -> object:
    """The kind of processor that Numba compiles for."""
    from numba.core.registry import cpu_target

    return cpu_target.target_context.codegen().magic_tuple()


def _pickled(compiled: Any) -> bytes:
    from numba.core.serialize import dumps

    if compiled.library.has_dynamic_globals:
        raise ValueError("the kernel's code holds an address in this process")
    return bytes(dumps(compiled._reduce()))


def _rebuilt(code: bytes, signature: Any, context: Any) -> Any:
    from numba.core.compiler import CompileResult

    context.refresh()
    compiled = CompileResult._rebuild(context, *pickle.loads(code))
    # Two named tuples may look the same in a file's name.
    return compiled if compiled.signature.args == tuple(signature) else None
