"""Lines that sum up others, and so are no records."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import accumulate

from lrpmodels.instances.tables.fields import COORDINATES
from lrpmodels.instances.tables.numbers import reading_of
from lrpmodels.instances.tables.sheets import Cell, Line, Sheet, Unreadable, shown

_TOTALS = r"(?:sub-? ?|grand )?totals?|sum|summe|gesamt(?:summe)?|totaal|totale|suma|somme|итого|合计|合計"
_MEANS = "average|avg|mean|median|durchschnitt|mittelwert|promedio|moyenne"
_BARE_LABEL = re.compile(rf"(?:(?P<total>{_TOTALS})|{_MEANS}):?", re.IGNORECASE)
_LABEL = re.compile(rf"(?:{_TOTALS})\b.*|.*\s(?:{_TOTALS}):?|(?:{_MEANS}):?", re.IGNORECASE)


def without_totals(
    sheet: Sheet, lines: Sequence[Line], numeric: Mapping[str, int], are_places: bool
) -> list[Line]:
    """The lines that are no totals. `numeric` holds the column of each field that is a number.

    A customer may be called Total too, so a label alone does not decide: the line must also lack coordinates
    or hold the sums of the lines above. Where that leaves doubt, it is an error.
    """
    coordinates = [index for field, index in numeric.items() if field in COORDINATES]
    amounts = [index for field, index in numeric.items() if field not in COORDINATES]
    sums = _Sums(lines)
    kept = []
    for row, line in enumerate(lines):
        if not has_total_label(line):
            kept.append(line)
            continue
        given = [index for index in coordinates if shown(line.at(index))]
        texts = [
            text for at, cell in enumerate(line.cells) if at not in numeric.values() and (text := shown(cell))
        ]
        bare = _BARE_LABEL.fullmatch(texts[0]) if len(texts) == 1 else None
        adds_up = (len(kept) > 1 or given) and any(sums.match(row, index) for index in amounts)
        if (bare and coordinates and not given) or (
            adds_up and all(sums.match(row, index) for index in given)
        ):
            sheet.note("the line sums up others, so it is left out", sheet.place(line.number))
            sums.totals.append(row)
        elif (adds_up and len(kept) > 1 and line is lines[-1]) or (
            bare and not (are_places and bare["total"])
        ):
            cause = "the line may be a total or a record; delete it, or give it another name"
            raise sheet.error(cause, sheet.place(line.number))
        else:
            kept.append(line)
    return kept


def has_total_label(line: Line) -> bool:
    return any(isinstance(cell, str) and _LABEL.fullmatch(cell) for cell in line.cells)


class _Sums:
    """The sums of each column: since the last total, and of all lines but the totals."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.totals: list[int] = []
        self._last = len(lines) - 1
        self._running = cache(
            lambda index, mark: [0.0, *accumulate(_value(line.at(index), mark) for line in lines)]
        )

    def match(self, row: int, index: int) -> bool:
        """Under either decimal mark, and allowing for a total that is rounded."""
        for running in (self._running(index, mark) for mark in ".,"):
            candidates = [running[row] - running[self.totals[-1] + 1 if self.totals else 0]]
            if row == self._last:
                candidates.append(running[row] - sum(running[at + 1] - running[at] for at in self.totals))
            own = running[row + 1] - running[row]
            if own and any(math.isclose(own, total, rel_tol=1e-3) for total in candidates):
                return True
        return False


def _value(cell: Cell, mark: str) -> float:
    if isinstance(cell, str):
        return reading.values.get(mark, 0.0) if (reading := reading_of(cell)) else 0.0
    return 0.0 if isinstance(cell, Unreadable) or abs(cell) > 1e300 else cell
