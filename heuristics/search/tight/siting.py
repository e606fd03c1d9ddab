"""Chooses depots for given routes, which a local search that moves one route at a time cannot do."""

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.heuristics.search.depot_sets import DepotSets
from lrpmodels.heuristics.search.routes import Route

MOST_PROPOSALS = 1000


def resited(
    arrays: Arrays, cost: Floats, routes: list[Route], seed: int, budget: Budget
) -> list[Route] | None:
    """The same rings of customers from a cheaper set of depots, or None. They may overload a depot.

    `cost` is by arc, and finite.
    """
    depots = len(arrays.opening_cost)
    rings = [(list(route.stops), [*route.stops[1:], route.stops[0]]) for route in routes]
    # For each route: by depot, and by the stop after which the ring is cut.
    detours = [cost[here, :depots].T + cost[:depots, there] - cost[here, there] for here, there in rings]
    loads = np.array([arrays.demand[np.array(route.stops) - depots].sum() for route in routes])
    assignment = np.column_stack([detour.min(axis=1) for detour in detours])
    assignment += [cost[ring].sum() for ring in rings]
    assignment += arrays.route_cost[:, np.newaxis] + np.outer(arrays.unit_cost, loads)
    sets = DepotSets(arrays, assignment, loads, seed, budget)
    held = sets.always.union(route.depot for route in routes)
    sets.explore(held, min(4 * len(sets.optional) ** 2, MOST_PROPOSALS), budget)
    if sets.best() == held:
        return None
    chosen = np.array(sorted(sets.best()))
    homes = chosen[(assignment + np.outer(sets.known[sets.best()].duals, loads))[chosen].argmin(axis=0)]
    if (np.bincount(homes, minlength=depots) > arrays.max_routes).any():
        return None
    cuts = [int(detour[home].argmin()) + 1 for detour, home in zip(detours, homes, strict=True)]
    return [
        Route(vehicle, home, stops[cut:] + stops[:cut])
        for (vehicle, _, stops), home, cut in zip(routes, homes.tolist(), cuts, strict=True)
    ]
