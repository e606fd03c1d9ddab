"""Limits on depots: their loads, their routes, their number, their sites and their status."""

from collections import defaultdict

from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.parts import Model, Row, Variable


def add_assignment(model: Model, label: str) -> Variable:
    """z_ij, for a model that does not say which depot serves a customer."""
    import pyomo.environ as pyo

    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    if parts.z is not None:
        return parts.z
    I, J = data.depots, data.customers
    z = parts.z = model.z = pyo.Var(I, J, domain=pyo.Binary, doc=rf"{label} z_{{ij}} \in \{{0, 1\}}")
    equation = r"\sum_{u \in $J} ${x}_{iuk} + \sum_{u} ${x}_{ujk} \le 1 + z_{ij}"

    @model.Constraint(
        I, J, parts.vehicles, doc=latex(rf"{label} {equation} \quad \forall i \in $I, j \in $J, k \in $K")
    )
    def assignment(model: Model, i: int, j: int, k: int) -> Row:
        return sum(parts.x[i, u, k] for u in J) + parts.visit(j, k) <= 1 + z[i, j]

    return z


def limit_loads(model: Model) -> None:
    parts, data, z = model.parts, model.parts.data, add_assignment(model, "(E)")
    equation = r"(E) \sum_{j \in $J} \mathrm{demand}_j ${z}_{ij} \le \mathrm{capacity}_i ${y}_i"

    @model.Constraint(data.depots, doc=parts.paper.latex(equation + r" \quad \forall i \in $I"))
    def depot_capacity(model: Model, i: int) -> Row:
        load = sum(data.demand[j] * z[i, j] for j in data.customers)
        return load <= data.depot_capacity[i] * parts.y[i]


def limit_routes(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    limits = [depot.max_routes for depot in data.instance.depots]
    equation = r"(E) \sum_{j \in $J} \sum_{k \in $K} ${x}_{ijk} \le \mathrm{max\_routes}_i ${y}_i"

    @model.Constraint(
        [i for i in data.depots if limits[i] is not None],
        doc=parts.paper.latex(equation + r" \quad \forall i \in $I"),
    )
    def max_routes(model: Model, i: int) -> Row:
        return parts.routes_from(i) <= min(limits[i], len(data.customers)) * parts.y[i]


def limit_depots(model: Model) -> None:
    parts, data = model.parts, model.parts.data

    @model.Constraint(doc=parts.paper.latex(r"(E) \sum_{i \in $I} ${y}_i \le \mathrm{max\_depots}"))
    def max_depots(model: Model) -> Row:
        return sum(parts.y[i] for i in data.depots) <= min(data.instance.max_depots, len(data.depots))


def keep_status(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    kept_open, kept_closed = data.with_status("open"), data.with_status("closed")
    equation = r"(E) ${y}_i = 1 \text{ if kept open}, \; ${y}_i = 0 \text{ if kept closed}"

    @model.Constraint(kept_open + kept_closed, doc=parts.paper.latex(equation))
    def status(model: Model, i: int) -> Row:
        return parts.y[i] == int(i in kept_open)


def keep_idle_depots_closed(model: Model) -> None:
    """Otherwise a depot would open, and send nothing, to save its closing cost."""
    parts, data = model.parts, model.parts.data
    equation = r"(E) ${y}_i \le \sum_{j \in $J} \sum_{k \in $K} ${x}_{ijk}"
    equation += r" \quad \forall i \in $I \text{ not kept open}"

    @model.Constraint(
        [i for i in data.depots if i not in data.with_status("open")], doc=parts.paper.latex(equation)
    )
    def open_only_if_used(model: Model, i: int) -> Row:
        return parts.y[i] <= parts.routes_from(i)


def share_sites(model: Model) -> None:
    parts, sites = model.parts, defaultdict(list)
    for i, depot in enumerate(parts.data.instance.depots):
        if depot.site is not None:
            sites[depot.site].append(i)
    depots_at = list(sites.values())
    equation = r"(E) \sum_{i \text{ at } s} ${y}_i \le 1 \quad \text{for each site } s"

    @model.Constraint(range(len(depots_at)), doc=parts.paper.latex(equation))
    def one_at_a_site(model: Model, site: int) -> Row:
        return sum(parts.y[i] for i in depots_at[site]) <= 1


def require_least_loads(model: Model) -> None:
    parts, data, z = model.parts, model.parts.data, add_assignment(model, "(E)")
    I, J, latex = data.depots, data.customers, parts.paper.latex
    equation = r"(E) \sum_{j \in $J} \mathrm{demand}_j ${z}_{ij} \ge \mathrm{min\_load}_i ${y}_i"

    @model.Constraint(
        [i for i in I if data.instance.depots[i].min_load > TOLERANCE],
        doc=latex(equation + r" \quad \forall i \in $I"),
    )
    def min_load(model: Model, i: int) -> Row:
        return sum(data.min_load_share[i, j] * z[i, j] for j in J) >= parts.y[i]

    # In the papers, a route forces its z to 1, but another depot may count the customer too.
    if parts.paper.has_vehicle_index:

        @model.Constraint(J, doc=latex(r"(E) \sum_{i \in $I} ${z}_{ij} \le 1 \quad \forall j \in $J"))
        def counted_once(model: Model, j: int) -> Row:
            return sum(z[i, j] for i in I) <= 1
