"""Simpler instances near a given one, the boldest steps first.

Each step takes a record away, or moves a value towards its plainest, so taking steps comes to an end.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lrpmodels.core.distance import Distance
from lrpmodels.core.features import CLASSIC
from lrpmodels.core.fields import Field, fields_of
from lrpmodels.core.instance import Instance, sub_instance
from lrpmodels.core.records import PARTS


def smaller(instance: Instance) -> Iterator[Instance]:
    """With fewer customers, depots or vehicle types."""
    depots, customers = range(len(instance.depots)), range(len(instance.customers))
    if len(customers) > 2:
        half = len(customers) // 2
        yield from (_part(instance, depots, kept) for kept in (customers[:half], customers[half:]))
    for gone in customers if len(customers) > 1 else ():
        yield _part(instance, depots, _without(customers, gone))
    for gone in depots if len(depots) > 1 else ():
        yield _part(instance, _without(depots, gone), customers)
    for gone in range(len(instance.vehicles)) if len(instance.vehicles) > 1 else ():
        yield numbered(replace(instance, vehicles=_without(instance.vehicles, gone)))
    for gone in customers if len(customers) > 1 else ():
        yield from (_part(other, depots, _without(customers, gone)) for other in _as_tight(instance, gone))


def _as_tight(instance: Instance, gone: int) -> Iterator[Instance]:
    """A fault at a limit needs the load to stay at it: another takes the demand, or a capacity falls."""
    if not (demand := instance.customers[gone].demand):
        return
    for heir in _without(range(len(instance.customers)), gone):
        yield _with(instance, "customers", heir, demand=round(demand + instance.customers[heir].demand, 9))
    for part in ("depots", "vehicles"):
        for index, record in enumerate(getattr(instance, part)):
            if (record.capacity or 0) >= demand:
                yield _with(instance, part, index, capacity=round(record.capacity - demand, 9))


def plainer(instance: Instance) -> Iterator[Instance]:
    """With the same records, but fewer fields in use, or rounder numbers."""
    for candidate in (*_without_fields(instance), *_rounder(instance), *_nearer(instance)):
        if candidate != instance:
            yield candidate


def numbered(instance: Instance) -> Instance:
    """With the ids D1, C1, V1 and so on, in order."""
    parts: dict[str, Any] = {
        part: [
            replace(record, id=f"{part[0].upper()}{at}")
            for at, record in enumerate(getattr(instance, part), 1)
        ]
        for part in PARTS
    }
    return replace(instance, **parts)


def with_all(instance: Instance, part: str, **values: Any) -> Instance:
    """With these values in all depots, customers or vehicles."""
    changed: dict[str, Any] = {part: [replace(record, **values) for record in getattr(instance, part)]}
    return replace(instance, **changed)


def _with(instance: Instance, part: str, index: int, **values: Any) -> Instance:
    records = list(getattr(instance, part))
    records[index] = replace(records[index], **values)
    changed: dict[str, Any] = {part: records}
    return replace(instance, **changed)


def _without(things: Sequence[Any], index: int) -> list[Any]:
    return [*things[:index], *things[index + 1 :]]


def _part(instance: Instance, depots: Sequence[int], customers: Sequence[int]) -> Instance:
    return numbered(sub_instance(instance, depots, customers, range(len(instance.vehicles))))


def _without_fields(instance: Instance) -> Iterator[Instance]:
    for name, value in _neutral_values(Instance).items():
        yield replace(instance, **{name: value})
    if instance.distance.matrix is None and instance.distance.metric != "haversine":
        yield replace(instance, distance=Distance())
    for part, kind in PARTS.items():
        neutral = _neutral_values(kind)
        yield with_all(instance, part, **neutral)
        for name, value in neutral.items():
            for index in range(len(getattr(instance, part))):
                yield _with(instance, part, index, **{name: value})


def _neutral_values(kind: type) -> dict[str, Any]:
    """Of the fields that can go, the last declared first."""
    return {name: field.neutral for name, field in reversed(fields_of(kind).items()) if _can_go(field)}


def _can_go(field: Field) -> bool:
    """A limit of the classic problem stays, as code for that problem may count on a number."""
    if field.is_required or (field.feature in CLASSIC and field.neutral is None):
        return False
    return field.feature is not None or field.unit not in ("text", "coordinate")


def _amounts(instance: Instance) -> Iterator[tuple[str, int, Field, float]]:
    """Each cost, load and length that a record has, with the record's part and index."""
    for part, kind in PARTS.items():
        for index, record in enumerate(getattr(instance, part)):
            for name, field in fields_of(kind).items():
                value = getattr(record, name)
                if field.unit not in ("coordinate", "count") and isinstance(value, int | float):
                    yield part, index, field, value


def _rounder(instance: Instance) -> Iterator[Instance]:
    yield _loads_halved(instance)
    for part, index, field, value in _amounts(instance):
        for rounder in _rounder_than(value):
            yield _with(instance, part, index, **{field.name: rounder})


def _rounder_than(value: float) -> list[float]:
    """Whole numbers. 1 is plainer than 0, which is often a special case."""
    whole = math.floor(value)
    options = {1, whole // 2, whole - 1 if whole < 10 else whole // 10 * 10, whole}
    return sorted(option for option in options if 1 <= option < value or option == 1 > value > 0)


def _loads_halved(instance: Instance) -> Instance:
    """Demands and capacities, where each alone would change what fits."""
    for part, index, field, value in _amounts(instance):
        if field.unit == "load" and value > 1:
            instance = _with(instance, part, index, **{field.name: math.ceil(value / 2)})
    return instance


def _nearer(instance: Instance) -> Iterator[Instance]:
    """Places that are apart stay apart, so that the picture shows them."""
    if (matrix := instance.distance.matrix) is not None:
        yield replace(instance, distance=Distance(matrix=np.where(matrix > 1, np.ceil(matrix / 2), matrix)))
        yield replace(instance, distance=Distance(matrix=np.ceil(matrix)))
    elif instance.distance.metric != "haversine" and (points := instance.coordinates) is not None:
        for moved in (points - points[0], np.trunc(points / 2)):
            if len(np.unique(moved, axis=0)) >= len(np.unique(points, axis=0)):
                old = (*instance.depots, *instance.customers)
                places: list[Any] = [
                    replace(at, x=x + 0.0, y=y + 0.0) for at, (x, y) in zip(old, moved, strict=True)
                ]
                yield replace(
                    instance, depots=places[: len(instance.depots)], customers=places[len(instance.depots) :]
                )
