"""Which resources each subproblem's labels carry: one main load, and the further ones that may bind."""

import math

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.segments import Segment
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.costs import Costs
from lrpmodels.formulations.exact.pricing.further import (
    COLLECTED,
    DISTANCE,
    DURATION,
    LOADS,
    PEAK,
    READY,
    URGENCY,
    Further,
)
from lrpmodels.formulations.exact.problem import Problem


class Resources:
    """The main load is the one that fills most vehicles. If none fills one, it is the number of stops."""

    def __init__(self, problem: Problem, costs: Costs) -> None:
        self._problem, self._costs = problem, costs
        self._weights = [load.amounts for load in problem.loads]
        self._amounts = np.column_stack(self._weights)
        self._weights.append(np.minimum(np.arange(problem.vertices), 1.0))

        totals = np.array([load.total for load in problem.loads])
        room = np.column_stack([load.capacity for load in problem.loads])
        room[room >= totals] = math.inf
        self.main_load = np.where((room < math.inf).any(axis=1), (totals / room).argmax(axis=1), len(totals))
        everyone = np.arange(problem.subproblems)
        self._capacity = np.insert(room, len(totals), problem.customers, axis=1)[everyone, self.main_load]

        # [subproblem, column]
        self._limits = limits = np.full((problem.subproblems, LOADS + len(totals)), math.inf)
        limits[:, DURATION], limits[:, DISTANCE] = problem.times.max_duration, problem.max_distance
        limits[:, LOADS:] = np.where(np.arange(len(totals)) == self.main_load[:, None], math.inf, room)
        if problem.given.pickup.any():
            self._limit_the_peak()
        self._compared = limits < math.inf
        self._compared[:, READY] = problem.times.has_windows
        self._compared[:, URGENCY] = problem.times.has_windows & self._compared[:, DURATION]
        self._compared[:, COLLECTED] = self._compared[:, PEAK]
        self._has_further = [bool(row.any()) for row in self._compared]
        self.columns = limits.shape[1] if any(self._has_further) else 0  # of a label's row in `used`

    def _limit_the_peak(self) -> None:
        problem, given = self._problem, self._problem.given
        capacity = given.vehicle_capacity[problem.vehicle_of]
        allowance = max(load.allowance for load in problem.loads[:2])
        may_bind = capacity < math.fsum(np.maximum(given.demand, given.pickup)) * allowance
        self._limits[may_bind, PEAK] = (capacity[may_bind] + TOLERANCE) * allowance
        # A peak that fits holds the demand and the pickups, unless the depot is the smaller.
        are_implied = may_bind & (capacity <= given.depot_capacity[problem.depot_of])
        self._limits[are_implied, LOADS : LOADS + 2] = math.inf

    def weight(self, subproblem: int) -> Floats:
        """Each vertex's part of the main load."""
        return self._weights[self.main_load[subproblem]]

    def limits(self, subproblem: int) -> Segment:
        return Segment(float(self._capacity[subproblem]), float(self._problem.max_length[subproblem]))

    def further(self, subproblem: int) -> Further | None:
        if not self._has_further[subproblem]:
            return None
        problem = self._problem
        return Further(
            *problem.times.timetable(subproblem),
            per_wait=float(self._costs.per_wait[subproblem]),
            drift=problem.times.drift,
            delivery=problem.demand.amounts,
            pickup=np.append(0.0, problem.given.pickup),
            distance=problem.distances(subproblem),
            loads=self._amounts,
            limits=self._limits[subproblem],
            compared=np.flatnonzero(self._compared[subproblem]),
        )
