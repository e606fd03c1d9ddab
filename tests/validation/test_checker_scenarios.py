from dataclasses import asdict, replace

import pytest

from lrpmodels import Customer, Depot, Instance, Route, Solution, Vehicle, check, solve

INSTANCE = Instance(
    [
        Depot("W", x=0, y=0, opening_cost=100, capacity=9, unit_cost=1),
        Depot("E", x=10, y=0, opening_cost=50, closing_cost=7),
    ],
    [Customer("A", x=3, y=0, demand=2), Customer("B", x=4, y=0, demand=3, skip_cost=20)],
    [Vehicle("van", capacity=10, cost=5, count=1)],
    repeats=10,
    scenarios=[
        {"id": "calm", "weight": 4, "orders": [{"customer": "A"}]},
        {"id": "peak", "orders": [{"customer": "A", "demand": 6}, {"customer": "B"}]},
        {"id": "shut", "orders": []},
    ],
)
CALM, PEAK = Route("W", ["A"], scenario="calm"), Route("W", ["A", "B"], scenario="peak")


def with_west(**fields):
    return replace(INSTANCE, depots=[replace(INSTANCE.depots[0], **fields), INSTANCE.depots[1]])


def test_rents_are_paid_once_and_routes_by_weight_and_repeats():
    verdict = check(INSTANCE, Solution([PEAK, CALM]))
    assert verdict.feasible
    assert [day.cost for day in verdict.scenarios] == [5 + 6 + 2, 5 + 8 + 9, 0]
    assert verdict.cost == 100 + 7 + 10 * (4 * 13 + 22)
    terms = {name: cost for name, cost in asdict(verdict.cost_split).items() if cost}
    assert terms == {"opening": 100, "closing": 7, "vehicles": 250, "distance": 320, "shipping": 170}


def test_figures_keep_the_plans_order_and_name_the_peak():
    verdict = check(INSTANCE, Solution([PEAK, CALM]))
    assert [route.load for route in verdict.routes] == [9, 2]
    assert [day.routes for day in verdict.scenarios] == [(2,), (1,), ()]
    assert [day.depot_loads for day in verdict.scenarios] == [{"W": 2}, {"W": 9}, {"W": 0}]
    assert verdict.depot_loads == {"W": 9}
    assert verdict.to_dict()["peaks"] == [{"depot": "W", "scenario": "peak", "load": 9, "capacity": 9}]


def test_only_a_customer_that_orders_is_skipped():
    verdict = check(INSTANCE, Solution([CALM, replace(PEAK, customers=["A"])]))
    assert [day.skipped for day in verdict.scenarios] == [(), ("B",), ()]
    assert (verdict.skipped, verdict.cost_split.skipping) == (("B",), 200)


@pytest.mark.parametrize(
    ("instance", "routes", "violations"),
    [
        (INSTANCE, [PEAK], ["in scenario calm, customer A is not visited"]),
        (with_west(capacity=8), [CALM, PEAK], ["in scenario peak, depot W ships 9, above its capacity 8"]),
        (with_west(min_load=2), [CALM, PEAK], ["in scenario shut, depot W ships 0, below its min_load 2"]),
        (
            INSTANCE,
            [replace(PEAK, scenario="calm"), PEAK],
            ["in scenario calm, route 1 (from W) visits customer B, which has no order"],
        ),
        (
            INSTANCE,
            [CALM, replace(PEAK, customers=["A"]), replace(PEAK, customers=["B"])],
            ["in scenario peak, vehicle van drives 2 route(s), above its count 1"],
        ),
        (
            replace(INSTANCE, max_depots=1),
            [replace(CALM, depot="E"), PEAK],
            ["the plan opens 2 depot(s) (W, E), above max_depots 1"],
        ),
    ],
)
def test_a_violation_names_its_scenario(instance, routes, violations):
    verdict = check(instance, Solution(routes))
    assert list(verdict.violations) == violations
    assert verdict.cost is not None


@pytest.mark.parametrize(("name", "kind"), [(None, "unnamed_scenario"), ("never", "unknown_scenario")])
def test_a_route_outside_the_scenarios_leaves_no_cost(name, kind):
    verdict = check(INSTANCE, Solution([CALM, replace(CALM, scenario=name), PEAK]))
    assert [(it.kind, it.route, it.scenario) for it in verdict.problems] == [(kind, 2, name)]
    assert (verdict.cost, len(verdict.routes)) == (None, 3)


def test_an_instance_without_scenarios_knows_none():
    verdict = check(replace(INSTANCE, scenarios=None), Solution([PEAK]))
    assert [it.kind for it in verdict.problems] == ["unvisited_customer", "unknown_scenario"]
    assert "scenarios" not in verdict.to_dict()


def test_a_result_has_the_checkers_figures():
    result = solve(INSTANCE, "brute-force")
    written, checked = result.to_dict(), check(INSTANCE, result.solution).to_dict()
    assert [day["id"] for day in written["scenarios"]] == ["calm", "peak", "shut"]
    assert (written["scenarios"], written["peaks"]) == (checked["scenarios"], checked["peaks"])
