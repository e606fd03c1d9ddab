"""The checker, brute force and the test of `may_continue`, under a user's rules."""

import math
import runpy
from dataclasses import asdict, replace
from itertools import permutations, product
from pathlib import Path
from types import SimpleNamespace

import pytest

import lrpmodels
from lrpmodels import Instance, Route, Solution
from lrpmodels.core.budget import Budget
from lrpmodels.core.rules import RuleError, rules_of
from lrpmodels.core.scenarios import DemandScenario, Order
from lrpmodels.validation.checker import check
from lrpmodels.validation.promise import try_promise

case = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "rule_agreement.py"))["case"]

TOWN = Instance.from_coordinates(
    [[0, 0]],
    [[3, 0], [3, 4]],
    demand=[1, 2],
    vehicle_capacity=3,
    vehicle_cost=10,
    opening_cost=100,
    depot_fields={"route_cost": 5, "unit_cost": 2},
    customer_fields={"stop_cost": 0.5, "service": 1},
    vehicle_fields={"cost_per_time": 0.5},
    repeats=3,
)
USUAL = 10 + 5 + 2 * 3 + 12 + 2 * 0.5 + 0.5 * 14
PLAN = Solution([Route("D1", ["C1", "C2"])])


def ruled(route_cost, **others):
    return rules_of(SimpleNamespace(route_cost=route_cost, **others))


def test_a_rule_gets_all_that_a_route_costs_once_and_the_split_adds_up():
    verdict = check(TOWN, PLAN, ruled(lambda instance, route, cost: cost / 2))
    assert (verdict.routes[0].usual_cost, verdict.routes[0].cost) == (USUAL, USUAL / 2)
    assert verdict.cost == 100 + 3 * USUAL / 2 == sum(verdict.to_dict()["cost_split"].values())
    assert verdict.cost_split.rules == -3 * USUAL / 2
    assert "rules" not in asdict(check(TOWN, PLAN).cost_split)


def test_free_routes_leave_no_rounding_behind():
    town = replace(TOWN, depots=[replace(TOWN.depots[0], opening_cost=0)], cost_per_distance=1e7 / 3)
    assert check(town, PLAN, ruled(lambda *_: 0)).cost == 0


def test_a_forbidden_route_is_a_problem_and_keeps_its_usual_cost():
    verdict = check(TOWN, PLAN, ruled(lambda *_: math.inf))
    problem = {"kind": "forbidden_route", "amount": 1, "route": 1, "depot": "D1", "vehicle": "V1"}
    assert verdict.to_dict()["problems"] == [problem]
    assert verdict.cost == 100 + 3 * USUAL


@pytest.mark.parametrize("stops", [[], ["C1", "nobody"], ["C1", "C1"], ["C2", "C1", "C2"]])
def test_a_rule_is_not_asked_about_a_route_that_breaks_a_limit(stops):
    assert not check(TOWN, Solution([Route("D1", stops)]), ruled(lambda *_: 1 / 0)).feasible


def every_plan(instance, left):
    if not left:
        yield []
        return
    first, *rest = left
    if first.skip_cost is not None:
        yield from every_plan(instance, rest)
    for stops in (order for size in range(1, len(left) + 1) for order in permutations(left, size)):
        for depot, vehicle in product(instance.depots, instance.vehicles) if first in stops else ():
            route = Route(depot.id, [it.id for it in stops], vehicle.id)
            yield from ([route, *it] for it in every_plan(instance, [it for it in rest if it not in stops]))


def test_brute_force_finds_the_cheapest_plan_that_the_checker_accepts():
    changed = 0
    for seed in range(25):
        instance, given = case(seed, customers=3 if seed % 5 == 0 else 2)
        rules = rules_of(given)
        verdicts = (check(instance, Solution(it), rules) for it in every_plan(instance, instance.customers))
        optimum = min((it.cost for it in verdicts if it.feasible), default=None)
        result = lrpmodels.solve(instance, "brute-force", rules=rules)
        assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        assert result.cost == pytest.approx(optimum), seed
        changed += result.cost != lrpmodels.solve(instance, "brute-force").cost
    assert changed > 10


def test_with_scenarios_a_rule_gets_the_whole_instance_and_the_day_of_the_route():
    days = [DemandScenario(id, orders=[Order("C1"), Order("C2")], weight=2) for id in ("mon", "tue")]
    town = replace(TOWN, scenarios=days)

    def route_cost(instance, route, cost):
        assert instance is town
        return {("mon", "C1", "C2"): 1, ("tue", "C2", "C1"): 4}.get((route.scenario, *route.customers), 50)

    result = lrpmodels.solve(town, "brute-force", rules=ruled(route_cost))
    assert (result.status, result.cost) == ("optimal", 100 + 3 * 2 * (1 + 4))
    assert [day["cost"] for day in result.scenarios] == [1, 4]


def at_most(stops):
    return lambda instance, route, cost: cost if len(route.customers) <= stops else math.inf


@pytest.mark.parametrize("stops", [1, 3, 7])
def test_a_promise_is_tried_on_short_routes_and_on_long_ones(stops):
    city = lrpmodels.generate(customers=40, depots=3, vehicle_capacity=1000)
    may_continue = lambda instance, route: len(route.customers) <= stops  # noqa: E731
    try_promise(city, ruled(at_most(stops), may_continue=may_continue), Budget(0))
    with pytest.raises(RuleError, match=r"breaks its promise: it returned False for the route D.* allows it"):
        try_promise(city, ruled(at_most(stops + 1), may_continue=may_continue), Budget())


def test_a_forbidden_route_may_start_an_allowed_one(caplog):
    rules = ruled(
        lambda instance, route, cost: cost if len(route.customers) == 2 else math.inf,
        may_continue=lambda instance, route: len(route.customers) == 2,
    )
    with pytest.raises(
        RuleError, match=r"D1 > C. \(vehicle V1\), but route_cost allows the route D1 > C. > C"
    ):
        try_promise(TOWN, rules, Budget())
    assert lrpmodels.solve(TOWN, "brute-force", rules=rules).cost == 100 + 3 * USUAL
    assert "brute-force does not rely on it" in caplog.text
