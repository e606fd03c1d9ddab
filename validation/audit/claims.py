"""What a method of unknown quality said about an instance, before anything of it is believed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from lrpmodels.core.budget import Progress
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import optimality_tolerance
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


def refutes_optimal(cost: float, claimed: float) -> bool:
    """Whether a plan of this cost shows that one of the `claimed` cost is not optimal."""
    return is_below(cost, claimed, 1e-12)


def refutes_bound(cost: float, bound: float) -> bool:
    return is_below(cost, bound, 1e-6) and not _is_printed_as(cost, bound)


def is_below(low: float, high: float, least: float = 1e-4) -> bool:
    """By more than `optimal` allows, and by more than `least`, which is a solver's tolerance unless given."""
    size = min(abs(low), abs(high))
    return low < high and high - low > max(
        least, optimality_tolerance(size), 4 * math.ulp(size) if size < math.inf else 0
    )


def _is_printed_as(cost: float, printed: float) -> bool:
    """Whether it is the cost, rounded to two or more decimals, or to six or more digits."""
    digits = (float(f"{cost:.{count}g}") for count in range(6, 16))
    return printed in (*digits, *(round(cost, decimals) for decimals in range(2, 7)))
