"""Costs that a paper's objective lacks. Together they make its term `further_costs`."""

from lrpmodels.formulations.extensions.depots import add_assignment
from lrpmodels.formulations.parts import Expression, Model


def pay_for_vehicles(model: Model) -> None:
    parts, cost = model.parts, model.parts.data.vehicle_cost
    latex = r"\sum_{k \in $K} \mathrm{cost}_k \sum_{i \in $I} \sum_{j \in $J} ${x}_{ijk}"
    _pay(model, latex, sum(cost[parts.fleet[k]] * parts.departures(k) for k in parts.vehicles))


def pay_for_routes(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    latex = r"\sum_{i \in $I} \mathrm{route\_cost}_i \sum_{j \in $J} \sum_{k \in $K} ${x}_{ijk}"
    _pay(model, latex, sum(data.route_cost[i] * parts.routes_from(i) for i in data.depots))


def pay_for_units(model: Model) -> None:
    data, z = model.parts.data, add_assignment(model, "(E)")
    latex = r"\sum_{i \in $I} \mathrm{unit\_cost}_i \sum_{j \in $J} \mathrm{demand}_j ${z}_{ij}"
    _pay(model, latex, sum(data.shipping_cost[i, j] * z[i, j] for i in data.depots for j in data.customers))


def pay_for_stops(model: Model) -> None:
    if cost := model.parts.data.stop_cost:
        _pay(model, r"\sum_{j \in $J} \mathrm{stop\_cost}_j", cost)


def _pay(model: Model, latex: str, term: Expression) -> None:
    import pyomo.environ as pyo

    if model.component("further_costs") is None:
        model.further_costs = pyo.Expression(expr=0, doc=r"(E) \mathrm{objective} \;")
        model.cost.set_value(model.cost.expr + model.further_costs)
    model.further_costs.set_value(model.further_costs.expr + term)
    model.further_costs.doc += " + " + model.parts.paper.latex(latex)
