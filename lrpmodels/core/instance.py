"""The problem to solve, shared by all methods."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lrpmodels.core import building
from lrpmodels.core.distance import Distance, Floats, TravelTime, travel_time_of
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.fields import Field, declare, declare_extra, fields_of, validate_fields
from lrpmodels.core.records import PARTS, Customer, Depot, Vehicle
from lrpmodels.core.scenarios import DemandScenario, scenarios_of
from lrpmodels.core.showable import Showable
from lrpmodels.core.values import amount, count, limit, optional, positive, text

Fact = TypeVar("Fact")


class Units(NamedTuple):
    """What the user's headers say of the numbers, such as "£", "year", "kg", "km" and "min".

    `period` is the time that the total cost covers.
    """

    currency: str | None = None
    period: str | None = None
    load: str | None = None
    distance: str | None = None
    time: str | None = None


@dataclass(frozen=True, repr=False)
class Instance(Showable):
    """An immutable location-routing instance. `dataclasses.replace` makes a changed copy.

    Nodes are numbered from 0, depots first, then customers.
    """

    depots: Sequence[Depot]
    customers: Sequence[Customer]
    vehicles: Sequence[Vehicle]
    _: KW_ONLY
    distance: Distance = field(default_factory=Distance)
    max_depots: int | None = declare(
        limit(count), None, unit="count", meaning="Most open depots, those kept open included"
    )
    cost_per_distance: float = declare(
        amount, 1.0, unit="cost per length", meaning="Cost of one unit of distance"
    )
    name: str = declare(text, "", unit="text", feature=None, meaning="Shown in reports and plots")
    travel_time: TravelTime | None = declare(
        optional(travel_time_of),
        None,
        unit="travel time",
        meaning='`{"speed": 0.75}` or `{"matrix": …}`; without it, an arc takes as long as its distance',
    )
    repeats: float = declare(
        positive,
        1.0,
        unit="count",
        meaning="How often the routes are driven, for one payment of opening costs",
    )
    scenarios: Sequence[DemandScenario] | None = declare(
        optional(scenarios_of), None, unit="records", meaning="Days or futures that share the depots"
    )
    extra: Mapping[str, Any] = declare_extra()
    _ignored: tuple[str, ...] = field(default=(), compare=False)  # see `ignored_rules`
    _caveats: tuple[str, ...] = field(default=(), compare=False)  # see `caveats_of`
    _units: Units = field(default=Units(), compare=False)  # see `units_of`
    _noted: tuple[str, ...] = field(default=(), compare=False)  # the notices about it that were given
    _osrm: str | None = field(
        default=None, compare=False, repr=False
    )  # its roads' server; may hold a password

    def __post_init__(self) -> None:
        for part, kind in PARTS.items():
            object.__setattr__(self, part, _records(part, getattr(self, part), kind))
        validate_fields(self, "instance")
        self._check_distance()
        self._check_references()
        self._check_orders()

    @classmethod
    def from_coordinates(
        cls,
        depots: ArrayLike,
        customers: ArrayLike,
        *,
        demand: ArrayLike,
        vehicle_capacity: float | None,
        vehicle_cost: float = 0.0,
        opening_cost: ArrayLike = 0.0,
        depot_capacity: ArrayLike | None = None,
        depot_fields: Mapping[str, Any] | None = None,
        customer_fields: Mapping[str, Any] | None = None,
        vehicle_fields: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> "Instance":
        """From rows of (x, y), or of (lat, lon) under the haversine metric.

        A single number stands for every depot or customer. `options` are those of `Instance`.
        `depot_fields`, `customer_fields` and `vehicle_fields` give any other field by its name,
        as in `customer_fields={"latest": [60, 90], "other_demand": {"pallets": [2, 1]}}`.
        """
        on_globe = getattr(options.get("distance"), "metric", None) == "haversine"
        return cls(
            building.depots(
                building.located("D", depots, on_globe), opening_cost, depot_capacity, depot_fields
            ),
            building.customers(building.located("C", customers, on_globe), demand, customer_fields),
            [building.vehicle(vehicle_capacity, vehicle_cost, vehicle_fields)],
            **options,
        )

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        *,
        demand: ArrayLike,
        vehicle_capacity: float | None,
        vehicle_cost: float = 0.0,
        opening_cost: ArrayLike = 0.0,
        depot_capacity: ArrayLike | None = None,
        depot_fields: Mapping[str, Any] | None = None,
        customer_fields: Mapping[str, Any] | None = None,
        vehicle_fields: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> "Instance":
        """From a square matrix whose last `len(demand)` rows are the customers. See `from_coordinates`."""
        distance = Distance(matrix=matrix)
        depot_places, customer_places = building.numbered(len(distance.matrix), demand)
        return cls(
            building.depots(depot_places, opening_cost, depot_capacity, depot_fields),
            building.customers(customer_places, demand, customer_fields),
            [building.vehicle(vehicle_capacity, vehicle_cost, vehicle_fields)],
            distance=distance,
            **options,
        )

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        depots: Iterable[Hashable],
        *,
        demand: Mapping[Any, float],
        vehicle_capacity: float | None,
        vehicle_cost: float = 0.0,
        opening_cost: ArrayLike | Mapping[Any, float] = 0.0,
        depot_capacity: ArrayLike | Mapping[Any, float] | None = None,
        weight: str | None = "weight",
        depot_fields: Mapping[str, Any] | None = None,
        customer_fields: Mapping[str, Any] | None = None,
        vehicle_fields: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> "Instance":
        """From shortest paths in a networkx graph. The keys of `demand` are the customers' nodes.

        Each edge has its length in the attribute `weight`; with `weight=None` every edge counts 1.
        A node may stand twice in `depots`. If the graph's `crs` is in degrees, as in OSMnx, x and y are also
        the longitude and the latitude.

        In `depot_fields` and `customer_fields`, a text names an attribute of the nodes, and a dict goes by
        node. As `travel_time`, a text names an attribute of the edges, which is summed along the same paths.
        As `extra`, a list names attributes of the nodes, which go into each depot's and customer's `extra`.
        """
        if not isinstance(demand, Mapping):
            raise InputError("demand must map each customer's node to its demand")
        sites, homes = list(depots), list(demand)
        depot_places, customer_places = building.on_graph(graph, sites), building.on_graph(graph, homes)
        depot_fields = building.from_nodes(graph, sites, Depot, depot_fields)
        customer_fields = building.from_nodes(graph, homes, Customer, customer_fields)
        if not isinstance(options.get("extra", {}), Mapping):
            kept = building.attributes(graph, [*sites, *homes], options.pop("extra"))
            depot_fields = building.with_extra(depot_fields, kept[: len(sites)])
            customer_fields = building.with_extra(customer_fields, kept[len(sites) :])
        if isinstance(time := options.get("travel_time"), str):
            lengths, times = building.timed_paths(graph, [*sites, *homes], weight, time)
            options["travel_time"] = TravelTime(matrix=times)
        else:
            lengths = building.shortest_paths(graph, [*sites, *homes], weight)
        return cls(
            building.depots(depot_places, opening_cost, depot_capacity, depot_fields, sites),
            building.customers(customer_places, list(demand.values()), customer_fields),
            [building.vehicle(vehicle_capacity, vehicle_cost, vehicle_fields)],
            distance=Distance(matrix=lengths),
            **options,
        )

    @cached_property
    def coordinates(self) -> Floats | None:
        """One row a node, (x, y) or else (lat, lon), as the metric asks; None where some node has neither."""
        axes = [("x", "y"), ("lat", "lon")]
        if self.distance.metric == "haversine":
            axes.reverse()
        for first, second in axes:
            rows = [(getattr(at, first), getattr(at, second)) for at in (*self.depots, *self.customers)]
            if all(row[0] is not None for row in rows):
                points = np.array(rows)
                points.flags.writeable = False
                return points
        return None

    def arc_lengths(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Lengths between node numbers, which broadcast as in numpy. A missing link is infinite."""
        start, end = np.asarray(origins, dtype=np.int64), np.asarray(destinations, dtype=np.int64)
        if self.distance.matrix is not None:
            lengths = self.distance.matrix[start, end]
        else:
            assert self.coordinates is not None
            lengths = self.distance.between(self.coordinates[start], self.coordinates[end])
        if self.travel_time and self.travel_time.matrix is not None:
            return np.where(np.isinf(self.travel_time.matrix[start, end]), np.inf, lengths)[()]
        return lengths

    def arc_times(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Travel times, as `arc_lengths` gives lengths. A link that either matrix lacks is missing."""
        lengths = self.arc_lengths(origins, destinations)
        if self.travel_time is None:
            return lengths
        if self.travel_time.speed is not None:
            return lengths / self.travel_time.speed
        times = self.travel_time.matrix[np.asarray(origins, np.int64), np.asarray(destinations, np.int64)]
        return np.where(np.isinf(lengths), np.inf, times)[()]

    def depot(self, id: str) -> Depot:
        """The depot with this id."""
        return self.depots[self._position("depots", id)]

    def customer(self, id: str) -> Customer:
        """The customer with this id."""
        return self.customers[self._position("customers", id)]

    def vehicle(self, id: str | None) -> Vehicle:
        """The vehicle type with this id. None, as in a route that names none, is the first."""
        return self.vehicles[0 if id is None else self._position("vehicles", id)]

    def legs(self, route: Any) -> list[float]:
        """The lengths of a `Route`'s arcs, in order. The last is the way home, if its vehicle returns."""
        home, first = self._position("depots", route.depot), len(self.depots)
        nodes = [home, *(first + self._position("customers", id) for id in route.customers)]
        nodes += [home] if self.vehicle(route.vehicle).returns else []
        return self.arc_lengths(nodes[:-1], nodes[1:]).tolist()

    def _position(self, part: str, id: str) -> int:
        known = self._positions[part]
        if id not in known:
            raise KeyError(f"there is no {part[:-1]} {id!r}")
        return known[id]

    @cached_property
    def _positions(self) -> dict[str, dict[str, int]]:
        return {part: {record.id: at for at, record in enumerate(getattr(self, part))} for part in PARTS}

    def distance_matrix(self) -> Floats:
        """A new matrix of all arcs. The instance does not keep it: 10,000 nodes take 800 MB."""
        nodes = np.arange(len(self.depots) + len(self.customers))
        matrix = np.empty((len(nodes), len(nodes)))
        for origin in nodes:
            matrix[origin] = self.arc_lengths(origin, nodes)
        return matrix

    def _check_distance(self) -> None:
        if not isinstance(self.distance, Distance):
            raise InputError(f"distance must be a Distance, not {self.distance!r}", key=("distance",))
        depots, customers = len(self.depots), len(self.customers)
        for name, matrix in matrices_of(self).items():
            if len(matrix) != depots + customers:
                which = "the matrix" if name == "distance" else f"the matrix of {name}"
                cause = (
                    f"{which} has {len(matrix)} rows, but there are {depots} depots and {customers} customers"
                )
                raise InputError(cause, key=(name, "matrix"))
        if self.distance.matrix is not None:
            return
        first, second = ("lat", "lon") if self.distance.metric == "haversine" else ("x", "y")
        for part in ("depots", "customers"):
            for index, place in enumerate(getattr(self, part)):
                if getattr(place, first) is None:
                    needs = f"the {self.distance.metric} metric needs {first} and {second}"
                    hint = "; lat and lon go with the metric 'haversine'" if place.lat is not None else ""
                    raise InputError(f"{part[:-1]} {place.id}: {needs}{hint}", key=(part, index))

    def _check_references(self) -> None:
        for part, name, target in _references():
            known = {record.id: None for record in getattr(self, target)}
            for index, record in enumerate(getattr(self, part)):
                for id in getattr(record, name) or ():
                    if id not in known:
                        cause = f"{name} names the unknown {target[:-1]} {id!r}; {suggestion(id, known)}"
                        raise InputError(f"{part[:-1]} {record.id}: {cause}", key=(part, index, name))

    def _check_orders(self) -> None:
        known = {customer.id: None for customer in self.customers} if self.scenarios else {}
        for index, scenario in enumerate(self.scenarios or ()):
            for at, order in enumerate(scenario.orders):
                if order.customer not in known:
                    cause = f"there is no customer {order.customer!r}; {suggestion(order.customer, known)}"
                    key = ("scenarios", index, "orders", at, "customer")
                    raise InputError(f"scenario {scenario.id}: {cause}", key=key)

    def __getstate__(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.customers)} customers, {len(self.depots)} depots>"


def worked_out_once(function: Callable[[Instance], Fact]) -> Callable[[Instance], Fact]:
    """An instance never changes, so it keeps this function's answer. A copy or a pickle of it does not."""
    key = f"{function.__module__}.{function.__name__}"

    @wraps(function)
    def remembered(instance: Instance) -> Fact:
        if key not in vars(instance):
            vars(instance)[key] = function(instance)
        return vars(instance)[key]

    return remembered


def declared_fields() -> Iterator[tuple[str, Field]]:
    """Every field of the problem, with its part: "instance", "depots", "customers" or "vehicles"."""
    for part, kind in {"instance": Instance, **PARTS}.items():
        yield from ((part, declared) for declared in fields_of(kind).values())


def records_of(instance: Instance, part: str) -> Sequence[Any]:
    """What holds the fields of a part."""
    return [instance] if part == "instance" else getattr(instance, part)


def has_extra(instance: Instance) -> bool:
    return any(record.extra for part in ("instance", *PARTS) for record in records_of(instance, part))


def ignored_rules(instance: Instance) -> tuple[str, ...]:
    """A sentence for each part of the input that looks like a rule, but that no field holds.

    A reader sets them with `replace(instance, _ignored=...)`. Every answer about the instance repeats them.
    """
    return instance._ignored


def caveats_of(instance: Instance) -> tuple[str, ...]:
    """A sentence for each choice of a reader that narrows the problem, and so what a gap or a proof says."""
    return instance._caveats


def units_of(instance: Instance) -> Units:
    """They are only for show, and only tables state them."""
    return instance._units


def sub_instance(
    instance: Instance, depots: Sequence[int], customers: Sequence[int], vehicles: Sequence[int]
) -> Instance:
    """The records at these positions, in this order, with all their fields and the arcs between them."""
    positions = {"depots": depots, "customers": customers, "vehicles": vehicles}
    changes: dict[str, Any] = {
        part: [getattr(instance, part)[at] for at in positions[part]] for part in PARTS
    }
    for part, name, target in _references():
        kept = {record.id for record in changes[target]}
        changes[part] = [
            replace(record, **{name: [id for id in ids if id in kept]})
            if (ids := getattr(record, name))
            else record
            for record in changes[part]
        ]
    if instance.scenarios:
        kept = {customer.id for customer in changes["customers"]}
        changes["scenarios"] = [
            replace(scenario, orders=[order for order in scenario.orders if order.customer in kept])
            for scenario in instance.scenarios
        ]
    nodes = [*depots, *(len(instance.depots) + customer for customer in customers)]
    for name, matrix in matrices_of(instance).items():
        changes[name] = replace(getattr(instance, name), matrix=matrix[np.ix_(nodes, nodes)])
    return replace(instance, **changes)


def scenario_instances(instance: Instance) -> Iterator[tuple[DemandScenario, Instance | None]]:
    """Each scenario as an instance of its own, with all depots, driven once. None stands for no orders."""
    plain = replace(instance, scenarios=None, repeats=1.0)
    position = {customer.id: at for at, customer in enumerate(instance.customers)}
    depots, vehicles = range(len(instance.depots)), range(len(instance.vehicles))
    for scenario in instance.scenarios or ():
        if not scenario.orders:
            yield scenario, None
            continue
        part = sub_instance(plain, depots, [position[order.customer] for order in scenario.orders], vehicles)
        pairs = zip(part.customers, scenario.orders, strict=True)
        yield scenario, replace(part, customers=[replace(it, **order.amounts()) for it, order in pairs])


def with_costs_scaled(instance: Instance, *, recurring: float = 1.0, once: float = 1.0) -> Instance:
    """With the opening and closing costs multiplied by `once`, and all other costs by `recurring`."""

    def scaled(record: Any, **others: Any) -> Any:
        costs = {
            name: value * (once if declared.is_paid_once else recurring)
            for name, declared in fields_of(record.__class__).items()
            if declared.unit.startswith("cost") and (value := getattr(record, name))
        }
        return replace(record, **costs, **others) if costs or others else record

    return scaled(instance, **{part: list(map(scaled, getattr(instance, part))) for part in PARTS})


def matrices_of(instance: Instance) -> dict[str, Floats]:
    """Those that it was given, under "distance" and "travel_time"."""
    rules = {"distance": instance.distance, "travel_time": instance.travel_time}
    return {
        name: matrix for name, rule in rules.items() if (matrix := getattr(rule, "matrix", None)) is not None
    }


def _references() -> Iterator[tuple[str, str, str]]:
    """The part and the name of each field that lists ids, and the part that these belong to."""
    targets = {"depot ids": "depots", "vehicle ids": "vehicles"}
    return ((part, it.name, targets[it.unit]) for part, it in declared_fields() if it.unit in targets)


def _records(part: str, given: Any, kind: Any) -> tuple[Any, ...]:
    if not isinstance(given, Iterable):
        raise InputError(f"{part} must be a list of {kind.__name__} records", key=(part,))
    records = tuple(given)
    if not records:
        raise InputError(f"{part} is empty; an instance needs at least one", key=(part,))
    seen = set()
    for index, record in enumerate(records):
        if type(record) is not kind:
            raise InputError(f"{part} must hold {kind.__name__} records, not {record!r}", key=(part, index))
        if record.id in seen:
            raise InputError(f"two {part} have the id {record.id!r}", key=(part, index, "id"))
        seen.add(record.id)
    return records
