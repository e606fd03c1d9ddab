"""The capacitated facility location model, which chooses depots without knowing the routes."""

from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from lrpmodels.core.arrays import Arrays, arrays_of
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance

# It knows no routes, so their limits and their vehicles' costs are left to the routing that follows it.
_VEHICLES = {"several vehicles", "vehicle cost", "count"}
SUPPORT = Support.of(EXTENDED, relaxing=_VEHICLES | {"max_length", "service", "stop_cost", "missing links"})
MOST_PAIRS = 1_000_000  # of a depot and a customer
_OPTIONS = {"threads": 1, "mip_rel_gap": 1e-4, "mip_pscost_minreliable": 0, "mip_allow_restart": False}
_NEAR_DEPOTS = 8
_MOST_INTEGER_PAIRS = 2000  # beyond this a customer may be split between depots, which is much quicker


class Location(NamedTuple):
    depots: list[str]
    is_optimal: bool


def locate(instance: Instance, by_load: bool, budget: Budget) -> Location | None:
    """The depots that minimise opening costs plus the cost of round trips. None if none were found.

    Each customer has a trip of its own or, `by_load`, pays for its share of the largest vehicle.
    """
    SUPPORT.require(instance, "the location model")
    if len(instance.depots) * len(instance.customers) > MOST_PAIRS:
        raise InputError(f"the location model takes at most {MOST_PAIRS:,} pairs of a depot and a customer")
    arrays = arrays_of(instance)
    highs = highspy.Highs()
    highs.silent()
    highs.resetGlobalScheduler(True)  # else an earlier solve with other threads makes this one fail
    _add_model(highs, arrays, _serving_costs(instance, arrays, by_load))
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.expired()))
    depots = len(instance.depots)
    start = _start(highs, depots, budget)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    found = _run(highs, budget)
    if (values := start if found is None else found) is None:
        return None
    is_used = values[depots:].reshape(depots, -1).sum(axis=1) > 1e-6
    chosen = [
        depot.id for depot, used in zip(instance.depots, is_used | arrays.kept_open, strict=True) if used
    ]
    return Location(chosen, found is not None and highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _start(highs: highspy.Highs, depots: int, budget: Budget) -> Floats | None:
    """The best choice among the depots that the LP uses. HiGHS's own first choices can be very poor."""
    highs.setOptionValue("solve_relaxation", True)
    relaxed = _run(highs, budget)
    highs.setOptionValue("solve_relaxation", False)
    if relaxed is None:
        return None
    unused = np.flatnonzero(relaxed[:depots] < 1e-6).astype(np.int32)
    zeros, most = np.zeros(len(unused)), np.array(highs.getLp().col_upper_)[unused]
    highs.changeColsBounds(len(unused), unused, zeros, zeros)
    highs.clearSolver()
    start = _run(highs, budget)
    highs.changeColsBounds(len(unused), unused, zeros, most)
    return start


def _run(highs: highspy.Highs, budget: Budget) -> Floats | None:
    if budget.expired():
        return None
    highs.setOptionValue("time_limit", budget.remaining())
    highs.run()
    is_feasible = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if is_feasible else None


def _serving_costs(instance: Instance, arrays: Arrays, by_load: bool) -> Floats:
    """A row a depot, and a column a customer."""
    depots = np.arange(len(instance.depots))[:, None]
    customers = len(depots) + np.arange(len(instance.customers))
    trips = instance.arc_lengths(depots, customers) + instance.arc_lengths(customers, depots)
    # A customer out of direct reach may still be on a route, so the pair is dear, but not barred.
    in_reach = np.isfinite(trips) & (trips + arrays.service <= arrays.max_length.max())
    trips = np.where(in_reach, trips, 10 * trips[np.isfinite(trips)].max(initial=1.0))
    vehicle = min(arrays.vehicle_capacity.max(), arrays.demand.sum())
    shares = arrays.demand / vehicle if by_load and vehicle else 1.0
    driving = (arrays.cost_per_distance * trips + arrays.route_cost[:, None]) * shares
    return driving + np.outer(arrays.unit_cost, arrays.demand)


def _add_model(highs: highspy.Highs, arrays: Arrays, serving: Floats) -> None:
    """The columns are y for each depot, then x for each depot and customer."""
    depots, customers = serving.shape
    total = arrays.demand.sum() or 1.0
    on_routes = np.minimum(arrays.max_routes, customers) * min(arrays.vehicle_capacity.max(), total)
    room = np.minimum(np.minimum(arrays.depot_capacity, on_routes), total)
    each_depot, unit = sparse.eye(depots), total / customers
    # The rows x <= y make the LP tight, but large. For distant depots, their sum over the customers will do.
    near = np.flatnonzero(serving.argsort(axis=0).argsort(axis=0) < _NEAR_DEPOTS)
    y_of_pair = sparse.kron(each_depot, np.ones((customers, 1)), format="csr")
    families: list[tuple[Any, Any, float, float]] = [  # the coefficients of y and x, and the rows' bounds
        (None, sparse.hstack([sparse.eye(customers)] * depots), 1, 1),  # each customer is served
        (-y_of_pair[near], sparse.eye(serving.size, format="csr")[near], -np.inf, 0),
        (-customers * each_depot, y_of_pair.T, -np.inf, 0),
        (-sparse.diags(room / unit), sparse.kron(each_depot, [arrays.demand / unit]), -np.inf, 0),  # capacity
        (sparse.csr_matrix(np.ones(depots)), None, -np.inf, arrays.max_depots),
    ]
    rows = sparse.bmat([family[:2] for family in families], format="csr")
    sizes = (customers, len(near), depots, depots, 1)
    lower, upper = (
        np.repeat(np.array([family[side] for family in families], float), sizes) for side in (2, 3)
    )
    costs = np.concatenate([arrays.opening_cost, serving.ravel()])
    may_open = ~arrays.kept_closed & ((arrays.max_routes > 0) | arrays.kept_open)
    least, most = (
        np.append(arrays.kept_open, np.zeros(serving.size)),
        np.append(may_open, np.ones(serving.size)),
    )
    columns = np.arange(len(costs), dtype=np.int32)
    highs.addVars(len(costs), least, most)
    highs.changeColsCost(len(costs), columns, costs / (np.median(costs) or costs.max() or 1.0))
    highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)
    integers = columns if serving.size <= _MOST_INTEGER_PAIRS else columns[:depots]
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
