"""A grid of cells, whether it came from a text, a workbook or a DataFrame."""

import datetime
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from lrpmodels.core import values
from lrpmodels.core.errors import InputError
from lrpmodels.core.extra import frozen
from lrpmodels.core.notices import notice
from lrpmodels.instances.layouts.rows import quoted

HEADER_DEPTH = 100  # how many lines may stand above a header
_FOOTNOTE = re.compile(r"```|# |\* |(source|notes?|exported|generated|printed)( on| by)? ?:", re.IGNORECASE)


class Unreadable(NamedTuple):
    """A cell that is neither text nor a number, such as a date. It is an error only where one is needed.

    A time has its `minutes`, a truth value its `truth`, a date its `day`, and a list or a dict is `nested`.
    """

    what: str
    minutes: float | None = None
    truth: bool | None = None
    day: datetime.date | None = None
    nested: Any = None


class Listed(str):
    """The text of a list of ids, from a source whose cells can be lists. `nested` is that list."""

    nested: Any = None


class Padded(int):
    """A whole number that its workbook shows with leading zeros. As an id, it keeps them."""

    width = 0


class Labelled(float):
    """A number that its workbook shows with a word, as the format 0 "kg" does."""

    label = ""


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


def minutes_in(value: object) -> float | None:
    """Of a time of day or a duration. A spreadsheet's 24:00 comes as the first day of its calendar."""
    if isinstance(value, datetime.datetime):
        value = value - datetime.datetime(1899, 12, 31) if value.year == 1900 and not value.tzinfo else None
    elif isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    return round(value.total_seconds()) / 60 if isinstance(value, datetime.timedelta) else None


def day_in(value: object) -> datetime.date | None:
    return datetime.date(value.year, value.month, value.day) if isinstance(value, datetime.date) else None


def nested_in(value: object) -> Any:
    """A list or a dict, in the form that `extra` holds."""
    with suppress(InputError):
        return nested if isinstance(nested := frozen(value), dict | list) else None
    return None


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


def texts_of(column: Column) -> list[str]:
    for index, cell in enumerate(column.cells):
        if isinstance(cell, Unreadable):
            raise column.error(index, f"text is needed, but the cell is {cell.what}")
        if isinstance(cell, float) and abs(cell) >= values.LARGEST:
            raise column.error(
                index, f"{cell:g} has lost digits by being stored as a number; store it as text"
            )
        if isinstance(cell, str) and not cell.isascii():
            try:
                values.text(cell)
            except InputError as error:
                raise column.error(index, f"the text {error.cause}") from None
    return [shown(cell) for cell in column.cells]


def with_dates_as_text(column: Column) -> Column:
    cells = [str(cell.day) if isinstance(cell, Unreadable) and cell.day else cell for cell in column.cells]
    return replace(column, cells=cells)


def without_remarks(sheet: Sheet, header: Line, lines: Sequence[Line]) -> list[Line]:
    kept = []
    for line in lines:
        filled = [text for text in map(shown, line.cells) if text]
        if line.cells == header.cells or (len(filled) == 1 and _FOOTNOTE.match(filled[0])):
            remark = "the line is a remark or the header again, so it is left out"
            sheet.note(remark, sheet.place(line.number))
        else:
            kept.append(line)
    return kept


def refuse_ragged(sheet: Sheet, header: Line, lines: Sequence[Line]) -> None:
    """Refuse a line with a cell too many, and tell of lines with too few.

    A long line has probably had a value cut in two, which shifts all those after it.
    """
    if sheet.separator is None or not lines:
        return
    width = len(header.cells)
    ((usual, _),) = Counter(len(line.cells) for line in lines).most_common(1)
    short = [line for line in lines if len(line.cells) < width]
    for line in lines:
        is_long = len(line.cells) > max(width, usual) or any(line.cells[width:])
        if is_long or (sheet.separator == " " and len(line.cells) < width):
            cause = f"the line has {len(line.cells)} cells, but the header has {width}"
            hint = f"; a value that holds {sheet.separator!r} must stand in double quotes" if is_long else ""
            raise sheet.error(cause + hint, sheet.place(line.number))
    if short and (len(short) < len(lines) or header.cells[-1] != ""):
        remark = (
            f"{len(short)} line(s) have fewer cells than the header, and are read as if they ended in blanks"
        )
        sheet.note(remark, sheet.place(short[0].number))


def loose(label: str) -> str:
    """A label as it may come back from a spreadsheet: in any case, 7 for 007, or after an apostrophe."""
    text = folded(label).removeprefix("'")
    return found[1].lstrip("0") or "0" if (found := re.fullmatch(r"([0-9]+)(?:\.0)?", text)) else text
