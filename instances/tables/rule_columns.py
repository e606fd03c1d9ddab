"""Reads the columns that hold rules of the wider problem, but for further loads (`loads.py`).

Such a column is taken by its header, unasked. So one that cannot be read stops the reading only if it was
plainly meant for its field (see `Part.give_up`). Otherwise the plan ignores it, and says why.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.cells import BLANK, truth_of, without_dashes
from lrpmodels.instances.tables.clocks import has_clocks, split_ranges, with_colons
from lrpmodels.instances.tables.fields import COORDINATES, FIELDS, WIDER_FIELDS
from lrpmodels.instances.tables.headers import which_column
from lrpmodels.instances.tables.id_lists import Roster
from lrpmodels.instances.tables.parts import Part
from lrpmodels.instances.tables.rule_headers import is_length_limit, is_one_way, rule_field
from lrpmodels.instances.tables.sheets import Column, shown, texts_of

ENDS = ("earliest", "latest")
_LISTED = {"depot ids": "depots", "vehicle ids": "vehicles"}


def read_rules(parts: Mapping[str, Part]) -> None:
    for part in parts.values():
        columns = _columns(part)
        ends = {name: columns[name] for name in ENDS if name in columns}
        clocks = dict(zip(ends, with_colons(list(ends.values())), strict=True))
        for name, column in columns.items():
            try:
                _read(part, name, column, clocks.get(name, column), parts)
            except InputError as error:
                if name.startswith("max_") and part.kind == "vehicles" and is_length_limit(column.header):
                    raise
                part.give_up(name, column, error, is_sure=_is_of_kind(part, name, column, parts))


def _columns(part: Part) -> dict[str, Column]:
    """Each rule's column: the one that the user has named, or the one with its name, or the only one."""
    claims: dict[str, list[Column]] = defaultdict(list)
    for column in [*part.spare, *_name_as_site(part)]:
        is_named = any(column is own for own in part.chosen.values())
        name = None if is_named else rule_field(column, part.kind)
        if name and name not in part.named and _is_rule(part, name, column):
            claims[name].append(column)
    columns = {
        name: column
        for name, column in part.chosen.items()
        if column and name in WIDER_FIELDS[part.kind] and FIELDS[part.kind][name].unit != "loads"
    }
    for name, rivals in claims.items():
        rivals = [column for column in rivals if column.header == name] or rivals
        if len(rivals) == 1:
            columns[name] = rivals[0]
            continue
        cause = which_column(part.kind, name, [column.header for column in rivals])
        for column in rivals:
            part.give_up(name, column, part.sheet.error(cause))
    if "window" in part.named and "window" in columns:
        return {name: column for name, column in columns.items() if name not in ENDS}
    if all(end in columns for end in ENDS) or any(end in part.named for end in ENDS):
        columns.pop("window", None)
    elif "window" in columns:
        columns = {name: column for name, column in columns.items() if name not in ENDS}
    return columns


def _name_as_site(part: Part) -> list[Column]:
    """A column "Site" gives the depots their names, and may be a rule too."""
    column = part.columns.get("name")
    return [column] if column and part.kind == "depots" and "name" not in part.named else []


def _is_rule(part: Part, name: str, column: Column) -> bool:
    unit, cells = FIELDS[part.kind][name].unit, set(column.cells)
    if cells == {""}:
        return False
    if name == "site":
        return (column.header == name and column is not part.columns.get("name")) or _has_sizes(part, column)
    if unit in _LISTED:  # in one table for all places, "Depot" may tell which rows are depots
        return not (part.is_shared and all(cell == "" or truth_of(cell) is not None for cell in cells))
    if part.kind == "vehicles" and is_length_limit(column.header):
        return part.chosen.get("max_length", column) is not None
    return column.header == name or unit == "yes or no" or not cells <= {"", "-", "n/a", "0", 0}


def _has_sizes(part: Part, column: Column) -> bool:
    """Whether some depots share a site, and those that do lie at one point."""
    axes = [part.values[axis] for axis in COORDINATES if axis in part.values]
    rows = [row for row in zip(map(shown, column.cells), *axes, strict=True) if row[0]]
    sites = {row[0] for row in rows}
    return len(sites) < len(rows) and (column.header == "site" or len(set(rows)) == len(sites))


def _read(part: Part, name: str, column: Column, cells: Column, parts: Mapping[str, Part]) -> None:
    """`cells` is the column in the form that is read."""
    field = FIELDS[part.kind][name]
    if name == "window":
        halves = zip(ENDS, with_colons(split_ranges(without_dashes(column))), strict=True)
        read = {end: part.numbers(half, FIELDS[part.kind][end]) for end, half in halves}
        for end in ENDS:
            part.take(end, column, *read[end])
    elif field.unit in _LISTED:
        part.take(name, column, _roster(parts[_LISTED[field.unit]]).lists_of(column))
    elif field.unit == "yes or no":
        part.take(name, column, _truths(column))
    elif field.unit == "text":
        part.take(name, column, [text or BLANK for text in texts_of(column)])
    else:
        part.take(name, column, *part.numbers(without_dashes(cells), field))


def _roster(part: Part) -> Roster:
    names = part.values.get("name", ())
    if part.kind == "vehicles":  # a type has no name of its own, but its table may give one
        names = next(([*map(shown, it.cells)] for it in part.spare if it.header.lower() == "name"), ())
    return Roster(part.kind[:-1], part.values["id"], names)


def _truths(column: Column) -> list[Any]:
    truths = []
    for index, cell in enumerate(column.cells):
        if (truth := truth_of(cell)) is None and cell != "":
            raise column.error(index, f"the cell must be yes or no, not {quoted(shown(cell))}")
        truths.append(BLANK if truth is None else truth != is_one_way(column.header))
    if BLANK in truths:
        remark = f"{truths.count(BLANK)} blank cell(s) are read as a vehicle that returns"
        column.sheet.note(remark, column.place(truths.index(BLANK)))
    return truths


def _is_of_kind(part: Part, name: str, column: Column, parts: Mapping[str, Part]) -> bool:
    """Whether any cell could be a value of the field. A "Pickup" of yes and no is something else."""
    unit, texts = FIELDS[part.kind][name].unit, set(map(shown, column.cells))
    if unit in _LISTED:
        return column.header == name or _roster(parts[_LISTED[unit]]).is_named_in(texts)
    if unit == "yes or no":
        return any(truth_of(cell) is not None for cell in column.cells)
    return has_clocks(column) or any(letter.isdigit() for text in texts for letter in text)
