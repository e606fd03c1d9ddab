"""From what the user hands over, a text file, a workbook or a DataFrame, to the sheet of one part.

A text's separator is the one under which a header shows best. A DataFrame is told by its attributes, so that
pandas need not be installed.
"""

import csv
import io
import math
import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from lrpmodels.core.errors import InputError
from lrpmodels.instances.files import ZIP_START, bytes_of, decode, naming
from lrpmodels.instances.layouts.json_text import is_json
from lrpmodels.instances.limits import MOST_CELLS, MOST_LINES, within
from lrpmodels.instances.tables.headers import words_of
from lrpmodels.instances.tables.sheets import (
    HEADER_DEPTH,
    Cell,
    Line,
    Score,
    Sheet,
    Unreadable,
    best_header,
    folded,
    listed,
    shown,
    tidy,
)
from lrpmodels.instances.tables.workbooks import Workbook

_TITLES = {
    "customers": "customers customer clients stores shops outlets stops demand kunden clientes klanten",
    "depots": "depots depot sites warehouses facilities hubs candidates standorte lager almacenes",
    "vehicles": "vehicles vehicle fleet trucks fahrzeuge vehiculos",
    "matrix": "matrix distances distance distanzen distancias",
    "settings": "settings",
}
# Among equals the earlier wins: a comma may be part of a number, and a space of a name.
_SEPARATORS = "\t;,| "
_SAMPLE = 500_000  # characters
# Some exports write ="007", so that Excel keeps the zeros.
_GUARDED = re.compile(r'="([^"]*)"')


class Text(NamedTuple):
    """A file's text, before its separator is known."""

    content: str
    file: str


Source = Sheet | Workbook | Text


class Opener:
    """Opens each file once, as it may serve several parts, or be a pipe."""

    def __init__(self, encoding: str | None) -> None:
        self._encoding = encoding
        self._opened: dict[str, Workbook | Text] = {}

    def open(self, given: Any, part: str) -> Source:
        if _is_frame(given):
            return _sheet_from_frame(given, part)
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"{part} must be a path or a DataFrame, not {type(given).__name__}")
        path = os.fspath(given)
        picked = re.fullmatch(r"(.*\.xls[xm])#(.+)", path, re.IGNORECASE)
        if picked and not os.path.lexists(path) and isinstance(book := self._file(picked[1]), Workbook):
            for title in (title for title in book.titles if folded(title) == folded(picked[2])):
                return book.sheet(title)
            raise InputError(f"there is no sheet {picked[2]!r}, only {listed(book.titles)}", file=book.file)
        return self._file(path)

    def _file(self, path: str) -> Workbook | Text:
        if path not in self._opened:
            with naming(path):
                if (content := bytes_of(path)).startswith(ZIP_START):
                    self._opened[path] = Workbook(content, path)
                else:
                    self._opened[path] = Text(decode(content, path, self._encoding), path)
        return self._opened[path]


def sheet_of(source: Source, part: str, score: Score) -> Sheet:
    """The cells of one part. `score` tells how much a line looks like its header.

    In a workbook, that is the sheet with the part's name, or else the only one with a fitting header.
    """
    if isinstance(source, Sheet):
        return source
    if isinstance(source, Text):
        with naming(source.file):
            if is_json(source.content) and source.content.endswith(("}", "]")):
                raise InputError(f"this is JSON, but the {part} must be a table: CSV, TSV or xlsx")
            return _sheet_from_text(source.content, source.file, score)
    if title := title_of(source, part):
        return source.sheet(title)
    fitting = [title for title in source.titles if best_header(source.sheet(title).lines, score)[1] > 1]
    if len(titles := fitting or source.titles) != 1:
        raise _which_sheet(source, part, titles)
    return source.sheet(titles[0])


def title_of(book: Workbook, part: str) -> str | None:
    """The sheet whose name is the part's, or else has one of its words and none of another part's."""
    exact = [title for title in book.titles if folded(title) == part]
    similar = [title for title in book.titles if _part_named(title) == part]
    if len(titles := exact or similar) > 1:
        raise _which_sheet(book, part, titles)
    return titles[0] if titles else None


def _part_named(title: str) -> str | None:
    parts = [part for part, known in _TITLES.items() if set(words_of(title)) & set(known.split())]
    return "matrix" if "matrix" in parts else parts[0] if len(parts) == 1 else None


def _which_sheet(book: Workbook, part: str, titles: list[str]) -> InputError:
    cause = f"the {part} may be on any of the sheets {listed(titles)}; call one of them {part!r}"
    return InputError(f"{cause}, or give --{part} FILE.xlsx#SHEET", file=book.file)


def _sheet_from_text(text: str, file: str, score: Score) -> Sheet:
    within(MOST_LINES, text.count("\n"), "lines")
    if told := re.match(r'"?sep=([^\n"])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = told[1], text[told.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _merit(text[:_SAMPLE], candidate, score))
    within(MOST_CELLS, text.count(separator), "cells")
    return Sheet(file, list(_lines(text, separator, strict=True)), separator=separator)


def _merit(sample: str, separator: str, score: Score) -> tuple[int, int]:
    """How well a header shows, and else how many lines have one width."""
    lines: list[Line] = []
    with suppress(InputError):
        lines.extend(islice(_lines(sample, separator, strict=False), HEADER_DEPTH + 1))
    widths = Counter(len(line.cells) for line in lines if len(line.cells) > 1)
    position, points = best_header(lines, score)
    if separator == " " and lines and re.search(r"[\t;,|]", "".join(map(str, lines[position].cells))):
        return 0, 0
    return points, max(widths.values(), default=0)


def _lines(text: str, separator: str, strict: bool) -> Iterator[Line]:
    if separator == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for row in reader:
            cells: list[Cell] = [_unguarded(tidy(cell)) if cell[:1] == "=" else tidy(cell) for cell in row]
            if any(cells):
                yield Line(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        cause = (
            "a double quote opens a value here, but none closes it at its end, or the value is longer "
            f'than {csv.field_size_limit():,} characters; a quote within quotes is written twice ("")'
        )
        raise InputError(cause, place=f"line {number}") from None


def _unguarded(cell: str) -> str:
    return found[1].strip() if (found := _GUARDED.fullmatch(cell)) else cell


def _is_frame(given: Any) -> bool:
    return all(hasattr(given, name) for name in ("columns", "index", "itertuples"))


def _sheet_from_frame(frame: Any, part: str) -> Sheet:
    """Rows count from 0, as `iloc` does. The index is a column too, unless it only numbers the rows."""
    within(MOST_CELLS, frame.size, "cells")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    is_bare = part == "matrix" and all(
        type(axis).__name__ == "RangeIndex" and axis.start == 0 for axis in frame.axes
    )
    kept = [] if is_bare else [level for level in levels if _holds_labels(level, frame, part)]
    header = [_cell("index" if level.name is None else level.name) for level in kept]
    header += [
        " ".join(shown(_cell(word)) for word in name) if isinstance(name, tuple) else _cell(name)
        for name in frame.columns
    ]
    rows = zip(*kept, frame.itertuples(index=False, name=None), strict=True)
    lines = [
        Line(number, [*map(_cell, labels), *map(_cell, row)]) for number, (*labels, row) in enumerate(rows)
    ]
    filled = [line for line in lines if any(cell != "" for cell in line.cells)]
    return Sheet(f"the DataFrame of the {part}", filled if is_bare else [Line(0, header), *filled])


def _holds_labels(level: Any, frame: Any, part: str) -> bool:
    if level.name is not None:
        return level.name not in list(frame.columns)
    return level.dtype.kind not in "iu" or (part == "matrix" and set(level) == set(frame.columns))


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, bool | np.bool_):
        return Unreadable(f"the truth value {value}")
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return "" if math.isnan(value) else float(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    return Unreadable(f"a {type(value).__name__}")
