"""Distances from a table: a grid with labels, a grid without, or a list of from, to and distance."""

from collections.abc import Sequence

import numpy as np

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables import strays
from lrpmodels.instances.tables.delimited import refuse_ragged
from lrpmodels.instances.tables.headers import measure_of, words_of
from lrpmodels.instances.tables.labels import Labels, positions_of
from lrpmodels.instances.tables.link_lists import is_list_header, read_list
from lrpmodels.instances.tables.links import Lengths, finished, lengths_of
from lrpmodels.instances.tables.numerals import reading_of
from lrpmodels.instances.tables.sheets import (
    Cell,
    Column,
    Line,
    Score,
    Sheet,
    best_header,
    listed,
    shown,
)


def matrix_score(labels: Labels) -> Score:
    def score(cells: Sequence[Cell]) -> int:
        if is_list_header(cells):
            return len(labels.places) + 1
        found = len({node for cell in cells for node in labels.find(shown(cell))[1]})
        return found if found > 1 else 0

    return score


def read_matrix(sheet: Sheet, labels: Labels, mark: str | None) -> Lengths:
    if not sheet.lines:
        raise sheet.error("the table is empty")
    if _is_bare(sheet.lines, labels):
        sheet.note(
            "the matrix has no labels, so it is read as depots, then customers, in their tables' order"
        )
        everyone = list(range(len(labels.places)))
        read = _grid(sheet, sheet.lines, everyone, [str(node + 1) for node in everyone], mark)
        return Lengths(finished(sheet, read.values, labels.places), read.unit)
    position, _ = best_header(sheet.lines, matrix_score(labels))
    header = sheet.lines[position]
    lines = strays.without_remarks(sheet, header, sheet.lines[position + 1 :])
    refuse_ragged(sheet, header, lines)
    read = (read_list if is_list_header(header.cells) else _labelled)(sheet, header, lines, labels, mark)
    return Lengths(finished(sheet, read.values, labels.places), read.unit)


def _is_bare(lines: Sequence[Line], labels: Labels) -> bool:
    """Whether the table has no labels: it is square, all distances, and 0 or blank on its diagonal."""
    size = len(labels.places)
    if len(lines) != size or any(cell != "" for line in lines for cell in line.cells[size:]):
        return False
    top, left = [shown(cell) for cell in lines[0].cells[1:size]], [shown(line.at(0)) for line in lines[1:]]
    if len(set(top)) == size - 1 and set(top) == set(left) and all(labels.find(text)[1] for text in top):
        return False  # labels, of which one is missing
    diagonal = (shown(line.at(index)) for index, line in enumerate(lines))
    return all(not text.strip("0.,-") for text in diagonal) and all(
        reading_of(text) or not text for text in top
    )


def _labelled(sheet: Sheet, header: Line, lines: list[Line], labels: Labels, mark: str | None) -> Lengths:
    headers = [shown(cell) for cell in header.cells]
    across = positions_of(sheet, headers, [header] * len(headers), labels, "column")
    taken = set(across)
    others = [index for index in range(len(headers)) if index not in taken][:20]
    if not others:
        raise sheet.error(
            "the matrix has labels at its top, but no column of labels", sheet.place(header.number)
        )
    side = max(others, key=lambda index: sum(bool(labels.find(shown(line.at(index)))[1]) for line in lines))
    down = positions_of(sheet, [shown(line.at(side)) for line in lines], lines, labels, "row")
    read = _grid(sheet, [lines[row] for row in down], across, [headers[index] for index in across], mark)
    corner = [word for word in words_of(headers[side]) if word in ("from", "to")]
    if corner == ["to", "from"] and not np.array_equal(read.values, read.values.T, equal_nan=True):
        cause = f"{quoted(headers[side])} suggests that columns are origins"
        raise sheet.error(f"{cause}; make rows the origins, and write from/to", sheet.place(header.number))
    spare = {text for at, text in enumerate(headers) if at not in taken and at != side and text}
    rest = f"; not used: {listed(sorted(spare))}" if spare else ""
    sheet.note(f"distances between {len(across)} places, matched by label, from rows to columns{rest}")
    unit = measure_of(headers[side]).unit
    return read._replace(unit=read.unit or (unit.name if unit else None))


def _grid(
    sheet: Sheet, lines: Sequence[Line], across: list[int], headers: list[str], mark: str | None
) -> Lengths:
    size, width = len(across), max(across) + 1
    rows = (line.cells + [""] * (width - len(line.cells)) for line in lines)
    cells = [row[index] for row in rows for index in across]
    read = lengths_of(
        Column(sheet, "", cells, lambda at: sheet.place(lines[at // size].number, headers[at % size])), mark
    )
    return read._replace(values=read.values.reshape(size, size))
