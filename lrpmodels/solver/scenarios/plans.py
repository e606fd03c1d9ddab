"""The routes found for each day, and the plans for all days that can be made of them."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Route, Solution
from lrpmodels.solver.scenarios.days import Day
from lrpmodels.solver.scenarios.depot_sets import Choice, Depots, DepotSet
from lrpmodels.validation.checker import check

# The checker adds the same costs in another order, and progress must never promise more than is there.
ROUNDING = 1 + 1e-12


class DayPlan(NamedTuple):
    """One day's routes, their `cost` without opening and closing, and the `depots` that send them."""

    depots: DepotSet
    cost: float
    routes: Sequence[Route]


class Plan(NamedTuple):
    """For all days. `depots` are the open ones."""

    depots: DepotSet
    cost: float
    days: Mapping[Day, DayPlan]

    def solution(self) -> Solution:
        return Solution(
            [
                replace(it, scenario=id)
                for day, plan in self.days.items()
                for id in day.ids
                for it in plan.routes
            ]
        )


class Ledger:
    """Keeps each day's cheapest routes by the depots that they use, so they count for all larger sets too.

    `plans` has the cheapest plan for all days by its open depots.
    """

    def __init__(self, instance: Instance, days: Sequence[Day], depots: Depots, budget: Budget) -> None:
        self._days, self._depots, self._budget = days, depots, budget
        self._position = {depot.id: at for at, depot in enumerate(instance.depots)}
        self._found: dict[Day, dict[DepotSet, DayPlan]] = {day: {} for day in days}
        self.plans: dict[DepotSet, Plan] = {}
        for day in days:
            self.add(day, ())

    @property
    def best(self) -> Plan | None:
        return min(self.plans.values(), key=lambda plan: plan.cost, default=None)

    def senders(self, routes: Sequence[Route]) -> DepotSet:
        return frozenset(self._position[route.depot] for route in routes)

    def add(self, day: Day, routes: Sequence[Route]) -> None:
        """Routes that break a rule on that day are dropped."""
        cost = 0.0
        if day.instance:
            if not routes and any(it.skip_cost is None for it in day.customers):
                return
            verdict = check(day.instance, Solution(routes))
            if not verdict.feasible or verdict.cost is None:
                return
            cost = verdict.cost
        depots, found = self.senders(routes), self._found[day]
        if depots not in found or cost < found[depots].cost:
            found[depots] = DayPlan(depots, cost, routes)

    def add_solution(self, solution: Solution) -> Choice:
        """A feasible plan for all days. The choice that is returned keeps all its depots open."""
        by_scenario = defaultdict(list)
        for route in solution.routes:
            by_scenario[route.scenario].append(replace(route, scenario=None))
        depots = self._depots.kept | self.senders(solution.routes)
        given: dict[int, Day] = {}
        for day in self._days:
            for id in day.ids:
                self.add(day, by_scenario[id])
                for depot in self.senders(by_scenario[id]) - self._depots.kept:
                    if self._depots.saving_if_open(depot):
                        given.setdefault(depot, day)
        self.complete(Choice(depots))
        return Choice(depots, frozenset(given.items()))

    def of_day(self, day: Day, choice: Choice) -> DayPlan | None:
        busy = choice.on_duty(day) | self._depots.busy_daily(choice.depots)
        fitting = (plan for depots, plan in self._found[day].items() if busy <= depots <= choice.depots)
        return min(fitting, key=lambda plan: plan.cost, default=None)

    def least(self, day: Day) -> float:
        """Of any set of depots so far."""
        return min((plan.cost for plan in self._found[day].values()), default=0.0)

    def complete(self, choice: Choice) -> Plan | None:
        """The plan of this choice, if each day has routes for it. It is kept, and reported to the budget."""
        days = {}
        for day in self._days:
            if (found := self.of_day(day, choice)) is None:
                return None
            days[day] = found
        depots = self._depots.kept.union(*(it.depots for it in days.values()))
        routing = math.fsum(day.weight * it.cost for day, it in days.items())
        plan = Plan(depots, self._depots.cost(depots) + routing, days)
        if depots not in self.plans or plan.cost < self.plans[depots].cost:
            self.plans[depots] = plan
            self._budget.report(plan.cost * ROUNDING, plan=plan.solution)
        return plan
