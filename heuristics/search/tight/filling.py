"""The move for full vehicles and depots: an exchange that is chosen by its loads, and not by its arcs.

Hardly one random exchange in a hundred leaves a route just full. Adding up loads finds those far sooner.
"""

import numpy as np

from lrpmodels.core.compiling import hot
from lrpmodels.heuristics.common.randomness import below
from lrpmodels.heuristics.search.tight.state import WINDOW, Network, Walk


@hot
def draft_filling(network: Network, walk: Walk, customer: int, partner: int) -> int:
    """Two routes exchange stops from round these customers, so that the first, or its depot, is just full.

    A subset of a route's window is a number, with a bit for each stop. Returns the number of drafts.
    """
    ours, theirs = walk.routes[walk.slot_of[customer]], walk.routes[walk.slot_of[partner]]
    room = network.vehicles[ours.vehicle].capacity - ours.load
    if ours.depot != theirs.depot:
        room = min(room, network.depots[ours.depot].capacity - walk.depots[ours.depot].load)
    our_first, our_subsets = _weigh_subsets(network, walk, 0, customer)
    their_first, their_subsets = _weigh_subsets(network, walk, 1, partner)
    our_shuffle, their_shuffle = below(walk.random, our_subsets), below(walk.random, their_subsets)
    for our_turn in range(our_subsets):
        given = our_turn ^ our_shuffle
        most = room + walk.subset_loads[0, given]
        for their_turn in range(their_subsets):
            taken = their_turn ^ their_shuffle
            if abs(most - network.snug / 2 - walk.subset_loads[1, np.uint32(taken)]) > network.snug / 2:
                continue
            if 0 < given + taken < our_subsets + their_subsets - 2:  # neither nothing nor everything
                _exchange(network, walk, 0, ours.slot, our_first, given, theirs.slot, their_first, taken)
                _exchange(network, walk, 1, theirs.slot, their_first, taken, ours.slot, our_first, given)
                return 2
    return 0


@hot
def _weigh_subsets(network: Network, walk: Walk, side: int, customer: int) -> tuple[int, int]:
    """For a window of stops round the customer. Returns its first position and the number of its subsets."""
    slot, loads = walk.slot_of[customer], walk.subset_loads[side]
    width = min(walk.routes[slot].size, WINDOW)
    first = max(
        min(walk.position_of[customer] - below(walk.random, width), walk.routes[slot].size - width), 0
    )
    for bit in range(width):
        demand = network.demand[walk.stops[slot, first + bit]]
        for subset in range(1 << bit):
            loads[subset + (1 << bit)] = loads[subset] + demand
    return first, 1 << width


@hot
def _exchange(
    network: Network,
    walk: Walk,
    side: int,
    slot: int,
    first: int,
    given: int,
    other: int,
    start: int,
    taken: int,
) -> None:
    """Draft a route without the stops `given`, and with each of those `taken` at its cheapest place."""
    route, draft, stops = walk.routes[slot], walk.drafts[side], walk.draft_stops[side]
    draft.slot, draft.depot, draft.vehicle, draft.size = slot, route.depot, route.vehicle, 0
    for position in range(route.size):
        if not (first <= position < first + WINDOW and given >> (position - first) & 1):
            stops[draft.size] = walk.stops[slot, position]
            draft.size += 1
    for bit in range(WINDOW):
        if taken >> bit & 1:
            _insert(network, walk, side, walk.stops[other, start + bit])


@hot
def _insert(network: Network, walk: Walk, side: int, customer: int) -> None:
    draft, stops, cost = walk.drafts[side], walk.draft_stops[side], network.cost
    here, place, least = draft.depot, 0, np.inf
    for position in range(draft.size + 1):
        there = stops[position] if position < draft.size else draft.depot
        detour = cost[here, customer] + cost[customer, there] - cost[here, there]
        if detour < least:
            place, least = position, detour
        here = there
    for position in range(draft.size, place, -1):
        stops[position] = stops[position - 1]
    stops[place] = customer
    draft.size += 1
