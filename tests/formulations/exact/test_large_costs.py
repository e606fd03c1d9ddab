"""Costs so large that the LP cannot see the difference between two plans."""

import math
import os
import runpy
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

import lrpmodels
from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.formulations.exact import method
from lrpmodels.formulations.exact.limits import Settings
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.instances import generate

TESTS = Path(__file__).parents[2]
BIG_VEHICLE_COST = TESTS / "data" / "inputs" / "big-vehicle-cost.json"
OPTIMUM = 3000000485
SEEDS = int(os.environ.get("LRP_EXACT_SEEDS", "100"))


def with_vehicle_cost(cost):
    instance = generate(6, 3, 1, vehicle_capacity=45)
    return replace(instance, vehicles=[replace(instance.vehicles[0], cost=cost)])


def test_a_sample_is_proved_without_a_false_claim():
    trials = runpy.run_path(str(TESTS / "tools" / "large_costs.py"))["trials"]
    for seed in range(15):
        for _, start, status, faults in trials(seed, ["exact"], math.inf):
            assert (faults, status in ("optimal", "infeasible")) == ([], True), (seed, start, status)


@pytest.mark.parametrize("warm_start", [True, False])
def test_a_vehicle_cost_of_a_billion_is_solved(warm_start):
    result = lrpmodels.solve(BIG_VEHICLE_COST, "exact", warm_start=warm_start, time_limit=math.inf)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", OPTIMUM, OPTIMUM)


def test_a_vehicle_cost_of_a_billion_is_bounded():
    assert lrpmodels.bound(BIG_VEHICLE_COST, methods=["exact"], time_limit=math.inf).lower_bound == OPTIMUM


@pytest.mark.parametrize("cost, step", [(1e10, 1), (1e10 + 0.5, 0.1), (1e10 + 0.0004, 0), (3 * 0.1, 0.1)])
def test_a_small_fraction_of_a_large_cost_counts_in_the_granularity(cost, step):
    assert Problem(with_vehicle_cost(cost)).granularity == pytest.approx(step)


@pytest.mark.parametrize(
    "cost, steps, is_proved", [(1e10 / 3, 50_000, True), (1e10 / 3, 0, False), (1e14 / 3, 50_000, False)]
)
def test_a_proof_is_claimed_only_where_the_numbers_allow_it(cost, steps, is_proved, optimum):
    instance = with_vehicle_cost(cost)
    outcome = method.run(instance, Options(), Budget(), Settings(settling_steps=steps))
    assert outcome.proved == is_proved
    assert (1 - 1e-9) * optimum(instance) < outcome.lower_bound <= optimum(instance)


def test_large_costs_of_the_wider_problem_are_proved_without_a_false_claim(long_routes, optimum):
    for seed in range(SEEDS // 5):
        rng, plain = Random(seed), long_routes(seed, 5, depots=2)

        def raised(records, field, rng=rng):
            size = rng.choice([0, 0, 1e6, 1e9])
            extra = [size - rng.choice([0, 1, 0.0017]) * (size > 0) for _ in records]
            return [
                replace(at, **{field: getattr(at, field) + x}) for at, x in zip(records, extra, strict=True)
            ]

        instance = replace(
            plain,
            depots=raised(raised(plain.depots, "closing_cost"), "opening_cost"),
            customers=raised(raised(plain.customers, "skip_cost"), "stop_cost"),
            vehicles=[
                replace(at, cost_per_time=at.cost_per_time * rng.choice([1, 1e4])) for at in plain.vehicles
            ],
        )
        best, outcome = optimum(instance), method.run(instance, Options(), Budget())
        assert outcome.proved, seed
        assert outcome.lower_bound <= best * (1 + 1e-15), seed
        assert lrpmodels.check(instance, outcome.solution).cost <= best + 0.001, seed


def test_costs_that_every_plan_pays_take_no_digits_from_the_lp(optimum):
    plain = with_vehicle_cost(1000)
    instance = replace(plain, customers=[replace(at, stop_cost=1e12 + 0.25) for at in plain.customers])
    outcome = method.run(instance, Options(), Budget(), Settings(settling_steps=0))
    assert (outcome.proved, outcome.lower_bound) == (True, optimum(instance))
