"""From what the user hands over, a path or a DataFrame, to the sheet that holds one part."""

import os
import re
from typing import Any, NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.instances.decoding import decode
from lrpmodels.instances.files import ZIP_START, bytes_of, naming
from lrpmodels.instances.layouts.json_text import is_json
from lrpmodels.instances.tables.delimited import sheet_from_text
from lrpmodels.instances.tables.frames import is_frame, sheet_from_frame
from lrpmodels.instances.tables.headers import words_of
from lrpmodels.instances.tables.sheets import Score, Sheet, best_header, folded, listed
from lrpmodels.instances.tables.workbooks import Workbook

_TITLES = {
    "customers": "customers customer clients stores shops outlets stops demand kunden clientes klanten",
    "depots": "depots depot sites warehouses facilities hubs candidates standorte lager almacenes",
    "vehicles": "vehicles vehicle fleet trucks fahrzeuge vehiculos",
    "matrix": "matrix distances distance distanzen distancias",
    "settings": "settings",
}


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
        if is_frame(given):
            return sheet_from_frame(given, part)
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
            return sheet_from_text(source.content, source.file, score)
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
