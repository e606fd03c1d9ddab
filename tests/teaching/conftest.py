import json
import sys
from contextlib import nullcontext

import pytest

import lrpmodels.teaching
from lrpmodels.lab.workers.worker import Worker
from lrpmodels.teaching import checks, grading
from lrpmodels.teaching.course import Copy, lessons, notebook_text
from lrpmodels.teaching.guard import Watch


@pytest.fixture(scope="session")
def code_of():
    """The code cells of the lesson that has an exercise."""

    def cells(exercise, solutions, student=None):
        lesson = next(it for it in lessons() if f'check_exercise("{exercise}"' in it.read_text("utf-8"))
        notebook = json.loads(notebook_text(lesson, Copy(student, solutions)))
        return ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]

    return cells


class Here(Worker):
    def call(self, function, *arguments, limit):
        return function(*arguments)


@pytest.fixture
def in_process(monkeypatch):
    """Checks run the answer in this process, which saves each of them importing Pyomo."""
    monkeypatch.setattr(checks, "Worker", Here)


@pytest.fixture
def unshrunk(monkeypatch):
    """Shrinking a counterexample takes longer than finding it, and so does watching the answer's calls."""
    monkeypatch.setattr(Watch, "_calls", lambda watch: nullcontext())
    monkeypatch.setattr(checks.Hunt, "_shrunk", lambda hunt, fault, steps: fault)


@pytest.fixture
def graded_here(monkeypatch, tmp_path):
    """Grading runs the submissions in this process, and what they change in it is put back."""
    monkeypatch.setattr(grading, "Worker", Here)
    monkeypatch.setattr(lrpmodels.teaching, "check_exercise", lrpmodels.teaching.check_exercise)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)
    monkeypatch.setenv("LRP_SCRATCH", str(tmp_path))
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.chdir(tmp_path)
