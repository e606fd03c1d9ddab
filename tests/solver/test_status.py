"""A method's claims count only as far as the checker and its own bound bear them out."""

import math
from dataclasses import replace

import pytest

from lrpmodels import Instance, Route, Solution
from lrpmodels.core.budget import Budget
from lrpmodels.core.result import Outcome
from lrpmodels.solver.status import checked_result

# Opening costs 10, and the trip out and back 10.
INSTANCE = Instance.from_coordinates([(0, 0)], [(3, 4)], demand=1, vehicle_capacity=1, opening_cost=10)
PLAN = Solution([Route(depot="D1", customers=["C1"])])
WRONG_PLAN = Solution([Route(depot="D1", customers=["C1", "C1"])])


def result_of(fallible=False, **claims):
    return checked_result(INSTANCE, Outcome(**claims), Budget(), method="m", seed=0, fallible=fallible)


@pytest.mark.parametrize(
    ("claims", "status", "bound"),
    [
        ({"solution": PLAN}, "feasible", None),
        ({"solution": PLAN, "proved": True}, "feasible", None),
        ({"solution": PLAN, "proved": True, "lower_bound": 19.99}, "feasible", 19.99),
        ({"solution": PLAN, "proved": True, "lower_bound": 20 - 1e-9}, "optimal", 20),
        ({"solution": PLAN, "proved": True, "lower_bound": 20 - 1e-6}, "optimal", 20 - 1e-6),
        ({"solution": PLAN, "proved": True, "lower_bound": 20 - 3e-6}, "feasible", 20 - 3e-6),
        ({"solution": PLAN, "lower_bound": 20}, "feasible", 20),
        ({"solution": PLAN, "proved": True, "lower_bound": math.inf}, "feasible", None),
        ({"solution": PLAN, "lower_bound": math.nan}, "feasible", None),
        ({"lower_bound": 15}, "unknown", 15),
        ({"proved": True}, "infeasible", None),
    ],
)
def test_status_and_bound(claims, status, bound):
    result = result_of(**claims)
    assert (result.status, result.lower_bound) == (status, bound)


@pytest.mark.parametrize(("short_by", "status"), [(65, "feasible"), (0.002, "feasible"), (0.0005, "optimal")])
def test_a_large_cost_gets_no_large_tolerance_and_no_bound_that_was_not_proved(short_by, status):
    dear = replace(INSTANCE, depots=[replace(INSTANCE.depots[0], opening_cost=3e9)])
    claims = Outcome(solution=PLAN, proved=True, lower_bound=3e9 + 10 - short_by)
    result = checked_result(dear, claims, Budget(), method="m", seed=0)
    assert (result.status, result.lower_bound) == (status, claims.lower_bound)


def test_a_result_repeats_the_rules_that_the_instance_lacks():
    read = replace(INSTANCE, _ignored=("the plan ignores the column 'Shift'",))
    result = checked_result(read, Outcome(solution=PLAN), Budget(), method="m", seed=0)
    assert result.to_dict()["ignored"] == ["the plan ignores the column 'Shift'"]
    assert "ignored" not in result_of(solution=PLAN).to_dict()


def test_a_bound_above_the_cost_is_withdrawn_aloud(capsys):
    result = result_of(solution=PLAN, proved=True, lower_bound=21)
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 20, None)
    assert "withdrawn" in capsys.readouterr().err


def test_an_infeasible_plan_never_reaches_the_user():
    with pytest.raises(RuntimeError, match="infeasible plan"):
        result_of(solution=WRONG_PLAN)


def test_a_printed_model_proves_nothing():
    assert result_of(True, solution=PLAN, proved=True, lower_bound=20).status == "feasible"
    assert result_of(True, proved=True).status == "unknown"
    rejected = result_of(True, solution=WRONG_PLAN, proved=True, lower_bound=20)
    assert (rejected.status, rejected.routes) == ("unknown", ())
    assert rejected.details["violations"]
