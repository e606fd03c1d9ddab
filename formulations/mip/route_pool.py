"""The cheapest plan that a pool of routes holds, by set partitioning on HiGHS. It proves nothing."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import IndexRoute

SUPPORT = Support(EXTENDED)
# With the plan in hand as a start, plain branching finds a better one sooner than HiGHS's defaults do.
_OPTIONS = {
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_max_nodes": 500,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 1,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "presolve": "off",
}


def cheapest_partition(
    arrays: Arrays, routes: Sequence[IndexRoute], costs: Floats, held: int, budget: Budget, instance: Instance
) -> list[int]:
    """The positions of the chosen routes. The first `held` are a feasible plan, and the fallback."""
    import highspy

    SUPPORT.require(instance, "the route pool")
    highs = highspy.Highs()
    highs.silent()
    highs.resetGlobalScheduler(True)  # else an earlier solve with other threads makes this one fail
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    _add_model(highs, arrays, routes, costs / (costs[:held].mean() or 1.0), held)
    positions = np.arange(len(routes), dtype=np.int32)
    highs.changeColsIntegrality(len(routes), positions, np.ones(len(routes), np.uint8))
    highs.setSolution(len(routes), positions, (positions < held).astype(float))
    highs.setOptionValue("time_limit", budget.remaining())
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.expired()))
    highs.run()
    solution = highs.getSolution()
    return (
        np.flatnonzero(np.array(solution.col_value) > 0.5).tolist()
        if solution.value_valid
        else list(range(held))
    )


def _add_model(highs: Any, arrays: Arrays, routes: Sequence[IndexRoute], costs: Floats, held: int) -> None:
    """Rows: each customer, each depot's load, each depot's routes, each vehicle type, and all routes.

    The last asks for as many routes as the plan held has. That may exclude a cheaper plan, but the annealing
    is good at saving routes, and the LP is much tighter with it.
    """
    customers, depots = len(arrays.demand), len(arrays.opening_cost)
    unit = arrays.demand.mean() or 1.0
    demand = (arrays.demand / unit).tolist()
    limits = np.concatenate([arrays.depot_capacity / unit, arrays.max_routes, arrays.vehicle_count])
    lower = np.concatenate([np.ones(customers), np.full(len(limits), -np.inf), [held]])
    upper = np.concatenate([np.ones(customers), limits, [np.inf]])
    no_entries = np.empty(0, np.int32)
    highs.addRows(len(lower), lower, upper, 0, no_entries, no_entries, np.empty(0))
    for route, cost in zip(routes, costs, strict=True):
        counts = [customers + depots + route.depot, customers + 2 * depots + route.vehicle, len(lower) - 1]
        rows = np.array([customers + route.depot, *route.customers, *counts], np.int32)
        values = np.ones(len(rows))
        values[0] = sum(demand[customer] for customer in route.customers)
        highs.addCol(cost, 0.0, 1.0, len(rows), rows, values)
