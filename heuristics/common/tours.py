"""Work on the order of one tour: shorten it by 2-opt (Lin 1965), or divide it into feasible routes."""

from itertools import pairwise

import numpy as np

from lrpmodels.core.compiling import kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.segments import Segment, extend, fits
from lrpmodels.heuristics.common.network import (
    Network,
    Trip,
    node_array,
    vehicle_limits,
)

# A gain below this share of what a move removes may be a rounding error, and taking it may cycle.
NOISE = 1e-12


def two_opt(network: Network, trip: Trip) -> Trip:
    """Return the trip with its stops in an order that no single reversal shortens."""
    depot = node_array(network, [trip.depot], "depots")[0]
    stops = node_array(network, trip.stops, "customers")
    reverse_stretches(network.distance, depot, stops)
    return Trip(trip.depot, stops.tolist())


@kernel
def reverse_stretches(distance: Floats, depot: int, stops: Ints) -> None:
    improved = True
    while improved:
        improved = False
        for first in range(len(stops) - 1):
            before = stops[first - 1] if first > 0 else depot
            for last in range(first + 1, len(stops)):
                after = stops[last + 1] if last + 1 < len(stops) else depot
                removed = distance[before, stops[first]] + distance[stops[last], after]
                added = distance[before, stops[last]] + distance[stops[first], after]
                if added < removed * (1 - NOISE):
                    for step in range((last - first + 1) // 2):
                        left, right = first + step, last - step
                        stops[left], stops[right] = stops[right], stops[left]
                    improved = True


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
    distance, limits = network.distance, vehicle_limits(network)
    ends = np.zeros(len(stops), np.int64)
    rest = np.zeros(len(stops) + 1)
    for start in range(len(stops) - 1, -1, -1):
        rest[start] = np.inf
        segment, driven, previous = Segment(0.0, 0.0), 0.0, depot
        for end in range(start + 1, len(stops) + 1):
            stop = stops[end - 1]
            segment = extend(segment, distance[previous, stop], network.demand[stop], network.service[stop])
            driven += distance[previous, stop]
            if not fits(segment, limits):
                break
            length, previous = driven + distance[stop, depot], stop
            if length < network.missing and fits(extend(segment, distance[stop, depot], 0.0, 0.0), limits):
                cost = network.route_cost[depot] + length + rest[end]
                if cost < rest[start] or not cheapest:
                    rest[start], ends[start] = cost, end
    return ends
