import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lrpmodels import Customer, Depot, Distance, Instance, Route, Solution, Vehicle
from lrpmodels.validation.checker import Check, CostSplit, RouteFigures, check
from lrpmodels.validation.ruler import arc_length
from lrpmodels.validation.violations import SENTENCES

# The plan below meets every limit exactly.
TOWN = Instance(
    [
        Depot("West", x=0, y=0, opening_cost=100, capacity=9, route_cost=7, unit_cost=2, max_routes=2),
        Depot("East", x=9, y=0, opening_cost=50, status="open"),
        Depot("South", x=0, y=-1, opening_cost=1000),
    ],
    [
        Customer("A", x=3, y=0, demand=2, service=1, stop_cost=5),
        Customer("B", x=3, y=4, demand=3),
        Customer("C", x=0, y=1, demand=4),
    ],
    [Vehicle("van", capacity=5, cost=10, count=1, max_length=13), Vehicle("bike", capacity=4, cost=1)],
    max_depots=2,
    cost_per_distance=3,
)
VAN, BIKE = Route("West", ["A", "B"], "van"), Route("West", ["C"], "bike")
PLAN = Solution([VAN, BIKE])
ON_THE_VAN = {"route": 1, "depot": "West", "vehicle": "van"}


def town_with(part, **changes):
    first, *rest = getattr(TOWN, part)
    return replace(TOWN, **{part: [replace(first, **changes), *rest]})


def test_every_term_of_the_cost_is_counted():
    verdict = check(TOWN, PLAN)
    assert verdict.feasible
    assert verdict.cost_split == CostSplit(
        opening=100 + 50, vehicles=10 + 1, routes=2 * 7, shipping=2 * 9, distance=3 * (12 + 2), stops=5
    )
    assert verdict.cost == 240
    assert verdict.routes == (RouteFigures(load=5, distance=12, length=13), RouteFigures(4, 2, 2))
    assert verdict.depot_loads == {"West": 9, "East": 0}


@pytest.mark.parametrize(
    ("instance", "violation"),
    [
        (town_with("vehicles", capacity=4.999999), "carries 5, above the capacity 4.999999 of vehicle van"),
        (town_with("vehicles", max_length=12.5), "route 1 (from West) has length 13, above the max_length"),
        (town_with("vehicles", count=0), "vehicle van drives 1 route(s), above its count 0"),
        (town_with("depots", capacity=8), "depot West ships 9, above its capacity 8"),
        (town_with("depots", max_routes=1), "depot West sends 2 route(s), above its max_routes 1"),
        (town_with("depots", status="closed"), "depot West has the status closed"),
        (replace(TOWN, max_depots=1), "2 depot(s) (West, East), above max_depots 1"),
    ],
)
def test_each_broken_limit_is_one_violation_and_the_plan_keeps_its_cost(instance, violation):
    verdict = check(instance, PLAN)
    assert len(verdict.violations) == 1 and violation in verdict.violations[0]
    assert not verdict.feasible and verdict.cost == 240


@pytest.mark.parametrize(
    ("route", "violation"),
    [
        (replace(BIKE, depot="North"), "starts at unknown depot North"),
        (replace(BIKE, vehicle="mule"), "uses unknown vehicle mule"),
        (replace(BIKE, vehicle=None), "names no vehicle"),
        (replace(BIKE, customers=["C", "Z"]), "visits unknown customer Z"),
        (replace(BIKE, customers=["C", "East"]), "passes through depot East"),
    ],
)
def test_a_plan_with_an_unknown_id_has_no_cost(route, violation):
    verdict = check(TOWN, Solution([VAN, route]))
    assert len(verdict.violations) == 1 and violation in verdict.violations[0]
    assert verdict.cost is None


def test_all_violations_are_listed():
    plan = Solution([VAN, Route("East", ["A", "A"], "bike"), Route("East", [], "bike")])
    assert check(TOWN, plan).violations == (
        "route 3 (from East) has no customers",
        "customer A is visited 3 times, by routes 1, 2, 2",
        "customer C is not visited",
    )


def problems(instance, *routes):
    return json.loads(json.dumps(check(instance, Solution(routes)).to_dict()))["problems"]


@pytest.mark.parametrize(
    ("instance", "kind", "value", "limit", "ids"),
    [
        (town_with("vehicles", capacity=3), "vehicle_capacity", 5, 3, ON_THE_VAN),
        (town_with("vehicles", max_length=12.5), "max_length", 13, 12.5, ON_THE_VAN),
        (town_with("vehicles", count=0), "vehicle_count", 1, 0, {"vehicle": "van"}),
        (town_with("depots", capacity=6), "depot_capacity", 9, 6, {"depot": "West"}),
        (town_with("depots", max_routes=0), "max_routes", 2, 0, {"depot": "West"}),
        (replace(TOWN, max_depots=1), "max_depots", 2, 1, {"depots": ["West", "East"]}),
    ],
)
def test_a_broken_limit_is_data(instance, kind, value, limit, ids):
    figures = {"amount": value - limit, "value": value, "limit": limit}
    assert problems(instance, VAN, BIKE) == [{"kind": kind, **figures, **ids}]


def test_every_other_violation_is_data():
    routes = [Route("North", ["{A}", "East", "B", "B"], "mule"), Route("West", []), BIKE]
    first, second = {"amount": 1, "route": 1, "depot": "North"}, {"amount": 1, "route": 2, "depot": "West"}
    twice = {"amount": 1, "value": 2, "limit": 1}
    assert problems(town_with("depots", status="closed"), *routes) == [
        {"kind": "unknown_depot", **first},
        {"kind": "unknown_vehicle", **first, "vehicle": "mule"},
        {"kind": "unknown_customer", **first, "customer": "{A}"},
        {"kind": "depot_as_stop", **first, "depots": ["East"]},
        {"kind": "unnamed_vehicle", **second},
        {"kind": "empty_route", **second},
        {"kind": "unvisited_customer", "amount": 1, "customer": "A"},
        {"kind": "repeated_customer", **twice, "customer": "B", "routes": [1, 1]},
        {"kind": "closed_depot", "amount": 1, "depot": "West"},
    ]


def test_the_manual_has_every_kind():
    manual = (Path(__file__).parents[2] / "docs/validation.md").read_text(encoding="utf-8")
    assert [kind for kind in SENTENCES if f"| `{kind}` |" not in manual] == []


def test_a_check_can_be_built_from_sentences_alone():
    verdict = check(TOWN, Solution([VAN]))
    built = Check(verdict.violations, verdict.cost_split, verdict.depot_loads, verdict.routes)
    assert built == verdict and not built.feasible and built.to_dict()["problems"] == []


def test_a_link_has_a_direction():
    ring = Instance.from_matrix([[0, 1, 9], [9, 0, 2], [3, None, 0]], demand=[1, 1], vehicle_capacity=2)
    assert check(ring, Solution([Route("D1", ["C1", "C2"])])).cost == 6
    backwards = check(ring, Solution([Route("D1", ["C2", "C1"])]))
    assert backwards.violations == ("route 1 (from D1) drives from C2 to C1, where there is no link",)
    assert backwards.cost is None and backwards.problems[0].link == ("C2", "C1")
    assert backwards.routes == (RouteFigures(load=2, distance=None, length=None),)


@pytest.mark.parametrize(("demand", "feasible"), [(0.2, True), (0.2 + 2e-9, False)])
def test_limits_allow_for_floating_point_and_no_more(demand, feasible):
    instance = Instance.from_coordinates([(0, 0)], [(1, 0)] * 2, demand=[0.1, demand], vehicle_capacity=0.3)
    assert check(instance, Solution([Route("D1", ["C1", "C2"])])).feasible is feasible


def test_a_depot_and_a_customer_may_share_an_id():
    instance = Instance([Depot(1, x=0, y=0)], [Customer(1, x=3, y=4, demand=1)], [Vehicle(1, capacity=1)])
    assert check(instance, Solution([Route(1, [1])])).to_dict()["cost"] == 10


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "haversine"])
@pytest.mark.parametrize("rounding", ["none", "ceil", "floor", "nearest"])
def test_the_checker_measures_arcs_as_the_methods_do(metric, rounding):
    # On a grid of hundredths, many arcs lie on a boundary of the rounding.
    points = np.random.default_rng(0).integers(-30, 30, (40, 2)) / 100
    rule = Distance(metric=metric, scale=5, rounding=rounding, decimals=int(rounding != "none"))
    instance = Instance.from_coordinates(points[:2], points[2:], demand=1, vehicle_capacity=1, distance=rule)
    measured = [[arc_length(instance, start, end) for end in range(40)] for start in range(40)]
    np.testing.assert_allclose(measured, instance.distance_matrix(), rtol=1e-14)
