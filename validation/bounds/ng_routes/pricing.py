"""Each site's routes of negative reduced cost, over all customers and all edges.

First, one search from anywhere finds the most that a path to each customer can gain. That limits what the
rest of a route can win back, so the searches from the sites stay close to home and still miss nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.ng_routes import labels as kernels
from lrpmodels.validation.bounds.ng_routes.edges import Edges, TooWide
from lrpmodels.validation.bounds.ng_routes.labels import NONE, Labels, Search, Small, Table
from lrpmodels.validation.bounds.weights import Weights

STEPS = 60  # of weight, in the table of gains
ROUTES = 32  # the most that one search returns
WORK = 2_000_000  # edges that are tried between two looks at the clock
FIRST_LABELS, MOST_LABELS = 20, 2000  # for each customer


class Routes(NamedTuple):
    """A site's best routes. None, listed or not, has a reduced cost below `rate` times its weight."""

    rate: float
    stops: Small  # [route, stop], filled up with NONE
    costs: Floats  # of their driving


class Pricing:
    def __init__(self, lengths: Lengths, weights: Weights, edges: Edges) -> None:
        self._lengths, self._weights, self._edges = lengths, weights, edges
        size, levels, bits = len(weights.weight), weights.capacity + 1, edges.graph.carried.shape[2] - 1
        kinds = (float, np.int32, np.int16, np.uint8, np.int32, np.int32)
        self._labels = Labels(*(np.zeros(FIRST_LABELS * size, kind) for kind in kinds))
        waiting = np.zeros((size, 2 ** int(weights.weight.max()).bit_length()), np.int32)
        row, customer, kept = np.full((3, size), NONE, np.int32)
        self._table = Table(np.zeros(4, np.int64), waiting, row, customer, kept, np.zeros((size, 2**bits)))
        self._step = np.arange(levels) * min(STEPS, levels) // levels
        self._gain = np.zeros((size, self._step[-1] + 1))
        self._most_gain = np.zeros(size)

    def find_gains(self, prizes: Floats) -> None:
        """A path gains its prizes less its edges. The best to a customer is never at a loss on its way."""
        self._gain.fill(-math.inf)
        search = Search(prizes, np.zeros(len(self._step)), 0.0, self._gain, self._step, True)
        self._run(search, self._edges.in_order, np.zeros(len(prizes)))
        np.maximum.accumulate(self._gain, axis=1, out=self._gain)
        self._most_gain = self._gain[:, -1].copy()

    def routes(self, spokes: Floats, prizes: Floats, bonus: float) -> Routes:
        """Each route also earns the `bonus`. No prize may be above the one that `find_gains` was given."""
        # Only the `ends` can be first or last on a negative route. `way_home[step]` is the most that the
        # rest of such a route can gain, after it has paid for the edge back to the site.
        ends = np.flatnonzero(spokes < self._most_gain + bonus)
        way_home = (self._gain[ends] - spokes[ends, None]).max(axis=0, initial=-math.inf)
        ceiling = bonus + way_home[self._step[::-1]]  # a walk of weight q has capacity - q left
        firsts = ends[spokes[ends] < ceiling[0]]
        ceiling[self._weights.capacity // 2 + 1 :] = -math.inf  # a route is two halves that meet
        search = Search(prizes, ceiling, bonus, self._gain, self._step, False)
        self._run(search, firsts, spokes[firsts])
        return self._best_routes(search)

    def _run(self, search: Search, firsts: Ints, costs: Floats) -> None:
        edges, table = self._edges, self._table
        kernels.begin(edges.graph, search, self._labels, table, firsts, costs)
        while (stop := kernels.extend(edges.graph, search, self._labels, table, WORK)) != kernels.DONE:
            self._lengths.keep_time()
            if stop == kernels.FULL:
                if len(self._labels.cost) > MOST_LABELS * len(search.prize):
                    raise TooWide
                self._labels = Labels._make(np.append(column, column) for column in self._labels)
            elif stop != kernels.PAUSED:
                edges.lengthen(stop)

    def _best_routes(self, search: Search) -> Routes:
        labels, rows = map(int, self._table.counts[[kernels.LABELS, kernels.ROWS]])
        rates, halves = np.zeros(rows), np.zeros((rows, 2), np.int64)
        for block in self._lengths.blocks(np.arange(rows), (labels // max(rows, 1)) ** 2 // 100 + 1):
            kernels.join(self._edges.graph, search, self._labels, self._table, block, rates, halves)
        # The same route is often found at two of its customers.
        best = np.unique(rates.astype(np.float32), return_index=True)[1][:ROUTES]
        best = best[rates[best] < 0]
        stops = np.full((len(best), self._weights.most_stops), NONE, np.int32)
        kernels.trace(self._labels, halves[best], stops)
        earned = (search.prize[stops] + rates[best, None] * self._weights.weight[stops]).sum(
            1, where=stops != NONE
        )
        return Routes(float(rates.min(initial=0.0)), stops, earned + search.bonus)
