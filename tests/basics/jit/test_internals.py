"""Each internal of Numba that sprpss uses is taken away or changed. Kernels must still give their results."""

import os
import subprocess
import sys

import pytest

# Numba needs most of them itself, so there they are hidden from sprpss alone.
SCRIPT = """
import os, sys
import numba
import numpy as np
from numba.core import codegen, compiler, cpu, dispatcher, event, registry, serialize
from numba.misc import appdirs

def refuse(*arguments, **keywords):
    raise TypeError("changed")

def hide(owner, name):
    usual = getattr(owner, name)
    def changed(*arguments, **keywords):
        if sys._getframe(1).f_globals["__name__"].startswith("sprpss"):
            refuse()
        return usual.fget(*arguments) if isinstance(usual, property) else usual(*arguments, **keywords)
    setattr(owner, name, property(changed) if isinstance(usual, property) else changed)

def without_option(name):
    # Numba notices an unknown option only when it compiles.
    usual = numba.njit
    numba.njit = lambda *function, **given: usual(*function, **{key.replace(name, "gone"): given[key] for key in given})

def before_compiling(step):
    usual = dispatcher.Dispatcher.compile
    dispatcher.Dispatcher.compile = lambda self, signature: (step(self), usual(self, signature))[1]

def with_other_events():
    usual = event.trigger_event
    event.trigger_event = lambda kind, data=None: usual(kind, {} if kind == "numba:compile" else data)

exec(os.environ["CHANGE"])
from sprpss.basics.clock import plain_python
from sprpss.basics.jit import helper, kernel

@helper
def last(numbers):
    return numbers[-1]

@kernel
def doubled(numbers):
    return np.full(1, 2 * last(numbers))

plain_python.end()
print(doubled(np.arange(4))[0], len(doubled.compiled.signatures))
"""
CHANGES = {
    "the option _nrt": "without_option('_nrt')",
    "the option no_cpython_wrapper": "without_option('no_cpython_wrapper')",
    "the option no_cfunc_wrapper": "without_option('no_cfunc_wrapper')",
    "_cache": "before_compiling(lambda self: setattr(self, '_cache', dispatcher.NullCache()))",
    "the methods of a cache": "before_compiling(lambda self: self._cache.flush())",
    "compile": "hide(dispatcher.Dispatcher, 'compile')",
    "magic_tuple": "hide(codegen.CPUCodegen, 'magic_tuple')",
    "codegen": "hide(cpu.CPUContext, 'codegen')",
    "target_context": "hide(registry.CPUTarget, 'target_context')",
    "refresh": "hide(cpu.CPUContext, 'refresh')",
    "has_dynamic_globals": "hide(codegen.CodeLibrary, 'has_dynamic_globals')",
    "dumps": "hide(serialize, 'dumps')",
    "_reduce": "del compiler.CompileResult._reduce",
    "_rebuild": "del compiler.CompileResult._rebuild",
    "CACHE_DIR": "numba.config.reload_config = lambda: None; del numba.config.CACHE_DIR",
    "AppDirs": "numba.config.reload_config = lambda: None; numba.config.CACHE_DIR = ''; del appdirs.AppDirs",
    "the listeners to events": "hide(event, 'register')",
    "the data of events": "with_other_events()",
}
# These are used only once the cache holds the kernel.
IN_LOADING = ("refresh", "_rebuild")


@pytest.mark.parametrize("internal", CHANGES)
def test_a_kernel_is_compiled_and_right_without_an_internal(internal, tmp_path):
    (tmp_path / "job.py").write_text(SCRIPT)
    for change in ["", CHANGES[internal]] if internal in IN_LOADING else [CHANGES[internal]]:
        environment = os.environ | {"NUMBA_CACHE_DIR": "cache", "NUMBA_DISABLE_JIT": "0", "CHANGE": change}
        done = subprocess.run([sys.executable, "job.py"], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert (done.stdout, done.stderr) == ("6 1\n", "")
