"""The cheapest place for a customer, and the cheapest vehicle for a route, in the wider problem.

A place is judged in constant time, from the stretches before and after it. Most places never get that far, as
their detour alone costs more than the best place so far.
"""

import numpy as np

from lrpmodels.core.compiling import hot
from lrpmodels.core.segments import merge_durations, merge_loads
from lrpmodels.heuristics.common.randomness import uniform
from lrpmodels.heuristics.search.kernels.insertion import NEW_ROUTE, Insertion, depot_surcharge
from lrpmodels.heuristics.search.kernels.plan import (
    SKIPPED,
    Plan,
    Problem,
    longest_route,
    skip_price,
    widened,
)
from lrpmodels.heuristics.search.kernels.resources import (
    NOBODY,
    PEAK,
    TIME_WARP,
    Usage,
    Wider,
    charge,
    excess_of,
    load_of,
    may_serve,
    running_cost,
    time_of,
    toll,
    usage_of,
)
from lrpmodels.heuristics.search.kernels.state import RunState


@hot
def cheapest_place(
    problem: Problem, wider: Wider, plan: Plan, state: RunState, customer: int, blink: float, boldness: float
) -> Insertion:
    """The customer is skipped if every place costs `boldness` more than that, or if there is no place."""
    totals, counts, tuning = plan.totals[0], state.counts[0], state.tuning[0]
    demand, visit = problem.demand[customer], counts.steps * len(problem.demand) + customer
    best = Insertion(wider.nodes[customer].skip_cost + boldness, SKIPPED, 0, 0)
    weight = wider.route_accounts[PEAK].weight if len(problem.vehicles) == 1 else 0.0
    # First the routes just ruined, which set a low bar; then those of the neighbours; seldom all others.
    near = totals.touched + min(tuning.near_neighbours, problem.neighbours.shape[1])
    for turn in range(near + totals.slots):
        if turn < totals.touched:
            slot = widened(plan.touched[turn])
        elif turn < near:
            slot = widened(plan.route_of[problem.neighbours[customer, turn - totals.touched]])
        elif turn == near and best.rise < np.inf and uniform(state.random) >= tuning.far_share:
            break
        else:
            slot = turn - near
        if slot < 0 or wider.measured[slot].visit == visit:
            continue
        route, wider.measured[slot].visit = plan.routes[slot], visit
        if 0 < route.size < longest_route(plan) and _may_join(problem, wider, plan, slot, customer):
            surcharge = _depot_surcharge(problem, wider, plan, state, route.depot, customer)
            overload = weight * max(min(demand - route.room, demand), 0.0)
            if surcharge + overload < best.rise:
                best = _into_route(
                    problem, wider, plan, state, customer, slot, surcharge, overload, blink, best
                )
    if totals.routes < state.counts[0].most_routes:
        for depot in state.depots:
            if plan.depots[depot].routes < problem.depots[depot].max_routes:
                best = _into_new_route(problem, wider, plan, state, customer, depot, blink, best)
    return Insertion(skip_price(wider, customer), SKIPPED, 0, 0) if best.slot == SKIPPED else best


@hot
def _may_join(problem: Problem, wider: Wider, plan: Plan, slot: int, customer: int) -> bool:
    """Whether the route may serve the customer, if need be with another vehicle."""
    route = plan.routes[slot]
    if not wider.depot_serves[customer, route.depot]:
        return False
    if wider.vehicle_serves[customer, route.vehicle]:
        return True
    for vehicle in range(len(problem.vehicles)):
        is_free = plan.vehicles_used[vehicle] < problem.vehicles[vehicle].count
        if is_free and wider.vehicle_serves[customer, vehicle] and _may_drive(wider, plan, slot, vehicle):
            return True
    return False


@hot
def _into_route(
    problem: Problem,
    wider: Wider,
    plan: Plan,
    state: RunState,
    customer: int,
    slot: int,
    surcharge: float,
    overload: float,
    blink: float,
    best: Insertion,
) -> Insertion:
    """Every place costs the depot's `surcharge`, and at least the penalty for `overload`."""
    route, stops, arcs, used = plan.routes[slot], plan.stops[slot], plan.arcs[slot], wider.used[slot]
    rates, node, held = wider.vehicles[route.vehicle], wider.nodes[customer], widened(route.vehicle)
    cost_into, cost_from = problem.cost_into[customer], problem.cost[customer]
    per_warp = wider.route_accounts[TIME_WARP].weight
    first, last = 0, widened(route.size)
    if not wider.needs_segments and rates.per_cost > 0:  # then no limit can favour a longer detour
        first = last = _shortest_detour(problem, plan, state, customer, slot, rates.returns, blink)
    for position in range(first, last + 1):
        here, there = np.uint32(stops[position]), np.uint32(stops[position + 1])
        onward = 1.0 if position < route.size else rates.returns
        into, out, cut = cost_into[here], onward * cost_from[there], onward * arcs[position]
        least = surcharge + overload + rates.per_cost * (into + out - cut)
        if least >= best.rise:
            continue

        peak, duration, time_warp = route.load + node.delivery, 0.0, 0.0
        if wider.needs_segments:
            before, after = wider.before[slot, position], wider.after[slot, route.size - position]
            time = merge_durations(time_of(before), wider.time_into[customer, here], time_of(node))
            time = merge_durations(time, onward * wider.time[customer, there], time_of(after))
            duration, time_warp = time.duration, time.time_warp
            if least + per_warp * (time_warp - used[TIME_WARP]) >= best.rise:
                late = before.earliest + before.duration - before.time_warp - node.latest
                if late > 0 and surcharge + per_warp * (late - used[TIME_WARP]) >= best.rise:
                    break  # the places that follow are later still
                continue
            peak = merge_loads(merge_loads(load_of(before), load_of(node)), load_of(after)).peak
        detour = wider.distance[here, customer]
        detour += onward * (wider.distance[customer, there] - wider.distance[here, there])
        old = Usage(used[0], used[1], used[2], used[3], used[4])
        new = Usage(peak, old.length + detour + node.duration, old.distance + detour, duration, time_warp)

        vehicle, price = _vehicle_for(problem, wider, plan, slot, held, new, customer)
        tolls = toll(into, wider.missing_link) + toll(out, wider.missing_link) - toll(cut, wider.missing_link)
        rise = surcharge + tolls + price - charge(wider, held, old, slot, NOBODY)
        if rise < best.rise and (best.rise == np.inf or uniform(state.random) >= blink):
            best = Insertion(rise, widened(slot), position, vehicle)
    return best


@hot
def _shortest_detour(
    problem: Problem, plan: Plan, state: RunState, customer: int, slot: int, returns: float, blink: float
) -> int:
    size, stops, arcs = plan.routes[slot].size, plan.stops[slot], plan.arcs[slot]
    cost_into, cost_from = problem.cost_into[customer], problem.cost[customer]
    chosen, shortest = widened(size), cost_into[stops[size]] + returns * (cost_from[stops[0]] - arcs[size])
    for position in range(size):
        detour = (
            cost_into[np.uint32(stops[position])] + cost_from[np.uint32(stops[position + 1])] - arcs[position]
        )
        if detour < shortest and uniform(state.random) >= blink:
            chosen, shortest = position, detour
    return chosen


@hot
def _vehicle_for(
    problem: Problem, wider: Wider, plan: Plan, slot: int, held: int, usage: Usage, customer: int
) -> tuple[int, float]:
    """The cheapest type that ends as `held` does, for a route that gains `customer`, and its charge."""
    cheapest, lowest = held, np.inf
    if wider.vehicle_serves[customer, held]:
        lowest = charge(wider, held, usage, slot, customer)
    for vehicle in range(len(problem.vehicles)):
        rates = wider.vehicles[vehicle]
        overload = wider.route_accounts[PEAK].weight * max(usage.peak - wider.limits[vehicle, PEAK], 0.0)
        if vehicle == held or running_cost(rates, usage) + overload >= lowest:
            continue
        is_free = plan.vehicles_used[vehicle] < problem.vehicles[vehicle].count
        if (
            is_free
            and rates.returns == wider.vehicles[held].returns
            and wider.vehicle_serves[customer, vehicle]
        ):
            price = charge(wider, vehicle, usage, slot, customer)
            if price < lowest and _may_drive(wider, plan, slot, vehicle):
                cheapest, lowest = vehicle, price
    return cheapest, lowest


@hot
def _into_new_route(
    problem: Problem,
    wider: Wider,
    plan: Plan,
    state: RunState,
    customer: int,
    depot: int,
    blink: float,
    best: Insertion,
) -> Insertion:
    node, home = wider.nodes[customer], wider.nodes[depot]
    surcharge = problem.depots[depot].route_cost + _depot_surcharge(
        problem, wider, plan, state, depot, customer
    )
    if plan.depots[depot].routes == 0:
        surcharge -= home.skip_cost
    for vehicle in range(len(problem.vehicles)):
        rates = wider.vehicles[vehicle]
        into, out = problem.cost_into[customer, depot], rates.returns * problem.cost[customer, depot]
        if surcharge + rates.cost + rates.per_cost * (into + out) >= best.rise:
            continue
        is_free = plan.vehicles_used[vehicle] < problem.vehicles[vehicle].count
        if not (is_free and may_serve(wider, depot, vehicle, customer)):
            continue
        time = merge_durations(time_of(home), wider.time_into[customer, depot], time_of(node))
        time = merge_durations(time, rates.returns * wider.time[customer, depot], time_of(home))
        distance = wider.distance[depot, customer] + rates.returns * wider.distance[customer, depot]
        usage = Usage(node.peak, distance + node.duration, distance, time.duration, time.time_warp)
        rise = surcharge + toll(into, wider.missing_link) + toll(out, wider.missing_link)
        rise += charge(wider, vehicle, usage, len(plan.routes) - 1, customer)  # the last slot is always empty
        if rise < best.rise and (best.rise == np.inf or uniform(state.random) >= blink):
            best = Insertion(rise, NEW_ROUTE, widened(depot), vehicle)
    return best


@hot
def _depot_surcharge(
    problem: Problem, wider: Wider, plan: Plan, state: RunState, depot: int, customer: int
) -> float:
    """What the customer costs wherever it is on a route from this depot."""
    total = wider.nodes[customer].stop_cost
    total += depot_surcharge(problem, plan, state, depot, problem.demand[customer])
    for load in range(wider.loads.shape[1]):
        account = wider.depot_accounts[depot, load]
        over = max(account.amount + wider.loads[customer, load] - account.limit, 0.0)
        total += account.weight * (over - excess_of(account))
    return total


@hot
def best_vehicle(problem: Problem, wider: Wider, plan: Plan, slot: int) -> int:
    """Among the route's own type, and those that have a vehicle to spare and may drive it."""
    route, stops = plan.routes[slot], plan.stops[slot]
    held = widened(route.vehicle)
    cheapest, lowest = held, np.inf
    for vehicle in range(len(problem.vehicles)):
        if vehicle == held or plan.vehicles_used[vehicle] < problem.vehicles[vehicle].count:
            returns = wider.vehicles[vehicle].returns
            price = charge(wider, vehicle, usage_of(wider, route, stops, slot, returns), slot, NOBODY)
            price += returns * toll(plan.arcs[slot, route.size], wider.missing_link)
            if price <= lowest and (
                vehicle == held or (price < lowest and _may_drive(wider, plan, slot, vehicle))
            ):
                cheapest, lowest = vehicle, price
    return cheapest


@hot
def _may_drive(wider: Wider, plan: Plan, slot: int, vehicle: int) -> bool:
    position = plan.routes[slot].size
    while position >= 0 and wider.vehicle_serves[plan.stops[slot, position], vehicle]:
        position -= 1
    return position < 0
