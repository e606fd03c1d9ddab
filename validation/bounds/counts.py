"""What counting alone proves: the least routes and depots, and what any plan pays for them.

Every other bound builds on this, and has `cheapest_depots` as a subproblem.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.distance import Floats
from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import TOLERANCE

# Other limits count only in total, and other costs at their cheapest.
SUPPORT = Support.of(EXTENDED, relaxing=EXTENDED - {"status", "stop_cost"})

LEVELS = 4096  # of the knapsack, in which capacities are rounded up
# A sum in another order than the checker's may be off by this share. Every bound gives way by that much.
ROUNDING = 1e-12


class Counts:
    """What any plan needs at least, and the figures from which that follows.

    The `sites` are the depots that may send a route, and each array of depots has one entry a site. Limits
    include the problem's allowance. A count is infinite where no number is enough.
    """

    def __init__(self, instance: Instance) -> None:
        SUPPORT.require(instance, "counting")
        self.instance = instance
        self.given = given = arrays_of(instance)
        self.demand = given.demand
        self.total_demand = math.fsum(given.demand)
        self.most_to_open = given.max_depots - int(given.kept_open.sum())
        may_open = given.kept_open | (~given.kept_closed & (self.most_to_open > 0))
        self.sites = sites = np.flatnonzero(may_open & (given.max_routes > 0))
        self.kept = given.kept_open[sites]
        self.opening = np.where(self.kept, 0.0, given.opening_cost[sites])

        types = given.vehicle_count > 0
        room = _widened(np.minimum(given.depot_capacity[sites], self.total_demand))
        self._carries = np.minimum(_widened(given.vehicle_capacity[types]), room.max(initial=TOLERANCE))
        self._fleet = np.minimum(given.vehicle_count[types], len(self.demand))
        self._vehicle_costs = given.vehicle_cost[types]
        # The most that one route can drive and carry, and the most that each site can ship.
        self.longest = float(_widened(given.max_length[types]).max(initial=TOLERANCE))
        self.route_load = np.minimum(room, self._carries.max(initial=TOLERANCE))
        self.room = np.minimum(room, given.max_routes[sites] * self.route_load)

        self.least_routes = self._least_routes()
        self.least_to_open = max(
            _fewest(self.room, self.kept, self.total_demand),
            _fewest(np.minimum(given.max_routes[sites], len(self.demand)), self.kept, self.least_routes),
        )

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
        return float(self.given.route_cost[self.sites].min())

    def unavoidable(self) -> float:
        """The depots that are kept open, the stops, and the least that the routes cost before they drive."""
        given = self.given
        return math.fsum(
            [*given.opening_cost[given.kept_open], *given.stop_cost, *self.fleet_cost(self.least_routes)]
        )

    def fleet_cost(self, routes: ArrayLike) -> Floats:
        """For each number of routes: the cheapest vehicles, or the cheapest room for the demand."""
        routes = np.atleast_1d(routes)
        by_number = _cheapest_supply(self._vehicle_costs, self._fleet, routes)
        by_room = _cheapest_supply(
            self._vehicle_costs / self._carries, self._fleet * self._carries, self.total_demand
        )
        return np.maximum(by_number, by_room) + routes * self.cheapest_start

    def least_for_another_route(self) -> float:
        """Each route beyond the fewest adds at least this to `fleet_cost`: infinite if there can be none."""
        most = min(len(self.demand), self._fleet.sum())
        costs = self.fleet_cost(np.arange(self.least_routes, most + 1))
        return float(((costs[1:] - costs[0]) / np.arange(1, len(costs))).min(initial=math.inf))

    def _least_routes(self) -> float:
        largest = self._carries.max(initial=TOLERANCE)
        vehicles = np.repeat(self._carries, self._fleet.astype(np.int64))
        least = max(
            1,
            _fewest(vehicles, np.zeros(len(vehicles), bool), self.total_demand),
            int(np.count_nonzero(2 * self.demand > largest)),  # no two of them share a vehicle
            math.ceil(math.fsum(self.given.service) * (1 - ROUNDING) / self.longest),
        )
        return least if least <= len(vehicles) and self.demand.max() <= largest else math.inf


def counting_bound(counts: Counts) -> float:
    """A bound on all costs but the driving. It is infinite if counting shows that there is no plan."""
    if not counts.is_possible:
        return math.inf
    unit_cost = counts.given.unit_cost[counts.sites].min()
    opening, _ = cheapest_depots(counts, counts.opening)
    return lowered(counts.unavoidable() + opening + unit_cost * counts.total_demand)


def cheapest_depots(counts: Counts, values: Floats) -> tuple[float, NDArray[np.bool_]]:
    """A lower bound on the sum of `values` over any plan's depots, with the sites that give it.

    The values of the depots that are kept open must not be positive.
    """
    choices = (_by_number(counts, values), _by_room(counts, values))
    return max(((float(values[opened].sum()), opened) for opened in choices), key=lambda choice: choice[0])


def _by_number(counts: Counts, values: Floats) -> NDArray[np.bool_]:
    candidates = np.flatnonzero(~counts.kept)
    profitable = int(np.count_nonzero(values[candidates] < 0))
    number = min(max(profitable, counts.least_to_open), counts.most_to_open)
    opened = counts.kept.copy()
    opened[candidates[np.argsort(values[candidates])[: int(number)]]] = True
    return opened


def _by_room(counts: Counts, values: Floats) -> NDArray[np.bool_]:
    """Open what is free, and cover the rest of the demand by dynamic programming."""
    opened = values <= 0
    rest = counts.total_demand * (1 - ROUNDING) - counts.room[opened].sum()
    if rest <= 0:
        return opened
    sizes = np.ceil(np.minimum(counts.room / rest, 1) * LEVELS).astype(np.int64)
    cheapest = np.append(0.0, np.full(LEVELS, math.inf))  # for each level, of covering at least that
    steps = []
    for site in np.flatnonzero(~opened):
        with_site = np.append(np.zeros(sizes[site]), cheapest[: LEVELS + 1 - sizes[site]]) + values[site]
        steps.append((site, with_site < cheapest))
        np.minimum(cheapest, with_site, out=cheapest)
    level = LEVELS
    for site, is_taken in reversed(steps):
        if is_taken[level]:
            opened[site], level = True, max(level - sizes[site], 0)
    return opened


def lowered(bound: float) -> float:
    """The bound, less what floating point may have added to it."""
    return max(0.0, float(bound) * (1 - ROUNDING))


def _widened(limits: Floats) -> Floats:
    return (limits + TOLERANCE) * (1 + ROUNDING)


def _fewest(sizes: Floats, free: NDArray[np.bool_], wanted: float) -> float:
    """How many of the sizes, besides the free ones, it takes to reach a total."""
    totals = sizes[free].sum() + np.append(0.0, np.sort(sizes[~free])[::-1]).cumsum()
    # A running sum's error grows with its length.
    enough = np.flatnonzero(totals * (1 + 1e-15 * len(totals)) >= wanted)
    return int(enough[0]) if enough.size else math.inf


def _cheapest_supply(costs: Floats, stocks: Floats, wanted: ArrayLike) -> Floats:
    """The least cost of the `wanted` amount, bought from the cheapest stocks first."""
    order = np.argsort(costs)
    before = np.append(0.0, stocks[order].cumsum()[:-1])
    return np.clip(np.subtract.outer(wanted, before), 0, stocks[order]) @ costs[order]
