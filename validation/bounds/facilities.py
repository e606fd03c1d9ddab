"""Capacitated facility location, bounded from below: open depots, and pay each customer's share at one.

Its Lagrangian dual puts a price on each customer, in place of the rule that it is served once. Each depot
then takes the customers that pay it best. Any prices give a bound, and the volume algorithm (Barahona and
Anbil, 2000) looks for good ones.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import ROUNDING, Counts
from lrpmodels.validation.bounds.depots import cheapest_depots
from lrpmodels.validation.bounds.lengths import Lengths

MEMORY = 0.85  # the weight of the earlier subgradients


class Dual(NamedTuple):
    """At these `prices`, each of the `sites` takes that one of the `customers` to the extent `taken`."""

    bound: float
    prices: Floats
    opened: Ints
    sites: Ints
    customers: Ints
    taken: Floats

    def assigned(self, sites: int) -> Floats:
        """The same as a table, [site, customer]."""
        table = np.zeros((sites, len(self.prices)))
        table[self.sites, self.customers] = self.taken
        return table

    def unserved(self) -> Floats:
        """1 less how often each customer is taken: a subgradient."""
        return np.ones(len(self.prices)) - np.bincount(self.customers, self.taken, len(self.prices))


def first_prices(counts: Counts, costs: Floats) -> Floats:
    """Each customer's cheapest share, with its part of that depot's opening cost."""
    return (costs + np.outer(counts.opening / counts.room, counts.demand)).min(axis=0)


def ascent(counts: Counts, lengths: Lengths, costs: Floats, prices: Floats, rounds: int) -> Iterator[Dual]:
    """The best dual so far, after each round."""
    best = dual_at(counts, costs, prices)
    yield best
    direction, pace, failures = best.unserved(), 0.05, 0
    scale = np.abs(prices).sum()
    for _ in range(rounds):
        if pace < 1e-5 or (norm := direction @ direction) < 1e-9:
            return
        lengths.keep_time()
        trial = dual_at(counts, costs, best.prices + pace * scale / norm * direction)
        unserved = trial.unserved()
        if trial.bound > best.bound:
            best, failures = trial, 0
            pace = min(1.3 * pace, 1.0) if unserved @ direction >= 0 else pace
        elif (failures := failures + 1) % 4 == 0:
            pace *= 0.6
        direction = MEMORY * direction + (1 - MEMORY) * unserved
        yield best


def dual_at(counts: Counts, costs: Floats, prices: Floats) -> Dual:
    """`costs[site, customer]` are the shares. The bound leaves out `Counts.unavoidable`."""
    sites, customers = np.divmod(np.flatnonzero(costs < prices), len(prices))
    profits, demand = prices[customers] - costs[sites, customers], counts.demand[customers]
    rents, taken = _fill(counts.room, sites, profits, demand)
    # Whatever the rents are, no depot can earn more than this.
    beyond_rent = np.maximum(profits - rents[sites] * demand, 0)
    earnings = rents * counts.room + np.bincount(sites, beyond_rent, len(rents))
    value, opened = cheapest_depots(counts, counts.opening - earnings)
    error = ROUNDING * (np.abs(prices).sum() + earnings[opened].sum())
    bound = prices.sum() + value - error
    return Dual(bound, prices, np.flatnonzero(opened), sites, customers, taken * opened[sites])


def _fill(room: Floats, sites: Ints, profits: Floats, demand: Floats) -> tuple[Floats, Floats]:
    """Each site's fractional knapsack: the worth of a unit of its room, and the part of each offer taken."""
    rents, taken = np.zeros(len(room)), np.ones(len(sites))
    starts = np.searchsorted(sites, np.arange(len(room) + 1))
    for site in np.flatnonzero(np.bincount(sites, demand, len(room)) > room):
        offers = np.arange(starts[site], starts[site + 1])
        offers = offers[demand[offers] > 0]
        offers = offers[np.argsort(-profits[offers] / demand[offers])]
        loads = demand[offers].cumsum()
        taken[offers] = np.clip((room[site] - loads) / demand[offers] + 1, 0, 1)
        last = offers[min(int(np.searchsorted(loads, room[site])), len(offers) - 1)]
        rents[site] = profits[last] / demand[last]
    return rents, taken
