"""The matrices of an instance in which several depots or customers stand at one of its places."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lrpmodels.core.instance import Instance, matrices_of
from lrpmodels.instances.limits import MOST_MATRIX_PLACES, within


def arcs_between(instance: Instance, nodes: Sequence[int]) -> dict[str, Any]:
    """The instance's fields that hold a matrix, for these nodes. Copies of one node lie at one place."""
    changes = {}
    for name, matrix in matrices_of(instance).items():
        within(MOST_MATRIX_PLACES, len(nodes), "places for the matrix")
        arcs = np.where(np.equal.outer(nodes, nodes), 0.0, matrix[np.ix_(nodes, nodes)])
        changes[name] = replace(getattr(instance, name), matrix=arcs)
    return changes
