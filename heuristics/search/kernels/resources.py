"""The wider problem as the kernels read it: what a route uses of each resource, and what that costs.

Every kernel takes an argument `wider`. For the classic problem it is None, and numba then leaves the
branches that read it out of the machine code.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.arrays import Mask
from lrpmodels.core.compiling import hot
from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import DurationSegment, LoadSegment, merge_durations, merge_loads

Nodes = NDArray[np.int32]
Records = Any  # a numpy record array, whose fields read as attributes


class Usage(NamedTuple):
    """The resources of a route that depend on the order of its stops. The further loads follow them."""

    peak: float  # the most on board
    length: float
    distance: float
    duration: float
    time_warp: float


PEAK, TIME_WARP, FIRST_LOAD = 0, 4, 5  # among the resources
NOBODY = 0  # in place of a customer: a depot, which adds no load

STRETCH = np.dtype(
    [(name, np.float64) for name in (*DurationSegment._fields, *LoadSegment._fields)] + [("node", np.int64)]
)
# A route as it was last measured. The sums leave out the way home, which depends on the vehicle.
MEASURED = np.dtype(
    [(name, np.float64) for name in ("distance", "service", "tolls", "returns")]
    + [
        (name, np.int64) for name in ("size", "depot", "visit")
    ]  # `visit`: the last insertion that looked at it
)
# A penalty on the `amount` above a `limit`. For routes, that is the excess of all `breakers` above 0.
ACCOUNT = np.dtype(
    [(name, np.float64) for name in ("weight", "least", "most", "broken", "amount", "limit", "breakers")]
)


class Wider(NamedTuple):
    """The instance's rules and, from `before` on, one run's books on the plan that it edits."""

    nodes: Records  # each as a stretch of one stop; stop_cost, skip_cost (a depot's closing cost), kept_open
    loads: Floats  # by node and further load
    distance: Floats  # 0 where the link is missing
    time: Floats
    time_into: Floats  # its transpose
    vehicles: Records  # cost, per_distance, per_time, returns (1 or 0), and per_cost of `Problem.cost`
    limits: Floats  # by vehicle type and resource
    depot_serves: Mask  # by node and depot
    vehicle_serves: Mask  # by node and vehicle type; a depot is "served" by the types that it may send
    needs_segments: bool  # whether time or pickups play a part
    missing_link: float
    typical_arc: float
    before: Records  # by slot and k: the stretch from the depot to the k-th customer
    after: Records  # by slot and k: the stretch of the last k customers and the way home
    measured: Records  # by slot
    used: Floats  # by slot and resource
    route_accounts: Records  # by resource
    depot_accounts: Records  # by depot and further load


@hot
def time_of(stretch: Records) -> DurationSegment:
    return DurationSegment(stretch.duration, stretch.time_warp, stretch.earliest, stretch.latest)


@hot
def load_of(stretch: Records) -> LoadSegment:
    return LoadSegment(stretch.delivery, stretch.pickup, stretch.peak)


@hot
def toll(cost: float, missing_link: float) -> float:
    """What an arc costs whatever the vehicle: nothing, unless it does not exist."""
    return cost if cost >= missing_link else 0.0


@hot
def running_cost(rates: Records, usage: Usage) -> float:
    return rates.cost + rates.per_distance * usage.distance + rates.per_time * usage.duration


@hot
def charge(wider: Wider, vehicle: int, usage: Usage, slot: int, customer: int) -> float:
    """What a vehicle type costs, penalties included, with the further loads of `slot` and `customer`."""
    total, accounts = running_cost(wider.vehicles[vehicle], usage), wider.route_accounts
    for resource in range(FIRST_LOAD):
        total += accounts[resource].weight * max(usage[resource] - wider.limits[vehicle, resource], 0.0)
    for resource in range(FIRST_LOAD, len(accounts)):
        load = wider.used[slot, resource] + wider.loads[customer, resource - FIRST_LOAD]
        total += accounts[resource].weight * max(load - wider.limits[vehicle, resource], 0.0)
    return total


@hot
def measure(wider: Wider, cost: Floats, route: Records, stops: Nodes, slot: int) -> float:
    """Bring the books of a route up to date, and return what it costs but for its depot's charges."""
    measured, used, rates = wider.measured[slot], wider.used[slot], wider.vehicles[route.vehicle]
    if wider.needs_segments:
        _fill_segments(wider, stops, slot, route.size, rates.returns)
    distance = service = tolls = 0.0
    for position in range(route.size):
        here, there = np.uint32(stops[position]), np.uint32(stops[position + 1])
        distance += wider.distance[here, there]
        service += wider.nodes[there].duration
        tolls += toll(cost[here, there], wider.missing_link) + wider.nodes[there].stop_cost
    measured.distance, measured.service, measured.tolls = distance, service, tolls
    measured.size, measured.depot, measured.returns = route.size, route.depot, rates.returns
    usage = usage_of(wider, route, stops, slot, rates.returns)
    for resource in range(FIRST_LOAD):
        used[resource] = usage[resource]
    for resource in range(FIRST_LOAD, len(used)):
        used[resource] = 0.0
        for position in range(1, route.size + 1):
            used[resource] += wider.loads[stops[position], resource - FIRST_LOAD]
    home = rates.returns * toll(cost[stops[route.size], route.depot], wider.missing_link)
    return running_cost(rates, usage) + tolls + home


@hot
def usage_of(wider: Wider, route: Records, stops: Nodes, slot: int, returns: float) -> Usage:
    """Of a measured route, with a vehicle that `returns` or does not."""
    measured, last = wider.measured[slot], stops[route.size]
    distance = measured.distance + returns * wider.distance[last, route.depot]
    if not wider.needs_segments:
        return Usage(route.load, distance + measured.service, distance, 0.0, 0.0)
    outward, home = wider.before[slot, route.size], time_of(wider.nodes[route.depot])
    time = merge_durations(time_of(outward), returns * wider.time[last, route.depot], home)
    return Usage(outward.peak, distance + measured.service, distance, time.duration, time.time_warp)


@hot
def _fill_segments(wider: Wider, stops: Nodes, slot: int, size: int, returns: float) -> None:
    """Stretches whose stops have not changed are kept, so an insertion takes one pass in all, not two."""
    before, after, measured, depot = wider.before[slot], wider.after[slot], wider.measured[slot], stops[0]
    known = min(size, measured.size) if measured.depot == depot and measured.returns == returns else 0
    for end in (before[0], after[0]):
        _store(end, depot, time_of(wider.nodes[depot]), load_of(wider.nodes[depot]))

    kept = 0
    while kept < known and before[kept + 1].node == stops[kept + 1]:
        kept += 1
    time, load = time_of(before[kept]), load_of(before[kept])
    for count in range(kept + 1, size + 1):
        previous, stop = np.uint32(stops[count - 1]), np.uint32(stops[count])
        time = merge_durations(time, wider.time[previous, stop], time_of(wider.nodes[stop]))
        load = merge_loads(load, load_of(wider.nodes[stop]))
        _store(before[count], stops[count], time, load)

    kept = 0
    while kept < known and after[kept + 1].node == stops[size - kept]:
        kept += 1
    time, load = time_of(after[kept]), load_of(after[kept])
    for count in range(kept + 1, size + 1):
        stop, following = np.uint32(stops[size + 1 - count]), np.uint32(stops[size + 2 - count])
        travel = wider.time[stop, following] if count > 1 or returns else 0.0
        time = merge_durations(time_of(wider.nodes[stop]), travel, time)
        load = merge_loads(load_of(wider.nodes[stop]), load)
        _store(after[count], stops[size + 1 - count], time, load)


@hot
def _store(stretch: Records, node: int, time: DurationSegment, load: LoadSegment) -> None:
    stretch.duration, stretch.time_warp, stretch.earliest, stretch.latest = time
    stretch.delivery, stretch.pickup, stretch.peak = load
    stretch.node = node


@hot
def book(wider: Wider, route: Records, slot: int, sign: int) -> None:
    """Add a measured route to the accounts, or with sign -1 take it out of them."""
    for resource in range(len(wider.route_accounts)):
        over = wider.used[slot, resource] - wider.limits[route.vehicle, resource]
        if over > 0:
            account = wider.route_accounts[resource]
            account.breakers += sign
            account.amount = account.amount + sign * over if account.breakers else 0.0
    for load in range(wider.loads.shape[1]):
        wider.depot_accounts[route.depot, load].amount += sign * wider.used[slot, FIRST_LOAD + load]


@hot
def excess_of(account: Records) -> float:
    return max(account.amount - account.limit, 0.0)


@hot
def may_serve(wider: Wider, depot: int, vehicle: int, customer: int) -> bool:
    served = wider.depot_serves[customer, depot] and wider.vehicle_serves[customer, vehicle]
    return served and wider.vehicle_serves[depot, vehicle]
