"""What the heuristics of Tuzun and Burke and of Guerra, Murino and Romano all promise."""

from dataclasses import replace

import numpy as np
import pytest

from lrpmodels import Distance, Instance, generate, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.instances import benchmark_set, random_tiny_instance
from lrpmodels.solver.methods import METHODS

pytestmark = pytest.mark.parametrize("method", ["tabu", "sav1", "sav2", "clust", "tsp-vrp"])


def with_any_symmetric_matrix(instance, seed):
    nodes = len(instance.depots) + len(instance.customers)
    half = np.random.default_rng(seed).choice([0, 0.1, 1, 7, 100], (nodes, nodes))
    return replace(instance, distance=Distance(matrix=np.maximum(half, half.T)))


def test_tiny_plans_are_feasible_and_never_below_the_optimum(method):
    # `solve` raises if a plan is infeasible.
    for seed in range(150):
        instance = random_tiny_instance(seed, features=METHODS[method].support.honours)
        if seed % 3 == 0:
            instance = with_any_symmetric_matrix(instance, seed)
        optimum, result = solve(instance, "brute-force").cost, solve(instance, method, seed=seed)
        if result.cost is not None:
            assert result.cost >= optimum - 1e-9 * (1 + optimum), seed
            assert min(step.cost for step in result.history) == pytest.approx(result.cost), seed
        elif np.isfinite(instance.distance_matrix()).all():
            assert optimum is None, seed


def test_every_prins_instance_gets_a_plan(benchmarks, method):
    entries = benchmark_set("prins")
    assert len(entries) == 30
    for entry in entries:
        assert solve(entry.load(), method, iterations=5).cost >= entry.best_known, entry.name


def test_ctrl_c_at_the_first_plan_ends_the_run_with_that_plan(method):
    instance = generate(40, 6, seed=1)
    budget = Budget(on_progress=lambda _: budget.interrupt())
    outcome = METHODS[method].load()(instance, Options(), budget)
    assert outcome.solution == solve(instance, method, iterations=0).solution


def test_a_plan_comes_even_with_no_time(method):
    assert solve(generate(40, 6, seed=1), method, time_limit=0).status == "feasible"


def test_no_plan_is_not_called_infeasible(method):
    points = [(0, 0), (1, 0), (2, 0)]
    instance = Instance.from_coordinates(points[:2], points, demand=2, vehicle_capacity=9, depot_capacity=3)
    outcome = METHODS[method].load()(instance, Options(), Budget())
    assert (outcome.solution, outcome.proved) == (None, False)
