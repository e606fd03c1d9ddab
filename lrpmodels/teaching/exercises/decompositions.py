"""The exercises on Lagrangian relaxation and on Benders's cuts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, cycle, product
from operator import le
from random import Random
from typing import Any

import numpy as np

from lrpmodels.core.distance import Distance, Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.wording import figure
from lrpmodels.teaching.exercises.exercise import Exercise, capacity, demands, draws_for, number
from lrpmodels.teaching.exercises.series import mixed, now_and_then, with_depot_capacities
from lrpmodels.teaching.exercises.towns import full_loads, towns
from lrpmodels.validation.audit.claims import same_cost
from lrpmodels.validation.audit.shrinking import with_all

Function = Callable[..., Any]

MOST_ROUNDS = 500
SHORTFALL = 0.01  # of the highest Lagrangian bound


def _trips(instance: Instance) -> Floats:
    """What it costs to serve each customer from each depot, there and back."""
    m = len(instance.depots)
    return instance.vehicles[0].cost + 2 * instance.distance_matrix()[:m, m:]


def _rents(instance: Instance) -> Floats:
    return np.array([depot.opening_cost for depot in instance.depots])


def _numbers(answer: Any, count: int) -> Floats:
    """From a sequence, or from a dict by position."""
    if len(answer) != count:
        raise ValueError(f"there should be {count} numbers, not {len(answer)}")
    values = np.array([number(answer[at]) for at in range(count)])
    if not np.isfinite(values).all():
        raise ValueError("the numbers should be finite")
    return values


def _small_silos(draws: Random) -> Iterator[Instance]:
    """Each holds up to three loads, and mostly a part of another. Together they hold all."""
    for town in full_loads(draws, depots=(2, 3), customers=(2, 3, 4, 5)):
        load, rooms = int(capacity(town)), [draws.randint(0, 3) for _ in town.depots]
        if sum(rooms) >= len(town.customers):
            yield with_depot_capacities(
                town, [room * load + draws.choice((0, 1, load - 1)) for room in rooms]
            )


def _check_value(lagrangian_value: Function, instance: Instance) -> str | None:
    a, draws, J = _trips(instance), draws_for(instance), range(len(instance.customers))
    u = np.array([float(round(draws.uniform(0.3, 2.5) * a.mean())) for _ in J])
    right = u.sum()
    for i, depot in enumerate(instance.depots):
        sizes = [size for size in range(len(J) + 1) if size * capacity(instance) <= (depot.capacity or 0)]
        best = min(sum(a[i, j] - u[j] for j in S) for size in sizes for S in combinations(J, size))
        right += min(0, depot.opening_cost + best)
    if same_cost(given := number(lagrangian_value(instance, u)), right):
        return None
    return (
        f"for the rewards {', '.join(map(figure, u))} it returns {figure(given)}, but L(u) is {figure(right)}"
    )


def _in_any_unit(draws: Random) -> Iterator[Instance]:
    """No fixed series of steps suits costs of all these sizes."""
    for unit, town in zip(cycle((1, 1000, 0.001)), full_loads(draws, depots=(5, 6), customers=(8, 10))):
        depots = [replace(it, opening_cost=round(unit * (it.opening_cost + 20), 6)) for it in town.depots]
        town = with_all(town, "vehicles", cost=unit * town.vehicles[0].cost)
        yield replace(town, depots=depots, distance=Distance(scale=unit))


def _market(a: Floats, rents: Floats) -> Function:
    """It counts its calls in the process that makes them."""
    calls = iter(range(MOST_ROUNDS))

    def market(u: Any) -> tuple[float, Any]:
        if next(calls, None) is None:
            raise RuntimeError(f"the market may be called only {MOST_ROUNDS} times")
        loss = rents + np.minimum(0, a - u).sum(axis=1)
        return np.sum(u) + np.minimum(0, loss).sum(), (a < u) & (loss < 0)[:, None]

    return market


def _highest_bound(a: Floats, rents: Floats) -> float:
    """The most that the rewards u add up to, while what each depot gains, w >= u - a, is within its rent."""
    from scipy.optimize import linprog

    (m, n), unit = a.shape, a.mean()
    gains = np.hstack([np.tile(np.eye(n), (m, 1)), -np.eye(m * n)])
    totals = np.hstack([np.zeros((m, n)), np.kron(np.eye(m), np.ones(n))])
    limits = np.concatenate([a.ravel(), rents]) / unit
    return -unit * linprog([-1] * n + [0] * (m * n), np.vstack([gains, totals]), limits).fun


def _poor_plan(a: Floats, rents: Floats) -> float:
    """Its cost is far above the highest bound, so that the steps have to shrink."""
    return float((rents + a.sum(axis=1)).max())


def _needs_short_steps(instance: Instance) -> bool:
    """Whether Polyak's steps fall well short if their factor is halved only once between two records."""
    a, rents = _trips(instance), _rents(instance)
    market, U, aim = _market(a, rents), _poor_plan(a, rents), (1 - 1.5 * SHORTFALL) * _highest_bound(a, rents)
    u, record, stalled, factor = np.zeros(a.shape[1]), -np.inf, 0, 2.0
    for _ in range(MOST_ROUNDS):
        L, f = market(u)
        if aim <= L:
            return False
        record, stalled = (L, 0) if record < L else (record, stalled + 1)
        factor /= 2 if stalled == 10 else 1
        g = 1 - f.sum(axis=0)
        u = u + factor * (U - L) / (g @ g) * g
    return True


def _has_a_gap(instance: Instance) -> bool:
    """Then g is never 0, and an ascent has to stop by itself."""
    a, rents = _trips(instance), _rents(instance)
    least = min(rents @ y + a[np.flatnonzero(y)].min(axis=0).sum() for y in _choices(instance))
    return bool(_highest_bound(a, rents) < 0.9999 * least)


def _markets(draws: Random) -> Iterator[Instance]:
    """On most, even long steps soon hit the top."""
    slow, endless = (filter(is_hard, _in_any_unit(draws)) for is_hard in (_needs_short_steps, _has_a_gap))
    return now_and_then(mixed(slow, endless, slow), 4, _in_any_unit(draws))


def _check_rewards(best_rewards: Function, instance: Instance) -> str | None:
    a, rents, n = _trips(instance), _rents(instance), len(instance.customers)
    U = _poor_plan(a, rents)
    L, _ = _market(a, rents)(_numbers(best_rewards(_market(a, rents), n, U), n))
    highest = _highest_bound(a, rents)
    if highest - L <= SHORTFALL * highest:
        return None
    return f"with U = {figure(U)}, your rewards give L = {figure(L)}, but the highest L is {figure(highest)}"


def _choices(instance: Instance) -> list[tuple[int, ...]]:
    """Each way to open one or more depots, the fewest first."""
    return sorted(product((0, 1), repeat=len(instance.depots)), key=sum)[1:]


def _named(y: Sequence[int]) -> str:
    return "{" + ", ".join(f"D{i}" for i, is_open in enumerate(y, 1) if is_open) + "}"


def _check_optimality_cut(full_load_cut: Function, instance: Instance) -> str | None:
    a = _trips(instance)
    R = {y: a[np.flatnonzero(y)].min(axis=0).sum() for y in _choices(instance)}
    for y in R:
        constant, given = full_load_cut(instance, y)
        slopes = _numbers(given, len(y))
        for other, truth in R.items():
            height = number(constant) + float(slopes @ other)
            is_next = all(map(le, y, other)) and sum(other) <= sum(y) + 1
            if (height > truth or is_next) and not same_cost(height, truth):
                return (
                    f"your cut for {_named(y)} is {'too high' if height > truth else 'too weak'} at "
                    f"{_named(other)}: it says {figure(height)}, and the routes cost {figure(truth)}"
                )
    return None


def _awkward_depots(draws: Random) -> Iterator[Instance]:
    """Depots of very different sizes, whose room often adds up to enough although the orders do not fit."""
    for small, town in zip(cycle((6, 4, 4)), towns(draws, depots=(3, 4), customers=(3, 4))):
        first, *others = with_all(town, "customers", demand=6).customers
        town = replace(town, customers=[replace(first, demand=small), *others])
        town = with_depot_capacities(town, [draws.choice((5, 9, 11, 12, 17, 24)) for _ in town.depots])
        if len({_has_a_plan(town, y) for y in _choices(town)}) == 2:
            yield town


def _has_a_plan(instance: Instance, y: Sequence[int]) -> bool:
    """All orders but the first are of one size."""
    first, *others = demands(instance).values()
    rooms = [depot.capacity or 0 for depot, is_open in zip(instance.depots, y, strict=True) if is_open]
    return any(
        sum((room - first * (i == home)) // others[0] for i, room in enumerate(rooms)) >= len(others)
        for home in range(len(rooms))
        if first <= rooms[home]
    )


def _check_feasibility_cut(feasibility_cut: Function, instance: Instance) -> str | None:
    has_plan = {y: _has_a_plan(instance, y) for y in _choices(instance)}
    for y in (y for y in has_plan if not has_plan[y]):
        given, beta = feasibility_cut(instance, y)
        alpha = _numbers(given, len(y))
        for other in has_plan:
            is_allowed = alpha @ other >= number(beta) - 1e-9
            if has_plan[other] and not is_allowed:
                return f"your cut for {_named(y)} bars {_named(other)}, which has a plan"
            if is_allowed and all(map(le, other, y)):
                return f"your cut for {_named(y)} still allows {_named(other)}, which has no plan"
    return None


LAGRANGIAN_VALUE = Exercise(check=_check_value, source=_small_silos, instances=40)
REWARDS = Exercise(check=_check_rewards, source=_markets, instances=16, points=3)
OPTIMALITY_CUT = Exercise(
    check=_check_optimality_cut,
    source=partial(full_loads, depots=(3, 4), customers=(2, 3, 5)),
    instances=12,
    points=3,
)
FEASIBILITY_CUT = Exercise(check=_check_feasibility_cut, source=_awkward_depots, instances=60)
