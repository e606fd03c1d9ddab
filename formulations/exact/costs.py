"""Costs in the LP's units, the cutoff, and the way back to the instance's units."""

import math
from functools import cached_property

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.result import rounding_tolerance
from lrpmodels.formulations.exact.precision import COST_ERROR
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Routes

# The best plan at the start, or the ceiling, costs this much: far above the LP's tolerance of 1e-7.
FULL_SCALE = 2.0**17
# The proof starts again in new units once the best plan is this many times cheaper.
RESCALING = 64


class Costs:
    """None is above twice the full scale, which only lowers plans that are too dear anyway."""

    def __init__(self, problem: Problem, reference: float) -> None:
        self._problem = problem
        scale = problem.scale_of(reference)
        self.unit = (scale or 1.0) / FULL_SCALE
        # The first index of these three is the tariff.
        self.between, self._out, self._back = (
            self._scaled(np.array(part)) for part in zip(*problem.driving_costs(), strict=True)
        )
        self.vertex, self.skipping = self._scaled(problem.vertex_cost), self._scaled(problem.skip_cost)
        self.per_wait = problem.waiting_cost / self.unit
        # All closing costs are paid beforehand, and a depot that opens gets its own back.
        closing = self._scaled(problem.closing_cost)
        self.all_closed, self.opening = math.fsum(closing), self._scaled(problem.opening_cost) - closing
        self._step = problem.granularity if problem.granularity > 4 * COST_ERROR * reference else 0.0
        # Ties between routes are broken by random amounts, which add up to less than this in any plan.
        self._ties = min(1e-10 * scale, self._step / 16 or rounding_tolerance(scale / RESCALING) / 4)

    def _scaled(self, costs: Floats) -> Floats:
        return np.minimum(costs, 2 * FULL_SCALE * self.unit) / self.unit

    def arcs(self, subproblem: int, between: Floats, vertex: Floats) -> Floats:
        """A subproblem's matrix, in which each arc bears half the cost of both its ends."""
        (out, back), half = self._out_and_back(subproblem), vertex / 2
        matrix = half[:, None] + half
        matrix += between
        matrix[0, 1:] += out
        matrix[1:, 0] += back
        return matrix

    def round_trips(self, subproblem: int) -> Floats:
        return np.append(0.0, np.add(*self._out_and_back(subproblem)))

    def _out_and_back(self, subproblem: int) -> tuple[Floats, Floats]:
        home = self._problem.tariff_of[subproblem], self._problem.depot_of[subproblem]
        return self._out[home], self._back[home]

    def without_ties(self, subproblem: int) -> Floats:
        between = self.between[self._problem.tariff_of[subproblem]]
        return self.arcs(subproblem, between + self._tie_breaks, self.vertex[subproblem])

    @cached_property
    def _tie_breaks(self) -> Floats:
        """Where direction matters, they also tell a route from its reverse."""
        vertices = self._problem.vertices
        amounts = np.random.default_rng(0).random((vertices, vertices))
        others = amounts if self._problem.has_direction else amounts.T
        return (amounts + others) * (self._ties / self.unit) / (4 * vertices)

    def of(self, routes: Routes) -> Floats:
        stops, own = routes.stops, routes.subproblem
        depots, tariffs = self._problem.depot_of[own], self._problem.tariff_of[own]
        last = stops[np.arange(len(stops)), routes.sizes() - 1]
        stopping = np.where(stops > 0, self.vertex[own[:, None], stops], 0).sum(axis=1)
        driving = self.between[tariffs[:, None], stops[:, :-1], stops[:, 1:]].sum(axis=1)
        ends = self._out[tariffs, depots, stops[:, 0] - 1] + self._back[tariffs, depots, last - 1]
        return self.vertex[own, 0] + stopping + driving + ends + self.waiting(routes)

    def waiting(self, routes: Routes) -> Floats | float:
        """The only part of a route's cost that does not lie on its arcs."""
        if not self.per_wait.any():
            return 0.0
        return self._scaled(
            self._problem.waiting_cost[routes.subproblem] * self._problem.times.waiting(routes)
        )

    def is_too_coarse_for(self, best: float) -> bool:
        return best < math.inf and 0 < self._problem.scale_of(best) / self.unit < FULL_SCALE / RESCALING

    def cutoff(self, best: float) -> float:
        """No plan that is better than one of cost `best` reaches this. Without one, no plan at all does."""
        if best == math.inf:
            return 1.01 * FULL_SCALE
        saving = self._step - 2 * self._doubt(best) if self._step else rounding_tolerance(best) / 4
        return (best - self._problem.unavoidable - saving) / self.unit

    def as_given(self, bound: float) -> float:
        """A bound in the instance's units, rounded up where all costs have a common granularity."""
        value, unavoidable = bound * self.unit, self._problem.unavoidable
        value = max(0.0, value - self._doubt(value + unavoidable))
        return unavoidable + (math.ceil(value / self._step) / round(1 / self._step) if self._step else value)

    def _doubt(self, cost: float) -> float:
        """How far the optimum may lie below a bound of this size from the tree."""
        return self._ties + COST_ERROR * cost
