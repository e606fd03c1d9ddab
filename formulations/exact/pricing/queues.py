"""The extensions that wait to become labels, in one queue for each vertex.

Labels are extended lightest first, so each queue is in order of load without any sorting.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot

EXTENSION = np.dtype([("load", np.float64), ("cost", np.float64), ("parent", np.int64)])
FRONT = np.dtype([("load", np.float64), ("vertex", np.int64)])


class Queues(NamedTuple):
    rings: NDArray[Any]  # [vertex, position]; positions only grow, and wrap around at a power of two
    first: NDArray[np.int64]
    end: NDArray[np.int64]
    # A knockout tournament of the queues' fronts: the winner is at 1, and the entrants fill the last half.
    fronts: NDArray[Any]


def new_queues(vertices: int) -> Queues:
    first, end = np.zeros((2, vertices), np.int64)
    return Queues(np.zeros((vertices, 64), EXTENSION), first, end, np.zeros(2 * vertices, FRONT))


def widened(queues: Queues) -> Queues:
    """A ring that is written twice over has each entry where its position now wraps to."""
    return queues._replace(rings=np.tile(queues.rings, 2))


@hot
def clear(queues: Queues) -> None:
    for vertex in range(len(queues.first)):
        queues.first[vertex] = queues.end[vertex] = 0
    for at in range(len(queues.fronts)):
        queues.fronts[at].load = math.inf


@hot
def entry(queues: Queues, vertex: int, position: int) -> Any:
    return queues.rings[vertex, position & (queues.rings.shape[1] - 1)]


@hot
def push(queues: Queues, vertex: int, load: float, cost: float, parent: int) -> int:
    """The result is the queue's length."""
    new = entry(queues, vertex, queues.end[vertex])
    new.load, new.cost, new.parent = load, cost, parent
    queues.end[vertex] += 1
    if queues.fronts[len(queues.first) + vertex].load == math.inf:
        _set_front(queues, vertex, load)
    return queues.end[vertex] - queues.first[vertex]


@hot
def sort_lightest(queues: Queues, vertex: int, too_dear: float) -> int:
    """Put the lightest extensions in order of cost, drop those that are too dear, and count the rest."""
    load, end = queues.fronts[1].load, queues.first[vertex]
    while end < queues.end[vertex] and entry(queues, vertex, end).load == load:
        end += 1
    first = end
    for position in range(end - 1, queues.first[vertex] - 1, -1):
        cost, parent = entry(queues, vertex, position).cost, entry(queues, vertex, position).parent
        if cost < too_dear:
            first = place = first - 1
            while place + 1 < end and entry(queues, vertex, place + 1).cost < cost:
                gap, cheaper = entry(queues, vertex, place), entry(queues, vertex, place + 1)
                gap.cost, gap.parent = cheaper.cost, cheaper.parent
                place += 1
            gap = entry(queues, vertex, place)
            gap.cost, gap.parent = cost, parent
    queues.first[vertex] = first
    return end - first


@hot
def move_on(queues: Queues, vertex: int, too_dear: float) -> None:
    """The queue's next extension that is not too dear enters the tournament."""
    first, end = queues.first[vertex], queues.end[vertex]
    while first < end and entry(queues, vertex, first).cost >= too_dear:
        first += 1
    queues.first[vertex] = first
    _set_front(queues, vertex, entry(queues, vertex, first).load if first < end else math.inf)


@hot
def _set_front(queues: Queues, vertex: int, load: float) -> None:
    fronts, at = queues.fronts, len(queues.first) + vertex
    fronts[at].load, fronts[at].vertex = load, vertex
    while at > 1:
        rival = fronts[at ^ 1]
        is_beaten = rival.load < load
        load, vertex = (rival.load if is_beaten else load), (rival.vertex if is_beaten else vertex)
        at >>= 1
        fronts[at].load, fronts[at].vertex = load, vertex
