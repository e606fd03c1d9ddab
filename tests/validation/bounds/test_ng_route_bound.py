"""The ng-route bound is never above the optimum, and its pricing misses no route at any multipliers."""

import math
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

import lrpmodels
from lrpmodels import Depot, InputError, Instance, generate, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WIDER
from lrpmodels.instances.tiny import random_tiny_instance
from lrpmodels.instances.traps import traps
from lrpmodels.validation.bounds import lengths, routes, weights
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.ng_routes import bound, edges, master, pricing
from lrpmodels.validation.bounds.ng_routes.bound import ng_route_bound
from lrpmodels.validation.bounds.ng_routes.lagrangian import Lagrangian, Multipliers, split_room
from lrpmodels.validation.bounds.q_routes.bound import q_route_bound

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(params=["as for few customers", "as for many"])
def ways(request, monkeypatch):
    """Large instances have short lists of edges, forget most visits, and stop their kernels often."""
    monkeypatch.setattr(bound, "ROUNDS", 6)
    monkeypatch.setattr(master, "STEPS", 15)
    monkeypatch.setattr(weights, "MOST_LEVELS", 12)
    if request.param == "as for many":
        for name, value in {"MEMORY": 1, "NEAR": 2, "FIRST_EDGES": 2, "GROWTH": 2}.items():
            monkeypatch.setattr(edges, name, value)
        for name, value in {"STEPS": 3, "WORK": 5, "FIRST_LABELS": 1}.items():
            monkeypatch.setattr(pricing, name, value)
        for name in ("BLOCK", "MOST_WITHOUT_TREE", "MOST_IN_TABLES"):
            monkeypatch.setattr(lengths, name, 2)


@cache
def with_optima():
    wider = (random_tiny_instance(seed, 5, features=WIDER - {"returns"}) for seed in range(80))
    instances = filter(bound.SUPPORT.takes, [*traps(), *map(random_tiny_instance, range(60)), *wider])
    optima = ((instance, solve(instance, "brute-force").cost) for instance in instances)
    return [(instance, cost) for instance, cost in optima if cost is not None]


def parts_of(instance):
    counts = Counts(instance)
    measured, whole = Lengths(counts, Budget()), weights.whole_weights(counts)
    return counts, measured, whole, edges.Edges(counts, measured, whole.weight)


def test_it_is_never_above_the_optimum(ways):
    values = [(ng_route_bound(instance, Budget()), cost) for instance, cost in with_optima()]
    assert all(0 <= value <= cost for value, cost in values)
    assert sum(value > 0.9 * cost for value, cost in values) > len(values) / 4


def test_any_multipliers_give_a_bound(ways):
    rng = np.random.default_rng(0)
    for instance, cost in with_optima():
        if not (Counts(instance).sites.size and Counts(instance).rate):
            continue
        counts, *others = parts_of(instance)
        sites, size, lagrangian = len(counts.sites), len(counts.demand), Lagrangian(counts, *others)
        for scale in cost / size * np.array([0.3, 1, 3]):
            room, rounding = rng.normal(0, scale, (2, sites)).clip(0) / counts.route_load
            link = rng.normal(0, scale / 2, sites * size).clip(0)
            multipliers = Multipliers(
                rng.normal(scale, scale, size), room, rounding, np.arange(len(link)), link
            )
            assert lagrangian.at(multipliers)[0] <= cost, instance


@pytest.mark.parametrize("seed", range(12))
def test_pricing_misses_no_route(ways, seed):
    """Against a list of all routes. With a full memory, the walks are exactly those."""
    rng = np.random.default_rng(seed)
    places, demand = rng.random((7, 2)) ** 2, rng.integers(1, 4, 7)
    instance = Instance.from_coordinates([(0.5, 0.5)], places, demand=demand, vehicle_capacity=9)
    _, measured, whole, lists = parts_of(instance)
    matrix, search = instance.distance_matrix(), pricing.Pricing(measured, whole, lists)
    orders = [np.array(list(permutations(range(7), size))) for size in range(1, 8)]
    orders = [stops[whole.weight[stops].sum(axis=1) <= whole.capacity] for stops in orders]
    paths = [np.pad(stops + 1, [(0, 0), (1, 1)]) for stops in orders]
    for _ in range(10):
        prizes, bonus = rng.uniform(-0.1, rng.uniform(0.2, 1), 7), rng.normal(0, 0.3)
        least = 0.0
        for stops, path in zip(orders, paths, strict=True):
            reduced = matrix[path[:, :-1], path[:, 1:]].sum(axis=1) - prizes[stops].sum(axis=1) - bonus
            least = (reduced / whole.weight[stops].sum(axis=1)).min(initial=least)
        search.find_gains(prizes)
        rate = search.routes(matrix[0, 1:], prizes, bonus).rate
        assert rate <= least + 1e-12
        assert edges.MEMORY < 6 or rate == pytest.approx(least)


def test_short_lists_of_edges_change_nothing(monkeypatch):
    instance = generate(60, 4, vehicle_capacity=100)
    rates = []
    for first in (59, edges.NEAR):
        monkeypatch.setattr(edges, "FIRST_EDGES", first)
        counts, measured, whole, lists = parts_of(instance)
        search, prizes = pricing.Pricing(measured, whole, lists), 2.5 * lists.first_costs[:, 2]
        search.find_gains(prizes)
        rates.append([search.routes(counts.rate * spokes, prizes, 0.0).rate for spokes in measured.spokes])
    assert max(rates[0]) < 0 and rates[1] == pytest.approx(rates[0])
    assert (lists.graph.end - lists.graph.start).max() > edges.NEAR


@pytest.mark.parametrize("room", [2, 3, 4, 6, 8])
def test_a_part_of_a_load_takes_a_whole_route(room):
    instance = Instance.from_coordinates(
        [(0, 0)] * 9, [(1, 0)] * 9, demand=1, vehicle_capacity=3, depot_capacity=room
    )
    full, rest = (values[0] for values in split_room(Counts(instance)))
    assert all(min(room, 3 * routes) <= full + rest * routes for routes in range(9))
    assert full + rest * math.ceil(room / 3) == pytest.approx(room)


def test_on_long_routes_it_is_above_the_q_route_bound(monkeypatch):
    monkeypatch.setattr(bound, "ROUNDS", 15)
    instance = generate(100, 8, vehicle_capacity=300, vehicle_cost=0, opening_cost=(50, 50), tightness=0.6)
    cost = solve(instance, "search", iterations=20_000, time_limit=300).cost
    assert max(q_route_bound(instance, Budget()), 0.92 * cost) < ng_route_bound(instance, Budget()) <= cost


def test_it_is_a_bound_by_name_and_refuses_routes_that_do_not_return():
    instance = generate(8, 2)
    found = lrpmodels.bound(instance, methods=["ng-route"], time_limit=300)
    assert 0 < found.lower_bound <= solve(instance, "brute-force").cost
    one_way = replace(instance, vehicles=[replace(instance.vehicles[0], returns=False)])
    with pytest.raises(InputError, match="ng-route cannot honour this instance's returns"):
        lrpmodels.bound(one_way, methods=["ng-route"])


def test_it_suits_large_instances_whose_depots_send_few_routes():
    instance = generate(700, 70, vehicle_capacity=150, tightness=0.6)
    assert bound.suits(instance, 30)
    assert not bound.suits(instance, 0.1)
    assert not bound.suits(replace(instance, customers=instance.customers[:600]), 30)
    assert not bound.suits(replace(instance, depots=[Depot("D", x=0, y=0)]), 30)


@pytest.mark.parametrize(("weightless", "suits"), [(20, True), (70, False)])
def test_it_does_not_suit_many_customers_without_demand(weightless, suits):
    instance = generate(700, 70, vehicle_capacity=150, tightness=0.6)
    customers = [replace(it, demand=0) if at < weightless else it for at, it in enumerate(instance.customers)]
    assert bound.suits(replace(instance, customers=customers), 30) == suits


@pytest.mark.parametrize(("depots", "customers"), [(1, 2**15), (1100, 2000)])
def test_it_does_not_start_on_walks_too_long_to_store(monkeypatch, depots, customers):
    """One vehicle holds everyone. The first is too heavy for a label, and the second too big for the pool."""
    places = np.random.default_rng(0).random((customers, 2))
    instance = Instance.from_coordinates(places[:depots], places, demand=0, vehicle_capacity=1)
    monkeypatch.setattr(weights, "MOST_LEVELS", 1)
    monkeypatch.setattr(bound, "Edges", lambda *_: pytest.fail("it has started"))
    assert ng_route_bound(instance, Budget()) is None


@pytest.mark.parametrize(("module", "limit"), [(edges, "MOST_EDGES"), (pricing, "MOST_LABELS")])
def test_the_q_route_bound_follows_if_the_memory_is_short(monkeypatch, module, limit):
    monkeypatch.setattr(bound, "suits", lambda *_: True)
    monkeypatch.setattr(edges, "FIRST_EDGES", 2)
    monkeypatch.setattr(pricing, "FIRST_LABELS", 1)
    monkeypatch.setattr(module, limit, 0)
    values = dict(routes.route_bounds(generate(15, 2), Budget()))
    assert values["ng-route"] is None and values["q-route"] > 0


@pytest.mark.parametrize("limit", [5, 150])
def test_a_search_can_be_cut_short(monkeypatch, limit):
    """The clock counts the calls of the kernel, which takes one label a call. No round ends in time."""
    instance, calls, extend = generate(30, 3), [], pricing.kernels.extend
    monkeypatch.setattr(pricing, "WORK", 1)
    monkeypatch.setattr(pricing.kernels, "extend", lambda *given: calls.append(None) or extend(*given))
    monkeypatch.setattr(Budget, "elapsed", lambda _: len(calls))
    assert ng_route_bound(instance, Budget(limit)) is None
    assert len(calls) == limit
