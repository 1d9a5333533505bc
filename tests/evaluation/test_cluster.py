"""Dask. The clusters are in this process, but for the one that must lose a worker."""

import threading
import time

import pytest
from functions import SQUARE, curve, dies_once
from support import assert_same_run, environment, local_cluster, need, posix_only, unsanitized, wait_until

import moea_c as mc

pytestmark = [posix_only, unsanitized, pytest.mark.filterwarnings("ignore:a batch of")]
RUN = {"algorithm": mc.NSGA2(10), "max_evals": 25, "seed": 1, "history": True}

# What the workers' threads share with the tests. The functions below are pickled by name, and so reach it.
calls, gate = [], threading.Event()


@pytest.fixture
def client():
    calls.clear()
    gate.clear()
    with (
        local_cluster(n_workers=2, processes=False, protocol="tcp") as cluster,
        need("distributed").Client(cluster) as client,
    ):
        yield client
        gate.set()


def gated(x, *_):
    calls.append(x)
    assert gate.wait(120)
    return curve(x)


def in_the_background(action):
    thread = threading.Thread(target=action, daemon=True)
    thread.start()
    return thread


@pytest.mark.parametrize("asynchronous", [False, True])
def test_an_adaptive_cluster_grows_from_nothing(client, asynchronous):
    """The first evaluations end only when four are running."""
    client.cluster.scale(0)
    wait_until(lambda: not client.nthreads())
    client.cluster.adapt(minimum=0, maximum=4, interval="50ms", target_duration="0.5s", wait_count=1000)
    in_the_background(lambda: wait_until(lambda: len(calls) >= 4) or gate.set())
    assert mc.minimize(gated, SQUARE, workers=client, asynchronous=asynchronous, **RUN).n_evals == len(calls) == 25


def test_a_stop_does_not_wait_for_the_designs_that_are_queued(client, clock):
    client.cluster.adapt(minimum=2, maximum=2)
    plugins = client.cluster.scheduler.worker_plugins

    def stop():
        wait_until(lambda: len(calls) == 2)
        clock.now = 2
        wait_until(lambda: not any("moea" in name for w in client.cluster.workers.values() for name in w.plugins))
        gate.set()

    in_the_background(stop)
    assert mc.minimize(gated, SQUARE, workers=client, max_time=1, **RUN).n_evals == len(calls) == 2
    assert not [name for name in plugins if "moea" in name]


class Model:
    def __reduce__(self):
        calls.append("pickled")
        return Model, ()


def test_args_are_sent_once_and_futures_in_them_are_resolved(client):
    args = (Model(), client.scatter(2.0), {"deep": [client.submit(abs, -3.0)]})
    result = mc.minimize(lambda x, _, a, b: x * a + b["deep"][0], SQUARE, args=args, workers=client, **RUN)
    assert_same_run(result, mc.minimize(lambda x: x * 2 + 3, SQUARE, **RUN))
    assert calls == ["pickled"]


def test_a_future_in_args_that_is_lost_is_explained(client):
    model = client.scatter(2.0)
    in_the_background(lambda: wait_until(lambda: calls) or model.cancel())
    with pytest.raises(RuntimeError, match="lost a future"):
        mc.minimize(gated, SQUARE, args=(model,), workers=client, **RUN)


def test_a_cluster_that_loses_a_worker_or_is_restarted_gives_the_same_bits(tmp_path, monkeypatch):
    def hangs_until_restarted(x):
        if not (tmp_path / "hung").exists():
            (tmp_path / "hung").touch()
            time.sleep(999)
        return curve(x)

    monkeypatch.setenv("PYTHONPATH", environment()["PYTHONPATH"])
    # 15 s after a death Dask would retire the worker for good, if the restart has it away at that moment.
    patience = need("dask").config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with patience, local_cluster(n_workers=1) as cluster, need("distributed").Client(cluster) as client:
        after_death = mc.minimize(dies_once, SQUARE, args=(tmp_path,), workers=client, **RUN)
        restart = in_the_background(lambda: wait_until((tmp_path / "hung").exists) or client.restart())
        after_restart = mc.minimize(hangs_until_restarted, SQUARE, workers=client, **RUN)
        restart.join()
    assert (tmp_path / "log").stat().st_size == 25 + 1
    for result in (after_death, after_restart):
        assert_same_run(result, mc.minimize(curve, SQUARE, **RUN))
