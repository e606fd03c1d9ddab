"""What a whole route uses, and the solvers' one test of whether it keeps its limits and its windows."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from typing import Any

from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.segments import (
    DurationSegment,
    LoadSegment,
    Segment,
    extend,
    load_at,
    merge,
    merge_durations,
    merge_loads,
)
from lrpmodels.core.solution import IndexRoute
from lrpmodels.core.values import TOLERANCE

# A stop takes a few additions, each of which is off by at most 2**-53 of the clock.
CLOCK_ERROR = 4 * 2.0**-53


def can_be_driven(instance: Instance, route: IndexRoute) -> bool | None:
    """None if only rounding decides whether it keeps `max_duration`. See also `compatibility_of`."""
    depot, vehicle = instance.depots[route.depot], instance.vehicles[route.vehicle]
    stops = _stops(instance, route)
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


def segment_of(instance: Instance, route: IndexRoute) -> Segment:
    """A whole route, summed without rounding error. Over a missing link, its length is infinite."""
    *out, home = _legs(instance, route, instance.arc_lengths)
    segment = at_depot = Segment(0, 0)
    for distance, stop in zip(out, _stops(instance, route), strict=True):
        segment = extend(segment, distance, _exact(stop.demand), _exact(stop.service))
    return Segment(*map(float, merge(segment, home, at_depot)))


def distance_of(instance: Instance, route: IndexRoute) -> float:
    return float(sum(_legs(instance, route, instance.arc_lengths)))


def loads_of(instance: Instance, route: IndexRoute) -> LoadSegment:
    loads = (load_at(_exact(stop.demand), _exact(stop.pickup)) for stop in _stops(instance, route))
    return LoadSegment(*map(float, reduce(merge_loads, loads, LoadSegment(0, 0, 0))))


def duration_of(instance: Instance, route: IndexRoute) -> DurationSegment:
    """Of a whole route without a missing link."""

    def at(place: Customer | Depot, service: float) -> DurationSegment:
        latest = math.inf if place.latest is None else place.latest
        return DurationSegment(_exact(service), 0, _exact(place.earliest), _exact(latest))

    segment = at_depot = at(instance.depots[route.depot], 0)
    stops = [*(at(stop, stop.service) for stop in _stops(instance, route)), at_depot]
    for travel, stop in zip(_legs(instance, route, instance.arc_times), stops, strict=True):
        segment = merge_durations(segment, travel, stop)
    return DurationSegment(*map(float, segment))


def _stops(instance: Instance, route: IndexRoute) -> list[Customer]:
    return [instance.customers[stop] for stop in route.customers]


def _legs(instance: Instance, route: IndexRoute, measure: Callable[[Any, Any], Floats]) -> list[Any]:
    """To each stop, and then home, which is 0 for a vehicle that does not return."""
    nodes = [route.depot, *(len(instance.depots) + stop for stop in route.customers), route.depot]
    *out, home = measure(nodes[:-1], nodes[1:]).tolist()
    return [*map(_exact, out), _exact(home) if instance.vehicles[route.vehicle].returns else 0]


def _exact(value: float) -> Any:
    return Fraction(value) if value < math.inf else value
