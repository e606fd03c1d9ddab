"""No solver is believed beyond its tolerances: not with large costs, and not with a big-M."""

import runpy
from dataclasses import replace
from pathlib import Path

import highspy
import pyomo.environ as pyo
import pytest

from lrpmodels import InputError, Instance, audit, bound, read_instance, solve, solve_model
from lrpmodels.formulations import flow
from lrpmodels.formulations.mip.accuracy import broken_row
from lrpmodels.formulations.mip.highs import Highs

INPUTS = Path(__file__).parents[1] / "data" / "inputs"
# One route from D1 costs 10 + 8, and one from D2 costs 10 + 16.
LINE = Instance.from_coordinates(
    [(0, 0), (10, 0)], [(2, 0), (3, 0), (4, 0)], demand=1, vehicle_capacity=3, opening_cost=10
)


def with_opening_costs(*costs):
    return replace(
        LINE, depots=[replace(at, opening_cost=cost) for at, cost in zip(LINE.depots, costs, strict=True)]
    )


def test_vehicles_that_cost_a_billion():
    instance = read_instance(INPUTS / "big-vehicle-cost.json")
    assert 2.9e9 < bound(instance, methods=["flow"], time_limit=300).lower_bound <= 3000000485
    # All ten customers fill three vehicles to the brim, which makes a long proof.
    fewer = replace(instance, customers=instance.customers[:6])
    result, optimum = solve(fewer, "flow", warm_start=False, time_limit=300), solve(fewer, "brute-force").cost
    assert (result.status, result.cost, result.lower_bound) == ("optimal", optimum, optimum)


def test_a_near_tie_that_no_solver_can_see_is_proved(method):
    instance = with_opening_costs(1e10, 1e10 - 8.002)
    result = solve(
        instance, method, warm_start=False, start=solve(LINE, "brute-force").solution, time_limit=300
    )
    assert (result.status, result.routes[0].depot, result.lower_bound) == ("optimal", "D2", result.cost)


def test_a_model_whose_costs_allow_no_proof_is_feasible_with_a_true_bound():
    details = solve_model(flow.build(with_opening_costs(1e10, 1e10 - 8.002))).details
    assert details["model_status"] == "feasible" and 1e10 < details["model_bound"] <= 1e10 + 7.998


def test_a_huge_cost_that_is_not_paid_blurs_neither_a_proof_nor_a_bound():
    instance = with_opening_costs(10.5, 1e15)
    details = solve_model(flow.build(instance)).details
    assert (details["model_status"], details["model_bound"]) == ("optimal", 18.5)
    assert bound(instance, methods=["flow"], time_limit=300).lower_bound <= 18.5


@pytest.mark.parametrize("big", [1e6, 1e9, 1e12, 1e20])
def test_a_big_m_holds_or_is_blamed(big):
    model = flow.build(LINE, "textbook")
    model.only_open_depots.deactivate()
    model.depot_capacity.deactivate()
    model.big = pyo.Constraint(list(model.z), rule=lambda _, i, j: model.z[i, j] <= big * model.y[i])
    details = solve_model(model).details
    if details["model_status"] == "optimal" or big <= 1e9:
        assert details["model_objective"] == 18
    else:
        assert "big-M" in details["model_warning"]


def test_a_solution_that_breaks_a_row_is_never_kept(monkeypatch):
    model = flow.build(LINE, "textbook")
    model.big = pyo.Constraint(expr=model.z[0, 2] <= 1e9 * model.y[1])
    add = Highs._add_rows
    monkeypatch.setattr(
        Highs,
        "_add_rows",
        lambda self, rows, budget: add(self, [it for it in rows if it is not model.big], budget),
    )
    result = solve_model(model)
    assert result.details["model_status"] != "optimal" and result.cost != 18
    assert "big by 1: its big-M of 1e+09 is beyond" in result.details["model_warning"]


def test_a_big_m_that_is_switched_on_excuses_nothing():
    model = pyo.ConcreteModel()
    model.time, model.on = pyo.Var(initialize=4.9), pyo.Var(domain=pyo.Binary, initialize=1)
    model.late = pyo.Constraint(expr=model.time >= 5 - 1e9 * (1 - model.on))
    assert "late by 0.1" in broken_row(model)
    model.time.value = 5 - 1e-6
    assert broken_row(model) is None


def test_a_term_that_highs_would_drop_is_refused():
    model = flow.build(LINE)
    model.w = pyo.Var(domain=pyo.NonNegativeReals)
    model.tiny = pyo.Constraint(expr=1e-12 * model.w >= model.y[0])
    with pytest.raises(InputError, match="in tiny, the coefficient of w is too small"):
        solve_model(model)


def test_the_audit_passes_a_right_model_with_a_big_m():
    build = runpy.run_path(str(INPUTS / "big-m.py"))["build"]
    found = audit(formulation=build, traps=False, max_customers=3, instances=5, time_limit=600, run_limit=120)
    assert (found.failure, found.skipped) == (None, 0)


def test_a_lack_of_memory_leaves_the_best_plan_and_a_true_bound(monkeypatch):
    run = highspy.Highs.run

    def run_out(highs):
        run(highs)
        if len(highs.getLp().integrality_):
            raise MemoryError

    monkeypatch.setattr(highspy.Highs, "run", run_out)
    result = solve(LINE, "flow", variant="textbook", warm_start=False, time_limit=300)
    assert result.cost == 18 and result.lower_bound <= 18 and "memory" in result.reason
    assert solve_model(flow.build(LINE, "textbook")).cost == 18
