"""The q-route bound is never above the optimum, and its parts keep their promises at any multipliers."""

from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pytest

from lrpmodels import Distance, Instance, Vehicle, bounds, generate, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WIDER
from lrpmodels.instances.tiny import random_tiny_instance
from lrpmodels.instances.traps import traps
from lrpmodels.validation.bounds import lengths, weights
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.q_routes import bound, walks
from lrpmodels.validation.bounds.q_routes.areas import Areas
from lrpmodels.validation.bounds.q_routes.bound import q_route_bound


@pytest.fixture(params=["as for few customers", "as for many", "in areas"])
def ways(request, monkeypatch):
    """Large instances have few of their edges listed, coarse weights, and their work in blocks."""
    for name, value in {"ROUNDS": 12, "GUESSES": 3, "ASSIGNMENTS": 2, "FACILITY_ROUNDS": 5}.items():
        monkeypatch.setattr(bound, name, value)
    monkeypatch.setattr(weights, "MOST_LEVELS", 4 if request.param == "as for many" else 30)
    if request.param == "in areas":
        for name, value in {"LEAST_AREA": 2, "MOST_AREA": 2, "WHOLE_AREA": 1, "ROUNDS_WITH_AREAS": 6}.items():
            monkeypatch.setattr(bound, name, value)
        monkeypatch.setattr(lengths, "MOST_IN_TABLES", 0)
    if request.param == "as for many":
        monkeypatch.setattr(walks, "FIRST_NEIGHBOURS", 1)
        monkeypatch.setattr(lengths, "BLOCK", 15)


@cache
def with_optima():
    instances = [*traps(), *map(random_tiny_instance, range(150))]
    return [
        (instance, cost)
        for instance in instances
        if (cost := solve(instance, "brute-force").cost) is not None
    ]


def walks_of(instance, given=None, size=None):
    counts = Counts(instance)
    measured = Lengths(counts, Budget())
    around = Areas(counts, measured, size or len(counts.demand))
    return counts, around, walks.Walks(counts, measured, given or weights.whole_weights(counts), around)


def test_it_is_never_above_the_optimum(ways):
    values = [(q_route_bound(instance, Budget()), cost) for instance, cost in with_optima()]
    assert all(0 <= value <= cost for value, cost in values)
    assert sum(value > 0.9 * cost for value, cost in values) > len(values) / 4


def test_it_is_never_above_the_optimum_of_the_wider_problem(ways):
    instances = [random_tiny_instance(seed, 5, features=WIDER) for seed in range(100)]
    optima = [(instance, solve(instance, "brute-force").cost) for instance in instances]
    values = [(q_route_bound(instance, Budget()), cost) for instance, cost in optima if cost is not None]
    assert all(0 <= value <= cost for value, cost in values)
    assert sum(value > 0.8 * cost for value, cost in values) > len(values) / 6


def test_no_route_is_heavier_than_the_capacity(ways):
    for instance, _ in with_optima():
        counts = Counts(instance)
        weight, capacity = weights.whole_weights(counts)
        for size in range(1, len(weight) + 1):
            for stops in map(list, combinations(range(len(weight)), size)):
                if counts.demand[stops].sum() <= counts.route_load.max():
                    assert size <= weight[stops].sum() <= capacity, instance


def test_at_any_multipliers_the_shares_of_a_route_are_within_its_cost(ways):
    rng = np.random.default_rng(0)
    for instance, _ in with_optima()[::3]:
        counts, _, found = walks_of(instance)
        given, matrix, size = counts.given, instance.distance_matrix(), len(counts.demand)
        for site, depot in enumerate(counts.sites):
            per_route = rng.uniform(-1, 1) * found.dearest
            shares = found.shares(site, rng.normal(0, rng.choice([0.1, 2]), size) * found.dearest, per_route)
            for stops in (list(it) for length in range(1, 5) for it in permutations(range(size), length)):
                load, nodes = counts.demand[stops].sum(), [depot, *np.add(stops, len(instance.depots)), depot]
                driven = matrix[nodes[:-1], nodes[1:]].sum()
                if load <= counts.route_load[site] and driven < np.inf:
                    cost = given.cost_per_distance * driven + given.unit_cost[depot] * load + per_route
                    assert shares[stops].sum() <= cost + given.route_cost[depot] - counts.cheapest_start


def test_shares_hold_for_the_routes_that_leave_an_area(ways):
    rng, left = np.random.default_rng(0), 0
    for instance, _ in [pair for pair in with_optima() if len(pair[0].customers) > 3][::3]:
        counts, around, found = walks_of(instance, size=3)
        given, matrix, size = counts.given, instance.distance_matrix(), len(counts.demand)
        per_route = rng.random() * found.dearest
        by_weight = per_route * found.weights.weight / found.weights.capacity
        multipliers = rng.normal(0, 0.5, around.members.shape) * found.dearest
        inside = [found.shares(site, row, per_route) for site, row in enumerate(multipliers)]
        inside = around.capped(np.where(np.isinf(around.simple), np.inf, inside), by_weight)
        for site, depot in enumerate(counts.sites):
            shares = np.full(size, np.inf)
            outsiders, outer_shares = around._outsiders(site, shares)
            shares[outsiders], shares[around.members[site]] = (
                outer_shares + by_weight[outsiders],
                inside[site],
            )
            for stops in (list(it) for length in range(1, 5) for it in permutations(range(size), length)):
                load, nodes = counts.demand[stops].sum(), [depot, *np.add(stops, len(instance.depots)), depot]
                driven = matrix[nodes[:-1], nodes[1:]].sum()
                if load <= counts.route_load[site] and driven < np.inf and np.isfinite(shares[stops]).all():
                    cost = given.cost_per_distance * driven + given.unit_cost[depot] * load + per_route
                    cost += given.route_cost[depot] - counts.cheapest_start
                    assert shares[stops].sum() <= cost + 1e-9 * (1 + cost)
                    left += bool(np.isin(stops, outsiders).any())
    assert left > 1000


def test_shares_without_walks_hold_for_a_route_that_leaves_its_area():
    """The area has the first two. The best route passes the first on its way out, and skips the second."""
    instance = Instance.from_coordinates(
        [(0, 0)],
        [(50, 0), (99, 0), (100, 0), (100, 0)],
        demand=[0, 1, 1, 1],
        vehicle_capacity=2,
        customer_fields={"skip_cost": [None, 0, None, None]},
    )
    counts = Counts(instance)
    assert solve(instance, "brute-force").cost == 200
    assert 199 < max(bound._bounds(counts, Lengths(counts, Budget()), 2, None)) <= 200


def test_areas_lose_little_of_the_bound(monkeypatch):
    instance = generate(160, 24, vehicle_capacity=70, tightness=0.7)
    whole = q_route_bound(instance, Budget())
    monkeypatch.setattr(bound, "LEAST_AREA", 60)
    assert bound._what_fits(Counts(instance), np.inf)[0] < 100
    assert q_route_bound(instance, Budget()) == pytest.approx(whole, rel=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_each_share_is_that_of_the_best_walk(seed):
    """Against a list of all walks that never turn straight back."""
    rng = np.random.default_rng(seed)
    demand, multipliers = rng.integers(1, 4, 5), rng.uniform(0, 1.2, 5)
    instance = Instance.from_coordinates([(0, 0)], rng.random((5, 2)), demand=demand, vehicle_capacity=6)
    matrix, found = instance.distance_matrix(), walks_of(instance, weights.Weights(demand, 6))[2]
    rates = np.full(5, np.inf)
    for stops in (list(it) for length in range(1, 7) for it in product(range(5), repeat=length)):
        turns_back = any(
            here == there for step in (1, 2) for here, there in zip(stops, stops[step:], strict=False)
        )
        if demand[stops].sum() <= 6 and not turns_back:
            driven = sum(matrix[arc] for arc in pairwise([0, *np.add(stops, 1), 0]))
            rates[stops] = np.minimum(rates[stops], (driven - multipliers[stops].sum()) / demand[stops].sum())
    assert found.shares(0, multipliers, 0.0) == pytest.approx(multipliers + rates * demand, abs=1e-4)


def test_more_routes_add_the_cheapest_vehicles_that_are_left():
    instance = Instance.from_coordinates([(0, 0)], [(1, 0)] * 4, demand=1, vehicle_capacity=4)
    fleet = [Vehicle("own", capacity=4, cost=1, count=1), Vehicle("hired", capacity=4, cost=7)]
    assert Counts(replace(instance, vehicles=fleet)).least_for_another_route() == pytest.approx(7)
    assert Counts(replace(instance, vehicles=fleet[:1])).least_for_another_route() == np.inf


def test_it_is_far_above_the_location_bound():
    instance = generate(60, 5, vehicle_capacity=150, vehicle_cost=0, opening_cost=(500, 500), tightness=0)
    cost = solve(instance, "search", iterations=20_000, time_limit=300).cost
    assert bounds.location_bound(instance) < 0.8 * cost < 0.9 * cost < bounds.q_route_bound(instance) <= cost


def test_the_size_of_the_numbers_does_not_matter():
    instance = generate(20, 3)
    large = replace(
        instance,
        customers=[replace(it, demand=it.demand * 1e6 / 3) for it in instance.customers],
        depots=[replace(it, capacity=it.capacity * 1e6 / 3) for it in instance.depots],
        vehicles=[replace(it, capacity=it.capacity * 1e6 / 3) for it in instance.vehicles],
    )
    assert bounds.q_route_bound(large) == pytest.approx(bounds.q_route_bound(instance), rel=0.01)


def test_one_huge_distance_costs_no_precision():
    instance = generate(12, 2)
    matrix = instance.distance_matrix().copy()
    matrix[2, 9] = matrix[9, 2] = 1e15
    barred = replace(instance, distance=Distance(matrix=matrix))
    assert bounds.q_route_bound(barred) == pytest.approx(bounds.q_route_bound(instance), rel=0.02)


@pytest.mark.filterwarnings("error")
def test_the_least_of_all_costs_is_no_division_by_zero():
    instance = replace(generate(6, 2, vehicle_cost=0), cost_per_distance=5e-324)
    assert 0 < q_route_bound(instance, Budget()) <= solve(instance, "brute-force").cost


def budget_of_calls(monkeypatch, limit, module, *names):
    """A budget whose clock counts the calls of these functions."""
    calls = []

    def counted(function):
        return lambda *arguments: calls.append(None) or function(*arguments)

    for name in names:
        monkeypatch.setattr(module, name, counted(getattr(module, name)))
    monkeypatch.setattr(Budget, "elapsed", lambda _: len(calls))
    return Budget(limit)


def test_slow_facility_location_leaves_time_for_a_bound(monkeypatch):
    assert q_route_bound(generate(30, 10), budget_of_calls(monkeypatch, 20, Areas, "dual_at")) > 0


@pytest.mark.parametrize("limit", [3, 10])
def test_the_walks_from_one_site_can_be_cut_short(monkeypatch, limit):
    """Seven loads and six customers, one to a block. The time ends among the former, or among the latter."""
    monkeypatch.setattr(lengths, "BLOCK", 1)
    budget = budget_of_calls(monkeypatch, limit, walks, "fill", "find_rates")
    assert q_route_bound(generate(6, 1, vehicle_capacity=None), budget) is None
    assert budget.elapsed() == limit


def test_what_does_not_fit_is_not_begun():
    assert q_route_bound(generate(30, 3), Budget(0)) is None


def test_less_time_makes_the_weights_coarser_until_they_are_useless():
    counts = Counts(generate(100, 3, demand=(20, 200), vehicle_capacity=1400, tightness=0))
    assert 50 < weights.whole_weights(counts, 100).capacity <= 100 < weights.whole_weights(counts).capacity
    assert weights.whole_weights(counts, 30) is None
