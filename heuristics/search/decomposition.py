"""The main loop for a large instance: build a plan region by region, then improve it region by region.

Each region is a small instance, which `race.search` solves, so there is never a matrix of all distances.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.instance import Instance
from lrpmodels.heuristics.search.annealer import Annealer, Tools, in_parallel
from lrpmodels.heuristics.search.depot_sets import DepotSets, assignment_costs, depot_room
from lrpmodels.heuristics.search.parameters import Parameters
from lrpmodels.heuristics.search.race import search
from lrpmodels.heuristics.search.regions import Mask, Region, WholePlan
from lrpmodels.heuristics.search.routes import Route
from lrpmodels.heuristics.search.scale import mean_up_to, ordinary_limit
from lrpmodels.heuristics.search.schedule import Effort, Schedule

CANDIDATES = 16  # the nearest depots that a region is offered, besides those that it needs
FIRST_STEPS = 30  # for each customer, in building the first plan
MOST_ARCS = 10_000_000  # to measure in grouping the customers
MOST_GROUPS = 800
PROPOSALS = 3000
INITIAL_SHARE = 0.04  # of the run, for the first choice of depots


class Decomposition:
    """The search of a large instance. `report` is told each improvement's saving and plan."""

    def __init__(
        self,
        instance: Instance,
        arrays: Arrays,
        schedule: Schedule,
        seed: int,
        parameters: Parameters,
        tools: Tools,
        report: Callable[[float, Sequence[Route]], None],
    ) -> None:
        self._plan = WholePlan(instance, arrays)
        self._schedule, self._parameters, self._tools, self._report = schedule, parameters, tools, report
        self._random = np.random.default_rng(seed)

    def search(self, start: Sequence[Route]) -> Sequence[Route]:
        """The best plan that the checker has accepted, or no routes."""
        plan = self._plan
        plan.exchange([], start)
        if not start and not self._build():
            return []
        accepted: Sequence[Route] = []
        while self._tools.accepts(routes := plan.routes()):
            accepted = routes
            if self._schedule.spent() >= 1:
                break
            self._improve_everywhere()
        return accepted

    def _build(self) -> bool:
        """Make a first plan, one region after the other. False if some region cannot be served."""
        plan, size = self._plan, self._parameters.region_size
        promised, duals = _initial_depots(plan.instance, plan.arrays, self._schedule, self._seed())
        waiting = np.zeros(plan.customers[-1] + 1, bool)
        waiting[plan.customers] = True
        # From one edge inwards, so that no stragglers are left between finished regions.
        for centre in plan.by_distance(plan.by_distance(plan.customers[0])[-1]):
            if waiting[centre]:
                nearest = plan.by_distance(centre)
                customers = nearest[waiting[nearest]][: size if waiting.sum() > 1.3 * size else None]
                spare = plan.spare(promised)
                spare = spare.replace(unit_cost=spare.unit_cost + duals)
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
        seconds = self._schedule.effort(0.2 * len(customers) / len(plan.customers)).seconds
        steps = FIRST_STEPS * len(customers)
        for limits, effort in (
            (fair, Effort(steps, seconds)),
            (fair, Effort(10 * steps)),
            (spare, Effort(20 * steps)),
        ):
            region = plan.region(depots, customers, limits)
            annealer = self._solve(region, effort, self._seed())
            self._schedule.steps += annealer.schedule.steps
            if annealer.best.feasible:
                plan.exchange([], region.in_whole(annealer.best.routes))
                return True
        return False

    def _improve_everywhere(self) -> None:
        """One pass, in which each customer is in at least one region."""
        plan, schedule, workers = self._plan, self._schedule, self._tools.workers
        size = self._parameters.region_size
        share = min(size * workers / len(plan.customers), 1.0) / self._parameters.region_passes
        waiting = dict.fromkeys(self._random.permutation(plan.customers).tolist())
        while waiting and schedule.spent() < 1:
            regions = self._regions_apart(waiting, workers)
            effort = schedule.effort(min(share, 1 - schedule.spent()), workers, workers)
            tasks = [(region, effort, self._seed()) for region in regions]
            for region, annealer in zip(
                regions, in_parallel(lambda task: self._solve(*task), tasks, workers), strict=True
            ):
                plan.exchange(region.routes, region.in_whole(annealer.best.routes))
                schedule.steps += annealer.schedule.steps
                self._report(annealer.attempt_of(region.start()).score - annealer.best.score, plan.routes())

    def _regions_apart(self, waiting: dict[int, None], count: int) -> list[Region]:
        """Regions that can be solved at once. Whatever is spare goes to the first that could use it."""
        plan, regions = self._plan, list[Region]()
        spare = plan.spare(np.zeros(plan.depots, bool))
        taken: set[Route] = set()
        while waiting and len(regions) < count:
            routes = self._routes_near(next(iter(waiting)), taken)
            taken.update(routes)
            customers = np.array([stop for route in routes for stop in route.stops])
            for customer in customers.tolist():
                waiting.pop(customer, None)
            depots = np.union1d(self._depots_near(customers, spare, 0.0), [route.depot for route in routes])
            regions.append(plan.region(depots, customers, spare, routes))
            spare = _without(spare, np.isin(np.arange(plan.depots), depots))
        return regions

    def _routes_near(self, centre: int, taken: set[Route]) -> list[Route]:
        """A region's worth of routes around the customer `centre`.

        Where depots are small, it often takes all their routes, as only then can a region close one.
        """
        plan, size = self._plan, self._parameters.region_size
        nearest = plan.by_distance(centre)[: 4 * size].tolist()
        routes = [
            route for route in dict.fromkeys(plan.route_of[stop] for stop in nearest) if route not in taken
        ]
        groups = [[route] for route in routes]
        by_depot = [
            [route for route in plan.routes_from[depot] if route not in taken]
            for depot in dict.fromkeys(route.depot for route in routes)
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

    def _solve(self, region: Region, effort: Effort, seed: int) -> Annealer:
        schedule = self._schedule.part(effort)
        tools = Tools(accepts=lambda routes: True, partition=self._tools.partition)
        annealer = Annealer(region.arrays, region.distance, schedule, seed, self._parameters, tools)
        search(annealer, region.distance, seed, region.start())
        return annealer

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


def _customers_in(routes: Sequence[Route]) -> int:
    return sum(len(route.stops) for route in routes)


def _initial_depots(instance: Instance, arrays: Arrays, schedule: Schedule, seed: int) -> tuple[Mask, Floats]:
    """Which depots to open, and the duals of their capacities, by the estimate on a sample of customers."""
    chosen = np.zeros(len(instance.depots), bool)
    sets = DepotSets(arrays, *_grouped(instance, arrays, seed), seed)
    if not sets.roomiest():
        return chosen, np.zeros(len(chosen))
    start = sets.thin_out(sets.roomiest(), schedule.portion(3 * INITIAL_SHARE))
    sets.explore(start, min(PROPOSALS, 20 * len(sets.optional) ** 2), schedule.portion(INITIAL_SHARE))
    chosen[list(sets.best())] = True
    return chosen, np.where(chosen, sets.known[sets.best()].duals, 0.0)


def _grouped(instance: Instance, arrays: Arrays, seed: int) -> tuple[Floats, Floats]:
    """Assignment costs and demands, where each customer of a sample stands for those nearest to it."""
    depots, customers = np.arange(len(instance.depots)), len(instance.customers)
    size = min(MOST_GROUPS, customers, max(MOST_ARCS // customers, 50))
    sample = np.random.default_rng(seed).choice(customers, size, replace=False)
    nodes = len(depots) + np.arange(customers)
    group, nearest, local_arcs = np.zeros(customers, np.int64), np.full(customers, np.inf), np.empty(size)
    for index, customer in enumerate(sample):
        distance = instance.arc_lengths(nodes[customer], nodes)
        distance[customer] = -1
        group[distance < nearest] = index
        nearest = np.minimum(nearest, distance)
        local_arcs[index] = np.partition(distance, 1)[1]
    members, demand = np.bincount(group), np.bincount(group, arrays.demand)
    typical = arrays.replace(demand=demand / members, service=np.bincount(group, arrays.service) / members)
    out, back = depots[:, np.newaxis], nodes[sample]
    round_trips = instance.arc_lengths(out, back) + instance.arc_lengths(back, out)
    local_arc = mean_up_to(ordinary_limit(round_trips), local_arcs)
    return assignment_costs(typical, round_trips, local_arc) * members, demand.astype(float)
