"""Every formulation solves the same problem, in both of its right variants."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

from lrpmodels import Instance, Route, Solution, generate, read_two_files, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import EXTENDED, features_of
from lrpmodels.core.options import Options
from lrpmodels.formulations.method import run
from lrpmodels.instances import random_tiny_instance
from lrpmodels.solver.status import checked_result

TABLE = Path(__file__).parents[1] / "data" / "cases" / "expected.csv"
EXPECTED = {row["case"]: row["optimum"] for row in csv.DictReader(TABLE.read_text().splitlines())}
SAMPLE = [random_tiny_instance(seed, max_customers=4) for seed in range(16)]


def unaided(instance, method, variant, start=None):
    """Unlike `solve`, this leaves even the plainly infeasible instances to the model."""
    budget = Budget(300)
    outcome = run(method, instance, Options(variant=variant, start=start), budget)
    return checked_result(instance, outcome, budget, method=method, seed=0)


def assert_agrees(result, truth):
    assert result.status == truth.status
    if truth.cost is not None:
        assert result.cost == pytest.approx(truth.cost, rel=2e-9)
        assert all((step.lower_bound or 0) <= truth.cost * (1 + 2e-9) for step in result.history)


@pytest.mark.parametrize("name", EXPECTED)
def test_known_optima(case, name, method, variant):
    result = unaided(case(name), method, variant)
    if EXPECTED[name] == "infeasible":
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(float(EXPECTED[name]), rel=1e-11))


def test_the_sample_has_every_field_short_of_the_wider_problem():
    assert frozenset().union(*map(features_of, SAMPLE)) == EXTENDED


@pytest.mark.parametrize("instance", SAMPLE, ids=lambda instance: instance.name)
def test_agreement_with_brute_force(instance, method, variant):
    assert_agrees(unaided(instance, method, variant), solve(instance, "brute-force"))


@pytest.mark.parametrize("seed", range(100, 103))
def test_agreement_with_brute_force_after_a_warm_start(seed, method, variant):
    instance = random_tiny_instance(seed, max_customers=6 if variant == "strong" else 4)
    result = solve(instance, method, variant=variant, time_limit=300)
    assert_agrees(result, solve(instance, "brute-force"))


def test_a_poor_start_is_improved(method, variant):
    instance = generate(4, 2, seed=3, vehicle_capacity=40, tightness=0)
    one_each = Solution([Route("D1", [customer.id], "V1") for customer in instance.customers])
    result = unaided(instance, method, variant, start=one_each)
    assert_agrees(result, solve(instance, "brute-force"))
    assert result.history[0].cost > result.cost


@pytest.mark.parametrize("limit", ["vehicle", "depot", "length"])
def test_a_limit_missed_by_less_than_the_solvers_tolerance(limit, method, variant):
    """One route from D1 would cost 4, but is 1e-8 too heavy or too long."""
    close = 2 - 1e-8
    instance = Instance.from_coordinates(
        [(0, 0), (5, 0)],
        [(1, 0), (2, 0)],
        demand=1,
        vehicle_capacity=close if limit == "vehicle" else 9,
        depot_capacity=[close if limit == "depot" else 9, 9],
    )
    if limit == "length":
        customers = [replace(customer, service=3) for customer in instance.customers]
        vehicles = [replace(instance.vehicles[0], max_length=8 + close)]
        instance = replace(instance, customers=customers, vehicles=vehicles)
    result = unaided(instance, method, variant)
    assert (result.status, result.cost) == ("optimal", 8 if limit == "depot" else 6)


def test_a_huge_cost_that_no_good_plan_pays_does_not_drown_the_others(method, variant):
    instance = generate(4, 3, seed=1, opening_cost=(5, 9), vehicle_cost=0, scale=1, tightness=0)
    instance = replace(
        instance, depots=[replace(instance.depots[0], opening_cost=1e15), *instance.depots[1:]]
    )
    assert_agrees(unaided(instance, method, variant), solve(instance, "brute-force"))


def test_perl83_12x2(benchmarks, method):
    folder = benchmarks / "barreto_original"
    instance = read_two_files(
        folder / "customers-files/Perl83Cli12x2", folder / "depots-files/Perl83Dep12x2", 140, unit_costs=False
    )
    result = solve(instance, method, time_limit=300)
    assert (result.status, round(result.cost, 2)) == ("optimal", 203.98)
