"""Time windows, of customers and depots. The time of day flows along the arcs, as a share of the horizon.

A vehicle may leave node i between ready_i and due_i, which are its window plus its service. It is free to
leave its depot late, so the least sum of wait_jk on a route is the waiting that counts towards its duration.
"""

from lrpmodels.formulations.parts import Model, Row


def keep_windows(model: Model) -> None:
    import pyomo.environ as pyo

    parts, data, latex = model.parts, model.parts.data, model.parts.paper.latex
    if data.clock is None:
        return
    J, K, x, arcs = data.customers, parts.vehicles, parts.x, data.route_arcs
    time, ready, due = (values / data.clock.horizon for values in data.clock)
    time = time[parts.fleet]
    leave = model.leave = pyo.Var(arcs, K, domain=pyo.NonNegativeReals, doc=r"(E) \mathrm{leave}_{ijk} \ge 0")
    wait = model.wait = pyo.Var(J, K, bounds=(0, 1), doc=r"(E) \mathrm{wait}_{jk} \ge 0")

    equation = (
        r"(E) \sum_{l} \mathrm{leave}_{jlk} = \mathrm{wait}_{jk}"
        r" + \sum_{i} (\mathrm{leave}_{ijk} + \mathrm{time}_{ij} ${x}_{ijk}) \quad \forall j \in $J, k \in $K"
    )

    @model.Constraint(J, K, doc=latex(equation))
    def time_passes(model: Model, j: int, k: int) -> Row:
        without_waiting = sum(leave[i, j, k] + time[k, i, j] * x[i, j, k] for i in data.others(j))
        return sum(leave[j, l, k] for l in data.others(j)) == wait[j, k] + without_waiting

    each_arc = r" \quad \forall (i, j), k \in $K"

    @model.Constraint(
        arcs, K, doc=latex(r"(E) \mathrm{leave}_{ijk} \ge \mathrm{ready}_i ${x}_{ijk}" + each_arc)
    )
    def not_too_early(model: Model, i: int, j: int, k: int) -> Row:
        return leave[i, j, k] >= ready[i] * x[i, j, k]

    equation = (
        r"(E) \mathrm{leave}_{ijk} \le \min(\mathrm{due}_i, \mathrm{due}_j - \mathrm{time}_{ij}) ${x}_{ijk}"
    )

    @model.Constraint(arcs, K, doc=latex(equation + each_arc))
    def not_too_late(model: Model, i: int, j: int, k: int) -> Row:
        return leave[i, j, k] <= min(due[i], due[j] - time[k, i, j]) * x[i, j, k]
