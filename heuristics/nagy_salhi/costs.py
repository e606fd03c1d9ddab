"""Each method's cost model for a system and the moves from it: routing, or section 3's estimates."""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.instance import Instance
from lrpmodels.heuristics.common import Network, assign_to_depots
from lrpmodels.heuristics.common.incumbent import Incumbent
from lrpmodels.heuristics.nagy_salhi.formulas import Coefficients, length_and_routes
from lrpmodels.heuristics.nagy_salhi.parameters import Parameters
from lrpmodels.heuristics.nagy_salhi.regions import NO_SITE, System, Trials, sites_in
from lrpmodels.heuristics.nagy_salhi.routing import Router


class Radial:
    """The sequential method takes the direct distances D for the cost of delivery."""

    def __init__(self, network: Network) -> None:
        self.network = network

    def system(self, depots: Ints) -> System | None:
        """Step 12: C(M). None if no allocation is found."""
        network = self.network
        homes = assign_to_depots(network, depots)
        if homes is None:
            return None
        direct = np.zeros(len(network.depots))
        np.add.at(direct, homes, network.distance[homes, network.customers])
        return System(depots, homes, network.opening_cost[depots].sum() + direct.sum(), direct, direct)

    def update(self, system: System) -> None:
        """Step 1, which most methods leave out."""

    def delivery_costs(self, system: System, trials: Trials) -> Floats:
        """Steps 4 to 8: what the region's deliveries cost in each trial."""
        return direct_distances(self.network, trials)


class Routed(Radial):
    """Section 2.3: a nested method routes the whole system once an iteration. Every plan is on offer."""

    def __init__(self, instance: Instance, network: Network, parameters: Parameters, budget: Budget) -> None:
        super().__init__(network)
        self.incumbent = Incumbent(network, budget, instance)
        self._router = Router(network, parameters)
        self._budget = budget

    def system(self, depots: Ints) -> System | None:
        network = self.network
        homes = assign_to_depots(network, depots)
        if homes is None:
            return None
        trips = self._router.trips(depots, network.customers, homes)
        cost = self.incumbent.offer(trips)
        sites = len(network.opening_cost)
        length, vehicles = np.zeros((2, sites))
        for depot, stops in trips:
            homes[np.subtract(stops, sites)] = depot
            length[depot] += network.distance[[depot, *stops], [*stops, depot]].sum()
            vehicles[depot] += network.route_cost[depot]
        return System(depots, homes, cost, length, length + vehicles) if cost < math.inf else None


class Regional(Routed):
    """Section 2.5: REGIONAL routes the region anew for every move."""

    def delivery_costs(self, system: System, trials: Trials) -> Floats:
        costs = np.full(len(trials.depots), np.inf)
        for row, (depots, homes) in enumerate(zip(trials.depots, trials.homes, strict=True)):
            if row == 0 or not self._budget.expired():
                costs[row] = self._router.cost(sites_in(depots), trials.customers, homes)
        return costs


class Version(NamedTuple):
    """What tells the five versions of ESTIMATE apart."""

    formula: Coefficients | None  # f(D) with these coefficients, or else D itself
    regression: bool  # step 1
    ratio: bool  # step 4


class Estimated(Routed):
    """Section 3: ESTIMATE judges a move by D, f(D), or one of them times the region's ratio r."""

    def __init__(
        self, instance: Instance, network: Network, parameters: Parameters, budget: Budget, version: Version
    ) -> None:
        super().__init__(instance, network, parameters, budget)
        self._version = version
        self._coefficients = version.formula

    def update(self, system: System) -> None:
        if self._version.formula and self._version.regression:
            self._coefficients = fit(self.network, system, self._version.formula)

    def delivery_costs(self, system: System, trials: Trials) -> Floats:
        if self._coefficients is None:
            costs = direct_distances(self.network, trials)
        else:
            costs = formula_costs(self.network, trials, self._coefficients)
        if self._version.ratio and costs[0] > 0:
            costs *= system.delivery_cost[sites_in(trials.depots[0])].sum() / costs[0]
        return costs


def direct_distances(network: Network, trials: Trials) -> Floats:
    """D for each trial."""
    return network.distance[trials.homes, trials.customers].sum(axis=1)


def formula_costs(network: Network, trials: Trials, coefficients: Coefficients) -> Floats:
    """f(D) for each trial: formula (13) at each depot, plus the cost of the vehicles that it predicts."""
    costs = np.zeros(len(trials.depots))
    _add_formula_costs(network, trials, coefficients, costs)
    return costs


def fit(network: Network, system: System, start: Coefficients) -> Coefficients:
    """Section 3.5: least squares over the open depots' route lengths, by Nelder and Mead's method."""
    from scipy.optimize import minimize

    lengths = system.length[system.depots]
    if not lengths.any():
        return start
    catchments = np.empty((len(lengths), 4))
    _measure_catchments(network, system.depots, network.customers, system.served_by, catchments)
    limits = network.vehicle_capacity, network.max_length
    # Int makes steps in the error, on one of which scipy's small first simplex would stay.
    simplex = np.vstack([start, start + np.diag([-value / 4 or 0.25 for value in start])])
    found = minimize(
        lambda trial: _relative_error(catchments, lengths, *limits, tuple(trial.tolist())),
        start,
        method="Nelder-Mead",
        bounds=[(0, None)] * len(start),
        options={"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-5},
    )
    a, b, alpha, beta = found.x.tolist()
    return a, b, alpha, beta


@hot
def _catchment(
    network: Network, depot: int, customers: Ints, homes: Ints
) -> tuple[float, float, float, float]:
    """D, n, Q and the mean drop time δ of one depot's customers."""
    D = n = Q = service = 0.0
    for index, customer in enumerate(customers):
        if homes[index] == depot:
            D += network.distance[depot, customer]
            n += 1
            Q += network.demand[customer]
            service += network.service[customer]
    return D, n, Q, service / max(n, 1.0)


@hot_kernel
def _add_formula_costs(network: Network, trials: Trials, coefficients: Coefficients, costs: Floats) -> None:
    P, Z = network.vehicle_capacity, network.max_length
    for row in range(len(costs)):
        for depot in trials.depots[row]:
            if depot != NO_SITE:
                D, n, Q, delta = _catchment(network, depot, trials.customers, trials.homes[row])
                length, routes = length_and_routes(D, n, Q, P, Z, delta, coefficients)
                costs[row] += length + routes * network.route_cost[depot]


@hot_kernel
def _measure_catchments(network: Network, depots: Ints, customers: Ints, homes: Ints, found: Floats) -> None:
    for row, depot in enumerate(depots):
        for column, figure in enumerate(_catchment(network, depot, customers, homes)):
            found[row, column] = figure


@hot_kernel
def _relative_error(catchments: Floats, lengths: Floats, P: float, Z: float, trial: Coefficients) -> float:
    """The sum of squared errors over the sum of squared lengths, which has no unit."""
    errors = squares = 0.0
    for row, length in enumerate(lengths):
        D, n, Q, delta = catchments[row]
        errors += (length_and_routes(D, n, Q, P, Z, delta, trial)[0] - length) ** 2
        squares += length**2
    return errors / squares
