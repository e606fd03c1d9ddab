"""The optimum of a tiny instance with scenarios, by dynamic programming over sets of depots.

1. For each scenario and each set of depots, the cheapest plan in which just these send routes.
2. Scenario by scenario, the cheapest plans for each set of depots that have sent a route so far.
3. For each such set that may be open, the opening and closing costs.

A set of depots is a bit mask. A depot with a `min_load` sends routes in every scenario, or in none.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance, scenario_instances
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.core.rules import Rules
from lrpmodels.core.solution import Route, Solution, from_indices
from lrpmodels.core.values import TOLERANCE
from lrpmodels.validation.brute_force import MAX_CUSTOMERS, Enumeration, OutOfTime, Table
from lrpmodels.validation.tours import Price, exact, rounded_down

SUPPORT = Support(WIDER | {"repeats", "scenarios"})

# The work grows fourfold with each depot that may open.
MAX_DEPOTS = 10

# By set of depots: a cost in the tiny unit of `tours.py`, and its routes.
_Cheapest = dict[int, tuple[int, tuple[Route, ...]]]


def run(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Prove the optimum. No plan is complete before the last scenario, so a lack of time leaves none."""
    SUPPORT.require(instance, "brute-force")
    if reason := obstacle(instance):
        raise InputError(f"{reason}; use the method auto or search")
    try:
        driven = _all_scenarios(instance, options.rules, budget)
    except OutOfTime:
        return Outcome(solution=options.start)
    plans = [
        (cost + rent, routes)
        for senders, (cost, routes) in driven.items()
        if (rent := _rent(instance, senders)) is not None
    ]
    if not plans:
        return Outcome(proved=True)
    cost, routes = min(plans, key=lambda plan: plan[0])
    return Outcome(solution=Solution(routes), lower_bound=rounded_down(cost), proved=True)


def obstacle(instance: Instance) -> str | None:
    """Why it is too large, if it is."""
    for scenario in instance.scenarios or ():
        if len(scenario.orders) > MAX_CUSTOMERS:
            has = f"scenario {scenario.id} has {len(scenario.orders)}"
            return f"brute-force takes at most {MAX_CUSTOMERS} orders a scenario, and {has}"
    if (depots := len(_usable(instance))) > MAX_DEPOTS:
        return f"with scenarios, brute-force takes at most {MAX_DEPOTS} depots that may open, not {depots}"
    return None


def work(instance: Instance) -> int:
    """About how long `run` takes, in the unit of `brute_force.work`."""
    sets = 1 << len(_usable(instance))
    return sum(sets * (3 ** len(scenario.orders) + sets) + 500 for scenario in instance.scenarios or ())


def _usable(instance: Instance) -> list[int]:
    return [at for at, depot in enumerate(instance.depots) if depot.status != "closed"]


def _all_scenarios(instance: Instance, rules: Rules | None, budget: Budget) -> _Cheapest:
    """Step 2."""
    never_idle = sum(1 << at for at, depot in enumerate(instance.depots) if depot.min_load > TOLERANCE)
    so_far: _Cheapest = {0: (0, ())}
    for number, (scenario, day) in enumerate(scenario_instances(instance)):
        price = partial(_price, instance, rules, scenario.id) if rules else None
        today = _one_scenario(day, scenario.id, price, budget) if day else {0: (0, ())}
        before, so_far = so_far, {}
        for senders, (cost, routes) in today.items():
            if budget.expired():
                raise OutOfTime
            weighted = cost * exact(scenario.weight) * exact(instance.repeats) // exact(1.0) ** 2
            for earlier, (paid, driven) in before.items():
                if number and (earlier ^ senders) & never_idle:
                    continue
                if (both := earlier | senders) not in so_far or paid + weighted < so_far[both][0]:
                    so_far[both] = paid + weighted, driven + routes
    return so_far


def _price(instance: Instance, rules: Rules, scenario: str, route: Route, usual: float) -> float:
    return rules.cost(instance, replace(route, scenario=scenario), usual)


def _one_scenario(day: Instance, name: str, price: Price | None, budget: Budget) -> _Cheapest:
    """Step 1. What a depot costs to open, and whether it may, is left to step 3."""
    free = [replace(it, opening_cost=0.0, closing_cost=0.0, status="candidate") for it in day.depots]
    steps = Enumeration(replace(day, depots=free, max_depots=None), budget, price)
    sending = {at: [[], *steps.opened(at)[1:]] for at in _usable(day)}

    def extended(senders: int, table: Table) -> Iterator[tuple[int, Table]]:
        yield senders, table
        for at, alone in sending.items():
            if 1 << at > senders:
                limits = steps.limits(at)
                groups = steps.sets if at < max(sending) else steps.sets[-1:]
                joined = [steps.joined(alone, table, group, 0, limits) for group in groups]
                yield from extended(senders | 1 << at, joined)

    best = {senders: min(table[-1]) for senders, table in extended(0, steps.skipping()) if table[-1]}
    return {
        senders: (
            plan.cost,
            tuple(replace(it, scenario=name) for it in from_indices(day, plan.routes).routes),
        )
        for senders, plan in best.items()
    }


def _rent(instance: Instance, senders: int) -> int | None:
    """Step 3: what all depots cost if just these send routes, or None if that breaks a rule."""
    idle = [depot for at, depot in enumerate(instance.depots) if not senders >> at & 1]
    if any(depot.status == "open" and depot.min_load > TOLERANCE for depot in idle):
        return None
    closed = [depot for depot in idle if depot.status != "open"]
    opened = [depot for depot in instance.depots if depot not in closed]
    sites = [depot.site for depot in opened if depot.site is not None]
    most = math.inf if instance.max_depots is None else instance.max_depots
    if len(opened) > most or len(set(sites)) < len(sites):
        return None
    return sum(exact(it.opening_cost) for it in opened) + sum(exact(it.closing_cost) for it in closed)
