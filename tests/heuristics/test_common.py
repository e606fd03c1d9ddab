import math
from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.heuristics.common import (
    Trip,
    assign_to_depots,
    clarke_wright,
    cut,
    giant_tour,
    multi_depot_savings,
    network_of,
    plan_cost,
    savings,
    solution_of,
    split,
    two_opt,
)
from lrpmodels.heuristics.common.network import MAX_NODES
from lrpmodels.heuristics.common.randomness import below, random_state
from lrpmodels.instances import generate


def scattered(seed, customers, depots=1, max_length=None, **options):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (depots + customers, 2))
    options = {"demand": random.integers(1, 10, customers), "vehicle_capacity": 25} | options
    instance = Instance.from_coordinates(points[:depots], points[depots:], **options)
    return network_of(replace(instance, vehicles=[replace(instance.vehicles[0], max_length=max_length)]))


def on_a_line(depots, customers, **options):
    return Instance.from_coordinates([(x, 0) for x in depots], [(x, 0) for x in customers], **options)


def length(network, trip):
    return sum(network.distance[arc] for arc in pairwise([trip.depot, *trip.stops, trip.depot]))


def fits(network, trip):
    load = network.demand[trip.stops].sum()
    return load <= network.vehicle_capacity and length(network, trip) <= network.max_length


def slow_savings(network, depots):
    """Cost every join of two routes in full, and take the best."""
    trips = [
        Trip(min(depots, key=network.distance[stop].item), [stop]) for stop in network.customers.tolist()
    ]
    while True:
        joins = [
            (length(network, one) + length(network, other) - length(network, joined), one, other, joined)
            for one, other in combinations(trips, 2)
            for depot, first, second in product(depots, (1, -1), (1, -1))
            if all(len(trip.stops) == 1 or trip.depot == depot for trip in (one, other))
            and fits(network, joined := Trip(depot, one.stops[::first] + other.stops[::second]))
        ]
        if not joins or max(joins)[0] < 0:
            return trips
        _, one, other, joined = max(joins)
        trips = [trip for trip in trips if trip not in (one, other)] + [joined]


@pytest.mark.parametrize(("seed", "depots", "max_length"), list(product(range(4), (1, 3), (None, 260))))
def test_savings_joins_what_saves_most(seed, depots, max_length):
    network = scattered(seed, 14, depots, max_length)
    expected = plan_cost(network, slow_savings(network, range(depots)))
    assert expected < math.inf
    assert plan_cost(network, multi_depot_savings(network, range(depots))) == pytest.approx(expected)
    if depots == 1:
        assert plan_cost(network, clarke_wright(network, 0, network.customers)) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(10))
def test_savings_keeps_depots_that_have_no_spare_capacity(seed):
    demand = np.random.default_rng(seed).integers(11, 21, 60)
    capacity = [demand[:10].sum(), demand[10:30].sum(), demand[30:].sum()]
    network = scattered(seed, 60, 3, demand=demand, vehicle_capacity=70, depot_capacity=capacity)
    assert plan_cost(network, multi_depot_savings(network, [0, 1, 2])) < math.inf


def test_a_giant_tour_joins_even_at_a_loss():
    network = network_of(
        Instance.from_matrix([[0, 1, 1], [1, 0, 9], [1, 9, 0]], demand=[1, 1], vehicle_capacity=2)
    )
    assert clarke_wright(network, 0, [1, 2]) == [Trip(0, [1]), Trip(0, [2])]
    assert giant_tour(network, 0, [1, 2]) == Trip(0, [1, 2])
    assert giant_tour(network, 0, []) == Trip(0, [])


def test_two_opt_leaves_no_reversal_that_shortens():
    network = scattered(0, 20)
    trip = two_opt(network, Trip(0, network.customers.tolist()))
    assert sorted(trip.stops) == network.customers.tolist()
    for start, end in combinations(range(21), 2):
        stops = trip.stops[:start] + trip.stops[start:end][::-1] + trip.stops[end:]
        assert length(network, Trip(0, stops)) >= length(network, trip) - 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_split_is_the_cheapest_of_all_divisions(seed):
    network = scattered(seed, 8, max_length=270, vehicle_cost=15)
    stops = network.customers.tolist()
    costs = [
        plan_cost(network, [Trip(0, stops[start:end]) for start, end in pairwise([0, *cuts, 8])])
        for size in range(8)
        for cuts in combinations(range(1, 8), size)
    ]
    assert plan_cost(network, split(network, Trip(0, stops))) == pytest.approx(min(costs))


def test_cut_fills_each_vehicle_where_split_looks_ahead():
    network = network_of(on_a_line([0], [1, 10, 11], demand=[0.1, 0.2, 0.1], vehicle_capacity=0.3))
    assert cut(network, Trip(0, [1, 2, 3])) == [Trip(0, [1, 2]), Trip(0, [3])]
    assert split(network, Trip(0, [1, 2, 3])) == [Trip(0, [1]), Trip(0, [2, 3])]
    assert cut(network._replace(max_length=21.0), Trip(0, [1, 2, 3])) is None


def test_the_customer_with_more_to_lose_gets_the_near_depot():
    network = network_of(on_a_line([0, 10], [4, -5], demand=1, vehicle_capacity=9, depot_capacity=1))
    assert assign_to_depots(network, [0, 1]).tolist() == [1, 0]
    assert assign_to_depots(network, [0, 1], [2]).tolist() == [0]
    assert assign_to_depots(network, [0]) is None


@pytest.mark.parametrize("seed", range(60))
def test_a_small_assignment_is_found_whenever_one_exists(seed):
    random = np.random.default_rng(seed)
    demand = random.integers(0, 30, 6)
    capacity = np.bincount(random.integers(0, 3, 6), demand, 3) + np.array([0, 1, -1]) * (seed % 2)
    capacity = capacity.clip(0)
    network = scattered(seed, 6, 3, demand=demand, depot_capacity=capacity)
    packings = [way for way in product(range(3), repeat=6) if (np.bincount(way, demand, 3) <= capacity).all()]
    homes = assign_to_depots(network, [0, 1, 2])
    assert not packings if homes is None else tuple(homes) in packings


def test_only_a_whole_feasible_plan_has_a_cost():
    options = {"demand": 2, "vehicle_capacity": 4, "vehicle_cost": 10, "opening_cost": [100, 200]}
    instance = on_a_line([0, 9], [1, 2, 8], depot_capacity=[4, 6], **options)
    network, trips = network_of(instance), [Trip(1, [4]), Trip(0, [2, 3])]
    assert plan_cost(network, trips) == 300 + 20 + 2 + 4
    assert [route.customers for route in solution_of(instance, trips).routes] == [("C1", "C2"), ("C3",)]
    for broken in ([Trip(0, [2, 3])], [Trip(1, [2, 3, 4])], [Trip(0, [2, 3]), Trip(0, [4])]):
        assert plan_cost(network, broken) == math.inf


def test_what_a_network_cannot_hold_is_refused():
    with pytest.raises(InputError, match="'search'"):
        network_of(on_a_line([0], range(MAX_NODES), demand=1, vehicle_capacity=9))
    with pytest.raises(InputError, match="max_depots"):
        network_of(on_a_line([0], [1], demand=1, vehicle_capacity=9, max_depots=1))


@pytest.mark.parametrize("customers", [[0], [4], [-1], [1, 1], [1.5], 1])
def test_wrong_node_numbers_never_reach_a_kernel(customers):
    with pytest.raises(InputError, match="node numbers"):
        clarke_wright(scattered(0, 3), 0, customers)


def test_random_numbers_follow_the_seed_and_fill_their_range():
    def draws(seed):
        state = random_state(seed)
        return [below(state, 4) for _ in range(2000)]

    assert draws(1) == draws(1) != draws(2)
    assert np.bincount(draws(1)) == pytest.approx([500] * 4, abs=70)


def test_savings_that_are_late_route_each_depot_by_itself(monkeypatch):
    monkeypatch.setattr(savings, "_BATCH_EFFORT", 0)
    network = network_of(generate(40, 6, tightness=0))
    separate = savings.route_each_depot(network, assign_to_depots(network, network.depots))
    assert savings.savings_in_time(network, network.depots, lambda: True) == separate
    assert savings.savings_in_time(network, network.depots, lambda: False) != separate
