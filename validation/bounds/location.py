"""The radial and the location bound: facility location, with shares that take no routing to find.

A customer's share at a depot is its part of a route's cost. A route's shares never add up to more than that.

A route goes out to its farthest customer and back, so its radius changes by twice the largest in all. A part
`weight` of that change is shared by demand: the radial cost. Each edge keeps the rest of its length, and each
customer pays for its two cheapest ends of such edges: the local cost. A weight of 1 leaves little but the
radial bound, and a weight of 0 is the degree bound. Where a route need not come back, its radius changes only
once, and each customer pays for the one edge by which it is reached.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import Counts, lowered
from lrpmodels.validation.bounds.facility_location import first_multipliers, volume_algorithm
from lrpmodels.validation.bounds.lengths import FromSite, Lengths
from lrpmodels.validation.bounds.opening import cheapest_depots

WEIGHTS = (1.0, 0.95, 0.9, 0.8, 0.7, 0.55, 0.4, 0.2, 0.0)
FIRST_ROUNDS = 30  # with the radial shares, to see roughly which depot serves whom
MOST_ROUNDS = 600
_LENGTH_MARGIN = 1 + 1e-9


def radial_bound(counts: Counts, lengths: Lengths) -> float:
    """Each customer pays its radial share at the depot where that is least, or for being skipped."""
    cheapest = np.minimum(shares(counts, lengths, 1.0).min(axis=0), counts.skipping).sum()
    opening, _ = cheapest_depots(counts, counts.opening)
    return lowered(counts.unavoidable() + opening + cheapest)


def location_bounds(counts: Counts, lengths: Lengths) -> Iterator[float]:
    """A bound for each round, so that the caller may stop at any. Weights are tried while they bring more."""
    costs = shares(counts, lengths, 1.0)
    if (np.isinf(costs).all(axis=0) & counts.required).any():
        yield math.inf
        return
    unavoidable = counts.unavoidable()
    for best in volume_algorithm(counts, lengths, costs, first_multipliers(counts, costs), FIRST_ROUNDS):
        yield lowered(unavoidable + best.bound)
    weights = WEIGHTS if lengths.has_time_for_neighbours() else WEIGHTS[:1]
    at_home = _shares_at_home(counts, lengths, costs, best.opened, weights)
    reached: dict[int, float] = {}
    at: int | None = int(at_home.sum(axis=1).argmax())
    last = 0
    while at is not None:
        costs = shares(counts, lengths, weights[at])
        multipliers = best.multipliers + at_home[at] - at_home[last]
        for best in volume_algorithm(counts, lengths, costs, multipliers, MOST_ROUNDS):
            yield lowered(unavoidable + best.bound)
        reached[at], last = best.bound, at
        top = max(reached, key=reached.__getitem__)
        at = next((it for it in (top - 1, top + 1) if 0 <= it < len(weights) and it not in reached), None)


def _shares_at_home(
    counts: Counts, lengths: Lengths, radial: Floats, opened: Ints, weights: Sequence[float]
) -> Floats:
    """[weight, customer]: the shares at the nearest open depot, to guess how the multipliers differ."""
    opened = opened if opened.size else np.arange(len(radial))
    homes = opened[radial[opened].argmin(axis=0)]
    at_home = np.zeros((len(weights), len(homes)))
    for site in opened:
        customers, seen = np.flatnonzero(homes == site), lengths.from_site(site)
        for row, weight in zip(at_home, weights, strict=True):
            row[customers] = shares_at(counts, lengths, weight, site, seen, customers)
    return np.where(np.isfinite(at_home).all(axis=0), at_home, 0.0)


def shares(counts: Counts, lengths: Lengths, weight: float) -> Floats:
    """[site, customer], and infinite where the site cannot serve the customer."""
    everyone, sites = np.arange(len(counts.demand)), range(len(counts.sites))
    return np.array([shares_at(counts, lengths, weight, at, lengths.from_site(at), everyone) for at in sites])


def shares_at(
    counts: Counts,
    lengths: Lengths,
    weight: float,
    site: int,
    seen: FromSite,
    customers: Ints,
    reach: float = 0.0,
) -> Floats:
    """The shares of these customers at one site. They leave out the costs in `Counts.unavoidable`.

    They hold for the routes that get at least as far out as the radius `reach`.
    """
    lengths.keep_time()
    given, depot, slack = counts.given, counts.sites[site], seen.slack
    demand, radius = counts.demand[customers], seen.radii[customers]
    shortest = counts.legs * radius - slack * (len(counts.demand) + 1)
    can_serve = seen.may_serve[customers] & (shortest <= counts.farthest * _LENGTH_MARGIN)
    can_serve &= shortest + given.service[customers] <= counts.longest * _LENGTH_MARGIN
    with np.errstate(invalid="ignore"):  # out of reach is infinite, and all that comes of it is dropped
        local = -2 * slack if weight == 1 else _local(lengths, weight, seen, customers, counts.legs)
        part = counts.bulk[customers] / counts.route_load[site]
        # The argument holds for each vehicle type, so the least of their shares holds for any route.
        parts = np.maximum(part, counts.bulk[customers] / counts.type_load[:, None])
        distances = counts.legs * weight * np.maximum(radius, reach) * parts + local
        costs = (counts.rates[:, None] * distances).min(axis=0) + given.unit_cost[depot] * demand
    costs += (given.route_cost[depot] - counts.cheapest_start) * part
    return np.where(can_serve & np.isfinite(distances[0]), costs, math.inf)


def _local(lengths: Lengths, weight: float, seen: FromSite, customers: Ints, legs: int) -> Floats:
    """What each customer pays for its `legs` cheapest ends of edges, less their part in the radial cost."""
    (_, spokes, radii, slack), neighbours = seen, lengths.neighbours
    radius, edges = radii[customers], neighbours.lengths[customers]
    listed = edges - weight * np.abs(radii[neighbours.customers[customers]] - radius[:, None])
    unlisted = (1 - weight) * neighbours.reach[customers] - weight * slack
    # These two kinds of end can each be used again.
    twice = np.minimum(unlisted / legs, spokes[customers] - weight * radius)
    ends = np.column_stack([np.where(np.isinf(edges), math.inf, listed / legs), twice, twice])
    return np.sort(ends)[:, :legs].sum(axis=1)
