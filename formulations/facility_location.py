"""The capacitated facility location model, which chooses depots without knowing the routes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from lrpmodels.core.arrays import Arrays, Mask, arrays_of, compatibility_of
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import TIME, WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import TOLERANCE

# It knows no routes, so their limits and their vehicles' costs are left to the routing that follows it.
_VEHICLES = {"several vehicles", "vehicle cost", "count"}
_ROUTES = TIME | {"max_length", "max_distance", "service", "missing links"}
SUPPORT = Support.of(WIDER, relaxing=_VEHICLES | _ROUTES | {"stop_cost"})
MOST_PAIRS = 1_000_000  # of a depot and a customer
_OPTIONS = {"threads": 1, "mip_rel_gap": 1e-4, "mip_pscost_minreliable": 0, "mip_allow_restart": False}
_NEAR_DEPOTS = 8
_MOST_INTEGER_PAIRS = 2000  # beyond this a customer may be split between depots, which is much quicker

_Family = tuple[Any, Any, float, float]  # of rows: the coefficients of y and x, and the rows' bounds


class Location(NamedTuple):
    depots: list[str]
    is_optimal: bool


def locate(instance: Instance, by_load: bool, budget: Budget) -> Location | None:
    """The depots that minimise their own costs, and those of trips and of skipping. None if none were found.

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
    is_used = values[depots : depots * (1 + len(instance.customers))].reshape(depots, -1).sum(axis=1) > 1e-6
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
    """A row a depot, and a column a customer. A pair that is forbidden costs infinity."""
    rules, fits = compatibility_of(instance), _fits(arrays)
    driving = np.full(rules.depot_serves.shape, np.inf)
    for vehicle, costs in enumerate(_trip_costs(instance, arrays)):
        may_drive = np.outer(rules.depot_sends[:, vehicle], rules.vehicle_serves[vehicle] & fits[vehicle])
        np.minimum(driving, costs, out=driving, where=may_drive & rules.depot_serves)
    allowed = np.isfinite(driving)
    shared = (np.where(allowed, driving, 0) + arrays.route_cost[:, None]) * (
        _shares(arrays) if by_load else 1
    )
    return np.where(allowed, shared + np.outer(arrays.unit_cost, arrays.demand), np.inf)


def _fits(arrays: Arrays) -> Mask:
    """By vehicle type and customer. A required one that fits nothing passes, for the routing to name it."""
    fits = np.maximum(arrays.demand, arrays.pickup) <= arrays.vehicle_capacity[:, None] + TOLERANCE
    fits &= (arrays.other_demand <= arrays.vehicle_other_capacity[:, None] + TOLERANCE).all(axis=2)
    return fits | (np.isinf(arrays.skip_cost) & ~fits.any(axis=0))


def _trip_costs(instance: Instance, arrays: Arrays) -> Iterator[Floats]:
    """For each vehicle type, the distance and time of a trip from each depot to each customer, in money."""
    depots = np.arange(len(instance.depots))[:, None]
    customers = len(depots) + np.arange(len(instance.customers))
    out, back = instance.arc_lengths(depots, customers), instance.arc_lengths(customers, depots)
    time_out, time_back = instance.arc_times(depots, customers), instance.arc_times(customers, depots)
    start = np.maximum(arrays.depot_earliest[:, None] + time_out, arrays.earliest)
    for vehicle, returns in enumerate(arrays.returns):
        trips, after = (out + back, arrays.service + time_back) if returns else (out, arrays.service)
        durations = time_out + after
        in_reach = np.isfinite(trips) & (trips + arrays.service <= arrays.max_length.max())
        in_reach &= (trips <= arrays.max_distance[vehicle]) & (durations <= arrays.max_duration[vehicle])
        in_reach &= (start <= arrays.latest) & (start + after <= arrays.depot_latest[:, None])
        # A customer out of direct reach may still be on a route, so the pair is dear, but not barred.
        trips, durations = (
            np.where(in_reach, it, 10 * it[np.isfinite(it)].max(initial=1.0)) for it in (trips, durations)
        )
        yield arrays.vehicle_cost_per_distance[vehicle] * trips + arrays.cost_per_time[vehicle] * durations


def _shares(arrays: Arrays) -> Floats:
    """How much of the largest vehicle each customer takes, in the load of which it takes most."""
    vehicle = min(arrays.vehicle_capacity.max(), max(arrays.demand.sum(), arrays.pickup.sum()))
    amounts = np.column_stack([np.maximum(arrays.demand, arrays.pickup), arrays.other_demand])
    sizes = np.append(vehicle, arrays.vehicle_other_capacity.max(axis=0))
    shares = (amounts[:, sizes > 0] / sizes[sizes > 0]).max(axis=1, initial=0.0)
    return shares if shares.any() else np.ones(len(shares))


def _add_model(highs: highspy.Highs, arrays: Arrays, serving: Floats) -> None:
    """The columns are y for each depot, x for each depot and customer, and s for each optional customer."""
    depots, customers = serving.shape
    optional, allowed = np.isfinite(arrays.skip_cost), np.isfinite(serving).ravel()
    net_cost = arrays.opening_cost - arrays.closing_cost
    each_depot = sparse.eye(depots, format="csr")
    # The rows x <= y make the LP tight, but large. For distant depots, their sum over the customers will do.
    near = np.flatnonzero(serving.argsort(axis=0).argsort(axis=0) < _NEAR_DEPOTS)
    y_of_pair = sparse.kron(each_depot, np.ones((customers, 1)), format="csr")
    gainful = np.flatnonzero((net_cost < 0) & ~arrays.kept_open)
    shared_sites = np.flatnonzero(np.bincount(arrays.site) > 1)
    families: list[_Family] = [
        (None, sparse.hstack([sparse.eye(customers)] * depots), 1, 1),  # each customer is served or skipped
        (-y_of_pair[near], sparse.eye(serving.size, format="csr")[near], -np.inf, 0),
        (-customers * each_depot, y_of_pair.T, -np.inf, 0),
        *_load_rows(arrays),
        (sparse.csr_matrix(np.ones(depots)), None, -np.inf, arrays.max_depots),
        (sparse.csr_matrix(shared_sites[:, None] == arrays.site, dtype=float), None, -np.inf, 1),
        (-each_depot[gainful], y_of_pair.T.tocsr()[gainful], 0, np.inf),  # no candidate is open and idle
    ]
    sizes = [(x if y is None else y).shape[0] for y, x, _, _ in families]
    skips = sparse.eye(sum(sizes), customers, format="csc")[:, np.flatnonzero(optional)]
    rows = sparse.hstack([sparse.bmat([family[:2] for family in families]), skips], format="csr")
    lower, upper = (
        np.repeat(np.array([family[side] for family in families], float), sizes) for side in (2, 3)
    )
    skipping = (arrays.skip_cost - arrays.stop_cost)[optional]
    costs = np.concatenate([net_cost, np.where(allowed, serving.ravel(), 0), skipping])
    may_open = ~arrays.kept_closed & ((arrays.max_routes > 0) | arrays.kept_open)
    least = np.append(arrays.kept_open, np.zeros(len(costs) - depots))
    most = np.concatenate([may_open, allowed, np.ones(len(skipping))])
    columns = np.arange(len(costs), dtype=np.int32)
    highs.addVars(len(costs), least, most)
    highs.changeColsCost(len(costs), columns, costs / (np.median(abs(costs)) or abs(costs).max() or 1.0))
    highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)
    integers = columns if serving.size <= _MOST_INTEGER_PAIRS else columns[:depots]
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))


def _load_rows(arrays: Arrays) -> Iterator[_Family]:
    """Each depot's capacity for each load, and its least load."""
    customers, each_depot = len(arrays.demand), sparse.eye(len(arrays.opening_cost))
    loads = [(arrays.demand, arrays.depot_capacity, arrays.vehicle_capacity)]
    if arrays.pickup.any():
        loads.append((arrays.pickup, arrays.depot_capacity, arrays.vehicle_capacity))
    loads += zip(
        arrays.other_demand.T, arrays.depot_other_capacity.T, arrays.vehicle_other_capacity.T, strict=True
    )
    for amounts, in_depot, on_vehicle in loads:
        total = amounts.sum() or 1.0
        on_routes = np.minimum(arrays.max_routes, customers) * min(on_vehicle.max(), total)
        room, unit = np.minimum(np.minimum(in_depot, on_routes), total), total / customers
        yield -sparse.diags(room / unit), sparse.kron(each_depot, [amounts / unit]), -np.inf, 0
    if arrays.min_load.any():
        unit = arrays.demand.mean() or 1.0
        yield (
            -sparse.diags(arrays.min_load / unit),
            sparse.kron(each_depot, [arrays.demand / unit]),
            0,
            np.inf,
        )
