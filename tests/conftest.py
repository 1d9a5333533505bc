import os
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings
from support import ALGORITHMS, LEVELS, unsanitized

os.environ["MPLBACKEND"] = "agg"
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck), max_examples=60
)
settings.load_profile("seeded")


@pytest.fixture(params=LEVELS)
def level(request, monkeypatch):
    """Each vector level; one that this CPU lacks falls back to a lower one."""
    monkeypatch.setenv("MOEA_C_SIMD", request.param)


# Sanitizers slow Surrogate thirtyfold. It has a fuzzer and C tests of its own there, and a few of test_surrogate.py.
@pytest.fixture(params=[pytest.param(name, marks=[unsanitized] * (name == "Surrogate")) for name in ALGORITHMS])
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
