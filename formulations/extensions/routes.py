"""The vehicles that there are for routes, where they may start, and the links that they may use."""

from lrpmodels.core.arrays import compatibility_of
from lrpmodels.formulations.parts import Model, Row


def limit_vehicles(model: Model) -> None:
    """Where each k drives one route, the size of the fleet keeps to the counts, unless it is empty."""
    parts, data = model.parts, model.parts.data
    routes_each = 1 if parts.paper.has_vehicle_index else len(data.customers)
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


def keep_home_depots(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    allowed = compatibility_of(data.instance).depot_sends[:, parts.fleet]
    equation = r"(E) \sum_{j \in $J} ${x}_{ijk} = 0 \text{ if } k \text{ may not start from } i"

    @model.Constraint(
        [(i, k) for i in data.depots for k in parts.vehicles if not allowed[i, k]],
        doc=parts.paper.latex(equation),
    )
    def home_depot(model: Model, i: int, k: int) -> Row:
        return sum(parts.x[i, j, k] for j in data.customers) == 0


def bar_missing_links(model: Model) -> None:
    """The arc home of a vehicle that does not return is not driven, so it needs no link."""
    parts, data = model.parts, model.parts.data
    barred = [
        (i, j, k)
        for i, j in data.missing
        for k, kind in enumerate(parts.fleet)
        if (i, j, k) in parts.x and (j in data.customers or data.returns[kind])
    ]
    if not barred:
        return

    @model.Constraint(barred, doc=parts.paper.latex(r"(E) ${x}_{ijk} = 0 \text{ if there is no link}"))
    def missing_link(model: Model, i: int, j: int, k: int) -> Row:
        return parts.x[i, j, k] == 0
