"""Srivastava's CLUST: divide the customers' minimal spanning tree, and give each cluster a depot."""

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.optimize import linear_sum_assignment

from lrpmodels.core.budget import Budget
from lrpmodels.core.compiling import kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options, parameters_of
from lrpmodels.core.result import Outcome
from lrpmodels.heuristics.common import Network, network_of
from lrpmodels.heuristics.common.incumbent import Incumbent
from lrpmodels.heuristics.common.savings import route_each_depot
from lrpmodels.heuristics.tuzun_burke.allocation import open_enough
from lrpmodels.heuristics.tuzun_burke.parameters import ClustParameters

Edge = tuple[int, int]


def run_clust(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """The method `clust`. An iteration tries one more cluster."""
    wanted = parameters_of(ClustParameters, options.parameters).clusters
    most = min(len(instance.depots), len(instance.customers))
    if wanted is not None and wanted > most:
        cause = f"each needs a depot and a customer, so {most} is the most"
        raise InputError(f"parameters: clusters is {wanted}, but {cause}")
    network = network_of(instance)
    best = Incumbent(network, budget, instance)

    # 1. Span the customers by a minimal tree, and rank its edges by density search.
    edges = _ranked_edges(network)
    for iteration, number in enumerate([wanted] if wanted else range(1, most + 1)):
        # 2. Without its first edges, the tree falls into clusters.
        clusters = [sorted(cluster) for cluster in _joined(network, edges[number - 1 :]).subsets()]
        # 3. Give each cluster a depot. 4. Route each depot by savings.
        if (homes := _homes(network, clusters, budget)) is not None:
            best.offer(route_each_depot(network, homes))
        if iteration == options.iterations or budget.expired():
            break
    return best.outcome(instance)


def _ranked_edges(network: Network) -> list[Edge]:
    """Groups grow from the densest spots, shortest edge first. Edges where large groups meet rank first."""
    parent, length = _spanning_tree(network.distance, len(network.depots))
    groups, ranked = _joined(network, []), []
    for child in sorted(network.customers[1:].tolist(), key=length.item):
        edge = (child, int(parent[child]))
        ranked.append((min(groups.subset_size(end) for end in edge), length[child], edge))
        groups.merge(*edge)
    return [edge for *_, edge in sorted(ranked, reverse=True)]


def _joined(network: Network, edges: list[Edge]) -> DisjointSet:
    groups = DisjointSet(network.customers.tolist())
    for edge in edges:
        groups.merge(*edge)
    return groups


@kernel
def _spanning_tree(distance: Floats, root: int) -> tuple[Ints, Floats]:
    """Prim's algorithm on the nodes from `root` on. Returns each one's parent and its distance from it."""
    nodes = len(distance)
    parent, length, outside = np.full(nodes, root), np.full(nodes, np.inf), np.full(nodes, True)
    newest = root
    while newest >= 0:
        outside[newest], nearest = False, -1
        for node in range(root, nodes):
            if outside[node]:
                if distance[newest, node] < length[node]:
                    parent[node], length[node] = newest, distance[newest, node]
                if nearest < 0 or length[node] < length[nearest]:
                    nearest = node
        newest = nearest
    return parent, length


def _homes(network: Network, clusters: list[list[int]], budget: Budget) -> Ints | None:
    """Each customer's depot: that of its cluster, unless a depot is then overloaded."""
    _, sites = linear_sum_assignment([_cost_from_each_depot(network, cluster) for cluster in clusters])
    homes = np.zeros(len(network.demand), np.int64)
    for cluster, site in zip(clusters, sites, strict=True):
        homes[cluster] = site
    if (np.bincount(homes, network.demand, len(network.depots)) <= network.depot_capacity).all():
        return homes[network.customers]
    enough = open_enough(network, sites.tolist(), network.depots, budget.expired)
    return None if enough is None else enough[1]


def _cost_from_each_depot(network: Network, cluster: list[int]) -> Floats:
    """The opening cost, and for each vehicle that the cluster fills a round trip of the mean distance."""
    vehicles = max(1.0, np.ceil(network.demand[cluster].sum() / network.vehicle_capacity))
    mean_distance = network.distance[: len(network.depots), cluster].mean(axis=1)
    return network.opening_cost + 2 * vehicles * mean_distance
