"""An instance as the proof sees it. Vertex 0 is a route's depot; customers count from 1."""

import math
from functools import cached_property

import numpy as np

from lrpmodels.core.arrays import arrays_of, compatibility_of, limited_loads
from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.arcs import Arcs, arcs_of, with_service
from lrpmodels.formulations.exact.loads import loads_of
from lrpmodels.formulations.exact.precision import EPSILON, ROUNDING
from lrpmodels.formulations.exact.routes import Mask
from lrpmodels.formulations.exact.times import Times


class Problem:
    """A pricing subproblem is one vehicle type at one depot. Limits include their tolerance."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.given = given = arrays_of(instance)
        self.customers, self.depots = len(given.demand), len(given.opening_cost)
        self.vertices = self.customers + 1
        self.is_optional = given.skip_cost < math.inf
        self.compatibility = compatibility_of(instance)

        can_send = ~given.kept_closed & (given.max_routes > 0)
        pairs = np.outer(can_send, given.vehicle_count > 0) & self.compatibility.depot_sends
        self.depot_of, self.vehicle_of = np.nonzero(pairs)
        self.subproblems = len(self.depot_of)
        self.may_open = can_send | given.kept_open
        most_sent = given.max_routes[can_send].sum()
        self.most_routes = int(min(self.customers, given.vehicle_count.sum(), most_sent))

        self.loads = loads_of(given, limited_loads(instance), self.depot_of, self.vehicle_of)
        self.demand = self.loads[0]
        self.times = Times(instance, given, self.depot_of, self.vehicle_of)
        self.arcs = arcs_of(instance.arc_lengths, self.depots, self.customers)
        self.max_length = (given.max_length[self.vehicle_of] + TOLERANCE) * (1 + ROUNDING)
        self.max_distance = (given.max_distance[self.vehicle_of] + TOLERANCE) * (1 + ROUNDING)

        # Whether a route may break a rule in one direction only, and whether both directions are alike.
        self.has_direction = self.times.has_windows or bool(given.pickup.any())
        time_matters = given.cost_per_time.any() or (self.times.max_duration < math.inf).any()
        self.symmetric = bool(
            not self.has_direction
            and given.returns.all()
            and self.arcs.are_symmetric()
            and (not time_matters or self.times.arcs.are_symmetric())
        )
        self._set_costs()

    def _set_costs(self) -> None:
        """What every plan pays stays out of the LP, where it would only take up digits."""
        given = self.given
        if_open = np.where(self.may_open, given.opening_cost, math.inf)
        if_shut = np.where(given.kept_open, math.inf, given.closing_cost)
        by_depot, by_customer = np.minimum(if_open, if_shut), np.minimum(given.stop_cost, given.skip_cost)
        self.unavoidable = math.fsum([*by_customer, *by_depot])
        self.opening_cost = np.maximum(given.opening_cost - by_depot, 0.0)
        self.closing_cost = np.where(given.kept_open, 0.0, given.closing_cost - by_depot)
        self.skip_cost = np.where(self.is_optional, given.skip_cost - by_customer, 0.0)

        # What each vertex adds to the cost of a subproblem's route. The depot's entry is paid once.
        per_time = given.cost_per_time[self.vehicle_of]
        self.vertex_cost = np.outer(given.unit_cost[self.depot_of], self.demand.amounts)
        self.vertex_cost[:, 1:] += np.outer(per_time, given.service) + (given.stop_cost - by_customer)
        self.vertex_cost[:, 0] = given.route_cost[self.depot_of] + given.vehicle_cost[self.vehicle_of]
        self.waiting_cost = per_time * self.times.has_windows

        # Vehicle types that pay the same for every arc share a tariff.
        terms = np.column_stack([given.vehicle_cost_per_distance, given.cost_per_time, given.returns])
        self._tariffs, of_vehicle = np.unique(terms, axis=0, return_inverse=True)
        self.tariff_of = of_vehicle.ravel()[self.vehicle_of]

    def distances(self, subproblem: int) -> Floats:
        return self.arcs.matrix(self.depot_of[subproblem], self.given.returns[self.vehicle_of[subproblem]])

    def lengths(self, subproblem: int) -> Floats:
        return with_service(self.distances(subproblem), self.given.service)

    def usable_arcs(self) -> Mask:
        """[subproblem, tail, head]: the links whose two ends may follow each other on a route."""
        usable = np.empty((self.subproblems, self.vertices, self.vertices), bool)
        for subproblem, (depot, vehicle) in enumerate(zip(self.depot_of, self.vehicle_of, strict=True)):
            may_serve = self.compatibility.depot_serves[depot] & self.compatibility.vehicle_serves[vehicle]
            may_visit = np.append(True, may_serve)
            usable[subproblem] = np.isfinite(self.distances(subproblem)) & may_visit[:, None] & may_visit
            for load in self.loads:
                usable[subproblem] &= load.amounts[:, None] + load.amounts <= load.capacity[subproblem]
            if self.times.has_windows:
                travel, earliest, latest = self.times.timetable(subproblem)
                usable[subproblem] &= earliest[:, None] + travel <= latest
        return usable

    def driving_costs(self) -> list[Arcs]:
        """For each tariff. A missing link costs 0 here."""
        lengths, times = (
            [np.where(np.isinf(part), 0, part) for part in arcs] for arcs in (self.arcs, self.times.arcs)
        )
        costs = []
        for per_distance, per_time, returns in self._tariffs:
            between, out, back = (
                per_distance * length + per_time * time for length, time in zip(lengths, times, strict=True)
            )
            costs.append(Arcs(between, out, returns * back))
        return costs

    @cached_property
    def ceiling(self) -> float:
        """No plan costs more: each customer is entered once, and ends at most one route."""
        between, out, back = map(np.vstack, zip(*self.driving_costs(), strict=True))
        driving = np.maximum(between.max(axis=0)[1:], out.max(axis=0)) + back.max(axis=0)
        stopping = self.vertex_cost.max(axis=0, initial=0.0)
        fixed = self.unavoidable + self.opening_cost[self.may_open].sum()
        waiting = self.waiting_cost.max(initial=0.0) * self.given.earliest.sum()
        others = waiting + self.closing_cost.sum() + self.skip_cost.sum()
        return float(fixed + driving.sum() + stopping[1:].sum() + self.customers * stopping[0] + others)

    @cached_property
    def granularity(self) -> float:
        """Of the objective: a power of ten of which every plan's avoidable cost is a multiple, or else 0."""
        if self.waiting_cost.any() and not self.times.are_whole:
            return 0.0
        parts = [self.opening_cost, self.closing_cost, self.skip_cost, self.vertex_cost, self.waiting_cost]
        parts += [part for arcs in self.driving_costs() for part in arcs]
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
