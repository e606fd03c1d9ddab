"""What the cut loop asks of a solver."""

import math
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, Protocol

import pyomo.environ as pyo

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.formulations.mip.accuracy import Accuracy
from lrpmodels.formulations.parts import Model, Variable

# "on target" is a MIP that was left as soon as it had a solution as good as asked for.
Status = Literal["finished", "stopped", "unbounded", "on target"]


class Held(NamedTuple):
    """A variable with narrower bounds for one solve."""

    variable: Variable
    low: float = -math.inf
    high: float = math.inf


Fixed = Sequence[Held]


class OutOfTime(Exception):
    """The budget ended before the solver had the whole model."""


class Answer(NamedTuple):
    """`bound` is valid whatever the status, and infinite if the model is infeasible.

    A finished LP leaves its solution in the model's variables.
    """

    status: Status
    bound: float


class Callback(Protocol):
    """Follows a MIP. It wants only solutions below `cost`, and finds each in the model's variables."""

    @property
    def cost(self) -> float: ...

    def on_solution(self) -> None: ...

    def on_bound(self, bound: float) -> None: ...


class Solver(Protocol):
    """Solves one model again and again, with the rows that are added to its families in between.

    Its bounds are only as good as its `accuracy`. If it `keeps_its_lp`, another round is cheap.
    """

    accuracy: Accuracy
    keeps_its_lp: bool

    def solve_lp(self, fixed: Fixed, budget: Budget, most: float = math.inf) -> Answer:
        """It may stop, with no solution, once it knows that the value is at least `most`."""

    def held_by_reduced_cost(self, most: float) -> list[Held]:
        """After a finished LP: integer variables that cannot move without a cost of over `most`."""

    def solve_mip(self, fixed: Fixed, budget: Budget, callback: Callback, target: float) -> Answer:
        """It may stop at a solution that costs `target` or less."""


def objective_of(model: Model) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(f"the model must have one active objective, but has {len(objectives)}")
    if objectives[0].sense != pyo.minimize:
        raise InputError(f"the objective {objectives[0].name} must be minimised; change its sign")
    return objectives[0]
