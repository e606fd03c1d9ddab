"""The cell runs against a stand-in for Colab, and pip is not started."""

import importlib.util
import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import lrpmodels
from lrpmodels.teaching.colab import INSTALL

WHEEL = "lrpmodels-1.0-py3-none-any.whl"


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """It lacks the package. `uploads` are the files that the student will choose."""
    state = SimpleNamespace(installs=[], uploads=[], status=0)

    def pip(command, **_):
        state.installs.append(command[-1])
        return subprocess.CompletedProcess(command, state.status, "", "no such file")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(subprocess, "run", pip)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    return state


@pytest.fixture
def colab(machine, monkeypatch):
    files = SimpleNamespace(upload=lambda: [Path(name).touch() for name in machine.uploads])
    monkeypatch.setitem(sys.modules, "google.colab", SimpleNamespace())
    monkeypatch.setitem(sys.modules, "google.colab.files", files)
    return machine


def test_it_is_the_first_code_of_every_notebook(tmp_path):
    for path in lrpmodels.course(tmp_path):
        first, *others = (it for it in json.loads(path.read_bytes())["cells"] if it["cell_type"] == "code")
        assert "".join(first["source"]) == INSTALL.strip() and others


def test_elsewhere_it_does_nothing(machine, capsys):
    Path(WHEEL).touch()
    exec(INSTALL, {})
    assert not machine.installs and not capsys.readouterr().out


def test_it_installs_the_wheel_that_is_uploaded_and_asks_only_once(colab, capsys):
    colab.uploads = [WHEEL]
    exec(INSTALL, {})
    exec(INSTALL, {})
    assert colab.installs == [WHEEL, WHEEL] and capsys.readouterr().out.count("Choose the file") == 1


def test_it_installs_from_the_lecturers_address(colab):
    exec(INSTALL.replace('PACKAGE = ""', 'PACKAGE = "git+file:///a b"'), {})
    assert colab.installs == ["git+file:///a b"]


def test_it_leaves_an_installed_package_alone(colab, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: lrpmodels.__spec__)
    exec(INSTALL, {})
    assert not colab.installs


@pytest.mark.parametrize(("upload", "message"), [("notes.txt", "No file"), (WHEEL, "no such file")])
def test_a_failure_says_why(colab, upload, message):
    colab.uploads, colab.status = [upload], 1
    with pytest.raises(RuntimeError, match=message):
        exec(INSTALL, {})
