"""What to do when depots are so tight that a greedy assignment overloads one.

`cost` is customer by depot, and infinite where the customer may not go.
"""

import numpy as np

from lrpmodels.core.compiling import inlined, kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.values import TOLERANCE

# Packing is NP-hard, so both searches give up after looking at this many options.
_REPAIR_EFFORT = 50_000_000
_PACKING_EFFORT = 200_000


@kernel
def relieve_overload(cost: Floats, demand: Floats, room: Floats, chosen: Ints) -> bool:
    """Move or swap customers, at the least cost for each unit of overload removed. True if none is left."""
    for _ in range(1 + _REPAIR_EFFORT // len(demand) ** 2):
        best, mover, target, partner, overloaded = np.inf, -1, -1, -1, False
        for customer, home in enumerate(chosen):
            if room[home] >= 0:
                continue
            overloaded = True
            for depot in range(len(room)):
                extra = cost[customer, depot] - cost[customer, home]
                price = _price(extra, demand[customer], room[home], room[depot])
                if price < best:
                    best, mover, target, partner = price, customer, depot, -1
            for other, depot in enumerate(chosen):
                extra = cost[customer, depot] - cost[customer, home] + cost[other, home] - cost[other, depot]
                price = _price(extra, demand[customer] - demand[other], room[home], room[depot])
                if price < best:
                    best, mover, target, partner = price, customer, depot, other
        if mover < 0:
            return not overloaded
        for customer, depot in ((mover, target), (partner, chosen[mover])):
            if customer >= 0:
                room[chosen[customer]] += demand[customer]
                room[depot] -= demand[customer]
                chosen[customer] = depot
    return False


@inlined
def _price(extra_cost: float, amount: float, room_here: float, room_there: float) -> float:
    """The cost for each unit of overload that moving `amount` from here to there removes."""
    relief = min(amount, -room_here) - max(0.0, amount - room_there)
    return extra_cost / relief if relief > TOLERANCE else np.inf


def pack(cost: Floats, demand: Floats, capacity: Floats) -> Ints | None:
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
