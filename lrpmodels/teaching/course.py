"""`course` writes the lessons as notebooks, and never over a file that is there."""

import json
import os
from contextlib import suppress
from pathlib import Path

from lrpmodels.core.errors import InputError
from lrpmodels.instances import write_atomically
from lrpmodels.teaching.notebooks import Copy, copy_of, file_name, lessons, notebook_text
from lrpmodels.teaching.students import GivenStudents, checked_name, plain_name, roster_of


def course(
    folder: str | os.PathLike[str],
    *,
    solutions: bool = False,
    student: str | None = None,
    students: GivenStudents | None = None,
) -> dict[Path, str]:
    """Write the lessons into a folder as Jupyter notebooks, with blanks or with the `solutions`.

    A `student` gets an instance of their own. `students` is a file with one name a line, or a list of names,
    and each gets a subfolder. Returns each notebook's path with "written", "unchanged", or "kept" if a file
    that differs was there and has been left alone.
    """
    copies = _copies(folder, bool(solutions), student, students)
    notebooks = [(place / file_name(lesson), lesson, copy) for place, copy in copies for lesson in lessons()]
    for path, _, copy in notebooks:
        _refuse_another_copy(path, copy)
    return {path: _write(path, notebook_text(lesson, copy)) for path, lesson, copy in notebooks}


def _copies(
    folder: str | os.PathLike[str], solutions: bool, student: str | None, students: GivenStudents | None
) -> list[tuple[Path, Copy]]:
    if not os.fspath(folder):
        raise InputError("the name of the folder is empty")
    if student is not None and students is not None:
        raise InputError("give one student or a list of students, not both")
    if students is None:
        return [(Path(folder), Copy(None if student is None else checked_name(student), solutions))]
    return [(Path(folder, plain_name(name)), Copy(name, solutions)) for name in roster_of(students)]


def _refuse_another_copy(path: Path, wanted: Copy) -> None:
    """To keep it would leave solutions in a folder that is then handed out."""
    found = None
    with suppress(OSError, ValueError, RecursionError):
        found = copy_of(json.loads(path.read_bytes())) if path.is_file() else None
    if found and _owner(found) != _owner(wanted):
        kind = "a lecturer's copy" if found.solutions else "a students' copy"
        whose = f" for {found.student}" if found.student else ""
        raise InputError(f"this is {kind}{whose}; write each copy to a folder of its own", file=str(path))


def _owner(copy: Copy) -> tuple[str, bool]:
    return plain_name(copy.student or ""), copy.solutions


def _write(path: Path, text: str) -> str:
    try:
        if os.path.lexists(path):
            return "unchanged" if path.is_file() and path.read_bytes() == text.encode() else "kept"
        path.parent.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else getattr(error, "strerror", error)
        raise InputError(f"cannot be the course's folder: {cause}", file=str(path.parent)) from None
    write_atomically(path, text)
    return "written"
