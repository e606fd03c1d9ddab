"""Whole proofs against brute force. A good start hides a wrong proof, so there is none, or a poor one."""

import csv
import math
import os
from dataclasses import replace
from pathlib import Path

import pytest

import lrpmodels
from lrpmodels import Customer, Depot, Distance, Instance, Vehicle, check
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import TravelTime
from lrpmodels.core.features import EXTENDED, WIDER
from lrpmodels.core.options import Options
from lrpmodels.formulations.exact import method
from lrpmodels.formulations.exact.limits import Settings
from lrpmodels.instances import generate
from lrpmodels.instances.tiny import random_tiny_instance
from lrpmodels.validation import brute_force

CASES = Path(__file__).parents[2] / "data" / "cases"
SEEDS = int(os.environ.get("LRP_EXACT_SEEDS", "100"))

# Each leaves the work to a few rules, which the other rules would spare on a tiny instance.
BARE = Settings(
    first_neighbours=1,
    most_neighbours=1,
    capacity_cuts_per_round=0,
    subset_rows_per_round=0,
    fixing_reach=0,
    branching_candidates=0,
    dives=False,
)
PARTS = {
    "branching": BARE,
    "depth first": replace(BARE, most_bytes=0),
    "cuts": replace(BARE, capacity_cuts_per_round=30, subset_rows_per_round=30),
    "arc fixing": replace(BARE, subset_rows_per_round=30, fixing_reach=math.inf, most_paths=0),
    "dear pricing": replace(BARE, easy_pricing=1, subset_rows_per_round=30, most_paths=0, settling_steps=0),
    "enumeration": replace(BARE, fixing_reach=math.inf),
}


def poor_start(instance):
    """The optimum under other costs."""
    depots = [replace(depot, opening_cost=at, unit_cost=0) for at, depot in enumerate(instance.depots)]
    other = replace(instance, depots=depots, cost_per_distance=0 if instance.cost_per_distance else 5)
    return brute_force.run(other, Options(), Budget()).solution


def assert_proves(instance, best, start=None, settings=None, workers=1):
    budget = Budget()
    outcome = method.run(instance, Options(start=start, workers=workers), budget, settings)
    assert outcome.proved, instance
    if best == math.inf:
        assert outcome.solution is None, instance
    else:
        verdict = check(instance, outcome.solution)
        assert verdict.feasible, instance
        assert [verdict.cost, outcome.lower_bound] == pytest.approx([best, best], rel=1e-9, abs=0), instance
        assert all((step.lower_bound or 0) <= best * (1 + 1e-14) for step in budget.history), instance
    return outcome.details["nodes"]


@pytest.mark.parametrize("features", [EXTENDED, WIDER], ids=["extended", "wider"])
def test_tiny_instances_with_every_field(features, optimum):
    for seed in range(SEEDS):
        instance = random_tiny_instance(seed, 7, features)
        best = optimum(instance)
        assert_proves(instance, best)
        if best < math.inf:
            assert_proves(instance, best, poor_start(instance))


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("features", [EXTENDED, WIDER], ids=["extended", "wider"])
def test_each_part_by_itself(part, features, optimum):
    nodes = []
    for seed in range(max(25, SEEDS // 4)):
        instance = random_tiny_instance(1000 + seed, 5, features)
        start = poor_start(instance) if seed % 2 else None
        nodes.append(assert_proves(instance, optimum(instance), start, PARTS[part]))
    assert max(nodes) > 2


@pytest.mark.parametrize("part", [part for part in PARTS if part != "depth first"])
def test_each_part_on_longer_routes(part, long_routes, optimum):
    instances = [long_routes(seed, 8 + seed % 3, depots=2) for seed in range(SEEDS // 25)]
    nodes = [assert_proves(instance, optimum(instance), settings=PARTS[part]) for instance in instances]
    assert max(nodes) > 1


@pytest.mark.parametrize("part", ["branching", "enumeration"])
def test_three_workers_share_a_tree(part, optimum):
    instances = [random_tiny_instance(2000 + seed, 6, WIDER) for seed in range(SEEDS // 5)]
    assert max(assert_proves(it, optimum(it), None, PARTS[part], workers=3) for it in instances) > 2


def cases_in(folder):
    for case in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        yield pytest.param(folder / f"{case['case']}.json", case["optimum"], id=case["case"])


@pytest.mark.parametrize("file, expected", [*cases_in(CASES), *cases_in(CASES / "wider")])
def test_known_traps(file, expected):
    instance = lrpmodels.read_instance(file)
    result = lrpmodels.solve(instance, "exact", warm_start=False, time_limit=math.inf)
    if expected == "infeasible":
        assert result.status == "infeasible"
        assert method.column_generation_bound(instance, Budget()) == math.inf
    else:
        assert result.status == "optimal"
        assert result.cost == pytest.approx(float(expected), rel=1e-6)


@pytest.mark.parametrize("cost_unit, load_unit", [(1e-9, 1e-4), (1e9, 1e11), (1 / 3, 1 / 7)])
def test_the_units_do_not_matter(cost_unit, load_unit, optimum):
    plain = generate(6, 3, 1, vehicle_capacity=45)
    instance = Instance(
        [
            replace(at, opening_cost=at.opening_cost * cost_unit, capacity=at.capacity * load_unit)
            for at in plain.depots
        ],
        [replace(at, demand=at.demand * load_unit) for at in plain.customers],
        [Vehicle("V", capacity=45 * load_unit, cost=1000 * cost_unit)],
        distance=plain.distance,
        cost_per_distance=cost_unit,
    )
    assert_proves(instance, optimum(instance))


def test_a_start_that_is_dearer_by_many_orders_does_not_blur_the_proof(optimum):
    plain = generate(6, 3, 2, tightness=0)
    instance = replace(plain, depots=[replace(plain.depots[0], opening_cost=1e15), *plain.depots[1:]])
    start = lrpmodels.Solution([lrpmodels.Route("D1", [customer.id]) for customer in instance.customers])
    assert_proves(instance, optimum(instance), start)


@pytest.mark.parametrize("demand, excess", [(1, 1e-8), (1e9, 1), (1e13, 1)])
@pytest.mark.parametrize("limited", ["depot", "vehicle"])
def test_a_limit_that_is_missed_by_less_than_the_lp_can_see(limited, demand, excess, optimum):
    room = 2 * demand - excess
    instance = Instance(
        [Depot("Near", x=0, y=0, capacity=room if limited == "depot" else None), Depot("Far", x=90, y=0)],
        [Customer(name, x=1, y=y, demand=demand) for y, name in enumerate("AB")],
        [Vehicle("V", capacity=room if limited == "vehicle" else 1.5 * demand)],
    )
    assert_proves(instance, optimum(instance))


@pytest.mark.parametrize("demand, lack", [(1, 1e-8), (1e9, 1), (1e13, 1)])
def test_a_least_load_that_is_missed_by_less_than_the_lp_can_see(demand, lack, optimum):
    instance = Instance(
        [Depot("Near", x=0, y=0, min_load=2 * demand + lack), Depot("Far", x=90, y=0)],
        [Customer(name, x=x, y=1, demand=demand) for name, x in zip("ABC", (1, 2, 89), strict=True)],
        [Vehicle("V", capacity=1.5 * demand)],
    )
    assert_proves(instance, optimum(instance), settings=Settings(settling_steps=0))


@pytest.mark.parametrize("start, lateness", [(0, 0), (0, 5e-10), (0, 1e-8), (1.7e9, 1e-5), (1.7e12, 1)])
@pytest.mark.parametrize("settings", [None, PARTS["enumeration"]], ids=["default", "enumeration"])
def test_a_cheap_order_that_is_only_just_late_hides_no_other(start, lateness, settings, optimum):
    # The cheapest way to C is by A and then B, which is late at B. Both ways wait at C.
    lengths = [[0, 1, 5, 9], [9, 0, 1, 5], [9, 5, 0, 1], [1, 9, 9, 0]]
    instance = Instance(
        [Depot("D", earliest=start)],
        [
            Customer("A", demand=1),
            Customer("B", demand=1, latest=start + 2 - lateness),
            Customer("C", demand=1, earliest=start + 10),
        ],
        [Vehicle("V", capacity=3, cost=100)],
        distance=Distance(matrix=lengths),
        travel_time=TravelTime(matrix=[[1] * 4] * 4),
    )
    assert optimum(instance) == (104 if lateness < 1e-9 else 116)
    assert_proves(instance, optimum(instance), settings=settings)


@pytest.mark.parametrize("skip_cost", [None, 5000])
def test_a_stop_that_is_exactly_on_time_by_a_large_clock_is_served(skip_cost):
    instance = Instance(
        [Depot("D", earliest=1.7e9)],
        [Customer("A", demand=1, latest=1.7e9 + 600.1, skip_cost=skip_cost)],
        [Vehicle("V", capacity=5)],
        distance=Distance(matrix=[[0, 600.1], [600.1, 0]]),
    )
    assert_proves(instance, 1200.2)


@pytest.mark.parametrize("tenths", [(1000002202, 1000001034, 1000009326), (100002218, 100009031, 100009503)])
def test_a_large_peak_load_that_fills_the_vehicle_is_judged_as_the_checker_does(tenths, optimum):
    first, second, last = (amount / 10 for amount in tenths)
    instance = Instance(
        [Depot("D")],
        [
            Customer("A", demand=0, pickup=first),
            Customer("B", demand=0, pickup=second),
            Customer("C", demand=last),
        ],
        [Vehicle("V", capacity=sum(tenths) / 10, count=1)],
        distance=Distance(
            matrix=[[1 if head == (tail + 1) % 4 else 9 for head in range(4)] for tail in range(4)]
        ),
    )
    assert_proves(instance, optimum(instance))


def test_each_window_has_a_tolerance_of_its_own():
    windows = {"A": (0, 0.666666666), "B": (5, 5), "C": (5.5, 5.666666666)}
    instance = Instance(
        [Depot("D")],
        [
            Customer(name, demand=1, earliest=opens, latest=closes)
            for name, (opens, closes) in windows.items()
        ],
        [Vehicle("V", capacity=5, count=1)],
        distance=Distance(matrix=[[2 / 3] * 4] * 4),
    )
    assert_proves(instance, 8 / 3)


@pytest.mark.parametrize("skip_cost", [None, 5000])
def test_a_duration_that_only_rounding_decides_proves_nothing(skip_cost):
    instance = Instance(
        [Depot("D")],
        [
            Customer("A", demand=1, latest=1.7e9 + 0.1),
            Customer("B", demand=1, earliest=1.7e9 + 10.2, skip_cost=skip_cost),
        ],
        [Vehicle("V", capacity=5, count=1, max_duration=12.1)],
        distance=Distance(matrix=[[1] * 3] * 3),
    )
    outcome = method.run(instance, Options(), Budget())
    assert not outcome.proved
    assert outcome.lower_bound == pytest.approx(3)


def test_depots_that_cannot_pack_the_demand_are_proved_infeasible():
    # The LP splits a customer between the depots. Only branching shows that no plan can.
    instance = Instance.from_coordinates(
        [(0, 0), (9, 9)], [(at, 4) for at in range(5)], demand=[2] * 5, vehicle_capacity=4, depot_capacity=5
    )
    assert_proves(instance, math.inf)
