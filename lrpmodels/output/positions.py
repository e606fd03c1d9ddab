"""Where to draw each depot and customer."""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance

_PIVOTS = 60


class Positions(NamedTuple):
    """One row a node. `axes` names the two directions, and is None if they mean nothing."""

    points: Floats
    axes: tuple[str, str] | None
    aspect: float = 1.0


def has_axes(instance: Instance, axes: tuple[str, str]) -> bool:
    return all(getattr(place, axes[0]) is not None for place in (*instance.depots, *instance.customers))


def positions_of(instance: Instance) -> Positions:
    points = instance.coordinates
    if points is None:
        return Positions(_from_distances(instance.distance.matrix), None)
    if has_axes(instance, ("x", "y")) and instance.distance.metric != "haversine":
        return Positions(points, ("x", "y"))
    latitude, longitude = points.T
    if np.ptp(longitude % 360) < np.ptp(longitude) - 1:  # the places lie on both sides of the date line
        longitude = longitude % 360
    shrinking = max(math.cos(math.radians(latitude.mean())), 0.05)
    return Positions(np.column_stack([longitude, latitude]), ("longitude", "latitude"), 1 / shrinking)


def _from_distances(matrix: Floats) -> Floats:
    """Multidimensional scaling, from the distances to a few pivots so that it stays quick."""
    pivots = np.unique(np.linspace(0, len(matrix) - 1, _PIVOTS).astype(int))
    lengths = np.minimum(matrix[pivots], matrix[:, pivots].T)
    lengths[np.arange(len(pivots)), pivots] = 0
    if np.isinf(lengths).any():
        from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

        lengths = dijkstra(csgraph_from_dense(matrix, null_value=np.inf), directed=False, indices=pivots)
        lengths[np.isinf(lengths)] = 1.5 * lengths[np.isfinite(lengths)].max() or 1.0
    squares = lengths.T**2 / 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    directions, weights, _ = np.linalg.svd(centred, full_matrices=False)
    return directions[:, :2] * np.sqrt(weights[:2])
