"""Which instances are tight, and how their search shares its time.

1. The usual search, briefly. If it finds no plan, the same with wider limits, for a good set of depots.
2. Guided local search, which mends missing links and overloads.
3. The usual search again, from the best plan, if it was of any use.
"""

from collections.abc import Sequence

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance
from lrpmodels.heuristics.search.annealer import Annealer, Tools
from lrpmodels.heuristics.search.depot_sets import choice_of, depot_room
from lrpmodels.heuristics.search.race import FIRM, search
from lrpmodels.heuristics.search.routes import Attempt, Route
from lrpmodels.heuristics.search.scale import mean_up_to, ordinary_limit
from lrpmodels.heuristics.search.schedule import Effort
from lrpmodels.heuristics.search.tight.siting import resited
from lrpmodels.heuristics.search.tight.walker import FOR_LINKS, FOR_LOADS, Walker, network_of

FULL = 0.99
FEW_LINKS = 0.5  # the share of arcs that exist between customers, or of customers with a link to a depot
LEEWAY, DEPOT_LEEWAY = 1.1, 1.03  # on the capacities that are full, in choosing depots
FIRST_SHARE, FIRST_SHARE_WITH_FEW_LINKS, LOOSE_SHARE = 0.1, 0.04, 0.1
WALK_SHARE = 0.5  # of the rest, where the usual search is of use too
HEAT, HEAT_WITH_FEW_LINKS = 2.0, 5.0  # in arcs between neighbours, and in arcs to a depot


def is_tight(instance: Instance, arrays: Arrays) -> bool:
    if np.isfinite(arrays.skip_cost).any():  # there is always the way out of skipping
        return False
    matrix = instance.distance.matrix
    has_few_links = matrix is not None and _has_few_links(matrix, len(instance.depots))
    return has_few_links or _is_fleet_full(arrays) or _are_depots_full(arrays)


def _has_few_links(distance: Floats, depots: int) -> bool:
    among, to_depots = distance[depots:, depots:], distance[depots:, :depots]
    return bool(min(np.isfinite(among).mean(), np.isfinite(to_depots).any(axis=1).mean()) < FEW_LINKS)


def _is_fleet_full(arrays: Arrays) -> bool:
    is_there = (arrays.vehicle_count > 0) & (arrays.vehicle_capacity > 0)
    room = (arrays.vehicle_count[is_there] * arrays.vehicle_capacity[is_there]).sum()
    if np.isfinite(routes := arrays.max_routes[~arrays.kept_closed].sum()) and routes:
        room = min(room, routes * arrays.vehicle_capacity.max())
    return bool(arrays.demand.sum() >= FULL * room)


def _are_depots_full(arrays: Arrays) -> bool:
    """One depot alone leaves nothing to share out."""
    choice = choice_of(arrays)
    rooms = np.sort(arrays.depot_capacity[[*choice.always, *choice.optional]])[::-1][: choice.most]
    return len(rooms) > 1 and bool(arrays.demand.sum() >= FULL * rooms.sum())


def search_tight(annealer: Annealer, seed: int, start: Sequence[Route] | None = None) -> Attempt:
    """In place of `race.search`."""
    schedule = annealer.schedule
    has_few_links = _has_few_links(annealer.distance, len(annealer.arrays.opening_cost))
    with annealer.stage(FIRST_SHARE_WITH_FEW_LINKS if has_few_links else FIRST_SHARE):
        search(annealer, seed, start)
    # Only the usual search knows the rules of the wider problem.
    goes_on = annealer.best.feasible or annealer.rules is not None
    routes = annealer.best.routes
    if not routes and not has_few_links and schedule.spent() < 1:
        routes = _loose_plan(annealer, seed)
    if not routes and schedule.spent() < 1:
        routes = _greedy_plan(annealer)
    serves_all = sum(len(route.stops) for route in routes) == len(annealer.arrays.demand)
    if serves_all and schedule.spent() < 1:
        with annealer.stage((1 - schedule.spent()) * (WALK_SHARE if goes_on else 1)):
            _walk(annealer, routes, has_few_links, seed)
    if schedule.spent() < 1:
        with annealer.stage(1 - schedule.spent()):
            search(annealer, seed + 1, annealer.best.routes)
    return annealer.best


def _loose_plan(annealer: Annealer, seed: int) -> Sequence[Route]:
    arrays, schedule = annealer.arrays, annealer.schedule
    if _is_fleet_full(arrays):
        arrays = arrays.replace(vehicle_capacity=LEEWAY * arrays.vehicle_capacity)
    if _are_depots_full(arrays):
        arrays = arrays.replace(depot_capacity=DEPOT_LEEWAY * arrays.depot_capacity)
    part, tools = schedule.part(schedule.effort(LOOSE_SHARE)), Tools(lambda routes: True)
    loose = Annealer(arrays, annealer.distance, annealer.rules, part, seed, annealer.parameters, tools)
    routes = search(loose, seed).routes
    schedule.steps += part.steps
    return routes


def _greedy_plan(annealer: Annealer) -> Sequence[Route]:
    arrays = annealer.arrays
    always, optional, most = choice_of(arrays)
    room = depot_room(arrays)
    depots = always.union(sorted(optional, key=lambda depot: -room[depot])[: max(most - len(always), 0)])
    return annealer.anneal([Attempt(depots)], Effort(0), (1, 1), firmness=FIRM)[0].routes if depots else ()


def _walk(annealer: Annealer, routes: Sequence[Route], has_few_links: bool, seed: int) -> None:
    arrays, depots = annealer.arrays, len(annealer.arrays.opening_cost)
    choice = choice_of(arrays)
    network = network_of(arrays, annealer.problem, choice.always.union(choice.optional))
    a_route = arrays.vehicle_cost.min() + arrays.route_cost.min()
    if has_few_links:
        links = network.cost[:depots, depots:]
        temperature = HEAT_WITH_FEW_LINKS * (mean_up_to(ordinary_limit(links), links) + a_route / 2) or 1.0
        opening = 3 * temperature / (arrays.opening_cost.max() or 1.0)
    else:
        temperature, opening = HEAT * annealer.local_arc * arrays.cost_per_distance or 1.0, 1.0
    walker = Walker(network, routes, temperature, FOR_LINKS if has_few_links else FOR_LOADS, seed)

    def offer(routes: list[Route], is_feasible: bool) -> list[Route] | None:
        annealer.offer(annealer.attempt_of(routes) if is_feasible else Attempt(frozenset(), routes))
        if not is_feasible or has_few_links or _are_depots_full(arrays):
            return None
        return resited(arrays, annealer.problem.cost, routes, seed, annealer.schedule.budget)

    walker.run(annealer.schedule, opening, offer)
