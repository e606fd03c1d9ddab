"""An instance and its costs as the proof sees them. Vertex 0 is a route's depot; customers count from 1."""

import math
from functools import cached_property

import numpy as np

from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import rounding_tolerance
from lrpmodels.core.segments import Segment, limits_of
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.routes import Mask, Routes

# Sums in another order than the checker's may be this much larger, as a share.
ROUNDING = 1e-13

# One operation on floats is off by at most this share.
EPSILON = 2.0**-53
# Likewise a plan's cost, from the few products and exact sums that make it, and from the change of units.
COST_ERROR = 16 * EPSILON

# The best plan at the start, or the ceiling, costs this much: far above the LP's tolerance of 1e-7.
FULL_SCALE = 2.0**17
# The proof starts again in new units once the best plan is this many times cheaper.
RESCALING = 64


class Problem:
    """A pricing subproblem is one vehicle type at one depot. Limits include their tolerance."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.given = given = arrays_of(instance)
        self.customers, self.depots = len(given.demand), len(given.opening_cost)
        self.vertices = self.customers + 1
        can_send = ~given.kept_closed & (given.max_routes > 0)
        self.depot_of, self.vehicle_of = np.nonzero(np.outer(can_send, given.vehicle_count > 0))
        self.subproblems = len(self.depot_of)
        self.may_open = can_send | given.kept_open

        self.demand = np.append(0.0, given.demand)
        self.total_demand = math.fsum(given.demand)
        adds_up_exactly = self.total_demand < 2**52 and (given.demand % 1 == 0).all()
        allowance = 1.0 if adds_up_exactly else 1 + ROUNDING
        self.depot_capacity = (np.minimum(given.depot_capacity, self.total_demand) + TOLERANCE) * allowance
        load, length = np.array([limits_of(vehicle) for vehicle in instance.vehicles])[self.vehicle_of].T
        self.capacity = np.minimum(load * allowance, self.depot_capacity[self.depot_of])
        self._max_length = length * (1 + ROUNDING)
        self.largest_load = float(self.capacity.max(initial=TOLERANCE))
        most_sent = given.max_routes[can_send].sum()
        self.most_routes = int(min(self.customers, given.vehicle_count.sum(), most_sent))

        depots, customers = np.arange(self.depots), self.depots + np.arange(self.customers)
        self._out = instance.arc_lengths(depots[:, None], customers)
        self._back = instance.arc_lengths(customers, depots[:, None])
        self.between = np.full((self.vertices, self.vertices), math.inf)
        self.between[1:, 1:] = instance.arc_lengths(customers[:, None], customers)
        np.fill_diagonal(self.between, math.inf)
        self.symmetric = np.array_equal(self.between, self.between.T) and np.array_equal(
            self._out, self._back
        )

        # What each vertex adds to the cost of a subproblem's route. The depot's entry is paid once.
        self.vertex_cost = np.outer(given.unit_cost[self.depot_of], self.demand)
        self.vertex_cost[:, 0] = given.route_cost[self.depot_of] + given.vehicle_cost[self.vehicle_of]
        # What every plan pays stays out of the LP, where it would only take up digits.
        self.unavoidable = math.fsum([*given.stop_cost, *given.opening_cost[given.kept_open]])
        self.opening_cost = np.where(given.kept_open, 0.0, given.opening_cost)

    def limits(self, subproblem: int) -> Segment:
        return Segment(float(self.capacity[subproblem]), float(self._max_length[subproblem]))

    def distances(self, subproblem: int) -> Floats:
        matrix = self.between.copy()
        matrix[0, 1:], matrix[1:, 0] = (
            self._out[self.depot_of[subproblem]],
            self._back[self.depot_of[subproblem]],
        )
        return matrix

    def lengths(self, subproblem: int) -> Floats:
        """Each arc has half the service at both its ends, so that symmetric distances stay so."""
        half = np.append(0.0, self.given.service) / 2
        return self.distances(subproblem) + (half[:, None] + half)

    def usable_arcs(self) -> Mask:
        """[subproblem, tail, head]: the links whose two ends fit into one vehicle."""
        loads = self.demand[:, None] + self.demand
        usable = np.empty((self.subproblems, self.vertices, self.vertices), bool)
        for subproblem in range(self.subproblems):
            usable[subproblem] = np.isfinite(self.distances(subproblem)) & (
                loads <= self.capacity[subproblem]
            )
        return usable

    def driving_costs(self) -> tuple[Floats, Floats, Floats]:
        """Between customers, out of each depot, and back to it. A missing link costs 0 here."""
        rate = self.given.cost_per_distance
        between, out, back = (
            np.where(np.isinf(part), 0, part) for part in (self.between, self._out, self._back)
        )
        return rate * between, rate * out, rate * back

    def routes_for(self, load: Floats | float) -> Floats:
        """The fewest routes that carry a load. Rounding errors only ever lower it."""
        return np.minimum(np.ceil(load / self.largest_load - 1e-9), self.vertices)

    @cached_property
    def ceiling(self) -> float:
        """No plan costs more: each customer is entered once, and ends at most one route."""
        between, out, back = self.driving_costs()
        driving = np.maximum(between.max(axis=0)[1:], out.max(axis=0)) + back.max(axis=0)
        stopping = self.vertex_cost.max(axis=0, initial=0.0)
        fixed = self.unavoidable + self.opening_cost[self.may_open].sum()
        return float(fixed + driving.sum() + stopping[1:].sum() + self.customers * stopping[0])

    @cached_property
    def granularity(self) -> float:
        """Of the objective: a power of ten of which every plan's avoidable cost is a multiple, or else 0."""
        parts = (self.opening_cost, self.vertex_cost, *self.driving_costs())
        for decimals in range(4):
            if all(_has_at_most(decimals, part) for part in parts):
                return 10.0**-decimals
        return 0.0

    def scale_of(self, cost: float) -> float:
        """The avoidable part of a cost, but well above the rounding errors of the whole."""
        return max(cost - self.unavoidable, 1e-6 * cost)


def _has_at_most(decimals: int, costs: Floats) -> bool:
    """But for the last bits of a product, as in 3 * 0.1. In a large cost even those are a real fraction."""
    return bool((np.abs(costs - costs.round(decimals)) <= np.minimum(4 * EPSILON * costs, 1e-9)).all())


class Costs:
    """In the LP's units. None is above twice the full scale, which only lowers plans too dear anyway."""

    def __init__(self, problem: Problem, reference: float) -> None:
        self._problem = problem
        scale = problem.scale_of(reference)
        self.unit = (scale or 1.0) / FULL_SCALE
        self.between, self._out, self._back = map(self._scaled, problem.driving_costs())
        self.opening = self._scaled(problem.opening_cost)
        self.vertex = self._scaled(problem.vertex_cost)
        self._step = problem.granularity if problem.granularity > 4 * COST_ERROR * reference else 0.0
        # Ties between routes are broken by random amounts, which add up to less than this in any plan.
        self._ties = min(1e-10 * scale, self._step / 16 or rounding_tolerance(scale / RESCALING) / 4)

    def _scaled(self, costs: Floats) -> Floats:
        return np.minimum(costs, 2 * FULL_SCALE * self.unit) / self.unit

    def arcs(self, subproblem: int, between: Floats, vertex: Floats) -> Floats:
        """A subproblem's matrix, in which each arc bears half the cost of both its ends."""
        depot, half = self._problem.depot_of[subproblem], vertex / 2
        matrix = half[:, None] + half
        matrix += between
        matrix[0, 1:] += self._out[depot]
        matrix[1:, 0] += self._back[depot]
        return matrix

    def round_trips(self, subproblem: int) -> Floats:
        depot = self._problem.depot_of[subproblem]
        return np.append(0.0, self._out[depot] + self._back[depot])

    def without_ties(self, subproblem: int) -> Floats:
        return self.arcs(subproblem, self.between + self._tie_breaks, self.vertex[subproblem])

    @cached_property
    def _tie_breaks(self) -> Floats:
        vertices = self._problem.vertices
        amounts = np.random.default_rng(0).random((vertices, vertices))
        return (amounts + amounts.T) * (self._ties / self.unit) / (4 * vertices)

    def of(self, routes: Routes) -> Floats:
        stops, depots = routes.stops, self._problem.depot_of[routes.subproblem]
        last = stops[np.arange(len(stops)), routes.sizes() - 1]
        stopping = np.where(stops > 0, self.vertex[routes.subproblem[:, None], stops], 0).sum(axis=1)
        driving = self.between[stops[:, :-1], stops[:, 1:]].sum(axis=1)
        ends = self._out[depots, stops[:, 0] - 1] + self._back[depots, last - 1]
        return self.vertex[routes.subproblem, 0] + stopping + driving + ends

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
