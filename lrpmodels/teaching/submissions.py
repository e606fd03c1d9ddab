"""A student's notebook or script: reading its code, and running it inside a worker."""

import importlib
import json
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.instances.files import text_of
from lrpmodels.lab.workers.serving import scratch
from lrpmodels.teaching.checking import packed
from lrpmodels.teaching.exercises import LESSONS
from lrpmodels.teaching.notebooks import copy_of


class Submission(NamedTuple):
    """`student` is whom the notebook was written for."""

    cells: list[str]
    student: str | None = None

    @property
    def exercises(self) -> list[str]:
        """All those of each lesson from which the code names one, so that a deleted answer still counts."""
        words = set(re.findall(r"\w+", "\n".join(self.cells)))
        return [name for lesson in LESSONS if words & lesson.keys() for name in lesson]


class Answers(NamedTuple):
    """What the code has left behind. `errors` has a line for each cell that raised."""

    packed: dict[str, bytes | str]
    student: str | None
    errors: list[str]


def read_submission(path: Path) -> Submission:
    """Only the code is read: stored outputs count for nothing."""
    with text_of(path) as text:
        if path.suffix.lower() == ".py":
            return Submission([text])
        try:
            notebook = json.loads(text)
            cells = ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]
        except (ValueError, RecursionError) as error:
            raise InputError(f"it is not JSON, as a notebook is: {error}") from None
        except (KeyError, TypeError):
            raise InputError("it does not have the cells of a notebook of format 4") from None
    copy = copy_of(notebook)
    return Submission(cells, copy.student if copy else None)


def run_cells(cells: Sequence[str], folder: Path, exercises: Sequence[str]) -> Answers:
    """Inside a worker. A cell that raises ends there, and the next one runs."""
    _set_up(folder)
    names: dict[str, Any] = {"__name__": "__main__", "display": print}
    errors = []
    for number, cell in enumerate(cells, 1):
        try:
            exec(_compiled(cell, f"<cell {number}>"), names)
        except (Exception, SystemExit, KeyboardInterrupt) as error:
            errors.append(f"code cell {number}: {type(error).__name__}: {error}")
    _send_along_modules_in(folder)
    answers = {name: packed(names[name]) if name in names else "It is not defined." for name in exercises}
    student = names.get("STUDENT")
    return Answers(answers, student if type(student) is str else None, errors)


def _set_up(folder: Path) -> None:
    """What the code writes goes to a folder that ends with the worker, and its own checks are left out."""
    os.environ["MPLBACKEND"] = "Agg"
    os.chdir(scratch())
    sys.dont_write_bytecode = True
    # Last, so that one student's random.py does not replace Python's for all who share the folder.
    sys.path.append(str(folder))
    vars(importlib.import_module("lrpmodels.teaching"))["check_exercise"] = lambda *_, **__: None


def _compiled(cell: str, name: str) -> Any:
    try:
        return compile(cell, name, "exec")
    except SyntaxError:  # perhaps IPython's %magic or !command
        return compile(re.sub(r"^([ \t]*)[%!].*", r"\1pass", cell, flags=re.MULTILINE), name, "exec")


def _send_along_modules_in(folder: Path) -> None:
    """The worker that checks the answers cannot import the student's own modules."""
    import cloudpickle

    for name, module in list(sys.modules.items()):
        if getattr(module, "__dict__", {}).get("__file__") == str(folder / f"{name}.py"):
            cloudpickle.register_pickle_by_value(module)
