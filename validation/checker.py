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

from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.showable import Showable
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.values import TOLERANCE
from lrpmodels.validation.ruler import arc_length
from lrpmodels.validation.violations import Violation

SUPPORT = Support(EXTENDED)


@dataclass(frozen=True)
class CostSplit:
    """The terms of a plan's cost, which add up to it.

    - `opening`: the opening costs of the open depots.
    - `vehicles`: the vehicle's cost, for each route.
    - `routes`: the depot's `route_cost`, for each route.
    - `shipping`: each depot's `unit_cost` times its load.
    - `distance`: `cost_per_distance` times the distance driven.
    - `stops`: the customers' `stop_cost`.
    """

    opening: float
    vehicles: float
    routes: float
    shipping: float
    distance: float
    stops: float


@dataclass(frozen=True)
class RouteFigures:
    """One route's `load`, `distance` and `length`, which is the distance plus the customers' service.

    The last two are None if the route has an unknown stop or a missing link.
    """

    load: float
    distance: float | None
    length: float | None


@dataclass(frozen=True)
class Check(Showable):
    """The checker's verdict on a plan.

    - `violations`: one sentence for each rule that the plan breaks.
    - `cost_split`: the terms of its cost. An infeasible plan has a cost too, unless an id or a link does not
      exist.
    - `depot_loads`: what each open depot ships, by id, in the instance's order.
    - `routes`: the figures of each route, in the plan's order.
    - `problems`: the violations as data, in the same order. Each has a `kind`, ids and an `amount`.
    """

    violations: tuple[str, ...]
    cost_split: CostSplit | None
    depot_loads: Mapping[str, float]
    routes: tuple[RouteFigures, ...]
    problems: tuple[Violation, ...] = field(default=(), compare=False)  # `violations` says the same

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
        return {
            "feasible": self.feasible,
            "cost": self.cost,
            "violations": list(self.violations),
            "problems": [problem.to_dict() for problem in self.problems],
            "cost_split": asdict(self.cost_split) if self.cost_split else None,
        }


@dataclass(frozen=True)
class _Trip:
    """A route with its ids looked up. `faults` names the ids and links that do not exist."""

    number: int
    route: Route
    depot: Depot | None
    vehicle: Vehicle | None
    customers: list[Customer]
    figures: RouteFigures
    faults: list[Violation]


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
    problems = (
        *(fault for trip in trips for fault in _route_violations(trip)),
        *_visit_violations(instance, trips),
        *(fault for depot in opened for fault in _depot_violations(depot, sent[depot.id], loads[depot.id])),
        *_count_violations(instance, trips, opened),
    )
    split = None if any(trip.faults for trip in trips) else _cost_split(instance, trips, opened, loads)
    return Check(tuple(map(str, problems)), split, loads, tuple(trip.figures for trip in trips), problems)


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
        places = [depot, *map(customers.get, route.customers), depot] if route.customers else []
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
        figures = RouteFigures(
            load=math.fsum(stop.demand for stop in stops),
            distance=math.fsum(lengths) if measurable else None,
            length=math.fsum(lengths + [stop.service for stop in stops]) if measurable else None,
        )
        yield _Trip(number, route, depot, vehicle, stops, figures, faults)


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


def _visit_violations(instance: Instance, trips: Iterable[_Trip]) -> Iterator[Violation]:
    visits: dict[str, list[int]] = {customer.id: [] for customer in instance.customers}
    for trip in trips:
        for customer in trip.customers:
            visits[customer.id].append(trip.number)
    for name, numbers in visits.items():
        if not numbers:
            yield Violation("unvisited_customer", customer=name)
        elif len(numbers) > 1:
            yield from _excess("repeated_customer", len(numbers), 1, customer=name, routes=tuple(numbers))


def _depot_violations(depot: Depot, trips: Sequence[_Trip], load: float) -> Iterator[Violation]:
    if depot.status == "closed":
        yield Violation("closed_depot", depot=depot.id)
    yield from _excess("depot_capacity", load, depot.capacity, depot=depot.id)
    yield from _excess("max_routes", len(trips), depot.max_routes, depot=depot.id)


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
    instance: Instance, trips: Sequence[_Trip], opened: Sequence[Depot], loads: Mapping[str, float]
) -> CostSplit:
    return CostSplit(
        opening=math.fsum(depot.opening_cost for depot in opened),
        vehicles=math.fsum(trip.vehicle.cost for trip in trips if trip.vehicle),
        routes=math.fsum(trip.depot.route_cost for trip in trips if trip.depot),
        shipping=math.fsum(depot.unit_cost * loads[depot.id] for depot in opened),
        distance=instance.cost_per_distance * math.fsum(trip.figures.distance or 0.0 for trip in trips),
        stops=math.fsum(customer.stop_cost for trip in trips for customer in trip.customers),
    )
