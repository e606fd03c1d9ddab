"""Jokar and Sahraeian's and Nagy and Salhi's methods beside the proved optimum."""

from dataclasses import replace

import numpy as np
import pytest

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.instances import random_tiny_instance
from lrpmodels.solver.methods import METHODS
from lrpmodels.solver.solve import run_method, solve
from lrpmodels.validation.checker import check

BRIEF = {"annealing": {"moves_per_number": 10, "cooling": 0.7}} | {
    method: {"restarts": 1, "patience": 2}
    for method in ("sequential", "regional", *(f"estimate{version}" for version in range(1, 6)))
}


def tiny(seed, features):
    """Every third has a symmetric matrix that breaks the triangle inequality, and has no diagonal."""
    instance = random_tiny_instance(seed, features=features)
    if seed % 3:
        return instance
    lengths = instance.distance_matrix()
    factors = np.random.default_rng(seed).uniform(0, 1, lengths.shape)
    lengths = np.maximum(lengths, lengths.T) * (factors + factors.T)
    np.fill_diagonal(lengths, np.inf)
    lengths[: len(instance.depots), : len(instance.depots)] = np.inf
    return replace(instance, distance=Distance(matrix=lengths))


@pytest.mark.parametrize("name", BRIEF)
def test_no_plan_is_infeasible_or_below_the_optimum(name):
    method, solvable, solved = METHODS[name], 0, 0
    for seed in range(120):
        instance = tiny(seed, method.support.honours)
        optimum = solve(instance, "brute-force").cost
        outcome = run_method(method, instance, Options(seed=seed, parameters=BRIEF[name]), Budget())
        solvable += optimum is not None
        if outcome.solution:
            verdict = check(instance, outcome.solution)
            assert verdict.feasible, seed
            assert verdict.cost >= optimum - 1e-9 * (1 + optimum), seed
            solved += 1
    assert solved >= 0.97 * solvable > 60


@pytest.mark.parametrize("name", BRIEF)
def test_an_instance_too_large_for_a_matrix_is_sent_to_search(name):
    instance = Instance.from_coordinates([(0, 0)], np.ones((3000, 2)), demand=1, vehicle_capacity=9)
    with pytest.raises(InputError, match="'search'"):
        solve(instance, name)
