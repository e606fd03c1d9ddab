"""Has the search's plans checked, and reports their costs. The front hands over the checker."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Solution, from_indices
from lrpmodels.core.values import TOLERANCE
from lrpmodels.heuristics.search.kernels.plan import Plan
from lrpmodels.heuristics.search.kernels.walk import Walk
from lrpmodels.heuristics.search.router import tours_of
from lrpmodels.heuristics.search.tours import Tour, as_routes, opening_cost

# Running totals may be a hair below the checker's sum, and progress must never promise more than is there.
ROUNDING = 1 + 1e-9


class Verdict(Protocol):
    @property
    def feasible(self) -> bool: ...

    @property
    def cost(self) -> float | None: ...


Checker = Callable[[Instance, Solution], Verdict]


class Referee:
    def __init__(self, instance: Instance, arrays: Arrays, budget: Budget, check: Checker) -> None:
        self._instance, self._arrays, self._budget, self._check = instance, arrays, budget, check
        self._stop_costs = float(arrays.stop_cost.sum())
        self._cost = math.inf

    def solution(self, tours: Sequence[Tour]) -> Solution:
        return from_indices(self._instance, as_routes(tours, len(self._instance.depots)))

    def accepts(self, tours: Sequence[Tour]) -> bool:
        verdict = self._check(self._instance, self.solution(tours))
        if verdict.feasible and verdict.cost is not None:
            self._cost = verdict.cost
            self._budget.report(verdict.cost)
        return verdict.feasible

    def report_saving(self, saving: float) -> None:
        """Report a cost that is `saving` below the last one."""
        self._cost -= saving
        self._budget.report(self._cost * ROUNDING)

    def report_best(self, plan: Plan, walk: Walk) -> None:
        if (cost := walk.counts[0]["best_cost"]) < math.inf:
            self._budget.report(
                (float(cost) + self._stop_costs + opening_cost(self._arrays, walk.depots)) * ROUNDING
            )

    def recheck(self, plan: Plan, walk: Walk) -> None:
        """The debug mode: the running totals of the plan in hand must be what the checker finds."""
        tours, totals = tours_of(plan), plan.totals[0]
        verdict = self._check(self._instance, self.solution(tours))
        if verdict.cost is None:  # a missing link
            return
        cost = totals["cost"] + self._stop_costs + opening_cost(self._arrays, (tour.depot for tour in tours))
        over_at_depots = (plan.depots["load"] > self._arrays.depot_capacity + TOLERANCE).sum()
        feasible = totals["overloaded"] + totals["too_long"] + over_at_depots == 0
        if not math.isclose(cost, verdict.cost, rel_tol=1e-7, abs_tol=1e-7) or feasible != verdict.feasible:
            raise AssertionError(
                f"the search has cost {cost} and feasible={feasible}; the checker has {verdict}"
            )
