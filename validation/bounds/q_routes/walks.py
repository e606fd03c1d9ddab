"""Shares from q-routes: the walks from a depot and back that are no heavier than a route can be.

Give each customer any price. If no walk through a customer costs less than its prices and `rate` for each
unit of its weight, the customer's share is its price and `rate` times its own weight. The shares of a route
then add up to no more than its cost.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.q_routes import kernels
from lrpmodels.validation.bounds.q_routes.kernels import DEPOT, LARGEST, NO_EDGE, Graph, Small, Table
from lrpmodels.validation.bounds.q_routes.loads import Loads

FIRST_NEIGHBOURS = 6
LEAST_DEAREST = 1e-100  # so that the unit of cost is never 0


class Walks:
    """Costs are rounded down to a `unit`. No edge costs more than `dearest`, not even a missing link."""

    def __init__(self, counts: Counts, lengths: Lengths, loads: Loads) -> None:
        self._counts, self._lengths, self.loads = counts, lengths, loads
        given, radii, size = counts.given, lengths.radii.values, len(counts.demand)
        self._starting = given.route_cost[counts.sites] - counts.cheapest_start
        across = 2 * given.cost_per_distance * radii[np.isfinite(radii)].max()
        self.dearest = max(float(across + self._starting.max() + given.vehicle_cost.max()), LEAST_DEAREST)
        self.unit = self.dearest * (loads.most_stops + 1) / LARGEST

        everyone, near = np.arange(size), lengths.neighbours
        blocks = (lengths.between(rows[:, None], everyone) for rows in lengths.blocks(everyone))
        self._edges = np.vstack([self._driven(block) for block in blocks])
        self._listed = np.zeros((size, size), bool)
        nearest = np.argsort(near.lengths, axis=1, kind="stable")[:, :FIRST_NEIGHBOURS]
        self._list(everyone[:, None], np.take_along_axis(near.customers, nearest, axis=1))

        shape = (2, loads.capacity + 1, size)
        self._table = Table(np.zeros(shape, np.int32), np.zeros(shape, np.int32))
        self._rates = np.zeros(radii.shape, np.int64)
        self._tours = np.full((*radii.shape, loads.most_stops + 1), DEPOT, np.int32)

    def _driven(self, lengths: Floats) -> Small:
        is_missing = np.isinf(lengths)
        costs = self._counts.given.cost_per_distance * np.where(is_missing, 0.0, lengths)
        return self._whole(np.where(is_missing, self.dearest, costs))

    def _whole(self, costs: ArrayLike) -> Small:
        return np.floor(np.clip(costs, -self.dearest, self.dearest) / self.unit).astype(np.int32)

    def _list(self, tails: Ints | Small, heads: Ints | Small) -> None:
        """Guesses take only the listed edges, and no walk turns straight back on one."""
        listed = self._listed
        listed[tails, heads] = listed[heads, tails] = True
        unlisted = np.where(listed, np.int32(NO_EDGE), self._edges)
        np.fill_diagonal(listed, False)
        np.fill_diagonal(unlisted, NO_EDGE)
        ends, others = np.nonzero(listed)
        first = np.searchsorted(ends, np.arange(len(listed) + 1))
        self._graph = Graph(
            self.loads.weight, first, others.astype(np.int32), self._edges[ends, others], unlisted
        )

    def list_edges(self, chosen: NDArray[np.bool_]) -> None:
        """List the edges of the cheapest walks of the chosen pairs of a site and a customer."""
        tours = self._tours[chosen]
        goes_on = np.logical_and.accumulate(tours != DEPOT, axis=1)[:, 1:]
        self._list(tours[:, :-1][goes_on], tours[:, 1:][goes_on])

    def shares(self, site: int, prices: Floats, toll: float) -> Floats:
        """Every customer's share at the site, if each route also pays a `toll` of -`dearest` or more."""
        return self._shares(site, prices, toll, np.arange(len(prices)), everywhere=True)

    def guessed_shares(self, site: int, prices: Floats, toll: float, customers: Ints) -> Floats:
        """From the walks over these customers and on listed edges alone. They may be too high."""
        return self._shares(site, prices, toll, customers, everywhere=False)

    def _shares(self, site: int, prices: Floats, toll: float, customers: Ints, everywhere: bool) -> Floats:
        counts, rates, whole_prices = self._counts, self._rates[site], self._whole(prices)
        spokes = self._driven(self._lengths.spokes[site]) + self._whole((self._starting[site] + toll) / 2)
        # In blocks, as long routes take seconds and nothing can stop a kernel.
        for loads in self._lengths.blocks(np.arange(self.loads.capacity + 1)):
            kernels.fill(self._graph, spokes, whole_prices, customers, everywhere, loads, self._table)
        for block in self._lengths.blocks(customers):
            kernels.rate(self._graph, whole_prices, block, self._table, rates, self._tours[site])
        # One unit less allows for all rounding errors.
        riding = (whole_prices + rates * self.loads.weight - 1) * self.unit
        return (riding + counts.given.unit_cost[counts.sites[site]] * counts.demand)[customers]

    def visits(self, served: Floats) -> tuple[Floats, float]:
        """The visits from each site, and the routes, if each customer drives its part of its best walk."""
        visits = np.zeros(served.shape)
        rows = zip(self._tours, served, visits, strict=True)
        return visits, sum(kernels.add_visits(self.loads.weight, *row) for row in rows)
