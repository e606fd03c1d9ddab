"""The search on the wider problem. Runs are counted in iterations, so that they repeat on any machine."""

import csv
import math
import runpy
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from lrpmodels import Instance, Solution, check, generate, read_instance, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WIDER
from lrpmodels.core.options import Options
from lrpmodels.core.solution import IndexRoute
from lrpmodels.formulations.mip.route_pool import cheapest_partition
from lrpmodels.heuristics.search.method import run
from lrpmodels.heuristics.search.parameters import Parameters
from lrpmodels.heuristics.search.rules import net_arrays
from lrpmodels.instances import benchmark, random_tiny_instance
from lrpmodels.instances.designs.wider import vary

TESTS = Path(__file__).parents[1]
CASES = TESTS / "data" / "cases" / "wider"
TOOL = runpy.run_path(str(TESTS / "tools" / "tiny_optima.py"))


def search(instance, iterations, **options):
    return solve(instance, "search", iterations=iterations, time_limit=math.inf, **options)


def by_regions(instance, iterations, size=25, **options):
    parameters, partition = (
        Parameters(most_nodes=0, region_size=size),
        partial(cheapest_partition, instance=instance),
    )
    return run(
        instance, Options(iterations=iterations, **options), Budget(), check, partition, parameters
    ).solution


def changed(instance, part, **fields):
    return replace(instance, **{part: [replace(record, **fields) for record in getattr(instance, part)]})


@pytest.mark.parametrize(
    "case",
    list(csv.DictReader((CASES / "expected.csv").read_text().splitlines())),
    ids=lambda case: case["case"],
)
def test_each_case_reaches_its_optimum(case):
    assert search(read_instance(CASES / f"{case['case']}.json"), 5000).cost == pytest.approx(
        float(case["optimum"])
    )


def test_a_sample_of_the_tiny_instances():
    for number in range(60):
        instance = TOOL["tiny_instance"](number, WIDER)
        if (optimum := solve(instance, "brute-force").cost) is None:
            assert search(instance, 200).cost is None, number
        else:
            assert TOOL["excess"](instance, optimum, seed=number % 4, iterations=60_000) == 0, number


@pytest.mark.parametrize("seed", [5, 9])
def test_a_short_run_looks_beyond_a_depot_that_cannot_keep_the_rules(seed):
    instance = replace(random_tiny_instance(seed, 4, WIDER), max_depots=1)
    assert search(instance, 5000).cost == pytest.approx(solve(instance, "brute-force").cost)


def test_the_debug_mode_agrees_with_the_checker_after_every_step():
    tiny = [random_tiny_instance(seed, 7, WIDER) for seed in range(15)]
    for instance in [*tiny, vary(generate(25, 4, seed=1), "all")]:
        rechecked = search(instance, 200, parameters={"debug": True})  # it raises where the two differ
    assert rechecked.status == "feasible"


def test_a_start_is_never_made_worse_and_two_workers_repeat():
    instance = vary(generate(40, 5, seed=4), "all")
    good, again = (search(instance, 15_000, workers=2) for _ in range(2))
    assert good.routes == again.routes
    assert search(instance, 50, start=good.solution).cost <= good.cost


@pytest.mark.parametrize("method", [lambda *given: search(*given).solution, by_regions])
def test_where_nobody_is_worth_a_visit_the_plan_has_no_routes(method):
    assert method(changed(generate(40, 3), "customers", skip_cost=0.01), 2000) == Solution([])


def test_progress_never_promises_more_than_the_plan_in_hand(monkeypatch):
    instance, reported = vary(generate(40, 4, seed=2), "all"), []
    instance = changed(changed(instance, "customers", stop_cost=900), "depots", closing_cost=9000)
    monkeypatch.setattr(Budget, "report", lambda self, cost, plan: reported.append((cost, plan)))
    run(instance, Options(iterations=4000), Budget(), check)
    by_regions(instance, 4000, size=15)
    assert len(reported) > 4
    for cost, plan in reported:
        verdict = check(instance, plan())
        assert verdict.feasible
        assert verdict.cost <= cost + 1e-6


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("features", ["all", "windows,pickups,second-load,optional,compatibility"])
def test_regions_keep_every_rule_and_come_near_the_whole_search(features, workers):
    instance = vary(generate(70, 6, seed=6), features)
    verdict = check(instance, by_regions(instance, 20_000, workers=workers))
    assert verdict.feasible
    assert verdict.cost < 1.15 * search(instance, 20_000).cost


@pytest.mark.parametrize("workers", [1, 2])
def test_with_no_depots_to_choose_a_middling_instance_is_solved_whole(workers):
    instance = changed(vary(generate(40, 3, seed=3), "windows,compatibility"), "depots", status="open")
    options, middling = Options(iterations=15_000, workers=workers), Parameters(most_without_regions=30)
    reordered = run(instance, options, Budget(), check, None, middling).solution
    poor = search(instance, 0)
    assert check(instance, reordered).feasible
    assert (
        check(instance, reordered).cost
        < 1.03 * search(instance, 15_000, start=poor.solution).cost
        < poor.cost * 1.03
    )


def test_regions_reach_a_least_load_that_no_one_region_could(monkeypatch):
    monkeypatch.delattr(Instance, "distance_matrix")
    instance = generate(120, 6, seed=1, tightness=0)
    total = sum(customer.demand for customer in instance.customers)
    instance = changed(instance, "depots", min_load=0.4 * total, opening_cost=0)
    assert check(instance, by_regions(instance, 8000)).feasible


def test_regions_fill_up_a_depot_that_must_stay_open(monkeypatch):
    monkeypatch.delattr(Instance, "distance_matrix")
    line = [(x, 1) for x in range(60)]
    instance = Instance.from_coordinates([(30, 0), (-90, 0)], line, demand=1, vehicle_capacity=5)
    instance = changed(instance, "depots", status="open", min_load=8)
    assert check(instance, by_regions(instance, 4000, size=20)).feasible


def test_regions_keep_room_for_the_customers_that_are_tied_to_a_depot(monkeypatch):
    monkeypatch.delattr(Instance, "distance_matrix")
    line = [(x, 1) for x in range(60)]
    instance = Instance.from_coordinates(
        [(30, 0), (30, 900)], line, demand=1, vehicle_capacity=5, depot_capacity=30
    )
    tied = [replace(it, depots=["D1"]) if at % 2 else it for at, it in enumerate(instance.customers)]
    instance = replace(instance, customers=tied)
    assert check(instance, by_regions(instance, 4000, size=10)).feasible


def test_regions_never_make_a_tiny_plan_that_the_checker_rejects():
    for seed in range(12):
        instance = random_tiny_instance(seed, 6, WIDER)
        solution = by_regions(instance, 1000, size=3)
        assert (solution is None) == (solve(instance, "brute-force").cost is None), seed
        assert solution is None or check(instance, solution).feasible, seed


@pytest.mark.parametrize(
    ("customers", "depots", "chosen"),
    [
        ({}, {}, [0, 2]),
        ({"skip_cost": 3}, {}, [0, 2]),
        ({"pickup": 6}, {"capacity": 10}, [0, 1]),
        ({"other_demand": {"pallets": 2}}, {"other_capacity": {"pallets": 3}}, [0, 1]),
        ({}, {"min_load": 1}, [0, 1]),
        ({}, {"closing_cost": 50}, [0, 1]),
    ],
)
def test_the_pool_empties_a_depot_only_where_the_rules_let_it(customers, depots, chosen):
    points = [(0, 0), (9, 0)]
    instance = Instance.from_coordinates(points, points, demand=1, vehicle_capacity=9)
    instance = changed(changed(instance, "customers", **customers), "depots", **depots)
    routes = [IndexRoute(depot, [customer], 0) for depot, customer in [(0, 0), (1, 1), (0, 1)]]
    costs = np.array([2.0, 2.0, 1.0])
    found = cheapest_partition(net_arrays(instance)[0], routes, costs, 2, Budget(), instance)
    assert found == chosen


@pytest.mark.parametrize(
    ("family", "name"),
    [("vrptw_solomon", "RC101"), ("sdvrptw", "PR01"), ("vrpspd", "CON8-0"), ("hfvrp", "X110-HD")],
)
def test_published_instances_end_near_their_best_known_value(benchmarks, family, name):
    entry = benchmark(family, name)
    assert entry.best_known - 0.05 <= search(entry.load(), 40_000).cost < 1.04 * entry.best_known


def test_long_routes_of_optional_customers_are_opened(benchmarks):
    # The best-known plan has 16 routes of some 50 stops. Each is a loss until it is nearly full.
    result = search(benchmark("pcvrptw", "RC2_10_4").load(), 60_000)
    assert len(result.solution.routes) >= 13
    assert min(step.cost for step in result.history if step.cost is not None) >= result.cost - 1e-6
