"""The cheapest plan that given routes hold, and the proof of that.

HiGHS is slow on a MIP with many thousand routes. So the LP is solved first, with branches on the depots and
on the number of routes. A plan with route r costs at least the LP's value plus r's reduced cost, so the MIP
of a branch needs only the routes whose reduced cost is below the gap.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.costs import Costs
from lrpmodels.core.distance import Floats
from lrpmodels.core.result import proves_optimal, rounding_tolerance
from lrpmodels.core.solution import IndexRoute, from_indices
from lrpmodels.formulations.enumeration.model import build
from lrpmodels.formulations.mip.cut_loop import AT_ALL, MOST_TIES, most_fractional
from lrpmodels.formulations.mip.highs import Highs
from lrpmodels.formulations.mip.solvers import Held, OutOfTime
from lrpmodels.formulations.parts import Model, Variable

FIRST_MIP = 300  # routes; the next MIP of the same branch has four times as many

Decisions = tuple[tuple[str, float, float], ...]  # a variable's name and its bounds, which suit any model


class _Branch(NamedTuple):
    bound: float
    number: int
    decisions: Decisions
    size: int  # of its next MIP


class _Lp(Highs):
    def reduced_costs(self, variables: Iterable[Variable]) -> Floats:
        return np.array(self._lp.getSolution().col_dual)[self._columns_of(variables)] / self._scale


class Partition:
    """`plan` is the best so far, at `cost`. No plan of these routes costs less than `bound`.

    `report` hears of each bound. The routes of `start`, a feasible plan, must be among the `routes`.
    """

    def __init__(
        self,
        costs: Costs,
        routes: Mapping[IndexRoute, float],
        start: Sequence[IndexRoute] | None,
        budget: Budget,
        report: Callable[[float], None] = lambda bound: None,
    ) -> None:
        self._costs, self._routes, self._budget, self._report = costs, routes, budget, report
        self.plan: Sequence[IndexRoute] | None = None
        self.cost, self.bound = math.inf, 0.0
        self._barred_plans: list[frozenset[IndexRoute]] = []  # their exact costs are known
        self._barred_loads: list[
            tuple[int, frozenset[int]]
        ] = []  # a depot, and customers that do not suit it
        if start is not None:
            self._consider(start)

    def solve(self) -> None:
        with suppress(OutOfTime):
            while not self._closes(self.bound) and not self._search():
                pass

    def _search(self) -> bool:
        """Best bound first. False if it found a plan so cheap that the LP needs a finer scale."""
        routes = [route for route, cost in self._routes.items() if cost <= self.cost]
        model, lp = self._loaded(routes)
        largest = min(2 * self.cost, self._largest_cost())
        numbers = itertools.count()
        waiting, done = [_Branch(self.bound, next(numbers), (), FIRST_MIP)], math.inf
        while waiting and not self._closes(waiting[0].bound):
            if 16 * self.cost < largest:
                return False
            bound, _, decisions, size = heapq.heappop(waiting)
            answer = lp.solve_lp(_held(model, decisions), self._budget)
            if self._budget.expired():
                raise OutOfTime
            bound = max(bound, lp.accuracy.true_bound(answer.bound))
            is_solved = answer.status == "finished"
            if self._closes(bound):
                done = min(done, bound)
            elif is_solved and (variable := _undecided(model)) is not None:
                for side in ((math.ceil(variable.value), math.inf), (0, math.floor(variable.value))):
                    narrower = (*decisions, (variable.name, *side))
                    heapq.heappush(waiting, _Branch(bound, next(numbers), narrower, size))
            else:
                reduced = lp.reduced_costs(model.x.values()) if is_solved else np.zeros(len(routes))
                # The least that a plan with each route costs. Both terms have the solver's error.
                with_route = answer.bound + reduced - 2 * lp.accuracy.least_error
                order = np.argsort(with_route, kind="stable")
                taken = min(size, int((with_route < self.cost).sum()))
                beyond = float(with_route[order[taken]]) if taken < len(routes) else math.inf
                within = self._solve_mip([routes[at] for at in order[:taken]], decisions)
                bound = max(bound, min(within, beyond))
                if self._closes(beyond):
                    done = min(done, bound)
                else:
                    heapq.heappush(waiting, _Branch(bound, next(numbers), decisions, 4 * size))
            self._raise_bound(min(done, waiting[0].bound) if waiting else done)
        return True

    def _solve_mip(self, routes: Sequence[IndexRoute], decisions: Decisions) -> float:
        """A bound for the plans of these routes, unless they cost more than the best."""
        while True:
            model, mip = self._loaded(routes)
            # With large costs, HiGHS cannot tell near ties apart. It then looks a little above the best plan.
            error = mip.accuracy.least_error
            is_blurred = not proves_optimal(mip.accuracy.true_bound(self.cost - error), self.cost)
            found = _Found(model, routes, self.cost + 3 * error if is_blurred else self.cost, self._consider)
            barred = len(self._barred_loads)
            answer = mip.solve_mip(_held(model, decisions), self._budget, found, -math.inf)
            if answer.status == "stopped":
                raise OutOfTime
            # All variables are bounded, so "infeasible or unbounded" is the first.
            bound = mip.accuracy.true_bound(found.cost if answer.status == "unbounded" else answer.bound)
            if bound == math.inf or proves_optimal(max(bound, 0.0), self.cost):
                return bound
            if len(self._barred_loads) == barred:
                if found.last is None or len(self._barred_plans) >= MOST_TIES:
                    return bound
                self._barred_plans.append(frozenset(found.last))

    def _loaded(self, routes: Sequence[IndexRoute]) -> tuple[Model, _Lp]:
        if self._budget.expired():
            raise OutOfTime
        model = build(self._costs, {route: self._routes[route] for route in routes})
        for depot, customers in self._barred_loads:
            serves = {j: model.z[i, j] for i, j in model.z if i == depot}
            if customers <= serves.keys():
                _bar(model, serves, customers, is_enough=self._costs.overloads(depot, customers))
        for plan in self._barred_plans:
            if routes and plan <= set(routes):
                _bar(model, dict(zip(routes, model.x.values(), strict=True)), plan)
        return model, _Lp(model, self._budget, ours=False, ceiling=2 * self.cost)

    def _consider(self, plan: Sequence[IndexRoute]) -> None:
        """Keep the plan if it is the best so far, and if its true loads suit its depots."""
        costs, served = self._costs, dict[int, frozenset[int]]()
        for route in plan:
            served[route.depot] = served.get(route.depot, frozenset()).union(route.customers)
        if unfit := [it for it in served.items() if costs.overloads(*it) or costs.shortfall(*it)]:
            self._barred_loads += unfit
            return
        skipped = set(range(len(costs.skip))).difference(*served.values())
        terms = [
            costs.of_depots(served),
            *(self._routes[it] for it in plan),
            *(costs.skip[j] for j in skipped),
        ]
        if (cost := math.fsum(terms)) < self.cost:
            self.plan, self.cost = plan, cost
            self._budget.report(cost=cost, plan=partial(from_indices, costs.instance, plan))

    def _largest_cost(self) -> float:
        depots = (max(it.opening_cost, it.closing_cost) for it in self._costs.instance.depots)
        return max(filter(math.isfinite, itertools.chain(self._routes.values(), self._costs.skip, depots)))

    def _closes(self, bound: float) -> bool:
        return bound >= self.cost - rounding_tolerance(self.cost)

    def _raise_bound(self, bound: float) -> None:
        self.bound = min(max(self.bound, bound), self.cost)
        if self.bound < math.inf:
            self._report(self.bound)


class _Found:
    """The `Callback` of one MIP, which wants plans below `cost`. The `last` that it found is its best."""

    def __init__(
        self,
        model: Model,
        routes: Sequence[IndexRoute],
        cost: float,
        consider: Callable[[Sequence[IndexRoute]], None],
    ) -> None:
        self._model, self._routes, self.cost, self._consider = model, routes, cost, consider
        self.last: list[IndexRoute] | None = None

    def on_solution(self) -> None:
        self.last = [route for route, x in zip(self._routes, self._model.x.values(), strict=True) if x.value]
        self._consider(self.last)

    def on_bound(self, bound: float) -> None:
        """It holds only for this MIP's few routes."""


def _undecided(model: Model) -> Variable | None:
    depot = most_fractional(model.y, AT_ALL)
    return most_fractional(model.fleet, AT_ALL) if depot is None else depot


def _held(model: Model, decisions: Decisions) -> list[Held]:
    return [Held(model.find_component(name), low, high) for name, low, high in decisions]


def _bar(model: Model, variables: Mapping, chosen: frozenset, is_enough: bool = False) -> None:
    """Bar that the `chosen` variables are 1 and, unless that `is_enough`, the others 0."""
    others = 0 if is_enough else sum(variable for at, variable in variables.items() if at not in chosen)
    model.rows.add(sum(variables[at] for at in chosen) - others <= len(chosen) - 1)
