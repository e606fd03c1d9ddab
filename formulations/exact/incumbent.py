"""The best plan so far. A plan is measured with the instance's own numbers, not with the LP's tolerances."""

import math
import threading
from collections.abc import Sequence
from functools import partial

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Ints
from lrpmodels.core.driving import can_be_driven, distance_of, duration_of
from lrpmodels.core.solution import IndexRoute, Solution, from_indices, to_indices
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.loads import Load
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Mask, Routes


class Incumbent:
    def __init__(self, problem: Problem, start: Solution | None, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._plan: Sequence[IndexRoute] = []
        self.lock = threading.RLock()  # held to change it, and by the tree
        self.cost = math.inf
        self.undecided_cost = math.inf  # the least of the plans that only rounding makes or breaks
        if start is not None:
            self._keep_if_better(to_indices(problem.instance, start))

    def solution(self) -> Solution | None:
        return from_indices(self._problem.instance, self._plan) if self.cost < math.inf else None

    def offer(self, routes: Routes) -> None:
        depot_of, vehicle_of = self._problem.depot_of.tolist(), self._problem.vehicle_of.tolist()
        plan = [
            IndexRoute(depot_of[subproblem], [stop - 1 for stop in stops], vehicle_of[subproblem])
            for subproblem, stops in sorted(routes.listed())
        ]
        if not self._keeps_the_rows(plan):
            return
        verdicts = [can_be_driven(self._problem.instance, route) for route in plan]
        with self.lock:
            if all(verdicts):
                self._keep_if_better(plan)
            elif False not in verdicts:
                self.undecided_cost = min(self.undecided_cost, self._cost(plan))

    def _keep_if_better(self, plan: Sequence[IndexRoute]) -> None:
        if (cost := self._cost(plan)) < self.cost:
            self._plan, self.cost = plan, cost
            self._budget.report(cost=cost, plan=partial(from_indices, self._problem.instance, plan))

    def _keeps_the_rows(self, plan: Sequence[IndexRoute]) -> bool:
        """All rules but those of driving a route."""
        problem, given = self._problem, self._problem.given
        visits = self._visits(plan)
        if not ((visits == 1) | ((visits == 0) & problem.is_optional)).all():
            return False
        sent = np.bincount([route.depot for route in plan], minlength=problem.depots)
        driven = np.bincount([route.vehicle for route in plan], minlength=len(given.vehicle_count))
        opened = np.flatnonzero(self._is_open(plan)).tolist()
        return bool(
            (sent <= given.max_routes).all()
            and (driven <= given.vehicle_count).all()
            and len(opened) <= given.max_depots
            and len(set(given.site[opened])) == len(opened)
            and all(self._keeps_its_limits(plan, depot) for depot in opened)
            and all(map(self._is_allowed, plan))
        )

    def _is_allowed(self, route: IndexRoute) -> bool:
        depot_serves, vehicle_serves, _ = self._problem.compatibility
        return bool((depot_serves[route.depot] & vehicle_serves[route.vehicle])[list(route.customers)].all())

    def _keeps_its_limits(self, plan: Sequence[IndexRoute], depot: int) -> bool:
        problem = self._problem
        return _shipped(plan, depot, problem.demand) >= problem.given.min_load[depot] - TOLERANCE and all(
            _shipped(plan, depot, load) <= load.given_depot_capacity[depot] + TOLERANCE
            for load in problem.loads
        )

    def _visits(self, plan: Sequence[IndexRoute]) -> Ints:
        stops = [stop for route in plan for stop in route.customers]
        return np.bincount(stops, minlength=self._problem.customers)

    def _is_open(self, plan: Sequence[IndexRoute]) -> Mask:
        is_open = self._problem.given.kept_open.copy()
        is_open[[route.depot for route in plan]] = True
        return is_open

    def _cost(self, plan: Sequence[IndexRoute]) -> float:
        problem, given, is_open = self._problem, self._problem.given, self._is_open(plan)
        terms = [
            given.opening_cost[depot] + given.unit_cost[depot] * _shipped(plan, depot, problem.demand)
            for depot in np.flatnonzero(is_open).tolist()
        ]
        for route in plan:
            terms.append(given.vehicle_cost[route.vehicle] + given.route_cost[route.depot])
            terms.append(
                given.vehicle_cost_per_distance[route.vehicle] * distance_of(problem.instance, route)
            )
            if rate := given.cost_per_time[route.vehicle]:
                terms.append(rate * duration_of(problem.instance, route).duration)
        by_customer = np.where(self._visits(plan) > 0, given.stop_cost, given.skip_cost)
        return math.fsum([*terms, *given.closing_cost[~is_open], *by_customer])


def _shipped(plan: Sequence[IndexRoute], depot: int, load: Load) -> float:
    return math.fsum(
        load.amounts[stop + 1] for route in plan if route.depot == depot for stop in route.customers
    )
