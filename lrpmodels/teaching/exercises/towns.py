"""Random instances whose places are far enough apart to be read on a map. Each series is endless."""

from collections.abc import Iterator, Sequence
from itertools import cycle, product
from random import Random

from lrpmodels.core.instance import Instance
from lrpmodels.validation.audit.shrinking import with_all

_BLOCKS = list(product(range(0, 30, 6), range(0, 24, 6)))


def towns(draws: Random, depots: Sequence[int], customers: Sequence[int]) -> Iterator[Instance]:
    """With these numbers of customers in turn. Depots have no capacity."""
    for size in cycle(customers):
        sites = draws.choice(depots)
        places = [
            (x + draws.randint(0, 2), y + draws.randint(0, 2)) for x, y in draws.sample(_BLOCKS, sites + size)
        ]
        yield Instance.from_coordinates(
            depots=places[:sites],
            customers=places[sites:],
            demand=[draws.randint(1, 5) for _ in range(size)],
            vehicle_capacity=draws.choice((6, 8, 10)),
            vehicle_cost=draws.choice((5, 20)),
            opening_cost=[draws.randint(5, 40) for _ in range(sites)],
        )


def full_loads(draws: Random, depots: Sequence[int], customers: Sequence[int]) -> Iterator[Instance]:
    """Each customer fills a vehicle, so that every route has one stop."""
    for town in towns(draws, depots, customers):
        yield with_all(town, "customers", demand=town.vehicles[0].capacity)
