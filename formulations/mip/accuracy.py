"""How far a solver is believed: the error of its bounds, and the check of its solutions."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.parts import Model, Row, Variable

# In the scaled objective. A relative gap such as HiGHS's own 1e-4 would call a worse plan optimal.
ABSOLUTE_GAP = 1e-6
# A share of the largest cost. A float has 16 digits, and the rest is room for a solver's arithmetic.
ARITHMETIC = 1e-11
# A share of its size, by which a continuous variable may be off: ten times a solver's tolerance.
CONTINUOUS = 1e-5


class Accuracy(NamedTuple):
    """A solver gets the costs times `scale`. Its bounds may be too high by `least_error`, or by a `share`.

    If the objective `is_whole`, it is `constant` plus a whole number.
    """

    scale: float
    least_error: float
    constant: float
    is_whole: bool
    share: float = 0.0

    def error(self, value: float) -> float:
        return max(self.least_error, self.share * abs(value)) if math.isfinite(value) else 0.0

    def true_bound(self, value: float) -> float:
        """What follows for the integer solutions, if the solver says that none is below `value`."""
        bound = value - self.error(value)
        if self.is_whole and math.isfinite(bound):
            return self.constant + math.ceil(bound - self.constant)
        return bound


def accuracy_of(costs: Sequence[float], variables: Sequence[Variable], constant: float) -> Accuracy:
    """The scale is a power of two that brings the largest cost between 2^16 and 2^22."""
    largest = max(map(abs, costs), default=0.0)
    exponent = math.frexp(largest)[1]
    scale = 2.0 ** min(min(max(exponent, 17), 22) - exponent, 1000)
    error = max(2 * ABSOLUTE_GAP / scale, ARITHMETIC * largest) + 4 * math.ulp(constant)
    is_whole = all(cost % 1 == 0 and it.is_integer() for cost, it in zip(costs, variables, strict=True))
    return Accuracy(scale, error, constant, is_whole)


def units_of(model: Model) -> dict[int, float]:
    """By `id`, the size of each variable that counts in the instance's units. It is a power of two."""
    parts = getattr(model, "parts", None)
    if getattr(parts, "load", None) is None:
        return {}
    unit = 2.0 ** round(math.log2(model.parts.data.load_unit))
    return {id(variable): unit for variable in model.parts.load.values()}


def broken_row(model: Model) -> str | None:
    """What is wrong with the values in the model's variables, whose integers are rounded. None if nothing."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:  # the solver never saw it, as it has no cost and is in no row
            variable.set_value(max(variable.lb or 0, 0), skip_validation=True)
    units = units_of(model)
    for row in model.component_data_objects(pyo.Constraint, active=True):
        low, body, high = row.to_bounded_expression(evaluate_bounds=True)
        value = pyo.value(body)
        excess = max(0 if low is None else low - value, 0 if high is None else value - high)
        if excess > TOLERANCE and (complaint := _complaint(row, excess, units)):
            return complaint
    return None


def _complaint(row: Row, excess: float, units: dict[int, float]) -> str | None:
    """A large coefficient of an integer excuses nothing but rounding, as that is how a big-M fails."""
    terms = generate_standard_repn(row.body, quadratic=False)
    sizes = [abs(coefficient) for coefficient in terms.linear_coefs]
    allowed = 1e-6 * min([1.0, *sizes])
    if not terms.is_linear():
        allowed += CONTINUOUS * max(1.0, abs(pyo.value(terms.nonlinear_expr)))
    for size, variable in zip(sizes, terms.linear_vars, strict=True):
        if variable.is_integer():
            allowed += 1e-14 * size * abs(variable.value)
        else:
            allowed += CONTINUOUS * size * max(abs(variable.value), units.get(id(variable), 1.0))
    if excess <= allowed:
        return None
    complaint = f"the solver's solution breaks the row {row.name} by {excess:.3g}"
    if sizes and max(sizes) > 1e4 * min(sizes):
        return f"{complaint}: its big-M of {max(sizes):g} is beyond the solver's tolerance; use a smaller one"
    return complaint
