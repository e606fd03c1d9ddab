"""Rows against plans that a solver accepts although they break a limit.

A solver allows 1e-6 and the problem only 1e-9. So each plan is measured again with the instance's own
numbers, and what is too heavy or too long is cut off by a row of ones, which no tolerance blurs.
"""

import math
from collections.abc import Iterator

import numpy as np

from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.parts import Parts, Point, Row
from lrpmodels.formulations.plans import Walk, decode

# A larger share than this is not a tolerance's doing: the model was changed, or is wrong as printed.
NEAR_MISS = 1e-4


def rows_against_overruns(parts: Parts, point: Point) -> Iterator[Row]:
    if np.abs(point.x - point.x.round()).max() > 1e-6:
        return
    walks = decode(parts, point)
    if any(stop in parts.data.depots for walk in walks for stop in walk.stops):
        return
    for walk in walks:
        yield from _against_overload(parts, walk)
        yield from _against_overlength(parts, walk)
    for depot in parts.data.depots:
        served = [stop for walk in walks if walk.depot == depot for stop in walk.stops]
        yield from _against_overfull_depot(parts, depot, served)
    left_out = set(parts.data.customers).difference(*(walk.stops for walk in walks))
    if left_out and parts.data.is_relaxed:
        yield sum(parts.arc(i, j) for i in parts.data.nodes if i not in left_out for j in left_out) >= 1


def _against_overload(parts: Parts, walk: Walk) -> Iterator[Row]:
    """No vehicle of this type serves these customers one after the other, in whatever order."""
    S, K = walk.stops, parts.of_type(walk.vehicle_type)
    if _overruns(parts, _demands(parts, S), parts.data.instance.vehicles[walk.vehicle_type].capacity):
        if len(S) == 1:
            yield sum(parts.visit(S[0], k) for k in K) <= 0
        else:
            yield sum(parts.x[i, j, k] for i in S for j in S if i != j for k in K) <= len(S) - 2


def _against_overlength(parts: Parts, walk: Walk) -> Iterator[Row]:
    instance, first = parts.data.instance, len(parts.data.depots)
    distances = instance.arc_lengths([walk.depot, *walk.stops], [*walk.stops, walk.depot]).tolist()
    services = [instance.customers[stop - first].service for stop in walk.stops]
    if _overruns(parts, distances + services, instance.vehicles[walk.vehicle_type].max_length):
        K = parts.of_type(walk.vehicle_type)
        yield sum(parts.x[i, j, k] for i, j in walk.arcs for k in K) <= len(walk.arcs) - 1


def _against_overfull_depot(parts: Parts, depot: int, served: list[int]) -> Iterator[Row]:
    demands = _demands(parts, served)
    if _overruns(parts, demands, parts.data.instance.depots[depot].capacity):
        S = [j for j, demand in zip(served, demands, strict=True) if demand > 0]
        # A model that does not tie z to the routes would come back with the same plan for ever.
        if all((parts.z[depot, j].value or 0) > 0.5 for j in S):
            yield sum(parts.z[depot, j] for j in S) <= len(S) - 1


def _demands(parts: Parts, stops: list[int]) -> list[float]:
    return [parts.data.instance.customers[stop - len(parts.data.depots)].demand for stop in stops]


def _overruns(parts: Parts, amounts: list[float], limit: float | None) -> bool:
    total = math.fsum(amounts)
    if limit is None or total <= limit + TOLERANCE:
        return False
    return parts.data.is_relaxed or total <= limit + NEAR_MISS * max(limit, 0.1)
