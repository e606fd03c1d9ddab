"""A solve for someone who must decide: today's network, the proposal and its rivals share one time limit."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lrpmodels.core.budget import Aside, Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome, proves_optimal
from lrpmodels.solver.alternatives import Priced, break_even_rents, next_best, priced, sites_to_try, turned
from lrpmodels.solver.baseline import Homes, as_today, route_today
from lrpmodels.solver.methods import METHODS, Method
from lrpmodels.validation.checker import check
from lrpmodels.validation.infeasibility import simple_reason

RunMethod = Callable[[Method, Instance, Options, Budget], Outcome]

RIVALS_SHARE = 0.2  # of the time; today's network and the proposal get equal parts of the rest
LEAST_SECONDS = 0.3  # for a rival; a shorter search would make it look dearer than it is
MOST_RIVALS = 30


class Decision:
    def __init__(self, run: RunMethod, method: Method, instance: Instance, options: Options) -> None:
        self._run_method, self._method, self._instance, self._options = run, method, instance, options
        self._plans: list[Priced] = []
        self._tried: dict[str, bool] = {}

    def outcome(self, homes: Homes | None, alternatives: bool, budget: Budget) -> Outcome:
        instance, method = self._instance, self._method
        # The search over scenarios names the sets that it raced, and a paper's method cannot close a site.
        has_raced = bool(instance.scenarios) and method.kind == "search"
        tries_rivals = alternatives and not has_raced and method.kind != "paper"
        main = budget.portion(budget.remaining() * (1 - RIVALS_SHARE if tries_rivals else 1))
        today = self._route_today(homes, main) if homes else None
        outcome = self._run(method, instance, self._options, main)
        own = self._keep(outcome)
        if tries_rivals and self._plans:
            self._try_rivals(
                METHODS["search"] if method.name == "auto" and not outcome.proved else method, budget
            )
        best = min([*filter(None, [own]), *self._plans], key=lambda it: it.cost, default=None)
        details = dict(outcome.details)
        if best and best is not own:
            # What the method said of its own plan's rivals does not hold for this one.
            details = {key: it for key, it in details.items() if key not in ("next_best", "mean_day")}
            outcome = replace(outcome, solution=best.plan, proved=outcome.proved and bool(own), reason=None)
        if homes and today:
            details["baseline"] = self._baseline(homes, today, best)
        if alternatives and best:
            raced = details.get("next_best", [])
            known = [it["depots"] for it in raced]
            routed = [it for it in next_best(best, self._plans) if it["depots"] not in known]
            details["next_best"] = sorted([*raced, *routed], key=lambda it: it["more"])
            details["rents"] = list(break_even_rents(instance, best, details["next_best"], self._tried))
        return replace(outcome, details=details)

    def _run(self, method: Method, instance: Instance, options: Options, budget: Budget) -> Outcome:
        reason = simple_reason(instance)
        return (
            Outcome(proved=True, reason=reason)
            if reason
            else self._run_method(method, instance, options, budget)
        )

    def _keep(self, outcome: Outcome) -> Priced | None:
        if plan := priced(self._instance, outcome.solution):
            self._plans.append(plan)
        return plan

    def _route_today(self, homes: Homes, budget: Budget) -> Outcome:
        def run(part: Instance, portion: Budget) -> Outcome:
            return self._run(self._method, part, replace(self._options, start=None), Aside(portion))

        half = budget.portion(budget.remaining() / 2)
        today = route_today(self._instance, homes, run, self._method.support, half)
        if plan := self._keep(today):
            budget.report(plan.cost)
            if idle := [id for id in plan.depots if id not in homes.values()]:
                notice(f"the baseline pays for {', '.join(idle)} too, as every plan must keep them open")
        return today

    def _try_rivals(self, method: Method, budget: Budget) -> None:
        best = min(self._plans, key=lambda it: it.cost)
        affordable = int(min(budget.remaining() / LEAST_SECONDS, MOST_RIVALS))
        sites = sites_to_try(self._instance, best)[:affordable]
        for done, site in enumerate(sites):
            changed = turned(self._instance, site, best)
            if budget.expired() or not method.support.takes(changed):
                continue
            start = best.plan if "start" in method.options and site.id not in best.depots else None
            portion = Aside(budget.portion(budget.remaining() / (len(sites) - done)))
            outcome = self._run(method, changed, replace(self._options, start=start), portion)
            self._keep(outcome)
            self._tried[site.id] = outcome.proved

    def _baseline(self, homes: Homes, today: Outcome, best: Priced | None) -> dict[str, Any]:
        """Any plan that keeps today's network counts for it, so that luck in routing is no saving."""
        network = as_today(self._instance, homes)
        plans = (it for it in sorted(self._plans, key=lambda it: it.cost) if check(network, it.plan).feasible)
        if best is None or (plan := next(plans, None)) is None:
            reason = today.reason or (
                "no plan keeps all the limits" if today.proved else "the search found none"
            )
            notice(f"today's network has no {'feasible plan' if today.proved else 'plan so far'}: {reason}")
            status = "infeasible" if today.proved else "unknown"
            return {"cost": None, "saving": None, "routes": [], "status": status, "reason": reason}
        bound = None if today.lower_bound is None else min(today.lower_bound, plan.cost)
        is_optimal = today.proved and bound is not None and proves_optimal(bound, plan.cost)
        return {
            "cost": plan.cost,
            "saving": plan.cost - best.cost,
            "routes": [route.to_dict() for route in plan.plan.routes],
            "status": "optimal" if is_optimal else "feasible",
            "lower_bound": bound,
        }
