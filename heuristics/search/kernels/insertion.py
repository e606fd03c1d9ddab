"""The cheapest place for a customer, and the cheapest vehicle for a route, in the classic problem."""

from typing import NamedTuple

import numpy as np

from lrpmodels.core.compiling import hot
from lrpmodels.core.segments import Segment, excess
from lrpmodels.heuristics.common.randomness import uniform
from lrpmodels.heuristics.search.kernels.plan import Plan, Problem, longest_route, vehicle_limits, widened
from lrpmodels.heuristics.search.kernels.state import FIRST_DEPOT, LENGTH, LOAD, RunState

NEW_ROUTE = -1


class Insertion(NamedTuple):
    rise: float  # in the penalised cost
    slot: int  # or NEW_ROUTE, or SKIPPED
    after: int  # a position in the route; for a new route, its depot
    vehicle: int


@hot
def cheapest_insertion(
    problem: Problem, plan: Plan, state: RunState, customer: int, blink: float
) -> Insertion:
    """Each place is overlooked with probability `blink`. The rise is infinite where there is no place."""
    totals, demand = plan.totals[0], problem.demand[customer]
    best = Insertion(np.inf, NEW_ROUTE, 0, 0)
    # The routes just ruined are near and have room, so they set a bar that spares most others a look.
    for index in range(totals.touched):
        best = _into_route(problem, plan, state, customer, plan.touched[index], blink, best)
    if totals.routes < state.counts[0].most_routes and state.remoteness[customer] < best.rise:
        for depot in state.depots:
            if problem.cost[customer, depot] + problem.cost_into[customer, depot] < best.rise:
                best = _into_new_route(problem, plan, state, customer, depot, blink, best)
    weight = state.penalties[LOAD].weight if len(problem.vehicles) == 1 else 0.0
    tuning, seen = state.tuning[0], 0
    only_near = tuning.only_near and best.rise < np.inf and uniform(state.random) >= tuning.far_share
    near = min(tuning.near_neighbours, problem.neighbours.shape[1])
    for turn in range(near if only_near else totals.slots):
        slot = turn
        if only_near:
            slot = widened(plan.route_of[np.uint32(problem.neighbours[customer, turn])])
            bit = 1 << (slot & 63)  # two near routes seldom share one, and then the second is just overlooked
            if slot < 0 or seen & bit:
                continue
            seen |= bit
        route = plan.routes[slot]
        if weight * min(demand - route.room, demand) < best.rise and not route.touched:
            best = _into_route(problem, plan, state, customer, slot, blink, best)
    return best


@hot
def _into_route(
    problem: Problem, plan: Plan, state: RunState, customer: int, slot: int, blink: float, best: Insertion
) -> Insertion:
    route, demand = plan.routes[slot], problem.demand[customer]
    if route.size == 0 or route.size == longest_route(plan):
        return best
    vehicle = widened(route.vehicle)
    surcharge = depot_surcharge(problem, plan, state, route.depot, demand)
    if len(problem.vehicles) == 1 and not problem.limits_length:
        over = excess(Segment(demand, 0.0), Segment(route.room, np.inf))
        surcharge += state.penalties[LOAD].weight * min(over.load, demand)
    else:
        loaded = Segment(route.load + demand, route.length)  # the detour is charged for each place, below
        vehicle = cheapest_vehicle(problem, plan, state, loaded, vehicle)
        before = vehicle_charge(problem, state, route.vehicle, Segment(route.load, route.length))
        surcharge += vehicle_charge(problem, state, vehicle, loaded) - before
    if surcharge >= best.rise:
        return best
    stops, arcs = plan.stops[slot], plan.arcs[slot]
    cost_into, cost_from = problem.cost_into[customer], problem.cost[customer]
    for position in range(route.size + 1):
        here, there = np.uint32(stops[position]), np.uint32(stops[position + 1])  # unsigned indexes faster
        rise = surcharge + cost_into[here] + cost_from[there] - arcs[position]
        if rise < best.rise:
            if problem.limits_length:
                detour = problem.length[here, customer] + problem.length[customer, there]
                detour -= problem.length[here, there]
                spare = Segment(np.inf, problem.vehicles[vehicle].max_length - route.length)
                added = excess(Segment(0.0, detour), spare).length - excess(Segment(0.0, 0.0), spare).length
                rise += state.penalties[LENGTH].weight * added
            if rise < best.rise and (best.rise == np.inf or uniform(state.random) >= blink):
                best = Insertion(rise, widened(slot), position, vehicle)
    return best


@hot
def _into_new_route(
    problem: Problem, plan: Plan, state: RunState, customer: int, depot: int, blink: float, best: Insertion
) -> Insertion:
    if plan.depots[depot].routes >= problem.depots[depot].max_routes:
        return best
    demand = problem.demand[customer]
    length = (
        problem.length[depot, customer] + problem.length[customer, depot] if problem.limits_length else 0.0
    )
    segment = Segment(demand, length)
    vehicle = cheapest_vehicle(problem, plan, state, segment, -1)
    if vehicle < 0:
        return best
    rise = (
        problem.cost[customer, depot] + problem.cost_into[customer, depot] + problem.depots[depot].route_cost
    )
    rise += vehicle_charge(problem, state, vehicle, segment)
    rise += 0.0 if plan.depots[depot].routes else problem.depots[depot].opening_cost
    rise += depot_surcharge(problem, plan, state, depot, demand)
    if rise < best.rise and (best.rise == np.inf or uniform(state.random) >= blink):
        return Insertion(rise, NEW_ROUTE, widened(depot), vehicle)
    return best


@hot
def depot_surcharge(problem: Problem, plan: Plan, state: RunState, depot: int, demand: float) -> float:
    overload = min(max(plan.depots[depot].load + demand - problem.depots[depot].capacity, 0.0), demand)
    return problem.depots[depot].unit_cost * demand + state.penalties[FIRST_DEPOT + depot].weight * overload


@hot
def vehicle_charge(problem: Problem, state: RunState, vehicle: int, segment: Segment) -> float:
    """What a vehicle type costs for a route, penalties included."""
    cost, over = problem.vehicles[vehicle].cost, excess(segment, vehicle_limits(problem, vehicle))
    return cost + state.penalties[LOAD].weight * over.load + state.penalties[LENGTH].weight * over.length


@hot
def cheapest_vehicle(problem: Problem, plan: Plan, state: RunState, segment: Segment, held: int) -> int:
    """Among the types with a vehicle to spare and the type `held`; -1 stands for none."""
    cheapest, lowest = widened(held), np.inf
    for vehicle in range(len(problem.vehicles)):
        if vehicle == held or plan.vehicles_used[vehicle] < problem.vehicles[vehicle].count:
            charge = vehicle_charge(problem, state, vehicle, segment)
            if charge < lowest or (charge == lowest and vehicle == held):
                cheapest, lowest = vehicle, charge
    return cheapest
