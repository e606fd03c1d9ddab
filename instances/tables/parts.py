"""One table of customers, depots or vehicles: from its sheet to a checked list of values for each field."""

import dataclasses
import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.fields import Field, fields_of
from lrpmodels.core.records import PARTS
from lrpmodels.instances.files import naming
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.limits import MOST_RECORDS, within
from lrpmodels.instances.tables.cells import BLANK, Marks, read_angles, read_numbers, read_texts
from lrpmodels.instances.tables.choices import Choices
from lrpmodels.instances.tables.coordinates import (
    HEMISPHERES,
    hemisphere_columns,
    holds_pairs,
    split_pairs,
)
from lrpmodels.instances.tables.extra import WHOLE, extra_columns, read_extra
from lrpmodels.instances.tables.fields import COORDINATES, FIELDS, LOAD_FIELDS, WIDER_FIELDS
from lrpmodels.instances.tables.header_rows import find_header
from lrpmodels.instances.tables.headers import (
    chosen_columns,
    column_flag,
    header_score,
    mapped_columns,
    matches_of,
    measure_of,
    which_column,
)
from lrpmodels.instances.tables.numbers import (
    Measure,
    shown_mark,
)
from lrpmodels.instances.tables.roles import lines_of
from lrpmodels.instances.tables.sheets import (
    Column,
    Line,
    Sheet,
    column_of,
    folded,
    listed,
    refuse_ragged,
    shown,
    without_remarks,
)
from lrpmodels.instances.tables.totals import without_totals

_NO_UNIT = re.compile(
    r"[-–—°]?|[(\[]?((decimal )?deg(rees)?|° ?[NSEWO]?|text|number|wgs ?84|h?h:mm)[)\]]?", re.IGNORECASE
)


@dataclass
class Part:
    """A table that has been read: its `kind`, such as "customers", and `size` values for each field.

    - `chosen`: the columns that the user has named. None is a field that is to stay unread.
    - `extra`: the column of each key of the records' `extra`.
    - `others`: the columns that are left for the rules of the wider problem.
    - `rivals`: those of them that are equally likely to be the demand or the capacity.
    - `stated`: what a line of units says under each header.
    - `causes`: for the header of a rule that could not be read, its field and the reason.
    - `is_shared`: the table is given for both the customers and the depots.
    - `is_strict`: the user has given travel times, and so expects rules to be read.
    """

    kind: str
    sheet: Sheet
    size: int
    values: dict[str, list[Any]]
    columns: dict[str, Column] = dataclasses.field(default_factory=dict)
    measures: dict[str, Measure] = dataclasses.field(default_factory=dict)
    _: dataclasses.KW_ONLY
    header: Line | None = None
    chosen: Mapping[str, Column | None] = dataclasses.field(default_factory=dict)
    extra: Mapping[str, Column] = dataclasses.field(default_factory=dict)
    others: list[Column] = dataclasses.field(default_factory=list)
    rivals: Sequence[Column] = ()
    stated: Mapping[str, str] = dataclasses.field(default_factory=dict)
    marks: Marks = dataclasses.field(default_factory=Marks)
    causes: dict[str, tuple[str, str]] = dataclasses.field(default_factory=dict)
    is_shared: bool = False
    is_strict: bool = False

    @property
    def named(self) -> Collection[str]:
        return self.chosen.keys()

    @property
    def spare(self) -> list[Column]:
        """The columns that fill no field."""
        used = set(map(id, self.columns.values()))
        return [column for column in self.others if id(column) not in used]

    @property
    def unused(self) -> list[str]:
        return [column.header for column in self.spare]

    @property
    def doubt(self) -> InputError:
        """That the `rivals` cannot be told apart."""
        return self.which(LOAD_FIELDS[self.kind][0], self.rivals)

    def which(self, name: str, columns: Sequence[Column]) -> InputError:
        headers = [column.header for column in columns]
        cause = which_column(self.kind, name, headers, self.flag(name, headers[0]))
        return self.sheet.error(cause, self.header and self.sheet.place(self.header.number))

    def flag(self, name: str, header: str) -> str:
        """How the user names a field's column."""
        return column_flag(self.kind, name, header)

    def numbers(self, column: Column, field: Field) -> tuple[list[Any], Measure]:
        return read_numbers(column, field, self.stated.get(column.header, ""), self.marks)

    def take(self, name: str, column: Column, values: list[Any], measure: Measure | None = None) -> None:
        self.columns[name], self.values[name] = column, values
        if measure is not None:
            self.measures[name] = measure

    def give_up(self, name: str, column: Column, error: InputError, is_sure: bool = True) -> None:
        """Leave a rule's column unread, or raise the error if the column was plainly meant for the field.

        It was, if the user has named it. If its cells make that `is_sure`, the field's name as its header
        is enough, and so is a part that `is_strict`.
        """
        if any(column is own for own in self.chosen.values()):
            raise error
        if is_sure and (self.is_strict or column.header == name):
            cause = f"{error.cause}; {self.flag(name, '')} leaves the column unread"
            raise InputError(cause, file=error.file, place=error.place)
        for field in [field for field, own in self.columns.items() if own is column and field != "name"]:
            del self.columns[field], self.values[field]
            self.measures.pop(field, None)
        self.causes[column.header] = name, str(error)


def read_part(sheet: Sheet, kind: str, choices: Choices, is_shared: bool = False) -> Part:
    """A sheet that `is_shared` is given for both the customers and the depots."""
    header, lines = _header_and_lines(sheet, kind, choices)
    headers = [shown(cell) for cell in header.cells]
    filled = {index for line in lines for index, cell in enumerate(line.cells) if cell != ""}
    chosen = chosen_columns(sheet, header, kind, choices.columns)
    extra = extra_columns(sheet, header, lines, kind, choices.extra)
    withheld = {
        at for at in extra.values() if at not in chosen.values() and _is_only_extra(headers[at], kind)
    }
    mapped, rivals = mapped_columns(sheet, header, kind, chosen, set(range(len(headers))) - filled | withheld)
    mapped = {name: index for name, index in mapped.items() if name not in WIDER_FIELDS[kind]}
    numeric = {name: index for name, index in mapped.items() if FIELDS[kind][name].unit != "text"}
    numeric |= {headers[index]: index for index in rivals}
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
        if index not in withheld
    }
    every = spare | {index: columns[name] for name, index in mapped.items()}
    if kind != "vehicles":
        if "name" in columns and "name" not in chosen and holds_pairs(columns["name"]):  # as in "Location"
            spare[mapped.pop("name")] = columns.pop("name")
        columns |= _from_pairs(columns, mapped, spare)
    sides = {axis: spare.pop(index) for axis, index in hemisphere_columns(spare).items() if axis in columns}
    part = Part(
        kind,
        sheet,
        len(lines),
        {},
        columns,
        header=header,
        chosen={name: None if index is None else every[index] for name, index in chosen.items()},
        extra={key: column_of(sheet, headers[index], lines, index) for key, index in extra.items()},
        others=list(spare.values()),
        rivals=[every[index] for index in rivals],
        stated={text: shown(units.at(index)) for index, text in enumerate(headers)},
        is_shared=is_shared and kind != "vehicles",
    )
    _tell_of_hidden_rows(sheet, lines)
    _read_values(part, sides, choices.decimal_mark)
    if extra:
        part.values["extra"] = read_extra(part.extra, part.marks)
    return part


def _is_only_extra(header: str, kind: str) -> bool:
    """A "Range" that is named for the user's rules is no limit too. A label or a coordinate may be both."""
    is_label = any(match.field in ("id", "name", *COORDINATES) for match in matches_of(header, kind))
    return not is_label and folded(header).replace(" ", "_") not in FIELDS[kind]


def _header_and_lines(sheet: Sheet, kind: str, choices: Choices) -> tuple[Line, list[Line]]:
    if not sheet.lines:
        raise sheet.error("the table is empty")
    score = header_score(kind, choices.columns)
    header, below = find_header(sheet.lines, score, kind)
    if not score(header.cells):
        usual = (name for name in FIELDS[kind] if name not in WIDER_FIELDS[kind])
        cause = (
            f"no line is a header that names fields of {kind}, such as {', '.join(usual)}; "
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


def records_in(part: Part, without: Collection[str] = ()) -> list[Any]:
    kind = PARTS[part.kind]
    names = [name for name in fields_of(kind) if name in part.values and name not in without]
    rows = zip(*(part.values[name] for name in names), strict=True)
    return [
        kind(**{name: value for name, value in zip(names, row, strict=True) if value is not BLANK})
        for row in rows
    ]


def tell_mapping(part: Part) -> None:
    """Say which column fills which field."""
    sheet, header, kind = part.sheet, part.header, part.kind
    if header is None:
        return
    read = part.columns | {
        "extra" if key == WHOLE else f"extra[{key!r}]": it for key, it in part.extra.items()
    }
    pairs = (name if name == own.header else f"{name} = {quoted(own.header)}" for name, own in read.items())
    below = (
        "" if header.number == sheet.lines[0].number else f" below the header in {sheet.place(header.number)}"
    )
    rest = (
        f"; not used: {listed(part.unused, 40)} (--extra keeps one for your own rules)" if part.unused else ""
    )
    records = f"{part.size} {kind if part.size > 1 else kind[:-1]}"
    sheet.note(f"{records}{below}, with {', '.join(pairs) or 'no field'}{rest}")
    hidden = {shown(header.at(index)) for index in sheet.hidden_columns}
    if unseen := hidden & {column.header for column in read.values()}:
        sheet.note(f"these columns are hidden, but are read: {listed(sorted(unseen))}")
    _tell_of_sum(part.columns, part.values)


def _tell_of_sum(columns: Mapping[str, Column], values: Mapping[str, list[Any]]) -> None:
    """Warn of a last line that may be a total. It may have a label in any language, or none."""
    for name in columns.keys() & {"demand", "opening_cost"}:
        *above, last = values[name]
        if len(above) > 3 and last > max(above) and math.isclose(last, sum(above)):
            remark = "the last value is the sum of those above it; delete the line if it is a total"
            columns[name].sheet.note(remark, columns[name].place(len(above)))


def _tell_of_hidden_rows(sheet: Sheet, lines: Sequence[Line]) -> None:
    if hidden := [line.number for line in lines if line.number in sheet.hidden_rows]:
        remark = f"{len(hidden)} hidden or filtered row(s) are read too; delete those that should not count"
        sheet.note(remark, sheet.place(hidden[0]))


def _read_values(part: Part, sides: Mapping[str, Column], mark: str | None) -> None:
    """`sides` holds any columns of hemispheres, and `mark` is the user's decimal mark."""
    fields = FIELDS[part.kind]
    numeric = {name: column for name, column in part.columns.items() if fields[name].unit != "text"}
    marks = {name: own for name, column in numeric.items() if (own := shown_mark(column.cells))}
    angles = {marks.pop(name) for name in HEMISPHERES if name in marks}
    part.marks = Marks(mark, set(marks.values()), angles)
    for name, column in part.columns.items():
        if name not in numeric:
            part.values[name] = read_texts(column, fields[name])
        elif name in HEMISPHERES:
            unit = part.stated.get(column.header, "")
            part.take(name, column, *read_angles(column, fields[name], unit, sides.get(name)))
        else:
            part.take(name, column, *part.numbers(column, fields[name]))


def _is_units(line: Line, numeric: Iterable[int]) -> bool:
    """Whether units stand where the numbers would, as in a line of "-", "kg" and "€/year"."""

    def is_unit(text: str) -> bool:
        return bool(_NO_UNIT.fullmatch(text)) or (
            measure_of(text) != Measure() and not re.search(r"(?<!m)[1-9]", text)
        )

    return any(map(line.at, numeric)) and all(isinstance(cell, str) and is_unit(cell) for cell in line.cells)
