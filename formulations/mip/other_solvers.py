"""Any solver that Pyomo knows, in the cut loop. It gets the whole model anew in each round."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.repn import generate_standard_repn
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.formulations.mip.accuracy import accuracy_of, broken_row
from lrpmodels.formulations.mip.solvers import Answer, Callback, Fixed, Held, objective_of
from lrpmodels.formulations.parts import Model

Ending = pyo.TerminationCondition
# The option for the relative gap, by a word in the solver's name. Of others only the bound is believed.
GAP_OPTIONS = {
    "cbc": "ratioGap",
    "cplex": "mip_tolerances_mipgap",
    "glpk": "mipgap",
    "gurobi": "MIPGap",
    "highs": "mip_rel_gap",
    "scip": "limits/gap",
}
# GLPK drops a branch whose bound is within this share of its best solution, and has no option against it.
GLPK_TOLERANCE = 1e-7


def installed_solver(name: str) -> Any:
    with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
        solver = pyo.SolverFactory(name)
        if solver.available(exception_flag=False):
            return solver
    if name in pyo.SolverFactory:
        raise InputError(f"the solver {name!r} is not installed, or has no licence; highs is always there")
    raise InputError(f"Pyomo knows no solver {name!r}; {suggestion(name, GAP_OPTIONS)}")


class OtherSolver:
    keeps_its_lp = False

    def __init__(self, name: str, model: Model) -> None:
        self._name, self._model, self._objective = name, model, objective_of(model)
        self._gap_option = next((option for word, option in GAP_OPTIONS.items() if word in name), None)
        terms = generate_standard_repn(self._objective.expr, quadratic=False)
        accuracy = accuracy_of(terms.linear_coefs, terms.linear_vars, float(terms.constant))
        self.accuracy = accuracy._replace(
            is_whole=accuracy.is_whole and terms.is_linear(), share=GLPK_TOLERANCE if "glpk" in name else 0.0
        )
        self._scale = accuracy.scale

    def solve_lp(self, fixed: Fixed, budget: Budget, most: float = math.inf) -> Answer:
        integers = [var for var in self._model.component_data_objects(pyo.Var) if var.is_integer()]
        with _relaxed(integers):
            answer, _ = self._solve(fixed, budget, gap_is_closed=True)
        return answer

    def held_by_reduced_cost(self, most: float) -> list[Held]:
        return []

    def solve_mip(self, fixed: Fixed, budget: Budget, callback: Callback, target: float) -> Answer:
        answer, has_solution = self._solve(fixed, budget, gap_is_closed=self._gap_option is not None)
        # A solver for continuous problems, such as Ipopt, calls the LP's solution optimal.
        if has_solution and (self._gap_option is not None or self._holds_a_solution()):
            callback.on_solution()
        return answer

    def _solve(self, fixed: Fixed, budget: Budget, gap_is_closed: bool) -> tuple[Answer, bool]:
        with self._prepared(fixed):
            results = self._results(budget)
            ending = results and results.solver.termination_condition
            # A solver that is cut short may say infeasible of a model that it has not seen through.
            if ending == Ending.infeasible and not budget.expired():
                return Answer("finished", math.inf), False
            if ending in (Ending.unbounded, Ending.infeasibleOrUnbounded) and not budget.expired():
                return Answer("unbounded", -math.inf), False
            if not results or ending == Ending.infeasible or not len(results.solution):
                return Answer("stopped", -math.inf), False
            with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
                self._model.solutions.load_from(results)
        if ending != Ending.optimal:
            return Answer("stopped", -math.inf), self._holds_a_solution()
        # The solver has proved only the value that it saw, with integers that may be a little off.
        bound = pyo.value(self._objective)
        self._round_integers()
        if not gap_is_closed:
            reported = results.problem.lower_bound
            bound = min(bound, reported / self._scale) if isinstance(reported, float | int) else -math.inf
        return Answer("finished", bound), True

    def _results(self, budget: Budget) -> Any:
        if budget.expired():
            return None
        limit = {"timelimit": math.ceil(budget.remaining())} if budget.remaining() < 1e6 else {}
        options = {self._gap_option: 0} if self._gap_option else {}
        try:
            with LoggingIntercept(module="pyomo", level=logging.CRITICAL):
                solver = installed_solver(self._name)
                if isinstance(solver, PersistentSolver):
                    solver.set_instance(self._model)
                return solver.solve(self._model, load_solutions=False, options=options, **limit)
        except Exception as error:
            # Ctrl-C and the time limit end a solver's program, which each interface reports in its own way.
            if budget.expired():
                return None
            if isinstance(error, ApplicationError | ValueError | RuntimeError | TypeError):
                raise InputError(f"the solver {self._name!r} failed on this model: {error}") from error
            raise

    @contextmanager
    def _prepared(self, fixed: Fixed) -> Iterator[None]:
        """The model with a scaled objective, and with some variables held."""
        self._model.this_solve = block = pyo.Block()
        block.objective = pyo.Objective(expr=self._scale * self._objective.expr)
        block.held = pyo.ConstraintList()
        for variable, low, high in fixed:
            block.held.add((low, variable, high))
        self._objective.deactivate()
        try:
            yield
        finally:
            self._objective.activate()
            self._model.del_component(block)

    def _round_integers(self) -> None:
        for variable in self._model.component_data_objects(pyo.Var):
            if variable.is_integer() and variable.value is not None:
                variable.set_value(round(variable.value), skip_validation=True)

    def _holds_a_solution(self) -> bool:
        """A solver that is stopped may hand back its last LP, or nothing but zeros."""
        self._round_integers()
        return broken_row(self._model) is None


@contextmanager
def _relaxed(variables: list[Any]) -> Iterator[None]:
    before = [(variable.domain, variable.bounds) for variable in variables]
    for variable, (_, bounds) in zip(variables, before, strict=True):
        variable.domain, variable.bounds = pyo.Reals, bounds
    try:
        yield
    finally:
        for variable, (domain, _) in zip(variables, before, strict=True):
            variable.domain = domain
