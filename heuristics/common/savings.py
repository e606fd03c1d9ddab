"""The savings algorithm of Clarke and Wright (1964), in Tillman's (1969) form for several depots.

Every customer starts on a route of its own. Then the two route ends whose joining saves most are joined,
again and again. A customer who is still alone may change depot in the join; a longer route may not.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lrpmodels.core.compiling import hot, inlined, kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.segments import Segment, extend, fits, merge
from lrpmodels.core.values import TOLERANCE
from lrpmodels.heuristics.common.assignment import assign_to_depots
from lrpmodels.heuristics.common.network import (
    Network,
    Nodes,
    Trip,
    node_array,
    vehicle_limits,
)

_NONE = -1
_BATCH_EFFORT = 20_000_000  # joins that may be weighed between two looks at the clock


def clarke_wright(network: Network, depot: int, customers: Nodes) -> list[Trip]:
    """Return trips from one `depot` to these `customers`, by parallel savings.

    The trips keep the vehicle's capacity and length limit, but not the depot's capacity. A customer who
    fits no route is left on one of its own.
    """
    return _from_one_depot(network, depot, customers, -TOLERANCE)


def giant_tour(network: Network, depot: int, customers: Nodes) -> Trip:
    """Return one tour from `depot` through all `customers`, by savings, with no limit on load or length."""
    unlimited = network._replace(vehicle_capacity=math.inf, max_length=math.inf)
    trips = _from_one_depot(unlimited, depot, customers, -math.inf)
    return trips[0] if trips else Trip(depot, [])


def multi_depot_savings(network: Network, depots: Nodes) -> list[Trip] | None:
    """Return trips for all customers from these `depots`, within the depots' capacities.

    The result is None if `assign_to_depots` finds no room for the customers.
    """
    return savings_in_time(network, depots, lambda: False)


def savings_in_time(network: Network, depots: Nodes, late: Callable[[], bool]) -> list[Trip] | None:
    """As `multi_depot_savings`. Once it is `late`, each depot is routed by itself, which is much quicker."""
    homes = assign_to_depots(network, depots)
    if homes is None:
        return None
    sites, customers = node_array(network, depots, "depots"), network.customers
    chains = _lone_customers(network, sites, customers, homes)
    steps = 1 + _BATCH_EFFORT // (len(sites) * len(customers))
    while not _join_best(network, chains, sites, customers, -TOLERANCE, steps):
        if late():
            return route_each_depot(network, homes)
    return _trips(*_walk(chains, customers))


def route_each_depot(network: Network, homes: Ints) -> list[Trip]:
    return [
        trip
        for depot in np.unique(homes).tolist()
        for trip in clarke_wright(network, depot, network.customers[homes == depot])
    ]


def _from_one_depot(network: Network, depot: int, customers: Nodes, least_saving: float) -> list[Trip]:
    site, stops = node_array(network, [depot], "depots"), node_array(network, customers, "customers")
    return _trips(*join_by_savings(network, site, stops, site.repeat(len(stops)), least_saving))


def _trips(stops: Ints, starts: Ints, depots: Ints) -> list[Trip]:
    listed, spans = stops.tolist(), pairwise(starts.tolist())
    return [
        Trip(depot, listed[start:end]) for depot, (start, end) in zip(depots.tolist(), spans, strict=True)
    ]


class _Chains(NamedTuple):
    """Routes without their depot arcs, by node. A route's figures are kept at both of its ends."""

    links: Ints  # each customer's two neighbours
    other_end: Ints  # the customer itself if it is alone, and _NONE inside a route
    depot: Ints
    load: Floats
    length: Floats  # from end to end, with service
    most_freed: Floats  # the largest `_freed` over the depots
    promise: Floats  # each end's best saving when it was last looked at
    room: Floats  # by depot


@kernel
def join_by_savings(
    network: Network, depots: Ints, customers: Ints, homes: Ints, least_saving: float
) -> tuple[Ints, Ints, Ints]:
    """Returns (stops, starts, depots): route r is `stops[starts[r] : starts[r + 1]]` from `depots[r]`."""
    chains = _lone_customers(network, depots, customers, homes)
    while len(customers) > 1 and not _join_best(network, chains, depots, customers, least_saving, 1000):
        pass
    return _walk(chains, customers)


@kernel
def _join_best(
    network: Network, chains: _Chains, depots: Ints, customers: Ints, least_saving: float, steps: int
) -> bool:
    """True once no join pays. Only the highest promise needs to be up to date."""
    promise = chains.promise
    for _ in range(steps):
        end = customers[0]
        for customer in customers:
            if promise[customer] > promise[end]:
                end = customer
        if promise[end] <= least_saving:
            return True
        saving, partner, depot = _best_join(network, chains, depots, customers, end, least_saving)
        if saving < promise[end]:
            promise[end] = saving
        else:
            _join(network, chains, end, partner, depot)
            for joined in (end, partner):
                promise[joined] = -np.inf if chains.other_end[joined] == _NONE else np.inf
    return False


@kernel
def _lone_customers(network: Network, depots: Ints, customers: Ints, homes: Ints) -> _Chains:
    nodes = len(network.demand)
    chains = _Chains(
        np.full((nodes, 2), _NONE),
        np.full(nodes, _NONE),
        np.full(nodes, _NONE),
        network.demand.copy(),
        network.service.copy(),
        np.full(nodes, -np.inf),
        np.full(nodes, np.inf),
        network.depot_capacity.copy(),
    )
    for index, customer in enumerate(customers):
        chains.other_end[customer], chains.depot[customer] = customer, homes[index]
        chains.room[homes[index]] -= network.demand[customer]
        for depot in depots:
            freed = _freed(network, chains, customer, depot)
            chains.most_freed[customer] = max(chains.most_freed[customer], freed)
    return chains


@inlined
def _freed(network: Network, chains: _Chains, end: int, depot: int) -> float:
    """What this end's route stops paying when it is joined at `depot`: Tillman's modified distance."""
    home = chains.depot[end]
    return 2 * network.distance[end, home] - network.distance[end, depot] + network.route_cost[home]


@inlined
def _best_join(
    network: Network, chains: _Chains, depots: Ints, customers: Ints, end: int, least_saving: float
) -> tuple[float, int, int]:
    """The saving, the partner and the depot. The saving is `least_saving` if no join brings more."""
    best, best_partner, best_depot = least_saving, _NONE, _NONE
    least_route_cost = np.inf
    for depot in depots:
        least_route_cost = min(least_route_cost, network.route_cost[depot])
    for partner in customers:
        if chains.other_end[partner] in (_NONE, end) or partner == end:
            continue
        link = network.distance[end, partner]
        if chains.most_freed[end] + chains.most_freed[partner] - link - least_route_cost < best:
            continue
        joined = _joined(chains, end, link, partner)
        if not fits(joined, vehicle_limits(network)):
            continue
        # Only two lone customers have a choice of depots.
        leader = partner if chains.other_end[end] == end else end
        has_choice = chains.other_end[leader] == leader
        for index in range(len(depots) if has_choice else 1):
            depot = depots[index] if has_choice else chains.depot[leader]
            freed = _freed(network, chains, end, depot) + _freed(network, chains, partner, depot)
            saving = freed - link - network.route_cost[depot]
            if saving > best and _may_join(network, chains, end, partner, depot, joined):
                best, best_partner, best_depot = saving, partner, depot
    return best, best_partner, best_depot


@hot
def _joined(chains: _Chains, end: int, link: float, partner: int) -> Segment:
    first = Segment(chains.load[end], chains.length[end])
    return merge(first, link, Segment(chains.load[partner], chains.length[partner]))


@inlined
def _may_join(network: Network, chains: _Chains, end: int, partner: int, depot: int, route: Segment) -> bool:
    arriving = 0.0
    for side in (end, partner):
        if chains.depot[side] != depot:
            if chains.other_end[side] != side:
                return False
            arriving += chains.load[side]
        route = extend(route, network.distance[depot, chains.other_end[side]], 0.0, 0.0)
    return fits(route, vehicle_limits(network)) and (arriving == 0 or arriving <= chains.room[depot])


@inlined
def _join(network: Network, chains: _Chains, end: int, partner: int, depot: int) -> None:
    first, last = chains.other_end[end], chains.other_end[partner]
    joined = _joined(chains, end, network.distance[end, partner], partner)
    for side, other in ((end, partner), (partner, end)):
        chains.links[side, 0 if chains.links[side, 0] == _NONE else 1] = other
        chains.other_end[side] = _NONE
        if chains.depot[side] != depot:
            chains.room[chains.depot[side]] += chains.load[side]
            chains.room[depot] -= chains.load[side]
    for side, other in ((first, last), (last, first)):
        chains.other_end[side], chains.depot[side] = other, depot
        chains.load[side], chains.length[side] = joined
        chains.most_freed[side] = _freed(network, chains, side, depot)


@kernel
def _walk(chains: _Chains, customers: Ints) -> tuple[Ints, Ints, Ints]:
    stops, starts = np.full(len(customers), _NONE), np.full(len(customers) + 1, 0)
    depots = np.full(len(customers), _NONE)
    filled = routes = 0
    for first in customers:
        if chains.other_end[first] >= first:
            previous, stop = _NONE, first
            while stop != _NONE:
                stops[filled] = stop
                filled += 1
                previous, stop = stop, chains.links[stop, 1 if chains.links[stop, 0] == previous else 0]
            depots[routes] = chains.depot[first]
            routes += 1
            starts[routes] = filled
    return stops, starts[: routes + 1], depots[:routes]
