"""Planted faults are caught on random instances alone, and correct code passes."""

import csv
import json
import sys
from itertools import islice

import pytest

import lrpmodels
from lrpmodels import InputError, Instance, audit, check
from lrpmodels.instances import instance_from_dict
from lrpmodels.instances.traps import traps
from lrpmodels.lab.audit.scope import FEATURES, Scope, features_from
from lrpmodels.testing import assert_command_passes, assert_heuristic_passes
from lrpmodels.validation.audit.claims import Claim, is_reported_as
from lrpmodels.validation.audit.faults import Trial, best_plan, fault_of_heuristic, fault_of_model

PATIENT = {"time_limit": 600, "run_limit": 120}


@pytest.mark.parametrize(
    ("fault", "failure", "customers", "words"),
    [
        ("capacity off by one", "infeasible-plan", 2, "above the capacity"),
        ("depot capacity off by one", "infeasible-plan", 2, "above its capacity"),
        ("depot capacity ignored", "infeasible-plan", 2, "above its capacity"),
        ("zero demand lost", "infeasible-plan", 2, "is not visited"),
        ("fourth route lost", "infeasible-plan", 4, "is not visited"),
        ("customer twice", "infeasible-plan", 3, "visited 2 times"),
        ("empty route", "infeasible-plan", 1, "has no customers"),
        ("free vehicles", "wrong-cost", 1, "but its plan costs"),
        ("no way back", "wrong-cost", 1, "but its plan costs"),
        ("opens for each route", "wrong-cost", 2, "but its plan costs"),
        ("says optimal", "false-optimal", 1, "but the optimum is"),
        ("guessed bound", "invalid-bound", 1, "but the optimum is"),
        ("divides by distance", "crash", 1, "ZeroDivisionError"),
    ],
)
def test_a_planted_fault_is_caught_and_shrunk(in_process, subjects, fault, failure, customers, words):
    found = audit(f"{subjects}/greedy.py:solve --param 'fault={fault}'", traps=False, **PATIENT)
    assert (found.passed, found.failure, found.minimal) == (False, failure, True)
    assert words in str(found)
    instance = instance_from_dict(json.loads(json.dumps(found.to_dict()))["counterexample"])
    assert len(instance.customers) <= customers
    assert check(instance, found.right).cost == found.optimum
    if found.wrong:
        assert check(instance, found.wrong).violations == found.violations


def test_correct_code_passes_though_it_is_often_not_optimal(subjects):
    found = assert_heuristic_passes(f"{subjects}/greedy.py:solve", **PATIENT)
    tally = found.quality
    assert (found.instances, found.counterexample) == (200, None)
    assert tally["feasible"] == tally["optimal"] + tally["above_optimum"] + tally["found_nothing"] < 200
    assert 0 < tally["gap_percent"]["mean"] < tally["gap_percent"]["max"]
    (run,) = lrpmodels.bench(found.worst, f"{subjects}/greedy.py:solve").runs
    optimum = lrpmodels.solve(found.worst, "brute-force").cost
    assert 100 * (run.cost / optimum - 1) == pytest.approx(tally["gap_percent"]["max"])


def test_finding_nothing_is_no_failure_but_saying_infeasible_is(in_process):
    tally = audit(lambda instance: [], instances=30).quality
    assert tally["found_nothing"] == tally["feasible"] > 20
    assert audit(lambda instance: {"routes": [], "status": "infeasible"}).failure == "false-infeasible"


def test_a_hang_is_caught_and_the_time_limit_ends_the_shrinking(subjects):
    found = audit(
        f"{subjects}/greedy.py:hangs_on_three", run_limit=3, time_limit=600, instances=30, max_customers=2
    )
    assert found.passed
    found = audit(lambda instance: __import__("time").sleep(1000), run_limit=0.5, time_limit=0.1)
    assert (found.failure, found.minimal) == ("hang", False)


def test_the_pytest_helper_shows_the_instance_for_a_function_of_this_file():
    def first_depot(instance):
        return [(instance.depots[0].id, [customer.id]) for customer in instance.customers]

    with pytest.raises(AssertionError, match=r"(?s)first_depot.*depot D1 ships.*lrpmodels-instance/1"):
        assert_heuristic_passes(first_depot, **PATIENT)


@pytest.mark.parametrize("layout", ["json", "prodhon"])
def test_a_command_is_audited(subjects, layout):
    with pytest.raises(AssertionError, match="depot D1 ships"):
        assert_command_passes(
            f"{sys.executable} -S {subjects}/program.py {{instance}}", layout=layout, **PATIENT
        )


@pytest.mark.parametrize("method", ["brute-force", "search", "sav1"])
def test_our_methods_pass_with_the_features_that_they_take(in_process, method):
    found = audit(method, features="all", instances=45, **PATIENT)
    assert (found.passed, found.skipped) == (True, 0)
    assert ("max_depots" in found.features) == (method != "sav1")


def test_a_subject_that_refuses_everything_does_not_pass(in_process):
    def fussy(instance):
        raise InputError("not today")

    with pytest.raises(InputError, match="could not be tried on any instance: not today"):
        audit(fussy, instances=5)


def test_a_pass_tells_why_instances_were_refused(in_process, capsys):
    def fussy(instance):
        if len(instance.customers) > 2:
            raise InputError("too many")

    found = audit(fussy, instances=20)
    assert found.passed and f"refused {found.skipped} of 20 instances: too many" in capsys.readouterr().err


def test_by_default_instances_are_classic():
    instances = list(islice(Scope(features_from(()), 4).instances(), 120))
    for instance in instances:
        assert instance.distance == lrpmodels.Distance() and len(instance.customers) <= 4
        assert all(depot.capacity is not None for depot in instance.depots)
        assert all(customer.demand % 1 == 0 for customer in instance.customers)
    assert any(customer.demand == 0 for instance in instances[30:] for customer in instance.customers)
    assert {"zero-demand-subtour", "dear-depots"} <= {instance.name for instance in instances}


@pytest.mark.parametrize("feature", sorted(FEATURES - features_from(())))
def test_each_feature_shows_in_random_instances_only_when_asked_for(feature):
    features = features_from(feature)
    without = Scope(features - {feature}, 4)
    for instance in islice(Scope(features, 4, with_traps=False).instances(), 60):
        unlimited = any(depot.capacity is None for depot in instance.depots)
        if unlimited if feature == "unlimited capacity" else not without.holds(instance):
            return
    pytest.fail(f"{feature} never occurs")


def test_the_traps_are_the_cases_of_the_tests(subjects):
    cases = subjects.with_name("cases")
    names = [row["case"] for row in csv.DictReader((cases / "expected.csv").read_text().splitlines())]
    assert {trap.name: trap for trap in traps()} == {
        name: lrpmodels.read_instance(cases / f"{name}.json") for name in names
    }


@pytest.mark.parametrize(
    ("reported", "right"),
    [(1234.56789, True), (1234.57, True), (1234.6, False), (1235, False), (1234.58, False)],
)
def test_a_printed_cost_may_be_rounded_a_little(reported, right):
    assert is_reported_as(1234.56789, reported) == right


def test_large_costs_excuse_no_false_claim():
    def line(*costs):
        return Instance.from_coordinates(
            [(0, 0), (4, 0)], [(2, 0)], demand=1, vehicle_capacity=1, opening_cost=costs
        )

    instance, optimum = line(3e9 + 0.127, 3e9 + 0.137), 3e9 + 4.127

    def kind(judge=fault_of_heuristic, **claimed):
        fault = judge(Trial(instance, 0, Claim(**claimed), best_plan(instance)))
        return fault and fault.kind

    assert kind(solution=best_plan(line(1, 0)), status="optimal") == "false-optimal"
    assert kind(lower_bound=optimum + 0.01) == "invalid-bound"
    assert kind(lower_bound=round(optimum, 2)) is None
    assert kind(fault_of_model, lower_bound=optimum + 0.01) == "cuts-off-optimum"
