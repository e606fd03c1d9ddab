"""The exercises on heuristics and their parts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise
from statistics import fmean
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.wording import figure
from lrpmodels.lab.workers.answers import claim_of
from lrpmodels.output.tables import percent_above
from lrpmodels.teaching.exercises.exercise import (
    NO_DEPOT_CAPACITY,
    Exercise,
    demands,
    length,
    nodes,
    plain_instances,
    plan_of,
    wrong,
)
from lrpmodels.teaching.plots import Arcs
from lrpmodels.validation.audit.claims import Claim, same_cost
from lrpmodels.validation.audit.faults import Fault, Trial, fault_of_heuristic
from lrpmodels.validation.checker import check

Function = Callable[..., Any]

MEAN_GAP = 5.0  # percent


def _split(best_split: Function, instance: Instance) -> Claim:
    J = list(demands(instance))
    pieces = [nodes(piece, J) for piece in best_split(instance, 0, list(J))]
    keeps_order = [j for piece in pieces for j in piece] == J
    return Claim(solution=plan_of(instance, [[0, *piece] for piece in pieces]), details={"kept": keeps_order})


def _judge_split(trial: Trial) -> Fault | None:
    instance, J = trial.instance, list(demands(trial.instance))
    plans = (
        plan_of(instance, [[0, *J[start:end]] for start, end in pairwise([0, *cuts, len(J)])])
        for size in range(len(J))
        for cuts in combinations(range(1, len(J)), size)
    )
    verdicts = ((check(instance, plan), plan) for plan in plans)
    cost, best = min(((it.cost or 0.0, plan) for it, plan in verdicts if it.feasible), key=lambda it: it[0])
    trial = replace(trial, best=best)
    if not trial.claim.details["kept"]:
        return wrong("your routes, one after the other, are not the tour C1, C2, and so on", trial)
    if trial.violations:
        return wrong("your routes are infeasible", trial)
    if same_cost(trial.cost or 0.0, cost):
        return None
    return wrong(f"your plan costs {figure(trial.cost)}, but another split costs {figure(cost)}", trial)


def _reordered(untangled: Function, instance: Instance) -> Claim:
    given = [0, *demands(instance)]
    route = nodes(untangled(instance.distance_matrix(), list(given)), given)
    if len(route) < len(given) or route[0] != 0:
        raise ValueError(f"the answer should have all of {given}, with the depot first, not {route}")
    return Claim(details={"route": route, "arcs": Arcs(dict.fromkeys(pairwise([*route, 0]), 1))})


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
    rooms = [depot.capacity or 0 for depot in instance.depots]
    return max(rooms) >= sum(d) or sum(max(0, room - max(d) + 1) for room in rooms) >= sum(d)


def _judge_plan(trial: Trial) -> Fault | None:
    if trial.claim.solution is None and _is_roomy(trial.instance):
        return wrong("it finds no plan, although the depots have room to spare", trial)
    return fault_of_heuristic(trial)


def _judge_gaps(trials: Sequence[Trial]) -> Fault | None:
    gaps = [(percent_above(it.cost, it.optimum) or 0.0, it) for it in trials if it.cost is not None]
    if not gaps or (mean := fmean(gap for gap, _ in gaps)) <= MEAN_GAP:
        return None
    gap, worst = max(gaps, key=lambda entry: entry[0])
    message = (
        f"its plans are feasible, but on average {mean:.1f}% above the optimum, and the aim is {MEAN_GAP:g}%"
    )
    return wrong(f"{message}. On this instance, its worst, the gap is {gap:.0f}%", worst)


SPLIT = Exercise(
    ask=_split,
    judge=_judge_split,
    titles=("Your split", "The cheapest split"),
    features=NO_DEPOT_CAPACITY,
    source=partial(plain_instances, 1, (4, 5)),
)
TWO_OPT = Exercise(
    ask=_reordered,
    judge=_judge_order,
    titles=("Your route", "After one more reversal"),
    features=NO_DEPOT_CAPACITY,
    source=partial(plain_instances, 1, (4, 5, 6, 7), limited=False),
    max_customers=7,
    instances=60,
)
FEASIBLE = Exercise(ask=lambda heuristic, instance: claim_of(heuristic(instance)), judge=_judge_plan)
GOOD = replace(FEASIBLE, overall=_judge_gaps, max_customers=6)
