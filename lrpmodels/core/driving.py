"""The solvers' one test of a whole route: whether it keeps its vehicle's limits and its windows."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate

from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.segments import distance_of, duration_of, segment_of
from lrpmodels.core.solution import IndexRoute
from lrpmodels.core.values import TOLERANCE

# A stop takes a few additions, each of which is off by at most 2**-53 of the clock.
CLOCK_ERROR = 4 * 2.0**-53


def can_be_driven(instance: Instance, route: IndexRoute) -> bool | None:
    """None if only rounding decides whether it keeps `max_duration`. See also `compatibility_of`."""
    depot, vehicle = instance.depots[route.depot], instance.vehicles[route.vehicle]
    stops = [instance.customers[stop] for stop in route.customers]
    nodes = [route.depot, *(len(instance.depots) + stop for stop in route.customers), route.depot]
    *out, home = instance.arc_times(nodes[:-1], nodes[1:]).tolist()
    travel = [*out, home if vehicle.returns else 0.0]
    if math.inf in travel:
        return False
    uses = [*_sums(instance, route, vehicle, stops), *_times(depot, stops, travel)]
    uses += [(load, vehicle.capacity) for load in _on_board(stops)]
    if any(limit is not None and used > limit + TOLERANCE for used, limit in uses):
        return False
    if vehicle.max_duration is None:
        return True
    time, limit = duration_of(instance, route), vehicle.max_duration + TOLERANCE
    clock = 0.0 if _waits_are_exact(depot, stops, travel) else time.earliest + time.duration
    error = CLOCK_ERROR * len(travel) * clock + time.time_warp
    return None if time.duration - error <= limit < time.duration + error else time.duration <= limit


def _sums(
    instance: Instance, route: IndexRoute, vehicle: Vehicle, stops: Sequence[Customer]
) -> Iterator[tuple[float, float | None]]:
    """What the route uses of each resource that just adds up, with its limit."""
    load, length = segment_of(instance, route)
    yield load, vehicle.capacity
    yield length, vehicle.max_length
    yield distance_of(instance, route), vehicle.max_distance
    for name, limit in vehicle.other_capacity.items():
        yield math.fsum(stop.other_demand.get(name, 0.0) for stop in stops), limit


def _times(
    depot: Depot, stops: Sequence[Customer], travel: Sequence[float]
) -> Iterator[tuple[float, float | None]]:
    """The earliest time at each stop and at the end, with the latest. Each has a tolerance of its own."""
    clock = depot.earliest
    for stop, leg in zip(stops, travel[:-1], strict=True):
        clock = max(clock + leg, stop.earliest)
        yield clock, stop.latest
        clock += stop.service
    yield clock + travel[-1], depot.latest


def _on_board(stops: Sequence[Customer]) -> list[float]:
    """After each stop, if there are pickups. Without them, the load at the start is the largest."""
    if not any(stop.pickup for stop in stops):
        return []
    to_deliver = list(accumulate((stop.demand for stop in stops[:0:-1]), initial=0.0))[::-1]
    collected = accumulate(stop.pickup for stop in stops)
    return [left + taken for left, taken in zip(to_deliver, collected, strict=True)]


def _waits_are_exact(depot: Depot, stops: Sequence[Customer], travel: Sequence[float]) -> bool:
    """A wait is read off the clock, which may show a far larger number than the duration."""
    if not any(stop.earliest for stop in stops):
        return True
    times = [*travel, *(stop.service for stop in stops)]
    times += [depot.earliest, depot.latest or 0.0]
    times += [time for stop in stops for time in (stop.earliest, stop.latest or 0.0)]
    return all(time % 1 == 0 for time in times) and sum(times) < 2**53
