"""An instance and its costs as the proof sees them. Vertex 0 is a route's depot; customers count from 1."""

import math
from functools import cached_property

import numpy as np

from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.segments import Segment, limits_of
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.routes import Mask, Routes

# Sums in another order than the checker's may be this much larger, as a share.
ROUNDING = 1e-13

# The best plan at the start, or the ceiling, costs this much: far above the LP's tolerance of 1e-7.
FULL_SCALE = 2.0**17
# A plan that is cheaper by no more than this share does not count as better.
OPTIMALITY_TOLERANCE = 5e-8
# Ties between routes are broken by random amounts, which add up to less than this in any plan.
TIE_BREAKS = 1e-10 * FULL_SCALE
# The proof starts again in new units once the best plan costs less than this.
SMALLEST_SCALE = FULL_SCALE / 64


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
        self.vertex_cost = np.outer(given.unit_cost[self.depot_of], self.demand) + np.append(
            0, given.stop_cost
        )
        self.vertex_cost[:, 0] = given.route_cost[self.depot_of] + given.vehicle_cost[self.vehicle_of]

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
        opening = self.given.opening_cost[self.may_open]
        return float(opening.sum() + driving.sum() + stopping[1:].sum() + self.customers * stopping[0])

    @cached_property
    def granularity(self) -> float:
        """Of the objective: a power of ten of which every plan's cost is a multiple, or else 0."""
        parts = (self.given.opening_cost, self.vertex_cost, *self.driving_costs())
        for decimals in range(4):
            steps = (part * 10**decimals for part in parts)
            if all(np.allclose(part, part.round(), rtol=ROUNDING, atol=0) for part in steps):
                return 10.0**-decimals
        return 0.0


class Costs:
    """In the LP's units. None is above twice the full scale, which only lowers plans too dear anyway."""

    def __init__(self, problem: Problem, reference: float) -> None:
        self._problem = problem
        self.unit = (reference or 1.0) / FULL_SCALE
        self.between, self._out, self._back = map(self._scaled, problem.driving_costs())
        self.opening = self._scaled(problem.given.opening_cost)
        self.vertex = self._scaled(problem.vertex_cost)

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
        return (amounts + amounts.T) * TIE_BREAKS / (4 * vertices)

    def of(self, routes: Routes) -> Floats:
        stops, depots = routes.stops, self._problem.depot_of[routes.subproblem]
        last = stops[np.arange(len(stops)), routes.sizes() - 1]
        stopping = np.where(stops > 0, self.vertex[routes.subproblem[:, None], stops], 0).sum(axis=1)
        driving = self.between[stops[:, :-1], stops[:, 1:]].sum(axis=1)
        ends = self._out[depots, stops[:, 0] - 1] + self._back[depots, last - 1]
        return self.vertex[routes.subproblem, 0] + stopping + driving + ends

    def cutoff(self, best: float) -> float:
        """No plan that is better than one of cost `best` reaches this. Without one, no plan at all does."""
        if best == math.inf:
            return 1.01 * FULL_SCALE
        next_lower = (best - self._problem.granularity) / self.unit + 4 * TIE_BREAKS
        return min(best / self.unit * (1 - OPTIMALITY_TOLERANCE), next_lower)

    def as_given(self, bound: float) -> float:
        """A bound in the instance's units, rounded up where all costs have a common granularity."""
        value, granularity = max(0.0, bound - 2 * TIE_BREAKS) * self.unit, self._problem.granularity
        return math.ceil(value / granularity) / round(1 / granularity) if granularity else value
