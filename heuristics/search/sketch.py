"""A first choice of depots for a large instance, by the estimate on a sample of its customers."""

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance
from lrpmodels.heuristics.search.depot_sets import DepotSets
from lrpmodels.heuristics.search.pace import Pace
from lrpmodels.heuristics.search.regions import Mask
from lrpmodels.heuristics.search.serving import finite_mean, serving_costs

MOST_ARCS = 10_000_000  # to measure in grouping the customers
MOST_GROUPS = 800
PROPOSALS = 3000
SHARE = 0.04  # of the run


def sketch(instance: Instance, arrays: Arrays, pace: Pace, seed: int) -> tuple[Mask, Floats]:
    """Which depots to open, and the price of a unit of capacity at each."""
    chosen = np.zeros(len(instance.depots), bool)
    sets = DepotSets(arrays, *_grouped(instance, arrays, seed), seed)
    if not sets.roomiest():
        return chosen, np.zeros(len(chosen))
    start = sets.thin_out(sets.roomiest(), pace.portion(3 * SHARE))
    sets.explore(start, min(PROPOSALS, 20 * len(sets.optional) ** 2), pace.portion(SHARE))
    chosen[list(sets.best())] = True
    return chosen, np.where(chosen, sets.known[sets.best()].prices, 0.0)


def _grouped(instance: Instance, arrays: Arrays, seed: int) -> tuple[Floats, Floats]:
    """Serving costs and demands, where each customer of a sample stands for those nearest to it."""
    depots, customers = np.arange(len(instance.depots)), len(instance.customers)
    size = min(MOST_GROUPS, customers, max(MOST_ARCS // customers, 50))
    sample = np.random.default_rng(seed).choice(customers, size, replace=False)
    nodes = len(depots) + np.arange(customers)
    group, nearest, local_arcs = np.zeros(customers, np.int64), np.full(customers, np.inf), np.empty(size)
    for index, customer in enumerate(sample):
        distance = instance.arc_lengths(nodes[customer], nodes)
        distance[customer] = -1
        group[distance < nearest] = index
        nearest = np.minimum(nearest, distance)
        local_arcs[index] = np.partition(distance, 1)[1]
    members, demand = np.bincount(group), np.bincount(group, arrays.demand)
    typical = arrays.replace(demand=demand / members, service=np.bincount(group, arrays.service) / members)
    out, back = depots[:, np.newaxis], nodes[sample]
    round_trips = instance.arc_lengths(out, back) + instance.arc_lengths(back, out)
    return serving_costs(typical, round_trips, finite_mean(local_arcs)) * members, demand.astype(float)
