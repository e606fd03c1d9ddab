import csv
import runpy
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import lrpmodels
from lrpmodels import Customer, Depot, InputError, Instance, Vehicle, bound, bounds, read_instance, solve
from lrpmodels.core.instance import with_costs_scaled

TESTS = Path(__file__).parents[1]
CASES = TESTS / "data" / "cases" / "scenarios"
OPTIMA = {row["case"]: float(row["optimum"]) for row in csv.DictReader((CASES / "expected.csv").open())}
TOOL = runpy.run_path(str(TESTS / "tools" / "scenario_agreement.py"))
PEAK_DAY = read_instance(CASES / "peak-day.json")


@pytest.mark.parametrize("case", OPTIMA)
def test_the_cases_are_proved(case):
    path, optimum = CASES / f"{case}.json", pytest.approx(OPTIMA[case], abs=1e-4)
    for method in ("brute-force", "flow"):
        result = solve(path, method, warm_start=False)
        assert (result.status, result.cost) == ("optimal", optimum)
    assert bound(path).lower_bound == optimum


def test_flow_and_the_bounds_agree_with_brute_force():
    found = [TOOL["faults"](instance) for instance in islice(TOOL["instances"](customers=4), 15)]
    assert [faults for _, faults in found if faults] == []
    assert {status for status, _ in found} == {"optimal", "infeasible"}


def two_depots(far, *days):
    """A near depot that is free, and a far one with these fields. A day is a text of customers."""
    return Instance(
        [Depot("near", x=0, y=0), Depot("far", x=10, y=0, **far)],
        [Customer("A", x=1, y=0, demand=1), Customer("B", x=9, y=0, demand=1)],
        [Vehicle("van", capacity=1)],
        scenarios=[
            {"id": str(at), "orders": [{"customer": it} for it in day]} for at, day in enumerate(days)
        ],
    )


@pytest.mark.parametrize("method", ["brute-force", "flow"])
@pytest.mark.parametrize(
    ("instance", "optimum"),
    [
        (two_depots({"closing_cost": 100}, "A", "A"), 18 + 2),  # it must send one route, and no more
        (two_depots({"closing_cost": 10}, "A", "A"), 10 + 2 + 2),
        (two_depots({"min_load": 1}, "A", "B", "B"), 18 + 2 + 2),
        (two_depots({"min_load": 1}, "B", "B", ""), 18 + 18),
        (two_depots({"closing_cost": 3}, "", ""), 3),
    ],
)
def test_idle_depots(method, instance, optimum):
    result = solve(instance, method, warm_start=False)
    assert (result.status, result.cost) == ("optimal", optimum)
    assert bounds.location_bound(instance) <= optimum


def test_flow_keeps_a_start_when_there_is_no_time():
    start = solve(PEAK_DAY, "brute-force").solution
    result = solve(PEAK_DAY, "flow", start=start, time_limit=0, warm_start=False)
    assert (result.status, result.solution) == ("feasible", start)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (
            replace(two_depots({}, "", "A"), vehicles=[Vehicle("van", capacity=0.5)]),
            "in scenario 1, customer A",
        ),
        (two_depots({"status": "open", "min_load": 1}, "A", ""), "in scenario 1, there are no orders"),
    ],
)
def test_a_simple_reason_names_the_scenario(instance, reason):
    assert solve(instance, "flow").reason.startswith(reason)


def test_orders_above_every_vehicle_are_named_in_all_scenarios():
    instance = replace(two_depots({}, "A", "", "B"), vehicles=[Vehicle("van", capacity=0.5)])
    above = "has demand 1, above the largest available vehicle capacity, 0.5"
    assert solve(instance, "flow").reason == (
        f"in scenario 0, customer A {above}; in scenario 2, customer B {above}; "
        "--split-orders splits each into full loads and a rest"
    )


@pytest.mark.parametrize(
    "call",
    [
        *(lambda it, method=method: solve(it, method) for method in ("exact", "prins", "tabu")),
        *(bounds.degree_bound, bounds.lp_bound, bounds.least_vehicles, lrpmodels.model),
        *(lrpmodels.what_if_depots, lrpmodels.what_if_demand, lrpmodels.what_if_sequential),
        lambda it: lrpmodels.what_if_keep(it, open=["D1"]),
        lambda it: lrpmodels.certify(it, lrpmodels.Solution([])),
    ],
)
def test_the_others_refuse_scenarios_by_name(call):
    with pytest.raises(InputError, match="cannot honour this instance's scenarios"):
        call(PEAK_DAY)


def test_equal_days_are_bounded_about_as_well_as_one_day_that_repeats():
    random = np.random.default_rng(0)
    day = Instance.from_coordinates(
        *(random.uniform(0, 100, (size, 2)) for size in (5, 40)),
        demand=random.integers(5, 25, 40),
        vehicle_capacity=70,
        opening_cost=1500,
        depot_capacity=300,
    )
    orders = [{"customer": customer.id} for customer in day.customers]
    days = replace(day, scenarios=[{"id": str(it), "weight": it, "orders": orders} for it in (2, 3, 5)])
    for function in (bounds.location_bound, bounds.q_route_bound):
        assert function(days) == pytest.approx(function(with_costs_scaled(day, recurring=10)), rel=0.03)


def test_a_benchmark_takes_scenarios(tmp_path):
    (run,) = lrpmodels.bench([PEAK_DAY], methods=["brute-force"], store=tmp_path / "runs", time_limit=60).runs
    assert run.cost == OPTIMA["peak-day"]
    assert {route["scenario"] for route in run.routes} == {"usual", "peak"}


def test_flow_tells_near_ties_apart_beside_huge_costs():
    instance = replace(
        two_depots({}, "AB", "A"),
        depots=[Depot(name, x=0, y=0, opening_cost=1e10 + more) for name, more in (("a", 0.01), ("b", 0))],
    )
    result = solve(instance, "flow", warm_start=False)
    assert (result.status, result.cost) == ("optimal", 1e10 + 22)


@pytest.mark.parametrize("others", [[], [Depot("B", x=4, y=0, opening_cost=100)]])
def test_flow_proves_nothing_where_rounding_decides(others):
    instance = Instance(
        [Depot("A", x=0, y=0), *others],
        [Customer("C", x=5, y=0, demand=1, earliest=1_700_000_000.5)],
        [Vehicle("V", capacity=5, max_duration=10)],
        scenarios=[{"id": "day", "orders": [{"customer": "C"}]}],
    )
    result = solve(instance, "flow", warm_start=False)
    assert solve(instance, "brute-force").cost == 10
    assert result.status != "infeasible" and (result.lower_bound or 0) <= 10


def test_flow_starts_from_the_searchs_plan():
    result = solve(PEAK_DAY, "flow")
    assert (result.status, result.history[0].lower_bound) == ("optimal", None)
    assert result.cost == OPTIMA["peak-day"]


def test_a_cost_that_repeats_make_too_large_is_put_down_to_them():
    instance = replace(PEAK_DAY, repeats=365, vehicles=[Vehicle("van", capacity=10, cost=1e12)])
    with pytest.raises(InputError, match=r"by repeats and the largest weight \(1460\), vehicle van: cost"):
        solve(instance, "flow")
