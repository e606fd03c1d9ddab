"""From what the user hands over, CSV, GeoJSON, a workbook or a DataFrame, to the sheet of one part.

A DataFrame is told by its attributes, so that pandas need not be installed.
"""

import math
import os
import re
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from lrpmodels.core.errors import InputError
from lrpmodels.instances.files import ZIP_START, bytes_of, decode, naming
from lrpmodels.instances.layouts.json_text import is_json
from lrpmodels.instances.limits import MOST_CELLS, within
from lrpmodels.instances.tables.delimited import lines_of, separator_of
from lrpmodels.instances.tables.headers import words_of
from lrpmodels.instances.tables.id_lists import list_cell
from lrpmodels.instances.tables.points import sheet_of_points
from lrpmodels.instances.tables.sheets import (
    Cell,
    Line,
    Score,
    Sheet,
    Unreadable,
    best_header,
    day_in,
    folded,
    listed,
    minutes_in,
    nested_in,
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
TIME_SHEET = "travel_time"
SCENARIO_SHEET = "scenarios"
_TIMES = {
    "time",
    "times",
    "duration",
    "durations",
    "fahrzeit",
    "fahrzeiten",
    "tiempos",
    "temps",
    "reistijden",
}


class Text(NamedTuple):
    """A file's text, before its separator is known."""

    content: str
    file: str

    @property
    def is_json(self) -> bool:
        """A header may start with a bracket too, as in "[id]"."""
        starts_so = re.match(r'\s*(\{\s*"|\[\s*\[)', self.content) is not None
        return starts_so or (self.content.endswith(("}", "]", "```")) and is_json(self.content))


Source = Sheet | Workbook | Text


class Opener:
    """Opens each file once, as it may serve several parts, or be a pipe."""

    def __init__(self, encoding: str | None) -> None:
        self._encoding = encoding
        self._opened: dict[str, Workbook | Text] = {}

    def open(self, given: Any, part: str) -> Source:
        if is_frame(given):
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
            if not source.is_json:
                separator = separator_of(source.content, score)
                return Sheet(source.file, list(lines_of(source.content, separator)), separator=separator)
            if part in ("customers", "depots") and '"Feature' in source.content:
                return sheet_of_points(source.content, source.file, part)
            raise InputError(f"this is JSON, but the {part} must be a table: CSV, TSV or xlsx")
    if title := title_of(source, part):
        return source.sheet(title)
    fitting = [title for title in source.titles if best_header(source.sheet(title).lines, score)[1] > 1]
    if len(titles := fitting or source.titles) != 1:
        raise _which_sheet(source, part, titles)
    return source.sheet(titles[0])


def title_of(book: Workbook, part: str) -> str | None:
    """The sheet whose name is the part's, or else has one of its words and none of another part's."""
    exact = [
        title for title in book.titles if folded(title) == (TIME_SHEET if part == "time_matrix" else part)
    ]
    similar = [title for title in book.titles if _part_named(title) == part]
    if len(titles := exact or similar) > 1:
        raise _which_sheet(book, part, titles)
    return titles[0] if titles else None


def scenario_title(book: Workbook) -> str | None:
    """The sheet of orders that belongs to a workbook. One with the name alone may hold anything."""
    for title in (title for title in book.titles if folded(title) == SCENARIO_SHEET):
        if any({"scenario", "customer"} <= set(map(folded, row)) for row in book.first_texts(title)):
            return title
    return None


def time_sheet(book: Workbook) -> Sheet:
    """The travel times of a workbook that is given for them."""
    titles = [title for title in book.titles if _TIMES & set(words_of(title))] or book.titles
    if len(titles) != 1:
        cause = f"the travel times may be on any of the sheets {listed(titles)}"
        raise InputError(f"{cause}; give --time-matrix FILE.xlsx#SHEET", file=book.file)
    return book.sheet(titles[0])


def _part_named(title: str) -> str | None:
    parts = [part for part, known in _TITLES.items() if set(words_of(title)) & set(known.split())]
    return "matrix" if "matrix" in parts else parts[0] if len(parts) == 1 else None


def _which_sheet(book: Workbook, part: str, titles: list[str]) -> InputError:
    cause = f"the {part} may be on any of the sheets {listed(titles)}; call one of them {part!r}"
    return InputError(f"{cause}, or give --{part} FILE.xlsx#SHEET", file=book.file)


def is_frame(given: Any) -> bool:
    return all(hasattr(given, name) for name in ("columns", "index", "itertuples"))


def _sheet_from_frame(frame: Any, part: str) -> Sheet:
    """Rows count from 0, as `iloc` does. The index is a column too, unless it only numbers the rows."""
    within(MOST_CELLS, frame.size, "cells")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    is_bare = part.endswith("matrix") and all(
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
    return level.dtype.kind not in "iu" or (part.endswith("matrix") and set(level) == set(frame.columns))


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, bool | np.bool_):
        return Unreadable(f"the truth value {value}", truth=bool(value))
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return "" if math.isnan(value) else float(value)
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, list | tuple) and all(isinstance(entry, str | Integral) for entry in value):
        return list_cell(value)
    return Unreadable(
        f"a {type(value).__name__}", minutes_in(value), day=day_in(value), nested=nested_in(value)
    )
