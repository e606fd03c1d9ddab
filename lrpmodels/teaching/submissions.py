"""Reads a file that a student has handed in, and runs its code in a worker to get the answers."""

import codeop
import importlib
import json
import os
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.instances.files import text_of
from lrpmodels.lab.workers.worker import scratch
from lrpmodels.teaching.answers import packed
from lrpmodels.teaching.course import Copy, copy_of
from lrpmodels.teaching.exercises import LESSONS
from lrpmodels.teaching.guard import SOLUTIONS, Borrowed, Watch, refusal
from lrpmodels.teaching.statements import Statement, leading_to, statements_of

NOT_DEFINED = "It is not defined."
_UNPARSABLE = (SyntaxError, ValueError, RecursionError, MemoryError)


class Submission(NamedTuple):
    """`copy` is what a notebook says of itself."""

    cells: list[str]
    copy: Copy = Copy()

    @property
    def words(self) -> set[str]:
        return set(re.findall(r"\w+", "\n".join(self.cells)))

    @property
    def exercises(self) -> list[str]:
        """All those of each lesson from which the code names one, so that a deleted answer still counts."""
        words = self.words
        return [name for lesson in LESSONS if words & lesson.keys() for name in lesson]

    def statements(self) -> list[Statement]:
        """Of the cells that are Python."""
        found = []
        for number, cell in enumerate(self.cells, 1):
            with suppress(*_UNPARSABLE):
                found += statements_of(cell, number)
        return found


class Answers(NamedTuple):
    """Each answer or why there is none, and a line for each cell that raised."""

    packed: dict[str, bytes | str]
    student: str | None
    seed: int | None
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
    return Submission(cells, copy_of(notebook) or Copy())


def run_cells(
    cells: Sequence[str],
    folder: Path,
    exercises: Sequence[str],
    values: Mapping[str, Sequence[str]],
    private_file: Path | None,
) -> Answers:
    """Inside a worker. `values` are the answers that are computed here, each with what it may use."""
    _set_up(folder)
    errors: dict[int, BaseException] = {}
    statements: list[Statement] = []
    for number, cell in enumerate(cells, 1):
        try:
            statements += statements_of(cell, number)
        except _UNPARSABLE as error:
            errors[number] = error
    sources = {name: leading_to(name, statements) for name in exercises}
    watches = [
        Watch(
            [it for name in users for it in values[name]], private_file, stops=False, sees_calls=bool(users)
        )
        for users in ([name for name in values if at in sources[name]] for at in range(len(statements)))
    ]
    names = _run(statements, watches, errors)
    _send_along_modules_in(folder)

    def answer(name: str) -> bytes | str:
        uses = (watches[at].use for at in sorted(sources[name]))
        if use := next((it for it in uses if it == SOLUTIONS or (it and name in values)), None):
            return refusal(use)
        return packed(names[name]) if name in names else NOT_DEFINED

    student, seed = names.get("STUDENT"), names.get("SEED")
    return Answers(
        {name: answer(name) for name in exercises},
        student if type(student) is str else None,
        seed if type(seed) is int else None,
        [f"code cell {number}: {type(error).__name__}: {error}" for number, error in sorted(errors.items())],
    )


def _run(
    statements: Sequence[Statement], watches: Sequence[Watch], errors: dict[int, BaseException]
) -> dict[str, Any]:
    """An error ends its cell, as in Jupyter. Our own refusal does not, as honest answers may follow it."""
    names: dict[str, Any] = {"__name__": "__main__", "display": print}
    compiled: Any = codeop.Compile()  # which remembers imports from __future__
    for statement, watch in zip(statements, watches, strict=True):
        if statement.cell in errors and not isinstance(errors[statement.cell], Borrowed):
            continue
        try:
            watch.run(exec, compiled(statement.code, f"<cell {statement.cell}>", "exec"), names)
        except (Exception, SystemExit, KeyboardInterrupt, Borrowed) as error:
            errors.setdefault(statement.cell, error)
    return names


def _set_up(folder: Path) -> None:
    """What the code writes goes to a folder that ends with the worker, and its own checks are left out."""
    os.environ["MPLBACKEND"] = "Agg"
    os.chdir(scratch())
    sys.dont_write_bytecode = True
    # Last, so that one student's random.py does not replace Python's for all who share the folder.
    sys.path.append(str(folder))
    vars(importlib.import_module("lrpmodels.teaching"))["check_exercise"] = lambda *_, **__: None


def _send_along_modules_in(folder: Path) -> None:
    """The worker that checks the answers cannot import the student's own modules."""
    import cloudpickle

    for name, module in list(sys.modules.items()):
        if getattr(module, "__dict__", {}).get("__file__") == str(folder / f"{name}.py"):
            cloudpickle.register_pickle_by_value(module)
