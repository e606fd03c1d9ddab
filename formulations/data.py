"""An instance's numbers as a model needs them: finite, and listed by node number, depots first."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.distance import Floats
from lrpmodels.core.features import features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import TOLERANCE

Arc = tuple[int, int]

# On the grid, the largest limit has five digits: ten times coarser than a solver's tolerance, or more.
GRID_DIGITS = 5


@dataclass(frozen=True, eq=False)
class Data:
    """What a builder reads. Costs and capacities are finite, and only `max_length` may be infinite.

    No capacity is above the total demand, as one infinite coefficient makes HiGHS drop the model.
    """

    instance: Instance
    missing: list[Arc]  # their cost and distance are 0 here, so a model must bar them
    arc_cost: Floats  # node by node
    opening_cost: Floats  # by depot
    route_cost: Floats  # by depot
    shipping_cost: Floats  # depot by node: the unit cost times the demand
    vehicle_cost: Floats  # by type
    stop_cost: float  # of all customers, which every plan pays
    demand: Floats  # by node, 0 at depots
    depot_capacity: Floats  # by depot
    vehicle_capacity: Floats  # by type
    length: Floats  # node by node: the distance plus the service at the arc's end
    max_length: Floats  # by type
    is_relaxed: bool = False  # see `relaxed`

    @cached_property
    def features(self) -> frozenset[str]:
        return features_of(self.instance)

    @cached_property
    def depots(self) -> range:
        return range(len(self.instance.depots))

    @cached_property
    def customers(self) -> range:
        return range(len(self.depots), len(self.demand))

    @cached_property
    def nodes(self) -> range:
        return range(len(self.demand))

    @cached_property
    def arcs(self) -> list[Arc]:
        return [(i, j) for i in self.nodes for j in self.nodes if i != j]

    @cached_property
    def total_demand(self) -> float:
        return math.fsum(self.demand)

    @cached_property
    def largest_load(self) -> float:
        return float(self.vehicle_capacity.max())

    @cached_property
    def load_unit(self) -> float:
        """Loads in this unit are near 1, whatever the instance counts in."""
        return self.largest_load or 1.0

    @cached_property
    def symmetric(self) -> bool:
        """Whether every route may be driven backwards at the same cost."""
        distances = self.instance.distance_matrix()
        return np.array_equal(distances, distances.T)

    @cached_property
    def shortest(self) -> Floats:
        """The least `length` from node to node, by way of customers only."""
        shortest = self.length.copy()
        for arc in self.missing:
            shortest[arc] = math.inf
        for j in self.customers:
            shortest = np.minimum(shortest, shortest[:, [j]] + shortest[j])
        return shortest

    def others(self, node: int) -> list[int]:
        return [other for other in self.nodes if other != node]

    def with_status(self, status: str) -> list[int]:
        return [i for i in self.depots if self.instance.depots[i].status == status]

    def routes_for(self, load: float | Floats) -> Floats:
        """The fewest routes that carry a load. Rounding errors only ever lower it."""
        routes = np.ceil(load / (self.largest_load + TOLERANCE) - TOLERANCE)
        return np.clip(routes, 0, len(self.customers) + 1)

    @cached_property
    def least_routes(self) -> int:
        return max(1, int(self.routes_for(self.total_demand)))

    @cached_property
    def most_routes(self) -> int:
        """No plan has more routes, as each route has a customer, a vehicle and a depot."""
        vehicles = _total(vehicle.count for vehicle in self.instance.vehicles)
        departures = _total(depot.max_routes for depot in self.instance.depots if depot.status != "closed")
        return int(min(len(self.customers), vehicles, departures))

    def relaxed(self, ceiling: float) -> "Data":
        """Numbers that a solver with tolerances gets right. No plan becomes infeasible or dearer.

        Loads and lengths are rounded down to a grid, so that a limit is either kept or clearly broken.
        Costs end at `ceiling`, so that one huge cost does not drown the others.
        """
        load_step = _step(self.largest_load)
        length_step = _step(_largest_finite(self.max_length))
        return replace(
            self,
            is_relaxed=True,
            arc_cost=np.minimum(self.arc_cost, ceiling),
            opening_cost=np.minimum(self.opening_cost, ceiling),
            route_cost=np.minimum(self.route_cost, ceiling),
            shipping_cost=np.minimum(self.shipping_cost, ceiling),
            vehicle_cost=np.minimum(self.vehicle_cost, ceiling),
            demand=_rounded_down(self.demand, load_step),
            depot_capacity=_rounded_down(self.depot_capacity + TOLERANCE, load_step, slack=1e-4),
            vehicle_capacity=_rounded_down(self.vehicle_capacity + TOLERANCE, load_step, slack=1e-4),
            length=_rounded_down(self.length, length_step),
            max_length=_rounded_down(self.max_length + TOLERANCE, length_step, slack=1e-4),
        )


def data_of(instance: Instance) -> Data:
    given = arrays_of(instance)
    at_depots = np.zeros(len(instance.depots))
    demand = np.concatenate([at_depots, given.demand])
    total_demand = math.fsum(demand)
    vehicle_capacity = np.minimum(given.vehicle_capacity, total_demand)

    distance = instance.distance_matrix()
    np.fill_diagonal(distance, 0.0)
    missing = np.isinf(distance)
    distance[missing] = 0.0
    length = distance + np.concatenate([at_depots, given.service])
    longest_route = 2 * length.max(axis=1).sum() + 1
    max_length = np.where(given.max_length < longest_route, given.max_length, math.inf)
    return Data(
        instance=instance,
        missing=[(i, j) for i, j in np.argwhere(missing).tolist()],
        arc_cost=given.cost_per_distance * distance,
        opening_cost=given.opening_cost,
        route_cost=given.route_cost,
        shipping_cost=np.outer(given.unit_cost, demand),
        vehicle_cost=given.vehicle_cost,
        stop_cost=math.fsum(given.stop_cost),
        # What breaks every limit on its own need not be larger than it takes to break them.
        demand=np.minimum(demand, 2 * (vehicle_capacity.max() + TOLERANCE)),
        depot_capacity=np.minimum(given.depot_capacity, total_demand),
        vehicle_capacity=vehicle_capacity,
        length=np.minimum(length, 2 * (_largest_finite(max_length) + TOLERANCE)),
        max_length=max_length,
    )


def _total(limits: Iterable[int | None]) -> float:
    return sum(math.inf if limit is None else limit for limit in limits)


def _largest_finite(limits: Floats) -> float:
    return float(limits.max(initial=0.0, where=np.isfinite(limits)))


def _step(largest_limit: float) -> float:
    return 10.0 ** (math.floor(math.log10(largest_limit + TOLERANCE)) + 1 - GRID_DIGITS)


def _rounded_down(values: Floats, step: float, slack: float = 1e-9) -> Floats:
    """To a multiple of `step`. `slack`, in steps, keeps 0.3 / 0.1 from rounding down to 2.

    A limit needs more slack than all the values that add up to it.
    """
    steps = np.floor(values / step + slack)
    return steps * step if step >= 1 else steps / round(1 / step)
