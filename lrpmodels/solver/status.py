"""From a method's claims to a result: nothing reaches the user that the checker has not seen."""

import math
from dataclasses import replace
from typing import Any

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance, caveats_of, ignored_rules
from lrpmodels.core.notices import notice
from lrpmodels.core.result import (
    Outcome,
    Result,
    Status,
    optimality_tolerance,
    proves_optimal,
    rounding_tolerance,
)
from lrpmodels.core.rules import RecordedRules, Rules, route_in_words
from lrpmodels.core.solution import Route, Solution
from lrpmodels.validation.checker import Check, check
from lrpmodels.validation.promise import broken_promise


def checked_result(
    instance: Instance,
    outcome: Outcome,
    budget: Budget,
    *,
    method: str,
    seed: int,
    fallible: bool = False,
    rules: Rules | None = None,
) -> Result:
    """A `fallible` method, such as a model as its paper prints it, is expected to make wrong plans."""
    cost, figures = None, figures_of(None)
    if fallible:
        outcome = replace(outcome, proved=False, lower_bound=None)
    if rules:
        rules.ask_again()
        outcome = replace(outcome, details={"rules": rules.to_dict(), **outcome.details})
    if (plan := outcome.solution) is not None:
        verdict = check(instance, plan, rules)
        violations = list(verdict.violations)
        if fallible:
            outcome = replace(outcome, details={**outcome.details, "violations": violations})
        if verdict.feasible:
            cost, figures = verdict.cost, figures_of(verdict)
        elif fallible:
            outcome = replace(outcome, solution=None, reason="the checker rejects the model's plan")
        else:
            raise rejection(method, plan, verdict, rules)
    elif fallible:
        outcome = replace(outcome, details={"model_objective": None, "violations": [], **outcome.details})
    recorded = _recorded(instance, outcome, rules, method) if rules else None
    status, lower_bound = _status_and_bound(outcome, cost, method)
    outcome = _with_nearest_miss(outcome, status)
    budget.report(cost, lower_bound)
    remarks = {"ignored": ignored_rules(instance), "caveats": caveats_of(instance)}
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
        details={**outcome.details, **{name: list(said) for name, said in remarks.items() if said}},
        history=budget.history,
        _instance=instance,
        _rules=recorded,
        **figures,
    )


def _with_nearest_miss(outcome: Outcome, status: Status) -> Outcome:
    """It is the reason where nothing is known, and is dropped once there is a plan or a proof."""
    details = dict(outcome.details)
    miss = details.pop("nearest_miss", None)
    if miss is None or status != "unknown":
        return replace(outcome, details=details)
    first, *others = miss["violations"]
    rules = f"{1 + len(others)} rules, such as this" if others else "one rule"
    return replace(outcome, reason=outcome.reason or f"the nearest miss breaks {rules}: {first}")


def rejection(method: str, plan: Solution, verdict: Check, rules: Rules | None) -> Exception:
    """For a plan that a method took to be feasible. The fault is ours, unless a rule changed its mind."""
    if rules and all(problem.kind == "forbidden_route" for problem in verdict.problems):
        route = route_in_words(plan.routes[(verdict.problems[0].route or 1) - 1])
        cause = f"route_cost allowed {route} and then forbade it; it must give the same answer every time"
        return rules.fault("route_cost", cause)
    violations = list(verdict.violations)
    return RuntimeError(f"{method} made an infeasible plan, which is a bug in lrpmodels: {violations}")


def _recorded(instance: Instance, outcome: Outcome, rules: Rules, method: str) -> RecordedRules:
    """Their costs for the plan and for the baseline. These routes also test `may_continue` once more."""
    today = [Route(**route) for route in outcome.details.get("baseline", {}).get("routes", ())]
    costs: dict[Route, float] = {}
    for routes in (outcome.solution.routes if outcome.solution else (), today):
        figures = check(instance, Solution(routes), rules).routes
        costs |= {route: it.cost or 0.0 for route, it in zip(routes, figures, strict=True)}
    if broken := broken_promise(instance, rules, costs):
        if method != "brute-force":
            raise broken
        notice(f"{broken}; brute-force does not rely on it")
    return RecordedRules(rules.to_dict(), costs)


def figures_of(verdict: Check | None) -> dict[str, Any]:
    """The fields of a `Result`, besides its cost, that are the checker's word on the plan, or on none."""
    written = verdict.to_dict() if verdict else {}
    return {
        "skipped": verdict.skipped if verdict else (),
        "schedules": written.get("schedules"),
        "scenarios": written.get("scenarios", ()),
        "peaks": written.get("peaks", ()),
    }


def out_of_memory(budget: Budget, start: Solution | None) -> Outcome:
    """What a method had reported before its memory ran out."""
    plan = budget.best_plan() or start
    reason = "the memory ran out" + ("; this is the best plan so far" if plan else " before there was a plan")
    if plan:
        notice(reason)
    bound = budget.history[-1].lower_bound if budget.history else None
    return Outcome(solution=plan, lower_bound=bound, reason=reason)


def _status_and_bound(outcome: Outcome, cost: float | None, method: str) -> tuple[Status, float | None]:
    bound = outcome.lower_bound
    if bound is not None and not math.isfinite(bound):
        bound = None
    if cost is None:
        return ("infeasible", None) if outcome.proved else ("unknown", bound)
    if bound is None:
        return "feasible", None
    # The bound and the checker's cost are sums of the same floats, but in another order.
    if bound > cost + optimality_tolerance(cost) + 1e-14 * cost + 1e-12:
        unless = ", unless the rules' answers change" if "rules" in outcome.details else ""
        above = f"{method}'s bound {bound} is above the cost {cost}"
        notice(f"{above}; it is withdrawn. This is a bug in lrpmodels{unless}")
        return "feasible", None
    if outcome.proved and proves_optimal(bound, cost):
        return "optimal", cost if cost - bound <= rounding_tolerance(cost) + 1e-12 else bound
    return "feasible", min(bound, cost)
