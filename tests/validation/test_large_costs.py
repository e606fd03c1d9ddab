"""Brute force and the bounds against fractions, where costs of up to 1e10 stand beside cents."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations, product
from pathlib import Path

import pytest

from lrpmodels import Customer, Depot, Distance, Instance, Vehicle, read_instance, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.validation import brute_force
from lrpmodels.validation.bounds.ng_routes import bound as ng_routes
from lrpmodels.validation.bounds.q_routes.bound import q_route_bound
from lrpmodels.validation.bounds.simple import simple_bounds

NO_ROAD = 2147483647
SEEDS = range(200)


@cache
def drawn(seed):
    draw = random.Random(seed)
    large = draw.choice([1e9, NO_ROAD, 1e10])

    def cost(chance):
        return round(draw.uniform(0, 50), 2) + (large if draw.random() < chance else 0)

    depots = [
        Depot(f"D{i}", opening_cost=cost(0.3), route_cost=cost(0.1), unit_cost=cost(0.05))
        for i in range(draw.randint(1, 2))
    ]
    customers = [Customer(f"C{j}", demand=draw.randint(0, 3)) for j in range(draw.randint(2, 4))]
    vehicles = [Vehicle("V", capacity=draw.randint(3, 7), cost=cost(0.3))]
    nodes, closed = range(len(depots) + len(customers)), draw.choice([0, 0.3, 0.6])
    matrix = [[NO_ROAD if draw.random() < closed else cost(0) for _ in nodes] for _ in nodes]
    if seed % 2:
        matrix = [[matrix[min(i, j)][max(i, j)] for j in nodes] for i in nodes]
    rate = draw.choice([1, 1, 0.37])
    return Instance(depots, customers, vehicles, distance=Distance(matrix=matrix), cost_per_distance=rate)


def exact_cost(instance, routes):
    """A route is its depot's position and its customers' positions."""
    total = sum(Fraction(instance.depots[site].opening_cost) for site in {site for site, _ in routes})
    return total + sum(route_cost(instance, *route) for route in routes)


@cache
def route_cost(instance, site, tour):
    depot, load = instance.depots[site], sum(int(instance.customers[at].demand) for at in tour)
    nodes = [site, *(len(instance.depots) + at for at in tour), site]
    distance = sum(Fraction(instance.distance.matrix[arc]) for arc in pairwise(nodes))
    fixed = Fraction(instance.vehicles[0].cost) + Fraction(depot.route_cost)
    return fixed + Fraction(depot.unit_cost) * load + Fraction(instance.cost_per_distance) * distance


def every_plan(instance, waiting):
    if not waiting:
        yield []
    for tour in (tour for size in range(len(waiting)) for tour in permutations(waiting, size + 1)):
        load = sum(instance.customers[at].demand for at in tour)
        if waiting[0] in tour and load <= instance.vehicles[0].capacity:
            rests = every_plan(instance, [at for at in waiting if at not in tour])
            yield from ([(site, tour), *rest] for site, rest in product(range(len(instance.depots)), rests))


@cache
def optimum(seed):
    instance = drawn(seed)
    return min(exact_cost(instance, plan) for plan in every_plan(instance, range(len(instance.customers))))


def test_brute_force_finds_the_exact_optimum_and_rounds_its_bound_down():
    for seed in SEEDS:
        outcome = brute_force.run(drawn(seed), Options(), Budget())
        routes = [
            (int(route.depot[1:]), tuple(int(stop[1:]) for stop in route.customers))
            for route in outcome.solution.routes
        ]
        assert outcome.proved and exact_cost(drawn(seed), routes) == optimum(seed), seed
        assert outcome.lower_bound <= optimum(seed) < math.nextafter(outcome.lower_bound, math.inf), seed


def test_no_simple_bound_is_above_the_exact_optimum():
    for seed in SEEDS:
        for name, bound in simple_bounds(drawn(seed), Budget()):
            assert bound <= optimum(seed), (seed, name)


def test_no_q_route_bound_is_above_the_exact_optimum():
    for seed in SEEDS[::10]:
        assert q_route_bound(drawn(seed), Budget()) <= optimum(seed), seed


def test_no_ng_route_bound_is_above_the_exact_optimum(monkeypatch):
    monkeypatch.setattr(ng_routes, "ROUNDS", 4)
    for seed in SEEDS[::10]:
        assert ng_routes.ng_route_bound(drawn(seed), Budget()) <= optimum(seed), seed


def test_the_largest_cost_hides_no_cent():
    matrix = [[0, 0, 1.02], [0, 0, 1.01], [1, 1, 0]]
    for rows, cheaper in ((matrix, "D2"), ([matrix[1], matrix[0], matrix[2]], "D1")):
        instance = Instance.from_matrix(rows, demand=[1], vehicle_capacity=1, vehicle_cost=1e15)
        assert brute_force.run(instance, Options(), Budget()).solution.routes[0].depot == cheaper


def test_a_vehicle_cost_of_a_billion():
    instance = read_instance(Path(__file__).parents[1] / "data" / "inputs" / "big-vehicle-cost.json")
    result = solve(instance, method="brute-force")
    assert (result.status, result.cost, result.lower_bound) == ("optimal", 3000000485, 3000000485)
    bounds = [*dict(simple_bounds(instance, Budget())).values(), q_route_bound(instance, Budget())]
    assert max(bounds) == pytest.approx(3e9) and max(bounds) <= 3000000485
