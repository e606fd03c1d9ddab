"""The inner loops of the routing phase: insert moves (2.1) and swap moves (2.2).

Routes are doubly linked rings, in which a customer is moved in constant time. A ring holds its customers and
one anchor that stands for the depot. Anchors are numbered after the nodes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.segments import Segment, fits
from lrpmodels.heuristics.common import Network, Trip
from lrpmodels.heuristics.common.network import vehicle_limits
from lrpmodels.heuristics.common.randomness import RandomState, below


class Rings(NamedTuple):
    after: Ints
    before: Ints
    anchor: Ints  # of the ring that a customer or anchor is in
    site: Ints  # the node at which a customer or anchor stands
    load: Floats  # of a route at its anchor, and of a depot at its node


def rings_of(network: Network, trips: list[Trip], spare_depots: list[int]) -> Rings:
    """A ring for each trip, and an empty one at each of `spare_depots`."""
    nodes = len(network.demand)
    site = np.array([*range(nodes), *(trip.depot for trip in trips), *spare_depots], dtype=np.int64)
    after, before, anchor = (np.arange(len(site), dtype=np.int64) for _ in range(3))
    load = np.zeros(len(site))
    for ring, (depot, stops) in enumerate(trips, nodes):
        members, followers = [ring, *stops], [*stops, ring]
        after[members], before[followers], anchor[stops] = followers, members, ring
        load[ring] = network.demand[stops].sum()
        load[depot] += load[ring]
    return Rings(after, before, anchor, site, load)


def trips_of(network: Network, rings: Rings) -> list[Trip]:
    after, trips = rings.after.tolist(), []
    for ring in range(len(network.demand), len(after)):
        stops = [after[ring]]
        while stops[-1] != ring:
            stops.append(after[stops[-1]])
        if len(stops) > 1:
            trips.append(Trip(int(rings.site[ring]), stops[:-1]))
    return trips


@hot
def copy_rings(source: Rings, target: Rings) -> None:
    for member in range(len(source.site)):
        target.after[member], target.before[member] = source.after[member], source.before[member]
        target.anchor[member], target.load[member] = source.anchor[member], source.load[member]


@hot
def detour(network: Network, rings: Rings, left: int, customer: int, right: int) -> float:
    """What it costs to have `customer` between two members of a ring. If they are one, that is a vehicle."""
    distance, start, end = network.distance, rings.site[left], rings.site[right]
    vehicle = network.route_cost[start] if left == right else 0.0
    return distance[customer, start] + distance[customer, end] - distance[start, end] + vehicle


@hot
def vehicle_takes(network: Network, rings: Rings, ring: int, amount: float) -> bool:
    """The paper limits no route's length."""
    return fits(Segment(rings.load[ring] + amount, 0.0), vehicle_limits(network))


@hot
def has_room(network: Network, rings: Rings, target: int, source: int, amount: float) -> bool:
    """Whether `amount` of load may pass from one ring to another."""
    if target == source:
        return True
    depot = rings.site[target]
    if not vehicle_takes(network, rings, target, amount):
        return False
    return depot == rings.site[source] or rings.load[depot] + amount <= network.depot_capacity[depot]


@hot
def unlink(network: Network, rings: Rings, customer: int) -> None:
    left, right, ring = rings.before[customer], rings.after[customer], rings.anchor[customer]
    rings.after[left], rings.before[right] = right, left
    rings.load[ring] -= network.demand[customer]
    rings.load[rings.site[ring]] -= network.demand[customer]


@hot
def link(network: Network, rings: Rings, customer: int, left: int) -> None:
    right, ring = rings.after[left], rings.anchor[left]
    rings.after[left] = rings.before[right] = customer
    rings.before[customer], rings.after[customer], rings.anchor[customer] = left, right, ring
    rings.load[ring] += network.demand[customer]
    rings.load[rings.site[ring]] += network.demand[customer]


class Rules(NamedTuple):
    """Which moves one routing phase may make."""

    affected: NDArray[np.bool_]  # by depot: its Δc is above Δc_max
    near_depot: NDArray[np.bool_]  # node by depot: among the f_max nearest open ones
    near_customers: Ints  # by node: the c_max nearest
    max_route: int
    min_tenure: int
    max_tenure: int
    noise: float  # a smaller gain may be a rounding error


class Memory(NamedTuple):
    """What the search carries from one batch of moves to the next."""

    tabu_until: Ints  # [i, j] for swapping i and j, and [i, i] for inserting i
    clock: Ints  # one number: the moves so far
    stale: Ints  # one number: the moves since the best routing
    excess: Floats  # one number: the cost above that of the best routing
    random: RandomState


@hot_kernel
def make_moves(
    network: Network, rings: Rings, best: Rings, rules: Rules, memory: Memory, swapping: bool, batch: int
) -> bool:
    """Make up to `batch` moves of one kind. True once `max_route` in a row have not improved on `best`."""
    for _ in range(batch):
        if memory.stale[0] >= rules.max_route:
            return True
        cost, customer, other = _choose(network, rings, rules, memory, swapping)
        if customer < 0:
            return True
        if swapping:
            _swap(network, rings, customer, other)
        else:
            unlink(network, rings, customer)
            link(network, rings, customer, other)
        partner = other if swapping else customer
        tenure = rules.min_tenure + below(memory.random, rules.max_tenure - rules.min_tenure + 1)
        memory.clock[0] += 1
        memory.tabu_until[customer, partner] = memory.tabu_until[partner, customer] = memory.clock[0] + tenure
        memory.excess[0] += cost
        memory.stale[0] += 1
        if memory.excess[0] < -rules.noise:
            copy_rings(rings, best)
            memory.excess[0], memory.stale[0] = 0.0, 0
    return False


@hot
def _choose(
    network: Network, rings: Rings, rules: Rules, memory: Memory, swapping: bool
) -> tuple[float, int, int]:
    """The first profitable move along the routes, even if tabu (aspiration); else the best allowed one."""
    least, mover, target = np.inf, -1, -1
    for ring in range(len(network.demand), len(rings.site)):
        customer = rings.after[ring]
        while customer != ring and rules.affected[rings.site[ring]]:
            if swapping:
                cost, other = _swap_for(network, rings, rules, memory, customer)
            else:
                cost, other = _insertion_for(network, rings, rules, memory, customer)
            if cost < -rules.noise:
                return cost, customer, other
            if cost < least:
                least, mover, target = cost, customer, other
            customer = rings.after[customer]
    return least, mover, target


@hot
def _insertion_for(
    network: Network, rings: Rings, rules: Rules, memory: Memory, customer: int
) -> tuple[float, int]:
    """(2.1) The cost of a new place for the customer, and the member that it would follow."""
    saved = detour(network, rings, rings.before[customer], customer, rings.after[customer])
    is_tabu = memory.clock[0] < memory.tabu_until[customer, customer]
    least, place = np.inf, -1
    for ring in range(len(network.demand), len(rings.site)):
        if rings.after[ring] == ring or not rules.near_depot[customer, rings.site[ring]]:
            continue
        if not has_room(network, rings, ring, rings.anchor[customer], network.demand[customer]):
            continue
        left = ring
        while True:
            right = rings.after[left]
            if left != customer and right != customer:
                cost = detour(network, rings, left, customer, right) - saved
                if cost < -rules.noise:
                    return cost, left
                if cost < least and not is_tabu:
                    least, place = cost, left
            if right == ring:
                break
            left = right
    return least, place


@hot
def _swap_for(
    network: Network, rings: Rings, rules: Rules, memory: Memory, customer: int
) -> tuple[float, int]:
    """(2.2) The cost of swapping the customer with a near one, and that one."""
    least, partner = np.inf, -1
    for rank in range(rules.near_customers.shape[1]):
        other = rules.near_customers[customer, rank]
        here, there = rings.anchor[customer], rings.anchor[other]
        surplus = network.demand[customer] - network.demand[other]
        gainer, loser = (there, here) if surplus > 0 else (here, there)
        if rules.affected[rings.site[there]] and has_room(network, rings, gainer, loser, abs(surplus)):
            cost = _replacing(network, rings, customer, other) + _replacing(network, rings, other, customer)
            if cost < -rules.noise:
                return cost, other
            if cost < least and memory.clock[0] >= memory.tabu_until[customer, other]:
                least, partner = cost, other
    return least, partner


@hot
def _replacing(network: Network, rings: Rings, leaving: int, coming: int) -> float:
    cost = 0.0
    for neighbour in (rings.before[leaving], rings.after[leaving]):
        if neighbour != coming:  # an arc between the two stays
            site = rings.site[neighbour]
            cost += network.distance[coming, site] - network.distance[leaving, site]
    return cost


@hot
def _swap(network: Network, rings: Rings, first: int, second: int) -> None:
    if rings.after[second] == first:
        first, second = second, first
    left = rings.before[first]
    unlink(network, rings, first)
    link(network, rings, first, second)
    unlink(network, rings, second)
    link(network, rings, second, left)


@hot_kernel
def insert_cheapest(network: Network, rings: Rings, customers: Ints, depots: Ints) -> None:
    """Put each customer, who is in no ring yet, at the best place in the rings of its depot."""
    for index, customer in enumerate(customers):
        least, place = np.inf, -1
        for ring in range(len(network.demand), len(rings.site)):
            takes = vehicle_takes(network, rings, ring, network.demand[customer])
            if rings.site[ring] != depots[index] or not (takes or rings.after[ring] == ring):
                continue
            left = ring
            while True:
                cost = detour(network, rings, left, customer, rings.after[left])
                if cost < least:
                    least, place = cost, left
                left = rings.after[left]
                if left == ring:
                    break
        link(network, rings, customer, place)
