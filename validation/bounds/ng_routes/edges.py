"""Each customer's shortest edges, in a list that is made longer whenever a walk could use more of them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.lengths import Lengths

MEMORY = 7  # the nearest customers, of which a walk remembers whether it has visited them; at most 8
NEAR = 14  # on any edge beyond a customer's first so many, a walk forgets all
FIRST_EDGES = 96  # of each customer
GROWTH = 3
MOST_EDGES = 1000  # for the average customer


class TooWide(Exception):
    """The walks range so far that they would need more than their share of memory."""


class Graph(NamedTuple):
    """Customer j has the edges from `start[j]` to `end[j]`, cheapest first. Others cost `reach[j]` or more.

    A walk's memory at j has bit b if it has visited the head of j's edge b. `carried[j, edge, b]` is the bit
    that stands for the same customer at the head of that edge, or 0. The last b is for j itself.
    """

    weight: Ints
    start: Ints
    end: Ints
    reach: Floats
    head: NDArray[np.int32]
    cost: Floats
    carried: NDArray[np.uint8]


class Edges:
    def __init__(self, counts: Counts, lengths: Lengths, weight: Ints) -> None:
        self._rate, self._lengths, self._size = counts.rate, lengths, len(counts.demand)
        blocks = lengths.blocks(np.arange(self._size), FIRST_EDGES)
        heads, costs, reach = map(
            np.concatenate, zip(*(self._cheapest(rows, FIRST_EDGES) for rows in blocks), strict=True)
        )
        start, self._used = np.arange(self._size) * heads.shape[1], heads.size
        carried = _carried(heads[:, :NEAR])
        self.graph = Graph(
            weight, start, start + heads.shape[1], reach, heads.ravel(), costs.ravel(), carried
        )
        self.first_costs, self.in_order = costs[:, :MEMORY].copy(), _in_order(heads[:, :NEAR])

    def _cheapest(self, customers: Ints, count: int) -> tuple[NDArray[np.int32], Floats, Floats]:
        """For each of the customers: the heads and the costs of its first edges, and their reach."""
        heads = self._lengths.nearest(customers, count + 1)
        costs = self._rate * self._lengths.between(customers[:, None], heads)
        order = np.lexsort((costs, heads == customers[:, None]))[:, :-1]
        heads, costs = np.take_along_axis(heads, order, 1), np.take_along_axis(costs, order, 1)
        reach = costs[:, -1] if count + 1 < self._size else np.full(len(customers), math.inf)
        return heads.astype(np.int32), costs, reach

    def lengthen(self, customer: int) -> None:
        """The edges that it has keep their places, as the memories refer to them."""
        graph, old = self.graph, slice(self.graph.start[customer], self.graph.end[customer])
        (heads,), (costs,), (reach,) = self._cheapest(np.array([customer]), GROWTH * (old.stop - old.start))
        is_new = np.bincount(graph.head[old], minlength=self._size)[heads] == 0
        heads, costs = np.append(graph.head[old], heads[is_new]), np.append(graph.cost[old], costs[is_new])
        start, end = self._used, self._used + len(heads)
        if end > MOST_EDGES * self._size:
            raise TooWide
        if end > len(graph.head):
            room = end * 3 // 2
            self.graph = graph = graph._replace(
                head=np.resize(graph.head, room), cost=np.resize(graph.cost, room)
            )
        graph.head[start:end], graph.cost[start:end], self._used = heads, costs, end
        graph.start[customer], graph.end[customer], graph.reach[customer] = start, end, reach


def _carried(heads: NDArray[np.int32]) -> NDArray[np.uint8]:
    remembered = np.column_stack([heads[:, :MEMORY], np.arange(len(heads))])
    carried = np.zeros((*heads.shape, remembered.shape[1]), np.uint8)
    for bit in range(remembered.shape[1] - 1):
        carried[heads[heads, bit][:, :, None] == remembered[:, None, :]] = 1 << bit
    return carried


def _in_order(heads: NDArray[np.int32]) -> Ints:
    """An order of the customers in which neighbours are close, and so share the processor's cache."""
    from scipy.sparse import csgraph, csr_array

    size, width = heads.shape
    links = csr_array((np.ones(heads.size), heads.ravel(), np.arange(size + 1) * width), shape=(size, size))
    return np.array(csgraph.reverse_cuthill_mckee(links), np.int64)
