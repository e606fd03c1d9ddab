"""The sheets of an xlsx workbook, as their owner sees them."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.instances.limits import MOST_CELLS, within
from lrpmodels.instances.tables.sheets import Cell, Line, Padded, Sheet, Unreadable, tidy
from lrpmodels.instances.tables.survey import Survey, refuse_hostile

_NOT_COMPUTED = Unreadable("a formula that was never computed; open the workbook, recalculate and save it")
MERGED = Unreadable("merged with another; unmerge the cells, and give each its own value")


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
            refuse_hostile(self._archive)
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

    def _read(self, page: Any) -> Sheet:
        survey = Survey()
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
            return Unreadable(f"the truth value {str(value).upper()}")
        if not isinstance(value, int | float):
            return Unreadable(f"the date or time {value}; format the column as text or number, and retype it")
        if abs(value) >= 1e15:  # a spreadsheet keeps 15 digits
            return float(value)
        if value == int(value) and re.fullmatch("00+", cell.number_format):
            value = Padded(value)
            value.width = len(cell.number_format)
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
