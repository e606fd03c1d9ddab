"""The extensions that wait to become labels, in one queue for each vertex.

Labels are extended lightest first, so each queue is in order of load without any sorting.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot

EXTENSION = np.dtype([("load", np.float64), ("cost", np.float64), ("parent", np.int64)])
# A queue has a ring of `room` entries from `offset` on. Its positions only grow, and wrap around in the ring.
QUEUE = np.dtype([(name, np.int64) for name in ("first", "end", "offset", "room")])
FRONT = np.dtype([("load", np.float64), ("vertex", np.int64)])
FIRST_ROOM = 64  # a power of two


class Queues(NamedTuple):
    of: NDArray[Any]  # each vertex
    rings: NDArray[Any]
    # A knockout tournament of the queues' fronts: the winner is at 1, and the entrants fill the last half.
    fronts: NDArray[Any]


def new_queues(vertices: int) -> Queues:
    of = np.zeros(vertices, QUEUE)
    of["offset"], of["room"] = FIRST_ROOM * np.arange(vertices), FIRST_ROOM
    return Queues(of, np.zeros(FIRST_ROOM * vertices, EXTENSION), np.zeros(2 * vertices, FRONT))


def widened(queues: Queues) -> Queues:
    """A ring that is half full is written twice over, so each entry is where its position now wraps to."""
    of = queues.of
    copies = np.where(2 * (of["end"] - of["first"]) >= of["room"], 2, 1)
    rings = np.split(queues.rings, of["offset"][1:])
    of["room"] *= copies
    of["offset"] = of["room"].cumsum() - of["room"]
    return queues._replace(rings=np.concatenate(list(map(np.tile, rings, copies))))


@hot
def clear(queues: Queues) -> None:
    for vertex in range(len(queues.of)):
        queues.of[vertex].first = queues.of[vertex].end = 0
    for at in range(len(queues.fronts)):
        queues.fronts[at].load = math.inf


@hot
def _entry(queues: Queues, queue: Any, position: int) -> Any:
    return queues.rings[queue.offset + (position & (queue.room - 1))]


@hot
def push(queues: Queues, vertex: int, load: float, cost: float, parent: int) -> bool:
    """The result tells whether the queue is now full."""
    queue = queues.of[vertex]
    new = _entry(queues, queue, queue.end)
    new.load, new.cost, new.parent = load, cost, parent
    queue.end += 1
    if queues.fronts[len(queues.of) + vertex].load == math.inf:
        _set_front(queues, vertex, load)
    return queue.end - queue.first == queue.room


@hot
def pop(queues: Queues, vertex: int) -> Any:
    queue = queues.of[vertex]
    queue.first += 1
    return _entry(queues, queue, queue.first - 1)


@hot
def sort_lightest(queues: Queues, vertex: int, too_dear: float) -> int:
    """Put the lightest extensions in order of cost, drop those that are too dear, and count the rest."""
    queue = queues.of[vertex]
    load, end = queues.fronts[1].load, queue.first
    while end < queue.end and _entry(queues, queue, end).load == load:
        end += 1
    first = end
    for position in range(end - 1, queue.first - 1, -1):
        extension = _entry(queues, queue, position)
        if extension.cost < too_dear:
            first -= 1
            _write(_entry(queues, queue, first), extension.cost, extension.parent)
    queue.first, step = first, end - first
    while step > 1:  # Shell's sort
        step = max(1, step // 5)
        for position in range(first + step, end):
            cost, parent = _entry(queues, queue, position).cost, _entry(queues, queue, position).parent
            place = position
            while place >= first + step and _entry(queues, queue, place - step).cost > cost:
                dearer = _entry(queues, queue, place - step)
                _write(_entry(queues, queue, place), dearer.cost, dearer.parent)
                place -= step
            _write(_entry(queues, queue, place), cost, parent)
    return end - first


@hot
def _write(extension: Any, cost: float, parent: int) -> None:
    extension.cost, extension.parent = cost, parent


@hot
def move_on(queues: Queues, vertex: int, too_dear: float) -> None:
    """The queue's next extension that is not too dear enters the tournament."""
    queue = queues.of[vertex]
    first, end = queue.first, queue.end
    while first < end and _entry(queues, queue, first).cost >= too_dear:
        first += 1
    queue.first = first
    _set_front(queues, vertex, _entry(queues, queue, first).load if first < end else math.inf)


@hot
def _set_front(queues: Queues, vertex: int, load: float) -> None:
    fronts, at = queues.fronts, len(queues.of) + vertex
    fronts[at].load, fronts[at].vertex = load, vertex
    while at > 1:
        rival = fronts[at ^ 1]
        is_beaten = rival.load < load
        load, vertex = (rival.load if is_beaten else load), (rival.vertex if is_beaten else vertex)
        at >>= 1
        fronts[at].load, fronts[at].vertex = load, vertex
