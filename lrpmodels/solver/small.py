"""A proof for a small instance with no compiled code, so that a first solve does not wait for numba."""

import math
from dataclasses import replace

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.costs import Costs
from lrpmodels.core.instance import Instance
from lrpmodels.core.loading import seconds_to_load
from lrpmodels.core.options import Options
from lrpmodels.core.solution import from_indices, to_indices
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations import enumeration
from lrpmodels.formulations.enumeration.subsets import cheapest_routes
from lrpmodels.heuristics.lns.search import Search
from lrpmodels.solver.any_rules import cheapest_plan
from lrpmodels.solver.incumbent import Incumbent

MOST_CUSTOMERS = 15
MOST_ROUTES = 35_000
ROUTE_SECONDS = 1.5e-4
SETS_A_ROUTE = 100  # so many sets that fit no vehicle are passed over in that time
STEPS = 15  # of lns, for each customer


def seconds_to_prove(instance: Instance) -> float:
    """About how long `prove_small` takes. Infinite for an instance that is not small."""
    if len(instance.customers) > MOST_CUSTOMERS or not enumeration.SUPPORT.takes(instance):
        return math.inf
    routes = _most_routes(instance) + len(instance.depots) * 2 ** len(instance.customers) // SETS_A_ROUTE
    return seconds_to_load("pyomo.environ") + ROUTE_SECONDS * routes if routes <= MOST_ROUTES else math.inf


def prove_small(instance: Instance, options: Options, budget: Budget, incumbent: Incumbent) -> None:
    """`lns` finds a plan to beat. Set partitioning over all routes proves the optimum."""
    costs = Costs(instance, None)
    if options.warm_start and options.start is None:
        search = Search(costs, options.seed, STEPS * len(instance.customers), budget)
        search.run(None)
        incumbent.add_plan(
            "lns", None if search.plan is None else from_indices(instance, sorted(search.plan))
        )
    start = incumbent.solution
    if (routes := cheapest_routes(costs, budget)) is None:
        return
    plan = None
    if start is not None:
        plan = [it._replace(customers=tuple(it.customers)) for it in to_indices(instance, start)]
    incumbent.add("enumerate", cheapest_plan(costs, routes, plan, replace(options, start=start), budget))


def _most_routes(instance: Instance) -> int:
    """The sets of customers whose demand fits, for each depot and vehicle type."""
    loads = np.zeros(1)
    for customer in instance.customers:
        loads = np.append(loads, loads + customer.demand)
    limits = (math.inf if it.capacity is None else it.capacity + TOLERANCE for it in instance.vehicles)
    return len(instance.depots) * sum(int((loads <= limit).sum()) for limit in limits)
