"""Problems like the 15 of Nagy and Salhi (1996), section 4.1, whose own are not published."""

from typing import NamedTuple

import numpy as np

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.values import checked, count

__all__ = ["PROBLEMS", "generate"]

# The first digit is the set of customers, and the second the level of the depot cost.
PROBLEMS = tuple(10 * customer_set + level for customer_set in range(1, 6) for level in range(1, 4))

_SIDE = 200.0
_CLUSTER_SPREAD = 10.0
_DEMAND = (1, 30)
_DROP_TIME = 10.0


class _CustomerSet(NamedTuple):
    clusters: int  # 0 is an even spread
    vehicle_capacity: float
    max_length: float
    opening_costs: tuple[float, float, float]  # `sequential` then opens about 25, 20 and 15 depots


# A tight vehicle makes about five stops, and a loose one four times as many.
_SETS = {
    1: _CustomerSet(0, 80, 130, (120, 170, 280)),
    2: _CustomerSet(8, 80, 100, (58, 70, 100)),
    3: _CustomerSet(16, 80, 110, (70, 85, 130)),
    4: _CustomerSet(0, 320, 520, (125, 190, 280)),
    5: _CustomerSet(0, 100, 120, (140, 185, 280)),
}


def generate(problem: int, seed: int = 0, customers: int = 400) -> Instance:
    """Make a random instance like the paper's `problem`, which is one of `PROBLEMS`: 11, 12, 13, 21, ... 53.

    A depot without a capacity may open at every customer. The three problems of a set differ only in the
    cost of a depot.
    """
    if problem not in PROBLEMS:
        raise InputError(f"there is no problem {problem!r}; choose from {', '.join(map(str, PROBLEMS))}")
    number, level = divmod(int(problem), 10)
    design = _SETS[number]
    random = np.random.default_rng([checked("seed", count, seed), number])
    points = _points(random, checked("customers", count, customers), design.clusters).round(2).tolist()
    demands = random.integers(*_DEMAND, len(points), endpoint=True).tolist()
    opening_cost = design.opening_costs[level - 1]
    return Instance(
        [Depot(f"D{index}", x=x, y=y, opening_cost=opening_cost) for index, (x, y) in enumerate(points, 1)],
        [
            Customer(f"C{index}", x=x, y=y, demand=demand, service=_DROP_TIME)
            for index, ((x, y), demand) in enumerate(zip(points, demands, strict=True), 1)
        ],
        [Vehicle("V1", capacity=design.vehicle_capacity, max_length=design.max_length)],
        name=f"nagy-salhi-{problem}-{seed}",
    )


def _points(random: np.random.Generator, customers: int, clusters: int) -> np.ndarray:
    if not clusters:
        return random.uniform(0, _SIDE, (customers, 2))
    centres = random.uniform(0, _SIDE, (clusters, 2))
    return random.normal(centres[np.arange(customers) % clusters], _CLUSTER_SPREAD)
