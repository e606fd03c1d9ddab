"""The good routes that the runs have met, offered from every open depot for recombination."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import Segment, fits
from lrpmodels.heuristics.search.kernels.plan import Problem, vehicle_limits
from lrpmodels.heuristics.search.routes import Route

KEPT = 8000


class Pool:
    """Keeps the routes that were seen in the cheapest plans."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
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
        offered = [
            *held,
            *(route for orders in rings.values() for route in self._offers(orders, depots, slack)),
        ]
        routes = list(dict.fromkeys(offered))
        return routes, np.array([route_cost(self._problem, route) for route in routes])

    def _offers(self, orders: list[Route], depots: list[int], slack: float) -> Iterator[Route]:
        """The cheapest of the `orders`, as a route from each depot that suits it.

        The orders serve the same customers with the same vehicle.
        """
        problem = self._problem
        route = min(orders, key=lambda order: route_cost(problem, order))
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


def route_cost(problem: Problem, route: Route) -> float:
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
