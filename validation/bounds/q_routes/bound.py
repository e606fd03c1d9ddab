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
from lrpmodels.validation.bounds.facility_location import dual_at, first_multipliers, volume_algorithm
from lrpmodels.validation.bounds.lengths import Lengths, OutOfTime
from lrpmodels.validation.bounds.location import shares
from lrpmodels.validation.bounds.opening import counting_bound
from lrpmodels.validation.bounds.q_routes.weights import Weights, whole_weights

if TYPE_CHECKING:
    from lrpmodels.validation.bounds.q_routes.walks import Walks

_HONOURED = {"status", "stop_cost", "cost_per_distance", "unit_cost", "depot capacity"}
SUPPORT = Support.of(WIDER, relaxing=WIDER - _HONOURED)

NAME = "q-route"
MOST_CUSTOMERS = 3000  # it keeps a matrix of all edges
MOST_STOPS = 25_000_000  # in the walks of all pairs of a site and a customer
# For each site, customer and load: the seconds of its listed edges, and of each other edge.
STATE_SECONDS, EDGE_SECONDS = 3e-8, 1.5e-10
LEAST_LOOKS = 3  # at all walks; one gives a bound, but it takes a few to give a good one

ROUNDS = 40
GUESSES = 7  # rounds on the listed edges alone, between two that give a bound
# The step size in the first round and in the last, as a multiple of the customer's typical short edge.
FIRST_STEP, LAST_STEP = 0.3, 0.02
# A guess leaves out a customer whose share at the site is this many short edges above its multiplier.
NEARLY = 0.5
ASSIGNMENTS = 8  # in each round
FADING = 0.88  # the weight of the earlier assignments
FIRST_WEIGHT = 0.7  # of the radial part in the first shares
FACILITY_ROUNDS = 100  # before the first round, and after the last
FIRST_TIME = 0.15  # the most of the time for those before, which give no bound and are slow with many sites


def loading_seconds() -> float:
    return seconds_to_load("numba", "lrpmodels.validation.bounds.q_routes.walks")


def q_route_bound(instance: Instance, budget: Budget) -> float | None:
    """Infinite if it shows that there is no plan, and None if it does not fit."""
    SUPPORT.require(instance, f"the {NAME} bound")
    counts = Counts(instance)
    if not (counts.is_possible and counts.sites.size):
        return counting_bound(counts)
    if len(counts.demand) > MOST_CUSTOMERS or budget.remaining() <= loading_seconds():
        return None
    if not (weights := _weights_that_fit(counts, budget.remaining() - loading_seconds())):
        return None
    from lrpmodels.core.compiling import compilation_off_the_clock

    best = None
    with compilation_off_the_clock(budget), suppress(OutOfTime):
        for value in _subgradient_method(counts, Lengths(counts, budget), weights):
            best = max(value, best or 0.0)
            if best < math.inf:
                budget.report(lower_bound=best)
    return best


def _weights_that_fit(counts: Counts, seconds: float) -> Weights | None:
    """The less time there is, the coarser the weights."""
    customers = len(counts.demand)
    pairs = len(counts.sites) * customers
    seconds_a_level = LEAST_LOOKS * pairs * (STATE_SECONDS + customers * EDGE_SECONDS)
    weights = whole_weights(counts, seconds / seconds_a_level)
    return weights if weights and pairs * weights.most_stops <= MOST_STOPS else None


def _subgradient_method(counts: Counts, lengths: Lengths, weights: Weights) -> Iterator[float]:
    """Bounds as they come, so that the caller may stop at any. If time is short, the steps shrink faster."""
    from lrpmodels.validation.bounds.q_routes.walks import Walks

    first_shares = shares(counts, lengths, FIRST_WEIGHT)
    if (np.isinf(first_shares).all(axis=0) & counts.required).any():
        yield math.inf
        return
    budget, walks = lengths.budget, Walks(counts, lengths, weights)
    multipliers = _Multipliers(counts, lengths, walks, first_shares)
    started = budget.elapsed()
    yield from multipliers.bounds()
    one_look = budget.elapsed() - started
    spare = budget.remaining() - 1.5 * one_look  # so that the last bound ends in time
    started = budget.elapsed()
    for done in range(1, ROUNDS if spare > 0 else 0):
        progress = max(done / ROUNDS, (budget.elapsed() - started) / spare)
        multipliers.move(FIRST_STEP * (LAST_STEP / FIRST_STEP) ** min(progress, 1))
        if progress >= 1:
            break
        if done % (GUESSES + 1) or budget.remaining() < 3 * one_look:
            multipliers.guess()
        else:
            yield from multipliers.bounds()
    yield from multipliers.bounds(FACILITY_ROUNDS)


class _Multipliers:
    """Three kinds of Lagrange multiplier. Any values are valid, so only the bound's height is at stake.

    - `_of_service[customer]`: for the rule of facility location that the customer is served once.
    - `_on_walks[site, customer]`: for the rule that the site's walks visit the customers assigned to it.
    - `_per_route`: for the rule that there are at least `least_routes`. Each walk pays it in place of a
      vehicle, as `Counts.unavoidable` has the vehicles of that many routes.
    """

    def __init__(self, counts: Counts, lengths: Lengths, walks: "Walks", first_shares: Floats) -> None:
        self._counts, self._lengths, self._walks = counts, lengths, walks
        self._per_route = self._most_per_route = min(counts.least_for_another_route(), walks.dearest)
        self._is_out_of_reach = np.isinf(first_shares)
        by_weight = self._per_route * walks.weights.weight / walks.weights.capacity
        portion = lengths.budget.portion(FIRST_TIME * lengths.budget.remaining())
        start = first_multipliers(counts, first_shares)
        duals = volume_algorithm(counts, lengths, first_shares, start, FACILITY_ROUNDS)
        best = next(duals)
        while not portion.expired() and (better := next(duals, None)):
            best = better
        self._shares, self._of_service = first_shares + by_weight, best.multipliers + by_weight
        shipping = np.outer(counts.given.unit_cost[counts.sites], counts.demand)
        self._on_walks = np.minimum(self._shares, self._of_service) - shipping
        self._assigned = best.assigned(len(counts.sites))

        nearest = np.sort(lengths.neighbours.lengths)[:, :3]
        short = counts.rate * np.where(np.isinf(nearest), 0.0, nearest).mean(axis=1)
        self._short_edge = np.clip(0.8 * short + 0.2 * short.mean(), 1e-3 * walks.dearest, walks.dearest)

    def bounds(self, rounds: int = 0) -> Iterator[float]:
        """Find the true shares. With `rounds`, look for better `_of_service` too."""
        counts = self._counts
        for site, row in enumerate(self._on_walks):
            self._shares[site] = self._walks.shares(site, row, self._per_route)
        self._shares[self._is_out_of_reach] = math.inf
        constant = self._per_route * counts.least_routes
        fixed = counts.unavoidable() * (1 - ROUNDING) - constant - ROUNDING * abs(constant)
        for best in volume_algorithm(counts, self._lengths, self._shares, self._of_service, rounds):
            yield lowered(fixed + best.bound)
        self._walks.list_edges(self._shares < self._of_service)

    def guess(self) -> None:
        """Update the shares that matter, quickly. They may be too high, so they give no bound."""
        matters = (self._shares < self._of_service + NEARLY * self._short_edge) | (self._assigned > 0.01)
        for site, row in enumerate(self._on_walks):
            customers = np.flatnonzero(matters[site])
            self._shares[site, customers] = self._walks.guessed_shares(site, row, self._per_route, customers)

    def move(self, step: float) -> None:
        """One subgradient step in all the multipliers."""
        steps = step * self._short_edge
        for _ in range(ASSIGNMENTS):
            self._lengths.keep_time()
            dual = dual_at(self._counts, self._shares, self._of_service)
            self._assigned = FADING * self._assigned + (1 - FADING) * dual.assigned(len(self._shares))
            self._of_service = dual.multipliers + steps / 2 * dual.subgradient()
        visits, routes = self._walks.visits(self._assigned)
        missed = self._assigned - visits
        self._on_walks += steps * np.clip(missed + missed.sum(axis=0), -2, 2)
        moved = self._per_route + steps.mean() * np.clip(routes - self._counts.least_routes, -1, 1)
        self._per_route = float(np.clip(moved, -self._walks.dearest, self._most_per_route))
