"""Too large a model is refused before any work, and a run that is cut short claims only what it has."""

import math

import pytest

from lrpmodels import InputError, Route, Solution, generate, model, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.formulations import catalogue
from lrpmodels.formulations.method import run
from lrpmodels.formulations.summary import size_of
from lrpmodels.instances import random_tiny_instance
from lrpmodels.solver import pipelines


def one_route_each(instance):
    return Solution([Route("D1", [customer.id], "V1") for customer in instance.customers])


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(pipelines, "_warm_start", lambda *_: pytest.fail("the search ran"))
    monkeypatch.setattr(catalogue, "data_of", lambda *_: pytest.fail("the matrix was made"))


def test_a_model_too_large_for_memory_is_refused_at_once(no_work, method):
    instance = generate(1000, 10)
    for verb in (solve, model):
        with pytest.raises(InputError, match=r"1000 customers .* in memory; use the method auto or search"):
            verb(instance, method)


def test_the_refusal_names_flow_where_that_fits(no_work):
    with pytest.raises(InputError, match="use the method flow, auto or search"):
        solve(generate(100, 5), "prins")


def test_a_model_too_large_for_the_time_is_refused_at_once(no_work):
    with pytest.raises(InputError, match="s that are left"):
        solve(generate(150, 10), "flow", time_limit=1)


@pytest.mark.parametrize("instance", [generate(12, 3), random_tiny_instance(7)], ids=repr)
def test_the_estimate_of_the_size_is_from_above(instance, method):
    built = catalogue.module_of(method).build(instance)
    estimate = catalogue._coefficients(method, instance, len(instance.customers))
    assert size_of(built).nonzeros <= estimate


def test_with_no_time_the_start_comes_back_and_nothing_is_claimed(method, variant):
    instance = generate(5, 2, tightness=0)
    start = one_route_each(instance)
    result = solve(instance, method, variant=variant, start=start, warm_start=False, time_limit=0)
    assert (result.status, result.solution, result.lower_bound) == ("feasible", start, None)
    assert solve(instance, method, variant=variant, warm_start=False, time_limit=0).status == "unknown"


def test_the_time_limit_ends_a_mip_that_would_take_hours():
    result = solve(generate(15, 3), "guerra", variant="textbook", warm_start=False, time_limit=1.5)
    assert result.status in ("feasible", "unknown") and result.seconds < 30


@pytest.mark.parametrize("reports", [1, 2, 4, 8])
@pytest.mark.parametrize(
    ("method", "variant"), [("prins", "textbook"), ("laporte", "strong"), ("flow", "strong")]
)
def test_ctrl_c_at_any_stage_leaves_a_valid_bound(reports, method, variant):
    instance = generate(6, 3, seed=2, vehicle_capacity=40)
    optimum = solve(instance, "brute-force").cost
    budget = Budget(300, lambda _: len(budget.history) >= reports and budget.interrupt())
    outcome = run(method, instance, Options(variant=variant), budget)
    assert (outcome.lower_bound or -math.inf) <= optimum
    assert not outcome.proved or outcome.lower_bound == optimum
