"""`certify`: check a plan, then prove it optimal, improve it, or bound its gap."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from lrpmodels.core.budget import Aside, Budget, Progress
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Result, gap_of
from lrpmodels.core.showable import Showable
from lrpmodels.core.solution import Solution
from lrpmodels.front.auto import run_auto
from lrpmodels.front.given import GivenInstance, GivenSolution, instance_of, solution_of
from lrpmodels.front.losses import open_depots, with_best_order, with_same_depots
from lrpmodels.front.solving import budget_of
from lrpmodels.front.standing import Standing
from lrpmodels.front.verdict import checked_result
from lrpmodels.validation.checker import check

ORDER_SHARE = 0.1  # of the time, at most
SOLVING_SHARE = 0.8  # of the rest; what remains tells a loss in the depots from one in the assignment
# The same lengths in another order may add up to this much less, as a share.
ROUNDING = 1e-12


class Loss(NamedTuple):
    """What a plan costs more than the better one: by its `depots`, `assignment` and visiting `order`."""

    depots: float
    assignment: float
    order: float


@dataclass(frozen=True, kw_only=True)
class Certificate(Showable):
    """The answer of `certify`.

    - `verdict`: "optimal" (proved), "improvable", "bounded" (neither was shown in the time), or "infeasible"
      (the plan breaks the rules in `violations`).
    - `cost`, `gap`: of the given plan.
    - `lower_bound`: no plan costs less.
    - `better`, `loss`: only if improvable: the cheaper plan as a `Result`, and where the given plan loses.
    """

    verdict: Literal["optimal", "improvable", "bounded", "infeasible"]
    cost: float | None
    lower_bound: float | None
    seconds: float
    violations: Sequence[str] = ()
    better: Result | None = None
    loss: Loss | None = None
    interrupted: bool = False

    @property
    def gap(self) -> float | None:
        """How far above the optimum the cost can be, as a share of the cost."""
        return gap_of(self.cost, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "seconds": self.seconds,
            "violations": list(self.violations),
            **({"interrupted": True} if self.interrupted else {}),
            **({"loss": self.loss._asdict()} if self.loss else {}),
            **({"better": self.better.to_dict()} if self.better else {}),
        }


def certify(
    instance: GivenInstance,
    solution: GivenSolution,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int = 1,
    on_progress: Callable[[Progress], None] | None = None,
) -> Certificate:
    """Check a plan, and then prove it optimal, improve it, or bound its gap. The `Certificate` says which.

    - `instance`: an `Instance`, the path of a file, or the name of a bundled example.
    - `solution`: the plan, in any form that `check` takes.
    - `time_limit`: wall seconds, 30 unless given. `math.inf` is no limit.
    - `seed`, `workers`, `on_progress`: as for `solve`.

    Ctrl-C returns what is known by then, with `interrupted` set.
    """
    instance = instance_of(instance)
    plan = solution_of(solution, instance)
    options, budget = Options(seed=seed, workers=workers), budget_of(time_limit, on_progress)
    checked = check(instance, plan)
    if not checked.feasible or checked.cost is None:
        return Certificate(
            verdict="infeasible",
            cost=checked.cost,
            lower_bound=None,
            seconds=budget.elapsed(),
            violations=checked.violations,
        )
    with budget.stopping_on_ctrl_c():
        best, loss = _best_and_loss(instance, plan, checked.cost, options, budget)
    known = Certificate(
        verdict="bounded",
        cost=checked.cost,
        lower_bound=best.lower_bound,
        seconds=best.seconds,
        interrupted=best.interrupted,
    )
    if sum(loss) > ROUNDING * checked.cost:
        return replace(known, verdict="improvable", better=best, loss=loss)
    return replace(known, verdict="optimal", lower_bound=checked.cost) if best.status == "optimal" else known


def _best_and_loss(
    instance: Instance, plan: Solution, cost: float, options: Options, budget: Budget
) -> tuple[Result, Loss]:
    """Free the order, then everything. If that moves a depot, a third solve frees all but the depots."""
    standing = Standing(instance, budget, plan)
    ordered = with_best_order(instance, plan, options.seed, budget.portion(ORDER_SHARE * budget.remaining()))
    standing.add_plan("reordering", ordered)
    with_order = standing.cost
    solving = budget.portion(SOLVING_SHARE * budget.remaining())
    outcome = run_auto(instance, replace(options, start=standing.solution), solving)
    standing.add(outcome.details["bounded_by"], outcome)
    with_assignment = standing.cost
    has_other_depots = open_depots(instance, outcome.solution or plan) != open_depots(instance, plan)
    if standing.cost < with_order and has_other_depots:
        assigned, with_assignment = with_same_depots(instance, ordered, options, Aside(budget))
        standing.add_plan("auto", assigned)
    steps = with_assignment - standing.cost, with_order - with_assignment, cost - with_order
    loss = Loss(*(step if step > ROUNDING * cost else 0.0 for step in steps))
    return checked_result(instance, standing.outcome(), budget, method="auto", seed=options.seed), loss
