"""What a search that finds no feasible plan has to show: the plan that breaks the fewest rules."""

import math
from collections.abc import Sequence
from typing import Any

from lrpmodels.core.solution import Solution


class NearestMiss:
    """Of plans that break equally many rules, it keeps the one that is the least beyond its limits."""

    def __init__(self) -> None:
        self._distance = (math.inf, math.inf)
        self._plan: Solution | None = None
        self._problems: Sequence[Any] = ()

    def offer(self, plan: Solution, problems: Sequence[Any]) -> None:
        """`problems` are the checker's violations."""
        distance = len(problems), sum(it.amount / (it.limit or 1.0) for it in problems)
        if problems and distance < self._distance:
            self._distance, self._plan, self._problems = distance, plan, problems

    def details(self) -> dict[str, Any]:
        """For the result, in which its routes must never stand where a plan's do."""
        if self._plan is None:
            return {}
        miss = {
            "violations": [str(problem) for problem in self._problems],
            "problems": [problem.to_dict() for problem in self._problems],
            "routes": [route.to_dict() for route in self._plan.routes],
        }
        return {"nearest_miss": miss}
