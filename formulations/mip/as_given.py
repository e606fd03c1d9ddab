"""Solving a model as it stands: printed, changed or a user's own. Nothing follows for the instance."""

import math
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo

from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.formulations.mip.cut_loop import CutLoop, solver_for
from lrpmodels.formulations.mip.highs import Highs
from lrpmodels.formulations.mip.solvers import Answer, OutOfTime, objective_of
from lrpmodels.formulations.parts import Model, Variable
from lrpmodels.formulations.plans import decode, named

# Integers may be off by a solver's tolerance, and so may the objective that it saw.
SAME_OBJECTIVE = 1e-7
CLEARLY_BROKEN = 1e-3


class _BestValues:
    """An incumbent that goes by the model's own objective."""

    def __init__(self) -> None:
        self.cost = math.inf
        self._values: list[tuple[Variable, float | None]] = []

    def consider(self, model: Model) -> None:
        _fill_unused(model)
        if (cost := float(pyo.value(objective_of(model)))) < self.cost:
            self.cost = cost
            self._values = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]

    def restore(self) -> None:
        for variable, value in self._values:
            variable.set_value(value, skip_validation=True)


class _LastSolution:
    """A `Callback` that sets no cutoff. HiGHS shows ever better solutions, so the last is the best."""

    cost = math.inf
    found = False

    def on_solution(self) -> None:
        self.found = True

    def on_bound(self, bound: float) -> None:
        pass


def solve_as_given(model: Model, options: Options, budget: Budget) -> Outcome:
    """The best solution stays in the model's variables, and the rows of the cut loop in its lists."""
    best, answer = _BestValues(), Answer("stopped", -math.inf)
    with suppress(OutOfTime):
        answer = CutLoop(model, solver_for(model, options, budget), best, budget).run()
    best.restore()
    if math.isinf(best.cost):
        return Outcome(details=model_details(answer))
    parts = model.parts
    solution = named(parts.data.instance, decode(parts, parts.point()))
    return Outcome(solution=solution, details=model_details(answer, best.cost))


def solve_plain(model: Model, budget: Budget) -> dict[str, Any]:
    """The `model_details` of any Pyomo model, which has no cuts and no routes to decode."""
    last, answer = _LastSolution(), Answer("stopped", -math.inf)
    with suppress(OutOfTime):
        solver = Highs(model, budget, ours=False)
        answer = solver.solve_mip((), budget, last, -math.inf)
        # HiGHS may mean "infeasible or unbounded". An LP with an end rules out the second.
        if answer.status == "unbounded" and solver.solve_lp((), budget).status == "finished":
            answer = Answer("finished", math.inf)
    if not last.found or answer.status == "unbounded":
        return model_details(answer)
    _fill_unused(model)
    objective = float(pyo.value(objective_of(model)))
    return model_details(Answer("finished", objective) if answer.status == "finished" else answer, objective)


def broken_row(model: Model) -> str | None:
    """A row that holds only while the integer variables are a little off, as with a large big-M."""
    for row in model.component_data_objects(pyo.Constraint, active=True):
        if min(row.lslack(), row.uslack()) < -CLEARLY_BROKEN:
            return str(row.name)
    return None


def model_details(answer: Answer, objective: float | None = None) -> dict[str, Any]:
    bound = answer.bound
    if objective is None:
        status = (
            "infeasible" if bound == math.inf else "unbounded" if answer.status == "unbounded" else "unknown"
        )
    elif answer.status == "finished" and bound >= objective - SAME_OBJECTIVE * (abs(objective) or 1.0):
        status, bound = "optimal", objective
    else:
        status = "feasible"
    return {
        "model_status": status,
        "model_objective": objective,
        "model_bound": bound if math.isfinite(bound) else None,
    }


def _fill_unused(model: Model) -> None:
    """Give a value to each variable that the solver never saw, as it has no cost and is in no row."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            variable.set_value(max(variable.lb or 0, 0), skip_validation=True)
