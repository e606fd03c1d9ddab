"""The exercises on what a plan costs, and on which depots to open."""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from random import Random
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Solution
from lrpmodels.core.wording import figure
from lrpmodels.instances.kept_depots import keep_depots
from lrpmodels.lab.workers.answers import claim_of
from lrpmodels.teaching.exercises.exercise import (
    NO_DEPOT_CAPACITY,
    Exercise,
    capacity,
    demands,
    draws_for,
    nodes,
    nodes_of,
    number,
    optimal_plan,
    wrong,
)
from lrpmodels.teaching.exercises.series import equal_rents, limited, mixed, now_and_then, pair_or_hub, plain
from lrpmodels.teaching.guard import CHECKER
from lrpmodels.teaching.plots import Arcs
from lrpmodels.teaching.students import located_first, routed_from
from lrpmodels.validation.audit.claims import Claim, is_reported_as, same_cost
from lrpmodels.validation.audit.faults import Fault, Trial, fault_of_heuristic
from lrpmodels.validation.checker import check

Function = Callable[..., Any]

_A = _B = 1.8  # of Nagy and Salhi's formula (11)


def _costed(total_cost: Function, instance: Instance) -> Claim:
    plan = optimal_plan(instance) or Solution([])
    return Claim(solution=plan, cost=number(total_cost(instance, nodes_of(instance, plan))))


def _judge_own_plan(trial: Trial) -> Fault | None:
    apart = located_first(trial.instance)
    trial = replace(trial, best=apart.solution)
    if trial.cost is None or trial.violations:
        return wrong("your plan is infeasible" if trial.violations else "your plan has no routes", trial)
    if apart.cost and (trial.cost > apart.cost or same_cost(trial.cost, apart.cost)):
        return wrong(f"your plan costs {figure(trial.cost)}, and locating first {figure(apart.cost)}", trial)
    return None


def _depot_sets(instance: Instance) -> list[tuple[int, ...]]:
    sites = range(len(instance.depots))
    return [opened for size in sites for opened in combinations(sites, size + 1)]


def _homes(instance: Instance, opened: Collection[int]) -> dict[int, int]:
    c = instance.distance_matrix()
    return {j: min((c[i, j], i) for i in opened)[1] for j in demands(instance)}


def _estimate(instance: Instance, opened: Collection[int]) -> float:
    c, d, homes = instance.distance_matrix(), demands(instance), _homes(instance, opened)
    cost = sum(instance.depots[i].opening_cost for i in opened)
    for i in set(homes.values()):
        served = [j for j in d if homes[j] == i]
        D, n = sum(c[i, j] for j in served), len(served)
        routes = math.ceil(sum(d[j] for j in served) / capacity(instance))
        cost += instance.vehicles[0].cost * routes + _A * D * routes / n + _B * D / math.sqrt(n)
    return float(cost)


def _suits_estimates(instance: Instance) -> bool:
    """No customer is equally far from two depots."""
    distances = instance.distance_matrix()[: len(instance.depots), len(instance.depots) :].round(6)
    return all(len(set(it)) == len(it) for it in distances.T)


def _with_spokes(trial: Trial, opened: Collection[int]) -> Trial:
    spokes = {(i, j, i): 1 for j, i in _homes(trial.instance, opened).items()}
    return replace(trial, claim=Claim(details={"arcs": Arcs(spokes, dict.fromkeys(opened, 1))}))


def _named(instance: Instance, opened: Collection[int]) -> str:
    return "{" + ", ".join(instance.depots[i].id for i in sorted(opened)) + "}"


def _estimated(estimated_cost: Function, instance: Instance) -> Claim:
    return Claim(
        details={"costs": [number(estimated_cost(instance, set(it))) for it in _depot_sets(instance)]}
    )


def _judge_estimates(trial: Trial) -> Fault | None:
    for opened, cost in zip(_depot_sets(trial.instance), trial.claim.details["costs"], strict=True):
        if not is_reported_as(right := _estimate(trial.instance, opened), cost):
            message = f"for {_named(trial.instance, opened)} it gives {figure(cost)}, not {figure(right)}"
            return wrong(message, _with_spokes(trial, opened))
    return None


def _rugged_costs(instance: Instance) -> dict[frozenset[int], float]:
    """Far more uneven than true estimates, on which dropping alone nearly always ends in a local optimum."""
    draws = draws_for(instance)
    costs = {frozenset(opened): draws.uniform(100, 200) for opened in _depot_sets(instance)}
    # A long valley leads down from all sites, by drops and then by any moves, so that each kind is needed.
    opened = max(costs, key=len)
    for step in range(len(opened) + 1):
        near = [it for it in costs if _is_one_move(opened, it) and (step > 1 or len(it) < len(opened))]
        opened = draws.choice(near or [opened])
        costs[opened] = 90 - 10 * step
    return costs


def _is_one_move(before: frozenset[int], after: frozenset[int]) -> bool:
    return max(len(after - before), len(before - after)) == 1


def _needs_move(change: int, instance: Instance) -> bool:
    """Whether a descent stops early if it never adds (1), from all sites, or never drops (-1), from one."""
    costs = _rugged_costs(instance)
    opened = max(costs, key=len) if change > 0 else frozenset({0})
    while better := [it for it in costs if costs[it] < costs[opened] and _is_one_move(opened, it)]:
        if not (allowed := [it for it in better if len(it) - len(opened) != change]):
            return True
        opened = min(allowed, key=costs.__getitem__)
    return False


def _landscapes(draws: Random) -> Iterator[Instance]:
    usual = plain(draws, depots=(4, 5, 6), customers=[2])
    rare = [filter(partial(_needs_move, change), plain(draws, [5], [2])) for change in (1, -1)]
    return now_and_then(mixed(*rare), 12, usual)


def _searched(nested_search: Function, instance: Instance) -> Claim:
    sites, costs = range(len(instance.depots)), _rugged_costs(instance)
    opened = nested_search(set(sites), lambda opened: costs[frozenset(opened)])
    return Claim(details={"opened": nodes(opened, sites)})


def _judge_depots(trial: Trial) -> Fault | None:
    instance, opened = trial.instance, frozenset(trial.claim.details["opened"])
    costs = _rugged_costs(instance)
    best = min((it for it in costs if it == opened or _is_one_move(opened, it)), key=costs.__getitem__)
    if same_cost(costs[opened], costs[best]):
        return None
    ending = f"it ends at {_named(instance, opened)}, which `cost` puts at {figure(costs[opened])}"
    message = f"{ending}, but one move leads to {_named(instance, best)} at {figure(costs[best])}"
    return wrong(message, _with_spokes(trial, opened))


def _rented(highest_rent: Function, instance: Instance) -> Claim:
    plan = optimal_plan(instance) or Solution([])
    return Claim(solution=plan, details={"rent": number(highest_rent(instance, plan.routes[0].depot))})


def _judge_rent(trial: Trial) -> Fault | None:
    assert trial.best and trial.optimum is not None
    instance, given, id = trial.instance, trial.claim.details["rent"], trial.best.routes[0].depot
    other = optimal_plan(keep_depots(instance, closed=[id]))
    if other is None:
        message = f"it gives {figure(given)} for {id}, but there is no plan without that depot"
        return None if given == math.inf else wrong(message, replace(trial, best=None))
    rest = trial.optimum - next(depot.opening_cost for depot in instance.depots if depot.id == id)
    without = check(instance, other).cost or 0.0
    if is_reported_as(without - rest, given):
        return None
    message = f"at your rent of {figure(given)} for {id}, the plan with it costs {figure(rest + given)}"
    return wrong(f"{message} and the best without it {figure(without)}", replace(trial, best=other))


def _judge_spare(trial: Trial) -> Fault | None:
    assert trial.best and trial.optimum is not None
    instance, given = trial.instance, trial.claim.details["price"]
    size = len({route.depot for route in trial.best.routes}) + 1
    least = min(routed_from(instance, it).cost or math.inf for it in _depot_sets(instance) if len(it) == size)
    if abs(given - (least - trial.optimum)) <= 0.01:
        return None
    return wrong(f"{figure(given)} is not what one depot more adds to the cost of this plan", trial)


TOTAL_COST = Exercise(
    ask=_costed,
    judge=fault_of_heuristic,
    titles=("The plan", None),
    max_customers=6,
    audited=10,
    source=lambda draws: now_and_then(equal_rents(draws), 5, limited(draws, (2, 3), (3, 4, 5, 6))),
    instances=50,
    may_not_use=CHECKER,
    points=1,
)
MY_PLAN = Exercise(
    ask=lambda plan, _: claim_of(plan),
    judge=_judge_own_plan,
    titles=("Your plan", "Locating first"),
    is_own=True,
    points=1,
)
ESTIMATE = Exercise(
    ask=_estimated,
    judge=_judge_estimates,
    titles=("Each customer at its nearest open depot", None),
    needs_optimum=False,
    features=NO_DEPOT_CAPACITY,
    suits=_suits_estimates,
    source=partial(plain, depots=[3], customers=(3, 4, 5)),
    instances=30,
)
NESTED_SEARCH = Exercise(
    ask=_searched,
    judge=_judge_depots,
    titles=ESTIMATE.titles,
    needs_optimum=False,
    features=NO_DEPOT_CAPACITY,
    source=_landscapes,
    instances=100,
    points=3,
)
RENT = Exercise(
    ask=_rented,
    judge=_judge_rent,
    titles=("With the depot", "Without it"),
    max_customers=4,
    audited=10,
    source=lambda draws: now_and_then(pair_or_hub(draws), 6, limited(draws, (2, 3), (3, 4))),
    instances=36,
    may_use=("lrpmodels",),
)
SPARE = Exercise(
    ask=lambda price, _: Claim(details={"price": number(price)}),
    judge=_judge_spare,
    titles=("", "The optimal plan of your instance"),
    is_own=True,
    may_use=("lrpmodels",),
)
