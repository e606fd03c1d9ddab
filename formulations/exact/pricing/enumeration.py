"""All elementary routes below a reduced cost, by breadth-first search."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import Segment
from lrpmodels.formulations.exact.pricing.bidirectional import may_end_below, partner
from lrpmodels.formulations.exact.pricing.labels import (
    BATCH,
    DONE,
    FULL,
    NONE,
    ONE,
    PAUSED,
    TALLY,
    WORDS,
    Graph,
    Labels,
    Words,
    can_extend,
    extend_label,
    lowest_bit,
)

PATH = np.dtype(
    [
        *((name, np.float64) for name in ("cost", *Segment._fields, "true_cost")),
        *((name, np.int32) for name in ("vertex", "parent", "stops", "light_stops", "next_in_slot")),
        ("beaten", np.bool_),
    ],
    align=True,
)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Paths(NamedTuple):
    """Path 0 is the empty one. Any other that ends at the depot is a route."""

    records: NDArray[Any]
    state: Words
    visited: Words
    slots: NDArray[np.int32]  # a hash table on the last vertex and the customers visited
    tally: NDArray[Any]


def new_paths(vertices: int, room: int) -> Paths:
    paths = Paths(
        records=np.zeros(room + vertices, PATH),
        state=np.zeros((room + vertices, WORDS), np.uint64),
        visited=np.zeros((room + vertices, vertices // 64 + 1), np.uint64),
        slots=np.zeros(1 << room.bit_length(), np.int32),
        tally=np.zeros(1, TALLY),
    )
    paths.tally["count"] = 1
    return paths


@hot_kernel
def enumerate_paths(
    graph: Graph, paths: Paths, ends: Labels, limit: float, true_cost: Floats, margin: float, one_way: bool
) -> int:
    """Of two paths over the same customers to one vertex, one that is dearer by `margin` and no shorter goes.

    With `one_way`, a route is kept only in the direction in which it starts at the lower number.
    """
    tally, pause = paths.tally[0], ends.tally[0].work + BATCH
    while tally.cursor < tally.count:
        if ends.tally[0].work > pause:
            return PAUSED
        if tally.count + len(true_cost) > len(paths.records):
            return FULL
        parent, path = tally.cursor, paths.records[tally.cursor]
        tally.cursor += 1
        if path.beaten or (parent and path.vertex == 0):
            continue
        ends.tally[0].work += 10 * graph.degree[path.vertex]
        for position in range(graph.degree[path.vertex]):
            vertex = graph.heads[path.vertex, position]
            if vertex == 0 and one_way and _first_stop(paths, parent) > path.vertex:
                continue
            if _leads_to_a_route(graph, paths, parent, vertex, ends, limit):
                extend_label(graph, paths.records, paths.state, parent, vertex, tally.count)
                paths.records[tally.count].true_cost = path.true_cost + true_cost[path.vertex, vertex]
                _keep_unless_beaten(paths, margin)
    return DONE


@hot
def _first_stop(paths: Paths, path: int) -> int:
    while paths.records[path].parent:
        path = paths.records[path].parent
    return paths.records[path].vertex


@hot
def _leads_to_a_route(
    graph: Graph, paths: Paths, parent: int, vertex: int, ends: Labels, limit: float
) -> bool:
    path = paths.records[parent]
    if paths.visited[parent, vertex >> 6] >> np.uint64(vertex & 63) & ONE:
        return False
    if not (
        (vertex == 0 or can_extend(graph, path, vertex)) and may_end_below(graph, path, ends, vertex, limit)
    ):
        return False
    memory = NONE
    for word in range(paths.visited.shape[1]):
        visited = paths.visited[parent, word]
        while visited:
            memory |= graph.bit[64 * word + lowest_bit(visited), vertex]
            visited &= visited - ONE
    return partner(graph, path, paths.state, parent, memory, ends, vertex, limit, True)[1] >= 0


@hot
def _keep_unless_beaten(paths: Paths, margin: float) -> None:
    """Paths of one size are all made before any of them is extended, so a beaten one has no children."""
    index = paths.tally[0].count
    new = paths.records[index]
    code = np.uint64(new.vertex) * _MIXER
    for word in range(paths.visited.shape[1]):
        own = ONE << np.uint64(new.vertex & 63) if word == new.vertex >> 6 else NONE
        paths.visited[index, word] = paths.visited[new.parent, word] | own
        code = (code ^ (code >> np.uint64(29)) ^ paths.visited[index, word]) * _MIXER
    slot = np.int64(((code ^ (code >> np.uint64(29))) * _MIXER) >> np.uint64(33)) & (len(paths.slots) - 1)
    other = paths.slots[slot]
    while other:
        old = paths.records[other]
        if old.vertex == new.vertex and _same_customers(paths, index, other):
            if _beats(old, new, margin):
                return
            old.beaten |= _beats(new, old, margin)
        other = old.next_in_slot
    new.beaten, new.next_in_slot = False, paths.slots[slot]
    paths.slots[slot] = index
    paths.tally[0].count += 1


@hot
def _beats(path: Any, other: Any, margin: float) -> bool:
    return path.true_cost + margin < other.true_cost and (path.vertex == 0 or path.length <= other.length)


@hot
def _same_customers(paths: Paths, first: int, second: int) -> bool:
    differing = NONE
    for word in range(paths.visited.shape[1]):
        differing |= paths.visited[first, word] ^ paths.visited[second, word]
    return differing == NONE
