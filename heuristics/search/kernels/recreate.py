"""Greedy reinsertion: the removed customers, in a random order, each go to their cheapest place."""

import numpy as np

from lrpmodels.core.compiling import hot
from lrpmodels.core.segments import Segment
from lrpmodels.heuristics.common.randomness import below, uniform
from lrpmodels.heuristics.search.kernels.insertion import (
    NEW_ROUTE,
    Insertion,
    cheapest_insertion,
    cheapest_vehicle,
)
from lrpmodels.heuristics.search.kernels.plan import (
    SKIPPED,
    Plan,
    Problem,
    begin_edit,
    end_edit,
    free_slot,
    skip,
    widened,
)
from lrpmodels.heuristics.search.kernels.resources import Wider, may_serve
from lrpmodels.heuristics.search.kernels.state import RunState, penalised_cost
from lrpmodels.heuristics.search.kernels.wider_insertion import best_vehicle, cheapest_place


@hot
def recreate(problem: Problem, wider: Wider | None, plan: Plan, state: RunState, ceiling: float) -> bool:
    """False, with customers still out, once the penalised cost passes `ceiling` or one has no place."""
    tuning, counts = state.tuning[0], state.counts[0]
    _sort_removed(problem, wider, state)
    blink = tuning.blink
    if uniform(state.random) < tuning.wild_share:
        # Now and then anything goes: some plans are reached only through insertions that look bad.
        blink, ceiling = 0.5 * uniform(state.random), np.inf
    boldness = 0.0
    if wider is not None and uniform(state.random) < tuning.bold_share:
        # Customers that are worth a detour only together need one to go first, at a loss of any size.
        boldness = tuning.boldness * wider.typical_arc * (1 / (1 - uniform(state.random)) - 1)
    value = penalised_cost(problem, wider, plan, state)
    for index in range(counts.removed):
        customer = state.removed[index]
        place = Insertion(np.inf, NEW_ROUTE, 0, 0)
        if index == 0 and uniform(state.random) < tuning.new_route_share:
            place = _new_route(problem, wider, plan, state, customer)
        forced = place.rise < np.inf
        if not forced:
            if wider is None:
                place = cheapest_insertion(problem, plan, state, customer, blink)
            else:
                place = cheapest_place(problem, wider, plan, state, customer, blink, boldness)
        value += place.rise
        if value >= ceiling:
            return False
        if wider is not None and place.slot == SKIPPED:
            skip(wider, plan, customer)
        else:
            _insert(problem, wider, plan, customer, place)
        if forced or tuning.debug:
            foreseen, value = value, penalised_cost(problem, wider, plan, state)
            if not forced and abs(value - foreseen) > 1e-7 * (1 + abs(value) + abs(place.rise)):
                raise AssertionError("an insertion did not cost what was foreseen")
    if len(problem.vehicles) > 1:
        _refit_vehicles(problem, wider, plan, state)
    return True


@hot
def _sort_removed(problem: Problem, wider: Wider | None, state: RunState) -> None:
    """At random, largest demand first, farthest from a depot first or nearest first, with odds 4:4:2:1.

    With windows, the narrowest may also come first.
    """
    order = below(state.random, 11 + state.tuning[0].window_odds)
    removed, keys = state.removed, state.keys
    for index in range(state.counts[0].removed):
        customer = removed[index]
        if order < 4:
            key = uniform(state.random)
        elif order < 8:
            key = -problem.demand[customer]
        elif wider is not None and order >= 11:
            key = wider.nodes[customer].latest - wider.nodes[customer].earliest
        else:
            key = state.remoteness[customer] * (-1 if order < 10 else 1)
        while index > 0 and keys[index - 1] > key:
            removed[index], keys[index] = removed[index - 1], keys[index - 1]
            index -= 1
        removed[index], keys[index] = customer, key


@hot
def _new_route(
    problem: Problem, wider: Wider | None, plan: Plan, state: RunState, customer: int
) -> Insertion:
    """A route from a near depot, whatever it costs: greed never pays for one that others would share."""
    vehicle = below(state.random, len(problem.vehicles))
    place, nearest = Insertion(np.inf, NEW_ROUTE, 0, 0), np.inf
    has_vehicle = plan.vehicles_used[vehicle] < problem.vehicles[vehicle].count
    if has_vehicle and plan.totals[0].routes < state.counts[0].most_routes:
        for depot in state.depots:
            if wider is not None and not may_serve(wider, depot, vehicle, customer):
                continue
            blurred = (problem.cost[customer, depot] + 1e-9) * (0.3 + uniform(state.random))
            if blurred < nearest and plan.depots[depot].routes < problem.depots[depot].max_routes:
                place, nearest = Insertion(0.0, NEW_ROUTE, widened(depot), vehicle), blurred
    return place


@hot
def _refit_vehicles(problem: Problem, wider: Wider | None, plan: Plan, state: RunState) -> None:
    for index in range(plan.totals[0].touched):
        slot = plan.touched[index]
        route = plan.routes[slot]
        if wider is None:
            vehicle = cheapest_vehicle(problem, plan, state, Segment(route.load, route.length), route.vehicle)
        else:
            vehicle = best_vehicle(problem, wider, plan, slot)
        if route.size and vehicle != route.vehicle:
            begin_edit(problem, wider, plan, slot)
            route.vehicle = vehicle
            end_edit(problem, wider, plan, slot)


@hot
def _insert(problem: Problem, wider: Wider | None, plan: Plan, customer: int, place: Insertion) -> None:
    slot = free_slot(plan) if place.slot == NEW_ROUTE else place.slot
    route, stops = plan.routes[slot], plan.stops[slot]
    begin_edit(problem, wider, plan, slot)
    after = place.after
    if place.slot == NEW_ROUTE:
        route.depot, after = place.after, 0
    for position in range(route.size, after, -1):
        stops[position + 1] = stops[position]
    stops[after + 1] = customer
    route.size += 1
    route.vehicle = place.vehicle
    end_edit(problem, wider, plan, slot)
