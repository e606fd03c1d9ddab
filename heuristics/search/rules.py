"""Prepares an instance for the search, and the rules of the wider problem for its kernels."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Arrays, Compatibility, arrays_of, compatibility_of
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.features import EXTENDED, features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import TOLERANCE
from lrpmodels.heuristics.search.kernels.plan import Plan, Problem, problem_of, records, transposed
from lrpmodels.heuristics.search.kernels.resources import ACCOUNT, FIRST_LOAD, MEASURED, STRETCH, Wider
from lrpmodels.heuristics.search.scale import SAMPLE, mean_up_to, ordinary_limit


def net_arrays(instance: Instance) -> tuple[Arrays, float]:
    """The instance's arrays less the costs that every plan pays, and the sum of those.

    A depot costs its opening or its closing cost, and a customer its stop or its skip cost. The lesser of
    each pair is paid in any case, and only the difference is left to decide anything.
    """
    arrays = arrays_of(instance)
    by_depot = np.minimum(arrays.opening_cost, arrays.closing_cost)
    by_customer = np.minimum(arrays.stop_cost, arrays.skip_cost)
    arrays = arrays.replace(
        opening_cost=arrays.opening_cost - by_depot,
        closing_cost=arrays.closing_cost - by_depot,
        stop_cost=arrays.stop_cost - by_customer,
        skip_cost=arrays.skip_cost - by_customer,
    )
    if arrays.pickup.any() and np.isfinite(arrays.depot_capacity).any():  # for a depot, just a further load
        arrays = _with_load(arrays, arrays.pickup, arrays.depot_capacity)
    return arrays, float(by_customer.sum() + by_depot.sum())


def _with_load(arrays: Arrays, by_customer: Floats, depot_limit: Floats) -> Arrays:
    unlimited = np.full(len(arrays.returns), np.inf)
    return arrays.replace(
        other_demand=np.column_stack([arrays.other_demand, by_customer]),
        depot_other_capacity=np.column_stack([arrays.depot_other_capacity, depot_limit]),
        vehicle_other_capacity=np.column_stack([arrays.vehicle_other_capacity, unlimited]),
    )


class Rules(NamedTuple):
    """What the wider problem has besides arrays and distances, for an instance or a region of it."""

    time: Floats
    may: Compatibility
    pace: float  # the time that a unit of distance typically takes


@dataclass(frozen=True)
class RuleBook:
    """Gives the `Rules` of any part of an instance, with no matrix of the whole."""

    instance: Instance
    may: Compatibility
    pace: float

    @classmethod
    def of(cls, instance: Instance) -> "RuleBook | None":
        """None for the classic problem."""
        if features_of(instance) <= EXTENDED:
            return None
        count = len(instance.depots) + len(instance.customers)
        nodes = np.arange(0, count, max(count // SAMPLE, 1))
        sample = (
            measure(nodes[:, np.newaxis], nodes) for measure in (instance.arc_times, instance.arc_lengths)
        )
        time, distance = (mean_up_to(ordinary_limit(arcs), arcs) or 1.0 for arcs in sample)
        return cls(instance, compatibility_of(instance), time / distance)

    def among(self, depots: Ints, customers: Ints) -> Compatibility:
        """The customers are given by their positions, not as nodes."""
        may = self.may
        return Compatibility(
            may.depot_serves[np.ix_(depots, customers)],
            may.vehicle_serves[:, customers],
            may.depot_sends[depots],
        )

    def rules(self, nodes: Ints, distance: Floats) -> Rules:
        """Of the part with these nodes, depots first, and these distances between them."""
        instance, depots = self.instance, len(self.instance.depots)
        time = instance.arc_times(nodes[:, np.newaxis], nodes) if instance.travel_time else distance
        return Rules(time, self.among(nodes[nodes < depots], nodes[nodes >= depots] - depots), self.pace)

    def with_typical_rate(self, arrays: Arrays) -> Arrays:
        """Vehicles have their own rates, so `cost_per_distance` only sets the scale of the search."""
        rates = arrays.vehicle_cost_per_distance + self.pace * arrays.cost_per_time
        return arrays.replace(cost_per_distance=float(rates.mean()))


def has_windows(arrays: Arrays) -> bool:
    return bool(np.isfinite(arrays.latest).any() or arrays.earliest.any())


def closing_costs(arrays: Arrays) -> Floats:
    return np.where(arrays.kept_open, 0.0, arrays.closing_cost)


def wider_problem(arrays: Arrays, distance: Floats, rules: Rules) -> tuple[Problem, Wider]:
    """The books in the second are empty: see `with_books`."""
    if arrays.min_load.any():  # "at least m" is "at most -m" of a load that counts downwards
        arrays = _with_load(arrays, -arrays.demand, np.where(arrays.min_load > 0, -arrays.min_load, np.inf))
    lengths, time = _drivable(distance), _drivable(rules.time)
    problem = problem_of(arrays, distance, _most_added(arrays, lengths, time))
    problem = problem._replace(
        limits_length=False
    )  # the wider problem counts length with its other resources
    # Equal matrices are one, so that they take one place in the processor's cache.
    lengths = problem.cost if np.array_equal(lengths, problem.cost) else lengths
    time = lengths if np.array_equal(time, lengths) else time
    depots, loads = arrays.depot_other_capacity.shape
    time_limits = np.concatenate([arrays.latest, arrays.depot_latest, arrays.max_duration])
    limits = [arrays.vehicle_capacity, arrays.max_length, arrays.max_distance, arrays.max_duration]
    no_time_warp = np.zeros(len(arrays.returns))
    depot_accounts = np.zeros((depots, loads), ACCOUNT)
    depot_accounts["limit"] = arrays.depot_other_capacity + TOLERANCE
    return problem, Wider(
        nodes=_nodes(arrays),
        loads=_table(np.vstack([np.zeros((depots, loads)), arrays.other_demand])),
        distance=lengths,
        time=time,
        time_into=transposed(time),
        vehicles=records(
            cost=arrays.vehicle_cost,
            per_distance=arrays.vehicle_cost_per_distance,
            per_time=arrays.cost_per_time,
            returns=arrays.returns,
            per_cost=arrays.vehicle_cost_per_distance / (arrays.cost_per_distance or 1.0),
        ),
        limits=_table(np.column_stack([*limits, no_time_warp, arrays.vehicle_other_capacity]) + TOLERANCE),
        depot_serves=_table(np.vstack([np.eye(depots, dtype=bool), rules.may.depot_serves.T])),
        vehicle_serves=_table(np.vstack([rules.may.depot_sends, rules.may.vehicle_serves.T])),
        needs_segments=bool(
            np.isfinite(time_limits).any() or arrays.cost_per_time.any() or arrays.pickup.any()
        ),
        missing_link=problem.missing_link,
        typical_arc=1.0,
        before=None,
        after=None,
        measured=None,
        used=np.empty((0, 0)),
        route_accounts=np.zeros(FIRST_LOAD + loads, ACCOUNT),
        depot_accounts=depot_accounts,
    )


def with_books(wider: Wider, plan: Plan) -> Wider:
    """With books of its own, for a plan that has no routes yet."""
    slots, width = plan.stops.shape
    before, after = np.zeros((2, slots, width if wider.needs_segments else 0), STRETCH)
    return wider._replace(
        before=before,
        after=after,
        measured=np.zeros(slots, MEASURED),
        used=np.zeros((slots, len(wider.route_accounts))),
        route_accounts=wider.route_accounts.copy(),
        depot_accounts=wider.depot_accounts.copy(),
    )


def _nodes(arrays: Arrays) -> np.ndarray:
    at_depots = np.zeros(len(arrays.opening_cost))
    return records(
        duration=np.append(at_depots, arrays.service),
        time_warp=np.zeros(len(at_depots) + len(arrays.demand)),
        earliest=np.append(arrays.depot_earliest, arrays.earliest),
        latest=np.append(arrays.depot_latest, arrays.latest),
        delivery=np.append(at_depots, arrays.demand),
        pickup=np.append(at_depots, arrays.pickup),
        peak=np.append(at_depots, np.maximum(arrays.demand, arrays.pickup)),
        stop_cost=np.append(at_depots, arrays.stop_cost),
        skip_cost=np.append(closing_costs(arrays), arrays.skip_cost),
        kept_open=np.append(arrays.kept_open, np.zeros(len(arrays.demand))),
    )


def _most_added(arrays: Arrays, distance: Floats, time: Floats) -> float:
    """More than the wider problem's own costs come to in any plan."""
    duration = 2 * time.max() + arrays.earliest.max() + arrays.service.max()
    route = (
        2 * distance.max() * arrays.vehicle_cost_per_distance.max() + duration * arrays.cost_per_time.max()
    )
    skipping = arrays.skip_cost.sum(where=np.isfinite(arrays.skip_cost))
    return float(len(arrays.demand) * route + skipping + arrays.stop_cost.sum() + arrays.closing_cost.sum())


def _drivable(matrix: Floats) -> Floats:
    matrix = _table(np.where(np.isinf(matrix), 0.0, matrix))
    np.fill_diagonal(matrix, 0.0)
    return matrix


def _table(array: np.ndarray) -> np.ndarray:
    """Laid out row by row, as another layout would be compiled anew."""
    return np.ascontiguousarray(array)
