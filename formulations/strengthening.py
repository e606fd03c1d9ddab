"""What every strong variant adds, marked (S): valid inequalities, and rows that break symmetry.

$I, $x and so on stand for the paper's own letters. A share is a demand in units of the largest vehicle.
"""

import numpy as np
import pyomo.environ as pyo

from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.mip import cuts
from lrpmodels.formulations.parts import Family, Model, Row


def strengthen(model: Model) -> None:
    """What holds in every formulation, as it needs only the arcs summed over the vehicles, y and z."""
    parts = model.parts
    _count_routes_and_depots(model)
    _join_both_directions(model)
    _tell_lone_customers_apart(model)
    if np.isfinite(parts.data.max_length).all():
        _keep_within_range(model)
    if parts.data.symmetric:
        _choose_a_direction(model)
    for name, (find, equation) in cuts.FAMILIES.items():
        rows = pyo.ConstraintList(doc=parts.paper.latex("(S) " + equation))
        model.add_component(name, rows)
        parts.families.append(Family(rows, find, essential=False))


def _count_routes_and_depots(model: Model) -> None:
    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    I, J, y, z = data.depots, data.customers, parts.y, parts.z
    r = model.r = pyo.Var(I, domain=pyo.Integers, bounds=(0, len(J)), doc=r"(S) r_i \in \{0, 1, \dots\}")
    parts.r = r
    each_depot = r" \quad \forall i \in $I"

    @model.Constraint(I, doc=latex(r"(S) r_i = \sum_{j \in $J} \sum_{k \in $K} ${x}_{ijk}" + each_depot))
    def routes_of_a_depot(model: Model, i: int) -> Row:
        return r[i] == parts.routes_from(i)

    @model.Constraint(I, doc=latex(r"(S) r_i \ge \sum_{j \in $J} \mathrm{share}_j ${z}_{ij}" + each_depot))
    def depot_degree(model: Model, i: int) -> Row:
        return r[i] >= sum(data.demand[j] / data.load_unit * z[i, j] for j in J)

    @model.Constraint(I, doc=latex(r"(S) r_i \ge ${y}_i" + each_depot + r" \text{ not kept open}"))
    def no_idle_depot(model: Model, i: int) -> Row:
        return pyo.Constraint.Skip if i in data.with_status("open") else r[i] >= y[i]

    @model.Constraint(
        doc=latex(r"(S) \sum_{i \in $I} r_i \ge \lceil \sum_{j \in $J} \mathrm{share}_j \rceil")
    )
    def least_routes(model: Model) -> Row:
        return sum(r[i] for i in I) >= data.least_routes

    room = np.cumsum(np.sort(data.depot_capacity + TOLERANCE)[::-1]) * (1 + TOLERANCE)

    @model.Constraint(doc=latex(r"(S) \sum_{i \in $I} ${y}_i \ge \text{the fewest that hold the demand}"))
    def depot_cover(model: Model) -> Row:
        return sum(y[i] for i in I) >= 1 + int((room < data.total_demand).sum())


def _join_both_directions(model: Model) -> None:
    """A branch on e bars a link, where a branch on an arc only makes the route turn round."""
    parts, J = model.parts, model.parts.data.customers
    links = [(j, l) for j in J for l in J if j < l]
    e = parts.e = model.e = pyo.Var(links, domain=pyo.Binary, doc=r"(S) e_{jl} \in \{0, 1\}")
    equation = r"(S) e_{jl} = \sum_{k \in $K} (${x}_{jlk} + ${x}_{ljk}) \quad \forall j, l \in $J, j < l"

    @model.Constraint(links, doc=parts.paper.latex(equation))
    def either_direction(model: Model, j: int, l: int) -> Row:
        return e[j, l] == parts.arc(j, l) + parts.arc(l, j)


def _tell_lone_customers_apart(model: Model) -> None:
    """Only a customer alone on its route, t_ij, has both arcs to its depot.

    Without this, the LP drives from one depot to another, half in each direction, with z at a half.
    """
    parts, latex = model.parts, model.parts.paper.latex
    I, J, z, e = parts.data.depots, parts.data.customers, parts.z, parts.e
    t = model.t = pyo.Var(I, J, domain=pyo.NonNegativeReals, doc=r"(S) t_{ij} \ge 0")
    equation = r"(S) \sum_{k \in $K} (${x}_{ijk} + ${x}_{jik}) \le ${z}_{ij} + t_{ij}"

    @model.Constraint(I, J, doc=latex(equation + r" \quad \forall i \in $I, j \in $J"))
    def out_and_back(model: Model, i: int, j: int) -> Row:
        return parts.arc(i, j) + parts.arc(j, i) <= z[i, j] + t[i, j]

    equation = r"(S) \sum_{i \in $I} t_{ij} + e_{jl} \le 1 \quad \forall j, l \in $J"

    @model.Constraint(J, J, doc=latex(equation))
    def alone_or_linked(model: Model, j: int, l: int) -> Row:
        return sum(t[i, j] for i in I) + e[min(j, l), max(j, l)] <= 1 if j != l else pyo.Constraint.Skip


def _keep_within_range(model: Model) -> None:
    """Under a length limit, a depot can only have the customers and arcs that lie on a short round trip."""
    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    I, J, z, shortest = data.depots, data.customers, parts.z, data.shortest
    limit = (data.max_length.max() + TOLERANCE) * (1 + TOLERANCE)

    @model.Constraint(
        [(i, j) for i in I for j in J if shortest[i, j] + shortest[j, i] > limit],
        doc=latex(r"(S) ${z}_{ij} = 0 \text{ if } j \text{ is out of range of } i"),
    )
    def customer_in_range(model: Model, i: int, j: int) -> Row:
        return z[i, j] == 0

    equation = r"(S) \sum_{k \in $K} ${x}_{jlk} \le \sum_{i \text{ in range of } j, l} ${z}_{ij}"

    @model.Constraint(J, J, doc=latex(equation + r" \quad \forall j, l \in $J"))
    def arc_in_range(model: Model, j: int, l: int) -> Row:
        near = [i for i in I if shortest[i, j] + data.length[j, l] + shortest[l, i] <= limit]
        if j == l or len(near) == len(I):
            return pyo.Constraint.Skip
        return parts.arc(j, l) <= sum(z[i, j] for i in near)


def _choose_a_direction(model: Model) -> None:
    """Of a route and its reverse, keep the one whose first customer has the lower number."""
    parts, J = model.parts, model.parts.data.customers
    equation = r"(S) \sum_{l \in $J, l \le j} \sum_{k \in $K} (${x}_{ilk} - ${x}_{lik}) \ge 0"

    @model.Constraint(
        parts.data.depots, J[:-1], doc=parts.paper.latex(equation + r" \quad \forall i \in $I, j \in $J")
    )
    def direction(model: Model, i: int, j: int) -> Row:
        return sum(parts.arc(i, l) - parts.arc(l, i) for l in J if l <= j) >= 0
