"""The dynamic programme over sets of customers, against a list of every order."""

from dataclasses import replace
from random import Random

import pytest

from lrpmodels import Instance, generate
from lrpmodels.core.budget import Budget
from lrpmodels.core.costs import Costs
from lrpmodels.core.features import WIDER
from lrpmodels.formulations.enumeration.listing import all_routes
from lrpmodels.formulations.enumeration.subsets import cheapest_routes
from lrpmodels.instances.tiny import random_tiny_instance


def with_long_routes(seed):
    """Windows, pickups or a wage, so that the shortest order is seldom the best."""
    random, instance = Random(seed), generate(6, 1, seed=seed, grid=20, vehicle_capacity=1000)

    def changed(customer):
        opens = random.choice([0, random.randint(0, 80)])
        window = {"earliest": opens, "latest": opens + random.randint(30, 90)} if seed % 3 else {}
        return replace(customer, demand=random.randint(0, 9), pickup=random.randint(0, 9), **window)

    vehicle = replace(
        instance.vehicles[0], capacity=(30, 99, 99)[seed % 3], cost_per_time=seed % 3 // 2 * 0.5
    )
    depot = replace(instance.depots[0], capacity=None)
    return Instance(depots=[depot], customers=list(map(changed, instance.customers)), vehicles=[vehicle])


@pytest.mark.parametrize("draw", [with_long_routes, lambda seed: random_tiny_instance(seed, 5, WIDER)])
def test_no_order_of_a_set_is_cheaper(draw):
    def by_set(routes):
        return {(it.depot, frozenset(it.customers), it.vehicle): cost for it, cost in routes.items()}

    # Among the long routes, 5 needs the latest start, 34 the clock, and 336 the peak load.
    for seed in (*range(40), 336):
        costs = Costs(draw(seed), None)
        expected = pytest.approx(by_set(all_routes(costs, Budget())))
        assert by_set(cheapest_routes(costs, Budget())) == expected, seed


def test_it_gives_no_list_where_rounding_may_hide_a_route():
    def with_range(most):
        line = Instance.from_coordinates([(0, 0)], [(2.0**40, 0)], demand=1, vehicle_capacity=9)
        return Costs(replace(line, vehicles=[replace(line.vehicles[0], max_distance=most)]), None)

    assert len(cheapest_routes(with_range(2.0**41), Budget())) == 1
    assert cheapest_routes(with_range(2.0**41 - 2.0**-11), Budget()) is None


def test_it_gives_no_list_when_the_time_is_up():
    assert cheapest_routes(Costs(generate(5, 1), None), Budget(0)) is None
