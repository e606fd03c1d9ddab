"""The radial and the location bound: facility location, with shares that take no routing to find."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import Counts, lowered
from lrpmodels.validation.bounds.depots import cheapest_depots
from lrpmodels.validation.bounds.facilities import ascent, first_prices
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.shares import shares, shares_at

WEIGHTS = (1.0, 0.95, 0.9, 0.8, 0.7, 0.55, 0.4, 0.2, 0.0)
FIRST_ROUNDS = 30  # with the radial shares, to see roughly which depot serves whom
MOST_ROUNDS = 600


def radial_bound(counts: Counts, lengths: Lengths) -> float:
    """Each customer pays its radial share at the depot where that is least."""
    cheapest = shares(counts, lengths, 1.0).min(axis=0).sum()
    return lowered(counts.unavoidable() + cheapest_depots(counts, counts.opening).value + cheapest)


def location_bounds(counts: Counts, lengths: Lengths) -> Iterator[float]:
    """A bound for each round, so that the caller may stop at any. Weights are tried while they bring more."""
    costs = shares(counts, lengths, 1.0)
    if np.isinf(costs).all(axis=0).any():
        yield math.inf
        return
    unavoidable = counts.unavoidable()
    for best in ascent(counts, lengths, costs, first_prices(counts, costs), FIRST_ROUNDS):
        yield lowered(unavoidable + best.bound)
    weights = WEIGHTS if lengths.has_time_for_neighbours() else WEIGHTS[:1]
    charges = _charges(counts, lengths, costs, best.opened, weights)
    reached: dict[int, float] = {}
    at: int | None = int(charges.sum(axis=1).argmax())
    last = 0
    while at is not None:
        costs, prices = shares(counts, lengths, weights[at]), best.prices + charges[at] - charges[last]
        for best in ascent(counts, lengths, costs, prices, MOST_ROUNDS):
            yield lowered(unavoidable + best.bound)
        reached[at], last = best.bound, at
        at = _next_to_the_best(reached, len(weights))


def _charges(
    counts: Counts, lengths: Lengths, radial: Floats, opened: Ints, weights: Sequence[float]
) -> Floats:
    """[weight, customer]: the shares at the nearest open depot, as a guess of how the prices differ."""
    homes = opened[radial[opened].argmin(axis=0)]
    charges = np.zeros((len(weights), len(homes)))
    for site in opened:
        customers = np.flatnonzero(homes == site)
        for row, weight in zip(charges, weights, strict=True):
            row[customers] = shares_at(counts, lengths, weight, site, customers)
    return np.where(np.isfinite(charges).all(axis=0), charges, 0.0)


def _next_to_the_best(reached: Mapping[int, float], size: int) -> int | None:
    best = max(reached, key=reached.__getitem__)
    return next((at for at in (best - 1, best + 1) if 0 <= at < size and at not in reached), None)
