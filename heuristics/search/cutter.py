"""Which routes and depots go into a region of a large instance, and the annealer that solves it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.heuristics.search.annealer import Annealer, Tools
from lrpmodels.heuristics.search.depot_sets import depot_room
from lrpmodels.heuristics.search.parameters import Parameters
from lrpmodels.heuristics.search.regions import Region, WholePlan
from lrpmodels.heuristics.search.routes import Route
from lrpmodels.heuristics.search.schedule import Effort, Schedule

CANDIDATES = 16  # the nearest depots that a region is offered, besides those that it needs


@dataclass(frozen=True)
class Cutter:
    """What building a plan by regions and improving it have in common."""

    plan: WholePlan
    schedule: Schedule
    parameters: Parameters
    tools: Tools
    random: np.random.Generator

    def routes_near(self, nearest: list[int], taken: set[Route], size: int) -> list[Route]:
        """Routes with about `size` customers in all, from those of the `nearest` on.

        Where depots are small, it often takes all their routes, as only then can a region close one.
        """
        plan = self.plan
        met = dict.fromkeys(plan.route_of[stop] for stop in nearest if stop in plan.route_of)
        routes = [route for route in met if route not in taken]
        if not routes:
            return []
        groups = [[route] for route in routes]
        by_depot = [
            [route for route in plan.routes_from[depot] if route not in taken]
            for depot in dict.fromkeys(route.depot for route in routes)
        ]
        at_nearest = _customers_in(by_depot[0])
        if at_nearest <= size and self.random.random() < (0.85 if at_nearest <= size / 2 else 0.3):
            groups = by_depot
        chosen = groups[0]
        for group in groups[1:]:
            is_full = _customers_in(chosen) + _customers_in(group) > size
            needs_a_partner = len(chosen) == 1 and _customers_in(chosen) <= 3 * size
            if is_full and not needs_a_partner:
                break
            chosen = chosen + group
        return chosen

    def depots_near(self, customers: Ints, spare: Arrays, demand: float) -> Ints:
        """The nearest depots with room, and further ones, open ones first, until they have twice `demand`."""
        room = depot_room(spare)
        may_open = ~spare.kept_closed & (spare.max_depots >= (1 if demand else 0))
        usable = np.flatnonzero((spare.kept_open | may_open) & (spare.max_routes > 0))
        distance = self.plan.instance.arc_lengths(usable[:, np.newaxis], self.random.choice(customers, 64))
        is_open = spare.kept_open[usable] & (room[usable] > 0)
        nearest = usable[self._by_rank(distance)]
        open_first = np.concatenate(
            [usable[part][self._by_rank(distance[part])] for part in (is_open, ~is_open)]
        )
        enough = int(np.searchsorted(np.cumsum(room[open_first]), 2 * demand)) + 1
        near = np.union1d(nearest[:CANDIDATES], open_first[: max(enough, CANDIDATES // 2)])
        if self.plan.book and len(near):  # a customer may insist on a depot further away
            serves = self.plan.book.among(open_first, customers - self.plan.depots).depot_serves
            near = np.union1d(near, open_first[serves.argmax(axis=0)])
        return near

    def _by_rank(self, distance: Floats) -> Ints:
        """Every customer's nearest depot, then their second nearest, and so on: no part is left out."""
        rank = distance.argsort(axis=0, kind="stable").argsort(axis=0).min(axis=1)
        return np.argsort(rank + self.random.random(len(rank)))

    def annealer(self, region: Region, effort: Effort, seed: int) -> Annealer:
        schedule = self.schedule.part(effort)
        tools = Tools(accepts=lambda routes: True, partition=self.tools.partition)
        return Annealer(region.arrays, region.distance, region.rules, schedule, seed, self.parameters, tools)

    def seed(self) -> int:
        return int(self.random.integers(2**63))


def _customers_in(routes: Sequence[Route]) -> int:
    return sum(len(route.stops) for route in routes)
