"""VRPLIB lists vehicles one by one. Here they become types, and are found again by their numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Vehicle

# A vehicle's fields, and the ids of the customers that it may serve, or None for all.
Listed = tuple[Mapping[str, Any], frozenset[str] | None]


def with_fleet(instance: Instance, listed: Sequence[Listed]) -> Instance:
    """Vehicles that are alike and follow each other become one type, so that their order is kept."""
    runs = [(kind, len(list(run))) for kind, run in groupby(listed)]
    types = [Vehicle(f"V{at}", count=size, **fields) for at, ((fields, _), size) in enumerate(runs, 1)]
    customers = []
    for customer in instance.customers:
        able = [
            vehicle.id
            for vehicle, ((_, served), _) in zip(types, runs, strict=True)
            if served is None or customer.id in served
        ]
        customers.append(customer if len(able) == len(types) else replace(customer, vehicles=able))
    return _pooled(replace(instance, customers=customers, vehicles=types))


def _pooled(instance: Instance) -> Instance:
    """If each depot has the same type, in the depots' order, there is one type, and depots limit routes."""
    types, depots = instance.vehicles, instance.depots
    kinds = {replace(vehicle, id="V1", count=None, depots=None) for vehicle in types}
    one_each = [vehicle.depots for vehicle in types] == [(depot.id,) for depot in depots]
    if len(kinds) > 1 or not one_each or any(each.vehicles is not None for each in instance.customers):
        return instance
    limited = [replace(depot, max_routes=vehicle.count) for depot, vehicle in zip(depots, types, strict=True)]
    return replace(instance, depots=limited, vehicles=list(kinds))


def numbered_vehicle(instance: Instance, number: int) -> tuple[str, str]:
    """The ids of the depot and the type of the vehicle with this number, which counts from 1."""
    depots, types = instance.depots, instance.vehicles
    vehicle = types[_holder(number, [each.count for each in types], "vehicle types", "count")]
    homes = [depot for depot in depots if vehicle.depots is None or depot.id in vehicle.depots]
    if len(homes) != 1 and (len(types) > 1 or not homes):
        raise InputError(f"a VRPLIB solution names no depots, but vehicle {number} has {len(homes)}")
    return homes[_holder(number, [each.max_routes for each in homes], "depots", "max_routes")].id, vehicle.id


def _holder(number: int, sizes: Sequence[int | None], kind: str, field: str) -> int:
    """Which of the groups of these sizes holds the vehicle. A lone group holds any number."""
    if len(sizes) == 1:
        return 0
    last = 0
    for at, size in enumerate(sizes):
        if size is None:
            raise InputError(
                f"a VRPLIB solution names no {kind}, but the instance has {len(sizes)}, "
                f"and without {field} a route's number does not tell which is meant"
            )
        last += size
        if 1 <= number <= last:
            return at
    raise InputError(f"there is no vehicle {number}; the instance's vehicles count from 1 to {last}")
