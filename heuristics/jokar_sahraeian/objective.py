"""obj(X, P): the cost of a string's plan, plus the penalty for overloaded depots.

A string is read from left to right. What the reader knows after each position is kept, so that after a
move only the stretches that now read differently are read again.
"""

from typing import NamedTuple

import numpy as np

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.segments import Segment, fits
from lrpmodels.heuristics.common import Network
from lrpmodels.heuristics.common.network import vehicle_limits
from lrpmodels.heuristics.jokar_sahraeian.encoding import ZERO

# The cost so far, the route's load, the depot's load, the last stop, and the depot. The last stop is
# the depot until it has sent a route, and ZERO between two routes.
State = tuple[float, float, float, int, int]


class Problem(NamedTuple):
    """A network whose arrays are indexed by the numbers of the string."""

    customers: int
    distance: Floats
    demand: Floats
    opening_cost: Floats
    route_cost: Floats  # F_i: the vehicle's cost and the depot's
    depot_capacity: Floats
    limits: Segment  # of the vehicle; the paper limits no route's length
    penalty: float


class Reading(NamedTuple):
    """A string, and the state after each of its positions."""

    string: Ints
    cost: Floats
    route_load: Floats
    depot_load: Floats
    last_stop: Ints
    depot: Ints
    depot_end: Ints  # the last position before the next depot


def problem_of(network: Network, penalty: float) -> Problem:
    nodes = np.concatenate(([0], network.customers, network.depots))
    before_depots = (1 + len(network.customers), 0)
    return Problem(
        customers=len(network.customers),
        distance=network.distance[np.ix_(nodes, nodes)],
        demand=network.demand[nodes],
        opening_cost=np.pad(network.opening_cost, before_depots),
        route_cost=np.pad(network.route_cost, before_depots),
        depot_capacity=np.pad(network.depot_capacity, before_depots),
        limits=vehicle_limits(network),
        penalty=penalty,
    )


def reading_of(problem: Problem, string: Ints | list[int]) -> Reading:
    """The reading has its own copy of the string."""
    size = len(string)
    cost, route_load, depot_load = np.zeros((3, size))
    last_stop, depot, depot_end = np.zeros((3, size), dtype=np.int64)
    numbers = np.array(string, dtype=np.int64)
    reading = Reading(numbers, cost, route_load, depot_load, last_stop, depot, depot_end)
    read(problem, reading)
    return reading


@hot
def _close_depot(problem: Problem, state: State) -> float:
    """The cost once the last vehicle is home and any overload is paid for."""
    cost, _, depot_load, last_stop, depot = state
    if ZERO < last_stop <= problem.customers:
        cost += problem.distance[last_stop, depot]
    if depot_load > problem.depot_capacity[depot]:
        cost += problem.penalty * (depot_load - problem.depot_capacity[depot])
    return cost


@hot
def _advance(problem: Problem, state: State, number: int) -> State:
    cost, route_load, depot_load, last_stop, depot = state
    if number > problem.customers:
        return _close_depot(problem, state), 0.0, 0.0, number, number
    demand = problem.demand[number]
    if ZERO < last_stop <= problem.customers:
        if number != ZERO and fits(Segment(route_load + demand, 0.0), problem.limits):
            cost += problem.distance[last_stop, number]
            return cost, route_load + demand, depot_load + demand, number, depot
        cost += problem.distance[last_stop, depot]
        last_stop = ZERO
    if number == ZERO:
        return cost, 0.0, depot_load, last_stop, depot
    if last_stop == depot:
        cost += problem.opening_cost[depot]
    cost += problem.route_cost[depot] + problem.distance[depot, number]
    return cost, demand, depot_load + demand, number, depot


@hot
def _state_at(reading: Reading, at: int) -> State:
    return (
        reading.cost[at],
        reading.route_load[at],
        reading.depot_load[at],
        reading.last_stop[at],
        reading.depot[at],
    )


@hot_kernel
def read(problem: Problem, reading: Reading) -> tuple[float, bool]:
    """Read the whole string. Returns obj(X, P), and whether every depot has room."""
    string = reading.string
    state = (0.0, 0.0, 0.0, string[0], string[0])
    feasible = True
    for at in range(len(string)):
        state = _advance(problem, state, string[at])
        reading.cost[at], reading.route_load[at], reading.depot_load[at] = state[:3]
        reading.last_stop[at], reading.depot[at] = state[3:]
        feasible &= reading.depot_load[at] <= problem.depot_capacity[reading.depot[at]]
    end = len(string) - 1
    for at in range(end, -1, -1):
        reading.depot_end[at] = end
        if string[at] > problem.customers:
            end = at - 1
    return _close_depot(problem, state), feasible


@hot
def objective_after_change(
    problem: Problem, reading: Reading, first: int, middle: int, last: int, all_between: bool
) -> float:
    """obj(Y, P) for a string that has changed, since it was read, at first ≤ middle ≤ last only.

    With `all_between`, it may have changed anywhere from first to last.
    """
    string = reading.string
    if string[0] <= problem.customers:
        return np.inf
    state = _state_at(reading, first - 1) if first else (0.0, 0.0, 0.0, string[0], string[0])
    at = first
    if all_between:
        for number in string[first:last]:
            state = _advance(problem, state, number)
        at = last
    while at < len(string):
        state = _advance(problem, state, string[at])
        cost, route_load, depot_load, last_stop, depot = state
        in_step = last_stop == reading.last_stop[at] and route_load == reading.route_load[at]
        if in_step and depot == reading.depot[at]:
            # Up to the next change, the string reads as before; but another load means another penalty.
            skip_to = (middle if at < middle else last if at < last else len(string)) - 1
            extra_load = depot_load - reading.depot_load[at]
            if extra_load != 0:
                skip_to = min(skip_to, reading.depot_end[at])
            later_cost, route_load, depot_load, last_stop, depot = _state_at(reading, skip_to)
            cost += later_cost - reading.cost[at]
            state, at = (cost, route_load, depot_load + extra_load, last_stop, depot), skip_to
        at += 1
    return _close_depot(problem, state)
