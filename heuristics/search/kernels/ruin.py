"""How a step disturbs a plan before it is recreated.

- String removal (Christiaens and Vanden Berghe 2020) cuts stretches from routes that pass one spot.
- Moves of whole routes do at once what would take many uphill steps of single customers.
"""

import numpy as np

from lrpmodels.core.compiling import hot
from lrpmodels.heuristics.common.randomness import below, uniform
from lrpmodels.heuristics.search.kernels.plan import (
    NOWHERE,
    RUINED,
    SKIPPED,
    Plan,
    Problem,
    begin_edit,
    end_edit,
    longest_route,
    position_of,
    skip_price,
)
from lrpmodels.heuristics.search.kernels.resources import Nodes, Wider, may_serve
from lrpmodels.heuristics.search.kernels.state import RunState


@hot
def ruin(problem: Problem, wider: Wider | None, plan: Plan, state: RunState, centre: int) -> None:
    """Remove one string from each of the routes nearest to the customer `centre`."""
    tuning = state.tuning[0]
    customers = len(problem.demand) - len(problem.depots)
    route_size = customers / plan.totals[0].routes
    longest = min(tuning.longest_string, route_size)
    mean_removed = min(tuning.removed_besides + route_size, tuning.most_removed)
    strings = 1 + int(uniform(state.random) * (4 * mean_removed / (1 + longest) - 1))
    for customer in problem.neighbours[centre]:
        slot = plan.route_of[customer]
        if slot >= 0 and plan.routes[slot].touched != RUINED:
            _remove_string(problem, wider, plan, state, customer, longest)
            strings -= 1
            if strings == 0:
                break
    if wider is not None:
        _recall_skipped(problem, wider, plan, state, centre)


@hot
def _recall_skipped(problem: Problem, wider: Wider, plan: Plan, state: RunState, centre: int) -> None:
    """The skipped customers among those nearest to `centre` get another chance."""
    counts = state.counts[0]
    for customer in problem.neighbours[centre, : 1 + below(state.random, state.tuning[0].most_recalled)]:
        if plan.route_of[customer] == SKIPPED:
            plan.totals[0].cost -= skip_price(wider, customer)
            plan.route_of[customer] = NOWHERE
            state.removed[counts.removed] = customer
            counts.removed += 1


@hot
def _remove_string(
    problem: Problem, wider: Wider | None, plan: Plan, state: RunState, customer: int, longest: float
) -> None:
    """The string spans `customer`. Some of the time, a stretch inside it is spared."""
    slot = plan.route_of[customer]
    route, stops, counts = plan.routes[slot], plan.stops[slot], state.counts[0]
    taken = 1 + int(uniform(state.random) * min(route.size, longest))
    spared = 0
    if 1 < taken < route.size and uniform(state.random) < state.tuning[0].split_share:
        spared = 1
        while taken + spared < route.size and uniform(state.random) > state.tuning[0].split_end:
            spared += 1
    span, position = taken + spared, position_of(plan, customer)
    earliest, latest = max(1, position - span + 1), min(position, route.size - span + 1)
    first = earliest + below(state.random, latest - earliest + 1)
    first_spared = first + 1 + below(state.random, taken - 1)

    begin_edit(problem, wider, plan, slot)
    kept = first
    for index in range(first, route.size + 1):
        stop = stops[index]
        if index >= first + span or first_spared <= index < first_spared + spared:
            stops[kept] = stop
            kept += 1
        else:
            plan.route_of[stop] = NOWHERE
            state.removed[counts.removed] = stop
            counts.removed += 1
    route.size -= taken
    route.touched = RUINED
    end_edit(problem, wider, plan, slot)


@hot
def move_routes(problem: Problem, wider: Wider | None, plan: Plan, state: RunState, customer: int) -> None:
    """Make one random move on the route of `customer`, if it is allowed.

    Where windows, pickups or open ends give routes a direction, only some moves may turn a route: reverse
    it, or start it at another customer.
    """
    slot, turns = plan.route_of[customer], True
    if wider is not None:
        if slot == SKIPPED:
            return
        turns = uniform(state.random) < state.tuning[0].turn_share
    kind = uniform(state.random)
    if wider is None and kind >= 1 - state.tuning[0].depot_move_share:
        _move_depot(problem, plan, state, plan.routes[slot].depot)
    elif kind < state.tuning[0].tail_share:
        partner = _partner(problem, plan, state, customer, False)
        if partner != customer:
            _exchange_tails(problem, wider, plan, state, customer, partner, turns)
    elif kind < state.tuning[0].tail_share + state.tuning[0].exchange_share:
        other = plan.route_of[_partner(problem, plan, state, customer, True)]
        if other != slot:
            _exchange_roots(problem, wider, plan, state, slot, other, turns)
    else:
        depot = _near_depot(problem, plan, state, customer)
        begin_edit(problem, wider, plan, slot)
        if wider is not None and turns and uniform(state.random) < 0.5:
            _reverse(plan.stops[slot], 1, plan.routes[slot].size)
        _root_at(problem, wider, plan, state, slot, depot, turns)
        end_edit(problem, wider, plan, slot)


@hot
def _move_depot(problem: Problem, plan: Plan, state: RunState, old: int) -> None:
    """A near depot that is idle takes over all routes of this one."""
    new, nearest = old, np.inf
    for depot in state.depots:
        if plan.depots[depot].routes == 0 and plan.depots[old].routes <= problem.depots[depot].max_routes:
            blurred = (problem.cost[old, depot] + 1e-9) * (0.3 + uniform(state.random))
            if blurred < nearest:
                new, nearest = depot, blurred
    for slot in range(plan.totals[0].slots):
        if plan.routes[slot].size and plan.routes[slot].depot == old:
            begin_edit(problem, None, plan, slot)
            _root_at(problem, None, plan, state, slot, new, True)
            end_edit(problem, None, plan, slot)


@hot
def _partner(problem: Problem, plan: Plan, state: RunState, customer: int, other_root: bool) -> int:
    """A near customer on another route, if asked with another depot or vehicle; else `customer`."""
    slot = plan.route_of[customer]
    for neighbour in problem.neighbours[customer]:
        if plan.route_of[neighbour] == SKIPPED:
            continue
        ours, theirs = plan.routes[slot], plan.routes[plan.route_of[neighbour]]
        differs = ours.depot != theirs.depot or ours.vehicle != theirs.vehicle
        if plan.route_of[neighbour] != slot and (differs or not other_root) and uniform(state.random) < 0.2:
            return neighbour
    return customer


@hot
def _near_depot(problem: Problem, plan: Plan, state: RunState, customer: int) -> int:
    own = plan.routes[plan.route_of[customer]].depot
    chosen, nearest = own, np.inf
    for depot in state.depots:
        blurred = (problem.cost[customer, depot] + 1e-9) * uniform(state.random)
        has_room = depot == own or plan.depots[depot].routes < problem.depots[depot].max_routes
        if blurred < nearest and has_room:
            chosen, nearest = depot, blurred
    return chosen


@hot
def _exchange_roots(
    problem: Problem, wider: Wider | None, plan: Plan, state: RunState, first: int, second: int, turns: bool
) -> None:
    """Two routes exchange their depots, or else their vehicles."""
    one, other = plan.routes[first], plan.routes[second]
    begin_edit(problem, wider, plan, first)
    begin_edit(problem, wider, plan, second)
    depots = one.depot, other.depot
    if one.vehicle != other.vehicle and (one.depot == other.depot or uniform(state.random) < 0.5):
        one.vehicle, other.vehicle = other.vehicle, one.vehicle
    else:
        depots = other.depot, one.depot
    _root_at(problem, wider, plan, state, first, depots[0], turns)
    _root_at(problem, wider, plan, state, second, depots[1], turns)
    end_edit(problem, wider, plan, first)
    end_edit(problem, wider, plan, second)


@hot
def _exchange_tails(
    problem: Problem,
    wider: Wider | None,
    plan: Plan,
    state: RunState,
    customer: int,
    partner: int,
    turns: bool,
) -> None:
    """Make `partner` follow `customer`. If it `turns` routes, either may be reversed first."""
    slots = plan.route_of[customer], plan.route_of[partner]
    for slot in slots:
        begin_edit(problem, wider, plan, slot)
        if turns and uniform(state.random) < 0.5:
            _reverse(plan.stops[slot], 1, plan.routes[slot].size)
    one, other = plan.routes[slots[0]], plan.routes[slots[1]]
    ours, theirs = plan.stops[slots[0]], plan.stops[slots[1]]
    our_head, their_head = position_of(plan, customer), position_of(plan, partner) - 1
    our_tail, their_tail = one.size - our_head, other.size - their_head
    if max(our_head + their_tail, their_head + our_tail) <= longest_route(plan):
        for step in range(1, max(our_tail, their_tail) + 1):
            here, there = our_head + step, their_head + step
            ours[here], theirs[there] = theirs[there], ours[here]
        one.size, other.size = our_head + their_tail, their_head + our_tail
    for slot in slots:
        _root_at(problem, wider, plan, state, slot, plan.routes[slot].depot, turns)
        end_edit(problem, wider, plan, slot)


@hot
def _root_at(
    problem: Problem, wider: Wider | None, plan: Plan, state: RunState, slot: int, depot: int, turns: bool
) -> None:
    """Send the route from `depot`. Those whom that depot or its vehicle may not serve are removed."""
    route, stops, cost = plan.routes[slot], plan.stops[slot], problem.cost
    route.depot = depot
    if wider is not None:
        _remove_misfits(wider, plan, state, slot)
    if turns:  # close the customers into a ring, and open it where that costs least
        best_last, lowest = 0, np.inf
        for last in range(1, route.size + 1):
            here, there = stops[last], stops[last + 1 if last < route.size else 1]
            detour = cost[here, depot] + cost[depot, there] - cost[here, there]
            if detour <= lowest:
                best_last, lowest = last, detour
        # Three reversals rotate in place.
        _reverse(stops, 1, best_last)
        _reverse(stops, best_last + 1, route.size)
        _reverse(stops, 1, route.size)


@hot
def _remove_misfits(wider: Wider, plan: Plan, state: RunState, slot: int) -> None:
    route, stops, counts = plan.routes[slot], plan.stops[slot], state.counts[0]
    kept = 0
    for customer in stops[1 : route.size + 1]:
        if may_serve(wider, route.depot, route.vehicle, customer):
            kept += 1
            stops[kept] = customer
        else:
            plan.route_of[customer] = NOWHERE
            state.removed[counts.removed] = customer
            counts.removed += 1
    route.size = kept


@hot
def _reverse(stops: Nodes, first: int, last: int) -> None:
    for step in range((last - first + 1) // 2):
        stops[first + step], stops[last - step] = stops[last - step], stops[first + step]
