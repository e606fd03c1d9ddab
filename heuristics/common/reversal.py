"""2-opt (Lin 1965): reverse a stretch of a route for as long as that shortens it."""

from lrpmodels.core.compiling import kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.heuristics.common.network import Network, Trip, node_array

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
