import tracemalloc
from dataclasses import replace
from random import Random

import pytest

from lrpmodels import Customer, Depot, Distance, Instance, Vehicle, generate
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WIDER
from lrpmodels.core.options import Options
from lrpmodels.instances import random_tiny_instance
from lrpmodels.validation import brute_force
from lrpmodels.validation.infeasibility import ARGUMENTS, simple_reason


def street(depots=({},), demands=(2, 3), vehicles=({},), last=(), **options):
    """Depots at 0, and customers at 1, 2 and so on. `last` has further fields of the last customer."""
    *others, farthest = (Customer(f"C{at}", x=at, y=0, demand=it) for at, it in enumerate(demands, 1))
    return Instance(
        [Depot(f"D{at}", x=0, y=0, **fields) for at, fields in enumerate(depots, 1)],
        [*others, replace(farthest, **dict(last))],
        [Vehicle(f"V{at}", **{"capacity": 3} | fields) for at, fields in enumerate(vehicles, 1)],
        **options,
    )


BY_WAY_OF_C1 = {"matrix": [[0, 1, 9], [1, 0, 2], [9, 2, 0]]}
ONE_PALLET = {"other_capacity": {"pallets": 1}}


def has_plan(instance):
    return brute_force.run(instance, Options(), Budget()).solution is not None


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (street([{"status": "closed"}]), "every depot is closed"),
        (street(max_depots=0), "max_depots is 0"),
        (street([{"status": "open"}] * 2, max_depots=1), "must stay open: D1, D2"),
        (street([{"status": "open", "max_routes": 0}, {}], max_depots=1), "has max_routes 0"),
        (street(vehicles=[{"count": 0}]), "has count 0"),
        (street(demands=[1, 4], vehicles=[{}, {"capacity": 9, "count": 0}]), "C2 has demand 4"),
        (street([{"capacity": 2.5}] * 3), "C2 has demand 3, above the largest available depot capacity, 2.5"),
        (street([{"capacity": 4}] * 2, max_depots=1), "within max_depots 1 is only 4"),
        (street([{"max_routes": 1}]), "max_routes available is only 3"),
        (street(vehicles=[{"count": 1}]), "total demand is 5, but vehicle count times capacity is only 3"),
        (street(vehicles=[{"max_length": 3}, {"capacity": 2}]), "customer C2 has length at least 4"),
        (street(distance=Distance(matrix=[[0, 1, None], [1, 0, None], [1, 1, 0]])), "lead to customer C2"),
        (
            street(distance=Distance(matrix=[[0, 1, 1], [None, 0, 1], [None, 1, 0]])),
            "from customer C1 and customer C2 back",
        ),
        (
            street([{"status": "open", "site": "A"}] * 2),
            "site A holds one depot, but these must stay open: D1, D2",
        ),
        (street([{"capacity": 3, "site": "A"}] * 2), "depot capacity available is only 3"),
        (street(last={"pickup": 4}), "C2 has pickup 4, above the largest available vehicle capacity, 3"),
        (street([ONE_PALLET], last={"other_demand": {"pallets": 2}}), "C2 has demand for pallets 2, above"),
        (street([{"max_radius": 1.5}]), "no depot that may open may serve customer C2"),
        (street([{}, {"status": "closed"}], last={"depots": ["D2"]}), "may serve customer C2"),
        (street(last={"vehicles": []}), "no available vehicle may serve customer C2"),
        (
            street([{}, {}], vehicles=[{"depots": ["D1"]}], last={"depots": ["D2"]}),
            "serve customer C2 may send",
        ),
        (street([{"status": "open", "min_load": 6}]), "min_load 6, but can serve at most 5"),
        (street([{"status": "open", "min_load": 3}] * 2), "min_load of 6 in all, but total demand is only 5"),
        (street(vehicles=[{"max_distance": 1.5, "returns": False}]), "C2 has distance at least 2, above"),
        (street(vehicles=[{"max_duration": 7}], travel_time={"speed": 0.5}), "C2 has duration at least 8"),
        (
            street([{"earliest": 5}], last={"latest": 6}),
            "C2 must be served by 6, but the earliest arrival is 7",
        ),
        (street(last={"latest": 2}, travel_time=BY_WAY_OF_C1), "served by 2, but the earliest arrival is 3"),
        (street([{"latest": 9}], last={"earliest": 7, "service": 1}), "service of customer C2 ends at 8"),
    ],
)
def test_the_reason_names_the_customer_or_the_limit(instance, words):
    assert words in simple_reason(instance)
    assert not has_plan(instance)


@pytest.mark.parametrize(
    "instance",
    [
        street([{"capacity": 0}], [0, 0], [{"capacity": 0, "count": 1}]),
        street([{"capacity": 0.3}], [0.1, 0.2], [{"capacity": 0.3, "count": 1}]),
        street([{"capacity": 3}] * 3, [3 + 9e-10] * 3, [{"count": 3}]),
        street(demands=[1, 1], distance=Distance(matrix=[[0, 1, None], [None, 0, 1], [1, None, 0]])),
        street(
            demands=[1, 1],
            vehicles=[{"max_length": 3}],
            distance=Distance(matrix=[[0, 1, 9], [9, 0, 1], [1, 9, 0]]),
        ),
        street(demands=[1, 1], vehicles=[{"max_length": 1}], distance=Distance(scale=0.9, rounding="floor")),
        street(vehicles=[{"max_length": 4 - 9e-10}]),
        street(demands=[1, 1], last={"latest": 3}, travel_time=BY_WAY_OF_C1),
        street(demands=[1, 1], travel_time={"matrix": [[0, 1, None], [None, 0, 1], [1, None, 0]]}),
        street([{"latest": 2}], vehicles=[{"max_length": 2, "returns": False}]),
        street([{"capacity": 2}], [2, 9], last={"skip_cost": 1, "latest": 0, "depots": []}),
        street([{"status": "closed"}], [1], last={"skip_cost": 1}),
    ],
    ids=[
        "zero demand",
        "decimals",
        "a tolerance each",
        "one-way ring",
        "short cut",
        "short cut by rounding",
        "a length within the tolerance",
        "on time by a short cut",
        "one-way ring in time",
        "no way home",
        "skipped",
        "all skipped",
    ],
)
def test_a_near_miss_is_no_proof(instance):
    assert has_plan(instance)
    assert simple_reason(instance) is None


def tightened(instance, rng):
    def shrunk(records, *fields):
        chosen = [(record, rng.choice(fields)) for record in records]
        return [replace(it, **{key: (getattr(it, key) or 9) * rng.uniform(0.6, 1)}) for it, key in chosen]

    vehicles = shrunk(instance.vehicles, "capacity", "max_length")
    return replace(instance, vehicles=vehicles, depots=shrunk(instance.depots, "capacity", "opening_cost"))


def test_brute_force_confirms_every_reason():
    instances = [tightened(random_tiny_instance(seed, max_customers=5), Random(seed)) for seed in range(500)]
    refuted = [instance for instance in instances if simple_reason(instance)]
    assert 50 < len(refuted) < 450
    assert not any(map(has_plan, refuted))


def test_no_argument_is_wrong_on_the_wider_problem():
    instances = [random_tiny_instance(seed, 4, features=WIDER) for seed in range(300)]
    for argument in ARGUMENTS:
        assert not any(has_plan(instance) for instance in instances if any(argument(instance))), argument
    assert 30 < sum(bool(simple_reason(instance)) for instance in instances) < 200


def test_a_large_instance_needs_no_matrix():
    instance = generate(2000, 100, grid=1000)
    instance = replace(instance, vehicles=[Vehicle("van", capacity=70, max_length=100)])
    tracemalloc.start()
    try:
        assert "above the max_length 100" in simple_reason(instance)
        assert tracemalloc.get_traced_memory()[1] < 2000 * 100 * 8
    finally:
        tracemalloc.stop()


def test_every_order_that_is_too_large_is_named():
    assert simple_reason(street(demands=(1500, 2, 2500, 4000), vehicles=[{"capacity": 1000}])) == (
        "customer C1 has demand 1500, customer C3 has demand 2500 and customer C4 has demand 4000, "
        "above the largest available vehicle capacity, 1000; "
        "--split-orders splits each into full loads and a rest"
    )


def test_every_customer_out_of_reach_is_named():
    reason = simple_reason(street(demands=(1, 1, 1), vehicles=[{"max_length": 3}]))
    assert [f"customer C{at}" in reason for at in (1, 2, 3)] == [False, True, True]
