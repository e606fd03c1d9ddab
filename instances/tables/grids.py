"""A matrix as a grid: with labels along its top and side, or as bare numbers in a square or a triangle."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lrpmodels.core.records import Depot
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.choices import Choices
from lrpmodels.instances.tables.headers import measure_of, words_of
from lrpmodels.instances.tables.labels import Labels, positions_of
from lrpmodels.instances.tables.lengths import BLANKS, LengthReader, Lengths, Table
from lrpmodels.instances.tables.numbers import reading_of
from lrpmodels.instances.tables.sheets import HEADER_DEPTH, Column, Line, Sheet, listed, shown


class Shape(NamedTuple):
    """Where bare numbers belong: line i is row `first_row` + i, and starts in the column `start(i)`."""

    name: str
    first_row: int
    rows: int
    start: Callable[[int], int] = lambda _: 0


def is_numbers(line: Line) -> bool:
    return all(text in BLANKS or reading_of(text) for text in map(shown, line.cells))


def shape_of(lines: Sequence[Line], labels: Labels) -> Shape | None:
    """The shape that the first lines of a table without labels show. None if they show none."""
    size, widths, count = len(labels.places), [_width(line) for line in lines], len(lines)
    top, left = [shown(cell) for cell in lines[0].cells[1:size]], [shown(line.at(0)) for line in lines[1:]]
    is_top_labels = len(set(top)) == size - 1 and all(labels.find(text)[1] for text in top)
    is_labelled = is_top_labels and len(set(left)) == len(left) > 0 and set(left) <= set(top)
    if is_labelled or max(widths) > size or not is_numbers(lines[0]):
        return None
    diagonal = [shown(line.at(index)) for index, line in enumerate(lines)]
    is_hollow = _are_nothing(diagonal) or (count > 2 and len(set(diagonal)) == 1 and min(widths) == size)
    starts_hollow = _are_nothing([shown(line.at(0)) for line in lines])
    is_indented = all(cell == "" for index, line in enumerate(lines) for cell in line.cells[:index])
    upper, short = "an upper triangle", size - 1
    candidates = (
        (starts_hollow and widths == [size - i for i in range(count)], Shape(upper, 0, size, lambda i: i)),
        (is_hollow and is_indented and widths[0] == size and not any(diagonal), Shape(upper, 0, short)),
        (is_hollow, Shape("a square", 0, size)),
        (not is_hollow and widths == [i + 1 for i in range(count)], Shape("a lower triangle", 1, short)),
        (
            not starts_hollow and widths == [short - i for i in range(count)],
            Shape(upper, 0, short, lambda i: i + 1),
        ),
        (not is_hollow and is_indented and set(widths) == {short}, Shape(upper, 0, short, lambda _: 1)),
    )
    fitting = (shape for fits, shape in candidates if fits)
    return next(
        (shape for shape in fitting if count == shape.rows or HEADER_DEPTH < count < shape.rows), None
    )


def _width(line: Line) -> int:
    return next((index + 1 for index in reversed(range(len(line.cells))) if line.cells[index] != ""), 0)


def _are_nothing(texts: list[str]) -> bool:
    return all(text in BLANKS or not text.strip("0.,eE+") for text in texts)


def read_bare(table: Table, shape: Shape, size: int, choices: Choices) -> Lengths:
    sheet, headers = table.sheet, [str(index + 1) for index in range(size)]
    misfit = f"the matrix has no labels, and is not {shape.name} for the {size} depots and customers"

    def columns() -> Iterator[tuple[list[Line], Column]]:
        for lines in table.blocks(0, size):
            yield lines, _cells(sheet, lines, range(size), headers)

    reader = LengthReader(lambda: (column for _, column in columns()), choices)
    lengths, count = np.full((size, size), np.nan), 0
    for lines, column in columns():
        for line, values in zip(lines, reader.read(column).reshape(-1, size), strict=True):
            start = shape.start(count)
            if count >= shape.rows or start + _width(line) > size:
                raise sheet.error(misfit, sheet.place(line.number))
            lengths[shape.first_row + count, start:] = values[: size - start]
            count += 1
    if count < shape.rows:
        raise sheet.error(f"{misfit}: it has only {count} lines")
    order = "depots, then customers, in their tables' order"
    sheet.note(f"the matrix has no labels, so it is read as {order}, in {shape.name}")
    return Lengths(lengths, reader.unit)


def read_labelled(table: Table, position: int, labels: Labels, choices: Choices) -> Lengths:
    """`position` is that of the header among the lines."""
    sheet, below = table.sheet, table.sheet.lines[position + 1 :]
    header = _with_corner(sheet.lines[position], below, labels)
    headers = [shown(cell) for cell in header.cells]
    origins, destinations = _ends(header, below, labels)
    across = positions_of(sheet, headers, [header.number] * len(headers), labels, "column", destinations)
    others = sorted(set(range(len(headers))) - set(across))
    if not others:
        cause = "the matrix has labels at its top, but no column of labels"
        raise sheet.error(cause, sheet.place(header.number))
    side = max(others[:20], key=lambda index: len(labels.among(line.at(index) for line in below)))
    names = [headers[index] for index in across]

    def used(lines: list[Line]) -> list[Line]:
        return [line for line in lines if labels.find(shown(line.at(side)))[1]]

    def columns() -> Iterator[Column]:
        for lines in table.blocks(position + 1, len(headers)):
            yield _cells(sheet, used([line for line in lines if line.cells != header.cells]), across, names)

    reader = LengthReader(columns, choices)
    lengths = np.full((len(labels.places),) * 2, np.nan)
    texts: list[str] = []
    numbers: list[int] = []
    ranks: dict[int, int] = {}
    for block in table.body(position + 1, header):
        texts += [shown(line.at(side)) for line in block]
        numbers += [line.number for line in block]
        rows = reader.read(_cells(sheet, lines := used(block), across, names)).reshape(-1, len(across))
        for line, values in zip(lines, rows, strict=True):
            rank, nodes = labels.find(shown(line.at(side)))
            for node in nodes:
                if node in origins and rank <= ranks.get(node, rank):  # "007" comes before "7"
                    ranks[node], lengths[node, destinations.start : destinations.stop] = rank, values
    positions_of(sheet, texts, numbers, labels, "row", origins)
    corner = [word for word in words_of(headers[side]) if word in ("from", "to")]
    if corner == ["to", "from"] and ((lengths != lengths.T) & ~np.isnan(lengths)).any():
        cause = f"{quoted(headers[side])} suggests that columns are origins"
        raise sheet.error(f"{cause}; make rows the origins, and write from/to", sheet.place(header.number))
    spare = {headers[index] for index in others if index != side and headers[index]}
    rest = f"; not used: {listed(sorted(spare))}" if spare else ""
    sheet.note(f"distances between {len(lengths)} places, matched by label, from rows to columns{rest}")
    unit = measure_of(headers[side]).unit
    return Lengths(lengths, reader.unit or (unit.name if unit else None))


def _with_corner(header: Line, below: Sequence[Line], labels: Labels) -> Line:
    """R writes no cell above the labels of the rows, so that its header is one short."""
    width = _width(header)
    if not below or max(map(_width, below)) != width + 1 or not labels.among(header.cells[:1]):
        return header
    left, right = (len(labels.among(line.at(index) for line in below)) for index in (0, width))
    is_short = left >= right and header.cells[0] not in header.cells[1:]
    return Line(header.number, ["", *header.cells]) if is_short else header


def _ends(header: Line, below: Sequence[Line], labels: Labels) -> tuple[range, range]:
    """The nodes of the rows and of the columns: all of them, or depots one way and customers the other."""
    everyone = range(len(labels.places))
    count = sum(isinstance(place, Depot) for place in labels.places)
    depots, customers = everyone[:count], everyone[count:]
    top, left = labels.among(header.cells[1:]), labels.among(line.at(0) for line in below)
    for rows, columns in ((depots, customers), (customers, depots)):
        if top == set(columns) and left and left <= set(rows):
            return rows, columns
    return everyone, everyone


def _cells(sheet: Sheet, lines: Sequence[Line], across: Sequence[int], headers: list[str]) -> Column:
    size, width = len(across), max(across) + 1
    rows = (line.cells + [""] * (width - len(line.cells)) for line in lines)
    cells = [row[index] for row in rows for index in across]
    return Column(sheet, "", cells, lambda at: sheet.place(lines[at // size].number, headers[at % size]))
