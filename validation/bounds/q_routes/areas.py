"""Each site's area, its nearest customers, and facility location with no table of all sites and customers.

A route that leaves its site's area goes at least as far out as the nearest customer outside. So the location
bound's shares hold for it, with each radius raised to that one. These are the `leaving` shares. Inside the
area a customer gets the smaller of this and its share from the walks, and so the shares hold for any route.
"""

import math

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.facility_location import Dual, bound_from, filled, knapsacks_at, worth_at
from lrpmodels.validation.bounds.lengths import FromSite, Lengths
from lrpmodels.validation.bounds.location import shares_at

WEIGHT = 0.7  # of the radial part in the shares that take no walks
WEIGHTS = (0.15, 0.4, 0.6, 0.8, 1.0)  # those that each area tries; few stops favour the highest
OUTSIDERS = 20  # pairs outside the areas that are kept, for each customer
NEARLY = 1.1  # such a pair is kept if it would pay at this many times the multiplier


class Areas:
    """`members[site]` are the customers of its area, in rising order. The other tables have the same shape.

    `simple` has the location bound's shares. `cheapest` is each customer's least, with its part of the
    opening cost, and `heights` its distance from the nearest site.
    """

    def __init__(self, counts: Counts, lengths: Lengths, size: int) -> None:
        self._counts, self._lengths = counts, lengths
        customers, shape = len(counts.demand), (len(counts.sites), size)
        self.hold_everyone, self.largest_radius = size == customers, 0.0
        self.members, self._reach = np.zeros(shape, np.int64), np.full(shape[0], math.inf)
        self.spokes, self.simple, self._leaving = np.zeros(shape), np.zeros(shape), np.full(shape, math.inf)
        self._weight = np.full(shape[0], WEIGHT)  # for the routes that leave
        self.heights, self.cheapest = np.full(customers, math.inf), counts.skipping.copy()
        self._outside = np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)  # sites, customers, shares
        for site in range(shape[0]):
            self._measure(site, lengths.from_site(site))
        if not self.hold_everyone:
            self._price_outsiders()

    def _measure(self, site: int, seen: FromSite) -> None:
        counts, size = self._counts, self.members.shape[1]
        area = np.arange(size)
        if not self.hold_everyone:
            radii = np.where(seen.may_serve, seen.radii, math.inf)
            order = radii.argpartition(size)
            area, self._reach[site] = np.sort(order[:size]), radii[order[size]]
        self.members[site], self.spokes[site] = area, seen.spokes[area]
        weight = WEIGHT
        if (reach := self._reach[site]) < math.inf:
            served = np.argsort(seen.radii[area])[
                : math.ceil(len(counts.demand) / max(counts.least_depots, 1))
            ]
            weight = self._best_weight(site, seen, area[served], 0.0)
            leaving = self._weight[site] = self._best_weight(site, seen, area, reach)
            self._leaving[site] = shares_at(counts, self._lengths, leaving, site, seen, area, reach)
        self.simple[site] = shares_at(counts, self._lengths, weight, site, seen, area)
        radii = seen.radii[area]
        self.largest_radius = max(self.largest_radius, radii[np.isfinite(radii)].max(initial=0.0))
        np.minimum(self.heights, np.minimum(seen.radii, seen.spokes), out=self.heights)
        rent = counts.opening[site] / counts.room[site] * counts.demand[area]
        self.cheapest[area] = np.minimum(self.cheapest[area], self.simple[site] + rent)

    def _best_weight(self, site: int, seen: FromSite, customers: Ints, reach: float) -> float:
        tried = {
            it: shares_at(self._counts, self._lengths, it, site, seen, customers, reach) for it in WEIGHTS
        }
        return max(tried, key=lambda it: tried[it].sum(where=np.isfinite(tried[it])))

    def _price_outsiders(self) -> None:
        counts = self._counts
        for site in range(len(self.members)):
            rent = counts.opening[site] / counts.room[site] * counts.demand
            customers, shares = self._outsiders(site, self.cheapest - rent)
            self.cheapest[customers] = np.minimum(self.cheapest[customers], shares + rent[customers])

    def _outsiders(self, site: int, most: Floats) -> tuple[Ints, Floats]:
        """Customers outside the area, with their shares. All others have a share of `most` at least."""
        counts, seen = self._counts, self._lengths.from_site(site)
        is_outside = seen.may_serve & np.isfinite(seen.radii)
        is_outside[self.members[site]] = False
        radii, weight = np.where(is_outside, seen.radii, 0.0), self._weight[site]
        radial = counts.rate * counts.legs * weight / counts.route_load[site] * radii * counts.bulk
        customers = np.flatnonzero(is_outside & (radial - 2 * seen.slack * counts.rates.max() < most))
        return customers, shares_at(counts, self._lengths, weight, site, seen, customers)

    def capped(self, shares: Floats, per_route: Floats) -> Floats:
        """Shares that also hold for the routes that leave, beside those of the outsiders.

        Even the `simple` ones need this, as shares of two weights may add up to more than a route costs.
        `per_route` is each customer's part of what a route is charged besides.
        """
        if self.hold_everyone:
            return shares
        return np.minimum(shares, self._leaving + per_route[self.members])

    def dual_at(self, shares: Floats, per_route: Floats, multipliers: Floats) -> tuple[Dual, Floats]:
        """With the `capped` shares. Also, to what extent each pair in an area is taken.

        It has only some of the pairs outside. So it is no bound, unless the areas hold everyone.
        """
        counts = self._counts
        multipliers = np.minimum(multipliers, counts.skipping)
        inside, sites, customers, profits = self._items(shares, per_route, multipliers)
        knapsacks, parts = knapsacks_at(counts.room, sites, profits, counts.demand[customers])
        bound, opened = bound_from(counts, multipliers, knapsacks)
        taken, table = parts * opened[sites], np.zeros(shares.shape)
        table.flat[inside] = taken[: len(inside)]
        is_skippable = multipliers == counts.skipping
        return Dual(bound, multipliers, np.flatnonzero(opened), sites, customers, taken, is_skippable), table

    def _items(
        self, shares: Floats, per_route: Floats, multipliers: Floats
    ) -> tuple[Ints, Ints, Ints, Floats]:
        """The pairs that pay: the flat places of those inside, and all their sites, customers and profits."""
        profits = (multipliers[self.members] - shares).ravel()
        inside = np.flatnonzero(profits > 0)
        sites, customers, outer_shares = self._outside
        outer_profits = multipliers[customers] - outer_shares - per_route[customers]
        pays = outer_profits > 0
        return (
            inside,
            np.append(inside // shares.shape[1], sites[pays]),
            np.append(self.members.ravel()[inside], customers[pays]),
            np.append(profits[inside], outer_profits[pays]),
        )

    def bound_at(self, shares: Floats, per_route: Floats, multipliers: Floats) -> float:
        """The true bound with the `capped` shares, from all pairs. Outsiders that nearly pay are kept."""
        counts, demand, kept = self._counts, self._counts.demand, []
        multipliers = np.minimum(multipliers, counts.skipping)
        _, sites, customers, profits = self._items(shares, per_route, multipliers)
        least_duals = filled(counts.room, sites, profits, demand[customers])[0]
        knapsacks, most_kept = np.zeros(len(shares)), OUTSIDERS * len(demand) // len(shares) + 1
        for site, area in enumerate(self.members):
            # An item that is left out gains nothing, once the room has this dual or a higher one.
            most = multipliers - per_route - least_duals[site] * demand
            hoped = most + (NEARLY - 1) * np.abs(multipliers - per_route)
            outsiders, outer_shares = self._outsiders(site, hoped)
            customers = np.append(area, outsiders)
            profits = multipliers[customers] - np.append(shares[site], outer_shares + per_route[outsiders])
            pays = np.flatnonzero(profits > 0)
            items = (
                counts.room[site, None],
                np.zeros(len(pays), np.int64),
                profits[pays],
                demand[customers[pays]],
            )
            knapsacks[site] = worth_at(*items, np.maximum(filled(*items)[0], least_duals[site]))[0]
            margins = hoped[outsiders] - outer_shares
            best = np.argsort(-margins)[: min(most_kept, np.count_nonzero(margins > 0))]
            kept.append((np.full(len(best), site), outsiders[best], outer_shares[best]))
        sites, customers, outer_shares = map(np.concatenate, zip(*kept, strict=True))
        self._outside = sites, customers, outer_shares
        return bound_from(counts, multipliers, knapsacks)[0]
