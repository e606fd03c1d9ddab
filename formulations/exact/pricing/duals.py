"""The reduced costs of arcs, depots and routes under given duals, and the Lagrangian bound."""

import math

import numpy as np

from lrpmodels.core.compiling import hot_kernel
from lrpmodels.core.distance import Floats
from lrpmodels.formulations.exact.costs import Costs
from lrpmodels.formulations.exact.pricing.labels import NONE, WORDS, Words, penalty_of
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Mask, Routes, Stops
from lrpmodels.formulations.exact.rows import Table

# Rounding errors stay below this share of the sum of all terms, taken without their signs.
NOISE = 1e-12


class Duals:
    """`values` has one for each customer, then one for each row. Any values give a valid bound."""

    def __init__(self, problem: Problem, costs: Costs, table: Table, values: Floats) -> None:
        self.costs, self._tariff_of = costs, problem.tariff_of
        self.values, self.rows = values, table.rows
        # No customer is worth more than its skip cost, so skipping has no negative reduced cost.
        skipping = np.where(problem.is_optional, costs.skipping, math.inf)
        of_customers = np.minimum(values[: problem.customers], skipping)
        of_rows = np.maximum(values[problem.customers :], 0.0)
        of_arc_rows, of_subsets = of_rows[~table.is_subset], of_rows[table.is_subset]
        self._constant = float(of_customers.sum() + of_rows @ table.least) + costs.all_closed
        self.skipping = skipping - of_customers
        self.opening = costs.opening - table.depots @ of_arc_rows
        sizes = np.abs(of_customers).sum() + of_rows @ (1 + np.abs(table.least)) + costs.all_closed
        self._noise = NOISE * float(sizes + (np.abs(table.depots) @ of_arc_rows).sum())

        used = of_arc_rows > 0
        self._vertex = (
            costs.vertex - (table.subproblems[:, used] * of_arc_rows[used]) @ table.visits[:, used].T
        )
        self._vertex[:, 1:] -= of_customers
        on_arcs = used & (table.inner != 0)
        self._inside, self._subproblems = table.inside[:, on_arcs], table.subproblems[:, on_arcs]
        self._inner = (table.inner * of_arc_rows)[on_arcs]
        self._is_shared = self._subproblems.all(axis=0)
        self._between = self._less_inner(costs.between, self._is_shared)

        # The dearest first, so that a test for dominance can give up early.
        order = np.argsort(-of_subsets)[: np.count_nonzero(of_subsets)]
        self.penalty = of_subsets[order]
        self.member, self.keep = _packed(table.members[:, order]), _packed(table.memory[:, order])

    def _less_inner(self, between: Floats, rows: Mask) -> Floats:
        if not rows.any():
            return between
        inside = self._inside[:, rows]
        return between - (inside * self._inner[rows]) @ inside.T

    def arcs(self, subproblem: int, allowed: Mask) -> Floats:
        own_rows = self._subproblems[subproblem] & ~self._is_shared
        between = self._less_inner(self._between[self._tariff_of[subproblem]], own_rows)
        return np.where(allowed, self.costs.arcs(subproblem, between, self._vertex[subproblem]), math.inf)

    def round_trips(self, subproblem: int) -> Floats:
        """What it costs to send a route to each vertex and back, before any customer pays for it."""
        return np.maximum(0.0, self._vertex[subproblem, 0] + self.costs.round_trips(subproblem))

    def rewards(self, subproblem: int) -> Floats:
        """What a visit to each vertex earns, net of what it costs."""
        return -self._vertex[subproblem]

    def bound(self, must_open: Mask, may_open: Mask) -> float:
        """A plan costs at least this, plus the reduced costs of its routes."""
        depots = self.opening[must_open | (may_open & (self.opening < 0))].sum()
        return self._constant + float(depots) - self._noise


def _packed(flags: Mask) -> Words:
    """[vertex, row] as bits."""
    vertices, rows = flags.shape
    padded = np.zeros((vertices, 64 * max(WORDS, math.ceil(rows / 64))), bool)
    padded[:, :rows] = flags
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64, copy=False)


def reduced_costs(pool: Routes, duals: Duals, arcs: Mask) -> Floats:
    """The pool is in order of subproblem."""
    costs = np.empty(len(pool))
    firsts = np.searchsorted(pool.subproblem, np.arange(len(arcs) + 1))
    for subproblem in np.flatnonzero(np.diff(firsts)).tolist():
        own = slice(firsts[subproblem], firsts[subproblem + 1])
        cost = duals.arcs(subproblem, arcs[subproblem])
        _price_routes(pool.stops[own], cost, duals.member, duals.keep, duals.penalty, costs[own])
    return costs + duals.costs.waiting(pool)


@hot_kernel
def _price_routes(
    stops: Stops, cost: Floats, member: Words, keep: Words, penalty: Floats, costs: Floats
) -> None:
    for route in range(len(stops)):
        total, size = cost[0, stops[route, 0]], 0
        while stops[route, size]:
            total += cost[stops[route, size], stops[route, size + 1]]
            size += 1
        for word in range(member.shape[1]):
            unpaired = NONE
            for position in range(size):
                vertex = stops[route, position]
                total += penalty_of(penalty, word, unpaired & member[vertex, word])
                unpaired = (unpaired & keep[vertex, word]) ^ member[vertex, word]
        costs[route] = total
