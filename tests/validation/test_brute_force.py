import csv
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product
from pathlib import Path
from random import Random

import pytest

from lrpmodels import (
    Customer,
    Depot,
    Distance,
    InputError,
    Instance,
    Route,
    Solution,
    Vehicle,
    generate,
    read_instance,
)
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import EXTENDED, WIDER
from lrpmodels.core.options import Options
from lrpmodels.instances import random_tiny_instance
from lrpmodels.validation import brute_force
from lrpmodels.validation.checker import check

CASES = Path(__file__).parents[1] / "data" / "cases"
EXPECTED = {
    folder + row["case"]: row["optimum"]
    for folder in ("", "wider/")
    for row in csv.DictReader((CASES / folder / "expected.csv").read_text().splitlines())
}


def optimum(instance):
    outcome = brute_force.run(instance, Options(), Budget())
    assert outcome.proved
    if outcome.solution is None:
        return None
    verdict = check(instance, outcome.solution)
    assert verdict.feasible and verdict.cost == pytest.approx(outcome.lower_bound, rel=1e-12)
    return verdict.cost


@cache
def may_be_in_a_plan(instance, route):
    return all(problem.route is None for problem in check(instance, Solution([route])).problems)


def every_plan(instance, waiting):
    """All plans in which no route breaks a rule alone. The first holds the first customer."""
    if not waiting:
        yield []
    for size in range(1, len(waiting) + 1):
        for tour in (tour for tour in permutations(waiting, size) if waiting[0] in tour):
            rests = every_plan(instance, [name for name in waiting if name not in tour])
            routes = (Route(it.id, tour, kind.id) for it, kind in product(instance.depots, instance.vehicles))
            for route, rest in product([it for it in routes if may_be_in_a_plan(instance, it)], rests):
                yield [route, *rest]


@pytest.mark.parametrize("case", EXPECTED)
def test_known_optima(case):
    expected = None if EXPECTED[case] == "infeasible" else pytest.approx(float(EXPECTED[case]), rel=1e-11)
    assert optimum(read_instance(CASES / f"{case}.json")) == expected


def cheapest_of_every_plan(instance, plans=every_plan):
    optional = [customer.id for customer in instance.customers if customer.skip_cost is not None]
    verdicts = (
        check(instance, Solution(routes))
        for size in range(len(optional) + 1)
        for skipped in combinations(optional, size)
        for routes in plans(instance, [it.id for it in instance.customers if it.id not in skipped])
    )
    cheapest = min((verdict.cost for verdict in verdicts if verdict.feasible), default=None)
    return cheapest and pytest.approx(cheapest, rel=1e-12)


@pytest.mark.parametrize(("features", "most"), [(EXTENDED, 4), (WIDER, 3)], ids=["extended", "wider"])
@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_checking_every_plan(seed, features, most):
    instance = random_tiny_instance(seed, max_customers=most, features=features)
    assert optimum(instance) == cheapest_of_every_plan(instance)


def one_long_route(seed):
    """Five stops with wide windows, so that many orders are feasible and most paths are beaten."""
    draw = Random(seed)
    customers = []
    for at in range(5):
        opens = draw.choice([0, draw.randint(0, 60)])
        window = {"earliest": opens, "latest": draw.choice([None, opens + draw.randint(5, 50)])}
        loads = {"demand": draw.randint(0, 5), "pickup": draw.randint(0, 5)}
        customers.append(Customer(at, service=draw.randint(0, 3), **window, **loads))
    capacity = max(sum(it.demand for it in customers), sum(it.pickup for it in customers))
    rules = {"cost_per_time": draw.choice([0, 1, 5]), "max_duration": draw.choice([None, 55])}
    van = Vehicle("van", capacity=capacity + draw.choice([0, 1, 9]), count=1, returns=seed % 3 > 0, **rules)
    lengths, times = ([draw.choices(range(1, 15), k=6) for _ in range(6)] for _ in range(2))
    depots = [Depot("D", earliest=draw.randint(0, 5), latest=draw.choice([None, 75]))]
    return Instance(
        depots, customers, [van], distance=Distance(matrix=lengths), travel_time={"matrix": times}
    )


def every_order(instance, waiting):
    return ([Route("D", tour)] for tour in permutations(waiting))


@pytest.mark.parametrize("seed", range(50))
def test_no_path_is_dropped_that_the_best_route_needs(seed):
    instance = one_long_route(seed)
    assert optimum(instance) == cheapest_of_every_plan(instance, every_order)


def test_a_run_cut_short_leaves_no_depot_below_its_least_load():
    instance = generate(4, 2, tightness=0)
    first, second = instance.depots
    instance = replace(instance, depots=[first, replace(second, status="open", min_load=1)])
    outcome = brute_force.run(instance, Options(), budget := Budget(on_progress=lambda _: budget.interrupt()))
    assert check(instance, outcome.solution).feasible


def test_ten_customers_on_a_line():
    # The vehicles carry three each, so the routes turn round at 10, 7, 4 and 1.
    line = Instance.from_coordinates([(0, 0)], [(x, 0) for x in range(1, 11)], demand=1, vehicle_capacity=3)
    assert optimum(line) == 2 * (10 + 7 + 4 + 1)


def test_free_driving_does_not_make_a_missing_link_usable():
    instance = Instance.from_matrix([[0, 1], [None, 0]], demand=[1], vehicle_capacity=1, cost_per_distance=0)
    assert optimum(instance) is None


def test_a_run_cut_short_keeps_its_plan_and_claims_nothing():
    instance = generate(5, 3, tightness=0)
    budget = Budget(on_progress=lambda _: budget.interrupt())
    outcome = brute_force.run(instance, Options(), budget)
    assert check(instance, outcome.solution).feasible
    assert not outcome.proved and outcome.lower_bound is None
    assert not brute_force.run(instance, Options(), Budget(0)).proved


def test_too_many_customers_are_refused_with_a_method_that_fits():
    with pytest.raises(InputError, match=r"at most 12 customers.* 13; use the method auto or search"):
        brute_force.run(generate(13, 2), Options(), Budget())
