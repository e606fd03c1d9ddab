"""Rows against plans that a solver accepts although they break a limit.

A solver allows 1e-6 and the problem only 1e-9. So each plan is measured again with the instance's own
numbers, and what is too heavy, too long or too late is cut off by a row of ones, which no tolerance blurs.
"""

import math
from collections.abc import Iterator

import numpy as np

from lrpmodels.core.arrays import limited_loads
from lrpmodels.core.driving import can_be_driven, distance_of, duration_of, loads_of, segment_of
from lrpmodels.core.records import Depot, Vehicle
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.data import Data
from lrpmodels.formulations.parts import Parts, Point, Row
from lrpmodels.formulations.plans import NodeRoute, decode

# A larger share than this is not a tolerance's doing: the model was changed, or is wrong as printed.
NEAR_MISS = 1e-4


def rows_against_overruns(parts: Parts, point: Point) -> Iterator[Row]:
    if np.abs(point.x - point.x.round()).max() > 1e-6:
        return
    data, routes = parts.data, decode(parts, point)
    if any(stop in data.depots for route in routes for stop in route.stops):
        return
    for route in routes:
        yield from _against_overloaded(parts, route)
        yield from _against_overlong_or_late(parts, route)
    for depot in data.depots:
        served = [stop for route in routes if route.depot == depot for stop in route.stops]
        yield from _against_overfull_depot(parts, point, depot, served)
        yield from _against_underused_depot(parts, point, depot, served)
    visited = {j for j in data.customers if point.x[:, :, j].sum() > 0.5}
    on_subtours = visited.difference(*(route.stops for route in routes))
    if on_subtours and data.is_relaxed:
        entering = sum(parts.arc(i, j) for i in data.nodes if i not in on_subtours for j in on_subtours)
        yield entering >= parts.served(min(on_subtours))


def _against_overloaded(parts: Parts, route: NodeRoute) -> Iterator[Row]:
    """No vehicle of this type serves these customers one after the other, in whatever order."""
    data, S, K = parts.data, route.stops, parts.of_type(route.vehicle_type)
    loads = _deliveries(data, data.instance.vehicles[route.vehicle_type], S)
    if not any(_is_cut_off(data, math.fsum(amounts), limit, unit) for amounts, limit, unit in loads):
        return
    if len(S) == 1:
        yield sum(parts.visit(S[0], k) for k in K) <= 0
    else:
        yield sum(parts.x[i, j, k] for i in S for j in S if i != j for k in K) <= len(S) - 2


def _against_overlong_or_late(parts: Parts, route: NodeRoute) -> Iterator[Row]:
    """No vehicle of this type drives this very route. In another order, or from elsewhere, it may."""
    verdict = can_be_driven(parts.data.instance, route.indexed(parts.data.instance))
    if verdict or not (parts.data.is_relaxed or _is_near_miss(parts.data, route)):
        return
    parts.is_in_doubt |= verdict is None
    K = parts.of_type(route.vehicle_type)
    yield sum(parts.x[i, j, k] for i, j in route.arcs for k in K) <= len(route.arcs) - 1


def _is_near_miss(data: Data, route: NodeRoute) -> bool:
    """Whether the route breaks no limit by more than a solver's tolerance explains."""
    instance, indexed = data.instance, route.indexed(data.instance)
    vehicle, distance = instance.vehicles[route.vehicle_type], distance_of(instance, indexed)
    if distance == math.inf:
        return False
    time, horizon = duration_of(instance, indexed), data.clock.horizon if data.clock else 0.0
    uses = [
        (segment_of(instance, indexed).length, vehicle.max_length, data.length.unit),
        (distance, vehicle.max_distance, data.distance.unit),
        (loads_of(instance, indexed).peak, vehicle.capacity, data.load_unit),
        (time.time_warp, 0.0, horizon),
        (time.duration, vehicle.max_duration, data.duration.unit),
    ]
    uses += [(math.fsum(each), limit, unit) for each, limit, unit in _deliveries(data, vehicle, route.stops)]
    return all(_is_near(*use) for use in uses)


def _against_overfull_depot(parts: Parts, point: Point, depot: int, served: list[int]) -> Iterator[Row]:
    data, record = parts.data, parts.data.instance.depots[depot]
    pickups = [data.instance.customers[j - len(data.depots)].pickup for j in served]
    for amounts, limit, _ in (*_deliveries(data, record, served), (pickups, record.capacity, 0.0)):
        if _is_cut_off(data, math.fsum(amounts), limit):
            S = [j for j, amount in zip(served, amounts, strict=True) if amount > 0]
            # A model that does not tie z to the routes would come back with the same plan for ever.
            if (point.z[depot, S] > 0.5).all():
                yield sum(parts.z[depot, j] for j in S) <= len(S) - 1


def _against_underused_depot(parts: Parts, point: Point, depot: int, served: list[int]) -> Iterator[Row]:
    """If it is open, it serves someone else."""
    data, instance = parts.data, parts.data.instance
    load = math.fsum(instance.customers[j - len(data.depots)].demand for j in served)
    if _is_cut_off(data, instance.depots[depot].min_load, load):
        others = [j for j in data.customers if j not in served]
        if point.y[depot] > 0.5 > point.z[depot, others].sum():
            yield parts.y[depot] <= sum(parts.z[depot, j] for j in others)


def _deliveries(
    data: Data, holder: Depot | Vehicle, stops: list[int]
) -> Iterator[tuple[list[float], float | None, float]]:
    """For each load that is delivered: its amounts at the stops, the holder's limit, and the model's unit."""
    customers = [data.instance.customers[stop - len(data.depots)] for stop in stops]
    yield [it.demand for it in customers], holder.capacity, data.load_unit
    for name, load in zip(limited_loads(data.instance), data.other_loads, strict=True):
        yield [it.other_demand.get(name, 0.0) for it in customers], holder.other_capacity.get(name), load.unit


def _is_cut_off(data: Data, used: float, limit: float | None, unit: float = 0.0) -> bool:
    return limit is not None and used > limit + TOLERANCE and (data.is_relaxed or _is_near(used, limit, unit))


def _is_near(used: float, limit: float | None, unit: float) -> bool:
    """The solver's tolerance is a share of the `unit` in which the model counts."""
    return limit is None or used - limit <= NEAR_MISS * max(limit, unit, 0.1)
