"""The studies on instances that mix all fields, against brute force on every set of depots."""

import math
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import pytest

import lrpmodels
from lrpmodels import Customer, Depot, Instance, Solution, Vehicle, keep_depots
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import TIME, WIDER
from lrpmodels.formulations.facility_location import locate
from lrpmodels.instances import random_tiny_instance
from lrpmodels.instances.kept_depots import with_only
from lrpmodels.studies import depot_count
from lrpmodels.studies.runner import improved

CASES = Path(__file__).parents[1] / "data/cases/wider"
EXACT = {"method": "brute-force", "time_limit": 600}
SEEDS = range(36)
VAN = Vehicle("van", capacity=10)


def drawn(seed):
    return random_tiny_instance(seed, max_customers=4, features=WIDER)


def optimum(instance):
    return lrpmodels.solve(instance, "brute-force").cost


def assert_is(scenario, cost):
    """It has this proved cost, and all that it says of its plan is the checker's."""
    result = scenario.result
    assert result.status == ("infeasible" if cost is None else "optimal")
    if cost is None:
        assert (result.solution, result.cost, result.schedules, tuple(result.skipped)) == (
            None,
            None,
            None,
            (),
        )
    else:
        assert scenario.verdict.feasible and result.cost == pytest.approx(cost) == scenario.verdict.cost
        assert result.skipped == scenario.verdict.skipped
        assert result.schedules == scenario.verdict.to_dict().get("schedules")


@pytest.mark.parametrize("seed", SEEDS)
def test_exactly_so_many_depots(seed):
    instance = replace(drawn(seed), max_depots=None)
    if instance.distance.matrix is None and getattr(instance.travel_time, "matrix", None) is None:
        first = instance.depots[0]
        more = [
            replace(first, id="twin", status="candidate", closing_cost=seed, min_load=seed % 3),
            replace(first, id="other", status="candidate", opening_cost=seed, min_load=0, site=None),
        ]
        instance = replace(instance, depots=[*instance.depots, *more])
    kept = {it.id for it in instance.depots if it.status == "open"}
    usable = [it.id for it in instance.depots if it.status != "closed"]
    best = {}
    for number in range(len(usable) + 1):
        costs = [
            optimum(with_only(instance, ids)) for ids in combinations(usable, number) if kept <= set(ids)
        ]
        best[number] = min((cost for cost in costs if cost is not None), default=None)
    try:
        scenarios = lrpmodels.what_if_depots(instance, **EXACT).scenarios
    except lrpmodels.InputError as error:
        assert "no number of depots" in str(error)
        scenarios = []
    for scenario in scenarios:
        assert_is(scenario, best.pop(scenario.value))
        assert scenario.result.solution is None or len(scenario.depots) == scenario.value
    assert set(best.values()) <= {None}  # no number that has a plan is left out


@pytest.mark.parametrize("seed", SEEDS)
def test_keeping_a_depot(seed):
    instance, wish = drawn(seed), "open" if seed % 3 else "closed"
    first, *others = instance.depots
    study = lrpmodels.what_if_keep(instance, **{wish: [first.id]}, **EXACT)
    for scenario, status in zip(study.scenarios, ("candidate", wish), strict=True):
        assert_is(scenario, optimum(replace(instance, depots=[replace(first, status=status), *others])))


@pytest.mark.parametrize("seed", SEEDS)
def test_demand_at_twice_its_level(seed):
    instance = drawn(seed)
    study = lrpmodels.what_if_demand(instance, levels=[2], spread=0, **EXACT)
    today = lrpmodels.solve(instance, "brute-force")
    if today.solution is None:
        assert "There is no plan for today's demand" in study.answer
        return
    doubled = [
        replace(
            it,
            demand=2 * it.demand,
            pickup=2 * it.pickup,
            other_demand={k: 2 * v for k, v in it.other_demand.items()},
        )
        for it in instance.customers
    ]
    (scenario,), busy = study.scenarios, replace(instance, customers=doubled)
    assert_is(scenario, optimum(with_only(busy, lrpmodels.check(instance, today).depot_loads)))
    assert_is(scenario.relocated, optimum(busy))


@pytest.mark.parametrize("seed", SEEDS)
def test_locating_first(seed):
    instance = drawn(seed)
    together, *apart = lrpmodels.what_if_sequential(instance, **EXACT).scenarios
    assert_is(together, optimum(instance))
    for scenario in apart:
        if scenario.result.status == "unknown":  # the location model forbids nothing that a plan may do
            assert together.result.status == "infeasible"
        else:
            chosen = [it.id for it in scenario.instance.depots if it.status == "open"]
            assert_is(scenario, optimum(with_only(instance, chosen)))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_location_model_is_the_best_plan_of_direct_trips(seed):
    """Where routes have no limit but their loads, the checker can judge each assignment."""
    relaxed = {"vehicle cost", "count", "max_routes", "max_length", "max_distance", "missing links"}
    features = WIDER - relaxed - (TIME - {"travel_time", "cost_per_time"})
    instance = random_tiny_instance(seed, max_customers=3, features=features)
    costs = {}
    trips = [
        [
            None,
            *(lrpmodels.Route(d.id, [it.id], v.id) for d, v in product(instance.depots, instance.vehicles)),
        ]
        for it in instance.customers
    ]
    for routes in product(*trips):
        verdict = lrpmodels.check(instance, Solution([route for route in routes if route]))
        if verdict.feasible:
            depots = tuple(verdict.depot_loads)
            costs[depots] = min(verdict.cost, costs.get(depots, math.inf))
    if costs:
        assert costs[tuple(locate(instance, False, Budget()).depots)] == pytest.approx(
            min(costs.values()), rel=1e-4
        )


def test_locating_first_shuns_a_depot_that_cannot_keep_a_window():
    depots = [Depot("far", x=20, y=0), Depot("near", x=1, y=0, opening_cost=100)]
    shop = Customer("shop", x=0, y=0, demand=1)
    assert locate(Instance(depots, [shop], [VAN]), False, Budget()).depots == ["far"]
    assert locate(Instance(depots, [replace(shop, latest=5)], [VAN]), False, Budget()).depots == ["near"]


def test_no_depot_is_a_number_of_depots_and_a_set_to_test():
    instance = lrpmodels.read_instance(CASES / "skip-everyone.json")
    assert lrpmodels.what_if_depots(instance, **EXACT).answer.startswith(
        "The cheapest plan has 0 depots, and costs 20."
    )
    assert [it.value for it in lrpmodels.what_if_depots(instance, most=0, **EXACT).scenarios] == [0]
    for given in ({}, {"plan": Solution([])}):
        study = lrpmodels.what_if_demand(instance, levels=[1], spread=0, **given, **EXACT)
        assert study.answer.startswith("With no depot open, 1 of 1 scenario had a plan.")


def test_an_idle_depot_that_beats_the_free_choice_is_explained():
    depots = [Depot("near", x=1, y=0), Depot("leased", x=99, y=0, opening_cost=1, closing_cost=6)]
    instance = Instance(depots, [Customer("shop", x=0, y=0, demand=1)], [VAN])
    answer = lrpmodels.what_if_keep(instance, open=["leased"], **EXACT).answer
    assert (
        "costs 5 (62.5%) less than a free choice. Keeping leased open with no route costs less than closing"
        in answer
    )


def test_least_loads_get_a_plan_without_branching(monkeypatch):
    monkeypatch.setattr(depot_count, "_MOST_BRANCHES", 1)
    depots = [Depot(f"d{n}", x=10 * n, y=0, min_load=1) for n in range(3)]
    instance = Instance(depots, [Customer(f"c{n}", x=0, y=n, demand=1) for n in range(3)], [VAN])
    (scenario,) = lrpmodels.what_if_depots(instance, fewest=3, **EXACT).scenarios
    assert scenario.result.status == "feasible" and len(scenario.result.routes) == 3


def test_a_plan_from_another_scenario_brings_its_skipped_customers_and_times():
    instance = lrpmodels.read_instance(CASES / "skip-the-far-one.json")
    best = lrpmodels.solve(instance, "brute-force")
    none = lrpmodels.solve(keep_depots(instance, closed=[it.id for it in instance.depots]), "brute-force")
    taken = improved(replace(none, status="unknown"), instance, best.solution)
    assert best.skipped and (taken.skipped, taken.schedules) == (best.skipped, best.schedules)
