"""The model of Guerra, Murino and Romano (2007).

D depots, I customers, V vehicles; C arc cost, F opening cost, d demand, Q vehicle capacity,
m and n the numbers of depots and customers. The paper's V_i, a depot's capacity, is V_depot here.
"""

import pyomo.environ as pyo

from lrpmodels.core.instance import Instance
from lrpmodels.formulations.catalogue import PAPERS, prepared
from lrpmodels.formulations.data import Data
from lrpmodels.formulations.extensions import extend
from lrpmodels.formulations.parts import Model, Parts, Row, handed_out
from lrpmodels.formulations.valid_inequalities import strengthen

PAPER = PAPERS["guerra"]


def build(instance: Instance, variant: str = "strong", *, vehicles: int | None = None) -> Model:
    """Build the Pyomo model of Guerra, Murino and Romano (2007) for an instance, without solving it.

    `variant` is "printed" (as in the paper, mistakes included), "textbook" (repaired, and extended to every
    field but `skip_cost`) or "strong" (also with valid inequalities).

    `vehicles` is the number of vehicles of each type; unless it is given, there are enough for every plan.
    The variables are `x[i, j, k]` for vehicle k on an arc, `y[i]` for an open depot, and `z[i, j]` for the
    depot of a customer. Nodes count from 0, depots first.

    Raises `InputError` if the model is too large, or if the variant lacks a field of the instance.
    """
    return handed_out(formulate, *prepared(PAPER, instance, variant, vehicles))


def formulate(data: Data, variant: str, fleet: list[int]) -> Model:
    D, I, nodes, V = data.depots, data.customers, data.nodes, range(len(fleet))
    C, F, d = data.arc_cost, data.opening_cost, data.demand
    Q, V_depot = data.vehicle_capacity[fleet], data.depot_capacity
    m, n = len(D), len(I)

    model = pyo.ConcreteModel(PAPER.method)
    x = model.x = pyo.Var(data.arcs, V, domain=pyo.Binary, doc=r"(11) x_{ijk} \in \{0, 1\}")
    y = model.y = pyo.Var(D, domain=pyo.Binary, doc=r"(12) y_i \in \{0, 1\}")
    z = model.z = pyo.Var(D, I, domain=pyo.Binary, doc=r"(13) z_{ij} \in \{0, 1\}")
    v = model.v = pyo.Var(I, domain=pyo.NonNegativeReals, doc=r"v_i \ge 0")
    model.parts = Parts(PAPER, variant, data, fleet, x, y, z)

    @model.Objective(
        doc=r"(1) \min \sum_{i \in D} F_i y_i"
        r" + \sum_{k \in V} \sum_{i \in D \cup I} \sum_{j \in D \cup I} C_{ij} x_{ijk}"
    )
    def cost(model: Model) -> Row:
        return sum(F[i] * y[i] for i in D) + sum(C[i, j] * x[i, j, k] for k in V for i, j in data.arcs)

    @model.Constraint(I, doc=r"(2) \sum_{k \in V} \sum_{i \in D \cup I} x_{ijk} = 1 \quad \forall j \in I")
    def one_visit(model: Model, j: int) -> Row:
        return sum(x[i, j, k] for k in V for i in nodes if i != j) == 1

    @model.Constraint(V, doc=r"(3) \sum_{i \in D} \sum_{j \in I} x_{ijk} \le 1 \quad \forall k \in V")
    def one_route(model: Model, k: int) -> Row:
        return sum(x[i, j, k] for i in D for j in I) <= 1

    @model.Constraint(
        V,
        nodes,
        doc=r"(4) \sum_{j \in D \cup I} x_{ijk} = \sum_{j \in D \cup I} x_{jik}"
        r" \quad \forall k \in V, i \in I \cup D",
    )
    def continuity(model: Model, k: int, i: int) -> Row:
        return sum(x[i, j, k] for j in nodes if j != i) == sum(x[j, i, k] for j in nodes if j != i)

    @model.Constraint(
        V, doc=r"(5) \sum_{j \in I} \sum_{i \in D \cup I} d_j x_{ijk} \le Q_k \quad \forall k \in V"
    )
    def vehicle_capacity(model: Model, k: int) -> Row:
        return sum(d[j] * x[i, j, k] for j in I for i in nodes if i != j) <= Q[k]

    @model.Constraint(D, doc=r"(6) \sum_{j \in I} d_j z_{ij} \le V_i y_i \quad \forall i \in D")
    def depot_capacity(model: Model, i: int) -> Row:
        return sum(d[j] * z[i, j] for j in I) <= V_depot[i] * y[i]

    # Extension: a depot that is kept open need send no vehicle.
    @model.Constraint(D, doc=r"(7) \sum_{j \in I} \sum_{k \in V} x_{ijk} - y_i \ge 0 \quad \forall i \in D")
    def open_depots_are_used(model: Model, i: int) -> Row:
        if i in data.with_status("open"):
            return pyo.Constraint.Skip
        return sum(x[i, j, k] for j in I for k in V) - y[i] >= 0

    @model.Constraint(D, V, doc=r"(8) \sum_{j \in I} x_{ijk} - y_i \le 0 \quad \forall i \in D, k \in V")
    def only_open_depots(model: Model, i: int, k: int) -> Row:
        return sum(x[i, j, k] for j in I) - y[i] <= 0

    # The paper prints x_jki on the right; x_jik is meant.
    @model.Constraint(
        D, V, doc=r"(9) \sum_{i \in I} x_{ijk} = \sum_{i \in I} x_{jik} \quad \forall j \in D, k \in V"
    )
    def back_to_the_same_depot(model: Model, j: int, k: int) -> Row:
        return sum(x[i, j, k] for i in I) == sum(x[j, i, k] for i in I)

    @model.Constraint(
        I,
        I,
        doc=r"(10) v_i - v_j + (m + n) \sum_{k \in V} x_{ijk} \le m + n - 1"
        r" \quad \forall i, j \in I, i \ne j",
    )
    def no_subtour(model: Model, i: int, j: int) -> Row:
        if i == j:
            return pyo.Constraint.Skip
        return v[i] - v[j] + (m + n) * sum(x[i, j, k] for k in V) <= m + n - 1

    if variant != "printed":
        # Repair: as printed, nothing ties z to x, so z = 0 makes (6) void.
        @model.Constraint(
            D,
            I,
            V,
            doc=r"(R1) \sum_{u \in I} x_{iuk} + \sum_{u \in D \cup I} x_{ujk} \le 1 + z_{ij}"
            r" \quad \forall i \in D, j \in I, k \in V",
        )
        def assignment(model: Model, i: int, j: int, k: int) -> Row:
            return sum(x[i, u, k] for u in I) + sum(x[u, j, k] for u in nodes if u != j) <= 1 + z[i, j]

    extend(model)
    if variant == "strong":
        strengthen(model)
    return model
