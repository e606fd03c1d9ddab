"""The main loop for a large instance: build a plan region by region, then improve it region by region.

Each region is a small instance, which `race.search` solves, so there is never a matrix of all distances.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, cycle

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.heuristics.search.annealer import in_parallel
from lrpmodels.heuristics.search.cutter import Cutter
from lrpmodels.heuristics.search.first_plan import Builder
from lrpmodels.heuristics.search.parameters import Pass
from lrpmodels.heuristics.search.race import reroute, search
from lrpmodels.heuristics.search.regions import Mask, Region
from lrpmodels.heuristics.search.routes import Route
from lrpmodels.heuristics.search.schedule import Effort


class Decomposition:
    """The search of a large instance. `report` is told each improvement's saving and plan."""

    def __init__(self, cutter: Cutter, report: Callable[[float, Sequence[Route]], None]) -> None:
        self._cutter, self._plan, self._report = cutter, cutter.plan, report
        self._schedule, self._parameters, self._tools = cutter.schedule, cutter.parameters, cutter.tools
        self._change = 0.0  # in the cost, since the first plan

    def search(self, start: Sequence[Route] | None) -> Sequence[Route] | None:
        """The best plan that the checker has accepted, if any."""
        plan = self._plan
        plan.exchange([], start or [])
        if start is None and not Builder(self._cutter).build():
            return None
        best, lowest, passes = None, math.inf, chain(self._cooling(), cycle(self._parameters.passes))
        while self._tools.accepts(routes := plan.routes()):
            if self._change <= lowest:
                best, lowest = routes, self._change
            if self._schedule.spent() >= 1:
                break
            kind = next(passes)
            if best and self._change > lowest and not kind.temperatures:  # the cooling has gained nothing
                plan.exchange(routes, best)
                self._change = lowest
                self._tools.accepts(best)  # savings are reported from the last plan accepted
            if not self._improve_everywhere(kind):
                break
        return best

    def _cooling(self) -> Iterator[Pass]:
        """One annealing run in several passes, so that no border between regions stays while it cools.

        Each pass shows the pace, and so what share of the run gives the cooling the steps that it needs.
        """
        parameters, schedule, begun = self._parameters, self._schedule, self._schedule.spent()
        if parameters.cooling is None:
            return
        steps, (least, most), passes, size, (first, last) = parameters.cooling
        progress, share = 0.0, least
        while progress < 1:
            ends = progress + 1 / passes if progress + 1.5 / passes < 1 else 1.0
            spent, made = schedule.spent(), schedule.steps
            temperatures = first * (last / first) ** progress, first * (last / first) ** ends
            yield Pass(share * (ends - progress), size, temperatures)
            per_step = (schedule.spent() - spent) / max(schedule.steps - made, 1)
            share = min(max(steps * len(self._plan.customers) * per_step, least), most)
            overdue = (schedule.spent() - begun) / most  # where setting up regions takes most of the time
            progress = max(ends, min(overdue, 1 - 1 / passes))

    def _improve_everywhere(self, kind: Pass) -> bool:
        """One pass, in which each customer is in at least one region. False if there is nothing to decide."""
        plan, schedule, workers = self._plan, self._schedule, self._tools.workers
        size, arrays = round(kind.size * self._parameters.region_size), plan.arrays
        if arrays.min_load.any() or arrays.closing_cost.any() or len(set(arrays.site)) < plan.depots:
            workers = 1  # with these rules, each region must know which depots the others keep open
        share, order = kind.share, self._cutter.random.permutation(plan.customers)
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
            tasks = [(region, effort, self._cutter.seed(), kind) for region in regions]
            results = in_parallel(lambda task: self._improve(*task), tasks, workers)
            for region, (routes, saving, steps) in zip(regions, results, strict=True):
                plan.exchange(region.routes, routes)
                schedule.steps += max(steps, 1)
                self._change -= saving
                if kind.temperatures:  # the next region may lose what this one saved
                    done.update(routes)
                else:
                    self._report(saving, plan.routes())
        return True

    def _improve(
        self, region: Region, effort: Effort, seed: int, kind: Pass
    ) -> tuple[list[Route], float, int]:
        """The region's new routes, what they save, and the steps that it took."""
        annealer, start = self._cutter.annealer(region, effort, seed), region.start()
        if kind.temperatures and start:
            new = reroute(annealer, start, kind.temperatures)
        else:
            new = search(annealer, seed, start)
        return (
            region.in_whole(new.routes),
            annealer.attempt_of(start).score - new.score,
            annealer.schedule.steps,
        )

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
            routes = self._cutter.routes_near(nearest, taken, size - len(skipped))
            taken.update(routes)
            recalled.update(skipped)
            customers = np.array([stop for route in routes for stop in route.stops] + skipped)
            for customer in customers.tolist():
                waiting.pop(customer, None)
            depots = np.union1d(
                self._cutter.depots_near(customers, spare, 0.0), [route.depot for route in routes]
            ).astype(int)
            if len(depots):
                regions.append(plan.region(depots, customers, spare, routes))
            spare = _without(spare, np.isin(np.arange(plan.depots), depots))
        return regions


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
