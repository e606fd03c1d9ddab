"""The errata and dropped constraints are found on random instances alone, and right models pass."""

import runpy
from pathlib import Path

import pyomo.environ as pyo
import pytest

from lrpmodels import InputError, Instance, audit, solve
from lrpmodels.formulations.catalogue import NAMES
from lrpmodels.testing import assert_formulation_passes

pytestmark = pytest.mark.usefixtures("in_process")
RANDOM = {"traps": False, "time_limit": 600, "run_limit": 120, "max_customers": 4}


@pytest.fixture(scope="module")
def audit_without():
    return runpy.run_path(str(Path(__file__).parents[2] / "tools" / "mutation_sweep.py"))["audit_without"]


@pytest.mark.parametrize(
    ("paper", "features", "failure", "words"),
    [
        ("laporte", (), "cuts-off-optimum", "it has no solution"),
        ("perl-daskin", "asymmetric_matrix", "admits-infeasible", "passes through depot"),
        ("prins", (), "admits-infeasible", "the objective leaves out a cost"),
        ("guerra", (), "admits-infeasible", "above its capacity"),
    ],
)
def test_each_printed_model_fails(paper, features, failure, words):
    found = audit(formulation=paper, variant="printed", features=features, **RANDOM)
    assert (found.failure, found.skipped) == (failure, 0)
    assert words in str(found)
    assert ("depot_capacity" in found.features) == (paper in ("prins", "guerra"))


@pytest.mark.parametrize(
    ("paper", "family", "words"),
    [
        # The errata that another one hides.
        ("laporte", "only_open_depots", "the objective leaves out a cost"),
        ("laporte", "no_depot_to_depot", "passes through depot"),
        ("prins", "no_depot_to_depot", "passes through depot"),
        ("prins", "only_open_depots", "the objective leaves out a cost"),
        # A sample of tests/tools/mutation_sweep.py.
        ("laporte", "max_routes", "route"),
        ("perl-daskin", "no_subtour", "is not visited"),
        ("perl-daskin", "depot_capacity", "above its capacity"),
        ("prins", "one_visit", "is not visited"),
        ("prins", "no_subtour", "is not visited"),
        ("guerra", "vehicle_capacity", "above the capacity"),
        ("guerra", "assignment", "above its capacity"),
        ("flow", "rising_position", "is not visited"),
        ("flow", "length_grows", "length"),
    ],
)
def test_each_missing_family_is_found(audit_without, paper, family, words):
    found = audit_without(paper, family)
    assert found.failure == "admits-infeasible" and found.cost < found.optimum
    assert words in " ".join([found.message, *found.violations])


@pytest.mark.parametrize("variant", ["textbook", "strong"])
@pytest.mark.parametrize("name", NAMES)
def test_our_models_pass(name, variant):
    found = audit(formulation=name, variant=variant, features="all", instances=8, **RANDOM)
    assert (found.passed, found.instances) == (True, 8)


def test_a_plain_model_passes_with_the_traps(subjects):
    found = assert_formulation_passes(
        f"{subjects}/student.py:build", decoder="decode", instances=30, time_limit=600
    )
    assert found.instances == 30


@pytest.mark.parametrize("family", ["load_grows", "no_subtour", "only_open"])
def test_a_plain_model_needs_no_decoder(subjects, family):
    found = audit(formulation=f"{subjects}/student.py:build --param drop={family}", **RANDOM)
    assert (found.failure, found.wrong) == ("admits-infeasible", None)
    assert found.cost < found.optimum and len(found.counterexample.customers) <= 2


def test_a_decoder_names_the_broken_rule(subjects):
    model = f"{subjects}/student.py:build --param drop=depot_capacity"
    found = audit(formulation=model, decoder=f"{subjects}/student.py:decode", **RANDOM)
    assert "above its capacity" in found.violations[0]


def test_too_small_a_fleet_cuts_off_the_optimum(subjects):
    found = audit(formulation=f"{subjects}/student.py:build --param most_routes=2", **RANDOM)
    assert (found.failure, len(found.counterexample.customers)) == ("cuts-off-optimum", 3)


def test_a_builder_is_given_the_instance_alone():
    with pytest.raises(InputError, match="missing a required argument: 'vehicles'"):
        audit(formulation=lambda instance, vehicles: None)


def test_a_builder_that_is_audited_as_a_heuristic_is_told_so(subjects):
    assert "audit its builder as a formulation" in audit(f"{subjects}/student.py:build", instances=1).message


def one_variable(objective, domain=pyo.Integers):
    def build(instance):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(domain=domain)
        model.cost = pyo.Objective(expr=objective(model.x))
        return model

    return build


@pytest.mark.parametrize(
    ("build", "failure", "words"),
    [
        (one_variable(lambda x: x), "admits-infeasible", "it is unbounded"),
        (
            one_variable(lambda x: x + 1e6, pyo.NonNegativeReals),
            "cuts-off-optimum",
            "no solution below 1000000",
        ),
        (one_variable(lambda x: x * x), "crash", "is not linear"),
        (one_variable(lambda x: float("inf") * x), "crash", "not a finite number"),
        (lambda instance: None, "crash", "should return a Pyomo ConcreteModel"),
    ],
)
def test_a_model_that_is_no_model_of_the_problem_never_passes(build, failure, words):
    found = audit(formulation=build, instances=5)
    assert found.failure == failure and words in found.message


def test_a_variable_with_no_cost_and_in_no_row_is_no_crash():
    # With no demand and no opening cost, y is nowhere in Prins's printed model.
    instance = Instance.from_coordinates([(0, 0)], [(3, 4)], demand=0, vehicle_capacity=1)
    assert solve(instance, "prins", variant="printed", time_limit=300).cost == 10
