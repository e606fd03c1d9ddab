"""What a plan costs and uses, for the terminal, a notebook and the report. The figures are the checker's."""

import math
from collections import defaultdict
from dataclasses import asdict
from typing import NamedTuple

from lrpmodels.core.instance import Instance, ignored_rules
from lrpmodels.core.records import Depot, Vehicle
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.wording import COST_TERMS, counted
from lrpmodels.validation.checker import Check, RouteFigures


class Term(NamedTuple):
    name: str
    cost: float
    share: float


class Use(NamedTuple):
    """What some routes add up to. `fill` is their load as a share of the capacity, if there is one."""

    routes: int
    stops: int
    load: float
    distance: float | None
    fill: float | None


class RouteUse(NamedTuple):
    """`depot` and `stops` are names to show."""

    route: Route
    use: Use
    depot: str
    stops: list[str]


def heading_of(instance: Instance) -> str:
    size = f"{counted(len(instance.customers), 'customer')}, {counted(len(instance.depots), 'depot site')}"
    return f"{instance.name}: {size}" if instance.name else size


def cost_rows(verdict: Check) -> list[tuple[str, float | None]]:
    """The terms that are not zero, and their total."""
    terms = [(term.name, term.cost) for term in cost_terms(verdict)]
    return [*terms, ("total", verdict.cost)] if verdict.cost_split else []


def cost_terms(verdict: Check) -> list[Term]:
    if verdict.cost_split is None or not verdict.cost:
        return []
    costs = asdict(verdict.cost_split).items()
    return [Term(COST_TERMS[term], cost, cost / verdict.cost) for term, cost in costs if cost]


def depot_uses(instance: Instance, plan: Solution, verdict: Check) -> list[tuple[Depot, Use]]:
    trips = _grouped(plan, verdict, [route.depot for route in plan.routes])
    return [(it, _use(trips[it.id], it.capacity)) for it in instance.depots if it.id in verdict.depot_loads]


def vehicle_uses(instance: Instance, plan: Solution, verdict: Check) -> list[tuple[Vehicle, Use]]:
    trips = _grouped(plan, verdict, [_vehicle_of(instance, route) for route in plan.routes])
    return [
        (it, _use(trips[it.id], it.capacity and it.capacity * len(trips[it.id]))) for it in instance.vehicles
    ]


def route_uses(instance: Instance, plan: Solution, verdict: Check) -> list[RouteUse]:
    capacities = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
    names = {customer.id: customer.name for customer in instance.customers}
    sites = {depot.id: depot.name for depot in instance.depots}
    return [
        RouteUse(
            route,
            _use([(route, figures)], capacities.get(_vehicle_of(instance, route))),
            sites.get(route.depot) or route.depot,
            [names.get(stop) or stop for stop in route.customers],
        )
        for route, figures in zip(plan.routes, verdict.routes, strict=True)
    ]


def ignored_in_plan(instance: Instance, result: Result | None) -> list[str]:
    """A result remembers the ignored rules of an instance that was saved without them and read again."""
    return list(
        dict.fromkeys([*ignored_rules(instance), *(result.details.get("ignored", ()) if result else ())])
    )


def _vehicle_of(instance: Instance, route: Route) -> str:
    return route.vehicle or (instance.vehicles[0].id if len(instance.vehicles) == 1 else "")


def _grouped(plan: Solution, verdict: Check, keys: list[str]) -> dict[str, list[tuple[Route, RouteFigures]]]:
    trips = defaultdict(list)
    for key, route, figures in zip(keys, plan.routes, verdict.routes, strict=True):
        trips[key].append((route, figures))
    return trips


def _use(trips: list[tuple[Route, RouteFigures]], capacity: float | None) -> Use:
    load = math.fsum(figures.load for _, figures in trips)
    distances = [figures.distance for _, figures in trips if figures.distance is not None]
    distance = math.fsum(distances) if len(distances) == len(trips) else None
    stops = sum(len(route.customers) for route, _ in trips)
    return Use(len(trips), stops, load, distance, load / capacity if capacity else None)
