"""Bounds for scenarios: each pays a part of every depot's opening cost, and is bounded alone.

For any parts that are not negative, a plan costs at least what the cheapest depots that are enough have left
to pay, plus each scenario's bound with its parts as the opening costs. One facility location problem over the
orders of all scenarios finds the parts: a scenario pays for a depot what the depot's knapsack is worth in it.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Mask
from lrpmodels.core.budget import Aside, Budget
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.features import Support
from lrpmodels.core.instance import Instance, scenario_instances, with_costs_scaled
from lrpmodels.core.scenarios import DemandScenario
from lrpmodels.core.values import LARGEST
from lrpmodels.validation.bounds import simple
from lrpmodels.validation.bounds.counts import ROUNDING, Counts, lowered
from lrpmodels.validation.bounds.facility_location import (
    Dual,
    climb,
    first_multipliers,
    knapsacks_at,
    volume_algorithm,
)
from lrpmodels.validation.bounds.lengths import Lengths, OutOfTime
from lrpmodels.validation.bounds.location import FIRST_ROUNDS, MOST_ROUNDS, WEIGHTS, shares
from lrpmodels.validation.bounds.opening import cheapest_depots
from lrpmodels.validation.bounds.q_routes import bound as q_routes

SUPPORT = {
    name: Support(support.honours | {"scenarios"}, support.relaxes)
    for name, support in {"location": simple.SUPPORT["location"], q_routes.NAME: q_routes.SUPPORT}.items()
}
SHARES_TIME = 0.7  # of the time, at most; a scenario that is not reached counts as free
ROUNDS_TIME = 0.2  # of the rest, at most, if the q-routes are to follow
# One scenario's q-routes get this much at least, and for each site and order. With less, they gain little.
LEAST_SECONDS, PAIR_SECONDS = 0.05, 5e-5


class _Day(NamedTuple):
    """What is kept of a scenario. Its instance is not, as a year of matrices would fill the memory."""

    scenario: DemandScenario
    unavoidable: float
    shares: Floats  # [site, customer]
    demand: Floats
    skipping: Floats
    room: Floats


def scenario_bounds(
    instance: Instance, budget: Budget, with_q_routes: bool = True
) -> Iterator[tuple[str, float | None]]:
    """Yield the location bound, and then the q-route bound, which starts from it, as `simple_bounds` does."""
    SUPPORT["location"].require(instance, "the location bound")
    ordering = [scenario for scenario in instance.scenarios or () if scenario.orders]
    if not ordering:
        rents = (it.opening_cost if it.status == "open" else it.closing_cost for it in instance.depots)
        yield "location", lowered(math.fsum(rents))
        return
    gathered = _gathered(
        replace(instance, scenarios=ordering), budget.portion(SHARES_TIME * budget.remaining())
    )
    if gathered is None:
        yield "location", math.inf
        return
    sharing = _Sharing(instance, *gathered)
    sharing.find_parts(budget.portion((ROUNDS_TIME if with_q_routes else 1) * budget.remaining()))
    yield "location", sharing.bound()
    if with_q_routes:
        yield q_routes.NAME, sharing.bound() if sharing.raise_by_q_routes(budget) else None


def _day_of(instance: Instance, scenario: DemandScenario) -> Instance:
    _, day = next(scenario_instances(replace(instance, scenarios=[scenario])))
    assert day is not None
    return day


def _gathered(instance: Instance, budget: Budget) -> tuple[Counts, list[_Day]] | None:
    """The depots' costs with the needs of the busiest scenario, and the days. None if there is no plan."""
    days: list[_Day] = []
    busiest, weight = None, 1.0
    with suppress(OutOfTime):
        weight = _best_weight(instance, budget.portion(budget.remaining() / 4))
    for scenario, day in scenario_instances(with_costs_scaled(instance, once=0.0)):
        assert day is not None
        counts = Counts(day)
        if not counts.is_possible:
            return None
        busiest = max(busiest or counts, counts, key=lambda it: (it.least_to_open, it.total_demand))
        if counts.sites.size * counts.demand.size > simple.MOST_PAIRS:
            continue
        try:
            costs = _shares(counts, Lengths(counts, budget), weight)
        except OutOfTime:
            break
        if (np.isinf(costs).all(axis=0) & counts.required).any():
            return None
        if scenario.weight:
            days.append(
                _Day(scenario, counts.unavoidable(), costs, counts.demand, counts.skipping, counts.room)
            )
    assert busiest is not None
    return Counts(with_costs_scaled(replace(busiest.instance, depots=instance.depots), recurring=0.0)), days


def _shares(counts: Counts, lengths: Lengths, weight: float) -> Floats:
    return shares(counts, lengths, weight).reshape(len(counts.sites), len(counts.demand))


def _best_weight(instance: Instance, budget: Budget) -> float:
    """Of the radial part in the shares, as tried on a scenario of middling size. Any is valid."""
    scenarios = sorted(instance.scenarios or (), key=lambda scenario: len(scenario.orders))
    total = math.fsum(scenario.weight for scenario in scenarios)
    day = _day_of(instance, scenarios[len(scenarios) // 2])
    counts = Counts(with_costs_scaled(day, recurring=min(total, 1), once=1 / max(total, 1)))
    lengths, reached = Lengths(counts, budget), {1.0: -math.inf}
    if not (counts.is_possible and 0 < counts.sites.size * counts.demand.size <= simple.MOST_PAIRS):
        return 1.0
    for weight in WEIGHTS:
        costs = shares(counts, lengths, weight)
        if (np.isinf(costs).all(axis=0) & counts.required).any():
            break
        *_, best = volume_algorithm(
            counts, lengths, costs, first_multipliers(counts, costs), 2 * FIRST_ROUNDS
        )
        reached[weight] = best.bound
    return max(reached, key=reached.__getitem__)


class _Sharing:
    """The scenarios' parts of the opening costs, and their bounds, each for one day's driving.

    The orders of all days lie side by side, and each pair of a site and a day is one knapsack.
    """

    def __init__(self, instance: Instance, depots: Counts, days: list[_Day]) -> None:
        self._instance, self._depots = instance, depots
        self._scenarios = [day.scenario for day in days]
        self._weights = np.array([day.scenario.weight for day in days])
        self._unavoidable = np.array([day.unavoidable for day in days])
        self._day = np.repeat(np.arange(len(days)), [len(day.demand) for day in days])
        self._parts = np.zeros((len(depots.sites), len(days)))
        self._bounds = self._unavoidable * (1 - ROUNDING)
        if days:
            self._shares = np.hstack([day.shares for day in days])
            self._demand = np.concatenate([day.demand for day in days])
            self._skipping = np.concatenate([day.skipping for day in days])
            self._room = np.column_stack([day.room for day in days])

    def bound(self) -> float:
        return lowered(self._total(self._parts, self._bounds)[0])

    def find_parts(self, budget: Budget) -> None:
        if not self._parts.size:
            return
        by_unit = self._depots.opening / (self._room @ self._weights)
        start = np.minimum((self._shares + np.outer(by_unit, self._demand)).min(axis=0), self._skipping)
        for best in climb(self._dual_at, start, MOST_ROUNDS):
            budget.report(lower_bound=lowered(best.bound))
            if budget.expired():
                break
        if best.bound > self.bound():
            self._parts, self._bounds = (
                self._knapsacks(best.multipliers)[0],
                self._day_bounds(best.multipliers),
            )

    def raise_by_q_routes(self, budget: Budget) -> bool:
        """The dearest scenarios come first, as the time may not be enough for all. False if none fitted."""
        order, has_run = np.argsort(-self._weights * self._bounds).tolist(), False
        for done, at in enumerate(order):
            loading = q_routes.loading_seconds()
            if (spare := budget.remaining() - loading) <= 0:
                break
            least = LEAST_SECONDS + PAIR_SECONDS * len(self._parts) * len(self._scenarios[at].orders)
            portion = Aside(budget.portion(loading + max(spare / (len(order) - done), least)))
            if (value := q_routes.q_route_bound(self._paying_its_parts(at), portion)) is not None:
                self._bounds[at], has_run = max(self._bounds[at], value), True
                if value == math.inf:
                    break
                budget.report(lower_bound=self.bound())
        return has_run

    def _paying_its_parts(self, at: int) -> Instance:
        day, parts = _day_of(self._instance, self._scenarios[at]), np.zeros(len(self._instance.depots))
        parts[self._depots.sites] = np.minimum(self._parts[:, at], LARGEST)
        pairs = zip(day.depots, parts.tolist(), strict=True)
        return replace(day, depots=[replace(it, opening_cost=part, closing_cost=0.0) for it, part in pairs])

    def _total(self, parts: Floats, bounds: Floats) -> tuple[float, Mask]:
        """The bound, and the sites that pay what is left."""
        paid = parts @ self._weights
        left, opened = 0.0, np.zeros(0, bool)
        if paid.size:
            left, opened = cheapest_depots(self._depots, self._depots.opening - paid)
        terms = np.array([self._depots.unavoidable(), left, *(bounds * self._weights)])
        error = ROUNDING * (np.abs(terms[np.isfinite(terms)]).sum() + paid[opened].sum())
        return float(terms.sum() - error), opened

    def _day_bounds(self, multipliers: Floats) -> Floats:
        """If each site costs what its knapsack is worth, the multipliers are all that is left of the dual."""
        error = ROUNDING * (self._unavoidable + np.bincount(self._day, np.abs(multipliers)))
        return self._unavoidable + np.bincount(self._day, multipliers) - error

    def _knapsacks(self, multipliers: Floats) -> tuple[Floats, Ints, Ints, Floats]:
        """Their worth by site and day, and the site, the order and the extent of each item that they take."""
        sites, orders = np.divmod(np.flatnonzero(self._shares < multipliers), len(multipliers))
        profits = multipliers[orders] - self._shares[sites, orders]
        holders = sites * len(self._weights) + self._day[orders]
        worth, taken = knapsacks_at(self._room.ravel(), holders, profits, self._demand[orders])
        return worth.reshape(self._room.shape) * (1 + ROUNDING), sites, orders, taken

    def _dual_at(self, multipliers: Floats) -> Dual:
        multipliers = np.minimum(multipliers, self._skipping)
        parts, sites, orders, taken = self._knapsacks(multipliers)
        bound, opened = self._total(parts, self._day_bounds(multipliers))
        is_skippable = multipliers == self._skipping
        return Dual(
            bound, multipliers, np.flatnonzero(opened), sites, orders, taken * opened[sites], is_skippable
        )
