"""A caller's signal handler that raises. Each case has a process of its own, since the fault would be a crash."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from sprpss.basics import signals

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")

# A TimeoutError is the hardest case: `except OSError` and `except Exception` both catch it.
PRELUDE = """
import os, signal, sys, threading
import sprpss
from sprpss.basics.clock import plain_python

class Late(TimeoutError):
    pass

def give_up(number, frame):
    raise Late

def interrupted(job, delay, number=signal.SIGALRM):
    signal.signal(number, give_up)
    try:
        if number == signal.SIGALRM:
            signal.setitimer(signal.ITIMER_REAL, delay)
        else:
            threading.Timer(delay, os.kill, (os.getpid(), number)).start()
        job()
    except Late:
        return signal.getsignal(number) is give_up
    return False

def forever(job):
    def again():
        while True:
            job()
    return again

hard = sprpss.generate(aisles=50, cells=60, scatter=10, skus=150, blocks=2, storage="uniform", demand="general")
"""


def output(script, **environment):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "0"} | environment
    command = [sys.executable, "-c", PRELUDE + script]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_the_exception_comes_out_of_small_solves_and_bare_kernel_calls_at_any_moment():
    script = """
from sprpss.network import build_network
plain_python.end()
small = sprpss.generate(aisles=10, cells=30, scatter=5, skus=7, demand="general")
length = sprpss.solve(small).length
for job in (lambda: sprpss.solve(small), lambda: build_network(small)):
    job()
    print(all(interrupted(forever(job), 1e-5 * (1 + turn % 100)) for turn in range(1000)))
    print(all(interrupted(forever(job), 1e-3, signal.SIGTERM) for turn in range(30)))
print(sprpss.solve(small).length == length)
"""
    assert output(script).split() == ["True"] * 5


def test_the_exception_ends_plain_python_loading_and_compiling_and_the_next_solve_works(tmp_path):
    script = """
from sprpss.basics.clock import clock
from sprpss.basics.jit.kernels import KERNELS

print(interrupted(lambda: sprpss.solve(hard), 0.01))
sprpss.solve(sprpss.example())
print(all(interrupted(forever(lambda: sprpss.solve(sprpss.example())), 0.003 * turn) for turn in range(1, 6)))
print(not any(kernel.compiled.signatures for kernel in KERNELS))

from sprpss.network.stages import find_positions
plain_python.end()
print(interrupted(lambda: find_positions(hard.columns, True), 0.02), not find_positions.compiled.signatures)
print(all(interrupted(forever(lambda: find_positions(hard.columns, True)), 0.1 * turn) for turn in range(1, 4)))
print(find_positions(hard.columns, False)[0].demand.tolist() == list(hard.order.values()))
print(find_positions.cache.holds_code(), clock.now() < clock.now())
"""
    assert output(script, NUMBA_CACHE_DIR=str(tmp_path)).split() == ["True"] * 9


@pytest.mark.parametrize(
    ("solver", "formulation"), [("highs", "nf"), ("highs", "gtsp"), ("scip", "gs"), ("scip", "gtsp")]
)
def test_the_exception_ends_the_loading_the_model_and_the_search_of_a_mip_solver(solver, formulation):
    script = f"""
medium = sprpss.generate(aisles=20, cells=30, scatter=5, skus=30, storage="uniform", demand="general")
job = forever(lambda: sprpss.solve(medium, {solver!r}, {formulation!r}))
print(all(interrupted(job, delay) for delay in (0.05, 0.3, 0.02, 0.1, 0.3, 0.8)))
print(sprpss.solve(sprpss.example(), {solver!r}, {formulation!r}).status)
"""
    assert output(script).split() == ["True", "optimal"]


@pytest.fixture
def raising():
    """SIGUSR1 raises a TimeoutError."""

    def give_up(number, frame):
        signal.signal(number, give_up)
        raise TimeoutError

    before = signal.signal(signal.SIGUSR1, give_up)
    yield
    assert signal.signal(signal.SIGUSR1, before) is give_up


def test_an_exception_that_a_library_swallows_still_reaches_the_caller(raising):
    @signals.guarded
    def job():
        with suppress(Exception):
            signal.raise_signal(signal.SIGUSR1)

    with pytest.raises(TimeoutError):
        job()


def test_a_held_function_runs_to_its_end_even_if_the_handler_installs_itself_again(raising):
    steps = []

    def job():
        for step in range(2):
            signal.raise_signal(signal.SIGUSR1)
            steps.append(step)

    with pytest.raises(TimeoutError):
        signals.held(job)
    assert steps == [0, 1]


def test_a_time_out_while_a_file_is_read_is_no_fault_of_the_file(tmp_path):
    # Opening a pipe waits for a writer, so the alarm comes in the middle of the reading.
    os.mkfifo(pipe := tmp_path / "pipe")
    script = f"""
print(interrupted(lambda: sprpss.read({str(pipe)!r}), 0.5))
draft = sprpss.draft
print(interrupted(lambda: draft({str(pipe)!r}), 0.5))
"""
    assert output(script).split() == ["True", "True"]
