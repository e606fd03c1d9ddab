"""`grade` runs each submission in a worker, checks its answers in another, and writes one CSV."""

import importlib
import json
import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.values import checked, duration
from lrpmodels.instances import write_atomically
from lrpmodels.instances.files import ensure_writable, text_of
from lrpmodels.instances.tables.saving import Rows, csv_bytes
from lrpmodels.lab.workers.worker import NoAnswer, Worker, scratch
from lrpmodels.output.plots import shortened
from lrpmodels.teaching import checks
from lrpmodels.teaching.answers import packed
from lrpmodels.teaching.course import copy_of
from lrpmodels.teaching.exercises import EXERCISES, LESSONS
from lrpmodels.teaching.roster import GivenStudents, roster_of
from lrpmodels.teaching.students import GUEST, checked_name, plain_name

DEFAULT_SECONDS = 300.0
_LONGEST_REMARK = 300


@dataclass(frozen=True, kw_only=True)
class Grade:
    """One submission. `marks` says of each exercise of its lessons whether it passed."""

    student: str | None
    file: str | None
    status: Literal["graded", "hung", "crashed", "unreadable", "no-exercises", "missing"]
    marks: Mapping[str, bool] = field(default_factory=dict)
    remarks: Sequence[str] = ()

    @property
    def passed(self) -> int:
        return sum(self.marks.values())

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"passed": self.passed, "exercises": len(self.marks)}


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


def grade(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    students: GivenStudents | None = None,
    time_limit: float = DEFAULT_SECONDS,
    on_progress: Callable[[int, int], None] | None = None,
) -> list[Grade]:
    """Grade each .ipynb and .py file below a folder, and write one row for each to the CSV file `output`.

    This runs the students' code with your rights, and is no sandbox. `time_limit` is for one submission and
    its checks. With `students`, as for `course`, a submission is that of the student whom its path names.
    `on_progress` hears (files done, files in all). After Ctrl-C, `output` holds the rows so far.
    """
    time_limit = checked("the time limit", duration, time_limit)
    roster = [] if students is None else roster_of(students)
    files = _files_in(folder)
    if output is not None:
        _ensure_csv(output, students)
    grades: list[Grade] = []
    try:
        for path in files:
            file = path.relative_to(folder).as_posix().encode(errors="replace").decode()
            grades.append(_tidied(_graded(path, file, _owner(file, roster), Budget(time_limit)), roster))
            if on_progress:
                on_progress(len(grades), len(files))
        seen = {plain_name(one.student or "") for one in grades}
        grades += [
            Grade(student=it, file=None, status="missing") for it in roster if plain_name(it) not in seen
        ]
    finally:
        if output is not None and grades:
            write_atomically(output, csv_bytes(_rows(grades)))
    return grades


def _files_in(folder: str | os.PathLike[str]) -> list[Path]:
    """Hidden files and folders, such as Jupyter's checkpoints, are left out."""
    if not os.fspath(folder) or not Path(folder).is_dir():
        raise InputError("there is no such folder", file=os.fspath(folder))
    files = [
        path
        for path in sorted(Path(folder).rglob("*"))
        if path.suffix.lower() in (".ipynb", ".py")
        and path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    if not files:
        raise InputError("the folder holds no .ipynb or .py file", file=os.fspath(folder))
    return files


def _ensure_csv(output: str | os.PathLike[str], students: GivenStudents | None) -> None:
    ensure_writable(output)
    if Path(output).suffix.lower() != ".csv":
        raise InputError("the name of the grades' file must end in .csv", file=os.fspath(output))
    if isinstance(students, str | os.PathLike) and Path(output).exists() and Path(output).samefile(students):
        raise InputError("the grades would replace the list of students", file=os.fspath(output))


def _owner(file: str, roster: Sequence[str]) -> str | None:
    """The name that comes first in the path, and of those the longest: Ann Lee-Smith before Ann Lee."""
    words = f"-{plain_name(file.rpartition('.')[0])}-"
    named = [(words.find(f"-{plain_name(name)}-"), -len(plain_name(name)), name) for name in roster]
    return min((entry for entry in named if entry[0] >= 0), default=(0, 0, None))[2]


def _graded(path: Path, file: str, owner: str | None, budget: Budget) -> Grade:
    try:
        submission = read_submission(path)
    except InputError as error:
        return Grade(student=owner, file=file, status="unreadable", remarks=[error.cause])
    exercises = submission.exercises
    row = Grade(student=owner or submission.student, file=file, status="no-exercises")
    if not exercises:
        return row
    try:
        with Worker() as worker:
            work = (submission.cells, path.parent.absolute(), exercises)
            answers = worker.call(run_cells, *work, limit=round(budget.remaining(), 1))
    except NoAnswer as error:
        status: Any = error.failure
        return replace(row, status=status, marks=dict.fromkeys(exercises, False), remarks=[str(error)])
    return _marked(replace(row, student=owner or answers.student or submission.student), answers, budget)


def _marked(row: Grade, answers: Answers, budget: Budget) -> Grade:
    remarks = answers.errors[:3]
    try:
        student = checked_name(row.student or GUEST)
    except InputError as error:
        student, remarks = GUEST, [error.cause, *remarks]
    if answers.student is not None and plain_name(answers.student) != plain_name(student):
        remarks.insert(0, f"its STUDENT is {answers.student!r}")
    with Worker() as worker:
        found = [checks.checked(*answer, student, worker, budget) for answer in answers.packed.items()]
    remarks += [f"{one.exercise}: {one.message.splitlines()[0]}" for one in found if not one.passed]
    return replace(row, status="graded", marks={one.exercise: one.passed for one in found}, remarks=remarks)


def _tidied(row: Grade, roster: Sequence[str]) -> Grade:
    """Text from a submission may be of any length, and hold any character."""
    remarks = [shortened(remark, _LONGEST_REMARK) for remark in row.remarks]
    if roster and _owner(row.file or "", roster) is None:
        remarks.insert(0, "its path names none of the students")
    return replace(row, student=row.student and shortened(row.student, _LONGEST_REMARK), remarks=remarks)


def _rows(grades: Sequence[Grade]) -> Rows:
    names = [name for name in EXERCISES if any(name in one.marks for one in grades)]
    rows: list[list[Any]] = [["student", "file", "status", "passed", "exercises", *names, "remarks"]]
    for one in grades:
        marks = [int(one.marks[name]) if name in one.marks else None for name in names]
        rows.append([one.student, one.file, one.status, one.passed, len(one.marks), *marks])
        rows[-1].append(" | ".join(one.remarks))
    return rows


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
