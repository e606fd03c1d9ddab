"""Travel times and windows. The time of a visit is the middle of its service, so arcs bear all the time."""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.arcs import arcs_of, with_service
from lrpmodels.formulations.exact.precision import ROUNDING, add_up_exactly
from lrpmodels.formulations.exact.routes import Routes


class Timetable(NamedTuple):
    """Of one subproblem."""

    travel: Floats  # [tail, head]
    earliest: Floats  # [vertex]
    latest: Floats


class Times:
    """Limits include their tolerance. So a route may seem to wait less than it does, by up to `drift`."""

    def __init__(self, instance: Instance, given: Arrays, depot_of: Ints, vehicle_of: Ints) -> None:
        self._given, self._depot_of, self._returns = given, depot_of, given.returns[vehicle_of]
        self.arcs = arcs_of(instance.arc_times, len(instance.depots), len(instance.customers))
        self.has_windows = bool(given.earliest.any() or (given.latest < math.inf).any())

        bounds = given.earliest, given.latest, given.depot_earliest, given.depot_latest
        values = np.concatenate([part[part < math.inf] for part in (*bounds, given.service, *self.arcs)])
        self.are_whole = add_up_exactly(values)  # then a vehicle that is late at all is late by 1
        last_opening = max(given.earliest.max(), given.depot_earliest.max())
        self.drift = 0.0 if self.are_whole else TOLERANCE + 2 * ROUNDING * float(last_opening)

        most = given.max_duration[vehicle_of] + TOLERANCE
        if not self.has_windows:  # the depot's hours then only limit the duration
            most = np.minimum(most, (self._widened(given.depot_latest) - given.depot_earliest)[depot_of])
        self.max_duration = most * (1 + ROUNDING)

    def _widened(self, latest: Floats) -> Floats:
        return latest if self.are_whole else (latest + TOLERANCE) * (1 + ROUNDING)

    def timetable(self, subproblem: int) -> Timetable:
        given, depot = self._given, self._depot_of[subproblem]
        travel = with_service(self.arcs.matrix(depot, self._returns[subproblem]), given.service)
        if not self.has_windows:
            return Timetable(travel, np.full(len(travel), -math.inf), np.full(len(travel), math.inf))
        earliest = np.append(given.depot_earliest[depot], given.earliest + given.service / 2)
        latest = np.append(given.depot_latest[depot], given.latest + given.service / 2)
        return Timetable(travel, earliest, self._widened(latest))

    def waiting(self, routes: Routes) -> Floats:
        """The least that each route waits: one window holds its departure back, and another urges it on."""
        waits = np.zeros(len(routes))
        for subproblem in np.unique(routes.subproblem).tolist():
            travel, earliest, latest = self.timetable(subproblem)
            travel[0, 0] = 0.0
            own = routes.subproblem == subproblem
            stops = routes.stops[own]
            since_leaving = travel[np.roll(stops, 1, axis=1), stops].cumsum(axis=1)
            without_waiting = (earliest[stops] - since_leaving).max(axis=1)
            in_time = (latest[stops] - since_leaving).min(axis=1)
            waits[own] = np.maximum(without_waiting - in_time, 0.0)
        return waits
