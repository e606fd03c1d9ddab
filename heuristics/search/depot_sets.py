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
from lrpmodels.heuristics.search.kernels.transportation import transport_cost
from lrpmodels.heuristics.search.routes import Attempt, DepotSet
from lrpmodels.heuristics.search.scale import ordinary_limit

# How many depots a move closes, and how many it opens.
MOVES = ((1, 0), (0, 1), (1, 1), (2, 1), (1, 2), (2, 2))
MOVE_ODDS = (2, 2, 6, 1, 1, 1)
# A set is remembered if its estimate is above the best by at most this share of the best's transport cost.
WINDOW = 0.12
OUT_OF_REACH = 20.0  # in round trips; not infinity, as a way through other customers may be shorter


class Estimate(NamedTuple):
    opening: float
    transport: float
    duals: Floats  # of each depot's capacity

    @property
    def total(self) -> float:
        return self.opening + self.transport


class DepotSets:
    """Estimates sets of depots, and remembers the good ones in `known`.

    `assignment[depot, client]` is a cost; a client is a customer or a group of them.
    """

    def __init__(self, arrays: Arrays, assignment: Floats, demand: Floats, seed: int) -> None:
        self.known: dict[DepotSet, Estimate] = {}
        self.assignment, self.demand = assignment, demand
        self._known_above: dict[DepotSet, float] = {}
        self._random = random.Random(seed)
        self._needed = float(demand.sum()) * (1 - 1e-12)
        self._capacity = depot_room(arrays) + TOLERANCE
        self._room: list[float] = self._capacity.tolist()
        self._opening: list[float] = arrays.opening_cost.tolist()
        usable = (~arrays.kept_closed & (arrays.max_routes > 0)) | arrays.kept_open
        self._most = int(min(arrays.max_depots, usable.sum()))
        free = usable & (arrays.opening_cost == 0) & (self._most == usable.sum())
        self.always = frozenset(np.flatnonzero(arrays.kept_open | free).tolist())
        self.optional = [depot for depot in np.flatnonzero(usable).tolist() if depot not in self.always]

    def roomiest(self) -> DepotSet:
        """As many depots as may open, the largest first."""
        by_room = sorted(self.optional, key=lambda depot: -self._room[depot])
        return self.always.union(by_room[: max(self._most - len(self.always), 0)])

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
        opening = sum(self._opening[depot] for depot in depots)
        duals = np.zeros(len(self._room))
        members = np.array(sorted(depots), np.int32)
        transport = transport_cost(
            self.assignment, self.demand, self._capacity, members, duals, ceiling - opening
        )
        return Estimate(opening, transport, duals)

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
        return self.always.union(opened, added)


def depot_room(arrays: Arrays) -> Floats:
    """The most that each depot can ship: a finite figure."""
    total = arrays.demand.sum()
    by_routes = np.minimum(arrays.max_routes, len(arrays.demand)) * min(arrays.vehicle_capacity.max(), total)
    return np.minimum(np.minimum(arrays.depot_capacity, by_routes * (1 + TOLERANCE)), total)


def assignment_costs(arrays: Arrays, round_trip: Floats, local_arc: float) -> Floats:
    """A rough cost by depot and customer: its share of a full route, times the trip out and back.

    `local_arc` is a typical distance between neighbouring customers.
    """
    linked = round_trip <= ordinary_limit(round_trip)
    round_trip = np.where(linked, round_trip, 2 * round_trip[linked].max(initial=1.0))
    share = np.maximum(arrays.demand / (arrays.vehicle_capacity.max() or 1.0), 1 / len(arrays.demand))
    if (longest := arrays.max_length.max()) < math.inf:
        to_spare = longest - round_trip + TOLERANCE
        by_length = np.minimum((arrays.service + local_arc) / np.maximum(to_spare, TOLERANCE), 1.0)
        share = np.where(to_spare < arrays.service, OUT_OF_REACH, np.maximum(share, by_length))
    fixed = arrays.route_cost + arrays.vehicle_cost.min()
    trip = round_trip * arrays.cost_per_distance + fixed[:, np.newaxis]
    return np.ascontiguousarray(trip * share + np.outer(arrays.unit_cost, arrays.demand))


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
