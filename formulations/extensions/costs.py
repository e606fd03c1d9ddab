"""Costs that a paper's objective lacks. Together they make its term `further_costs`."""

from lrpmodels.core.distance import Floats
from lrpmodels.formulations.extensions.depots import add_assignment, keep_idle_depots_closed
from lrpmodels.formulations.parts import Expression, Model, Row


def pay_for_vehicles(model: Model) -> None:
    parts, cost = model.parts, model.parts.data.vehicle_cost
    latex = r"\sum_{k \in $K} \mathrm{cost}_k \sum_{i \in $I} \sum_{j \in $J} ${x}_{ijk}"
    pay(model, latex, sum(cost[parts.fleet[k]] * parts.departures(k) for k in parts.vehicles))


def pay_for_routes(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    latex = r"\sum_{i \in $I} \mathrm{route\_cost}_i \sum_{j \in $J} \sum_{k \in $K} ${x}_{ijk}"
    pay(model, latex, sum(data.route_cost[i] * parts.routes_from(i) for i in data.depots))


def pay_for_units(model: Model) -> None:
    data, z = model.parts.data, add_assignment(model, "(E)")
    latex = r"\sum_{i \in $I} \mathrm{unit\_cost}_i \sum_{j \in $J} \mathrm{demand}_j ${z}_{ij}"
    pay(model, latex, sum(data.shipping_cost[i, j] * z[i, j] for i in data.depots for j in data.customers))


def pay_for_stops(model: Model) -> None:
    if cost := model.parts.data.stop_cost:
        customers = r"\text{ required}" if model.parts.data.optional else r"\in $J"
        pay(model, rf"\sum_{{j {customers}}} \mathrm{{stop\_cost}}_j", cost)


def pay_by_type(model: Model) -> None:
    """The paper's cost of an arc is that of the cheapest type. The others pay the difference."""
    if (surcharge := model.parts.data.surcharge).any():
        latex = r"\sum_{k \in $K} \sum_{i} \sum_{j} \mathrm{surcharge}_{ijk} ${x}_{ijk}"
        pay(model, latex, _on_arcs(model, surcharge))


def pay_for_time(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    duration, cost = r"\sum_{i} \sum_{j} \mathrm{time}_{ij} ${x}_{ijk}", _on_arcs(model, data.time_cost)
    if data.may_wait:
        duration = rf"({duration} + \sum_{{j \in $J}} \mathrm{{wait}}_{{jk}})"
        cost += sum(data.waiting_cost[parts.fleet[k]] * wait for (_, k), wait in model.wait.items())
    pay(model, r"\sum_{k \in $K} \mathrm{cost\_per\_time}_k " + duration, cost)


def pay_for_closing(model: Model) -> None:
    """On a variable of its own: as a constant less a saving, a huge closing cost would drown the others."""
    import pyomo.environ as pyo

    parts, I, latex = model.parts, model.parts.data.depots, model.parts.paper.latex
    closed = model.closed = pyo.Var(I, domain=pyo.Binary, doc=r"(E) \mathrm{closed}_i \in \{0, 1\}")

    @model.Constraint(I, doc=latex(r"(E) ${y}_i + \mathrm{closed}_i = 1 \quad \forall i \in $I"))
    def open_or_closed(model: Model, i: int) -> Row:
        return parts.y[i] + closed[i] == 1

    keep_idle_depots_closed(model)
    cost = sum(parts.data.closing_cost[i] * closed[i] for i in I)
    pay(model, r"\sum_{i \in $I} \mathrm{closing\_cost}_i \mathrm{closed}_i", cost)


def _on_arcs(model: Model, cost: Floats) -> Expression:
    parts, arcs = model.parts, model.parts.data.route_arcs
    return sum(cost[kind, i, j] * parts.x[i, j, k] for k, kind in enumerate(parts.fleet) for i, j in arcs)


def pay(model: Model, latex: str, term: Expression) -> None:
    import pyomo.environ as pyo

    if model.component("further_costs") is None:
        model.further_costs = pyo.Expression(expr=0, doc=r"(E) \mathrm{objective} \;")
        model.cost.set_value(model.cost.expr + model.further_costs)
    model.further_costs.set_value(model.further_costs.expr + term)
    model.further_costs.doc += " + " + model.parts.paper.latex(latex)
