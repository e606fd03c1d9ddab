"""Whether a route keeps its vehicle's limits and its windows, by the instance's own numbers."""

import math
from collections.abc import Iterator

import numpy as np

from lrpmodels.core.segments import distance_of, duration_of, segment_of
from lrpmodels.core.solution import IndexRoute
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.precision import EPSILON
from lrpmodels.formulations.exact.problem import Problem


def can_drive(problem: Problem, route: IndexRoute) -> bool | None:
    """None if it comes so close to a limit that the order of the additions decides."""
    if distance_of(problem.instance, route) == math.inf or not _is_on_time(problem, route):
        return False
    uses = list(_uses(problem, route))
    if any(used - error > limit + TOLERANCE for used, error, limit in uses):
        return False
    return None if any(used + error > limit + TOLERANCE for used, error, limit in uses) else True


def _is_on_time(problem: Problem, route: IndexRoute) -> bool:
    """By a clock that runs from stop to stop, as each window has a tolerance of its own."""
    given, stops = problem.given, list(route.customers)
    nodes = [route.depot, *(problem.depots + stop for stop in stops), route.depot]
    *out, home = problem.instance.arc_times(nodes[:-1], nodes[1:])
    clock = given.depot_earliest[route.depot]
    for travel, stop in zip(out, stops, strict=True):
        clock = max(clock + travel, given.earliest[stop])
        if clock > given.latest[stop] + TOLERANCE:
            return False
        clock += given.service[stop]
    end = clock + home if given.returns[route.vehicle] else clock
    return bool(end <= given.depot_latest[route.depot] + TOLERANCE)


def _uses(problem: Problem, route: IndexRoute) -> Iterator[tuple[float, float, float]]:
    """Each resource: how much the route uses, by how much rounding may change that, and its limit."""
    instance, given, stops, vehicle = problem.instance, problem.given, list(route.customers), route.vehicle
    load, length = segment_of(instance, route)
    yield load, 0.0, given.vehicle_capacity[vehicle]
    yield length, 0.0, given.max_length[vehicle]
    yield distance_of(instance, route), 0.0, given.max_distance[vehicle]
    for amounts, limit in zip(
        given.other_demand[stops].T, given.vehicle_other_capacity[vehicle], strict=True
    ):
        yield math.fsum(amounts), 0.0, limit
    if given.pickup[stops].any():
        still_to_deliver = np.append(0.0, given.demand[stops[:0:-1]]).cumsum()[::-1]
        yield (still_to_deliver + given.pickup[stops].cumsum()).max(), 0.0, given.vehicle_capacity[vehicle]
    if given.max_duration[vehicle] < math.inf:
        time = duration_of(instance, route)
        # Only waiting is read off the clock, which may show a far larger number than the duration.
        share = 4 * (len(stops) + 1) * EPSILON  # each stop takes a few additions
        is_exact = problem.times.are_whole or not problem.times.has_windows
        error = 0.0 if is_exact else share * (time.earliest + time.duration) + time.time_warp
        yield time.duration, error, given.max_duration[vehicle]
