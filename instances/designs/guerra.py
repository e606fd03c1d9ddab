"""One-depot problems like those of Guerra, Murino and Romano (2007), whose own are not published."""

import numpy as np

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import checked, count

__all__ = ["generate"]


def generate(nodes: int, vehicle_capacity: float, seed: int = 0) -> Instance:
    """Make a random problem with one depot and `nodes - 1` customers.

    Demands are 2 to 4, as in their Table I, and distances are whole numbers. The capacity changes nothing
    else, so that one problem can be solved at several.
    """
    nodes = checked("nodes", count, nodes)
    if nodes < 2:
        raise InputError(f"nodes must be at least 2, a depot and a customer, but is {nodes}")
    random = np.random.default_rng([checked("seed", count, seed), nodes])
    points = random.integers(0, 100, (nodes, 2), endpoint=True)
    return Instance.from_coordinates(
        points[:1],
        points[1:],
        demand=random.integers(2, 4, len(points) - 1, endpoint=True),
        vehicle_capacity=vehicle_capacity,
        distance=Distance(rounding="nearest"),
        name=f"guerra-{nodes}-{vehicle_capacity}-{seed}",
    )
