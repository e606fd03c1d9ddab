"""The exercises on rules: frozen orders come first, cooling costs, and a van is at least half full."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations
from random import Random
from typing import Any

import numpy as np

from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Route
from lrpmodels.core.wording import figure
from lrpmodels.teaching.exercises.exercise import Exercise, capacity, number
from lrpmodels.teaching.exercises.towns import towns
from lrpmodels.validation.audit.claims import same_cost

Function = Callable[..., Any]

_COLD_STOPS = 2


def _groceries(draws: Random) -> Iterator[Instance]:
    """From none to three frozen orders. Two orders make half a load or just less, and all fit one van."""
    for turn, town in enumerate(towns(draws, depots=[2], customers=(3, 4))):
        size = len(town.customers)
        frozen = draws.sample(range(size), (1, 2, 3, 1, 0, 3)[turn % 6])
        orders = draws.sample([1, 2, 4, 5][-size:], size)
        shops = [
            replace(it, demand=orders[at], extra={"frozen": at in frozen})
            for at, it in enumerate(town.customers)
        ]
        vans = [replace(town.vehicles[0], capacity=13 if turn % 3 == 1 else 12)]
        yield replace(town, customers=shops, vehicles=vans, extra={"cooling": draws.choice((0.25, 0.5, 2))})


def _routes(instance: Instance) -> Iterator[Route]:
    """From the last depot, the shortest first."""
    ids = [customer.id for customer in instance.customers]
    for size in range(len(ids)):
        for stops in permutations(ids, size + 1):
            yield Route(instance.depots[-1].id, stops, instance.vehicles[0].id)


def _cooled_stops(instance: Instance, route: Route) -> int:
    frozen = [at for at, id in enumerate(route.customers, 1) if instance.customer(id).extra["frozen"]]
    return max(frozen, default=0)


def _is_allowed(instance: Instance, route: Route) -> bool:
    load = sum(instance.customer(id).demand for id in route.customers)
    return _cooled_stops(instance, route) <= _COLD_STOPS and 2 * load >= capacity(instance)


def _named(route: Route) -> str:
    return " > ".join([route.depot, *route.customers])


def _check_cost(frozen_route_cost: Function, instance: Instance) -> str | None:
    for route in _routes(instance):
        legs = instance.legs(route)
        usual = instance.vehicles[0].cost + sum(legs)
        cooling = instance.extra["cooling"] * sum(legs[: _cooled_stops(instance, route)])
        right = usual + cooling if _is_allowed(instance, route) else math.inf
        if not same_cost(given := number(frozen_route_cost(instance, route, usual)), right):
            result = f"it returns {figure(given)}, but the letter makes it {figure(right)}"
            return f"for {_named(route)}, of usual cost {figure(usual)}, {result}"
    return None


def _check_promise(frozen_may_continue: Function, instance: Instance) -> str | None:
    """As in a solve, nothing is asked about a route once a start of it is refused."""
    refused: dict[tuple[str, ...], Route] = {}
    for route in _routes(instance):
        stops = tuple(route.customers)
        if start := refused.get(stops[:-1]):
            refused[stops] = start
        elif not isinstance(verdict := frozen_may_continue(instance, route), bool | np.bool_):
            return f"it should return True or False, not {verdict!r:.100}"
        elif not verdict:
            refused[stops] = route
        if stops in refused and _is_allowed(instance, route):
            return f"it refuses {_named(refused[stops])}, but the route {_named(route)} is allowed"
        if stops not in refused and _cooled_stops(instance, route) > _COLD_STOPS:
            return f"it lets {_named(route)} continue, although a frozen order is too late on it"
    return None


ROUTE_COST = Exercise(check=_check_cost, source=_groceries, instances=6, points=3)
PROMISE = Exercise(check=_check_promise, source=_groceries, instances=6)
