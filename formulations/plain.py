"""Solving a Pyomo model that was not built here, and so has no cuts and no variables that we know."""

import math
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo

from lrpmodels.core.budget import Budget
from lrpmodels.formulations.as_given import fill_unused
from lrpmodels.formulations.highs import Highs
from lrpmodels.formulations.parts import Model
from lrpmodels.formulations.solvers import Answer, OutOfTime, objective_of

CLEARLY_BROKEN = 1e-3


class _Last:
    """A `Watcher` that sets no cutoff. HiGHS shows ever better solutions, so the last is the best."""

    cost = math.inf
    found = False

    def on_solution(self) -> None:
        self.found = True

    def on_bound(self, bound: float) -> None:
        pass


def solve_plain(model: Model, budget: Budget) -> dict[str, Any]:
    """The `model_status`, `model_objective` and `model_bound`, as for one of our own models."""
    last, answer = _Last(), Answer("stopped", -math.inf)
    with suppress(OutOfTime):
        solver = Highs(model, budget, ours=False)
        answer = solver.solve_mip((), budget, last, -math.inf)
        # HiGHS may mean "infeasible or unbounded". An LP with an end rules out the second.
        if answer.status == "unbounded" and solver.solve_lp((), budget).status == "finished":
            answer = Answer("finished", math.inf)
    objective, bound = None, answer.bound
    status = {"finished": "infeasible", "unbounded": "unbounded", "stopped": "unknown"}[answer.status]
    if last.found and status != "unbounded":
        fill_unused(model)
        objective = float(pyo.value(objective_of(model)))
        status, bound = ("optimal", objective) if answer.status == "finished" else ("feasible", bound)
    return {
        "model_status": status,
        "model_objective": objective,
        "model_bound": bound if math.isfinite(bound) else None,
    }


def broken_row(model: Model) -> str | None:
    """A row that holds only while the integer variables are a little off, as with a large big-M."""
    for row in model.component_data_objects(pyo.Constraint, active=True):
        if min(row.lslack(), row.uslack()) < -CLEARLY_BROKEN:
            return str(row.name)
    return None
