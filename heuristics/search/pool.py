"""The good routes that the runs have met, offered from every open depot for recombination."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.heuristics.search.kernels.problem import Problem
from lrpmodels.heuristics.search.tours import Tour

KEPT = 8000


class Pool:
    """Keeps the routes that were seen in the cheapest plans."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._scores: dict[Tour, float] = {}
        self._ranked: list[Tour] | None = None  # best first; kept until more routes come

    def add(self, met: Mapping[Tour, float]) -> None:
        scores, self._ranked = self._scores, None
        scores.update((tour, score) for tour, score in met.items() if score < scores.get(tour, math.inf))
        if len(scores) > 2 * KEPT:
            self._scores = dict(heapq.nsmallest(KEPT, scores.items(), key=lambda entry: entry[1]))

    def columns(self, held: Sequence[Tour], size: int, slack: float) -> tuple[list[Tour], Floats]:
        """The routes `held`, then the `size` best of the pool from the same depots, and the costs of all.

        A route is offered from another depot where that costs at most `slack` more than from the cheapest.
        """
        depots = sorted({tour.depot for tour in held})
        rings: dict[tuple[int, frozenset[int]], list[Tour]] = defaultdict(list)
        if self._ranked is None:
            self._ranked = sorted(self._scores, key=self._scores.__getitem__)
        for tour in self._ranked:
            rings[tour.vehicle, frozenset(tour.stops)].append(tour)
            if len(rings) >= size:
                break
        offered = [
            *held,
            *(tour for orders in rings.values() for tour in self._offers(orders, depots, slack)),
        ]
        tours = list(dict.fromkeys(offered))
        return tours, np.array([tour_cost(self._problem, tour) for tour in tours])

    def _offers(self, orders: list[Tour], depots: list[int], slack: float) -> Iterator[Tour]:
        """The cheapest of the `orders`, as a route from each depot that suits it.

        The orders serve the same customers with the same vehicle.
        """
        problem = self._problem
        tour = min(orders, key=lambda order: tour_cost(problem, order))
        here = np.array(tour.stops)
        there = np.array(tour.stops[1:] + tour.stops[:1])
        detours = (
            problem.cost_into[depots][:, here] + problem.cost[depots][:, there] - problem.cost[here, there]
        )
        least = detours.min(axis=1)
        for depot, detour, last in zip(depots, least, detours.argmin(axis=1).tolist(), strict=True):
            if detour <= least.min() + slack or any(order.depot == depot for order in orders):
                rooted = Tour(tour.vehicle, depot, tour.stops[last + 1 :] + tour.stops[: last + 1])
                if _is_feasible(problem, rooted):
                    yield rooted


def tour_cost(problem: Problem, tour: Tour) -> float:
    depot = problem.depots[tour.depot]
    fixed = problem.vehicles[tour.vehicle]["cost"] + depot["route_cost"]
    return float(fixed + depot["unit_cost"] * _load(problem, tour) + sum(arcs(problem.cost, tour)))


def arcs(matrix: Floats, tour: Tour) -> list[float]:
    return [matrix[arc] for arc in pairwise((tour.depot, *tour.stops, tour.depot))]


def _load(problem: Problem, tour: Tour) -> float:
    return sum(problem.demand[stop] for stop in tour.stops)


def _is_feasible(problem: Problem, tour: Tour) -> bool:
    vehicle = problem.vehicles[tour.vehicle]
    too_long = problem.limits_length and sum(arcs(problem.length, tour)) > vehicle["max_length"]
    unlinked = problem.lacks_links and max(arcs(problem.cost, tour)) >= problem.missing_link
    return _load(problem, tour) <= vehicle["capacity"] and not too_long and not unlinked
