"""An order of the customers in which neighbours on the map are neighbours in memory too.

A matrix of 1,000 nodes does not fit in the processor's cache. In this order, the part that a step reads does.
"""

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.instance import Instance, sub_instance

CACHE_LINE = 8  # numbers


def in_local_order(instance: Instance) -> Instance:
    """The same instance. A plan names its customers by id, so it holds for both."""
    depots = len(instance.depots)
    order = _halved(instance, depots + np.arange(len(instance.customers))) - depots
    return sub_instance(instance, range(depots), order.tolist(), range(len(instance.vehicles)))


def _halved(instance: Instance, nodes: Ints) -> Ints:
    """Split the nodes between two that are far apart, and each half again."""
    if len(nodes) <= CACHE_LINE:
        return nodes

    def distances(origin: int) -> Floats:
        return np.nan_to_num(instance.arc_lengths(origin, nodes))

    from_one = distances(nodes[distances(nodes[0]).argmax()])
    from_other = distances(nodes[from_one.argmax()])
    halves = np.array_split(nodes[np.argsort(from_one - from_other, kind="stable")], 2)
    return np.concatenate([_halved(instance, half) for half in halves])
