"""The fields of an instance that a paper lacks, so that all formulations solve the same problem.

Each is added only where the instance uses it, and is marked (E). $I, $x and so on stand for the paper's
own letters.
"""

import math

import pyomo.environ as pyo

from lrpmodels.core.features import features_of
from lrpmodels.formulations.mip.overruns import rows_against_overruns
from lrpmodels.formulations.parts import Family, Model, Row


def extend(model: Model, covered: frozenset[str] | None = None) -> None:
    """Add the costs and limits that the instance has and the model lacks.

    `covered` are the fields that the model has already: those of its paper, unless given. Only the flow
    model gives them, and its k is a type of vehicle, which may drive many routes.
    """
    parts = model.parts
    lacking = features_of(parts.data.instance) - (covered or parts.paper.fields)
    if lacking & {"depot capacity", "unit_cost"}:
        add_assignment(model, "(E)")
    _add_costs(model, lacking)
    for field, add in (
        ("depot capacity", _limit_depot_loads),
        ("max_length", _limit_lengths),
        ("max_routes", _limit_routes),
        ("max_depots", _limit_depots),
        ("status", _keep_depots),
    ):
        if field in lacking:
            add(model)
    _limit_vehicles(model, one_route_each=covered is None)
    _bar_missing_links(model)
    model.exact_limits = pyo.ConstraintList()
    parts.families.append(Family(model.exact_limits, rows_against_overruns, essential=True))


def add_assignment(model: Model, label: str) -> None:
    """z_ij, for a model that does not say which depot serves a customer."""
    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    if parts.z is not None:
        return
    I, J = data.depots, data.customers
    z = parts.z = model.z = pyo.Var(I, J, domain=pyo.Binary, doc=rf"{label} z_{{ij}} \in \{{0, 1\}}")
    equation = r"\sum_{u \in $J} ${x}_{iuk} + \sum_{u} ${x}_{ujk} \le 1 + z_{ij}"

    @model.Constraint(
        I, J, parts.vehicles, doc=latex(rf"{label} {equation} \quad \forall i \in $I, j \in $J, k \in $K")
    )
    def assignment(model: Model, i: int, j: int, k: int) -> Row:
        return sum(parts.x[i, u, k] for u in J) + parts.visit(j, k) <= 1 + z[i, j]


def _add_costs(model: Model, lacking: frozenset[str]) -> None:
    parts, data = model.parts, model.parts.data
    I, J = data.depots, data.customers
    terms = {}
    if "vehicle cost" in lacking:
        latex = r"\sum_{k \in $K} \mathrm{cost}_k \sum_{i \in $I} \sum_{j \in $J} ${x}_{ijk}"
        terms[latex] = sum(data.vehicle_cost[parts.fleet[k]] * parts.departures(k) for k in parts.vehicles)
    if "route_cost" in lacking:
        latex = r"\sum_{i \in $I} \mathrm{route\_cost}_i \sum_{j \in $J} \sum_{k \in $K} ${x}_{ijk}"
        terms[latex] = sum(data.route_cost[i] * parts.routes_from(i) for i in I)
    if "unit_cost" in lacking:
        latex = r"\sum_{i \in $I} \mathrm{unit\_cost}_i \sum_{j \in $J} \mathrm{demand}_j ${z}_{ij}"
        terms[latex] = sum(data.shipping_cost[i, j] * parts.z[i, j] for i in I for j in J)
    if data.stop_cost:
        terms[r"\sum_{j \in $J} \mathrm{stop\_cost}_j"] = data.stop_cost
    if terms:
        doc = parts.paper.latex(r"(E) \mathrm{objective} \; + " + " + ".join(terms))
        model.further_costs = pyo.Expression(expr=sum(terms.values()), doc=doc)
        model.cost.set_value(model.cost.expr + model.further_costs)


def _limit_depot_loads(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    equation = r"(E) \sum_{j \in $J} \mathrm{demand}_j ${z}_{ij} \le \mathrm{capacity}_i ${y}_i"

    @model.Constraint(data.depots, doc=parts.paper.latex(equation + r" \quad \forall i \in $I"))
    def depot_capacity(model: Model, i: int) -> Row:
        load = sum(data.demand[j] * parts.z[i, j] for j in data.customers)
        return load <= data.depot_capacity[i] * parts.y[i]


def _limit_lengths(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    limits = data.max_length[parts.fleet]
    equation = r"(E) \sum_{i} \sum_{j} (\mathrm{distance}_{ij} + \mathrm{service}_j) ${x}_{ijk}"

    @model.Constraint(
        [k for k in parts.vehicles if math.isfinite(limits[k])],
        doc=parts.paper.latex(equation + r" \le \mathrm{max\_length}_k \quad \forall k \in $K"),
    )
    def route_length(model: Model, k: int) -> Row:
        return sum(data.length[i, j] * parts.x[i, j, k] for i, j in data.arcs) <= limits[k]


def _limit_routes(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    limits = [depot.max_routes for depot in data.instance.depots]
    equation = r"(E) \sum_{j \in $J} \sum_{k \in $K} ${x}_{ijk} \le \mathrm{max\_routes}_i ${y}_i"

    @model.Constraint(
        [i for i in data.depots if limits[i] is not None],
        doc=parts.paper.latex(equation + r" \quad \forall i \in $I"),
    )
    def max_routes(model: Model, i: int) -> Row:
        return parts.routes_from(i) <= min(limits[i], len(data.customers)) * parts.y[i]


def _limit_depots(model: Model) -> None:
    parts, data = model.parts, model.parts.data

    @model.Constraint(doc=parts.paper.latex(r"(E) \sum_{i \in $I} ${y}_i \le \mathrm{max\_depots}"))
    def max_depots(model: Model) -> Row:
        return sum(parts.y[i] for i in data.depots) <= min(data.instance.max_depots, len(data.depots))


def _keep_depots(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    kept_open, kept_closed = data.with_status("open"), data.with_status("closed")
    equation = r"(E) ${y}_i = 1 \text{ if kept open}, \; ${y}_i = 0 \text{ if kept closed}"

    @model.Constraint(kept_open + kept_closed, doc=parts.paper.latex(equation))
    def status(model: Model, i: int) -> Row:
        return parts.y[i] == int(i in kept_open)


def _limit_vehicles(model: Model, one_route_each: bool) -> None:
    """Where each k drives one route, the size of the fleet keeps to the counts, unless it is empty."""
    parts, data = model.parts, model.parts.data
    routes_each = 1 if one_route_each else len(data.customers)
    counts = {
        kind: vehicle.count
        for kind, vehicle in enumerate(data.instance.vehicles)
        if vehicle.count is not None and vehicle.count < routes_each * len(parts.of_type(kind))
    }
    if not counts:
        return
    equation = r"(E) \sum_{i \in $I} \sum_{j \in $J} ${x}_{ijk} \le \mathrm{count}_k \quad \forall k \in $K"

    @model.Constraint(list(counts), doc=parts.paper.latex(equation))
    def vehicle_count(model: Model, kind: int) -> Row:
        return sum(parts.departures(k) for k in parts.of_type(kind)) <= counts[kind]


def _bar_missing_links(model: Model) -> None:
    parts = model.parts
    barred = [(i, j, k) for i, j in parts.data.missing for k in parts.vehicles if (i, j, k) in parts.x]
    if not barred:
        return

    @model.Constraint(barred, doc=parts.paper.latex(r"(E) ${x}_{ijk} = 0 \text{ if there is no link}"))
    def missing_link(model: Model, i: int, j: int, k: int) -> Row:
        return parts.x[i, j, k] == 0
