"""What the user says about the tables, by flags, by arguments or on a workbook's sheet of settings."""

import codecs
import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from lrpmodels.core.distance import METRICS, ROUNDINGS
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.fields import fields_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import Check, between, checked, count, one_of, positive, text, yes_or_no
from lrpmodels.instances.layouts.json_text import check_format
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.limits import MOST_RECORDS
from lrpmodels.instances.tables.extra import Wanted, object_in, wanted_of
from lrpmodels.instances.tables.fields import FIELDS
from lrpmodels.instances.tables.numbers import MARKS, mark_of, numbers_of
from lrpmodels.instances.tables.sheets import Column, Line, Sheet, column_of, folded, shown, texts_of

# Options that give one value to every row of a table.
FOR_EVERY_ROW = {
    "vehicle_capacity": ("vehicles", "capacity"),
    "vehicle_cost": ("vehicles", "cost"),
    "vehicle_count": ("vehicles", "count"),
    "max_length": ("vehicles", "max_length"),
    "opening_cost": ("depots", "opening_cost"),
    "depot_capacity": ("depots", "capacity"),
}
_OWN = fields_of(Instance)
TEXTS: dict[str, Check] = {
    **{name: own.check for name, own in _OWN.items() if own.unit == "text"},
    "metric": one_of(METRICS),
    "rounding": one_of(ROUNDINGS),
}
NUMBERS: dict[str, Check] = {
    **{name: own.check for name, own in _OWN.items() if own.unit not in ("text", "object")},
    "speed": positive,
    "distance_per_time": positive,
    "scale": positive,
    "decimals": between(0, 9, count),
    **{option: FIELDS[part][name].check for option, (part, name) in FOR_EVERY_ROW.items()},
}
DISTANCE_SETTINGS = ("metric", "scale", "rounding", "decimals")
TIME_SETTINGS = ("speed", "distance_per_time", "travel_time")
WORKBOOK_FORMAT = "lrpmodels-workbook/1"


@dataclass(frozen=True, kw_only=True)
class Choices:
    """How to read the tables. `settings` holds those of `TEXTS` and `NUMBERS` that are given.

    `stored` names those that come from a workbook's sheet of settings.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    extra: Sequence[Wanted] = ()
    decimal_mark: str | None = None
    encoding: str | None = None
    unit_costs: bool | None = None
    no_link: float | None = None
    greenfield: bool = False
    candidates: int | None = None
    osrm: str | None = field(default=None, repr=False)  # it may hold a password
    settings: Mapping[str, Any] = field(default_factory=dict)
    stored: Collection[str] = ()

    def for_every_row(self, part: str) -> dict[str, Any]:
        given = (entry for entry in FOR_EVERY_ROW.items() if entry[0] in self.settings)
        return {name: self.settings[option] for option, (owner, name) in given if owner == part}


def choices_of(options: Mapping[str, Any]) -> Choices:
    """The checked options of `read_tables`. An option that is None is not given."""
    of_reading = {
        "columns": _columns,
        "extra": wanted_of,
        "decimal_mark": _mark,
        "encoding": _encoding,
        "unit_costs": bool,
        "no_link": _no_link,
        "greenfield": yes_or_no,
        "candidates": between(1, MOST_RECORDS, count),
        "osrm": _address,
    }
    checks = {**of_reading, **TEXTS, **NUMBERS}
    reading: dict[str, Any] = {}
    settings: dict[str, Any] = {}
    for name, value in options.items():
        if name not in checks:
            raise InputError(f"there is no option {name!r}; {suggestion(name, checks)}")
        if value is not None:
            (reading if name in of_reading else settings)[name] = checked(name, checks[name], value)
    return Choices(**reading, settings=settings)


def _no_link(given: Any) -> float:
    """Any finite number, even one that no distance may be."""
    if isinstance(given, bool) or not isinstance(given, Real) or not abs(float(given)) < math.inf:
        raise InputError(f"must be a finite number, not {given!r}")
    return float(given)


def _address(given: Any) -> str:
    """The error does not repeat it, as it may hold a password."""
    if not isinstance(given, str) or not given.strip():
        raise InputError("must be the URL of a server, as text")
    return given


def _mark(given: Any) -> str:
    return given if given in (".", ",") else MARKS[one_of(list(MARKS))(given)]


def _encoding(given: Any) -> str:
    try:
        b"a".decode(text(given), "ignore")
    except (LookupError, ValueError):
        raise InputError(
            f"cannot be {given!r}; name a code page such as cp1250, cp1251, gbk or cp932"
        ) from None
    return codecs.lookup(given).name


def _columns(given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise InputError("must map fields to headers")
    known = [name for part, names in FIELDS.items() for own in names for name in (own, f"{part}.{own}")]
    known += ["matrix.from", "matrix.to", "matrix.distance"]
    known += ["time_matrix.from", "time_matrix.to", "time_matrix.time"]
    known += [f"orders.{name}" for name in ("day", "customer", "weight", "demand", "pickup", "other_demand")]
    columns = {}
    for name, header in given.items():
        key = str(name).strip().lower().replace("-", "_").replace(" ", "_")
        key = ".".join(FOR_EVERY_ROW[key]) if key in FOR_EVERY_ROW else key
        if re.match(r"(\w+\.)?extra\b", key):
            raise InputError(f"cannot have {name!r}; name such a column by --extra KEY=HEADER")
        if key not in known:
            raise InputError(f"has no field {name!r}; {suggestion(key, dict.fromkeys(known))}")
        columns[key] = "" if header is None else str(header)
    return columns


def read_settings(sheet: Sheet, mark: str | None) -> dict[str, Any]:
    """A blank value is not given. Any column after the second is for remarks."""
    left = min((_first_filled(line) for line in sheet.lines), default=0)
    lines = {}
    for line in sheet.lines:
        name = folded(shown(line.at(left))).replace(" ", "_").replace("-", "_")
        if line.at(left + 1) == "" or (folded(shown(line.at(left + 1))) == "value" and name not in TEXTS):
            continue
        if name in lines:
            raise sheet.error(f"{quoted(name)} is set twice", sheet.place(line.number))
        lines[name] = line
    settings = {}
    # The format comes first, as a newer one may have settings that we do not know.
    for name, line in sorted(lines.items(), key=lambda entry: entry[0] != "format"):
        try:
            settings[name] = _value(name, column_of(sheet, name, [line], left + 1), mark)
        except InputError as error:
            raise sheet.error(error.cause, sheet.place(line.number)) from None
    settings.pop("format", None)
    return settings


def _first_filled(line: Line) -> int:
    return next(index for index, cell in enumerate(line.cells) if cell != "")


def _value(name: str, column: Column, mark: str | None) -> Any:
    if name == "format":
        return check_format(shown(column.cells[0]), WORKBOOK_FORMAT)
    if name == "extra":
        return object_in(column, 0)
    value: Any
    if name in TEXTS:
        (word,) = texts_of(column)
        check, value = TEXTS[name], word.lower() if name in DISTANCE_SETTINGS else word
    elif name in NUMBERS:
        check, (value,) = NUMBERS[name], numbers_of(column, mark_of(column, mark)).values
    else:
        raise InputError(f"there is no setting {quoted(name)}; {suggestion(name, [*TEXTS, *NUMBERS])}")
    return checked(name, check, value)
