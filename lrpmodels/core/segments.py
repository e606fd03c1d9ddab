"""A route's resources, as all solvers count them: segments that extend, merge and give their excess.

A segment sums up a stretch of consecutive stops, so two stretches are joined in constant time (Vidal et al.
2013). The functions in `COMPILED` also run inside kernels. The checker and brute force may not import this.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.solution import IndexRoute
from lrpmodels.core.values import TOLERANCE


class Segment(NamedTuple):
    """An amount of each resource: what a stretch uses, what a vehicle allows, or the excess over that."""

    load: float
    length: float  # distance plus service


def merge(first: Segment, distance: float, second: Segment) -> Segment:
    """The stretch that drives `distance` from the end of `first` to the start of `second`."""
    return Segment(first.load + second.load, first.length + distance + second.length)


def extend(segment: Segment, distance: float, demand: float, service: float) -> Segment:
    """The stretch with one more stop."""
    return Segment(segment.load + demand, segment.length + distance + service)


def excess(segment: Segment, limits: Segment) -> Segment:
    return Segment(max(segment.load - limits.load, 0.0), max(segment.length - limits.length, 0.0))


def fits(segment: Segment, limits: Segment) -> bool:
    return segment.load <= limits.load and segment.length <= limits.length


class LoadSegment(NamedTuple):
    """Deliveries and pickups. `peak` is the most on board, if the stretch were a route of its own."""

    delivery: float
    pickup: float
    peak: float


def load_at(demand: float, pickup: float) -> LoadSegment:
    return LoadSegment(demand, pickup, max(demand, pickup))


def merge_loads(first: LoadSegment, second: LoadSegment) -> LoadSegment:
    """The second's deliveries ride through the first, and the first's pickups through the second."""
    peak = max(first.peak + second.delivery, second.peak + first.pickup)
    return LoadSegment(first.delivery + second.delivery, first.pickup + second.pickup, peak)


class DurationSegment(NamedTuple):
    """Time under windows. A vehicle that is late goes back in time, by `time_warp` in all.

    `duration` is the least, with waiting, and it is reached by starting between `earliest` and `latest`.
    A single stop is `DurationSegment(service, 0, earliest, latest)`.
    """

    duration: float
    time_warp: float
    earliest: float
    latest: float


def merge_durations(first: DurationSegment, travel: float, second: DurationSegment) -> DurationSegment:
    offset = first.duration - first.time_warp + travel  # from the start of the first to that of the second
    wait = max(second.earliest - offset - first.latest, 0)
    warp = max(first.earliest + offset - second.latest, 0)
    return DurationSegment(
        first.duration + travel + wait + second.duration,
        first.time_warp + warp + second.time_warp,
        max(second.earliest - offset, first.earliest) - wait,
        min(second.latest - offset, first.latest) + warp,
    )


COMPILED = (merge, extend, excess, fits, load_at, merge_loads, merge_durations)


def limits_of(vehicle: Vehicle) -> Segment:
    """With the tolerance that every limit has."""
    limits = (vehicle.capacity, vehicle.max_length)
    return Segment(*(math.inf if limit is None else limit + TOLERANCE for limit in limits))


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


def can_be_driven(instance: Instance, route: IndexRoute) -> bool:
    """Whether the route keeps every limit of its vehicle, and every window. See also `compatibility_of`."""
    vehicle, segment = instance.vehicles[route.vehicle], segment_of(instance, route)
    if not (segment.length < math.inf and fits(segment, limits_of(vehicle))):
        return False
    time, stops = duration_of(instance, route), _stops(instance, route)
    uses = [
        (loads_of(instance, route).peak, vehicle.capacity),
        (distance_of(instance, route), vehicle.max_distance),
        (time.duration, vehicle.max_duration),
        (time.time_warp, 0.0),
        *(
            (math.fsum(stop.other_demand.get(name, 0.0) for stop in stops), limit)
            for name, limit in vehicle.other_capacity.items()
        ),
    ]
    return all(limit is None or used <= limit + TOLERANCE for used, limit in uses)


def _stops(instance: Instance, route: IndexRoute) -> list[Customer]:
    return [instance.customers[stop] for stop in route.customers]


def _legs(instance: Instance, route: IndexRoute, measure: Callable[[Any, Any], Floats]) -> list[Any]:
    """To each stop, and then home, which is 0 for a vehicle that does not return."""
    nodes = [route.depot, *(len(instance.depots) + stop for stop in route.customers), route.depot]
    *out, home = measure(nodes[:-1], nodes[1:]).tolist()
    return [*map(_exact, out), _exact(home) if instance.vehicles[route.vehicle].returns else 0]


def _exact(value: float) -> Any:
    return Fraction(value) if value < math.inf else value
