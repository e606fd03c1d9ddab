"""All elementary routes below a reduced cost, by breadth-first search."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import Segment
from lrpmodels.formulations.exact.pricing.bidirectional import may_end_below, partner
from lrpmodels.formulations.exact.pricing.further import (
    NEAR,
    Further,
    handicap,
    is_near_a_limit,
    start_at_depot,
)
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
        ("is_doubtful", np.bool_),  # it came so near a limit that it may have broken it
    ],
    align=True,
)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Paths(NamedTuple):
    """Path 0 is the empty one. Any other that ends at the depot is a route."""

    records: NDArray[Any]
    state: Words
    used: Floats
    visited: Words
    slots: NDArray[np.int32]  # a hash table on the last vertex and the customers visited
    tally: NDArray[Any]


def new_paths(further: Further | None, vertices: int, room: int) -> Paths:
    paths = Paths(
        records=np.zeros(room + vertices, PATH),
        state=np.zeros((room + vertices, WORDS), np.uint64),
        used=np.zeros((room + vertices, 0 if further is None else len(further.limits))),
        visited=np.zeros((room + vertices, vertices // 64 + 1), np.uint64),
        slots=np.zeros(1 << room.bit_length(), np.int32),
        tally=np.zeros(1, TALLY),
    )
    paths.tally["count"] = 1
    if further is not None:
        start_at_depot(further, paths.used)
    return paths


@hot_kernel
def enumerate_paths(
    graph: Graph,
    further: Further | None,
    paths: Paths,
    ends: Labels,
    limit: float,
    true_cost: Floats,
    margin: float,
    one_way: bool,
) -> int:
    """Of two paths over the same customers to one vertex, one that is dearer by `margin` and no better goes.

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
            if _leads_to_a_route(graph, further, paths, parent, vertex, ends, limit):
                _extend_path(graph, further, paths, parent, vertex, true_cost[path.vertex, vertex])
                _keep_unless_beaten(further, paths, margin)
    return DONE


@hot
def _extend_path(
    graph: Graph, further: Further | None, paths: Paths, parent: int, vertex: int, true_cost: float
) -> None:
    slot = paths.tally[0].count
    old, new = paths.records[parent], paths.records[slot]
    new.true_cost = old.true_cost + true_cost + extend_label(graph, further, paths, parent, vertex, slot)
    new.is_doubtful = old.is_doubtful | (new.length > NEAR * graph.limits.length)
    if further is not None:
        new.is_doubtful |= is_near_a_limit(further, paths.used, slot, vertex)


@hot
def _first_stop(paths: Paths, path: int) -> int:
    while paths.records[path].parent:
        path = paths.records[path].parent
    return paths.records[path].vertex


@hot
def _leads_to_a_route(
    graph: Graph, further: Further | None, paths: Paths, parent: int, vertex: int, ends: Labels, limit: float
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
    return partner(graph, further, paths, parent, memory, ends, vertex, limit, True)[1] >= 0


@hot
def _keep_unless_beaten(further: Further | None, paths: Paths, margin: float) -> None:
    """Paths of one size are all made before any of them is extended, so a beaten one has no children."""
    index = paths.tally[0].count
    new = paths.records[index]
    code = np.uint64(new.vertex) * _MIXER
    for word in range(paths.visited.shape[1]):
        own = ONE << np.uint64(new.vertex & 63) if word == new.vertex >> 6 else NONE
        paths.visited[index, word] = paths.visited[new.parent, word] | own
        code = (code ^ (code >> np.uint64(29)) ^ paths.visited[index, word]) * _MIXER
    slot = np.int64(((code ^ (code >> np.uint64(29))) * _MIXER) >> np.uint64(33)) & (len(paths.slots) - 1)
    other: Any = np.int64(paths.slots[slot])
    while other:
        old = paths.records[other]
        if old.vertex == new.vertex and _same_customers(paths, index, other):
            if _beats(further, paths, other, index, margin):
                return
            old.beaten |= _beats(further, paths, index, other, margin)
        other = old.next_in_slot
    new.beaten, new.next_in_slot = False, paths.slots[slot]
    paths.slots[slot] = index
    paths.tally[0].count += 1


@hot
def _beats(further: Further | None, paths: Paths, first: int, second: int, margin: float) -> bool:
    path, other = paths.records[first], paths.records[second]
    if further is not None and path.vertex != 0:
        margin += handicap(further, paths.used, first, second)
    is_as_good = path.vertex == 0 or path.length <= other.length
    return path.true_cost + margin < other.true_cost and is_as_good and not path.is_doubtful


@hot
def _same_customers(paths: Paths, first: int, second: int) -> bool:
    differing = NONE
    for word in range(paths.visited.shape[1]):
        differing |= paths.visited[first, word] ^ paths.visited[second, word]
    return differing == NONE
