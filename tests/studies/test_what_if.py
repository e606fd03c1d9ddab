from dataclasses import replace
from itertools import combinations
from pathlib import Path

import pytest

import lrpmodels
from lrpmodels import Customer, Depot, InputError, Instance, Vehicle, keep_depots
from lrpmodels.core import features
from lrpmodels.core.budget import Budget
from lrpmodels.formulations.facility_location import locate
from lrpmodels.instances import random_tiny_instance
from lrpmodels.instances.kept_depots import with_only
from lrpmodels.studies import runner

EXACT = {"method": "brute-force", "time_limit": 600}

# One route from W serves everybody for 30 + 24. Trips of their own would cost 30 + 68, and with E 61 + 2.
# At a fifth of a trip each, W costs 30 + 13.6 and E 31 + 9.2.
LINE = Instance(
    [Depot("W", x=0, y=0, opening_cost=30, capacity=5), Depot("E", name="East", x=11, y=0, opening_cost=31)],
    [Customer(f"c{n}", x=x, y=0, demand=1) for n, x in enumerate([-1, 11, 11, 11, 0])],
    [Vehicle("van", capacity=10)],
)


def costs(study):
    return [scenario.result.cost for scenario in study.scenarios]


def test_keeping_depots():
    study = lrpmodels.what_if_keep(LINE, open=["East"], closed="W", **EXACT)
    assert costs(study) == [54, 55] and [it.depots for it in study.scenarios] == [["W"], ["E"]]
    assert (
        study.answer
        == "Keeping E open and W closed costs 1 (1.85%) more than a free choice. All of this is proved."
    )
    assert "leaves no feasible plan" in lrpmodels.what_if_keep(LINE, closed=["W", "E"], **EXACT).answer


def test_a_depot_that_the_table_keeps_open_is_free_in_the_free_choice():
    inputs = Path(__file__).parents[1] / "data/inputs"
    instance = lrpmodels.read_tables(
        inputs / "shops.csv", inputs / "sites-one-open.csv", vehicle_capacity=6000
    )
    answer = lrpmodels.what_if_keep(instance, open="West", **EXACT).answer
    assert "costs 593.61 (" in answer and answer.endswith("more than a free choice. All of this is proved.")


def test_no_choice_is_called_free_while_another_depot_is_kept():
    study = lrpmodels.what_if_keep(keep_depots(LINE, open="E"), open="W", **EXACT)
    assert costs(study) == [55, 63] and study.scenarios[0].label == "Keeping only E open"
    assert "more than keeping only E open" in study.answer and "free" not in study.answer


@pytest.mark.parametrize(
    "ask", [lrpmodels.what_if_depots, lrpmodels.what_if_sequential, lrpmodels.what_if_demand]
)
def test_every_study_names_the_depots_that_it_may_not_choose(ask):
    assert (
        "Every plan keeps E open, as the input demands." in ask(keep_depots(LINE, open="E"), **EXACT).answer
    )


def test_choosing_anew_allows_a_closed_depot_that_is_under_test():
    study = lrpmodels.what_if_demand(
        keep_depots(LINE, closed="W"), depots=["W"], levels=[1], spread=0, **EXACT
    )
    assert costs(study) == [54] and study.scenarios[0].relocated.result.cost == 54


def test_the_cheapest_of_some_numbers_is_not_called_the_cheapest_of_all():
    assert lrpmodels.what_if_depots(LINE, fewest=2, **EXACT).answer.startswith(
        "The cheapest plan in this range"
    )
    assert lrpmodels.what_if_depots(LINE, **EXACT).answer.startswith("The cheapest plan has 1 depot")


def test_large_costs_hide_no_difference():
    dear = replace(LINE, vehicles=[Vehicle("van", capacity=10, cost=5e9)])
    assert "costs 1 (" in lrpmodels.what_if_keep(dear, closed="W", **EXACT).answer
    sites = [replace(LINE.depots[0], id=id, opening_cost=cost) for id, cost in [("A", 2), ("B", 3), ("C", 3)]]
    sites[1:] = [replace(it, x=x) for it, x in zip(sites[1:], (-50, 50), strict=True)]
    study = lrpmodels.what_if_depots(replace(dear, depots=sites), **EXACT)
    assert costs(study) == [5e9 + 26, 5e9 + 29, 5e9 + 32] and study.answer.endswith("All of this is proved.")


def test_locating_first_opens_a_depot_too_many():
    study = lrpmodels.what_if_sequential(LINE, **EXACT)
    assert [it.depots for it in study.scenarios] == [["W"], ["W", "E"], ["E"]]
    assert costs(study) == [54, 63, 55]


@pytest.mark.parametrize("seed", range(25))
def test_exactly_so_many_depots_agrees_with_trying_every_set(seed):
    instance = replace(random_tiny_instance(seed, max_customers=4), max_depots=None)
    sites = [
        replace(it, id=f"{it.id}+", opening_cost=it.opening_cost + seed, status="candidate")
        for it in instance.depots[:2]
    ]
    if instance.distance.matrix is None:
        instance = replace(instance, depots=[*instance.depots, *sites])
    kept = {it.id for it in instance.depots if it.status == "open"}
    usable = [it.id for it in instance.depots if it.status != "closed"]
    if not usable:
        return
    for scenario in lrpmodels.what_if_depots(instance, **EXACT).scenarios:
        sets = [ids for ids in combinations(usable, scenario.value) if kept <= set(ids)]
        found = [lrpmodels.solve(with_only(instance, ids), "brute-force").cost for ids in sets]
        best = min((cost for cost in found if cost is not None), default=None)
        assert scenario.result.status == ("infeasible" if best is None else "optimal")
        if best is not None:
            assert scenario.result.cost == pytest.approx(best) == scenario.verdict.cost
            assert len(scenario.depots) == scenario.value and scenario.verdict.feasible


@pytest.mark.parametrize("by_load", [False, True])
def test_the_location_model_agrees_with_trying_every_set(by_load):
    instance = replace(
        lrpmodels.generate(12, 11, seed=3, tightness=0, opening_cost=(500, 3000)), max_depots=3
    )
    trips = (
        2
        * instance.distance_matrix()[:11, 11:]
        * [it.demand / 70 if by_load else 1 for it in instance.customers]
    )

    def cost(sites):
        return (
            sum(instance.depots[site].opening_cost for site in sites) + trips[list(sites)].min(axis=0).sum()
        )

    best = min((sites for size in (1, 2, 3) for sites in combinations(range(11), size)), key=cost)
    assert locate(instance, by_load, Budget()) == ([f"D{site + 1}" for site in best], True)


def test_with_many_sites_the_numbers_lie_round_the_best():
    instance = replace(LINE, depots=[Depot(f"d{n}", x=n, y=0, opening_cost=50) for n in range(12)])
    assert [it.value for it in lrpmodels.what_if_depots(instance, **EXACT).scenarios] == [1, 2, 3, 4]


def test_a_search_proves_nothing():
    study = lrpmodels.what_if_depots(LINE, method="search", iterations=500, time_limit=600)
    assert costs(study) == [54, 63] and "not all proved" in study.answer
    assert {(it.result.status, it.result.lower_bound) for it in study.scenarios} == {("feasible", None)}


def test_demand_outgrows_the_chosen_depot():
    study = lrpmodels.what_if_demand(LINE, levels=[1.5, 1], spread=0, **EXACT)
    assert [(it.value, it.result.status, it.relocated.depots) for it in study.scenarios] == [
        (1, "optimal", ["W"]),
        (1.5, "infeasible", ["E"]),
    ]
    assert "1 of 2 scenarios had a plan. In 1 there is none; other depots serve 1 of those." in study.answer
    assert (
        "1.85% at worst" in lrpmodels.what_if_demand(LINE, depots=["E"], levels=[1], spread=0, **EXACT).answer
    )


def test_the_draws_follow_the_seed_and_stay_within_the_spread():
    def demands(seed):
        study = lrpmodels.what_if_demand(
            LINE, depots=["E"], levels=[2], spread=0.1, samples=2, seed=seed, **EXACT
        )
        return [customer.demand for it in study.scenarios for customer in it.instance.customers]

    assert demands(1) == demands(1) != demands(2)
    assert len(set(demands(1))) == 10 and all(1.8 <= demand <= 2.2 for demand in demands(1))


def test_the_solves_share_the_time_and_ctrl_c_keeps_what_is_done(monkeypatch):
    limits = []

    def solve(*arguments, **options):
        limits.append(options["time_limit"])
        return replace(lrpmodels.solve(*arguments, **options), interrupted=len(limits) == 4)

    monkeypatch.setattr(runner, "solve", solve)
    study = lrpmodels.what_if_demand(LINE, depots=["E"], **EXACT)
    assert study.interrupted and len(study.scenarios) == 2 and max(limits) <= 600 / 15


@pytest.mark.parametrize("question", ["keep", "depots", "sequential", "demand"])
def test_a_study_refuses_a_feature_that_it_does_not_know(question, monkeypatch):
    monkeypatch.setattr(features, "ALL_FEATURES", features.ALL_FEATURES | {"tolls"})
    monkeypatch.setattr(features, "features_of", lambda instance: frozenset({"tolls"}))
    with pytest.raises(InputError, match=f"what-if {question} cannot honour this instance's tolls"):
        getattr(lrpmodels, f"what_if_{question}")(LINE, **EXACT)


@pytest.mark.parametrize(("method", "loads"), [("brute-force", []), ("auto", ["search"])])
def test_the_search_is_loaded_first_only_for_a_method_that_uses_it(method, loads, monkeypatch):
    solved = []
    monkeypatch.setattr(runner.Runner, "solve", lambda self, *_: solved.append(self.method))
    with runner.running(method, None, None, 0, 1, None):
        assert solved == loads


def test_each_study_has_a_plot(tmp_path):
    studies = [
        lrpmodels.what_if_keep(LINE, closed=["W", "E"], **EXACT),
        lrpmodels.what_if_demand(LINE, levels=[1, 1.5], spread=0, **EXACT),
        lrpmodels.what_if_demand(keep_depots(LINE, closed=["W", "E"]), **EXACT),
    ]
    assert [len(study.plot().axes) for study in studies] == [3, 2, 1]
    bars = lrpmodels.what_if_depots(LINE, **EXACT).plot(tmp_path / "depots.png").axes[0].patches
    assert [bar.get_height() for bar in bars] == [30, 61, 24, 2] and (tmp_path / "depots.png").exists()


@pytest.mark.parametrize(
    ("question", "arguments", "message"),
    [
        ("keep", {}, "name a depot"),
        ("keep", {"open": ["E"], "closed": ["East"]}, "both open and closed"),
        ("depots", {"fewest": 3}, "no number of depots is in that range"),
        ("depots", {"method": "tabu"}, "cannot keep depots open"),
        ("demand", {"spread": 2}, "spread must be between 0 and 1"),
        ("demand", {"levels": []}, "at least one level"),
    ],
)
def test_a_question_that_cannot_be_asked(question, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(lrpmodels, f"what_if_{question}")(LINE, **arguments)
