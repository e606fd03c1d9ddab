"""A solve for someone who must decide: today's network, the proposal and its rivals share one time limit."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from lrpmodels.core.budget import Aside, Budget, Watched
from lrpmodels.core.instance import Instance
from lrpmodels.core.loading import seconds_to_load
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome, proves_optimal
from lrpmodels.solver.alternatives import Priced, break_even_rents, next_best, priced, sites_to_try, turned
from lrpmodels.solver.auto import ALWAYS_IN_SIGHT
from lrpmodels.solver.baseline import Homes, as_today, route_today
from lrpmodels.solver.incumbent import bound_of
from lrpmodels.solver.methods import METHODS, Method
from lrpmodels.solver.provers import Prover, prover_for
from lrpmodels.solver.repeats import driven_once
from lrpmodels.validation.checker import check
from lrpmodels.validation.infeasibility import simple_reason

RunMethod = Callable[[Method, Instance, Options, Budget], Outcome]

# Shares of the time. Today's network and the proposal get equal parts of the rest.
RIVALS_SHARE = 0.2
BOUND_SHARE = 0.35  # in one piece, as `auto` in a part of the time would break off before the first bound
CLOSE_ENOUGH = 0.03  # a gap at which the bound leaves its time to the rivals
LEAST_SECONDS = 0.3  # for a rival of up to 1,000 customers; less would make it look dearer than it is
MOST_RIVALS = 30
# Today's network ties customers to depots, so it needs the kernels of the wider problem too.
_SEARCH = (
    "numba",
    "lrpmodels.heuristics.search.method",
    "lrpmodels.heuristics.search.kernels.wider_insertion",
)


class Decision:
    def __init__(self, run: RunMethod, method: Method, instance: Instance, options: Options) -> None:
        self._run_method, self._method, self._instance, self._options = run, method, instance, options
        self._plans: list[Priced] = []
        self._tried: dict[str, bool] = {}

    def outcome(self, homes: Homes | None, alternatives: bool, budget: Budget) -> Outcome:
        instance, method = self._instance, self._method
        # The search over scenarios names the sets that it raced, and a paper's method cannot close a site.
        has_raced = bool(instance.scenarios) and method.kind == "search" and not self._options.rules
        tries_rivals = alternatives and not has_raced and method.kind != "paper"
        loading = self._loading_seconds() if homes else 0.0
        seconds = max(budget.remaining() - loading, 0.0)
        prover = self._prover(BOUND_SHARE * seconds)
        main = budget.portion(
            loading + seconds * (1 - RIVALS_SHARE * tries_rivals - BOUND_SHARE * bool(prover))
        )
        today = self._route_today(homes, main.portion((main.remaining() + loading) / 2)) if homes else None
        outcome = self._run(method, instance, self._options, main)
        own = self._keep(outcome)
        if prover and self._plans and not outcome.proved:
            outcome = self._bounded(outcome, prover, budget.portion(BOUND_SHARE * seconds))
        if tries_rivals and self._plans:
            heuristic = METHODS["lns" if self._options.rules else "search"]
            is_searched = method.name == "auto" and not outcome.proved and heuristic.support.takes(instance)
            self._try_rivals(heuristic if is_searched else method, budget)
        best = min([*filter(None, [own]), *self._plans], key=lambda it: it.cost, default=None)
        details = dict(outcome.details)
        if best and best is not own:
            # What the method said of its own plan's rivals does not hold for this one.
            details = {key: it for key, it in details.items() if key not in ("next_best", "mean_day")}
            outcome = replace(outcome, solution=best.plan, reason=None)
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
        if plan := priced(self._instance, outcome.solution, self._options.rules):
            self._plans.append(plan)
        return plan

    def _loading_seconds(self) -> float:
        """Today's network runs first and gets these on top. Else the saving would look too large."""
        is_searched = self._method.name in ("auto", "search") and not self._options.rules
        is_needed = is_searched and len(self._instance.customers) > ALWAYS_IN_SIGHT
        return seconds_to_load(*_SEARCH) if is_needed else 0.0

    def _route_today(self, homes: Homes, budget: Budget) -> Outcome:
        def run(part: Instance, portion: Budget) -> Outcome:
            return self._run(self._method, part, replace(self._options, start=None), Aside(portion))

        today = route_today(self._instance, homes, run, self._method.support, budget)
        if plan := self._keep(today):
            budget.report(plan.cost)
            if idle := [id for id in plan.depots if id not in homes.values()]:
                notice(f"the baseline pays for {', '.join(idle)} too, as every plan must keep them open")
        return today

    def _prover(self, seconds: float) -> Prover | None:
        """For a stage of its own, where `auto` would seldom reach a good bound, and these seconds may."""
        instance, options = self._instance, self._options
        is_by_the_clock = options.iterations is None and seconds < math.inf
        is_open = len(instance.customers) > ALWAYS_IN_SIGHT and not instance.scenarios
        if not (self._method.name == "auto" and is_by_the_clock and is_open) or options.rules:
            return None
        prover = prover_for(driven_once(instance), options.solver)
        return prover if prover and 2 * prover.seconds <= seconds else None

    def _bounded(self, outcome: Outcome, prover: Prover, budget: Budget) -> Outcome:
        from lrpmodels.core.compiling import compilation_off_the_clock

        best, known = min(self._plans, key=lambda it: it.cost), outcome.lower_bound or 0.0
        until_close = Watched(budget, lambda cost, bound: max(bound, known) >= (1 - CLOSE_ENOUGH) * best.cost)
        found = Outcome()
        with suppress(MemoryError), compilation_off_the_clock(budget):
            if not until_close.expired():
                options = replace(self._options, start=best.plan)
                found = prover.run(driven_once(self._instance), options, until_close)
        self._keep(found)
        if found.solution is None or (bound := bound_of(found) or 0.0) <= known:
            return outcome
        details = {**outcome.details, "bounded_by": prover.name}
        return replace(outcome, lower_bound=bound, proved=found.proved, details=details)

    def _try_rivals(self, method: Method, budget: Budget) -> None:
        best = min(self._plans, key=lambda it: it.cost)
        least = LEAST_SECONDS * max(len(self._instance.customers) / 1000, 1)
        affordable = int(min(budget.remaining() / least, MOST_RIVALS))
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
