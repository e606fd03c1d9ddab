"""The judge of every plan: what it costs, and which rules it breaks.

It is plain Python and reads nothing but the instance's fields. It even measures the arcs itself, so that a
fault in a method cannot hide behind the same fault here.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, field
from itertools import pairwise
from typing import Any

from lrpmodels.core.features import EXTENDED, WIDER, Support, features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.showable import Showable
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.values import TOLERANCE
from lrpmodels.validation.ruler import arc_length, arc_time
from lrpmodels.validation.schedule import Schedule, schedule_of
from lrpmodels.validation.violations import Violation

SUPPORT = Support(WIDER)


@dataclass(frozen=True)
class CostSplit:
    """The terms of a plan's cost, which add up to it.

    - `opening`: the opening costs of the open depots.
    - `vehicles`: the vehicle's cost, for each route.
    - `routes`: the depot's `route_cost`, for each route.
    - `shipping`: each depot's `unit_cost` times its load.
    - `distance`: `cost_per_distance` times the distance driven.
    - `stops`: the customers' `stop_cost`.
    - `time`: the vehicle's `cost_per_time` times the duration, for each route.
    - `skipping`: the `skip_cost` of the customers that are left out.
    - `closing`: the `closing_cost` of the depots that are not open.

    The last three are fields, and so are written out, only where the instance is one of the wider problem.
    """

    opening: float
    vehicles: float
    routes: float
    shipping: float
    distance: float
    stops: float
    time = skipping = closing = 0.0


@dataclass(frozen=True)
class WiderCostSplit(CostSplit):
    time: float
    skipping: float
    closing: float


@dataclass(frozen=True)
class RouteFigures:
    """One route's `load`, `distance` and `length`, which is the distance plus the customers' service.

    `load` is its demand, with which it leaves, `other_loads` its further loads by name, and `pickup` what it
    collects. `schedule` has its times and its stops. `distance`, `length` and `schedule` are None if the
    route has an unknown stop or a missing link.
    """

    load: float
    distance: float | None
    length: float | None
    pickup: float = field(default=0.0, repr=False, compare=False)
    other_loads: Mapping[str, float] = field(default_factory=dict, repr=False, compare=False)
    schedule: Schedule | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Check(Showable):
    """The checker's verdict on a plan.

    - `violations`: one sentence for each rule that the plan breaks.
    - `cost_split`: the terms of its cost. An infeasible plan has a cost too, unless an id or a link does not
      exist.
    - `depot_loads`: what each open depot ships, by id, in the instance's order.
    - `routes`: the figures of each route, in the plan's order.
    - `problems`: the violations as data, in the same order. Each has a `kind`, ids and an `amount`.
    - `skipped`: the customers with a `skip_cost` that are on no route, in the instance's order.
    """

    violations: tuple[str, ...]
    cost_split: CostSplit | None
    depot_loads: Mapping[str, float]
    routes: tuple[RouteFigures, ...]
    problems: tuple[Violation, ...] = field(default=(), compare=False)  # `violations` says the same
    skipped: tuple[str, ...] = field(default=(), repr=False)

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations

    @property
    def cost(self) -> float | None:
        """The plan's cost, or None if an id or a link does not exist."""
        return math.fsum(astuple(self.cost_split)) if self.cost_split else None

    def to_dict(self) -> dict[str, Any]:
        """The object that `lrpmodels check --json` prints."""
        written = {
            "feasible": self.feasible,
            "cost": self.cost,
            "violations": list(self.violations),
            "problems": [problem.to_dict() for problem in self.problems],
            "cost_split": asdict(self.cost_split) if self.cost_split else None,
        }
        if isinstance(self.cost_split, WiderCostSplit):
            schedules = [it.schedule.to_dict() if it.schedule else None for it in self.routes]
            return written | {"skipped": list(self.skipped), "schedules": schedules}
        return written


@dataclass(frozen=True)
class _Trip:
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


def check(instance: Instance, solution: Solution) -> Check:
    """Recompute the cost of a plan, and list every rule that it breaks."""
    SUPPORT.require(instance, "the checker")
    trips = list(_trips(instance, solution))
    sent: dict[str, list[_Trip]] = defaultdict(list)
    for trip in trips:
        sent[trip.route.depot].append(trip)
    opened = [depot for depot in instance.depots if sent[depot.id] or depot.status == "open"]
    loads = {
        depot.id: math.fsum(customer.demand for trip in sent[depot.id] for customer in trip.customers)
        for depot in opened
    }
    visited = {customer.id for trip in trips for customer in trip.customers}
    skipped = [it for it in instance.customers if it.skip_cost is not None and it.id not in visited]
    problems = (
        *(fault for trip in trips for fault in _route_violations(trip)),
        *_visit_violations(instance, trips),
        *(fault for depot in opened for fault in _depot_violations(depot, sent[depot.id], loads[depot.id])),
        *_count_violations(instance, trips, opened),
        *_site_violations(opened),
    )
    split = (
        None if any(trip.faults for trip in trips) else _cost_split(instance, trips, opened, loads, skipped)
    )
    figures = tuple(trip.figures for trip in trips)
    return Check(tuple(map(str, problems)), split, loads, figures, problems, tuple(it.id for it in skipped))


def _trips(instance: Instance, solution: Solution) -> Iterator[_Trip]:
    depots = {depot.id: depot for depot in instance.depots}
    customers = {customer.id: customer for customer in instance.customers}
    vehicles: dict[str | None, Vehicle] = {vehicle.id: vehicle for vehicle in instance.vehicles}
    if len(vehicles) == 1:
        vehicles[None] = instance.vehicles[0]
    # A depot and a customer may share an id, so places are told apart by identity.
    node_of = {id(place): node for node, place in enumerate((*instance.depots, *instance.customers))}

    for number, route in enumerate(solution.routes, 1):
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
            other_loads=_other_loads(stops),
            schedule=schedule,
        )
        yield _Trip(number, route, depot, vehicle, stops, figures, faults, radii)


def _other_loads(customers: Sequence[Customer]) -> dict[str, float]:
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


def _route_violations(trip: _Trip) -> Iterator[Violation]:
    ids: dict[str, Any] = {"route": trip.number, "depot": trip.route.depot}
    yield from trip.faults
    if not trip.route.customers:
        yield Violation("empty_route", **ids)
    if vehicle := trip.vehicle:
        ids["vehicle"] = vehicle.id
        yield from _excess("vehicle_capacity", trip.figures.load, vehicle.capacity, **ids)
        yield from _excess("max_length", trip.figures.length, vehicle.max_length, **ids)
        yield from _excess("max_distance", trip.figures.distance, vehicle.max_distance, **ids)
        for name, load in trip.figures.other_loads.items():
            limit = vehicle.other_capacity.get(name)
            yield from _excess("vehicle_other_capacity", load, limit, load=name, **ids)
    yield from _schedule_violations(trip, ids)
    yield from _barred_pairs(trip, ids)


def _schedule_violations(trip: _Trip, ids: Mapping[str, Any]) -> Iterator[Violation]:
    schedule = trip.figures.schedule
    if schedule is None or trip.depot is None:
        return
    for customer, stop in zip(trip.customers, schedule.stops, strict=True):
        yield from _excess("latest", stop.start, customer.latest, customer=customer.id, **ids)
    yield from _excess("depot_latest", schedule.end, trip.depot.latest, **ids)
    if vehicle := trip.vehicle:
        yield from _excess("max_duration", schedule.duration, vehicle.max_duration, **ids)
        peak = max(schedule.stops, key=lambda stop: stop.load)
        if trip.figures.pickup and peak.load > trip.figures.load:
            yield from _excess("load_after_stop", peak.load, vehicle.capacity, customer=peak.customer, **ids)


def _barred_pairs(trip: _Trip, ids: Mapping[str, Any]) -> Iterator[Violation]:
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
            yield from _excess("max_radius", radius, depot.max_radius, customer=customer.id, **ids)


def _visit_violations(instance: Instance, trips: Iterable[_Trip]) -> Iterator[Violation]:
    visits: dict[str, list[int]] = {customer.id: [] for customer in instance.customers}
    for trip in trips:
        for customer in trip.customers:
            visits[customer.id].append(trip.number)
    for customer, (name, numbers) in zip(instance.customers, visits.items(), strict=True):
        if not numbers and customer.skip_cost is None:
            yield Violation("unvisited_customer", customer=name)
        elif len(numbers) > 1:
            yield from _excess("repeated_customer", len(numbers), 1, customer=name, routes=tuple(numbers))


def _depot_violations(depot: Depot, trips: Sequence[_Trip], load: float) -> Iterator[Violation]:
    if depot.status == "closed":
        yield Violation("closed_depot", depot=depot.id)
    yield from _excess("depot_capacity", load, depot.capacity, depot=depot.id)
    yield from _excess("max_routes", len(trips), depot.max_routes, depot=depot.id)
    served = [customer for trip in trips for customer in trip.customers]
    yield from _excess("depot_pickup", math.fsum(it.pickup for it in served), depot.capacity, depot=depot.id)
    for name, other in _other_loads(served).items():
        limit = depot.other_capacity.get(name)
        yield from _excess("depot_other_capacity", other, limit, load=name, depot=depot.id)
    if load < depot.min_load - TOLERANCE:
        yield Violation("min_load", depot.min_load - load, value=load, limit=depot.min_load, depot=depot.id)


def _site_violations(opened: Iterable[Depot]) -> Iterator[Violation]:
    sizes = defaultdict(list)
    for depot in opened:
        if depot.site is not None:
            sizes[depot.site].append(depot.id)
    for site, ids in sizes.items():
        yield from _excess("site", len(ids), 1, site=site, depots=tuple(ids))


def _count_violations(
    instance: Instance, trips: Iterable[_Trip], opened: Sequence[Depot]
) -> Iterator[Violation]:
    used = Counter(trip.vehicle.id for trip in trips if trip.vehicle)
    for vehicle in instance.vehicles:
        yield from _excess("vehicle_count", used[vehicle.id], vehicle.count, vehicle=vehicle.id)
    yield from _excess("max_depots", len(opened), instance.max_depots, depots=tuple(it.id for it in opened))


def _excess(kind: str, value: float | None, limit: float | None, **ids: Any) -> Iterator[Violation]:
    """A violation, if the value is known and above its limit."""
    if value is not None and limit is not None and value > limit + TOLERANCE:
        yield Violation(kind, value - limit, value=value, limit=limit, **ids)


def _cost_split(
    instance: Instance,
    trips: Sequence[_Trip],
    opened: Sequence[Depot],
    loads: Mapping[str, float],
    skipped: Sequence[Customer],
) -> CostSplit:
    driven: dict[float, list[float]] = defaultdict(list)
    for trip in trips:
        own = trip.vehicle.cost_per_distance if trip.vehicle else None
        driven[instance.cost_per_distance if own is None else own].append(trip.figures.distance or 0.0)
    split = CostSplit(
        opening=math.fsum(depot.opening_cost for depot in opened),
        vehicles=math.fsum(trip.vehicle.cost for trip in trips if trip.vehicle),
        routes=math.fsum(trip.depot.route_cost for trip in trips if trip.depot),
        shipping=math.fsum(depot.unit_cost * loads[depot.id] for depot in opened),
        distance=math.fsum(rate * math.fsum(distances) for rate, distances in driven.items()),
        stops=math.fsum(customer.stop_cost for trip in trips for customer in trip.customers),
    )
    if features_of(instance) <= EXTENDED:
        return split
    timed = [(trip.vehicle, trip.figures.schedule) for trip in trips]
    return WiderCostSplit(
        **asdict(split),
        time=math.fsum(vehicle.cost_per_time * it.duration for vehicle, it in timed if vehicle and it),
        skipping=math.fsum(customer.skip_cost or 0.0 for customer in skipped),
        closing=math.fsum(depot.closing_cost for depot in instance.depots if depot.id not in loads),
    )
