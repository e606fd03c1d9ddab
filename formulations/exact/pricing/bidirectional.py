"""Bidirectional labelling: grow the undominated ng-paths in order of load, then join them over an arc."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import fits, merge
from lrpmodels.formulations.exact.pricing.further import (
    READY,
    Further,
    can_extend_further,
    handicap,
    joining_cost,
)
from lrpmodels.formulations.exact.pricing.labels import (
    BATCH,
    BINS,
    DONE,
    FULL,
    ONE,
    PAUSED,
    WORDS,
    Graph,
    Labels,
    bin_of,
    can_extend,
    extend_label,
    is_past_halfway,
    memory_at,
    penalty_of,
    resources,
)
from lrpmodels.formulations.exact.pricing.queues import clear, move_on, pop, push, sort_lightest

EXACT = 2**30  # a patience that never runs out
RIVALS = 6  # the cheapest labels at a vertex, which may spare a new one some extensions


@hot_kernel
def grow(
    graph: Graph, further: Further | None, labels: Labels, patience: int, ends: Labels, limit: float
) -> int:
    """A path goes past halfway only if one of `ends` completes it below `limit`, which may be -infinity.

    It is dropped once more than `patience` lighter paths to its vertex are cheaper, which is a heuristic.
    """
    tally, queues = labels.tally[0], labels.queues
    pause = tally.work + ends.tally[0].work + BATCH
    if tally.count == 0:  # the first label, in slot 0, is the empty path
        _clear(labels)
        _accept(graph, labels, further is None)
        _offer_extensions(graph, further, labels, ends, limit)
    while queues.fronts[1].load < math.inf:
        if tally.work + ends.tally[0].work > pause:
            return PAUSED
        vertex = queues.fronts[1].vertex
        for _ in range(sort_lightest(queues, vertex, labels.sure[vertex])):
            if _lacks_room(labels, vertex):
                return FULL
            if _next_survives(graph, further, labels, vertex, patience, ends, limit):
                _accept(graph, labels, further is None)
                _offer_extensions(graph, further, labels, ends, limit)
        move_on(queues, vertex, labels.sure[vertex])
    for vertex in range(len(labels.size)):
        for at in range(BINS):
            labels.cheapest[vertex, at + 1] = min(
                labels.cheapest[vertex, at + 1], labels.cheapest[vertex, at]
            )
    return DONE


@hot
def _clear(labels: Labels) -> None:
    clear(labels.queues)
    for vertex in range(len(labels.size)):
        labels.size[vertex], labels.sure[vertex] = 0, math.inf
        for at in range(BINS + 1):
            labels.cheapest[vertex, at] = math.inf
    labels.sure[0] = -math.inf  # only a join leads back to the depot


@hot
def _lacks_room(labels: Labels, vertex: int) -> bool:
    tally = labels.tally[0]
    return (
        tally.count + 2 > len(labels.records)
        or tally.has_full_queue > 0
        or labels.size[vertex] == labels.ranked.shape[1]
    )


@hot
def _next_survives(
    graph: Graph,
    further: Further | None,
    labels: Labels,
    vertex: int,
    patience: int,
    ends: Labels,
    limit: float,
) -> bool:
    """Make the vertex's next extension into a label, and tell whether that is feasible and undominated."""
    extension = pop(labels.queues, vertex)
    if extension.cost >= labels.sure[vertex]:
        return False
    parent, slot = extension.parent, labels.tally[0].count
    label = labels.records[parent]
    labels.tally[0].work += 12
    memory = memory_at(graph, label, vertex)
    if memory & ONE or not can_extend(graph, label, vertex):
        return False
    tail = label.vertex
    if further is not None and not can_extend_further(further, labels.used, parent, tail, vertex, slot):
        return False
    extend_label(graph, further, labels, parent, vertex, slot)
    labels.records[slot].memory = memory | ONE
    return not _is_dominated(graph, further, labels, slot, patience) and (
        not is_past_halfway(graph, label.load, vertex)
        or partner(graph, further, labels, parent, memory, ends, vertex, limit, True)[1] >= 0
    )


@hot
def _offer_extensions(
    graph: Graph, further: Further | None, labels: Labels, ends: Labels, limit: float
) -> None:
    """Of the newest label."""
    tally = labels.tally[0]
    parent = tally.count - 1
    label = labels.records[parent]
    tail, so_far, load = label.vertex, label.cost, label.load
    if limit == -math.inf and 2 * load > graph.limits.load:
        return
    tally.work += 20 + graph.degree[tail] // 2
    first, second, third = _rivals_handicaps(graph, further, labels, parent)
    for position in range(graph.degree[tail]):
        vertex = graph.heads[tail, position]
        cost, kept = so_far + graph.cost[tail, vertex], graph.shared[tail, vertex]
        if (cost >= labels.sure[vertex]) | (kept & first == 0) | (kept & second == 0) | (kept & third == 0):
            continue
        if not is_past_halfway(graph, load, vertex) or (
            limit > -math.inf and may_end_below(graph, label, ends, vertex, limit)
        ):
            tally.has_full_queue |= push(labels.queues, vertex, load + graph.weight[vertex], cost, parent)


@hot
def _rivals_handicaps(graph: Graph, further: Further | None, labels: Labels, slot: int) -> Any:
    """For up to three labels that only their memory keeps from dominating this one: what only they remember.

    At a vertex that forgets all of one such set, the rival's extension dominates this label's.
    """
    label = labels.records[slot]
    first = second = third = ONE  # no vertex forgets this bit
    size = labels.size[label.vertex]
    for rank in range(size - 1, max(size - RIVALS, 0) - 1, -1):
        rival = labels.ranked[label.vertex, rank]
        if rival.label == slot or third != ONE:
            break
        if _stays_ahead(graph, further, labels, rival, slot):
            first, second, third = rival.memory & ~label.memory, first, second
    return first, second, third


@hot
def _is_dominated(graph: Graph, further: Further | None, labels: Labels, slot: int, patience: int) -> bool:
    """The accepted labels are no heavier than any that is still to come."""
    new = labels.records[slot]
    vertex, cost, forgotten = new.vertex, new.cost, ~new.memory
    size = labels.size[vertex]
    if size > patience:
        rival = labels.ranked[vertex, size - 1 - patience]
        if rival.cost <= cost + graph.rent[vertex] * (new.load - rival.load):
            if further is None:
                return True
            if _is_overtaken(graph, labels, slot, patience):
                return True
    rank, dominated = size - 1, False
    while rank >= 0 and labels.ranked[vertex, rank].cost <= cost and not dominated:
        rival = labels.ranked[vertex, rank]
        dominated = not rival.memory & forgotten and _stays_ahead(graph, further, labels, rival, slot)
        rank -= 1
    labels.tally[0].work += size - rank
    return dominated


@hot
def _is_overtaken(graph: Graph, labels: Labels, slot: int, patience: int) -> bool:
    """With windows, only the cheaper paths that are no later try the heuristic's patience."""
    new, rank = labels.records[slot], labels.size[labels.records[slot].vertex] - 1
    while rank >= 0 and patience >= 0:
        rival = labels.ranked[new.vertex, rank]
        if labels.used[rival.label, READY] <= labels.used[slot, READY]:
            patience -= rival.cost <= new.cost + graph.rent[new.vertex] * (new.load - rival.load)
        rank -= 1
    labels.tally[0].work += labels.size[new.vertex] - rank
    return patience < 0


@hot
def _stays_ahead(graph: Graph, further: Further | None, labels: Labels, rival: Any, slot: int) -> bool:
    """Whether the rival is no dearer even if it pays for each unpaired visit that only it has."""
    new, cost = labels.records[slot], rival.cost
    if further is not None:
        cost += handicap(further, labels.used, rival.label, slot)
        if cost > new.cost:
            return False
    for word in range(WORDS):
        cost += penalty_of(graph.penalty, word, labels.state[rival.label, word] & ~labels.state[slot, word])
        if cost > new.cost:
            return False
    old = labels.records[rival.label]
    return fits(resources(old), resources(new)) and old.light_stops <= new.light_stops


@hot
def _accept(graph: Graph, labels: Labels, has_no_further: bool) -> None:
    slot = labels.tally[0].count
    new = labels.records[slot]
    vertex, rank = new.vertex, labels.size[new.vertex]
    while rank and labels.ranked[vertex, rank - 1].cost < new.cost:
        labels.ranked[vertex, rank] = labels.ranked[vertex, rank - 1]
        rank -= 1
    entry = labels.ranked[vertex, rank]
    entry.cost, entry.memory, entry.load, entry.label = new.cost, new.memory, new.load, slot
    at = bin_of(graph, new.load)
    labels.cheapest[vertex, at] = min(labels.cheapest[vertex, at], new.cost)
    if new.memory == ONE and new.light_stops == 0 and graph.limits.length == math.inf and has_no_further:
        worst = new.cost
        for word in range(WORDS):
            worst += penalty_of(graph.penalty, word, labels.state[slot, word])
        labels.sure[vertex] = min(labels.sure[vertex], worst)
    labels.size[vertex] += 1
    labels.tally[0].count += 1


@hot_kernel
def list_arcs(cost: Floats, most: int, heads: NDArray[np.int32], degree: NDArray[np.int32]) -> None:
    """The depot keeps all its arcs, and each customer the `most` cheapest to other customers."""
    for tail in range(len(cost)):
        heads[tail, 0] = 0
        first = size = int(cost[tail, 0] < math.inf)
        is_limited = tail > 0 and most < len(cost)
        for head in range(1, len(cost)):
            if cost[tail, head] == math.inf:
                continue
            at = size
            while is_limited and at > first and cost[tail, head] < cost[tail, heads[tail, at - 1]]:
                heads[tail, at] = heads[tail, at - 1]
                at -= 1
            heads[tail, at] = head
            size += not is_limited or size < first + most
        degree[tail] = size


@hot
def may_end_below(graph: Graph, label: Any, ends: Labels, vertex: int, limit: float) -> bool:
    """A quick test that every label with a partner at the vertex passes."""
    return label.cost + graph.cost[label.vertex, vertex] + _cheapest_end(graph, label, ends, vertex) < limit


@hot
def _cheapest_end(graph: Graph, label: Any, ends: Labels, vertex: int) -> float:
    """Every end at the vertex that costs less than this is too heavy for the label."""
    return ends.cheapest[vertex, bin_of(graph, max(0.0, graph.limits.load - label.load))]


@hot
def _last_rank_from(ends: Labels, vertex: int, cost: float) -> int:
    """That of the cheapest label at the vertex that costs at least this, or else -1. By bisection."""
    low, high = 0, ends.size[vertex]
    while low < high:
        middle = (low + high) // 2
        if ends.ranked[vertex, middle].cost >= cost:
            low = middle + 1
        else:
            high = middle
    return low - 1


@hot
def partner(
    graph: Graph,
    further: Further | None,
    starts: Any,
    row: int,
    memory: Any,
    ends: Labels,
    vertex: int,
    limit: float,
    any_will_do: bool,
) -> tuple[float, int]:
    """The backward label at the vertex that completes a path most cheaply, below `limit`; or else -1.

    The path is in this `row` of `starts`, and `memory` is what the vertex remembers of it.
    """
    label, state = starts.records[row], starts.state
    start = label.cost + graph.cost[label.vertex, vertex]
    used, distance = resources(label), graph.length[label.vertex, vertex]
    room = graph.limits.load - label.load  # rules out most ends before their records are read
    first = _last_rank_from(ends, vertex, _cheapest_end(graph, label, ends, vertex))
    found, rank = -1, first
    while rank >= 0 and start + ends.ranked[vertex, rank].cost < limit:
        end = ends.ranked[vertex, rank]
        rank -= 1
        if end.load > room or end.memory & memory:
            continue
        cost = start + end.cost
        if further is not None:
            cost += joining_cost(further, starts.used, row, label.vertex, vertex, ends.used, end.label)
            if cost >= limit:
                continue
        for word in range(WORDS):
            cost += penalty_of(graph.penalty, word, state[row, word] & ends.state[end.label, word])
            if cost >= limit:
                break
        if cost < limit and fits(merge(used, distance, resources(ends.records[end.label])), graph.limits):
            limit, found = cost, end.label
            if any_will_do:
                break
    ends.tally[0].work += 10 + first - rank
    return limit, found


@hot_kernel
def join(
    graph: Graph,
    further: Further | None,
    starts: Labels,
    ends: Labels,
    best: Floats,
    pairs: NDArray[np.int32],
    every_arc: bool,
) -> int:
    """Lower `best[tail, head]` to the cost of routes over that arc, and note their labels in `pairs`.

    Pricing needs the cheapest route that passes halfway on the arc. With `every_arc`, any route will do.
    """
    vertices, tally = len(best), starts.tally[0]
    pause = ends.tally[0].work + BATCH
    for tail in range(tally.cursor // vertices, vertices):
        for position in range(tally.cursor % vertices, graph.degree[tail]):
            if ends.tally[0].work > pause:
                tally.cursor = tail * vertices + position
                return PAUSED
            _join_over(
                graph, further, starts, ends, tail, graph.heads[tail, position], best, pairs, every_arc
            )
        tally.cursor = 0
    return DONE


@hot
def _join_over(
    graph: Graph,
    further: Further | None,
    starts: Labels,
    ends: Labels,
    tail: int,
    head: int,
    best: Floats,
    pairs: NDArray[np.int32],
    every_arc: bool,
) -> None:
    least_rest = graph.cost[tail, head] + ends.cheapest[head, BINS]
    for rank in range(starts.size[tail] - 1, -1, -1):
        start = starts.ranked[tail, rank]
        ends.tally[0].work += 1
        if start.cost + least_rest >= best[tail, head]:
            return
        if not (every_arc or head == 0 or is_past_halfway(graph, start.load, head)):
            continue
        label, limit = starts.records[start.label], best[tail, head]
        if may_end_below(graph, label, ends, head, limit):
            memory = memory_at(graph, label, head)
            cost, end = partner(graph, further, starts, start.label, memory, ends, head, limit, every_arc)
            if end >= 0:
                best[tail, head], pairs[tail, head, 0], pairs[tail, head, 1] = cost, start.label, end
                if every_arc:
                    return


@hot_kernel
def trace_varied(
    starts: NDArray[Any],
    ends: NDArray[Any],
    pairs: NDArray[np.int32],
    uses: NDArray[Any],
    stops: NDArray[Any],
) -> int:
    """Fill `stops` with routes in the order of `pairs`, and count them.

    A route is skipped if all its customers have run out of `uses`: similar routes teach the master little.
    """
    count = 0
    for pair in range(len(pairs)):
        label, size = pairs[pair, 0], starts[pairs[pair, 0]].stops
        while label:
            stops[count, starts[label].stops - 1] = starts[label].vertex
            label = starts[label].parent
        label = pairs[pair, 1]
        while label:
            stops[count, size] = ends[label].vertex
            label, size = ends[label].parent, size + 1
        is_new = False
        for position in range(size):
            is_new |= uses[stops[count, position]] > 0
        for position in range(size):
            if is_new:
                uses[stops[count, position]] -= 1
            else:
                stops[count, position] = 0
        count += is_new
        if count == len(stops):
            break
    return count
