"""The judge of every plan: what it costs, and which rules it breaks.

It is plain Python and reads nothing but the instance's fields. It even measures the arcs itself, so that a
fault in a method cannot hide behind the same fault here.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass
from itertools import pairwise
from typing import Any

from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.showable import Showable
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.values import TOLERANCE
from lrpmodels.validation.ruler import arc_length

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
    """

    violations: tuple[str, ...]
    cost_split: CostSplit | None
    depot_loads: Mapping[str, float]
    routes: tuple[RouteFigures, ...]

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
    faults: list[str]

    def __str__(self) -> str:
        return f"route {self.number} (from {self.route.depot})"


def check(instance: Instance, solution: Solution) -> Check:
    """Recompute the cost of a plan, and list every rule that it breaks."""
    trips = list(_trips(instance, solution))
    sent: dict[str, list[_Trip]] = defaultdict(list)
    for trip in trips:
        sent[trip.route.depot].append(trip)
    opened = [depot for depot in instance.depots if sent[depot.id] or depot.status == "open"]
    loads = {
        depot.id: math.fsum(customer.demand for trip in sent[depot.id] for customer in trip.customers)
        for depot in opened
    }
    violations = (
        *(f"{trip} {fault}" for trip in trips for fault in _route_violations(trip)),
        *_visit_violations(instance, trips),
        *(fault for depot in opened for fault in _depot_violations(depot, sent[depot.id], loads[depot.id])),
        *_count_violations(instance, trips, opened),
    )
    split = None if any(trip.faults for trip in trips) else _cost_split(instance, trips, opened, loads)
    return Check(violations, split, loads, tuple(trip.figures for trip in trips))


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
            *_unknown_ids(route, depots, customers, vehicles),
            *(
                f"drives from {a.id} to {b.id}, where there is no link"
                for a, b, arc in arcs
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
    route: Route,
    depots: Mapping[str, Depot],
    customers: Mapping[str, Customer],
    vehicles: Mapping[str | None, Vehicle],
) -> Iterator[str]:
    if route.depot not in depots:
        yield f"starts at unknown depot {route.depot}"
    if route.vehicle not in vehicles:
        unnamed = "names no vehicle, but there are several types"
        yield unnamed if route.vehicle is None else f"uses unknown vehicle {route.vehicle}"
    for stop in route.customers:
        if stop not in customers:
            yield f"passes through depot {stop}" if stop in depots else f"visits unknown customer {stop}"


def _route_violations(trip: _Trip) -> Iterator[str]:
    yield from trip.faults
    if not trip.route.customers:
        yield "has no customers"
    vehicle, load, length = trip.vehicle, trip.figures.load, trip.figures.length
    if vehicle and _exceeds(load, vehicle.capacity):
        yield f"carries {load:.15g}, above the capacity {vehicle.capacity:.15g} of vehicle {vehicle.id}"
    if vehicle and length is not None and _exceeds(length, vehicle.max_length):
        limit = f"the max_length {vehicle.max_length:.15g} of vehicle {vehicle.id}"
        yield f"has length {length:.15g}, above {limit}"


def _visit_violations(instance: Instance, trips: Iterable[_Trip]) -> Iterator[str]:
    visits: dict[str, list[int]] = {customer.id: [] for customer in instance.customers}
    for trip in trips:
        for customer in trip.customers:
            visits[customer.id].append(trip.number)
    for name, numbers in visits.items():
        if not numbers:
            yield f"customer {name} is not visited"
        elif len(numbers) > 1:
            yield f"customer {name} is visited {len(numbers)} times, by routes {', '.join(map(str, numbers))}"


def _depot_violations(depot: Depot, trips: Sequence[_Trip], load: float) -> Iterator[str]:
    if depot.status == "closed":
        yield f"depot {depot.id} has the status closed, but sends a route"
    if _exceeds(load, depot.capacity):
        yield f"depot {depot.id} ships {load:.15g}, above its capacity {depot.capacity:.15g}"
    if _exceeds(len(trips), depot.max_routes):
        yield f"depot {depot.id} sends {len(trips)} route(s), above its max_routes {depot.max_routes}"


def _count_violations(instance: Instance, trips: Iterable[_Trip], opened: Sequence[Depot]) -> Iterator[str]:
    used = Counter(trip.vehicle.id for trip in trips if trip.vehicle)
    for vehicle in instance.vehicles:
        if _exceeds(used[vehicle.id], vehicle.count):
            yield f"vehicle {vehicle.id} drives {used[vehicle.id]} route(s), above its count {vehicle.count}"
    if _exceeds(len(opened), instance.max_depots):
        names = ", ".join(depot.id for depot in opened)
        yield f"the plan opens {len(opened)} depot(s) ({names}), above max_depots {instance.max_depots}"


def _exceeds(value: float, limit: float | None) -> bool:
    return limit is not None and value > limit + TOLERANCE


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
