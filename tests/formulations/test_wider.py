"""The formulations on the wider problem: time, several loads, optional customers and who serves whom."""

import csv
import runpy
from dataclasses import replace
from pathlib import Path

import pytest

from lrpmodels import (
    Customer,
    Depot,
    Distance,
    InputError,
    Instance,
    Solution,
    Vehicle,
    bounds,
    model,
    solve,
    solve_model,
)
from lrpmodels.core.features import WIDER
from lrpmodels.formulations import catalogue, flow

TESTS = Path(__file__).parents[1]
TOOL = runpy.run_path(str(TESTS / "tools" / "agreement.py"))
TABLE = (TESTS / "data" / "cases" / "wider" / "expected.csv").read_text().splitlines()
EXPECTED = {row["case"]: float(row["optimum"]) for row in csv.DictReader(TABLE)}
PAPERS = catalogue.NAMES[:4]
unaided = TOOL["unaided"]


def on_a_line(first=(), second=(), depot=(), vehicle=()):
    """Without these fields, one route from the depot at 0 serves the customers at 1 and 2, and costs 4."""
    return Instance(
        [Depot("near", x=0, y=0, **dict(depot)), Depot("far", x=5, y=0)],
        [Customer("A", x=1, y=0, demand=1, **dict(first)), Customer("B", x=2, y=0, demand=1, **dict(second))],
        [Vehicle("van", **{"capacity": 9, **dict(vehicle)})],
    )


def test_flow_takes_every_field_and_the_papers_all_but_skipping():
    assert catalogue.SUPPORT["flow"].honours == WIDER | {"repeats"}
    assert {catalogue.SUPPORT[name].honours for name in PAPERS} == {WIDER - {"skip_cost"} | {"repeats"}}


@pytest.mark.parametrize(("number", "name"), list(enumerate(EXPECTED)))
def test_known_optima(case, number, name, variant):
    instance = case(f"wider/{name}")
    for method in ("flow", PAPERS[number % 4]):
        if catalogue.SUPPORT[method].takes(instance):
            result = unaided(instance, method, variant)
            assert (result.status, result.cost) == ("optimal", pytest.approx(EXPECTED[name], rel=1e-11))


@pytest.mark.parametrize("seed", range(10))
def test_agreement_with_brute_force(seed):
    _, _, faults = TOOL["trial"](seed, catalogue.NAMES, customers=3, kind="tight" if seed % 3 else "feasible")
    assert not faults


def _limited(limit, miss):
    service, pallets, pickup = {"service": 1}, {"other_demand": {"pallets": 1}}, {"pickup": 3}
    return {
        "latest": lambda: on_a_line(service | {"latest": 1}, {"latest": 3 - miss}),
        "depot latest": lambda: on_a_line(service, depot={"latest": 5 - miss}),
        "waiting": lambda: on_a_line({"latest": 1}, {"earliest": 7}, vehicle={"max_duration": 9 - miss}),
        "max_distance": lambda: on_a_line(
            second={"skip_cost": 9}, vehicle={"max_distance": 4 - miss, "cost_per_time": 0.5}
        ),
        "pickup": lambda: on_a_line(pickup | {"latest": 1}, vehicle={"capacity": 4 - miss}),
        "depot pickup": lambda: on_a_line(pickup, pickup, {"capacity": 6 - miss}),
        "pallets": lambda: on_a_line(pallets, pallets, vehicle={"other_capacity": {"pallets": 2 - miss}}),
        "depot pallets": lambda: on_a_line(pallets, pallets, {"other_capacity": {"pallets": 2 - miss}}),
        "min_load": lambda: on_a_line(depot={"min_load": 2 + miss}),
    }[limit]()


LIMITS = (
    *("latest", "depot latest", "waiting", "max_distance", "pickup"),
    *("depot pickup", "pallets", "depot pallets", "min_load"),
)


@pytest.mark.parametrize("limit", LIMITS)
def test_a_limit_holds_to_its_own_tolerance_and_not_to_the_solvers(limit):
    kept, missed = _limited(limit, 5e-10), _limited(limit, 1e-8)
    assert solve(kept, "brute-force").cost < solve(missed, "brute-force").cost
    for instance in (kept, missed):
        for method, variant in (("flow", "strong"), ("perl-daskin", "textbook")):
            if catalogue.SUPPORT[method].takes(instance):
                assert TOOL["faults_of"](instance, method, variant) == ("optimal", [])


@pytest.mark.parametrize("start", [0, 1_700_000_000])
def test_the_big_m_is_the_span_of_the_windows_whenever_they_begin(start):
    instance = on_a_line(
        {"earliest": start + 1, "latest": start + 1},
        {"earliest": start + 3, "latest": 1e15},
        vehicle={"cost_per_time": 1, "cost": 9},
    )
    assert flow.build(instance).parts.data.clock.horizon < 30
    result = unaided(instance, "flow", "strong")
    assert (result.status, result.cost) == ("optimal", 9 + 4 + 5)


def test_a_window_that_closes_before_the_depot_opens_is_missed_without_any_travel():
    instance = Instance(
        [Depot("D", x=0, y=0, earliest=9)],
        [Customer("A", x=0, y=0, demand=0, latest=5)],
        [Vehicle("van", capacity=1)],
    )
    assert solve_model(flow.build(instance)).details["model_status"] == "infeasible"


def test_near_ties_between_skipping_and_serving_are_told_apart_at_large_costs(variant):
    """The solver cannot tell these apart, so each plan is barred in turn, which must not bar a longer one."""
    huge = 1e10
    instance = on_a_line(
        {"skip_cost": huge + 2.002, "stop_cost": huge},
        {"skip_cost": huge + 4.002, "stop_cost": huge},
        vehicle={"capacity": 1},
    )
    result = unaided(instance, "flow", variant)
    assert (result.status, result.cost, result.skipped) == ("optimal", 2 * huge + 6, ())


def test_a_huge_cost_of_closing_or_skipping_does_not_drown_the_others(variant):
    instance = on_a_line({"skip_cost": 1e15}, {"skip_cost": 1.5}, {"closing_cost": 1e15})
    result = unaided(instance, "flow", variant)
    assert (result.status, result.cost, result.skipped) == ("optimal", 3.5, ("B",))
    assert solve_model(flow.build(instance, variant)).details["model_status"] == "optimal"


def test_a_start_without_routes_is_a_plan(variant):
    for skip_cost, optimum in ((1, 2), (3, 4)):
        instance = on_a_line({"skip_cost": skip_cost}, {"skip_cost": skip_cost})
        result = unaided(instance, "flow", variant, start=Solution([]))
        assert (result.history[0].cost, result.status, result.cost) == (2 * skip_cost, "optimal", optimum)


def test_a_changed_model_keeps_the_extensions(case):
    instance = case("wider/skip-the-far-one")
    built = flow.build(instance)
    for skip in built.skip.values():
        skip.fix(0)
    everyone = replace(instance, customers=[replace(it, skip_cost=None) for it in instance.customers])
    assert solve_model(built).cost == solve(everyone, "brute-force").cost > EXPECTED["skip-the-far-one"]


def test_direction_is_chosen_only_where_a_route_can_be_reversed():
    assert flow.build(on_a_line(vehicle={"max_duration": 5})).component("direction") is not None
    for one_way in (
        on_a_line({"latest": 1}),
        on_a_line({"pickup": 1}),
        on_a_line(vehicle={"returns": False}),
    ):
        assert flow.build(one_way).component("direction") is None


@pytest.mark.parametrize("paper", PAPERS)
def test_a_refusal_names_the_formulations_that_take_the_instance(case, paper):
    others = ", ".join(name for name in catalogue.NAMES if name != paper)
    with pytest.raises(
        InputError, match=f"as printed cannot honour .*latest.*variants can, as can {others}$"
    ):
        solve(case("wider/window-one-direction"), paper, variant="printed")
    with pytest.raises(
        InputError, match=f"{paper} cannot honour this instance's skip_cost; these can: flow$"
    ):
        model(case("wider/skip-everyone"), paper)
    with pytest.raises(InputError, match="skip_cost"):
        bounds.lp_bound(case("wider/skip-everyone"), paper)


def one_way_round(depot, customers, vehicle, arcs):
    size = len(arcs)
    matrix = [[arcs[i] if j == (i + 1) % size else None for j in range(size)] for i in range(size)]
    for i in range(size):
        matrix[i][i] = 0
    return Instance([depot], customers, [vehicle], distance=Distance(matrix=matrix))


@pytest.mark.parametrize("rate", [0, 1])
def test_a_route_is_on_time_whenever_the_checker_says_so(rate):
    date, van = 1_700_000_000, Vehicle("van", capacity=5, cost_per_time=rate)
    on_a_date = [Customer("A", demand=1, earliest=date, latest=date + 600.1)]
    twice_a_hair_late = [
        Customer("A", demand=1, latest=0.666666666),
        Customer("B", demand=1, earliest=5, latest=5),
        Customer("C", demand=1, latest=5.666666666),
    ]
    for instance in (
        one_way_round(Depot("D", earliest=date), on_a_date, van, [600.1] * 2),
        one_way_round(Depot("D"), twice_a_hair_late, van, [2 / 3] * 4),
    ):
        assert TOOL["faults_of"](instance, "flow", "strong") == ("optimal", [])


def test_nothing_is_proved_where_rounding_decides():
    date = 1_700_000_000
    customers = [Customer("A", demand=1, latest=date + 0.1), Customer("B", demand=1, earliest=date + 50.3)]
    instance = one_way_round(Depot("D"), customers, Vehicle("van", capacity=5, max_duration=52.2), [1] * 3)
    assert [unaided(instance, method, "strong").status for method in ("flow", "prins")] == ["unknown"] * 2
