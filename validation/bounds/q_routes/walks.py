"""Shares from q-routes: the walks from a depot and back that are no heavier than a route can be.

A walk's reduced cost is its cost less the Lagrange multipliers of its visits. A customer's rate is the least
reduced cost for each unit of weight among the walks through it. Its share is its multiplier plus its weight
times that rate, so the shares of a route add up to no more than its cost.

The kernels find the walks by dynamic programming over their load, in whole numbers. A walk may visit a
customer again, but it never goes straight back along a listed edge. So each state keeps two walks: the
cheapest, and the cheapest that came from elsewhere. They have the ranks 0 and 1.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.lengths import Lengths
from lrpmodels.validation.bounds.q_routes.areas import Areas
from lrpmodels.validation.bounds.weights import Weights

Small = NDArray[np.int32]
Stops = NDArray[np.int16]

FIRST_NEIGHBOURS = 6
LEAST_DEAREST = 1e-100  # so that the unit of cost is never 0
# No walk's edges, nor its multipliers, add up to more than LARGEST. So a walk costs at most 2 × LARGEST,
# no multipliers bring NO_WALK down to that, and no sum overflows 32 bits.
LARGEST = 2**27
NO_WALK = 2**29
NO_EDGE = 2**30
NEVER = 2**60
# Where a walk came from, if not from a listed neighbour.
DEPOT, AFAR = -1, -2


class Graph(NamedTuple):
    """The listed edges of customer j are those from `first[j]` to `first[j + 1]`."""

    weight: Ints
    first: Ints
    neighbour: Small
    cost: Small
    unlisted: Small  # [customer, customer]: the cost of every other edge


class Table(NamedTuple):
    """Each walk's cost, and its last stop but one, as [rank, load, customer]."""

    cost: Small
    before: Small


class Walks:
    """Each site's walks stay within its area, and arrays of customers go by their place in that area.

    Costs are rounded down to a `unit`. No edge costs more than `dearest`, not even a missing link.
    """

    def __init__(self, counts: Counts, lengths: Lengths, weights: Weights, areas: Areas) -> None:
        self._counts, self._lengths, self.weights, self._members = counts, lengths, weights, areas.members
        given, (sites, size) = counts.given, areas.members.shape
        self._starting = given.route_cost[counts.sites] - counts.cheapest_start
        across = 2 * counts.rate * areas.largest_radius
        self.dearest = max(float(across + self._starting.max() + given.vehicle_cost.max()), LEAST_DEAREST)
        self.unit = self.dearest * (weights.most_stops + 1) / LARGEST

        # Where routes need not come back, half of the rise in height moves from the edges to the spokes.
        self._heights = np.where(np.isinf(areas.heights), 0.0, areas.heights) if counts.legs == 1 else None
        self._spokes = self._driven(
            areas.spokes if self._heights is None else self._heights[areas.members] / 2
        )
        self._is_shared = areas.hold_everyone
        self._edges: Small | None = None
        self._listed = np.zeros(0, np.int64)  # tail × customers + head, in rising order
        near = lengths.neighbours
        nearest = np.argsort(near.lengths, axis=1, kind="stable")[:, :FIRST_NEIGHBOURS]
        self._list(np.arange(len(nearest))[:, None], np.take_along_axis(near.customers, nearest, axis=1))

        shape = (2, weights.capacity + 1, size)
        self._table = Table(np.zeros(shape, np.int32), np.zeros(shape, np.int32))
        self._rates = np.zeros((sites, size), np.int64)
        self._tours = np.full((sites, size, weights.most_stops + 1), DEPOT, np.int16)

    def _between(self, customers: Ints, others: Ints) -> Small:
        edges, heights = self._lengths.between(customers, others), self._heights
        return self._driven(
            edges if heights is None else edges - np.abs(heights[customers] - heights[others]) / 2
        )

    def _driven(self, lengths: Floats) -> Small:
        with np.errstate(invalid="ignore"):  # a missing link is the dearest, even if driving is free
            return self._whole(np.fmin(self._counts.rate * lengths, self.dearest))

    def _whole(self, costs: ArrayLike) -> Small:
        return np.floor(np.clip(costs, -self.dearest, self.dearest) / self.unit).astype(np.int32)

    def _list(self, tails: Ints, heads: Ints) -> None:
        """Guesses take only the listed edges, and no walk turns straight back on one."""
        size, is_edge = len(self.weights.weight), tails != heads
        both_ways = (tails * size + heads)[is_edge], (heads * size + tails)[is_edge]
        self._listed = np.unique(np.concatenate([self._listed, *both_ways]))
        tails, heads = np.divmod(self._listed, size)
        first, costs = np.searchsorted(tails, np.arange(size + 1)), self._between(tails, heads)
        whole = Graph(self.weights.weight, first, heads.astype(np.int32), costs, np.zeros((0, 0), np.int32))
        self._graphs = [whole if self._is_shared else _within(whole, area) for area in self._members]

    def _with_all_edges(self, site: int) -> Graph:
        graph, area = self._graphs[site], self._members[site]
        if self._edges is None or not self._is_shared:
            blocks = self._lengths.blocks(area, len(area))
            self._edges = np.vstack([self._between(rows[:, None], area) for rows in blocks])
            np.fill_diagonal(self._edges, NO_EDGE)
        # Edges are only ever added to the list, so a shared matrix can be kept.
        self._edges[np.repeat(np.arange(len(area)), np.diff(graph.first)), graph.neighbour] = NO_EDGE
        return graph._replace(unlisted=self._edges)

    def list_edges(self, chosen: NDArray[np.bool_]) -> None:
        """List the edges of the cheapest walks of the chosen pairs of a site and a customer."""
        tours = self._tours[chosen]
        goes_on = np.logical_and.accumulate(tours != DEPOT, axis=1)[:, 1:]
        stops = self._members[np.nonzero(chosen)[0][:, None], tours]
        self._list(stops[:, :-1][goes_on], stops[:, 1:][goes_on])

    def shares(self, site: int, multipliers: Floats, per_route: float) -> Floats:
        """The shares in the site's area, if each route also costs `per_route` ≥ -`dearest`."""
        return self._shares(site, multipliers, per_route, np.arange(len(multipliers)), everywhere=True)

    def guessed_shares(self, site: int, multipliers: Floats, per_route: float, customers: Ints) -> Floats:
        """From the walks over these customers and on listed edges alone. They may be too high."""
        return self._shares(site, multipliers, per_route, customers, everywhere=False)

    def _shares(
        self, site: int, multipliers: Floats, per_route: float, customers: Ints, everywhere: bool
    ) -> Floats:
        counts, rates, whole = self._counts, self._rates[site], self._whole(multipliers)
        graph = self._with_all_edges(site) if everywhere else self._graphs[site]
        spokes = self._spokes[site] + self._whole((self._starting[site] + per_route) / 2)
        # In blocks, as long routes take seconds and nothing can stop a kernel.
        for loads in self._lengths.blocks(np.arange(self.weights.capacity + 1), len(whole)):
            fill(graph, spokes, whole, customers, everywhere, loads, self._table)
        for block in self._lengths.blocks(customers, len(whole)):
            find_rates(graph, whole, block, self._table, rates, self._tours[site])
        # One unit less allows for all rounding errors.
        riding = (whole + rates * graph.weight - 1)[customers] * self.unit
        shipped = counts.demand[self._members[site, customers]]
        return riding + counts.given.unit_cost[counts.sites[site]] * shipped

    def visits(self, served: Floats) -> tuple[Floats, float]:
        """The visits from each site, and the routes, if each customer drives its part of its best walk."""
        visits = np.zeros(served.shape)
        weights = (graph.weight for graph in self._graphs)
        return visits, math.fsum(map(add_visits, weights, self._tours, served, visits))


def _within(graph: Graph, area: Ints) -> Graph:
    """The listed edges between these customers, which are in rising order."""
    degrees = graph.first[area + 1] - graph.first[area]
    tails = np.repeat(np.arange(len(area)), degrees)
    edges = np.arange(len(tails)) + (graph.first[area + 1] - degrees.cumsum())[tails]
    heads = np.searchsorted(area[:-1], graph.neighbour[edges])
    is_inside = area[heads] == graph.neighbour[edges]
    first = np.searchsorted(tails[is_inside], np.arange(len(area) + 1))
    costs = graph.cost[edges[is_inside]]
    return Graph(graph.weight[area], first, heads[is_inside].astype(np.int32), costs, graph.unlisted)


@hot_kernel
def fill(
    graph: Graph,
    spokes: Small,
    multipliers: Small,
    customers: Ints,
    everywhere: bool,
    loads: Ints,
    table: Table,
) -> None:
    """The reduced costs of the walks over these customers. Unless `everywhere`, on listed edges only.

    The table must already hold all loads below these `loads`.
    """
    costs, before = table.cost, table.before
    for load in loads:
        costs[0, load, :] = costs[1, load, :] = NO_WALK
        for here in customers:
            rest = load - graph.weight[here]
            if rest < 0:
                continue
            best, second, via, second_via = NO_WALK, NO_WALK, DEPOT, DEPOT
            if rest == 0:
                best = spokes[here]
            else:
                if everywhere:
                    best, via = min(best, _least_sum(costs[0, rest], graph.unlisted[here])), AFAR
                for edge in range(graph.first[here], graph.first[here + 1]):
                    last = graph.neighbour[edge]
                    cost = costs[int(before[0, rest, last] == here), rest, last] + graph.cost[edge]
                    if cost < best:
                        best, second, via, second_via = cost, best, last, via
                    elif cost < second:
                        second, second_via = cost, last
            costs[0, load, here], costs[1, load, here] = best - multipliers[here], second - multipliers[here]
            before[0, load, here], before[1, load, here] = via, second_via


@hot
def _least_sum(first: Small, second: Small) -> Any:
    least = np.int32(NO_EDGE)
    for at in range(len(first)):
        least = min(least, np.int32(first[at] + second[at]))
    return least


@hot_kernel
def find_rates(
    graph: Graph, multipliers: Small, customers: Ints, table: Table, rates: Ints, tours: Stops
) -> None:
    """For each customer, a rate such that no closed walk through it costs less than rate × load.

    Dinkelbach's method finds it, from the guess in `rates`. The walk that sets it goes to `tours`.
    """
    for here in customers:
        weight, is_guess = graph.weight[here], True
        while True:
            excess, out, out_rank, back, back_rank = _cheapest_pair(table, here, weight, rates[here])
            excess += multipliers[here] + rates[here] * weight  # both halves have counted the customer
            change = excess // (out + back - weight)
            if change == 0 or (change > 0 and not is_guess):
                break
            rates[here], is_guess = rates[here] + change, False
        size = _trace(graph, table, here, out, out_rank, tours[here], 0)
        for at in range(size // 2):
            tours[here, at], tours[here, size - 1 - at] = tours[here, size - 1 - at], tours[here, at]
        size = _trace(graph, table, here, back, back_rank, tours[here], size - 1)
        tours[here, size] = DEPOT


@hot
def _cheapest_pair(table: Table, here: int, weight: int, rate: int) -> tuple[int, int, int, int, int]:
    """The two walks to the customer that make the cheapest closed one, each less `rate` times its load.

    As the heavier gets lighter, the other has more room. Of those that fit, the cheapest is kept, and the
    cheapest that came from elsewhere. Returns the pair's cost, and then the load and rank of each.
    """
    capacity = table.cost.shape[1] - 1
    best, best_load, via, second, second_load, second_rank = NEVER, 0, DEPOT, NEVER, 0, 0
    pair = (NEVER // 2, 0, 0, 0, 0)
    for load in range(capacity, weight - 1, -1):
        room = capacity + weight - load
        for rank in range(2 if room <= load else 0):
            cost, last = _less_rate(table, rank, room, here, rate), table.before[rank, room, here]
            if cost < best:
                if last != via:
                    second, second_load, second_rank = best, best_load, 0
                best, best_load, via = cost, room, last
            elif cost < second and last != via:
                second, second_load, second_rank = cost, room, rank
        cost = _less_rate(table, 0, load, here, rate)
        if cost + best >= pair[0]:
            continue
        if via < 0 or table.before[0, load, here] != via:
            pair = (cost + best, best_load, 0, load, 0)
            continue
        if cost + second < pair[0]:
            pair = (cost + second, second_load, second_rank, load, 0)
        cost = _less_rate(table, 1, load, here, rate)
        if cost + best < pair[0]:
            pair = (cost + best, best_load, 0, load, 1)
    return pair


@hot
def _less_rate(table: Table, rank: int, load: int, here: int, rate: int) -> int:
    cost = table.cost[rank, load, here]
    return cost - rate * load if cost <= 2 * LARGEST else NEVER


@hot
def _trace(graph: Graph, table: Table, here: int, load: int, rank: int, stops: Stops, size: int) -> int:
    """Write the walk's customers into `stops`, from `size` on and the last first. Returns the new size."""
    while here != DEPOT:
        stops[size] = here
        size += 1
        last = table.before[rank, load, here]
        load -= graph.weight[here]
        if last == AFAR:
            costs, edges = table.cost[0, load], graph.unlisted[here]
            least, last, rank = _least_sum(costs, edges), 0, 0
            while costs[last] + edges[last] != least:
                last += 1
        elif last != DEPOT:
            rank = int(table.before[0, load, last] == here)
        here = last
    return size


@hot_kernel
def add_visits(weight: Ints, tours: Stops, served: Floats, visits: Floats) -> float:
    """Each customer that is `served` drives its part, by weight, of its tour. Returns the routes in all."""
    routes = 0.0
    for customer in range(len(served)):
        if served[customer] > 0:
            size = load = 0
            while tours[customer, size] != DEPOT:
                load += weight[tours[customer, size]]
                size += 1
            part = served[customer] * weight[customer] / load
            routes += part
            for stop in tours[customer, :size]:
                visits[stop] += part
    return routes
