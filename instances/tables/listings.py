"""A table whose lines refer to the customers, as orders and today's network do."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from lrpmodels.instances.tables.fields import OWNERS
from lrpmodels.instances.tables.header_rows import find_header
from lrpmodels.instances.tables.headers import matches_of, words_of
from lrpmodels.instances.tables.id_lists import Roster
from lrpmodels.instances.tables.sheets import (
    Cell,
    Column,
    Line,
    Score,
    Sheet,
    column_of,
    listed,
    refuse_ragged,
    shown,
    without_remarks,
)
from lrpmodels.instances.tables.totals import has_total_label

RoleOf = Callable[[str], str | None]  # what a header stands for, such as "customer"
_WIDEST = 1000  # columns that count towards finding the header
# "Delivery no" may well number the lines, and so may a bare "ID".
_VAGUE = {"delivery", "stop", "point", "node"}
_OWNERS = {*OWNERS["customers"].split(), *OWNERS["depots"].split(), "kundennummer"} - _VAGUE


class Listing(NamedTuple):
    """`roles` holds the columns that may stand for each role, and `columns` all that have a header."""

    sheet: Sheet
    header: Line
    columns: list[Column]
    roles: Mapping[str, list[Column]]


def names_customer(header: str) -> bool:
    return any(match.field in ("id", "name") for match in matches_of(header, "customers"))


def role_score(role_of: RoleOf) -> Score:
    def score(cells: Sequence[Cell]) -> int:
        return len({role_of(cell) for cell in cells[:_WIDEST] if isinstance(cell, str)} - {None})

    return score


def listing_of(sheet: Sheet, role_of: RoleOf, needed: Collection[str], advice: str) -> Listing:
    """Totals are left out. They are told by their label, and by a blank where a `needed` role should be.

    A column "scenario" holds ids, of which one may be called Total too. The `advice` for a column
    that is missing may name its `{role}`.
    """
    if not sheet.lines:
        raise sheet.error("the table is empty")
    header, below = find_header(sheet.lines, role_score(role_of), "customers")
    headers = [shown(cell) for cell in header.cells]
    found = [role_of(text) for text in headers]
    if lacking := [role for role in needed if role not in found]:
        cause = f"no column is the {' or the '.join(lacking)}; the headers are {listed(headers)}"
        raise sheet.error(f"{cause}; {advice.format(role=lacking[0])}", sheet.place(header.number))
    keys = [at for at, role in enumerate(found) if role in needed]
    ids = [at for at, text in enumerate(headers) if text == "scenario"]
    lines = []
    for line in without_remarks(sheet, header, sheet.lines[below:]):
        if any(line.at(at) == "" for at in keys) and _is_total(line, keys, ids):
            sheet.note("the line sums up others, so it is left out", sheet.place(line.number))
        else:
            lines.append(line)
    if not lines:
        raise sheet.error("there is nothing below the header", sheet.place(header.number))
    refuse_ragged(sheet, header, lines)
    if hidden := [line.number for line in lines if line.number in sheet.hidden_rows]:
        sheet.note(f"{len(hidden)} hidden or filtered row(s) are read too", sheet.place(hidden[0]))
    columns = {at: column_of(sheet, text, lines, at) for at, text in enumerate(headers) if text}
    roles: dict[str, list[Column]] = {}
    for at, column in columns.items():
        if role := found[at]:
            roles.setdefault(role, []).append(column)
    return Listing(sheet, header, list(columns.values()), roles)


def _is_total(line: Line, keys: Sequence[int], ids: Sequence[int]) -> bool:
    return sum(line.at(at) != "" for at in keys) <= 1 and not any(map(line.at, ids)) and has_total_label(line)


def naming_column(columns: Sequence[Column], roster: Roster) -> Column:
    """Of columns such as "Customer no" and "Customer name", the one that tells best which record is meant."""

    def doubt(column: Column) -> tuple[bool, int]:
        labels = set(map(shown, set(column.cells)))
        return not _OWNERS & set(words_of(column.header)), sum(not roster.has(label) for label in labels)

    def is_name(column: Column) -> bool:
        return "name" in words_of(column.header)

    if len(columns) == 1:
        return columns[0]
    best, second, *_ = sorted(columns, key=lambda column: (doubt(column), is_name(column)))
    is_tie = doubt(best) == doubt(second) and is_name(best) == is_name(second)
    if is_tie and roster.ids_of(best) != roster.ids_of(second):
        raise best.sheet.error(f"the columns {listed([best.header, second.header])} disagree; delete one")
    return best
