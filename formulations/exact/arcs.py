"""A length, a time or a cost for each arc, in three parts, as each subproblem has its own vertex 0."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats


class Arcs(NamedTuple):
    between: Floats  # [tail, head], of which only the customers' entries count
    out: Floats  # [depot, customer]
    back: Floats  # [depot, customer]

    def matrix(self, depot: int, returns: bool) -> Floats:
        """A vehicle that does not return gets home at once and for nothing."""
        matrix = self.between.copy()
        matrix[0, 1:], matrix[1:, 0] = self.out[depot], self.back[depot] if returns else 0.0
        return matrix

    def are_symmetric(self) -> bool:
        return np.array_equal(self.between, self.between.T) and np.array_equal(self.out, self.back)


def arcs_of(measure: Callable[[Any, Any], Floats], depots: int, customers: int) -> Arcs:
    """`measure` takes the instance's node numbers, and is infinite for a missing link."""
    homes, stops = np.arange(depots)[:, None], depots + np.arange(customers)
    between = np.full((customers + 1, customers + 1), math.inf)
    between[1:, 1:] = measure(stops[:, None], stops)
    np.fill_diagonal(between, math.inf)
    return Arcs(between, measure(homes, stops), measure(stops, homes))


def with_service(matrix: Floats, service: Floats) -> Floats:
    """Each arc gets half the service at both its ends, so that a symmetric matrix stays so."""
    half = np.append(0.0, service) / 2
    return matrix + (half[:, None] + half)
