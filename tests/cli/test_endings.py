"""SIGTERM, a lack of memory, and a pipe that closes on Windows."""

import errno
import io
import json
import os
import signal
import subprocess
import sys

import pytest

import lrpmodels
from lrpmodels.cli import endings, options, streams
from lrpmodels.core.budget import Budget

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals and limits")

# The signal comes with the first plan, and twice, as from `timeout`.
TERMINATED = """
import signal
from lrpmodels.cli import main
from lrpmodels.core.budget import Budget
report = Budget.report
def signalling(self, cost=None, *others, **named):
    report(self, cost, *others, **named)
    if cost is not None and not self.interrupted:
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
Budget.report = signalling
main()
"""
LIMITED = """
import psutil, resource
import lrpmodels.cli.app
limit = psutil.Process().memory_info().vms + 30_000_000
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
lrpmodels.cli.main()
"""


def command(program, line, folder):
    arguments = [sys.executable, "-c", program, *line.split()]
    return subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)


@posix_only
def test_after_sigterm_solve_prints_and_saves_its_plan(tmp_path):
    done = command(
        TERMINATED, "solve tiny --method brute-force -o plan.json --report plan.html --serve", tmp_path
    )
    assert done.returncode == 130 and "Open depot" in done.stdout and (tmp_path / "plan.html").exists()
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert saved["interrupted"] and lrpmodels.check("tiny", saved).feasible


@pytest.fixture
def sigterm_as_ctrl_c():
    previous = signal.getsignal(signal.SIGTERM)
    endings.treat_sigterm_as_ctrl_c()
    yield
    signal.signal(signal.SIGTERM, previous)


def test_sigterm_stops_the_solve_inside_a_study(sigterm_as_ctrl_c):
    study, solve = Budget(), Budget()
    with study.stopping_on_ctrl_c(), solve.stopping_on_ctrl_c():
        signal.raise_signal(signal.SIGTERM)
    assert solve.interrupted


def test_sigterm_stops_a_background_job_which_ignores_ctrl_c(sigterm_as_ctrl_c):
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGINT, previous)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_a_file_beyond_the_memory_limit_is_one_line(tmp_path):
    (tmp_path / "large.json").write_text('{"customers": [' + "[1.5]," * 2_000_000 + "0]}")
    done = command(LIMITED, "solve large.json", tmp_path)
    assert done.returncode == 1 and done.stderr.startswith("error: the memory ran out")
    assert done.stderr.count("\n") == 1


def wrapped():
    error = lrpmodels.InputError("it is no workbook")
    error.__context__ = MemoryError()
    return error


@pytest.mark.parametrize(
    "error",
    [
        wrapped(),
        OSError(errno.ENOMEM, "no"),
        ImportError("libhighs.so: failed to map segment from shared object"),
        RuntimeError("can't start new thread"),
    ],
)
def test_a_lack_of_memory_under_another_name(cli, monkeypatch, error):
    def read(*_, **__):
        raise error

    monkeypatch.setattr(options, "read_instance", read)
    answer = cli("solve tiny")
    assert answer.status == 1 and answer.err.startswith("error: the memory ran out")


def test_on_windows_a_closed_pipe_is_an_invalid_argument(monkeypatch):
    class Closed(io.FileIO):
        def write(self, data):
            raise OSError(errno.EINVAL, "Invalid argument")

    class Pipe(streams._Pipe, Closed):
        pass

    with Pipe(os.devnull, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        assert pipe.write(b"plan") == 4
        patch.setattr(sys, "platform", "linux")
        with pytest.raises(OSError, match="Invalid"):
            pipe.write(b"plan")
