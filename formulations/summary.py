"""What there is to say of a model without solving it: size and LP bound; and its files."""

import math
import tempfile
from pathlib import Path
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from lrpmodels.core.budget import Budget
from lrpmodels.core.result import rounding_tolerance
from lrpmodels.formulations.mip.cut_loop import CutLoop, Cutoff
from lrpmodels.formulations.mip.highs import Highs
from lrpmodels.formulations.mip.solvers import OutOfTime
from lrpmodels.formulations.mip.subtours import order_customers
from lrpmodels.formulations.parts import Model


class Size(NamedTuple):
    variables: int
    integer_variables: int
    constraints: int
    nonzeros: int


def size_of(model: Model) -> Size:
    variables = list(model.component_data_objects(pyo.Var))
    rows = list(model.component_data_objects(pyo.Constraint, active=True))
    nonzeros = sum(len(generate_standard_repn(row.body, quadratic=False).linear_vars) for row in rows)
    return Size(len(variables), sum(variable.is_integer() for variable in variables), len(rows), nonzeros)


def lp_bound(model: Model, budget: Budget) -> float | None:
    """With the rows of the cut loop, which stay in the model. Infinite if infeasible; None if out of time."""
    try:
        solver = Highs(model, budget)
        answer = CutLoop(model, solver, Cutoff(), budget).tighten(share=1.0)
    except OutOfTime:
        return None
    is_final = answer.status == "finished" and (math.isinf(answer.bound) or not budget.expired())
    if not is_final:
        return None
    error = solver.accuracy.error(answer.bound)
    return answer.bound - error if error > rounding_tolerance(abs(answer.bound)) else answer.bound


def file_text(model: Model, extension: str) -> str:
    """The model in the LP or MPS format. No cut loop will run on a file, so it gets rows against subtours."""
    needs_the_loop = isinstance(model.component("no_subtour"), pyo.ConstraintList)
    if needs_the_loop and model.component("rising_load") is None and model.component("position") is None:
        order_customers(model, model.parts.data.customers, "(E)")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model{extension}"
        # An MPS file is minimised unless it says otherwise, and GLPK cannot read one that says so.
        sense = {"skip_objective_sense": True} if extension == ".mps" else {}
        model.write(str(path), io_options={"symbolic_solver_labels": True, **sense})
        return path.read_text()
