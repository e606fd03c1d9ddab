"""Our own instance file: JSON whose keys are the declared fields."""

import json
import math
from dataclasses import fields
from typing import Any

from lrpmodels.core.distance import Distance, Floats, TravelTime
from lrpmodels.core.errors import InputError
from lrpmodels.core.extra import FrozenDict, thawed
from lrpmodels.core.fields import fields_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import PARTS
from lrpmodels.core.scenarios import DemandScenario, Order
from lrpmodels.core.values import Loads
from lrpmodels.instances.layouts.json_text import check_format, list_at, object_of, under

INSTANCE_FORMAT = "lrpmodels-instance/1"

_DISTANCE_DEFAULTS = {field.name: field.default for field in fields(Distance)}


def instance_from_dict(data: dict[str, Any]) -> Instance:
    """Make an instance from a dict with the keys of an instance file, as `json.load` gives it."""
    # The format comes first, as a newer one may have keys that we do not know.
    if isinstance(data, dict) and "format" in data:
        check_format(data["format"], INSTANCE_FORMAT)
    keys = ["format", *PARTS, *fields_of(Instance), "distance"]
    object_of(data, "the instance", [*PARTS, *_required(Instance)], keys)
    if "format" not in data:
        raise InputError(f'the instance lacks the key \'format\'; add "format": "{INSTANCE_FORMAT}"')
    parts: dict[str, Any] = {part: _records(data, part) for part in PARTS}
    with under("distance"):
        distance = _distance(data.get("distance", {}))
    settings = {key: data[key] for key in fields_of(Instance) if key in data}
    return Instance(**parts, distance=distance, **settings)


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """Return the content of an instance file as a dict. Fields at their default are left out."""
    data: dict[str, Any] = {"format": INSTANCE_FORMAT, "name": instance.name}
    data |= _changed_fields(instance, _defaults(Instance))
    for part, kind in PARTS.items():
        defaults = _defaults(kind)
        data[part] = [_changed_fields(record, defaults) for record in getattr(instance, part)]
    distance = instance.distance
    if distance.matrix is None:
        data["distance"] = {"metric": distance.metric, **_changed_fields(distance, _DISTANCE_DEFAULTS)}
    else:
        data["distance"] = {"matrix": _rows(distance.matrix)}
    return data


def to_text(instance: Instance) -> str:
    """JSON with one record, or one row of the matrix, a line."""
    entries = []
    for key, value in instance_to_dict(instance).items():
        if key in (*PARTS, "scenarios"):
            entries.append(f' "{key}": {_one_a_line(value)}')
        elif key in ("distance", "travel_time") and "matrix" in value:
            entries.append(f' "{key}": {{"matrix": {_one_a_line(value["matrix"])}}}')
        else:
            entries.append(f' "{key}": {_inline(value)}')
    return "{\n" + ",\n".join(entries) + "\n}\n"


def plain(value: Any) -> Any:
    """A value as people write it: 20 for 20.0, and null for infinity."""
    if isinstance(value, float):
        return None if value == math.inf else int(value) if value.is_integer() else value
    if isinstance(value, FrozenDict):
        return thawed(value)
    if isinstance(value, Loads):
        return {name: plain(amount) for name, amount in value.items()}
    if isinstance(value, TravelTime):
        return {"speed": plain(value.speed)} if value.matrix is None else {"matrix": _rows(value.matrix)}
    if isinstance(value, DemandScenario | Order):
        return _changed_fields(value, _defaults(value.__class__))
    return list(map(plain, value)) if isinstance(value, tuple) else value


def _rows(matrix: Floats) -> list[list[Any]]:
    return [[plain(entry) for entry in row] for row in matrix.tolist()]


def _defaults(kind: type) -> dict[str, Any]:
    return {name: field.default for name, field in fields_of(kind).items()}


def _required(kind: type) -> list[str]:
    return [name for name, field in fields_of(kind).items() if field.is_required]


def _records(data: dict[str, Any], part: str) -> list[Any]:
    kind = PARTS[part]
    required, known = _required(kind), fields_of(kind)
    records = []
    for index, entry in enumerate(list_at(data, part)):
        label = entry["id"] if isinstance(entry, dict) and "id" in entry else f"number {index + 1}"
        with under(part, index):
            records.append(kind(**object_of(entry, f"{part[:-1]} {label}", required, known)))
    return records


def _distance(entry: Any) -> Distance:
    object_of(entry, "distance", (), _DISTANCE_DEFAULTS)
    if "matrix" in entry:
        list_at(entry, "matrix")
        for key in entry:
            if key != "matrix":
                raise InputError(
                    f"distance: a matrix is used as it is, so it cannot have {key!r}", key=(key,)
                )
    return Distance(**entry)


def _changed_fields(record: Any, defaults: dict[str, Any]) -> dict[str, Any]:
    values = {name: getattr(record, name) for name in defaults}
    return {
        name: plain(value)
        for name, value in values.items()
        if value is not defaults[name] and value != defaults[name]
    }


def _inline(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def _one_a_line(entries: list[Any]) -> str:
    return "[\n" + ",\n".join(f"  {_inline(entry)}" for entry in entries) + "\n ]"
