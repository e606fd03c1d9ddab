"""The cheapest route through each set of customers, by dynamic programming (Held and Karp, 1962).

Without a user's rules, a path can be dropped if another through the same customers to the same stop is no
worse in any resource. So this tries far fewer paths than `listing.py` does, and finds routes as cheap.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from operator import le

from lrpmodels.core.budget import Budget
from lrpmodels.core.costs import Costs, Driver, Path
from lrpmodels.core.solution import IndexRoute


def cheapest_routes(costs: Costs, budget: Budget) -> dict[IndexRoute, float] | None:
    """For each depot, vehicle type and set of customers, with its cost.

    None if the time ran out, or if a route misses a limit so narrowly that a dropped path might keep it.
    """
    routes = {}
    for depot, vehicle in product(range(len(costs.instance.depots)), range(len(costs.instance.vehicles))):
        driver = costs.driver(depot, vehicle)
        for paths in _paths_by_set(costs, driver):
            if budget.expired():
                return None
            cost, customers = min((driver.cost(path), path.customers) for path in paths)
            if cost < math.inf:
                routes[IndexRoute(depot, customers, vehicle)] = cost
    return None if costs.has_narrow_miss else routes


def _paths_by_set(costs: Costs, driver: Driver) -> Iterator[list[Path]]:
    """The undominated paths through each set of customers, small sets first. A set is a bit mask."""
    sets = {0: [driver.start]}
    while sets:
        larger: dict[int, list[Path]] = defaultdict(list)
        for visited, paths in sets.items():
            if visited:
                yield paths
            for stop in driver.next_stops(paths[0]):
                if longer := _undominated(costs, driver, paths, stop):
                    larger[visited | 1 << stop] += longer
        sets = larger


def _undominated(costs: Costs, driver: Driver, paths: Sequence[Path], stop: int) -> list[Path]:
    """These paths through one set, each with one more stop."""
    if not (driver.is_timed or driver.start.loads):  # only the distance counts
        node, lengths = len(costs.instance.depots) + stop, costs.lengths
        paths = [min(paths, key=lambda path: path.distance + lengths[path.node][node])]
    longer = filter(None, (driver.extended(path, (stop,)) for path in paths))
    kept: dict[tuple[float, ...], Path] = {}
    for used, path in sorted((_resources(path), path) for path in longer):
        if not any(all(map(le, other, used)) for other in kept):
            kept[used] = path
    return list(kept.values())


def _resources(path: Path) -> tuple[float, ...]:
    """All that depends on the order of the stops. Less is better."""
    peak = path.loads.peak if path.loads else 0.0
    duration, last_start = (path.time.duration, path.time.latest) if path.time else (0.0, 0.0)
    return path.distance, path.clock, peak, duration, -last_start
