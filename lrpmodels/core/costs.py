"""What routes and plans cost, a user's rules included, for methods that try millions of routes."""

import math
from array import array
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from lrpmodels.core.arrays import arrays_of, compatibility_of
from lrpmodels.core.distance import Floats
from lrpmodels.core.driving import CLOCK_ERROR, can_be_driven
from lrpmodels.core.instance import Instance
from lrpmodels.core.rules import Rules
from lrpmodels.core.segments import DurationSegment, load_at, merge_durations, merge_loads
from lrpmodels.core.solution import IndexRoute, Route
from lrpmodels.core.values import TOLERANCE

MANY_NODES = 1000
_SET_DEPOT, _SET_CUSTOMERS, _SET_VEHICLE, _SET_SCENARIO = (
    vars(Route)[name].__set__ for name in ("depot", "customers", "vehicle", "scenario")
)


class Rows(dict[int, Sequence[float]]):
    """A matrix whose rows are made when they are first read. Lists are faster, and arrays are smaller."""

    def __init__(self, row_of: Callable[[int], Floats]) -> None:
        self._row_of = row_of

    def __missing__(self, node: int) -> Sequence[float]:
        row = self._row_of(node)
        self[node] = row.tolist() if len(row) < MANY_NODES else array("d", row.tobytes())
        return self[node]


class Path(NamedTuple):
    """The beginning of a route. `loads` and `time` are segments, or None where nothing depends on them."""

    customers: tuple[int, ...]
    node: int
    load: float
    distance: float
    service: float
    stop_costs: float
    clock: float  # the earliest time at which it can leave its last stop
    loads: Any
    time: Any


class Costs:
    """The instance's numbers as lists. Every cost that it gives has `repeats` multiplied in.

    `is_in_doubt` says that it has turned down a route that only rounding keeps from being allowed.
    `has_narrow_miss` says that it has turned down one whose sums were within rounding of a limit.
    """

    def __init__(self, instance: Instance, rules: Rules | None) -> None:
        self.instance, self.rules = instance, rules
        self.is_in_doubt = self.has_narrow_miss = False
        self.arrays = arrays = arrays_of(instance)
        self.compatibility = compatibility_of(instance)
        nodes = np.arange(len(instance.depots) + len(instance.customers))
        self.lengths = Rows(lambda node: instance.arc_lengths(node, nodes))
        self.times = Rows(lambda node: instance.arc_times(node, nodes))
        self.ids = [customer.id for customer in instance.customers]
        self.demand: list[float] = arrays.demand.tolist()
        self.skip: list[float] = (instance.repeats * arrays.skip_cost).tolist()
        self.stops = [(it.demand, it.service, it.stop_cost) for it in instance.customers]
        self.loads = [load_at(it.demand, it.pickup) for it in instance.customers]
        self.windows = [_window(it.service, it.earliest, it.latest) for it in instance.customers]
        amounts = [arrays.demand, arrays.pickup, *arrays.other_demand.T]
        limits = [arrays.depot_capacity, arrays.depot_capacity, *arrays.depot_other_capacity.T]
        # For each load that may fill a depot: each customer's amount, and each depot's limit.
        self.depot_loads: list[tuple[list[float], list[float]]] = [
            (amount.tolist(), (limit + TOLERANCE).tolist())
            for amount, limit in zip(amounts, limits, strict=True)
            if math.fsum(amount) > limit.min()
        ]
        self.driver = cache(lambda depot, vehicle: Driver(self, depot, vehicle))

    def of_route(self, depot: int, customers: Sequence[int], vehicle: int) -> float:
        """Infinite if the route breaks a limit of its own, or the rules forbid it."""
        driver = self.driver(depot, vehicle)
        path = driver.extended(driver.start, tuple(customers)) if driver.may_serve(customers) else None
        return math.inf if path is None else driver.cost(path)

    def of_depots(self, used: Collection[int]) -> float:
        """The opening and closing costs of a plan whose routes start at these depots."""
        return math.fsum(
            depot.opening_cost if at in used or depot.status == "open" else depot.closing_cost
            for at, depot in enumerate(self.instance.depots)
        )

    def overloads(self, depot: int, customers: Collection[int]) -> bool:
        return any(
            math.fsum(map(amounts.__getitem__, customers)) > limits[depot]
            for amounts, limits in self.depot_loads
        )

    def shortfall(self, depot: int, customers: Iterable[int]) -> float:
        """What an open depot with these customers lacks of its `min_load`."""
        least = self.instance.depots[depot].min_load
        return least and max(least - TOLERANCE - math.fsum(map(self.demand.__getitem__, customers)), 0.0)


class Driver:
    """The routes of one vehicle type from one depot, built stop by stop.

    Its sums are plain floats. Where their rounding could decide, `can_be_driven` does.
    """

    def __init__(self, costs: Costs, depot: int, vehicle: int) -> None:
        instance, arrays, allowed = costs.instance, costs.arrays, costs.compatibility
        self.depot, self.vehicle, self._costs, self._first = depot, vehicle, costs, len(instance.depots)
        self._base, self._type = base, kind = instance.depots[depot], instance.vehicles[vehicle]
        self.rate = float(arrays.vehicle_cost_per_distance[vehicle])
        is_sent = allowed.depot_sends[depot, vehicle] and base.status != "closed"
        is_sent = is_sent and base.max_routes != 0 and kind.count != 0
        serves = np.flatnonzero(allowed.depot_serves[depot] & allowed.vehicle_serves[vehicle] & is_sent)
        self._by_demand = sorted(serves.tolist(), key=costs.demand.__getitem__)
        self._demands = sorted(arrays.demand[serves].tolist())
        self.customers = frozenset(self._by_demand)
        self.may_serve = self.customers.issuperset

        error = CLOCK_ERROR * (len(instance.customers) + 2)
        loads = np.append(arrays.demand, arrays.pickup)
        is_whole = not (loads % 1).any() and loads.sum() < 2**53
        self._sure_load, self.most_load = _margins(kind.capacity, 0.0 if is_whole else error)
        self._sure_distance, self._most_distance = _margins(kind.max_distance, error)
        self._sure_length, self._most_length = _margins(kind.max_length, error)
        latest_opening = max(arrays.earliest.max(), base.earliest)
        sure, most = _margins(kind.max_duration, error)
        blur = error * latest_opening + TOLERANCE if latest_opening or np.isfinite(arrays.latest).any() else 0
        self._sure_duration, self._most_duration = sure - blur, most + blur
        self._at_depot = _window(0.0, base.earliest, base.latest)
        self._latest_end = _margins(base.latest, error)[1]
        limits = arrays.vehicle_other_capacity[vehicle]
        self._other_loads = [
            (amounts.tolist(), limit + TOLERANCE)
            for amounts, limit in zip(arrays.other_demand.T, limits.tolist(), strict=True)
            if limit < math.inf
        ]
        needs_duration = kind.max_duration is not None or kind.cost_per_time > 0
        self.is_timed = needs_duration or base.latest is not None or np.isfinite(arrays.latest).any()
        has_range = kind.max_distance is not None or kind.max_length is not None
        self._way_home = self._least_to_depot(instance.arc_lengths, has_range)
        has_end = kind.max_duration is not None or base.latest is not None
        self._time_home = self._least_to_depot(instance.arc_times, has_end)
        empty = load_at(0.0, 0.0) if arrays.pickup.any() else None
        time = self._at_depot if needs_duration else None
        self.start = Path((), depot, 0.0, 0.0, 0.0, 0.0, base.earliest, empty, time)

    def next_stops(self, path: Path) -> list[int]:
        """The customers that it has not visited, and whose demand may still fit."""
        fitting = bisect_right(self._demands, self.most_load * (1 + CLOCK_ERROR) - path.load)
        return [stop for stop in self._by_demand[:fitting] if stop not in path.customers] if fitting else []

    def extended(self, path: Path, stops: tuple[int, ...]) -> Path | None:
        """The path with these further stops. None if no way of going on could keep the limits."""
        costs, first, is_timed = self._costs, self._first, self.is_timed
        customers, node, load, distance, service, stop_costs, clock, loads, time = path
        for stop in stops:
            demand, stay, stop_cost = costs.stops[stop]
            distance += costs.lengths[node][first + stop]
            load, service, stop_costs = load + demand, service + stay, stop_costs + stop_cost
            if loads:
                loads = merge_loads(loads, costs.loads[stop])
            if is_timed:
                travel, window = costs.times[node][first + stop], costs.windows[stop]
                clock = max(clock + travel, window.earliest)
                if clock > window.latest + TOLERANCE or clock == math.inf:
                    return None
                clock += stay
                time = time and merge_durations(time, travel, window)
            node = first + stop
        customers += stops
        least = distance + self._way_home[node]
        if (
            (loads.peak if loads else load) > self.most_load
            or least == math.inf
            or least > self._most_distance
            or least + service > self._most_length
            or clock + self._time_home[node] > self._latest_end
            or (time and time.duration + self._time_home[node] > self._most_duration)
        ):
            return None
        for amounts, limit in self._other_loads:
            if math.fsum(map(amounts.__getitem__, customers)) > limit:
                return None
        return Path(customers, node, load, distance, service, stop_costs, clock, loads, time)

    def cost(self, path: Path) -> float:
        """Of the route that ends after this path. Infinite if it breaks a limit, or the rules forbid it."""
        costs, base, kind = self._costs, self._base, self._type
        customers, node, load, distance, service, stop_costs, clock, loads, time = path
        distance += costs.lengths[node][self.depot] if kind.returns else 0.0
        if distance == math.inf or distance > self._most_distance or distance + service > self._most_length:
            return math.inf
        duration = 0.0
        if self.is_timed:
            travel = costs.times[node][self.depot] if kind.returns else 0.0
            duration = merge_durations(time, travel, self._at_depot).duration if time else 0.0
            if clock + travel > self._at_depot.latest + TOLERANCE or duration > self._most_duration:
                return math.inf
        if (
            (loads.peak if loads else load) > self._sure_load
            or distance > self._sure_distance
            or distance + service > self._sure_length
            or duration > self._sure_duration
        ) and not (verdict := can_be_driven(costs.instance, IndexRoute(self.depot, customers, self.vehicle))):
            costs.is_in_doubt |= verdict is None
            costs.has_narrow_miss = True
            return math.inf
        usual = kind.cost + base.route_cost + base.unit_cost * load + stop_costs
        usual += self.rate * distance + kind.cost_per_time * duration
        once = costs.rules.cost(costs.instance, self.named(customers), usual) if costs.rules else usual
        return costs.instance.repeats * once

    def named(self, customers: Iterable[int]) -> Route:
        """The ids are the instance's own, so `Route`'s checks, which are slow, are left out."""
        route = object.__new__(Route)
        _SET_DEPOT(route, self._base.id)
        _SET_CUSTOMERS(route, tuple(map(self._costs.ids.__getitem__, customers)))
        _SET_VEHICLE(route, self._type.id)
        _SET_SCENARIO(route, None)
        return route

    def _least_to_depot(self, measure: Callable[[Any, Any], Floats], is_limited: bool) -> list[float]:
        """By node, the shortest way home, or 0. Without the triangle inequality, it may pass other stops."""
        nodes = np.arange(self._first + len(self._costs.ids))
        if not (is_limited and self._type.returns and len(nodes) < MANY_NODES):
            return [0.0] * len(nodes)
        least, is_open = np.array(measure(nodes, self.depot)), nodes >= self._first
        while is_open.any():  # Dijkstra's algorithm
            nearest = nodes[is_open][least[is_open].argmin()]
            is_open[nearest] = False
            least = np.minimum(least, measure(nodes, nearest) + least[nearest])
        return least.tolist()


def _window(service: float, earliest: float, latest: float | None) -> DurationSegment:
    return DurationSegment(service, 0.0, earliest, math.inf if latest is None else latest)


def _margins(limit: float | None, error: float) -> tuple[float, float]:
    """A sum with this relative error keeps the limit up to the first, and breaks it above the second."""
    allowed = math.inf if limit is None else limit + TOLERANCE
    return allowed * (1 - error), allowed * (1 + error)
