"""Solving a model as it stands, printed or changed by a user. Nothing follows from it for the instance."""

import math
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo

from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.formulations.cut_loop import CutLoop, solver_for
from lrpmodels.formulations.parts import Model, Variable
from lrpmodels.formulations.plans import decode, named
from lrpmodels.formulations.solvers import Answer, OutOfTime, objective_of

# Integers may be off by a solver's tolerance, and so may the objective that it saw.
SAME_OBJECTIVE = 1e-7


class _BestValues:
    """A referee that goes by the model's own objective."""

    def __init__(self) -> None:
        self.cost = math.inf
        self._values: list[tuple[Variable, float | None]] = []

    def consider(self, model: Model) -> None:
        fill_unused(model)
        if (cost := float(pyo.value(objective_of(model)))) < self.cost:
            self.cost = cost
            self._values = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]

    def restore(self) -> None:
        for variable, value in self._values:
            variable.set_value(value, skip_validation=True)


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


def fill_unused(model: Model) -> None:
    """Give a value to each variable that the solver never saw, as it has no cost and is in no row."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            variable.set_value(max(variable.lb or 0, 0), skip_validation=True)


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
