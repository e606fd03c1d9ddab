"""`grade` runs each submission in a worker, marks its answers in another, and writes the tables."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.core.values import checked, duration
from lrpmodels.instances import write_atomically
from lrpmodels.instances.files import ensure_writable
from lrpmodels.instances.tables.saving import Rows, csv_bytes
from lrpmodels.lab.workers.worker import NoAnswer, Worker
from lrpmodels.output.plots import shortened
from lrpmodels.teaching.assignment import Assignment, assignment_of
from lrpmodels.teaching.checks import Mark
from lrpmodels.teaching.feedback import Feedback
from lrpmodels.teaching.gradebook import Gradebook, Work, earned
from lrpmodels.teaching.marker import Marker
from lrpmodels.teaching.published import is_pasted
from lrpmodels.teaching.roster import GivenStudents, Roster, roster_of
from lrpmodels.teaching.students import GUEST, checked_name, plain_name
from lrpmodels.teaching.submissions import Answers, Submission, read_submission, run_cells

GivenPath = str | os.PathLike[str]

DEFAULT_SECONDS = 300.0
_LONGEST_REMARK = 300


@dataclass(frozen=True, kw_only=True)
class Grade:
    """One submission. `marks` says of each of its exercises whether it passed, `points` what it earned."""

    student: str | None
    file: str | None
    status: Literal["graded", "hung", "crashed", "unreadable", "no-exercises", "missing"]
    marks: Mapping[str, bool] = field(default_factory=dict)
    points: Mapping[str, float] = field(default_factory=dict)
    remarks: Sequence[str] = ()

    @property
    def passed(self) -> int:
        return sum(self.marks.values())

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"passed": self.passed, "exercises": len(self.marks)}


def grade(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    students: GivenStudents | None = None,
    time_limit: float = DEFAULT_SECONDS,
    on_progress: Callable[[int, int], None] | None = None,
    private: str | os.PathLike[str] | None = None,
    gradebook: str | os.PathLike[str] | None = None,
    feedback: str | os.PathLike[str] | None = None,
) -> list[Grade]:
    """Grade each .ipynb and .py file below a folder, and write one row for each to the CSV file `output`.

    This runs the students' code with your rights, and is no sandbox. `time_limit` is for one submission and
    its checks. With `students`, as for `course`, a submission is that of the student whom its path names.
    `on_progress` hears (files done, files in all). After Ctrl-C, `output` holds the rows so far.

    `private` is the lecturer's Python file, as for `course`. The CSV file `gradebook` gets the points of each
    of the `students`, for Moodle or Canvas, and the folder `feedback` a web page for each.
    """
    time_limit = checked("the time limit", duration, time_limit)
    if students is None and (gradebook, feedback) != (None, None):
        raise InputError("a gradebook and feedback need the list of students")
    roster = Roster() if students is None else roster_of(students)
    files = _files_in(folder)
    assignment = assignment_of(private)
    if assignment.file in [path.resolve() for path in files]:
        raise InputError("the private file must not lie among the submissions", file=str(private))
    _ensure_outputs([it for it in (output, gradebook) if it is not None], feedback, students)
    if gradebook is not None and not assignment.secret:
        notice("there is no private file with a SECRET, so a student could work out the unseen instances")
    marker, grades, works = Marker(assignment), list[Grade](), list[Work]()
    try:
        for path in files:
            file = path.relative_to(folder).as_posix().encode(errors="replace").decode()
            row, work = _graded(path, file, roster.owner(file), marker, Budget(time_limit))
            grades.append(_completed(row, work, roster, assignment))
            works.append(work._replace(notes=[f"{file}: {note}" for note in work.notes]))
            if on_progress:
                on_progress(len(grades), len(files))
        seen = {plain_name(one.student or "") for one in grades}
        missing = [name for name in roster.names if plain_name(name) not in seen]
        grades += [Grade(student=name, file=None, status="missing") for name in missing]
    finally:
        if output is not None and grades:
            write_atomically(output, csv_bytes(_rows(grades, assignment)))
    if (gradebook, feedback) != (None, None):
        book = Gradebook(roster, _counting(assignment, works, roster), works)
        _tell_of_strays(grades, roster)
        if gradebook is not None:
            write_atomically(gradebook, csv_bytes(book.rows()))
        if feedback is not None:
            book.write_pages(Path(feedback))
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


def _ensure_outputs(
    tables: Sequence[GivenPath], feedback: GivenPath | None, students: GivenStudents | None
) -> None:
    for table in tables:
        ensure_writable(table)
        if Path(table).suffix.lower() != ".csv":
            raise InputError("the name of the grades' file must end in .csv", file=os.fspath(table))
        if (
            isinstance(students, str | os.PathLike)
            and Path(table).exists()
            and Path(table).samefile(students)
        ):
            raise InputError("the grades would replace the list of students", file=os.fspath(table))
    if len({Path(table).resolve() for table in tables}) < len(tables):
        raise InputError("the gradebook and the grades need a file each", file=os.fspath(tables[0]))
    if feedback is not None:
        if not os.fspath(feedback):
            raise InputError("the name of the folder for feedback is empty")
        try:
            Path(feedback).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"cannot be the folder for feedback: {error.strerror}", file=str(feedback)
            ) from None
        ensure_writable(Path(feedback, "student.html"))


def _graded(path: Path, file: str, owner: str | None, marker: Marker, budget: Budget) -> tuple[Grade, Work]:
    try:
        submission = read_submission(path)
    except InputError as error:
        return Grade(student=owner, file=file, status="unreadable"), Work(owner, {}, [error.cause])
    assignment = marker.assignment
    exercises = [name for name in submission.exercises if name in assignment.points]
    exercises += assignment.private if submission.words & assignment.private.keys() else []
    row = Grade(student=owner or submission.copy.student, file=file, status="no-exercises")
    if not exercises:
        return row, Work(row.student, {})
    try:
        answers = _answers(submission, path.parent.absolute(), exercises, assignment, budget)
    except NoAnswer as error:
        status: Any = error.failure
        failed = {it: Mark(Feedback(it, False, "The file did not run to its end.")) for it in exercises}
        return replace(row, status=status), Work(row.student, failed, [str(error)])
    work = _marked(owner or answers.student or row.student, answers, marker, budget)
    remarks = _signs_of_copying(submission, [name for name in exercises if name not in assignment.private])
    for remark in remarks:
        notice(shortened(f"{file}: {remark}", _LONGEST_REMARK))
    return replace(row, student=work.student, status="graded", remarks=remarks), work


def _answers(
    submission: Submission, folder: Path, names: Sequence[str], assignment: Assignment, budget: Budget
) -> Answers:
    values = {name: it.permitted for name in names if (it := assignment.exercise(name)).is_own}
    if submission.copy.solutions:  # the lecturer's copy lets the solver find what a student finds by eye
        values = {}
    with Worker() as worker:
        work = (submission.cells, folder, names, values, assignment.file)
        return worker.call(run_cells, *work, limit=round(budget.remaining(), 1))


def _marked(owner: str | None, answers: Answers, marker: Marker, budget: Budget) -> Work:
    notes = answers.errors[:3]
    try:
        student = checked_name(owner or GUEST)
    except InputError as error:
        student, notes = GUEST, [error.cause, *notes]
    if answers.student is not None and plain_name(answers.student) != plain_name(student):
        notes.insert(0, f"its STUDENT is {answers.student!r}")
    seed = marker.assignment.own_seed(student)
    if answers.student is not None and answers.seed is None:
        seed = 0  # it was handed out without a secret
    elif answers.seed not in (None, seed):
        notes.insert(0, "its SEED is of another student, or of another SECRET than the one that grades it")
    with Worker() as worker:
        marks = {
            it: marker.mark(it, answers.packed[it], student, seed, worker, budget) for it in answers.packed
        }
    return Work(owner, marks, notes)


def _signs_of_copying(submission: Submission, exercises: Sequence[str]) -> list[str]:
    """They cost no points, as a short answer can equal ours by chance."""
    if submission.copy.solutions:
        return ["it is a lecturer's copy, which comes with the solutions"]
    statements = submission.statements()
    return [
        f"{name} is the published solution, word for word"
        for name in exercises
        if is_pasted(name, statements)
    ]


def _completed(row: Grade, work: Work, roster: Roster, assignment: Assignment) -> Grade:
    """Text from a submission may be of any length, and hold any character."""
    remarks = [*row.remarks, *work.notes]
    if row.status == "graded":
        failed = [mark.feedback for mark in work.marks.values() if not mark.feedback]
        remarks += [f"{it.exercise}: {it.message.splitlines()[0]}" for it in failed]
    if roster.students and roster.owner(row.file or "") is None:
        remarks.insert(0, "its path names none of the students")
    return replace(
        row,
        student=row.student and shortened(row.student, _LONGEST_REMARK),
        marks={name: mark.feedback.passed for name, mark in work.marks.items()},
        points={name: earned(mark, assignment.points[name]) for name, mark in work.marks.items()},
        remarks=[shortened(remark, _LONGEST_REMARK) for remark in remarks],
    )


def _counting(assignment: Assignment, works: Sequence[Work], roster: Roster) -> dict[str, float]:
    """Unless the lecturer has chosen, a lesson counts if any student has handed it in."""
    listed = set(map(plain_name, roster.names))
    handed_in = {name for work in works if plain_name(work.student or "") in listed for name in work.marks}
    counting = {*assignment.private, *(handed_in if assignment.chosen is None else assignment.chosen)}
    return {name: points for name, points in assignment.points.items() if name in counting}


def _tell_of_strays(grades: Sequence[Grade], roster: Roster) -> None:
    listed = set(map(plain_name, roster.names))
    for one in grades:
        if one.status != "no-exercises" and plain_name(one.student or "") not in listed:
            notice(f"{shortened(one.file or '', _LONGEST_REMARK)} counts for none of the students")


def _rows(grades: Sequence[Grade], assignment: Assignment) -> Rows:
    names = [name for name in assignment.points if any(name in one.marks for one in grades)]
    rows: list[list[Any]] = [["student", "file", "status", "passed", "exercises", *names, "remarks"]]
    for one in grades:
        marks = [int(one.marks[name]) if name in one.marks else None for name in names]
        rows.append([one.student, one.file, one.status, one.passed, len(one.marks), *marks])
        rows[-1].append(" | ".join(one.remarks))
    return rows
