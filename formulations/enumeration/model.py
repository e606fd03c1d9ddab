"""Set partitioning over given routes, with every limit that ties routes together.

I depots, J customers, K vehicle types, R routes. Route r starts at depot i(r) with vehicle k(r), and costs
c_r. x_r drives it, y_i opens depot i and u_i leaves it shut, z_ij serves customer j from it, and s_j skips j.
n_ik counts routes. The limits of a single route are not here, as only routes that keep them are given.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping

import pyomo.environ as pyo

from lrpmodels.core.costs import Costs
from lrpmodels.core.solution import IndexRoute
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.parts import Model, Row

# Loads are counted in whole steps, of which a limit has up to 2^18, so no solver's tolerance decides on them.
# They are rounded in the plan's favour, and whoever solves the model checks each plan's true loads.
LOAD_BITS = 18


def build(costs: Costs, routes: Mapping[IndexRoute, float]) -> Model:
    """`x[r]` is the r-th of the `routes`, which come with their costs."""
    instance = costs.instance
    depots, vehicles = instance.depots, instance.vehicles
    I, J, K = range(len(depots)), range(len(instance.customers)), range(len(vehicles))

    model = pyo.ConcreteModel("set partitioning")
    x = model.x = pyo.Var(range(len(routes)), domain=pyo.Binary)
    visiting, sent = defaultdict(list), defaultdict(list)
    for route, driven in zip(routes, x.values(), strict=True):
        sent[route.depot, route.vehicle].append(driven)
        for j in route.customers:
            visiting[route.depot, j].append(driven)
    y = model.y = pyo.Var(I, domain=pyo.Binary, bounds=lambda _, i: (int(depots[i].status == "open"), 1))
    u = model.u = pyo.Var(I, domain=pyo.Binary)
    z = model.z = pyo.Var(list(visiting), domain=pyo.Binary)
    s = model.s = pyo.Var(J, domain=pyo.Binary, bounds=lambda _, j: (0, int(costs.skip[j] < math.inf)))
    n = model.n = pyo.Var(I, K, domain=pyo.Integers, bounds=(0, len(J)))
    fleet = model.fleet = pyo.Var(domain=pyo.Integers, bounds=(0, len(J)))

    model.cost = pyo.Objective(
        expr=sum(depots[i].opening_cost * y[i] + depots[i].closing_cost * u[i] for i in I)
        + pyo.quicksum(cost * driven for cost, driven in zip(routes.values(), x.values(), strict=True))
        + sum(costs.skip[j] * s[j] for j in J if costs.skip[j] < math.inf)
    )

    def served(i: int, amounts: Iterable[float]) -> Row:
        return sum(amount * z[i, j] for j, amount in enumerate(amounts) if (i, j) in visiting)

    rows = model.rows = pyo.ConstraintList()
    for j in J:
        rows.add(sum(z[i, j] for i in I if (i, j) in visiting) + s[j] == 1)
    for (i, j), through in visiting.items():
        rows.add(pyo.quicksum(through) == z[i, j])
        rows.add(z[i, j] <= y[i])
    for i, k in n:
        rows.add(pyo.quicksum(sent[i, k]) == n[i, k])
    rows.add(sum(n.values()) == fleet)

    for i, depot in enumerate(depots):
        rows.add(y[i] + u[i] == 1)
        if depot.status != "open":  # else it could be opened only to save its closing cost
            rows.add(y[i] <= sum(n[i, k] for k in K))
        if depot.max_routes is not None:
            rows.add(sum(n[i, k] for k in K) <= min(depot.max_routes, len(J)) * y[i])
        for amounts, limits in costs.depot_loads:
            if (most := limits[i]) < math.fsum(amounts):
                step = _step(most)
                steps = (math.floor(min(amount, 2 * most) / step) for amount in amounts)
                rows.add(served(i, steps) <= math.floor(most / step) * y[i])
        if (least := depot.min_load - TOLERANCE) > 0:
            step = _step(least)
            steps = (math.ceil(min(demand, least) / step) for demand in costs.demand)
            rows.add(served(i, steps) >= math.ceil(least / step) * y[i])
    for k, vehicle in enumerate(vehicles):
        if vehicle.count is not None:
            rows.add(sum(n[i, k] for i in I) <= min(vehicle.count, len(J)))
    for site in dict.fromkeys(depot.site for depot in depots if depot.site is not None):
        rows.add(sum(y[i] for i in I if depots[i].site == site) <= 1)
    if instance.max_depots is not None:
        rows.add(sum(y.values()) <= min(instance.max_depots, len(I)))
    return model


def _step(limit: float) -> float:
    return 2.0 ** (math.frexp(limit)[1] - LOAD_BITS)
