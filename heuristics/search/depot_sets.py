"""Sets of depots that are worth routing from: an estimate that takes microseconds, and how it errs."""

import math
import random
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.values import TOLERANCE
from lrpmodels.heuristics.search.kernels.resources import Nodes
from lrpmodels.heuristics.search.kernels.transportation import transport_cost
from lrpmodels.heuristics.search.routes import Attempt, DepotSet
from lrpmodels.heuristics.search.rules import closing_costs

# How many depots a move closes, and how many it opens.
MOVES = ((1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2))
MOVE_ODDS = (2, 2, 6, 1, 1, 1)
# A set is remembered if its estimate is above the best by at most this share of the best's transport cost.
WINDOW = 0.12
MOVES_A_SECOND = 2e7  # of the time left, that one estimate may look at; it takes a small part of that time


class Estimate(NamedTuple):
    opening: float  # with the closing costs of the other depots
    transport: float
    duals: Floats  # of each depot's capacity

    @property
    def total(self) -> float:
        return self.opening + self.transport


class Choice(NamedTuple):
    always: DepotSet  # those that are kept open, or that cost and prevent nothing
    optional: list[int]
    most: int


def choice_of(arrays: Arrays) -> Choice:
    site_is_taken = np.isin(arrays.site, arrays.site[arrays.kept_open])
    usable = (~arrays.kept_closed & (arrays.max_routes > 0) & ~site_is_taken) | arrays.kept_open
    most = int(min(arrays.max_depots, usable.sum()))
    free = usable & (arrays.opening_cost == 0) & (most == usable.sum())
    free &= (arrays.min_load == 0) & (np.bincount(arrays.site, usable)[arrays.site] == 1)
    always = frozenset(np.flatnonzero(arrays.kept_open | free).tolist())
    optional = [depot for depot in np.flatnonzero(usable).tolist() if depot not in always]
    return Choice(always, optional, most)


class DepotSets:
    """Estimates sets of depots, and remembers the good ones in `known`.

    `assignment[depot, client]` is a cost; a client is a customer or a group of them. A row after the depots',
    if there is one, is the cost of skipping.
    """

    def __init__(
        self, arrays: Arrays, assignment: Floats, demand: Floats, seed: int, budget: Budget | None = None
    ) -> None:
        self._budget = budget or Budget()
        self.known: dict[DepotSet, Estimate] = {}
        self.assignment, self.demand = assignment, demand
        self._known_above: dict[DepotSet, float] = {}
        self._random = random.Random(seed)
        self._arrays, required = arrays, np.isinf(arrays.skip_cost)
        self._needed = float(demand.sum() - arrays.demand[~required].sum()) * (1 - 1e-12)
        self._needed_loads = arrays.other_demand[required].sum(axis=0)
        self._capacity = np.append(depot_room(arrays) + TOLERANCE, demand.sum() + 1)
        self._room: list[float] = self._capacity[:-1].tolist()
        self._nobody = list(range(len(self._room), len(assignment)))
        self._dearest = float(assignment.max())
        self._closing: list[float] = closing_costs(arrays).tolist()
        self._all_closing = sum(self._closing)
        self._site: list[int] = arrays.site.tolist()
        self._opening: list[float] = arrays.opening_cost.tolist()
        self.always, self.optional, self._most = choice_of(arrays)

    def roomiest(self) -> DepotSet:
        """As many depots as may open, the largest first."""
        by_room = sorted(self.optional, key=lambda depot: -self._room[depot])
        by_room = self._one_a_site(by_room)[: max(self._most - len(self.always), 0)]
        least_loads = self._arrays.min_load
        spare = self.demand.sum() - least_loads[list(self.always)].sum() + TOLERANCE
        chosen = []
        for depot in by_room:
            if least_loads[depot] <= max(spare, 0):
                chosen.append(depot)
                spare -= least_loads[depot]
        return self.always.union(chosen)

    def best(self) -> DepotSet:
        return min(self.known, key=lambda depots: self.known[depots].total)

    def start(self, depots: DepotSet) -> Attempt:
        """A plan with no routes yet, and whose penalty weights are the estimate's duals."""
        return Attempt(depots, weights=self.known[depots].duals)

    def estimate(self, depots: DepotSet) -> Estimate:
        if depots not in self.known:
            self.known[depots] = self._estimate(depots, math.inf)
        return self.known[depots]

    def consider(self, depots: DepotSet, ceiling: float) -> Estimate | None:
        """As `estimate`, but None, and quickly, for a set that is not allowed or not below `ceiling`."""
        if depots not in self.known:
            allowed = 0 < len(depots) <= self._most and self._total_room(depots) >= self._needed
            allowed = allowed and len({self._site[depot] for depot in depots}) == len(depots)
            if not allowed or self._known_above.get(depots, -math.inf) >= ceiling:
                return None
            estimate = self._estimate(depots, ceiling)
            if estimate.total >= ceiling:
                self._known_above[depots] = estimate.total
                return None
            self.known[depots] = estimate
        return self.known[depots] if self.known[depots].total < ceiling else None

    def thin_out(self, depots: DepotSet, budget: Budget) -> DepotSet:
        """Close depots while that pays, trying the dearest for its size first."""
        held = self.estimate(depots)
        dearness = {depot: self._opening[depot] / self._room[depot] for depot in depots - self.always}
        for depot in sorted(dearness, key=lambda depot: (-dearness[depot], depot)):
            if not budget.expired() and (fewer := self.consider(depots - {depot}, held.total)):
                depots, held = depots - {depot}, fewer
        return depots

    def explore(self, depots: DepotSet, proposals: int, budget: Budget) -> None:
        """Simulated annealing over sets, from `depots`."""
        held, best = self.estimate(depots), self.known[self.best()]
        for proposal in range(proposals):
            if budget.expired():
                return
            temperature = 0.1 * 0.05 ** (proposal / proposals) * held.total / len(depots)
            ceiling = held.total - temperature * math.log(1 - self._random.random())
            changed = self._changed(depots)
            estimate = self.consider(changed, max(ceiling, best.total + WINDOW * best.transport))
            if estimate and estimate.total < ceiling:
                depots, held = changed, estimate
                best = held if held.total < best.total else best

    def neighbours(self, depots: DepotSet) -> Iterator[DepotSet]:
        """The sets that close one depot, open one, or do both."""
        fewer = [depots - {depot} for depot in sorted(depots - self.always)]
        yield from fewer
        for kept in (depots, *fewer):
            yield from (kept | {depot} for depot in self.optional if depot not in depots)

    def _estimate(self, depots: DepotSet, ceiling: float) -> Estimate:
        opening = sum(self._opening[depot] - self._closing[depot] for depot in depots) + self._all_closing
        duals = np.zeros(len(self._capacity))
        members = np.array(sorted(depots) + self._nobody, np.int32)
        most_moves = MOVES_A_SECOND * (0.1 + self._budget.remaining())
        transport = transport_cost(
            self.assignment, self.demand, self._capacity, members, duals, ceiling - opening, most_moves
        )
        if self._nobody and opening + transport < ceiling:
            transport += self._for_other_limits(members, duals)
        return Estimate(opening, transport, duals[:-1])

    def _for_other_limits(self, members: Nodes, duals: Floats) -> float:
        """What the transportation problem leaves out: the depots' further loads, and their least loads."""
        arrays, depots = self._arrays, members[:-1]
        lacks_room = (arrays.depot_other_capacity[depots].sum(axis=0) + TOLERANCE < self._needed_loads).any()
        lacks_demand = arrays.min_load[depots].sum() > self.demand.sum() + TOLERANCE * len(depots)
        total = self._dearest * (int(lacks_room) + int(lacks_demand))
        if arrays.min_load[depots].any():
            # Each depot draws the demand that it lacks from the customers to whom that matters least.
            loaded = self.demand > 0
            per_unit = self.assignment[members][:, loaded] / self.demand[loaded] + duals[members, np.newaxis]
            for depot, regret in zip(depots, per_unit[:-1] - per_unit.min(axis=0), strict=True):
                order = np.argsort(regret)
                drawn = np.minimum(np.cumsum(self.demand[loaded][order]), arrays.min_load[depot])
                total += float(np.diff(drawn, prepend=0.0) @ regret[order])
        return total

    def _one_a_site(self, depots: list[int]) -> list[int]:
        """The first of each site."""
        first: dict[int, int] = {}
        for depot in depots:
            first.setdefault(self._site[depot], depot)
        return list(first.values())

    def _total_room(self, depots: DepotSet) -> float:
        return sum(self._room[depot] for depot in depots)

    def _changed(self, depots: DepotSet) -> DepotSet:
        """Close and open a few depots, then open others until there is room, or close those not needed."""
        draw = self._random.random
        opened = sorted(depots - self.always)
        closed = [depot for depot in self.optional if depot not in depots]
        spare = self._total_room(depots) - self._needed

        def take(among: list[int]) -> int:
            return among.pop(int(draw() * len(among)))

        closings, openings = self._random.choices(MOVES, MOVE_ODDS)[0]
        for _ in range(min(closings, len(opened))):
            spare -= self._room[take(opened)]
        added: list[int] = []
        while closed and (len(added) < openings or spare < 0):
            added.append(take(closed))
            spare += self._room[added[-1]]
        while added and opened and draw() < 0.6:
            depot = take(opened)
            if spare >= self._room[depot]:
                spare -= self._room[depot]
            else:
                added.append(depot)
        kept = set(self._one_a_site(added + opened))
        return self.always.union(depot for depot in opened + added if depot in kept)


def depot_room(arrays: Arrays) -> Floats:
    """The most that each depot can ship: a finite figure."""
    total = arrays.demand.sum()
    by_routes = np.minimum(arrays.max_routes, len(arrays.demand)) * min(arrays.vehicle_capacity.max(), total)
    return np.minimum(np.minimum(arrays.depot_capacity, by_routes * (1 + TOLERANCE)), total)


def most_promising(
    known: Mapping[DepotSet, Estimate], scores: Mapping[DepotSet, float], count: int, optimism: float
) -> list[DepotSet]:
    """Unrouted sets with the lowest forecast less `optimism` standard deviations.

    The forecast is a Bayesian linear regression of the estimate's error on the transport cost and on which
    depots open.
    """
    sets = list(known)
    totals = np.array([known[depots].total for depots in sets])
    score = np.array([scores.get(depots, np.nan) for depots in sets])
    waiting = np.flatnonzero(np.isnan(score))
    if not np.isfinite(score).any():
        return [sets[index] for index in waiting[np.argsort(totals[waiting], kind="stable")][:count]]
    leader = int(np.nanargmin(score))
    routing = max(score[leader] - known[sets[leader]].opening, 1e-12)
    transport = np.array([known[depots].transport for depots in sets]) / routing
    members = np.zeros((len(sets), max(map(max, sets)) + 1))
    for row, depots in enumerate(sets):
        members[row, list(depots)] = 1.0
    # Each column is scaled by the prior's standard deviation of its weight.
    features = np.column_stack(
        [np.ones(len(sets)), 0.3 * (transport - transport[leader]), 0.01 * members[:, members.any(axis=0)]]
    )
    errors = (score - totals) / routing
    errors = np.minimum(errors - errors[leader], 0.15)
    routed = np.flatnonzero(~np.isnan(score))
    noise = 0.007
    covariance = np.linalg.inv(features[routed].T @ features[routed] / noise**2 + np.eye(features.shape[1]))
    weights = covariance @ features[routed].T @ errors[routed] / noise**2
    unrouted = features[waiting]
    deviation = np.sqrt(np.maximum((unrouted @ covariance * unrouted).sum(axis=1), 0.0) + noise**2)
    hope = totals[waiting] / routing + unrouted @ weights - optimism * deviation
    return [sets[index] for index in waiting[np.argsort(hope, kind="stable")][:count]]
