"""From the cells of one column to the checked values of its field."""

import dataclasses
from collections.abc import Sequence, Set
from typing import Any, NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.core.fields import Field
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.clocks import clock_minutes, has_clocks
from lrpmodels.instances.tables.coordinates import signed_angles
from lrpmodels.instances.tables.fields import STATUSES, dimension_of, is_limit
from lrpmodels.instances.tables.headers import measure_of, unknown_remarks
from lrpmodels.instances.tables.numbers import UNITS, Measure, Numbers, is_time, label_of, mark_of, numbers_of
from lrpmodels.instances.tables.sheets import Cell, Column, Labelled, Unreadable, folded, shown, texts_of

BLANK: Any = object()  # a value that is left to its default
# These have defaults, but a blank among their values is more likely a figure that nobody has yet.
_NEVER_BLANK = ("opening_cost", "capacity", "cost_per_distance")
_YES = "1 yes y true x ja j wahr si sí sì oui vrai verdadero waar vero"
_NO = "0 no n false nein falsch non faux falso nee onwaar"
_TRUTHS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


class Marks(NamedTuple):
    """The decimal mark that the user has `chosen`, and those that a table's amounts and angles show."""

    chosen: str | None = None
    amounts: Set[str] = frozenset()
    angles: Set[str] = frozenset()


def read_texts(column: Column, field: Field) -> list[Any]:
    texts = {"id": _ids, "status": _statuses}.get(field.name, texts_of)(column)
    return _checked(column, [text or None for text in texts], field)


def read_angles(column: Column, field: Field, unit: str, sides: Column | None) -> tuple[list[Any], Measure]:
    """`unit` is what a line of units says, and `sides` is any column of hemispheres."""
    numbers = signed_angles(column, field.name, unit, sides)
    measure = _measure(column, numbers, unit, field)
    return _checked(column, numbers.values, field, measure.factor), measure


def read_numbers(column: Column, field: Field, unit: str, marks: Marks) -> tuple[list[Any], Measure]:
    """`unit` is what a line of units says."""
    if (field.unit == "time" or field.name == "service") and has_clocks(column):
        return _clocks(column, field, unit), Measure(UNITS["min"])
    column = _without_stray_format(column, field)
    numbers = numbers_of(column, mark_of(column, *marks))
    if field.name == "count":
        _refuse_none(column)
    measure = _measure(column, numbers, f"{unit} {label_of(column)}", field)
    if field.unit == "time" and measure.unit and not is_time(measure.unit):
        raise column.error(0, f"{field.name} is a time, but the column is in {measure.unit.name}")
    return _checked(column, numbers.values, field, measure.factor), measure


def truth_of(cell: Cell) -> bool | None:
    return cell.truth if isinstance(cell, Unreadable) else _TRUTHS.get(folded(shown(cell)))


def without_dashes(column: Column) -> Column:
    """Where a rule does not apply, people write a dash as often as nothing."""
    cells = ["" if shown(cell).lower() in ("-", "–", "—", "n/a") else cell for cell in column.cells]
    return dataclasses.replace(column, cells=cells)


def _clocks(column: Column, field: Field, unit: str) -> list[Any]:
    minutes = clock_minutes(column)
    stated = measure_of(f"{column.header} ({unit})").unit
    is_duration = field.name not in ("earliest", "latest")
    for index, (cell, value) in enumerate(zip(column.cells, minutes, strict=True)):
        is_short = is_duration and stated in (UNITS["min"], UNITS["sec"]) and shown(cell).count(":") == 1
        if is_short and value and value >= 60:
            cause = f"{quoted(shown(cell))} may be hours and minutes, or minutes and seconds"
            raise column.error(index, f"{cause}; write a number, or h:mm:ss")
    return _checked(column, minutes, field)


def _without_stray_format(column: Column, field: Field) -> Column:
    """A format is easily copied from the next column, as a currency is to a demand."""
    unit = measure_of(label := label_of(column)).unit
    if unit is None or unit.dimension == dimension_of(field):
        return column
    column.sheet.note(
        f"the format of {quoted(column.header)} shows {quoted(label)}, which is no unit of {field.name}, "
        "so the numbers are taken as they are"
    )
    cells = [float(cell) if isinstance(cell, Labelled) else cell for cell in column.cells]
    return dataclasses.replace(column, cells=cells)


def _ids(column: Column) -> list[str]:
    ids = texts_of(column)
    first: dict[str, int] = {}
    for index, id in enumerate(ids):
        if not id:
            raise column.error(index, "the id is blank")
        if first.setdefault(id, index) != index:
            other = column.place(first[id]).partition(",")[0]
            raise column.error(index, f"the id {quoted(id)} is also in {other}")
    return ids


def _statuses(column: Column) -> list[str]:
    texts = texts_of(column)
    for index, text in enumerate(texts):
        if folded(text) not in STATUSES:
            cause = f"the status must be candidate, open or closed, not {quoted(text)}"
            raise column.error(index, f"{cause}; --column status= leaves the column unread")
    return [STATUSES[folded(text)] for text in texts]


def _refuse_none(column: Column) -> None:
    for index, cell in enumerate(column.cells):
        if isinstance(cell, str) and cell.lower() == "none":
            raise column.error(index, f"{quoted(cell)} may be no vehicle or no limit; write 0 or 'unlimited'")


def _measure(column: Column, numbers: Numbers, unit_line: str, field: Field) -> Measure:
    """The unit and factor that the header, the line of units and the cells give. They must agree."""
    header = "" if column.header == field.name else column.header
    measure, dimension = measure_of(f"{header} ({unit_line})"), dimension_of(field)
    if numbers.unit and (numbers.unit.dimension != dimension or measure.unit not in (None, numbers.unit)):
        expected = measure.unit.name if measure.unit else f"units of {dimension or 'count'}"
        raise column.error(0, f"the column's cells are in {numbers.unit.name}, but should be in {expected}")
    if measure.factor != 1:
        column.sheet.note(f"the numbers in {quoted(column.header)} are multiplied by {measure.factor:,.10g}")
    if remarks := unknown_remarks(column.header):
        remark = f"{quoted(' '.join(remarks))} in {quoted(column.header)} is not understood"
        column.sheet.note(f"{remark}, so the numbers are taken as they are")
    return measure._replace(unit=measure.unit or numbers.unit)


def _checked(column: Column, given: Sequence[Any], field: Field, factor: float = 1) -> list[Any]:
    """`given` has None for a blank cell."""
    checked = []
    for index, value in enumerate(given):
        try:
            if value is not None and factor != 1:
                value = float(f"{value * factor:.15g}")
            checked.append(BLANK if value is None else field.check(value))
        except InputError as error:
            hint = "; are lat and lon swapped?" if field.name == "lat" and abs(value) <= 180 else ""
            raise column.error(index, f"{field.name} {error.cause}{hint}") from None
    if BLANK not in checked:
        return checked
    index = checked.index(BLANK)
    is_own_rate = column.header == field.name == "cost_per_distance"  # a blank leaves it to the instance
    if field.is_required or (field.name in _NEVER_BLANK and not is_own_rate):
        hint = "'unlimited' if there is no limit" if is_limit(field) else "0 if there is none"
        raise column.error(index, f"{field.name} is blank; write {hint}")
    # Whether a place needs coordinates depends on the metric.
    if field.unit not in ("text", "coordinate") and not is_own_rate:
        absent = "no limit" if is_limit(field) else "not given"
        default = absent if field.default is None else shown(field.default)
        column.sheet.note(f"{checked.count(BLANK)} blank cell(s) are read as {default}", column.place(index))
    return checked
