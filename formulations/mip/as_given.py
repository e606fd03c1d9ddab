"""Solving a model as it stands: printed, changed or a user's own. Nothing follows for the instance."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo

from lrpmodels.core.budget import Budget
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome, optimality_tolerance, rounding_tolerance
from lrpmodels.formulations.changes import without_what_changes_void
from lrpmodels.formulations.mip.accuracy import broken_row
from lrpmodels.formulations.mip.cut_loop import CutLoop, solver_for
from lrpmodels.formulations.mip.highs import Highs
from lrpmodels.formulations.mip.solvers import Answer, OutOfTime, objective_of
from lrpmodels.formulations.parts import Model, Variable
from lrpmodels.formulations.plans import decode, named


class _BestValues:
    """An incumbent that goes by the model's own objective, with the best bound and any complaint."""

    def __init__(self) -> None:
        self.cost, self.bound = math.inf, -math.inf
        self.is_unbounded = False
        self.complaint: str | None = None
        self._values: list[tuple[Variable, float | None]] = []

    def consider(self, model: Model) -> None:
        if (cost := float(pyo.value(objective_of(model)))) < self.cost:
            self.cost = cost
            self._values = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def restore(self) -> None:
        for variable, value in self._values:
            variable.set_value(value, skip_validation=True)


class _Checking:
    """The `Callback` for a model without a cut loop. It sets no cutoff."""

    cost = math.inf

    def __init__(self, model: Model, best: _BestValues) -> None:
        self._model, self._best = model, best

    def on_solution(self) -> None:
        if complaint := broken_row(self._model):
            self._best.complaint = complaint
        else:
            self._best.consider(self._model)

    def on_bound(self, bound: float) -> None:
        pass


def solve_as_given(model: Model, options: Options, budget: Budget) -> Outcome:
    """The best solution stays in the model's variables, and the rows of the cut loop in its lists."""
    best = _BestValues()

    def solve(ceiling: float) -> Answer:
        loop = CutLoop(model, solver_for(model, options, budget, ceiling), best, budget, best.raise_bound)
        answer = loop.run()
        best.complaint = loop.complaint or best.complaint
        return answer

    with without_what_changes_void(model) as left_out:
        details = _details(solve, best)
    if left_out:
        details["left_out"] = left_out
    if math.isinf(best.cost):
        return Outcome(details=details, reason=details.get("model_warning"))
    parts = model.parts
    return Outcome(solution=named(parts.data.instance, decode(parts, parts.point())), details=details)


def solve_plain(model: Model, budget: Budget) -> dict[str, Any]:
    """The `model_details` of any Pyomo model, which has no cuts and no routes to decode."""
    best = _BestValues()

    def solve(ceiling: float) -> Answer:
        solver = Highs(model, budget, ours=False, ceiling=ceiling)
        status, bound = solver.solve_mip((), budget, _Checking(model, best), -math.inf)
        # HiGHS may mean "infeasible or unbounded". An LP with an end rules out the second.
        if status == "unbounded" and solver.solve_lp((), budget).status == "finished":
            return Answer("finished", math.inf)
        return Answer(status, solver.accuracy.true_bound(bound))

    details = _details(solve, best)
    return model_details(Answer("unbounded", -math.inf)) if best.is_unbounded else details


def _details(solve: Callable[[float], Answer], best: _BestValues) -> dict[str, Any]:
    """`solve` takes a ceiling on the costs. A solution far below the largest cost needs a second look."""
    answer = Answer("stopped", -math.inf)
    try:
        with suppress(OutOfTime):
            answer = solve(math.inf)
            best.raise_bound(answer.bound)
            best.is_unbounded = answer.status == "unbounded"
            if (
                answer.status == "finished"
                and math.isfinite(best.cost)
                and not _proves(best.bound, best.cost)
            ):
                best.raise_bound(solve(2 * abs(best.cost) or 1.0).bound)
    except MemoryError:
        notice("the memory ran out before the model was solved")
    best.restore()
    details = model_details(Answer(answer.status, best.bound), best.cost if best.cost < math.inf else None)
    if best.complaint and details["model_status"] in ("feasible", "unknown"):
        details["model_warning"] = best.complaint
    return details


def model_details(answer: Answer, objective: float | None = None) -> dict[str, Any]:
    bound = answer.bound
    if objective is None:
        status = (
            "infeasible" if bound == math.inf else "unbounded" if answer.status == "unbounded" else "unknown"
        )
    else:
        status = "optimal" if _proves(bound, objective) else "feasible"
        if objective - bound <= rounding_tolerance(abs(objective) or 1.0):
            bound = objective
    return {
        "model_status": status,
        "model_objective": objective,
        "model_bound": bound if math.isfinite(bound) else None,
    }


def _proves(bound: float, objective: float) -> bool:
    """A user's objective may be negative, or 0."""
    return objective - bound <= optimality_tolerance(abs(objective) or 1.0) + 1e-12
