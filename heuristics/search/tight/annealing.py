"""The inner loop: simulated annealing whose moves mostly start at a broken route."""

import numpy as np

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.heuristics.common.randomness import below, uniform
from lrpmodels.heuristics.search.tight.moves import NEAR, draft_move, either_way
from lrpmodels.heuristics.search.tight.state import (
    Network,
    Walk,
    adopt,
    appraise,
    depot_fault,
    has_gap,
    tally,
)

STRESS_PERIOD = 4  # moves for each customer, between changes to the stress
DRAWS = 20  # at most, to find a customer of a depot with a fault
ASIDE_SHARE = 0.5  # of the moves for a broken route, those that start on any route nearby,
HOPS = 5  # fewer than so many routes away


@hot_kernel
def anneal(network: Network, walk: Walk, moves: int, temperature: float) -> None:
    """Try so many `moves` at one temperature."""
    totals = walk.totals[0]
    customers = len(network.demand) - len(network.depots)
    for move in range(moves + 1):
        is_due = totals.moves % (STRESS_PERIOD * customers) == 0
        if is_due and move < moves:
            _shift_stress(network, walk)
        if is_due or move == 0:
            _recount(network, walk)
        if totals.broken + totals.misloaded == 0 and totals.cost < totals.best_cost * (1 - 1e-13):
            _keep_as_best(walk)
        if move < moves:
            totals.moves += 1
            customer, way = _pick(network, walk)
            _try_drafts(network, walk, draft_move(network, walk, customer, way), temperature)


@hot
def _pick(network: Network, walk: Walk) -> tuple[int, int]:
    """A customer and a side of it. On a route with missing links, that is the side of one of them."""
    totals = walk.totals[0]
    if totals.broken + totals.misloaded == 0 or uniform(walk.random) >= walk.weights[0].focus:
        return _anyone(network, walk), either_way(walk)
    if below(walk.random, totals.broken + totals.misloaded) >= totals.broken:
        for _ in range(DRAWS):
            customer = _anyone(network, walk)
            if depot_fault(network, walk, walk.routes[walk.slot_of[customer]].depot) > 0:
                break
        return customer, either_way(walk)
    slot = walk.broken[below(walk.random, totals.broken)]
    route, stops, way = walk.routes[slot], walk.stops[slot], either_way(walk)
    is_aside = uniform(walk.random) < ASIDE_SHARE
    if route.gaps == 0 or is_aside:
        customer = stops[below(walk.random, route.size)]
        for _ in range(below(walk.random, HOPS) if is_aside else 0):
            rank = below(walk.random, 1 + min(network.degree[customer], NEAR))
            slot = walk.slot_of[network.neighbours[customer, rank]]
            customer = walk.stops[slot, below(walk.random, walk.routes[slot].size)]
        return customer, way
    position, passed = -1, below(walk.random, route.gaps)
    while passed >= 0:
        position += 1
        passed -= has_gap(network, route, stops, position)
    if position == route.size or (position > 0 and way > 0):
        return stops[position - 1], 1
    return stops[position], -1


@hot
def _anyone(network: Network, walk: Walk) -> int:
    return len(network.depots) + below(walk.random, len(network.demand) - len(network.depots))


@hot
def _try_drafts(network: Network, walk: Walk, count: int, temperature: float) -> None:
    """Metropolis's rule. The numbers of vehicles, routes and depots are never exceeded.

    Nor is a route given up that the demand needs, as its load would spread too thinly to bring it back.
    """
    totals, allowed = walk.totals[0], -temperature * np.log(1.0 - uniform(walk.random))
    rise, concerns_depots = 0.0, False
    surplus = len(walk.routes) - totals.free - network.fewest_routes
    for index in range(count):
        draft = walk.drafts[index]
        if draft.size > walk.stops.shape[1] or (draft.size == 0 and surplus <= 0):
            return
        appraise(network, walk, draft, walk.draft_stops[index])
        route = walk.routes[draft.slot]
        if route.size == 0 and surplus < 0 and not concerns_depots:  # a split that the demand calls for
            allowed = np.inf
        rise += draft.cost + draft.penalty - route.cost - route.penalty
        concerns_depots |= draft.size == 0 or draft.depot != route.depot
    if count == 0 or (rise >= allowed and not concerns_depots and totals.misloaded == 0):
        return
    cost, rise = totals.cost, 0.0
    for index in range(count):
        rise += tally(network, walk, walk.routes[walk.drafts[index].slot], -1)
        rise += tally(network, walk, walk.drafts[index], +1)
    is_accepted = rise < allowed and totals.over_count == 0 and totals.opened <= network.most_depots
    for index in range(count - 1, -1, -1):
        if is_accepted:
            adopt(walk, walk.drafts[index], walk.draft_stops[index])
        else:
            tally(network, walk, walk.drafts[index], -1)
            tally(network, walk, walk.routes[walk.drafts[index].slot], +1)
            totals.cost = cost


@hot
def _shift_stress(network: Network, walk: Walk) -> None:
    """All stress fades a little, and it rises at each fault."""
    weights, stress = walk.weights[0], walk.stress
    for node in range(len(stress)):
        stress[node] = 1 + (stress[node] - 1) * (1 - weights.fading)
    for depot in range(len(network.depots)):
        if depot_fault(network, walk, depot) > 0:
            stress[depot] += weights.rise
    for slot in walk.broken[: walk.totals[0].broken]:
        route, stops = walk.routes[slot], walk.stops[slot]
        for at in range(route.size):
            is_at_gap = has_gap(network, route, stops, at) or has_gap(network, route, stops, at + 1)
            if is_at_gap or route.gaps == 0:
                stress[stops[at]] += weights.rise


@hot
def _recount(network: Network, walk: Walk) -> None:
    """Everything afresh from the routes' stops, as penalties change and sums of floats drift."""
    totals = walk.totals[0]
    totals.cost = 0.0
    totals.broken = totals.misloaded = totals.over_count = totals.opened = totals.free = 0
    for depot in range(len(walk.depots)):
        walk.depots[depot].load, walk.depots[depot].routes = 0.0, 0
        totals.misloaded += depot_fault(network, walk, depot) > 0
    for vehicle in range(len(walk.vehicles_used)):
        walk.vehicles_used[vehicle] = 0
    for slot in range(len(walk.routes)):
        route = walk.routes[slot]
        appraise(network, walk, route, walk.stops[slot])
        tally(network, walk, route, +1)
        if route.size == 0:
            walk.free[totals.free] = slot
            totals.free += 1
        elif route.is_broken:
            walk.broken[totals.broken], route.listed_at = slot, totals.broken
            totals.broken += 1


@hot
def _keep_as_best(walk: Walk) -> None:
    """Packed as each route's size, vehicle, depot and customers."""
    totals, best, end = walk.totals[0], walk.best, 0
    for slot in range(len(walk.routes)):
        route = walk.routes[slot]
        if route.size:
            best[end], best[end + 1], best[end + 2] = route.size, route.vehicle, route.depot
            for position in range(route.size):
                best[end + 3 + position] = walk.stops[slot, position]
            end += route.size + 3
    totals.best_cost, totals.best_size = totals.cost, end
