"""The cheapest plan that a pool of routes holds, by set partitioning on HiGHS. It proves nothing."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import IndexRoute

SUPPORT = Support(WIDER)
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
    """The positions of the chosen routes. The first `held` are a feasible plan, and the fallback.

    Each route keeps its own rules, and starts at a depot of that plan. Where depots limit pickups, these
    are among the further loads of `arrays`.
    """
    import highspy

    SUPPORT.require(instance, "the route pool")
    highs = highspy.Highs()
    highs.silent()
    highs.resetGlobalScheduler(True)  # else an earlier solve with other threads makes this one fail
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    unit = costs[:held].mean() or 1.0
    _add_model(highs, arrays, routes, costs / unit, held)
    start = np.append(
        np.arange(len(routes)) < held, _add_skips(highs, arrays.skip_cost / unit, routes[:held])
    )
    positions = np.arange(len(routes), dtype=np.int32)
    highs.changeColsIntegrality(len(routes), positions, np.ones(len(routes), np.uint8))
    highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))
    highs.setOptionValue("time_limit", budget.remaining())
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.expired()))
    highs.run()
    solution = highs.getSolution()
    return (
        np.flatnonzero(np.array(solution.col_value[: len(routes)]) > 0.5).tolist()
        if solution.value_valid
        else list(range(held))
    )


def _add_model(highs: Any, arrays: Arrays, routes: Sequence[IndexRoute], costs: Floats, held: int) -> None:
    """Rows: each customer, each depot's load, each depot's routes, each vehicle type, all routes, and each
    depot's further loads.

    The row of all routes asks for as many as the plan held has. That may exclude a cheaper plan, but the
    annealing is good at saving routes, and the LP is much tighter with it. A depot of that plan that has a
    least load or a closing cost stays open.
    """
    customers, (depots, loads) = len(arrays.demand), arrays.depot_other_capacity.shape
    unit, units = arrays.demand.mean() or 1.0, np.maximum(arrays.other_demand.mean(axis=0), 1e-9)
    demand, other_demand = (arrays.demand / unit).tolist(), arrays.other_demand / units
    is_open = np.isin(np.arange(depots), [route.depot for route in routes[:held]])
    bounds = [
        (np.ones(customers), np.ones(customers)),
        (
            np.where(is_open & (arrays.min_load > 0), arrays.min_load / unit, -np.inf),
            arrays.depot_capacity / unit,
        ),
        (np.where(is_open & (arrays.closing_cost > 0), 1, -np.inf), arrays.max_routes),
        (np.full(len(arrays.vehicle_count), -np.inf), arrays.vehicle_count),
        (np.array([held]), np.array([np.inf])),
        (np.full(depots * loads, -np.inf), (arrays.depot_other_capacity / units).ravel()),
    ]
    lower, upper = map(np.concatenate, zip(*bounds, strict=True))
    no_entries = np.empty(0, np.int32)
    highs.addRows(len(lower), lower, upper, 0, no_entries, no_entries, np.empty(0))
    first_load = len(lower) - depots * loads
    for route, cost in zip(routes, costs, strict=True):
        counts = [customers + depots + route.depot, customers + 2 * depots + route.vehicle, first_load - 1]
        further = range(first_load + route.depot * loads, first_load + (route.depot + 1) * loads)
        rows = np.array([customers + route.depot, *route.customers, *counts, *further], np.int32)
        values = np.ones(len(rows))
        values[0] = sum(demand[customer] for customer in route.customers)
        if loads:
            values[-loads:] = other_demand[list(route.customers)].sum(axis=0)
        highs.addCol(cost, 0.0, 1.0, len(rows), rows, values)


def _add_skips(highs: Any, costs: Floats, held: Sequence[IndexRoute]) -> list[bool]:
    """A column for leaving out each optional customer. Returns which of them the plan held leaves out."""
    optional = np.flatnonzero(np.isfinite(costs)).tolist()
    for customer in optional:
        highs.addCol(costs[customer], 0.0, 1.0, 1, np.array([customer], np.int32), np.ones(1))
    served = {customer for route in held for customer in route.customers}
    return [customer not in served for customer in optional]
