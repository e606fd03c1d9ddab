"""The layouts of three public sets, which are read but never written: Akca's, Cordeau's and Schneider's."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.values import amount, between, count
from lrpmodels.instances.layouts.column_order import order_of
from lrpmodels.instances.layouts.json_text import list_at, object_of, under
from lrpmodels.instances.layouts.prodhon import WHOLE_COSTS
from lrpmodels.instances.layouts.rows import Cursor, Row, ignoring, is_number, records, size

_AKCA_DISTANCES = (Distance(), Distance(rounding="ceil"), Distance(rounding="nearest"))
_MULTI_DEPOT, _WITH_WINDOWS = 2, 6
_SCHNEIDER_KEYS = ("depots", "customers", "vehicle_capacity", "vehicle_costs")
# Our name for each of Schneider's keys.
_DEPOT = {"x": "x", "y": "y", "capacity": "capacity", "costs": "opening_cost"}
_CUSTOMER = {"x": "x", "y": "y", "demand": "demand"}
_VEHICLE = {"vehicle_capacity": "capacity", "vehicle_costs": "cost"}


def parse_akca(text: str) -> Instance:
    """Akca, Berger and Ralphs: two header lines, the customers, then the depots."""
    cursor = Cursor(text)
    top = cursor.row("the header")
    header = top.numbers("the header", "customers depots capacity route_cost unit_cost", amount)
    n, m = top.number(0, "the number of customers", size), top.number(1, "the number of depots", size)
    bounds = cursor.row("the line of bounds")
    bounds.numbers("the line of bounds", "lower upper rounding")
    flag = bounds.number(2, "rounding (0 none, 1 ceil, 2 nearest)", between(0, 2, count))
    customers = records(Customer, cursor.rows(n, "customer"), order_of(text, "id x y demand"))
    depot_rows = list(cursor.rows(m, "depot"))
    depots = records(Depot, depot_rows, order_of(text, "id x y opening_cost capacity unused"))
    cursor.finish(f"{m} depots")
    # The published files have there as many vehicles as it takes to empty the depot.
    limited = [
        row
        for row, depot in zip(depot_rows, depots, strict=True)
        if is_number(row.words[-1]) and 0 < float(row.words[-1]) * header["capacity"] < (depot.capacity or 0)
    ]
    return Instance(
        [replace(depot, unit_cost=header["unit_cost"]) for depot in depots],
        customers,
        [Vehicle("V1", capacity=header["capacity"], cost=header["route_cost"])],
        distance=_AKCA_DISTANCES[flag],
        _ignored=ignoring("a depot's last column", limited, "a limit on its routes"),
    )


def parse_cordeau(text: str) -> Instance:
    """Cordeau, Gendreau and Laporte: multi-depot routing, so the depots cost nothing to open."""
    cursor = Cursor(text)
    top = cursor.row("the header")
    header = top.numbers("the header", "type vehicles_per_depot customers depots", count)
    if header["type"] not in (_MULTI_DEPOT, _WITH_WINDOWS):
        known = "only 2 (multi-depot) and 6 (with time windows)"
        raise top.error(f"of Cordeau's problem types {known} can be read, not {header['type']}")
    timed = header["type"] == _WITH_WINDOWS
    n, m = top.number(2, "the number of customers", size), top.number(3, "the number of depots", size)
    vehicle = _vehicle(cursor, m, "max_duration" if timed else "max_length")
    customers, customer_rows = _places(
        Customer, cursor.rows(n, "customer"), "id x y service demand ...", timed
    )
    depots, depot_rows = _places(Depot, cursor.rows(m, "depot"), "id x y ...", timed)
    cursor.finish(f"{m} depots")
    _check_depot_rows(depot_rows)
    fleet = header["vehicles_per_depot"]
    # One visit, from any of the m depots, each of which is a bit.
    unrestricted = ["1", str(m), *(str(1 << at) for at in range(min(m, 64)))]
    restricted = [row for row in customer_rows if row.words[5:] not in ([], unrestricted)]
    rule = "its visits or its depots" if timed else "its visits, its depots or a window"
    return Instance(
        [replace(depot, max_routes=fleet) for depot in depots],
        customers,
        [vehicle],
        _ignored=ignoring("what follows a customer's demand", restricted, rule),
    )


def _places(kind: type, given: Iterable[Row], columns: str, timed: bool) -> tuple[list[Any], list[Row]]:
    """The records, and their rows without the window, which is in the last two columns."""
    rows = list(given)
    places: list[Any] = records(kind, rows, columns)
    if not timed:
        return places, rows
    for at, row in enumerate(rows):
        # After the demand come the visits, the number of patterns, these patterns, and the window.
        patterns = row.number(6, "the number of patterns", count) if len(row.words) > 6 else 0
        if len(row.words) != 9 + patterns:
            cause = f"the line has {len(row.words)} columns, but needs {9 + patterns}, ending in its window"
            raise row.error(cause)
        window = Row(row.line, row.words[-2:]).numbers("the window", "earliest latest")
        with row.blamed():
            places[at] = replace(places[at], **window)
    return places, [Row(row.line, row.words[:-2]) for row in rows]


def _vehicle(cursor: Cursor, depots: int, limit: str) -> Vehicle:
    kinds = []
    for row in cursor.rows(depots, "the limits of depot"):
        limits = row.numbers("a depot's line of limits", f"{limit} capacity", amount)
        limits = {name: value or None for name, value in limits.items()}
        kinds.append(Vehicle("V1", **limits))
        if kinds[-1] != kinds[0]:
            raise row.error(
                "these limits differ from the first depot's, but vehicles are shared by all depots"
            )
    return kinds[0]


def _check_depot_rows(rows: list[Row]) -> None:
    """Their further columns are all zero, which shows a file that is cut short or counts wrongly."""
    for row in rows:
        if any(row.number(column, "a depot's column") for column in range(3, len(row.words))):
            raise row.error("a depot should stand here, with only zeros after its x and y")
        if len(row.words) == 3 < len(rows[0].words):
            raise row.error("this depot's line is shorter than the first depot's; was the file cut short?")


def is_schneider(data: Any) -> bool:
    if not isinstance(data, dict) or "format" in data or "vehicles" in data:
        return False
    return "vehicle_costs" in data or data.get("type") == "schneider"


def from_schneider(data: dict[str, Any]) -> Instance:
    """Schneider and Löffler: JSON, with costs as in Prins's set."""
    object_of(data, "Schneider's layout", _SCHNEIDER_KEYS, [*_SCHNEIDER_KEYS, "name", "type"])
    if data.get("type", "schneider") != "schneider":
        cause = f"type must be 'schneider', not {data['type']!r}, as the cost of an arc depends on it"
        raise InputError(cause, key=("type",))
    return Instance(
        _json_records(data, "depots", Depot, _DEPOT),
        _json_records(data, "customers", Customer, _CUSTOMER),
        [_json_record(Vehicle, "V1", data, _VEHICLE)],
        distance=WHOLE_COSTS,
        name=data.get("name", ""),
    )


def _json_records(data: dict[str, Any], part: str, kind: type, names: dict[str, str]) -> list[Any]:
    records = []
    for index, entry in enumerate(list_at(data, part)):
        id = f"{part[0].upper()}{index + 1}"
        with under(part, index):
            object_of(entry, f"{part[:-1]} {id}", names, [*names, "index"])
            records.append(_json_record(kind, id, entry, names))
    return records


def _json_record(kind: type, id: str, entry: dict[str, Any], names: dict[str, str]) -> Any:
    try:
        return kind(id, **{ours: entry[theirs] for theirs, ours in names.items()})
    except InputError as error:
        error.key = tuple(theirs for theirs, ours in names.items() if (ours,) == error.key)
        raise
