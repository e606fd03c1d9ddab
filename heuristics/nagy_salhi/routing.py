"""Section 2.2: multi-depot routing with borderline customers, after the paper's outline of MDVFM."""

import math

import numpy as np

from lrpmodels.core.compiling import hot, hot_kernel, kernel
from lrpmodels.core.distance import Ints
from lrpmodels.heuristics.common import Network, Trip
from lrpmodels.heuristics.common.network import nearest_customers
from lrpmodels.heuristics.common.savings import join_by_savings
from lrpmodels.heuristics.common.tours import reverse_stretches, route_ends
from lrpmodels.heuristics.nagy_salhi.moves import (
    UNROUTED,
    Rings,
    detour,
    empty_rings,
    improve_between_neighbours,
    link,
    new_route,
    put_after,
    refresh,
    takes,
    trips_of,
)
from lrpmodels.heuristics.nagy_salhi.parameters import Parameters


class Router:
    """Routes customers from given depots. `homes` is an allocation in which each could have its own route."""

    def __init__(self, network: Network, parameters: Parameters) -> None:
        unlimited = network._replace(vehicle_capacity=math.inf, max_length=math.inf)
        nearby = nearest_customers(network, parameters.neighbours)
        self._network = network
        self._setting = (network, unlimited, nearby, parameters.borderline)

    def trips(self, depots: Ints, customers: Ints, homes: Ints) -> list[Trip]:
        return trips_of(self._network, _route(*self._setting, depots, customers, homes)[1])

    def cost(self, depots: Ints, customers: Ints, homes: Ints) -> float:
        """What the `trips` would cost in distance and vehicles."""
        return _route(*self._setting, depots, customers, homes)[0]


@kernel
def _route(
    network: Network,
    unlimited: Network,
    nearby: Ints,
    borderline: float,
    depots: Ints,
    customers: Ints,
    homes: Ints,
) -> tuple[float, Rings]:
    rings = empty_rings(network, len(customers))
    stops = np.empty_like(customers)
    # 1. Each depot's giant tour, through the customers who are clearly its own, is split into routes.
    for index, depot in enumerate(depots):
        own = stops[: _own_customers(network, depot, depots, customers, homes, borderline, stops)]
        alone = depots[index : index + 1]
        tour, _, _ = join_by_savings(unlimited, alone, own, np.full(len(own), depot), -np.inf)
        reverse_stretches(network.distance, depot, tour)
        _add_routes(network, rings, depot, tour, route_ends(network, depot, tour, True))
    # 2. The borderline customers are inserted where they cost least, at whichever depot.
    _insert_the_rest(network, rings, customers, homes)
    # 3. The routes are improved.
    improved = True
    while improved:
        _two_opt_changed_routes(network, rings, stops)
        improved = improve_between_neighbours(network, rings, nearby, customers)
    return _cost(network, rings, customers), rings


@hot
def _own_customers(
    network: Network, depot: int, depots: Ints, customers: Ints, homes: Ints, borderline: float, found: Ints
) -> int:
    """Fills `found` with the depot's customers who are not borderline, and returns their number."""
    count = 0
    for index, customer in enumerate(customers):
        if homes[index] == depot:
            rival = np.inf
            for other in depots:
                if other != depot:
                    rival = min(rival, network.distance[other, customer])
            if rival == np.inf or network.distance[depot, customer] < borderline * rival:
                found[count] = customer
                count += 1
    return count


@hot
def _add_routes(network: Network, rings: Rings, depot: int, tour: Ints, ends: Ints) -> None:
    start = 0
    while start < len(tour) and ends[start]:
        _fill(network, rings, new_route(network, rings, depot), tour[start : ends[start]])
        start = ends[start]


@hot
def _fill(network: Network, rings: Rings, route: int, stops: Ints) -> None:
    link(rings, route, route)
    for stop in stops:
        put_after(rings, rings.preceding[route], stop)
    refresh(network, rings, route)


@hot_kernel
def _insert_the_rest(network: Network, rings: Rings, customers: Ints, homes: Ints) -> None:
    # Each one's room at home is kept for it until its turn, so a route of its own is always possible.
    for index, customer in enumerate(customers):
        if rings.route[customer] == UNROUTED:
            rings.room[homes[index]] -= network.demand[customer]
    for index, customer in enumerate(customers):
        if rings.route[customer] == UNROUTED:
            rings.room[homes[index]] += network.demand[customer]
            before = _cheapest_place(network, rings, customer, homes[index])
            put_after(rings, before, customer)
            refresh(network, rings, rings.route[before])


@hot
def _cheapest_place(network: Network, rings: Rings, customer: int, home: int) -> int:
    """The node that the customer should follow."""
    demand, service = network.demand[customer], network.service[customer]
    best = unused = new_route(network, rings, home)
    least = 2 * network.distance[home, customer] + network.route_cost[home]
    for route in range(len(network.demand), unused):
        depot = rings.place[route]
        if not takes(network, rings, route, demand, 0.0) or (depot != home and demand > rings.room[depot]):
            continue
        before = route
        while True:
            after = rings.following[before]
            longer = detour(network, rings, before, customer, after)
            if longer < least and takes(network, rings, route, demand, longer + service):
                best, least = before, longer
            if after == route:
                break
            before = after
    return best


@hot
def _two_opt_changed_routes(network: Network, rings: Rings, stops: Ints) -> None:
    for route in range(len(network.demand), len(rings.route)):
        count, stop, changed = 0, rings.following[route], False
        while stop != route:
            stops[count], changed = stop, changed or rings.changed[stop]
            count, stop = count + 1, rings.following[stop]
        if changed and count > 2:
            reverse_stretches(network.distance, rings.place[route], stops[:count])
            _fill(network, rings, route, stops[:count])


@hot
def _cost(network: Network, rings: Rings, customers: Ints) -> float:
    cost = 0.0
    for route in range(len(network.demand), len(rings.route)):
        if rings.following[route] != route:
            cost += rings.length[route] + network.route_cost[rings.place[route]]
    for customer in customers:
        cost -= network.service[customer]
    return cost
