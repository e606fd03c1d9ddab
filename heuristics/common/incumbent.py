"""The best plan of a run so far."""

import math
from functools import partial
from typing import Any

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Outcome
from lrpmodels.heuristics.common.network import Network, Trip, plan_cost, solution_of


class Incumbent:
    """Keeps the cheapest feasible plan that it is offered, and reports each new one to the budget.

    Given the `instance`, it reports the plan with its cost, so that the plan outlives a lack of memory.
    """

    def __init__(self, network: Network, budget: Budget, instance: Instance | None = None) -> None:
        self._instance = instance
        self._network = network
        self._budget = budget
        self.cost = math.inf
        self.trips: list[Trip] = []

    def offer(self, trips: list[Trip]) -> float:
        """Returns the cost of these trips, which is infinite if they are no feasible plan."""
        cost = plan_cost(self._network, trips)
        if cost < self.cost:
            self.cost, self.trips = cost, [Trip(depot, list(stops)) for depot, stops in trips]
            plan = None if self._instance is None else partial(solution_of, self._instance, self.trips)
            self._budget.report(cost, plan=plan)
        return cost

    def outcome(self, instance: Instance, **details: Any) -> Outcome:
        return (
            Outcome(solution=solution_of(instance, self.trips), details=details) if self.trips else Outcome()
        )
