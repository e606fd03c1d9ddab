"""The lines of a CSV text. Its separator is the one under which a header shows best."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from lrpmodels.core.errors import InputError
from lrpmodels.instances.limits import MOST_CELLS, MOST_LINES, within
from lrpmodels.instances.tables.numbers import reading_of
from lrpmodels.instances.tables.sheets import HEADER_DEPTH, Cell, Line, Score, best_header, tidy

# Among equals the earlier wins: a comma may be part of a number, and a space of a name.
_SEPARATORS = "\t;,| "
_SAMPLE = 500_000  # characters
# Some exports write ="007", so that Excel keeps the zeros.
_GUARDED = re.compile(r'="([^"]*)"')
_TOLD = re.compile(r'"?sep=([^\n"])"?[,;\t]*(?=\n)', re.IGNORECASE)


def separator_of(text: str, score: Score) -> str:
    within(MOST_LINES, text.count("\n"), "lines")
    if told := _TOLD.match(text):
        separator = told[1]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _merit(text[:_SAMPLE], candidate, score))
    within(MOST_CELLS, text.count(separator), "cells")
    return separator


def _merit(sample: str, separator: str, score: Score) -> tuple[int, int]:
    """How well a header shows, and else how many lines have one width."""
    lines: list[Line] = []
    with suppress(InputError):
        lines.extend(islice(lines_of(sample, separator, strict=False), HEADER_DEPTH + 1))
    widths = Counter(len(line.cells) for line in lines if len(line.cells) > 1)
    position, points = best_header(lines, score)
    if separator == " " and lines and re.search(r"[\t;,|]", "".join(map(str, lines[position].cells))):
        return 0, 0
    below = [len(line.cells) for line in lines[position + 1 :]]
    if separator == " " and points and 2 * below.count(1) > len(below):  # one column, as "Payload (kg)"
        return -1, 0
    return points, max(widths.values(), default=0)


def lines_of(text: str, separator: str, strict: bool = True) -> Iterator[Line]:
    """One line at a time, so that a large table need not be held as cells."""
    typed: list[str] = []  # the text of the row in hand, of which a quoted value may make several lines

    def feed() -> Iterator[str]:
        start = told.end() if (told := _TOLD.match(text)) else 0
        while start < len(text):
            end = text.find("\n", start) + 1 or len(text)
            typed.append(text[start:end].strip() + "\n" if separator == " " else text[start:end])
            yield typed[-1]
            start = end

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=strict)
    number = 1
    above: list[str] = []
    try:
        for row in reader:
            whole = "".join(typed)
            if strict and '"' in whole and _holds_a_row(row, typed, above, separator):
                cause = (
                    "a cell holds a whole row, as a double quote opens a value here and the next one closes "
                    'it; remove them, or put each value in quotes and write a quote within it twice ("")'
                )
                raise InputError(cause, place=f"line {number}")
            is_plain = whole.isascii() and "=" not in whole
            cells: list[Cell] = list(map(str.strip if is_plain else _cleaned, row))
            if any(cells):
                yield Line(number, cells)
                above = row
            number = reader.line_num + 1
            typed.clear()
    except csv.Error:
        cause = (
            "a double quote opens a value here, but none closes it at its end, or the value is longer "
            f'than {csv.field_size_limit():,} characters; a quote within quotes is written twice ("")'
        )
        raise InputError(cause, place=f"line {number}") from None


def _holds_a_row(row: list[str], typed: list[str], above: list[str], separator: str) -> bool:
    """Whether the quotes hide lines that are rows of their own. The lines of an address are not."""
    if len(typed) == 1:
        if separator == " " or any(row[1:]) or len(above) < 2:
            return False
        pieces = row[0].split(separator)
        return len(pieces) == len(above) and bool(_numeric(pieces) & _numeric(above))
    split: list[list[str]] = [[]]  # the lines, were the quotes round a line's end not there
    for cell in row:
        first, *rest = (line.split(separator) if "\n" in cell else [line] for line in cell.split("\n"))
        split[-1] += first
        split += rest
    full = [_numeric(pieces) for pieces in split if len(pieces) >= max(len(row), 2)]
    if len(full) < 2:
        return False
    return bool(full[0] & full[1]) or (len(full) == len(typed) and len(row) > 1 and not any(full))


def _numeric(cells: list[str]) -> set[int]:
    return {index for index, cell in enumerate(cells) if reading_of(cell.strip())}


def _cleaned(cell: str) -> str:
    text = tidy(cell)
    return found[1].strip() if cell[:1] == "=" and (found := _GUARDED.fullmatch(text)) else text
