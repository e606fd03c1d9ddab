import json
import math
from dataclasses import replace

import pytest

from lrpmodels import InputError, Route, Solution, generate, solve
from lrpmodels.core.result import Outcome
from lrpmodels.instances import random_tiny_instance
from lrpmodels.solver import solve as solving


def test_auto_proves_what_brute_force_finds():
    for seed in range(25):
        instance = random_tiny_instance(seed)
        truth, result = solve(instance, "brute-force"), solve(instance, time_limit=300)
        assert result.status == truth.status, seed
        assert result.cost == pytest.approx(truth.cost), seed


def test_auto_proves_an_instance_beyond_brute_force():
    result = solve(generate(14, 3, seed=1), time_limit=600)
    assert (result.status, result.gap) == ("optimal", 0)


def test_a_method_refuses_a_field_and_names_those_that_take_it():
    with pytest.raises(InputError, match=r"tabu cannot honour .* max_depots; these can: auto, search"):
        solve(replace(generate(5, 3), max_depots=2), "tabu")


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("serach", {}, "search"),
        ("search", {"variant": "strong"}, "takes no variant"),
        ("tabu", {"solver": "glpk"}, "takes no solver"),
        ("flow", {"parameters": {"debug": True}}, "takes no parameters"),
        ("search", {"time_limit": -1}, "time limit"),
        ("search", {"time_limit": math.nan}, "time limit"),
        ("search", {"workers": 0}, "workers"),
        ("search", {"iterations": 1.5}, "iterations"),
        ("search", {"start": Solution([Route(depot="D1", customers=["C1"])])}, "not a feasible plan"),
    ],
)
def test_what_would_be_ignored_or_is_wrong_is_refused(method, options, message):
    with pytest.raises(InputError, match=message):
        solve(generate(5, 3), method, **options)


def test_a_saved_result_is_a_start(tmp_path):
    instance = generate(30, 4)
    first = solve(instance, "search", iterations=5000)
    (tmp_path / "plan.json").write_text(json.dumps(first.to_dict()))
    assert solve(instance, "search", iterations=0, start=tmp_path / "plan.json").cost <= first.cost


@pytest.mark.parametrize(("customers", "given"), [(5, 1000), (10, 900), (60, 500)])
def test_the_method_leaves_time_to_check_a_large_plan(monkeypatch, customers, given):
    monkeypatch.setattr(solving, "FEW_STOPS", 5)
    monkeypatch.setattr(solving, "CHECKING_SECONDS", 10)
    monkeypatch.setattr(solving, "run_method", lambda *it: Outcome(details={"given": it[-1].remaining()}))
    result = solve(generate(customers, 2), "lns", time_limit=1000)
    assert result.details["given"] == pytest.approx(given, abs=20)
