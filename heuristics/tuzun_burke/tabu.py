"""The two-phase tabu search of section 3: the start (0), the location phase (1), the routing phase (2)."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options, parameters_of
from lrpmodels.core.result import Outcome
from lrpmodels.heuristics.common import Network, Trip, assign_to_depots, clarke_wright, network_of, two_opt
from lrpmodels.heuristics.common.incumbent import Incumbent
from lrpmodels.heuristics.common.network import nearest_customers
from lrpmodels.heuristics.common.randomness import random_state
from lrpmodels.heuristics.common.savings import route_each_depot
from lrpmodels.heuristics.common.tours import NOISE
from lrpmodels.heuristics.tuzun_burke.allocation import open_enough
from lrpmodels.heuristics.tuzun_burke.moves import (
    Memory,
    Rings,
    Rules,
    insert_cheapest,
    make_moves,
    rings_of,
    trips_of,
)
from lrpmodels.heuristics.tuzun_burke.parameters import TabuParameters

# About this many moves are costed between two looks at the clock.
_BATCH_EFFORT = 5_000_000


def run_tabu(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """The method `tabu`. An iteration is one location move with its routing phase."""
    parameters = parameters_of(TabuParameters, options.parameters)
    network, random = network_of(instance), np.random.default_rng(options.seed)
    best = Incumbent(network, budget, instance)

    # (0) Open one depot at random, or as few as hold the demand, and route by savings and 2-opt.
    start = open_enough(network, [], random.permutation(network.depots), budget.expired)
    if start is None:
        return Outcome()
    depots, homes = start
    trips = [two_opt(network, trip) for trip in route_each_depot(network, homes)]
    best.offer(trips)
    if budget.expired():  # on thousands of nodes, setting up the two phases takes a while
        return best.outcome(instance, iterations=0)

    # (1) Move from one set of depots to the next. (2) After each move, adapt the routes.
    location = LocationPhase(network, parameters, random, budget, depots)
    routing = RoutingPhase(network, parameters, options.seed, budget)
    iterations = 0
    for homes in islice(location.moves(best), options.iterations):
        trips = routing.adapt(trips, location.depots, homes)
        best.offer(trips)
        iterations += 1
    return best.outcome(instance, iterations=iterations)


class LocationPhase:
    """A tabu search over sets of open depots. It judges a move by direct distances, not by routes."""

    def __init__(
        self,
        network: Network,
        parameters: TabuParameters,
        random: np.random.Generator,
        budget: Budget,
        depots: list[int],
    ) -> None:
        self._network, self._parameters, self._random, self._budget = network, parameters, random, budget
        self._direct = network.distance[: len(network.depots), len(network.depots) :]
        self._is_open = np.isin(network.depots, depots)
        self._clock = 0
        # The last move at which closing the row's depot for the column's is still tabu.
        self._tabu_until = np.full((len(network.depots), len(network.depots)), -1)

    @property
    def depots(self) -> Ints:
        return np.flatnonzero(self._is_open)

    def moves(self, best: Incumbent) -> Iterator[Ints]:
        """Make one move after the other, and after each yield the customers' depots."""
        yield from self._swaps()
        fruitless = 0
        while fruitless < self._parameters.max_add and not (self._is_open.all() or self._budget.expired()):
            record = best.cost
            self._add()
            if (homes := assign_to_depots(self._network, self.depots)) is not None:
                yield homes
            yield from self._swaps()
            fruitless = 0 if best.cost < record * (1 - NOISE) else fruitless + 1

    def _swaps(self) -> Iterator[Ints]:
        """(1.1) Make the best swap that is not tabu, until `max_swap` of them have been unprofitable."""
        unprofitable = 0
        while unprofitable < self._parameters.max_swap and (swap := self._best_swap()):
            closing, opening, homes = swap
            before = self._estimate()
            self._is_open[closing], self._is_open[opening] = False, True
            self._forbid([closing, opening], [opening, closing])
            unprofitable += self._estimate() >= before
            yield homes

    def _best_swap(self) -> tuple[int, int, Ints] | None:
        """The depot to close, the one to open, and the assignment that shows that the customers fit."""
        depots, estimates = self.depots, np.full(self._tabu_until.shape, np.inf)
        for closing in depots:
            if self._budget.expired():
                return None
            estimates[closing] = self._estimates_of_adding_to(depots[depots != closing])
        allowed = self._is_open[:, None] & ~self._is_open & (self._tabu_until < self._clock)
        for closing, opening in np.argwhere(allowed)[np.argsort(estimates[allowed], kind="stable")]:
            if self._budget.expired():
                return None
            homes = assign_to_depots(self._network, np.sort(np.append(depots[depots != closing], opening)))
            if homes is not None:
                return closing, opening, homes
        return None

    def _add(self) -> None:
        """(1.2) Open the depot with the best estimate. It may not close again while it is tabu."""
        added = np.where(self._is_open, np.inf, self._estimates_of_adding_to(self.depots)).argmin()
        self._is_open[added] = True
        self._forbid([int(added)], self._network.depots.tolist())

    def _forbid(self, closing: list[int], opening: list[int]) -> None:
        low, high = self._parameters.min_location_tenure, self._parameters.max_location_tenure
        self._tabu_until[closing, opening] = self._clock + self._random.integers(low, high, endpoint=True)
        self._clock += 1

    def _estimate(self) -> float:
        """Opening costs, plus each customer's direct distance to the nearest open depot."""
        return self._network.opening_cost[self._is_open].sum() + self._direct[self._is_open].min(axis=0).sum()

    def _estimates_of_adding_to(self, depots: Ints) -> Floats:
        nearest = self._direct[depots].min(axis=0, initial=np.inf)
        opening_cost = self._network.opening_cost
        return opening_cost[depots].sum() + opening_cost + np.minimum(self._direct, nearest).sum(axis=1)


class RoutingPhase:
    def __init__(self, network: Network, parameters: TabuParameters, seed: int, budget: Budget) -> None:
        self._network, self._parameters, self._budget = network, parameters, budget
        self._delta_c_max = parameters.delta_c_share * _customers_per_route(network)
        self._near_customers = nearest_customers(network, parameters.c_max)
        self._noise = NOISE * float(network.distance[:, network.customers].max() + network.route_cost.max())
        self._memory = Memory(
            tabu_until=np.zeros(network.distance.shape, np.int64),
            clock=np.zeros(1, np.int64),
            stale=np.zeros(1, np.int64),
            excess=np.zeros(1),
            random=random_state(seed),
        )

    def adapt(self, trips: list[Trip], depots: Ints, homes: Ints) -> list[Trip]:
        """The best routing found from `trips`, once each customer has been reassigned to its home."""
        rings, affected = self._reassign(trips, homes)
        rules = self._rules(depots, affected)
        rings = self._search(rings, rules, swapping=False)  # (2.1)
        rings = self._search(rings, rules, swapping=True)  # (2.2)
        return trips_of(self._network, rings)

    def _reassign(self, trips: list[Trip], homes: Ints) -> tuple[Rings, NDArray[np.bool_]]:
        """Depots whose Δc is above the threshold are routed anew. The others are only patched."""
        network, customers = self._network, self._network.customers
        old = np.full(len(network.demand), -1)
        for depot, stops in trips:
            old[stops] = depot
        new = np.concatenate([network.depots, homes])
        moved = customers[old[customers] != homes]
        delta_c = np.bincount(np.concatenate([old[moved], new[moved]]), minlength=len(network.depots))
        affected = delta_c > self._delta_c_max

        routes = [
            Trip(depot, [stop for stop in stops if new[stop] == depot])
            for depot, stops in trips
            if not affected[depot]
        ]
        for depot in np.flatnonzero(affected).tolist():
            routes += clarke_wright(network, depot, customers[homes == depot])
        newcomers = moved[~affected[new[moved]]]
        rings = rings_of(network, routes, spare_depots=new[newcomers].tolist())
        insert_cheapest(network, rings, newcomers, new[newcomers])
        return rings, affected

    def _rules(self, depots: Ints, affected: NDArray[np.bool_]) -> Rules:
        network, parameters = self._network, self._parameters
        nearest = depots[np.argsort(network.distance[:, depots], kind="stable")[:, : parameters.f_max]]
        near_depot = np.zeros((len(network.demand), len(network.depots)), np.bool_)
        np.put_along_axis(near_depot, nearest, True, axis=1)
        return Rules(
            affected=affected,
            near_depot=near_depot,
            near_customers=self._near_customers,
            max_route=parameters.max_route,
            min_tenure=parameters.min_routing_tenure,
            max_tenure=parameters.max_routing_tenure,
            noise=self._noise,
        )

    def _search(self, rings: Rings, rules: Rules, swapping: bool) -> Rings:
        memory, best = self._memory, Rings._make(part.copy() for part in rings)
        memory.clock[0] += rules.max_tenure  # which frees everything that was tabu
        memory.stale[0] = memory.excess[0] = 0
        batch = 1 + _BATCH_EFFORT // len(rings.site) ** 2
        while not self._budget.expired():
            if make_moves(self._network, rings, best, rules, memory, swapping, batch):
                break
        return best


def _customers_per_route(network: Network) -> float:
    """The paper's avg_nc: vehicle capacity over average demand, but no more than there are customers."""
    total = float(network.demand.sum())
    return len(network.customers) * (min(1.0, network.vehicle_capacity / total) if total else 1.0)
