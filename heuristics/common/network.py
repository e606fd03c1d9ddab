"""An instance as the papers' heuristics see it: a dense symmetric matrix and one type of vehicle."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.compiling import hot, kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import CLASSIC, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.segments import Segment, fits
from lrpmodels.core.solution import IndexRoute, Solution, from_indices
from lrpmodels.core.values import TOLERANCE

MAX_NODES = 3000
SUPPORT = Support(CLASSIC | {"max_length", "service", "route_cost", "stop_cost", "missing links"})
# Half the checker's tolerance, which leaves the other half to sums that are taken in another order.
_ALLOWANCE = TOLERANCE / 2

Nodes = Sequence[int] | Ints


class Network(NamedTuple):
    """An instance as arrays, which `network_of` makes.

    Nodes count from 0, depots first, and `depots` and `customers` list their numbers. Limits include an
    allowance for floating point, and no limit is infinity.
    """

    distance: Floats  # node by node; a missing link has the length `missing`
    demand: Floats  # by node, 0 at depots
    service: Floats  # by node, 0 at depots
    opening_cost: Floats  # by depot
    depot_capacity: Floats  # by depot
    route_cost: Floats  # by depot: the vehicle's cost and the depot's own
    vehicle_capacity: float
    max_length: float
    stop_costs: float  # of all customers, which every plan pays
    missing: float  # finite, so that differences are numbers, but above the cost of any real plan

    @property
    def depots(self) -> Ints:
        return np.arange(len(self.opening_cost), dtype=np.int64)

    @property
    def customers(self) -> Ints:
        return np.arange(len(self.opening_cost), len(self.demand), dtype=np.int64)


class Trip(NamedTuple):
    """A route by node numbers: its `depot`, and the customers that it `stops` at, in order."""

    depot: int
    stops: list[int]


def network_of(instance: Instance) -> Network:
    """Make the `Network` of an instance.

    Raises `InputError` if the instance is too large for a matrix of all distances, or uses a field that a
    network lacks.
    """
    depots, nodes = len(instance.depots), len(instance.depots) + len(instance.customers)
    if nodes > MAX_NODES:
        cause = f"this heuristic keeps all distances, so it takes {MAX_NODES} depots and customers at most"
        raise InputError(f"{cause}, not {nodes}; use the method 'search'")
    if lacking := SUPPORT.refused(instance):
        raise InputError(f"this heuristic cannot honour {', '.join(lacking)}; use the method 'search'")
    arrays, distance = arrays_of(instance), instance.distance_matrix()
    np.fill_diagonal(distance, 0.0)
    route_cost = arrays.route_cost + arrays.vehicle_cost[0]
    absent = np.isinf(distance)
    distance[absent] = 0.0
    missing = float(1 + 2 * nodes * (distance.max() + route_cost.max()) + arrays.opening_cost.sum())
    distance[absent] = missing
    return Network(
        distance=distance,
        demand=np.concatenate([np.zeros(depots), arrays.demand]),
        service=np.concatenate([np.zeros(depots), arrays.service]),
        opening_cost=arrays.opening_cost,
        depot_capacity=arrays.depot_capacity + _ALLOWANCE,
        route_cost=route_cost,
        vehicle_capacity=float(arrays.vehicle_capacity[0]) + _ALLOWANCE,
        max_length=float(arrays.max_length[0]) + _ALLOWANCE,
        stop_costs=math.fsum(arrays.stop_cost),
        missing=missing,
    )


@hot
def vehicle_limits(network: Network) -> Segment:
    return Segment(network.vehicle_capacity, network.max_length)


@hot
def is_in_reach(network: Network, distance: float, customer: int) -> bool:
    """Whether a round trip from a depot at this `distance` keeps the length limit."""
    return fits(Segment(0.0, 2 * distance + network.service[customer]), vehicle_limits(network))


@kernel
def out_of_reach(network: Network, depots: Ints, customers: Ints) -> np.ndarray:
    """A mask by depot and customer."""
    too_far = np.empty((len(depots), len(customers)), np.bool_)
    for row, depot in enumerate(depots):
        for column, customer in enumerate(customers):
            too_far[row, column] = not is_in_reach(network, network.distance[depot, customer], customer)
    return too_far


def node_array(network: Network, given: Nodes, kind: str) -> Ints:
    """Kernels check no index, so node numbers from Python pass here. `kind` is "depots" or "customers"."""
    first_customer = len(network.opening_cost)
    low, high = (0, first_customer) if kind == "depots" else (first_customer, len(network.demand))
    nodes = np.asarray(given)
    if nodes.ndim != 1 or (nodes.size and nodes.dtype.kind not in "iu"):
        raise InputError(f"{kind} must be a list of node numbers, not {given!r}")
    listed = nodes.tolist()
    if listed and not (low <= min(listed) and max(listed) < high and len(set(listed)) == len(listed)):
        raise InputError(f"{kind} must be different node numbers from {low} to {high - 1}, not {listed}")
    return nodes.astype(np.int64)


def nearest_customers(network: Network, count: int) -> Ints:
    """For each customer's node, the `count` nearest other customers, nearest first. Depots have zeros."""
    first = len(network.depots)
    between = network.distance[first:, first:].copy()
    np.fill_diagonal(between, np.inf)
    count = min(count, len(between) - 1)
    nearby = np.zeros((len(network.demand), count), dtype=np.int64)
    for customer, row in enumerate(between, first):
        close = np.flatnonzero(row <= np.partition(row, count)[count])
        nearby[customer] = first + close[row[close].argsort(kind="stable")[:count]]
    return nearby


def plan_cost(network: Network, trips: Iterable[Trip]) -> float:
    """The cost of trips that serve every customer once within all limits; infinity for any others."""
    cost, served, limits = network.stop_costs, [], vehicle_limits(network)
    demands_at: dict[int, list[float]] = defaultdict(list)
    for depot, stops in trips:
        length = math.fsum(network.distance[[depot, *stops], [*stops, depot]].tolist())
        demands = network.demand[stops].tolist()
        service = network.service[stops].sum() if limits.length < math.inf else 0.0
        if (
            not stops
            or length >= network.missing
            or not fits(Segment(math.fsum(demands), length + service), limits)
        ):
            return math.inf
        cost += length + network.route_cost[depot]
        served += stops
        demands_at[depot] += demands
    if sorted(served) != network.customers.tolist():
        return math.inf
    if any(math.fsum(demands) > network.depot_capacity[depot] for depot, demands in demands_at.items()):
        return math.inf
    return float(cost + network.opening_cost[list(demands_at)].sum())


def solution_of(instance: Instance, trips: Iterable[Trip]) -> Solution:
    """Turn trips into a `Solution` with the instance's ids, which `check` can judge."""
    first_customer = len(instance.depots)
    routes = (IndexRoute(depot, [stop - first_customer for stop in stops]) for depot, stops in trips)
    return from_indices(instance, sorted(routes))
