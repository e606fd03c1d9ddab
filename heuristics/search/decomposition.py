"""The main loop for a large instance: build a plan region by region, then improve it region by region.

Each region is a small instance, which `racing.search` solves, so there is never a matrix of all distances.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.instance import Instance
from lrpmodels.heuristics.search.depot_sets import depot_room
from lrpmodels.heuristics.search.pace import Effort, Pace
from lrpmodels.heuristics.search.parameters import Parameters
from lrpmodels.heuristics.search.racing import search
from lrpmodels.heuristics.search.regions import Mask, Region, WholePlan
from lrpmodels.heuristics.search.sketch import sketch
from lrpmodels.heuristics.search.team import Team, Tools, in_parallel
from lrpmodels.heuristics.search.tours import Tour

CANDIDATES = 16  # the nearest depots that a region is offered, besides those that it needs
FIRST_STEPS = 30  # for each customer, in building the first plan


class Decomposition:
    """The search of a large instance. `report` is told what each improvement saves."""

    def __init__(
        self,
        instance: Instance,
        arrays: Arrays,
        pace: Pace,
        seed: int,
        parameters: Parameters,
        tools: Tools,
        report: Callable[[float], None],
    ) -> None:
        self._plan = WholePlan(instance, arrays)
        self._pace, self._parameters, self._tools, self._report = pace, parameters, tools, report
        self._random = np.random.default_rng(seed)

    def search(self, start: Sequence[Tour]) -> Sequence[Tour]:
        """The best plan that the checker has accepted, or no routes."""
        plan = self._plan
        plan.exchange([], start)
        if not start and not self._build():
            return []
        accepted: Sequence[Tour] = []
        while self._tools.accepts(tours := plan.tours()):
            accepted = tours
            if self._pace.spent() >= 1:
                break
            self._improve_everywhere()
        return accepted

    def _build(self) -> bool:
        """Make a first plan, one region after the other. False if some region cannot be served."""
        plan, size = self._plan, self._parameters.region_size
        promised, prices = sketch(plan.instance, plan.arrays, self._pace, self._seed())
        waiting = np.zeros(plan.customers[-1] + 1, bool)
        waiting[plan.customers] = True
        # From one edge inwards, so that no stragglers are left between finished regions.
        for centre in plan.by_distance(plan.by_distance(plan.customers[0])[-1]):
            if waiting[centre]:
                nearest = plan.by_distance(centre)
                customers = nearest[waiting[nearest]][: size if waiting.sum() > 1.3 * size else None]
                spare = plan.spare(promised)
                spare = spare.replace(unit_cost=spare.unit_cost + prices)
                if not self._serve(customers, spare, len(customers) / waiting.sum()):
                    return False
                waiting[customers] = False
        return True

    def _serve(self, customers: Ints, spare: Arrays, share_of_rest: float) -> bool:
        """Add routes for these customers, within what is `spare`. False if none are found.

        The first try is quick, with a fair share of the vehicles left. The last has all, and more effort.
        """
        plan = self._plan
        depots = self._depots_near(customers, spare, plan.arrays.demand[customers - plan.depots].sum())
        if not len(depots):  # earlier regions have used up every depot's routes
            return False
        fair = spare.replace(vehicle_count=np.ceil(spare.vehicle_count * share_of_rest))
        seconds = self._pace.effort(0.2 * len(customers) / len(plan.customers)).seconds
        steps = FIRST_STEPS * len(customers)
        for limits, effort in (
            (fair, Effort(steps, seconds)),
            (fair, Effort(10 * steps)),
            (spare, Effort(20 * steps)),
        ):
            region = plan.region(depots, customers, limits)
            team = self._solve(region, effort, self._seed())
            self._pace.steps += team.pace.steps
            if team.best.feasible:
                plan.exchange([], region.in_whole(team.best.tours))
                return True
        return False

    def _improve_everywhere(self) -> None:
        """One pass, in which each customer is in at least one region."""
        plan, pace, workers = self._plan, self._pace, self._tools.workers
        size = self._parameters.region_size
        share = min(size * workers / len(plan.customers), 1.0) / self._parameters.region_passes
        waiting = dict.fromkeys(self._random.permutation(plan.customers).tolist())
        while waiting and pace.spent() < 1:
            regions = self._regions_apart(waiting, workers)
            effort = pace.effort(min(share, 1 - pace.spent()), workers, workers)
            tasks = [(region, effort, self._seed()) for region in regions]
            for region, team in zip(
                regions, in_parallel(lambda task: self._solve(*task), tasks, workers), strict=True
            ):
                plan.exchange(region.tours, region.in_whole(team.best.tours))
                pace.steps += team.pace.steps
                self._report(team.attempt_of(region.start()).score - team.best.score)

    def _regions_apart(self, waiting: dict[int, None], count: int) -> list[Region]:
        """Regions that can be solved at once. Whatever is spare goes to the first that could use it."""
        plan, regions = self._plan, list[Region]()
        spare = plan.spare(np.zeros(plan.depots, bool))
        taken: set[Tour] = set()
        while waiting and len(regions) < count:
            tours = self._tours_near(next(iter(waiting)), taken)
            taken.update(tours)
            customers = np.array([stop for tour in tours for stop in tour.stops])
            for customer in customers.tolist():
                waiting.pop(customer, None)
            depots = np.union1d(self._depots_near(customers, spare, 0.0), [tour.depot for tour in tours])
            regions.append(plan.region(depots, customers, spare, tours))
            spare = _without(spare, np.isin(np.arange(plan.depots), depots))
        return regions

    def _tours_near(self, centre: int, taken: set[Tour]) -> list[Tour]:
        """A region's worth of tours around the customer `centre`.

        Where depots are small, it often takes all their tours, as only then can a region close one.
        """
        plan, size = self._plan, self._parameters.region_size
        nearest = plan.by_distance(centre)[: 4 * size].tolist()
        tours = [tour for tour in dict.fromkeys(plan.tour_of[stop] for stop in nearest) if tour not in taken]
        groups = [[tour] for tour in tours]
        by_depot = [
            [tour for tour in plan.tours_from[depot] if tour not in taken]
            for depot in dict.fromkeys(tour.depot for tour in tours)
        ]
        at_nearest = _customers_in(by_depot[0])
        if at_nearest <= size and self._random.random() < (0.85 if at_nearest <= size / 2 else 0.3):
            groups = by_depot
        chosen = groups[0]
        for group in groups[1:]:
            is_full = _customers_in(chosen) + _customers_in(group) > size
            needs_a_partner = len(chosen) == 1 and _customers_in(chosen) <= 3 * size
            if is_full and not needs_a_partner:
                break
            chosen = chosen + group
        return chosen

    def _depots_near(self, customers: Ints, spare: Arrays, demand: float) -> Ints:
        """The nearest depots with room, and further ones, open ones first, until they have twice `demand`."""
        room = depot_room(spare)
        may_open = ~spare.kept_closed & (spare.max_depots >= (1 if demand else 0))
        usable = np.flatnonzero((spare.kept_open | may_open) & (spare.max_routes > 0))
        distance = self._plan.instance.arc_lengths(usable[:, np.newaxis], self._random.choice(customers, 64))
        is_open = spare.kept_open[usable] & (room[usable] > 0)
        nearest = usable[self._by_rank(distance)]
        open_first = np.concatenate(
            [usable[part][self._by_rank(distance[part])] for part in (is_open, ~is_open)]
        )
        enough = int(np.searchsorted(np.cumsum(room[open_first]), 2 * demand)) + 1
        return np.union1d(nearest[:CANDIDATES], open_first[: max(enough, CANDIDATES // 2)])

    def _by_rank(self, distance: Floats) -> Ints:
        """Every customer's nearest depot, then their second nearest, and so on: no part is left out."""
        rank = distance.argsort(axis=0, kind="stable").argsort(axis=0).min(axis=1)
        return np.argsort(rank + self._random.random(len(rank)))

    def _solve(self, region: Region, effort: Effort, seed: int) -> Team:
        pace = self._pace.part(effort)
        tools = Tools(accepts=lambda tours: True, partition=self._tools.partition)
        team = Team(region.arrays, region.distance, pace, seed, self._parameters, tools)
        search(team, region.distance, seed, region.start())
        return team

    def _seed(self) -> int:
        return int(self._random.integers(2**63))


def _without(spare: Arrays, claimed: Mask) -> Arrays:
    """What is still spare once a region has the `claimed` depots, and all of each limit that is shared."""
    return spare.replace(
        depot_capacity=np.where(claimed & np.isfinite(spare.depot_capacity), 0.0, spare.depot_capacity),
        max_routes=np.where(claimed & np.isfinite(spare.max_routes), 0.0, spare.max_routes),
        kept_closed=spare.kept_closed | (claimed & ~spare.kept_open),
        vehicle_count=np.where(np.isfinite(spare.vehicle_count), 0.0, math.inf),
        max_depots=0.0 if spare.max_depots < math.inf else math.inf,
    )


def _customers_in(tours: Sequence[Tour]) -> int:
    return sum(len(tour.stops) for tour in tours)
