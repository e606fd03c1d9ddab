"""What a customer roughly costs from each depot: its share of a full route, times the trip out and back."""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Arrays, Compatibility
from lrpmodels.core.distance import Floats
from lrpmodels.core.values import TOLERANCE
from lrpmodels.heuristics.search.scale import ordinary_limit

OUT_OF_REACH = 20.0  # in round trips; not infinity, as a way through other customers may be shorter


def assignment_costs(arrays: Arrays, round_trip: Floats, local_arc: float) -> Floats:
    """By depot and customer. `local_arc` is a typical distance between neighbouring customers."""
    linked = round_trip <= ordinary_limit(round_trip)
    round_trip = np.where(linked, round_trip, 2 * round_trip[linked].max(initial=1.0))
    share = np.maximum(arrays.demand / (arrays.vehicle_capacity.max() or 1.0), 1 / len(arrays.demand))
    if (longest := arrays.max_length.max()) < math.inf:
        to_spare = longest - round_trip + TOLERANCE
        by_length = np.minimum((arrays.service + local_arc) / np.maximum(to_spare, TOLERANCE), 1.0)
        share = np.where(to_spare < arrays.service, OUT_OF_REACH, np.maximum(share, by_length))
    fixed = arrays.route_cost + arrays.vehicle_cost.min()
    trip = round_trip * arrays.cost_per_distance + fixed[:, np.newaxis]
    return np.ascontiguousarray(trip * share + np.outer(arrays.unit_cost, arrays.demand))


class Trips(NamedTuple):
    """By depot and customer."""

    out: Floats
    back: Floats
    time_out: Floats
    time_back: Floats


def wider_assignment_costs(
    arrays: Arrays, trips: Trips, may: Compatibility, local_arc: float, pace: float
) -> Floats:
    """With the best vehicle type for each. A last row, after the depots', has the cost of serving nobody.

    Where a depot may not serve a customer, or a direct trip breaks a limit, the cost is enough to open any
    other depot for that customer alone.
    """
    linked = np.isfinite(trips.out) & np.isfinite(trips.back)
    longest = max(way[way <= ordinary_limit(way)].max(initial=1.0) for way in trips[:2])
    out, back = (np.minimum(way, 2 * longest) for way in trips[:2])
    trips = Trips(out, back, *(np.where(np.isinf(way), 2 * longest * pace, way) for way in trips[2:]))
    costs = np.full(out.shape, np.inf)
    for vehicle in np.flatnonzero(arrays.vehicle_count).tolist():
        cost, in_reach = _by_vehicle(arrays, trips, vehicle, local_arc, pace)
        allowed = may.depot_serves & may.vehicle_serves[vehicle] & may.depot_sends[:, [vehicle]]
        costs = np.minimum(costs, np.where(allowed & (in_reach | ~linked), cost, np.inf))
    costs = np.vstack(
        [costs + np.outer(arrays.unit_cost, arrays.demand) + arrays.stop_cost, arrays.skip_cost]
    )
    barred = 2 * arrays.opening_cost.max() + OUT_OF_REACH * costs.max(where=np.isfinite(costs), initial=1.0)
    return np.ascontiguousarray(np.minimum(costs, barred))


def _by_vehicle(
    arrays: Arrays, trips: Trips, vehicle: int, local_arc: float, pace: float
) -> tuple[Floats, np.ndarray]:
    """The costs with one vehicle type, and where its direct trip keeps every limit and window."""
    returns, service = arrays.returns[vehicle], arrays.service
    distance, time = trips.out + returns * trips.back, trips.time_out + returns * trips.time_back
    opens, closes = arrays.depot_earliest[:, np.newaxis], arrays.depot_latest[:, np.newaxis]
    start = np.maximum(opens + trips.time_out, arrays.earliest)
    end = start + service + returns * trips.time_back
    loads = np.column_stack([np.maximum(arrays.demand, arrays.pickup), arrays.other_demand])
    capacities = np.append(arrays.vehicle_capacity[vehicle], arrays.vehicle_other_capacity[vehicle])
    share = np.maximum((loads / (capacities + TOLERANCE)).max(axis=1), 1 / len(service))
    in_reach = (start <= arrays.latest + TOLERANCE) & (end <= closes + TOLERANCE) & (share <= 1)
    shift = np.minimum(arrays.max_duration[vehicle], closes - opens)
    for to_spare, at_stop, to_next in (
        (arrays.max_length[vehicle] - distance, service, local_arc),
        (arrays.max_distance[vehicle] - distance, 0.0, local_arc),
        (shift - time, service, local_arc * pace),
    ):
        in_reach &= at_stop <= to_spare + TOLERANCE
        share = np.maximum(share, np.minimum((at_stop + to_next) / np.maximum(to_spare, TOLERANCE), 1.0))
    per_time = arrays.cost_per_time[vehicle]
    trip = arrays.vehicle_cost_per_distance[vehicle] * distance + per_time * time
    trip += arrays.vehicle_cost[vehicle] + arrays.route_cost[:, np.newaxis]
    return trip * share + per_time * service, in_reach
