"""The ng-route bound: a Lagrangian bound in each round of column generation. numba is loaded late."""

from collections.abc import Iterator
from contextlib import suppress

from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.loading import seconds_to_load
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.lengths import Lengths, OutOfTime
from lrpmodels.validation.bounds.ng_routes.edges import Edges, TooWide
from lrpmodels.validation.bounds.opening import counting_bound
from lrpmodels.validation.bounds.weights import MOST_LEVELS, whole_weights

_TAKEN = WIDER - {"returns"}
_HONOURED = {"status", "stop_cost", "cost_per_distance", "unit_cost", "depot capacity", "missing links"}
SUPPORT = Support.of(_TAKEN, relaxing=_TAKEN - _HONOURED)

NAME = "ng-route"
ROUNDS = 60
CAUTION = 1.2  # a round may take this many times as long as the one before
MOST_WEIGHT = 2**15 - 1  # of a walk, as a label keeps it in 16 bits
MOST_STOPS = 200_000_000  # for which the pools of all sites have room

# Where it is likely to be higher than the q-route bound.
FEW = 600  # customers; up to here, that one needs no areas
MOST_ROUTES = 6  # of the average depot
MOST_WEIGHTLESS = 0.05  # of the customers; walks can circle among those for hundreds of stops
LEAST_ROUNDS = 4
ROUND_SECONDS, USUAL_STOPS = 2.5e-4, 20  # for each customer, on routes of up to so many stops


def loading_seconds() -> float:
    return seconds_to_load("numba", "scipy.sparse", "lrpmodels.validation.bounds.ng_routes.labels")


def suits(instance: Instance, seconds: float) -> bool:
    """Whether the instance is large, each depot sends few routes, and the time allows some rounds."""
    size = len(instance.customers)
    if size <= FEW or not SUPPORT.takes(instance):
        return False
    counts = Counts(instance)
    if not 0 < counts.least_routes <= MOST_ROUTES * counts.least_depots:
        return False
    if (counts.bulk * MOST_LEVELS < counts.route_load.max()).mean() > MOST_WEIGHTLESS:
        return False
    stops = counts.required.sum() / counts.least_routes
    return bool(LEAST_ROUNDS * ROUND_SECONDS * size * max(1, stops / USUAL_STOPS) ** 2 <= seconds)


def ng_route_bound(instance: Instance, budget: Budget) -> float | None:
    """Infinite if counting shows that there is no plan, and None if it does not fit."""
    SUPPORT.require(instance, f"the {NAME} bound")
    counts = Counts(instance)
    if not (counts.is_possible and counts.sites.size and counts.rate):
        return counting_bound(counts)
    if budget.remaining() <= loading_seconds():
        return None
    from lrpmodels.core.compiling import compilation_off_the_clock

    best = None
    with compilation_off_the_clock(budget), suppress(OutOfTime, TooWide):
        for value in _bounds(counts, Lengths(counts, budget)):
            best = max(value, best or 0.0)
            budget.report(lower_bound=best)
    return best


def _bounds(counts: Counts, lengths: Lengths) -> Iterator[float]:
    """A bound for each round. If time is short, the steps shrink faster, so that the last ends in time."""
    from lrpmodels.validation.bounds.ng_routes.lagrangian import Lagrangian
    from lrpmodels.validation.bounds.ng_routes.master import POOL, Master
    from lrpmodels.validation.bounds.ng_routes.start import guess

    budget, weights = lengths.budget, whole_weights(counts)
    assert weights is not None
    if weights.capacity > MOST_WEIGHT or len(counts.sites) * POOL * weights.most_stops > MOST_STOPS:
        raise TooWide
    edges = Edges(counts, lengths, weights.weight)
    master = Master(counts, lengths, guess(counts, lengths, edges), weights.most_stops)
    lagrangian = Lagrangian(counts, lengths, weights, edges)
    progress, ended = 0.0, budget.elapsed()
    for done in range(1, ROUNDS + 1):
        value, routes = lagrangian.at(master.multipliers)
        yield value
        seconds, ended = budget.elapsed() - ended, budget.elapsed()
        left = int(min(ROUNDS - done, budget.remaining() / max(CAUTION * seconds, 1e-9)))
        if done == ROUNDS or (progress == 1 and not left):
            return
        progress = 1.0 if left <= 1 else progress + (1 - progress) / left
        master.add(routes)
        master.improve(progress)
