"""The cells of a matrix as numbers, a block at a time: as strings, 25 million cells would take gigabytes."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.values import LARGEST
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.choices import Choices
from lrpmodels.instances.tables.numbers import mark_of, numbers_of, reading_of, shown_mark
from lrpmodels.instances.tables.sheets import Column, Line, Sheet, refuse_ragged, shown, without_remarks

BLANKS = {"", "-", "–", "—", "x", "X", "n/a", "N/A", "NA", "nan", "NaN"}
_BLOCK = 100_000  # cells


class Lengths(NamedTuple):
    values: Floats
    unit: str | None


class Table(NamedTuple):
    """`sheet` holds only the first lines, which show the form. `lines()` goes through them all."""

    sheet: Sheet
    lines: Callable[[], Iterator[Line]]

    def blocks(self, start: int, width: int) -> Iterator[list[Line]]:
        lines = islice(self.lines(), start, None)
        while block := list(islice(lines, _BLOCK // width + 1)):
            yield block

    def body(self, start: int, header: Line) -> Iterator[list[Line]]:
        """The blocks under a header, without remarks, and with every line as wide as the header."""
        width, short = len(header.cells), []
        for block in self.blocks(start, width):
            lines = without_remarks(self.sheet, header, block)
            for index, line in enumerate(lines):
                # Between spaces a blank leaves no trace, so there a short line stays an error.
                if len(line.cells) < width and self.sheet.separator != " ":
                    if self.sheet.separator and any(header.cells[len(line.cells) :]):
                        short.append(line.number)
                    lines[index] = Line(line.number, line.cells + [""] * (width - len(line.cells)))
            refuse_ragged(self.sheet, header, lines)
            yield lines
        if short:
            remark = "line(s) have fewer cells than the header, and are read as if they ended in blanks"
            self.sheet.note(f"{len(short)} {remark}", self.sheet.place(short[0]))


class LengthReader:
    """Reads all blocks of a matrix with one decimal mark and one unit.

    `columns()` goes through the blocks anew, since the number that settles the mark may stand anywhere.
    """

    def __init__(self, columns: Callable[[], Iterable[Column]], choices: Choices) -> None:
        self._columns, self._choices = columns, choices
        self._mark: str | None = None
        self.unit: str | None = None

    def read(self, column: Column) -> Floats:
        """A blank is NaN, and a link that is said to be missing is infinite."""
        filled = [index for index, cell in enumerate(column.cells) if cell not in BLANKS]
        cells = [column.cells[index] for index in filled]
        given = Column(column.sheet, column.header, cells, lambda at: column.place(filled[at]))
        if self._mark is None and any("." in cell or "," in cell for cell in cells if isinstance(cell, str)):
            self._mark = self._settled_mark(given)
        numbers = numbers_of(given, self._mark or ".")
        if numbers.unit:
            if self.unit not in (None, numbers.unit.name):
                raise given.error(0, f"from here on there are {numbers.unit.name}, but above {self.unit}")
            self.unit = numbers.unit.name
        values = np.array(numbers.values, dtype=float)
        if self._choices.no_link is not None:
            values[values == self._choices.no_link] = np.inf
        if (wrong := (values < 0) | ((values > LARGEST) & np.isfinite(values))).any():
            index = int(wrong.argmax())
            cause = f"a distance must be from 0 to {LARGEST:g}, not {quoted(shown(cells[index]))}"
            way = f"give --no-link {shown(float(values[index]))}, or leave the cell blank"
            raise given.error(index, f'{cause}; if it stands for "no road", {way}')
        lengths = np.full(len(column.cells), np.nan)
        lengths[filled] = values
        return lengths

    def _settled_mark(self, first: Column) -> str:
        """As `mark_of` would settle it for the whole matrix."""
        chosen, own, doubtful = self._choices.decimal_mark, shown_mark(first.cells), None
        if own and chosen in (None, own):
            return own
        for column in self._columns():
            own = own or shown_mark(column.cells)
            if own and chosen in (None, own):
                return own
            readings = (reading_of(cell) for cell in column.cells if isinstance(cell, str))
            if doubtful is None and any(reading and reading.is_ambiguous for reading in readings):
                if chosen:
                    return chosen
                doubtful = column
        return mark_of(doubtful, None) if doubtful else own or "."
