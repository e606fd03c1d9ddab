"""Nothing outlives a worker, and a command keeps its paths. Windows is only simulated, by `sys.platform`."""

import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from lrpmodels.lab.workers.solvers import _words
from lrpmodels.lab.workers.worker import NoAnswer, Worker

# It leaves the worker's process group, as a program under `timeout` does.
STRAY = """__import__("subprocess").Popen(
    [__import__("sys").executable, "-S", "-c", "import time; time.sleep(600)"], start_new_session=True
).pid"""


def ends(process):
    with suppress(psutil.NoSuchProcess):
        for _ in range(300):
            with suppress(psutil.TimeoutExpired):
                process.wait(0.1)
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        process.kill()
        return False
    return True


@pytest.mark.parametrize("platform", [sys.platform, "win32"])
def test_a_hung_solvers_children_end_with_it(monkeypatch, platform):
    with Worker() as worker:
        child = psutil.Process(worker.call(eval, STRAY, limit=120))
        with monkeypatch.context() as patch, pytest.raises(NoAnswer, match="no answer"):
            patch.setattr(sys, "platform", platform)
            worker.call(exec, "import time; time.sleep(600)", limit=0.1)
    assert ends(child)


def test_a_solvers_children_end_when_the_workers_parent_dies():
    program = (
        "import os, sys; from lrpmodels.lab.workers.worker import Worker; worker = Worker(); "
        f"print(worker.call(eval, {STRAY!r}, limit=120), flush=True); sys.stdin.read(); os._exit(0)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
    assert ends(child)


@pytest.mark.parametrize(
    ("platform", "text", "words"),
    [
        ("win32", r"C:\tools\solver.exe {instance} #1", [r"C:\tools\solver.exe", "{instance}", "#1"]),
        ("win32", r'"\\host\My Tools\s.exe" --out="C:\a b\"', [r"\\host\My Tools\s.exe", "--out=C:\\a b\\"]),
        ("win32", r"'C:\My Tools\s.exe' x", [r"C:\My Tools\s.exe", "x"]),
        ("linux", r"my\ solver 'a b' #1", ["my solver", "a b", "#1"]),
    ],
)
def test_a_backslash_escapes_only_where_it_is_no_part_of_a_path(monkeypatch, platform, text, words):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        split = _words(text)
    assert split == words
