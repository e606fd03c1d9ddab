"""Distances or times from a file: tells a grid (`grids`) from a list (`arc_lists`) and from JSON (`osrm`)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from lrpmodels.core.errors import InputError
from lrpmodels.core.records import Place
from lrpmodels.instances.files import naming
from lrpmodels.instances.tables.arc_lists import NAMING, is_list_header, label_columns, read_list
from lrpmodels.instances.tables.choices import Choices
from lrpmodels.instances.tables.delimited import lines_of, separator_of
from lrpmodels.instances.tables.grids import is_numbers, read_bare, read_labelled, shape_of
from lrpmodels.instances.tables.labels import Labels
from lrpmodels.instances.tables.lengths import Lengths, Table
from lrpmodels.instances.tables.links import finish
from lrpmodels.instances.tables.numbers import MINUTES
from lrpmodels.instances.tables.osrm import read_reply
from lrpmodels.instances.tables.sheets import HEADER_DEPTH, Cell, Score, Sheet, best_header, listed, shown
from lrpmodels.instances.tables.sources import Source, Text, sheet_of, time_sheet
from lrpmodels.instances.tables.workbooks import Workbook

_HEAD = HEADER_DEPTH + 20  # the lines that show a table's form


def matrix_of(source: Source, places: Sequence[Place], choices: Choices, key: str = "distances") -> Lengths:
    """The matrix for these places, with infinity for no link. `key` picks one from OSRM's reply."""
    with naming(source.file):
        if isinstance(source, Text) and source.is_json:
            sheet = Sheet(source.file, [])
            lengths = read_reply(source.content, sheet, places, key, choices.no_link)
        else:
            labels = Labels(places)
            score = _score(labels, choices)
            table = _table(source, score)
            sheet, lengths = table.sheet, _read(table, score, labels, choices, key == "durations")
    if choices.no_link is not None:  # it often fills the diagonal too
        np.fill_diagonal(lengths.values, np.nan_to_num(lengths.values.diagonal(), posinf=0))
    finish(sheet, lengths.values, places)
    return lengths


def times_of(source: Source, places: Sequence[Place], choices: Choices) -> Lengths:
    """Travel times, in any form that distances may have."""
    named = {
        f"matrix.{'distance' if role == 'time' else role}": header
        for key, header in choices.columns.items()
        if (role := key.removeprefix("time_matrix.")) != key
    }
    source = time_sheet(source) if isinstance(source, Workbook) else source
    times = matrix_of(source, places, replace(choices, columns=named), "durations")
    if times.unit not in (None, *MINUTES):
        raise InputError(f"travel times are needed, but the matrix is in {times.unit}", file=source.file)
    return times


def has_durations(source: Source) -> bool:
    return isinstance(source, Text) and source.is_json and '"durations"' in source.content


def _score(labels: Labels, choices: Choices) -> Score:
    def score(cells: Sequence[Cell]) -> int:
        if is_list_header(cells, labels, choices.columns):
            return len(labels.places) + 1
        found = len(labels.among(cells))
        return found if found > 1 else 0

    return score


def _table(source: Source, score: Score) -> Table:
    if isinstance(source, Text):
        text, separator = source.content, separator_of(source.content, score)
        head = list(islice(lines_of(text, separator), _HEAD))
        return Table(Sheet(source.file, head, separator=separator), lambda: lines_of(text, separator))
    whole = sheet_of(source, "matrix", score)
    return Table(replace(whole, lines=whole.lines[:_HEAD]), lambda: iter(whole.lines))


def _read(table: Table, score: Score, labels: Labels, choices: Choices, is_time: bool) -> Lengths:
    sheet, size = table.sheet, len(labels.places)
    if not sheet.lines:
        raise sheet.error("the table is empty")
    is_named = any(key.startswith("matrix.") for key in choices.columns)
    if not is_named and (shape := shape_of(sheet.lines, labels)):
        return read_bare(table, shape, size, choices)
    position, points = best_header(sheet.lines, score)
    if is_list_header(sheet.lines[position].cells, labels, choices.columns):
        return read_list(table, position, labels, choices, is_time)
    if not points and all(map(is_numbers, sheet.lines[:2])):
        count = sum(1 for _ in table.lines())
        raise sheet.error(
            f"the matrix has no labels, and its {count} lines are neither a square with 0 on its diagonal "
            f"nor a triangle for the {size} depots and customers"
        )
    if is_named or (points <= 2 and _has_pairs(sheet, labels)):
        headers = listed(map(shown, sheet.lines[0].cells))
        raise sheet.error(
            f"as a list, the matrix needs from, to and distance, but starts with {headers}; {NAMING}"
        )
    return read_labelled(table, position, labels, choices)


def _has_pairs(sheet: Sheet, labels: Labels) -> bool:
    """Whether two columns name places over and over. A grid names a place on one line only."""
    columns = [[line.at(index) for line in sheet.lines] for index in label_columns(sheet.lines, labels)]
    return len(columns) == 2 and all(len(set(cells)) < len(cells) for cells in columns)
