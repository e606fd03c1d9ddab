"""A subproblem's graph, and the paths from its depot, called labels. Sets are kept as bits."""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot
from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import Segment, extend, fits
from lrpmodels.formulations.exact.pricing.further import Further, extend_further
from lrpmodels.formulations.exact.pricing.queues import Queues, new_queues, widened

Words = NDArray[np.uint64]

WORDS = 4
MOST_SUBSET_ROWS = 64 * WORDS
NONE, ONE = np.uint64(0), np.uint64(1)

# What a kernel returns. It goes on where it stopped when it is called again.
DONE, PAUSED, FULL = range(3)
# A kernel pauses after this many steps, of some nanoseconds each.
BATCH = 5_000_000
# Loads are never rounded. These bins only index a table of bounds, so no work grows with the capacity.
BINS = 64

LABEL = np.dtype(
    [
        *((name, np.float64) for name in ("cost", *Segment._fields)),
        ("memory", np.uint64),
        *((name, np.int32) for name in ("vertex", "parent", "stops", "light_stops")),
    ],
    align=True,
)
RANKED = np.dtype([("cost", np.float64), ("memory", np.uint64), ("load", np.float64), ("label", np.int64)])
TALLY = np.dtype([(name, np.int64) for name in ("count", "has_full_queue", "work", "cursor")])


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The position of a word's lowest set bit, in one machine instruction."""
    from numba import types

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return types.int64(word), generate


@hot
def penalty_of(penalty: Floats, word: int, rows: Any) -> float:
    total = 0.0
    while rows:
        total += penalty[64 * word + lowest_bit(rows)]
        rows &= rows - ONE
    return total


class Graph(NamedTuple):
    """Backward paths are the forward paths of the graph with `cost` and `length` transposed."""

    cost: Floats  # reduced, and infinite where there is no arc
    heads: NDArray[np.int32]  # of the arcs out of each vertex; the first `degree` count
    degree: NDArray[np.int32]
    weight: Floats  # each vertex's part of the main load
    length: Floats  # with half the service at both ends of each arc
    limits: Segment
    is_light: NDArray[np.bool_]  # a cycle among such customers would hardly fill the vehicle
    light_customers: int
    neighbours: NDArray[np.int32]  # whom each bit of a memory at this vertex stands for; bit 0 is itself
    bit: Words  # [customer, vertex]: the customer's bit in a memory at the vertex, or 0
    shared: Words  # [tail, head]: the bits of a memory at the tail that the head keeps, and bit 0
    member: Words  # the subset rows that count each vertex
    keep: Words  # the subset rows whose memory holds each vertex
    penalty: Floats  # of each subset row, at every second visit
    rent: Floats  # at each vertex, what a heuristic expects a path to gain for a unit of load


class Labels(NamedTuple):
    records: NDArray[Any]
    state: Words  # the subset rows for which each label has an unpaired visit
    used: Floats  # each label's further resources
    queues: Queues
    ranked: NDArray[Any]  # at each vertex its labels, dearest first
    size: NDArray[np.int64]
    cheapest: Floats  # [vertex, bin]: the least cost of the labels in this bin and the lighter ones
    sure: Floats  # at each vertex, the cost from which any path is dominated, whatever it remembers
    tally: NDArray[Any]


def new_labels(vertices: int, columns: int, per_vertex: int = 32) -> Labels:
    room = vertices * per_vertex
    return Labels(
        records=np.zeros(room, LABEL),
        state=np.zeros((room, WORDS), np.uint64),
        used=np.zeros((room, columns)),
        queues=new_queues(vertices),
        ranked=np.zeros((vertices, per_vertex), RANKED),
        size=np.zeros(vertices, np.int64),
        cheapest=np.zeros((vertices, BINS + 1)),
        sure=np.zeros(vertices),
        tally=np.zeros(1, TALLY),
    )


def enlarged(labels: Labels, most_bytes: int) -> Labels:
    """Twice the room in whatever is over half full and may still grow. If nothing is, `labels` itself."""
    tally = labels.tally[0]
    if (
        2 * tally["count"] > len(labels.records)
        and max(labels.records.nbytes, labels.used.nbytes) <= most_bytes
    ):
        labels = labels._replace(
            records=doubled(labels.records), state=doubled(labels.state), used=doubled(labels.used)
        )
    if tally["has_full_queue"] and labels.queues.rings.nbytes <= most_bytes:
        labels, tally["has_full_queue"] = labels._replace(queues=widened(labels.queues)), False
    if 2 * labels.size.max() > labels.ranked.shape[1] and labels.ranked.nbytes <= most_bytes:
        labels = labels._replace(ranked=doubled(labels.ranked, axis=1))
    return labels


def doubled(array: NDArray[Any], axis: int = 0) -> NDArray[Any]:
    return np.concatenate([array, np.zeros_like(array)], axis=axis)


@hot
def bin_of(graph: Graph, load: float) -> int:
    return int(load / graph.limits.load * BINS)


@hot
def is_past_halfway(graph: Graph, load: float, vertex: int) -> bool:
    """Whether a path with this load is more than half full in the middle of its next stop."""
    return 2 * load + graph.weight[vertex] > graph.limits.load


@hot
def memory_at(graph: Graph, label: Any, vertex: int) -> Any:
    """What the vertex still remembers of the label's customers, in the vertex's own bits."""
    memory, kept = label.memory, NONE
    while memory:
        kept |= graph.bit[graph.neighbours[label.vertex, lowest_bit(memory)], vertex]
        memory &= memory - ONE
    return kept


@hot
def resources(label: Any) -> Segment:
    return Segment(label.load, label.length)


@hot
def _resources_at(graph: Graph, label: Any, vertex: int) -> Segment:
    return extend(resources(label), graph.length[label.vertex, vertex], graph.weight[vertex], 0.0)


@hot
def can_extend(graph: Graph, label: Any, vertex: int) -> bool:
    return (
        fits(_resources_at(graph, label, vertex), graph.limits)
        and label.light_stops + graph.is_light[vertex] <= graph.light_customers
    )


@hot
def extend_label(
    graph: Graph, further: Further | None, labels: Any, parent: int, vertex: int, slot: int
) -> float:
    """Write into `slot` the path that goes on from `parent` to the vertex, all but its memory.

    The result is the cost of the waiting that this adds.
    """
    old, new, state = labels.records[parent], labels.records[slot], labels.state
    cost, waiting = old.cost + graph.cost[old.vertex, vertex], 0.0
    if further is not None:
        waiting = extend_further(further, labels.used, parent, old.vertex, vertex, slot)
        cost += waiting
    for word in range(WORDS):
        unpaired = state[parent, word] & graph.keep[vertex, word]
        cost += penalty_of(graph.penalty, word, unpaired & graph.member[vertex, word])
        state[slot, word] = unpaired ^ graph.member[vertex, word]
    new.cost = cost
    new.load, new.length = _resources_at(graph, old, vertex)
    new.light_stops = old.light_stops + graph.is_light[vertex]
    new.vertex, new.parent, new.stops = vertex, parent, old.stops + 1
    return waiting
