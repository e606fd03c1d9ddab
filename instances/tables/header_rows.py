"""Where a table's header is. It may take two rows, with "Location" above "lat" and "lon"."""

import re
from collections.abc import Sequence

from lrpmodels.instances.tables.numbers import reading_of
from lrpmodels.instances.tables.rules import rule_of
from lrpmodels.instances.tables.sheets import Cell, Line, Score, best_header, shown
from lrpmodels.instances.tables.workbooks import MERGED


def find_header(lines: Sequence[Line], score: Score, part: str) -> tuple[Line, int]:
    """The header, and the position of the first line below it."""
    position, best = best_header(lines, score)
    for top in (position, position - 1):
        if not 0 <= top < len(lines) - 2:
            continue
        upper, lower = lines[top : top + 2]
        if sum(bool(shown(cell)) for cell in upper.cells) < 2 or not all(map(_is_word, lower.cells)):
            continue
        header = Line(upper.number, _joined(upper, lower, score, part))
        # A record would have values under the fields that the upper row names.
        under = [lower.at(at) for at, cell in enumerate(upper.cells) if score([cell])]
        is_no_record = not any(map(shown, under)) or (under[0] is MERGED and score(lower.cells) > 0)
        if score(header.cells) > best or (top == position and best and is_no_record):
            return header, top + 2
    return lines[position], position + 1


def _is_word(cell: Cell) -> bool:
    text = shown(cell)
    return reading_of(text) is None or bool(re.fullmatch(r"20\d\d", text))


def _joined(upper: Line, lower: Line, score: Score, part: str) -> list[Cell]:
    """A heading reaches to the right over blank and merged cells. It is left out where it only groups."""
    cells: list[Cell] = []
    heading = ""
    for index in range(max(len(upper.cells), len(lower.cells))):
        above, below = shown(upper.at(index)), shown(lower.at(index))
        both = f"{above or (heading if below else '')} {below}".strip()
        heading = (above or heading) if below else ""
        only_groups = score([below]) and not score([both]) and rule_of(both, part) == rule_of(below, part)
        cells.append(below if only_groups else both)
    return cells
