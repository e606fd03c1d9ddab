"""The exercises on heuristics and their parts."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise
from random import Random
from statistics import fmean
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.wording import figure
from lrpmodels.lab.workers.answers import claim_of
from lrpmodels.output.tables import percent_above
from lrpmodels.teaching.exercises.exercise import (
    NO_DEPOT_CAPACITY,
    Exercise,
    capacity,
    demands,
    last_depot,
    length,
    nodes,
    plan_of,
    shuffled_customers,
    wrong,
)
from lrpmodels.teaching.exercises.series import (
    hard_to_pack,
    limited,
    mixed,
    now_and_then,
    plain,
    with_an_empty_depot,
)
from lrpmodels.teaching.plots import Arcs
from lrpmodels.validation.audit.claims import Claim, same_cost
from lrpmodels.validation.audit.faults import Fault, Trial, fault_of_heuristic
from lrpmodels.validation.checker import check

Function = Callable[..., Any]

MEAN_GAP = 5.0  # percent
UNSEEN_MEAN_GAP = 7.5  # the solution's own moves between 2 and 4 with the seed


def _split(best_split: Function, instance: Instance) -> Claim:
    depot, J = last_depot(instance), shuffled_customers(instance)
    pieces = [nodes(piece, J) for piece in best_split(instance, depot, list(J))]
    plan = plan_of(instance, [[depot, *piece] for piece in pieces])
    return Claim(solution=plan, details={"kept": [j for piece in pieces for j in piece] == J})


def _judge_split(trial: Trial) -> Fault | None:
    instance, depot, J = trial.instance, last_depot(trial.instance), shuffled_customers(trial.instance)
    c, d, vehicle = instance.distance_matrix(), demands(instance), instance.vehicles[0]
    splits = (
        [[depot, *J[start:end]] for start, end in pairwise([0, *cuts, len(J)])]
        for size in range(len(J))
        for cuts in combinations(range(1, len(J)), size)
    )
    fitting = (it for it in splits if all(sum(d[j] for j in stops) <= capacity(instance) for _, *stops in it))
    best = plan_of(
        instance, min(fitting, key=lambda it: sum(vehicle.cost + length(c, route) for route in it))
    )
    cost = check(instance, best).cost or 0.0
    trial = replace(trial, best=best)
    if not trial.claim.details["kept"]:
        tour = ", ".join(instance.customers[j - depot - 1].id for j in J)
        return wrong(f"your routes, one after the other, are not the tour {tour}", trial)
    if trial.violations:
        return wrong("your routes are infeasible", trial)
    if same_cost(trial.cost or 0.0, cost):
        return None
    return wrong(f"your plan costs {figure(trial.cost)}, but another split costs {figure(cost)}", trial)


def _reordered(untangled: Function, instance: Instance) -> Claim:
    given = [last_depot(instance), *shuffled_customers(instance)]
    route = nodes(untangled(instance.distance_matrix(), list(given)), given)
    if len(route) < len(given) or route[0] != given[0]:
        raise ValueError(f"the answer should have all of {given}, with the depot first, not {route}")
    return Claim(details={"route": route, "arcs": Arcs(dict.fromkeys(pairwise([*route, route[0]]), 1))})


def _judge_order(trial: Trial) -> Fault | None:
    c, route = trial.instance.distance_matrix(), trial.claim.details["route"]
    for start, end in combinations(range(1, len(route) + 1), 2):
        other = route[:start] + route[start:end][::-1] + route[end:]
        if length(c, other) < length(c, route) - 1e-5:
            lengths = f"from {figure(length(c, route))} to {figure(length(c, other))}"
            shorter = replace(trial, best=plan_of(trial.instance, [other]))
            return wrong(f"one more reversal shortens your route {lengths}", shorter)
    return None


def _is_roomy(instance: Instance) -> bool:
    """However the customers are dealt out, the next one fits some depot. Demands are whole numbers."""
    d = demands(instance).values()
    rooms = [math.inf if depot.capacity is None else depot.capacity for depot in instance.depots]
    return max(rooms) >= sum(d) or sum(max(0, room - max(d) + 1) for room in rooms) >= sum(d)


def _judge_plan(trial: Trial) -> Fault | None:
    if trial.claim.solution is None and _is_roomy(trial.instance):
        return wrong("it finds no plan, although the depots have room to spare", trial)
    return fault_of_heuristic(trial)


def _judge_gaps(trials: Sequence[Trial], aim: float = MEAN_GAP) -> Fault | None:
    gaps = [(percent_above(it.cost, it.optimum) or 0.0, it) for it in trials if it.cost is not None]
    if not gaps or (mean := fmean(gap for gap, _ in gaps)) <= aim:
        return None
    gap, worst = max(gaps, key=lambda entry: entry[0])
    message = f"its plans are feasible, but on average {mean:.1f}% above the optimum, and the aim is {aim:g}%"
    return wrong(f"{message}. On this instance, its worst, the gap is {gap:.0f}%", worst)


def _limited_or_not(draws: Random) -> Iterator[Instance]:
    tight = limited(draws, depots=(2, 3), customers=(3, 4, 5))
    usual = mixed(tight, tight, tight, plain(draws, (2, 3), (3, 4)))
    return now_and_then(mixed(with_an_empty_depot(draws), hard_to_pack(draws)), 5, usual)


def _tours(draws: Random) -> Iterator[Instance]:
    """Where vehicles are free and take two customers each, the fewest routes are often not the cheapest."""
    uneven = plain(draws, depots=(1, 2), customers=(4, 5, 6), demand=(1, 5))
    pairs = plain(draws, (1, 2), (4, 6), demand=(2, 2), capacities=[4], vehicle_costs=[0])
    return mixed(uneven, uneven, pairs)


SPLIT = Exercise(
    ask=_split,
    judge=_judge_split,
    titles=("Your split", "The cheapest split"),
    needs_optimum=False,
    features=NO_DEPOT_CAPACITY,
    max_customers=6,
    source=_tours,
    instances=90,
    points=3,
)
TWO_OPT = Exercise(
    ask=_reordered,
    judge=_judge_order,
    titles=("Your route", "After one more reversal"),
    needs_optimum=False,
    features=NO_DEPOT_CAPACITY,
    max_customers=20,
    # Only a long route still has a crossing after two or three passes.
    source=partial(plain, depots=(1, 2), customers=(4, 5, 6, 10, 20), capacities=[None]),
    instances=80,
)
FEASIBLE = Exercise(
    ask=lambda heuristic, instance: claim_of(heuristic(instance)),
    judge=_judge_plan,
    audited=25,
    source=_limited_or_not,
    instances=75,
    may_use=(
        "lrpmodels.heuristics.common.savings",
        "lrpmodels.heuristics.common.tours",
    ),
)
GOOD = replace(
    FEASIBLE,
    overall=_judge_gaps,
    overall_unseen=partial(_judge_gaps, aim=UNSEEN_MEAN_GAP),
    max_customers=6,
    audited=100,
    source=None,
    instances=0,
    may_use=("lrpmodels.heuristics.common", "lrpmodels.heuristics.jokar_sahraeian.decode"),
    points=4,
)
