"""The exercises on ruin and recreate. Each answer picks one customer, and ties may go either way."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise
from random import Random
from typing import Any

from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.wording import figure
from lrpmodels.teaching.exercises.exercise import (
    NO_DEPOT_CAPACITY,
    Exercise,
    capacity,
    demands,
    draws_for,
    length,
    nodes,
    shuffled_customers,
    wrong,
)
from lrpmodels.teaching.exercises.series import mixed, now_and_then
from lrpmodels.teaching.exercises.towns import towns
from lrpmodels.teaching.plots import Arcs
from lrpmodels.validation.audit.claims import Claim, same_cost
from lrpmodels.validation.audit.faults import Fault, Trial

Function = Callable[..., Any]
Plan = list[list[int]]


def _random_plan(instance: Instance, customers: list[int]) -> Plan:
    draws, d = draws_for(instance), demands(instance)
    plan: Plan = []
    for j in customers:
        if plan and draws.random() < 0.8 and sum(d[k] for k in plan[-1][1:]) + d[j] <= capacity(instance):
            plan[-1].append(j)
        else:
            plan.append([draws.randrange(len(instance.depots)), j])
    return plan


def _cost(instance: Instance, c: Floats, plan: Plan) -> float:
    driven = [route for route in plan if len(route) > 1]
    rent = sum(instance.depots[i].opening_cost for i in {route[0] for route in driven})
    return rent + sum(instance.vehicles[0].cost + length(c, route) for route in driven)


def _picked(answer: Any, among: list[int], plan: Plan) -> Claim:
    (node,) = nodes([answer], among)
    arcs = {(*arc, k): 1 for k, route in enumerate(plan) for arc in pairwise([*route, route[0]])}
    return Claim(details={"node": node, "arcs": Arcs(arcs)})


def _judge_pick(trial: Trial, noun: str, values: Mapping[int, float]) -> Fault | None:
    given, best = trial.claim.details["node"], max(values, key=lambda j: values[j])
    if same_cost(values[given], values[best]):
        return None
    yours, other = (trial.instance.customers[j - len(trial.instance.depots)].id for j in (given, best))
    pick = f"it picks {yours}, whose {noun} is {figure(values[given])}"
    return wrong(f"{pick}, but that of {other} is {figure(values[best])}", trial)


def _whole_plan(instance: Instance) -> Plan:
    return _random_plan(instance, shuffled_customers(instance))


def _removed(worst_placed: Function, instance: Instance) -> Claim:
    answer = worst_placed(instance, _whole_plan(instance))
    return _picked(answer, list(demands(instance)), _whole_plan(instance))


def _judge_removal(trial: Trial) -> Fault | None:
    plan = _whole_plan(trial.instance)
    cost = partial(_cost, trial.instance, trial.instance.distance_matrix())
    left = {j: [[k for k in route if k != j] for route in plan] for j in demands(trial.instance)}
    return _judge_pick(trial, "saving", {j: cost(plan) - cost(rest) for j, rest in left.items()})


def _ruined_plan(instance: Instance) -> tuple[Plan, list[int]]:
    order = shuffled_customers(instance)
    half = (len(order) + 1) // 2
    return _random_plan(instance, order[half:]), order[:half]


def _chosen(most_urgent: Function, instance: Instance) -> Claim:
    plan, missing = _ruined_plan(instance)
    return _picked(most_urgent(instance, *_ruined_plan(instance)), missing, plan)


def _regrets(instance: Instance, places: slice = slice(None)) -> dict[int, float]:
    """If only these `places` of each route are tried."""
    plan, missing = _ruined_plan(instance)
    cost, d = partial(_cost, instance, instance.distance_matrix()), demands(instance)
    routes = [*plan, *([i] for i in range(len(instance.depots)))]

    def regret(j: int) -> float:
        first, second, *_ = sorted(
            min(
                cost([*routes[:k], [*it[: at + 1], j, *it[at + 1 :]], *routes[k + 1 :]])
                for at in range(len(it))[places] or [0]
            )
            for k, it in enumerate(routes)
            if sum(d[stop] for stop in it[1:]) + d[j] <= capacity(instance)
        )
        return second - first

    return {j: regret(j) for j in missing}


def _ruins(draws: Random) -> Iterator[Instance]:
    """The place before a route's first stop, or after its last, seldom decides by chance."""

    def decided_outside(places: slice) -> Iterator[Instance]:
        for town in towns(draws, depots=[2], customers=[7]):
            right, hasty = _regrets(town), _regrets(town, places)
            if right[max(hasty, key=hasty.__getitem__)] < max(right.values()) - 0.01:
                yield town

    ends = mixed(decided_outside(slice(1, None)), decided_outside(slice(-1)))
    return now_and_then(ends, 16, towns(draws, depots=(2, 3), customers=(4, 7, 10)))


REMOVAL = Exercise(
    ask=_removed,
    judge=_judge_removal,
    titles=("The plan", None),
    needs_optimum=False,
    features=NO_DEPOT_CAPACITY,
    max_customers=7,
    source=partial(towns, depots=(2, 3), customers=(3, 5, 7)),
    instances=240,
)
REGRET = replace(
    REMOVAL,
    ask=_chosen,
    judge=lambda trial: _judge_pick(trial, "regret", _regrets(trial.instance)),
    titles=("The plan, and those who are missing", None),
    max_customers=10,
    suits=lambda instance: len(instance.depots) > 1,
    source=_ruins,
    instances=96,
    points=3,
)
