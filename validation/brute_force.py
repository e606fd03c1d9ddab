"""The optimum of a tiny instance by dynamic programming over sets of customers, with no solver.

1. For each depot, set and vehicle type, the cheapest route (`tours.py`).
2. For each depot and set, the cheapest ways to cut the set into such routes.
3. Site by site, the cheapest ways to share each set between one depot of this site and the sites before it.
   Before the first site, a set can only be skipped.

A set is a bit mask, and a cost a whole number of a tiny unit. There are several "cheapest ways" because a
dearer plan may use less of something that is counted: vehicles of a type, routes of a depot, or depots.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from operator import add, le
from typing import NamedTuple

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import IndexRoute, from_indices
from lrpmodels.core.values import TOLERANCE
from lrpmodels.validation.tours import (
    Price,
    RuledTours,
    Tours,
    exact,
    groups_of,
    rounded_down,
    shortest_is_best,
    times,
)

SUPPORT = Support(WIDER | {"repeats"})

# The work triples with each customer.
MAX_CUSTOMERS = 12
# Where the shortest path is not enough, each arc out of each set takes about as long as this many pairs.
PAIRS_AN_ARC = 5


class _Plan(NamedTuple):
    """Routes for some set. `used` counts each vehicle type, then this depot's routes, then depots opened."""

    cost: int
    used: tuple[int, ...]
    routes: tuple[IndexRoute, ...]


# For each set of customers, its plans that no other beats in cost and in every count.
Table = list[list[_Plan]]


class OutOfTime(Exception):
    pass


def run(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Prove the optimum. If time runs out, return the best plan among the depots done so far."""
    SUPPORT.require(instance, "brute-force")
    if len(instance.customers) > MAX_CUSTOMERS:
        raise InputError(
            f"brute-force takes at most {MAX_CUSTOMERS} customers, and this instance has "
            f"{len(instance.customers)}; use the method auto or search"
        )
    price = partial(options.rules.cost, instance) if options.rules else None
    best, proved = None, True
    try:
        for best in Enumeration(instance, budget, price).best_plans():
            budget.report(cost=rounded_down(best.cost), plan=partial(from_indices, instance, best.routes))
    except OutOfTime:
        proved = False
    if best is None:
        return Outcome(proved=proved)
    solution = from_indices(instance, best.routes)
    return Outcome(solution=solution, lower_bound=rounded_down(best.cost) if proved else None, proved=proved)


def work(instance: Instance) -> int:
    """About how long `run` takes, in pairs of a set and a part of it."""
    size = len(instance.customers)
    arcs = 0 if shortest_is_best(instance) else size**2 * 2**size // 4
    return len(instance.depots) * (3**size + PAIRS_AN_ARC * arcs)


class Enumeration:
    """Steps 2 and 3, for one instance. A `group` is a set of customers, and `at` a depot's position."""

    def __init__(self, instance: Instance, budget: Budget, price: Price | None = None) -> None:
        self.instance, self.budget, self.price = instance, budget, price
        self.size = len(instance.customers)
        self.sets = range(1 << self.size)
        self.groups = groups_of(instance.customers)
        self.kept_open = [depot for depot in instance.depots if depot.status == "open"]
        self.may_open = math.inf if instance.max_depots is None else instance.max_depots - len(self.kept_open)
        self.nothing = _Plan(0, (0,) * (len(instance.vehicles) + 2), ())

    def best_plans(self) -> Iterator[_Plan]:
        """After each site, the cheapest complete plan so far."""
        depots, sites = self.instance.depots, self.sites()
        if self.may_open < 0 or any(len(site) > 1 and depots[site[0]].status == "open" for site in sites):
            return
        # No plan is complete while a depot that is kept open has yet to get its least load.
        wanting = {depot.id for depot in self.kept_open if depot.min_load}
        table = self.skipping()
        for left, site in zip(reversed(range(len(sites))), sites, strict=True):
            choices = [self.opened(at) for at in site]
            alone = [[plan for choice in choices for plan in choice[group]] for group in self.sets]
            limits = self.limits(site[0])
            table = [
                self.joined(alone, table, it, 0, limits) for it in (self.sets if left else self.sets[-1:])
            ]
            wanting.discard(depots[site[0]].id)
            if table[-1] and not wanting:
                yield min(table[-1])
        if not sites:
            yield from table[-1]

    def sites(self) -> list[list[int]]:
        """The depots that may be open, by site. One that is kept open leaves its site to no candidate."""
        taken = {depot.site for depot in self.kept_open if depot.site is not None}
        sites: dict[str | int, list[int]] = {}
        for at, depot in enumerate(self.instance.depots):
            if depot.status == "open" or (depot.status == "candidate" and depot.site not in taken):
                sites.setdefault(at if depot.site is None else depot.site, []).append(at)
        return list(sites.values())

    def skipping(self) -> Table:
        """The plans that skip each set. They pay as if all others were visited, and no candidate opened."""
        depots, customers = self.instance.depots, self.instance.customers
        cost = sum(exact(it.opening_cost if it.status == "open" else it.closing_cost) for it in depots)
        stopping = sum(times(exact(it.stop_cost), self.instance.repeats) for it in customers)
        table = [[self.nothing._replace(cost=cost + stopping)]]
        for customer in customers:
            if customer.skip_cost is None:
                table += [[] for _ in table]
            else:
                change = times(exact(customer.skip_cost) - exact(customer.stop_cost), self.instance.repeats)
                table += [[plan._replace(cost=plan.cost + change) for plan in plans] for plans in table]
        return table

    def limits(self, at: int) -> list[float]:
        """What `used` may reach. A limit that cannot bind is infinite, and nothing counts towards it."""
        counts = [vehicle.count for vehicle in self.instance.vehicles]
        given = [*counts, self.instance.depots[at].max_routes, self.may_open]
        return [math.inf if limit is None or limit >= self.size else limit for limit in given]

    def partitions(self, at: int, limits: Sequence[float]) -> Table:
        """Step 2: the ways to serve each set from one depot.

        The first route holds the set's first customer, so that no partition comes twice.
        """
        routes = self.single_routes(at, limits)
        table: Table = [[self.nothing]]
        for group in self.sets[1:]:
            fits = self.groups[group].fits(self.instance.depots[at])
            table.append(self.joined(routes, table, group, group & -group, limits) if fits else [])
        return table

    def opened(self, at: int) -> Table:
        """The partitions that reach the depot's least load. They pay for it, and stop counting its routes."""
        depot, limits = self.instance.depots[at], self.limits(at)
        is_kept = depot.status == "open"
        cost = 0 if is_kept else exact(depot.opening_cost) - exact(depot.closing_cost)
        counted = int(not is_kept and limits[-1] < math.inf)
        table = [
            [_Plan(plan.cost + cost, (*plan.used[:-2], 0, counted), plan.routes) for plan in plans]
            if group.demand >= depot.min_load - TOLERANCE
            else []
            for group, plans in zip(self.groups, self.partitions(at, limits), strict=True)
        ]
        return table if is_kept else [[self.nothing], *table[1:]]

    def joined(
        self, left: Table, right: Table, group: int, pinned: int, limits: Sequence[float]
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

    def single_routes(self, at: int, limits: Sequence[float]) -> Table:
        """Step 1, with what each route counts towards."""
        kinds = len(self.instance.vehicles)
        used = [
            tuple(int(place in (kind, kinds) and limit < math.inf) for place, limit in enumerate(limits))
            for kind in range(kinds)
        ]
        table: Table = [[] for _ in self.sets]
        where = self.instance, at, self.groups
        tours = RuledTours(*where, self.price) if self.price else Tours(*where)
        for group, cost, route in tours.cheapest(self.keep_time):
            table[group].append(_Plan(times(cost, self.instance.repeats), used[route.vehicle], (route,)))
        return table

    def keep_time(self) -> None:
        if self.budget.expired():
            raise OutOfTime


def _subsets(group: int) -> Iterator[int]:
    part = group
    while part:
        yield part
        part = (part - 1) & group
    yield 0
