"""The project's own kernels give the same tours as plain Python and as compiled code."""

import os
import pickle
import subprocess
import sys
from functools import partial

import sprpss
from sprpss.geometry.policies import POLICIES
from tests.cases import random_case
from tests.floors import random_graph
from tests.routing.planning.test_fast_path import warehouse

CALL_EACH = """
import pickle, sys
calls = pickle.load(sys.stdin.buffer)
pickle.dump([call() for call in calls], sys.stdout.buffer)
"""


def as_plain_python(calls):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-c", CALL_EACH]
    done = subprocess.run(command, input=pickle.dumps(calls), env=environment, capture_output=True, timeout=900)
    assert done.returncode == 0, done.stderr.decode()
    return pickle.loads(done.stdout)


def jobs():
    for seed in range(30):
        data = random_case(seed, blocks=1 + seed % 2, ends=seed % 3 == 0, bulk=seed % 4 == 0)
        yield sprpss.Instance.from_dict(data), {"solver": "native", "formulation": "nf"}
    for seed, policy in enumerate(POLICIES):
        yield sprpss.Instance.from_dict(random_case(seed, blocks=1)), {"policy": policy}
    for seed in range(4):
        instance = sprpss.generate(
            aisles=7, cells=20, scatter=5, skus=10, demand="general", storage="uniform", seed=seed
        )
        yield instance, {}
        # With no time, the first path is repaired.
        yield instance, {"time_limit": 0}
    for seed in range(4):
        yield sprpss.Instance.from_dict(random_case(seed, ends=seed % 2)), {"solver": "scip", "formulation": "gtsp"}
    for seed in range(20):
        data = random_case(seed, ends=seed % 2, bulk=seed % 4 == 0)
        yield sprpss.Instance.from_dict(data), {"solver": "native", "formulation": "gtsp"}
        yield sprpss.Instance.from_dict(random_graph(seed, ends=seed % 2)), {"solver": "native", "formulation": "nf"}
    yield sprpss.example("fishbone"), {}


def test_both_ways_take_the_same_steps_to_the_same_tour():
    def told(solution):
        steps = {key: value for key, value in solution.statistics.items() if "seconds" not in key}
        return repr(solution.to_dict() | {"seconds": None, "statistics": steps})

    calls = [partial(sprpss.solve, instance, **options) for instance, options in jobs()]
    compiled = [call() for call in calls]
    assert list(map(told, as_plain_python(calls))) == list(map(told, compiled))
    assert any(solution.statistics.get("splits") for solution in compiled)


def test_both_ways_route_a_long_run_alike():
    call = partial(sprpss.route, *warehouse(3, plain=True))
    (routes,) = as_plain_python([call])
    assert repr(routes.tours) == repr(call().tours)
