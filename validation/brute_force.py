"""The optimum of a tiny instance by dynamic programming over sets of customers, with no solver.

1. For each depot and set, the shortest tour (Held and Karp, 1962), which is also the cheapest.
2. For each depot and set, the cheapest ways to cut the set into such tours.
3. Depot by depot, the cheapest ways to share each set between this depot and those before it.

A set is a bit mask. There are several "cheapest ways" because a dearer plan may use less of something that
is counted: vehicles of a type, routes of a depot, or depots.

Costs and lengths are added as whole numbers of a tiny unit, so that a cost of 1e15 hides no cent beside it.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from operator import add, le
from typing import NamedTuple

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import IndexRoute, from_indices
from lrpmodels.core.values import TOLERANCE

SUPPORT = Support(EXTENDED)

# The work triples with each customer.
MAX_CUSTOMERS = 12

# Every float is a whole number of units of 2 ** -1074.
_BITS = 1074
_NO_LINK = 1 << _BITS + 128  # longer than any tour


class _Plan(NamedTuple):
    """Routes for some set. `used` counts each vehicle type, then this depot's routes, then depots opened."""

    cost: int
    used: tuple[int, ...]
    routes: tuple[IndexRoute, ...]


# For each set of customers, its plans that no other beats in cost and in every count.
_Table = list[list[_Plan]]


class _OutOfTime(Exception):
    pass


def run(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Prove the optimum. If time runs out, return the best plan among the depots done so far."""
    SUPPORT.require(instance, "brute-force")
    if len(instance.customers) > MAX_CUSTOMERS:
        raise InputError(
            f"brute-force takes at most {MAX_CUSTOMERS} customers, and this instance has "
            f"{len(instance.customers)}; use the method auto or search"
        )
    best, proved = None, True
    try:
        for best in _Enumeration(instance, budget).best_plans():
            budget.report(cost=_rounded_down(best.cost), plan=partial(from_indices, instance, best.routes))
    except _OutOfTime:
        proved = False
    if best is None:
        return Outcome(proved=proved)
    solution = from_indices(instance, best.routes)
    return Outcome(solution=solution, lower_bound=_rounded_down(best.cost) if proved else None, proved=proved)


class _Enumeration:
    """The three steps, for one instance. A `group` is a set of customers, and a `site` a depot's position."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self.size = len(instance.customers)
        self.sets = range(1 << self.size)
        self.members = [[at for at in range(self.size) if group >> at & 1] for group in self.sets]
        self.load = [math.fsum(instance.customers[at].demand for at in group) for group in self.members]
        demands = [_exact(customer.demand) for customer in instance.customers]
        self.exact_load = [sum(demands[at] for at in group) for group in self.members]
        self.kept_open = [depot for depot in instance.depots if depot.status == "open"]
        self.may_open = math.inf if instance.max_depots is None else instance.max_depots - len(self.kept_open)
        self.nothing = _Plan(0, (0,) * (len(instance.vehicles) + 2), ())

    def best_plans(self) -> Iterator[_Plan]:
        """After each depot, the cheapest complete plan so far."""
        if self.may_open < 0:
            return
        unavoidable = [depot.opening_cost for depot in self.kept_open]
        unavoidable += [customer.stop_cost for customer in self.instance.customers]
        table: _Table = [[] for _ in self.sets]
        table[0] = [self.nothing._replace(cost=sum(map(_exact, unavoidable)))]
        for site, depot in enumerate(self.instance.depots):
            if depot.status == "closed":
                continue
            limits = self.limits(site)
            alone = self.opened(site, self.partitions(site, limits), limits)
            table = [self.joined(alone, table, group, 0, limits) for group in self.sets]
            if table[-1]:
                yield min(table[-1])

    def limits(self, site: int) -> list[float]:
        """What `used` may reach. A limit that cannot bind is infinite, and nothing counts towards it."""
        counts = [vehicle.count for vehicle in self.instance.vehicles]
        given = [*counts, self.instance.depots[site].max_routes, self.may_open]
        return [math.inf if limit is None or limit >= self.size else limit for limit in given]

    def partitions(self, site: int, limits: Sequence[float]) -> _Table:
        """Step 2: the ways to serve each set from one depot.

        The first route holds the set's first customer, so that no partition comes twice.
        """
        routes = self.single_routes(site, limits)
        table: _Table = [[self.nothing]]
        for group in self.sets[1:]:
            fits = _within(self.load[group], self.instance.depots[site].capacity)
            table.append(self.joined(routes, table, group, group & -group, limits) if fits else [])
        return table

    def opened(self, site: int, table: _Table, limits: Sequence[float]) -> _Table:
        """Charge for the depot, and stop counting its routes."""
        depot = self.instance.depots[site]
        cost, counted = (
            (0, 0) if depot.status == "open" else (_exact(depot.opening_cost), int(limits[-1] < math.inf))
        )
        return [[self.nothing]] + [
            [_Plan(plan.cost + cost, (*plan.used[:-2], 0, counted), plan.routes) for plan in plans]
            for plans in table[1:]
        ]

    def joined(
        self, left: _Table, right: _Table, group: int, pinned: int, limits: Sequence[float]
    ) -> list[_Plan]:
        """The unbeaten ways to serve a set: a part with `pinned` from `left`, the rest from `right`."""
        cheapest: dict[tuple[int, ...], _Plan] = {}
        for part in _subsets(group ^ pinned):
            for first in left[part | pinned]:
                self.keep_time()
                for second in right[group ^ pinned ^ part]:
                    cost, used = first.cost + second.cost, tuple(map(add, first.used, second.used))
                    if (used not in cheapest or cost < cheapest[used].cost) and all(map(le, used, limits)):
                        cheapest[used] = _Plan(cost, used, second.routes + first.routes)
        unbeaten: list[_Plan] = []
        for plan in sorted(cheapest.values()):
            self.keep_time()
            if not any(all(map(le, other.used, plan.used)) for other in unbeaten):
                unbeaten.append(plan)
        return unbeaten

    def single_routes(self, site: int, limits: Sequence[float]) -> _Table:
        """Each set's shortest tour from the depot, once for each vehicle type that can drive it."""
        instance, depot = self.instance, self.instance.depots[site]
        nodes = np.append(np.arange(self.size) + len(instance.depots), site)
        arc = instance.arc_lengths(nodes[:, None], nodes).tolist()
        table: _Table = [[] for _ in self.sets]
        start, per_load, per_length = map(
            _exact, (depot.route_cost, depot.unit_cost, instance.cost_per_distance)
        )
        vehicle_costs = [_exact(vehicle.cost) for vehicle in instance.vehicles]
        for group, distance, tour in self.shortest_tours([list(map(_exact, row)) for row in arc]):
            legs = [arc[tail][head] for tail, head in pairwise((-1, *tour, -1))]
            length = math.fsum(legs + [instance.customers[at].service for at in tour])
            load = self.load[group]
            cost = start + ((per_load * self.exact_load[group] + per_length * distance) >> _BITS)
            for kind, vehicle in enumerate(instance.vehicles):
                if _within(load, vehicle.capacity) and _within(length, vehicle.max_length):
                    counted = (kind, len(instance.vehicles))
                    used = tuple(int(at in counted and limit < math.inf) for at, limit in enumerate(limits))
                    table[group].append(
                        _Plan(cost + vehicle_costs[kind], used, (IndexRoute(site, tour, kind),))
                    )
        return table

    def shortest_tours(self, arc: list[list[int]]) -> Iterator[tuple[int, int, tuple[int, ...]]]:
        """Step 1: each set whose links allow a tour, its length, and the tour. The depot is last in `arc`."""
        # For each set, the shortest path from the depot through it to each of its members.
        paths: list[list[tuple[int, tuple[int, ...]]]] = [[(0, (-1,))]]

        def shortest_to(end: int, through: int) -> tuple[int, tuple[int, ...]]:
            length, path = min((length + arc[path[-1]][end], path) for length, path in paths[through])
            return length, (*path, end)

        for group in self.sets[1:]:
            self.keep_time()
            paths.append([shortest_to(last, group ^ 1 << last) for last in self.members[group]])
            length, tour = shortest_to(-1, group)
            if length < _NO_LINK:
                yield group, length, tour[1:-1]

    def keep_time(self) -> None:
        if self.budget.expired():
            raise _OutOfTime


def _exact(value: float) -> int:
    if value == math.inf:
        return _NO_LINK
    numerator, denominator = value.as_integer_ratio()
    return (numerator << _BITS) // denominator


def _rounded_down(units: int) -> float:
    nearest = units / (1 << _BITS)
    return nearest if _exact(nearest) <= units else math.nextafter(nearest, 0)


def _within(value: float, limit: float | None) -> bool:
    return limit is None or value <= limit + TOLERANCE


def _subsets(group: int) -> Iterator[int]:
    part = group
    while part:
        yield part
        part = (part - 1) & group
    yield 0
