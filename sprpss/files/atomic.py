"""Writing files so that a failed or interrupted run leaves the earlier ones whole."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sprpss.basics.errors import InputError
from sprpss.basics.signals import held
from sprpss.files.text import FilePath, checked_path, naming

_open_drafts: set[Path] = set()


@contextmanager
def replacing(*paths: FilePath) -> Iterator[list[Path]]:
    """Yield an empty draft for each path, with the same suffix. If the block ends well, all replace their files.

    A path that cannot be written is refused on entry, so enter the block before a long computation.
    """
    targets: list[Path] = []
    drafts: list[Path] = []
    try:
        for path in paths:
            name = checked_path(path)
            with naming(name):
                targets.append(_target(name, targets))
                drafts.append(_draft_path(targets[-1], Path(name).suffix))
                _open_drafts.add(drafts[-1])
                drafts[-1].touch(exist_ok=False)
        try:
            yield list(drafts)
        except OSError as error:
            # A failure to write a draft is reported under the names of the results. Any other is the block's own.
            if isinstance(error, BrokenPipeError) or (error.filename and Path(error.filename) not in drafts):
                raise
            with naming(", ".join(map(str, paths))):
                raise
        _publish(paths, drafts, targets)
    finally:
        discard_drafts(drafts)


def discard_drafts(drafts: Iterable[Path] = _open_drafts) -> None:
    """Delete drafts: by default all of them, for a process that ends without leaving its `with` blocks."""
    for draft in list(drafts):
        _open_drafts.discard(draft)
        with suppress(OSError):
            draft.unlink()


def write_text(path: FilePath, text: str) -> None:
    """Replace one file with UTF-8 text."""
    with replacing(path) as (draft,):
        draft.write_bytes(text.encode())


def refuse_overwriting(inputs: list[FilePath | None], outputs: list[FilePath | None]) -> None:
    """Refuse to write a result over a file that the same run reads."""
    for output in outputs:
        for source in inputs:
            if output and source and all(map(os.path.isfile, (output, source))) and os.path.samefile(output, source):
                with naming(output):
                    raise InputError("this file is also an input; choose another name for the result")


def _is_stream(path: Path) -> bool:
    """A device or a pipe, such as /dev/null or /dev/stdout: it is written to, never replaced."""
    return path.exists() and (not path.is_file() or path.parent in (Path("/dev"), Path("/dev/fd")))


def _target(name: str, earlier: list[Path]) -> Path:
    """The file that a name stands for, with links followed. It must be writable, and none of the `earlier` ones."""
    if os.path.isdir(name) or name.endswith(("/", os.sep)):
        raise InputError("this is a folder; name a file")
    if _is_stream(Path(name)):
        return Path(name)
    target = Path(os.path.realpath(name))
    if target in earlier:
        raise InputError("two results cannot go to the same file")
    if not target.parent.is_dir():
        raise InputError("its folder does not exist")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError("the file is read-only")
    return target


def _draft_path(target: Path, suffix: str) -> Path:
    """A new name beside the target, since only a move within one file system is atomic."""
    folder = target.parent
    if _is_stream(target):
        import tempfile

        folder = Path(tempfile.gettempdir())
    return folder / f".sprpss-{os.urandom(6).hex()}{suffix}"


def _publish(paths: tuple[FilePath, ...], drafts: list[Path], targets: list[Path]) -> None:
    """Copy each draft to its stream, or else flush it to the disk. Only then are any files replaced."""
    moves = []
    for path, draft, target in zip(paths, drafts, targets, strict=True):
        with naming(path), draft.open("r+b") as file:
            if _is_stream(target):
                with target.open("ab") as stream:
                    shutil.copyfileobj(file, stream)
                continue
            os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            moves.append((path, draft, target))
    held(_replace_all, moves)


def _replace_all(moves: list[tuple[FilePath, Path, Path]]) -> None:
    """Where one file cannot be replaced (on Windows, while a spreadsheet has it open), put the others back."""
    if not moves:
        return
    (path, draft, target), rest = moves[0], moves[1:]
    backup = _draft_path(target, ".old")
    try:
        with naming(path):
            if rest and target.exists():
                # A copy, since Windows lets nobody delete a hard link to a file that another program has open.
                shutil.copy2(target, backup)
            os.replace(draft, target)
    except BaseException:
        discard_drafts([backup])
        raise
    try:
        _replace_all(rest)
    except InputError as error:
        _put_back(path, backup, target, error)
        raise
    discard_drafts([backup])


def _put_back(path: FilePath, backup: Path, target: Path, cause: InputError) -> None:
    """Undo one replacement. If that fails too, the backup stays, and the error says where."""
    try:
        if backup.exists():
            os.replace(backup, target)
        else:
            target.unlink()
    except OSError as error:
        earlier = f", and its earlier content is in {backup}" if backup.exists() else ""
        raise InputError(f"{cause}; {path} is already written{earlier}") from error
