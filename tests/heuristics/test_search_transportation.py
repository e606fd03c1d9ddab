import numpy as np
import pytest
from scipy.optimize import linprog

from lrpmodels.heuristics.search.kernels.transportation import transport_cost


def problem(seed):
    """Some costs tie, some demands are 0, and the capacities are tight."""
    random = np.random.default_rng(seed)
    size, customers = random.integers(1, 8), random.integers(1, 30)
    assignment = random.choice([1.0, 2.0, 2.5, 7.0, 1000.0], (size, customers))
    demand = random.choice([0, 0.1, 1, 3, 8], customers)
    capacity = random.dirichlet(np.ones(size)) * demand.sum() * random.choice([1, 1.2]) + 1e-9
    return assignment, demand, capacity, np.arange(size, dtype=np.int32)


def test_cost_and_duals_are_those_of_the_linear_program():
    for seed in range(100):
        assignment, demand, capacity, depots = problem(seed)
        loads, shares = np.kron(np.eye(len(depots)), demand), np.tile(np.eye(len(demand)), len(depots))
        optimum = linprog(assignment.ravel(), loads, capacity, shares, np.ones(len(demand))).fun
        duals = np.zeros(len(depots))
        assert transport_cost(assignment, demand, capacity, depots, duals, np.inf, np.inf) == pytest.approx(
            optimum
        )
        dual = (assignment + np.outer(duals, demand)).min(axis=0).sum() - duals @ capacity
        assert dual == pytest.approx(optimum), seed


def test_it_stops_between_the_ceiling_and_the_optimum():
    for seed in range(30):
        assignment, demand, capacity, depots = problem(seed)
        optimum = transport_cost(assignment, demand, capacity, depots, np.zeros(len(depots)), np.inf, np.inf)
        early = transport_cost(
            assignment, demand, capacity, depots, np.zeros(len(depots)), 0.8 * optimum, np.inf
        )
        assert 0.8 * optimum <= early <= optimum


def test_with_no_work_to_spare_it_stops_below_the_optimum():
    assignment, ones = np.add.outer(np.arange(6.0), np.zeros(6)), np.ones(6)
    depots = np.arange(6, dtype=np.int32)
    cut, whole = (
        transport_cost(assignment, ones, ones, depots, np.zeros(6), np.inf, it) for it in (0.0, np.inf)
    )
    assert (cut, whole) == (1, 15)
