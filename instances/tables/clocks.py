"""Times as people type them: 06:30, 6:30 PM, 6h30, 6.30 Uhr, a spreadsheet's time cell, or 08:00-12:00."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.numbers import MINUTES, NO_LIMIT, reading_of
from lrpmodels.instances.tables.sheets import Cell, Column, Unreadable, folded, shown

_CLOCK = re.compile(
    r"(?P<hours>\d{1,3})(?: ?(?P<mark>[:hu.]) ?(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>uhr|uur)|h|hrs?|min)?"
)
_RANGE = re.compile(
    r"(?:(?:from|von|de|van|dalle) )?(\d.*?) ?(?:[-–—−~]| (?:to|until|till|bis|a|à|tot|alle) ) ?(\d.*)"
)
_FROM = re.compile(r"(?:after|from|ab|desde|après|vanaf|dalle|>=?) ?(\d.*)")
_UNTIL = re.compile(r"(?:before|by|until|till|bis|hasta|avant|tot|entro|<=?) ?(\d.*)")
_ALWAYS = {"", "any", "anytime", "any time", "all day", "always", "24h", "24 h", "24/7", *NO_LIMIT}
_LONGEST = 60


def minutes_of(cell: Cell) -> float | None:
    """The minutes that a clock shows. None for any other cell, and so for a number."""
    if isinstance(cell, Unreadable):
        return cell.minutes
    found = _CLOCK.fullmatch(folded(cell)) if isinstance(cell, str) else None
    if not found or not (found["mark"] not in (None, ".") or found["half"] or found["word"]):
        return None
    hours = int(found["hours"])
    if found["half"]:
        if hours > 12:
            return None
        hours = hours % 12 + (12 if found["half"] == "p" else 0)
    return 60 * hours + int(found["minutes"] or 0) + float(found["seconds"] or 0) / 60


def has_clocks(column: Column) -> bool:
    return any(minutes_of(cell) is not None for cell in set(column.cells))


def clock_minutes(column: Column) -> list[float | None]:
    """A column with clock times, in minutes. None is a blank cell."""
    return [None if cell == "" else _minutes(column, index) for index, cell in enumerate(column.cells)]


def _minutes(column: Column, index: int) -> float:
    cell = column.cells[index]
    if (minutes := minutes_of(cell)) is not None:
        return minutes
    if isinstance(cell, Unreadable):
        raise column.error(index, f"a time such as 06:30 is needed, but the cell is {cell.what}")
    text = shown(cell)
    if text.lower() in NO_LIMIT:
        return math.inf
    if (reading := reading_of(text)) is None or reading.is_ambiguous:
        raise column.error(index, f"{quoted(text)} is not a time such as 06:30")
    value = min(reading.values.values())
    if reading.unit and reading.unit.name in MINUTES:
        return value * MINUTES[reading.unit.name]
    if value:
        raise column.error(index, f"{quoted(text)} may be hours or minutes; write it as the others, as 06:30")
    return 0.0


def has_ranges(column: Column) -> bool:
    """Whether some cell is a window. A date such as 2026-03-01 is none."""
    windows = (_ends(cell) for cell in set(column.cells) if isinstance(cell, str))
    return any(ends and any(ends) and not re.search(r"^\d+-\d+(?![:.\d])", ends[1]) for ends in windows)


def split_ranges(column: Column) -> list[Column]:
    """The starts and the ends of a column of windows."""
    windows = []
    for index, cell in enumerate(column.cells):
        ends = _ends(cell) if isinstance(cell, str) else None
        if ends is None or not all(not end or minutes_of(end) is not None or reading_of(end) for end in ends):
            what = cell.what if isinstance(cell, Unreadable) else quoted(shown(cell))
            raise column.error(index, f"one window such as 08:00-12:00 is needed, but the cell is {what}")
        windows.append(ends)
    return [replace(column, cells=list(cells)) for cells in zip(*windows, strict=True)]


def _ends(cell: str) -> tuple[str, str] | None:
    text = folded(cell[:_LONGEST])
    if text in _ALWAYS:
        return "", ""
    if found := _RANGE.fullmatch(text):
        return _in_same_words(found[1], found[2]), found[2]
    if found := _FROM.fullmatch(text):
        return found[1], ""
    return ("", found[1]) if (found := _UNTIL.fullmatch(text)) else None


def _in_same_words(start: str, end: str) -> str:
    """The last word is said of both ends in "1-5 pm" and "8-12 Uhr", but not in "9-5 pm"."""
    first, last = _CLOCK.fullmatch(start), _CLOCK.fullmatch(end)
    if not first or not last or not start[-1].isdigit():
        return start
    if last["half"] and int(first["hours"]) <= 12:
        is_same_half = (minutes_of(f"{start} {last['half']}m") or 0) <= (minutes_of(end) or 0)
        return f"{start} {last['half'] if is_same_half else 'a' if last['half'] == 'p' else 'p'}m"
    return f"{start} uhr" if last["word"] else start


def with_colons(columns: Sequence[Column]) -> list[Column]:
    """Times of day such as 0830 or 8.30 as 8:30, where all cells of the columns agree on that form."""
    texts = {shown(cell) for column in columns for cell in column.cells} - {""}
    for form, sign in (
        (r"([012]?\d)([0-5]\d)", r"0\d{3}"),
        (r"([012]?\d)\.(00|15|30|45)", r".*(15|30|45)"),
    ):
        if all(re.fullmatch(form, text) for text in texts) and any(re.fullmatch(sign, it) for it in texts):
            return [
                replace(it, cells=[re.sub(form, r"\1:\2", shown(cell)) or cell for cell in it.cells])
                for it in columns
            ]
    return list(columns)
