"""Rounded capacity cuts: enough routes enter a set of customers, also if some depots are left aside."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.budget import Budget
from lrpmodels.core.compiling import kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.formulations.exact.limits import MOST_CUSTOMERS, check_time
from lrpmodels.formulations.exact.loads import Load
from lrpmodels.formulations.exact.master import Point
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Mask
from lrpmodels.formulations.exact.rows import ArcRow, arc_row, only

VIOLATED = 0.03
# How much a customer's load counts in favour of its joining a set.
APPEALS = (0.01, 1.0)
MOST_ASIDE = 4  # the depots, most open first, of which every subset is tried
MOST_ALIKE = 0.85  # the share of their customers that two cuts of one round may have in common
STEPS_AT_ONCE = 3e7  # between two looks at the clock

# A customer's rank is the flow that it adds to a set, less its appeal, with its own number in the last bits.
# So the next to join is a minimum of integers, which the processor finds for many customers at once.
Ranks = NDArray[np.int32]
PLACES = 2 ** MOST_CUSTOMERS.bit_length()
RANKS_PER_ROUTE, JOINED = 2**26 // PLACES, 2**30


class _Ways(NamedTuple):
    """From each customer: the `order` in which others join its set, and the `entries` into each such set."""

    order: Ints
    entries: Floats


class _Violated(NamedTuple):
    violation: float
    load: Load
    customers: Mask
    aside: Mask


def capacity_cuts(problem: Problem, point: Point, most: int, budget: Budget) -> list[ArcRow]:
    found: list[_Violated] = []
    for load in problem.loads:
        for aside in _depot_sets(load, point):
            for appeal in APPEALS:
                found += _violated(load, point, aside, _grown(load, point, aside, appeal, budget), most)
    chosen: list[_Violated] = []
    for cut in sorted(found, key=lambda cut: -cut.violation):
        if len(chosen) < most and not any(_alike(cut, other) for other in chosen):
            chosen.append(cut)
    return [capacity_row(problem, cut.load, cut.customers, cut.aside) for cut in chosen]


def capacity_row(problem: Problem, load: Load, customers: Mask, aside: Mask) -> ArcRow:
    """The other depots bring what those `aside` cannot, and more for each of those that is shut."""
    rest = math.fsum(_counted(load, aside)[customers]) - load.depot_capacity[aside].sum()
    needed = float(load.routes_for(rest))
    if not aside.any():  # each customer is entered once or skipped, so this says the same with fewer entries
        row = arc_row(problem, inside=customers, inner=1.0, is_cut=True)
        row = row.at_most(np.count_nonzero(customers) - max(1.0, needed))
        return row.named("capacity", load=load.name, customers=customers)
    subproblems, loads = ~aside[problem.depot_of], _full_loads(problem, load) * aside
    row = arc_row(
        problem,
        subproblems=subproblems,
        visits=customers,
        inside=customers,
        inner=-1.0,
        depots=loads,
        is_cut=True,
    )
    details = {"load": load.name, "customers": customers, "depots": aside, "loads": loads[aside].tolist()}
    return row.at_least(needed + loads.sum()).named("capacity aside", **details)


def _counted(load: Load, aside: Mask) -> Floats:
    """With no depot aside, a skipped customer counts as entered, and so its amount counts too."""
    return load.required if aside.any() else load.wanted


def _full_loads(problem: Problem, load: Load) -> Floats:
    """The full vehicles that each depot holds. The allowance is far below that of `routes_for`."""
    loads = load.depot_capacity / load.largest + 1e-10 / problem.depots
    return np.floor(np.minimum(loads, problem.customers))


def _depot_sets(load: Load, point: Point) -> Iterator[Mask]:
    used = [
        depot for depot in np.argsort(-point.opened, kind="stable")[:MOST_ASIDE] if point.opened[depot] > 0.1
    ]
    for size in range(len(used) + 1):
        for depots in combinations(used, size):
            if size == 0 or load.depot_capacity[list(depots)].sum() < load.total_required:
                yield only(point.problem.depots, *depots)


def _grown(load: Load, point: Point, aside: Mask, appeal: float, budget: Budget) -> _Ways:
    customers, subproblems = point.problem.customers, ~aside[point.problem.depot_of]
    order, entries = np.empty((customers, customers), np.int64), np.empty((customers, customers))
    appeals = appeal * np.minimum(_counted(load, aside)[1:] / load.largest, 1.0)
    edges, visits = point.edges(subproblems), point.subproblem_visits[subproblems, 1:].sum(axis=0)
    if not aside.any():
        visits += point.skipped
    pulls, ranks = _ranks(edges), _ranks(visits - appeals)
    ranks += np.arange(customers, dtype=np.int32)
    for seeds in np.array_split(np.arange(customers), math.ceil(customers**3 / STEPS_AT_ONCE)):
        check_time(budget)
        grow_sets(seeds, edges, visits, pulls, ranks, order, entries)
    return _Ways(order, entries)


def _ranks(flows: Floats) -> Ranks:
    return (np.rint(flows * RANKS_PER_ROUTE) * PLACES).astype(np.int32)


def _violated(load: Load, point: Point, aside: Mask, ways: _Ways, most: int) -> Iterator[_Violated]:
    """The most violated set on each greedy way, and the first that is violated at all."""
    problem, amounts, (order, entries) = point.problem, _counted(load, aside)[1:], ways
    customers = problem.customers
    needed = load.routes_for(amounts[order].cumsum(axis=1) - load.depot_capacity[aside].sum())
    if aside.any():
        needed += (_full_loads(problem, load) * (1 - point.opened))[aside].sum()
    # Of two sets that are violated as much, the smaller gives the sparser row.
    violation = np.maximum(needed, not aside.any()) - entries - 1e-4 * np.arange(customers)
    sizes = violation.argmax(axis=1)
    largest = violation[np.arange(customers), sizes]
    small = (violation > np.maximum(VIOLATED, largest / 2)[:, None]).argmax(axis=1)
    seen: set[bytes] = set()
    for seed in np.argsort(-largest)[: np.count_nonzero(largest > VIOLATED)]:
        for size in {sizes[seed], small[seed]}:
            members = only(problem.vertices, *(1 + order[seed, : size + 1]))
            if len(seen) < 3 * most and members.tobytes() not in seen:
                seen.add(members.tobytes())
                yield _Violated(violation[seed, size], load, members, aside)


def _alike(first: _Violated, second: _Violated) -> bool:
    shared, either = (first.customers & second.customers).sum(), (first.customers | second.customers).sum()
    return bool(shared > MOST_ALIKE * either) and np.array_equal(first.aside, second.aside)


@kernel
def grow_sets(
    seeds: Ints, edges: Floats, visits: Floats, pulls: Ranks, ranks: Ranks, order: Ints, entries: Floats
) -> None:
    """`order[seed]` lists the customers as they join, and `entries[seed]` the flow into each set on the way.

    The customer of the lowest rank joins next, and lowers the others' ranks by its `pulls`.
    """
    customers = len(visits)
    extra, rank = np.empty_like(visits), np.empty_like(ranks)
    for seed in seeds:
        for customer in range(customers):
            extra[customer], rank[customer] = visits[customer], ranks[customer]
        joining, flow = seed, 0.0
        for size in range(customers):
            flow += extra[joining]
            order[seed, size], entries[seed, size] = joining, flow
            rank[joining] = least = np.int32(JOINED)
            for customer in range(customers):
                extra[customer] -= edges[joining, customer]
            for customer in range(customers):
                rank[customer] -= pulls[joining, customer]
                least = min(least, rank[customer])
            joining = least & (PLACES - 1)
