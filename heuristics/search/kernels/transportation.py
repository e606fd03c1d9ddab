"""The transportation problem: the least cost of serving all customers from some depots, within their room.

Each customer starts at its cheapest depot. Then demand moves, along cheapest chains of depots, from those
over their capacity to those with room. It has to be exact: a search over sets would seek out the
sets on which an approximation errs most.
"""

import numpy as np

from lrpmodels.core.compiling import hot, kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.heuristics.search.kernels.resources import Nodes

STALE = -1
MOST_SHIFTS = 4  # for each customer and depot; ties and crumbs of demand could make them endless


@kernel
def transport_cost(
    assignment: Floats,
    demand: Floats,
    capacity: Floats,
    depots: Nodes,
    duals: Floats,
    ceiling: float,
    most_moves: float,
) -> float:
    """`assignment[depot, customer]` is a cost. `duals`, all 0, become the dual values of the capacities.

    The cost only rises on the way, so it is returned as soon as it passes `ceiling`, or once
    `most_moves` have been looked at. With a thousand full depots, the end may be many seconds away.
    """
    size, customers = len(depots), len(demand)
    cheapest, server = np.full(customers, np.inf), np.zeros(customers, np.int64)
    room = np.empty(size)
    for index in range(size):
        costs, room[index] = assignment[depots[index]], capacity[depots[index]]
        for customer in range(customers):
            server[customer] = index if costs[customer] < cheapest[customer] else server[customer]
            cheapest[customer] = min(costs[customer], cheapest[customer])
    total = 0.0
    for customer in range(customers):
        total += cheapest[customer]
        room[server[customer]] -= demand[customer]
    if total >= ceiling:
        return total

    shipped = np.zeros((size, customers))
    for customer in range(customers):
        shipped[server[customer], customer] = demand[customer]
    # From depot to depot: the least cost of moving a unit of demand, and whose demand that is.
    move, mover = np.zeros((size, size)), np.full((size, size), STALE)
    previous, looked_at = np.zeros(size, np.int64), 0
    for source in range(size):
        for _ in range(MOST_SHIFTS * (customers + size)):
            if room[source] >= 0 or total >= ceiling or looked_at > most_moves:
                break
            target, passed = _nearest_with_room(
                assignment, demand, depots, duals, shipped, room, move, mover, source, previous
            )
            looked_at += passed * size
            if target == source:
                return total
            total += _shift(shipped, room, mover, source, target, previous) * duals[depots[source]]
    return total


@kernel
def _nearest_with_room(
    assignment: Floats,
    demand: Floats,
    depots: Nodes,
    duals: Floats,
    shipped: Floats,
    room: Floats,
    move: Floats,
    mover: Ints,
    source: int,
    previous: Ints,
) -> tuple[int, int]:
    """The depot with room to which demand moves most cheaply from `source`; `source` itself if there is none.

    This is Dijkstra's algorithm, with duals that keep each move's cost from going below 0. The chain of
    depots is left in `previous`. The second number is how many depots were passed.
    """
    settled, distance = np.zeros(len(depots), np.bool_), np.full(len(depots), np.inf)
    here, distance[source], passed = source, 0.0, 0
    while room[here] <= 0:
        settled[here] = True
        passed += 1
        if mover[here, here] == STALE:
            _cost_moves(assignment, demand, depots, shipped, here, move, mover)
        nearest, least = source, np.inf
        for there in range(len(depots)):
            if not settled[there]:
                way = distance[here] + move[here, there] + duals[depots[there]] - duals[depots[here]]
                if way < distance[there]:
                    distance[there], previous[there] = way, here
                if distance[there] < least:
                    nearest, least = there, distance[there]
        if nearest == source:
            return source, passed
        here = nearest
    for index in range(len(depots)):
        if settled[index]:
            duals[depots[index]] += max(distance[here] - distance[index], 0.0)
    return here, passed


@hot
def _cost_moves(
    assignment: Floats, demand: Floats, depots: Nodes, shipped: Floats, here: int, move: Floats, mover: Ints
) -> None:
    """Fill the row `here` of `move` and `mover`. The diagonal of `mover` marks a row as STALE or fresh."""
    for there in range(len(depots)):
        move[here, there] = np.inf
    mover[here, here] = 0
    for customer in range(len(demand)):
        if shipped[here, customer] > 0:
            now, per_unit = assignment[depots[here], customer], 1 / demand[customer]
            for there in range(len(depots)):
                rise = (assignment[depots[there], customer] - now) * per_unit
                if rise < move[here, there]:
                    move[here, there], mover[here, there] = rise, customer


@hot
def _shift(shipped: Floats, room: Floats, mover: Ints, source: int, target: int, previous: Ints) -> float:
    """Move as much as can be along the chain, and return how much that is."""
    amount, there = min(-room[source], room[target]), target
    while there != source:
        here = previous[there]
        # Demand that only passes through a depot is not limited by how much of it lies there.
        if here == source or mover[previous[here], here] != mover[here, there]:
            amount = min(amount, shipped[here, mover[here, there]])
        there = here
    there = target
    while there != source:
        here = previous[there]
        shipped[here, mover[here, there]] -= amount
        shipped[there, mover[here, there]] += amount
        mover[here, here] = mover[there, there] = STALE
        there = here
    room[source] += amount
    room[target] -= amount
    return amount
