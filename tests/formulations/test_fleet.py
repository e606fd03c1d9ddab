"""The size of the fleet is proved, as a guess gives wrong answers."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lrpmodels import Instance, generate, solve, solve_model
from lrpmodels.core.budget import Budget
from lrpmodels.formulations import prins
from lrpmodels.formulations.data import data_of
from lrpmodels.formulations.proof import FleetBounds, enough_vehicles
from lrpmodels.instances import random_tiny_instance


@pytest.mark.parametrize(
    ("name", "by_demand", "needed", "optimum"),
    [
        ("more-routes-than-the-minimum", 1, 2, 4),
        ("many-cheap-depots", 1, 4, 12),
        ("fleet-cannot-pack", 3, 5, 30),
    ],
)
def test_the_vehicles_that_the_demand_needs_are_too_few(case, name, by_demand, needed, optimum):
    instance = case(name)
    assert data_of(instance).least_routes == by_demand
    assert (solve_model(prins.build(instance, vehicles=needed - 1)).cost or math.inf) > optimum
    assert solve_model(prins.build(instance, vehicles=needed)).cost == optimum
    assert enough_vehicles(instance, optimum + 1) >= needed


def test_dear_vehicles_prove_a_small_fleet():
    instance = generate(8, 2, vehicle_cost=10_000)
    assert enough_vehicles(instance, solve(instance, "brute-force").cost) == 2


def test_without_a_plan_or_time_every_customer_gets_a_vehicle():
    instance = generate(8, 2, vehicle_cost=10_000)
    assert enough_vehicles(instance, math.inf) == 8
    assert enough_vehicles(instance, 50_000, Budget(0)) == 8


@pytest.mark.parametrize("seed", range(30))
def test_the_bound_on_plans_with_many_routes_is_valid(seed):
    instance = random_tiny_instance(seed, max_customers=5)
    best = solve(instance, "brute-force")
    bounds = FleetBounds(data_of(instance).relaxed(math.inf), Budget())
    for fewer in range(len(best.routes)):
        for_vehicles = (fewer + 1) * min(vehicle.cost for vehicle in instance.vehicles)
        assert for_vehicles - 1e-6 <= bounds.beyond(fewer, math.inf) <= best.cost


@pytest.fixture
def even():
    """Every arc costs 1 and a vehicle 10, so r routes to the five customers cost 5 + 11 r."""
    instance = Instance.from_matrix(1 - np.eye(6), demand=[1] * 5, vehicle_capacity=9, vehicle_cost=10)
    return FleetBounds(data_of(instance).relaxed(math.inf), Budget())


def test_the_bound_is_the_cost_of_one_more_route(even):
    assert [even.beyond(routes, math.inf) for routes in (3, 0, 4, 1, 5)] == pytest.approx(
        [49, 16, 60, 27, math.inf]
    )


@pytest.mark.parametrize(("cost", "enough"), [(27, 1), (27.001, 2), (38, 2), (59, 4), (61, 5)])
def test_a_fleet_is_enough_just_when_one_more_route_cannot_be_cheaper(even, cost, enough):
    assert even.enough(cost, range(1, 6)) == enough


def test_the_fleet_grows_until_nothing_cheaper_is_left(method):
    """Links between customers are so long that each of the six wants a route of its own."""
    matrix = [[0 if i == j else 1 if 0 in (i, j) else 50 for j in range(7)] for i in range(7)]
    instance = Instance.from_matrix(matrix, demand=[1] * 6, vehicle_capacity=9)
    result = solve(instance, method, warm_start=False, time_limit=300)
    assert (result.status, result.cost, len(result.routes)) == ("optimal", 12, 6)
    five = replace(instance, vehicles=[replace(instance.vehicles[0], count=5)])
    result = solve(five, method, warm_start=False, time_limit=300)
    assert (result.status, result.cost) == ("optimal", 8 + 52)
