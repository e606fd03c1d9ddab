"""Limits on routes: their length, the vehicles that there are for them, and the links that they may use."""

import math

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.features import EXTENDED
from lrpmodels.formulations.parts import Model, Row


def limit_lengths(model: Model) -> None:
    parts, data = model.parts, model.parts.data
    limits = data.max_length[parts.fleet]
    equation = r"(E) \sum_{i} \sum_{j} (\mathrm{distance}_{ij} + \mathrm{service}_j) ${x}_{ijk}"

    @model.Constraint(
        [k for k in parts.vehicles if math.isfinite(limits[k])],
        doc=parts.paper.latex(equation + r" \le \mathrm{max\_length}_k \quad \forall k \in $K"),
    )
    def route_length(model: Model, k: int) -> Row:
        return sum(data.length[i, j] * parts.x[i, j, k] for i, j in data.arcs) <= limits[k]


def accumulate_lengths(model: Model) -> None:
    """Without a vehicle index, h_ijk is the length of the route up to j, as a share of its limit."""
    import pyomo.environ as pyo

    data, x = model.parts.data, model.parts.x
    arcs = [(i, j) for i, j in data.arcs if (i, j, 0) in x]
    limited = [k for k, limit in enumerate(data.max_length) if math.isfinite(limit)]
    if not limited:
        return
    unit = max(data.max_length[limited]) or 1.0
    t, L = data.length / unit, data.max_length / unit
    h = model.h = pyo.Var(arcs, limited, domain=pyo.NonNegativeReals, doc=r"(E) h_{ijk} \ge 0")

    @model.Constraint(
        data.customers,
        limited,
        doc=r"(E) \sum_{l \in V} h_{jlk} = \sum_{i \in V} h_{ijk}"
        r" + \sum_{l \in V} \mathrm{length}_{jl} x_{jlk}"
        r" \quad \forall j \in J, k \in K",
    )
    def length_grows(model: Model, j: int, k: int) -> Row:
        return sum(h[j, l, k] - h[l, j, k] - t[j, l] * x[j, l, k] for l in data.others(j)) == 0

    @model.Constraint(
        data.depots,
        data.customers,
        limited,
        doc=r"(E) h_{ijk} = \mathrm{length}_{ij} x_{ijk} \quad \forall i \in I, j \in J, k \in K",
    )
    def length_starts(model: Model, i: int, j: int, k: int) -> Row:
        return h[i, j, k] == t[i, j] * x[i, j, k]

    @model.Constraint(
        arcs, limited, doc=r"(E) h_{ijk} \le \mathrm{max\_length}_k x_{ijk} \quad \forall i, j \in V, k \in K"
    )
    def route_length(model: Model, i: int, j: int, k: int) -> Row:
        return h[i, j, k] <= L[k] * x[i, j, k]

    if model.parts.may_strengthen(valid_for=EXTENDED):
        _leave_room_for_both_ends(model, t, L, data.shortest / unit)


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
        return h[i, j, k] >= (out[i] + t[i, j]) * x[i, j, k]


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


def bar_missing_links(model: Model) -> None:
    parts = model.parts
    barred = [(i, j, k) for i, j in parts.data.missing for k in parts.vehicles if (i, j, k) in parts.x]
    if not barred:
        return

    @model.Constraint(barred, doc=parts.paper.latex(r"(E) ${x}_{ijk} = 0 \text{ if there is no link}"))
    def missing_link(model: Model, i: int, j: int, k: int) -> Row:
        return parts.x[i, j, k] == 0
