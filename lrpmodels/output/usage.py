"""What a plan costs and uses, for the terminal, a notebook and the report. The figures are the checker's."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict
from itertools import chain
from typing import Any, NamedTuple

from lrpmodels.core.features import EXTENDED, features_of
from lrpmodels.core.instance import Instance, caveats_of, ignored_rules
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.result import Result
from lrpmodels.core.rules import AnyRules, rules_of
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.wording import COST_TERMS, counted, figure
from lrpmodels.validation.checker import Check, RouteFigures
from lrpmodels.validation.schedule import StopFigures

_Trips = list[tuple[Route, RouteFigures]]


class Term(NamedTuple):
    name: str
    cost: float
    share: float


class Load(NamedTuple):
    """The pickup or a further load, against its capacity."""

    name: str
    amount: float
    capacity: float | None

    def __str__(self) -> str:
        return figure(self.amount) + ("" if self.capacity is None else f" of {figure(self.capacity)}")


class Use(NamedTuple):
    """What some routes add up to. `fill` is their load as a share of the capacity, if there is one.

    With pickups, a vehicle's `fill` is that of its fullest moment.
    """

    routes: int
    stops: int
    load: float
    distance: float | None
    fill: float | None
    loads: list[Load]


class RouteUse(NamedTuple):
    """`depot` and `stops` are names to show. Only under rules is there a `cost`."""

    route: Route
    use: Use
    depot: str
    stops: list[str]
    returns: bool
    cost: float | None


class Visit(NamedTuple):
    """`route` and `stop` count from 1."""

    route: int
    stop: int
    customer: Customer
    figures: StopFigures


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
    trips, meter = _grouped(plan, verdict, [route.depot for route in plan.routes]), _Meter(instance)
    return [(it, meter.of_depot(it, trips[it.id])) for it in instance.depots if it.id in verdict.depot_loads]


def vehicle_uses(instance: Instance, plan: Solution, verdict: Check) -> list[tuple[Vehicle, Use]]:
    trips = _grouped(plan, verdict, [_vehicle_of(instance, route) for route in plan.routes])
    meter = _Meter(instance)
    return [(it, meter.of_vehicles(it, trips[it.id])) for it in instance.vehicles]


def route_uses(instance: Instance, plan: Solution, verdict: Check) -> list[RouteUse]:
    vehicles, meter = {vehicle.id: vehicle for vehicle in instance.vehicles}, _Meter(instance)
    names = {customer.id: customer.name for customer in instance.customers}
    sites = {depot.id: depot.name for depot in instance.depots}
    return [
        RouteUse(
            route,
            meter.of_vehicles(vehicles.get(_vehicle_of(instance, route)), [(route, figures)]),
            sites.get(route.depot) or route.depot,
            [names.get(stop) or stop for stop in route.customers],
            returns(instance, route),
            figures.cost,
        )
        for route, figures in zip(plan.routes, verdict.routes, strict=True)
    ]


def visits_of(instance: Instance, verdict: Check) -> list[Visit]:
    """The stops of the routes that have a schedule, which are all routes of a feasible plan."""
    customers = {customer.id: customer for customer in instance.customers}
    return [
        Visit(route, stop, customers[figures.customer], figures)
        for route, it in enumerate(verdict.routes, 1)
        for stop, figures in enumerate(it.schedule.stops if it.schedule else (), 1)
    ]


def skipped_customers(instance: Instance, verdict: Check) -> list[Customer]:
    skipped = set(verdict.skipped)
    return [customer for customer in instance.customers if customer.id in skipped]


def load_names(instance: Instance) -> list[str]:
    """The further loads that customers name, whether or not anything limits them."""
    orders = (order.other_demand or {} for it in instance.scenarios or () for order in it.orders)
    return list(dict.fromkeys(chain(*(it.other_demand for it in instance.customers), *orders)))


def returns(instance: Instance, route: Route) -> bool:
    driven_by = _vehicle_of(instance, route)
    return all(vehicle.returns for vehicle in instance.vehicles if vehicle.id == driven_by)


def peak_load(figures: RouteFigures) -> float:
    stops = figures.schedule.stops if figures.schedule and figures.pickup else ()
    return max(figures.load, figures.pickup, *(stop.load for stop in stops))


def is_wider(instance: Instance) -> bool:
    return not features_of(instance) <= EXTENDED | {"repeats", "scenarios"}


def is_study(instance: Instance) -> bool:
    """Whether it poses a decision over a horizon, or over a choice of places."""
    return bool(instance.repeats != 1 or instance.scenarios or caveats_of(instance))


def ignored_in_plan(instance: Instance, result: Result | None) -> list[str]:
    """A result remembers the ignored rules of an instance that was saved without them and read again."""
    return list(
        dict.fromkeys([*ignored_rules(instance), *(result.details.get("ignored", ()) if result else ())])
    )


def rules_to_show(solution: Any, given: Any = None) -> AnyRules | None:
    """Those that are given, or else those that a result was made under."""
    return rules_of(given) or (solution._rules if isinstance(solution, Result) else None)


def rules_remark(named: Mapping[str, str] | None) -> str | None:
    """It stands with a verdict, which holds only under these rules."""
    return f"Under the rules {named['name']} (fingerprint {named['fingerprint']})." if named else None


def _vehicle_of(instance: Instance, route: Route) -> str:
    return route.vehicle or (instance.vehicles[0].id if len(instance.vehicles) == 1 else "")


def _grouped(plan: Solution, verdict: Check, keys: list[str]) -> dict[str, _Trips]:
    trips = defaultdict(list)
    for key, route, figures in zip(keys, plan.routes, verdict.routes, strict=True):
        trips[key].append((route, figures))
    return trips


class _Meter:
    """It adds up routes, with the same `loads` for all of an instance."""

    def __init__(self, instance: Instance) -> None:
        self.names = load_names(instance)
        self.has_pickups = any(customer.pickup for customer in instance.customers)

    def of_depot(self, depot: Depot, trips: _Trips) -> Use:
        use = self._use(trips, depot.capacity, depot.other_capacity)
        pickup = Load("Pickup", math.fsum(figures.pickup for _, figures in trips), depot.capacity)
        return use._replace(loads=[pickup, *use.loads]) if self.has_pickups else use

    def of_vehicles(self, vehicle: Vehicle | None, trips: _Trips) -> Use:
        """One vehicle for each trip."""
        capacity = vehicle.capacity and vehicle.capacity * len(trips) if vehicle else None
        others = {name: it * len(trips) for name, it in vehicle.other_capacity.items()} if vehicle else {}
        use = self._use(trips, capacity, others)
        if not self.has_pickups:
            return use
        pickup = Load("Pickup", math.fsum(figures.pickup for _, figures in trips), None)
        peak = Load("Peak load", math.fsum(peak_load(figures) for _, figures in trips), capacity)
        return use._replace(
            fill=peak.amount / capacity if capacity else None, loads=[pickup, peak, *use.loads]
        )

    def _use(self, trips: _Trips, capacity: float | None, others: Mapping[str, float]) -> Use:
        load = math.fsum(figures.load for _, figures in trips)
        distances = [figures.distance for _, figures in trips if figures.distance is not None]
        distance = math.fsum(distances) if len(distances) == len(trips) else None
        stops = sum(len(route.customers) for route, _ in trips)
        loads = [
            Load(name, math.fsum(it.other_loads.get(name, 0.0) for _, it in trips), others.get(name))
            for name in self.names
        ]
        return Use(len(trips), stops, load, distance, load / capacity if capacity else None, loads)
