"""Capacitated facility location, bounded from below: open depots, and pay each customer's share at one.

The rule that a customer is served once is relaxed with a Lagrange multiplier. Each depot then solves a
fractional knapsack of the customers whose reduced cost, the share less the multiplier, is negative. Any
multipliers give a bound, and the volume algorithm (Barahona and Anbil, 2000) looks for good ones.

No multiplier is above what it costs to skip its customer. So skipping has no negative reduced cost.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Mask
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import ROUNDING, Counts
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.opening import cheapest_depots

MEMORY = 0.85  # the weight of the earlier subgradients


class Dual(NamedTuple):
    """At these `multipliers`, each of the `sites` takes that one of the `customers` to the extent `taken`.

    What is left of a customer is skipped if `is_skippable`: its multiplier has reached the cost of that.
    """

    bound: float
    multipliers: Floats
    opened: Ints
    sites: Ints
    customers: Ints
    taken: Floats
    is_skippable: Mask

    def subgradient(self) -> Floats:
        """1 less how often each customer is taken."""
        left = np.ones(len(self.multipliers)) - np.bincount(self.customers, self.taken, len(self.multipliers))
        return np.where(self.is_skippable, np.minimum(left, 0), left)


def first_multipliers(counts: Counts, costs: Floats) -> Floats:
    """Each customer's cheapest share, with its part of that depot's opening cost."""
    cheapest = (costs + np.outer(counts.opening / counts.room, counts.demand)).min(axis=0)
    return np.minimum(cheapest, counts.skipping)


def volume_algorithm(
    counts: Counts, lengths: Lengths, costs: Floats, multipliers: Floats, rounds: int
) -> Iterator[Dual]:
    """The best dual so far, after each round."""
    for done, best in enumerate(climb(partial(dual_at, counts, costs), multipliers, rounds)):
        yield best
        if done < rounds:
            lengths.keep_time()


def climb(dual: Callable[[Floats], Dual], multipliers: Floats, rounds: int) -> Iterator[Dual]:
    """The volume algorithm for any `dual` function of the multipliers."""
    best = dual(multipliers)
    yield best
    direction, step, failures = best.subgradient(), 0.05, 0
    scale = np.abs(multipliers).sum()
    for _ in range(rounds):
        if step < 1e-5 or (norm := direction @ direction) < 1e-9:
            return
        trial = dual(best.multipliers + step * scale / norm * direction)
        subgradient = trial.subgradient()
        if trial.bound > best.bound:
            best, failures = trial, 0
            step = min(1.3 * step, 1.0) if subgradient @ direction >= 0 else step
        elif (failures := failures + 1) % 4 == 0:
            step *= 0.6
        direction = MEMORY * direction + (1 - MEMORY) * subgradient
        yield best


def dual_at(counts: Counts, costs: Floats, multipliers: Floats) -> Dual:
    """`costs[site, customer]` are the shares. The bound leaves out `Counts.unavoidable`."""
    multipliers = np.minimum(multipliers, counts.skipping)
    sites, customers = np.divmod(np.flatnonzero(costs < multipliers), len(multipliers))
    profits, demand = multipliers[customers] - costs[sites, customers], counts.demand[customers]
    knapsacks, taken = knapsacks_at(counts.room, sites, profits, demand)
    bound, opened = bound_from(counts, multipliers, knapsacks)
    is_skippable = multipliers == counts.skipping
    return Dual(
        bound, multipliers, np.flatnonzero(opened), sites, customers, taken * opened[sites], is_skippable
    )


def bound_from(counts: Counts, multipliers: Floats, knapsacks: Floats) -> tuple[float, Mask]:
    """The Lagrangian bound and its open sites, if each site's knapsack is worth at most this."""
    value, opened = cheapest_depots(counts, counts.opening - knapsacks)
    error = ROUNDING * (np.abs(multipliers).sum() + knapsacks[opened].sum())
    return multipliers.sum() + value - error, opened


def knapsacks_at(room: Floats, sites: Ints, profits: Floats, demand: Floats) -> tuple[Floats, Floats]:
    """Each site's fractional knapsack: the most that it is worth, and the part of each item that it takes."""
    room_duals, taken = filled(room, sites, profits, demand)
    return worth_at(room, sites, profits, demand, room_duals), taken


def filled(room: Floats, sites: Ints, profits: Floats, demand: Floats) -> tuple[Floats, Floats]:
    """The profit of each knapsack's last unit of room, and the part of each item that is taken."""
    room_duals, taken = np.zeros(len(room)), np.ones(len(sites))
    is_full = np.bincount(sites, demand, len(room)) > room
    items = np.flatnonzero(is_full[sites] & (demand > 0))
    items = items[np.argsort(-profits[items] / demand[items])]
    items = items[np.argsort(sites[items].astype(np.min_scalar_type(len(room))), kind="stable")]
    holders, sizes = sites[items], demand[items]
    totals = np.bincount(holders, sizes, len(room))
    left = (room + totals.cumsum() - totals)[holders] - (sizes.cumsum() - sizes)
    taken[items] = np.clip(left / sizes, 0, 1)
    np.maximum.at(room_duals, holders, np.where(left <= sizes, profits[items] / sizes, 0.0))
    return room_duals, taken


def worth_at(room: Floats, sites: Ints, profits: Floats, demand: Floats, room_duals: Floats) -> Floats:
    """By LP duality, no knapsack is worth more than this, whatever the duals of its room are."""
    item_duals = np.maximum(profits - room_duals[sites] * demand, 0)
    return room_duals * room + np.bincount(sites, item_duals, len(room))
