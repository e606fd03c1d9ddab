"""Sections 2.1 and 2.6: the region around each open depot, and the moves that are tried in it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.budget import Budget
from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.heuristics.common import Network, assign_to_depots
from lrpmodels.heuristics.common.network import is_in_reach

NO_SITE = -1
Flags = NDArray[np.bool_]


class System(NamedTuple):
    """The paper's M, with its customers and its cost C(M)."""

    depots: Ints
    served_by: Ints  # by customer, from 0
    cost: float
    length: Floats  # by depot, of its routes; or of its direct distances, before there are routes
    delivery_cost: Floats  # the same, with the cost of the vehicles


class Region(NamedTuple):
    central: int
    neighbours: Ints  # N(d)
    customers: Ints  # E(d) and E(N(d))


class Trials(NamedTuple):
    """A region under each move, one row a move. The first row is the region as it stands."""

    closed: Ints  # the site that the move closes, or NO_SITE
    opened: Ints
    depots: Ints  # padded with NO_SITE
    customers: Ints  # the same for all rows
    homes: Ints  # each customer's depot


def regions_of(network: Network, system: System) -> Iterator[Region]:
    """Two depots are neighbours if they are the nearest and the second nearest to some customer."""
    depots, customers = system.depots, network.customers
    incident = np.zeros((len(depots), len(depots)), dtype=np.bool_)
    if len(depots) > 1:
        nearest, second = network.distance[depots, customers[0] :].argsort(axis=0, kind="stable")[:2]
        incident[nearest, second] = incident[second, nearest] = True
    for central, row in zip(depots.tolist(), incident, strict=True):
        inside = np.zeros(len(network.opening_cost), dtype=np.bool_)
        inside[depots[row]] = inside[central] = True
        yield Region(central, depots[row], customers[inside[system.served_by]])


def trials_in(network: Network, region: Region, sites: Ints, may_close: bool, budget: Budget) -> Trials:
    """Drop the central depot, add one of `sites`, or shift it there, where an allocation is found."""
    central = region.central
    moves = [(NO_SITE, site) for site in (NO_SITE, *sites.tolist())]
    if may_close:
        moves += [(central, site) for _, site in moves]
    closed, opened = np.array(moves).T
    depots = np.empty((len(moves), len(region.neighbours) + 2), dtype=np.int64)
    depots[:, :-2] = region.neighbours
    depots[:, -2] = np.where(closed == central, NO_SITE, central)
    depots[:, -1] = opened
    homes = np.empty((len(moves), len(region.customers)), dtype=np.int64)
    allocated = np.empty(len(moves), dtype=np.bool_)
    _allocate_to_nearest(
        network, depots, region.customers, homes, allocated, np.empty(len(network.opening_cost))
    )
    # Depot capacities, which the paper leaves to future work.
    for row in np.flatnonzero(~allocated):
        found = (
            None if budget.expired() else assign_to_depots(network, sites_in(depots[row]), region.customers)
        )
        if found is not None:
            homes[row], allocated[row] = found, True
    allocated &= allocated[0]  # without the first row there is nothing to compare with
    return Trials(closed[allocated], opened[allocated], depots[allocated], region.customers, homes[allocated])


def sites_in(row: Ints) -> Ints:
    return row[row != NO_SITE]


@hot_kernel
def _allocate_to_nearest(
    network: Network, depots: Ints, customers: Ints, homes: Ints, allocated: Flags, load: Floats
) -> None:
    for row in range(len(depots)):
        allocated[row] = True
        for depot in depots[row]:
            load[depot] = 0.0
        for index, customer in enumerate(customers):
            home = homes[row, index] = _nearest_in_reach(network, depots[row], customer)
            load[home] += network.demand[customer]
            if home == NO_SITE or load[home] > network.depot_capacity[home]:
                allocated[row] = False
                break


@hot
def _nearest_in_reach(network: Network, depots: Ints, customer: int) -> int:
    nearest, least = NO_SITE, np.inf
    for depot in depots:
        if depot != NO_SITE and network.distance[depot, customer] < least:
            nearest, least = depot, network.distance[depot, customer]
    return nearest if is_in_reach(network, least, customer) else NO_SITE
