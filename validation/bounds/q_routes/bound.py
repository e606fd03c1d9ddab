"""The q-route bound: the subgradient method, where it fits the time and the memory. numba is loaded late."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.loading import seconds_to_load
from lrpmodels.validation.bounds.counts import ROUNDING, Counts, lowered
from lrpmodels.validation.bounds.facility_location import climb
from lrpmodels.validation.bounds.lengths import Lengths, OutOfTime
from lrpmodels.validation.bounds.opening import counting_bound
from lrpmodels.validation.bounds.q_routes.areas import Areas
from lrpmodels.validation.bounds.weights import Weights, whole_weights

if TYPE_CHECKING:
    from lrpmodels.validation.bounds.q_routes.walks import Walks

_HONOURED = {"status", "stop_cost", "cost_per_distance", "unit_cost", "depot capacity"}
SUPPORT = Support.of(WIDER, relaxing=WIDER - _HONOURED)

NAME = "q-route"
# An area has enough customers that it seldom pays to leave it, and for all that its site may have to serve.
LEAST_AREA, AREA_BY_STOPS, AREA_BY_SERVED, MOST_AREA = 400, 1.0, 4.0, 2000
WHOLE_AREA = 1.5  # if the customers are at most this many areas, each area holds them all
MOST_PAIRS = 2_000_000  # of a site and a customer of its area
MOST_STOPS = 50_000_000  # in the walks of all those pairs
# For each site, customer and load: the seconds of its listed edges, and of each other edge.
STATE_SECONDS, EDGE_SECONDS = 3e-8, 1.5e-10
LEAST_LOOKS = 3  # at all walks; one gives a bound, but it takes a few to give a good one
LOOKS_WITH_AREAS = 36  # there, more rounds gain more than finer weights

ROUNDS, ROUNDS_WITH_AREAS = 40, 120
GUESSES = 7  # rounds on the listed edges alone, between two that give a bound
LOOKS_APART = 3.0  # with areas, those guesses also take at least this many times as long as a bound
# The step size in the first round and in the last, as a multiple of the customer's typical short edge.
FIRST_STEP, LAST_STEP = 0.3, 0.02
FIRST_STEP_WITH_AREAS = 0.1  # there, time seldom allows the rounds that would mend an overshoot
# A guess leaves out a customer whose share at the site is this many short edges above its multiplier.
NEARLY = 0.5
ASSIGNMENTS = 8  # in each round
FADING = 0.88  # the weight of the earlier assignments
FIRST_PASSES = 2  # over the pairs outside the areas, before the first round
FACILITY_ROUNDS = 100  # before the first round, and after the last
FIRST_TIME = 0.1  # the most of the time for those before, which give no bound and are slow with many sites


def loading_seconds() -> float:
    return seconds_to_load("numba", "lrpmodels.validation.bounds.q_routes.walks")


def q_route_bound(instance: Instance, budget: Budget) -> float | None:
    """Infinite if it shows that there is no plan, and None if it does not fit."""
    SUPPORT.require(instance, f"the {NAME} bound")
    counts = Counts(instance)
    if not (counts.is_possible and counts.sites.size):
        return counting_bound(counts)
    if budget.remaining() <= loading_seconds():
        return None
    size, weights = _what_fits(counts, budget.remaining() - loading_seconds())
    if weights is None and size == len(counts.demand):  # the location bound is then as good
        return None
    from lrpmodels.core.compiling import compilation_off_the_clock

    best = None
    with compilation_off_the_clock(budget), suppress(OutOfTime):
        for value in _bounds(counts, Lengths(counts, budget), size, weights):
            best = max(value, best or 0.0)
            if best < math.inf:
                budget.report(lower_bound=best)
    return best


def _what_fits(counts: Counts, seconds: float) -> tuple[int, Weights | None]:
    """The customers in an area, and the weights. The less time there is, the coarser are those."""
    customers, sites = len(counts.demand), len(counts.sites)
    stops, served = customers / max(counts.least_routes, 1), customers / max(counts.least_depots, 1)
    wanted = max(LEAST_AREA, AREA_BY_STOPS * stops**2, AREA_BY_SERVED * served)
    size = int(min(wanted, MOST_AREA, max(MOST_PAIRS / sites, LEAST_AREA)))
    size = customers if customers <= WHOLE_AREA * size else size
    while True:
        levels = seconds / (sites * size * (STATE_SECONDS + size * EDGE_SECONDS))
        weights = whole_weights(counts, levels / LOOKS_WITH_AREAS) if size < customers else None
        weights = weights or whole_weights(counts, levels / LEAST_LOOKS, coarsest=size < customers)
        if weights and sites * size * weights.most_stops <= MOST_STOPS:
            return size, weights
        if size <= WHOLE_AREA * LEAST_AREA:
            return size, None
        size = size * 2 // 3


def _bounds(counts: Counts, lengths: Lengths, size: int, weights: Weights | None) -> Iterator[float]:
    """Bounds as they come, so that the caller may stop at any. If time is short, the steps shrink faster."""
    budget, areas = lengths.budget, Areas(counts, lengths, size)
    if np.isinf(areas.cheapest).any():
        yield math.inf
        return
    scope = (_Everyone if areas.hold_everyone else _InAreas)(areas, lengths)
    of_service, free = areas.cheapest, np.zeros(len(counts.demand))
    shares = areas.capped(areas.simple, free)
    portion = budget.portion(FIRST_TIME * budget.remaining()) if weights else budget
    for passes in range(scope.first_passes if weights else 4 * scope.first_passes):
        if passes and portion.expired():
            break
        for value in scope.bounds_from_outside(shares, free, of_service):
            yield lowered(counts.unavoidable() + value)
        for best in climb(lambda it: areas.dual_at(shares, free, it)[0], of_service, FACILITY_ROUNDS):
            of_service = best.multipliers
            if portion.expired():
                break
    if weights is None:
        return
    from lrpmodels.validation.bounds.q_routes.walks import Walks

    multipliers = _Multipliers(counts, lengths, scope, Walks(counts, lengths, weights, areas), of_service)
    started = budget.elapsed()
    yield from multipliers.bounds()
    one_look = budget.elapsed() - started
    spare = budget.remaining() - 1.5 * one_look  # so that the last bound ends in time
    started = looked = budget.elapsed()
    rounds, step = scope.rounds, scope.first_step
    for done in range(1, rounds if spare > 0 else 0):
        progress = max(done / rounds, (budget.elapsed() - started) / spare)
        multipliers.move(step * (LAST_STEP / step) ** min(progress, 1))
        if progress >= 1:
            break
        is_early = budget.elapsed() - looked < scope.looks_apart * one_look
        if done % (GUESSES + 1) or is_early or budget.remaining() < 3 * one_look:
            multipliers.guess()
        else:
            yield from multipliers.bounds()
            looked = budget.elapsed()
    yield from multipliers.bounds(FACILITY_ROUNDS)


class _Everyone:
    """Each site's area holds all customers, so every step of facility location gives a bound."""

    def __init__(self, areas: Areas, lengths: Lengths) -> None:
        self.areas, self._lengths = areas, lengths
        self.first_passes, self.rounds, self.first_step, self.looks_apart = 1, ROUNDS, FIRST_STEP, 0.0
        self.least_per_route = -1.0  # as a multiple of the dearest edge

    def bounds_from_outside(self, shares: Floats, per_route: Floats, start: Floats) -> list[float]:
        return []

    def bounds(self, shares: Floats, per_route: Floats, start: Floats, rounds: int) -> Iterator[float]:
        for best in climb(lambda it: self.areas.dual_at(shares, per_route, it)[0], start, rounds):
            yield best.bound
            self._lengths.keep_time()


class _InAreas:
    """Facility location sees few of the pairs outside the areas, so a bound takes a pass over them all."""

    def __init__(self, areas: Areas, lengths: Lengths) -> None:
        self.areas, self._budget = areas, lengths.budget
        self.first_passes, self.rounds = FIRST_PASSES, ROUNDS_WITH_AREAS
        self.first_step, self.looks_apart = FIRST_STEP_WITH_AREAS, LOOKS_APART
        # A route that leaves its area pays it by weight, which would be too much if it were negative.
        self.least_per_route = 0.0

    def bounds_from_outside(self, shares: Floats, per_route: Floats, start: Floats) -> list[float]:
        return [self.areas.bound_at(shares, per_route, start)]

    def bounds(self, shares: Floats, per_route: Floats, start: Floats, rounds: int) -> Iterator[float]:
        yield self.areas.bound_at(shares, per_route, start)
        if rounds:
            portion = self._budget.portion(self._budget.remaining() / 2)
            for best in climb(lambda it: self.areas.dual_at(shares, per_route, it)[0], start, rounds):
                start = best.multipliers
                if portion.expired():
                    break
            yield self.areas.bound_at(shares, per_route, start)


class _Multipliers:
    """Three kinds of Lagrange multiplier. Any values are valid, so only the bound's height is at stake.

    - `_of_service[customer]`: for the rule of facility location that the customer is served once.
    - `_on_walks[site, member]`: for the rule that the site's walks visit the customers assigned to it.
    - `_per_route`: for the rule that there are at least `least_routes`. Each walk pays it in place of a
      vehicle, as `Counts.unavoidable` has the vehicles of that many routes.
    """

    def __init__(
        self, counts: Counts, lengths: Lengths, scope: _Everyone | _InAreas, walks: "Walks", start: Floats
    ) -> None:
        self._scope, areas = scope, scope.areas
        self._counts, self._lengths, self._areas, self._walks = counts, lengths, areas, walks
        self._per_route = self._most_per_route = min(counts.least_for_another_route(), walks.dearest)
        self._least_per_route = scope.least_per_route * walks.dearest
        self._is_out_of_reach, members = np.isinf(areas.simple), areas.members
        self._shares, self._of_service = areas.simple + self._by_weight[members], start + self._by_weight
        shipping = counts.given.unit_cost[counts.sites, None] * counts.demand[members]
        self._on_walks = np.minimum(self._shares, self._of_service[members]) - shipping
        self._assigned = areas.dual_at(self._shares, self._by_weight, self._of_service)[1]

        nearest = np.sort(lengths.neighbours.lengths)[:, :3]
        short = counts.rate * np.where(np.isinf(nearest), 0.0, nearest).mean(axis=1)
        self._short_edge = np.clip(0.8 * short + 0.2 * short.mean(), 1e-3 * walks.dearest, walks.dearest)

    @property
    def _by_weight(self) -> Floats:
        return self._per_route * self._walks.weights.weight / self._walks.weights.capacity

    def bounds(self, rounds: int = 0) -> Iterator[float]:
        """Find the true shares. With `rounds`, look for better `_of_service` too."""
        counts, areas, by_weight = self._counts, self._areas, self._by_weight
        for site, row in enumerate(self._on_walks):
            self._shares[site] = self._walks.shares(site, row, self._per_route)
        self._shares[self._is_out_of_reach] = math.inf
        shares, constant = areas.capped(self._shares, by_weight), self._per_route * counts.least_routes
        fixed = counts.unavoidable() * (1 - ROUNDING) - constant - ROUNDING * abs(constant)
        for value in self._scope.bounds(shares, by_weight, self._of_service, rounds):
            yield lowered(fixed + value)
        if not rounds:
            self._walks.list_edges(self._shares < self._of_service[areas.members])

    def guess(self) -> None:
        """Update the shares that matter, quickly. They may be too high, so they give no bound."""
        nearly = (self._of_service + NEARLY * self._short_edge)[self._areas.members]
        matters = (self._shares < nearly) | (self._assigned > 0.01)
        for site, row in enumerate(self._on_walks):
            customers = np.flatnonzero(matters[site])
            self._shares[site, customers] = self._walks.guessed_shares(site, row, self._per_route, customers)

    def move(self, step: float) -> None:
        """One subgradient step in all the multipliers."""
        steps, members, by_weight = step * self._short_edge, self._areas.members, self._by_weight
        shares = self._areas.capped(self._shares, by_weight)
        for _ in range(ASSIGNMENTS):
            self._lengths.keep_time()
            dual, assigned = self._areas.dual_at(shares, by_weight, self._of_service)
            self._assigned = FADING * self._assigned + (1 - FADING) * assigned
            self._of_service = dual.multipliers + steps / 2 * dual.subgradient()
        visits, routes = self._walks.visits(self._assigned)
        missed = self._assigned - visits
        missed += np.bincount(members.ravel(), missed.ravel(), len(steps))[members]
        self._on_walks += steps[members] * np.clip(missed, -2, 2)
        moved = self._per_route + steps.mean() * np.clip(routes - self._counts.least_routes, -1, 1)
        self._per_route = float(np.clip(moved, self._least_per_route, self._most_per_route))
