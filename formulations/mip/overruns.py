"""Rows against plans that a solver accepts although they break a limit.

A solver allows 1e-6 and the problem only 1e-9. So each plan is measured again with the instance's own
numbers, and what is too heavy, too long or too late is cut off by a row of ones, which no tolerance blurs.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import limited_loads
from lrpmodels.core.features import TIME
from lrpmodels.core.records import Depot, Vehicle
from lrpmodels.core.segments import distance_of, duration_of, loads_of, segment_of
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.data import Data
from lrpmodels.formulations.parts import Parts, Point, Row
from lrpmodels.formulations.plans import NodeRoute, decode
from lrpmodels.formulations.resources import rounding_error

# A larger share than this is not a tolerance's doing: the model was changed, or is wrong as printed.
NEAR_MISS = 1e-4


class Use(NamedTuple):
    """The solver's tolerance is a share of `unit`, or else of the limit.

    Added in another order, `used` may be off by `error`.
    """

    used: float
    limit: float | None
    unit: float = 0.0
    error: float = 0.0

    @property
    def over(self) -> float:
        return -math.inf if self.limit is None else self.used - (self.limit + TOLERANCE)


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
    uses = [
        Use(math.fsum(amounts), limit, unit, _pickup_error(data, S) if kind == "pickup" else 0.0)
        for kind, amounts, limit, unit in _loads(data, data.instance.vehicles[route.vehicle_type], S)
    ]
    if not _is_cut_off(parts, *uses):
        return
    if len(S) == 1:
        yield sum(parts.visit(S[0], k) for k in K) <= 0
    else:
        yield sum(parts.x[i, j, k] for i in S for j in S if i != j for k in K) <= len(S) - 2


def _against_overlong_or_late(parts: Parts, route: NodeRoute) -> Iterator[Row]:
    """No vehicle of this type drives this very route. In another order, or from elsewhere, it may."""
    data, instance = parts.data, parts.data.instance
    vehicle, indexed = instance.vehicles[route.vehicle_type], route.indexed(instance)
    distance = distance_of(instance, indexed)
    uses = [
        Use(segment_of(instance, indexed).length, vehicle.max_length, data.length.unit),
        Use(distance, vehicle.max_distance, data.distance.unit),
    ]
    if "pickup" in data.features:
        peak = loads_of(instance, indexed).peak
        uses.append(Use(peak, vehicle.capacity, data.pickup.unit, _pickup_error(data, route.stops)))
    if distance < math.inf and data.features & TIME:
        uses += _times(data, route)
    if _is_cut_off(parts, *uses):
        K = parts.of_type(route.vehicle_type)
        yield sum(parts.x[i, j, k] for i, j in route.arcs for k in K) <= len(route.arcs) - 1


def _times(data: Data, route: NodeRoute) -> Iterator[Use]:
    """The clock at each stop, as each window has a tolerance of its own, and then the duration."""
    instance, indexed = data.instance, route.indexed(data.instance)
    depot, vehicle = instance.depots[route.depot], instance.vehicles[route.vehicle_type]
    *out, home = instance.arc_times(*zip(*route.arcs, strict=True)).tolist()
    clock, horizon = depot.earliest, data.clock.horizon if data.clock else 1.0
    terms = [clock, home if vehicle.returns else 0.0]
    for drive, stop in zip(out, (instance.customers[j] for j in indexed.customers), strict=True):
        clock = max(clock + drive, stop.earliest)
        yield Use(clock, stop.latest, horizon)
        clock += stop.service
        terms += [drive, stop.earliest, stop.latest or 0.0, stop.service]
    end = clock + home if vehicle.returns else clock
    yield Use(end, depot.latest, horizon)

    # Waiting is read off the clock, which may show a far larger number. A hair of lateness may shorten it.
    time = duration_of(instance, indexed)
    error = rounding_error(terms, end) + time.time_warp / 2 if "earliest" in data.features else 0.0
    least = time.duration - time.time_warp / 2 if error else time.duration
    yield Use(least, vehicle.max_duration, max(horizon, data.duration.unit), error)


def _pickup_error(data: Data, stops: list[int]) -> float:
    customers = [data.instance.customers[stop - len(data.depots)] for stop in stops]
    amounts = [amount for it in customers for amount in (it.demand, it.pickup)]
    return rounding_error(amounts, math.fsum(amounts)) if any(it.pickup for it in customers) else 0.0


def _against_overfull_depot(parts: Parts, point: Point, depot: int, served: list[int]) -> Iterator[Row]:
    for _, amounts, limit, _ in _loads(parts.data, parts.data.instance.depots[depot], served):
        if _is_cut_off(parts, Use(math.fsum(amounts), limit)):
            S = [j for j, amount in zip(served, amounts, strict=True) if amount > 0]
            # A model that does not tie z to the routes would come back with the same plan for ever.
            if (point.z[depot, S] > 0.5).all():
                yield sum(parts.z[depot, j] for j in S) <= len(S) - 1


def _against_underused_depot(parts: Parts, point: Point, depot: int, served: list[int]) -> Iterator[Row]:
    """If it is open, it serves someone else."""
    data, instance = parts.data, parts.data.instance
    load = math.fsum(instance.customers[j - len(data.depots)].demand for j in served)
    if _is_cut_off(parts, Use(instance.depots[depot].min_load, load)):
        others = [j for j in data.customers if j not in served]
        if point.y[depot] > 0.5 > point.z[depot, others].sum():
            yield parts.y[depot] <= sum(parts.z[depot, j] for j in others)


def _loads(
    data: Data, holder: Depot | Vehicle, stops: list[int]
) -> Iterator[tuple[str, list[float], float | None, float]]:
    """Each field of loads, with its amounts at the stops, the holder's limit, and its unit in the model."""
    customers = [data.instance.customers[stop - len(data.depots)] for stop in stops]
    yield "demand", [it.demand for it in customers], holder.capacity, data.delivery.unit
    yield "pickup", [it.pickup for it in customers], holder.capacity, data.pickup.unit
    for name, load in zip(limited_loads(data.instance), data.other_loads, strict=True):
        amounts = [it.other_demand.get(name, 0.0) for it in customers]
        yield "other_demand", amounts, holder.other_capacity.get(name), load.unit


def _is_cut_off(parts: Parts, *uses: Use) -> bool:
    """Also where rounding decides. The checker might accept such a route, so the model is then in doubt."""
    broken = [it for it in uses if it.over + it.error > 0]
    if not parts.data.is_relaxed:
        broken = [it for it in broken if it.over <= NEAR_MISS * max(it.unit or it.limit or 0.0, 0.1)]
    if broken and all(it.over <= it.error for it in broken):
        parts.is_in_doubt = True
    return bool(broken)
