"""Simpler instances near a given one, the boldest steps first.

Each step takes a record away, or moves a value towards its plainest, so taking steps comes to an end.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lrpmodels.core.distance import Distance, TravelTime
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import CLASSIC
from lrpmodels.core.fields import Field, fields_of
from lrpmodels.core.instance import Instance, has_extra, matrices_of, sub_instance
from lrpmodels.core.records import PARTS
from lrpmodels.validation.audit import extra

_ID_LISTS = {"depot ids": "depots", "vehicle ids": "vehicles"}


def smaller(instance: Instance) -> Iterator[Instance]:
    """With fewer customers, depots or vehicle types."""
    depots, customers = range(len(instance.depots)), range(len(instance.customers))
    if len(customers) > 2:
        half = len(customers) // 2
        for kept in (customers[:half], customers[half:]):
            yield from _part(instance, depots, kept)
    for gone in customers if len(customers) > 1 else ():
        yield from _part(instance, depots, _without(customers, gone))
    for gone in depots if len(depots) > 1 else ():
        yield from _part(instance, _without(depots, gone), customers)
    types = range(len(instance.vehicles))
    for gone in types if len(types) > 1 else ():
        yield numbered(sub_instance(instance, depots, customers, _without(types, gone)), instance)
    for gone in customers if len(customers) > 1 else ():
        for other in (*_as_tight(instance, gone), *_with_heirs(instance, gone)):
            yield from _part(other, depots, _without(customers, gone))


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


def _with_heirs(instance: Instance, gone: int) -> Iterator[Instance]:
    """The same for a pickup and further loads, which another customer takes."""
    old = instance.customers[gone]
    for at, heir in enumerate(instance.customers):
        if at != gone and (old.pickup or old.other_demand):
            names = {**heir.other_demand, **old.other_demand}
            loads = {name: heir.other_demand.get(name, 0) + old.other_demand.get(name, 0) for name in names}
            yield _with(
                instance, "customers", at, pickup=round(heir.pickup + old.pickup, 9), other_demand=loads
            )


def plainer(instance: Instance) -> Iterator[Instance]:
    """With the same records, but fewer fields in use, or rounder numbers."""
    for candidate in (
        *_without_fields(instance),
        *_shorter(instance),
        *_rounder(instance),
        *_nearer(instance),
    ):
        if candidate != instance:
            yield candidate


def plainer_with_extra(instance: Instance) -> Iterator[Instance]:
    """Those of `plainer`, and those that change `extra`."""
    yield from plainer(instance)
    for halved in (_loads_halved(instance), *_nearer(instance)) if has_extra(instance) else ():
        if halved != instance:
            yield extra.with_numbers_halved(halved)
    yield from extra.with_plainer_extra(instance, _rounder_than)


def numbered(instance: Instance, whole: Instance | None = None) -> Instance:
    """With the ids D1, C1, V1 and so on, in order. `whole` is what the instance was cut from."""
    ids = {
        part: {record.id: f"{part[0].upper()}{at}" for at, record in enumerate(getattr(instance, part), 1)}
        for part in PARTS
    }

    def renamed(part: str, record: Any) -> Any:
        lists = {
            name: [ids[_ID_LISTS[field.unit]][id] for id in listed]
            for name, field in fields_of(PARTS[part]).items()
            if field.unit in _ID_LISTS and (listed := getattr(record, name))
        }
        return replace(record, id=ids[part][record.id], **lists)

    parts: dict[str, Any] = {part: [renamed(part, it) for it in getattr(instance, part)] for part in PARTS}
    new_ids = {it.id: ids[part].get(it.id) for part in PARTS for it in getattr(whole or instance, part)}
    return extra.with_ids_renamed(replace(instance, **parts), new_ids)


def with_all(instance: Instance, part: str, **values: Any) -> Instance:
    """With these values in all depots, customers or vehicles."""
    changed: dict[str, Any] = {part: [replace(record, **values) for record in getattr(instance, part)]}
    return replace(instance, **changed)


def _with(instance: Instance, part: str, index: int, **values: Any) -> Instance:
    """Unchanged if the record refuses the values, as with a window that would end before it starts."""
    records = list(getattr(instance, part))
    try:
        records[index] = replace(records[index], **values)
    except InputError:
        return instance
    changed: dict[str, Any] = {part: records}
    return replace(instance, **changed)


def _without(things: Sequence[Any], index: int) -> list[Any]:
    return [*things[:index], *things[index + 1 :]]


def _part(instance: Instance, depots: Sequence[int], customers: Sequence[int]) -> Iterator[Instance]:
    """It comes twice if a list in `extra` is as long as one with an entry for each place would be."""
    part = sub_instance(instance, depots, customers, range(len(instance.vehicles)))
    sites, homes = len(instance.depots), len(instance.customers)
    kept = {sites: depots} if len(depots) < sites else {homes: customers}
    kept[sites + homes] = [*depots, *(sites + at for at in customers)]
    if (cut := extra.with_lists_cut(part, kept)) != part:
        yield numbered(cut, instance)
    yield numbered(part, instance)


def _without_fields(instance: Instance) -> Iterator[Instance]:
    for name, value in _neutral_values(Instance).items():
        yield replace(instance, **{name: value})
    if instance.distance.matrix is None and instance.distance.metric != "haversine":
        yield replace(instance, distance=Distance())
        if (scale := instance.distance.scale) > 1:
            yield _times_divided(replace(instance, distance=Distance()), scale)
    for load in sorted(
        {load for *_, field, loads in _values(instance) if field.unit == "loads" for load in loads}
    ):
        yield _without_load(instance, load)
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
    return field.feature is not None or field.unit not in ("text", "coordinate", "object")


def _values(instance: Instance) -> Iterator[tuple[str, int, Field, Any]]:
    """Each value that a record has, with the record's part and index."""
    for part, kind in PARTS.items():
        for index, record in enumerate(getattr(instance, part)):
            yield from (
                (part, index, field, getattr(record, name)) for name, field in fields_of(kind).items()
            )


def _is_amount(field: Field, value: Any) -> bool:
    return field.unit not in ("coordinate", "count", "yes or no") and isinstance(value, int | float)


def _without_load(instance: Instance, load: str) -> Instance:
    for part, index, field, loads in _values(instance):
        if field.unit == "loads" and load in loads:
            rest = {name: amount for name, amount in loads.items() if name != load}
            instance = _with(instance, part, index, **{field.name: rest})
    return instance


def _shorter(instance: Instance) -> Iterator[Instance]:
    """With one id less in a list."""
    for part, index, field, ids in _values(instance):
        for gone in range(len(ids)) if field.unit in _ID_LISTS and ids and len(ids) > 1 else ():
            yield _with(instance, part, index, **{field.name: _without(ids, gone)})


def _rounder(instance: Instance) -> Iterator[Instance]:
    yield _loads_halved(instance)
    for part, index, field, value in _values(instance):
        options: list[Any] = _rounder_than(value) if _is_amount(field, value) else []
        if field.unit == "loads":
            options = [{**value, load: less} for load in value for less in _rounder_than(value[load])]
        for rounder in options:
            yield _with(instance, part, index, **{field.name: rounder})


def _rounder_than(value: float) -> list[float]:
    """Whole numbers. 1 is plainer than 0, which is often a special case."""
    whole = math.floor(value)
    options = {1, whole // 2, whole - 1 if whole < 10 else whole // 10 * 10, whole}
    return sorted(option for option in options if 1 <= option < value or option == 1 > value > 0)


def _loads_halved(instance: Instance) -> Instance:
    """Demands and capacities, where each alone would change what fits."""
    return _changed(instance, ["load"], lambda value: math.ceil(value / 2) if value > 1 else value)


def _times_divided(instance: Instance, divisor: float) -> Instance:
    """Windows and limits on routes, which must shrink with the arcs to go on binding."""
    if (times := matrices_of(instance).get("travel_time")) is not None:
        instance = replace(instance, travel_time=TravelTime(matrix=times / divisor))
    return _changed(instance, ["time", "length"], lambda value: value / divisor)


def _changed(instance: Instance, units: Sequence[str], change: Callable[[float], float]) -> Instance:
    """With all amounts in these units changed at once."""

    def changed(record: Any) -> Any:
        amounts = {
            name: getattr(record, name)
            for name, it in fields_of(record.__class__).items()
            if it.unit in units
        }
        return replace(record, **{name: change(value) for name, value in amounts.items() if value})

    parts: dict[str, Any] = {part: list(map(changed, getattr(instance, part))) for part in PARTS}
    return replace(instance, **parts)


def _nearer(instance: Instance) -> Iterator[Instance]:
    """Places that are apart stay apart, so that the picture shows them."""
    for name, matrix in matrices_of(instance).items():
        for lower in (np.where(matrix > 1, np.ceil(matrix / 2), matrix), np.ceil(matrix)):
            changed: dict[str, Any] = {name: replace(getattr(instance, name), matrix=lower)}
            yield replace(instance, **changed)
    points = instance.coordinates
    if instance.distance.matrix is not None or instance.distance.metric == "haversine" or points is None:
        return
    yield _moved(instance, points - points[0])
    halved = np.trunc(points / 2)
    if halved.any() and len(np.unique(halved, axis=0)) >= len(np.unique(points, axis=0)):
        yield _moved(instance, halved)
        yield _times_divided(_moved(instance, halved), 2)


def _moved(instance: Instance, points: Any) -> Instance:
    old = (*instance.depots, *instance.customers)
    places: list[Any] = [replace(at, x=x + 0.0, y=y + 0.0) for at, (x, y) in zip(old, points, strict=True)]
    return replace(instance, depots=places[: len(instance.depots)], customers=places[len(instance.depots) :])
