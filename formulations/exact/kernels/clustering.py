"""Sets of customers that the flow enters seldom, grown greedily from each customer."""

import math

from lrpmodels.core.compiling import hot_kernel
from lrpmodels.core.distance import Floats, Ints


@hot_kernel
def grow_sets(
    seeds: Ints, edges: Floats, visits: Floats, appeal: Floats, extra: Floats, order: Ints, entries: Floats
) -> None:
    """`order[seed]` lists the customers as they join, and `entries[seed]` the flow into each set on the way.

    The next to join adds least to that flow, less its `appeal`. `extra` is room to work in.
    """
    customers = len(visits)
    for seed in seeds:
        for customer in range(customers):
            extra[customer] = visits[customer]
        joining, flow = seed, 0.0
        for size in range(customers):
            flow += extra[joining]
            order[seed, size], entries[seed, size] = joining, flow
            extra[joining] = math.inf
            joined, least = joining, math.inf
            for customer in range(customers):
                extra[customer] -= edges[joined, customer]
                if extra[customer] - appeal[customer] < least:
                    joining, least = customer, extra[customer] - appeal[customer]
