"""From a method's claims to a result: nothing reaches the user that the checker has not seen."""

import math
from dataclasses import replace

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.result import Outcome, Result, Status
from lrpmodels.validation.checker import check

# A proof's bound and the checker's cost are sums of the same floats, in another order and through a solver.
PROOF_TOLERANCE = 1e-7


def checked_result(
    instance: Instance, outcome: Outcome, budget: Budget, *, method: str, seed: int, fallible: bool = False
) -> Result:
    """A `fallible` method, such as a model as its paper prints it, is expected to make wrong plans."""
    cost = None
    if fallible:
        outcome = replace(outcome, proved=False, lower_bound=None)
    if outcome.solution is not None:
        verdict = check(instance, outcome.solution)
        violations = list(verdict.violations)
        if fallible:
            outcome = replace(outcome, details={**outcome.details, "violations": violations})
        if verdict.feasible:
            cost = verdict.cost
        elif fallible:
            outcome = replace(outcome, solution=None, reason="the checker rejects the model's plan")
        else:
            raise RuntimeError(f"{method} made an infeasible plan, which is a bug in lrpmodels: {violations}")
    elif fallible:
        outcome = replace(outcome, details={"model_objective": None, "violations": [], **outcome.details})
    status, lower_bound = _status_and_bound(outcome, cost, method)
    budget.report(cost, lower_bound)
    return Result(
        status=status,
        solution=outcome.solution,
        cost=cost,
        lower_bound=lower_bound,
        method=method,
        seed=seed,
        seconds=budget.elapsed(),
        reason=outcome.reason,
        interrupted=budget.interrupted,
        details=outcome.details,
        history=budget.history,
        _instance=instance,
    )


def _status_and_bound(outcome: Outcome, cost: float | None, method: str) -> tuple[Status, float | None]:
    bound = outcome.lower_bound
    if bound is not None and not math.isfinite(bound):
        bound = None
    if cost is None:
        return ("infeasible", None) if outcome.proved else ("unknown", bound)
    if bound is None:
        return "feasible", None
    slack = PROOF_TOLERANCE * cost + 1e-12
    if bound > cost + slack:
        notice(
            f"{method}'s bound {bound} is above the cost {cost}; it is withdrawn. This is a bug in lrpmodels"
        )
        return "feasible", None
    if outcome.proved and bound >= cost - slack:
        return "optimal", cost
    return "feasible", min(bound, cost)
