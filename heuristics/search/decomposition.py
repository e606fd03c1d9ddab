"""The main loop for a large instance: build a plan region by region, then improve it region by region.

Each region is a small instance, which `race.search` solves, so there is never a matrix of all distances.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.values import TOLERANCE
from lrpmodels.heuristics.search import locating
from lrpmodels.heuristics.search.annealer import Annealer, Tools, in_parallel
from lrpmodels.heuristics.search.depot_sets import depot_room
from lrpmodels.heuristics.search.parameters import Parameters, Pass
from lrpmodels.heuristics.search.race import reroute, search
from lrpmodels.heuristics.search.regions import Mask, Region, WholePlan
from lrpmodels.heuristics.search.routes import Route
from lrpmodels.heuristics.search.schedule import Effort, Schedule

CANDIDATES = 16  # the nearest depots that a region is offered, besides those that it needs
FIRST_STEPS = 30  # for each customer, in building the first plan


class Decomposition:
    """The search of a large instance. `report` is told each improvement's saving and plan."""

    def __init__(
        self,
        plan: WholePlan,
        schedule: Schedule,
        seed: int,
        parameters: Parameters,
        tools: Tools,
        report: Callable[[float, Sequence[Route]], None],
    ) -> None:
        self._plan = plan
        self._schedule, self._parameters, self._tools, self._report = schedule, parameters, tools, report
        self._random = np.random.default_rng(seed)

    def search(self, start: Sequence[Route] | None) -> Sequence[Route] | None:
        """The best plan that the checker has accepted, if any."""
        plan = self._plan
        plan.exchange([], start or [])
        if start is None and not self._build():
            return None
        accepted, passes = None, cycle(self._parameters.passes)
        while self._tools.accepts(routes := plan.routes()):
            accepted = routes
            if self._schedule.spent() >= 1 or not self._improve_everywhere(next(passes)):
                break
        return accepted

    def _build(self) -> bool:
        """Make a first plan. False if some region cannot be served.

        One region cannot tell whether a depot will reach its least load. So a depot that ends short of it
        takes customers from others or, failing that, is closed, and its customers are served again.
        """
        plan, arrays = self._plan, self._plan.arrays
        if locating.suits(plan):
            if self._serve_assigned(
                locating.assignment(plan, self._schedule.portion(3 * locating.INITIAL_SHARE))
            ):
                return True
            plan.exchange(plan.routes(), [])
        promised, duals = locating.by_sample(plan, self._schedule, self._seed())
        insisted = np.isin(np.arange(plan.depots), plan.tied_to())
        promised = insisted | (promised & ~np.isin(arrays.site, arrays.site[insisted]))
        barred = arrays.kept_closed | ((arrays.min_load > 0) & ~promised)
        customers = plan.customers
        while self._serve_all(customers, promised & ~barred, barred, duals):
            short = next((depot for depot in self._short() if not self._fill_up(depot)), None)
            if short is None:
                return True
            if arrays.kept_open[short] or insisted[short]:
                break
            barred[short], routes = True, list(plan.routes_from[short])
            plan.exchange(routes, [])
            customers = np.array([stop for route in routes for stop in route.stops])
        return False

    def _serve_assigned(self, depot_of: Ints) -> bool:
        """Route the customers of a few neighbouring depots at a time. False if a limit gets in the way."""
        plan, size = self._plan, self._parameters.region_size
        waiting, left = np.ones(len(depot_of), bool), list[int]()
        promised = np.isin(np.arange(plan.depots), depot_of)
        while waiting.any():
            nearest = plan.by_distance(plan.customers[waiting.argmax()], 8 * size) - plan.depots
            nearest = nearest[waiting[nearest]]
            met = list(dict.fromkeys(depot_of[nearest].tolist()))
            sizes = np.bincount(depot_of[waiting], minlength=plan.depots)[met].cumsum()
            depots = np.sort(met[: 1 + np.searchsorted(sizes, size / 2)])
            chosen = np.flatnonzero(waiting & np.isin(depot_of, depots))
            if len(chosen) > 2 * size:  # of a large depot, only a part
                chosen = nearest[np.isin(depot_of[nearest], depots)][:size]
            share_of_rest, waiting[chosen] = len(chosen) / waiting.sum(), False
            spare = _less_reserved(plan.spare(promised), np.where(waiting, depot_of, -1))
            if not self._serve_from(
                depots, plan.customers[chosen], *self._tries(chosen, spare, share_of_rest)[0]
            ):
                left += plan.customers[chosen].tolist()
        barred = plan.arrays.kept_closed
        return not left or self._serve_all(np.array(left), promised, barred, np.zeros(plan.depots))

    def _short(self) -> Iterator[int]:
        """The open depots below their least load, each as the plan stands when its turn comes."""
        plan, arrays = self._plan, self._plan.arrays
        for depot in range(plan.depots):
            is_open = plan.routes_sent[depot] or arrays.kept_open[depot]
            if is_open and plan.load[depot] < arrays.min_load[depot] - TOLERANCE:
                yield depot

    def _fill_up(self, depot: int) -> bool:
        """Decide again on near customers that the depot does not serve, so that it reaches its least load."""
        plan, size = self._plan, self._parameters.region_size
        nearest = plan.customers[np.argsort(plan.instance.arc_lengths(depot, plan.customers), kind="stable")]
        routes = self._routes_near(nearest.tolist(), set(plan.routes_from[depot]), size)
        if not routes:
            return False
        spare = plan.spare(np.zeros(plan.depots, bool))
        # Other depots that are short need only keep what they have.
        lacking = np.where(np.arange(plan.depots) == depot, spare.min_load, np.minimum(spare.min_load, 0.0))
        depots = np.unique([depot, *(route.depot for route in routes)])
        skipped = [stop for stop in nearest[: 2 * size].tolist() if stop not in plan.route_of]
        customers = np.array([stop for route in routes for stop in route.stops] + skipped)
        region = replace(plan.region(depots, customers, spare.replace(min_load=lacking), routes), routes=())
        annealer = self._solve(region, Effort(10 * FIRST_STEPS * len(customers)), self._seed())
        self._schedule.steps += annealer.schedule.steps
        if annealer.best.feasible:
            plan.exchange(routes, region.in_whole(annealer.best.routes))
        return annealer.best.feasible

    def _serve_all(self, to_serve: Ints, promised: Mask, barred: Mask, duals: Floats) -> bool:
        """Add routes for these customers, one region after the other."""
        plan, size = self._plan, self._parameters.region_size
        waiting = np.zeros(plan.customers[-1] + 1, bool)
        waiting[to_serve], tied_to = True, plan.tied_to()
        # From one edge inwards, so that no stragglers are left between finished regions.
        for centre in plan.by_distance(plan.by_distance(plan.customers[0])[-1]):
            if waiting[centre]:
                nearest = plan.by_distance(centre)
                customers = nearest[waiting[nearest]][: size if waiting.sum() > 1.3 * size else None]
                share_of_rest, waiting[customers] = len(customers) / waiting.sum(), False
                spare = _less_reserved(plan.spare(promised), np.where(waiting[plan.depots :], tied_to, -1))
                spare = spare.replace(
                    unit_cost=spare.unit_cost + duals, kept_closed=barred, min_load=np.zeros(plan.depots)
                )
                if not self._serve(customers, spare, share_of_rest):
                    return False
        return True

    def _serve(self, customers: Ints, spare: Arrays, share_of_rest: float) -> bool:
        """Add routes for these customers, within what is `spare`. False if none are found."""
        plan = self._plan
        depots = self._depots_near(customers, spare, plan.arrays.demand[customers - plan.depots].sum())
        if not len(depots):  # earlier regions have used up every depot's routes
            return bool(np.isfinite(plan.arrays.skip_cost[customers - plan.depots]).all())
        return any(
            self._serve_from(depots, customers, *it) for it in self._tries(customers, spare, share_of_rest)
        )

    def _tries(self, customers: Ints, spare: Arrays, share_of_rest: float) -> list[tuple[Arrays, Effort]]:
        """The first is quick, with a fair share of the vehicles left. The last has all, and more effort."""
        fair = spare.replace(vehicle_count=np.ceil(spare.vehicle_count * share_of_rest))
        seconds = self._schedule.effort(0.2 * len(customers) / len(self._plan.customers)).seconds
        steps = FIRST_STEPS * len(customers)
        return [(fair, Effort(steps, seconds)), (fair, Effort(10 * steps)), (spare, Effort(20 * steps))]

    def _serve_from(self, depots: Ints, customers: Ints, limits: Arrays, effort: Effort) -> bool:
        region = self._plan.region(depots, customers, limits)
        annealer = self._solve(region, effort, self._seed())
        self._schedule.steps += annealer.schedule.steps
        if annealer.best.feasible:
            self._plan.exchange([], region.in_whole(annealer.best.routes))
        return annealer.best.feasible

    def _improve_everywhere(self, kind: Pass) -> bool:
        """One pass, in which each customer is in at least one region. False if there is nothing to decide."""
        plan, schedule, workers = self._plan, self._schedule, self._tools.workers
        size, arrays = round(kind.size * self._parameters.region_size), plan.arrays
        if arrays.min_load.any() or arrays.closing_cost.any() or len(set(arrays.site)) < plan.depots:
            workers = 1  # with these rules, each region must know which depots the others keep open
        share, order = kind.share, self._random.permutation(plan.customers)
        if kind.temperatures:  # regions of equal size, from a random edge inwards
            rounds = math.ceil(len(order) / (size * workers))
            share, size = min(share, 1 - schedule.spent()), math.ceil(1.05 * len(order) / (rounds * workers))
            order = plan.by_distance(plan.by_distance(order[0])[-1])
        waiting = dict.fromkeys(order.tolist())
        done: set[Route] = set()
        while waiting and schedule.spent() < 1:
            regions = self._regions_apart(waiting, workers, size, done)
            if not regions:  # no depot can send a route, so no time can be spent
                return False
            customers = sum(len(it.arrays.demand) for it in regions) if kind.temperatures else size * workers
            portion = min(min(customers / len(order), 1.0) * share, 1 - schedule.spent())
            effort = schedule.effort(portion, workers, workers)
            tasks = [(region, effort, self._seed(), kind.temperatures) for region in regions]
            for region, annealer in zip(
                regions, in_parallel(lambda task: self._solve(*task), tasks, workers), strict=True
            ):
                plan.exchange(region.routes, routes := region.in_whole(annealer.best.routes))
                done.update(routes if kind.temperatures else ())
                schedule.steps += max(annealer.schedule.steps, 1)
                self._report(annealer.attempt_of(region.start()).score - annealer.best.score, plan.routes())
        return True

    def _regions_apart(
        self, waiting: dict[int, None], count: int, size: int, done: set[Route]
    ) -> list[Region]:
        """Regions that can be solved at once. Whatever is spare goes to the first that could use it."""
        plan, regions = self._plan, list[Region]()
        spare = plan.spare(np.zeros(plan.depots, bool))
        taken = set(done)
        recalled: set[int] = set()
        while waiting and len(regions) < count:
            nearest = plan.by_distance(next(iter(waiting)), 4 * size).tolist()
            skipped = [stop for stop in nearest[:size] if stop not in plan.route_of and stop not in recalled]
            routes = self._routes_near(nearest, taken, size - len(skipped))
            taken.update(routes)
            recalled.update(skipped)
            customers = np.array([stop for route in routes for stop in route.stops] + skipped)
            for customer in customers.tolist():
                waiting.pop(customer, None)
            depots = np.union1d(
                self._depots_near(customers, spare, 0.0), [route.depot for route in routes]
            ).astype(int)
            if len(depots):
                regions.append(plan.region(depots, customers, spare, routes))
            spare = _without(spare, np.isin(np.arange(plan.depots), depots))
        return regions

    def _routes_near(self, nearest: list[int], taken: set[Route], size: int) -> list[Route]:
        """Routes with about `size` customers in all, from those of the `nearest` on.

        Where depots are small, it often takes all their routes, as only then can a region close one.
        """
        plan = self._plan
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
        near = np.union1d(nearest[:CANDIDATES], open_first[: max(enough, CANDIDATES // 2)])
        if self._plan.book and len(near):  # a customer may insist on a depot further away
            serves = self._plan.book.among(open_first, customers - self._plan.depots).depot_serves
            near = np.union1d(near, open_first[serves.argmax(axis=0)])
        return near

    def _by_rank(self, distance: Floats) -> Ints:
        """Every customer's nearest depot, then their second nearest, and so on: no part is left out."""
        rank = distance.argsort(axis=0, kind="stable").argsort(axis=0).min(axis=1)
        return np.argsort(rank + self._random.random(len(rank)))

    def _solve(
        self, region: Region, effort: Effort, seed: int, temperatures: tuple[float, float] | None = None
    ) -> Annealer:
        schedule = self._schedule.part(effort)
        tools = Tools(accepts=lambda routes: True, partition=self._tools.partition)
        annealer = Annealer(
            region.arrays, region.distance, region.rules, schedule, seed, self._parameters, tools
        )
        if temperatures and region.routes:
            reroute(annealer, region.start(), temperatures)
        else:
            search(annealer, seed, region.start())
        return annealer

    def _seed(self) -> int:
        return int(self._random.integers(2**63))


def _without(spare: Arrays, claimed: Mask) -> Arrays:
    """What is still spare once a region has the `claimed` depots, and all of each limit that is shared."""
    return spare.replace(
        depot_capacity=np.where(claimed & np.isfinite(spare.depot_capacity), 0.0, spare.depot_capacity),
        depot_other_capacity=np.where(
            claimed[:, np.newaxis] & np.isfinite(spare.depot_other_capacity), 0.0, spare.depot_other_capacity
        ),
        max_routes=np.where(claimed & np.isfinite(spare.max_routes), 0.0, spare.max_routes),
        kept_closed=spare.kept_closed | (claimed & ~spare.kept_open),
        vehicle_count=np.where(np.isfinite(spare.vehicle_count), 0.0, math.inf),
        max_depots=0.0 if spare.max_depots < math.inf else math.inf,
    )


def _less_reserved(spare: Arrays, tied_to: Ints) -> Arrays:
    """Room is kept for the customers that are tied to a depot. The others have -1."""
    tied, other_loads = tied_to >= 0, np.zeros_like(spare.depot_other_capacity)
    load = np.bincount(tied_to[tied], spare.demand[tied], len(other_loads))
    np.add.at(other_loads, tied_to[tied], spare.other_demand[tied])
    return spare.replace(
        depot_capacity=np.maximum(spare.depot_capacity - load, 0.0),
        depot_other_capacity=np.maximum(spare.depot_other_capacity - other_loads, 0.0),
    )


def _customers_in(routes: Sequence[Route]) -> int:
    return sum(len(route.stops) for route in routes)
