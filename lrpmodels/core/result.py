"""What a method claims, and what the user gets once it is checked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from lrpmodels.core.budget import Progress
from lrpmodels.core.instance import Instance
from lrpmodels.core.rules import RecordedRules
from lrpmodels.core.showable import Showable
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.values import TOLERANCE

RESULT_FORMAT = "lrpmodels-result/1"

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def optimality_tolerance(cost: float) -> float:
    """`optimal` means that no plan is cheaper by more than this."""
    return min(1e-7 * cost, 1e-3)


def rounding_tolerance(cost: float) -> float:
    """A bound this close to the cost is shown as equal to it. It is what an exact method aims for."""
    return min(TOLERANCE * cost, 1e-5)


def proves_optimal(lower_bound: float, cost: float) -> bool:
    return cost < math.inf and cost - lower_bound <= optimality_tolerance(cost) + 1e-12


def gap_of(cost: float | None, lower_bound: float | None) -> float | None:
    if cost is None or lower_bound is None:
        return None
    return (cost - lower_bound) / cost if cost else 0.0


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """A method's claims, before the checker has seen them.

    `proved` says that the search space is exhausted: the solution is optimal, or, without one, there is none.
    `details` are further JSON values for the result, such as a printed model's `model_objective`.
    """

    solution: Solution | None = None
    lower_bound: float | None = None
    proved: bool = False
    reason: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Result(Showable):
    """The answer of `solve`. `optimal` and `infeasible` are proved, and `cost` is the checker's figure.

    `skipped` has the ids of the customers that the plan leaves out. Where the instance has a field of the
    wider problem, `schedules` has each route's times and loads, as in the JSON. Where it has scenarios,
    `scenarios` has each one's cost, depot loads and skipped customers, and `peaks` each open depot's busiest.
    Where the status is `unknown`, `details["nearest_miss"]` may have routes that are no plan, and why not.
    Under a user's rules, `details["rules"]` has their `name` and `fingerprint`.
    """

    status: Status
    solution: Solution | None
    cost: float | None
    lower_bound: float | None
    method: str
    seed: int
    seconds: float
    reason: str | None = None
    interrupted: bool = False
    details: Mapping[str, Any] = field(default_factory=dict)
    history: Sequence[Progress] = field(default=(), repr=False)
    skipped: Sequence[str] = field(default=(), repr=False)
    schedules: Sequence[Mapping[str, Any]] | None = field(default=None, repr=False)
    scenarios: Sequence[Mapping[str, Any]] = field(default=(), repr=False)
    peaks: Sequence[Mapping[str, Any]] = field(default=(), repr=False)
    # Only for the map in a notebook. A pickle leaves it out, as it may hold a large matrix.
    _instance: Instance | None = field(default=None, repr=False, compare=False)
    _rules: RecordedRules | None = field(default=None, repr=False, compare=False)

    @property
    def routes(self) -> Sequence[Route]:
        return self.solution.routes if self.solution else ()

    @property
    def gap(self) -> float | None:
        """How far above the optimum the cost can be, as a share of the cost."""
        return gap_of(self.cost, self.lower_bound)

    @property
    def baseline(self) -> Mapping[str, Any] | None:
        """Today's network with its `cost`, `saving` and `routes`, if `solve` was given one."""
        return self.details.get("baseline")

    def to_dict(self) -> dict[str, Any]:
        wider = {"skipped": list(self.skipped), "schedules": list(self.schedules or ())}
        return {
            "format": RESULT_FORMAT,
            "status": self.status,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "method": self.method,
            "seed": self.seed,
            "seconds": self.seconds,
            **({"reason": self.reason} if self.reason else {}),
            **({"interrupted": True} if self.interrupted else {}),
            **self.details,
            "routes": [route.to_dict() for route in self.routes],
            **({} if self.schedules is None else wider),
            **({"scenarios": list(self.scenarios), "peaks": list(self.peaks)} if self.scenarios else {}),
        }

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_instance": None}
