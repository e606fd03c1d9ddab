"""Who may serve whom, and who need not be served at all."""

from lrpmodels.core.arrays import compatibility_of
from lrpmodels.formulations.extensions.costs import pay
from lrpmodels.formulations.extensions.depots import add_assignment
from lrpmodels.formulations.parts import Model, Row


def bar_depots(model: Model) -> None:
    """By the customer's `depots` or the depot's `max_radius`. A row on z holds in mid-route too."""
    parts, data, z = model.parts, model.parts.data, add_assignment(model, "(E)")
    allowed, first = compatibility_of(data.instance).depot_serves, len(data.depots)

    @model.Constraint(
        [(i, j) for i in data.depots for j in data.customers if not allowed[i, j - first]],
        doc=parts.paper.latex(r"(E) ${z}_{ij} = 0 \text{ if } i \text{ may not serve } j"),
    )
    def barred_depot(model: Model, i: int, j: int) -> Row:
        return z[i, j] == 0


def bar_vehicles(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    allowed, first = compatibility_of(data.instance).vehicle_serves[parts.fleet], len(data.depots)

    @model.Constraint(
        [(j, k) for j in data.customers for k in parts.vehicles if not allowed[k, j - first]],
        doc=parts.paper.latex(r"(E) \sum_{i} ${x}_{ijk} = 0 \text{ if } k \text{ may not serve } j"),
    )
    def barred_vehicle(model: Model, j: int, k: int) -> Row:
        return parts.visit(j, k) == 0


def allow_skipping(model: Model) -> None:
    """A customer that is skipped has no visit, nothing unloaded and no depot: three rows of `flow` change."""
    import pyomo.environ as pyo

    parts, data = model.parts, model.parts.data
    skip = parts.skip = model.skip = pyo.Var(
        data.optional, domain=pyo.Binary, doc=r"(E) \mathrm{skip}_j \in \{0, 1\}"
    )
    for rows, right_side, unless_skipped in (
        (model.one_visit, "= 1", r"= 1 - \mathrm{skip}_j"),
        (model.unloading, "= d_j", r"= d_j (1 - \mathrm{skip}_j)"),
        (model.one_depot, "= 1", r"= 1 - \mathrm{skip}_j"),
    ):
        rows.doc = rows.doc.replace(")", ", E)", 1).replace(right_side, unless_skipped)
        for j in data.optional:
            rows[j].set_value(rows[j].body == rows[j].ub * (1 - skip[j]))

    # The stop is paid through z, not 1 - skip, so that two large costs never have to cancel.
    latex = (
        r"\sum_{j \text{ optional}} (\mathrm{skip\_cost}_j \mathrm{skip}_j"
        r" + \mathrm{stop\_cost}_j \sum_{i \in I} z_{ij})"
    )
    stops = sum(data.optional_stop_cost[j] * parts.z[i, j] for i in data.depots for j in data.optional)
    pay(model, latex, sum(data.skip_cost[j] * skip[j] for j in data.optional) + stops)
