"""The list of a class: one name a line, or the table that Moodle or Canvas exports."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike, fspath
from typing import NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.instances.files import naming
from lrpmodels.instances.tables.sheets import Cell, Sheet, best_header, refuse_ragged, shown, without_remarks
from lrpmodels.instances.tables.sources import Opener, Text, sheet_of
from lrpmodels.teaching.students import checked_name, plain_name

GivenStudents = str | PathLike[str] | Iterable[str]

POINTS_POSSIBLE = "Points Possible"  # Canvas's row under the header
_NAME_COLUMNS = (
    ("firstname", "lastname"),
    ("firstname", "surname"),
    ("student",),
    ("fullname",),
    ("name",),
)
# What a platform knows a student by. Its other columns hold older marks, which must not be imported again.
_IDENTITY = {word for words in _NAME_COLUMNS for word in words} | {
    *("id", "idnumber", "username", "email", "emailaddress"),
    *("sisuserid", "sisloginid", "integrationid", "rootaccount", "section"),
}
_CANVAS_FILE = re.compile(r"[^_]*_(?:late_)?(\d+)_\d+_", re.IGNORECASE)  # name, the student's id, the file's


class Student(NamedTuple):
    """`cells` are those under the roster's headers."""

    name: str
    cells: Sequence[str]


@dataclass(frozen=True)
class Roster:
    students: Sequence[Student] = ()
    headers: Sequence[str] = ("Student",)

    @property
    def names(self) -> list[str]:
        return [student.name for student in self.students]

    @property
    def is_from_canvas(self) -> bool:
        return {"id", "section"} <= set(map(_word, self.headers)) and _word(self.headers[-1]) == "section"

    def owner(self, file: str) -> str | None:
        """By Canvas's id, or else the name that comes first in the path: Ann Lee-Smith before Ann Lee."""
        if self.is_from_canvas and (
            found := next(filter(None, map(_CANVAS_FILE.match, file.split("/"))), None)
        ):
            at = list(map(_word, self.headers)).index("id")
            if name := next((it.name for it in self.students if it.cells[at] == found[1]), None):
                return name
        words = f"-{plain_name(file.rpartition('.')[0])}-"
        named = [(words.find(f"-{plain_name(it)}-"), -len(plain_name(it)), it) for it in self.names]
        return min((entry for entry in named if entry[0] >= 0), default=(0, 0, None))[2]


def roster_of(students: GivenStudents) -> Roster:
    """From a file, or from the names themselves."""
    if not isinstance(students, str | PathLike):
        return Roster(_students((f"name {number}", it, None) for number, it in enumerate(students, 1)))
    with naming(students):
        source = Opener(None).open(students, "students")
        if isinstance(source, Text) and not _has_a_header(source.content):
            return _from_lines(source.content.split("\n"), fspath(students))
        return _from_table(sheet_of(source, "students", _score))


def _has_a_header(text: str) -> bool:
    return any(_score(re.split(r"[,;\t|]", line)) for line in text.split("\n"))


def _from_lines(lines: Sequence[str], file: str) -> Roster:
    if any(re.search(r"[,;\t].*@", line) for line in lines):
        notice(f"{file} has no header that is known, such as 'Name,Email', so each whole line is a name")
    entries = ((f"line {number}", line, None) for number, line in enumerate(lines, 1) if line.strip())
    return Roster(_students(entries))


def _from_table(sheet: Sheet) -> Roster:
    position, score = best_header(sheet.lines, _score)
    if not score:
        raise sheet.error(
            "a table of students needs their names and an id, under headers such as 'Name', 'Email'"
        )
    header, *lines = sheet.lines[position:]
    refuse_ragged(sheet, header, lines := without_remarks(sheet, header, lines))
    words = list(map(_word, header.cells))
    kept = [at for at, word in enumerate(words) if word in _IDENTITY]
    name_columns = [words.index(word) for word in next(it for it in _NAME_COLUMNS if set(it) <= set(words))]
    entries = []
    for line in lines:
        cells = [shown(line.at(at)) for at in kept]
        if not any(cells) or POINTS_POSSIBLE in cells:
            continue
        name = " ".join(shown(line.at(at)) for at in name_columns).strip()
        if (ids := set(kept) - set(name_columns)) and not any(shown(line.at(at)) for at in ids):
            sheet.note(
                f"{name!r} has no id, so a platform may not know this student", sheet.place(line.number)
            )
        entries.append((sheet.place(line.number), name, cells))
    return Roster(_students(entries), [shown(header.cells[at]) for at in kept])


def _word(header: Cell) -> str:
    return plain_name(shown(header)).replace("-", "")


def _score(cells: Sequence[Cell]) -> int:
    """A header has a column of names, and one more that tells who a student is."""
    known = set(map(_word, cells)) & _IDENTITY
    return len(known) if len(known) > 1 and any(set(it) <= known for it in _NAME_COLUMNS) else 0


def _students(entries: Iterable[tuple[str, str, Sequence[str] | None]]) -> list[Student]:
    """Each entry has its place in the list, a name, and any cells of a table."""
    students: dict[str, Student] = {}
    for place, entry, cells in entries:
        try:
            name = checked_name(entry)
        except InputError as error:
            raise InputError(error.cause, place=place) from None
        if other := students.get(plain_name(name)):
            cause = f"{name!r} would share a folder and an instance with {other.name!r}; add a number to one"
            raise InputError(cause, place=place)
        students[plain_name(name)] = Student(name, cells or [name])
    if not students:
        raise InputError("there are no students' names")
    return list(students.values())
