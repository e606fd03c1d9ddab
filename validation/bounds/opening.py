"""The cheapest depots that are enough: a subproblem of every bound, and the counting bound."""

import math

import numpy as np

from lrpmodels.core.arrays import Mask
from lrpmodels.core.distance import Floats
from lrpmodels.validation.bounds.counts import ROUNDING, Counts, least_on_its_plot, lowered

LEVELS = 4096  # of the knapsack, in which capacities are rounded up


def counting_bound(counts: Counts) -> float:
    """A bound on all costs but the driving. It is infinite if counting shows that there is no plan."""
    if not counts.is_possible:
        return math.inf
    if not counts.sites.size:
        return lowered(counts.unavoidable())
    unit_cost = counts.given.unit_cost[counts.sites].min()
    opening, _ = cheapest_depots(counts, counts.opening)
    return lowered(counts.unavoidable() + opening + unit_cost * counts.total_demand)


def cheapest_depots(counts: Counts, values: Floats) -> tuple[float, Mask]:
    """A lower bound on the sum of `values` over any plan's depots, with the sites that give it.

    The values of the depots that are kept open must not be positive.
    """
    best = values
    if counts.has_shared_plots:
        best = np.where(least_on_its_plot(counts.plot, values), values, math.inf)
    choices = [_by_number(counts, best), _by_room(counts, values, counts.room)]
    if counts.has_shared_plots:
        # Each plot as one depot, with the least value and the most room that it offers.
        most_room = np.zeros(len(counts.given.site))
        np.maximum.at(most_room, counts.plot, counts.room)
        choices.append(_by_room(counts, best, most_room[counts.plot]))
    return max(((float(values[opened].sum()), opened) for opened in choices), key=lambda choice: choice[0])


def _by_number(counts: Counts, values: Floats) -> Mask:
    candidates = np.flatnonzero(~counts.kept)
    profitable = int(np.count_nonzero(values[candidates] < 0))
    number = min(max(profitable, counts.least_to_open), counts.most_to_open)
    opened = counts.kept.copy()
    opened[candidates[np.argsort(values[candidates])[: int(number)]]] = True
    return opened


def _by_room(counts: Counts, values: Floats, room: Floats) -> Mask:
    """Open what is free, and cover the rest of the demand by dynamic programming."""
    opened = values <= 0
    rest = counts.total_demand * (1 - ROUNDING) - room[opened].sum()
    if rest <= 0:
        return opened
    sizes = np.ceil(np.minimum(room / rest, 1) * LEVELS).astype(np.int64)
    cheapest = np.append(0.0, np.full(LEVELS, math.inf))  # for each level, of covering at least that
    steps = []
    for site in np.flatnonzero(~opened):
        with_site = np.append(np.zeros(sizes[site]), cheapest[: LEVELS + 1 - sizes[site]]) + values[site]
        steps.append((site, with_site < cheapest))
        np.minimum(cheapest, with_site, out=cheapest)
    level = LEVELS
    for site, is_taken in reversed(steps):
        if is_taken[level]:
            opened[site], level = True, max(level - sizes[site], 0)
    return opened
