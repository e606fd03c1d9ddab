"""`auto` and the bounds under a user's rules.

A rule may make any route free, so a bound that does not ask it counts only the depots and skipped customers.
A rule cannot allow what the instance forbids, so every proof that there is no plan still holds.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from lrpmodels.core.budget import Budget, Watched
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance, with_costs_scaled
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome, optimality_tolerance
from lrpmodels.core.rules import Rules
from lrpmodels.solver.any_rules import TooManyRoutes, obstacle, run_enumerate, run_lns
from lrpmodels.solver.incumbent import Incumbent, bound_of
from lrpmodels.solver.repeats import driven_once
from lrpmodels.validation import brute_force_scenarios
from lrpmodels.validation.bounds.scenarios import scenario_bounds
from lrpmodels.validation.bounds.simple import simple_bounds
from lrpmodels.validation.promise import try_promise

SIMPLE_BOUNDS = ("counting", "location")
BOUNDS = (*SIMPLE_BOUNDS, "enumerate")

# Shares of the time, each at most.
PROMISE_SHARE = 0.1
SIMPLE_SHARE = 0.04
PROOF_SHARE = 0.8  # of the rest

SIMPLE_SECONDS = 10.0
STEPS_WITHOUT_LIMIT = 1000  # of lns, for each customer


def run_auto_under_rules(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """`enumerate` if its list seems to fit, and `lns` for the rest of the time unless there is a proof."""
    if options.solver != "highs" or options.parameters:
        raise InputError("under rules, auto takes no parameters, and no solver but highs")
    if options.workers > 1:
        notice("under rules, auto uses one core")
    incumbent = Incumbent(instance, budget, options.start, options.rules)
    if instance.scenarios:
        if reason := brute_force_scenarios.obstacle(instance):
            raise InputError(f"only brute force takes both rules and scenarios, and {reason}")
        incumbent.add("brute-force", brute_force_scenarios.run(instance, options, budget))
        return incumbent.outcome()

    def search(iterations: int | None) -> None:
        if not (incumbent.is_proved or (budget.expired() and incumbent.solution)):
            until_proved = Watched(budget, lambda cost, bound: cost - bound <= optimality_tolerance(cost) / 2)
            own = replace(options, start=incumbent.solution, iterations=iterations)
            incumbent.add("lns", run_lns(instance, own, until_proved))

    quick = budget.portion(min(SIMPLE_SHARE * budget.remaining(), SIMPLE_SECONDS))
    for name, bound in simple_bounds(with_free_routes(instance), quick, SIMPLE_BOUNDS):
        incumbent.add_bound(name, bound)
    if options.iterations is not None:
        search(options.iterations)
    if not incumbent.is_proved:
        own = replace(
            options, start=incumbent.solution, warm_start=options.warm_start and not incumbent.iterations
        )
        incumbent.add(
            "enumerate", _enumerated(instance, own, budget.portion(PROOF_SHARE * budget.remaining()))
        )
    if options.iterations is None:
        search(STEPS_WITHOUT_LIMIT * len(instance.customers) if budget.remaining() == math.inf else None)
    return incumbent.outcome()


def _enumerated(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Nothing, if the list would not fit."""
    with suppress(TooManyRoutes):  # it makes an estimate of its own, which may differ
        if not (budget.expired() or obstacle(instance, options, budget)):
            return run_enumerate(instance, options, budget)
    return Outcome()


def with_free_routes(instance: Instance) -> Instance:
    """It has every plan that the rules allow, at no more than its cost. `repeats` is multiplied in."""
    free = with_costs_scaled(instance, recurring=0.0)
    pairs = zip(free.customers, instance.customers, strict=True)
    return driven_once(replace(free, customers=[replace(it, skip_cost=own.skip_cost) for it, own in pairs]))


def bounds_under_rules(
    instance: Instance, rules: Rules, names: Sequence[str] | None, budget: Budget
) -> Iterator[tuple[str, float | None]]:
    """The name and the value of each of `names`, or of all that suit the instance."""
    free, options = with_free_routes(instance), Options(rules=rules)
    quick = budget if names and "enumerate" not in names else budget.portion(budget.remaining() / 5)
    if instance.scenarios:
        yield from scenario_bounds(free, quick, with_q_routes=False)
        if not names and not brute_force_scenarios.obstacle(instance):
            yield "brute-force", bound_of(brute_force_scenarios.run(instance, options, budget))
        return
    yield from simple_bounds(free, quick, [name for name in SIMPLE_BOUNDS if name in (names or BOUNDS)])
    if "enumerate" in (names or BOUNDS):
        try_promise_briefly(instance, rules, budget)
        outcome = _enumerated(instance, options, budget)
        Incumbent(instance, budget, rules=rules).add_plan("enumerate", outcome.solution)  # it checks the plan
        yield "enumerate", bound_of(outcome)


def refuse_other_bounds(instance: Instance, names: Sequence[str]) -> None:
    able = ("location",) if instance.scenarios else BOUNDS
    for name in names:
        if name not in able:
            both = " and scenarios" if instance.scenarios else ""
            raise InputError(f"there is no bound {name!r} under rules{both}; choose from {', '.join(able)}")


def try_promise_briefly(instance: Instance, rules: Rules, budget: Budget) -> None:
    """With scenarios there is only brute force, which does not rely on it."""
    if not instance.scenarios:
        try_promise(instance, rules, budget.portion(PROMISE_SHARE * budget.remaining()))
