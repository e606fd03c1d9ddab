from dataclasses import replace

import numpy as np
import pytest

from lrpmodels import Distance, InputError, Route, Solution, Vehicle
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import METRICS, ROUNDINGS
from lrpmodels.core.features import ALL_FEATURES, CLASSIC, EXTENDED, features_of
from lrpmodels.core.options import Options
from lrpmodels.instances import (
    bundled_names,
    generate,
    random_tiny_instance,
    read_instance,
)
from lrpmodels.instances.readers import EXAMPLES
from lrpmodels.validation import brute_force
from lrpmodels.validation.checker import check


def optimum(instance):
    outcome = brute_force.run(instance, Options(), Budget())
    return None if outcome.solution is None else outcome.lower_bound


def test_the_default_is_like_prins():
    instance = generate(200, 10)
    assert (instance.coordinates.min(), instance.coordinates.max()) == (1, 50)
    assert {customer.demand for customer in instance.customers} == set(range(11, 21))
    assert instance.vehicles == (Vehicle("V1", capacity=70, cost=1000),)
    assert instance.distance == Distance(scale=100, rounding="ceil")
    demand = sum(customer.demand for customer in instance.customers)
    assert demand / sum(depot.capacity for depot in instance.depots) == pytest.approx(0.45, abs=0.04)


def test_a_seed_gives_the_same_instance_in_every_release():
    assert generate(12, 3, 1, name="small") == read_instance("small")
    assert generate(12, 3, 2, name="small") != read_instance("small")
    assert generate(80, 8, 2, clusters=4, tightness=0.35, name="medium") == read_instance("medium")


def test_even_the_tightest_instances_are_feasible():
    for seed in range(40):
        instance = generate(1 + seed % 6, 1 + seed % 5, seed, tightness=1, demand=(1, 70))
        assert optimum(instance) is not None


def test_tightness_0_leaves_depots_unlimited():
    assert [depot.capacity for depot in generate(5, 2, tightness=0).depots] == [None, None]


def test_clusters_bring_customers_together():
    def mean_distance(clusters):
        return generate(60, 1, clusters=clusters, grid=1000).distance_matrix()[1:, 1:].mean()

    assert mean_distance(1) < 0.6 * mean_distance(0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"customers": 0}, "customers must be between 1 and"),
        ({"depots": 1.5}, "depots must be a whole number"),
        ({"seed": -1}, "seed must not be negative"),
        ({"tightness": 1.2}, "tightness must be between 0 and 1"),
        ({"demand": (5, 1)}, "demand must have its lowest value first"),
        ({"opening_cost": 5}, "opening_cost must be a pair"),
        ({"vehicle_capacity": 15}, "vehicle_capacity 15 is below the largest demand, 20"),
        ({"rounding": "up"}, "rounding cannot be 'up'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**{"customers": 5, "depots": 2, **arguments})


@pytest.fixture(scope="module")
def tiny():
    return [random_tiny_instance(seed) for seed in range(200)]


def test_tiny_instances_vary_in_everything(tiny):
    assert tiny[7] == random_tiny_instance(7)
    assert {len(instance.customers) for instance in tiny} == {1, 2, 3, 4, 5, 6}
    assert {len(instance.depots) for instance in tiny} == {1, 2, 3}
    assert frozenset().union(*map(features_of, tiny)) == EXTENDED
    assert {instance.distance.metric for instance in tiny} == set(METRICS)
    assert {instance.distance.rounding for instance in tiny} == set(ROUNDINGS)
    assert {0, 0.1, 9} <= {customer.demand for instance in tiny for customer in instance.customers}
    assert any(len(np.unique(i.coordinates, axis=0)) < len(i.coordinates) for i in tiny)
    matrices = [instance.distance_matrix() for instance in tiny if len(instance.customers) > 1]
    assert any(d[0, -2] + d[-2, -1] + 2 < d[0, -1] < np.inf for d in matrices)


@pytest.mark.parametrize("features", [set(), CLASSIC, *({feature} for feature in sorted(ALL_FEATURES))])
def test_tiny_instances_use_the_given_features_and_no_others(features):
    used = [features_of(random_tiny_instance(seed, 4, features)) for seed in range(25)]
    assert frozenset().union(*used) == features


def test_most_tiny_instances_are_feasible(tiny):
    assert 0.65 < np.mean([optimum(instance) is not None for instance in tiny]) < 0.95


@pytest.mark.parametrize(
    ("part", "field", "unused"),
    [
        ("depots", "capacity", None),
        ("depots", "max_routes", None),
        ("depots", "status", "candidate"),
        ("customers", "service", 0),
        ("vehicles", "count", None),
        ("vehicles", "max_length", None),
        (None, "max_depots", None),
    ],
)
def test_the_limits_of_tiny_instances_often_bind(tiny, part, field, unused):
    def without(instance):
        if part is None:
            return replace(instance, **{field: unused})
        return replace(
            instance, **{part: [replace(each, **{field: unused}) for each in getattr(instance, part)]}
        )

    costs = [
        (optimum(instance), optimum(without(instance))) for instance in tiny if without(instance) != instance
    ]
    assert np.mean([abs(cost - freed) > 1e-6 for cost, freed in costs if cost is not None]) > 0.1


def test_an_unknown_feature_is_refused():
    with pytest.raises(InputError, match="did you mean 'max_length'"):
        random_tiny_instance(0, features=["max_lenght"])


@pytest.mark.parametrize("name", bundled_names())
def test_bundled_examples_load(name):
    assert read_instance(name).name == name
    assert EXAMPLES[name]


def test_the_bakeries_can_be_served_but_arnhem_only_by_truck():
    instance = read_instance("bakeries")
    depots = len(instance.depots)
    nearest = instance.distance_matrix()[:depots, depots:].argmin(axis=0)
    routes = [
        Route(instance.depots[depot].id, [shop.id], "truck" if shop.name == "Arnhem" else "electric van")
        for depot, shop in zip(nearest, instance.customers, strict=True)
    ]
    assert check(instance, Solution(routes)).feasible
    assert not check(
        instance, Solution([replace(route, vehicle="electric van") for route in routes])
    ).feasible


def test_the_example_of_jokar_and_sahraeian_has_the_papers_numbers():
    instance = read_instance("jokar-sahraeian")
    assert [place.id for place in (*instance.customers, *instance.depots)] == [str(n) for n in range(1, 16)]
    demand = {int(customer.id): customer.demand for customer in instance.customers}
    routes = [(10, 9, 4, 3), (1, 2, 5), (11, 6, 7, 8)]
    assert [sum(demand[customer] for customer in route) for route in routes] == [75, 74, 74]
