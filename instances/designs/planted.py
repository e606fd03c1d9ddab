"""Instances that are built round a plan, so that they are feasible, but only just."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lrpmodels.core.distance import Distance, Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import IndexRoute, Solution, from_indices
from lrpmodels.core.values import between, checked, count

SIDE = 1000  # of the square
FULL_LOAD = 1000
MOST_CUSTOMERS = 5000


class Planted(NamedTuple):
    """An `instance`, and a feasible `plan` for it."""

    instance: Instance
    plan: Solution


def few_links(customers: int, seed: int = 0, *, links: int = 3, stops: int = 10) -> Planted:
    """The only roads are those of the plan, and those from each place to its `links` nearest."""
    sketch = _Sketch(customers, seed, stops)
    links = checked("links", count, links)
    demand = sketch.random.integers(1, 31, customers)
    is_road = np.zeros(sketch.distance.shape, bool)
    np.put_along_axis(is_road, sketch.distance.argsort(axis=1, kind="stable")[:, : links + 1], True, axis=1)
    for depot, visited, _ in sketch.routes:
        for arc in pairwise([depot, *(sketch.depots + at for at in visited), depot]):
            is_road[arc] = True
    matrix = np.where(is_road | is_road.T, sketch.distance.round(), np.inf)
    capacity = max(demand[list(route.customers)].sum() for route in sketch.routes)
    return sketch.planted(
        "few-links", demand, vehicle_capacity=int(capacity), distance=Distance(matrix=matrix)
    )


def full_fleet(customers: int, seed: int = 0, *, stops: int = 3, fill: float = 1.0) -> Planted:
    """There is one vehicle for each route of the plan, and each is loaded to the share `fill`."""
    sketch = _Sketch(customers, seed, stops)
    load = math.floor(FULL_LOAD * checked("fill", between(0.5, 1), fill))
    demand = np.zeros(customers, np.int64)
    for route in sketch.routes:
        shares = sketch.random.uniform(1, 2, len(route.customers)).cumsum()
        demand[list(route.customers)] = np.diff(np.round(load * shares / shares[-1]), prepend=0)
    fleet = {"count": len(sketch.routes)}
    return sketch.planted("full-fleet", demand, vehicle_capacity=FULL_LOAD, vehicle_fields=fleet)


def full_depots(customers: int, seed: int = 0, *, stops: int = 5, each: int = 20) -> Planted:
    """There is a depot for `each` so many customers, and it holds just what the plan has it ship."""
    depots = math.ceil(customers / checked("each", between(1, MOST_CUSTOMERS, count), each))
    sketch = _Sketch(customers, seed, stops, depots)
    demand = sketch.random.integers(100, 301, customers)
    loads, shipped = [int(demand[list(route.customers)].sum()) for route in sketch.routes], [0] * depots
    for route, load in zip(sketch.routes, loads, strict=True):
        shipped[route.depot] += load
    return sketch.planted("full-depots", demand, vehicle_capacity=max(loads), depot_capacity=shipped)


class _Sketch:
    """Places and routes. Customers go to the nearest open depot, and a route on to the nearest customer.

    Half of the depots are open, or all if their number is given.
    """

    def __init__(self, customers: int, seed: int, stops: int, depots: int | None = None) -> None:
        self.customers = checked("customers", between(1, MOST_CUSTOMERS, count), customers)
        stops = checked("stops", between(1, 100, count), stops)
        self.seed, self.random = seed, np.random.default_rng(checked("seed", count, seed))
        self.depots = depots or 4 + customers // 100
        self.places = self.random.integers(0, SIDE, (self.depots + customers, 2))
        self.distance: Floats = np.hypot(*(axis[:, np.newaxis] - axis for axis in self.places.T))
        opened = depots or math.ceil(self.depots / 2)
        homes = self.distance[:opened, self.depots :].argmin(axis=0)
        self.routes: list[IndexRoute] = []
        for depot in range(opened):
            waiting = (self.depots + np.flatnonzero(homes == depot)).tolist()
            while waiting:
                path = [depot]
                while waiting and len(path) <= stops:
                    path.append(waiting.pop(int(self.distance[path[-1], waiting].argmin())))
                self.routes.append(IndexRoute(depot, [node - self.depots for node in path[1:]]))

    def planted(self, kind: str, demand: np.ndarray, **limits: Any) -> Planted:
        instance = Instance.from_coordinates(
            self.places[: self.depots].tolist(),
            self.places[self.depots :].tolist(),
            demand=demand.tolist(),
            opening_cost=self.random.integers(2000, 5000, self.depots).tolist(),
            name=f"{kind}-{self.customers}-{self.seed}",
            **limits,
        )
        return Planted(instance, from_indices(instance, self.routes))
