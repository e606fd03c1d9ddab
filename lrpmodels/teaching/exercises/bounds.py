"""The exercises on lower bounds: separation, the radial bound and pricing."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, permutations
from random import Random
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.wording import figure
from lrpmodels.teaching.exercises.exercise import (
    NO_DEPOT_CAPACITY,
    Exercise,
    capacity,
    demands,
    draws_for,
    last_depot,
    least_routes,
    length,
    nodes,
    number,
    plan_of,
    wrong,
)
from lrpmodels.teaching.exercises.series import limited, mixed, plain
from lrpmodels.teaching.plots import Arcs
from lrpmodels.validation.audit.claims import Claim, same_cost
from lrpmodels.validation.audit.faults import Fault, Trial, fault_of_heuristic

Function = Callable[..., Any]


def _fractional_point(instance: Instance) -> dict[tuple[int, int], float]:
    """A mixture of two solutions of the degree constraints, each of which may have a subtour."""
    draws, J = draws_for(instance), list(demands(instance))
    order, share = draws.sample(J, len(J)), draws.choice([0.25, 0.5])
    x: Counter[tuple[int, int]] = Counter()
    for weight in (share, 1 - share):
        cut = draws.choice([0, *range(2, len(J))])
        if draws.random() < 0.4:  # or else whole arcs would mark out each violated set
            draws.shuffle(order)
        for cycle in (order[:cut], [0, *order[cut:]]):
            x.update(dict.fromkeys(pairwise(cycle + cycle[:1]), weight))
    return dict(x)


def _separated(violated_set: Function, instance: Instance) -> Claim:
    x, J = _fractional_point(instance), list(demands(instance))
    answer = violated_set(dict(x), list(J))
    is_empty = answer is None or (hasattr(answer, "__len__") and not len(answer))
    return Claim(details={"arcs": Arcs(x), "set": [] if is_empty else nodes(answer, J)})


def _judge_set(trial: Trial) -> Fault | None:
    x, J = _fractional_point(trial.instance), list(demands(trial.instance))

    def entering(S: Sequence[int]) -> float:
        return sum(value for (i, j), value in x.items() if i not in S and j in S)

    def described(S: Sequence[int]) -> str:
        ids = ", ".join(trial.instance.customers[j - 1].id for j in sorted(S))
        return f"the arcs into {{{ids}}} add up to {entering(S):g}"

    if given := trial.claim.details["set"]:
        return None if entering(given) < 1 else wrong(f"your set is not violated: {described(given)}", trial)
    worst = min((S for size in J for S in combinations(J, size)), key=entering)
    return wrong(f"it finds no set, but {described(worst)}", trial) if entering(worst) < 1 else None


def _judge_bound(trial: Trial) -> Fault | None:
    instance, bound = trial.instance, trial.claim.lower_bound or 0.0
    radius = instance.distance_matrix()[: len(instance.depots)].min(axis=0)
    radial = (
        min(depot.opening_cost for depot in instance.depots)
        + instance.vehicles[0].cost * least_routes(instance)
        + sum(2 * radius[j] * demand / capacity(instance) for j, demand in demands(instance).items())
    )
    if bound < radial and not same_cost(bound, radial):
        return wrong(f"your bound {figure(bound)} is valid, but the radial bound is {figure(radial)}", trial)
    return fault_of_heuristic(trial)


def _prizes(instance: Instance) -> dict[int, float]:
    """Mostly so high that long routes pay, and now and then so low that none does."""
    draws, farthest = draws_for(instance), float(instance.distance_matrix()[last_depot(instance)].max())
    low, high = draws.choice([(-0.5, 0), (0, 0.5), (-0.2, 1), (0, 2), (0, 2), (0, 2)])
    return {j: round(draws.uniform(low, high) * farthest, 1) for j in demands(instance)}


def _priced(cheapest_route: Function, instance: Instance) -> Claim:
    stops = cheapest_route(instance, last_depot(instance), _prizes(instance))
    return Claim(details={"stops": nodes(stops, demands(instance))})


def _judge_route(trial: Trial) -> Fault | None:
    instance, stops = trial.instance, trial.claim.details["stops"]
    c, d, prize = instance.distance_matrix(), demands(instance), _prizes(instance)
    depot, Q = last_depot(instance), capacity(instance)

    def fits(route: Sequence[int]) -> bool:
        return sum(d[j] for j in route) <= Q

    def reduced_cost(route: Sequence[int]) -> float:
        return instance.vehicles[0].cost + length(c, [depot, *route]) - sum(prize[j] for j in route)

    sets = filter(fits, (S for size in range(len(d)) for S in combinations(d, size + 1)))
    best = min((route for S in sets for route in permutations(S)), key=reduced_cost)
    if fits(stops) and same_cost(reduced_cost(stops), reduced_cost(best)):
        return None
    message = "your route overloads the vehicle"
    if fits(stops):
        prizes = ", ".join(f"{it.id}: {prize[j]:g}" for j, it in enumerate(instance.customers, depot + 1))
        costs = f"{figure(reduced_cost(stops))}, but {figure(reduced_cost(best))} is possible"
        message = f"with the prizes {prizes}, your route's reduced cost is {costs}"
    arcs = Arcs(dict.fromkeys(pairwise([depot, *stops, depot]), 1))
    return wrong(
        message, replace(trial, claim=Claim(details={"arcs": arcs}), best=plan_of(instance, [[depot, *best]]))
    )


def _full_or_not(draws: Random) -> Iterator[Instance]:
    """Where one or two customers fill a vehicle each, the radial bound leaves no room for a term too many."""
    full = plain(draws, (2, 3), (1, 2), demand=(8, 8), capacities=[8])
    return mixed(limited(draws, depots=(1, 2, 3), customers=(1, 2, 3, 4, 5)), full)


SEPARATION = Exercise(
    ask=_separated,
    judge=_judge_set,
    titles=("The values of x", None),
    needs_optimum=False,
    features=NO_DEPOT_CAPACITY,
    max_customers=7,
    suits=lambda instance: len(instance.customers) >= 3,
    source=partial(plain, depots=[1], customers=(3, 4, 5, 6, 7), capacities=[None]),
    instances=80,
    points=3,
)
RADIAL = Exercise(
    ask=lambda bound, instance: Claim(lower_bound=number(bound(instance))),
    judge=_judge_bound,
    audited=15,
    source=_full_or_not,
    instances=60,
)
PRICING = Exercise(
    ask=_priced,
    judge=_judge_route,
    titles=("Your route", "The cheapest route"),
    needs_optimum=False,
    features=NO_DEPOT_CAPACITY,
    max_customers=6,
    # Light customers make long routes, and paths with the same load but different customers.
    source=partial(plain, depots=(1, 2), customers=(3, 6, 6, 6), demand=(1, 2), capacities=(4, 6, 8)),
    instances=120,
    points=4,
)
