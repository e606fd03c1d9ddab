"""The model of Prins et al. (2007), as printed in section 2 of Jokar and Sahraeian (2012).

I depots, J customers, V both, K vehicles; c arc cost, O opening cost, F cost of a route, d demand,
Q vehicle capacity, W depot capacity.
"""

from collections.abc import Iterator

import pyomo.environ as pyo

from lrpmodels.core.instance import Instance
from lrpmodels.formulations.catalogue import PAPERS, prepared
from lrpmodels.formulations.data import Data
from lrpmodels.formulations.extensions import extend
from lrpmodels.formulations.mip.subtours import Customers, subtour_family
from lrpmodels.formulations.parts import Model, Parts, Row, handed_out
from lrpmodels.formulations.valid_inequalities import strengthen

PAPER = PAPERS["prins"]


def build(instance: Instance, variant: str = "strong", *, vehicles: int | None = None) -> Model:
    """Build the Pyomo model of Prins et al. (2007) for an instance, without solving it.

    `variant` is "printed" (as in the paper, mistakes included), "textbook" (repaired, and extended to every
    field but `skip_cost`) or "strong" (also with valid inequalities). The rows against subtours are too many
    to write down, so `lrpmodels.solve_model` adds those that it needs.

    `vehicles` is the number of vehicles of each type; unless it is given, there are enough for every plan.
    The variables are `x[i, j, k]` for vehicle k on an arc, `y[i]` for an open depot, and `f[i, j]` for the
    depot of a customer. Nodes count from 0, depots first.

    Raises `InputError` if the model is too large, or if the variant lacks a field of the instance.
    """
    return handed_out(formulate, *prepared(PAPER, instance, variant, vehicles))


def formulate(data: Data, variant: str, fleet: list[int]) -> Model:
    I, J, V, K = data.depots, data.customers, data.nodes, range(len(fleet))
    c, O, d, W = data.arc_cost, data.opening_cost, data.demand, data.depot_capacity
    # Extension: F and Q depend on the vehicle where there are several types.
    F, Q = data.route_cost[:, None] + data.vehicle_cost[fleet], data.vehicle_capacity[fleet]

    model = pyo.ConcreteModel(PAPER.method)
    x = model.x = pyo.Var(data.arcs, K, domain=pyo.Binary, doc=r"(9) x_{ijk} \in \{0, 1\}")
    y = model.y = pyo.Var(I, domain=pyo.Binary, doc=r"(10) y_i \in \{0, 1\}")
    f = model.f = pyo.Var(I, J, domain=pyo.Binary, doc=r"(11) f_{ij} \in \{0, 1\}")
    parts = model.parts = Parts(PAPER, variant, data, fleet, x, y, f)

    @model.Objective(
        doc=r"(1) \min \sum_{i \in I} O_i y_i + \sum_{i \in V} \sum_{j \in V} \sum_{k \in K} c_{ij} x_{ijk}"
        r" + \sum_{k \in K} \sum_{i \in I} \sum_{j \in J} F_i x_{ijk}"
    )
    def cost(model: Model) -> Row:
        return (
            sum(O[i] * y[i] for i in I)
            + sum(c[i, j] * x[i, j, k] for i, j in data.arcs for k in K)
            + sum(F[i, k] * x[i, j, k] for k in K for i in I for j in J)
        )

    @model.Constraint(J, doc=r"(2) \sum_{k \in K} \sum_{i \in V} x_{ijk} = 1 \quad \forall j \in J")
    def one_visit(model: Model, j: int) -> Row:
        return sum(x[i, j, k] for k in K for i in V if i != j) == 1

    @model.Constraint(K, doc=r"(3) \sum_{j \in J} \sum_{i \in V} d_j x_{ijk} \le Q \quad \forall k \in K")
    def vehicle_capacity(model: Model, k: int) -> Row:
        return sum(d[j] * x[i, j, k] for j in J for i in V if i != j) <= Q[k]

    @model.Constraint(I, doc=r"(4) \sum_{j \in J} d_j f_{ij} \le W_i y_i \quad \forall i \in I")
    def depot_capacity(model: Model, i: int) -> Row:
        return sum(d[j] * f[i, j] for j in J) <= W[i] * y[i]

    @model.Constraint(
        K, V, doc=r"(5) \sum_{j \in V} x_{ijk} - \sum_{j \in V} x_{jik} = 0 \quad \forall k \in K, i \in V"
    )
    def continuity(model: Model, k: int, i: int) -> Row:
        return sum(x[i, j, k] - x[j, i, k] for j in V if j != i) == 0

    @model.Constraint(K, doc=r"(6) \sum_{i \in I} \sum_{j \in J} x_{ijk} \le 1 \quad \forall k \in K")
    def one_route(model: Model, k: int) -> Row:
        return sum(x[i, j, k] for i in I for j in J) <= 1

    model.no_subtour = pyo.ConstraintList(
        doc=r"(7) \sum_{i \in S} \sum_{j \in S} x_{ijk} \le |S| - 1 \quad \forall S \subseteq J, k \in K"
    )
    parts.families.append(subtour_family(model.no_subtour, _subtour_rows, each_vehicle=True))

    @model.Constraint(
        K,
        J,
        I,
        doc=r"(8) \sum_{u \in J} x_{iuk} + \sum_{u \in V \setminus \{j\}} x_{ujk} \le 1 + f_{ij}"
        r" \quad \forall k \in K, j \in J, i \in I",
    )
    def assignment(model: Model, k: int, j: int, i: int) -> Row:
        return sum(x[i, u, k] for u in J) + sum(x[u, j, k] for u in V if u != j) <= 1 + f[i, j]

    if variant != "printed":
        # Repair: as printed, a route may take a short cut through another depot.
        @model.Constraint(I, I, K, doc=r"(R1) x_{ilk} = 0 \quad \forall i \in I, l \in I, k \in K")
        def no_depot_to_depot(model: Model, i: int, l: int, k: int) -> Row:
            return x[i, l, k] == 0 if i != l else pyo.Constraint.Skip

        # Repair: (4) lets a closed depot serve customers without demand.
        @model.Constraint(I, J, doc=r"(R2) f_{ij} \le y_i \quad \forall i \in I, j \in J")
        def only_open_depots(model: Model, i: int, j: int) -> Row:
            return f[i, j] <= y[i]

    extend(model)
    if variant == "strong":
        strengthen(model)
    return model


def _subtour_rows(parts: Parts, S: Customers) -> Iterator[Row]:
    """(7) for one set. There are too many sets to write down, so the cut loop asks for those it needs."""
    for k in parts.vehicles:
        yield sum(parts.x[i, j, k] for i in S for j in S if i != j) <= len(S) - 1
