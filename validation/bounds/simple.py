"""The simple bounds, which need no solver: their table, and the two that count short edges."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.validation.bounds.counts import SUPPORT as COUNTING_SUPPORT
from lrpmodels.validation.bounds.counts import Counts, lowered
from lrpmodels.validation.bounds.lengths import Lengths, OutOfTime
from lrpmodels.validation.bounds.location import location_bounds, radial_bound
from lrpmodels.validation.bounds.opening import counting_bound

MOST_PAIRS = 25_000_000  # of a depot and a customer; a table of them takes 200 MB

# Each yields its values as they come. Those that bring most for their time are first.
_STEPS: dict[str, Callable[[Counts, Lengths], Iterable[float]]] = {
    "radial": lambda counts, lengths: [radial_bound(counts, lengths)],
    "location": location_bounds,
    "degree": lambda counts, lengths: [degree_bound(counts, lengths)],
    "forest": lambda counts, lengths: [forest_bound(counts, lengths)],
}
NAMES = ("counting", *_STEPS)

# Each builds on `Counts`, and so can take no feature that counting refuses.
_DRIVING = COUNTING_SUPPORT.honours | {"cost_per_distance"}
SUPPORT = {
    "counting": COUNTING_SUPPORT,
    "radial": Support.of(WIDER, relaxing=WIDER - _DRIVING - {"unit_cost"}),
    "location": Support.of(WIDER, relaxing=WIDER - _DRIVING - {"unit_cost", "depot capacity"}),
    "degree": Support.of(WIDER, relaxing=WIDER - _DRIVING - {"vehicle cost", "missing links"}),
    "forest": Support.of(WIDER, relaxing=WIDER - _DRIVING - {"vehicle cost", "missing links"}),
}


def simple_bounds(
    instance: Instance, budget: Budget, names: Iterable[str] = NAMES
) -> Iterator[tuple[str, float | None]]:
    """Yield the name and the value of each bound in `names`.

    The value is infinite if it shows that there is no plan, and None if the time or the memory is too short
    for it. The bound "counting" always has a value. None is begun unless all of them take the instance.
    """
    if not (names := list(names)):
        return
    for name in names:
        able = (other for other in NAMES if SUPPORT[other].takes(instance))
        SUPPORT[name].require(instance, f"the {name} bound", able)
    counts = Counts(instance)
    lengths = Lengths(counts, budget)
    for name in names:
        values = []
        if name == "counting" or not (counts.is_possible and counts.sites.size):
            values.append(counting_bound(counts))
        elif len(counts.sites) * len(counts.demand) <= MOST_PAIRS:
            with suppress(OutOfTime):
                values.extend(_STEPS[name](counts, lengths))  # which keeps what came before the time was up
        best = max(values, default=None)
        if best is not None and best < math.inf:
            budget.report(lower_bound=best)
        yield name, best


def degree_bound(counts: Counts, lengths: Lengths) -> float:
    """Each customer pays for two edge ends: half of an edge to a customer, or all of one to a depot.

    Where a route need not come back, each pays for all of the one edge by which it is reached.
    """
    legs, spokes = counts.legs, lengths.shortest_spokes
    edges = np.sort(np.column_stack([lengths.neighbours.lengths, np.full(len(spokes), np.inf)]))
    ends = edges[:, :legs] / legs
    if not counts.required.all():
        # Nobody knows how many ends are at depots, so each customer takes its cheapest, or is skipped.
        distances = np.minimum(ends, spokes[:, None]).sum(axis=1)
        costs = np.multiply(counts.rate, distances, where=np.isfinite(distances), out=distances)
        return lowered(counting_bound(counts) + np.minimum(costs, counts.skipping).sum())
    # Ends that have no edge to a customer must go to a depot, and others may.
    inner, outer = ends.ravel(), np.repeat(spokes, legs)
    is_forced = np.isinf(inner)
    forced, inner, outer = outer[is_forced], inner[~is_forced], outer[~is_forced]
    order = np.argsort(outer - inner)
    # Only sums: taking a huge edge away again would leave its rounding error behind.
    free = _totals(outer[order]) + _totals(inner[order[::-1]])[::-1]
    by_ends = np.append(np.full(len(forced), math.inf), forced.sum() + free)
    return _with_best_routes(counts, by_ends[legs::legs])


def forest_bound(counts: Counts, lengths: Lengths) -> float:
    """K routes are K paths that span the customers, and 2K edges to depots, at most two to a customer.

    If they need not come back, it is K edges. With optional customers, only the degree bound is left.
    """
    if not counts.required.all():
        return degree_bound(counts, lengths)
    legs = counts.legs
    forests = _totals(np.sort(_spanning_tree(len(counts.demand), lengths)))[::-1]
    spokes = _totals(np.repeat(np.sort(lengths.shortest_spokes), legs))[legs::legs]
    return _with_best_routes(counts, forests + spokes)


def _totals(values: Floats) -> Floats:
    return np.append(0.0, values.cumsum())


def _with_best_routes(counts: Counts, distances: Floats) -> float:
    """`distances[k]` is the least that k + 1 routes drive. Routes beyond the least cost extra."""
    fewest = int(counts.least_routes)
    possible = np.flatnonzero(np.isfinite(distances[fewest - 1 :])) + fewest
    if not possible.size:
        return math.inf
    extra = counts.fleet_cost(possible) - counts.fleet_cost(fewest)
    driving = counts.rate * distances[possible - 1]
    return lowered(counting_bound(counts) + (driving + extra).min())


def _spanning_tree(size: int, lengths: Lengths) -> Floats:
    """The edges of a minimum spanning tree by Prim's algorithm, with one row of lengths at a time."""
    waiting, nearest = np.arange(size), np.full(size, math.inf)
    edges, joined = np.empty(size - 1), size - 1
    for left in range(size - 1, 0, -1):
        lengths.keep_time()
        newest = waiting[joined]
        waiting[joined], nearest[joined] = waiting[left], nearest[left]
        np.minimum(nearest[:left], lengths.between(newest, waiting[:left]), out=nearest[:left])
        joined = int(nearest[:left].argmin())
        edges[left - 1] = nearest[joined]
    return edges
