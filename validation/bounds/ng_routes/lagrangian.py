"""The Lagrangian relaxation in which each site chooses its routes alone. docs/bounds.md has the argument."""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import Counts, lowered
from lrpmodels.validation.bounds.facility_location import bound_from
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.ng_routes.edges import Edges
from lrpmodels.validation.bounds.ng_routes.pricing import Pricing, Routes
from lrpmodels.validation.bounds.weights import Weights, heaviest

SUM_ERROR = 1e-10  # of the largest prize: more than the sums along a route can be off, for each of its stops


class Multipliers(NamedTuple):
    """One for each relaxed rule. Any values give a bound, as long as only `service` has negative ones.

    - `service[customer]`: the customer is served once.
    - `room[site]`: the site ships no more than it has room for, and nothing if it is closed.
    - `rounding[site]`: it ships at most `full` if it is open, plus `rest` for each route; see `split_room`.
    - `link[pair]`: it visits the customer only if it is open. `pairs` are site × customers + customer,
      in rising order, and all other pairs have 0.
    """

    service: Floats
    room: Floats
    rounding: Floats
    pairs: Ints
    link: Floats


def split_room(counts: Counts) -> tuple[Floats, Floats]:
    """`full` and `rest`, for the rule that even a part of a vehicle's load takes a whole route."""
    if not np.array_equal(counts.bulk, counts.demand):
        return counts.room, np.zeros(len(counts.room))
    loads, rest = np.divmod(counts.room, counts.route_load)
    return loads * (counts.route_load - rest), rest


class Lagrangian:
    def __init__(self, counts: Counts, lengths: Lengths, weights: Weights, edges: Edges) -> None:
        self._counts, self._lengths, self._pricing = counts, lengths, Pricing(lengths, weights, edges)
        self._most_weight = heaviest(weights.weight, counts.demand, counts.room)

    def at(self, multipliers: Multipliers) -> tuple[float, list[Routes]]:
        """The bound, and each site's routes that keep it down."""
        counts, (service, room, rounding, pairs, link) = self._counts, multipliers
        service = np.minimum(service, counts.skipping)
        (full, rest), (sites, customers) = split_room(counts), np.divmod(pairs, len(service))
        per_unit = room + rounding + counts.given.unit_cost[counts.sites]
        bonus = rest * rounding - (counts.given.route_cost[counts.sites] - counts.cheapest_start)

        self._pricing.find_gains(service - per_unit.min() * counts.demand)
        found, firsts = [], np.searchsorted(sites, np.arange(len(room) + 1))
        for site in range(len(room)):
            seen, own = self._lengths.from_site(site), slice(firsts[site], firsts[site + 1])
            prizes = np.where(seen.may_serve, service - per_unit[site] * counts.demand, -math.inf)
            prizes[customers[own]] -= link[own]
            found.append(self._pricing.routes(counts.rate * seen.spokes, prizes, bonus[site]))

        # Each site's `worth` is what its multipliers pay it for opening. No rate is positive.
        rates = [routes.rate for routes in found] - SUM_ERROR * (np.abs(service).max() + np.abs(bonus))
        worth = room * counts.room + rounding * full + np.bincount(sites, link, len(room))
        value, _ = bound_from(counts, service, worth - rates * self._most_weight)
        return lowered(lowered(counts.unavoidable()) + value), found
