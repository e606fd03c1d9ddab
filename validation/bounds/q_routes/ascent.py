"""The search for prices that give high shares. Any prices are valid, so only the bound's height is at stake.

Two things have to agree: whom facility location assigns to each site, and whom the cheapest walks of those
customers visit. A customer's price at a site rises if the walks visit it too seldom, and falls otherwise.
"""

import math
from collections.abc import Iterator

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.validation.bounds.counts import ROUNDING, Counts, lowered
from lrpmodels.validation.bounds.facilities import ascent, dual_at, first_prices
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.q_routes.loads import Loads
from lrpmodels.validation.bounds.q_routes.walks import Walks
from lrpmodels.validation.bounds.shares import shares

ROUNDS = 40
GUESSES = 7  # rounds on the listed edges alone, between two that give a bound
# A price moves by these multiples of its customer's typical short edge, in the first round and in the last.
FIRST_STEP, LAST_STEP = 0.3, 0.02
# A guess leaves out a customer whose share at the site is this many short edges above its price of service.
NEARLY = 0.5
ASSIGNMENTS = 8  # in each round
FADING = 0.88  # the weight of the earlier assignments
FIRST_WEIGHT = 0.7  # of the radial part in the first shares
FACILITY_ROUNDS = 100  # before the first round, and after the last
FIRST_TIME = 0.15  # the most of the time for those before, which give no bound and are slow with many sites


def q_route_bounds(counts: Counts, lengths: Lengths, loads: Loads) -> Iterator[float]:
    """Bounds as they come, so that the caller may stop at any. If time is short, the steps shrink faster."""
    first_shares = shares(counts, lengths, FIRST_WEIGHT)
    if np.isinf(first_shares).all(axis=0).any():
        yield math.inf
        return
    budget, prices = lengths.budget, _Prices(counts, lengths, Walks(counts, lengths, loads), first_shares)
    started = budget.elapsed()
    yield from prices.bounds()
    one_look = budget.elapsed() - started
    spare = budget.remaining() - 1.5 * one_look  # so that the last bound ends in time
    started = budget.elapsed()
    for done in range(1, ROUNDS if spare > 0 else 0):
        progress = max(done / ROUNDS, (budget.elapsed() - started) / spare)
        prices.move(FIRST_STEP * (LAST_STEP / FIRST_STEP) ** min(progress, 1))
        if progress >= 1:
            break
        if done % (GUESSES + 1) or budget.remaining() < 3 * one_look:
            prices.guess()
        else:
            yield from prices.bounds()
    yield from prices.bounds(FACILITY_ROUNDS)


class _Prices:
    """The prices `_on_walks[site, customer]` make the shares, and `_of_service[customer]` assign customers.

    Each route pays a `_toll` in place of its vehicle. `Counts.unavoidable` already has the vehicles of the
    fewest routes, so that many tolls are refunded.
    """

    def __init__(self, counts: Counts, lengths: Lengths, walks: Walks, first_shares: Floats) -> None:
        self._counts, self._lengths, self._walks = counts, lengths, walks
        self._toll = self._most_toll = min(counts.least_for_another_route(), walks.dearest)
        self._is_out_of_reach = np.isinf(first_shares)
        tolls = self._toll * walks.loads.weight / walks.loads.capacity
        portion = lengths.budget.portion(FIRST_TIME * lengths.budget.remaining())
        duals = ascent(counts, lengths, first_shares, first_prices(counts, first_shares), FACILITY_ROUNDS)
        best = next(duals)
        while not portion.expired() and (better := next(duals, None)):
            best = better
        self._shares, self._of_service = first_shares + tolls, best.prices + tolls
        shipping = np.outer(counts.given.unit_cost[counts.sites], counts.demand)
        self._on_walks = np.minimum(self._shares, self._of_service) - shipping
        self._assigned = best.assigned(len(counts.sites))

        nearest = np.sort(lengths.neighbours.lengths)[:, :3]
        short = counts.given.cost_per_distance * np.where(np.isinf(nearest), 0.0, nearest).mean(axis=1)
        self._short_edge = np.clip(0.8 * short + 0.2 * short.mean(), 1e-3 * walks.dearest, walks.dearest)

    def bounds(self, rounds: int = 0) -> Iterator[float]:
        """Find the true shares. With `rounds`, look for better prices of service too."""
        counts = self._counts
        for site, prices in enumerate(self._on_walks):
            self._shares[site] = self._walks.shares(site, prices, self._toll)
        self._shares[self._is_out_of_reach] = math.inf
        refund = self._toll * counts.least_routes
        fixed = counts.unavoidable() * (1 - ROUNDING) - refund - ROUNDING * abs(refund)
        for best in ascent(counts, self._lengths, self._shares, self._of_service, rounds):
            yield lowered(fixed + best.bound)
        self._walks.list_edges(self._shares < self._of_service)

    def guess(self) -> None:
        """Update the shares that matter, quickly. They may be too high, so they only steer the prices."""
        matters = (self._shares < self._of_service + NEARLY * self._short_edge) | (self._assigned > 0.01)
        for site, prices in enumerate(self._on_walks):
            customers = np.flatnonzero(matters[site])
            self._shares[site, customers] = self._walks.guessed_shares(site, prices, self._toll, customers)

    def move(self, step: float) -> None:
        """One subgradient step in both kinds of price, and in the toll."""
        steps = step * self._short_edge
        for _ in range(ASSIGNMENTS):
            self._lengths.keep_time()
            dual = dual_at(self._counts, self._shares, self._of_service)
            self._assigned = FADING * self._assigned + (1 - FADING) * dual.assigned(len(self._shares))
            self._of_service = self._of_service + steps / 2 * dual.unserved()
        visits, routes = self._walks.visits(self._assigned)
        missed = self._assigned - visits
        self._on_walks += steps * np.clip(missed + missed.sum(axis=0), -2, 2)
        toll = self._toll + steps.mean() * np.clip(routes - self._counts.least_routes, -1, 1)
        self._toll = float(np.clip(toll, -self._walks.dearest, self._most_toll))
