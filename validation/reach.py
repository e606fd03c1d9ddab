"""The arguments of infeasibility that rest on shortest paths: links, limits on a route, and windows.

Each tries the direct arcs first. Without the triangle inequality a way through other customers may be
shorter, so Dijkstra's algorithm then has the last word. No matrix of all arcs is kept.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lrpmodels.core.arrays import Mask, arrays_of, compatibility_of
from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance, matrices_of
from lrpmodels.core.values import TOLERANCE
from lrpmodels.validation.usable import listed, usable_depots

_MARGIN = 1 + 1e-7  # a sum is a proof only if floating point cannot explain its excess

Arcs = Callable[[ArrayLike, ArrayLike], Floats]


class _Trips(NamedTuple):
    """For each customer: the least way `out` and `back`, and what counts of its `service`."""

    out: Floats
    back: Floats
    service: Floats

    def total(self, returns: ArrayLike) -> Floats:
        return self.out + self.service + np.where(returns, self.back, 0.0)


class _Roads:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.given = instance, arrays_of(instance)
        self.sites, self.allowed = list(usable_depots(instance)), compatibility_of(instance)
        self.nodes = len(instance.depots) + np.arange(len(instance.customers))
        self.has_matrix = bool(matrices_of(instance))
        self.has_short_cuts = self.has_matrix or instance.distance.rounding != "none"
        given = self.given
        largest = np.maximum(given.demand, given.pickup)
        # By vehicle type and customer.
        self.carries = self.allowed.vehicle_serves & (largest <= given.vehicle_capacity[:, None] + TOLERANCE)
        self.carries &= (given.other_demand <= given.vehicle_other_capacity[:, None] + TOLERANCE).all(axis=2)
        self.carries &= given.vehicle_count[:, None] > 0
        self.is_required = np.isinf(given.skip_cost)
        self.must_return = ~self.carries[~given.returns].any(axis=0)

    def name(self, customer: int) -> str:
        return f"customer {self.instance.customers[customer].id}"

    def direct(self, arcs: Arcs, starts: Floats) -> Floats:
        """Each customer's least `starts[depot]` plus arc, over the depots that may serve it."""
        least = np.full(len(self.nodes), math.inf)
        for site in self.sites:
            way = arcs(site, self.nodes)
            usable = self.allowed.depot_serves[site] & np.isfinite(way)
            least[usable] = np.minimum(least[usable], starts[site] + way[usable])
        return least

    def through_customers(self, arcs: Arcs, direct: Floats, leaving: Callable[[int, float], float]) -> Floats:
        """Dijkstra's algorithm. `leaving` turns the arrival at a customer into the departure from it."""
        shortest = direct.copy()
        waiting = np.arange(len(direct))
        while waiting.size:
            position = shortest[waiting].argmin()
            nearest, waiting = waiting[position], np.delete(waiting, position)
            onward = leaving(nearest, shortest[nearest]) + arcs(self.nodes[nearest], self.nodes[waiting])
            shortest[waiting] = np.minimum(shortest[waiting], onward)
        return shortest

    def trips(self, arcs: Arcs, service: Floats, limits: Floats) -> tuple[_Trips, Mask]:
        """The shortest trips, and the customers for whom they are above each vehicle type's limit."""

        def too_far(trips: _Trips) -> Mask:
            totals = trips.total(self.given.returns[:, None])
            fits = np.isfinite(totals) & ~_above(totals, limits[:, None])
            return self.is_required & ~(fits & self.carries).any(axis=0)

        def serving(at: int, way: float) -> float:
            return float(way + service[at])

        ways, nothing = (arcs, _backwards(arcs)), np.zeros(len(self.instance.depots))
        out, back = (self.direct(way, nothing) for way in ways)
        if self.has_short_cuts and too_far(_Trips(out, back, service)).any():
            out = self.through_customers(ways[0], out, serving)
            back = out if not self.has_matrix else self.through_customers(ways[1], back, serving)
        trips = _Trips(out, back, service)
        return trips, too_far(trips)


def customers_out_of_reach(instance: Instance) -> Iterator[str]:
    roads = _Roads(instance)
    given = roads.given
    for measure, arcs, service, limits in (
        ("length", instance.arc_lengths, given.service, given.max_length),
        ("distance", instance.arc_lengths, np.zeros(len(roads.nodes)), given.max_distance),
        ("duration", instance.arc_times, given.service, given.max_duration),
    ):
        if np.isinf(limits).all() and not (roads.has_matrix and measure == "length"):
            continue
        trips, too_far = roads.trips(arcs, service, limits)
        no_way_out, no_way_back, reasons = [], [], []
        for at in np.flatnonzero(too_far).tolist():
            if math.isinf(trips.out[at]):
                no_way_out.append(roads.name(at))
            elif math.isinf(trips.back[at]) and roads.must_return[at]:
                no_way_back.append(roads.name(at))
            elif (able := np.flatnonzero(roads.carries[:, at])).size:
                # Where some vehicle need not come back, the message is about those, and the one way.
                returns = roads.must_return[at]
                least = trips.out[at] + service[at] + (trips.back[at] if returns else 0.0)
                limit = limits[able[given.returns[able] == returns]].max()
                reasons.append(
                    f"a route to {roads.name(at)} has {measure} at least {least:.10g}, above the "
                    f"max_{measure} {limit:.15g} of any vehicle that can carry its demand"
                    + ("" if returns else " and need not return")
                )
        if no_way_out:
            reasons.append(f"no links lead to {listed(no_way_out)} from a depot that may open")
        if no_way_back:
            reasons.append(f"no links lead from {listed(no_way_back)} back to a depot that may open")
        if reasons:
            yield "; ".join(reasons)


def windows_out_of_reach(instance: Instance) -> Iterator[str]:
    if all(it.latest is None for it in instance.depots) and all(
        it.latest is None for it in instance.customers
    ):
        return
    roads = _Roads(instance)
    given, backwards = roads.given, _backwards(instance.arc_times)
    closing = given.depot_latest[roads.sites].max(initial=0.0)
    # A depot that closes before the last does is that much farther away.
    early_by = closing - given.depot_latest if closing < math.inf else np.zeros(len(instance.depots))

    def leaving(at: int, arrival: float) -> float:
        is_late = _above(arrival, given.latest[at])
        return math.inf if is_late else float(max(arrival, given.earliest[at]) + given.service[at])

    def faults(arrival: Floats, back: Floats) -> Iterator[str]:
        done = np.maximum(arrival, given.earliest) + given.service
        is_late = _above(arrival, given.latest) | np.isinf(arrival)
        ends_late = _above(done + np.where(roads.must_return, back, 0.0), closing)
        for at in np.flatnonzero(roads.is_required & (is_late | ends_late)).tolist():
            if math.isinf(arrival[at]):
                yield f"every way to {roads.name(at)} passes a customer after its window"
            elif is_late[at]:
                yield (
                    f"{roads.name(at)} must be served by {given.latest[at]:.15g}, "
                    f"but the earliest arrival is {arrival[at]:.10g}"
                )
            else:
                yield (
                    f"the service of {roads.name(at)} ends at {done[at]:.10g} at the earliest, "
                    "too late for its route to end by a depot's latest"
                )

    arrival, back = roads.direct(instance.arc_times, given.depot_earliest), roads.direct(backwards, early_by)
    if roads.has_short_cuts and any(faults(arrival, back)):
        arrival = roads.through_customers(instance.arc_times, arrival, leaving)
        back = roads.through_customers(backwards, back, lambda at, way: way + given.service[at])
    if reasons := list(faults(arrival, back)):
        yield "; ".join(reasons)


def _backwards(arcs: Arcs) -> Arcs:
    return lambda starts, ends: arcs(ends, starts)


def _above(values: ArrayLike, limits: ArrayLike) -> Mask:
    return np.greater(values, np.add(limits, TOLERANCE) * _MARGIN)
