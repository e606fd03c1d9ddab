"""The checker on the wider problem, against figures that are worked out in the comments."""

import json
from dataclasses import asdict, replace

import pytest

import lrpmodels
from lrpmodels import Customer, Depot, Instance, Route, Solution, Vehicle
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import TravelTime
from lrpmodels.core.result import Outcome
from lrpmodels.solver.status import checked_result
from lrpmodels.validation.checker import check
from lrpmodels.validation.schedule import Schedule, StopFigures

# Arcs of 3, 4 and 5 take 6, 8 and 10. Leaving at 14 serves A at 20, its last moment; B is reached at 29 and
# served from 40 to 42; the van is back at 52. The plan meets every limit exactly.
PALLETS = {"pallets": 3}
DEPOT = {"capacity": 6, "other_capacity": PALLETS, "max_radius": 5, "min_load": 5, "site": "plot"}
VAN = {"max_duration": 38, "max_distance": 12, "other_capacity": PALLETS, "depots": ["West"]}
TOWN = Instance(
    [
        Depot("West", x=0, y=0, earliest=2, latest=52, closing_cost=1000, **DEPOT),
        Depot("East", x=9, y=0, site="plot", closing_cost=70),
    ],
    [
        Customer("A", x=3, y=0, demand=2, pickup=5, service=1, latest=20, other_demand={"pallets": 1}),
        Customer("B", x=3, y=4, demand=3, pickup=1, service=2, earliest=40, other_demand={"pallets": 2}),
        Customer("C", x=0, y=1, demand=4, skip_cost=9, stop_cost=500),
    ],
    [Vehicle("van", capacity=8, cost_per_time=10, cost_per_distance=2, **VAN), Vehicle("bike", capacity=9)],
    cost_per_distance=3,
    travel_time=TravelTime(speed=0.5),
)
PLAN = Solution([Route("West", ["A", "B"], "van")])


def town_with(part, at=0, **changes):
    records = list(getattr(TOWN, part))
    records[at] = replace(records[at], **changes)
    return replace(TOWN, **{part: records})


def test_the_costs_the_times_and_the_loads():
    verdict = check(TOWN, PLAN)
    assert verdict.feasible and verdict.skipped == ("C",)
    paid = {term: cost for term, cost in asdict(verdict.cost_split).items() if cost}
    assert paid == {"distance": 24, "time": 380, "skipping": 9, "closing": 70} and verdict.cost == 483
    stops = StopFigures("A", 20, 20, 0, 8, {"pallets": 2}), StopFigures("B", 29, 40, 11, 6, {"pallets": 0})
    assert verdict.routes[0].schedule == Schedule(14, 52, 38, stops)


def test_a_route_leaves_as_early_as_its_least_duration_allows():
    schedule = check(town_with("customers", latest=None), PLAN).routes[0].schedule
    assert (schedule.departure, schedule.duration, schedule.stops[1].wait) == (25, 27, 0)


@pytest.mark.parametrize(
    ("instance", "kind", "amount"),
    [
        (town_with("vehicles", capacity=7), "load_after_stop", 1),
        (town_with("vehicles", other_capacity={"pallets": 1}), "vehicle_other_capacity", 2),
        (town_with("vehicles", max_distance=11.5), "max_distance", 0.5),
        (town_with("vehicles", max_duration=35), "max_duration", 3),
        (town_with("vehicles", depots=["East"]), "vehicle_depots", 1),
        (town_with("customers", 1, earliest=0, latest=15), "latest", 2),
        (town_with("customers", 1, depots=[]), "customer_depots", 1),
        (town_with("customers", vehicles=["bike"]), "customer_vehicles", 1),
        (town_with("customers", 2, skip_cost=None), "unvisited_customer", 1),
        (town_with("depots", latest=48), "depot_latest", 4),
        (town_with("depots", max_radius=4.5), "max_radius", 0.5),
        (town_with("depots", capacity=5), "depot_pickup", 1),
        (town_with("depots", other_capacity={"pallets": 0}), "depot_other_capacity", 3),
        (town_with("depots", min_load=7), "min_load", 2),
        (town_with("depots", 1, status="open", site=None, min_load=3), "min_load", 3),
        (town_with("depots", 1, status="open"), "site", 1),
    ],
)
def test_each_broken_rule_is_one_problem(instance, kind, amount):
    verdict = check(instance, PLAN)
    assert [(it.kind, it.amount) for it in verdict.problems] == [(kind, amount)]
    assert "None" not in verdict.violations[0]


def test_an_open_route_needs_no_way_home_and_a_radius_needs_its_link():
    times = [[1.0] * 5 for _ in range(5)]
    times[3][0] = None
    instance = replace(town_with("vehicles", returns=False), travel_time=TravelTime(matrix=times))
    verdict = check(instance, PLAN)
    assert verdict.feasible and (verdict.routes[0].distance, verdict.routes[0].schedule.end) == (7, 42)
    assert [it.kind for it in check(replace(instance, vehicles=TOWN.vehicles), PLAN).problems] == [
        "missing_link"
    ]
    times[0][3] = None
    problems = check(replace(instance, travel_time=TravelTime(matrix=times)), PLAN).problems
    assert [(it.kind, it.customer) for it in problems] == [("radius_without_link", "B")]


def test_a_result_has_the_figures_and_reads_back_in_silence(tmp_path, capsys, caplog):
    result = checked_result(TOWN, Outcome(solution=PLAN), Budget(), method="any", seed=0)
    file = tmp_path / "result.json"
    file.write_text(json.dumps(result.to_dict()), encoding="utf-8")
    written = json.loads(file.read_text(encoding="utf-8"))
    assert result.skipped == ("C",) and written["skipped"] == ["C"]
    assert [stop["wait"] for stop in written["schedules"][0]["stops"]] == [0, 11]
    assert lrpmodels.read_solution(file, TOWN) == PLAN
    assert not capsys.readouterr().err and not caplog.text


def test_nothing_is_added_for_an_instance_without_the_fields():
    plain = Instance.from_coordinates([(0, 0)], [(3, 4)], demand=1, vehicle_capacity=1)
    plan = Solution([Route("D1", ["C1"])])
    verdict = check(plain, plan)
    assert list(verdict.to_dict()) == ["feasible", "cost", "violations", "problems", "cost_split"]
    assert list(asdict(verdict.cost_split))[-1] == "stops" and verdict.cost_split.time == 0
    result = checked_result(plain, Outcome(solution=plan), Budget(), method="any", seed=0)
    assert list(result.to_dict())[-1] == "routes"
