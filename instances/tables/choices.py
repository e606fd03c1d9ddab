"""What the user says about the tables, by flags, by arguments or on a workbook's sheet of settings."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lrpmodels.core.distance import METRICS, ROUNDINGS
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.values import Check, amount, between, checked, count, limit, one_of, positive, text
from lrpmodels.instances.tables.fields import FIELDS
from lrpmodels.instances.tables.numbers import MARKS

# Options that give one value to every row of a table.
FOR_EVERY_ROW = {
    "vehicle_capacity": ("vehicles", "capacity"),
    "vehicle_cost": ("vehicles", "cost"),
    "vehicle_count": ("vehicles", "count"),
    "max_length": ("vehicles", "max_length"),
    "opening_cost": ("depots", "opening_cost"),
    "depot_capacity": ("depots", "capacity"),
}
TEXTS: dict[str, Check] = {"name": text, "metric": one_of(METRICS), "rounding": one_of(ROUNDINGS)}
NUMBERS: dict[str, Any] = {
    "max_depots": limit(count),
    "cost_per_distance": amount,
    "scale": positive,
    "decimals": between(0, 9, count),
    **{option: FIELDS[part][name].check for option, (part, name) in FOR_EVERY_ROW.items()},
}


@dataclass(frozen=True, kw_only=True)
class Choices:
    """How to read the tables. `settings` holds those of `TEXTS` and `NUMBERS` that are given."""

    columns: Mapping[str, str] = field(default_factory=dict)
    decimal_mark: str | None = None
    encoding: str | None = None
    unit_costs: bool | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)

    def for_every_row(self, part: str) -> dict[str, Any]:
        given = (entry for entry in FOR_EVERY_ROW.items() if entry[0] in self.settings)
        return {name: self.settings[option] for option, (owner, name) in given if owner == part}


def choices_of(options: Mapping[str, Any]) -> Choices:
    """The checked options of `read_tables`. An option that is None is not given."""
    of_reading = {"columns": _columns, "decimal_mark": _mark, "encoding": _encoding, "unit_costs": bool}
    checks = {**of_reading, **TEXTS, **NUMBERS}
    reading: dict[str, Any] = {}
    settings: dict[str, Any] = {}
    for name, value in options.items():
        if name not in checks:
            raise InputError(f"there is no option {name!r}; {suggestion(name, checks)}")
        if value is not None:
            (reading if name in of_reading else settings)[name] = checked(name, checks[name], value)
    return Choices(**reading, settings=settings)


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
    columns = {}
    for name, header in given.items():
        key = str(name).strip().lower().replace("-", "_").replace(" ", "_")
        key = ".".join(FOR_EVERY_ROW[key]) if key in FOR_EVERY_ROW else key
        if key not in known:
            raise InputError(f"has no field {name!r}; {suggestion(key, dict.fromkeys(known))}")
        columns[key] = "" if header is None else str(header)
    return columns
