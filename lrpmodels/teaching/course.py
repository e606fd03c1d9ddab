"""`course` writes the lessons as notebooks, and never over a file that is there.

A lesson is Python in the percent format: `# %%` starts a code cell and `# %% [markdown]` a cell of text. A
cell that is tagged "solution" is in the lecturer's copy only. Within a cell, the two copies differ so:

    # solution
    return the_answer
    # blank
    # return 0
    # end
"""

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.instances import write_atomically
from lrpmodels.instances.layouts.native import to_text
from lrpmodels.teaching.assignment import Assignment, assignment_of
from lrpmodels.teaching.colab import INSTALL
from lrpmodels.teaching.roster import GivenStudents, roster_of
from lrpmodels.teaching.students import GUEST, checked_name, plain_name

_CELL = re.compile(r"^# %%(.*)\n", re.MULTILINE)
_CHOICE = re.compile(r"^ *# solution\n(.*?)^ *# blank\n(.*?)^ *# end\n", re.MULTILINE | re.DOTALL)


class Copy(NamedTuple):
    """Whom a notebook is for. It is kept in the notebook's metadata."""

    student: str | None = None
    solutions: bool = False


def lessons() -> list[Path]:
    return sorted(Path(__file__).with_name("lessons").glob("*.py"))


def file_name(lesson: Path) -> str:
    return f"{lesson.stem.replace('_', '-')}.ipynb"


def notebook_text(lesson: Path, copy: Copy, seed: int = 0) -> str:
    source = lesson.read_text(encoding="utf-8")
    return _notebook(list(_cells(_seeded(source, seed) if seed else source, copy)), copy)


def _seeded(source: str, seed: int) -> str:
    source = re.sub(r"^(STUDENT = .*)", rf"\1\nSEED = {seed}", source, flags=re.MULTILINE)
    return re.sub(r"((?:own_instance\(|check_exercise\(.*, )STUDENT)\)", r"\1, SEED)", source)


def _private_text(assignment: Assignment, copy: Copy) -> str:
    """Neither copy has the checks or the secret."""
    parts = [
        (
            "markdown",
            "# Assignment\n\nKeep the name of each answer. It is checked after you have handed it in.",
        ),
        ("code", "import lrpmodels\nfrom lrpmodels.teaching import instance_from_json"),
    ]
    if copy.student:
        parts.append(("code", f"STUDENT = {copy.student!r}"))
    for name, exercise in assignment.private.items():
        lines = to_text(assignment.instance_for(name, copy.student or GUEST)).splitlines()
        about = (
            "This instance is your own." if exercise.own else "This is an example. Marks come from others."
        )
        data = "".join(f"    {line!r}\n" for line in lines)
        parts += [
            ("markdown", f"## `{name}` (points: {exercise.points:g})\n\n{exercise.text}"),
            ("code", f"# {about}\ninstance = instance_from_json(\n{data})"),
            ("code", exercise.solution if copy.solutions else exercise.blank),
        ]
    return _notebook([_cell(kind, text, number) for number, (kind, text) in enumerate(parts, 1)], copy)


def _notebook(cells: list[dict[str, Any]], copy: Copy) -> str:
    title, *others = cells
    cells = [title, _cell("code", INSTALL, 0), *others]
    metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
        "lrpmodels": copy._asdict(),
    }
    notebook = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def copy_of(notebook: Any) -> Copy | None:
    """None if the parsed notebook does not say."""
    match notebook:
        case {"metadata": {"lrpmodels": {"student": str() | None as student, "solutions": bool(solutions)}}}:
            return Copy(student, solutions)
    return None


def _cells(source: str, copy: Copy) -> Iterator[dict[str, Any]]:
    _, *pieces = _CELL.split(source)
    for number, (header, body) in enumerate(zip(pieces[::2], pieces[1::2], strict=True), 1):
        if '"solution"' in header and not copy.solutions:
            continue
        if "[markdown]" in header:
            yield _cell("markdown", _uncommented(body), number)
        else:
            yield _cell("code", _code(body, copy), number)


def _cell(kind: str, text: str, number: int) -> dict[str, Any]:
    cell: dict[str, Any] = {"cell_type": kind, "id": f"cell-{number}", "metadata": {}}
    if kind == "code":
        cell |= {"execution_count": None, "outputs": []}
    return cell | {"source": text.strip("\n").splitlines(keepends=True)}


def _code(body: str, copy: Copy) -> str:
    code = _CHOICE.sub(lambda found: found[1] if copy.solutions else _uncommented(found[2]), body)
    return code.replace(f'STUDENT = "{GUEST}"', f"STUDENT = {copy.student!r}") if copy.student else code


def _uncommented(text: str) -> str:
    return re.sub(r"^( *)# ?", r"\1", text, flags=re.MULTILINE)


def course(
    folder: str | os.PathLike[str],
    *,
    solutions: bool = False,
    student: str | None = None,
    students: GivenStudents | None = None,
    private: str | os.PathLike[str] | None = None,
) -> dict[Path, str]:
    """Write the lessons into a folder as Jupyter notebooks, with blanks or with the `solutions`.

    A `student` gets an instance of their own. `students` is a file with one name a line, or a list of names,
    and each gets a subfolder. Returns each notebook's path with "written", "unchanged", or "kept" if a file
    that differs was there and has been left alone.

    `students` may also be a table from Moodle or Canvas. `private` is the lecturer's Python file:
    its `SECRET` varies each student's instance, and its `EXERCISES` make one more notebook.
    """
    copies = _copies(folder, bool(solutions), student, students)
    assignment = assignment_of(private)
    if (
        student is None
        and students is None
        and not solutions
        and any(it.own for it in assignment.private.values())
    ):
        raise InputError("an exercise with own=True needs a copy for each student, so name the students")
    notebooks: dict[Path, tuple[Copy, str]] = {}
    for place, copy in copies:
        seed = assignment.own_seed(copy.student) if copy.student else 0  # a shared copy has nobody's seed
        notebooks |= {place / file_name(it): (copy, notebook_text(it, copy, seed)) for it in lessons()}
        if assignment.private:
            notebooks[place / "assignment.ipynb"] = copy, _private_text(assignment, copy)
    for path, (copy, _) in notebooks.items():
        _refuse_another_copy(path, copy)
    return {path: _write(path, text) for path, (_, text) in notebooks.items()}


def _copies(
    folder: str | os.PathLike[str], solutions: bool, student: str | None, students: GivenStudents | None
) -> list[tuple[Path, Copy]]:
    if not os.fspath(folder):
        raise InputError("the name of the folder is empty")
    if student is not None and students is not None:
        raise InputError("give one student or a list of students, not both")
    if students is None:
        return [(Path(folder), Copy(None if student is None else checked_name(student), solutions))]
    return [(Path(folder, plain_name(name)), Copy(name, solutions)) for name in roster_of(students).names]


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
