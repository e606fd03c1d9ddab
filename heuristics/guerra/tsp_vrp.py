"""TSP-VRP (section III.C): open as few depots as possible, and cut one tour a depot into routes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Ints
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options, parameters_of
from lrpmodels.core.result import Outcome
from lrpmodels.core.values import between, count, validate
from lrpmodels.heuristics.common import (
    Network,
    Trip,
    assign_to_depots,
    cut,
    multi_depot_savings,
    network_of,
    split,
)
from lrpmodels.heuristics.common.incumbent import Incumbent
from lrpmodels.heuristics.guerra.configurations import allocate, configurations, least_depots
from lrpmodels.heuristics.guerra.tours import EXACT_AT_MOST, EXACT_BY_DEFAULT, travelling_salesman_tour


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
    best = Incumbent(network, budget)
    iterations = 0
    for homes in _allocations(network, parameters, best, budget):
        iterations += bool(best.trips)
        best.offer(_routes(network, homes, parameters.exact_up_to))
        if best.trips and iterations == options.iterations:
            break
    if not best.trips:  # With links missing, no tour may have places to cut. The paper has no answer to that.
        best.offer(multi_depot_savings(network, network.depots) or [])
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
