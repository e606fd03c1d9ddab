"""A look at a workbook's XML for what openpyxl's streaming reader passes over in silence."""

import string
import zipfile
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO
from xml.parsers import expat

from lrpmodels.core.errors import InputError
from lrpmodels.instances.limits import MOST_CELLS, MOST_NESTING, MOST_UNPACKED_BYTES, within

_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
# Real sheets shrink to about a tenth. openpyxl holds all other parts in memory, at many times their size.
_MOST_PACKING, _SMALL_PART = 200, 2**22


def refuse_hostile(archive: zipfile.ZipFile) -> None:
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
class Survey:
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
