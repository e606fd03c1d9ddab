"""The bounds make use of the wider fields: each value here is the optimum, and needs its field."""

from dataclasses import replace
from pathlib import Path

import pytest

from lrpmodels import Customer, Depot, Instance, Vehicle, bounds, read_instance, solve
from lrpmodels.core.budget import Budget
from lrpmodels.validation.bounds.q_routes.bound import q_route_bound
from lrpmodels.validation.bounds.simple import simple_bounds

CASES = sorted((Path(__file__).parents[2] / "data" / "cases" / "wider").glob("*.json"))


def town(near=(), customer=(), vehicle=(), far=(), **options):
    """Two customers at one place, 3 from one depot and 7 from the other. Together they fill a vehicle."""
    return Instance(
        [Depot("near", x=0, y=0, **dict(near)), Depot("far", x=10, y=0, **dict(far))],
        [Customer(id, x=3, y=0, demand=1, **dict(customer)) for id in "AB"],
        [Vehicle("van", capacity=2, **dict(vehicle))],
        **options,
    )


PALLETS = {"customer": {"other_demand": {"pallets": 1}}, "vehicle": {"other_capacity": {"pallets": 1}}}
LORRY = Vehicle("lorry", capacity=2, cost_per_distance=1.5)
SLOW = {"matrix": [[0 if start == end else 5 for end in range(4)] for start in range(4)]}


@pytest.mark.parametrize(
    ("instance", "optimum"),
    [
        (town(customer={"skip_cost": 2}), 4),
        (town(customer={"skip_cost": 9}), 6),
        (town(customer={"skip_cost": 9}, max_depots=0), 18),
        (town(customer={"depots": ["far"]}), 14),
        (town(near={"max_radius": 2}), 14),
        (town(vehicle={"depots": ["far"]}), 14),
        (town(near={"site": "A"}, far={"site": "A", "status": "open"}), 14),
        (town(far={"opening_cost": 50, "closing_cost": 20}), 26),
        (town(vehicle={"returns": False}), 3),
        (town(vehicle={"cost_per_distance": 2}), 12),
        (town(customer={"service": 4}, vehicle={"cost_per_time": 2}, travel_time={"speed": 0.5}), 46),
        (town(vehicle={"cost_per_time": 1, "returns": False}, travel_time=SLOW), 13),
        (replace(town(), vehicles=[Vehicle("bike", capacity=1), LORRY]), 9),
        (town(customer={"pickup": 2}), 12),
        (town(**PALLETS), 12),
        (town(customer={"earliest": 3, "latest": 3, "service": 1}), 12),
    ],
)
def test_the_best_bound_is_the_optimum(instance, optimum):
    assert solve(instance, "brute-force").cost == optimum
    values = dict(simple_bounds(instance, Budget()))
    assert max(values.values()) == pytest.approx(optimum) and max(values.values()) <= optimum
    assert q_route_bound(instance, Budget()) <= optimum


def test_counting_knows_further_loads_shifts_and_sites():
    assert bounds.least_vehicles(town(**PALLETS)) == bounds.least_vehicles(town(customer={"pickup": 2})) == 2
    assert bounds.least_vehicles(town(customer={"service": 8}, vehicle={"max_duration": 15})) == 2
    assert bounds.least_vehicles(town(customer={"skip_cost": 1})) == 0
    small = town(near={"capacity": 2}, far={"capacity": 2}, customer={"pickup": 2})
    assert bounds.least_depots(small) == 2
    assert bounds.least_depots(replace(small, depots=[replace(it, site="A") for it in small.depots])) > 2


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_no_bound_falls_into_a_known_trap(case):
    instance = read_instance(case)
    values = [*dict(simple_bounds(instance, Budget())).values(), q_route_bound(instance, Budget())]
    assert 0 < max(values) <= solve(instance, "brute-force").cost
