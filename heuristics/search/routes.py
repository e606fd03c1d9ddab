"""Routes as the search's Python side holds them: tuples, which hash and compare quickly."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats
from lrpmodels.core.solution import IndexRoute

DepotSet = frozenset[int]


class Route(NamedTuple):
    vehicle: int
    depot: int
    stops: tuple[int, ...]  # node numbers, in which customers follow the depots


@dataclass(frozen=True)
class Attempt:
    """The best feasible plan of an annealing run, or its last plan if it met none."""

    depots: DepotSet
    routes: Sequence[Route] = ()
    feasible: bool = False
    score: float = (
        math.inf
    )  # the cost but for what every plan pays, with penalties if the plan is not feasible
    weights: Floats | None = field(default=None, compare=False)  # each depot's penalty weight
    most_routes: int | None = None  # a limit of the search's own, which runs from this plan keep


def opening_cost(arrays: Arrays, depots: Iterable[int]) -> float:
    paid = arrays.kept_open.copy()
    paid[list(depots)] = True
    return float(arrays.opening_cost[paid].sum())


def packed(routes: Iterable[Route]) -> NDArray[np.int32]:
    """For the kernels: each route's size, vehicle, depot and stops, in one array."""
    rows = ((len(route.stops), route.vehicle, route.depot, *route.stops) for route in routes)
    return np.array([number for row in rows for number in row], np.int32)


def unpacked(array: NDArray[np.int32]) -> list[Route]:
    numbers, routes, start = array.tolist(), [], 0
    while start < len(numbers):
        end = start + 3 + numbers[start]
        routes.append(Route(numbers[start + 1], numbers[start + 2], tuple(numbers[start + 3 : end])))
        start = end
    return routes


def to_index_routes(routes: Iterable[Route], depots: int) -> list[IndexRoute]:
    return [
        IndexRoute(route.depot, [stop - depots for stop in route.stops], route.vehicle) for route in routes
    ]


def from_index_routes(routes: Iterable[IndexRoute], depots: int) -> list[Route]:
    return [
        Route(route.vehicle, route.depot, tuple(at + depots for at in route.customers)) for route in routes
    ]
