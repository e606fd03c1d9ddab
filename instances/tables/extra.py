"""The data that only a user's rules read, in cells: a column for each key, or a whole object as JSON."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.core.extra import FrozenDict, frozen, json_object
from lrpmodels.core.values import checked, identifier
from lrpmodels.instances.layouts.json_text import parsed
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.cells import BLANK, Marks, without_dashes
from lrpmodels.instances.tables.clocks import minutes_of
from lrpmodels.instances.tables.fields import FIELDS
from lrpmodels.instances.tables.numbers import NO_LIMIT, mark_of, numbers_of, reading_of
from lrpmodels.instances.tables.saving import LONGEST_TEXT, storable
from lrpmodels.instances.tables.sheets import (
    Cell,
    Column,
    Line,
    Listed,
    Sheet,
    Unreadable,
    folded,
    shown,
    texts_of,
    with_dates_as_text,
)

WHOLE = ""  # in place of a key: the column whose cells hold whole objects
_HEADER = re.compile(r"extra ?[:.]\s*(.+)", re.DOTALL | re.IGNORECASE)
_CODE = re.compile(r"0\d+|\d{16,}")  # as a number, it would lose its zeros or its last digits
_TRUTHS = {"true": True, "false": False}


class Wanted(NamedTuple):
    """A column that the user has named. With no `part`, it is read in every table that has it."""

    part: str | None
    key: str
    header: str


def wanted_of(given: Any) -> tuple[Wanted, ...]:
    """From headers, each of which may be `KEY=HEADER`, or from a dict of headers by key."""
    pairs: Iterable[Sequence[Any]]
    if isinstance(given, Mapping):
        pairs = given.items()
    else:
        entries = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        pairs = (
            (it.split("=", 1) if "=" in it else (it, None)) if isinstance(it, str) else (it, it)
            for it in entries
        )
    wanted = []
    for name, header in pairs:
        if not isinstance(name, str) or not isinstance(header, str | None):
            raise InputError(
                f"names columns by their headers, so it cannot have {header!r}; "
                "an instance gets data of its own by dataclasses.replace(instance, extra={...})"
            )
        part, _, rest = name.strip().partition(".")
        key = identifier(rest if part in FIELDS and rest else name).strip()
        wanted.append(Wanted(part if part in FIELDS and rest else None, key, (header or key).strip()))
    return tuple(wanted)


def extra_columns(
    sheet: Sheet, header: Line, lines: Sequence[Line], part: str, wanted: Sequence[Wanted]
) -> dict[str, int]:
    """The column of each key: those that the user has named, and those headed "extra: KEY" or "extra"."""
    headers = [shown(cell) for cell in header.cells]
    claims = [(found[1], at) for at, text in enumerate(headers) if (found := _HEADER.fullmatch(text))]
    for own in (own for own in wanted if own.part in (None, part)):
        exact = [at for at, text in enumerate(headers) if text == own.header]
        alike = [at for at, text in enumerate(headers) if folded(text) == folded(own.header)]
        claims += [(own.key, at) for at in exact or alike]
    # Without an object in it, a column "Extra" is only somebody's remarks.
    claims += [
        (WHOLE, at)
        for at, text in enumerate(headers)
        if folded(text) == "extra" and any(_is_object(line.at(at)) for line in lines)
    ]
    columns: dict[str, int] = {}
    for key, at in claims:
        if columns.setdefault(key, at) != at:
            both = f"{quoted(headers[columns[key]])} and {quoted(headers[at])}"
            cause = f"the columns {both} would fill the same place in extra; rename one"
            raise sheet.error(cause, sheet.place(header.number))
    return columns


def read_extra(columns: Mapping[str, Column], marks: Marks) -> list[dict[str, Any]]:
    """Each row's `extra`. A blank cell leaves its key out, and a key's own column comes before an object."""
    values = {key: _values(column, marks) for key, column in columns.items() if key != WHOLE}
    size = len(next(iter(columns.values())).cells)
    return [
        (object_in(columns[WHOLE], row) if WHOLE in columns else {})
        | {key: own[row] for key, own in values.items() if own[row] is not BLANK}
        for row in range(size)
    ]


def object_in(column: Column, row: int) -> FrozenDict:
    cell = column.cells[row]
    if cell != "" and not _is_object(cell):
        raise column.error(row, 'extra must be a JSON object, such as {"kind": "frozen"}')
    try:
        return checked("extra", json_object, _nested(cell) if cell != "" else {})
    except InputError as error:
        raise column.error(row, error.cause) from None


def cell_of(extra: Mapping[str, Any], subject: str) -> str | None:
    """The object as JSON. What a cell would change is escaped."""
    text = json.dumps(extra, ensure_ascii=False)
    if storable(text) != text:
        text = json.dumps(extra).replace("_", r"\u005f")
    if len(text) > LONGEST_TEXT:
        raise InputError(
            f"the extra of {subject} takes {len(text):,} characters, but a cell holds {LONGEST_TEXT:,}; "
            "our JSON can hold it"
        )
    return text if extra else None


def _is_object(cell: Cell) -> bool:
    return isinstance(cell.nested, dict) if isinstance(cell, Unreadable) else shown(cell).startswith("{")


def _nested(cell: Cell) -> Any:
    if isinstance(cell, Unreadable | Listed):
        return cell.nested
    with parsed(shown(cell)) as value:
        return value


def _values(column: Column, marks: Marks) -> list[Any]:
    """A column holds numbers only if all its cells can be, so that its values are of one kind."""
    numeric = without_dashes(column)
    filled = [cell for cell in numeric.cells if cell != ""]
    amounts = [cell for cell in filled if shown(cell).lower() not in NO_LIMIT]
    if amounts and all(map(_is_number, amounts)):
        return list(map(_number, numbers_of(numeric, mark_of(numeric, *marks)).values))
    if amounts and all(minutes_of(cell) is not None for cell in filled):
        return [_number(minutes_of(cell)) for cell in numeric.cells]
    if filled and all(shown(cell).lower() in _TRUTHS for cell in filled):
        return [_TRUTHS.get(shown(cell).lower(), BLANK) for cell in numeric.cells]
    column = with_dates_as_text(column)
    if any(map(_is_number, amounts)) and all(isinstance(cell, str) for cell in filled):
        row = next(at for at, cell in enumerate(column.cells) if cell in amounts and not _is_number(cell))
        remark = f"{quoted(shown(column.cells[row]))} is no number, so extra keeps the column as text"
        column.sheet.note(remark, column.place(row))
    return [_value(column, row) for row in range(len(column.cells))]


def _is_number(cell: Cell) -> bool:
    if isinstance(cell, Unreadable | Listed) or (_CODE.fullmatch(shown(cell)) and type(cell) is not float):
        return False
    return not isinstance(cell, str) or reading_of(cell) is not None


def _number(value: float | None) -> Any:
    """Whole numbers can index a list, and JSON's "no limit" is null."""
    if value is None:
        return BLANK
    return None if abs(value) == math.inf else int(value) if value == int(value) else float(value)


def _value(column: Column, row: int) -> Any:
    cell = column.cells[row]
    if isinstance(cell, Unreadable | Listed) and cell.nested is not None:
        return cell.nested
    if isinstance(cell, Unreadable):
        if cell.truth is None and cell.minutes is None:
            raise column.error(row, f"extra cannot hold the cell, which is {cell.what}")
        return _number(cell.minutes) if cell.truth is None else cell.truth
    if type(cell) is int or isinstance(cell, float):
        return _number(cell)
    (text,) = texts_of(Column(column.sheet, column.header, [cell], lambda _: column.place(row)))
    try:
        return frozen(_nested(cell)) if text.startswith(("{", "[")) else text or BLANK
    except InputError:  # such as "[unknown]"
        return text
