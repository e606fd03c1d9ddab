"""The q-route bound, where it fits the time and the memory. numba is imported only once it runs."""

import math
from contextlib import suppress

from lrpmodels.core.budget import Budget
from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.loading import seconds_to_load
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.lengths import Lengths, OutOfTime
from lrpmodels.validation.bounds.q_routes.loads import Loads, whole_loads

SUPPORT = Support(EXTENDED)

NAME = "q-route"
MOST_CUSTOMERS = 3000  # it keeps a matrix of all edges
MOST_STOPS = 25_000_000  # in the walks of all pairs of a site and a customer
# For each site, customer and load: the seconds of its listed edges, and of each other edge.
STATE_SECONDS, EDGE_SECONDS = 3e-8, 1.5e-10
LEAST_LOOKS = 3  # at all walks; one gives a bound, but it takes a few to give a good one


def loading_seconds() -> float:
    return seconds_to_load("numba", "lrpmodels.validation.bounds.q_routes.kernels")


def q_route_bound(instance: Instance, budget: Budget) -> float | None:
    """Infinite if it shows that there is no plan, and None if it does not fit."""
    counts = Counts(instance)
    if not counts.is_possible:
        return math.inf
    if len(counts.demand) > MOST_CUSTOMERS or budget.remaining() <= loading_seconds():
        return None
    if not (loads := _loads_that_fit(counts, budget.remaining() - loading_seconds())):
        return None
    from lrpmodels.core.compiling import compilation_off_the_clock
    from lrpmodels.validation.bounds.q_routes.ascent import q_route_bounds

    best = None
    with compilation_off_the_clock(budget), suppress(OutOfTime):
        for value in q_route_bounds(counts, Lengths(counts, budget), loads):
            best = max(value, best or 0.0)
            if best < math.inf:
                budget.report(lower_bound=best)
    return best


def _loads_that_fit(counts: Counts, seconds: float) -> Loads | None:
    """The less time there is, the coarser the weights."""
    customers = len(counts.demand)
    pairs = len(counts.sites) * customers
    seconds_a_level = LEAST_LOOKS * pairs * (STATE_SECONDS + customers * EDGE_SECONDS)
    loads = whole_loads(counts, seconds / seconds_a_level)
    return loads if loads and pairs * loads.most_stops <= MOST_STOPS else None
