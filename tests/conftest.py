import gc
import os
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings
from support import ALGORITHMS, LEVELS, algorithm_cases

from moea_c._problem.definition import DEFAULT_OPTIONS

os.environ["MPLBACKEND"] = "agg"
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck), max_examples=60
)
settings.load_profile("seeded")
# Collecting garbage after every 700 new objects would take a tenth of the time, among so many tests and libraries.
gc.set_threshold(50_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """What the mark `without_models` does. Unlike a fixture, it also covers the fixtures of a whole module."""
    with mock.patch.dict(DEFAULT_OPTIONS, {"model_evals": 0} if item.get_closest_marker("without_models") else {}):
        return (yield)


@pytest.fixture(params=LEVELS)
def level(request, monkeypatch):
    """Each vector level; one that this CPU lacks falls back to a lower one."""
    monkeypatch.setenv("MOEA_C_SIMD", request.param)


@pytest.fixture(params=algorithm_cases(ALGORITHMS))
def algorithm(request):
    return ALGORITHMS[request.param]


@pytest.fixture
def clock(monkeypatch):
    """The clock that max_time reads. It stands still until a test moves `clock.now`."""
    clock = SimpleNamespace(now=0.0)
    for module in ("_run.monitor", "_run.loop", "_evaluation.evaluators"):
        monkeypatch.setattr(f"moea_c.{module}.perf_counter", lambda: clock.now)
    return clock


@pytest.fixture
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
