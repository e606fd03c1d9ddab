"""An instance's numbers as a model needs them: finite, and listed by node number, depots first."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lrpmodels.core.arrays import Arrays, Mask, arrays_of
from lrpmodels.core.distance import Floats
from lrpmodels.core.features import WIDER, WINDOWS, features_of
from lrpmodels.core.instance import Instance, matrices_of, with_costs_scaled
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.resources import INSTANT, Clock, Load, RouteLimit, clock_of, rounded_up, step_for

Arc = tuple[int, int]

# With these, and symmetric matrices, a route may be driven backwards at the same cost.
EITHER_WAY = WIDER - WINDOWS - {"pickup", "returns"}
# A plan waits for only a share of the horizon, so the price of all of it may be this far above a ceiling.
WAITING_ABOVE_CEILING = 1000


@dataclass(frozen=True, eq=False)
class Data:
    """What a builder reads. Costs and capacities are finite, and the costs of routes include `repeats`.

    A vehicle that does not return has an arc home like any other, but with no cost, length or time.
    """

    instance: Instance
    missing: list[Arc]  # their cost, distance and time are 0 here, so a model must bar them
    returns: Mask  # by type
    is_optional: Mask  # by node

    arc_cost: Floats  # node by node, for the type that drives it most cheaply
    surcharge: Floats  # by type and arc: what that type pays beyond `arc_cost`
    time_cost: Floats  # by type and arc: for the drive and the service at its end
    waiting_cost: Floats  # by type, for the clock's whole horizon
    opening_cost: Floats  # by depot
    closing_cost: Floats  # by depot
    route_cost: Floats  # by depot
    shipping_cost: Floats  # depot by node: the unit cost times the demand
    vehicle_cost: Floats  # by type
    stop_cost: float  # of the customers that must be served, which every plan pays
    optional_stop_cost: Floats  # by node, 0 at all others
    skip_cost: Floats  # by node, 0 unless it is optional

    delivery: Load
    pickup: Load
    other_loads: list[Load]  # in the order of `limited_loads`
    min_load_share: Floats  # depot by node: the share of its `min_load` that the demand makes up
    length: RouteLimit  # the distance plus the service at an arc's end
    distance: RouteLimit
    duration: RouteLimit  # without waiting
    clock: Clock | None
    is_relaxed: bool = False  # see `relaxed`

    @property
    def demand(self) -> Floats:
        return self.delivery.amount

    @property
    def vehicle_capacity(self) -> Floats:
        return self.delivery.vehicle_limit

    @property
    def depot_capacity(self) -> Floats:
        return self.delivery.depot_limit

    @property
    def loads(self) -> list[Load]:
        return [self.delivery, self.pickup, *self.other_loads]

    @cached_property
    def features(self) -> frozenset[str]:
        """All but `repeats`, which is in the costs."""
        return features_of(self.instance) - {"repeats"}

    @cached_property
    def depots(self) -> range:
        return range(len(self.instance.depots))

    @cached_property
    def customers(self) -> range:
        return range(len(self.depots), len(self.demand))

    @cached_property
    def optional(self) -> list[int]:
        """The customers that may be skipped."""
        return [j for j in self.customers if self.is_optional[j]]

    @cached_property
    def is_required(self) -> Mask:
        """By node: whether it is a customer that every plan serves."""
        return ~self.is_optional & (np.arange(len(self.demand)) >= len(self.depots))

    @cached_property
    def nodes(self) -> range:
        return range(len(self.demand))

    @cached_property
    def arcs(self) -> list[Arc]:
        return [(i, j) for i in self.nodes for j in self.nodes if i != j]

    @cached_property
    def route_arcs(self) -> list[Arc]:
        """All but those from depot to depot."""
        return [(i, j) for i, j in self.arcs if i in self.customers or j in self.customers]

    @cached_property
    def load_unit(self) -> float:
        """Loads in this unit are near 1, whatever the instance counts in."""
        return float(self.vehicle_capacity.max()) or 1.0

    @property
    def flow_unit(self) -> float:
        """Of `flow`'s loads. Only a solver sees a relaxed model, and vehicle loads suit its tolerances."""
        return self.load_unit if self.is_relaxed else 1.0

    @property
    def may_wait(self) -> bool:
        return self.clock is not None and "earliest" in self.features

    @cached_property
    def is_reversible(self) -> bool:
        """Whether every route may be driven backwards at the same cost."""
        matrices = [self.instance.distance_matrix(), *matrices_of(self.instance).values()]
        return self.features <= EITHER_WAY and all(np.array_equal(it, it.T) for it in matrices)

    @cached_property
    def least_length(self) -> Floats:
        """Of each arc, for any type."""
        return self.length.use.min(axis=0)

    @cached_property
    def shortest(self) -> Floats:
        """The least length from node to node, by way of customers only."""
        shortest = self.least_length.copy()
        for i, j in self.missing:
            if j in self.customers or self.returns.all():
                shortest[i, j] = math.inf
        for j in self.customers:
            shortest = np.minimum(shortest, shortest[:, [j]] + shortest[j])
        return shortest

    def others(self, node: int) -> list[int]:
        return [other for other in self.nodes if other != node]

    def with_status(self, status: str) -> list[int]:
        return [i for i in self.depots if self.instance.depots[i].status == status]

    def routes_for(self, sets: Floats) -> Floats:
        """The fewest routes that serve each set of customers, which is a row of 0 and 1 by node."""
        required = sets * self.is_required
        routes = [load.routes_for(required @ load.amount) for load in self.loads]
        return np.minimum(np.max([*routes, required.any(axis=-1)], axis=0), len(self.customers) + 1)

    @cached_property
    def least_routes(self) -> int:
        return int(self.routes_for(np.ones(len(self.nodes))))

    @cached_property
    def least_depots(self) -> int:
        if not self.is_required.any():
            return 0
        return max(load.depots_for(math.fsum(load.amount[self.is_required])) for load in self.loads)

    @cached_property
    def most_routes(self) -> int:
        """No plan has more routes, as each route has a customer, a vehicle and a depot."""
        vehicles = _total(vehicle.count for vehicle in self.instance.vehicles)
        departures = _total(depot.max_routes for depot in self.instance.depots if depot.status != "closed")
        return int(min(len(self.customers), vehicles, departures))

    def relaxed(self, ceiling: float) -> "Data":
        """Numbers that a solver with tolerances gets right. No plan becomes infeasible or dearer.

        Loads, lengths and times are rounded to a grid, so that a limit is either kept or clearly broken.
        Costs end at `ceiling`, so that one huge cost does not drown the others.
        """
        clock, duration = self.clock, self.duration
        if clock is None:
            duration = duration.relaxed()
        elif self.waiting_cost.any():  # no grid, as a shorter drive would be paid for as a longer wait
            duration = duration._replace(most=duration.most + TOLERANCE)
        else:
            step = step_for(max(clock.horizon, duration.largest))
            clock, duration = clock.relaxed(step), duration.relaxed(step)
        return replace(
            self,
            is_relaxed=True,
            arc_cost=np.minimum(self.arc_cost, ceiling),
            surcharge=np.minimum(self.surcharge, ceiling),
            time_cost=np.minimum(self.time_cost, ceiling),
            waiting_cost=np.minimum(self.waiting_cost, WAITING_ABOVE_CEILING * ceiling),
            opening_cost=np.minimum(self.opening_cost, ceiling),
            closing_cost=np.minimum(self.closing_cost, ceiling),
            route_cost=np.minimum(self.route_cost, ceiling),
            shipping_cost=np.minimum(self.shipping_cost, ceiling),
            vehicle_cost=np.minimum(self.vehicle_cost, ceiling),
            optional_stop_cost=np.minimum(self.optional_stop_cost, ceiling),
            skip_cost=np.minimum(self.skip_cost, ceiling),
            delivery=self.delivery.relaxed(),
            pickup=self.pickup.relaxed(),
            other_loads=[load.relaxed() for load in self.other_loads],
            min_load_share=rounded_up(self.min_load_share, step_for(1)),
            length=self.length.relaxed(),
            distance=self.distance.relaxed(),
            duration=duration,
            clock=clock,
        )


def data_of(instance: Instance) -> Data:
    scaled = instance if instance.repeats == 1 else with_costs_scaled(instance, recurring=instance.repeats)
    given, depots = arrays_of(scaled), len(instance.depots)

    def by_node(values: Floats) -> Floats:
        return np.concatenate([np.zeros(depots), values])

    demand, pickup, service = by_node(given.demand), by_node(given.pickup), by_node(given.service)
    is_optional = np.isfinite(given.skip_cost)
    lengths = instance.distance_matrix()
    np.fill_diagonal(lengths, 0.0)
    nodes = np.arange(len(lengths))
    distance = _by_type(lengths, given)
    arc_cost = given.vehicle_cost_per_distance[:, None, None] * distance

    time = _by_type(instance.arc_times(nodes[:, None], nodes), given) + service
    ready = np.concatenate([given.depot_earliest, given.earliest]) + service
    clock = clock_of(time, ready, np.concatenate([given.depot_latest, given.latest]) + service, depots)
    longest_wait = 0.0
    if clock is not None and given.earliest.any():
        # What a solver would lose on the clock, it would count a second time as waiting.
        longest_wait = clock.horizon
        time[time < INSTANT * longest_wait] = 0.0
        clock = clock._replace(time=np.minimum(clock.time, time))

    least_load = np.maximum(given.min_load - TOLERANCE, 0)[:, None]
    other_loads = zip(
        given.other_demand.T, given.vehicle_other_capacity.T, given.depot_other_capacity.T, strict=True
    )
    return Data(
        instance=instance,
        missing=[(i, j) for i, j in np.argwhere(np.isinf(lengths)).tolist()],
        returns=given.returns,
        is_optional=by_node(is_optional) > 0,
        arc_cost=arc_cost.min(axis=0),
        surcharge=arc_cost - arc_cost.min(axis=0),
        time_cost=given.cost_per_time[:, None, None] * time,
        waiting_cost=given.cost_per_time * longest_wait,
        opening_cost=given.opening_cost,
        closing_cost=given.closing_cost,
        route_cost=given.route_cost,
        shipping_cost=np.outer(given.unit_cost, demand),
        vehicle_cost=given.vehicle_cost,
        stop_cost=math.fsum(given.stop_cost[~is_optional]),
        optional_stop_cost=by_node(given.stop_cost * is_optional),
        skip_cost=by_node(np.where(is_optional, given.skip_cost, 0.0)),
        delivery=Load.of(demand, given.vehicle_capacity, given.depot_capacity, beside=math.fsum(pickup)),
        pickup=Load.of(pickup, given.vehicle_capacity, given.depot_capacity, beside=math.fsum(demand)),
        other_loads=[Load.of(by_node(amount), *limits) for amount, *limits in other_loads],
        min_load_share=np.minimum(demand, least_load) / np.where(least_load > 0, least_load, 1),
        length=RouteLimit.of(distance + service, given.max_length),
        distance=RouteLimit.of(distance, given.max_distance),
        duration=RouteLimit.of(time, given.max_duration, longest_wait),
        clock=clock,
    )


def _by_type(matrix: Floats, given: Arrays) -> Floats:
    """A copy for each type, with 0 for what it never drives: loops, missing links, perhaps the way home."""
    driven = np.isfinite(matrix) & ~np.eye(len(matrix), dtype=bool)
    copies = np.repeat(np.where(driven, matrix, 0.0)[None], len(given.returns), axis=0)
    copies[~given.returns, :, : len(given.opening_cost)] = 0.0
    return copies


def _total(limits: Iterable[int | None]) -> float:
    return sum(math.inf if limit is None else limit for limit in limits)
