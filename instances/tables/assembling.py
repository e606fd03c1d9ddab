"""An instance from its tables, with whatever the options add to them."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.instances.files import naming
from lrpmodels.instances.layouts import two_files
from lrpmodels.instances.limits import MOST_MATRIX_PLACES, within
from lrpmodels.instances.tables import agreement
from lrpmodels.instances.tables.cells import BLANK
from lrpmodels.instances.tables.choices import Choices
from lrpmodels.instances.tables.coordinates import metric_of, refuse_half_pairs, warn_of_odd_places
from lrpmodels.instances.tables.labels import Labels
from lrpmodels.instances.tables.mapping import advice, header_score
from lrpmodels.instances.tables.matrices import matrix_score, read_matrix
from lrpmodels.instances.tables.parts import Part, read_part
from lrpmodels.instances.tables.sheets import Sheet, listed
from lrpmodels.instances.tables.sources import Source, Text, sheet_of
from lrpmodels.instances.tables.units import Measure

DISTANCE_SETTINGS = ("metric", "scale", "rounding", "decimals")
_KINDS = {"customers": Customer, "depots": Depot, "vehicles": Vehicle}
# What follows if a field has no column. None is an error.
_WITHOUT: dict[str, dict[str, str | None]] = {
    "customers": {"demand": None},
    "depots": {"opening_cost": "every depot opens for free", "capacity": "the depots are unlimited"},
    "vehicles": {"capacity": None, "count": "there are any number of each type"},
}


def assemble(sources: Mapping[str, Source], choices: Choices, name: str) -> Instance:
    """`sources` holds the "customers", the "depots", and any "vehicles" and "matrix". `name` is a default."""
    parts = {kind: _part(sources.get(kind), kind, choices) for kind in _KINDS}
    _refuse_unused_choices(parts, choices)
    for part in parts.values():
        _complete(part, choices)
    customers, depots, settings = parts["customers"], parts["depots"], dict(choices.settings)
    rule = {key: settings[key] for key in DISTANCE_SETTINGS if key in settings}
    if "matrix" in sources and rule:
        raise InputError(f"a matrix is used as it is, so it cannot go with {next(iter(rule))}")
    if "matrix" not in sources:
        rule["metric"] = metric_of(customers, depots, rule.get("metric"))
        warn_of_odd_places(customers, depots, rule["metric"])
    refuse_half_pairs(customers, depots)
    rate = _cost_per_distance(parts["vehicles"], settings)
    homes, sites, fleet = (_records(part) for part in parts.values())
    if "matrix" in sources:
        distance, unit = _matrix(sources["matrix"], Labels([*sites, *homes]), choices)
    else:
        distance = Distance(**rule)
        unit = _unit_of(distance, customers)
    agreement.check_units(parts, unit)
    return Instance(
        sites,
        homes,
        fleet,
        distance=distance,
        max_depots=settings.get("max_depots"),
        cost_per_distance=rate,
        name=settings.get("name", name),
    )


def _part(source: Source | None, kind: str, choices: Choices) -> Part:
    if source is None:
        if "vehicle_capacity" not in choices.settings:
            raise InputError(
                "there are no vehicles: give --vehicle-capacity, or a table of them with --vehicles"
            )
        return Part(kind, Sheet("", []), 1, {"count": [None]})
    if kind != "vehicles" and isinstance(source, Text) and two_files.matches(source.content):
        return _part_without_header(source, kind, choices)
    part = read_part(sheet_of(source, kind, header_score(kind, choices.columns)), kind, choices)
    if choices.unit_costs is False:
        part.values.pop("unit_cost", None)
    return part


def _part_without_header(text: Text, kind: str, choices: Choices) -> Part:
    with naming(text.file):
        is_depots = kind == "depots"
        records = (
            two_files.parse_depots(text.content, text.file, choices.unit_costs)
            if is_depots
            else two_files.parse_customers(text.content)
        )
    names = (two_files.DEPOT_COLUMNS if is_depots else two_files.CUSTOMER_COLUMNS).split()
    values = {name: [getattr(record, name) for record in records] for name in names}
    return Part(kind, Sheet(text.file, []), len(records), values)


def _refuse_unused_choices(parts: Mapping[str, Part], choices: Choices) -> None:
    for key, header in choices.columns.items():
        kind, _, name = key.rpartition(".")
        meant = [part for part in parts.values() if kind in ("", part.kind)]
        if not any(name in part.named for part in meant):
            headers = [
                text
                for part in meant
                for text in (*part.unused, *(own.header for own in part.columns.values()))
            ]
            known = f"; the headers are {listed(dict.fromkeys(headers), 30)}" if headers else ""
            raise InputError(f"no table with the field {key} has a column {header!r}{known}")


def _complete(part: Part, choices: Choices) -> None:
    """Fill in the values given for every row and any missing ids, and tell of the fields still missing."""
    for name, value in choices.for_every_row(part.kind).items():
        if name in part.columns:
            part.sheet.note(
                f"the {name} given for all {part.kind} replaces the column {part.columns[name].header!r}"
            )
        part.values[name] = [value] * part.size
        part.measures.pop(name, None)
    part.values.setdefault("id", [f"{part.kind[0].upper()}{row + 1}" for row in range(part.size)])
    for name, consequence in _WITHOUT[part.kind].items():
        if name not in part.values:
            lack, way = f"no filled column is the {name}", advice(part.kind, name, part.unused)
            if consequence is None:
                raise part.sheet.error(f"{lack}; {way}")
            part.sheet.note(f"{lack}, so {consequence}" + (f"; {way}" if part.unused else ""))


def _cost_per_distance(vehicles: Part, settings: Mapping[str, Any]) -> float:
    rates = vehicles.values.get("cost_per_distance")
    if "cost_per_distance" in settings:
        if rates:
            notice("the cost_per_distance given for all vehicles replaces their column")
            del vehicles.values["cost_per_distance"]
        return settings["cost_per_distance"]
    if not rates:
        return 1.0
    for row, rate in enumerate(rates):
        if rate != rates[0]:
            cause = "all vehicles must have the same cost per distance; --cost-per-distance sets one"
            raise vehicles.columns["cost_per_distance"].error(row, cause)
    return rates[0]


def _records(part: Part) -> list[Any]:
    kind = _KINDS[part.kind]
    names = [field.name for field in fields(kind) if field.name in part.values]
    rows = zip(*(part.values[name] for name in names), strict=True)
    return [
        kind(**{name: value for name, value in zip(names, row, strict=True) if value is not BLANK})
        for row in rows
    ]


def _unit_of(distance: Distance, customers: Part) -> str | None:
    """The unit of a metric's distances, where it is known."""
    if distance.scale != 1:
        return None
    if distance.metric == "haversine":
        return "km"
    unit = customers.measures.get("x", Measure()).unit
    return unit.name if unit else None


def _matrix(source: Source, labels: Labels, choices: Choices) -> tuple[Distance, str | None]:
    with naming(source.file):
        within(MOST_MATRIX_PLACES, len(labels.places), "places for the matrix")
    matrix = read_matrix(sheet_of(source, "matrix", matrix_score(labels)), labels, choices.decimal_mark)
    return Distance(matrix=matrix.values), matrix.unit
