"""Set partitioning over routes, solved by column generation. It is for reading, and for a dozen customers.

I depots, J customers, R routes; O opening cost, W depot capacity, d demand. Route r starts at depot i(r),
costs c_r and carries q_r. There are far too many routes to list, so the loop starts with none: it solves the
LP, looks for routes that the duals pay more for than they cost, adds them, and solves again. The method
`exact` is the same idea, made fast and carried on to a proof.

    bound, routes = generate_columns(instance)
    plan = best_plan(instance, routes)
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

from lrpmodels.core.features import CLASSIC, EXTENDED, Support, features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.segments import Segment, extend, fits, limits_of
from lrpmodels.core.solution import IndexRoute, Solution, from_indices
from lrpmodels.formulations.equations import show_as_equations
from lrpmodels.formulations.parts import Model, Row

__all__ = ["Column", "best_plan", "build", "generate_columns"]

SUPPORT = Support(CLASSIC | {"asymmetric matrix", "missing links"})
NEGATIVE = -1e-6  # a reduced cost above this is the LP's noise
ROUTES_A_ROUND = 10  # from each depot


class Column(NamedTuple):
    """A route with its `load` and `cost`. Its `depot` and `customers` are positions, from 0."""

    depot: int
    customers: tuple[int, ...]
    load: float
    cost: float


class _Path(NamedTuple):
    """The beginning of a route."""

    cost: float
    segment: Segment
    customers: tuple[int, ...]


def build(instance: Instance, routes: Sequence[Column], whole: bool = False) -> Model:
    """Build the Pyomo master problem over these `routes`: an LP, or with `whole` a MIP.

    `x[r]` drives route r, and `y[i]` opens depot i. `s[j]` leaves a customer out at a high price M, so that
    the model has a solution before it has routes. Raises `InputError` for a field that the model lacks.
    """
    SUPPORT.require(instance, "set partitioning", ["exact"] if features_of(instance) <= EXTENDED else [])
    I, J, R = range(len(instance.depots)), range(len(instance.customers)), range(len(routes))
    O = [depot.opening_cost for depot in instance.depots]
    W = [depot.capacity for depot in instance.depots]
    longest = max(length for length in (0, *instance.distance_matrix().flat) if length < math.inf)
    M = 1 + sum(O) + len(J) * (instance.vehicles[0].cost + 2 * longest)  # more than any plan costs

    model = pyo.ConcreteModel("set partitioning")
    domain = pyo.Binary if whole else pyo.NonNegativeReals
    x = model.x = pyo.Var(R, domain=domain, doc=r"(5) x_r \in \{0, 1\}")
    y = model.y = pyo.Var(I, domain=domain, bounds=(0, 1), doc=r"(6) y_i \in \{0, 1\}")
    s = model.s = pyo.Var(J, domain=pyo.NonNegativeReals, doc=r"(7) s_j \ge 0")

    @model.Objective(doc=r"(1) \min \sum_{i \in I} O_i y_i + \sum_{r \in R} c_r x_r + M \sum_{j \in J} s_j")
    def cost(model: Model) -> Row:
        return sum(O[i] * y[i] for i in I) + sum(routes[r].cost * x[r] for r in R) + M * sum(s[j] for j in J)

    @model.Constraint(J, doc=r"(2) \sum_{r \ni j} x_r + s_j = 1 \quad \forall j \in J")
    def one_visit(model: Model, j: int) -> Row:
        return sum(x[r] for r in R if j in routes[r].customers) + s[j] == 1

    @model.Constraint(
        I, J, doc=r"(3) \sum_{r \ni j, i(r) = i} x_r - y_i \le 0 \quad \forall i \in I, j \in J"
    )
    def from_open_depot(model: Model, i: int, j: int) -> Row:
        return sum(x[r] for r in R if routes[r].depot == i and j in routes[r].customers) - y[i] <= 0

    @model.Constraint(I, doc=r"(4) \sum_{i(r) = i} q_r x_r - W_i y_i \le 0 \quad \forall i \in I")
    def depot_capacity(model: Model, i: int) -> Row:
        if W[i] is None:
            return pyo.Constraint.Skip
        return sum(routes[r].load * x[r] for r in R if routes[r].depot == i) - W[i] * y[i] <= 0

    show_as_equations(model)
    return model


def generate_columns(instance: Instance) -> tuple[float, list[Column]]:
    """Solve the LP over all routes. Return its value, which is a lower bound, and the routes generated."""
    routes: list[Column] = []
    while True:
        model = build(instance, routes)
        duals = _solved(model).solution_loader.get_duals()
        found = [
            route
            for i in range(len(instance.depots))
            for route in _profitable_routes(instance, i, _prizes(instance, model, duals, i))
            if route not in routes
        ]
        if not found:
            return pyo.value(model.cost), routes
        routes += found


def best_plan(instance: Instance, routes: Sequence[Column]) -> Solution | None:
    """Return the cheapest plan made of these `routes`, or None. The optimum may need other routes."""
    model = build(instance, routes, whole=True)
    _solved(model)
    if any(left_out.value > 0.5 for left_out in model.s.values()):
        return None
    driven = [route for r, route in enumerate(routes) if model.x[r].value > 0.5]
    return from_indices(instance, [IndexRoute(route.depot, route.customers) for route in driven])


def _solved(model: Model) -> Any:
    return Highs().solve(model, rel_gap=0)


def _prizes(instance: Instance, model: Model, duals: Any, i: int) -> list[float]:
    """What the duals pay a route of depot i for each customer: one term for each row that a visit is in."""
    for_load = duals[model.depot_capacity[i]] if i in model.depot_capacity else 0.0
    return [
        duals[model.one_visit[j]] + duals[model.from_open_depot[i, j]] + for_load * customer.demand
        for j, customer in enumerate(instance.customers)
    ]


def _profitable_routes(instance: Instance, i: int, prizes: Sequence[float]) -> list[Column]:
    """Pricing, by labelling: paths from the depot grow by one customer at a time, and each may return."""
    (vehicle,), first = instance.vehicles, len(instance.depots)
    arc = instance.distance_matrix().tolist()
    limits = limits_of(vehicle)
    paths, closed = [_Path(vehicle.cost, Segment(0.0, 0.0), ())], []
    while paths:
        # Of the paths over the same customers to the same end, only the cheapest needs to go on.
        cheapest: dict[tuple[frozenset[int], int], _Path] = {}
        for path in paths:
            here = first + path.customers[-1] if path.customers else i
            route = Column(i, path.customers, path.segment.load, path.cost + arc[here][i])
            if path.customers and (reduced := route.cost - sum(prizes[j] for j in path.customers)) < NEGATIVE:
                closed.append((reduced, route))
            for j, customer in enumerate(instance.customers):
                segment = extend(path.segment, arc[here][first + j], customer.demand, customer.service)
                if j not in path.customers and fits(segment, limits):
                    longer = _Path(path.cost + arc[here][first + j], segment, (*path.customers, j))
                    key = frozenset(longer.customers), j
                    cheapest[key] = min(longer, cheapest.get(key, longer))
        paths = list(cheapest.values())
    return [route for _, route in sorted(closed)[:ROUTES_A_ROUND]]
