"""CSV, TSV and their kin. The separator is the one under which a header shows best."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from lrpmodels.core.errors import InputError
from lrpmodels.instances.limits import MOST_CELLS, MOST_LINES, within
from lrpmodels.instances.tables.sheets import HEADER_DEPTH, Cell, Line, Score, Sheet, best_header, tidy

# Among equals the earlier wins: a comma may be part of a number, and a space of a name.
_SEPARATORS = "\t;,| "
_SAMPLE = 500_000  # characters
# Some exports write ="007", so that Excel keeps the zeros.
_GUARDED = re.compile(r'="([^"]*)"')


def sheet_from_text(text: str, file: str, score: Score) -> Sheet:
    within(MOST_LINES, text.count("\n"), "lines")
    if told := re.match(r'"?sep=([^\n"])"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        separator, text = told[1], text[told.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _merit(text[:_SAMPLE], candidate, score))
    within(MOST_CELLS, text.count(separator), "cells")
    return Sheet(file, list(_lines(text, separator, strict=True)), separator=separator)


def refuse_ragged(sheet: Sheet, header: Line, lines: Sequence[Line]) -> None:
    """Refuse a line with a cell too many, and tell of lines with too few.

    A long line has probably had a value cut in two, which shifts all those after it.
    """
    if sheet.separator is None or not lines:
        return
    width = len(header.cells)
    ((usual, _),) = Counter(len(line.cells) for line in lines).most_common(1)
    short = [line for line in lines if len(line.cells) < width]
    for line in lines:
        is_long = len(line.cells) > max(width, usual) or any(line.cells[width:])
        if is_long or (sheet.separator == " " and len(line.cells) < width):
            cause = f"the line has {len(line.cells)} cells, but the header has {width}"
            hint = f"; a value that holds {sheet.separator!r} must stand in double quotes" if is_long else ""
            raise sheet.error(cause + hint, sheet.place(line.number))
    if short and (len(short) < len(lines) or header.cells[-1] != ""):
        remark = (
            f"{len(short)} line(s) have fewer cells than the header, and are read as if they ended in blanks"
        )
        sheet.note(remark, sheet.place(short[0].number))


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
