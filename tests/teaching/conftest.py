import json

import pytest

from lrpmodels.lab.workers.worker import Worker
from lrpmodels.teaching import checks
from lrpmodels.teaching.course import Copy, lessons, notebook_text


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
    """Shrinking a counterexample takes longer than finding it."""
    monkeypatch.setattr(checks.Hunt, "_shrunk", lambda hunt, fault, steps: fault)
