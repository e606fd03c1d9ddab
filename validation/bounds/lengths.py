"""The lengths that the bounds read, with no matrix of all arcs. An edge counts as its shorter direction.

An arc between two customers is missing if their windows do not allow it.
"""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lrpmodels.core.arrays import Mask
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.instance import matrices_of
from lrpmodels.core.values import TOLERANCE
from lrpmodels.validation.bounds.counts import ROUNDING, Counts

NEIGHBOURS = 16
BLOCK = 200_000  # arcs that are measured between two looks at the clock
MOST_IN_TABLES = 1_000_000  # pairs of a site and a customer
MOST_WITHOUT_TREE = 3000  # customers; measuring all their arcs takes as long as importing scipy
IMPORT_SECONDS = 0.7
MOST_PATH_STEPS = 3e6  # for shortest paths that a formula could replace
PATH_STEP_SECONDS = 2e-8
# By how many of its last decimal places a rounding can shorten an arc.
_SHORTENING = {"none": 0.0, "ceil": TOLERANCE, "nearest": 0.5, "floor": 1.0}


class OutOfTime(Exception):
    """The budget ended before a bound had its lengths."""


class Neighbours(NamedTuple):
    """Each customer's nearest customers and its edges to them. No other customer is nearer than `reach`."""

    customers: Ints
    lengths: Floats
    reach: Floats


class Radii(NamedTuple):
    """How far each customer is from each site at least, as `values[site, customer]`.

    Along any edge, a radius changes by at most the edge's length plus `slack`.
    """

    values: Floats
    slack: float


class FromSite(NamedTuple):
    """One site's row of each table of `Lengths`."""

    may_serve: Mask
    spokes: Floats
    radii: Floats
    slack: float


class Lengths:
    """Measures each part once, when it is first asked for."""

    def __init__(self, counts: Counts, budget: Budget) -> None:
        self._instance, self._sites, self.budget = counts.instance, counts.sites, budget
        self._customers = len(self._instance.depots) + np.arange(len(counts.demand))
        self._counts, self._has_matrix = counts, bool(matrices_of(counts.instance))
        # A tree finds the nearest by distance alone, so the windows are left out where it is needed.
        self._has_windows = bool(np.isfinite(counts.given.latest).any()) and not self._needs_tree()

    def keep_time(self) -> None:
        if self.budget.expired():
            raise OutOfTime

    def has_time_for_neighbours(self) -> bool:
        """Whether there is time for any import that they need, as an import cannot be cut short."""
        imports = self._needs_tree() and "scipy.spatial" not in sys.modules
        return self.budget.remaining() > (IMPORT_SECONDS if imports else 0)

    def between(self, customers: ArrayLike, others: ArrayLike) -> Floats:
        first, second = np.asarray(customers), np.asarray(others)
        if self._has_windows:
            return np.minimum(self._arcs_in_time(first, second), self._arcs_in_time(second, first))
        return self._edges(self._customers[first], self._customers[second])

    def _arcs_in_time(self, tails: Ints, heads: Ints) -> Floats:
        given, nodes = self._counts.given, (self._customers[tails], self._customers[heads])
        arrival = given.earliest[tails] + given.service[tails] + self._instance.arc_times(*nodes)
        is_late = arrival * (1 - ROUNDING) > given.latest[heads] + TOLERANCE
        return np.where(is_late, math.inf, self._instance.arc_lengths(*nodes))

    def from_site(self, site: int) -> FromSite:
        """With a metric and many pairs, it is measured anew each time, and no table of all sites is made."""
        self.keep_time()
        if self._has_matrix or len(self._sites) * len(self._customers) <= MOST_IN_TABLES:
            return FromSite(
                self.may_serve[site], self.spokes[site], self.radii.values[site], self.radii.slack
            )
        rule, points = self._instance.distance, self._points()
        here, customers = points[self._sites[site]], points[len(self._instance.depots) :]
        radii = replace(rule, rounding="none", decimals=0).between(here, customers)
        spokes = radii if rule.rounding == "none" else rule.between(here, customers)
        return FromSite(
            self._counts.may_serve(site), spokes, radii, _SHORTENING[rule.rounding] / 10**rule.decimals
        )

    @cached_property
    def may_serve(self) -> Mask:
        """[site, customer]"""
        sites = np.arange(len(self._sites))
        return np.array([self._counts.may_serve(site) for block in self.blocks(sites) for site in block])

    @cached_property
    def shortest_spokes(self) -> Floats:
        """Each customer's shortest edge to a site that may serve it."""
        return self.spokes.min(axis=0, where=self.may_serve, initial=math.inf)

    @cached_property
    def spokes(self) -> Floats:
        """The edge between each site and each customer, as [site, customer]."""
        return np.vstack([self._edges(sites[:, None], self._customers) for sites in self.blocks(self._sites)])

    @cached_property
    def radii(self) -> Radii:
        """Shortest paths, or else the metric before rounding, which keeps the triangle inequality."""
        rule = self._instance.distance
        steps = self.spokes.size * len(self._customers)
        if self._has_matrix and steps * PATH_STEP_SECONDS > self.budget.remaining() / 2:
            from_any_site = self._shortest_paths(self.spokes.min(axis=0, keepdims=True))
            return Radii(np.broadcast_to(from_any_site, self.spokes.shape), 0.0)
        if self._has_matrix or (rule.rounding in ("nearest", "floor") and steps <= MOST_PATH_STEPS):
            return Radii(self._shortest_paths(self.spokes), 0.0)
        if rule.rounding == "none":
            return Radii(self.spokes, 0.0)
        points, plain = self._points(), replace(rule, rounding="none", decimals=0)
        rows = [plain.between(points[at, None], points[self._customers]) for at in self.blocks(self._sites)]
        return Radii(np.vstack(rows), _SHORTENING[rule.rounding] / 10**rule.decimals)

    @cached_property
    def neighbours(self) -> Neighbours:
        size = len(self._customers)
        nearest = self.nearest(np.arange(size), NEIGHBOURS + 1)
        everyone = np.arange(size)[:, None]
        lengths, is_itself = self.between(everyone, nearest), nearest == everyone
        reach = (
            np.where(is_itself, 0, lengths).max(axis=1) if size > NEIGHBOURS + 1 else np.full(size, np.inf)
        )
        return Neighbours(nearest, np.where(is_itself, math.inf, lengths), reach)

    def nearest(self, customers: Ints, count: int) -> Ints:
        """A row of the `count` nearest to each customer, in any order. A row may hold its own customer."""
        everyone = np.arange(len(self._customers))
        if len(everyone) <= count:
            return np.broadcast_to(everyone, (len(customers), len(everyone)))
        if self._needs_tree():
            tree, norm = self._tree, 1 if self._instance.distance.metric == "manhattan" else 2
            found = (tree.query(tree.data[rows], count, p=norm)[1] for rows in self.blocks(customers, count))
            return np.vstack(list(found))
        blocks = (self.between(rows[:, None], everyone) for rows in self.blocks(customers))
        return np.vstack([block.argpartition(count - 1)[:, :count].copy() for block in blocks])

    def _edges(self, nodes: Ints, others: Ints) -> Floats:
        lengths = self._instance.arc_lengths(nodes, others)
        if not self._has_matrix:
            return lengths
        return np.minimum(lengths, self._instance.arc_lengths(others, nodes))

    def _points(self) -> Floats:
        assert self._instance.coordinates is not None
        return self._instance.coordinates

    def blocks(self, rows: Ints, width: int | None = None) -> Iterator[Ints]:
        """A row has an entry for each customer, unless it has another `width`."""
        height = max(BLOCK // (width or len(self._customers)), 1)
        for first in range(0, len(rows), height):
            self.keep_time()
            yield rows[first : first + height]

    def _needs_tree(self) -> bool:
        return len(self._customers) > MOST_WITHOUT_TREE and not self._has_matrix

    @cached_property
    def _tree(self) -> Any:
        """Scaling and rounding keep the order of the distances, and so do chords for great circles."""
        if not self.has_time_for_neighbours():
            raise OutOfTime
        from scipy.spatial import KDTree

        points, metric = self._points()[self._customers], self._instance.distance.metric
        if metric == "haversine":
            lat, lon = np.radians(points).T
            points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        return KDTree(points)

    def _shortest_paths(self, spokes: Floats) -> Floats:
        """Dijkstra's algorithm for all rows at once. A route passes through customers only."""
        shortest, waiting = spokes.copy(), np.ones(spokes.shape, bool)
        rows, everyone = np.arange(len(spokes)), np.arange(len(self._customers))
        for _ in everyone:
            self.keep_time()
            nearest = np.where(waiting, shortest, math.inf).argmin(axis=1)
            waiting[rows, nearest] = False
            onward = shortest[rows, nearest, None] + self.between(nearest[:, None], everyone)
            np.minimum(shortest, onward, out=shortest)
        return shortest
