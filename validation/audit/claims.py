"""What a method of unknown quality said about an instance, before anything of it is believed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from lrpmodels.core.budget import Progress
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Solution

Failure = Literal["crashed", "hung", "refused"]


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A run that gave no answer has a `failure`, which `message` explains.

    `lists_no_routes` is an answer with an empty list of routes. Only the instance tells what that means.
    """

    solution: Solution | None = None
    cost: float | None = None
    status: str | None = None
    lower_bound: float | None = None
    failure: Failure | None = None
    message: str = ""
    seconds: float = 0.0
    cpu_seconds: float | None = None
    history: Sequence[Progress] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    lists_no_routes: bool = False

    def about(self, instance: Instance) -> "Claim":
        """No routes are a plan where every customer may be skipped. Elsewhere, nothing was found."""
        if not self.lists_no_routes:
            return self
        may_skip_all = all(customer.skip_cost is not None for customer in instance.customers)
        gave_up = self.status in ("infeasible", "unknown") or self.cost == math.inf
        if may_skip_all and not gave_up:
            return replace(self, solution=Solution([]))
        return replace(self, cost=None)


def same_cost(first: float, second: float) -> bool:
    """Up to what another order of summing, a solver's tolerance or printing six decimals can do."""
    return math.isclose(first, second, rel_tol=1e-7, abs_tol=1e-6)


def is_reported_as(cost: float, reported: float) -> bool:
    """Programs often print two or more decimals, or six digits."""
    printed = (cost, float(f"{cost:.6g}"), *(round(cost, decimals) for decimals in range(2, 6)))
    return any(same_cost(value, reported) for value in printed)
