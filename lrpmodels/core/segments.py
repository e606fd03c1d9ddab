"""A route's resources, as all solvers count them: segments that extend, merge and give their excess.

A segment sums up a stretch of consecutive stops, so two stretches are joined in constant time (Vidal et al.
2013). The functions in `COMPILED` also run inside kernels. The checker and brute force may not import this.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Vehicle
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


COMPILED = (merge, extend, excess, fits)


def limits_of(vehicle: Vehicle) -> Segment:
    """With the tolerance that every limit has."""
    limits = (vehicle.capacity, vehicle.max_length)
    return Segment(*(math.inf if limit is None else limit + TOLERANCE for limit in limits))


def segment_of(instance: Instance, route: IndexRoute) -> Segment:
    """A whole route, summed without rounding error. Over a missing link, its length is infinite."""
    nodes = [route.depot, *(len(instance.depots) + stop for stop in route.customers), route.depot]
    *out, home = map(_exact, instance.arc_lengths(nodes[:-1], nodes[1:]).tolist())
    segment = at_depot = Segment(0, 0)
    for distance, stop in zip(out, route.customers, strict=True):
        customer = instance.customers[stop]
        segment = extend(segment, distance, _exact(customer.demand), _exact(customer.service))
    return Segment(*map(float, merge(segment, home, at_depot)))


def can_be_driven(instance: Instance, route: IndexRoute) -> bool:
    """Whether the route keeps every rule that concerns it alone."""
    segment = segment_of(instance, route)
    return segment.length < math.inf and fits(segment, limits_of(instance.vehicles[route.vehicle]))


def _exact(value: float) -> Any:
    return Fraction(value) if value < math.inf else value
