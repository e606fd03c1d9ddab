import csv
import os
import signal
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from lrpmodels import InputError, Instance, check, generate, solve
from lrpmodels.solver import pipelines
from lrpmodels.solver.scenarios.days import Sample, distinct_days, mean_day

CASES = Path(__file__).parents[2] / "data/cases/scenarios"
OPTIMA = {row["case"]: float(row["optimum"]) for row in csv.DictReader((CASES / "expected.csv").open())}


def day(id, weight=1, **demands):
    orders = [{"customer": customer, "demand": demand} for customer, demand in demands.items()]
    return {"id": id, "weight": weight, "orders": orders}


def line(days, **depot_fields):
    """Depots at 0 and 10, and customers at 1 and 9."""
    places = {"depots": [(0, 0), (10, 0)], "customers": [(1, 0), (9, 0)]}
    costs = {name: depot_fields.pop(name, None) for name in ("opening_cost", "depot_capacity")}
    return Instance.from_coordinates(
        **places, demand=1, vehicle_capacity=10, depot_fields=depot_fields, scenarios=days, **costs
    )


def week():
    instance = generate(10, 3)
    days = [day(f"day {k}", 0.1, **{it.id: 10 + k for it in instance.customers[k % 3 :]}) for k in range(7)]
    return replace(instance, scenarios=days)


@pytest.mark.parametrize("case", OPTIMA)
def test_auto_proves_each_case_and_the_search_reaches_it(case):
    proved, found = solve(CASES / f"{case}.json"), solve(CASES / f"{case}.json", "search", iterations=30_000)
    assert proved.status == "optimal"
    assert [proved.cost, found.cost] == pytest.approx([OPTIMA[case]] * 2, abs=1e-4)


def test_the_day_that_the_mean_days_depots_cannot_serve_is_named():
    mean = solve(CASES / "peak-day.json").details["mean_day"]
    assert (mean["depots"], mean["cost"], mean["cannot_serve"]) == (["D1"], None, "peak")
    assert "11" in mean["reason"]


def test_the_mean_days_depots_and_the_next_best_are_priced_over_all_days():
    # The mean day visits both customers, and so opens both depots.
    result = solve(
        line([day("west", 9, C1=1), day("east", 1, C2=1)], opening_cost=20), "search", iterations=50_000
    )
    assert result.cost == 20 + 9 * 2 + 18
    both = {"depots": ["D1", "D2"], "cost": 60, "more": 4}
    assert result.details["mean_day"] == {**both, "cannot_serve": None, "reason": None}
    assert result.details["next_best"][0] == both


@pytest.mark.parametrize("demand", [1, 2], ids=["days alike", "days unlike"])
def test_a_depot_that_costs_more_closed_is_used_on_the_day_that_minds_least(demand):
    days = [day("often", 5, C1=1), day("seldom", 1, C1=demand)]
    result = solve(line(days, opening_cost=0, closing_cost=[0, 100]), "search", iterations=60_000)
    assert {(it.scenario, it.depot) for it in result.routes} == {("often", "D1"), ("seldom", "D2")}


def test_a_day_without_orders_keeps_a_depot_with_a_least_load_closed():
    result = solve(
        line([day("busy", C1=5), day("idle")], opening_cost=0, min_load=[1, 0]), "search", iterations=0
    )
    assert (result.cost, result.details["mean_day"]["cannot_serve"]) == (18, "idle")


def test_identical_days_are_one_and_the_mean_counts_a_missing_order_as_nothing():
    instance = line([day("a", 1, C1=4, C2=2), day("b", 2, C2=2, C1=4), day("c", 1, C1=8)], opening_cost=0)
    days = distinct_days(instance)
    assert [(it.ids, it.weight) for it in days] == [(("a", "b"), 3), (("c",), 1)]
    assert [it.demand for it in mean_day(instance, days).customers] == [5, 1.5]


def test_the_sample_starts_with_the_peak_and_weighs_as_much_as_all_days():
    instance = line([day(f"d{k}", C1=k % 17, C2=k / 10) for k in range(30)], opening_cost=0)
    sample = Sample(instance, distinct_days(instance))
    assert sample.days[0].ids == ("d16",)
    assert len(sample.days) == 6
    assert sum(sample.weights.values()) == 30


@pytest.fixture(scope="module")
def alone():
    return solve(week(), "search", iterations=20_000)


def test_a_start_is_never_lost_and_no_time_still_gives_a_plan(alone):
    assert solve(week(), "search", time_limit=0, start=alone).cost <= alone.cost
    assert check(week(), solve(week(), "search", time_limit=0)).feasible


def test_ctrl_c_returns_the_plan_so_far():
    once = [signal.SIGINT]
    result = solve(week(), "search", on_progress=lambda _: once and signal.raise_signal(once.pop()))
    assert result.interrupted
    assert result.cost == pytest.approx(result.history[0].cost)


def test_a_thread_that_runs_out_of_memory_loses_nothing(alone, monkeypatch):
    search, first = pipelines.search, threading.Lock()

    def failing_once(*arguments):
        if first.acquire(blocking=False):
            raise MemoryError
        return search(*arguments)

    monkeypatch.setattr(pipelines, "search", failing_once)
    assert solve(week(), "search", iterations=20_000, workers=2).solution == alone.solution
    assert first.locked()


def test_a_cluster_that_loses_its_worker_gives_the_local_plan(alone, tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **settings) as cluster:
        living = [nanny.pid for nanny in cluster.workers.values()]

        def kill(_):
            while living:
                os.kill(living.pop(), signal.SIGKILL)

        address = cluster.scheduler_address
        result = solve(
            week(), "search", iterations=20_000, scheduler=address, on_progress=kill, time_limit=600
        )
    assert not living
    assert result.solution == alone.solution


def test_a_scheduler_that_would_be_ignored_is_refused():
    with pytest.raises(InputError, match="with scenarios"):
        solve("small", scheduler="tcp://127.0.0.1:1")
