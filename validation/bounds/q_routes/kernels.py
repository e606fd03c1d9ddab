"""The cheapest walks from one depot, by dynamic programming over their load, in whole numbers.

A walk may visit a customer again, but it never goes straight back along a listed edge. So each state keeps
two walks: the cheapest, and the cheapest that came from elsewhere. A walk is named by its load, its last
customer and its rank, 0 or 1.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats, Ints

Small = NDArray[np.int32]

# No walk's edges, nor its prices, add up to more than LARGEST. So a walk costs at most 2 × LARGEST, no
# prices bring NO_WALK down to that, and no sum overflows 32 bits.
LARGEST = 2**27
NO_WALK = 2**29
NO_EDGE = 2**30
NEVER = 2**60
# Where a walk came from, if not from a listed neighbour.
DEPOT, AFAR = -1, -2


class Graph(NamedTuple):
    """The listed edges of customer j are those from `first[j]` to `first[j + 1]`."""

    weight: Ints
    first: Ints
    neighbour: Small
    cost: Small
    unlisted: Small  # [customer, customer]: the cost of every other edge


class Table(NamedTuple):
    """Each walk's cost, and its last stop but one, as [rank, load, customer]."""

    cost: Small
    before: Small


@hot_kernel
def fill(
    graph: Graph, spokes: Small, prices: Small, customers: Ints, everywhere: bool, loads: Ints, table: Table
) -> None:
    """The walks over these customers, less their prices. Unless `everywhere`, on listed edges only.

    The table must already hold all loads below these `loads`.
    """
    costs, before = table.cost, table.before
    for load in loads:
        costs[0, load, :] = costs[1, load, :] = NO_WALK
        for here in customers:
            rest = load - graph.weight[here]
            if rest < 0:
                continue
            best, second, via, second_via = NO_WALK, NO_WALK, DEPOT, DEPOT
            if rest == 0:
                best = spokes[here]
            else:
                if everywhere:
                    best, via = min(best, _least_sum(costs[0, rest], graph.unlisted[here])), AFAR
                for edge in range(graph.first[here], graph.first[here + 1]):
                    last = graph.neighbour[edge]
                    cost = costs[int(before[0, rest, last] == here), rest, last] + graph.cost[edge]
                    if cost < best:
                        best, second, via, second_via = cost, best, last, via
                    elif cost < second:
                        second, second_via = cost, last
            costs[0, load, here], costs[1, load, here] = best - prices[here], second - prices[here]
            before[0, load, here], before[1, load, here] = via, second_via


@hot
def _least_sum(first: Small, second: Small) -> Any:
    least = np.int32(NO_EDGE)
    for at in range(len(first)):
        least = min(least, np.int32(first[at] + second[at]))
    return least


@hot_kernel
def rate(graph: Graph, prices: Small, customers: Ints, table: Table, rates: Ints, tours: Small) -> None:
    """For each customer, a rate such that no closed walk through it costs less than rate × load.

    Dinkelbach's method finds it, from the guess in `rates`. The walk that sets it goes to `tours`.
    """
    for here in customers:
        weight, is_guess = graph.weight[here], True
        while True:
            excess, out, out_rank, back, back_rank = _cheapest_pair(table, here, weight, rates[here])
            excess += prices[here] + rates[here] * weight  # both halves have counted the customer
            change = excess // (out + back - weight)
            if change == 0 or (change > 0 and not is_guess):
                break
            rates[here], is_guess = rates[here] + change, False
        size = _trace(graph, table, here, out, out_rank, tours[here], 0)
        for at in range(size // 2):
            tours[here, at], tours[here, size - 1 - at] = tours[here, size - 1 - at], tours[here, at]
        size = _trace(graph, table, here, back, back_rank, tours[here], size - 1)
        tours[here, size] = DEPOT


@hot
def _cheapest_pair(table: Table, here: int, weight: int, rent: int) -> tuple[int, int, int, int, int]:
    """The two walks to the customer that make the cheapest closed one, each less `rent` times its load.

    As the heavier gets lighter, the other has more room. Of those that fit, the cheapest is kept, and the
    cheapest that came from elsewhere. Returns the pair's cost, and then the load and rank of each.
    """
    capacity = table.cost.shape[1] - 1
    best, best_load, via, second, second_load, second_rank = NEVER, 0, DEPOT, NEVER, 0, 0
    pair = (NEVER // 2, 0, 0, 0, 0)
    for load in range(capacity, weight - 1, -1):
        room = capacity + weight - load
        for rank in range(2 if room <= load else 0):
            cost, last = _less_rent(table, rank, room, here, rent), table.before[rank, room, here]
            if cost < best:
                if last != via:
                    second, second_load, second_rank = best, best_load, 0
                best, best_load, via = cost, room, last
            elif cost < second and last != via:
                second, second_load, second_rank = cost, room, rank
        cost = _less_rent(table, 0, load, here, rent)
        if cost + best >= pair[0]:
            continue
        if via < 0 or table.before[0, load, here] != via:
            pair = (cost + best, best_load, 0, load, 0)
            continue
        if cost + second < pair[0]:
            pair = (cost + second, second_load, second_rank, load, 0)
        cost = _less_rent(table, 1, load, here, rent)
        if cost + best < pair[0]:
            pair = (cost + best, best_load, 0, load, 1)
    return pair


@hot
def _less_rent(table: Table, rank: int, load: int, here: int, rent: int) -> int:
    cost = table.cost[rank, load, here]
    return cost - rent * load if cost <= 2 * LARGEST else NEVER


@hot
def _trace(graph: Graph, table: Table, here: int, load: int, rank: int, stops: Small, size: int) -> int:
    """Write the walk's customers into `stops`, from `size` on and the last first. Returns the new size."""
    while here != DEPOT:
        stops[size] = here
        size += 1
        last = table.before[rank, load, here]
        load -= graph.weight[here]
        if last == AFAR:
            costs, edges = table.cost[0, load], graph.unlisted[here]
            least, last, rank = _least_sum(costs, edges), 0, 0
            while costs[last] + edges[last] != least:
                last += 1
        elif last != DEPOT:
            rank = int(table.before[0, load, last] == here)
        here = last
    return size


@hot_kernel
def add_visits(weight: Ints, tours: Small, served: Floats, visits: Floats) -> float:
    """Each customer that is `served` drives its part, by weight, of its tour. Returns the routes in all."""
    routes = 0.0
    for customer in range(len(served)):
        if served[customer] > 0:
            size = load = 0
            while tours[customer, size] != DEPOT:
                load += weight[tours[customer, size]]
                size += 1
            part = served[customer] * weight[customer] / load
            routes += part
            for stop in tours[customer, :size]:
                visits[stop] += part
    return routes
