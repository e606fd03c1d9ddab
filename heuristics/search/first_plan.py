"""A large instance's first plan, built region by region."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.values import TOLERANCE
from lrpmodels.heuristics.search import locating
from lrpmodels.heuristics.search.annealer import Annealer
from lrpmodels.heuristics.search.cutter import Cutter
from lrpmodels.heuristics.search.race import search
from lrpmodels.heuristics.search.regions import Mask, Region
from lrpmodels.heuristics.search.schedule import Effort

FIRST_STEPS = 30  # for each customer, in building the first plan


class Builder:
    def __init__(self, cutter: Cutter) -> None:
        self._cutter, self._plan = cutter, cutter.plan
        self._schedule, self._parameters = cutter.schedule, cutter.parameters

    def build(self) -> bool:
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
        promised, duals = locating.by_sample(plan, self._schedule, self._cutter.seed())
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
        routes = self._cutter.routes_near(nearest.tolist(), set(plan.routes_from[depot]), size)
        if not routes:
            return False
        spare = plan.spare(np.zeros(plan.depots, bool))
        # Other depots that are short need only keep what they have.
        lacking = np.where(np.arange(plan.depots) == depot, spare.min_load, np.minimum(spare.min_load, 0.0))
        depots = np.unique([depot, *(route.depot for route in routes)])
        skipped = [stop for stop in nearest[: 2 * size].tolist() if stop not in plan.route_of]
        customers = np.array([stop for route in routes for stop in route.stops] + skipped)
        region = replace(plan.region(depots, customers, spare.replace(min_load=lacking), routes), routes=())
        annealer = self._solve(region, Effort(10 * FIRST_STEPS * len(customers)), self._cutter.seed())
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
        depots = self._cutter.depots_near(customers, spare, plan.arrays.demand[customers - plan.depots].sum())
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
        annealer = self._solve(region, effort, self._cutter.seed())
        self._schedule.steps += annealer.schedule.steps
        if annealer.best.feasible:
            self._plan.exchange([], region.in_whole(annealer.best.routes))
        return annealer.best.feasible

    def _solve(self, region: Region, effort: Effort, seed: int) -> Annealer:
        annealer = self._cutter.annealer(region, effort, seed)
        search(annealer, seed, region.start())
        return annealer


def _less_reserved(spare: Arrays, tied_to: Ints) -> Arrays:
    """Room is kept for the customers that are tied to a depot. The others have -1."""
    tied, other_loads = tied_to >= 0, np.zeros_like(spare.depot_other_capacity)
    load = np.bincount(tied_to[tied], spare.demand[tied], len(other_loads))
    np.add.at(other_loads, tied_to[tied], spare.other_demand[tied])
    return spare.replace(
        depot_capacity=np.maximum(spare.depot_capacity - load, 0.0),
        depot_other_capacity=np.maximum(spare.depot_other_capacity - other_loads, 0.0),
    )
