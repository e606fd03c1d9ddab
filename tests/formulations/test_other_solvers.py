"""`solver` takes any name that Pyomo knows. Pyomo's own way to HiGHS is always there to stand for one."""

from types import SimpleNamespace

import pyomo.environ as pyo
import pytest
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from lrpmodels import InputError, generate, solve, solve_model
from lrpmodels.core.budget import Budget
from lrpmodels.formulations import flow, prins
from lrpmodels.formulations.mip import other_solvers


@pytest.fixture(params=["appsi_highs", "cbc", "glpk"])
def solver(request):
    try:
        other_solvers.installed_solver(request.param)
    except InputError:
        if request.param == "appsi_highs":
            raise
        pytest.skip(f"{request.param} is not installed")
    return request.param


@pytest.mark.parametrize(("name", "optimum"), [("zero-demand-subtour", 202), ("mixed-fleet", 71)])
@pytest.mark.parametrize(
    ("method", "variant"), [("prins", "textbook"), ("guerra", "strong"), ("flow", "strong")]
)
def test_optima(case, solver, name, optimum, method, variant):
    result = solve(case(name), method, variant=variant, solver=solver, warm_start=False, time_limit=300)
    assert (result.status, result.cost) == ("optimal", optimum)


def test_branching_on_depots(solver):
    instance = generate(6, 3, seed=1)
    result = solve(instance, "flow", solver=solver, warm_start=False, time_limit=300)
    assert (result.status, result.cost) == ("optimal", solve(instance, "brute-force").cost)


def test_a_huge_opening_cost_does_not_drown_the_travel(case, solver):
    result = solve(case("huge-opening-cost"), "flow", solver=solver, warm_start=False, time_limit=300)
    assert result.cost == pytest.approx(10000204.8303, abs=1e-3)


def test_the_solvers_own_gap_is_closed(monkeypatch, solver):
    """Left to its default, this solver stops at its first plan and calls that optimal."""
    installed = other_solvers.installed_solver
    default = {{"appsi_highs": "mip_rel_gap", "cbc": "ratioGap", "glpk": "mipgap"}[solver]: 1.0}

    def solve_loosely(model, options, **given):
        return installed(solver).solve(model, options=default | options, **given)

    monkeypatch.setattr(other_solvers, "installed_solver", lambda _: SimpleNamespace(solve=solve_loosely))
    instance = generate(5, 2, seed=1, vehicle_capacity=40)
    result = solve(instance, "flow", variant="textbook", solver=solver, warm_start=False, time_limit=300)
    assert (result.status, result.cost) == ("optimal", solve(instance, "brute-force").cost)


def test_infeasibility(case, solver):
    result = solve(case("depots-cannot-pack"), "flow", solver=solver, warm_start=False, time_limit=300)
    assert result.status == "infeasible"


def test_a_users_model_comes_back_as_it_was(case, solver):
    model = prins.build(case("cheap-depots"), "textbook")
    names = list(model.component_map())
    assert solve_model(model, solver=solver).cost == 24
    assert list(model.component_map()) == names and model.cost.active and model.y[0].is_binary()


def test_a_persistent_interface_gets_the_model_of_each_round(case, monkeypatch):
    class Persistent(PersistentSolver):
        """Pyomo's persistent interfaces are all for commercial solvers, so HiGHS stands in."""

        def __init__(self):
            self.copy = None

        def set_instance(self, model):
            self.copy = model.nconstraints()

        def solve(self, model, **options):
            assert self.copy == model.nconstraints()
            return pyo.SolverFactory("appsi_highs").solve(model, **options)

    monkeypatch.setattr(other_solvers, "installed_solver", lambda _: Persistent())
    result = solve_model(prins.build(case("cheap-depots"), "textbook"), solver="highs_persistent")
    assert (result.cost, result.details["model_status"]) == (24, "optimal")


def test_infeasible_is_not_believed_of_a_solver_whose_time_ran_out(case, monkeypatch):

    budget = Budget(300)

    def late_answer(*_, **__):
        budget.interrupt()
        return SimpleNamespace(
            solver=SimpleNamespace(termination_condition=pyo.TerminationCondition.infeasible)
        )

    monkeypatch.setattr(other_solvers, "installed_solver", lambda _: SimpleNamespace(solve=late_answer))
    answer = other_solvers.OtherSolver("cbc", flow.build(case("cheap-depots"))).solve_lp((), budget)
    assert answer.status == "stopped" and answer.bound < 0


def test_an_unknown_solver_is_refused_with_the_nearest_name(case):
    with pytest.raises(InputError, match=r"knows no solver 'gurobbi'.*gurobi"):
        solve(case("cheap-depots"), "flow", solver="gurobbi")


def test_a_solver_that_is_not_installed_is_refused(case, monkeypatch):
    monkeypatch.setattr(type(pyo.SolverFactory("appsi_highs")), "available", lambda *_, **__: False)
    with pytest.raises(InputError, match="'appsi_highs' is not installed"):
        solve(case("cheap-depots"), "flow", solver="appsi_highs")


def test_a_solver_that_ignores_integrality_makes_no_plan_and_no_proof(monkeypatch):
    def solve_relaxed(model, load_solutions, **_):
        whole = [variable for variable in model.component_data_objects(pyo.Var) if variable.is_integer()]
        with other_solvers._relaxed(whole):
            return pyo.SolverFactory("appsi_highs").solve(model, load_solutions=load_solutions)

    monkeypatch.setattr(other_solvers, "installed_solver", lambda _: SimpleNamespace(solve=solve_relaxed))
    instance = generate(5, 2, vehicle_capacity=40)
    result = solve(instance, "guerra", variant="textbook", solver="ipopt", warm_start=False, time_limit=300)
    assert result.status == "unknown" and result.lower_bound < solve(instance, "brute-force").cost
