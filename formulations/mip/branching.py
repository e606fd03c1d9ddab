"""What a strong variant branches on before the solver's own MIP takes over.

HiGHS cannot be told what to branch on, and adds none of our cuts below its root. Its branch on an arc
also gains little, as the route just turns round. So the cut loop branches on depots, on their numbers of
routes, on assignments and on links in either direction, and gives each branch cuts of its own.
"""

from collections.abc import Callable
from typing import Any

from lrpmodels.formulations.parts import Model, Variable

# A depot comes first if rounding it would change the opening costs by this share of the bound.
WORTH_A_BRANCH = 0.002
# The routes are branched on once the gap is below this share of the LP's travel cost. A wider gap needs
# more branches than pay in Python, or a better plan, and the solver is faster at both.
WITHIN_REACH = 0.25
# How far from a whole number a variable must be for a branch. Far customers' assignments weigh most.
SPLIT = 0.25
CLEARLY = 0.05
AT_ALL = 0.001


def undecided_depot(model: Model, bound: float) -> Variable | None:
    y, opening_cost = model.parts.y, model.parts.data.opening_cost
    at_stake = {i: opening_cost[i] * doubt for i in y if (doubt := _doubt(y[i])) > AT_ALL}
    depot = max(at_stake, key=at_stake.__getitem__, default=None)
    return y[depot] if depot is not None and at_stake[depot] > WORTH_A_BRANCH * abs(bound) else None


def undecided_routing(model: Model) -> Variable | None:
    """The weightiest decision that the LP leaves open. Which vehicle drives a route is left to the solver."""
    parts = model.parts
    return next(
        (
            variable
            for variable in (
                _most_doubtful(parts.y, CLEARLY),
                _most_doubtful(parts.r, CLEARLY),
                _most_doubtful(parts.z, SPLIT, lambda pair: parts.data.arc_cost[pair]),
                _most_doubtful(parts.e, AT_ALL, lambda link: parts.data.arc_cost[link] ** 0.5),
                _most_doubtful(parts.z, AT_ALL),
                _most_doubtful(parts.x if parts.w is None else parts.w, AT_ALL),
            )
            if variable is not None
        ),
        None,
    )


def reach(model: Model) -> float:
    """The widest gap that branches on the routes are likely to close."""
    parts = model.parts
    return WITHIN_REACH * float((parts.point().x * parts.data.arc_cost).sum())


def _most_doubtful(
    variables: Variable, least: float, weight: Callable[[Any], float] = lambda index: 1.0
) -> Variable | None:
    scores = {at: doubt * weight(at) for at, entry in variables.items() if (doubt := _doubt(entry)) > least}
    return variables[max(scores, key=scores.__getitem__)] if scores else None


def _doubt(variable: Variable) -> float:
    """How far the value is from a whole number. A user may have fixed the variable, or made it continuous."""
    if not variable.value or variable.fixed or not variable.is_integer():
        return 0.0
    return abs(variable.value - round(variable.value))
