from dataclasses import replace
from pathlib import Path

import pytest

import lrpmodels
from lrpmodels import bound, bounds, check, list_methods, read_instance, solve
from lrpmodels.formulations import catalogue
from lrpmodels.solver import lower_bound

YEAR = read_instance(Path(__file__).parents[1] / "data" / "cases" / "scenarios" / "yearly-rent.json")
OPTIMUM = 8180
ONE_DEPOT = solve(replace(YEAR, repeats=1), "brute-force").solution


@pytest.mark.parametrize("method", list_methods(), ids=lambda row: row["name"])
def test_every_method_opens_the_depot_that_a_year_pays_for(method):
    assert "repeats" in method["honours"]
    result = solve(YEAR, method["name"], iterations=200)
    cost = check(YEAR, ONE_DEPOT).cost if method["name"] == "tsp-vrp" else OPTIMUM  # it opens the fewest
    assert result.cost == cost
    assert min(step.cost for step in result.history if step.cost) == pytest.approx(cost)
    assert all((step.lower_bound or 0) <= OPTIMUM for step in result.history)


@pytest.mark.parametrize("name", lower_bound.METHODS)
def test_every_bound_is_above_one_days_cost(name):
    one_day = bound(replace(YEAR, repeats=1), methods=[name]).lower_bound
    assert one_day <= bound(YEAR, methods=[name]).lower_bound <= OPTIMUM
    assert name == "counting" or bound(YEAR, methods=[name]).lower_bound > 1.2 * one_day


@pytest.mark.parametrize("name", catalogue.NAMES)
def test_a_model_is_built_in_the_users_units(name):
    result = lrpmodels.solve_model(catalogue.module_of(name).build(YEAR))
    assert (result.cost, result.details["model_objective"]) == (OPTIMUM, pytest.approx(OPTIMUM))
    assert OPTIMUM / 2 < lrpmodels.model(YEAR, name).lp_bound <= OPTIMUM + 1e-6


def test_printed_models_take_repeats():
    day = lrpmodels.Instance.from_coordinates(
        [(0, 0)], [(3, 4)], demand=1, vehicle_capacity=1, opening_cost=7
    )
    result = solve(replace(day, repeats=5), "prins", variant="printed")
    assert result.details["model_objective"] == result.cost == 7 + 5 * 10
    # This one has no cost_per_distance, and as printed never a solution.
    result = solve(replace(day, repeats=5), "laporte", variant="printed")
    assert result.details["model_status"] == "infeasible"


def test_counts_do_not_depend_on_repeats():
    assert bounds.least_depots(YEAR) == 1


def test_certify_finds_the_loss_in_the_depots():
    found = lrpmodels.certify(YEAR, ONE_DEPOT)
    assert (found.verdict, found.better.cost) == ("improvable", OPTIMUM)
    assert found.loss == (check(YEAR, ONE_DEPOT).cost - OPTIMUM, 0, 0)


@pytest.mark.parametrize(
    "study",
    [
        lrpmodels.what_if_depots,
        lrpmodels.what_if_sequential,
        lambda it: lrpmodels.what_if_demand(it, levels=[1], spread=0),
        lambda it: lrpmodels.what_if_keep(it, closed=[it.depots[0].id]),
    ],
)
def test_studies_are_in_the_users_units(study):
    assert min(scenario.result.cost for scenario in study(YEAR).scenarios) == OPTIMUM
