"""Rows to the bytes of a workbook or a CSV file. Text stays text: no cell becomes a formula."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.instances.tables.sheets import tidy

Rows = Sequence[Sequence[str | float | None]]  # the first is the header
LONGEST_TEXT, _MOST_ROWS, _MOST_COLUMNS = 32_767, 1_048_576, 16_384
_FORBIDDEN = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]")
_TEXT_COLUMNS = ("id", "name", "scenario")


def storable(text: str) -> str:
    """A text as it comes back from a cell. XML has no control characters, and reads _x0041_ as "A"."""
    plain = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)|(?<=x005F)_", " ", _FORBIDDEN.sub(" ", text))
    return tidy(tidy(plain)[:LONGEST_TEXT])


def csv_bytes(rows: Rows, separator: str = ",") -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([_guarded(cell) for cell in row] for row in rows)
    # Without the mark, Excel takes UTF-8 for a Windows code page.
    return text.getvalue().encode("utf-8-sig" if not text.getvalue().isascii() else "ascii")


def _guarded(cell: str | float | None) -> str | float | None:
    """Spreadsheets run a cell that starts like a formula, even in quotes, but not after an apostrophe."""
    if not isinstance(cell, str):
        return cell
    text = storable(cell)
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "'")) else text


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    import openpyxl

    if any(len(rows) > _MOST_ROWS or len(rows[0]) > _MOST_COLUMNS for rows in sheets.values()):
        raise InputError(f"a sheet holds at most {_MOST_ROWS:,} rows and {_MOST_COLUMNS:,} columns")
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator = "lrpmodels"
    book.calculation.fullCalcOnLoad = False
    for title, rows in sheets.items():
        _fill(book.create_sheet(title), rows)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(page: Any, rows: Rows) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell_of(value: str | float | None, font: Any = None) -> Any:
        # openpyxl would take "=A1" for a formula, and cut numbers to 16 digits.
        if isinstance(value, str):
            cell = WriteOnlyCell(page, storable(value))
            cell.data_type = "s"
        elif value is None or float(f"{value:.16g}") == value:
            return value
        else:
            cell = WriteOnlyCell(page, repr(value))
            cell.data_type = "n"
        if font:
            cell.font = font
        return cell

    page.freeze_panes = "B2"
    for number, column in enumerate(zip(*rows[:200], strict=True), 1):
        dimension = page.column_dimensions[get_column_letter(number)]
        longest = max(len(value) if isinstance(value, str) else 8 for value in column)
        dimension.width = min(max(longest, 8) + 3, 70)
        if column[0] in _TEXT_COLUMNS:  # so that 007 stays 007 in rows that are added
            dimension.number_format = "@"
    page.append([cell_of(value, Font(bold=True)) for value in rows[0]])
    for row in rows[1:]:
        page.append([cell_of(value) for value in row])
