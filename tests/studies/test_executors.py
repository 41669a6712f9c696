"""Sweeps on a Dask client, on a cluster without workers, and on executors that have stopped."""

import warnings
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest
from pandas.testing import assert_frame_equal

import irsdc
from irsdc._studies import executors

GRID = {"markets": "M2", "gammas": [2, 3], "policies": irsdc.Policy(0.2, 0.3), "paths": 64}


@pytest.fixture
def empty_cluster(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "_PATIENCE_SECONDS", 0.05)
    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield cluster


def test_a_dask_client_is_an_executor_and_stays_open(empty_cluster):
    empty_cluster.scale(1)
    with empty_cluster.get_client() as client:
        client.wait_for_workers(1, timeout=60)
        assert_frame_equal(irsdc.sweep(**GRID, executor=client), irsdc.sweep(**GRID))
        assert client.submit(abs, -1).result(timeout=60) == 1
    with pytest.raises(irsdc.InputError, match="client that is open"):
        irsdc.sweep(**GRID, executor=client)


def test_a_cluster_without_workers_says_so_and_goes_on_when_one_comes(empty_cluster):
    said = []

    def start_a_worker(message, *_):
        if isinstance(message, irsdc.SweepWarning):
            said.append(str(message))
            empty_cluster.scale(1)

    with warnings.catch_warnings(action="always"):
        warnings.showwarning = start_a_worker
        table = irsdc.sweep(**GRID, scheduler=empty_cluster.scheduler_address)
    assert len(said) == 1
    assert "has no workers" in said[0]
    assert_frame_equal(table, irsdc.sweep(**GRID))


def test_settings_that_an_executor_drops_say_why():
    class Closing(Executor):
        def submit(self, *_):
            (future := Future()).cancel()
            return future

    with pytest.warns(irsdc.SweepWarning, match="2 of 2 settings failed.*executor closed"):
        irsdc.sweep(**GRID, executor=Closing())


def test_an_executor_that_has_shut_down_is_refused():
    (executor := ThreadPoolExecutor(1)).shutdown()
    with pytest.raises(irsdc.InputError, match="takes no more work"):
        irsdc.sweep(**GRID, executor=executor)
