"""A route's resources, as all solvers count them: segments that extend, merge and give their excess.

A segment sums up a stretch of consecutive stops, so two stretches are joined in constant time (Vidal et al.
2013). The functions in `COMPILED` also run inside kernels. The checker and brute force may not import this.
"""

import math
from typing import NamedTuple

from lrpmodels.core.records import Vehicle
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
