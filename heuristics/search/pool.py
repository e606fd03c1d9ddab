"""The good routes that the runs have met, offered from every open depot for recombination."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from lrpmodels.core.arrays import Mask
from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import Segment, fits
from lrpmodels.heuristics.search.kernels.annealing import appraise
from lrpmodels.heuristics.search.kernels.plan import Problem, empty_plan, vehicle_limits
from lrpmodels.heuristics.search.kernels.resources import Wider
from lrpmodels.heuristics.search.routes import Route, packed
from lrpmodels.heuristics.search.rules import with_books

KEPT = 8000


class Pool:
    """Keeps the routes that were seen in the cheapest plans."""

    def __init__(self, problem: Problem, wider: Wider | None) -> None:
        self._problem, self._wider = problem, wider
        self._scores: dict[Route, float] = {}
        self._ranked: list[Route] | None = None  # best first; kept until more routes come

    def add(self, met: Mapping[Route, float]) -> None:
        scores, self._ranked = self._scores, None
        scores.update((route, score) for route, score in met.items() if score < scores.get(route, math.inf))
        if len(scores) > 2 * KEPT:
            self._scores = dict(heapq.nsmallest(KEPT, scores.items(), key=lambda entry: entry[1]))

    def columns(self, held: Sequence[Route], size: int, slack: float) -> tuple[list[Route], Floats]:
        """The routes `held`, then the `size` best of the pool from the same depots, and the costs of all.

        A route is offered from another depot where that costs at most `slack` more than from the cheapest.
        """
        depots = sorted({route.depot for route in held})
        rings: dict[tuple[int, frozenset[int]], list[Route]] = defaultdict(list)
        if self._ranked is None:
            self._ranked = sorted(self._scores, key=self._scores.__getitem__)
        for route in self._ranked:
            rings[route.vehicle, frozenset(route.stops)].append(route)
            if len(rings) >= size:
                break
        if self._wider is None:
            offered = [route for orders in rings.values() for route in self._offers(orders, depots, slack)]
        else:
            offered = self._wider_offers(self._wider, list(rings.values()), depots, slack)
        routes = list(dict.fromkeys([*held, *offered]))
        return routes, self.costs(routes)

    def costs(self, routes: Sequence[Route]) -> Floats:
        if self._wider is None:
            return np.array([_route_cost(self._problem, route) for route in routes])
        return _appraised(self._problem, self._wider, routes)[0]

    def _wider_offers(
        self, wider: Wider, rings: list[list[Route]], depots: list[int], slack: float
    ) -> list[Route]:
        """As `_offers`, for all rings. A route may have a direction, so it is also tried in its own order."""
        variants = [
            [
                *(order._replace(depot=depot) for order in orders[:3] for depot in depots),
                *(self._offers(orders, depots, slack) if len(depots) > 1 else ()),
            ]
            for orders in rings
        ]
        costs, valid = _appraised(self._problem, wider, [route for routes in variants for route in routes])
        prices, offered = iter(np.where(valid, costs, np.inf).tolist()), []
        for orders, routes in zip(rings, variants, strict=True):
            ranked = sorted((next(prices), route) for route in routes)
            by_depot = {route.depot: (cost, route) for cost, route in reversed(ranked) if cost < math.inf}
            offered += [
                route
                for cost, route in by_depot.values()
                if cost <= ranked[0][0] + slack or any(order.depot == route.depot for order in orders)
            ]
        return offered

    def _offers(self, orders: list[Route], depots: list[int], slack: float) -> Iterator[Route]:
        """The cheapest of the `orders`, as a route from each depot that suits it.

        The orders serve the same customers with the same vehicle.
        """
        problem = self._problem
        route = min(orders, key=lambda order: _route_cost(problem, order))
        here = np.array(route.stops)
        there = np.array(route.stops[1:] + route.stops[:1])
        detours = (
            problem.cost_into[depots][:, here] + problem.cost[depots][:, there] - problem.cost[here, there]
        )
        least = detours.min(axis=1)
        for depot, detour, last in zip(depots, least, detours.argmin(axis=1).tolist(), strict=True):
            if detour <= least.min() + slack or any(order.depot == depot for order in orders):
                rooted = Route(route.vehicle, depot, route.stops[last + 1 :] + route.stops[: last + 1])
                if _is_feasible(problem, rooted):
                    yield rooted


def _appraised(problem: Problem, wider: Wider, routes: Sequence[Route]) -> tuple[Floats, Mask]:
    scratch, costs, valid = empty_plan(problem), np.empty(len(routes)), np.empty(len(routes), bool)
    appraise(problem, with_books(wider, scratch), scratch, packed(routes), costs, valid)
    return costs, valid


def _route_cost(problem: Problem, route: Route) -> float:
    depot = problem.depots[route.depot]
    fixed = problem.vehicles[route.vehicle]["cost"] + depot["route_cost"]
    return float(fixed + depot["unit_cost"] * _load(problem, route) + sum(arcs(problem.cost, route)))


def arcs(matrix: Floats, route: Route) -> list[float]:
    return [matrix[arc] for arc in pairwise((route.depot, *route.stops, route.depot))]


def _load(problem: Problem, route: Route) -> float:
    return sum(problem.demand[stop] for stop in route.stops)


def _is_feasible(problem: Problem, route: Route) -> bool:
    length = sum(arcs(problem.length, route)) if problem.limits_length else 0.0
    unlinked = problem.lacks_links and max(arcs(problem.cost, route)) >= problem.missing_link
    return (
        fits(Segment(_load(problem, route), length), vehicle_limits(problem, route.vehicle)) and not unlinked
    )
