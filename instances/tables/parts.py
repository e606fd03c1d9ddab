"""One table of customers, depots or vehicles: from its sheet to a checked list of values for each field."""

import dataclasses
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.fields import Field
from lrpmodels.instances.files import naming
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.limits import MOST_RECORDS, within
from lrpmodels.instances.tables.choices import Choices
from lrpmodels.instances.tables.coordinates import (
    HEMISPHERES,
    hemisphere_columns,
    holds_pairs,
    signed_angles,
    split_pairs,
)
from lrpmodels.instances.tables.fields import COORDINATES, FIELDS, STATUSES, dimension_of, is_limit
from lrpmodels.instances.tables.header_rows import find_header
from lrpmodels.instances.tables.headers import (
    chosen_columns,
    header_score,
    mapped_columns,
    measure_of,
    unknown_remarks,
)
from lrpmodels.instances.tables.numbers import (
    Measure,
    Numbers,
    label_of,
    mark_of,
    numbers_of,
    shown_mark,
)
from lrpmodels.instances.tables.roles import lines_of
from lrpmodels.instances.tables.sheets import (
    Column,
    Labelled,
    Line,
    Sheet,
    column_of,
    folded,
    listed,
    refuse_ragged,
    shown,
    texts_of,
    without_remarks,
)
from lrpmodels.instances.tables.totals import without_totals

BLANK: Any = object()  # a value that is left to its default
# These have defaults, but a blank among their values is more likely a figure that nobody has yet.
_NEVER_BLANK = ("opening_cost", "capacity", "cost_per_distance")
_NO_UNIT = re.compile(
    r"[-–—°]?|[(\[]?((decimal )?deg(rees)?|° ?[NSEWO]?|text|number|wgs ?84)[)\]]?", re.IGNORECASE
)


@dataclass
class Part:
    """A table that has been read: its `kind`, such as "customers", and `size` values for each field.

    `named` are the fields whose column the user has named, and `spare` the columns that fill no field.
    """

    kind: str
    sheet: Sheet
    size: int
    values: dict[str, list[Any]]
    columns: Mapping[str, Column] = dataclasses.field(default_factory=dict)
    measures: dict[str, Measure] = dataclasses.field(default_factory=dict)
    named: frozenset[str] = frozenset()
    spare: Sequence[Column] = ()

    @property
    def unused(self) -> list[str]:
        return [column.header for column in self.spare]


def read_part(sheet: Sheet, kind: str, choices: Choices, is_shared: bool = False) -> Part:
    """A sheet that `is_shared` is given for both the customers and the depots."""
    header, lines = _header_and_lines(sheet, kind, choices)
    headers = [shown(cell) for cell in header.cells]
    filled = {index for line in lines for index, cell in enumerate(line.cells) if cell != ""}
    chosen = chosen_columns(sheet, header, kind, choices.columns)
    mapped = mapped_columns(sheet, header, kind, chosen, set(range(len(headers))) - filled)
    numeric = {name: index for name, index in mapped.items() if FIELDS[kind][name].unit != "text"}
    units = Line(0, [])
    if len(lines) > 1 and _is_units(lines[0], numeric.values()):
        units = lines.pop(0)
        sheet.note("the line is read as the columns' units", sheet.place(units.number))
    lines = without_totals(sheet, lines, numeric, are_places=kind != "vehicles")
    if not lines:
        raise sheet.error(f"there are no {kind} below the header", sheet.place(header.number))
    refuse_ragged(sheet, header, lines)
    if kind != "vehicles":
        lines = lines_of(kind, sheet, header, lines, is_shared)
    columns = {name: column_of(sheet, headers[index], lines, index) for name, index in mapped.items()}
    spare = {
        index: column_of(sheet, shown(header.at(index)) or f"(number {index + 1})", lines, index)
        for index in sorted((filled | {at for at, text in enumerate(headers) if text}) - set(mapped.values()))
    }
    if kind != "vehicles":
        if "name" in columns and "name" not in chosen and holds_pairs(columns["name"]):  # as in "Location"
            spare[mapped.pop("name")] = columns.pop("name")
        columns |= _from_pairs(columns, mapped, spare)
    sides = {axis: spare.pop(index) for axis, index in hemisphere_columns(spare).items() if axis in columns}
    unused = [column.header for column in spare.values()]
    _tell_mapping(sheet, kind, header, len(lines), columns, unused)
    _tell_hidden(sheet, lines, {headers[index] for index in mapped.values() if index in sheet.hidden_columns})
    stated = {
        name: shown(units.at(mapped[name])) if name in mapped else ""
        for name in columns
        if FIELDS[kind][name].unit != "text"
    }
    values, measures = _values(kind, columns, stated, sides, choices.decimal_mark)
    _tell_of_sum(columns, values)
    return Part(kind, sheet, len(lines), values, columns, measures, frozenset(chosen), list(spare.values()))


def _header_and_lines(sheet: Sheet, kind: str, choices: Choices) -> tuple[Line, list[Line]]:
    if not sheet.lines:
        raise sheet.error("the table is empty")
    score = header_score(kind, choices.columns)
    header, below = find_header(sheet.lines, score, kind)
    if not score(header.cells):
        cause = (
            f"no line is a header that names fields of {kind}, such as {', '.join(FIELDS[kind])}; "
            f"the first has {listed(map(shown, header.cells))}. "
            'Add a header, or name its columns with --column "FIELD=HEADER"'
        )
        raise sheet.error(cause, sheet.place(header.number))
    with naming(sheet.file):
        within(MOST_RECORDS, len(sheet.lines) - below, kind)
    return header, without_remarks(sheet, header, sheet.lines[below:])


def _from_pairs(
    columns: Mapping[str, Column], mapped: Mapping[str, int], spare: dict[int, Column]
) -> dict[str, Column]:
    """Both coordinates from one column: the one named for both, or one that is taken out of `spare`."""
    for first, second in (("lat", "lon"), ("x", "y")):
        if first in mapped and mapped[first] == mapped.get(second):
            return split_pairs(columns[first], (first, second))
    given = [axis for axis in COORDINATES if axis in mapped]
    paired = (index for index, column in spare.items() if len(given) < 2 and holds_pairs(column))
    return {} if (index := next(paired, None)) is None else split_pairs(spare.pop(index), ())


def _tell_mapping(
    sheet: Sheet, kind: str, header: Line, size: int, columns: Mapping[str, Column], unused: Sequence[str]
) -> None:
    pairs = (
        name if name == own.header else f"{name} = {quoted(own.header)}" for name, own in columns.items()
    )
    below = (
        "" if header.number == sheet.lines[0].number else f" below the header in {sheet.place(header.number)}"
    )
    rest = f"; not used: {listed(unused, 40)}" if unused else ""
    sheet.note(
        f"{size} {kind if size > 1 else kind[:-1]}{below}, with {', '.join(pairs) or 'no field'}{rest}"
    )


def _tell_of_sum(columns: Mapping[str, Column], values: Mapping[str, list[Any]]) -> None:
    """Warn of a last line that may be a total. It may have a label in any language, or none."""
    for name in values.keys() & {"demand", "opening_cost"}:
        *above, last = values[name]
        if len(above) > 3 and last > max(above) and math.isclose(last, sum(above)):
            remark = "the last value is the sum of those above it; delete the line if it is a total"
            columns[name].sheet.note(remark, columns[name].place(len(above)))


def _tell_hidden(sheet: Sheet, lines: Sequence[Line], headers: set[str]) -> None:
    if hidden := [line.number for line in lines if line.number in sheet.hidden_rows]:
        remark = f"{len(hidden)} hidden or filtered row(s) are read too; delete those that should not count"
        sheet.note(remark, sheet.place(hidden[0]))
    if headers:
        sheet.note(f"these columns are hidden, but are read: {listed(sorted(headers))}")


def _values(
    kind: str,
    columns: Mapping[str, Column],
    units: Mapping[str, str],
    sides: Mapping[str, Column],
    mark: str | None,
) -> tuple[dict[str, list[Any]], dict[str, Measure]]:
    """The checked values in each field's column, and the measure of those that are numbers.

    `units` holds what a line of units says of each numeric field, `sides` any columns of hemispheres, and
    `mark` is the user's decimal mark.
    """
    marks = {name: own for name in units if (own := shown_mark(columns[name].cells))}
    angles = {marks.pop(name) for name in HEMISPHERES if name in marks}
    values, measures = {}, {}
    for name, column in columns.items():
        field = FIELDS[kind][name]
        if field.unit == "text":
            texts = {"id": _ids, "status": _statuses}.get(name, texts_of)(column)
            values[name] = _checked(column, [text or None for text in texts], field)
            continue
        if name in HEMISPHERES:
            numbers = signed_angles(column, name, units[name], sides.get(name))
        else:
            column = _without_stray_format(column, field)
            numbers = numbers_of(column, mark_of(column, mark, set(marks.values()), angles))
        if name == "count":
            _refuse_none(column)
        label = "" if name in HEMISPHERES else label_of(column)
        measures[name] = _measure(column, numbers, f"{units[name]} {label}", field)
        values[name] = _checked(column, numbers.values, field, measures[name].factor)
    return values, measures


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
    if field.is_required or field.name in _NEVER_BLANK:
        hint = "'unlimited' if there is no limit" if is_limit(field) else "0 if there is none"
        raise column.error(index, f"{field.name} is blank; write {hint}")
    if field.unit not in ("text", "coordinate"):  # whether a place needs coordinates depends on the metric
        absent = "no limit" if is_limit(field) else "not given"
        default = absent if field.default is None else shown(field.default)
        column.sheet.note(f"{checked.count(BLANK)} blank cell(s) are read as {default}", column.place(index))
    return checked


def _is_units(line: Line, numeric: Iterable[int]) -> bool:
    """Whether units stand where the numbers would, as in a line of "-", "kg" and "€/year"."""

    def is_unit(text: str) -> bool:
        return bool(_NO_UNIT.fullmatch(text)) or (
            measure_of(text) != Measure() and not re.search(r"(?<!m)[1-9]", text)
        )

    return any(map(line.at, numeric)) and all(isinstance(cell, str) and is_unit(cell) for cell in line.cells)
