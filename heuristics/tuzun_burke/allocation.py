"""The paper's depots are unlimited. This step is how its methods meet depot capacities."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from lrpmodels.core.distance import Ints
from lrpmodels.heuristics.common import Network, assign_to_depots


def open_enough(
    network: Network, depots: list[int], candidates: Ints, late: Callable[[], bool] = lambda: False
) -> tuple[list[int], Ints] | None:
    """Open more depots until the customers fit. Returns the depots, and the depot of each customer.

    The largest candidates come first, and in their given order where they hold as much of the demand.
    A packing that fails is slow, so once it is `late`, each failure opens a quarter more depots, not one.
    """
    spares = candidates[~np.isin(candidates, depots)]
    useful_room = np.minimum(network.depot_capacity[spares], network.demand.sum())
    waiting = iter(spares[np.argsort(-useful_room, kind="stable")].tolist())
    while True:
        step = 1
        if _may_hold(network, depots):
            if (homes := assign_to_depots(network, depots)) is not None:
                return depots, homes
            step += len(depots) // 4 if late() else 0
        if not (more := list(islice(waiting, step))):
            return None
        depots = [*depots, *more]


def _may_hold(network: Network, depots: list[int]) -> bool:
    """Much quicker than an assignment, which matters where hundreds of depots must open."""
    return bool(network.demand[network.customers].sum() <= network.depot_capacity[depots].sum())
