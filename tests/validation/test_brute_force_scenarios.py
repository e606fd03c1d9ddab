import math
from dataclasses import replace
from itertools import chain, count, islice, permutations, product

import pytest

from lrpmodels import InputError, Instance, Route, Solution, check, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WIDER
from lrpmodels.core.options import Options
from lrpmodels.instances import random_tiny_instance
from lrpmodels.validation import brute_force_scenarios


def plans(instance, name, customers):
    """Every way to put each customer on one route, or on none."""
    if not customers:
        yield []
        return
    first, *others = customers
    yield from plans(instance, name, others)
    for company in product([False, True], repeat=len(others)):
        along = [it for it, joins in zip(others, company, strict=True) if joins]
        rest = [it for it in others if it not in along]
        for stops, depot, vehicle in product(
            permutations([first, *along]), instance.depots, instance.vehicles
        ):
            for more in plans(instance, name, rest):
                yield [Route(depot.id, stops, vehicle.id, name), *more]


def days_of(instance):
    return [
        list(plans(instance, it.id, [order.customer for order in it.orders])) for it in instance.scenarios
    ]


def test_it_agrees_with_every_plan_put_through_the_checker():
    drawn = (random_tiny_instance(seed, 3, WIDER | {"repeats", "scenarios"}) for seed in count())
    several = (it for it in drawn if it.scenarios and len(it.scenarios) > 1)
    optima = []
    for instance in islice((it for it in several if math.prod(map(len, days_of(it))) <= 200), 60):
        verdicts = (check(instance, Solution(chain(*days))) for days in product(*days_of(instance)))
        optimum = min((verdict.cost for verdict in verdicts if verdict.feasible), default=None)
        outcome = brute_force_scenarios.run(instance, Options(), Budget())
        assert outcome.proved
        assert (outcome.solution is None) == (optimum is None), instance.name
        if optimum is not None:
            assert outcome.lower_bound == pytest.approx(optimum, rel=1e-12), instance.name
            verdict = check(instance, outcome.solution)
            assert (verdict.feasible, verdict.cost) == (True, pytest.approx(optimum, rel=1e-12))
        optima.append(optimum)
    assert 5 < optima.count(None) < 45


def line(depots, customers):
    places = [[(at, row) for at in range(number)] for row, number in enumerate((depots, customers))]
    instance = Instance.from_coordinates(*places, demand=1, vehicle_capacity=5)
    orders = [{"customer": customer.id} for customer in instance.customers]
    return replace(instance, scenarios=[{"id": "all", "orders": orders}])


@pytest.mark.parametrize(
    ("size", "cause"), [((1, 13), "12 orders a scenario, and scenario all has 13"), ((11, 1), "10 depots")]
)
def test_it_refuses_what_is_too_large(size, cause):
    with pytest.raises(InputError, match=cause):
        solve(line(*size), "brute-force")


def test_a_lack_of_time_proves_nothing_and_keeps_the_start():
    start = Solution([Route("D2", ["C1", "C2"], scenario="all")])
    assert solve(line(2, 2), "brute-force", time_limit=0).status == "unknown"
    result = solve(line(2, 2), "brute-force", time_limit=0, start=start)
    assert (result.status, result.solution) == ("feasible", start)
