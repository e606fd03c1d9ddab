"""A grid of cells, whether it came from a text, a workbook or a DataFrame."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.instances.layouts.rows import quoted

HEADER_DEPTH = 100  # how many lines may stand above a header


class Unreadable(NamedTuple):
    """A cell that is neither text nor a number, such as a date. It is an error only where it is needed."""

    what: str


class Padded(int):
    """A whole number that its workbook shows with leading zeros. As an id, it keeps them."""

    width = 0


Cell = str | int | float | Unreadable  # a blank cell is ""
# How much a line looks like the header that is wanted.
Score = Callable[[Sequence[Cell]], int]


class Line(NamedTuple):
    """A row that is not blank, with the number that its owner sees."""

    number: int
    cells: list[Cell]

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """`title` is a workbook's name for it, and `separator` that of a text."""

    file: str
    lines: list[Line]
    title: str | None = None
    separator: str | None = None
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()

    @property
    def name(self) -> str:
        return self.file if self.title is None else f"{self.file}, sheet {self.title!r}"

    def place(self, number: int, header: str | None = None) -> str:
        line = f"{'line' if self.separator else 'row'} {number}"
        return line if header is None else f"{line}, column {quoted(header)}"

    def error(self, cause: str, place: str | None = None) -> InputError:
        parts = [*([] if self.title is None else [f"sheet {self.title!r}"]), *([place] if place else [])]
        return InputError(cause, file=self.file, place=", ".join(parts) or None)

    def note(self, remark: str, place: str | None = None) -> None:
        notice(str(self.error(remark, place)))


@dataclass(frozen=True)
class Column:
    """Cells that hold the same kind of value. `place` tells where the cell at an index stands."""

    sheet: Sheet
    header: str
    cells: list[Cell]
    place: Callable[[int], str]

    def error(self, index: int, cause: str) -> InputError:
        return self.sheet.error(cause, self.place(index))


def column_of(sheet: Sheet, header: str, lines: Sequence[Line], index: int) -> Column:
    cells = [line.at(index) for line in lines]
    return Column(sheet, header, cells, lambda row: sheet.place(lines[row].number, header))


def best_header(lines: Sequence[Line], score: Score) -> tuple[int, int]:
    """The position and the score of the first line with the highest score."""
    scores = [score(line.cells) for line in lines[: HEADER_DEPTH + 1]] or [0]
    return scores.index(max(scores)), max(scores)


def tidy(text: str) -> str:
    """Without the differences that nobody sees: outer and no-break spaces, and how accents are stored."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").strip().strip("\u200b\ufeff").strip())


def shown(cell: Cell) -> str:
    """A cell as text. The number 7.0 is "7"."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, Padded):
        return str(int(cell)).zfill(cell.width)
    return str(cell).removesuffix(".0")


def folded(text: str) -> str:
    """For comparing labels whatever their case and spacing."""
    return re.sub(r"\s+", " ", tidy(text).casefold())


def listed(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest
