"""`bound` and `certify`, against brute force and on plans whose loss is known."""

import json
import math
import signal
from dataclasses import replace

import pytest

from lrpmodels import InputError, Instance, Route, Solution, bound, bounds, certify, check, generate, solve
from lrpmodels.core.features import WIDER
from lrpmodels.instances.benchmarks import benchmark
from lrpmodels.instances.tiny import random_tiny_instance
from lrpmodels.solver.methods import METHODS

# Two squares of side 2, each with a depot in its first corner. A vehicle takes the three other corners.
SQUARES = Instance.from_coordinates(
    [(0, 0), (10, 0), (0, 0)],
    [(0, 2), (2, 2), (2, 0), (10, 2), (12, 2), (12, 0)],
    demand=1,
    vehicle_capacity=3,
    opening_cost=[1, 1, 8],
)
# Three demands of 2 fit two depots of 3 in sum, but not in fact.
NO_PACKING = Instance.from_coordinates(
    [(0, 0), (1, 0)], [(2, 2)] * 3, demand=2, vehicle_capacity=3, depot_capacity=3
)


def plan(**routes):
    return Solution([Route(depot, [f"C{stop}" for stop in stops]) for depot, stops in routes.items()])


def test_the_bound_of_a_tiny_instance_is_its_optimum():
    for instance in map(random_tiny_instance, range(20)):
        found, best = bound(instance), solve(instance, "brute-force")
        assert found.lower_bound == pytest.approx(best.cost)
        assert (found.reason is None) == (best.cost is not None)


@pytest.mark.parametrize("method", ["flow", "prins", "exact"])
def test_no_solver_bound_is_above_the_optimum(method):
    for instance in (random_tiny_instance(seed, 4) for seed in range(12)):
        if (best := solve(instance, "brute-force").cost) is not None:
            value = bound(instance, methods=[method], time_limit=math.inf).lower_bound
            assert best / 3 <= value <= best * (1 + 1e-12)


def test_each_solver_bound_is_a_function():
    assert 10 < bounds.lp_bound(SQUARES, "guerra", time_limit=300) <= 18
    assert bounds.column_generation_bound(SQUARES, time_limit=300) == pytest.approx(18)
    assert bounds.column_generation_bound(NO_PACKING, time_limit=300) == math.inf
    with pytest.raises(InputError, match="no formulation 'radial'"):
        bounds.lp_bound(SQUARES, "radial")


def test_beyond_brute_force_an_exact_method_ends_the_list():
    instance = generate(14, 3, seed=2)
    found = bound(instance, time_limit=300)
    assert [part.method for part in found.parts] == [
        "counting",
        "radial",
        "location",
        "degree",
        "forest",
        "q-route",
        "exact",
    ]
    assert found.lower_bound == pytest.approx(solve(instance, "exact", time_limit=300).cost)


def test_an_instance_without_a_plan_has_no_bound():
    found = bound(NO_PACKING)
    assert found.lower_bound is None and "proved by brute-force" in found.reason
    assert json.dumps(found.to_dict(), allow_nan=False)
    assert "max_depots is 0" in bound(replace(SQUARES, max_depots=0)).reason


def test_no_time_leaves_a_valid_bound():
    found = bound(generate(30, 3), time_limit=0)
    assert found.lower_bound == found.parts[0].lower_bound > 0
    assert {part.lower_bound for part in found.parts[1:]} == {None}


def test_ctrl_c_keeps_the_bound_so_far():
    found = bound(generate(30, 3), on_progress=once(lambda: signal.raise_signal(signal.SIGINT)))
    assert found.interrupted and found.lower_bound > 0


def once(action):
    waiting = [action]
    return lambda _: waiting and waiting.pop()()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": ["radiall"]}, "did you mean 'radial'"),
        ({"methods": []}, "methods is empty"),
        ({"time_limit": -1}, "time limit must not be negative"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        bound(SQUARES, **options)


@pytest.mark.parametrize("name", [("prins", "200-10-1"), ("schneider", "300-15-2a"), ("cordeau", "pr01")])
def test_the_location_bound_is_useful_on_public_instances(benchmarks, name):
    entry = benchmark(*name)
    assert 0.6 * entry.best_known < bounds.location_bound(entry.load(), time_limit=300) < entry.best_known


def test_an_optimal_plan_is_proved():
    found = certify(SQUARES, plan(D1="123", D2="456"))
    assert (found.verdict, found.cost, found.lower_bound, found.gap) == ("optimal", 18, 18, 0)
    assert "better" not in found.to_dict()


@pytest.mark.parametrize(
    ("given", "loss"),
    [
        (plan(D1="213", D2="456"), (0, 0, 4 * math.sqrt(2) - 4)),
        (plan(D3="123", D2="456"), (7, 0, 0)),
        (plan(D3="213", D2="456"), (7, 0, 4 * math.sqrt(2) - 4)),
        (plan(D1="456", D2="213"), (0, math.sqrt(104) + math.sqrt(68) + math.sqrt(8) + 10, 0)),
    ],
)
def test_the_loss_is_where_it_was_planted(given, loss):
    found = certify(SQUARES, given)
    assert (found.verdict, found.better.status, check(SQUARES, found.better).cost) == (
        "improvable",
        "optimal",
        18,
    )
    assert found.loss == pytest.approx(loss)


def test_a_depot_too_many_is_a_loss_in_the_depots():
    given = Solution([*plan(D3="12", D2="456").routes, *plan(D1="3").routes])
    assert certify(SQUARES, given).loss == pytest.approx((8, 2 * math.sqrt(2), 0))


def test_a_long_route_is_reordered_by_the_search():
    """Twelve customers on the way out and back along a line, in a poor order."""
    instance = Instance.from_coordinates(
        [(0, 0)], [(x, 0) for x in range(1, 13)], demand=1, vehicle_capacity=12
    )
    found = certify(instance, plan(D1=[12, 1, 11, 2, 10, 3, 9, 4, 8, 5, 7, 6]), time_limit=300)
    assert (found.better.cost, found.loss) == (24, (0, 0, found.cost - 24))


def test_poor_plans_with_all_fields_are_improved_to_the_optimum():
    verdicts = set()
    for instance in map(random_tiny_instance, range(60)):
        # The optimum under other costs is feasible, and often poor.
        sites = [replace(depot, opening_cost=0, unit_cost=0) for depot in instance.depots]
        if (given := solve(replace(instance, depots=sites, cost_per_distance=0), "brute-force")).solution:
            found, best = certify(instance, given), solve(instance, "brute-force").cost
            assert found.lower_bound == pytest.approx(best)
            assert found.cost - sum(found.loss or ()) == pytest.approx(best)
            verdicts.add(found.verdict)
    assert verdicts == {"optimal", "improvable"}


@pytest.fixture
def by_brute_force(monkeypatch):
    monkeypatch.setitem(METHODS, "auto", METHODS["brute-force"])


def squares_with(depot=(), customer=(), vehicle=()):
    """The fields go to the first depot, to the second customer and to the vehicle."""
    depots, customers = list(SQUARES.depots), list(SQUARES.customers)
    depots[0], customers[1] = replace(depots[0], **dict(depot)), replace(customers[1], **dict(customer))
    return Instance(depots, customers, [replace(SQUARES.vehicles[0], **dict(vehicle))])


@pytest.mark.parametrize(
    ("instance", "order"),
    [
        (squares_with(), 2 * 8**0.5 - 4),
        (squares_with(customer={"latest": 3}), 0),
        (squares_with(customer={"skip_cost": 0}), 2 * 8**0.5 - 4),
    ],
    ids=["free", "only first is on time", "skipping is no reordering"],
)
def test_reordering_keeps_the_wider_rules(by_brute_force, instance, order):
    loss = certify(instance, plan(D1=[2, 1, 3], D2=[4, 5, 6])).loss
    assert (loss.order if loss else 0) == pytest.approx(order)


def test_a_route_below_its_depots_least_load_is_reordered(by_brute_force):
    routes = [*plan(D1=[2, 1, 3]).routes, *plan(D1=[4, 5, 6]).routes]
    assert certify(squares_with(depot={"min_load": 6}), routes).loss.order == pytest.approx(2 * 8**0.5 - 4)


def test_the_loss_adds_up_on_the_wider_problem(by_brute_force):
    """Each plan is the best one for other costs."""
    improved = 0
    for seed in range(120):
        instance = random_tiny_instance(seed, 5, features=WIDER)
        depots = [replace(it, opening_cost=0, closing_cost=1e4) for it in instance.depots]
        if poor := solve(replace(instance, depots=depots, cost_per_distance=0), "brute-force").solution:
            found, best = certify(instance, poor), solve(instance, "brute-force").cost
            assert found.cost - sum(found.loss or ()) == pytest.approx(best), seed
            improved += found.verdict == "improvable"
    assert improved > 15


def test_without_time_a_plan_is_only_bounded():
    found = certify(SQUARES, plan(D3="213", D2="456"), time_limit=0)
    assert found.verdict == "bounded" and 0 < found.lower_bound <= 18
    assert found.gap == (found.cost - found.lower_bound) / found.cost


def test_an_infeasible_plan_is_told_why():
    found = certify(SQUARES, plan(D1="1234", D2="5"))
    assert (found.verdict, found.lower_bound, found.gap, len(found.violations)) == (
        "infeasible",
        None,
        None,
        2,
    )
