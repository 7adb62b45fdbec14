"""Compiled kernels on disk. A cache that is empty, damaged or read-only costs a compilation at most."""

import os
import pickle
import sys
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from inspect import getfile
from pathlib import Path
from typing import Any

from numba.core import caching, config, serialize
from numba.misc.appdirs import AppDirs

from sprpss.basics.clock import WallTimer

# How long a process waits for another one that is compiling, before it takes that one to be stuck.
_MOST_WAIT_SECONDS = 120


class _Files(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Numba's index and data files of one kernel in one folder. Whatever is wrong with them counts as a miss."""

    def keys(self) -> list[Any]:
        return list(self._load_index())

    def save(self, key: Any, data: Any) -> None:
        code = serialize.dumps(data)
        os.makedirs(self._cache_path, exist_ok=True)
        super().save(key, (key, zlib.crc32(code), code))

    def load(self, key: Any) -> Any:
        # Damaged machine code would crash the process, or worse, so each file has a checksum. It has its key too,
        # since two processes that save at once may give one file's name to different signatures.
        with suppress(Exception):
            saved_key, checksum, code = super().load(key)
            if saved_key == key and checksum == zlib.crc32(code):
                return pickle.loads(code)
        return None

    def _load_index(self) -> dict[Any, str]:
        with suppress(Exception):
            return {key: name for key, name in super()._load_index().items() if self._is_entry(key, name)}
        return {}

    def _is_entry(self, key: Any, name: str) -> bool:
        return len(key) == 3 and name == self._data_name(int(name.split(".")[-2]))


class _Folders:
    """A kernel is read from any of its folders, and saved in the first that takes it."""

    def __init__(self, folders: list[Path], name: str) -> None:
        # The name has the kernel's fingerprint, so the files need no stamp of their source.
        self.files = [_Files(str(folder), name, source_stamp=None) for folder in folders]
        self.failure: OSError | None = None

    def load(self, key: Any) -> Any:
        return next(filter(None, (files.load(key) for files in self.files)), None)

    def save(self, key: Any, data: Any) -> None:
        for files in self.files:
            try:
                files.save(key, data)
            except OSError as error:
                self.failure = error
            else:
                self.failure = None
                return


class _Anywhere(caching.InTreeCacheLocator):  # type: ignore[misc]
    """Numba's own locators pass over a folder that is read-only, though it may hold all that is needed."""

    def ensure_cache_path(self) -> None:
        pass


class _Format(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Anywhere,)


class Cache(caching.FunctionCache):  # type: ignore[misc]
    """The cache of one kernel, whose `__qualname__` must change whenever its compiled code would."""

    _impl_class = _Format

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.folders = _folders(function)
        self._cache_file = _Folders(self.folders, self._impl.filename_base)

    def holds_code(self, processor: Any) -> bool:
        """Whether the kernel was compiled for this processor, which Numba's `magic_tuple` describes."""
        return any(key[1] == processor for files in self._cache_file.files for key in files.keys())  # noqa: SIM118

    def writable(self) -> bool:
        for folder in self.folders:
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return True
        return False

    @property
    def failure(self) -> OSError | None:
        """Why no folder took the kernel when it was last compiled."""
        failure: OSError | None = self._cache_file.failure
        return failure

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


def _folders(function: Callable[..., Any]) -> list[Path]:
    if config.CACHE_DIR:
        return [Path(config.CACHE_DIR, "sprpss")]
    users = AppDirs(appname="numba", appauthor=False).user_cache_dir
    return [Path(getfile(function)).parent / "__pycache__", Path(users, "sprpss")]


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
                time.sleep(0.05)
        yield
    finally:
        os.close(handle)
