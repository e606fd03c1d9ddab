"""The audit and `bench` on the fields of the wider problem."""

from dataclasses import replace
from itertools import islice

import pytest

from lrpmodels import Customer, Depot, Instance, Solution, Vehicle, audit, bench, check, read_instance
from lrpmodels.core.features import WIDER, features_of
from lrpmodels.instances import benchmark, random_tiny_instance
from lrpmodels.lab.audit.scope import Scope, features_from
from lrpmodels.lab.bench.cases import cases_of, checksum_of
from lrpmodels.lab.workers.answers import claim_of
from lrpmodels.validation.audit.faults import best_plan
from lrpmodels.validation.audit.shrinking import numbered, plainer, smaller, with_all

PATIENT = {"time_limit": 600, "run_limit": 120, "traps": False}
OPTIONAL = Instance(
    [Depot("D1", x=0, y=0)], [Customer("C1", x=3, y=4, demand=1, skip_cost=7)], [Vehicle("V1", capacity=1)]
)


def blind_to(part, **neutral):
    """It is exact but for these fields."""

    def solve(instance):
        seen = with_all(instance, part, **neutral)
        plan = best_plan(seen)
        return plan and {"routes": plan.routes, "cost": check(seen, plan).cost, "status": "optimal"}

    return solve


@pytest.mark.parametrize(
    ("features", "part", "neutral", "failure", "customers"),
    [
        ("windows", "customers", {"latest": None}, "infeasible-plan", 2),
        ("pickup", "customers", {"pickup": 0}, "infeasible-plan", 2),
        ("skip_cost", "customers", {"skip_cost": None}, "false-optimal", 1),
        ("other_demand", "customers", {"other_demand": {}}, "infeasible-plan", 2),
        ("customer_depots", "customers", {"depots": None}, "infeasible-plan", 1),
        ("returns", "vehicles", {"returns": True}, "wrong-cost", 1),
    ],
)
def test_an_ignored_field_gets_a_small_counterexample(
    in_process, features, part, neutral, failure, customers
):
    found = audit(blind_to(part, **neutral), features=features, **PATIENT)
    assert (found.failure, found.minimal) == (failure, True)
    assert len(found.counterexample.customers) <= customers
    assert check(found.counterexample, found.right).cost == found.optimum
    assert f'"{next(iter(neutral))}"' in str(found)
    assert ("no routes\n  skipped: C1" in str(found)) == (features == "skip_cost")
    assert ("C1 - D1" in str(found)) <= (features != "returns")


def test_an_exact_method_passes_with_plans_that_have_no_routes(in_process):
    found = audit(blind_to("customers"), features="skip_cost", max_customers=2, instances=60, **PATIENT)
    assert (found.passed, found.quality["found_nothing"], found.quality["above_optimum"]) == (True, 0, 0)
    drawn = islice(Scope(features_from("skip_cost"), 2, with_traps=False).instances(), 60)
    assert Solution([]) in map(best_plan, drawn)


def test_all_draws_every_field():
    drawn = islice(Scope(features_from("all"), 4).instances(), 80)
    assert frozenset().union(*map(features_of, drawn)) == WIDER | {"repeats"}


def test_every_step_is_a_valid_instance_and_steps_come_to_an_end():
    for seed in range(4):
        instance = random_tiny_instance(seed, 3, WIDER)
        assert all(numbered(other) == other for other in smaller(instance))
        seen = {instance}
        while (instance := next(plainer(instance), None)) is not None and len(seen) < 25:
            assert instance not in seen
            seen.add(instance)


def test_lists_of_ids_follow_the_renumbering():
    depots = [Depot(f"D{at}", x=at, y=0) for at in (1, 2, 3)]
    vehicles = [Vehicle("V1", capacity=1), Vehicle("V2", capacity=2, depots=["D1", "D3"])]
    customers = [Customer("C1", x=0, y=1, demand=1, depots=["D3"], vehicles=["V2"])]
    without_d1, *_, without_v1, _ = smaller(Instance(depots, customers, vehicles))
    assert without_d1.customers[0].depots == without_d1.vehicles[1].depots == ("D2",)
    assert without_v1.customers[0].vehicles == ("V1",)


@pytest.mark.parametrize(
    ("answer", "is_plan"),
    [
        ([], True),
        (Solution([]), True),
        (([], 7), True),
        ({"routes": [], "cost": 7, "status": "optimal"}, True),
        (None, False),
        ({"routes": None}, False),
        (([], float("inf")), False),
        ({"routes": [], "cost": None, "status": "unknown"}, False),
    ],
)
def test_no_routes_are_a_plan_only_where_all_may_be_skipped(answer, is_plan):
    assert claim_of(answer).about(OPTIONAL).solution == (Solution([]) if is_plan else None)
    assert claim_of(answer).about(with_all(OPTIONAL, "customers", skip_cost=None)).solution is None


def test_bench_keeps_a_plan_without_routes(tmp_path):
    bench(OPTIONAL, {"idle": lambda instance: []}, store=tmp_path)
    (run,) = bench(store=tmp_path).runs
    assert (run.status, run.cost, run.routes) == ("feasible", 7, [])


def test_an_instance_without_the_fields_keeps_the_checksum_of_the_release():
    assert checksum_of(read_instance("bakeries"))[:16] == "b47f606655f3e713"
    assert checksum_of(OPTIONAL) != checksum_of(replace(OPTIONAL, travel_time={"speed": 2}))


def test_a_published_file_is_measured_in_its_own_units(benchmarks):
    entry = benchmark("hfvrp", "X110-HD")
    in_set, as_file = cases_of([benchmarks / entry.file], ["hfvrp:X110-HD"])
    assert (in_set.best_known, as_file.best_known) == pytest.approx((15859.34, 1585934))


def test_bench_refutes_a_claim_that_is_off_by_little_of_a_large_cost():
    instance = replace(
        OPTIONAL, customers=[replace(OPTIONAL.customers[0], stop_cost=1e9, skip_cost=1e9 + 13)]
    )
    methods = {
        "serves": lambda instance: [("D1", ["C1"])],
        "skips": lambda instance: {"routes": [], "status": "optimal", "lower_bound": 1e9 + 13},
    }
    text = str(bench(instance, methods))
    assert "it says optimal, but another run" in text
    assert "it gives the lower bound 1000000013" in text
