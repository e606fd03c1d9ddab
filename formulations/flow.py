"""A two-index model in which the load flows along the arcs. It has no vehicle index, so no fleet to size.

I depots, J customers, V both, K vehicle types; c arc cost, O opening cost, F cost of a route, d demand,
Q vehicle capacity, W depot capacity. x has one copy for each type k: with one type it is plain x_ij.
g_ij is the load on an arc.
"""

import pyomo.environ as pyo

from lrpmodels.core.features import WIDER
from lrpmodels.core.instance import Instance
from lrpmodels.formulations.catalogue import PAPERS, prepared
from lrpmodels.formulations.data import Data
from lrpmodels.formulations.extensions import extend
from lrpmodels.formulations.mip.subtours import order_light_customers
from lrpmodels.formulations.parts import Model, Parts, Row, handed_out
from lrpmodels.formulations.valid_inequalities import strengthen

PAPER = PAPERS["flow"]


def build(instance: Instance, variant: str = "strong") -> Model:
    """Build the Pyomo load-flow model for an instance, without solving it.

    `variant` is "textbook" (the plain model, with every field of an instance) or "strong" (also with valid
    inequalities). The variables are `x[i, j, k]` for a vehicle of type k on an arc, `y[i]` for an open
    depot, `z[i, j]` for the depot of a customer, and `g[i, j]` for the load on an arc, in the units of
    the demands. Nodes count from 0, depots first.

    Raises `InputError` if the model is too large.
    """
    return handed_out(formulate, *prepared(PAPER, instance, variant))


def formulate(data: Data, variant: str, fleet: list[int]) -> Model:
    I, J, V, K = data.depots, data.customers, data.nodes, range(len(fleet))
    c, O, W = data.arc_cost, data.opening_cost, data.depot_capacity
    F = data.route_cost[:, None] + data.vehicle_cost
    d, Q = data.demand / data.flow_unit, data.vehicle_capacity / data.flow_unit
    arcs = data.route_arcs
    loaded = [(i, j) for i, j in arcs if j in J]

    model = pyo.ConcreteModel(PAPER.method)
    x = model.x = pyo.Var(arcs, K, domain=pyo.Binary, doc=r"(11) x_{ijk} \in \{0, 1\}")
    y = model.y = pyo.Var(I, domain=pyo.Binary, doc=r"(12) y_i \in \{0, 1\}")
    z = model.z = pyo.Var(I, J, domain=pyo.Binary, doc=r"(13) z_{ij} \in \{0, 1\}")
    g = model.g = pyo.Var(loaded, domain=pyo.NonNegativeReals, doc=r"(14) g_{ij} \ge 0")
    model.parts = Parts(PAPER, variant, data, fleet, x, y, z, load=None if data.is_relaxed else g)
    strong = model.parts.may_strengthen(valid_for=WIDER)

    @model.Objective(
        doc=r"(1) \min \sum_{i \in I} O_i y_i + \sum_{i \in V} \sum_{j \in V} \sum_{k \in K} c_{ij} x_{ijk}"
        r" + \sum_{i \in I} \sum_{j \in J} \sum_{k \in K} F_{ik} x_{ijk}"
    )
    def cost(model: Model) -> Row:
        return (
            sum(O[i] * y[i] for i in I)
            + sum(c[i, j] * x[i, j, k] for i, j in arcs for k in K)
            + sum(F[i, k] * x[i, j, k] for i in I for j in J for k in K)
        )

    @model.Constraint(J, doc=r"(2) \sum_{i \in V} \sum_{k \in K} x_{ijk} = 1 \quad \forall j \in J")
    def one_visit(model: Model, j: int) -> Row:
        return sum(x[i, j, k] for i in V if i != j for k in K) == 1

    @model.Constraint(
        V, K, doc=r"(3) \sum_{j \in V} x_{ijk} = \sum_{j \in V} x_{jik} \quad \forall i \in V, k \in K"
    )
    def continuity(model: Model, i: int, k: int) -> Row:
        return sum(x[i, j, k] - x[j, i, k] for j in (V if i in J else J) if j != i) == 0

    @model.Constraint(J, doc=r"(4) \sum_{i \in V} g_{ij} - \sum_{l \in J} g_{jl} = d_j \quad \forall j \in J")
    def unloading(model: Model, j: int) -> Row:
        return sum(g[i, j] for i in V if i != j) - sum(g[j, l] for l in J if l != j) == d[j]

    # Strong: the demand of i has left the vehicle by then.
    room = r"(5, S) g_{ij} \le \sum_{k \in K} (Q_k - d_i)" if strong else r"(5) g_{ij} \le \sum_{k \in K} Q_k"

    @model.Constraint(loaded, doc=room + r" x_{ijk} \quad \forall i \in V, j \in J")
    def vehicle_capacity(model: Model, i: int, j: int) -> Row:
        return g[i, j] <= sum((Q[k] - d[i] if strong else Q[k]) * x[i, j, k] for k in K)

    @model.Constraint(J, doc=r"(6) \sum_{i \in I} z_{ij} = 1 \quad \forall j \in J")
    def one_depot(model: Model, j: int) -> Row:
        return sum(z[i, j] for i in I) == 1

    @model.Constraint(I, J, doc=r"(7) z_{ij} \le y_i \quad \forall i \in I, j \in J")
    def only_open_depots(model: Model, i: int, j: int) -> Row:
        return z[i, j] <= y[i]

    @model.Constraint(I, doc=r"(8) \sum_{j \in J} d_j z_{ij} \le W_i y_i \quad \forall i \in I")
    def depot_capacity(model: Model, i: int) -> Row:
        return sum(data.demand[j] * z[i, j] for j in J) <= W[i] * y[i]

    # A route's first and last customers belong to its depot, and each customer to that of the one before.
    @model.Constraint(
        [(i, j) for i, j in arcs if i in I or j in I],
        doc=r"(9) \sum_{k \in K} x_{ijk} \le z_{ij}, \; \sum_{k \in K} x_{jik} \le z_{ij}"
        r" \quad \forall i \in I, j \in J",
    )
    def ends_of_a_route(model: Model, i: int, j: int) -> Row:
        return sum(x[i, j, k] for k in K) <= (z[i, j] if i in I else z[j, i])

    # Strong: it makes no difference which of the two comes first.
    joined = r"(10, S) \sum_{k \in K} (x_{jlk} + x_{ljk})" if strong else r"(10) \sum_{k \in K} x_{jlk}"

    @model.Constraint(I, J, J, doc=joined + r" + z_{ij} - z_{il} \le 1 \quad \forall i \in I, j, l \in J")
    def same_depot(model: Model, i: int, j: int, l: int) -> Row:
        if j == l:
            return pyo.Constraint.Skip
        return sum(x[j, l, k] + x[l, j, k] if strong else x[j, l, k] for k in K) + z[i, j] - z[i, l] <= 1

    if strong:

        @model.Constraint(
            loaded, doc=r"(S) g_{ij} \ge d_j \sum_{k \in K} x_{ijk} \quad \forall i \in V, j \in J"
        )
        def least_load(model: Model, i: int, j: int) -> Row:
            return g[i, j] >= sum(d[j] * x[i, j, k] for k in K)

        @model.Constraint(
            I, doc=r"(S) \sum_{j \in J} g_{ij} = \sum_{j \in J} d_j z_{ij} \quad \forall i \in I"
        )
        def loading(model: Model, i: int) -> Row:
            return sum(g[i, j] for j in J) == sum(d[j] * z[i, j] for j in J)

    order_light_customers(model, "(E)")
    extend(model)
    if variant == "strong":
        strengthen(model)
    return model
