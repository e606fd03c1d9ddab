"""A path's further resources: time, pickups, distance, and the loads besides its main one.

Each path has a row of `used`, in which less is always better. A backward path is a forward path in the
mirror: time runs backwards there, and what is delivered is collected. The kernels get None for `Further`
where none of this binds, and are then compiled without it.
"""

import math
from typing import NamedTuple

from lrpmodels.core.compiling import hot
from lrpmodels.core.distance import Floats, Ints

# The columns of `used`.
READY = 0  # the earliest time at the path's last vertex
URGENCY = 1  # minus the latest time at which it can leave the depot
DURATION = 2  # the least, with waiting
COLLECTED = 3
PEAK = 4  # the most on board, if no later stop had a delivery
DISTANCE = 5
LOADS = 6  # the first of one column for each load

NEAR = 1 - 1e-12  # beyond this share of a limit, it may be kept only by the allowance for rounding


class Further(NamedTuple):
    travel: Floats  # with half the service at both ends of each arc
    earliest: Floats
    latest: Floats
    per_wait: float  # the cost of a unit of waiting
    drift: float  # by how much a time may be too favourable
    delivery: Floats
    pickup: Floats
    distance: Floats
    loads: Floats  # [vertex, load]
    limits: Floats  # of each column
    compared: Ints  # the columns that may bar a completion


def mirrored(further: Further) -> Further:
    return further._replace(
        travel=further.travel.T.copy(),
        earliest=-further.latest,
        latest=-further.earliest,
        delivery=further.pickup,
        pickup=further.delivery,
        distance=further.distance.T.copy(),
    )


def start_at_depot(further: Further, used: Floats) -> None:
    """Row 0 is the empty path."""
    used[0, READY], used[0, URGENCY] = further.earliest[0], -further.latest[0]


@hot
def extend_further(further: Further, used: Floats, old: int, tail: int, head: int, new: int) -> float:
    """Fill row `new` for the path `old` with one more arc, and give the cost of the added waiting."""
    travel = further.travel[tail, head]
    driven = used[old, DURATION] + travel
    used[new, READY] = max(used[old, READY] + travel, further.earliest[head])
    used[new, URGENCY] = max(used[old, URGENCY], driven - further.latest[head])
    used[new, DURATION] = max(driven, further.earliest[head] + used[old, URGENCY])
    used[new, COLLECTED] = used[old, COLLECTED] + further.pickup[head]
    used[new, PEAK] = max(used[old, PEAK] + further.delivery[head], used[new, COLLECTED])
    used[new, DISTANCE] = used[old, DISTANCE] + further.distance[tail, head]
    for load in range(further.loads.shape[1]):
        used[new, LOADS + load] = used[old, LOADS + load] + further.loads[head, load]
    return further.per_wait * (used[new, DURATION] - driven)


@hot
def can_extend_further(further: Further, used: Floats, old: int, tail: int, head: int, spare: int) -> bool:
    """Row `spare` is room to work in."""
    if used[old, READY] + further.travel[tail, head] > further.latest[head]:
        return False
    extend_further(further, used, old, tail, head, spare)
    fits = True
    for at in range(len(further.compared)):
        fits &= used[spare, further.compared[at]] <= further.limits[further.compared[at]]
    return fits


@hot
def joining_cost(
    further: Further, starts: Floats, start: int, tail: int, head: int, ends: Floats, end: int
) -> float:
    """Of the waiting that joining a forward and a backward path adds. It is infinite if they cannot join."""
    travel, limits = further.travel[tail, head], further.limits
    if starts[start, READY] + travel > -ends[end, READY]:
        return math.inf
    driven = starts[start, DURATION] + travel + ends[end, DURATION]
    duration = max(driven, starts[start, URGENCY] + ends[end, URGENCY])
    peak = max(starts[start, PEAK] + ends[end, COLLECTED], ends[end, PEAK] + starts[start, COLLECTED])
    distance = starts[start, DISTANCE] + further.distance[tail, head] + ends[end, DISTANCE]
    fits = (duration <= limits[DURATION]) & (peak <= limits[PEAK]) & (distance <= limits[DISTANCE])
    for column in range(LOADS, len(limits)):
        fits &= starts[start, column] + ends[end, column] <= limits[column]
    return further.per_wait * (duration - driven) if fits else math.inf


@hot
def handicap(further: Further, used: Floats, path: int, other: int) -> float:
    """The most that a completion of `other` can cost more after `path`. It is infinite if it may not fit."""
    for at in range(len(further.compared)):
        if used[path, further.compared[at]] > used[other, further.compared[at]]:
            return math.inf
    # A path that has to reach its vertex sooner may have to wait that much longer later on.
    own, others = used[path, DURATION] - used[path, URGENCY], used[other, DURATION] - used[other, URGENCY]
    return further.per_wait * (others - own) if further.per_wait > 0 and own < others else 0.0


@hot
def is_near_a_limit(further: Further, used: Floats, path: int, vertex: int) -> bool:
    is_near = used[path, READY] + further.drift > NEAR * further.latest[vertex]
    for column in range(DURATION, len(further.limits)):
        is_near |= used[path, column] + further.drift > NEAR * further.limits[column]
    return is_near
