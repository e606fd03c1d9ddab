"""Cost against the number of open depots.

The methods know only "at most k depots". For exactly k, each candidate's opening cost is lowered by the least
among them, which lowers every plan with k depots by the same amount. If the best plan then opens k, it is the
best with exactly k. If it opens fewer, its cost is a lower bound, and the search branches on the cheapest
candidate: kept open, or kept closed.
"""

import math
from dataclasses import replace

from lrpmodels.core.errors import InputError
from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Depot
from lrpmodels.core.result import Result, Status, proves_optimal, rounding_tolerance
from lrpmodels.core.values import between, checked, count, optional
from lrpmodels.core.wording import counted, grouped
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.kept_depots import keep_depots
from lrpmodels.studies.runner import OnScenario, Runner, running
from lrpmodels.studies.study import Scenario, Study, comparison, conclusion
from lrpmodels.validation.checker import check

# The argument above needs that an idle depot breaks no rule, and costs its opening cost and no more.
SUPPORT = Support(EXTENDED)

_NUMBER = optional(between(1, 1e6, count))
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
    usable = sum(depot.status != "closed" for depot in instance.depots)
    fewest, most = checked("fewest", _NUMBER, fewest), checked("most", _NUMBER, most)
    low, high = max(fewest or 1, kept), min(most or usable, usable)
    if low > high:
        raise InputError(f"no number of depots is in that range: {kept} must open, and {usable} may")
    with running(method, time_limit, iterations, seed, workers, on_scenario) as runner:
        free = None
        if high - low > 2 * _REACH and None in (fewest, most):
            free = Scenario("", instance, runner.solve(instance, runner.share(4)))
            centre = min(max(len(free.depots), low), high)
            low = low if fewest else max(low, centre - _REACH)
            high = high if most else min(high, centre + _REACH)
        scenarios: list[Scenario] = []
        for number in range(low, high + 1):
            known = [it for it in (*scenarios[-1:], free) if it and 0 < len(it.depots) <= number]
            start = max(known, key=lambda it: len(it.depots)).result if known else None
            scenarios.append(_exactly(instance, number, runner, runner.share(high + 1 - number), start))
            runner.done(len(scenarios), high + 1 - low)
            if runner.budget.interrupted:
                break
    has_every_number = len(scenarios) == usable + 1 - max(kept, 1)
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
    can_close = sum(depot.status != "closed" for depot in branch.depots) > number
    closed = [keep_depots(branch, closed=cheapest)] if can_close else []
    return [*closed, keep_depots(branch, open=cheapest)]


def _scenario(
    instance: Instance, number: int, results: list[Result], bound: float, seconds: float
) -> Scenario:
    """The best of the branches' results, with the bound that holds for all branches."""
    cost, best = _least(instance, number, results)
    filled = _filled(instance, number, best)
    status: Status = "infeasible" if bound == math.inf else "unknown"
    if best.solution:
        status = "optimal" if proves_optimal(bound, cost) else "feasible"
    is_bounded = bound < math.inf and any(one.lower_bound for one in results)
    is_tight = status == "optimal" and cost - bound <= rounding_tolerance(cost) + 1e-12
    summary = replace(
        best,
        status=status,
        cost=cost if best.solution else None,
        lower_bound=cost if is_tight else min(bound, cost) if is_bounded else None,
        seconds=seconds,
        history=(),
    )
    return Scenario(counted(number, "depot"), filled, summary, number)


def _candidates(instance: Instance) -> list[Depot]:
    return sorted((it for it in instance.depots if it.status == "candidate"), key=lambda it: it.opening_cost)


def _lowered(instance: Instance, number: int) -> tuple[Instance, float]:
    """The instance with at most `number` depots, and by how much it makes a plan with that many cheaper."""
    cut = min((depot.opening_cost for depot in _candidates(instance)), default=0.0)
    depots = [
        replace(it, opening_cost=it.opening_cost - cut) if it.status == "candidate" else it
        for it in instance.depots
    ]
    free_places = number - sum(depot.status == "open" for depot in depots)
    return replace(instance, depots=depots, max_depots=number), cut * free_places


def _filled(instance: Instance, number: int, result: Result) -> Instance:
    """The instance in which the plan has `number` depots: the cheapest unused ones are kept open and idle."""
    used = {route.depot for route in result.routes} | {it.id for it in instance.depots if it.status == "open"}
    idle = [depot.id for depot in _candidates(instance) if depot.id not in used][: number - len(used)]
    return replace(keep_depots(instance, open=idle if result.solution else ()), max_depots=number)


def _least(instance: Instance, number: int, results: list[Result]) -> tuple[float, Result]:
    """The cheapest plan at the true opening costs, as the checker has it."""

    def cost(result: Result) -> float:
        verdict = result.solution and check(_filled(instance, number, result), result.solution)
        return verdict.cost if verdict and verdict.feasible and verdict.cost is not None else math.inf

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
