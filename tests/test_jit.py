import os
import subprocess
import sys

KERNEL = """
from constants import FACTOR
from sprpss.jit import kernel

@kernel
def scaled(x):
    return FACTOR * x

print(scaled(10), len(scaled.stats.cache_hits))
"""


def test_a_kernel_comes_from_the_cache_until_a_constant_of_another_file_changes(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNEL)

    def run(factor):
        (tmp_path / "constants.py").write_text(f"FACTOR = {factor}")
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "kernels.py"]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True).stdout

    assert [run(2), run(2), run(3)] == ["20 0\n", "20 1\n", "30 0\n"]
