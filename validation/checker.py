"""The judge of every plan: what it costs, and which rules it breaks.

It is plain Python and reads nothing but the instance's fields. It even measures the arcs itself, so that a
fault in a method cannot hide behind the same fault here.
"""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import InitVar, asdict, astuple, dataclass, field, fields, replace
from itertools import chain
from typing import Any

from lrpmodels.core.features import EXTENDED, WIDER, Support, features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot
from lrpmodels.core.rules import AnyRules
from lrpmodels.core.scenarios import Order
from lrpmodels.core.showable import Showable
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.values import TOLERANCE
from lrpmodels.validation.trips import RouteFigures as RouteFigures
from lrpmodels.validation.trips import Trip, other_loads_of, route_violations, trips_of, under_rules
from lrpmodels.validation.violations import Violation, excess

_HORIZON = frozenset({"repeats", "scenarios"})
SUPPORT = Support(WIDER | _HORIZON)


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
    - `rules`: what a user's rules add to the routes' usual costs. It is negative if they take more off.

    All but `opening` and `closing` are multiplied by `repeats`, and by each scenario's weight.
    `time`, `skipping` and `closing` are fields, and so are written out, only where the instance is one of the
    wider problem, and `rules` only under rules.
    """

    opening: float
    vehicles: float
    routes: float
    shipping: float
    distance: float
    stops: float
    time = skipping = closing = rules = 0.0

    def total(self) -> float:
        """The sum of the terms."""
        return math.fsum(astuple(self))


@dataclass(frozen=True)
class WiderCostSplit(CostSplit):
    time: float
    skipping: float
    closing: float


@dataclass(frozen=True)
class RuledCostSplit(CostSplit):
    """It is told its total: where rules take nearly all of a cost off, the terms' sum is mostly rounding."""

    rules: float
    cost: InitVar[float] = 0.0

    def __post_init__(self, cost: float) -> None:
        object.__setattr__(self, "cost", cost)

    def total(self) -> float:
        return vars(self)["cost"]


@dataclass(frozen=True)
class WiderRuledCostSplit(RuledCostSplit, WiderCostSplit):
    pass


@dataclass(frozen=True)
class ScenarioFigures:
    """One scenario of a plan.

    - `cost_split`, `cost`: of driving it once, so without weight, `repeats`, opening and closing costs.
      They are None if an id or a link does not exist.
    - `depot_loads`: what each open depot ships in it, which may be 0.
    - `routes`: the positions of its routes in the plan, counted from 1.
    - `skipped`: the customers that order in it and are left out.
    """

    id: str
    weight: float
    cost_split: CostSplit | None
    depot_loads: Mapping[str, float]
    routes: tuple[int, ...]
    skipped: tuple[str, ...]

    @property
    def cost(self) -> float | None:
        return self.cost_split.total() if self.cost_split else None

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "weight": self.weight,
            "cost": self.cost,
            "routes": list(self.routes),
            "depot_loads": dict(self.depot_loads),
            "skipped": list(self.skipped),
        }


@dataclass(frozen=True)
class Peak:
    """The first `scenario` in which an open `depot` ships most, that `load`, and its `capacity`."""

    depot: str
    scenario: str
    load: float
    capacity: float | None


@dataclass(frozen=True)
class Check(Showable):
    """The checker's verdict on a plan.

    - `violations`: one sentence for each rule that the plan breaks.
    - `cost_split`: the terms of its cost. An infeasible plan has a cost too, unless an id or a link does not
      exist.
    - `depot_loads`: what each open depot ships, by id, in the instance's order. With scenarios, it is the
      most that it ships in any.
    - `routes`: the figures of each route, in the plan's order.
    - `problems`: the violations as data, in the same order. Each has a `kind`, ids and an `amount`.
    - `skipped`: the customers with a `skip_cost` that are on no route, in the instance's order. With
      scenarios, it has those that are left out of any.
    - `scenarios`, `peaks`: the figures of each scenario, and each open depot's busiest. Both are empty if the
      instance has none.
    - `rules`: the `name` and `fingerprint` of the user's rules, if it was checked under any.
    """

    violations: tuple[str, ...]
    cost_split: CostSplit | None
    depot_loads: Mapping[str, float]
    routes: tuple[RouteFigures, ...]
    problems: tuple[Violation, ...] = field(default=(), compare=False)  # `violations` says the same
    skipped: tuple[str, ...] = field(default=(), repr=False)
    scenarios: tuple[ScenarioFigures, ...] = field(default=(), repr=False)
    peaks: tuple[Peak, ...] = field(default=(), repr=False)
    rules: Mapping[str, str] | None = field(default=None, repr=False)

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations

    @property
    def cost(self) -> float | None:
        """The plan's cost, or None if an id or a link does not exist."""
        return self.cost_split.total() if self.cost_split else None

    def to_dict(self) -> dict[str, Any]:
        """The object that `lrpmodels check --json` prints."""
        written = {
            "feasible": self.feasible,
            "cost": self.cost,
            "violations": list(self.violations),
            "problems": [problem.to_dict() for problem in self.problems],
            "cost_split": asdict(self.cost_split) if self.cost_split else None,
        }
        if self.rules:
            written["rules"] = dict(self.rules)
        if self.scenarios:
            written["scenarios"] = [scenario.to_dict() for scenario in self.scenarios]
            written["peaks"] = [asdict(peak) for peak in self.peaks]
        if isinstance(self.cost_split, WiderCostSplit):
            schedules = [it.schedule.to_dict() if it.schedule else None for it in self.routes]
            return written | {"skipped": list(self.skipped), "schedules": schedules}
        return written


@dataclass
class _Day:
    """A scenario, or all of an instance that has none. Its `customers` have that day's amounts."""

    id: str | None
    weight: float
    customers: Sequence[Customer]
    trips: Sequence[Trip]
    is_ruled: bool

    def __post_init__(self) -> None:
        self.sent: dict[str, list[Trip]] = defaultdict(list)
        for trip in self.trips:
            self.sent[trip.route.depot].append(trip)
        visited = {customer.id for trip in self.trips for customer in trip.customers}
        self.skipped = [it for it in self.customers if it.skip_cost is not None and it.id not in visited]

    def load(self, depot: Depot) -> float:
        return math.fsum(customer.demand for trip in self.sent[depot.id] for customer in trip.customers)


def check(instance: Instance, solution: Solution, rules: AnyRules | None = None) -> Check:
    """Recompute the cost of a plan, and list every rule that it breaks."""
    SUPPORT.require(instance, "the checker")
    used = {route.depot for route in solution.routes}
    opened = [depot for depot in instance.depots if depot.id in used or depot.status == "open"]
    waiting: dict[str | None, list[tuple[int, Route]]] = defaultdict(list)
    for number, route in enumerate(solution.routes, 1):
        waiting[route.scenario].append((number, route))

    problems: list[Violation] = []
    days: list[ScenarioFigures] = []
    figures: dict[int, RouteFigures] = {}
    for name, weight, customers in _orders(instance):
        trips = list(trips_of(instance, waiting.pop(name, []), customers))
        if rules:
            trips = [under_rules(instance, trip, rules) for trip in trips]
        day = _Day(name, weight, customers, trips, is_ruled=rules is not None)
        problems += (replace(it, scenario=name) for it in _day_violations(instance, day, opened))
        days.append(_day_figures(instance, day, opened))
        figures |= {trip.number: trip.figures for trip in day.trips}
    for trip in trips_of(instance, sorted(chain(*waiting.values())), ()):
        kind = "unnamed_scenario" if trip.route.scenario is None else "unknown_scenario"
        stray = Violation(kind, route=trip.number, depot=trip.route.depot, scenario=trip.route.scenario)
        problems += (stray, *trip.faults)
        figures[trip.number] = trip.figures
    problems += excess("max_depots", len(opened), instance.max_depots, depots=tuple(it.id for it in opened))
    problems += _site_violations(opened)

    has_cost = not waiting and all(day.cost_split for day in days)
    skipped = {name for day in days for name in day.skipped}
    return Check(
        violations=tuple(map(str, problems)),
        cost_split=_cost_split(instance, days, opened) if has_cost else None,
        depot_loads={depot.id: max(day.depot_loads[depot.id] for day in days) for depot in opened},
        routes=tuple(figures[number] for number in sorted(figures)),
        problems=tuple(problems),
        skipped=tuple(customer.id for customer in instance.customers if customer.id in skipped),
        scenarios=tuple(days) if instance.scenarios else (),
        peaks=tuple(_peak(depot, days) for depot in opened) if instance.scenarios else (),
        rules=rules.to_dict() if rules else None,
    )


def _orders(instance: Instance) -> Iterator[tuple[str | None, float, Sequence[Customer]]]:
    """Each day's id, weight and customers."""
    if instance.scenarios is None:
        yield None, 1.0, instance.customers
        return
    known = {customer.id: customer for customer in instance.customers}
    for scenario in instance.scenarios:
        yield scenario.id, scenario.weight, [_ordering(known[it.customer], it) for it in scenario.orders]


def _ordering(customer: Customer, order: Order) -> Customer:
    """Both have been validated, and `replace` would do that again for each order of a year."""
    changed = copy.copy(customer)
    for name in ("demand", "pickup", "other_demand"):
        if (amount := getattr(order, name)) is not None:
            object.__setattr__(changed, name, amount)
    return changed


def _day_figures(instance: Instance, day: _Day, opened: Sequence[Depot]) -> ScenarioFigures:
    return ScenarioFigures(
        id=day.id or "",
        weight=day.weight,
        cost_split=None if any(trip.faults for trip in day.trips) else _day_split(instance, day, opened),
        depot_loads={depot.id: day.load(depot) for depot in opened},
        routes=tuple(trip.number for trip in day.trips),
        skipped=tuple(customer.id for customer in day.skipped),
    )


def _peak(depot: Depot, days: Sequence[ScenarioFigures]) -> Peak:
    busiest = max(days, key=lambda day: day.depot_loads[depot.id])
    return Peak(depot.id, busiest.id, busiest.depot_loads[depot.id], depot.capacity)


def _day_violations(instance: Instance, day: _Day, opened: Sequence[Depot]) -> Iterator[Violation]:
    for trip in day.trips:
        yield from route_violations(trip)
    yield from _visit_violations(day)
    for depot in opened:
        yield from _depot_violations(depot, day.sent[depot.id], day.load(depot))
    used = Counter(trip.vehicle.id for trip in day.trips if trip.vehicle)
    for vehicle in instance.vehicles:
        yield from excess("vehicle_count", used[vehicle.id], vehicle.count, vehicle=vehicle.id)


def _visit_violations(day: _Day) -> Iterator[Violation]:
    visits: dict[str, list[int]] = {customer.id: [] for customer in day.customers}
    for trip in day.trips:
        for stop in trip.customers:
            if stop.id in visits:
                visits[stop.id].append(trip.number)
            else:
                yield Violation(
                    "unordered_customer", route=trip.number, depot=trip.route.depot, customer=stop.id
                )
    for customer, (name, numbers) in zip(day.customers, visits.items(), strict=True):
        if not numbers and customer.skip_cost is None:
            yield Violation("unvisited_customer", customer=name)
        elif len(numbers) > 1:
            yield from excess("repeated_customer", len(numbers), 1, customer=name, routes=tuple(numbers))


def _depot_violations(depot: Depot, trips: Sequence[Trip], load: float) -> Iterator[Violation]:
    if depot.status == "closed" and trips:
        yield Violation("closed_depot", depot=depot.id)
    yield from excess("depot_capacity", load, depot.capacity, depot=depot.id)
    yield from excess("max_routes", len(trips), depot.max_routes, depot=depot.id)
    served = [customer for trip in trips for customer in trip.customers]
    yield from excess("depot_pickup", math.fsum(it.pickup for it in served), depot.capacity, depot=depot.id)
    for name, other in other_loads_of(served).items():
        limit = depot.other_capacity.get(name)
        yield from excess("depot_other_capacity", other, limit, load=name, depot=depot.id)
    if load < depot.min_load - TOLERANCE:
        yield Violation("min_load", depot.min_load - load, value=load, limit=depot.min_load, depot=depot.id)


def _site_violations(opened: Iterable[Depot]) -> Iterator[Violation]:
    sizes = defaultdict(list)
    for depot in opened:
        if depot.site is not None:
            sizes[depot.site].append(depot.id)
    for site, ids in sizes.items():
        yield from excess("site", len(ids), 1, site=site, depots=tuple(ids))


def _day_split(instance: Instance, day: _Day, opened: Sequence[Depot]) -> WiderCostSplit:
    """What its routes cost when they are driven once."""
    trips = day.trips
    driven: dict[float, list[float]] = defaultdict(list)
    for trip in trips:
        own = trip.vehicle.cost_per_distance if trip.vehicle else None
        driven[instance.cost_per_distance if own is None else own].append(trip.figures.distance or 0.0)
    timed = [(trip.vehicle, trip.figures.schedule) for trip in trips]
    usual = WiderCostSplit(
        opening=0.0,
        vehicles=math.fsum(trip.vehicle.cost for trip in trips if trip.vehicle),
        routes=math.fsum(trip.depot.route_cost for trip in trips if trip.depot),
        shipping=math.fsum(depot.unit_cost * day.load(depot) for depot in opened),
        distance=math.fsum(rate * math.fsum(distances) for rate, distances in driven.items()),
        stops=math.fsum(customer.stop_cost for trip in trips for customer in trip.customers),
        time=math.fsum(vehicle.cost_per_time * it.duration for vehicle, it in timed if vehicle and it),
        skipping=math.fsum(customer.skip_cost or 0.0 for customer in day.skipped),
        closing=0.0,
    )
    if not day.is_ruled:
        return usual
    costs = [trip.figures.cost or 0.0 for trip in trips]
    added = math.fsum([*costs, *(-(trip.figures.usual_cost or 0.0) for trip in trips)])
    return WiderRuledCostSplit(**asdict(usual), rules=added, cost=math.fsum([*costs, usual.skipping]))


def _cost_split(instance: Instance, days: Sequence[ScenarioFigures], opened: Sequence[Depot]) -> CostSplit:
    terms = {
        term.name: instance.repeats
        * math.fsum(day.weight * getattr(day.cost_split, term.name) for day in days)
        for term in fields(WiderRuledCostSplit)
    }
    open_ids = {depot.id for depot in opened}
    terms["opening"] = math.fsum(depot.opening_cost for depot in opened)
    terms["closing"] = math.fsum(it.closing_cost for it in instance.depots if it.id not in open_ids)
    is_wider = not features_of(instance) <= EXTENDED | _HORIZON
    if not isinstance(days[0].cost_split, RuledCostSplit):
        kind = WiderCostSplit if is_wider else CostSplit
        return kind(**{term.name: terms[term.name] for term in fields(kind)})
    driving = instance.repeats * math.fsum(day.weight * (day.cost or 0.0) for day in days)
    cost = math.fsum([terms["opening"], terms["closing"], driving])
    ruled = WiderRuledCostSplit if is_wider else RuledCostSplit
    return ruled(**{term.name: terms[term.name] for term in fields(ruled)}, cost=cost)
