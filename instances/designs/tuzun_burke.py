"""The five-factor design of Tuzun and Burke (1999), with the costs and extent of their public files."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from lrpmodels.core.instance import Instance
from lrpmodels.core.values import between, checked, count, positive, validate

__all__ = ["Cell", "full_design", "generate"]

_EXTENT = 99.9
# In the public files a cluster is a square, of side 17 where there are three and 13 where there are five.
_SIDE_OF_ONE_CLUSTER = 30.0


@dataclass(frozen=True)
class Cell:
    """One level of each factor of Table 1."""

    customers: int = 100  # n
    clusters: int = 0  # cl; with none, all customers are uniform
    cluster_ratio: float = 1.0  # cl_ratio: the share of the customers who are in a cluster
    depots: int = 10  # m
    vehicle_capacity: float = 150  # vc

    def __post_init__(self) -> None:
        some = between(1, 1e6, count)
        validate(
            self,
            "cell",
            customers=some,
            clusters=between(0, 1e6, count),
            cluster_ratio=between(0, 1),
            depots=some,
            vehicle_capacity=positive,
        )


def full_design() -> list[Cell]:
    """The 72 cells. The paper has five problems in each."""
    return [
        Cell(*levels) for levels in product((100, 150, 200), (0, 3, 5), (0.75, 1.0), (10, 20), (150, 300))
    ]


def generate(cell: Cell, seed: int = 0) -> Instance:
    """Make a random problem of a `cell`. Different cells share no random numbers, even with the same seed."""
    levels = [cell.customers, cell.clusters, round(100 * cell.cluster_ratio), cell.depots]
    levels.append(round(cell.vehicle_capacity))
    random = np.random.default_rng([checked("seed", count, seed), *levels])
    points = random.uniform(0, _EXTENT, (cell.customers, 2))
    if cell.clusters:
        clustered = round(cell.cluster_ratio * cell.customers)
        centres = random.uniform(0, _EXTENT, (cell.clusters, 2))
        offsets = random.uniform(-0.5, 0.5, (clustered, 2)) * _SIDE_OF_ONE_CLUSTER / math.sqrt(cell.clusters)
        points[:clustered] = (centres[np.arange(clustered) % cell.clusters] + offsets).clip(0, _EXTENT)
    return Instance.from_coordinates(
        random.uniform(0, _EXTENT, (cell.depots, 2)).round(1),
        points.round(1),
        demand=random.integers(10, 20, cell.customers, endpoint=True),
        vehicle_capacity=cell.vehicle_capacity,
        vehicle_cost=10,
        opening_cost=100,
        name="-".join(map(str, ["tuzun-burke", *levels, seed])),
    )
