"""Cost against the number of open depots.

The methods know only "at most k depots". For exactly k, each candidate is charged its net cost, which is its
opening cost less its closing cost, lowered by the least among them. That changes every plan with k depots by
the same amount. If the best plan then opens k, it is the best with exactly k. If it opens fewer, its cost is
a lower bound, and the search branches on the cheapest candidate: kept open, or kept closed.
"""

import math
from dataclasses import replace

from lrpmodels.core.errors import InputError
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Depot
from lrpmodels.core.result import Result, Status, proves_optimal, rounding_tolerance
from lrpmodels.core.values import between, checked, count, optional
from lrpmodels.core.wording import counted, grouped
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.kept_depots import keep_depots
from lrpmodels.studies.runner import OnScenario, Runner, running, with_plan
from lrpmodels.studies.study import Scenario, Study, comparison, conclusion
from lrpmodels.validation.checker import check

# The argument above needs that closing an idle depot breaks no rule, and saves its net cost and no more.
SUPPORT = Support(WIDER | {"repeats"})

_REACH = 3  # numbers on each side of the best one, unless a range is given
_MOST_BRANCHES = 64
_LEAST_SHARE = 0.2  # of a number's time; with less left, no further branch is begun


def what_if_depots(
    instance: GivenInstance,
    *,
    fewest: int | None = None,
    most: int | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    on_scenario: OnScenario | None = None,
) -> Study:
    """What does each number of depots cost? The `Study` has the best plan with exactly that many open.

    The numbers run from `fewest` to `most`, whatever the instance's `max_depots` is. Unless given, these lie
    three below and three above the best number. The other arguments are those of `what_if_keep`.
    """
    instance = replace(instance_of(instance), max_depots=None)
    SUPPORT.require(instance, "what-if depots")
    kept = sum(depot.status == "open" for depot in instance.depots)
    usable = _usable(instance)
    least = int(any(customer.skip_cost is None for customer in instance.customers))
    a_number = optional(between(least, 1e6, count))
    fewest, most = checked("fewest", a_number, fewest), checked("most", a_number, most)
    low, high = max(fewest or least, kept), usable if most is None else min(most, usable)
    if low > high:
        raise InputError(f"no number of depots is in that range: {kept} must open, and {usable} may")
    with running(method, time_limit, iterations, seed, workers, on_scenario) as runner:
        free = None
        if high - low > 2 * _REACH and None in (fewest, most):
            free = Scenario("", instance, runner.solve(instance, runner.share(4)))
            centre = min(max(len(free.depots), low), high)
            low = max(low, centre - _REACH) if fewest is None else low
            high = min(high, centre + _REACH) if most is None else high
        scenarios: list[Scenario] = []
        for number in range(low, high + 1):
            known = [it for it in (*scenarios[-1:], free) if it and it.verdict and len(it.depots) <= number]
            start = max(known, key=lambda it: len(it.depots)).result if known else None
            scenarios.append(_exactly(instance, number, runner, runner.share(high + 1 - number), start))
            runner.done(len(scenarios), high + 1 - low)
            if runner.budget.interrupted:
                break
    has_every_number = len(scenarios) == usable + 1 - max(kept, least)
    answer = conclusion(_answer(scenarios, has_every_number), instance, scenarios)
    return Study("depots", answer, scenarios, runner.budget.interrupted)


def _exactly(
    instance: Instance, number: int, runner: Runner, seconds: float, start: Result | None
) -> Scenario:
    """`start` is a plan with no more depots than that."""
    budget, began = runner.budget.portion(seconds), runner.budget.elapsed()
    branches = [(0.0, instance)]  # each with a lower bound on its cost
    bounds: list[float] = []  # of the branches that are done with
    results: list[Result] = [replace(start, lower_bound=None)] if start else []
    for _ in range(_MOST_BRANCHES):
        inherited, branch = branches.pop()
        lowered, discount = _lowered(branch, number)
        result = runner.solve(lowered, 0.6 * budget.remaining(), start.solution if start else None)
        results.append(result)
        bound = max(inherited, (result.lower_bound or 0) + discount)
        if result.status == "infeasible":
            bound = math.inf
        to_beat, _ = _least(instance, number, results)
        if result.solution and to_beat == math.inf:
            # Least loads forbid idle depots, and branching may not reach a plan in the time.
            forced = _topped_up(branch, number, result, _candidates(branch))
            forced = keep_depots(forced, open=[route.depot for route in result.routes])
            results.append(runner.solve(replace(forced, max_depots=number), 0.6 * budget.remaining()))
            to_beat, _ = _least(instance, number, results)
        if result.cost is not None and result.cost + discount < to_beat - rounding_tolerance(to_beat):
            branches += [(bound, child) for child in _children(branch, number)]
        else:
            bounds.append(bound)
        if not branches or budget.expired() or budget.remaining() < _LEAST_SHARE * seconds:
            break
    bound = min(bounds + [inherited for inherited, _ in branches])
    return _scenario(instance, number, results, bound, runner.budget.elapsed() - began)


def _children(branch: Instance, number: int) -> list[Instance]:
    """The cheapest candidate kept closed, if enough depots are left without it, and kept open."""
    cheapest = [_candidates(branch)[0].id]
    children = keep_depots(branch, closed=cheapest), keep_depots(branch, open=cheapest)
    return [child for child in children if _usable(child) >= number]


def _scenario(
    instance: Instance, number: int, results: list[Result], bound: float, seconds: float
) -> Scenario:
    """The best of the branches' results, with the bound that holds for all branches."""
    cost, best = _least(instance, number, results)
    best = best if cost < math.inf else with_plan(best, instance, None)
    filled = _filled(instance, number, best)
    status: Status = "infeasible" if bound == math.inf else "unknown"
    if best.solution:
        status = "optimal" if proves_optimal(bound, cost) else "feasible"
    is_bounded = bound < math.inf and any(one.lower_bound for one in results)
    is_tight = status == "optimal" and cost - bound <= rounding_tolerance(cost) + 1e-12
    summary = replace(
        with_plan(best, filled, best.solution),
        status=status,
        lower_bound=cost if is_tight else min(bound, cost) if is_bounded else None,
        seconds=seconds,
        history=(),
    )
    return Scenario(counted(number, "depot"), filled, summary, number)


def _plot_of(depot: Depot) -> tuple[str, str]:
    """Of the depots on one plot of land, at most one is open."""
    return ("depot", depot.id) if depot.site is None else ("site", depot.site)


def _usable(instance: Instance) -> int:
    """The most depots that can be open together."""
    return len({_plot_of(depot) for depot in instance.depots if depot.status != "closed"})


def _net_cost(depot: Depot) -> float:
    return depot.opening_cost - depot.closing_cost


def _candidates(instance: Instance) -> list[Depot]:
    """Those that may yet open, cheapest first."""
    taken = {_plot_of(depot) for depot in instance.depots if depot.status == "open"}
    free = (it for it in instance.depots if it.status == "candidate" and _plot_of(it) not in taken)
    return sorted(free, key=_net_cost)


def _lowered(instance: Instance, number: int) -> tuple[Instance, float]:
    """The instance with at most `number` depots, and by how much it makes a plan with that many cheaper."""
    candidates = _candidates(instance)
    cut = min(map(_net_cost, candidates), default=0.0)
    lowered = {it.id: replace(it, opening_cost=_net_cost(it) - cut, closing_cost=0.0) for it in candidates}
    depots = [lowered.get(it.id, it) for it in instance.depots]
    free_places = number - sum(depot.status == "open" for depot in depots)
    discount = cut * free_places + math.fsum(it.closing_cost for it in candidates)
    return replace(instance, depots=depots, max_depots=number), discount


def _filled(instance: Instance, number: int, result: Result) -> Instance:
    """The instance in which the plan has `number` depots, if enough unused ones may stand open and idle."""
    may_idle = [depot for depot in _candidates(instance) if not depot.min_load] if result.solution else []
    return replace(_topped_up(instance, number, result, may_idle), max_depots=number)


def _topped_up(instance: Instance, number: int, result: Result, offered: list[Depot]) -> Instance:
    """The first of the `offered` are kept open, until with the plan's own depots there are `number`."""
    sending = {route.depot for route in result.routes}
    taken = {_plot_of(it) for it in instance.depots if it.id in sending or it.status == "open"}
    added = []
    for depot in offered:
        if len(taken) < number and _plot_of(depot) not in taken:
            taken.add(_plot_of(depot))
            added.append(depot.id)
    return keep_depots(instance, open=added)


def _least(instance: Instance, number: int, results: list[Result]) -> tuple[float, Result]:
    """The cheapest plan with `number` depots at their true costs, as the checker has it."""

    def cost(result: Result) -> float:
        verdict = result.solution and check(_filled(instance, number, result), result.solution)
        if not verdict or not verdict.feasible or verdict.cost is None or len(verdict.depot_loads) < number:
            return math.inf
        return verdict.cost

    return min(((cost(result), result) for result in results), key=lambda entry: entry[0])


def _answer(scenarios: list[Scenario], has_every_number: bool) -> str:
    ranked = sorted(
        (it for it in scenarios if it.result.cost is not None), key=lambda it: it.result.cost or 0
    )
    if not ranked:
        return "No number of depots in this range gave a plan."
    best = ranked[0]
    among = "" if has_every_number else " in this range"
    answer = f"The cheapest plan{among} has {best.label}, and costs {grouped(best.result.cost)}."
    if len(ranked) > 1:
        other = ranked[1]
        answer += " " + comparison(f"The next, with {other.label},", other.result, best.result, "that")
    return answer
