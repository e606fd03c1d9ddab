"""Demands as small whole numbers, so that the work does not grow with the capacity."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import Counts

MOST_LEVELS = 400
# Finer weights take longer. To add 1 to the mean weight, they must make the vehicles this much tighter.
GAIN_FOR_DETAIL = 0.002
MOST_LOSS = 0.15  # of that tightness, to save time


class Weights(NamedTuple):
    """Each customer weighs at least 1, and no route more than `capacity`."""

    weight: Ints
    capacity: int

    @property
    def most_stops(self) -> int:
        return self.capacity // int(self.weight.min())


def whole_weights(counts: Counts, most_capacity: float = math.inf, coarsest: bool = False) -> Weights | None:
    """Any weights would be valid. These keep the vehicles as tight as a small capacity allows.

    There are none if `most_capacity` leaves only weights that are too coarse to be of use. `coarsest`
    asks for the smallest capacity that is.
    """
    load = float(counts.route_load.max())
    bulk = np.minimum(counts.bulk, load)  # a customer with more can only be skipped

    def with_levels(levels: int) -> Weights:
        weight = np.maximum(1, np.floor(bulk * (levels / load) + 1e-3)).astype(np.int64)
        return Weights(weight, int(heaviest(weight, bulk, load)))

    def merit(weights: Weights) -> float:
        return math.log(weights.weight.sum() / weights.capacity) - GAIN_FOR_DETAIL * weights.weight.mean()

    ranked = sorted(map(with_levels, range(1, MOST_LEVELS + 1)), key=merit, reverse=True)
    useful = [weights for weights in ranked if merit(weights) > merit(ranked[0]) - MOST_LOSS]
    fitting = [weights for weights in useful if weights.capacity <= most_capacity]
    if coarsest:
        return min(fitting, key=lambda weights: weights.capacity, default=None)
    return next(iter(fitting), None)


def heaviest(weight: Ints, demand: Floats, loads: ArrayLike) -> Ints:
    """No customers that fit into each of the `loads` weigh more: their fractional knapsack, rounded down."""
    order = np.argsort(demand / weight)
    carried, weighed = np.append(0.0, demand[order].cumsum()), np.append(0, weight[order].cumsum())
    whole = np.searchsorted(carried, loads, side="right") - 1
    part = np.append(weight[order], 0)[whole] * (loads - carried[whole]) / np.append(demand[order], 1)[whole]
    return np.maximum(weighed[whole] + part + 1e-6, weight.max()).astype(np.int64)
