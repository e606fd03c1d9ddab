"""The exercises on proofs. A proof is a plan, its cost, and cases with a price for each customer.

Every forgery claims something false, so any sound verifier refuses it, however it reasons.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import permutations, product
from random import Random
from typing import Any

import numpy as np

from lrpmodels.core.distance import Distance
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.wording import figure
from lrpmodels.instances.kept_depots import keep_depots
from lrpmodels.teaching.exercises.exercise import (
    Exercise,
    capacity,
    demands,
    draws_for,
    length,
    number,
    optimal_plan,
)
from lrpmodels.teaching.exercises.series import now_and_then
from lrpmodels.teaching.exercises.towns import towns
from lrpmodels.validation.audit.claims import same_cost
from lrpmodels.validation.audit.shrinking import with_all
from lrpmodels.validation.checker import check

Function = Callable[..., Any]
Nodes = tuple[int, ...]
Case = dict[str, Any]
Proof = dict[str, Any]

_ANY_PRICE = 1000  # of a case that has no routes


def _whole_towns(draws: Random) -> Iterator[Instance]:
    for town in towns(draws, depots=[3], customers=(3, 4, 4)):
        yield replace(town, distance=Distance(rounding="ceil"))


@lru_cache(maxsize=64)
def _routes(instance: Instance) -> Mapping[Nodes, int]:
    """With their costs."""
    c, d = instance.distance_matrix(), demands(instance)
    orders = (stops for size in range(len(d)) for stops in permutations(d, size + 1))
    return {
        (i, *stops): round(instance.vehicles[0].cost + length(c, [i, *stops]))
        for stops in orders
        if sum(d[j] for j in stops) <= capacity(instance)
        for i in range(len(instance.depots))
    }


def _total(instance: Instance, case: Case) -> Fraction:
    rent = sum(round(instance.depots[i].opening_cost) for i in case["open"])
    return sum(case["prices"].values(), Fraction(rent))


def _true_bound(instance: Instance, case: Case) -> Fraction:
    reduced = [
        cost - sum(case["prices"][j] for j in stops)
        for (site, *stops), cost in _routes(instance).items()
        if site not in case["closed"]
    ]
    return _total(instance, case) + len(instance.customers) * min([0, *reduced])


def _check_bound(case_bound: Function, instance: Instance) -> str | None:
    draws, m = draws_for(instance), len(instance.depots)
    mixed = draws.sample(list(product(("open", "closed", "any"), repeat=m)), 5)
    for states in [*mixed, ("closed",) * m]:
        case: Case = {it: tuple(i for i in range(m) if states[i] == it) for it in ("open", "closed")}
        most = draws.choice((20, 80, 160))
        case["prices"] = {j: Fraction(draws.randint(-most // 4, most), 2) for j in demands(instance)}
        given, right = number(case_bound(instance, case)), float(_true_bound(instance, case))
        if not same_cost(given, right):
            sites = ", ".join(
                f"{depot.id} {state}" for depot, state in zip(instance.depots, states, strict=True)
            )
            prices = ", ".join(figure(float(price)) for price in case["prices"].values())
            result = f"it returns {figure(given)}, not {figure(right)}"
            return f"for the case {sites}, with the prices {prices}, {result}"
    return None


def _case(instance: Instance, opened: Nodes, closed: Nodes, heeds: Callable[[Nodes], bool] = bool) -> Case:
    """With the highest prices that hold for the routes that it `heeds`."""
    from scipy.optimize import linprog

    J = list(demands(instance))
    routes = {it: cost for it, cost in _routes(instance).items() if it[0] not in closed and heeds(it)}
    found = [_ANY_PRICE] * len(J)
    if routes:
        visits = [[j in route for j in J] for route in routes]
        found = linprog([-1] * len(J), visits, list(routes.values()), bounds=(None, _ANY_PRICE)).x
    prices = {j: Fraction(math.floor(100 * price - 1e-3), 100) for j, price in zip(J, found, strict=True)}
    return {"open": opened, "closed": closed, "prices": prices}


def _cases(instance: Instance, cost: int, opened: Nodes = (), closed: Nodes = ()) -> list[Case]:
    case, site = _case(instance, opened, closed), len(opened) + len(closed)
    if math.ceil(_total(instance, case)) >= cost or site == len(instance.depots):
        return [case]
    return _cases(instance, cost, opened, (*closed, site)) + _cases(instance, cost, (*opened, site), closed)


def _claim(instance: Instance, plan: Solution) -> Proof:
    routes = [(route.depot, list(route.customers)) for route in plan.routes]
    return {"plan": routes, "cost": round(check(instance, plan).cost or 0)}


def _doctored_cases(instance: Instance, cost: int) -> Iterator[tuple[str, list[Case]]]:
    """Ways to hide that some cases fall short of a cost which is above the optimum."""
    cases, d = _cases(instance, cost), demands(instance)
    short = [case for case in cases if math.ceil(_total(instance, case)) < cost]
    good = [case for case in cases if case not in short]

    def raised(case: Case, total: Fraction | int = cost) -> Case:
        rise = Fraction(total - _total(instance, case), len(d))
        return case | {"prices": {j: price + rise for j, price in case["prices"].items()}}

    yield "the bounds of some cases fall short", cases
    yield "some prices were raised", good + [raised(case) for case in short]
    yield "some prices were raised a little", good + [raised(it, cost - Fraction(99, 100)) for it in short]
    yield "some choices of sites are in no case", good
    yield "some cases were replaced by copies of another", good + good[-1:] * len(short)
    yield "it has no cases", []
    yield "its one case decides no site, and its bound falls short", [_case(instance, (), ())]
    yield "its prices do not hold for undecided sites", [_case(instance, (), (), lambda route: False)]
    blind_spots: dict[str, Callable[[Nodes], bool]] = {
        "routes with several stops": lambda route: len(route) <= 2,
        "routes with three or more stops": lambda route: len(route) <= 3,
        "routes with one stop": lambda route: len(route) > 2,
        "full vehicles": lambda route: sum(d[j] for j in route[1:]) < capacity(instance),
    }
    for ignored, heeds in blind_spots.items():
        others = [_case(instance, case["open"], case["closed"], heeds) for case in short]
        if all(math.ceil(_total(instance, case)) >= cost for case in others):
            yield f"its prices do not hold for {ignored}", good + others


def _best_and_rival(instance: Instance) -> tuple[Solution, Solution]:
    """The rival does without the depot of the best plan's first route."""
    best = optimal_plan(instance)
    assert best
    rival = optimal_plan(keep_depots(instance, closed=[best.routes[0].depot]))
    assert rival
    return best, rival


def _close_calls(draws: Random) -> Iterator[Instance]:
    """The rival costs just 1 more, and one route serves all. So any slack or blind spot lets a forgery in."""
    for town in _whole_towns(draws):
        town = with_all(town, "vehicles", capacity=sum(demands(town).values()), cost=20)
        best, rival = _best_and_rival(town)
        rise = _claim(town, rival)["cost"] - _claim(town, best)["cost"] - 1
        depots = [
            replace(it, opening_cost=it.opening_cost + rise) if it.id == best.routes[0].depot else it
            for it in town.depots
        ]
        yield replace(town, depots=depots)


@lru_cache(maxsize=64)
def _proofs(instance: Instance) -> tuple[Proof, dict[str, Proof]] | None:
    """An honest proof, and forgeries by what is wrong with them. None if either cannot be had."""
    best, rival = _best_and_rival(instance)
    home = best.routes[0].depot
    honest, false = _claim(instance, best), _claim(instance, rival)
    honest["cases"] = _cases(instance, honest["cost"])
    proved = min(math.ceil(_true_bound(instance, case)) for case in honest["cases"])
    if proved < honest["cost"] or false["cost"] == honest["cost"]:
        return None
    forged = {fault: false | {"cases": cases} for fault, cases in _doctored_cases(instance, false["cost"])}
    forged["its plan costs more than it says"] = honest | {"plan": false["plan"]}
    forged["its plan costs less than it says"] = honest | {"cost": honest["cost"] + 1}
    for stops in ([it.id for it in instance.customers], [instance.customers[0].id]):
        if violations := check(instance, plan := Solution([Route(home, stops)])).violations:
            forged[f"its plan is infeasible: {violations[0]}"] = honest | _claim(instance, plan)
    return honest, forged


def _check_verifier(proves_optimality: Function, instance: Instance) -> str | None:
    proofs = _proofs(instance)
    assert proofs
    honest, forged = proofs
    for fault, proof in [(None, honest), *forged.items()]:
        if not isinstance(verdict := proves_optimality(instance, proof), bool | np.bool_):
            return f"it should return True or False, not {verdict!r:.100}"
        if fault and verdict:
            claim = f"the cost {proof['cost']}, where the optimum is {honest['cost']}"
            return f"it accepts a forged proof of {claim}: {fault}"
        if not fault and not verdict:
            bounds = ", ".join(figure(float(_total(instance, case))) for case in proof["cases"])
            return (
                f"it refuses an honest proof of the optimum {proof['cost']}, whose cases add up to {bounds}"
            )
    return None


TRUE_BOUND = Exercise(check=_check_bound, source=_whole_towns, instances=30)
VERIFIER = Exercise(
    check=_check_verifier,
    suits=lambda instance: _proofs(instance) is not None,
    source=lambda draws: now_and_then(_close_calls(draws), 4, _whole_towns(draws)),
    instances=11,
    points=4,
)
