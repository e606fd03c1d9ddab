"""The routing phase, step 2 of section 3: adapt the routes to a new set of depots."""

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Ints
from lrpmodels.heuristics.common import Network, Trip, clarke_wright
from lrpmodels.heuristics.common.network import nearest_customers
from lrpmodels.heuristics.common.randomness import random_state
from lrpmodels.heuristics.common.reversal import NOISE
from lrpmodels.heuristics.tuzun_burke.moves import Memory, Rules, insert_cheapest, make_moves
from lrpmodels.heuristics.tuzun_burke.parameters import TabuParameters
from lrpmodels.heuristics.tuzun_burke.rings import Rings, rings_of, trips_of

# About this many moves are costed between two looks at the clock.
_BATCH_EFFORT = 5_000_000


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
