"""An instance as the kernels read it, and a plan that they edit in place.

Nodes are numbered depots first. A plan may break capacities and lengths, and counts by how much.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.compiling import hot
from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import Segment, excess, extend
from lrpmodels.core.values import TOLERANCE
from lrpmodels.heuristics.search.kernels.resources import Nodes, Records, Wider, book, measure

NEIGHBOURS = 100

# For numba, which wants one type for a variable: `int` would leave a 32-bit number as it is.
widened = cast(Callable[[int], int], np.int64)
NOWHERE, SKIPPED = -1, -2  # the route of a customer that waits to be inserted, and of one that is left out
CHANGED, RUINED = 1, 2  # how the present move has touched a route

_ROUTE = np.dtype(
    [(name, np.float64) for name in ("room", "load", "length", "cost")]
    + [(name, np.int32) for name in ("size", "depot", "vehicle", "touched")]
)
_DEPOT = np.dtype([("load", np.float64), ("routes", np.int64)])
_TOTALS = np.dtype(
    [(name, np.float64) for name in ("cost", "overload", "overlength")]
    + [(name, np.int64) for name in ("overloaded", "too_long", "routes", "slots", "touched")]
)


class Problem(NamedTuple):
    """The kernels mostly route from depots that are already chosen, whose `opening_cost` is then 0 here."""

    cost: Floats  # of each arc
    cost_into: Floats  # its transpose, so that the arcs into a node lie side by side in memory too
    length: Floats  # of each arc, with the service at its end; read only where `limits_length`
    demand: Floats  # by node
    neighbours: Nodes  # by node: the nearest customers, nearest first
    depots: Records  # capacity, opening_cost, route_cost, unit_cost, max_routes
    vehicles: Records  # capacity, cost, count, max_length
    limits_length: bool
    lacks_links: bool
    missing_link: float  # the cost of a link that does not exist: twice any feasible plan's routes


def problem_of(arrays: Arrays, distance: Floats, wider_costs: float = 0.0) -> Problem:
    """Limits get their floating-point allowance here, so that the kernels compare plainly.

    `wider_costs` is the most that the wider problem can add to the cost of a plan.
    """
    depots = len(arrays.opening_cost)
    missing = np.isinf(distance)
    distance = np.where(missing, 0.0, distance)
    np.fill_diagonal(distance, 0.0)
    cost = distance * arrays.cost_per_distance
    route = 2 * cost.max() + arrays.route_cost.max() + arrays.vehicle_cost.max()
    missing_link = 2 * (len(arrays.demand) * route + arrays.unit_cost.max() * arrays.demand.sum()) + 1
    missing_link += 2 * wider_costs
    cost[missing] = missing_link
    np.fill_diagonal(cost, 0.0)
    limits_length = bool(np.isfinite(arrays.max_length).any())
    service = np.concatenate([np.zeros(depots), arrays.service])
    return Problem(
        cost=cost,
        cost_into=transposed(cost),
        length=distance + service if limits_length else cost,
        demand=np.concatenate([np.zeros(depots), arrays.demand]),
        neighbours=_nearest_customers(np.where(missing, np.inf, distance), depots),
        depots=records(
            capacity=arrays.depot_capacity + TOLERANCE,
            opening_cost=np.zeros(depots),
            route_cost=arrays.route_cost,
            unit_cost=arrays.unit_cost,
            max_routes=arrays.max_routes,
        ),
        vehicles=records(
            capacity=arrays.vehicle_capacity + TOLERANCE,
            cost=arrays.vehicle_cost,
            count=arrays.vehicle_count,
            max_length=arrays.max_length + TOLERANCE,
        ),
        limits_length=limits_length,
        lacks_links=bool((cost[depots:] == missing_link).any() or (cost[:, depots:] == missing_link).any()),
        missing_link=float(missing_link),
    )


def with_opening_costs(problem: Problem, costs: Floats) -> Problem:
    """A depot's first route pays its cost. This is for the classic problem, with no link missing."""
    depots = problem.depots.copy()
    depots["opening_cost"] = costs
    return problem._replace(depots=depots, missing_link=problem.missing_link + 2 * float(costs.sum()))


@hot
def vehicle_limits(problem: Problem, vehicle: int) -> Segment:
    return Segment(problem.vehicles[vehicle]["capacity"], problem.vehicles[vehicle]["max_length"])


def transposed(matrix: Floats) -> Floats:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _nearest_customers(distance: Floats, depots: int) -> Nodes:
    either_way = np.minimum(distance, distance.T)
    np.fill_diagonal(either_way, -1.0)  # a customer heads its own list, even where others share its place
    nearest = np.argsort(either_way[:, depots:], axis=1, kind="stable")[:, :NEIGHBOURS]
    return (nearest + depots).astype(np.int32)


def records(**columns: Any) -> Records:
    fields = np.dtype([(name, np.float64) for name in columns])
    return np.array(list(zip(*columns.values(), strict=True)), fields)


class Plan(NamedTuple):
    """Routes live in slots. A slot whose size is 0 is free, and so are all from `totals.slots` on."""

    stops: Nodes  # by slot: the depot, `size` customers, and the depot again
    arcs: Floats  # by slot: the cost from each stop to the next
    routes: Records  # by slot; `room` is the vehicle's spare capacity, below 0 when it is overloaded
    route_of: Nodes  # by node
    depots: Records
    vehicles_used: Nodes
    totals: Records  # one record
    touched: Nodes  # the `totals.touched` slots that the present move has changed


def empty_plan(problem: Problem) -> Plan:
    demands = np.sort(problem.demand[len(problem.depots) :])
    most_stops = np.searchsorted(np.cumsum(demands), problem.vehicles["capacity"].max(), side="right")
    width = int(most_stops) + 4  # both ends, and two customers more than fit
    slots = len(demands) + 1
    return Plan(
        stops=np.zeros((slots, width), np.int32),
        arcs=np.zeros((slots, width)),
        routes=np.zeros(slots, _ROUTE),
        route_of=np.full(len(problem.demand), NOWHERE, np.int32),
        depots=np.zeros(len(problem.depots), _DEPOT),
        vehicles_used=np.zeros(len(problem.vehicles), np.int32),
        totals=np.zeros(1, _TOTALS),
        touched=np.zeros(slots, np.int32),
    )


@hot
def longest_route(plan: Plan) -> int:
    return plan.stops.shape[1] - 2


@hot
def touch(plan: Plan, slot: int) -> None:
    if not plan.routes[slot].touched:
        totals = plan.totals[0]
        plan.routes[slot].touched = CHANGED
        plan.touched[totals.touched] = slot
        totals.touched += 1


@hot
def tally(problem: Problem, wider: Wider | None, plan: Plan, slot: int, sign: int) -> None:
    """Add a route to the totals, or with sign -1 take it out of them."""
    route, totals = plan.routes[slot], plan.totals[0]
    if route.size:
        totals.routes += sign
        totals.cost += sign * route.cost
        opens_or_closes = plan.depots[route.depot].routes == (0 if sign > 0 else 1)
        if wider is None:
            totals.cost += sign * opens_or_closes * problem.depots[route.depot].opening_cost
            over = excess(Segment(route.load, route.length), vehicle_limits(problem, route.vehicle))
            totals.overload += sign * over.load
            totals.overloaded += sign * (over.load > 0)
            if problem.limits_length:
                totals.overlength += sign * over.length
                totals.too_long += sign * (over.length > 0)
        else:
            book(wider, route, slot, sign)
            if opens_or_closes:
                totals.cost -= sign * wider.nodes[route.depot].skip_cost
        plan.depots[route.depot].load += sign * route.load
        plan.depots[route.depot].routes += sign
        plan.vehicles_used[route.vehicle] += sign


@hot
def begin_edit(problem: Problem, wider: Wider | None, plan: Plan, slot: int) -> None:
    """Until `end_edit`, the route's customers, size, depot and vehicle may be changed at will."""
    touch(plan, slot)
    tally(problem, wider, plan, slot, -1)


@hot
def end_edit(problem: Problem, wider: Wider | None, plan: Plan, slot: int) -> None:
    route, stops = plan.routes[slot], plan.stops[slot]
    stops[0] = stops[route.size + 1] = route.depot
    segment, driving = Segment(0.0, 0.0), 0.0
    for position in range(route.size + 1):
        here, there = np.uint32(stops[position]), np.uint32(stops[position + 1])
        plan.arcs[slot, position] = problem.cost[here, there]
        plan.route_of[there] = slot
        driving += problem.cost[here, there]
        length = problem.length[here, there] if problem.limits_length else 0.0  # with the service
        segment = extend(segment, length, problem.demand[there], 0.0)
    depot, vehicle = problem.depots[route.depot], problem.vehicles[route.vehicle]
    route.load, route.length = segment
    route.room = vehicle.capacity - segment.load
    running = driving + vehicle.cost if wider is None else measure(wider, problem.cost, route, stops, slot)
    route.cost = running + depot.route_cost + depot.unit_cost * segment.load
    tally(problem, wider, plan, slot, +1)


@hot
def skip_price(wider: Wider, customer: int) -> float:
    """To leave out a customer that must be served is worse than to serve it over two missing links."""
    return min(wider.nodes[customer].skip_cost, 3 * wider.missing_link)


@hot
def skip(wider: Wider, plan: Plan, customer: int) -> None:
    plan.route_of[customer] = SKIPPED
    plan.totals[0].cost += skip_price(wider, customer)


@hot
def free_slot(plan: Plan) -> int:
    totals = plan.totals[0]
    if totals.routes < totals.slots:
        for slot in range(totals.slots):
            if plan.routes[slot].size == 0:
                return slot
    totals.slots += 1
    return totals.slots - 1


@hot
def position_of(plan: Plan, customer: int) -> int:
    stops = plan.stops[plan.route_of[customer]]
    position = 1
    while stops[position] != customer:
        position += 1
    return position


@hot
def copy_route(source: Plan, target: Plan, slot: int) -> None:
    """Copy a route with the counts of the depots and vehicles that it has in either plan."""
    route, replaced = source.routes[slot], target.routes[slot]
    for depot in (route.depot, replaced.depot):
        target.depots[depot] = source.depots[depot]
    for vehicle in (route.vehicle, replaced.vehicle):
        target.vehicles_used[vehicle] = source.vehicles_used[vehicle]
    route.touched = 0
    target.routes[slot] = route
    for position in range(route.size + 2):
        target.stops[slot, position] = source.stops[slot, position]
        target.arcs[slot, position] = source.arcs[slot, position]
        target.route_of[np.uint32(source.stops[slot, position])] = slot


@hot
def recount(problem: Problem, wider: Wider | None, plan: Plan) -> None:
    """Sum the totals afresh, as adding and subtracting floats lets them drift."""
    totals = plan.totals[0]
    totals.cost = totals.overload = totals.overlength = 0.0
    totals.routes = totals.overloaded = totals.too_long = 0
    for depot in range(len(plan.depots)):
        plan.depots[depot].load = 0.0
        plan.depots[depot].routes = 0
    for vehicle in range(len(plan.vehicles_used)):
        plan.vehicles_used[vehicle] = 0
    if wider is not None:
        for account in wider.route_accounts:
            account.amount = account.breakers = 0.0
        for depot in range(len(plan.depots)):
            totals.cost += wider.nodes[depot].skip_cost  # until its first route is tallied
            for account in wider.depot_accounts[depot]:
                account.amount = 0.0
        for customer in range(len(plan.depots), len(plan.route_of)):
            if plan.route_of[customer] == SKIPPED:
                totals.cost += skip_price(wider, customer)
    for slot in range(totals.slots):
        tally(problem, wider, plan, slot, +1)


@hot
def pack(plan: Plan, packed: Nodes) -> int:
    """Write each route as its size, vehicle, depot and customers, and return how many numbers that took."""
    end = 0
    for slot in range(plan.totals[0].slots):
        route = plan.routes[slot]
        if route.size:
            packed[end], packed[end + 1] = route.size, route.vehicle
            for position in range(route.size + 1):
                packed[end + 2 + position] = plan.stops[slot, position]
            end += route.size + 3
    return end
