"""No simple bound is above the optimum, whatever the fields, and each is as high as its argument says."""

import importlib
import math
import tracemalloc
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

import lrpmodels
from lrpmodels import Distance, Instance, Vehicle, bounds, generate, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WIDER
from lrpmodels.instances.tiny import random_tiny_instance
from lrpmodels.instances.traps import traps
from lrpmodels.validation.bounds import lengths, location
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.location import shares
from lrpmodels.validation.bounds.simple import simple_bounds

# Two customers 1 apart, each of a full load, and 3 and 4 from the cheap depot.
LINE = Instance.from_coordinates(
    [(0, 0), (4, 0)], [(3, 0), (4, 0)], demand=5, vehicle_capacity=5, vehicle_cost=10, opening_cost=[1, 100]
)


@pytest.fixture(params=["as for few customers", "as for many"])
def ways(request, monkeypatch):
    """Large instances get short lists of neighbours from a k-d tree, and shortcuts for the radii."""
    monkeypatch.setattr(location, "MOST_ROUNDS", 25)
    monkeypatch.setattr(location, "FIRST_ROUNDS", 5)
    if request.param == "as for many":
        for name, value in {"NEIGHBOURS": 2, "MOST_WITHOUT_TREE": 0, "MOST_PATH_STEPS": 0}.items():
            monkeypatch.setattr(lengths, name, value)
        monkeypatch.setattr(lengths, "PATH_STEP_SECONDS", 1e9)


@cache
def solved():
    instances = [*traps(), *map(random_tiny_instance, range(250))]
    instances += [random_tiny_instance(seed, 5, features=WIDER) for seed in range(150)]
    return [(instance, solve(instance, "brute-force")) for instance in instances]


def test_no_bound_is_above_the_optimum(ways):
    tight = 0
    for instance, best in solved():
        values = dict(simple_bounds(instance, Budget(1e6)))
        if best.cost is not None:
            assert all(0 <= value <= best.cost for value in values.values()), (instance, values, best.cost)
            tight += max(values.values()) > 0.9 * best.cost
    assert tight > 50


def test_no_plan_has_fewer_depots_or_routes():
    for instance, best in solved():
        if best.solution:
            assert bounds.least_vehicles(instance) <= len(best.routes)
            assert bounds.least_depots(instance) <= len(lrpmodels.check(instance, best).depot_loads)


@pytest.mark.parametrize("weight", [1.0, 0.9, 0.4, 0.0])
def test_the_shares_of_a_route_are_within_its_cost(ways, weight):
    """Stronger than the test of optima: every route of up to four stops, also a poor one."""
    for instance, best in solved()[:250:3]:
        if best.solution:
            counts = Counts(instance)
            table = shares(counts, lengths.Lengths(counts, Budget(1e6)), weight)
            for site, stops, cost in routes_of(counts):
                assert table[site, stops].sum() <= cost * (1 + 1e-12) + 1e-12, (instance, site, stops)


def test_the_shares_allow_for_edges_beyond_the_nearest(monkeypatch):
    """The route runs straight out through 1, 2 and 3, and back. Each stop's two nearest lie beside it."""
    monkeypatch.setattr(lengths, "NEIGHBOURS", 2)
    places = [(x, y) for y in (0, 0.5, -0.5) for x in (1, 2, 3)]
    counts = Counts(Instance.from_coordinates([(0, 0)], places, demand=[0, 0, 1] * 3, vehicle_capacity=1))
    assert 0.9 * 6 < shares(counts, lengths.Lengths(counts, Budget()), 0.9)[0, :3].sum() <= 6


def routes_of(counts):
    given, matrix = counts.given, counts.instance.distance_matrix().tolist()
    demand, service, depots = given.demand.tolist(), given.service.tolist(), len(given.opening_cost)
    for site, depot in enumerate(counts.sites):
        for stops in (list(it) for size in range(1, 5) for it in permutations(range(len(demand)), size)):
            load = sum(demand[at] for at in stops)
            nodes = [depot, *(depots + at for at in stops)]
            distance = sum(matrix[nodes[at - 1]][nodes[at]] for at in range(len(nodes)))
            length = distance + sum(service[at] for at in stops)
            if load <= counts.route_load[site] and length <= counts.longest and length < math.inf:
                starting = given.route_cost[depot] - counts.cheapest_start
                yield (
                    site,
                    stops,
                    given.cost_per_distance * distance + given.unit_cost[depot] * load + starting,
                )


def test_each_bound_on_a_line():
    """The optimum is 1 + 2 × 10 + 6 + 8. Only the location bound sees that the near depot is dear."""
    assert (bounds.least_depots(LINE), bounds.least_vehicles(LINE)) == (1, 2)
    assert bounds.counting_bound(LINE) == pytest.approx(21)
    assert bounds.radial_bound(LINE) == pytest.approx(21 + 2)
    assert bounds.degree_bound(LINE) == bounds.forest_bound(LINE) == pytest.approx(21 + 2)
    assert bounds.location_bound(LINE) == pytest.approx(35, rel=1e-3)


def test_the_forest_sees_the_way_between_two_clusters():
    """Each customer has its two nearest in its own cluster, at no distance."""
    places = [(0, 0)] * 3 + [(10, 0)] * 3
    instance = Instance.from_coordinates([(0, 0)], places, demand=1, vehicle_capacity=6, vehicle_cost=50)
    assert bounds.degree_bound(instance) == pytest.approx(50)
    assert bounds.forest_bound(instance) == pytest.approx(60)


def test_radial_and_local_costs_together_beat_either():
    instance = generate(150, 1, vehicle_capacity=250, vehicle_cost=0, opening_cost=(0, 0), tightness=0)
    apart = max(
        bounds.radial_bound(instance),
        bounds.location_bound(replace(instance, vehicles=[Vehicle("V1", capacity=None)])),
    )
    assert bounds.location_bound(instance) > 1.05 * apart


def test_rounding_down_makes_many_short_arcs_free(ways):
    """The customers lie on a line, 0.9 apart. Out by every one is free, and only the way back costs."""
    places = [(0.9 * step, 0) for step in range(1, 7)]
    instance = Instance.from_coordinates(
        [(0, 0)], places, demand=[0] * 5 + [1], vehicle_capacity=1, distance=Distance(rounding="floor")
    )
    assert (
        max(value for _, value in simple_bounds(instance, Budget(1e6)))
        <= solve(instance, "brute-force").cost
        == 5
    )


def test_the_allowance_counts_for_each_route_and_depot():
    instance = Instance.from_coordinates(
        [(0, 0)] * 4, [(0, 0)] * 3, demand=1 + 9e-10, vehicle_capacity=1, depot_capacity=1
    )
    assert (bounds.least_depots(instance), bounds.least_vehicles(instance)) == (3, 3)


def test_depots_that_hold_the_demand_exactly_are_enough():
    """A third of the demand is no whole number of the knapsack's levels."""
    depots = {"depot_capacity": [1, 1, 1, 3], "opening_cost": [1, 1, 1, 100]}
    instance = Instance.from_coordinates([(0, 0)] * 4, [(0, 0)] * 3, demand=1, vehicle_capacity=1, **depots)
    assert bounds.counting_bound(instance) == pytest.approx(3)


def test_counting_knows_large_demands_service_and_route_limits():
    instance = Instance.from_coordinates([(0, 0)] * 3, [(1, 0)] * 5, demand=6, vehicle_capacity=10)
    assert bounds.least_vehicles(instance) == 5
    limited = replace(instance, depots=[replace(depot, max_routes=2) for depot in instance.depots])
    assert bounds.least_depots(limited) == 3
    assert bounds.least_depots(replace(limited, max_depots=2)) == math.inf
    slow = [replace(customer, demand=0, service=4) for customer in instance.customers]
    assert (
        bounds.least_vehicles(
            replace(instance, customers=slow, vehicles=[Vehicle("V1", capacity=1, max_length=7)])
        )
        == 3
    )


def test_many_customers_need_no_matrix():
    rng = np.random.default_rng(0)
    instance = Instance.from_coordinates(
        rng.random((3, 2)), rng.random((4000, 2)), demand=1, vehicle_capacity=40
    )
    importlib.import_module("scipy.spatial")  # which is not to be measured
    tracemalloc.start()
    values = dict(simple_bounds(instance, Budget(1e6)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert min(values[name] for name in ("radial", "location", "degree", "forest")) > 0
    assert peak < 4000**2  # an eighth of a matrix


def test_without_time_there_is_still_the_count():
    values = dict(simple_bounds(LINE, Budget(0)))
    assert values.pop("counting") == pytest.approx(21)
    assert set(values.values()) == {None}
