"""The cells of a matrix, and what its blanks mean. Until `finished`, a blank is NaN."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.records import Depot, Place
from lrpmodels.core.values import LARGEST
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.numbers import mark_of, numbers_of
from lrpmodels.instances.tables.sheets import Column, Sheet, shown

_BLANKS = {"-", "–", "—", "x", "X", "n/a", "N/A", "NA", "nan", "NaN"}


class Lengths(NamedTuple):
    values: Floats
    unit: str | None


def lengths_of(column: Column, mark: str | None) -> Lengths:
    column = replace(column, cells=["" if cell in _BLANKS else cell for cell in column.cells])
    numbers = numbers_of(column, mark_of(column, mark))
    lengths = np.array(numbers.values, dtype=float)
    if (wrong := (lengths < 0) | ((lengths > LARGEST) & np.isfinite(lengths))).any():
        index = int(wrong.argmax())
        cause = f"a distance must be from 0 to {LARGEST:g}, not {quoted(shown(column.cells[index]))}"
        raise column.error(index, f"{cause}; leave the cell blank if there is no link")
    return Lengths(lengths, numbers.unit.name if numbers.unit else None)


def finished(sheet: Sheet, lengths: Floats, places: Sequence[Place]) -> Floats:
    """Blanks become missing links, unless the table is plainly one half of a symmetric matrix."""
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
