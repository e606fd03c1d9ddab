"""The checker's work on one route: its ids looked up, its figures, and the rules that it breaks alone."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.rules import AnyRules
from lrpmodels.core.solution import Route
from lrpmodels.validation.ruler import arc_length, arc_time
from lrpmodels.validation.schedule import Schedule, schedule_of
from lrpmodels.validation.violations import Violation, excess


@dataclass(frozen=True)
class RouteFigures:
    """One route's `load`, `distance` and `length`, which is the distance plus the customers' service.

    `load` is its demand, with which it leaves, `other_loads` its further loads by name, and `pickup` what it
    collects. `schedule` has its times and its stops. `distance`, `length` and `schedule` are None if the
    route has an unknown stop or a missing link.

    Under a user's rules, `cost` is what it costs once, and `usual_cost` what it would without them. They are
    equal if the route breaks a limit or is `forbidden`. Without rules, both are None.
    """

    load: float
    distance: float | None
    length: float | None
    pickup: float = field(default=0.0, repr=False, compare=False)
    other_loads: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)
    schedule: Schedule | None = field(default=None, repr=False, compare=False)
    usual_cost: float | None = field(default=None, repr=False, compare=False)
    cost: float | None = field(default=None, repr=False, compare=False)
    forbidden: bool = field(default=False, repr=False, compare=False)


@dataclass(frozen=True)
class Trip:
    """A route with its ids looked up. `faults` names the ids and links that do not exist.

    `radii` has the arc from the depot to each customer, if the depot has a `max_radius`.
    """

    number: int
    route: Route
    depot: Depot | None
    vehicle: Vehicle | None
    customers: list[Customer]
    figures: RouteFigures
    faults: list[Violation]
    radii: list[float]


def trips_of(
    instance: Instance, routes: Iterable[tuple[int, Route]], ordering: Iterable[Customer]
) -> Iterator[Trip]:
    """Each route comes with its number in the plan. `ordering` has the customers with the day's amounts."""
    depots = {depot.id: depot for depot in instance.depots}
    customers = {customer.id: customer for customer in (*instance.customers, *ordering)}
    vehicles: dict[str | None, Vehicle] = {vehicle.id: vehicle for vehicle in instance.vehicles}
    if len(vehicles) == 1:
        vehicles[None] = instance.vehicles[0]
    # A depot and a customer may share an id, so places are told apart by identity.
    node_of = {id(place): node for node, place in enumerate((*instance.depots, *customers.values()))}

    for number, route in routes:
        depot, vehicle = depots.get(route.depot), vehicles.get(route.vehicle)
        stops = [customers[stop] for stop in route.customers if stop in customers]
        home = [depot] if vehicle is None or vehicle.returns else []
        places = [depot, *map(customers.get, route.customers), *home] if route.customers else []
        arcs = [
            (start, end, arc_length(instance, node_of[id(start)], node_of[id(end)]))
            for start, end in pairwise(places)
            if start and end
        ]
        faults = [
            *_unknown_ids(number, route, depots, customers, vehicles),
            *(
                Violation("missing_link", route=number, depot=route.depot, link=(start.id, end.id))
                for start, end, arc in arcs
                if arc == math.inf
            ),
        ]
        lengths = [length for _, _, length in arcs]
        measurable = all(places) and math.inf not in lengths
        schedule, radii = None, []
        if depot and stops and measurable:
            drives = [arc_time(instance, node_of[id(a)], node_of[id(b)], length) for a, b, length in arcs]
            schedule = schedule_of(depot, stops, drives)
        if depot and depot.max_radius is not None:
            radii = [arc_length(instance, node_of[id(depot)], node_of[id(stop)]) for stop in stops]
        figures = RouteFigures(
            load=math.fsum(stop.demand for stop in stops),
            distance=math.fsum(lengths) if measurable else None,
            length=math.fsum(lengths + [stop.service for stop in stops]) if measurable else None,
            pickup=math.fsum(stop.pickup for stop in stops),
            other_loads=other_loads_of(stops),
            schedule=schedule,
        )
        yield Trip(number, route, depot, vehicle, stops, figures, faults, radii)


def under_rules(instance: Instance, trip: Trip, rules: AnyRules) -> Trip:
    """With its costs. The rules are asked only about a route that keeps the instance's own limits."""
    depot, vehicle, figures, stops = trip.depot, trip.vehicle, trip.figures, trip.route.customers
    if trip.faults or not (depot and vehicle):
        return trip
    rate = instance.cost_per_distance if vehicle.cost_per_distance is None else vehicle.cost_per_distance
    usual = math.fsum(
        [
            vehicle.cost,
            depot.route_cost,
            depot.unit_cost * figures.load,
            rate * (figures.distance or 0.0),
            vehicle.cost_per_time * (figures.schedule.duration if figures.schedule else 0.0),
            *(customer.stop_cost for customer in trip.customers),
        ]
    )
    keeps_limits = len(set(stops)) == len(stops) and not any(route_violations(trip))
    cost = rules.cost(instance, trip.route, usual) if keeps_limits else usual
    forbidden = cost == math.inf
    priced = replace(figures, usual_cost=usual, cost=usual if forbidden else cost, forbidden=forbidden)
    return replace(trip, figures=priced)


def other_loads_of(customers: Sequence[Customer]) -> dict[str, float]:
    names = dict.fromkeys(name for customer in customers for name in customer.other_demand)
    return {name: math.fsum(it.other_demand.get(name, 0.0) for it in customers) for name in names}


def _unknown_ids(
    number: int,
    route: Route,
    depots: Mapping[str, Depot],
    customers: Mapping[str, Customer],
    vehicles: Mapping[str | None, Vehicle],
) -> Iterator[Violation]:
    ids: dict[str, Any] = {"route": number, "depot": route.depot}
    if route.depot not in depots:
        yield Violation("unknown_depot", **ids)
    if route.vehicle not in vehicles:
        kind = "unnamed_vehicle" if route.vehicle is None else "unknown_vehicle"
        yield Violation(kind, vehicle=route.vehicle, **ids)
    for stop in route.customers:
        if stop not in customers and stop in depots:
            yield Violation("depot_as_stop", depots=(stop,), **ids)
        elif stop not in customers:
            yield Violation("unknown_customer", customer=stop, **ids)


def route_violations(trip: Trip) -> Iterator[Violation]:
    ids: dict[str, Any] = {"route": trip.number, "depot": trip.route.depot}
    yield from trip.faults
    if not trip.route.customers:
        yield Violation("empty_route", **ids)
    if vehicle := trip.vehicle:
        ids["vehicle"] = vehicle.id
        yield from excess("vehicle_capacity", trip.figures.load, vehicle.capacity, **ids)
        yield from excess("max_length", trip.figures.length, vehicle.max_length, **ids)
        yield from excess("max_distance", trip.figures.distance, vehicle.max_distance, **ids)
        for name, load in trip.figures.other_loads.items():
            limit = vehicle.other_capacity.get(name)
            yield from excess("vehicle_other_capacity", load, limit, load=name, **ids)
    yield from _schedule_violations(trip, ids)
    yield from _barred_pairs(trip, ids)
    if trip.figures.forbidden:
        yield Violation("forbidden_route", **ids)


def _schedule_violations(trip: Trip, ids: Mapping[str, Any]) -> Iterator[Violation]:
    schedule = trip.figures.schedule
    if schedule is None or trip.depot is None:
        return
    for customer, stop in zip(trip.customers, schedule.stops, strict=True):
        yield from excess("latest", stop.start, customer.latest, customer=customer.id, **ids)
    yield from excess("depot_latest", schedule.end, trip.depot.latest, **ids)
    if vehicle := trip.vehicle:
        yield from excess("max_duration", schedule.duration, vehicle.max_duration, **ids)
        peak = max(schedule.stops, key=lambda stop: stop.load)
        if trip.figures.pickup and peak.load > trip.figures.load:
            yield from excess("load_after_stop", peak.load, vehicle.capacity, customer=peak.customer, **ids)


def _barred_pairs(trip: Trip, ids: Mapping[str, Any]) -> Iterator[Violation]:
    depot, vehicle = trip.depot, trip.vehicle
    if depot and vehicle and vehicle.depots is not None and depot.id not in vehicle.depots:
        yield Violation("vehicle_depots", **ids)
    for customer in trip.customers:
        if depot and customer.depots is not None and depot.id not in customer.depots:
            yield Violation("customer_depots", customer=customer.id, **ids)
        if vehicle and customer.vehicles is not None and vehicle.id not in customer.vehicles:
            yield Violation("customer_vehicles", customer=customer.id, **ids)
    for customer, radius in zip(trip.customers, trip.radii, strict=False):
        if radius == math.inf:
            yield Violation("radius_without_link", customer=customer.id, **ids)
        elif depot:
            yield from excess("max_radius", radius, depot.max_radius, customer=customer.id, **ids)
