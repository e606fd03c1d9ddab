"""The sheets of an xlsx workbook, as their owner sees them.

openpyxl reads the values. A survey of the XML adds what its streaming reader passes over in silence.
"""

import io
import re
import string
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO, Any
from xml.parsers import expat

from lrpmodels.core.errors import InputError
from lrpmodels.instances.limits import MOST_CELLS, MOST_NESTING, MOST_UNPACKED_BYTES, within
from lrpmodels.instances.tables.sheets import (
    Cell,
    Labelled,
    Line,
    Padded,
    Sheet,
    Unreadable,
    day_in,
    minutes_in,
    tidy,
)

_NOT_COMPUTED = Unreadable("a formula that was never computed; open the workbook, recalculate and save it")
MERGED = Unreadable("merged with another; unmerge the cells, and give each its own value")
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
# Real sheets shrink to about a tenth. openpyxl holds all other parts in memory, at many times their size.
_MOST_PACKING, _SMALL_PART = 200, 2**22


class Workbook:
    """Only the sheets that are asked for are read."""

    def __init__(self, content: bytes, file: str) -> None:
        import openpyxl

        self.file = file
        self._sheets: dict[str, Sheet] = {}
        with self._guarded():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            if "xl/workbook.xml" not in self._archive.namelist():
                raise InputError("the file is a zip archive, but no .xlsx workbook; save it as .xlsx or CSV")
            _refuse_hostile(self._archive)
            # Programs that write formulas without computing them store 0, and ask Excel to do the work.
            self._is_stale = bool(
                re.search(rb'fullCalcOnLoad="(1|true)"', self._archive.read("xl/workbook.xml"))
            )
            self._book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            self.titles = [str(page.title) for page in self._book.worksheets]

    def sheet(self, title: str) -> Sheet:
        if title not in self._sheets:
            with self._guarded():
                self._sheets[title] = self._read(self._book[title])
        return self._sheets[title]

    def first_texts(self, title: str) -> list[list[str]]:
        """The texts in each of a sheet's first rows, without reading the rest. A damaged sheet has none."""
        with suppress(InputError), self._guarded():
            rows = self._book[title].iter_rows(max_row=10, max_col=50, values_only=True)
            return [[tidy(value) for value in row if isinstance(value, str)] for row in rows]
        return []

    def _read(self, page: Any) -> Sheet:
        survey = _Survey()
        with self._archive.open(page._worksheet_path) as stream:
            survey.read(stream)
        page.reset_dimensions()  # some programs state too small a size, and the rest would be dropped
        lines = []
        for number, row in enumerate(page.iter_rows(), 1):
            cells = [self._cell(cell, survey.formulas.get((number, at))) for at, cell in enumerate(row)]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                lines.append(Line(number, cells))
        _mark_merged(lines, survey.merged)
        hidden = frozenset(survey.hidden_rows), frozenset(survey.hidden_columns)
        return Sheet(self.file, lines, str(page.title), None, *hidden)

    def _cell(self, cell: Any, formula_gives_text: bool | None) -> Cell:
        value = cell.value
        if formula_gives_text is False and (value is None or (self._is_stale and value == 0)):
            return _NOT_COMPUTED
        if value is None:
            return ""
        if cell.data_type == "e":
            return Unreadable(f"the error {value[:12]!r}")
        if isinstance(value, str):
            return tidy(value.replace("_x000D_", ""))
        if isinstance(value, bool):
            return Unreadable(f"the truth value {str(value).upper()}", truth=value)
        if not isinstance(value, int | float):
            what = f"the date or time {value}; format the column as text or number, and retype it"
            return Unreadable(what, minutes_in(value), day=day_in(value))
        if abs(value) >= 1e15:  # a spreadsheet keeps 15 digits
            return float(value)
        if value == int(value) and re.fullmatch("00+", cell.number_format):
            value = Padded(value)
            value.width = len(cell.number_format)
        elif label := _label_of(cell.number_format):
            value = Labelled(value)
            value.label = label
        return value

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """On a damaged file, zipfile and openpyxl raise nearly every kind of exception, and even print."""
        try:
            with warnings.catch_warnings(action="ignore"), redirect_stdout(io.StringIO()):
                yield
        except InputError as error:
            error.file = self.file
            raise
        except Exception as error:
            cause = (
                f"the workbook is damaged ({str(error)[:100]!r}); open it and save it again, as .xlsx or CSV"
            )
            raise InputError(cause, file=self.file) from error


@lru_cache(maxsize=256)
def _label_of(number_format: str) -> str:
    """The words that a format shows beside a positive number, where they describe the stored one."""
    from openpyxl.styles.numbers import is_builtin

    # A built-in format shows the reader's own currency. 0.0,"t" shows a thousandth of what is stored.
    bare = re.sub(r'"[^"]*"', "", number_format)
    if is_builtin(number_format) or re.search(r"[0#],(?![0#])|\[[<>=]", bare):
        return ""
    pieces = re.findall(r'"([^"]*)"|\\(.)|\[\$([^-\]]*)[^\]]*\]|\[[^\]]*\]|[_*].|([€$£¥₹°;])', number_format)
    return "".join(map("".join, pieces)).partition(";")[0].strip(" -()")


def _mark_merged(lines: list[Line], ranges: list[str]) -> None:
    """Make merged cells unreadable: one demand across two customers may be meant for each or for both."""
    from openpyxl.utils import range_boundaries

    numbers = [line.number for line in lines]
    widest = max((len(line.cells) for line in lines), default=0)
    marked = 0
    for left, top, right, bottom in map(range_boundaries, ranges):
        right = min(right, widest)
        for line in lines[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
            marked += right + 1
            within(MOST_CELLS, marked, "merged cells")
            line.cells.extend([""] * (right - len(line.cells)))
            first = left if line.number == top else left - 1
            line.cells[first:right] = [MERGED] * (right - first)


def _refuse_hostile(archive: zipfile.ZipFile) -> None:
    """Refuse a workbook that would fill the memory.

    zipfile stops at the size that the archive states, so that size can be trusted.
    """
    parts = archive.infolist()
    within(MOST_UNPACKED_BYTES, sum(part.file_size for part in parts), "bytes in the unpacked workbook")
    for part in parts:
        if part.file_size > max(_SMALL_PART, _MOST_PACKING * part.compress_size):
            raise InputError(
                f"a part unpacks to more than {_MOST_PACKING} times its size, which is the limit"
            )
        with archive.open(part) as stream:
            _refuse_entities(stream)


def _refuse_entities(stream: IO[bytes]) -> None:
    """Entities can swell a small file without end. They are declared before the first element."""

    def refuse(*_: object) -> None:
        raise InputError("the workbook declares XML entities, which no spreadsheet program does")

    def stop(*_: object) -> None:
        raise expat.ExpatError

    parser = expat.ParserCreate()
    parser.EntityDeclHandler, parser.StartElementHandler = refuse, stop
    try:
        parser.ParseFile(stream)
    except expat.ExpatError:  # at the first element, or at once in a part that is no XML
        return


@dataclass
class _Survey:
    """What one sheet's XML holds besides values. Rows count from 1 and columns from 0.

    `formulas` tells of each cell with a formula whether its result is stored as text.
    """

    formulas: dict[tuple[int, int], bool] = field(default_factory=dict)
    merged: list[str] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    _row: int = 0
    _column: int = -1
    _cells: int = 0
    _depth: int = 0
    _is_text: bool = False

    def read(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.ParseFile(stream)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        within(MOST_NESTING, self._depth, "levels of nesting in a sheet")
        is_hidden = attributes.get("hidden") in ("1", "true")
        match self._depth, name.rpartition(":")[2]:
            case 4, "c":
                self._start_cell(attributes)
            case 5, "f":
                self.formulas[self._row, self._column] = self._is_text
            case 3, "row":
                self._start_row(int(float(attributes.get("r", self._row + 1))), is_hidden)
            case 3, "col" if is_hidden:
                first, last = int(attributes["min"]), int(attributes["max"])
                self.hidden_columns.update(range(max(first - 1, 0), min(last, _LAST_COLUMN)))
            case 3, "mergeCell":
                self.merged.append(attributes["ref"])

    def _end(self, _: str) -> None:
        self._depth -= 1

    def _start_row(self, row: int, is_hidden: bool) -> None:
        if not self._row < row <= _LAST_ROW:  # openpyxl would drop it
            raise ValueError(f"row {row} is out of order")
        self._row, self._column = row, -1
        if is_hidden:
            self.hidden_rows.add(row)

    def _start_cell(self, attributes: dict[str, str]) -> None:
        column = _column_of(attributes["r"].rstrip(string.digits)) if "r" in attributes else self._column + 1
        if not self._column < column < _LAST_COLUMN:
            raise ValueError(f"a cell of row {self._row} is out of order")
        self._cells += column - self._column  # the blanks before a cell take memory too
        within(MOST_CELLS, self._cells, "cells")
        self._column, self._is_text = column, attributes.get("t") == "str"


@lru_cache(maxsize=_LAST_COLUMN)
def _column_of(letters: str) -> int:
    column = 0
    for letter in letters[:12].upper().replace("$", ""):
        column = 26 * column + ord(letter) - ord("A") + 1
    return column - 1
