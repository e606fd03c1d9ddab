"""The checker's own measure of an arc.

It repeats `Distance` on purpose, in plain Python. The floating-point steps are the same, so that both round
an arc on a boundary the same way.
"""

import math
from typing import Any

from lrpmodels.core.distance import EARTH_RADIUS_KM, Distance
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import TOLERANCE


def arc_length(instance: Instance, origin: int, destination: int) -> float:
    """Between two nodes, numbered depots first. A missing link is infinite."""
    rule, times = instance.distance, getattr(instance.travel_time, "matrix", None)
    if times is not None and times[origin, destination] == math.inf:
        return math.inf
    if rule.matrix is not None:
        return float(rule.matrix[origin, destination])
    start, end = _place(instance, origin), _place(instance, destination)
    if rule.metric == "haversine":
        length = _great_circle(start, end)
    else:
        across, up = start.x - end.x, start.y - end.y
        length = abs(across) + abs(up) if rule.metric == "manhattan" else math.sqrt(across * across + up * up)
    return _rounded(length * rule.scale, rule)


def arc_time(instance: Instance, origin: int, destination: int, length: float) -> float:
    """How long it takes to drive an arc that exists, and has this length."""
    rule = instance.travel_time
    if rule is None:
        return length
    return float(rule.matrix[origin, destination]) if rule.speed is None else length / rule.speed


def _place(instance: Instance, node: int) -> Any:
    depots = len(instance.depots)
    return instance.depots[node] if node < depots else instance.customers[node - depots]


def _great_circle(start: Any, end: Any) -> float:
    north = math.sin(math.radians(start.lat - end.lat) / 2)
    east = math.sin(math.radians(start.lon - end.lon) / 2)
    cosines = math.cos(math.radians(start.lat)) * math.cos(math.radians(end.lat))
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(north * north + cosines * (east * east), 1.0)))


def _rounded(length: float, rule: Distance) -> float:
    steps_per_unit = 10.0**rule.decimals
    steps = length * steps_per_unit
    match rule.rounding:
        case "ceil":
            return math.ceil(steps - TOLERANCE) / steps_per_unit
        case "floor":
            return math.floor(steps + TOLERANCE) / steps_per_unit
        case "nearest":
            return math.floor(steps + 0.5 + TOLERANCE) / steps_per_unit
    return length
