"""When a kernel runs as plain Python, and that nothing shows which way it ran but the time."""

import os
import subprocess
import sys
import time

import numba
import numpy as np
import pytest

from sprpss.basics import clock, settings
from sprpss.basics.jit import kernels, plain
from sprpss.basics.settings import Settings

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="needs the compiler")


@pytest.fixture
def fresh(monkeypatch, tmp_path):
    """Makes kernels as a new process with an empty cache would."""
    allowance = clock.PlainPythonTimer()
    monkeypatch.setattr(plain, "plain_python", allowance)
    monkeypatch.setattr(settings, "plain_python", allowance)
    monkeypatch.setattr(kernels, "KERNELS", [])
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return kernels.Kernel


def count_up(tally, rounds):
    for _ in range(rounds):
        for _ in range(100):
            tally[0] += 1
    return tally[0], tally[0] > 0


def test_plain_python_returns_the_types_that_compiled_code_does(fresh):
    kernel = fresh(count_up)
    total, positive = kernel(np.zeros(1, np.int64), 3)
    assert (total, type(total), type(positive)) == (300, int, bool)
    assert not kernel.compiled.overloads


def test_a_long_call_on_small_arguments_starts_again_as_compiled_code_on_the_arguments_as_they_were(fresh):
    kernel, tally = fresh(count_up), np.zeros(1, np.int64)
    Settings(time_limit=0.1).restarted()
    assert kernel(tally, 100_000) == (100 * 100_000, True)
    assert kernel.compiled.overloads


def test_many_short_calls_add_up_to_a_compilation(fresh):
    kernel, tally = fresh(count_up), np.zeros(1, np.int64)
    Settings(time_limit=0.1).restarted()
    for _ in range(20_000):
        kernel(tally, 1)
    assert tally[0] == 100 * 20_000
    assert kernel.compiled.overloads


def test_an_overflow_that_compiled_code_would_not_have_is_no_wrong_result(fresh):
    def before(numbers):
        numbers[1] += 1
        return numbers[0] - 1

    numbers = np.zeros(2, np.uint32)
    assert (fresh(before)(numbers), numbers[1]) == (-1, 1)


def test_the_clock_of_a_solve_stands_still_for_compiling_and_for_nothing_else(fresh, monkeypatch):
    ticks = [0.0]
    compile_now = numba.core.dispatcher._FunctionCompiler.compile

    def compile_in_a_minute(*arguments):
        ticks[0] += 60
        return compile_now(*arguments)

    monkeypatch.setattr(clock.clock, "_state", (0.0, None))
    monkeypatch.setattr(time, "perf_counter", lambda: ticks[0])
    monkeypatch.setattr(numba.core.dispatcher._FunctionCompiler, "compile", compile_in_a_minute)
    kernel, solve = fresh(count_up), Settings(time_limit=0).restarted()
    for kind in (np.int64, np.float64):
        kernel(np.zeros(1, kind), 1)
        ticks[0] += 1
    assert ticks[0] >= 122
    assert solve.elapsed() == 2


INTERRUPTED = """
import os, signal, threading
import sprpss
from sprpss.backends.native.backend import run_every_kernel
from sprpss.basics.clock import plain_python

instance = sprpss.generate(aisles=50, cells=60, scatter=10, skus=150, blocks=2, storage="uniform", demand="general")
plain_python.end()
run_every_kernel()
for delay in range(1, 11):
    try:
        threading.Timer(delay / 50, os.kill, (os.getpid(), signal.SIGINT)).start()
        sprpss.solve(instance, time_limit=30)
    except KeyboardInterrupt:
        print(end="!")
print(signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_during_a_kernel_is_a_keyboard_interrupt_and_no_crash():
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + INTERRUPTED
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stdout) == (0, "!" * 10 + "True\n")
