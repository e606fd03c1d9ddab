"""What the strong variants add, marked (S): valid inequalities, and rows that break symmetry.

$I, $x and so on stand for the paper's own letters. A share is a demand in units of the largest vehicle.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pyomo.environ as pyo

from lrpmodels.core.features import WIDER
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.data import EITHER_WAY
from lrpmodels.formulations.extensions.depots import add_assignment
from lrpmodels.formulations.mip import cuts
from lrpmodels.formulations.mip.subtours import order_light_customers
from lrpmodels.formulations.parts import Family, Model, Row

# In place of the features for which rows are valid: they only define a variable, so they bar no plan.
DEFINITION = None
ALL_SERVED = WIDER - {"skip_cost"}
_EACH_DEPOT = r" \quad \forall i \in $I"


def strengthen(model: Model) -> None:
    """Rows are left out if the instance has a feature for which they are not said to be valid."""
    parts = model.parts
    steps: list[tuple[Callable[[Model], None], frozenset[str] | None]] = [
        (_count_routes, DEFINITION),
        (_bound_routes_and_depots, WIDER),
        (_bound_routes_by_other_loads, WIDER),
        (_join_both_directions, DEFINITION),
        (_tell_lone_customers_apart, WIDER),
        (_keep_within_range, WIDER),
        (_choose_a_direction, EITHER_WAY),
        *((partial(_add_cuts, name), valid_for) for name, (_, valid_for, _) in cuts.FAMILIES.items()),
    ]
    if parts.paper.has_vehicle_index:
        add_assignment(model, "(S)")
        steps = [
            (_sum_over_vehicles, DEFINITION),
            (_tie_arcs_to_depots, ALL_SERVED),
            (_accumulate_loads, ALL_SERVED),
            (_tell_vehicles_apart, DEFINITION),
            (_use_only_vehicles_sent, WIDER),
            (_number_vehicles, WIDER),
            *steps,
            (_keep_neighbours_at_one_depot, WIDER),
        ]
    for add, valid_for in steps:
        if valid_for is DEFINITION or parts.may_strengthen(valid_for):
            add(model)


def _add_cuts(name: str, model: Model) -> None:
    separate, _, equation = cuts.FAMILIES[name]
    rows = pyo.ConstraintList(doc=model.parts.paper.latex("(S) " + equation))
    model.add_component(name, rows)
    model.parts.families.append(Family(rows, separate, essential=False))


def _count_routes(model: Model) -> None:
    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    I, J = data.depots, data.customers
    r = model.r = pyo.Var(I, domain=pyo.Integers, bounds=(0, len(J)), doc=r"(S) r_i \in \{0, 1, \dots\}")
    parts.r = r

    @model.Constraint(I, doc=latex(r"(S) r_i = \sum_{j \in $J} \sum_{k \in $K} ${x}_{ijk}" + _EACH_DEPOT))
    def routes_of_a_depot(model: Model, i: int) -> Row:
        return r[i] == parts.routes_from(i)


def _bound_routes_and_depots(model: Model) -> None:
    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    I, J, r, y, z = data.depots, data.customers, parts.r, parts.y, parts.z

    @model.Constraint(I, doc=latex(r"(S) r_i \ge \sum_{j \in $J} \mathrm{share}_j ${z}_{ij}" + _EACH_DEPOT))
    def depot_degree(model: Model, i: int) -> Row:
        return r[i] >= sum(data.demand[j] / data.load_unit * z[i, j] for j in J)

    @model.Constraint(I, doc=latex(r"(S) r_i \ge ${y}_i" + _EACH_DEPOT + r" \text{ not kept open}"))
    def no_idle_depot(model: Model, i: int) -> Row:
        return pyo.Constraint.Skip if i in data.with_status("open") else r[i] >= y[i]

    @model.Constraint(doc=latex(r"(S) \sum_{i \in $I} r_i \ge \mathrm{routes}($J)"))
    def least_routes(model: Model) -> Row:
        return sum(r[i] for i in I) >= data.least_routes

    @model.Constraint(doc=latex(r"(S) \sum_{i \in $I} ${y}_i \ge \text{the fewest that hold the loads}"))
    def depot_cover(model: Model) -> Row:
        return sum(y[i] for i in I) >= data.least_depots


def _bound_routes_by_other_loads(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    loads = [load for load in (data.pickup, *data.other_loads) if load.amount.any()]
    if not loads:
        return
    equation = r"(S) r_i \ge \sum_{j \in $J} \mathrm{share}_{jm} ${z}_{ij}" + _EACH_DEPOT + ", m"

    @model.Constraint(data.depots, range(len(loads)), doc=parts.paper.latex(equation))
    def other_depot_degree(model: Model, i: int, m: int) -> Row:
        return parts.r[i] >= sum(loads[m].amount[j] / loads[m].unit * parts.z[i, j] for j in data.customers)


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
    if not np.isfinite(data.length.most).all():
        return
    I, J, z, shortest = data.depots, data.customers, parts.z, data.shortest
    limit = (data.length.most.max() + TOLERANCE) * (1 + TOLERANCE)

    @model.Constraint(
        [(i, j) for i in I for j in J if shortest[i, j] + shortest[j, i] > limit],
        doc=latex(r"(S) ${z}_{ij} = 0 \text{ if } j \text{ is out of range of } i"),
    )
    def customer_in_range(model: Model, i: int, j: int) -> Row:
        return z[i, j] == 0

    equation = r"(S) \sum_{k \in $K} ${x}_{jlk} \le \sum_{i \text{ in range of } j, l} ${z}_{ij}"

    @model.Constraint(J, J, doc=latex(equation + r" \quad \forall j, l \in $J"))
    def arc_in_range(model: Model, j: int, l: int) -> Row:
        near = [i for i in I if shortest[i, j] + data.least_length[j, l] + shortest[l, i] <= limit]
        if j == l or len(near) == len(I):
            return pyo.Constraint.Skip
        return parts.arc(j, l) <= sum(z[i, j] for i in near)


def _choose_a_direction(model: Model) -> None:
    """Of a route and its reverse, keep the one whose first customer has the lower number."""
    parts, J = model.parts, model.parts.data.customers
    if not parts.data.is_reversible:
        return
    equation = r"(S) \sum_{l \in $J, l \le j} \sum_{k \in $K} (${x}_{ilk} - ${x}_{lik}) \ge 0"

    @model.Constraint(
        parts.data.depots, J[:-1], doc=parts.paper.latex(equation + r" \quad \forall i \in $I, j \in $J")
    )
    def direction(model: Model, i: int, j: int) -> Row:
        return sum(parts.arc(i, l) - parts.arc(l, i) for l in J if l <= j) >= 0


# The rest is for the models with a vehicle index.


def _sum_over_vehicles(model: Model) -> None:
    """One branch on w does the work of a branch for each vehicle, and cuts on w are short."""
    parts, arcs, latex = model.parts, model.parts.data.route_arcs, model.parts.paper.latex
    w = model.w = pyo.Var(arcs, domain=pyo.Binary, doc=r"(S) w_{ij} \in \{0, 1\}")

    @model.Constraint(arcs, doc=latex(r"(S) w_{ij} = \sum_{k \in $K} ${x}_{ijk} \quad \forall i, j"))
    def any_vehicle(model: Model, i: int, j: int) -> Row:
        return w[i, j] == parts.arc(i, j)

    parts.w = w


def _tie_arcs_to_depots(model: Model) -> None:
    parts, latex = model.parts, model.parts.paper.latex
    I, J, w, y, z = parts.data.depots, parts.data.customers, parts.w, parts.y, parts.z

    @model.Constraint(J, doc=latex(r"(S) \sum_{i \in $I} ${z}_{ij} = 1 \quad \forall j \in $J"))
    def one_depot(model: Model, j: int) -> Row:
        return sum(z[i, j] for i in I) == 1

    equation = r"(S) w_{ij} \le ${z}_{ij}, \; w_{ji} \le ${z}_{ij}, \; ${z}_{ij} \le ${y}_i"

    @model.Constraint(I, J, range(3), doc=latex(equation + r" \quad \forall i \in $I, j \in $J"))
    def ends_of_a_route(model: Model, i: int, j: int, part: int) -> Row:
        return (w[i, j] <= z[i, j], w[j, i] <= z[i, j], z[i, j] <= y[i])[part]


def _accumulate_loads(model: Model) -> None:
    """Desrochers and Laporte's (1991) rows. With them, one MIP is enough: it cannot end in a subtour."""
    parts, J, w = model.parts, model.parts.data.customers, model.parts.w
    d = parts.data.demand / parts.data.load_unit
    u = model.u = pyo.Var(J, bounds=lambda _, j: (min(d[j], 1), 1), doc=r"(S) \mathrm{share}_j \le u_j \le 1")
    equation = (
        r"(S) u_j - u_l + w_{jl} + (1 - \mathrm{share}_j - \mathrm{share}_l) w_{lj} \le 1 - \mathrm{share}_l"
    )

    @model.Constraint(J, J, doc=parts.paper.latex(equation + r" \quad \forall j, l \in $J"))
    def rising_load(model: Model, j: int, l: int) -> Row:
        if j == l:
            return pyo.Constraint.Skip
        return u[j] - u[l] + w[j, l] + (1 - d[j] - d[l]) * w[l, j] <= 1 - d[l]

    order_light_customers(model, "(S)")


def _tell_vehicles_apart(model: Model) -> None:
    """a_jk says that vehicle k serves customer j."""
    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    J, K = data.customers, parts.vehicles
    a = model.a = pyo.Var(J, K, domain=pyo.Binary, doc=r"(S) a_{jk} \in \{0, 1\}")

    @model.Constraint(J, K, doc=latex(r"(S) a_{jk} = \sum_{i} ${x}_{ijk} \quad \forall j \in $J, k \in $K"))
    def serves(model: Model, j: int, k: int) -> Row:
        return a[j, k] == parts.visit(j, k)


def _use_only_vehicles_sent(model: Model) -> None:
    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    J, K, a = data.customers, parts.vehicles, model.a
    departs = r"\sum_{i \in $I} \sum_{l \in $J} ${x}_{ilk}"

    @model.Constraint(J, K, doc=latex(rf"(S) a_{{jk}} \le {departs} \quad \forall j \in $J, k \in $K"))
    def serves_if_sent(model: Model, j: int, k: int) -> Row:
        return a[j, k] <= parts.departures(k)

    load = r"\sum_{j \in $J} \mathrm{demand}_j a_{jk} \le \mathrm{capacity}_k"

    @model.Constraint(K, doc=latex(rf"(S) {load} {departs} \quad \forall k \in $K"))
    def carries_if_sent(model: Model, k: int) -> Row:
        capacity = data.vehicle_capacity[parts.fleet[k]]
        return sum(data.demand[j] * a[j, k] for j in J) <= capacity * parts.departures(k)

    limits = data.length.most[parts.fleet]
    length = r"\sum_{i} \sum_{j} \mathrm{length}_{ij} ${x}_{ijk} \le \mathrm{max\_length}_k"

    if limited := [k for k in K if np.isfinite(limits[k])]:

        @model.Constraint(limited, doc=latex(rf"(S) {length} {departs} \quad \forall k \in $K"))
        def drives_if_sent(model: Model, k: int) -> Row:
            driven = sum(data.length.use[parts.fleet[k], i, j] * parts.x[i, j, k] for i, j in data.arcs)
            return driven <= limits[k] * parts.departures(k)


def _number_vehicles(model: Model) -> None:
    """Equal vehicles are numbered by their largest customer."""
    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    J, K, a = data.customers, parts.vehicles, model.a
    largest_first = sorted(J, key=lambda j: -data.demand[j])
    equation = r"(S) a_{jk} \le \sum_{l \text{ before } j} a_{l, k - 1}"

    @model.Constraint(
        J,
        [k for k in K[1:] if parts.fleet[k] == parts.fleet[k - 1]],
        doc=latex(equation + r" \quad \forall j \in $J, k \in $K \text{ of the same type as } k - 1"),
    )
    def vehicle_order(model: Model, j: int, k: int) -> Row:
        return a[j, k] <= sum(a[l, k - 1] for l in largest_first[: largest_first.index(j)])


def _keep_neighbours_at_one_depot(model: Model) -> None:
    parts, I, J = model.parts, model.parts.data.depots, model.parts.data.customers
    e, z = parts.e, parts.z
    equation = r"(S) e_{jl} + ${z}_{ij} - ${z}_{il} \le 1 \quad \forall i \in $I, j, l \in $J"

    @model.Constraint(I, J, J, doc=parts.paper.latex(equation))
    def same_depot(model: Model, i: int, j: int, l: int) -> Row:
        return e[min(j, l), max(j, l)] + z[i, j] - z[i, l] <= 1 if j != l else pyo.Constraint.Skip
