"""Give each customer a depot that has room for it, as near as possible.

In the kernels, `cost` is customer by depot, and infinite where the customer may not go.
"""

import numpy as np

from lrpmodels.core.compiling import inlined, kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.values import TOLERANCE
from lrpmodels.heuristics.common.network import (
    Network,
    Nodes,
    node_array,
    out_of_reach,
)

# Packing is NP-hard, so both searches give up after looking at this many options.
_REPAIR_EFFORT = 50_000_000
_PACKING_EFFORT = 200_000


def assign_to_depots(network: Network, depots: Nodes, customers: Nodes | None = None) -> Ints | None:
    """The depot of each customer (of all, unless some are named), or None if no assignment is found.

    That is the nearest depot if all fit there. If not, customers choose in order of regret. Overload that
    remains is moved and swapped away, and the last resort is a search for any packing at all. Under a
    length limit, a customer goes only to a depot from which a round trip keeps it.
    """
    sites = node_array(network, depots, "depots")
    stops = network.customers if customers is None else node_array(network, customers, "customers")
    if len(stops) == 0 or len(sites) == 0:
        return None if len(stops) else stops
    cost = np.ascontiguousarray(network.distance[sites][:, stops].T)
    if network.max_length < np.inf:
        cost[out_of_reach(network, sites, stops).T] = np.inf
    chosen = _assign(cost, network.demand[stops], network.depot_capacity[sites])
    return None if chosen is None else sites[chosen]


def _assign(cost: Floats, demand: Floats, capacity: Floats) -> Ints | None:
    if demand.sum() > capacity.sum() or np.isinf(cost.min(axis=1)).any():
        return None
    nearest = cost.argmin(axis=1)
    if (np.bincount(nearest, demand, len(capacity)) <= capacity).all():
        return nearest
    room = capacity.copy()
    chosen = _by_regret(cost, demand, room)
    if _relieve_overload(cost, demand, room, chosen):
        return chosen
    return _pack(cost, demand, capacity)


@kernel
def _by_regret(cost: Floats, demand: Floats, room: Floats) -> Ints:
    """Whoever would lose most by not getting the best depot with room chooses next."""
    customers = len(demand)
    chosen, best, second = np.full(customers, -1), np.full(customers, -1), np.full(customers, -1)
    regret = np.full(customers, 0.0)
    for turn in range(customers):
        urgent = -1
        for customer in range(customers):
            if chosen[customer] < 0:
                if turn == 0 or min(room[best[customer]], room[second[customer]]) < demand[customer]:
                    choice = _two_best(cost[customer], demand[customer], room)
                    best[customer], second[customer], regret[customer] = choice
                if urgent < 0 or regret[customer] > regret[urgent]:
                    urgent = customer
        chosen[urgent] = best[urgent]
        room[best[urgent]] -= demand[urgent]
    return chosen


@inlined
def _two_best(cost: Floats, demand: float, room: Floats) -> tuple[int, int, float]:
    """The two cheapest depots with room and their difference. With no room anywhere, the least full."""
    best = second = roomiest = -1
    for depot in range(len(room)):
        if cost[depot] == np.inf:
            continue
        if roomiest < 0 or room[depot] > room[roomiest]:
            roomiest = depot
        if demand <= room[depot]:
            if best < 0 or cost[depot] < cost[best]:
                best, second = depot, best
            elif second < 0 or cost[depot] < cost[second]:
                second = depot
    if second < 0:
        return roomiest, roomiest, np.inf
    return best, second, cost[second] - cost[best]


@kernel
def _relieve_overload(cost: Floats, demand: Floats, room: Floats, chosen: Ints) -> bool:
    """Move or swap customers, at the least cost for each unit of overload removed. True if none is left."""
    for _ in range(1 + _REPAIR_EFFORT // len(demand) ** 2):
        best, mover, target, partner, overloaded = np.inf, -1, -1, -1, False
        for customer, home in enumerate(chosen):
            if room[home] >= 0:
                continue
            overloaded = True
            for depot in range(len(room)):
                extra = cost[customer, depot] - cost[customer, home]
                rate = _cost_of_relief(extra, demand[customer], room[home], room[depot])
                if rate < best:
                    best, mover, target, partner = rate, customer, depot, -1
            for other, depot in enumerate(chosen):
                extra = cost[customer, depot] - cost[customer, home] + cost[other, home] - cost[other, depot]
                rate = _cost_of_relief(extra, demand[customer] - demand[other], room[home], room[depot])
                if rate < best:
                    best, mover, target, partner = rate, customer, depot, other
        if mover < 0:
            return not overloaded
        for customer, depot in ((mover, target), (partner, chosen[mover])):
            if customer >= 0:
                room[chosen[customer]] += demand[customer]
                room[depot] -= demand[customer]
                chosen[customer] = depot
    return False


@inlined
def _cost_of_relief(extra_cost: float, amount: float, room_here: float, room_there: float) -> float:
    """The cost for each unit of overload that moving `amount` from here to there removes."""
    relief = min(amount, -room_here) - max(0.0, amount - room_there)
    return extra_cost / relief if relief > TOLERANCE else np.inf


def _pack(cost: Floats, demand: Floats, capacity: Floats) -> Ints | None:
    """First fit, the largest demand and the largest depot first, with backtracking."""
    customers, depots = np.argsort(-demand, kind="stable"), np.argsort(-capacity, kind="stable")
    allowed = np.isfinite(cost[np.ix_(customers, depots)])
    placed = _backtrack(np.ascontiguousarray(allowed), demand[customers], capacity[depots])
    return None if placed[0] < 0 else depots[placed][np.argsort(customers)]


@kernel
def _backtrack(allowed: np.ndarray, demand: Floats, room: Floats) -> Ints:
    placed = np.full(len(demand), -1)
    customer = 0
    for _ in range(_PACKING_EFFORT):
        if placed[customer] >= 0:
            room[placed[customer]] += demand[customer]
        depot = placed[customer] + 1
        while depot < len(room) and not (allowed[customer, depot] and demand[customer] <= room[depot]):
            depot += 1
        if depot < len(room):
            placed[customer] = depot
            room[depot] -= demand[customer]
            customer += 1
        else:
            placed[customer] = -1
            customer -= 1
        if customer < 0 or customer == len(demand):
            return placed
    placed[0] = -1
    return placed
