"""The search is misled neither by huge numbers nor by the deep local optima of tiny instances."""

import math
import runpy
from dataclasses import replace
from pathlib import Path

import pytest

from lrpmodels import Distance, generate, read_instance, solve

TESTS = Path(__file__).parents[1]
TOOL = runpy.run_path(str(TESTS / "tools" / "tiny_optima.py"))


def search(instance, iterations):
    return solve(instance, "search", iterations=iterations, time_limit=math.inf)


@pytest.mark.parametrize(("name", "optimum"), [("five-customers", 467), ("intmax-search", 218.6)])
@pytest.mark.parametrize("seed", range(4))
def test_every_seed_reaches_the_optimum(name, optimum, seed):
    instance = read_instance(TESTS / "data" / "inputs" / f"{name}.json")
    assert TOOL["excess"](instance, optimum, seed, iterations=60_000) == 0


# The last five need penalty weights on the scale of their fixed costs.
@pytest.mark.parametrize("number", [*range(25), 29, 74, 169, 194, 219])
def test_a_sample_of_the_tiny_instances(number):
    instance = TOOL["tiny_instance"](number)
    if (optimum := solve(instance, "brute-force").cost) is None:
        assert search(instance, 500).cost is None
    else:
        assert TOOL["excess"](instance, optimum, seed=number % 4, iterations=60_000) == 0


def test_huge_arcs_that_a_good_plan_avoids_do_no_harm():
    instance = generate(50, 5, seed=3)
    plain = search(instance, 60_000)
    matrix = instance.distance_matrix()
    node = {place.id: index for index, place in enumerate([*instance.depots, *instance.customers])}
    spoilt = matrix.copy()
    spoilt[::2, ::3] = 2**31 - 1
    for route in plain.routes:
        stops = [node[stop] for stop in (route.depot, *route.customers, route.depot)]
        spoilt[stops[:-1], stops[1:]] = matrix[stops[:-1], stops[1:]]
    spoilt[range(len(node)), range(len(node))] = 0
    result = search(replace(instance, distance=Distance(matrix=spoilt.tolist())), 60_000)
    assert result.cost < 1.02 * plain.cost


def test_a_huge_vehicle_cost_does_not_spoil_the_routes():
    instance = generate(50, 5, seed=3)

    def but_for_vehicles(cost):
        result = search(replace(instance, vehicles=[replace(instance.vehicles[0], cost=cost)]), 60_000)
        return result.cost - cost * len(result.routes)

    assert but_for_vehicles(1e9) < 1.02 * but_for_vehicles(instance.vehicles[0].cost)
