from dataclasses import replace

import pytest

from lrpmodels import Customer, Depot, Distance, InputError, Instance, Vehicle, read_instance, write_instance
from lrpmodels.core.instance import caveats_of, scenario_instances
from lrpmodels.instances.split_orders import with_orders_split

FLEET = [Vehicle("van", capacity=10), Vehicle("truck", capacity=30, other_capacity={"pallets": 4})]


def town(vehicles=FLEET, **fields):
    customers = [Customer("a", **fields), Customer("b", demand=1)]
    return Instance(
        [Depot("N")], customers, vehicles, distance=Distance(matrix=[[0, 1, 2], [3, 9, 4], [5, 6, 0]])
    )


def test_full_loads_and_a_rest(tmp_path):
    write_instance(town(demand=70, pickup=7, skip_cost=140, service=5, stop_cost=2), tmp_path / "town.json")
    split = read_instance(tmp_path / "town.json", split_orders=True)
    assert [
        (it.id, it.demand, it.pickup, it.skip_cost, it.service, it.stop_cost) for it in split.customers[:3]
    ] == [
        ("a (part 1)", 30, 3, 60, 5, 2),
        ("a (part 2)", 30, 3, 60, 5, 2),
        ("a (part 3)", 10, 1, 20, 5, 2),
    ]
    assert split.distance_matrix()[2].tolist() == [3, 0, 0, 0, 4]
    assert "another split may be better" in caveats_of(split)[0]


@pytest.mark.parametrize(
    ("instance", "demands"),
    [
        (town(demand=30), [30]),
        (town(demand=90), [30, 30, 30]),
        (town(demand=8, pickup=40), [6, 2]),
        (town(demand=25, other_demand={"pallets": 5}), [20, 5]),
        (town(demand=25, vehicles=[FLEET[0], replace(FLEET[1], count=0)]), [10, 10, 5]),
        (town(demand=25, vehicles=[FLEET[0], replace(FLEET[1], depots=[])]), [10, 10, 5]),
        (town(demand=25, vehicles=[Vehicle("none", capacity=0)]), [25]),
    ],
)
def test_a_full_load_is_what_an_available_vehicle_holds(instance, demands):
    assert [it.demand for it in with_orders_split(instance).customers[:-1]] == demands


def test_only_the_vehicles_that_may_serve_it():
    instance = town(demand=15)
    instance = replace(instance, customers=[replace(it, vehicles=["van"]) for it in instance.customers])
    assert [it.demand for it in with_orders_split(instance).customers] == [10, 5, 1]


def test_each_scenario_has_its_own_parts():
    days = [{"id": demand, "orders": [{"customer": "a", "demand": demand}]} for demand in (5, 40, 60)]
    split = with_orders_split(replace(town(demand=1, skip_cost=120), scenarios=days))
    parts = [[(it.demand, it.skip_cost) for it in day.customers] for _, day in scenario_instances(split)]
    assert parts == [[(5, 120)], [(30, 90), (10, 30)], [(30, 60), (30, 60)]]


def test_thousands_of_loads_are_refused():
    with pytest.raises(InputError, match="full loads in an order of 'a'"):
        with_orders_split(town(demand=1e9))
