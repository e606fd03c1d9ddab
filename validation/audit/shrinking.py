"""Simpler instances near a given one, the boldest steps first.

Each step takes a record away, or moves a value towards its plainest, so taking steps comes to an end.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lrpmodels.core.distance import Distance
from lrpmodels.core.instance import Instance

_UNUSED: dict[str, dict[str, Any]] = {
    "depots": {"status": "candidate", "max_routes": None, "route_cost": 0, "unit_cost": 0, "opening_cost": 0},
    "customers": {"service": 0, "stop_cost": 0},
    "vehicles": {"count": None, "max_length": None, "cost": 0},
}
_AMOUNTS = {
    "depots": ("opening_cost", "capacity", "route_cost", "unit_cost"),
    "customers": ("demand", "service", "stop_cost"),
    "vehicles": ("capacity", "cost", "max_length"),
}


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
        for part in _UNUSED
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
    distance = instance.distance
    if distance.matrix is not None:
        nodes = [*depots, *(len(instance.depots) + customer for customer in customers)]
        distance = Distance(matrix=distance.matrix[np.ix_(nodes, nodes)])
    kept = [instance.depots[at] for at in depots], [instance.customers[at] for at in customers]
    return numbered(replace(instance, depots=kept[0], customers=kept[1], distance=distance))


def _without_fields(instance: Instance) -> Iterator[Instance]:
    yield replace(instance, max_depots=None)
    yield replace(instance, cost_per_distance=1)
    if instance.distance.matrix is None and instance.distance.metric != "haversine":
        yield replace(instance, distance=Distance())
    for part, unused in _UNUSED.items():
        yield with_all(instance, part, **unused)
        for name, value in unused.items():
            yield from (
                _with(instance, part, at, **{name: value}) for at in range(len(getattr(instance, part)))
            )


def _rounder(instance: Instance) -> Iterator[Instance]:
    yield _loads_halved(instance)
    for part, names in _AMOUNTS.items():
        for index, record in enumerate(getattr(instance, part)):
            for name in names:
                for value in _rounder_than(getattr(record, name) or 0):
                    yield _with(instance, part, index, **{name: value})


def _rounder_than(value: float) -> list[float]:
    """Whole numbers. 1 is plainer than 0, which is often a special case."""
    whole = math.floor(value)
    options = {1, whole // 2, whole - 1 if whole < 10 else whole // 10 * 10, whole}
    return sorted(option for option in options if 1 <= option < value or option == 1 > value > 0)


def _loads_halved(instance: Instance) -> Instance:
    """Demands and capacities, where each alone would change what fits."""
    for part, name in (("depots", "capacity"), ("customers", "demand"), ("vehicles", "capacity")):
        for index, record in enumerate(getattr(instance, part)):
            if (getattr(record, name) or 0) > 1:
                instance = _with(instance, part, index, **{name: math.ceil(getattr(record, name) / 2)})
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
