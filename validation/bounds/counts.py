"""What counting alone proves: the least routes and depots, and what any plan pays for them.

Every other bound builds on this.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from lrpmodels.core.arrays import Mask, arrays_of, compatibility_of
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance, matrices_of
from lrpmodels.core.values import TOLERANCE

# Other limits count only in total, and other costs at their cheapest.
SUPPORT = Support.of(WIDER, relaxing=WIDER - {"status", "stop_cost"})

# A sum in another order than the checker's may be off by this share. Every bound gives way by that much.
ROUNDING = 1e-12


class Counts:
    """What any plan needs at least, and the figures from which that follows.

    The `sites` are the depots that may send a route, and each array of depots has one entry a site. Limits
    include the problem's allowance. A count is infinite where no number is enough. Totals are over the
    `required` customers, who cannot be skipped.

    - `opening[site]`, `skipping[customer]`: what it costs beyond `unavoidable` to open it, or to skip it.
    - `room[site]`: the most demand that it can ship.
    - `bulk[customer]`, `route_load[site]`: of the kind of load that fills vehicles most, what the customer
      has, and the most that one route can carry.
    - `type_load[type]`, `rates[type]`: of each available vehicle type, the most of that load, and the least
      that a unit of distance costs. `rate` is the least of all.
    - `legs`: 2 if every route comes back, and else 1.
    """

    def __init__(self, instance: Instance) -> None:
        SUPPORT.require(instance, "counting")
        self.instance = instance
        self.given = given = arrays_of(instance)
        self.allowed = compatibility_of(instance)
        self.demand, self.required = given.demand, np.isinf(given.skip_cost)
        self.most_to_open = given.max_depots - int(given.kept_open.sum())
        self._types = types = np.flatnonzero(given.vehicle_count > 0)
        is_free = ~given.kept_closed & ~np.isin(given.site, given.site[given.kept_open])
        may_open = given.kept_open | (is_free & (self.most_to_open > 0))
        may_send = (given.max_routes > 0) & self.allowed.depot_sends[:, types].any(axis=1)
        self.sites = np.flatnonzero(may_open & may_send)
        self.kept, self.plot = given.kept_open[self.sites], given.site[self.sites]
        self.has_shared_plots = len(set(self.plot.tolist())) < len(self.plot)

        self._fleet = np.minimum(given.vehicle_count[types], len(self.demand))
        self._vehicle_costs = given.vehicle_cost[types]
        self.legs = 2 if given.returns[types].all() else 1
        # The most length, and the most distance, that one route can have.
        self.longest = float(_widened(given.max_length[types]).max(initial=TOLERANCE))
        self.farthest = float(_widened(given.max_distance[types]).max(initial=TOLERANCE))
        rooms = self._count_loads()
        self._count_costs()

        self.least_routes = self._least_routes()
        most_routes = np.minimum(given.max_routes[self.sites], len(self.demand))
        self.least_to_open = max(
            _fewest(self._one_a_plot(sizes), self.kept, wanted)
            for sizes, wanted in zip([*rooms, most_routes], [*self._totals, self.least_routes], strict=True)
        )

    def _count_loads(self) -> Floats:
        """Each table has a row for demand, for pickup and for each further load. Returns the sites' rooms."""
        given = self.given
        self._loads = loads = np.vstack([given.demand, given.pickup, given.other_demand.T])
        at_depots = np.vstack([given.depot_capacity, given.depot_capacity, given.depot_other_capacity.T])
        aboard = np.vstack([given.vehicle_capacity, given.vehicle_capacity, given.vehicle_other_capacity.T])
        everything = np.array([math.fsum(row) for row in loads])
        self._totals = [math.fsum(row[self.required]) for row in loads]
        self._holds = holds = _widened(np.minimum(at_depots[:, self.sites], everything[:, None]))
        self._carries = np.minimum(_widened(aboard[:, self._types]), _largest(holds))
        on_a_route = np.minimum(holds, _largest(self._carries))
        rooms = np.minimum(holds, given.max_routes[self.sites] * on_a_route)
        self.total_demand, self.room = self._totals[0], rooms[0]
        fullest = int(np.argmax(everything / _largest(on_a_route)[:, 0]))
        self.bulk, self.route_load = loads[fullest], on_a_route[fullest]
        self.type_load = self._carries[fullest]
        return rooms

    def _count_costs(self) -> None:
        """Of two costs of which a plan must pay one, the smaller is unavoidable."""
        given, instance = self.given, self.instance
        per_time, rates = given.cost_per_time[self._types], given.vehicle_cost_per_distance[self._types]
        times = matrices_of(instance).get("travel_time")
        if times is None:
            rates = rates + per_time / (getattr(instance.travel_time, "speed", None) or 1.0)
        self.rates, self.rate = rates, float(min(rates, default=0.0))

        visit = given.stop_cost
        if least := min(per_time, default=0.0):
            entering = 0.0 if times is None else _quickest_ways_in(times)[len(instance.depots) :]
            visit = visit + least * (given.service + entering)
        for_customers = np.minimum(visit, given.skip_cost)
        if not self.sites.size:
            for_customers = np.where(self.required, visit, given.skip_cost)
        self.skipping = given.skip_cost - for_customers

        for_depots = np.where(given.kept_open, given.opening_cost, given.closing_cost)
        for_depots[self.sites] = np.minimum(for_depots, given.opening_cost)[self.sites]
        self.opening = (given.opening_cost - for_depots)[self.sites]
        self._paid_anyway = math.fsum([*for_depots, *for_customers])

    def may_serve(self, site: int) -> Mask:
        """For each customer, whether the site may serve it, with some vehicle that holds its loads."""
        depot, allowed = self.sites[site], self.allowed
        by_some_vehicle = np.zeros(len(self.demand), bool)
        for at, kind in enumerate(self._types):
            if allowed.depot_sends[depot, kind]:
                room = np.minimum(self._carries[:, at], self._holds[:, site])
                by_some_vehicle |= allowed.vehicle_serves[kind] & (self._loads <= room[:, None]).all(axis=0)
        return by_some_vehicle & allowed.depot_serves[depot]

    def _one_a_plot(self, sizes: Floats) -> Floats:
        """Depots with the same `site` share a `plot`. Only the largest size on each stays."""
        return np.where(least_on_its_plot(self.plot, -sizes), sizes, 0.0)

    @property
    def is_possible(self) -> bool:
        """Whether enough depots may open. If not, there is no plan."""
        return self.least_to_open <= min(self.most_to_open, len(self.sites))

    @property
    def least_depots(self) -> float:
        return int(self.given.kept_open.sum()) + self.least_to_open if self.is_possible else math.inf

    @property
    def cheapest_start(self) -> float:
        """The least `route_cost` of a site."""
        return float(self.given.route_cost[self.sites].min()) if self.sites.size else 0.0

    def unavoidable(self) -> float:
        """What each depot and each customer costs at least, and the routes before they drive."""
        return self._paid_anyway + float(self.fleet_cost(self.least_routes)[0])

    def fleet_cost(self, routes: ArrayLike) -> Floats:
        """For each number of routes: the cheapest vehicles, or the cheapest room for a load."""
        routes = np.atleast_1d(routes)
        by_number = _cheapest_supply(self._vehicle_costs, self._fleet, routes)
        by_room = max(
            float(_cheapest_supply(self._vehicle_costs / carries, self._fleet * carries, total))
            if total
            else 0.0
            for carries, total in zip(self._carries, self._totals, strict=True)
        )
        return np.maximum(by_number, by_room) + routes * self.cheapest_start

    def least_for_another_route(self) -> float:
        """Each route beyond the fewest adds at least this to `fleet_cost`: infinite if there can be none."""
        most = min(len(self.demand), self._fleet.sum())
        costs = self.fleet_cost(np.arange(self.least_routes, most + 1))
        return float(((costs[1:] - costs[0]) / np.arange(1, len(costs))).min(initial=math.inf))

    def _least_routes(self) -> float:
        if not self.required.any():
            return 0
        given = self.given
        hours = (given.depot_latest * (1 + ROUNDING) - given.depot_earliest)[self.sites].max(initial=0.0)
        shift = min(hours, given.max_duration[self._types].max(initial=0.0))
        most_service = min(self.longest, (shift + TOLERANCE) * (1 + ROUNDING))
        least: float = max(
            1, math.ceil(math.fsum(given.service[self.required]) * (1 - ROUNDING) / most_service)
        )
        for load, carries, total in zip(
            self._loads[:, self.required], self._carries, self._totals, strict=True
        ):
            largest, vehicles = (
                carries.max(initial=TOLERANCE),
                np.repeat(carries, self._fleet.astype(np.int64)),
            )
            least = max(
                least,
                _fewest(vehicles, np.zeros(len(vehicles), bool), total),
                int(np.count_nonzero(2 * load > largest)),  # no two of them share a vehicle
                math.inf if load.max() > largest else 0,
            )
        return least if least <= self._fleet.sum() else math.inf


def least_on_its_plot(plot: Ints, values: Floats) -> Mask:
    """True for one site of each plot."""
    order = np.argsort(values, kind="stable")
    is_least = np.zeros(len(values), bool)
    is_least[order[np.unique(plot[order], return_index=True)[1]]] = True
    return is_least


def lowered(bound: float) -> float:
    """The bound, less what floating point may have added to it."""
    return max(0.0, float(bound) * (1 - ROUNDING))


def _widened(limits: Floats) -> Floats:
    return (limits + TOLERANCE) * (1 + ROUNDING)


def _largest(table: Floats) -> Floats:
    return table.max(axis=1, keepdims=True, initial=TOLERANCE)


def _quickest_ways_in(times: Floats) -> Floats:
    """For each node, the least time of an arc into it, or 0 if there is none."""
    least = times.min(axis=0, where=~np.eye(len(times), dtype=bool), initial=math.inf)
    return np.where(np.isinf(least), 0.0, least)


def _fewest(sizes: Floats, free: Mask, wanted: float) -> float:
    """How many of the sizes, besides the free ones, it takes to reach a total."""
    totals = sizes[free].sum() + np.append(0.0, np.sort(sizes[~free])[::-1]).cumsum()
    # A running sum's error grows with its length.
    enough = np.flatnonzero(totals * (1 + 1e-15 * len(totals)) >= wanted)
    return int(enough[0]) if enough.size else math.inf


def _cheapest_supply(costs: Floats, stocks: Floats, wanted: ArrayLike) -> Floats:
    """The least cost of the `wanted` amount, bought from the cheapest stocks first."""
    order = np.argsort(costs)
    before = np.append(0.0, stocks[order].cumsum())[:-1]
    return np.clip(np.subtract.outer(wanted, before), 0, stocks[order]) @ costs[order]
