"""Laporte's (1989) model LRP1, in the modified form that Nagy and Salhi (1996) print.

I depots, J customers, K vehicles; d distance, f opening cost, q demand, Q vehicle capacity,
D longest route, delta drop time.
"""

import math
from collections.abc import Iterator

import pyomo.environ as pyo

from lrpmodels.core.instance import Instance
from lrpmodels.formulations.catalogue import PAPERS, prepared
from lrpmodels.formulations.data import Data
from lrpmodels.formulations.extensions import extend
from lrpmodels.formulations.mip.subtours import Customers, subtour_family
from lrpmodels.formulations.parts import Model, Parts, Row, handed_out
from lrpmodels.formulations.valid_inequalities import strengthen

PAPER = PAPERS["laporte"]


def build(instance: Instance, variant: str = "strong", *, vehicles: int | None = None) -> Model:
    """Build the Pyomo model of Laporte (1989) for an instance, without solving it.

    `variant` is "printed" (as in the paper, mistakes included), "textbook" (repaired, and extended to every
    field but `skip_cost`) or "strong" (also with valid inequalities). The rows against subtours are too many
    to write down, so `lrpmodels.solve_model` adds those that it needs.

    `vehicles` is the number of vehicles of each type; unless it is given, there are enough for every plan.
    The variables are `x[i, j, k]` for vehicle k on an arc, `y[i]` for an open depot, and `z[i, j]` for the
    depot of a customer. Nodes count from 0, depots first.

    Raises `InputError` if the model is too large, or if the variant lacks a field of the instance.
    """
    return handed_out(formulate, *prepared(PAPER, instance, variant, vehicles))


def formulate(data: Data, variant: str, fleet: list[int]) -> Model:
    I, J, nodes, K = data.depots, data.customers, data.nodes, range(len(fleet))
    d, f, q = data.arc_cost, data.opening_cost, data.demand
    # Extension: Q and D depend on the vehicle where there are several types.
    Q, D, length = data.vehicle_capacity[fleet], data.length.most[fleet], data.length.use[fleet]

    model = pyo.ConcreteModel(PAPER.method)
    x = model.x = pyo.Var(data.arcs, K, domain=pyo.Binary, doc=r"(8) x_{ijk} \in \{0, 1\}")
    y = model.y = pyo.Var(I, domain=pyo.Binary, doc=r"(9) y_i \in \{0, 1\}")
    z = model.z = pyo.Var(I, J, domain=pyo.Binary, doc=r"(10) z_{ij} \in \{0, 1\}")
    parts = model.parts = Parts(PAPER, variant, data, fleet, x, y, z)

    @model.Objective(
        doc=r"\min \sum_{i \in I} f_i y_i"
        r" + \sum_{k \in K} \sum_{i \in I \cup J} \sum_{j \in I \cup J} d_{ij} x_{ijk}"
    )
    def cost(model: Model) -> Row:
        return sum(f[i] * y[i] for i in I) + sum(d[i, j] * x[i, j, k] for k in K for i, j in data.arcs)

    @model.Constraint(
        K, doc=r"(1) \sum_{j \in J} q_j \sum_{i \in I \cup J} x_{ijk} \le Q \quad \forall k \in K"
    )
    def vehicle_capacity(model: Model, k: int) -> Row:
        return sum(q[j] * x[i, j, k] for j in J for i in nodes if i != j) <= Q[k]

    # The paper adds delta to every arc, and to D for the arc back to the depot. Here an arc's length
    # holds the drop time of the customer at its end: the same on a route, and it lets drop times differ.
    @model.Constraint(
        K,
        doc=r"(2) \sum_{i \in I \cup J} \sum_{j \in I \cup J} (d_{ij} + \delta) x_{ijk} \le D + \delta"
        r" \quad \forall k \in K",
    )
    def route_length(model: Model, k: int) -> Row:
        if math.isinf(D[k]):
            return pyo.Constraint.Skip
        return sum(length[k, i, j] * x[i, j, k] for i, j in data.arcs) <= D[k]

    @model.Constraint(J, doc=r"(3) \sum_{k \in K} \sum_{i \in I \cup J} x_{ijk} = 1 \quad \forall j \in J")
    def one_visit(model: Model, j: int) -> Row:
        return sum(x[i, j, k] for k in K for i in nodes if i != j) == 1

    leaving = r"\sum_{k \in K} \sum_{i \in S} \sum_{j \in (I \cup J) \setminus S} x_{ijk} \ge 1"
    if variant == "printed":
        # One row of the family is enough to show it: no arc leaves the set of all nodes.
        model.no_subtour = pyo.Constraint(
            expr=0 * y[0] >= 1,
            doc=rf"(4) {leaving} \quad \forall S \subseteq I \cup J, |S| \ge 2, S \cap J \ne \emptyset",
        )
    else:
        # Repair: only sets of customers must be left.
        model.no_subtour = pyo.ConstraintList(
            doc=rf"(4, R1) {leaving} \quad \forall S \subseteq J, |S| \ge 2"
        )
        parts.families.append(subtour_family(model.no_subtour, _subtour_rows, each_vehicle=False))

    @model.Constraint(
        K,
        nodes,
        doc=r"(5) \sum_{j \in I \cup J} x_{ijk} = \sum_{j \in I \cup J} x_{jik}"
        r" \quad \forall k \in K, i \in I \cup J",
    )
    def continuity(model: Model, k: int, i: int) -> Row:
        return sum(x[i, j, k] for j in nodes if j != i) == sum(x[j, i, k] for j in nodes if j != i)

    @model.Constraint(K, doc=r"(6) \sum_{i \in I} \sum_{j \in J} x_{ijk} \le 1 \quad \forall k \in K")
    def one_route(model: Model, k: int) -> Row:
        return sum(x[i, j, k] for i in I for j in J) <= 1

    @model.Constraint(
        I,
        J,
        K,
        doc=r"(7) \sum_{s \in I \cup J} (x_{isk} + x_{sjk}) \le z_{ij} + 1"
        r" \quad \forall i \in I, j \in J, k \in K",
    )
    def assignment(model: Model, i: int, j: int, k: int) -> Row:
        leaves_i = sum(x[i, s, k] for s in nodes if s != i)
        return leaves_i + sum(x[s, j, k] for s in nodes if s != j) <= z[i, j] + 1

    if variant != "printed":
        # Repair: as printed, y is in no constraint, so no depot is ever paid for.
        @model.Constraint(I, J, doc=r"(R2) z_{ij} \le y_i \quad \forall i \in I, j \in J")
        def only_open_depots(model: Model, i: int, j: int) -> Row:
            return z[i, j] <= y[i]

        # Repair: as printed, a route may take a short cut through another depot.
        @model.Constraint(I, I, K, doc=r"(R3) x_{ilk} = 0 \quad \forall i \in I, l \in I, k \in K")
        def no_depot_to_depot(model: Model, i: int, l: int, k: int) -> Row:
            return x[i, l, k] == 0 if i != l else pyo.Constraint.Skip

    extend(model)
    if variant == "strong":
        strengthen(model)
    return model


def _subtour_rows(parts: Parts, S: Customers) -> Iterator[Row]:
    """(4) for one set. There are too many sets to write down, so the cut loop asks for those it needs."""
    yield sum(parts.arc(i, j) for i in S for j in parts.data.nodes if j not in S) >= 1
