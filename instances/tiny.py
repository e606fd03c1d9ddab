"""Tiny random instances that are hard on a method: every optional field, set so that it tends to matter."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any

import numpy as np

from lrpmodels.core.distance import METRICS, ROUNDINGS, Distance, TravelTime
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.features import ALL_FEATURES, EXTENDED, WIDER
from lrpmodels.core.fields import Field, fields_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import PARTS, Customer, Depot, Vehicle
from lrpmodels.core.scenarios import DemandScenario, Order

# These features have draws of their own, tuned so that they bind. Any other is drawn from its declaration.
_TUNED = (WIDER | {"repeats", "scenarios"}) - {"closing_cost", "cost_per_time", "vehicle cost_per_distance"}
# A feature that seldom matters alone tends to bring the one with which it does.
_PARTNERS = {
    "service": "max_length",
    "count": "several vehicles",
    "customer vehicles": "several vehicles",
    "vehicle depots": "several vehicles",
    "vehicle cost_per_distance": "several vehicles",
    "travel_time": "latest",
    "depot earliest": "latest",
    "latest": "earliest",
    "earliest": "max_duration",
    "depot other_capacity": "other_demand",
    "other_demand": "vehicle other_capacity",
    "vehicle other_capacity": "other_demand",
}


def random_tiny_instance(seed: int, max_customers: int = 6, features: Iterable[str] = EXTENDED) -> Instance:
    """Make a random instance of 1 to 3 depots and 1 to `max_customers` customers, for testing a method.

    The same arguments give the same instance. Most are feasible, but not all. It uses a random part of
    `features`, which are names such as "max_length" and "missing links", and no other. By default these are
    all but "repeats", "scenarios" and those of the wider problem;
    `list_methods()` shows which a method honours.
    Opening costs, vehicle capacity, zero and decimal demands, shared places, and every metric and rounding
    may always occur. A matrix, which may break the triangle inequality, occurs only if "asymmetric matrix"
    or "missing links" is among the features.
    """
    allowed = frozenset(features)
    if unknown := sorted(allowed - ALL_FEATURES):
        raise InputError(
            f"there is no feature {unknown[0]!r}; {suggestion(unknown[0], sorted(ALL_FEATURES))}"
        )
    if max_customers < 1:
        raise InputError(f"max_customers must be at least 1, not {max_customers}")
    return _Draw(seed, max_customers, allowed).instance()


class _Draw:
    """Costs and limits are drawn on the scale of the distances and demands, so that they bind."""

    def __init__(self, seed: int, max_customers: int, allowed: frozenset[str]) -> None:
        self.seed = seed
        self.rng = rng = Random(seed)
        share = rng.choice([0.2, 0.4, 0.7]) if len(allowed) > 4 else 0.8
        self.used = {feature for feature in sorted(allowed) if rng.random() < share}
        for feature, partner in _PARTNERS.items():
            if feature in self.used and partner in allowed and rng.random() < 0.6:
                self.used.add(partner)
        self.depots = rng.choice([2, 3] if self.used & {"max_depots", "max_routes"} else [1, 2, 2, 3, 3])
        self.demands = self._demands(max(rng.randint(1, max_customers) for _ in range(2)))
        self.typical_demand = sum(self.demands) / len(self.demands) or 1
        self.map = self._map()
        if allowed & {"asymmetric matrix", "missing links"} and (
            self.used & {"asymmetric matrix", "missing links"} or rng.random() < 0.15
        ):
            self.map = replace(self.map, distance=Distance(matrix=self._matrix()))
        self.lengths = self.map.distance_matrix()
        arcs = [float(length) for length in self.lengths.flat if 0 < length < math.inf]
        self.typical_arc = sum(arcs) / len(arcs) if arcs else 1.0

    def instance(self) -> Instance:
        customers = [self._customer(customer) for customer in self.map.customers]
        types = self.rng.choice([2, 2, 3]) if "several vehicles" in self.used else 1
        fleet = [self._vehicle(index, customers) for index in range(types)]
        routes = self._routes_needed(fleet[0].capacity)
        depots = [self._depot(depot, routes) for depot in self.map.depots]
        self.rng.shuffle(fleet)
        instance = Instance(
            depots,
            customers,
            [replace(vehicle, id=f"V{number}") for number, vehicle in enumerate(fleet, 1)],
            distance=self.map.distance,
            max_depots=self.rng.choice([1, self.depots - 1]) if "max_depots" in self.used else None,
            cost_per_distance=self.rng.choice([0, 0.1, 0.5, 2, 2.5])
            if "cost_per_distance" in self.used
            else 1,
            name=f"tiny-{self.seed}",
        )
        instance = self._with_rules(self._with_time(instance))
        parts: Any = {part: list(map(self._completed, getattr(instance, part))) for part in PARTS}
        instance = self._completed(replace(instance, **parts))
        return self._drawn(
            instance,
            1,
            repeats=lambda: self.rng.choice([0.3, 2, 2.5, 7, 260]),
            scenarios=lambda: [self._scenario(instance, day) for day in range(self.rng.choice([1, 2, 2, 3]))],
        )

    def _scenario(self, instance: Instance, day: int) -> DemandScenario:
        """Some of the customers, at times none. Most order as usual or less, so that the limits still fit."""
        rng, chance = self.rng, self.rng.choices([0, 0.5, 0.8, 1], [1, 8, 8, 4])[0]

        def order(it: Customer) -> Order:
            factor = rng.choice([0, 0.5, 0.5, 0.8, 1.2])
            amounts: dict[str, Any] = {
                "demand": round(it.demand * factor, 1),
                "pickup": round(it.pickup * factor, 1),
                "other_demand": {name: round(load * factor) for name, load in it.other_demand.items()},
            }
            return Order(it.id, **{name: value for name, value in amounts.items() if rng.random() < 0.4})

        ordering = [it for it in instance.customers if rng.random() < chance]
        orders = list(map(order, rng.sample(ordering, len(ordering))))
        return DemandScenario(f"S{day + 1}", orders, weight=rng.choice([0, 0.1, 0.25, 0.5, 1, 1, 1, 3]))

    def _drawn(self, record: Any, chance: float, **draws: Callable[[], Any]) -> Any:
        """The record, with some of those fields drawn whose features the instance uses."""
        fields = fields_of(record.__class__)
        values = {
            name: draw() for name, draw in draws.items() if self._uses(fields[name].feature or "", chance)
        }
        return replace(record, **values) if values else record

    def _with_time(self, instance: Instance) -> Instance:
        """Most windows can be kept by a direct trip from the nearest depot, and some only just."""
        rng, nodes = self.rng, np.arange(len(self.lengths))
        instance = self._drawn(instance, 1, travel_time=self._travel_time)
        times = instance.arc_times(nodes[:, None], nodes)
        links = times[(times > 0) & (times < math.inf)]
        pace = float(f"{links.mean() / self.typical_arc:.1g}") if links.size else 1.0
        times[np.isinf(times)] = 2 * pace * self.typical_arc
        out, back = times[: self.depots, self.depots :], times[self.depots :, : self.depots].T
        depots = [self._drawn(it, 0.6, earliest=lambda: pace * self._arcs(1)) for it in instance.depots]
        arrivals = out + [[depot.earliest] for depot in depots]

        def with_window(customer: Customer, arrival: float) -> Customer:
            opens = self._drawn(customer, 0.6, earliest=lambda: pace * self._arcs(4))
            start = max(opens.earliest, arrival)
            return self._drawn(opens, 0.7, latest=lambda: start + pace * self._arcs(rng.choice([0, 1, 2, 4])))

        customers = list(map(with_window, instance.customers, arrivals.min(axis=0).tolist()))
        service = [customer.service for customer in customers]
        ends = np.maximum(arrivals, [customer.earliest for customer in customers]) + service + back
        horizon = max(ends.min(axis=0).max(), *(depot.earliest for depot in depots))
        longest = (out + service + back).min(axis=0).max()
        stretch = partial(rng.choice, [1, 1.1, 1.25, 1.5, 2])
        return replace(
            instance,
            depots=[self._drawn(it, 0.7, latest=lambda: horizon * stretch()) for it in depots],
            customers=customers,
            vehicles=[
                self._drawn(it, 0.8, max_duration=lambda: longest * stretch()) for it in instance.vehicles
            ],
        )

    def _travel_time(self) -> TravelTime:
        if self.rng.random() < 0.5:
            return TravelTime(speed=self.rng.choice([0.5, 0.75, 2, 3]))
        pairs = np.reshape(
            self.rng.choices([0.25, 0.5, 1.0, 1.0, 2.0, 3.0], k=self.lengths.size), self.lengths.shape
        )
        if "missing links" in self.used:
            pairs.flat[self.rng.randrange(pairs.size)] = math.inf
        pairs = pairs if "asymmetric matrix" in self.used else np.maximum(pairs, pairs.T)
        return TravelTime(matrix=np.maximum(self.lengths, self.typical_arc / 16) * pairs)

    def _with_rules(self, instance: Instance) -> Instance:
        """Further loads, who may serve whom, and the other rules of the wider problem."""
        rng, most = self.rng, max(self.demands) or 1

        def some(records: Sequence[Any]) -> list[str]:
            return [record.id for record in rng.sample(records, rng.randint(1, max(len(records) - 1, 1)))]

        def loads(least: int, most: int) -> dict[str, int]:
            return {name: rng.randint(least, most) for name in ("pallets", "volume")[: rng.choice([1, 1, 2])]}

        def customer(it: Customer) -> Customer:
            it = self._drawn(
                it, 0.3, depots=lambda: some(instance.depots), vehicles=lambda: some(instance.vehicles)
            )
            it = self._drawn(it, 0.5, skip_cost=lambda: self._arcs(rng.choice([0, 1, 3, 6])))
            return self._drawn(
                it, 0.8, pickup=lambda: round(rng.uniform(0, most), 1), other_demand=lambda: loads(0, 3)
            )

        def depot(it: Depot, radii: list[float]) -> Depot:
            return self._drawn(
                self._drawn(
                    it,
                    0.5,
                    min_load=lambda: self._room(0.1, 0.7),
                    max_radius=lambda: max(rng.choices(radii, k=2)),
                ),
                0.75,
                other_capacity=lambda: loads(3, 2 + 2 * len(self.demands)),
                site=lambda: rng.choice("AAAB"),
            )

        def vehicle(it: Vehicle) -> Vehicle:
            unserviced = list(self.map.customers)
            it = self._drawn(it, 0.5, depots=lambda: some(instance.depots), returns=lambda: False)
            return self._drawn(
                it,
                0.8,
                other_capacity=lambda: loads(3, 6),
                max_distance=lambda: self._max_length(unserviced, True),
            )

        return replace(
            instance,
            depots=list(map(depot, instance.depots, self.lengths[: self.depots, self.depots :].tolist())),
            customers=list(map(customer, instance.customers)),
            vehicles=list(map(vehicle, instance.vehicles)),
        )

    def _completed(self, record: Any) -> Any:
        """With each field that has no draw of its own drawn from its declaration."""
        drawn = {
            name: self._value(field)
            for name, field in fields_of(record.__class__).items()
            if field.feature and field.feature not in _TUNED and self._uses(field.feature)
        }
        return replace(record, **drawn) if drawn else record

    def _value(self, field: Field) -> Any:
        """A value on the scale of the field's unit, which its validator takes and which is not neutral."""
        for _ in range(20):
            with suppress(InputError):
                if (value := field.check(self._in_unit(field))) != field.neutral:
                    return value
        raise ValueError(f"no valid {field.name} can be drawn from its unit, {field.unit!r}; give it a draw")

    def _in_unit(self, field: Field) -> float:
        """A field that is neutral at None is a limit or an alternative, which needs more to compete."""
        size = 4 if field.neutral is None else 1
        match field.unit:
            case "cost" | "length" | "time" | "coordinate":
                return self._arcs(size)
            case "cost per load":
                return self._arcs(size / self.typical_demand)
            case "load":
                return round(self.rng.uniform(0, size) * self.typical_demand, 2)
            case "count":
                return self.rng.randint(0, 3)
            case _:
                return self.rng.choice([0.1, 0.5, 2, 2.5])

    def _demands(self, customers: int) -> list[float]:
        parts = self.rng.choice([1, 1, 10])
        zeros = self.rng.choice([0, 0, 0.25, 0.5])
        return [0 if self.rng.random() < zeros else self.rng.randint(1, 9) / parts for _ in range(customers)]

    def _map(self) -> Instance:
        """The places, demands and metric, with no cost or limit yet."""
        rng = self.rng
        metric: Any = rng.choice(["euclidean", *METRICS])
        rounding: Any = rng.choice(["none", *ROUNDINGS])
        decimals = 0 if rounding == "none" else rng.choice([0, 0, 1, 2])
        scale = rng.choice([1, 1, 1, 0.3, 100])
        points: list[tuple[float, float]] = []
        for _ in range(self.depots + len(self.demands)):
            shared = points and rng.random() < 0.1
            points.append(rng.choice(points) if shared else (rng.randint(-10, 10), rng.randint(-10, 10)))
        if metric == "haversine":
            lat, lon = rng.choice([(52, 5), (-17, 180), (0, 0)])
            points = [(lat + up / 8, (lon + across / 8 + 180) % 360 - 180) for up, across in points]
        return Instance.from_coordinates(
            points[: self.depots],
            points[self.depots :],
            demand=self.demands,
            vehicle_capacity=None,
            distance=Distance(metric=metric, scale=scale, rounding=rounding, decimals=decimals),
        )

    def _matrix(self) -> list[list[float]]:
        rng = self.rng
        matrix = self.map.distance_matrix().tolist()
        arbitrary = rng.random() < 0.6
        missing = rng.choice([0.1, 0.2, 0.3]) if "missing links" in self.used else 0

        def drawn(length: float) -> float:
            if rng.random() < missing:
                return math.inf
            return rng.choice([rng.randint(0, 5), rng.randint(1, 30)]) if arbitrary else length

        for i in range(len(matrix)):
            for j in range(i):
                length = matrix[i][j]
                matrix[i][j] = matrix[j][i] = drawn(length)
                if "asymmetric matrix" in self.used:
                    matrix[j][i] = drawn(length * rng.choice([0.5, 1, 2]))
        return matrix

    def _uses(self, feature: str, chance: float = 0.75) -> bool:
        """Whether this one record has a feature of the instance."""
        return feature in self.used and self.rng.random() < chance

    def _arcs(self, most: float) -> float:
        """A cost or length of up to `most` typical arcs."""
        return float(f"{self.rng.uniform(0, most) * self.typical_arc:.2g}")

    def _room(self, least: float, most: float) -> float:
        """A capacity between two shares of the total demand, which some customers fill exactly."""
        wanted = self.rng.uniform(least, most) * sum(self.demands)
        room = 0.0
        for demand in self.rng.sample(self.demands, len(self.demands)):
            room += demand if room < wanted else 0
        return round(room, 1)

    def _routes_needed(self, capacity: float | None) -> int:
        return max(1, math.ceil(round(sum(self.demands) / capacity, 6))) if capacity else 1

    def _customer(self, customer: Customer) -> Customer:
        return replace(
            customer,
            service=self._arcs(1) if self._uses("service") else 0,
            stop_cost=self._arcs(1) if self._uses("stop_cost") else 0,
        )

    def _vehicle(self, index: int, customers: list[Customer]) -> Vehicle:
        """The first type can nearly always carry any one customer; the others need not."""
        small = index == 0 and self.used & {"max_routes", "max_depots", "several vehicles"}
        capacity = self._room(0.05, 0.35) if small else self._room(0.1, 0.8)
        if index == 0 and self.rng.random() < 0.97:
            capacity = max(capacity, *self.demands)
        needed = self._routes_needed(capacity)
        count = needed + self.rng.choice([0, 1, 1]) if index == 0 else self.rng.choice([0, 1, 1, 1, 2])
        return Vehicle(
            f"V{index + 1}",
            capacity=capacity or 1,
            cost=self._arcs(2) if self._uses("vehicle cost", 0.9) else 0,
            count=count if self._uses("count", 0.9) else None,
            max_length=self._max_length(customers, index == 0) if self._uses("max_length", 0.9) else None,
        )

    def _max_length(self, customers: list[Customer], reaches_all: bool) -> float:
        """Near the longest of the customers' shortest round trips, and at times exactly that."""
        trips = (self.lengths + self.lengths.T)[: self.depots, self.depots :].min(axis=0)
        longest = max(
            (trip if trip < math.inf else 3 * self.typical_arc) + customer.service
            for trip, customer in zip(trips.tolist(), customers, strict=True)
        )
        return longest * self.rng.choice([1, 1.1, 1.25, 1.5, 1.75] if reaches_all else [0.6, 1, 1.5])

    def _depot(self, depot: Depot, routes_needed: int) -> Depot:
        rng = self.rng
        sharing = 1 if "max_depots" in self.used and rng.random() < 0.6 else self.depots
        statuses: Any = ["open", "closed"] if self.depots > 1 else ["open"] * 7 + ["closed"]
        routes = math.ceil(routes_needed / sharing) + rng.choice([0, 0, 0, 0, 1])
        return replace(
            depot,
            opening_cost=self._arcs(rng.choice([0, 0.3, 1] if "max_depots" in self.used else [0, 0.5, 2, 6])),
            capacity=self._room(0.9 / sharing, 1.4 / sharing) if self._uses("depot capacity", 0.9) else None,
            route_cost=self._arcs(2) if self._uses("route_cost") else 0,
            unit_cost=self._arcs(1 / self.typical_demand) if self._uses("unit_cost") else 0,
            max_routes=(routes if rng.random() < 0.95 else 0) if self._uses("max_routes", 0.9) else None,
            status=rng.choice(statuses) if self._uses("status", 0.45) else "candidate",
        )
