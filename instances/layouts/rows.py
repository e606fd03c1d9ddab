"""Lines of numbers, as the benchmark layouts have them, with errors that name the line."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from lrpmodels.core import values
from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.core.values import Check
from lrpmodels.instances.limits import MOST_LINES, MOST_RECORDS, within

Record = TypeVar("Record")

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_COMMENT = re.compile(r"(?:^|\s)#")


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def quoted(words: str) -> str:
    return repr(words if len(words) <= 60 else f"{words[:57]}...")


def size(value: float) -> int:
    """The check for a number of customers or depots."""
    if value > MOST_RECORDS:
        raise InputError(f"is above {MOST_RECORDS:,}, which is the limit")
    return values.count(values.positive(value))


class Row(NamedTuple):
    """A line that is not blank."""

    line: int
    words: list[str]

    @property
    def text(self) -> str:
        return " ".join(self.words)

    def error(self, cause: str) -> InputError:
        return InputError(cause, place=f"line {self.line}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Any `InputError` from within the block names this line."""
        try:
            yield
        except InputError as error:
            raise self.error(error.cause) from None

    def number(self, column: int, what: str, check: Check = values.number) -> Any:
        word = self.words[column]
        if not is_number(word):
            hint = "; write decimals with a point, and separate columns by spaces" if "," in word else ""
            raise self.error(f"{what} must be a number, not {quoted(word)}{hint}")
        try:
            return check(float(word))
        except InputError as error:
            raise self.error(f"{what} {error.cause}") from None

    def numbers(self, subject: str, columns: str, check: Check = values.number) -> dict[str, Any]:
        """The row's numbers by name. `columns` names them in order, as in "id x y".

        Columns called "id" or "unused" are skipped, and a last "..." allows more columns.
        """
        names = columns.removesuffix(" ...").split()
        if len(self.words) < len(names) or (len(self.words) > len(names) and not columns.endswith("...")):
            raise self.error(f"{subject} needs the columns '{columns}', but the line is {quoted(self.text)}")
        return {
            name: self.number(column, f"{subject}: {name}", check)
            for column, name in enumerate(names)
            if name not in ("id", "unused")
        }

    def record(self, kind: Callable[..., Record], id: str, columns: str) -> Record:
        """A depot or customer whose fields are the `columns`."""
        fields = self.numbers(f"{kind.__name__.lower()} {id}", columns)
        with self.blamed():
            return kind(id, **fields)


def rows_of(text: str) -> Iterator[Row]:
    """The lines of a text, without comments from # on, and without those that are blank."""
    within(MOST_LINES, text.count("\n"), "lines")
    for number, line in enumerate(text.split("\n"), 1):
        content = _COMMENT.split(line, maxsplit=1)[0] if "#" in line else line
        if words := content.split():
            yield Row(number, words)


def records(kind: Callable[..., Record], rows: Iterable[Row], columns: str) -> list[Record]:
    """Depots or customers, one a row, with the ids D1... or C1... in file order."""
    found = []
    lines: dict[str, int] = {}
    for number, row in enumerate(rows, 1):
        found.append(row.record(kind, f"{kind.__name__[0]}{number}", columns))
        if columns.startswith("id ") and lines.setdefault(row.words[0], row.line) != row.line:
            cause = f"the {kind.__name__.lower()} id {row.words[0]} is also on line {lines[row.words[0]]}"
            raise row.error(cause)
    return found


def ignoring(columns: str, rows: list[Row], rule: str) -> tuple[str, ...]:
    """Tell of the rows whose unread columns look like a rule."""
    if not rows:
        return ()
    sentence = f"the plan ignores {columns}, which looks like {rule}, first on line {rows[0].line}"
    notice(sentence)
    return (sentence,)


class Cursor:
    """Hands out a text's rows in order, and says what is missing or left over."""

    def __init__(self, text: str) -> None:
        self._ahead = list(rows_of(text))[::-1]
        self._last = self._ahead[0] if self._ahead else Row(1, [])

    def row(self, what: str) -> Row:
        if not self._ahead:
            raise self._last.error(f"the file ends before {what}")
        return self._ahead.pop()

    def rows(self, count: int, kind: str) -> Iterator[Row]:
        """Lazily, so that a wrong count in a header costs no memory."""
        return (self.row(f"{kind} {number} of {count}") for number in range(1, count + 1))

    def rest(self) -> list[Row]:
        rows, self._ahead = self._ahead[::-1], []
        return rows

    def number(self, what: str, check: Check = values.amount) -> Any:
        """The next number, whether or not it has a line to itself."""
        row = self.row(what)
        self._ahead.extend(Row(row.line, [word]) for word in row.words[:0:-1])
        return row.number(0, what, check)

    def finish(self, after: str) -> None:
        if self._ahead:
            row = self._ahead[-1]
            cause = f"the file should end after {after}, but goes on with {quoted(row.text)}"
            raise row.error(f"{cause}; are the counts at its top right?")
