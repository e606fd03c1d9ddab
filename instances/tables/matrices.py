"""Distances from a table: a grid with labels, a grid without, or a list of from, to and distance."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.records import Depot, Place
from lrpmodels.core.values import LARGEST
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.choices import Choices
from lrpmodels.instances.tables.headers import measure_of, words_of
from lrpmodels.instances.tables.numbers import mark_of, numbers_of, reading_of
from lrpmodels.instances.tables.sheets import (
    Cell,
    Column,
    Line,
    Score,
    Sheet,
    best_header,
    column_of,
    listed,
    loose,
    refuse_ragged,
    shown,
    without_remarks,
)
from lrpmodels.instances.tables.sources import Source, sheet_of

_ROLES = {
    "from": {"from", "origin", "source", "start", "von", "origen"},
    "to": {"to", "destination", "dest", "target", "end", "nach", "destino"},
    "distance": {"distance", "dist", "length", "cost", "time", "duration", "entfernung", "distancia"},
}
_FILLERS = {"id", "name", "node", "code", "location", "road", "driving", "travel", "in"}
_BLANKS = {"-", "–", "—", "x", "X", "n/a", "N/A", "NA", "nan", "NaN"}


class Lengths(NamedTuple):
    values: Floats
    unit: str | None


class Labels:
    """A label is an id, or "depot 7" or "customer 7", or a name; else one of these in another spelling."""

    def __init__(self, places: Sequence[Place]) -> None:
        self.places = places
        self._exact: list[dict[str, list[int]]] = [defaultdict(list) for _ in range(3)]
        self._loose: list[dict[str, list[int]]] = [defaultdict(list) for _ in range(3)]
        for node, place in enumerate(places):
            for rank, label in enumerate((place.id, qualified(place), place.name)):
                if label:
                    self._exact[rank][label].append(node)
                    self._loose[rank][loose(label)].append(node)

    def find(self, label: str) -> tuple[int, list[int]]:
        """How good the match is, with 0 the best, and the positions of the places that match so well."""
        key = loose(label)
        for rank, index in enumerate((*self._exact, *self._loose)):
            if nodes := index.get(label if rank < len(self._exact) else key):
                return rank, nodes
        return 0, []


def qualified(place: Place) -> str:
    return f"{'depot' if isinstance(place, Depot) else 'customer'} {place.id}"


def _positions_of(
    sheet: Sheet, texts: list[str], lines: Sequence[Line], labels: Labels, what: str
) -> list[int]:
    """For each place, the position of its label among `texts`."""
    claims: list[list[tuple[int, int]]] = [[] for _ in labels.places]
    for at, text in enumerate(texts):
        rank, nodes = labels.find(text)
        if len(nodes) > 1 and not _are_one_place([labels.places[node] for node in nodes], text):
            either = listed(qualified(labels.places[node]) for node in nodes)
            raise sheet.error(
                f"{quoted(text)} may be any of {either}; write these as labels", sheet.place(lines[at].number)
            )
        for node in nodes:
            claims[node].append((rank, at))
    if missing := [qualified(place) for place, found in zip(labels.places, claims, strict=True) if not found]:
        spare = [text for text in texts if text and not labels.find(text)[1]]
        rest = f"; these labels are no id or name: {listed(spare)}" if spare else ""
        raise sheet.error(f"the matrix has no {what} for {listed(missing)}{rest}")
    for found in claims:
        found.sort()
        if len(found) > 1 and found[0][0] == found[1][0]:
            at = found[1][1]
            raise sheet.error(f"the label {quoted(texts[at])} is there twice", sheet.place(lines[at].number))
    return [found[0][1] for found in claims]


def _are_one_place(places: Sequence[Place], label: str) -> bool:
    """A town may be both a customer and a depot site. Depot 1 and customer 1 are seldom the same."""
    points = {(place.x, place.y, place.lat, place.lon) for place in places}
    is_pair = len({type(place) for place in places}) == len(places)
    return is_pair and len(points) == 1 and (points != {(None,) * 4} or not any(map(str.isdigit, label)))


def matrix_score(labels: Labels) -> Score:
    def score(cells: Sequence[Cell]) -> int:
        if _is_list_header(cells):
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
        return Lengths(_finished(sheet, read.values, labels.places), read.unit)
    position, _ = best_header(sheet.lines, matrix_score(labels))
    header = sheet.lines[position]
    lines = without_remarks(sheet, header, sheet.lines[position + 1 :])
    refuse_ragged(sheet, header, lines)
    read = (_read_list if _is_list_header(header.cells) else _labelled)(sheet, header, lines, labels, mark)
    return Lengths(_finished(sheet, read.values, labels.places), read.unit)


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
    across = _positions_of(sheet, headers, [header] * len(headers), labels, "column")
    taken = set(across)
    others = [index for index in range(len(headers)) if index not in taken][:20]
    if not others:
        raise sheet.error(
            "the matrix has labels at its top, but no column of labels", sheet.place(header.number)
        )
    side = max(others, key=lambda index: sum(bool(labels.find(shown(line.at(index)))[1]) for line in lines))
    down = _positions_of(sheet, [shown(line.at(side)) for line in lines], lines, labels, "row")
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
    read = _lengths_of(
        Column(sheet, "", cells, lambda at: sheet.place(lines[at // size].number, headers[at % size])), mark
    )
    return read._replace(values=read.values.reshape(size, size))


def _is_list_header(cells: Sequence[Cell]) -> bool:
    return all(_roles(cells).values())


def _read_list(sheet: Sheet, header: Line, lines: list[Line], labels: Labels, mark: str | None) -> Lengths:
    origin, destination, distance = _columns(sheet, header, lines)
    origins, destinations = ([shown(cell) for cell in column.cells] for column in (origin, destination))
    line_of = dict(zip(origins + destinations, lines + lines, strict=True))
    texts = list(line_of)
    nodes: dict[str, list[int]] = {text: [] for text in texts}
    for node, at in enumerate(_positions_of(sheet, texts, list(line_of.values()), labels, "line")):
        nodes[texts[at]].append(node)
    read = _lengths_of(distance, mark)
    lengths = np.full((len(labels.places),) * 2, np.nan)
    for index, (start, end, length) in enumerate(
        zip(origins, destinations, read.values.tolist(), strict=True)
    ):
        if not (start and end) and not math.isnan(length):
            raise (destination if start else origin).error(index, "a distance needs both of its ends")
        for arc in product(nodes[start], nodes[end]):
            if not math.isnan(earlier := lengths[arc]) and earlier != length:
                raise distance.error(index, f"{quoted(start)} to {quoted(end)} has another distance above")
            lengths[arc] = length
    spare = [text for text in texts if not nodes[text]]
    rest = f"; not used: the lines with {listed(spare)}" if spare else ""
    ends = f"from {quoted(origin.header)} to {quoted(destination.header)}"
    sheet.note(f"the distances {ends} are in {quoted(distance.header)}{rest}")
    unit = measure_of(distance.header).unit
    return Lengths(lengths, read.unit or (unit.name if unit else None))


def _roles(cells: Sequence[Cell]) -> dict[str, list[int]]:
    roles: dict[str, list[int]] = {role: [] for role in _ROLES}
    for index, header in enumerate(map(shown, cells[:20])):
        words = set(words_of(header)) - _FILLERS
        if not words and measure_of(header).unit:
            words = {"distance"}
        for role in (role for role, known in _ROLES.items() if words and words <= known):
            roles[role].append(index)
    return roles


def _columns(sheet: Sheet, header: Line, lines: list[Line]) -> list[Column]:
    columns = []
    for role, indices in _roles(header.cells).items():
        headers = [shown(header.cells[index]) for index in indices]
        if len(indices) > 1:
            cause = f"{role} may be any of the columns {listed(headers)}; delete all but one"
            raise sheet.error(cause, sheet.place(header.number))
        columns.append(column_of(sheet, headers[0], lines, indices[0]))
    return columns


def _lengths_of(column: Column, mark: str | None) -> Lengths:
    column = replace(column, cells=["" if cell in _BLANKS else cell for cell in column.cells])
    numbers = numbers_of(column, mark_of(column, mark))
    lengths = np.array(numbers.values, dtype=float)
    if (wrong := (lengths < 0) | ((lengths > LARGEST) & np.isfinite(lengths))).any():
        index = int(wrong.argmax())
        cause = f"a distance must be from 0 to {LARGEST:g}, not {quoted(shown(column.cells[index]))}"
        raise column.error(index, f"{cause}; leave the cell blank if there is no link")
    return Lengths(lengths, numbers.unit.name if numbers.unit else None)


def _finished(sheet: Sheet, lengths: Floats, places: Sequence[Place]) -> Floats:
    """Blanks, which are NaN until here, become missing links, unless the table is half a symmetric matrix."""
    depots = sum(isinstance(place, Depot) for place in places)
    driven = ~np.eye(len(places), dtype=bool)
    driven[:depots, :depots] = False
    zero, blank = driven & (lengths == 0), driven & np.isnan(lengths)
    if len(places) > 3 and np.array_equal(zero, driven & ~zero.T):
        raise sheet.error(
            "one half of the matrix is all zeros; leave it blank if distances are the same both ways"
        )
    if blank.any() and _is_one_half(driven & ~blank):
        sheet.note("each distance is given in one direction only, so it is taken for both")
        lengths = np.where(np.isnan(lengths), lengths.T, lengths)
        blank &= np.isnan(lengths)
    _tell(sheet, blank, places, "blank or absent distance(s) are missing links")
    _tell(sheet, zero & (lengths.T > 0), places, "distance(s) are 0 one way only; no link is a blank, not 0")
    np.fill_diagonal(lengths, np.where(np.isnan(lengths.diagonal()), 0, lengths.diagonal()))
    return np.where(np.isnan(lengths), np.inf, lengths)


def _is_one_half(given: np.ndarray) -> bool:
    """Whether the `given` links, if they were one-way, would allow no round trip at all."""
    if (given & given.T).any():
        return False
    from scipy.sparse.csgraph import connected_components

    return bool(connected_components(given, connection="strong")[0] == len(given))


def _tell(sheet: Sheet, arcs: np.ndarray, places: Sequence[Place], remark: str) -> None:
    if arcs.any():
        origin, destination = (quoted(places[node].id) for node in divmod(int(arcs.argmax()), len(places)))
        sheet.note(f"{arcs.sum()} {remark}; the first is from {origin} to {destination}")


def matrix_of(source: Source, places: Sequence[Place], choices: Choices) -> Lengths:
    labels = Labels(places)
    return read_matrix(sheet_of(source, "matrix", matrix_score(labels)), labels, choices.decimal_mark)
