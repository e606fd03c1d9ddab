"""Rows against plans that a solver accepts although they break a limit.

A solver allows 1e-6 and the problem only 1e-9. So each plan is measured again with the instance's own
numbers, and what is too heavy or too long is cut off by a row of ones, which no tolerance blurs.
"""

import math
from collections.abc import Iterator

import numpy as np

from lrpmodels.core.segments import excess, limits_of, segment_of
from lrpmodels.core.solution import IndexRoute
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.parts import Parts, Point, Row
from lrpmodels.formulations.plans import NodeRoute, decode

# A larger share than this is not a tolerance's doing: the model was changed, or is wrong as printed.
NEAR_MISS = 1e-4


def rows_against_overruns(parts: Parts, point: Point) -> Iterator[Row]:
    if np.abs(point.x - point.x.round()).max() > 1e-6:
        return
    routes = decode(parts, point)
    if any(stop in parts.data.depots for route in routes for stop in route.stops):
        return
    for route in routes:
        yield from _against_overlong_or_overloaded(parts, route)
    for depot in parts.data.depots:
        served = [stop for route in routes if route.depot == depot for stop in route.stops]
        yield from _against_overfull_depot(parts, depot, served)
    left_out = set(parts.data.customers).difference(*(route.stops for route in routes))
    if left_out and parts.data.is_relaxed:
        yield sum(parts.arc(i, j) for i in parts.data.nodes if i not in left_out for j in left_out) >= 1


def _against_overlong_or_overloaded(parts: Parts, route: NodeRoute) -> Iterator[Row]:
    instance, S, K = parts.data.instance, route.stops, parts.of_type(route.vehicle_type)
    stops = [stop - len(instance.depots) for stop in S]
    limits = limits_of(instance.vehicles[route.vehicle_type])
    over = excess(segment_of(instance, IndexRoute(route.depot, stops, route.vehicle_type)), limits)
    if _is_cut_off(parts, over.load, limits.load):
        # No vehicle of this type serves these customers one after the other, in whatever order.
        if len(S) == 1:
            yield sum(parts.visit(S[0], k) for k in K) <= 0
        else:
            yield sum(parts.x[i, j, k] for i in S for j in S if i != j for k in K) <= len(S) - 2
    if _is_cut_off(parts, over.length, limits.length):
        yield sum(parts.x[i, j, k] for i, j in route.arcs for k in K) <= len(route.arcs) - 1


def _against_overfull_depot(parts: Parts, depot: int, served: list[int]) -> Iterator[Row]:
    instance = parts.data.instance
    demands = [instance.customers[stop - len(instance.depots)].demand for stop in served]
    capacity = instance.depots[depot].capacity
    if capacity is not None and _is_cut_off(parts, math.fsum(demands) - (capacity + TOLERANCE), capacity):
        S = [j for j, demand in zip(served, demands, strict=True) if demand > 0]
        # A model that does not tie z to the routes would come back with the same plan for ever.
        if all((parts.z[depot, j].value or 0) > 0.5 for j in S):
            yield sum(parts.z[depot, j] for j in S) <= len(S) - 1


def _is_cut_off(parts: Parts, over: float, limit: float) -> bool:
    return over > 0 and (parts.data.is_relaxed or over <= NEAR_MISS * max(limit, 0.1))
