import socket
import subprocess
import sys
import time
from contextlib import closing

import psutil
import pytest
from study_cases import InlinePool, sweep_of

from skyslot.solver import InputError
from skyslot.solver.studies.sweeps import pools
from skyslot.solver.studies.sweeps.folder import run_sweep
from skyslot.solver.studies.sweeps.pools import open_pool

SWEEP = sweep_of("radio.power_w=8,9,10,11", schemes=("joint", "static"))


def figures(study):
    return [(each.status, each.rank, each.file) for *_, each in study.finished()]


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def local_workers():
    children = psutil.Process().children()
    return [c for c in children if c.status() != "zombie" and "child_main" in str(c.cmdline())]


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return figures(run_sweep(SWEEP, tmp_path_factory.mktemp("inline"), InlinePool()))


def test_local_processes_give_the_same_plans_though_one_is_killed(tmp_path, expected):
    def kill_one(_fraction, done):
        if done.startswith("1 of"):
            assert len(local_workers()) == 2
            local_workers()[0].kill()

    with closing(open_pool(jobs=2)) as pool:
        assert figures(run_sweep(SWEEP, tmp_path, pool, progress=kill_one)) == expected
    assert not local_workers()


def test_a_task_that_always_kills_its_worker_fails_alone(tmp_path, monkeypatch):
    real = subprocess.Popen
    dying = [sys.executable, "-c", "raise SystemExit(7)"]
    monkeypatch.setattr(subprocess, "Popen", lambda _, **how: real(dying, **how))
    with closing(open_pool(jobs=1)) as pool, pytest.raises(InputError, match="process died"):
        run_sweep(sweep_of("uavs.count=1,2"), tmp_path, pool)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells the processor affinity")
def test_the_default_is_every_core():
    with closing(open_pool()) as pool:
        assert pool.width == len(psutil.Process().cpu_affinity())


@pytest.mark.parametrize("given", [{"jobs": 0}, {"jobs": 257}, {"jobs": 2, "scheduler": "x"}])
def test_bad_worker_counts_are_refused(given):
    with pytest.raises(InputError, match="jobs"):
        open_pool(**given)


def test_a_scheduler_that_does_not_answer_is_reported(monkeypatch):
    monkeypatch.setattr(pools, "_CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as held:  # bound, so that the port is nobody else's, but not listening
        held.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="Cannot reach a Dask scheduler"):
            open_pool(scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")


def test_without_dask_the_user_is_told_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"skyslot\[cluster\]"):
        open_pool(scheduler="")


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler on loopback, and two worker processes that nothing restarts."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=0, host="127.0.0.1", protocol="tcp", scheduler_port=0, dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, processes=False,
    ) as local:  # fmt: skip
        command = [
            sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address,
            "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard",
            "--dashboard-address", "127.0.0.1:0", "--local-directory", str(tmp_path), "--name",
        ]  # fmt: skip
        workers = {n: subprocess.Popen([*command, n], stderr=subprocess.DEVNULL) for n in "ab"}
        try:
            until(lambda: len(local.scheduler.workers) == 2)
            yield local, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_a_dask_cluster_gives_the_same_plans_though_a_worker_is_lost(tmp_path, cluster, expected):
    local, workers = cluster
    lost = []

    class Sabotage:
        """Stands in for the cancel event, which is polled all through the run."""

        def is_set(self):
            states = list(local.scheduler.workers.values())
            if not lost and all(state.processing for state in states):
                lost.append(states[0].name)
                workers[states[0].name].kill()
            return False

    with closing(open_pool(scheduler=local.scheduler_address)) as pool:
        assert "workers: 2" in pool.description
        assert figures(run_sweep(SWEEP, tmp_path / "out", pool, Sabotage())) == expected
    assert len(lost) == 1
    assert [state.name for state in local.scheduler.workers.values()] == [*{*"ab"} - {*lost}]
