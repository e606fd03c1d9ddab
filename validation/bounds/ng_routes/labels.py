"""The kernels that search ng-walks: walks that never return to a customer while they remember it.

A label is a walk, by its last customer, weight, reduced cost and memory. Labels are taken in the order of
their weight. One is dropped if an earlier one at its customer is no dearer and remembers nothing more.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.ng_routes.edges import Graph

Small = NDArray[np.int32]

NONE = -1
# Why `extend` has stopped, unless it names a customer whose list of edges is too short.
DONE, PAUSED, FULL = -1, -2, -3
# The places in `Table.counts`: the labels and rows in use, the first spare label, and the weight under way.
LABELS, ROWS, SPARE, WEIGHT = range(4)


class Labels(NamedTuple):
    """`after` links each label to the next in its list: the waiting, the kept or the spare ones."""

    cost: Floats
    customer: Small
    weight: NDArray[np.int16]
    memory: NDArray[np.uint8]
    parent: Small
    after: Small


class Table(NamedTuple):
    """Each customer that a search reaches gets a `row`, so that the search costs nothing for the others."""

    counts: Ints
    waiting: Small  # [row, weight modulo a power of 2 above any customer's]: the first label
    row: Small  # [customer]
    customer: Small  # [row]
    kept: Small  # [row]: the first label
    least: Floats  # [row, memory]: the cheapest kept label that remembers nothing more


class Search(NamedTuple):
    """A walk collects the `prize` of each visit. It takes an edge only if its cost then stays below a limit.

    The limit is `ceiling[its weight]`. A search from a site has a second one: the `bonus` of a route plus
    `gain[head, step[weight that is left]]`. A search from anywhere fills `gain` instead, and keeps no labels.
    """

    prize: Floats
    ceiling: Floats
    bonus: float
    gain: Floats
    step: Ints
    from_anywhere: bool


@hot_kernel
def begin(graph: Graph, search: Search, labels: Labels, table: Table, firsts: Ints, costs: Floats) -> None:
    """Forget the last search, and start a walk at each of the `firsts`, which it `costs` so much to reach."""
    for row in range(table.counts[ROWS]):
        table.row[table.customer[row]] = NONE
    table.counts[:] = 0
    table.counts[SPARE] = NONE
    for at, first in enumerate(firsts):
        _add(labels, table, first, graph.weight[first], 0, costs[at] - search.prize[first], NONE)


@hot
def _add(labels: Labels, table: Table, here: int, weight: int, memory: int, cost: float, parent: int) -> None:
    row = table.row[here]
    if row == NONE:
        row = table.row[here] = table.counts[ROWS]
        table.counts[ROWS] += 1
        table.customer[row], table.kept[row] = here, NONE
        table.least[row, :], table.waiting[row, :] = math.inf, NONE
    if not cost < table.least[row, memory]:
        return
    slot = _slot(table, weight)
    label = table.waiting[row, slot]
    while label != NONE:  # of the same weight, so either may replace the other
        shared = labels.memory[label] & memory
        if labels.cost[label] <= cost and shared == labels.memory[label]:
            return
        if cost <= labels.cost[label] and shared == memory:
            break
        label = labels.after[label]
    if label == NONE:
        label = table.counts[SPARE]
        if label == NONE:
            label = table.counts[LABELS]
            table.counts[LABELS] += 1
        else:
            table.counts[SPARE] = labels.after[label]
        labels.after[label], table.waiting[row, slot] = table.waiting[row, slot], label
    labels.cost[label], labels.customer[label], labels.weight[label] = cost, here, weight
    labels.memory[label], labels.parent[label] = memory, parent


@hot
def _slot(table: Table, weight: int) -> int:
    return int(weight & (table.waiting.shape[1] - 1))


@hot_kernel
def extend(graph: Graph, search: Search, labels: Labels, table: Table, work: int) -> int:
    """Keep or drop the waiting labels, and extend those kept. Wherever it stops, another call goes on."""
    for weight in range(table.counts[WEIGHT], len(search.ceiling)):
        table.counts[WEIGHT], slot = weight, _slot(table, weight)
        for row in range(table.counts[ROWS]):
            while table.waiting[row, slot] != NONE:
                label, here = table.waiting[row, slot], table.customer[row]
                cost = labels.cost[label]
                is_kept = cost < table.least[row, labels.memory[label]]
                if is_kept:
                    if cost + graph.reach[here] < search.ceiling[weight]:
                        return int(here)
                    if table.counts[LABELS] + graph.end[here] - graph.start[here] > len(labels.cost):
                        return FULL
                    if work <= 0:
                        return PAUSED
                    work -= 1 + _follow_edges(graph, search, labels, table, label)
                    _note(search, table, row, weight, labels.memory[label], cost)
                table.waiting[row, slot] = labels.after[label]
                if is_kept and not search.from_anywhere:
                    labels.after[label], table.kept[row] = table.kept[row], label
                else:
                    labels.after[label], table.counts[SPARE] = table.counts[SPARE], label
    return DONE


@hot
def _note(search: Search, table: Table, row: int, weight: int, memory: int, cost: float) -> None:
    wider = np.int64(memory)
    while wider < table.least.shape[1]:  # over all memories that hold this one
        table.least[row, wider] = min(table.least[row, wider], cost)
        wider = (wider + 1) | memory
    if search.from_anywhere:
        place = table.customer[row], search.step[weight]
        search.gain[place] = max(search.gain[place], -cost)


@hot
def _follow_edges(graph: Graph, search: Search, labels: Labels, table: Table, label: int) -> int:
    """Returns the number of edges that it has tried."""
    here, weight, memory = labels.customer[label], labels.weight[label], np.int64(labels.memory[label])
    capacity, (_, near, bits) = len(search.ceiling) - 1, graph.carried.shape
    so_far, ceiling, step = labels.cost[label], search.ceiling[weight], search.step[capacity - weight]
    start, edges = graph.start[here], graph.end[here] - graph.start[here]
    if table.least[table.row[here], table.least.shape[1] - 1] <= so_far:
        edges = near  # memory does not matter on the others, and a cheaper label has followed them
    for place in range(edges):
        cost, head = so_far + graph.cost[start + place], graph.head[start + place]
        if cost >= ceiling:
            return place
        if weight + graph.weight[head] > capacity or (place < bits and memory >> place & 1):
            continue
        if search.from_anywhere or cost < search.bonus + search.gain[head, step]:
            carried = 0
            if place < near:
                carried |= graph.carried[here, place, bits - 1]
                for bit in range(bits - 1):
                    carried |= graph.carried[here, place, bit] * (memory >> bit & 1)
            _add(labels, table, head, weight + graph.weight[head], carried, cost - search.prize[head], label)
    return int(edges)


@hot_kernel
def join(
    graph: Graph, search: Search, labels: Labels, table: Table, rows: Ints, rates: Floats, halves: Ints
) -> None:
    """For each row, the route of two labels there that has the lowest reduced cost for each unit of weight.

    That goes to `rates`, which must start at 0, and the two labels to `halves`.
    """
    capacity, everything = len(search.ceiling) - 1, table.least.shape[1] - 1
    for row in rows:
        here, out = table.customer[row], table.kept[row]
        while out != NONE:
            # Both halves have counted the customer.
            cost = labels.cost[out] + search.prize[here] - search.bonus
            weight, memory = labels.weight[out] - graph.weight[here], labels.memory[out]
            may_pay = cost + table.least[row, everything ^ memory] < rates[row] * labels.weight[out]
            back = out if may_pay else NONE
            while back != NONE:
                total, load = cost + labels.cost[back], weight + labels.weight[back]
                if total < rates[row] * load and load <= capacity and not memory & labels.memory[back]:
                    rates[row], halves[row, 0], halves[row, 1] = total / load, out, back
                back = labels.after[back]
            out = labels.after[out]


@hot_kernel
def trace(labels: Labels, halves: Ints, stops: Small) -> None:
    """Write each route's customers into its row of `stops`, in any order."""
    for route in range(len(halves)):
        size = 0
        for label in (halves[route, 0], np.int64(labels.parent[halves[route, 1]])):
            while label != NONE:
                stops[route, size], label = labels.customer[label], labels.parent[label]
                size += 1
