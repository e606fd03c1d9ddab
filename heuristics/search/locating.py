"""A large instance's first depots, and who goes to which: facility location on each customer's near depots.

The rule that a customer is served once gets a Lagrange multiplier, and each depot then fills a knapsack. How
often a depot opens in the course of the subgradient method says how sure it is. The surest are fixed, in
rounds. An auction for the open depots' room then assigns the customers.

With further rules or few depots, the sets of depots are explored on a sample of customers instead.
"""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Mask
from lrpmodels.core.budget import Budget
from lrpmodels.core.compiling import kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.heuristics.search.assignment import Trips, assignment_costs, wider_assignment_costs
from lrpmodels.heuristics.search.depot_sets import DepotSets, depot_room
from lrpmodels.heuristics.search.regions import WholePlan, restricted
from lrpmodels.heuristics.search.scale import mean_up_to, ordinary_limit
from lrpmodels.heuristics.search.schedule import Schedule

NEAR = 24  # depots for each customer
RADIAL = 0.8  # a route pays less than its trip out and back, as it serves customers on the way
CRUMB = 0.5  # mean demands of room that a depot, or each of its fewest routes, cannot count on filling
OVER = 0.1  # mean demands by which the auction may overfill a depot; routing then packs its neighbours
ROUNDS, FIRST_STEPS, STEPS = 25, 150, 30  # of fixing depots, and the subgradient steps before each
FIXED = 1 / 8  # of the doubtful depots, in each round
OFTEN = 0.75  # a depot is fixed open if it opens this often, and else closed
BIDS = 1500
BLOCK = 1_000_000  # arcs that are measured at once

MOST_ARCS = 10_000_000  # to measure in grouping the customers
MOST_GROUPS = 800
PROPOSALS = 3000
INITIAL_SHARE = 0.04  # of the run, for the first choice of depots


class Near(NamedTuple):
    """[customer, rank]"""

    depots: Ints
    costs: Floats


def suits(plan: WholePlan) -> bool:
    """The estimate knows only distance, opening costs and room."""
    arrays = plan.arrays
    is_plain = (
        plan.book is None and plan.instance.distance.matrix is None and np.isinf(arrays.max_length).all()
    )
    has_choice = arrays.max_depots >= plan.depots and np.count_nonzero(~arrays.kept_closed) > NEAR
    return bool(is_plain and has_choice and arrays.demand.min() > 0 and depot_room(arrays).min() > 0)


def assignment(plan: WholePlan, budget: Budget) -> Ints:
    """Each customer's depot. A depot is seldom given more than its room."""
    arrays, room = plan.arrays, depot_room(plan.arrays)
    crumb, vehicle = CRUMB * arrays.demand.mean(), min(arrays.vehicle_capacity.max(), arrays.demand.sum())
    easily_filled = np.minimum(room - crumb, np.ceil(room / vehicle) * (vehicle - crumb))
    opened = _opened(plan, np.maximum(easily_filled, room / 2), budget)
    return _auction(_near(plan, np.flatnonzero(opened)), arrays.demand, room)


def _near(plan: WholePlan, depots: Ints) -> Near:
    arrays, count, blocks = plan.arrays, min(NEAR, len(depots)), []
    fixed = (arrays.route_cost + arrays.vehicle_cost.min())[depots]
    for customers in np.array_split(plan.customers, 1 + len(depots) * len(plan.customers) // BLOCK):
        trips = 2 * RADIAL * arrays.cost_per_distance * plan.instance.arc_lengths(customers[:, None], depots)
        per_unit = (trips + fixed) / min(
            arrays.vehicle_capacity.max(), arrays.demand.sum()
        ) + arrays.unit_cost[depots]
        ranks = per_unit.argpartition(count - 1, axis=1)[:, :count]
        costs = np.take_along_axis(per_unit, ranks, 1) * arrays.demand[customers - plan.depots, None]
        blocks.append((depots[ranks], costs))
    return Near(*map(np.vstack, zip(*blocks, strict=True)))


def _opened(plan: WholePlan, room: Floats, budget: Budget) -> Mask:
    arrays, demand = plan.arrays, plan.arrays.demand
    opening = np.where(arrays.kept_open, 0.0, arrays.opening_cost)
    least, most = arrays.kept_open * 1.0, 1.0 - arrays.kept_closed
    near = _near(plan, np.flatnonzero(most))
    order = np.argsort(near.depots, axis=None, kind="stable")
    first = np.searchsorted(near.depots.flat[order], np.arange(plan.depots + 1))
    customers, costs = order // near.depots.shape[1], near.costs.flat[order]
    multipliers = (near.costs + (opening / room)[near.depots] * demand[:, None]).min(axis=1)
    scale, taken = np.maximum(multipliers, 1e-9), np.zeros(len(order))
    often, served = most.copy(), np.ones(len(demand))
    for done in range(ROUNDS):
        steps = STEPS if done else FIRST_STEPS
        for step in range(steps):
            worth = _knapsacks(first, customers, costs, demand, multipliers, room * most, taken)
            opened = _enough(opening - worth, room, demand.sum(), least, most)
            often += (0.06 if done else max(1 / (step + 1), 0.04)) * (opened - often)
            visits = np.bincount(customers, taken * np.repeat(opened, np.diff(first)), len(demand))
            served += 0.3 * (visits - served)
            multipliers += scale * (1 - served) * (0.03 if done else 0.08 * 0.15 ** (step / steps))
            if budget.expired():
                break
        undecided = np.flatnonzero(least < most)
        undecided = undecided[(often[undecided] > 0.1) & (often[undecided] < 0.9)]
        if not len(undecided) or budget.expired():
            break
        surest = undecided[np.argsort(-abs(often[undecided] - OFTEN))[: math.ceil(len(undecided) * FIXED)]]
        least[surest] = most[surest] = often[surest] > OFTEN
        if room @ most < demand.sum():  # the others would not be enough
            least[surest] = most[surest] = 1.0
    return _enough(0.5 - often, room, demand.sum(), least, most) > 0


def _enough(costs: Floats, room: Floats, demand: float, least: Floats, most: Floats) -> Floats:
    """How far each depot opens: all that pay, and then the cheapest for their room until it is enough."""
    opened = np.where(costs < 0, most, least)
    rest = np.flatnonzero(opened < most)
    rest = rest[np.argsort(costs[rest] / room[rest])]
    lacking = demand - opened @ room - (room[rest].cumsum() - room[rest])
    opened[rest] = np.clip(lacking / room[rest], 0, 1)
    return opened


@kernel
def _knapsacks(
    first: Ints,
    customers: Ints,
    costs: Floats,
    demand: Floats,
    multipliers: Floats,
    room: Floats,
    taken: Floats,
) -> Floats:
    """What each depot gains from the customers of its pairs. Bisection finds the price of its room."""
    worth = np.zeros(len(room))
    for depot in range(len(room)):
        pairs, low, high = range(first[depot], first[depot + 1]), 0.0, 0.0
        for pair in pairs:
            taken[pair] = (multipliers[customers[pair]] - costs[pair]) / demand[customers[pair]]
            high = max(high, taken[pair])
        for _ in range(12):
            price, load = (low + high) / 2, 0.0
            for pair in pairs:
                load += demand[customers[pair]] * (taken[pair] > price)
            low, high = (price, high) if load > room[depot] else (low, price)
        worth[depot] = high * room[depot]
        for pair in pairs:
            worth[depot] += max(taken[pair] - high, 0.0) * demand[customers[pair]]
            taken[pair] = taken[pair] > high
    return worth


def _auction(near: Near, demand: Floats, room: Floats) -> Ints:
    """A depot with too much raises the price of its room until enough customers leave."""
    per_unit, prices = near.costs / demand[:, None], np.zeros(len(room))
    chosen, moving = np.zeros(len(demand), np.int64), np.arange(len(demand))
    nudge = 0.002 * per_unit.min(axis=1).mean()
    for _ in range(BIDS):
        offers = per_unit[moving] + prices[near.depots[moving]]
        chosen[moving] = near.depots[moving, offers.argmin(axis=1)]
        excess = np.bincount(chosen, demand, len(room)) - room - OVER * demand.mean()
        moving = np.flatnonzero(excess[chosen] > 0)
        if not len(moving) or per_unit.shape[1] == 1:
            break
        best = np.partition(per_unit[moving] + prices[near.depots[moving]], 1, axis=1)
        regret = best[:, 1] - best[:, 0]
        order = np.lexsort((regret, chosen[moving]))
        depots, loads = chosen[moving[order]], demand[moving[order]]
        before = loads.cumsum() - loads
        leaves = before - before[np.searchsorted(depots, depots)] < excess[depots]
        rise = np.zeros(len(room))
        np.maximum.at(rise, depots[leaves], regret[order][leaves] + nudge)
        prices += rise
    return chosen


def by_sample(plan: WholePlan, schedule: Schedule, seed: int) -> tuple[Mask, Floats]:
    """Which depots to open, and the duals of their capacities, by the estimate on a sample of customers."""
    chosen = np.zeros(plan.depots, bool)
    sets = DepotSets(plan.arrays, *_grouped(plan, seed), seed, schedule.budget)
    if not sets.roomiest():
        return chosen, np.zeros(len(chosen))
    start = sets.thin_out(sets.roomiest(), schedule.portion(3 * INITIAL_SHARE))
    sets.explore(start, min(PROPOSALS, 20 * len(sets.optional) ** 2), schedule.portion(INITIAL_SHARE))
    chosen[list(sets.best())] = True
    return chosen, np.where(chosen, sets.known[sets.best()].duals, 0.0)


def _grouped(plan: WholePlan, seed: int) -> tuple[Floats, Floats]:
    """Assignment costs and demands, where each customer of a sample stands for those nearest to it."""
    instance, arrays = plan.instance, plan.arrays
    depots, customers = np.arange(len(instance.depots)), len(instance.customers)
    size = min(MOST_GROUPS, customers, max(MOST_ARCS // customers, 50))
    sample = np.random.default_rng(seed).choice(customers, size, replace=False)
    nodes = len(depots) + np.arange(customers)
    group, nearest, local_arcs = np.zeros(customers, np.int64), np.full(customers, np.inf), np.empty(size)
    for index, customer in enumerate(sample):
        distance = instance.arc_lengths(nodes[customer], nodes)
        distance[customer] = -1
        group[distance < nearest] = index
        nearest = np.minimum(nearest, distance)
        local_arcs[index] = np.partition(distance, 1)[1]
    members, demand = np.bincount(group), np.bincount(group, arrays.demand)
    typical = restricted(arrays, customers=sample).replace(
        demand=demand / members, service=np.bincount(group, arrays.service) / members
    )
    ways = (depots[:, np.newaxis], nodes[sample]), (nodes[sample], depots[:, np.newaxis])
    out, back = (instance.arc_lengths(*way) for way in ways)
    local_arc = mean_up_to(ordinary_limit(out + back), local_arcs)
    if plan.book is None:
        costs = assignment_costs(typical, out + back, local_arc)
    else:
        trips, may = (
            Trips(out, back, *(instance.arc_times(*way) for way in ways)),
            plan.book.among(depots, sample),
        )
        costs = wider_assignment_costs(typical, trips, may, local_arc, plan.book.pace)
    return costs * members, demand.astype(float)
