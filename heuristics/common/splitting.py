"""From a giant tour to routes, which keep its order and the limits on load and length."""

from itertools import pairwise

import numpy as np

from lrpmodels.core.compiling import kernel
from lrpmodels.core.distance import Ints
from lrpmodels.heuristics.common.network import Network, Trip, node_array


def cut(network: Network, tour: Trip) -> list[Trip] | None:
    """Divide a `tour` into trips by filling one vehicle after the other, each as far as it can go.

    The result is None if that gets stuck, as at a customer who fits no vehicle.
    """
    return _pieces(network, tour, cheapest=False)


def split(network: Network, tour: Trip) -> list[Trip] | None:
    """Divide a `tour` into the cheapest trips that keep its order (Beasley 1983). None if there are none."""
    return _pieces(network, tour, cheapest=True)


def _pieces(network: Network, tour: Trip, cheapest: bool) -> list[Trip] | None:
    depot = node_array(network, [tour.depot], "depots")[0]
    ends = route_ends(network, depot, node_array(network, tour.stops, "customers"), cheapest)
    cuts = [0]
    while cuts[-1] < len(tour.stops):
        if ends[cuts[-1]] == 0:
            return None
        cuts.append(ends[cuts[-1]])
    return [Trip(tour.depot, list(tour.stops[start:end])) for start, end in pairwise(cuts)]


@kernel
def route_ends(network: Network, depot: int, stops: Ints, cheapest: bool) -> Ints:
    """The route that begins at `start` is `stops[start : ends[start]]`; the end is 0 where none can.

    It is the first of the `cheapest` way to serve the rest of the tour, or else the longest feasible one.
    """
    distance = network.distance
    ends = np.zeros(len(stops), np.int64)
    rest = np.zeros(len(stops) + 1)
    for start in range(len(stops) - 1, -1, -1):
        rest[start] = np.inf
        load, driven, service, previous = 0.0, 0.0, 0.0, depot
        for end in range(start + 1, len(stops) + 1):
            stop = stops[end - 1]
            load += network.demand[stop]
            driven += distance[previous, stop]
            service += network.service[stop]
            if load > network.vehicle_capacity or driven + service > network.max_length:
                break
            length, previous = driven + distance[stop, depot], stop
            if length < network.missing and length + service <= network.max_length:
                cost = network.route_cost[depot] + length + rest[end]
                if cost < rest[start] or not cheapest:
                    rest[start], ends[start] = cost, end
    return ends
