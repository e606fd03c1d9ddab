"""Which links a matrix lacks: blanks, a half that is left out, and numbers that stand for "no road"."""

from collections.abc import Iterator, Sequence

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.records import Depot, Place
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.sheets import Sheet

_NINES = [10.0**digits - 1 for digits in range(3, 16)]
_STAND_INS = {*_NINES, *(nines + 1 for nines in _NINES), *(2.0**bits - 1 for bits in (15, 16, 31, 32))}


def finish(sheet: Sheet, lengths: Floats, places: Sequence[Place]) -> None:
    """Blanks, which are NaN until here, become missing links, unless the table is half a symmetric matrix.

    The matrix is changed in place, as a copy of the largest takes 200 MB.
    """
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
        for row, column in zip(lengths, lengths.T, strict=True):
            np.copyto(row, column, where=np.isnan(row))
        blank &= np.isnan(lengths)
    if len(places) > depots + 1 and np.array_equal(blank[depots:, depots:], driven[depots:, depots:]):
        sheet.note(
            "there is no distance between two customers, so no route can have two stops; for longer routes, "
            "add those distances, or give coordinates in place of the matrix"
        )
        blank[depots:, depots:] = False
    _tell(sheet, blank, places, "blank or absent distance(s) are missing links")
    _tell(sheet, zero & (lengths.T > 0), places, "distance(s) are 0 one way only; no link is a blank, not 0")
    np.fill_diagonal(lengths, np.where(np.isnan(lengths.diagonal()), 0, lengths.diagonal()))
    lengths[np.isnan(lengths)] = np.inf
    for value in sorted(set(_stand_ins(lengths, driven))):
        remark = (
            f'distance(s) are {value:.15g}, which looks like "no road", but is taken as a length; '
            f"if there is no road, give --no-link {value:.15g}, or leave the cells blank"
        )
        _tell(sheet, driven & (lengths == value), places, remark)


def _is_one_half(given: np.ndarray) -> bool:
    """Whether the `given` links, if they were one-way, would allow no round trip at all."""
    if (given & given.T).any():
        return False
    # Take away the places that no link leads to. Only those on or after a round trip remain.
    arriving = given.sum(axis=0)
    free = np.flatnonzero(arriving == 0).tolist()
    for node in free:
        arriving -= given[node]
        free.extend(np.flatnonzero(given[node] & (arriving == 0)).tolist())
    return len(free) == len(given)


def _stand_ins(lengths: Floats, driven: np.ndarray) -> Iterator[float]:
    """Numbers that tower over the rest, and numbers such as 9999 that are far too frequent for chance."""

    def largest_below(limit: float) -> float:
        return float(lengths.max(where=driven & (lengths < limit), initial=0))

    top = value = largest_below(np.inf)
    for _ in range(3):  # a matrix that is pasted together may have several
        below = largest_below(value)
        if below and value >= below * (3 if value in _STAND_INS else 100) and value >= _NINES[0]:
            yield value
        elif value not in _STAND_INS:
            break
        value = below
    for nines in (nines for nines in _NINES if nines <= top):
        same = np.count_nonzero(driven & (lengths == nines))
        if same > 2 and 2 * same > np.count_nonzero((lengths > 0.99 * nines) & (lengths < 1.01 * nines)):
            yield nines


def _tell(sheet: Sheet, arcs: np.ndarray, places: Sequence[Place], remark: str) -> None:
    if arcs.any():
        origin, destination = (quoted(places[node].id) for node in divmod(int(arcs.argmax()), len(places)))
        sheet.note(f"{arcs.sum()} {remark}; the first is from {origin} to {destination}")
