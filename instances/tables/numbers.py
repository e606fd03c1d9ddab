"""A column of numbers, and which decimal mark it uses. Where "1,250" could be read two ways, it stops."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress
from typing import NamedTuple

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.numerals import Reading, degrees_of, reading_of
from lrpmodels.instances.tables.sheets import Cell, Column, Unreadable
from lrpmodels.instances.tables.units import Unit

MARKS = {"point": ".", "comma": ","}
_NAMES = {mark: name for name, mark in MARKS.items()}
_NO_LIMIT = {"inf", "+inf", "infinity", "infinite", "∞", "unlimited", "no limit", "no link", "none", "null"}


class Numbers(NamedTuple):
    """None is a blank cell. `unit` is the one that the cells name, if any does."""

    values: Sequence[float | None]
    unit: Unit | None = None


def shown_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of the first numeral that allows only one."""
    return next((next(iter(one.values)) for _, one in _marked(cells) if len(one.values) == 1), None)


def mark_of(
    column: Column, chosen: str | None, amounts: Set[str] = frozenset(), angles: Set[str] = frozenset()
) -> str:
    """The decimal mark of a column, "." or ",".

    A numeral such as "1,5" settles it. Where there are only numerals such as "1,250", the marks of the
    table's other `amounts` decide, or else those of its `angles`. The mark that the user has `chosen` holds
    for every column with a number in doubt.
    """
    own = shown_mark(column.cells)
    if own and chosen in (None, own):
        return own
    doubtful = [(index, reading) for index, reading in _marked(column.cells) if reading.is_ambiguous]
    if not doubtful:
        return own or "."
    if chosen:
        return chosen
    index, reading = doubtful[0]
    cell = quoted(str(column.cells[index]))
    # Coordinates are often pasted with points into a sheet that otherwise has commas.
    others = amounts or (angles - {"."} if column.sheet.separator == ";" else angles)
    if not others and column.sheet.separator == "," and "," not in cell:
        others = {"."}
    if len(others) == 1 and not _looks_grouped(column, mark := min(others), doubtful):
        remark = f"{cell} is read as {reading.values[mark]:g}, with a decimal {_NAMES[mark]}"
        column.sheet.note(f"{remark}; --decimal-mark changes that", column.place(index))
        return mark
    low, high = sorted(reading.values.values(), key=abs)
    cause = f"{cell} may be {low:g} or {high:g}; give --decimal-mark point or --decimal-mark comma"
    raise column.error(index, cause)


def numbers_of(column: Column, mark: str) -> Numbers:
    """The numbers in a column with this decimal mark. Words such as "unlimited" are infinite."""
    if (plain := _plain(column.cells, mark)) is not None:
        return Numbers(plain)
    values: list[float | None] = []
    unit = None
    for index, cell in enumerate(column.cells):
        if not isinstance(cell, str) or not cell:
            values.append(_stored(column, index))
        elif cell.lower() in _NO_LIMIT:
            values.append(math.inf)
        elif cell.isascii() and cell.replace(mark, "", 1).isdigit():
            values.append(_finite(column, index, float(cell.replace(",", "."))))
        else:
            reading = _reading(column, index, mark)
            if unit and reading.unit and reading.unit != unit:
                raise column.error(index, f"{quoted(cell)} is in another unit than the {unit.name} before it")
            unit = unit or reading.unit
            values.append(_finite(column, index, reading.values[mark]))
    return Numbers(values, unit)


def angles_of(column: Column, hemispheres: str) -> Numbers:
    if (plain := _plain(column.cells, ".")) is not None:
        return Numbers(plain)
    values = []
    for index, cell in enumerate(column.cells):
        if not isinstance(cell, str) or not cell:
            values.append(_stored(column, index))
        elif (angle := degrees_of(cell, hemispheres)) is None:
            raise column.error(index, f"{quoted(cell)} is not a number of degrees")
        else:
            values.append(angle)
    return Numbers(values)


def _marked(cells: Iterable[Cell]) -> Iterator[tuple[int, Reading]]:
    for index, cell in enumerate(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell) and (reading := reading_of(cell)):
            yield index, reading


def _looks_grouped(column: Column, mark: str, doubtful: list[tuple[int, Reading]]) -> bool:
    """Nobody writes 1.250 beside 80 for one and a quarter, nor gives a price to three decimals."""
    texts = [(str(column.cells[index]), reading.unit) for index, reading in doubtful]
    if any(mark in text and unit and unit.dimension == "money" for text, unit in texts):
        return True
    has_whole = any(re.fullmatch(r"\D*[1-9]\d*\D*", str(cell)) for cell in column.cells)
    return has_whole and any(re.search(rf"[{mark}]\d\d0", text) for text, _ in texts)


def _plain(cells: list[Cell], mark: str) -> list[float] | None:
    """Clean columns pass at the speed of `float`."""
    with suppress(TypeError, ValueError):
        text = ";".join(cells)  # type: ignore[arg-type]
        if re.fullmatch(rf"[-0-9;{mark}]*", text):
            values = list(map(float, text.replace(",", ".").split(";")))
            return values if len(values) == len(cells) and math.inf not in values else None
    return None


def _stored(column: Column, index: int) -> float | None:
    """A cell that holds no text: a stored number, or None for a blank."""
    cell = column.cells[index]
    if isinstance(cell, Unreadable):
        raise column.error(index, f"a number is needed, but the cell is {cell.what}")
    return None if cell == "" else cell  # type: ignore[return-value]


def _finite(column: Column, index: int, value: float) -> float:
    if math.isinf(value):
        raise column.error(index, f"{quoted(str(column.cells[index]))} is too large")
    return value


def _reading(column: Column, index: int, mark: str) -> Reading:
    cell = str(column.cells[index])
    if (reading := reading_of(cell)) is None:
        raise column.error(index, f"{quoted(cell)} is not a number")
    if mark not in reading.values:
        raise column.error(index, f"{quoted(cell)} does not fit the column's decimal {_NAMES[mark]}")
    return reading
