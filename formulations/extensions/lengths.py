"""Limits on what adds up along a route: its length, its distance and its duration.

Where k is a vehicle, such a limit is one sum. Where k is a type, the amount flows along the arcs.
"""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.features import WIDER
from lrpmodels.formulations.parts import Expression, Model, Row
from lrpmodels.formulations.resources import RouteLimit


class Measure(NamedTuple):
    """`name` is a `RouteLimit` of `Data`, and `variable` holds the amount so far. The rest is LaTeX."""

    name: str
    variable: str
    so_far: str
    of_arc: str


LENGTH = Measure("length", "h", "h", r"\mathrm{length}")
DISTANCE = Measure("distance", "driven", r"\mathrm{driven}", r"\mathrm{distance}")
DURATION = Measure("duration", "elapsed", r"\mathrm{elapsed}", r"\mathrm{time}")


def limit_sums(measure: Measure, model: Model) -> None:
    import pyomo.environ as pyo

    parts, data, x = model.parts, model.parts.data, model.parts.x
    limit: RouteLimit = getattr(data, measure.name)
    use, most = limit.use[parts.fleet], limit.most[parts.fleet]

    def within_limit(model: Model, k: int) -> Row:
        waiting = sum(_waiting(measure, model, j, k) for j in data.customers)
        return sum(use[k, i, j] * x[i, j, k] for i, j in data.arcs) + waiting <= most[k]

    of_arc = (
        r"(\mathrm{distance}_{ij} + \mathrm{service}_j)" if measure is LENGTH else measure.of_arc + "_{ij}"
    )
    waits = r" + \sum_{j \in $J} \mathrm{wait}_{jk}" if _counts_waiting(measure, model) else ""
    equation = (
        rf"(E) \sum_{{i}} \sum_{{j}} {of_arc} ${{x}}_{{ijk}}{waits} \le \mathrm{{max\_{measure.name}}}_k"
    )
    rows = pyo.Constraint(
        [k for k in parts.vehicles if math.isfinite(most[k])],
        rule=within_limit,
        doc=parts.paper.latex(equation + r" \quad \forall k \in $K"),
    )
    model.add_component(f"route_{measure.name}", rows)


def accumulate(measure: Measure, model: Model) -> None:
    """h_ijk is the amount up to j, as a share of the largest limit, if a vehicle of type k comes from i."""
    import pyomo.environ as pyo

    data, x = model.parts.data, model.parts.x
    limit: RouteLimit = getattr(data, measure.name)
    limited = [k for k, most in enumerate(limit.most) if math.isfinite(most)]
    if not limited:
        return
    I, J, t, L = data.depots, data.customers, limit.use / limit.unit, limit.most / limit.unit
    name, variable, so_far, of_arc = measure
    h = pyo.Var(data.route_arcs, limited, domain=pyo.NonNegativeReals, doc=rf"(E) {so_far}_{{ijk}} \ge 0")
    model.add_component(variable, h)

    def grows(model: Model, j: int, k: int) -> Row:
        growth = sum(h[j, l, k] - h[l, j, k] - t[k, j, l] * x[j, l, k] for l in data.others(j))
        return growth == _waiting(measure, model, j, k) / limit.unit

    def starts(model: Model, i: int, j: int, k: int) -> Row:
        return h[i, j, k] == t[k, i, j] * x[i, j, k]

    def within_limit(model: Model, i: int, j: int, k: int) -> Row:
        return h[i, j, k] <= L[k] * x[i, j, k]

    waits = r" + \mathrm{wait}_{jk}" if _counts_waiting(measure, model) else ""
    equation = (
        rf"(E) \sum_{{l \in V}} {so_far}_{{jlk}} = \sum_{{i \in V}} {so_far}_{{ijk}}{waits}"
        rf" + \sum_{{l \in V}} {of_arc}_{{jl}} x_{{jlk}} \quad \forall j \in J, k \in K"
    )
    model.add_component(f"{name}_grows", pyo.Constraint(J, limited, rule=grows, doc=equation))
    equation = rf"(E) {so_far}_{{ijk}} = {of_arc}_{{ij}} x_{{ijk}} \quad \forall i \in I, j \in J, k \in K"
    model.add_component(f"{name}_starts", pyo.Constraint(I, J, limited, rule=starts, doc=equation))
    equation = (
        rf"(E) {so_far}_{{ijk}} \le \mathrm{{max\_{name}}}_k x_{{ijk}} \quad \forall i, j \in V, k \in K"
    )
    model.add_component(f"route_{name}", pyo.Constraint(list(h), rule=within_limit, doc=equation))

    if measure is LENGTH and model.parts.may_strengthen(valid_for=WIDER):
        _leave_room_for_both_ends(model, t, L, data.shortest / limit.unit)


def _counts_waiting(measure: Measure, model: Model) -> bool:
    return measure is DURATION and model.parts.data.may_wait


def _waiting(measure: Measure, model: Model, j: int, k: int) -> Expression:
    """In the instance's unit of time."""
    return model.parts.data.clock.horizon * model.wait[j, k] if _counts_waiting(measure, model) else 0


def _leave_room_for_both_ends(model: Model, t: Floats, L: Floats, shortest: Floats) -> None:
    """A route has come from some depot, and must get back to one. Any share above 1 bars the arc."""
    h, x, depots = model.h, model.parts.x, len(model.parts.data.depots)
    out, back = np.minimum(shortest[:depots].min(axis=0), 2), np.minimum(shortest[:, :depots].min(axis=1), 2)
    equation = (
        r"(S) (\mathrm{out}_i + \mathrm{length}_{ij}) x_{ijk} \le h_{ijk}"
        r" \le (\mathrm{max\_length}_k - \mathrm{back}_j) x_{ijk} \quad \forall i, j \in V, k \in K"
    )

    @model.Constraint(list(h), range(2), doc=equation)
    def length_between(model: Model, i: int, j: int, k: int, side: int) -> Row:
        if side:
            return h[i, j, k] <= (L[k] - back[j]) * x[i, j, k]
        return h[i, j, k] >= (out[i] + t[k, i, j]) * x[i, j, k]
