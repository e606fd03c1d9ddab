"""Routes as rings of nodes, and the moves that improve them. A move is made if it saves and fits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot, hot_kernel, inlined
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.segments import Segment, extend, fits
from lrpmodels.heuristics.common import Network, Trip
from lrpmodels.heuristics.common.network import vehicle_limits
from lrpmodels.heuristics.common.tours import NOISE

UNROUTED = -1


class Rings(NamedTuple):
    """A route is an extra node, numbered after the network's, that stands for its depot in the ring."""

    place: Ints  # a customer itself, and a route's depot
    following: Ints
    preceding: Ints
    route: Ints  # the route that a node is on
    load: Floats  # up to and including a customer; at a route, all of it
    length: Floats  # likewise, with the drop times
    changed: NDArray[np.bool_]  # a customer's route has changed since the customer was last looked at
    room: Floats  # by depot


@inlined
def empty_rings(network: Network, routes: int) -> Rings:
    size = len(network.demand) + routes
    rings = Rings(
        np.arange(size),
        np.arange(size),
        np.arange(size),
        np.arange(size),
        np.zeros(size),
        np.zeros(size),
        np.zeros(size, np.bool_),
        network.depot_capacity.copy(),
    )
    rings.route[: len(network.demand)] = UNROUTED
    return rings


@hot
def arc(network: Network, rings: Rings, origin: int, destination: int) -> float:
    return network.distance[rings.place[origin], rings.place[destination]]


@hot
def detour(network: Network, rings: Rings, before: int, customer: int, after: int) -> float:
    visit = arc(network, rings, customer, before) + arc(network, rings, customer, after)
    return visit - arc(network, rings, before, after)


@hot
def link(rings: Rings, origin: int, destination: int) -> None:
    rings.following[origin], rings.preceding[destination] = destination, origin


@hot
def put_after(rings: Rings, before: int, customer: int) -> None:
    link(rings, customer, rings.following[before])
    link(rings, before, customer)


@hot
def new_route(network: Network, rings: Rings, depot: int) -> int:
    route = len(network.demand)
    while rings.following[route] != route:
        route += 1
    rings.place[route] = depot
    return route


@hot
def refresh(network: Network, rings: Rings, route: int) -> None:
    """Bring the figures of a route and its depot up to date with its links."""
    load, length, stop = 0.0, 0.0, rings.following[route]
    while stop != route:
        load += network.demand[stop]
        length += arc(network, rings, rings.preceding[stop], stop) + network.service[stop]
        rings.route[stop], rings.load[stop], rings.length[stop] = route, load, length
        rings.changed[stop] = True
        stop = rings.following[stop]
    rings.room[rings.place[route]] += rings.load[route] - load
    rings.load[route] = load
    rings.length[route] = length + arc(network, rings, rings.preceding[route], route)


@hot
def takes(network: Network, rings: Rings, route: int, extra_load: float, extra_length: float) -> bool:
    """Whether the vehicle stays within its limits."""
    segment = Segment(rings.load[route], rings.length[route])
    return fits(extend(segment, extra_length, extra_load, 0.0), vehicle_limits(network))


def trips_of(network: Network, rings: Rings) -> list[Trip]:
    following = rings.following.tolist()
    trips = []
    for route in range(len(network.demand), len(following)):
        stops, stop = [], following[route]
        while stop != route:
            stops.append(stop)
            stop = following[stop]
        if stops:
            trips.append(Trip(int(rings.place[route]), stops))
    return trips


@hot_kernel
def improve_between_neighbours(network: Network, rings: Rings, nearby: Ints, customers: Ints) -> bool:
    """One pass over the customers whose routes have changed. True if it made a move."""
    improved = False
    for customer in customers:
        if not rings.changed[customer]:
            continue
        rings.changed[customer] = False
        for neighbour in nearby[customer]:
            route, other_route = rings.route[customer], rings.route[neighbour]
            if other_route == UNROUTED:
                continue
            noise = NOISE * (rings.length[route] + rings.length[other_route])
            if (
                _relocate(network, rings, customer, neighbour, noise)
                or _relocate(network, rings, customer, rings.preceding[neighbour], noise)
                or _exchange(network, rings, customer, neighbour, noise)
                or _cross(network, rings, customer, neighbour, noise)
            ):
                refresh(network, rings, route)
                refresh(network, rings, other_route)
                improved = True
    return improved


@hot
def _depots_allow(rings: Rings, route: int, other_route: int, load: float) -> bool:
    """Whether this load can pass from one route to the other. A negative one passes the other way."""
    depot, other_depot = rings.place[route], rings.place[other_route]
    return depot == other_depot or -rings.room[depot] <= load <= rings.room[other_depot]


@hot
def _relocate(network: Network, rings: Rings, customer: int, target: int, noise: float) -> bool:
    """Put the customer behind `target`, on any route of any depot."""
    before, after = rings.preceding[customer], rings.following[customer]
    if target in (customer, before):
        return False
    route, other_route = rings.route[customer], rings.route[target]
    shorter = detour(network, rings, before, customer, after)
    longer = detour(network, rings, target, customer, rings.following[target])
    vehicle_saved = network.route_cost[rings.place[route]] if before == after else 0.0
    if shorter - longer + vehicle_saved <= noise:
        return False
    demand, service = network.demand[customer], network.service[customer]
    if route != other_route and not (
        takes(network, rings, other_route, demand, longer + service)
        and takes(network, rings, route, -demand, -shorter - service)  # a short cut may be longer
        and _depots_allow(rings, route, other_route, demand)
    ):
        return False
    link(rings, before, after)
    put_after(rings, target, customer)
    return True


@hot
def _replacing(network: Network, rings: Rings, leaving: int, coming: int) -> float:
    before, after = rings.preceding[leaving], rings.following[leaving]
    return detour(network, rings, before, coming, after) - detour(network, rings, before, leaving, after)


@hot
def _exchange(network: Network, rings: Rings, customer: int, other: int, noise: float) -> bool:
    """Two customers on different routes take each other's places."""
    route, other_route = rings.route[customer], rings.route[other]
    if route == other_route:
        return False
    here, there = _replacing(network, rings, customer, other), _replacing(network, rings, other, customer)
    load = network.demand[customer] - network.demand[other]
    service = network.service[customer] - network.service[other]
    if not (
        here + there < -noise
        and takes(network, rings, route, -load, here - service)
        and takes(network, rings, other_route, load, there + service)
        and _depots_allow(rings, route, other_route, load)
    ):
        return False
    before, other_before = rings.preceding[customer], rings.preceding[other]
    link(rings, before, rings.following[customer])
    link(rings, other_before, rings.following[other])
    put_after(rings, before, other)
    put_after(rings, other_before, customer)
    return True


@hot
def _cross(network: Network, rings: Rings, customer: int, other: int, noise: float) -> bool:
    """Two routes of one depot exchange their tails, so that `other` follows the customer."""
    route, other_route = rings.route[customer], rings.route[other]
    if route == other_route or rings.place[route] != rings.place[other_route]:
        return False
    after, before = rings.following[customer], rings.preceding[other]
    cut, other_cut = arc(network, rings, customer, after), arc(network, rings, before, other)
    join, other_join = arc(network, rings, customer, other), arc(network, rings, before, after)
    merges = after == route and before == other_route
    vehicle_saved = network.route_cost[rings.place[route]] if merges else 0.0
    if cut + other_cut - join - other_join + vehicle_saved <= noise:
        return False
    head_load, head_length = (
        (0.0, 0.0) if before == other_route else (rings.load[before], rings.length[before])
    )
    tail = rings.length[route] - rings.length[customer] - cut
    other_tail = rings.length[other_route] - head_length - other_cut
    load = (rings.load[other_route] - head_load) - (rings.load[route] - rings.load[customer])
    if not (
        takes(network, rings, route, load, join + other_tail - cut - tail)
        and takes(network, rings, other_route, -load, other_join + tail - other_cut - other_tail)
    ):
        return False
    last, other_last = rings.preceding[route], rings.preceding[other_route]
    link(rings, customer, other)
    link(rings, other_last, route)
    if after != route:
        link(rings, before, after)
    link(rings, last if after != route else before, other_route)
    return True
