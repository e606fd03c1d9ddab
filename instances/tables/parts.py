"""One table of customers, depots or vehicles: from its sheet to a checked list of values for each field."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from lrpmodels.instances.files import naming
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.limits import MOST_RECORDS, within
from lrpmodels.instances.tables import mapping, strays
from lrpmodels.instances.tables.cells import Values, values_of
from lrpmodels.instances.tables.choices import Choices
from lrpmodels.instances.tables.delimited import refuse_ragged
from lrpmodels.instances.tables.fields import FIELDS
from lrpmodels.instances.tables.sheets import Column, Line, Sheet, best_header, column_of, listed, shown
from lrpmodels.instances.tables.units import Measure


@dataclass
class Part:
    """A table that has been read: its `kind`, such as "customers", and `size` values for each field.

    `named` are the fields whose column the user has named, and `unused` the headers that fill no field.
    """

    kind: str
    sheet: Sheet
    size: int
    values: dict[str, list[Any]]
    columns: Mapping[str, Column] = field(default_factory=dict)
    measures: dict[str, Measure] = field(default_factory=dict)
    named: frozenset[str] = frozenset()
    unused: Sequence[str] = ()


def read_part(sheet: Sheet, kind: str, choices: Choices) -> Part:
    header, lines = _header_and_lines(sheet, kind, choices)
    headers = [shown(cell) for cell in header.cells]
    filled = {index for line in lines for index, cell in enumerate(line.cells) if cell != ""}
    chosen = mapping.chosen_columns(sheet, header, kind, choices.columns)
    mapped = mapping.mapped_columns(sheet, header, kind, chosen, set(range(len(headers))) - filled)
    numeric = {name: index for name, index in mapped.items() if FIELDS[kind][name].check}
    units = Line(0, [])
    if len(lines) > 1 and strays.is_units(lines[0], numeric.values()):
        units = lines.pop(0)
        sheet.note("the line is read as the columns' units", sheet.place(units.number))
    lines = strays.without_totals(sheet, lines, numeric, are_places=kind != "vehicles")
    if not lines:
        raise sheet.error(f"there are no {kind} below the header", sheet.place(header.number))
    refuse_ragged(sheet, header, lines)
    columns = {name: column_of(sheet, headers[index], lines, index) for name, index in mapped.items()}
    unused = [
        (headers[index] if index < len(headers) else "") or f"(number {index + 1})"
        for index in sorted((filled | {at for at, text in enumerate(headers) if text}) - set(mapped.values()))
    ]
    _tell_mapping(sheet, kind, header, len(lines), columns, unused)
    _tell_hidden(sheet, lines, {headers[index] for index in mapped.values() if index in sheet.hidden_columns})
    read: dict[str, Values] = values_of(
        kind, columns, {name: shown(units.at(index)) for name, index in mapped.items()}, choices.decimal_mark
    )
    values = {name: entry.values for name, entry in read.items()}
    measures = {name: entry.measure for name, entry in read.items()}
    _tell_of_sum(columns, values)
    return Part(kind, sheet, len(lines), values, columns, measures, frozenset(chosen), unused)


def _header_and_lines(sheet: Sheet, kind: str, choices: Choices) -> tuple[Line, list[Line]]:
    if not sheet.lines:
        raise sheet.error("the table is empty")
    position, score = best_header(sheet.lines, mapping.header_score(kind, choices.columns))
    header = sheet.lines[position]
    if not score:
        cause = (
            f"no line is a header that names fields of {kind}, such as {', '.join(FIELDS[kind])}; "
            f"the first has {listed(map(shown, header.cells))}. "
            'Add a header, or name its columns with --column "FIELD=HEADER"'
        )
        raise sheet.error(cause, sheet.place(header.number))
    with naming(sheet.file):
        within(MOST_RECORDS, len(sheet.lines) - position - 1, kind)
    return header, strays.without_remarks(sheet, header, sheet.lines[position + 1 :])


def _tell_mapping(
    sheet: Sheet, kind: str, header: Line, size: int, columns: Mapping[str, Column], unused: Sequence[str]
) -> None:
    pairs = (
        name if name == own.header else f"{name} = {quoted(own.header)}" for name, own in columns.items()
    )
    below = "" if header is sheet.lines[0] else f" below the header in {sheet.place(header.number)}"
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
