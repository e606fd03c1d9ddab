"""TSP-VRP (section III.C): open as few depots as possible, and cut one tour a depot into routes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.compiling import kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options, parameters_of
from lrpmodels.core.result import Outcome
from lrpmodels.core.values import between, count, validate
from lrpmodels.heuristics.common import (
    Network,
    Trip,
    assign_to_depots,
    cut,
    giant_tour,
    network_of,
    split,
)
from lrpmodels.heuristics.common.incumbent import Incumbent
from lrpmodels.heuristics.common.network import Nodes, node_array
from lrpmodels.heuristics.common.savings import savings_in_time
from lrpmodels.heuristics.guerra.configurations import allocate, configurations, least_depots

# The paper's largest exact tour has 14 nodes. Time and memory double with each further one.
EXACT_BY_DEFAULT, EXACT_AT_MOST = 13, 18


def travelling_salesman_tour(
    network: Network, depot: int, customers: Nodes, exact_up_to: int = EXACT_BY_DEFAULT
) -> Trip:
    """Return a tour from `depot` through `customers`, whatever their load. Both are node numbers.

    It is a shortest tour for up to `exact_up_to` customers, and is built by savings for more.
    """
    if exact_up_to > EXACT_AT_MOST:
        raise InputError(f"exact_up_to must be at most {EXACT_AT_MOST}, but is {exact_up_to}")
    stops = node_array(network, customers, "customers")
    if not 0 < len(stops) <= exact_up_to:
        return giant_tour(network, depot, stops)
    nodes = np.append(stops, node_array(network, [depot], "depots"))
    return Trip(depot, stops[_held_karp(network.distance[np.ix_(nodes, nodes)])].tolist())


@kernel
def _held_karp(distance: Floats) -> Ints:
    """The best order of the stops, by dynamic programming over their subsets. The last node is the depot."""
    stops = depot = len(distance) - 1
    # The shortest way from a node through a set of stops to the depot, and the first stop on it.
    rest = np.full((1 << stops, stops + 1), np.inf)
    first = np.full((1 << stops, stops + 1), 0)
    for node in range(stops + 1):
        rest[0, node] = distance[node, depot]
    for subset in range(1, 1 << stops):
        for stop in range(stops):
            if subset >> stop & 1:
                onward = rest[subset ^ (1 << stop), stop]
                for node in range(stops + 1):
                    if distance[node, stop] + onward < rest[subset, node]:
                        rest[subset, node], first[subset, node] = distance[node, stop] + onward, stop
    order = np.full(stops, 0)
    subset, node = (1 << stops) - 1, depot
    for position in range(stops):
        node = order[position] = first[subset, node]
        subset ^= 1 << node
    return order


@dataclass(frozen=True, kw_only=True)
class TspVrpParameters:
    """The paper names no parameter. These two bound the work on instances larger than its own."""

    exact_up_to: int = EXACT_BY_DEFAULT  # customers on a tour; a longer one is built by savings
    max_configurations: int = 1000  # rows of the matrix L that are tried for one number of depots

    def __post_init__(self) -> None:
        validate(
            self,
            "tsp-vrp",
            exact_up_to=between(0, EXACT_AT_MOST, count),
            max_configurations=between(1, 1e15, count),
        )


def run(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """The method `tsp-vrp`. An iteration routes one more configuration after the first plan."""
    parameters = parameters_of(TspVrpParameters, options.parameters)
    network = network_of(instance)
    best = Incumbent(network, budget, instance)
    iterations = 0
    for homes in _allocations(network, parameters, best, budget):
        iterations += bool(best.trips)
        best.offer(_routes(network, homes, parameters.exact_up_to))
        if best.trips and iterations == options.iterations:
            break
    if not best.trips:  # With links missing, no tour may have places to cut. The paper has no answer to that.
        best.offer(savings_in_time(network, network.depots, budget.expired) or [])
    return best.outcome(instance)


def _allocations(
    network: Network, parameters: TspVrpParameters, best: Incumbent, budget: Budget
) -> Iterator[Ints]:
    """The customers' depots in each configuration, with one depot more for as long as there is no plan."""
    capacity, demand = network.depot_capacity, float(network.demand.sum())
    # Figure 1: allocate to all depots, count each one's customers, and find the least number N_f.
    homes = allocate(network, network.depots)
    attracted = np.bincount(homes[homes >= 0], minlength=len(capacity))
    for size in range(least_depots(capacity, demand), len(capacity) + 1):
        # Figure 2: allocate again for each row of L.
        rows = configurations(attracted, capacity, demand, size, late=budget.expired)
        for depots in islice(rows, parameters.max_configurations):
            homes = allocate(network, np.array(depots, dtype=np.int64))
            if homes.min() >= 0:
                yield homes
            if budget.expired():
                break
        if best.trips or budget.expired():
            break
    if not best.trips and (packed := assign_to_depots(network, network.depots)) is not None:
        yield packed


def _routes(network: Network, homes: Ints, exact_up_to: int) -> list[Trip]:
    trips = []
    for depot in np.unique(homes).tolist():
        # 1. Take one depot and its customers. 2. Find their tour.
        tour = travelling_salesman_tour(network, depot, network.customers[homes == depot], exact_up_to)
        # 3. Cut it wherever the vehicle is full, in both directions, and keep the cheaper.
        ways = [way for stops in (tour.stops, tour.stops[::-1]) if (way := cut(network, Trip(depot, stops)))]
        if ways:
            trips += min(ways, key=lambda way: _cost(network, way))
        else:  # missing links stop both, so any places to cut will do
            trips += split(network, tour) or []
    return trips


def _cost(network: Network, trips: list[Trip]) -> float:
    return math.fsum(
        network.route_cost[depot] + network.distance[[depot, *stops], [*stops, depot]].sum()
        for depot, stops in trips
    )
