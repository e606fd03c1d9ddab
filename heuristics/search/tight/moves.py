"""The moves. Each drafts one or two routes, in which a given customer has a new neighbour on one side.

A route is read forwards (`way` 1) or backwards (-1), so that one piece of code serves both sides.
"""

import numpy as np

from lrpmodels.core.compiling import hot
from lrpmodels.heuristics.common.randomness import below, uniform
from lrpmodels.heuristics.search.tight.filling import draft_filling
from lrpmodels.heuristics.search.tight.state import Network, Walk

DEPOT_SHARE = 0.1  # of the moves
VEHICLE_SHARE = 0.1  # with several types
TAIL_SHARE = 0.4  # of the exchanges
NEAR = 12  # neighbours; where a customer has more, the nearer are tried more often


@hot
def draft_move(network: Network, walk: Walk, customer: int, way: int) -> int:
    """A random move that cuts the arc after `customer`, read in this `way`. Returns the number of drafts."""
    if uniform(walk.random) < DEPOT_SHARE or network.degree[customer] == 0:
        return _to_depot(network, walk, customer, way)
    draw = uniform(walk.random)
    reach = draw * draw if network.degree[customer] > NEAR else draw
    partner = network.neighbours[customer, 1 + int(reach * network.degree[customer])]
    if len(network.vehicles) > 1 and uniform(walk.random) < VEHICLE_SHARE:
        return _change_vehicles(network, walk, walk.slot_of[customer], walk.slot_of[partner])
    if walk.slot_of[partner] == walk.slot_of[customer]:
        return _within_route(walk, customer, partner, way)
    if walk.weights[0].filling and uniform(walk.random) < walk.weights[0].filling:
        return draft_filling(network, walk, customer, partner)
    return _cross_exchange(walk, customer, partner, way)


@hot
def _cross_exchange(walk: Walk, customer: int, partner: int, way: int) -> int:
    """The stretch after `customer` and that from `partner` on change routes. Both may be whole tails."""
    ours, theirs, their_way = walk.slot_of[customer], walk.slot_of[partner], either_way(walk)
    our_size, their_size = walk.routes[ours].size, walk.routes[theirs].size
    our_start, their_start = _place(walk, customer, way) + 1, _place(walk, partner, their_way)
    our_end, their_end = our_size, their_size
    if uniform(walk.random) >= TAIL_SHARE:
        our_end = min(our_start + _few(walk) - (uniform(walk.random) < 0.3), our_size)
        their_end = min(their_start + _few(walk), their_size)
    _begin(walk, 0, ours)
    _copy(walk, 0, ours, way, 0, our_start)
    _copy(walk, 0, theirs, their_way, their_start, their_end)
    _copy(walk, 0, ours, way, our_end, our_size)
    _turn(walk, 0, way)
    _begin(walk, 1, theirs)
    _copy(walk, 1, theirs, their_way, 0, their_start)
    if uniform(walk.random) < 0.25:
        _copy(walk, 1, ours, -way, our_size - our_end, our_size - our_start)
    else:
        _copy(walk, 1, ours, way, our_start, our_end)
    _copy(walk, 1, theirs, their_way, their_end, their_size)
    _turn(walk, 1, their_way)
    return 2


@hot
def _within_route(walk: Walk, customer: int, partner: int, way: int) -> int:
    """2-opt or Or-opt, after which `partner` follows `customer`."""
    slot = walk.slot_of[customer]
    size, here, there = walk.routes[slot].size, _place(walk, customer, way), _place(walk, partner, way)
    if there == here + 1:
        return 0
    # The stretch from `first` up to `end` is moved. It is reversed if `partner` is its last.
    first, end = there, there + 1
    is_reversed = uniform(walk.random) < 0.5
    if is_reversed:
        lowest = here + 1 if there > here else 0
        first = lowest if uniform(walk.random) < 0.5 else lowest + below(walk.random, end - lowest)
    else:
        end += below(walk.random, (size if there > here else here) - there)
    _begin(walk, 0, slot)
    _copy(walk, 0, slot, way, 0, min(first, here + 1))
    _copy(walk, 0, slot, way, end, here + 1)
    if is_reversed:
        _copy(walk, 0, slot, -way, size - end, size - first)
    else:
        _copy(walk, 0, slot, way, first, end)
    _copy(walk, 0, slot, way, here + 1, first)
    _copy(walk, 0, slot, way, max(end, here + 1), size)
    _turn(walk, 0, way)
    return 1


@hot
def _to_depot(network: Network, walk: Walk, customer: int, way: int) -> int:
    """A near depot follows `customer`. The rest of the route goes in front, or becomes a route of its own."""
    slot = walk.slot_of[customer]
    size, cut = walk.routes[slot].size, _place(walk, customer, way) + 1
    depot, nearest = walk.routes[slot].depot, np.inf
    for other in range(len(network.depots)):
        link = min(network.cost[customer, other], network.cost[other, customer])
        if link < np.inf and network.depots[other].max_routes > 0:
            blurred = (link + 1e-9) * uniform(walk.random)
            if blurred < nearest:
                depot, nearest = other, blurred
    _begin(walk, 0, slot)
    walk.drafts[0].depot = depot
    kind = uniform(walk.random)
    splits = kind < 0.4 and cut < size
    if kind < 0.7 and not splits:
        _copy(walk, 0, slot, way, cut, size)
    elif not splits:
        _copy(walk, 0, slot, -way, 0, size - cut)
    _copy(walk, 0, slot, way, 0, cut)
    _turn(walk, 0, way)
    if not splits:
        return 1
    _begin(walk, 1, slot)
    walk.drafts[1].slot = walk.free[walk.totals[0].free - 1]
    walk.drafts[1].vehicle = below(walk.random, len(network.vehicles))
    _copy(walk, 1, slot, way, cut, size)
    _turn(walk, 1, way)
    return 2


@hot
def _change_vehicles(network: Network, walk: Walk, ours: int, theirs: int) -> int:
    """Two routes exchange their vehicles. One alone takes any type."""
    for draft, slot, other in ((0, ours, theirs), (1, theirs, ours)):
        _begin(walk, draft, slot)
        _copy(walk, draft, slot, 1, 0, walk.routes[slot].size)
        walk.drafts[draft].vehicle = walk.routes[other].vehicle
    if ours != theirs:
        return 2
    walk.drafts[0].vehicle = below(walk.random, len(network.vehicles))
    return 1


@hot
def either_way(walk: Walk) -> int:
    return 1 if uniform(walk.random) < 0.5 else -1


@hot
def _few(walk: Walk) -> int:
    """1 half of the time, and seldom more than 4."""
    return min(int(1 / (1 - uniform(walk.random))), 100)


@hot
def _place(walk: Walk, customer: int, way: int) -> int:
    position = walk.position_of[customer]
    return position if way > 0 else walk.routes[walk.slot_of[customer]].size - 1 - position


@hot
def _begin(walk: Walk, draft: int, slot: int) -> None:
    route, new = walk.routes[slot], walk.drafts[draft]
    new.slot, new.depot, new.vehicle, new.size = slot, route.depot, route.vehicle, 0


@hot
def _copy(walk: Walk, draft: int, slot: int, way: int, start: int, end: int) -> None:
    """Append the route's stops from `start` up to `end`, read in this `way`."""
    size, first = walk.drafts[draft].size, 0 if way > 0 else walk.routes[slot].size - 1
    for place in range(start, end):
        walk.draft_stops[draft, np.uint32(size)] = walk.stops[slot, np.uint32(first + way * place)]
        size += 1
    walk.drafts[draft].size = size


@hot
def _turn(walk: Walk, draft: int, way: int) -> None:
    """A draft that was written backwards gets the direction of its route again."""
    stops, size = walk.draft_stops[draft], walk.drafts[draft].size
    for step in range(size // 2 if way < 0 else 0):
        stops[step], stops[size - 1 - step] = stops[size - 1 - step], stops[step]
