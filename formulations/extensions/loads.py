"""Pickups, and further loads such as pallets, which the equations number by m.

Where k is a vehicle, its load is a sum over its stops. Where k is a type, the load flows along the arcs.
"""

from lrpmodels.core.features import WIDER
from lrpmodels.formulations.extensions.depots import add_assignment
from lrpmodels.formulations.parts import Model, Row


def track_load_on_board(model: Model) -> None:
    """A vehicle leaves with all its demand, and at each stop swaps demand for pickup."""
    import pyomo.environ as pyo

    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    I, J, K, unit = data.depots, data.customers, parts.vehicles, data.pickup.unit
    d, p, Q = data.demand / unit, data.pickup.amount / unit, data.vehicle_capacity[parts.fleet] / unit
    load = model.on_board = pyo.Var(
        data.route_arcs, K, domain=pyo.NonNegativeReals, doc=r"(E) \mathrm{load}_{ijk} \ge 0"
    )
    equation = (
        r"(E) \sum_{i \in $I} \sum_{j \in $J} \mathrm{load}_{ijk}"
        r" = \sum_{i} \sum_{j \in $J} \mathrm{demand}_j ${x}_{ijk} \quad \forall k \in $K"
    )

    @model.Constraint(K, doc=latex(equation))
    def load_at_start(model: Model, k: int) -> Row:
        return sum(load[i, j, k] for i in I for j in J) == sum(d[j] * parts.visit(j, k) for j in J)

    equation = (
        r"(E) \sum_{i} (\mathrm{load}_{jik} - \mathrm{load}_{ijk})"
        r" = (\mathrm{pickup}_j - \mathrm{demand}_j) \sum_{i} ${x}_{ijk} \quad \forall j \in $J, k \in $K"
    )

    @model.Constraint(J, K, doc=latex(equation))
    def load_changes(model: Model, j: int, k: int) -> Row:
        return sum(load[j, i, k] - load[i, j, k] for i in data.others(j)) == (p[j] - d[j]) * parts.visit(j, k)

    equation = r"(E) \mathrm{load}_{ijk} \le \mathrm{capacity}_k ${x}_{ijk} \quad \forall (i, j), k \in $K"

    @model.Constraint(list(load), doc=latex(equation))
    def load_fits(model: Model, i: int, j: int, k: int) -> Row:
        return load[i, j, k] <= Q[k] * parts.x[i, j, k]

    _limit_pickups_at_depots(model)


def collect_pickups(model: Model) -> None:
    """What is collected rises along a route, and shares the room with g, which falls."""
    import pyomo.environ as pyo

    parts, data, g = model.parts, model.parts.data, model.g
    J, unit = data.customers, data.pickup.unit
    p, Q = data.pickup.amount / unit, data.vehicle_capacity / unit
    arcs = [(j, l) for j, l in data.route_arcs if j in J]
    collected = model.collected = pyo.Var(
        arcs, domain=pyo.NonNegativeReals, doc=r"(E) \mathrm{collected}_{jl} \ge 0"
    )
    equation = (
        r"(E) \sum_{l \in V} \mathrm{collected}_{jl} - \sum_{i \in J} \mathrm{collected}_{ij}"
        r" = \mathrm{pickup}_j \sum_{i \in I} z_{ij} \quad \forall j \in J"
    )

    @model.Constraint(J, doc=equation)
    def collecting(model: Model, j: int) -> Row:
        before = sum(collected[i, j] for i in J if i != j)
        return sum(collected[j, l] for l in data.others(j)) - before == p[j] * parts.served(j)

    equation = (
        r"(E) g_{jl} + \mathrm{collected}_{jl} \le \sum_{k \in K} Q_k x_{jlk} \quad \forall j \in J, l \in V"
    )

    @model.Constraint(arcs, doc=equation)
    def load_fits(model: Model, j: int, l: int) -> Row:
        to_deliver = g[j, l] * (data.flow_unit / unit) if l in J else 0
        return to_deliver + collected[j, l] <= sum(Q[k] * parts.x[j, l, k] for k in parts.vehicles)

    _limit_pickups_at_depots(model)
    if parts.may_strengthen(valid_for=WIDER):
        _tighten_pickups(model)


def _tighten_pickups(model: Model) -> None:
    """What `least_load` and `loading` say of the demand, with the route run backwards."""
    parts, data, collected = model.parts, model.parts.data, model.collected
    p = data.pickup.amount / data.pickup.unit
    equation = r"(S) \mathrm{collected}_{jl} \ge \mathrm{pickup}_j \sum_{k \in K} x_{jlk}"

    @model.Constraint(list(collected), doc=equation + r" \quad \forall j \in J, l \in V")
    def least_collected(model: Model, j: int, l: int) -> Row:
        return collected[j, l] >= p[j] * parts.arc(j, l)

    equation = r"(S) \sum_{j \in J} \mathrm{collected}_{ji} = \sum_{j \in J} \mathrm{pickup}_j z_{ij}"

    @model.Constraint(data.depots, doc=equation + r" \quad \forall i \in I")
    def brought_home(model: Model, i: int) -> Row:
        return sum(collected[j, i] - p[j] * parts.z[i, j] for j in data.customers) == 0


def _limit_pickups_at_depots(model: Model) -> None:
    parts, data, pickup = model.parts, model.parts.data, model.parts.data.pickup
    if "depot capacity" not in data.features:
        return
    z = add_assignment(model, "(E)")
    equation = r"(E) \sum_{j \in $J} \mathrm{pickup}_j ${z}_{ij} \le \mathrm{capacity}_i ${y}_i"

    @model.Constraint(data.depots, doc=parts.paper.latex(equation + r" \quad \forall i \in $I"))
    def depot_pickups(model: Model, i: int) -> Row:
        return sum(pickup.amount[j] * z[i, j] for j in data.customers) <= pickup.depot_limit[i] * parts.y[i]


def limit_other_loads(model: Model) -> None:
    parts, data, loads = model.parts, model.parts.data, model.parts.data.other_loads
    equation = (
        r"(E) \sum_{i} \sum_{j \in $J} \mathrm{other\_demand}_{jm} ${x}_{ijk}"
        r" \le \mathrm{other\_capacity}_{km} \quad \forall k \in $K, m"
    )

    @model.Constraint(parts.vehicles, range(len(loads)), doc=parts.paper.latex(equation))
    def other_load_fits(model: Model, k: int, m: int) -> Row:
        carried = sum(loads[m].amount[j] * parts.visit(j, k) for j in data.customers)
        return carried <= loads[m].vehicle_limit[parts.fleet[k]]


def unload_other_loads(model: Model) -> None:
    """Each further load falls along a route, as g does."""
    import pyomo.environ as pyo

    parts, data, loads = model.parts, model.parts.data, model.parts.data.other_loads
    J, M = data.customers, range(len(loads))
    arcs = [(i, j) for i, j in data.route_arcs if j in J]
    load = model.other_load = pyo.Var(
        arcs, M, domain=pyo.NonNegativeReals, doc=r"(E) \mathrm{load}_{ijm} \ge 0"
    )
    equation = (
        r"(E) \sum_{i \in V} \mathrm{load}_{ijm} - \sum_{l \in J} \mathrm{load}_{jlm}"
        r" = \mathrm{other\_demand}_{jm} \sum_{i \in I} z_{ij} \quad \forall j \in J, m"
    )

    @model.Constraint(J, M, doc=equation)
    def other_unloading(model: Model, j: int, m: int) -> Row:
        unloaded = sum(load[i, j, m] for i in data.others(j)) - sum(load[j, l, m] for l in J if l != j)
        return unloaded == loads[m].amount[j] / loads[m].unit * parts.served(j)

    equation = (
        r"(E) \mathrm{load}_{ijm} \le \sum_{k \in K} \mathrm{other\_capacity}_{km} x_{ijk}"
        r" \quad \forall i \in V, j \in J, m"
    )

    @model.Constraint(arcs, M, doc=equation)
    def other_load_fits(model: Model, i: int, j: int, m: int) -> Row:
        room = loads[m].vehicle_limit / loads[m].unit
        return load[i, j, m] <= sum(room[k] * parts.x[i, j, k] for k in parts.vehicles)


def limit_other_loads_at_depots(model: Model) -> None:
    parts, data, loads = model.parts, model.parts.data, model.parts.data.other_loads
    z = add_assignment(model, "(E)")
    equation = (
        r"(E) \sum_{j \in $J} \mathrm{other\_demand}_{jm} ${z}_{ij}"
        r" \le \mathrm{other\_capacity}_{im} ${y}_i \quad \forall i \in $I, m"
    )

    @model.Constraint(data.depots, range(len(loads)), doc=parts.paper.latex(equation))
    def depot_other_capacity(model: Model, i: int, m: int) -> Row:
        served = sum(loads[m].amount[j] * z[i, j] for j in data.customers)
        return served <= loads[m].depot_limit[i] * parts.y[i]
