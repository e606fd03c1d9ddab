from dataclasses import replace

import pytest

import lrpmodels
from lrpmodels import Customer, Depot, Instance, Route, Solution, Vehicle, check, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.solver import decision
from lrpmodels.solver.methods import METHODS

# On a line: West at 0, Mid at 10 and East at 20, and a customer 1 beyond each end.
LINE = Instance(
    [
        Depot(id="West", x=0, y=0, opening_cost=100),
        Depot(id="Mid", x=10, y=0, opening_cost=50, closing_cost=5),
        Depot(id="East", x=20, y=0, opening_cost=120),
    ],
    [Customer(id="a", x=-1, y=0, demand=1), Customer(id="b", x=21, y=0, demand=1)],
    [Vehicle(id="van", capacity=1)],
    repeats=10,
)
TODAY = {"a": "Mid", "b": "Mid"}


def changed(at, **fields):
    return replace(LINE, depots=[replace(it, **fields) if it.id == at else it for it in LINE.depots])


def test_the_saving_is_against_todays_best_routes():
    result = solve(LINE, baseline=TODAY)
    today = result.to_dict()["baseline"]
    assert (result.cost, today["cost"], today["saving"], today["status"]) == (265, 490, 225, "optimal")
    assert check(LINE, Solution([Route(**it) for it in today["routes"]])).cost == 490


def test_a_baseline_over_scenarios():
    days = [
        {"id": "both", "orders": [{"customer": "a"}, {"customer": "b"}]},
        {"id": "one", "weight": 2, "orders": [{"customer": "a"}]},
    ]
    result = solve(replace(LINE, scenarios=days), "brute-force", baseline=TODAY)
    assert (result.cost, result.details["baseline"]["cost"]) == (305, 930)


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (changed("Mid", capacity=1), "capacity"),
        (changed("Mid", status="closed"), "closed"),
        (changed("Mid", max_radius=5), "depot Mid may not serve customer a, by its max_radius"),
        (changed("Mid", min_load=3), "min_load"),
        (replace(LINE, customers=[replace(it, depots=["West"]) for it in LINE.customers]), "list of depots"),
    ],
)
def test_a_network_that_breaks_a_rule_is_told_which(instance, words):
    result = solve(instance, baseline=TODAY)
    today = result.details["baseline"]
    assert result.status == "optimal"
    assert (today["status"], today["cost"], today["saving"]) == ("infeasible", None, None)
    assert words in today["reason"]


def test_a_method_that_cannot_tie_customers_routes_each_depot():
    instance = lrpmodels.read_instance("tiny")
    best = solve(instance, "brute-force")
    result = solve(instance, "sav1", baseline=best)
    assert result.cost <= result.details["baseline"]["cost"]
    homes = {stop: it.depot for it in best.routes for stop in it.customers}
    assert {
        stop: it["depot"] for it in result.details["baseline"]["routes"] for stop in it["customers"]
    } == homes


def test_a_stage_for_the_bound_proves_what_the_method_left_open(monkeypatch):
    monkeypatch.setattr(decision, "ALWAYS_IN_SIGHT", 0)
    from_mid = Outcome(solution=Solution([Route("Mid", [it]) for it in "ab"]), lower_bound=1.0)
    monkeypatch.setattr(decision, "CLOSE_ENOUGH", -1.0)
    study = decision.Decision(lambda *_: from_mid, METHODS["auto"], LINE, Options())
    outcome = study.outcome(TODAY, False, Budget(600))
    assert outcome.proved and outcome.lower_bound == pytest.approx(265)
    assert outcome.details["baseline"]["saving"] == 225


def test_todays_network_does_not_pay_for_loading_the_search(monkeypatch):
    monkeypatch.setattr(decision, "ALWAYS_IN_SIGHT", 0)
    monkeypatch.setattr(decision, "seconds_to_load", lambda *_: 400)
    searched = []

    def run(method, instance, options, budget):
        budget.refund(0 if searched else -400)  # the first run loads the code
        searched.append(budget.remaining())
        budget.refund(-searched[-1])
        return Outcome(solution=Solution([Route("Mid", [it]) for it in "ab"]))

    decision.Decision(run, METHODS["search"], LINE, Options()).outcome(TODAY, False, Budget(1000))
    assert searched == pytest.approx([300, 300], abs=20)


def test_the_answer_changes_at_each_break_even_rent():
    result = solve(LINE, alternatives=True)
    rents = {it["depot"]: it["break_even"] for it in result.details["rents"]}
    assert rents == {"West": 100 + 410 - 265, "Mid": 50 - (390 - 265), "East": 120 + 390 - 265}
    for site in ("West", "East"):
        for step, is_open in ((-1, True), (1, False)):
            routes = solve(changed(site, opening_cost=rents[site] + step)).routes
            assert (site in {it.depot for it in routes}) == is_open
