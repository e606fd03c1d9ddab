"""The best plan so far. A plan is measured with the instance's own numbers, not with the LP's tolerances."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import can_be_driven
from lrpmodels.core.solution import IndexRoute, Solution, from_indices, to_indices
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Routes


class Incumbent:
    def __init__(self, problem: Problem, start: Solution | None, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._plan: Sequence[IndexRoute] = []
        self.cost = math.inf
        if start:
            self._keep_if_better(to_indices(problem.instance, start))

    def solution(self) -> Solution | None:
        return from_indices(self._problem.instance, self._plan) if self._plan else None

    def offer(self, routes: Routes) -> None:
        depot_of, vehicle_of = self._problem.depot_of.tolist(), self._problem.vehicle_of.tolist()
        plan = [
            IndexRoute(depot_of[subproblem], [stop - 1 for stop in stops], vehicle_of[subproblem])
            for subproblem, stops in sorted(routes.listed())
        ]
        if self._is_feasible(plan):
            self._keep_if_better(plan)

    def _keep_if_better(self, plan: Sequence[IndexRoute]) -> None:
        if (cost := self._cost(plan)) < self.cost:
            self._plan, self.cost = plan, cost
            self._budget.report(cost=cost, plan=partial(from_indices, self._problem.instance, plan))

    def _is_feasible(self, plan: Sequence[IndexRoute]) -> bool:
        given = self._problem.given
        if sorted(stop for route in plan for stop in route.customers) != list(range(self._problem.customers)):
            return False
        sent = np.bincount([route.depot for route in plan], minlength=self._problem.depots)
        driven = np.bincount([route.vehicle for route in plan], minlength=len(given.vehicle_count))
        return bool(
            (sent <= given.max_routes).all()
            and (driven <= given.vehicle_count).all()
            and np.count_nonzero((sent > 0) | given.kept_open) <= given.max_depots
            and all(can_be_driven(self._problem.instance, route) for route in plan)
            and all(
                self._load(plan, depot) <= given.depot_capacity[depot] + TOLERANCE
                for depot in np.flatnonzero(sent).tolist()
            )
        )

    def _load(self, plan: Sequence[IndexRoute], depot: int) -> float:
        served = [stop for route in plan if route.depot == depot for stop in route.customers]
        return math.fsum(self._problem.given.demand[served])

    def _distances(self, route: IndexRoute) -> Floats:
        nodes = [route.depot, *(self._problem.depots + stop for stop in route.customers), route.depot]
        return self._problem.instance.arc_lengths(nodes[:-1], nodes[1:])

    def _cost(self, plan: Sequence[IndexRoute]) -> float:
        given = self._problem.given
        opened = {route.depot for route in plan} | set(np.flatnonzero(given.kept_open).tolist())
        terms = [
            given.opening_cost[depot] + given.unit_cost[depot] * self._load(plan, depot) for depot in opened
        ]
        terms += [given.vehicle_cost[route.vehicle] + given.route_cost[route.depot] for route in plan]
        terms += [given.cost_per_distance * math.fsum(self._distances(route)) for route in plan]
        return math.fsum([*terms, *given.stop_cost])
