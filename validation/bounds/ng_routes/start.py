"""Where column generation starts: a guess of each customer's cost, and the scale of the steps."""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.ng_routes.edges import Edges
from lrpmodels.validation.bounds.ng_routes.lagrangian import Multipliers

SHORT_EDGES = 6  # of a customer
TYPICAL = 0.7  # of the mean of those, for an edge of a good tour
LEAST_EDGE = 0.1  # of the mean typical edge, for customers who share a place
AROUND_A_SITE = 10  # customers


class Start(NamedTuple):
    """`edge[customer]` and `site_edge[site]` are the costs of typical edges there."""

    multipliers: Multipliers
    edge: Floats
    site_edge: Floats


def guess(counts: Counts, lengths: Lengths, edges: Edges) -> Start:
    """A customer pays for about one edge, part of the way out, and room at the dearest site needed."""
    around, way_out = [], np.full(len(counts.demand), math.inf)
    for site in range(len(counts.sites)):
        radii = lengths.from_site(site).radii
        around.append(radii.argpartition(min(AROUND_A_SITE, len(radii) - 1))[:AROUND_A_SITE].copy())
        np.minimum(way_out, counts.rate * radii, out=way_out)
    way_out[np.isinf(way_out)] = 0.0

    # The way by a site stands in for missing links.
    by_site = 2 * way_out[:, None] + way_out.mean()
    short = np.minimum(np.hstack([edges.first_costs, by_site])[:, :SHORT_EDGES], by_site)
    edge = TYPICAL * short.mean(axis=1)
    edge = np.maximum(edge, LEAST_EDGE * edge.mean() + 1e-100)

    unit_cost = counts.given.unit_cost[counts.sites]
    per_unit = counts.opening / counts.room + unit_cost
    order = np.argsort(per_unit)
    dearest = per_unit[order[np.searchsorted(counts.room[order].cumsum()[:-1], counts.total_demand)]]
    service = 0.4 * short[:, :2].mean(axis=1) + 0.55 * edge
    service += way_out * counts.bulk / counts.route_load.max() + dearest * counts.demand
    multipliers = Multipliers(
        service=np.minimum(service, counts.skipping),
        room=np.maximum(per_unit, dearest) - unit_cost,
        rounding=np.zeros(len(order)),
        pairs=np.zeros(0, np.int64),
        link=np.zeros(0),
    )
    return Start(multipliers, edge, edge[np.array(around)].mean(axis=1))
