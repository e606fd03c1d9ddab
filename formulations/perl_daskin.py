"""The model of Perl and Daskin (1985), as printed in Appendix A of Tuzun and Burke (1999).

G depots, H customers, S both, V vehicles; C arc cost, C_k vehicle cost, F opening cost, q demand,
Q vehicle capacity. The paper's R is both the number of depots and the variable that orders the customers.
"""

import pyomo.environ as pyo

from lrpmodels.core.instance import Instance
from lrpmodels.formulations.catalogue import PAPERS, prepared
from lrpmodels.formulations.data import Data
from lrpmodels.formulations.extensions import extend
from lrpmodels.formulations.parts import Model, Parts, Row, handed_out
from lrpmodels.formulations.valid_inequalities import strengthen

PAPER = PAPERS["perl-daskin"]


def build(instance: Instance, variant: str = "strong", *, vehicles: int | None = None) -> Model:
    """Build the Pyomo model of Perl and Daskin (1985) for an instance, without solving it.

    `variant` is "printed" (as in the paper, mistakes included), "textbook" (repaired, and extended to every
    field but `skip_cost`) or "strong" (also with valid inequalities).

    `vehicles` is the number of vehicles of each type; unless it is given, there are enough for every plan.
    The variables are `X[i, j, k]` for vehicle k on an arc, and `Z[r]` for an open depot.
    Nodes count from 0, depots first.

    Raises `InputError` if the model is too large, or if the variant lacks a field of the instance.
    """
    return handed_out(formulate, *prepared(PAPER, instance, variant, vehicles))


def formulate(data: Data, variant: str, fleet: list[int]) -> Model:
    G, H, S, V = data.depots, data.customers, data.nodes, range(len(fleet))
    C, F, q = data.arc_cost, data.opening_cost, data.demand
    C_k, Q = data.vehicle_cost[fleet], data.vehicle_capacity[fleet]

    model = pyo.ConcreteModel(PAPER.method)
    X = model.X = pyo.Var(data.arcs, V, domain=pyo.Binary, doc=r"(A.9) X_{ijk} \in \{0, 1\}")
    Z = model.Z = pyo.Var(G, domain=pyo.Binary, doc=r"(A.10) Z_r \in \{0, 1\}")
    R = model.R = pyo.Var(H, domain=pyo.NonNegativeReals, doc=r"R_i \ge 0")
    model.parts = Parts(PAPER, variant, data, fleet, X, Z)

    @model.Objective(
        doc=r"\min \sum_{i \in S} \sum_{j \in S} \sum_{k \in V} C_{ij} X_{ijk}"
        r" + \sum_{k \in V} C_k \sum_{r \in G} \sum_{j \in H} X_{rjk} + \sum_{r \in G} F_r Z_r"
    )
    def cost(model: Model) -> Row:
        return (
            sum(C[i, j] * X[i, j, k] for i, j in data.arcs for k in V)
            + sum(C_k[k] * X[r, j, k] for k in V for r in G for j in H)
            + sum(F[r] * Z[r] for r in G)
        )

    @model.Constraint(H, doc=r"(A.1) \sum_{k \in V} \sum_{i \in S} X_{ijk} = 1 \quad \forall j \in H")
    def one_visit(model: Model, j: int) -> Row:
        return sum(X[i, j, k] for k in V for i in S if i != j) == 1

    # The paper prints q_i; the demand of the node entered is meant.
    @model.Constraint(V, doc=r"(A.2) \sum_{j \in H} \sum_{i \in S} q_j X_{ijk} \le Q_k \quad \forall k \in V")
    def vehicle_capacity(model: Model, k: int) -> Row:
        return sum(q[j] * X[i, j, k] for j in H for i in S if i != j) <= Q[k]

    @model.Constraint(
        V, S, doc=r"(A.3) \sum_{i \in S} X_{ipk} - \sum_{j \in S} X_{pjk} = 0 \quad \forall k \in V, p \in S"
    )
    def continuity(model: Model, k: int, p: int) -> Row:
        return sum(X[i, p, k] for i in S if i != p) - sum(X[p, j, k] for j in S if j != p) == 0

    @model.Constraint(V, doc=r"(A.4) \sum_{r \in G} \sum_{j \in H} X_{rjk} \le 1 \quad \forall k \in V")
    def one_route(model: Model, k: int) -> Row:
        return sum(X[r, j, k] for r in G for j in H) <= 1

    @model.Constraint(G, G, doc=r"(A.5) \sum_{k \in V} X_{rmk} + Z_r + Z_m \le 2 \quad \forall m, r \in G")
    def no_link_between_open_depots(model: Model, m: int, r: int) -> Row:
        return sum(X[r, m, k] for k in V) + Z[r] + Z[m] <= 2 if r != m else pyo.Constraint.Skip

    # Extension: a depot that is kept open need send no vehicle.
    @model.Constraint(G, doc=r"(A.6) \sum_{k \in V} \sum_{j \in H} X_{rjk} - Z_r \ge 0 \quad \forall r \in G")
    def open_depots_are_used(model: Model, r: int) -> Row:
        if r in data.with_status("open"):
            return pyo.Constraint.Skip
        return sum(X[r, j, k] for k in V for j in H) - Z[r] >= 0

    @model.Constraint(V, G, doc=r"(A.7) \sum_{j \in H} X_{rjk} - Z_r \le 0 \quad \forall k \in V, r \in G")
    def only_open_depots(model: Model, k: int, r: int) -> Row:
        return sum(X[r, j, k] for j in H) - Z[r] <= 0

    # R + N, the number of depots and customers, is the size of S.
    @model.Constraint(
        H,
        H,
        doc=r"(A.8) R_i - R_j + (R + N) \sum_{k \in V} X_{ijk} \le R + N - 1"
        r" \quad \forall i, j \in H, i \ne j",
    )
    def no_subtour(model: Model, i: int, j: int) -> Row:
        if i == j:
            return pyo.Constraint.Skip
        return R[i] - R[j] + len(S) * sum(X[i, j, k] for k in V) <= len(S) - 1

    if variant != "printed":
        # Repair: (A.5) lets a route take a short cut through a closed depot.
        @model.Constraint(G, G, V, doc=r"(R1) X_{rmk} = 0 \quad \forall r \in G, m \in G, k \in V")
        def no_depot_to_depot(model: Model, r: int, m: int, k: int) -> Row:
            return X[r, m, k] == 0 if r != m else pyo.Constraint.Skip

    extend(model)
    if variant == "strong":
        strengthen(model)
    return model
