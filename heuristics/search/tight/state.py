"""What the guided local search works on: routes that may break limits, and a stress on each node.

A route's penalty is scaled by the stress of its customers, and a depot's by its own. Stress rises wherever a
limit stays broken, so the fault moves on until it meets one that cancels it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot
from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import Segment, excess, extend
from lrpmodels.heuristics.common.randomness import RandomState

Nodes = NDArray[np.int32]
Records = Any  # a numpy record array, whose fields read as attributes

WINDOW = 5  # the most stops of a route among which an exchange is chosen by its loads
ROUTE = np.dtype(
    [(name, np.float64) for name in ("load", "cost", "penalty")]
    + [(name, np.int32) for name in ("size", "depot", "vehicle", "slot", "gaps", "is_broken", "listed_at")]
)
USE = np.dtype([("load", np.float64), ("routes", np.int64)])
TOTALS = np.dtype(
    [(name, np.float64) for name in ("cost", "best_cost")]
    + [(name, np.int64) for name in ("broken", "misloaded", "over_count")]  # of routes, depots and routes
    + [(name, np.int64) for name in ("opened", "free", "best_size", "moves")]
)
# See `Guidance`. Here the penalties are amounts of money. So that no saving outweighs them, `opening` is a
# factor on the opening costs, and `discount` is the share of a route's fixed costs that does not count.
WEIGHTS = np.dtype(
    [(name, np.float64) for name in ("link", "breach", "load", "length", "depot")]
    + [(name, np.float64) for name in ("opening", "discount", "focus", "rise", "fading", "filling")]
)


class Network(NamedTuple):
    """The instance. Nodes are numbered depots first, and limits include the floating-point allowance."""

    cost: Floats  # of each arc; infinite where there is no link
    length: Floats  # of each arc, with the service at its end; read only where `limits_length`
    demand: Floats  # by node
    neighbours: Nodes  # by node: the nearest customers, from itself on
    degree: Nodes  # by node: how many of the others it has a link with
    depots: Records  # least (load), capacity, route_cost, unit_cost, max_routes, opening_cost, counts
    vehicles: Records  # capacity, cost, count, max_length
    limits_length: bool
    most_depots: float  # that may open, of those whose `counts` is 1
    spare: float  # the fleet's capacity less all demand: no route of a plan has more room than this
    much_room: float  # a few times a route's share of that, or infinite if the fleet is not full
    snug: float  # a vehicle or a depot with no more room than this counts as just full
    fewest_routes: int  # that can carry the demand, or 0 if the fleet is not full


class Walk(NamedTuple):
    """A plan, and the two drafts that a move makes of the routes that it would change."""

    stops: Nodes  # by slot: the customers
    routes: Records  # by slot; `gaps` counts the missing links
    slot_of: Nodes  # by node
    position_of: Nodes
    free: Nodes  # the `totals.free` slots with no route
    broken: Nodes  # the `totals.broken` slots with a fault; a route is `listed_at` its place here
    depots: Records
    vehicles_used: Nodes
    stress: Floats  # by node: 1 or more
    draft_stops: Nodes
    drafts: Records
    subset_loads: Floats  # for each draft
    best: Nodes  # the cheapest feasible plan so far, packed into `totals.best_size` numbers
    totals: Records  # one record
    weights: Records  # one record
    random: RandomState


@hot
def appraise(network: Network, walk: Walk, route: Records, stops: Nodes) -> None:
    """Fill in the route's load, cost, gaps and penalty."""
    route.load = route.cost = route.penalty = 0.0
    route.gaps = route.is_broken = 0
    if route.size == 0:
        return
    segment, driving, stress, at_gaps = Segment(0.0, 0.0), 0.0, 0.0, 0.0
    here, stress_here = np.uint32(route.depot), walk.stress[stops[0]]
    for position in range(route.size + 1):
        there, stress_there = np.uint32(route.depot), stress_here
        if position < route.size:
            there = np.uint32(stops[position])
            stress_there = walk.stress[there]
            stress += stress_there
        if network.cost[here, there] < np.inf:
            driving += network.cost[here, there]
        else:
            route.gaps += 1
            at_gaps += (stress_here + stress_there) / 2
        length = network.length[here, there] if network.limits_length else 0.0
        segment = extend(segment, length, network.demand[there], 0.0)
        here, stress_here = there, stress_there
    depot, vehicle, weights = network.depots[route.depot], network.vehicles[route.vehicle], walk.weights[0]
    route.load = segment.load
    route.cost = driving + vehicle.cost + depot.route_cost + depot.unit_cost * segment.load
    over = excess(segment, Segment(vehicle.capacity, vehicle.max_length))
    wasted = max(vehicle.capacity - segment.load - network.spare, 0.0) if network.spare < np.inf else 0.0
    amount = weights.load * (over.load + wasted) + weights.length * over.length
    route.penalty = weights.link * at_gaps - weights.discount * (vehicle.cost + depot.route_cost)
    route.is_broken = amount > 0 or route.gaps > 0
    if amount > 0:
        route.penalty += stress / route.size * (weights.breach + amount)
    elif network.much_room < np.inf:  # it breaks nothing, but a full fleet needs that room elsewhere
        route.penalty += weights.breach * min((vehicle.capacity - segment.load) / network.much_room, 1.0)


@hot
def depot_fault(network: Network, walk: Walk, depot: int) -> float:
    """By how much its load is above its capacity, or below what the other depots leave to it."""
    load, limits = walk.depots[depot].load, network.depots[depot]
    return max(load - limits.capacity, limits.least - load, 0.0)


@hot
def tally(network: Network, walk: Walk, route: Records, sign: int) -> float:
    """Add a route to the totals, or with sign -1 take it out. Returns the change in the penalised cost."""
    if route.size == 0:
        return 0.0
    totals, weights = walk.totals[0], walk.weights[0]
    depot, use = network.depots[route.depot], walk.depots[route.depot]
    change = sign * (route.cost + route.penalty)
    totals.cost += sign * route.cost
    if use.routes == (sign < 0):  # the depot opens or closes
        totals.opened += sign * int(depot.counts)
        totals.cost += sign * depot.opening_cost
        change += sign * depot.opening_cost * weights.opening
    before = depot_fault(network, walk, route.depot)
    use.load += sign * route.load
    after = depot_fault(network, walk, route.depot)
    breaches = int(after > 0) - int(before > 0)
    totals.misloaded += breaches
    change += walk.stress[route.depot] * (weights.breach * breaches + weights.depot * (after - before))
    totals.over_count += sign * int(use.routes + (sign > 0) > depot.max_routes)
    totals.over_count += sign * int(
        walk.vehicles_used[route.vehicle] + (sign > 0) > network.vehicles[route.vehicle].count
    )
    use.routes += sign
    walk.vehicles_used[route.vehicle] += sign
    return change


@hot
def adopt(walk: Walk, draft: Records, stops: Nodes) -> None:
    """Put a tallied draft into its slot. A new route takes the last of the free slots."""
    totals, slot = walk.totals[0], draft.slot
    route = walk.routes[slot]
    if route.size == 0 and draft.size > 0:
        totals.free -= 1
    elif route.size > 0 and draft.size == 0:
        walk.free[totals.free] = slot
        totals.free += 1
    draft.listed_at = route.listed_at
    if route.is_broken and not draft.is_broken:
        totals.broken -= 1
        last = walk.broken[route.listed_at] = walk.broken[totals.broken]
        walk.routes[last].listed_at = route.listed_at
    elif draft.is_broken and not route.is_broken:
        walk.broken[totals.broken], draft.listed_at = slot, totals.broken
        totals.broken += 1
    walk.routes[slot] = draft
    for position in range(draft.size):
        stop = walk.stops[slot, position] = stops[position]
        walk.slot_of[stop], walk.position_of[stop] = slot, position


@hot
def has_gap(network: Network, route: Records, stops: Nodes, position: int) -> bool:
    """Whether the link is missing that leads to this position. At `size`, that is the way home."""
    here = stops[position - 1] if position > 0 else route.depot
    there = stops[position] if position < route.size else route.depot
    return network.cost[here, there] == np.inf
