"""The best plan and the best bound of a run in which several methods take part."""

import math
from typing import Any

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Outcome, proves_optimal
from lrpmodels.core.rules import Rules
from lrpmodels.core.solution import Solution
from lrpmodels.solver.status import rejection
from lrpmodels.validation.checker import check


class Incumbent:
    """Without a plan the cost is infinite, and so is the bound once it is proved that there is none."""

    def __init__(
        self, instance: Instance, budget: Budget, start: Solution | None = None, rules: Rules | None = None
    ) -> None:
        self._instance, self._budget, self._rules = instance, budget, rules
        self.solution: Solution | None = None
        self.cost, self.bound, self.iterations = math.inf, 0.0, 0
        self._bounded_by: str | None = None
        self._misses: list[dict[str, Any]] = []
        self.add_plan("start", start)

    @property
    def is_proved(self) -> bool:
        return self.bound == math.inf or proves_optimal(self.bound, self.cost)

    def add(self, method: str, outcome: Outcome) -> None:
        self.add_plan(method, outcome.solution)
        self.iterations += outcome.details.get("iterations", 0)
        self.add_bound(method, bound_of(outcome))
        if miss := outcome.details.get("nearest_miss"):
            self._misses.append(miss)

    def add_plan(self, method: str, plan: Solution | None) -> None:
        if plan is None:
            return
        verdict = check(self._instance, plan, self._rules)
        if not verdict.feasible or verdict.cost is None:
            raise rejection(method, plan, verdict, self._rules)
        if verdict.cost < self.cost:
            self.solution, self.cost = plan, verdict.cost
            self._budget.report(cost=verdict.cost, plan=lambda: plan)

    def add_bound(self, method: str, bound: float | None) -> None:
        if bound is not None and bound > self.bound:
            self.bound, self._bounded_by = bound, method

    def outcome(self) -> Outcome:
        is_infeasible = self.is_proved and self.solution is None
        nearest = min(self._misses, key=lambda miss: len(miss["violations"]), default=None)
        miss = {"nearest_miss": nearest} if nearest else {}
        return Outcome(
            solution=self.solution,
            lower_bound=self.bound,
            proved=self.is_proved,
            reason=no_plan(self._bounded_by) if is_infeasible else None,
            details={"iterations": self.iterations, "bounded_by": self._bounded_by, **miss},
        )


def bound_of(outcome: Outcome) -> float | None:
    return math.inf if outcome.proved and outcome.solution is None else outcome.lower_bound


def no_plan(method: str | None) -> str:
    return f"no plan keeps all the limits at once (proved by {method})"
