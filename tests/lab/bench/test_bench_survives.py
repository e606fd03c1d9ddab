"""A killed benchmark resumes, and one on a real cluster equals the local one though a worker is killed."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from lrpmodels import InputError, bench, generate, write_instance

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")

# It notes each call, and waits at seed 2 for as long as the file `gate` exists.
GATED = """
import os, pathlib, time, lrpmodels
def solve(instance, seed, iterations):
    folder = pathlib.Path({folder!r})
    with (folder / "calls").open("a") as calls:
        print(seed, os.getpid(), os.getppid(), file=calls)
    while seed == 2 and (folder / "gate").exists():
        time.sleep(0.05)
    return lrpmodels.solve(instance, "brute-force").routes[::(-1) ** seed]
"""


@pytest.fixture
def gated(tmp_path):
    (tmp_path / "gated.py").write_text(GATED.format(folder=str(tmp_path)))
    (tmp_path / "gate").touch()
    (tmp_path / "calls").touch()
    yield f"{tmp_path}/gated.py:solve"
    (tmp_path / "gate").unlink(missing_ok=True)


def calls(folder):
    return [tuple(map(int, line.split())) for line in (folder / "calls").read_text().splitlines()]


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return value


def at_the_gate(folder):
    return wait_for(lambda: next((call for call in calls(folder) if call[0] == 2), None))


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def plans(comparison):
    return [(run.method, run.seed, run.status, run.cost, run.routes) for run in comparison.runs]


@pytest.mark.parametrize(("ending", "status"), [("SIGKILL", -9), ("SIGINT", 130), ("SIGTERM", 130)])
def test_a_killed_benchmark_resumes_with_nothing_lost_or_repeated(gated, tmp_path, ending, status):
    write_instance(generate(6, 2), path := tmp_path / "six.json")
    line = (
        f"bench {path} --method {gated} --seeds 4 --iterations 9 --store {tmp_path}/store -o {tmp_path}/a.csv"
    )
    with subprocess.Popen(
        [sys.executable, "-m", "lrpmodels", *line.split()], stdout=subprocess.DEVNULL
    ) as process:
        try:
            _, worker, _ = at_the_gate(tmp_path)
            wait_for(lambda: len(list(tmp_path.glob("store/runs/*.json"))) == 2)
        finally:
            process.send_signal(getattr(signal, ending))
    assert (process.returncode, (tmp_path / "a.csv").exists()) == (status, ending != "SIGKILL")
    wait_for(lambda: has_ended(worker))
    (tmp_path / "gate").unlink()
    resumed = bench(path, gated, seeds=4, iterations=9, store=tmp_path / "store")
    assert [call[0] for call in calls(tmp_path)] == [0, 1, 2, 2, 3]
    assert plans(resumed) == plans(bench(path, gated, seeds=4, iterations=9))


def test_a_cluster_that_loses_a_worker_gives_the_local_result(gated, tmp_path):
    distributed = pytest.importorskip("distributed")
    question = {"instances": generate(9, 3), "methods": [gated, "search"], "seeds": 4, "iterations": 40}
    settings = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path / "dask")}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        ThreadPoolExecutor() as thread,
    ):
        dask_workers = [nanny.pid for nanny in cluster.workers.values()]
        remote = thread.submit(bench, **question, scheduler=cluster.scheduler_address)
        try:
            _, ours, holder = at_the_gate(tmp_path)
            assert holder in dask_workers
            os.kill(holder, signal.SIGKILL)
            wait_for(lambda: has_ended(ours))
        finally:
            (tmp_path / "gate").unlink()
        on_cluster = remote.result()
    assert [call[0] for call in calls(tmp_path)].count(2) == 2
    assert plans(on_cluster) == plans(bench(**question))
    assert {run.status for run in on_cluster.runs} == {"feasible"}


def test_a_cluster_without_workers_is_waited_for_until_it_goes(tmp_path, capsys):
    distributed = pytest.importorskip("distributed")
    with ThreadPoolExecutor() as thread:
        with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
            remote = thread.submit(bench, generate(3, 1), "brute-force", scheduler=cluster.scheduler_address)
            wait_for(lambda: cluster.scheduler.tasks)
        with pytest.raises(InputError, match="is gone"):
            remote.result(300)
    assert "no workers yet" in capsys.readouterr().err
