"""The worker process, on whichever system runs the tests."""

import os
import subprocess
import sys
import time
from functools import partial

import pytest

from sprpss.backends.mip import worker
from sprpss.basics.errors import SolverError

psutil = pytest.importorskip("psutil")


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def ends_soon(pid):
    deadline = time.monotonic() + 20
    while is_running(pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    return not is_running(pid)


def test_a_worker_that_is_killed_takes_the_program_that_it_started_along(tmp_path):
    record = tmp_path / "pid"
    script = "import os, pathlib, sys, time; pathlib.Path(sys.argv[1]).write_text(str(os.getpid())); time.sleep(60)"
    program = partial(subprocess.run, [sys.executable, "-c", script, str(record)])
    for seconds in (1, 4, 16):  # On a busy machine, the program may not have started in time.
        assert worker.call(program, seconds) is None
        if record.exists() and record.read_text():
            break
    assert ends_soon(int(record.read_text()))


def test_an_error_or_a_death_in_the_worker_reaches_the_caller_and_spoils_no_later_call():
    with pytest.raises(ZeroDivisionError):
        worker.call(partial(divmod, 7, 0))
    with pytest.raises(SolverError, match="ended without an answer"):
        worker.call(partial(os._exit, 9))
    assert worker.call(partial(divmod, 7, 2)) == (3, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="a worker there does not notice")
def test_a_busy_worker_ends_with_a_caller_that_is_killed():
    task = "import os, time; print(os.getpid(), flush=True); time.sleep(60)"
    script = f"from sprpss.basics.worker import Worker, packed; Worker(packed(exec)).run(packed([{task!r}]))"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as caller:
        pid = int(caller.stderr.readline())
        caller.kill()
    assert ends_soon(pid)
