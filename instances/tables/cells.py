"""From a field's column to its values, with an error that names the line and the column of a bad one."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from lrpmodels.core import values
from lrpmodels.core.errors import InputError
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.fields import COORDINATES, FIELDS, STATUSES, Field
from lrpmodels.instances.tables.headers import measure_of, unknown_remarks
from lrpmodels.instances.tables.numbers import Numbers, angles_of, mark_of, numbers_of, shown_mark
from lrpmodels.instances.tables.sheets import Column, Unreadable, folded, shown
from lrpmodels.instances.tables.units import Measure

BLANK: Any = object()  # a value that is left to its default
_HEMISPHERES = {"lat": "NS", "lon": "EW"}


class Values(NamedTuple):
    values: list[Any]
    measure: Measure = Measure()


def values_of(
    kind: str, columns: Mapping[str, Column], units: Mapping[str, str], mark: str | None
) -> dict[str, Values]:
    """The checked values in each field's column, for a table of this `kind`, such as "customers".

    `units` holds what a line of units says of each field, and `mark` is the user's decimal mark.
    """
    numeric = {name: column for name, column in columns.items() if FIELDS[kind][name].check}
    marks = {name: own for name, column in numeric.items() if (own := shown_mark(column.cells))}
    angles = {marks.pop(name) for name in _HEMISPHERES if name in marks}
    read = {}
    for name, column in columns.items():
        if name not in numeric:
            read[name] = Values({"id": ids_of, "status": _statuses}.get(name, _names)(column))
            continue
        if name in _HEMISPHERES:
            numbers = angles_of(column, _HEMISPHERES[name])
        else:
            numbers = numbers_of(column, mark_of(column, mark, set(marks.values()), angles))
        if name == "count":
            _refuse_none(column)
        measure = _measure(column, numbers, units[name], FIELDS[kind][name])
        read[name] = Values(_checked(column, numbers, measure.factor, name, FIELDS[kind][name]), measure)
    return read


def texts_of(column: Column) -> list[str]:
    for index, cell in enumerate(column.cells):
        if isinstance(cell, Unreadable):
            raise column.error(index, f"text is needed, but the cell is {cell.what}")
        if isinstance(cell, float) and abs(cell) >= values.LARGEST:
            raise column.error(
                index, f"{cell:g} has lost digits by being stored as a number; store it as text"
            )
        if isinstance(cell, str) and not cell.isascii():
            try:
                values.text(cell)
            except InputError as error:
                raise column.error(index, f"the text {error.cause}") from None
    return [shown(cell) for cell in column.cells]


def ids_of(column: Column) -> list[str]:
    ids = texts_of(column)
    first: dict[str, int] = {}
    for index, id in enumerate(ids):
        if not id:
            raise column.error(index, "the id is blank")
        if first.setdefault(id, index) != index:
            other = column.place(first[id]).partition(",")[0]
            raise column.error(index, f"the id {quoted(id)} is also in {other}")
    return ids


def _names(column: Column) -> list[str | None]:
    return [text or None for text in texts_of(column)]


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
    measure = measure_of(f"{column.header} ({unit_line})")
    if numbers.unit and (
        numbers.unit.dimension != field.dimension or measure.unit not in (None, numbers.unit)
    ):
        expected = measure.unit.name if measure.unit else f"units of {field.dimension or 'count'}"
        raise column.error(0, f"the column's cells are in {numbers.unit.name}, but should be in {expected}")
    if measure.factor != 1:
        column.sheet.note(f"the numbers in {quoted(column.header)} are multiplied by {measure.factor:,.10g}")
    if remarks := unknown_remarks(column.header):
        remark = f"{quoted(' '.join(remarks))} in {quoted(column.header)} is not understood"
        column.sheet.note(f"{remark}, so the numbers are taken as they are")
    return measure._replace(unit=measure.unit or numbers.unit)


def _checked(column: Column, numbers: Numbers, factor: float, name: str, field: Field) -> list[Any]:
    assert field.check
    checked = []
    for index, number in enumerate(numbers.values):
        try:
            if number is not None and factor != 1:
                number = float(f"{number * factor:.15g}")
            checked.append(BLANK if number is None else field.check(number))
        except InputError as error:
            hint = "; are lat and lon swapped?" if name == "lat" and abs(number or 0) <= 180 else ""
            raise column.error(index, f"{name} {error.cause}{hint}") from None
    # Whether a place needs coordinates depends on the metric.
    if BLANK in checked and name not in COORDINATES:
        index, default = checked.index(BLANK), "no limit" if _is_limit(field) else "0"
        if field.vital:
            hint = "'unlimited' if there is no limit" if _is_limit(field) else "0 if there is none"
            raise column.error(index, f"{name} is blank; write {hint}")
        column.sheet.note(f"{checked.count(BLANK)} blank cell(s) are read as {default}", column.place(index))
    return checked


def _is_limit(field: Field) -> bool:
    return field.dimension != "money" and field.check is not values.amount
