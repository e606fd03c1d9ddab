import math
import pickle
import runpy
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import lrpmodels
from lrpmodels import InputError, Instance, Route, Solution
from lrpmodels.core.budget import Budget
from lrpmodels.core.result import Outcome
from lrpmodels.core.rules import RuleError, rules_of
from lrpmodels.core.scenarios import DemandScenario, Order
from lrpmodels.solver.status import checked_result

tool = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "rule_agreement.py"))

TOWN = Instance.from_coordinates(
    [[0, 0], [6, 0]], [[3, 0], [3, 4]], demand=[1, 1], vehicle_capacity=2, opening_cost=[10, 12], repeats=2
)
FREE = SimpleNamespace(route_cost=lambda *_: 0)


class OneCheapRoute:
    """It also insists on the user's own instance."""

    def __init__(self, instance):
        self.instance = instance

    def route_cost(self, instance, route, cost):
        assert instance is self.instance
        return {("D2", "C2", "C1"): 1, ("D1", "C2", "C1"): 5}.get((route.depot, *route.customers), cost)


@pytest.mark.parametrize("seed", range(12))
def test_the_methods_and_bounds_agree_with_brute_force(seed):
    assert tool["faults"](*tool["case"](seed, customers=4))[1] == []


def test_the_rules_choose_the_depot_and_the_order():
    result = lrpmodels.solve(TOWN, rules=OneCheapRoute(TOWN))
    assert (result.status, result.cost) == ("optimal", 12 + 2 * 1)
    assert result.routes == (Route("D2", ["C2", "C1"], "V1"),)
    assert result.to_dict()["rules"]["name"] == "OneCheapRoute"


def test_only_four_methods_take_rules():
    takers = {it["name"] for it in lrpmodels.list_methods() if "rules" in it["options"]}
    assert takers == {"auto", "brute-force", "enumerate", "lns"}
    for name in {it["name"] for it in lrpmodels.list_methods()} - takers:
        with pytest.raises(InputError, match=f"{name} takes no rules; auto, "):
            lrpmodels.solve(TOWN, name, rules=FREE)


def test_a_bound_allows_for_free_routes():
    assert lrpmodels.bound(TOWN, rules=FREE, methods=["counting", "location"]).lower_bound == pytest.approx(
        10
    )
    assert lrpmodels.bound(TOWN, rules=OneCheapRoute(TOWN)).lower_bound == pytest.approx(14)
    assert lrpmodels.bound(TOWN, rules=SimpleNamespace(route_cost=lambda *_: math.inf)).lower_bound is None
    with pytest.raises(InputError, match="no bound 'q-route' under rules; choose from counting"):
        lrpmodels.bound(TOWN, rules=FREE, methods=["q-route"])


def test_certify_splits_the_loss_under_rules():
    rules = OneCheapRoute(TOWN)
    found = lrpmodels.certify(TOWN, [("D1", ["C1", "C2"])], rules=rules)
    assert (found.verdict, found.cost, found.better.cost) == ("improvable", 34, 14)
    assert found.loss == (6, 0, 14)
    assert lrpmodels.certify(TOWN, found.better, rules=rules).verdict == "optimal"


def test_a_baseline_and_alternatives_are_priced_by_the_rules():
    rules = OneCheapRoute(TOWN)
    result = lrpmodels.solve(TOWN, rules=rules, baseline={"C1": "D1", "C2": "D1"}, alternatives=True)
    assert (result.baseline["cost"], result.baseline["saving"]) == (20, 6)
    assert result.details["next_best"] == [{"depots": ["D1"], "cost": 20, "more": 6}]
    page = lrpmodels.report(TOWN, pickle.loads(pickle.dumps(result)))
    assert "Under the rules OneCheapRoute" in page and '<dd id="cost">14</dd>' in page
    assert "Cost of the rules" in page and "Under the rules" in result._repr_html_()


def test_scenarios_go_to_brute_force_or_are_refused():
    days = replace(TOWN, scenarios=[DemandScenario("mon", orders=[Order("C1"), Order("C2")], weight=3)])
    result = lrpmodels.solve(days, rules=OneCheapRoute(days))
    assert (result.status, result.cost) == ("optimal", 12 + 2 * 3)
    assert "Under the rules" in lrpmodels.report(days, result)
    assert lrpmodels.bound(days, rules=OneCheapRoute(days)).lower_bound == 18
    city = lrpmodels.generate(customers=13, depots=2)
    city = replace(city, scenarios=[DemandScenario("mon", orders=[Order(it.id) for it in city.customers])])
    with pytest.raises(InputError, match="only brute force takes both rules and scenarios"):
        lrpmodels.solve(city, rules=FREE)


def test_a_broken_promise_stops_all_that_rely_on_it():
    rules = SimpleNamespace(
        route_cost=FREE.route_cost, may_continue=lambda _, route: len(route.customers) < 2
    )
    plan = Solution([Route("D1", ["C1", "C2"])])
    for verb in (
        lambda: lrpmodels.solve(TOWN, "enumerate", rules=rules),
        lambda: lrpmodels.bound(TOWN, rules=rules),
        lambda: lrpmodels.certify(TOWN, plan, rules=rules),
        lambda: checked_result(
            TOWN, Outcome(solution=plan), Budget(), method="lns", seed=0, rules=rules_of(rules)
        ),
    ):
        with pytest.raises(RuleError, match="may_continue breaks its promise"):
            verb()


def test_a_plan_that_is_forbidden_afterwards_is_the_fault_of_the_rule():
    rules = rules_of(SimpleNamespace(route_cost=lambda *_: math.inf))
    outcome = Outcome(solution=Solution([Route("D1", ["C1", "C2"], "V1")]))
    with pytest.raises(RuleError, match=r"allowed the route D1 > C1 > C2 .* and then forbade it"):
        checked_result(TOWN, outcome, Budget(), method="lns", seed=0, rules=rules)
