"""Step 2 of TSP-VRP: the tour through a depot's customers, whatever their load."""

import numpy as np

from lrpmodels.core.compiling import kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.errors import InputError
from lrpmodels.heuristics.common import Network, Trip, giant_tour
from lrpmodels.heuristics.common.network import Nodes, node_array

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
