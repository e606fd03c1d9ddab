"""Instances with few links, a full fleet or full depots: planted plans are matched, and misses are shown."""

from dataclasses import replace

import numpy as np
import pytest

from lrpmodels import InputError, Instance, Vehicle, check, generate, solve
from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Distance
from lrpmodels.heuristics.search.routes import Route
from lrpmodels.heuristics.search.tight.method import is_tight
from lrpmodels.heuristics.search.tight.siting import resited
from lrpmodels.instances import solution_from_dict
from lrpmodels.instances.designs.planted import few_links, full_depots, full_fleet

PLANTED = [
    few_links(120, 1),
    few_links(80, 2, links=2),
    full_fleet(90, 1),
    full_fleet(90, 2, fill=0.995),
    full_depots(60, 1, each=10),
]


def searched(instance, iterations=100_000, **options):
    return solve(instance, "search", iterations=iterations, time_limit=600, **options)


@pytest.mark.parametrize(("instance", "plan"), PLANTED)
def test_the_search_is_no_dearer_than_the_planted_plan(instance, plan):
    verdict, found = check(instance, plan), searched(instance)
    assert verdict.feasible and is_tight(instance, arrays_of(instance))
    assert found.cost <= verdict.cost and "nearest_miss" not in found.details


def test_many_vehicles_are_filled_to_the_last_unit_at_no_more_than_the_planted_cost():
    instance, plan = full_fleet(600, 605, stops=5)
    assert searched(instance, 600_000).cost <= check(instance, plan).cost


def test_runs_repeat_and_never_lose_a_start():
    instance, plan = PLANTED[0]
    first, second = (searched(instance, 3000, start=plan) for _ in range(2))
    assert first.routes == second.routes and first.cost <= check(instance, plan).cost


def test_ordinary_instances_are_not_tight():
    roomy = full_fleet(90, fill=0.97).instance
    for instance in (generate(50, 5, tightness=0.95), roomy, few_links(60, links=45).instance):
        assert not is_tight(instance, arrays_of(instance))


def test_one_way_roads_and_every_count_are_kept():
    instance, plan = few_links(80, 3)
    verdict, matrix = check(instance, plan), instance.distance_matrix()
    node = {it.id: at for at, it in enumerate((*instance.depots, *instance.customers))}
    for route in plan.routes:
        matrix[node[route.customers[0]], node[route.depot]] = np.inf if len(route.customers) > 1 else 0.0
    loads, longest = sorted(it.load for it in verdict.routes), max(it.length for it in verdict.routes)
    sent = [route.depot for route in plan.routes]
    hemmed_in = replace(
        instance,
        distance=Distance(matrix=matrix),
        depots=[replace(it, max_routes=sent.count(it.id) + 1) for it in instance.depots],
        vehicles=[
            Vehicle("van", capacity=loads[-3], count=len(loads) - 2, max_length=longest),
            Vehicle("lorry", capacity=loads[-1], cost=100, count=2, max_length=longest),
        ],
        max_depots=len(set(sent)),
    )
    assert searched(hemmed_in).status == "feasible"


@pytest.mark.parametrize(
    ("opening_cost", "max_routes", "expected"),
    [
        (300, None, [Route(0, 1, (3, 4, 2)), Route(0, 1, (5,))]),
        (500, None, None),
        (300, 1, None),
    ],
)
def test_routes_move_together_to_a_depot_that_pays_only_for_all(opening_cost, max_routes, expected):
    places = [(101, -5), (101, 5), (150, 0), (100, 5)]
    instance = Instance.from_coordinates(
        [(0, 0), (100, 0)], places, demand=1, vehicle_capacity=3, opening_cost=[10, opening_cost]
    )
    instance = replace(
        instance, depots=[instance.depots[0], replace(instance.depots[1], max_routes=max_routes)]
    )
    routes = [Route(0, 0, (2, 3, 4)), Route(0, 0, (5,))]
    assert resited(arrays_of(instance), instance.distance_matrix(), routes, 0, Budget()) == expected


def unpackable():
    """Thirty loads of 4 for twelve vehicles of 10: the sum fits, but a vehicle holds only two."""
    places = [(x, x % 7) for x in range(30)]
    return Instance.from_coordinates(
        [(0, 0)], places, demand=4, vehicle_capacity=10, vehicle_fields={"count": 12}
    )


def test_the_nearest_miss_is_shown_but_is_no_solution(monkeypatch):
    monkeypatch.setattr("lrpmodels.solver.solve.simple_reason", lambda _: None)
    instance = unpackable()
    found = searched(instance, 5000)
    assert (found.status, found.solution, found.cost, found.to_dict()["routes"]) == (
        "unknown",
        None,
        None,
        [],
    )
    miss = found.details["nearest_miss"]
    verdict = check(instance, solution_from_dict({"routes": miss["routes"]}))
    assert miss["violations"] == list(verdict.violations) and miss["violations"][0] in found.reason
    assert {problem["kind"] for problem in miss["problems"]} == {"vehicle_capacity"}


def test_auto_passes_the_nearest_miss_on():
    found = solve(few_links(200, 1).instance, iterations=10, time_limit=600)
    assert found.status == "unknown" and found.details["nearest_miss"]["violations"][0] in found.reason


def test_the_generators_repeat_and_refuse_bad_arguments():
    assert full_fleet(30, 4) == full_fleet(30, 4) != full_fleet(30, 5)
    with pytest.raises(InputError, match="stops"):
        few_links(30, stops=0)
