"""Each customer's share of its route's cost, by depot. The shares of a route never add up to more than it.

A route goes out to its farthest customer and back, so its radius changes by twice the largest in all. A part
`weight` of that change is shared by demand: the radial cost. Each edge keeps the rest of its length, and each
customer pays for its two cheapest ends of such edges: the local cost. A weight of 1 leaves little but the
radial bound, and a weight of 0 is the degree bound.
"""

import math

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.lengths import Lengths

_LENGTH_MARGIN = 1 + 1e-9


def shares(counts: Counts, lengths: Lengths, weight: float) -> Floats:
    """[site, customer], and infinite where the site cannot serve the customer."""
    everyone = np.arange(len(counts.demand))
    return np.array([shares_at(counts, lengths, weight, site, everyone) for site in range(len(counts.sites))])


def shares_at(counts: Counts, lengths: Lengths, weight: float, site: int, customers: Ints) -> Floats:
    """The shares of these customers at one site. They leave out the costs in `Counts.unavoidable`."""
    lengths.keep_time()
    given, depot, (radii, slack) = counts.given, counts.sites[site], lengths.radii
    demand, radius = counts.demand[customers], radii[site, customers]
    shortest_route = 2 * radius + given.service[customers] - slack * (len(counts.demand) + 1)
    can_serve = (shortest_route <= counts.longest * _LENGTH_MARGIN) & (demand <= counts.route_load[site])
    with np.errstate(invalid="ignore"):  # out of reach is infinite, and all that comes of it is dropped
        local = -2 * slack if weight == 1 else _local(lengths, weight, site, customers)
        part = demand / counts.route_load[site]
        distance = 2 * weight * radius * part + local
        costs = given.cost_per_distance * distance + given.unit_cost[depot] * demand
    costs += (given.route_cost[depot] - counts.cheapest_start) * part
    return np.where(can_serve & np.isfinite(distance), costs, math.inf)


def _local(lengths: Lengths, weight: float, site: int, customers: Ints) -> Floats:
    """What each customer pays for its two cheapest ends of edges, less their part in the radial cost."""
    (radii, slack), neighbours = lengths.radii, lengths.neighbours
    radius, edges = radii[site, customers], neighbours.lengths[customers]
    listed = edges - weight * np.abs(radii[site][neighbours.customers[customers]] - radius[:, None])
    unlisted = (1 - weight) * neighbours.reach[customers] - weight * slack
    # These two kinds of end can each be used twice.
    twice = np.minimum(unlisted / 2, lengths.spokes[site, customers] - weight * radius)
    ends = np.column_stack([np.where(np.isinf(edges), math.inf, listed / 2), twice, twice])
    return np.sort(ends)[:, :2].sum(axis=1)
