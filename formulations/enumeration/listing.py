"""Every allowed route of an instance, and an early estimate of how many there are.

A user's rule may depend on anything about a route, so no path dominates another. A path is dropped only if
no way of going on could keep the instance's limits, or on the word of `may_continue`.
"""

import math
import time
from collections.abc import Iterator
from itertools import product
from random import Random
from typing import NamedTuple

from lrpmodels.core.budget import Budget
from lrpmodels.core.costs import Costs, Driver, Path
from lrpmodels.core.solution import IndexRoute

MOST_KEPT = 400_000  # a route takes about 2 kB, in the list, in Pyomo and in HiGHS
MODEL_SECONDS = 5e-5  # for each route that is kept
MOST_PROBES = 300
FEWEST_PROBES = 10
PROBING_SECONDS = 0.5
HOPELESS = 1e15  # paths of one length


class Size(NamedTuple):
    """An estimate of the list: the `paths` to try, the routes that are `kept` at least, and the `seconds`."""

    paths: float
    kept: float
    seconds: float


def size_of(costs: Costs, budget: Budget) -> Size:
    """By Knuth's random probes. Each walks down one branch, and takes the others to look the same."""
    random, probing = Random(0), budget.portion(PROBING_SECONDS)
    depots = [at for at, depot in enumerate(costs.instance.depots) if depot.status != "closed"]
    roots = list(product(depots, range(len(costs.instance.vehicles))))
    random.shuffle(roots)
    paths = kept = seconds = 0.0
    probes = tried = 0
    while roots and probes < MOST_PROBES and not budget.expired():
        # A list so short that the probes have tried as many paths needs no better estimate.
        if probes >= FEWEST_PROBES and (probing.expired() or tried > paths / probes):
            break
        driver = costs.driver(*roots[probes % len(roots)])
        path, alike, orders = driver.start, float(len(roots)), 1.0
        probes += 1
        while alike < HOPELESS:
            stops = driver.next_stops(path)
            sample = random.sample(stops, min(len(stops), 2 if probing.expired() else 20))
            alike *= len(stops) / max(len(sample), 1)
            started = time.perf_counter()
            longer = list(_longer(costs, driver, path, sample, budget))
            seconds += alike * (time.perf_counter() - started)
            if not longer:
                break
            orders *= len(path.customers) + 1
            tried += len(longer)
            paths += alike * len(longer)
            kept += alike * sum(cost < math.inf for _, cost in longer) / orders
            path, alike = random.choice(longer)[0], alike * len(longer)
    return Size(*(total / max(probes, 1) for total in (paths, kept, seconds + MODEL_SECONDS * kept)))


def all_routes(costs: Costs, budget: Budget) -> dict[IndexRoute, float] | None:
    """The cheapest order of each set of customers, for each depot and vehicle type, with its cost.

    None if the time ran out. `MemoryError` is raised if there are too many to keep.
    """
    routes: dict[IndexRoute, float] = {}
    for depot, vehicle in product(range(len(costs.instance.depots)), range(len(costs.instance.vehicles))):
        driver = costs.driver(depot, vehicle)
        cheapest: dict[frozenset[int], tuple[float, tuple[int, ...]]] = {}
        waiting = [(driver.start, driver.next_stops(driver.start))]
        while waiting:
            for path, cost in _longer(costs, driver, *waiting.pop(), budget):
                served = frozenset(path.customers)
                if cost < cheapest.get(served, (math.inf,))[0]:
                    cheapest[served] = cost, path.customers
                if stops := driver.next_stops(path):
                    waiting.append((path, stops))
            if budget.expired():
                return None
            if len(routes) + len(cheapest) > MOST_KEPT:
                raise MemoryError
        routes |= {IndexRoute(depot, customers, vehicle): cost for cost, customers in cheapest.values()}
    return routes


def _longer(
    costs: Costs, driver: Driver, path: Path, stops: list[int], budget: Budget
) -> Iterator[tuple[Path, float]]:
    """The path with each of these stops that may lead to a route, and its cost if it ends there."""
    rules = costs.rules if costs.rules and costs.rules.has_may_continue else None
    for stop in stops:
        if (longer := driver.extended(path, (stop,))) is None:
            continue
        if budget.expired():  # a rule may be slow
            return
        if rules is None or rules.may_continue(costs.instance, driver.named(longer.customers)):
            yield longer, driver.cost(longer)
