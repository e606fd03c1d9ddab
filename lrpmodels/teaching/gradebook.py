"""Each student's marks: a row of the gradebook, and a page of feedback."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from lrpmodels.instances import write_atomically
from lrpmodels.instances.tables.saving import Rows
from lrpmodels.notebook import markup
from lrpmodels.teaching.checks import Mark
from lrpmodels.teaching.feedback import Feedback
from lrpmodels.teaching.roster import POINTS_POSSIBLE, Roster
from lrpmodels.teaching.students import plain_name
from lrpmodels.teaching.submissions import NOT_DEFINED

_NOT_HANDED_IN = "It was not handed in."
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title}</title>
<style>body {{font-family: sans-serif; max-width: 60em; margin: 2em auto; padding: 0 1em}}
td, th {{padding: .1em .6em}} body > div {{margin: 1.5em 0}}</style></head>
<body><h1>{title}</h1>{content}</body></html>
"""


class Work(NamedTuple):
    """The marks of one file, and the `notes` on it that its student may read."""

    student: str | None
    marks: Mapping[str, Mark]
    notes: Sequence[str] = ()


def earned(mark: Mark, points: float) -> float:
    return round(mark.share * points, 2)


class Gradebook:
    """`points` has the exercises that count. Of several answers to one of them, the best does."""

    def __init__(self, roster: Roster, points: Mapping[str, float], works: Sequence[Work]) -> None:
        self._roster, self._points = roster, points
        self._works = {
            name: [it for it in works if plain_name(it.student or "") == plain_name(name)]
            for name in roster.names
        }

    def rows(self) -> Rows:
        """Canvas would make an assignment of each column, so it gets the total alone."""
        headers, students = self._roster.headers, self._roster.students
        if self._roster.is_from_canvas:
            top: list[Any] = [POINTS_POSSIBLE, *[""] * (len(headers) - 1), _short(sum(self._points.values()))]
            return [[*headers, "Total"], top, *([*it.cells, self._total(it.name)] for it in students)]
        rows: list[list[Any]] = [[*headers, *self._points, "Total", "Feedback"]]
        for name, cells in students:
            rows.append([*cells, *self._earned(name).values(), self._total(name), self._summary(name)])
        return rows

    def write_pages(self, folder: Path) -> None:
        for name in self._roster.names:
            write_atomically(folder / f"{plain_name(name)}.html", self._page(name))

    def _best(self, student: str, exercise: str) -> Mark:
        marks = [it.marks[exercise] for it in self._works[student] if exercise in it.marks]
        absent = Mark(Feedback(exercise, False, _NOT_HANDED_IN))
        return max(marks, key=lambda it: (it.share, it.feedback.message != NOT_DEFINED), default=absent)

    def _earned(self, student: str) -> dict[str, float]:
        return {it: _short(earned(self._best(student, it), most)) for it, most in self._points.items()}

    def _total(self, student: str) -> float:
        return _short(sum(self._earned(student).values()))

    def _score(self, student: str) -> str:
        return f"{self._total(student):g} of {sum(self._points.values()):g} points"

    def _summary(self, student: str) -> str:
        if not self._works[student]:
            return "Nothing was handed in."
        failed = [it for it in self._points if not self._best(student, it).feedback]
        return f"{self._score(student)}." + (f" Not right: {', '.join(failed)}." if failed else "")

    def _page(self, student: str) -> str:
        got = self._earned(student)
        pieces = [markup.sentence(self._summary(student))]
        pieces.append(markup.bullets([note for work in self._works[student] for note in work.notes]))
        for name, most in self._points.items():
            pieces.append(self._best(student, name).feedback._html(f"{name}: {got[name]:g} of {most:g}"))
        return _PAGE.format(title=escape(f"Feedback for {student}"), content="".join(pieces))


def _short(points: float) -> float:
    """3 and not 3.0, in a cell."""
    return int(rounded) if (rounded := round(points, 2)) % 1 == 0 else rounded
