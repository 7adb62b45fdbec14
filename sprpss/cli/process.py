"""A command's life as a process: every way in which it can end becomes an exit status and at most one line."""

import gc
import io
import os
import signal
import socket
import sys
import threading
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn, TextIO

from sprpss.basics.errors import InputError, SolverError, VerificationError, for_the_command
from sprpss.basics.signals import handler_of
from sprpss.files.atomic import discard_drafts
from sprpss.files.text import printable

NO_TOUR, WRONG_CALL, INTERRUPTED, BROKEN_PIPE = 1, 2, 130, 141
# How long compiled code may keep Python from noticing Ctrl-C before the process is ended from outside.
_PATIENCE_SECONDS = 1.0
_interrupted = threading.Event()


def run(module: str, name: str, arguments: Sequence[str]) -> int:
    """Run the click `command` of a module, and return its exit status."""
    import click

    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(name, f"warning: {message}")
            command = import_module(module).command
            with command.make_context(name, list(arguments)) as context:
                status = command.invoke(context) or 0
        sys.stdout.flush()
        return int(status)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return WRONG_CALL
    except BrokenPipeError:
        return BROKEN_PIPE
    except (KeyboardInterrupt, Exception) as error:
        status, message = _diagnosis(error)
        if os.environ.get("SPRPSS_TRACEBACK"):
            sys.excepthook(type(error), error, error.__traceback__)
        _say(name, message)
        return status


def run_and_exit(module: str, name: str) -> NoReturn:
    """`run` on the arguments of this process, which it then ends."""
    _watch_for_ctrl_c(name)
    sys.stdout, sys.stderr = _forgiving(sys.stdout), _forgiving(sys.stderr)
    status = run(module, name, sys.argv[1:])
    signal.signal(signal.SIGINT, lambda number, frame: os._exit(INTERRUPTED))
    try:
        sys.stdout.flush()
    except OSError:  # Python would try again on its way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    # Collecting the objects of Numba or Pyomo one by one takes longer than most solves.
    gc.freeze()
    sys.exit(status)


def _forgiving(stream: TextIO | None) -> TextIO:
    """A standard stream that can take any text, even if the caller closed it or its encoding lacks a letter."""
    if stream is None:
        return open(os.devnull, "w", encoding="utf-8")
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    return stream


def _diagnosis(error: BaseException) -> tuple[int, str]:
    import click

    # A library may turn a KeyboardInterrupt into an error of its own, above all while it is imported.
    if isinstance(error, KeyboardInterrupt) or _interrupted.is_set():
        return INTERRUPTED, "interrupted"
    if isinstance(error, click.ClickException):
        context = getattr(error, "ctx", None)
        hint = f" See '{context.command_path} --help'." if context else ""
        return error.exit_code, f"error: {error.format_message()}{hint}"
    if isinstance(error, InputError):
        return WRONG_CALL, f"error: {for_the_command(error)}"
    if isinstance(error, OSError):
        return WRONG_CALL, f"error: {error}"
    if isinstance(error, MemoryError):
        return NO_TOUR, "error: out of memory"
    if isinstance(error, SolverError | VerificationError):
        return NO_TOUR, f"error: {error}"
    return NO_TOUR, f"internal error: {type(error).__name__}: {error} (set SPRPSS_TRACEBACK=1 to see where)"


def _say(name: str, message: str) -> None:
    line = " ".join(part.strip() for part in message.split("\n"))
    print(f"{name}: {printable(line)}", file=sys.stderr, flush=True)


def _watch_for_ctrl_c(name: str) -> None:
    """Ctrl-C raises KeyboardInterrupt as usual. Where that is swallowed or delayed, it ends the process at once."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        return

    def interrupt(number: int, frame: Any) -> None:
        _interrupted.set()
        raise KeyboardInterrupt

    def end_now() -> NoReturn:
        discard_drafts()
        os.write(2, f"{name}: interrupted\n".encode())
        os._exit(INTERRUPTED)

    def unraisable(event: Any) -> None:
        # Python drops an exception that is raised in a destructor or in a callback from LLVM.
        if _interrupted.is_set():
            end_now()
        sys.__unraisablehook__(event)

    def watch(reader: socket.socket, writer: socket.socket) -> None:
        with reader, writer:
            while True:
                pressed = signal.SIGINT in reader.recv(64) and handler_of(signal.SIGINT) is interrupt
                if pressed and not _interrupted.wait(_PATIENCE_SECONDS):
                    end_now()

    reader, writer = socket.socketpair()
    writer.setblocking(False)
    signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
    signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = unraisable
    threading.Thread(target=watch, args=(reader, writer), daemon=True).start()
