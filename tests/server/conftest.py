import pytest

from benchmarks.harness.server import serving


@pytest.fixture(scope="session")
def server():
    with serving("--workers", "2") as server:
        yield server
