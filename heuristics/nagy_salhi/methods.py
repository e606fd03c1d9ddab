"""The paper's seven methods, and their location phase: a tabu search that adds, drops and shifts depots.

See sections 2.1 and 3.1. `options.iterations` limits the sequential search and the nested one, each.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Ints
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options, parameters_of
from lrpmodels.core.result import Outcome
from lrpmodels.core.segments import Segment, fits
from lrpmodels.heuristics.common import Network, network_of
from lrpmodels.heuristics.common.network import out_of_reach, vehicle_limits
from lrpmodels.heuristics.common.tours import NOISE
from lrpmodels.heuristics.nagy_salhi.costs import Estimated, Radial, Regional, Routed, Version
from lrpmodels.heuristics.nagy_salhi.parameters import FormulaParameters, Parameters
from lrpmodels.heuristics.nagy_salhi.regions import NO_SITE, Flags, System, regions_of, trials_in

Nesting = Callable[[Instance, Network, Parameters, Budget], Routed]


def run_sequential(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Locate by direct distances, then route."""
    return _run(instance, options, budget, parameters_of(Parameters, options.parameters), None)


def run_regional(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Section 2.5: judge each move by routing its region."""
    return _run(instance, options, budget, parameters_of(Parameters, options.parameters), Regional)


def run_estimate1(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Section 3.2: T ≈ rD, with a ratio r for each region."""
    nesting = partial(Estimated, version=Version(formula=None, regression=False, ratio=True))
    return _run(instance, options, budget, parameters_of(Parameters, options.parameters), nesting)


def run_estimate2(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Section 3.5: T ≈ f(D), with fixed coefficients."""
    return _run_with_formula(instance, options, budget, regression=False, ratio=False)


def run_estimate3(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Section 3.5: T ≈ f(D), with the coefficients fitted in each iteration."""
    return _run_with_formula(instance, options, budget, regression=True, ratio=False)


def run_estimate4(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Section 3.6: T ≈ r·f(D), with fixed coefficients."""
    return _run_with_formula(instance, options, budget, regression=False, ratio=True)


def run_estimate5(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """Section 3.6: T ≈ r·f(D), with the coefficients fitted in each iteration."""
    return _run_with_formula(instance, options, budget, regression=True, ratio=True)


def _run_with_formula(
    instance: Instance, options: Options, budget: Budget, *, regression: bool, ratio: bool
) -> Outcome:
    parameters = parameters_of(FormulaParameters, options.parameters)
    version = Version((parameters.a, parameters.b, parameters.alpha, parameters.beta), regression, ratio)
    return _run(instance, options, budget, parameters, partial(Estimated, version=version))


def _run(
    instance: Instance, options: Options, budget: Budget, parameters: Parameters, nesting: Nesting | None
) -> Outcome:
    network = network_of(instance)
    if not fits(Segment(network.demand.max(), 0.0), vehicle_limits(network)):
        return Outcome()
    budget = budget.portion(parameters.max_seconds)
    radial, routed = Radial(network), (nesting or Routed)(instance, network, parameters, budget)
    start = add_greedily(radial, budget)
    if start is None:
        return Outcome()
    search = locate(radial, start, parameters, options, budget)
    sequential = routed.system(search.best.depots)
    if nesting and sequential:  # Section 4.2: every nested method starts from the sequential solution.
        search = locate(routed, sequential, parameters, options, budget)
    return routed.incumbent.outcome(
        instance,
        iterations=search.iterations,
        iterations_to_best=search.iterations_to_best,
        restarts=search.restarts,
    )


@dataclass
class Search:
    """How a search went."""

    best: System
    iterations: int = 0
    iterations_to_best: int = 0
    restarts: int = 0


def add_greedily(model: Radial, budget: Budget) -> System | None:
    """Kuehn and Hamburger's start: open the site that saves most while one saves, or more room is needed."""
    network = model.network
    direct = network.distance[network.depots, network.customers[0] :]
    if network.max_length < math.inf:
        direct[out_of_reach(network, network.depots, network.customers)] = network.missing
    is_open = np.zeros(len(direct), dtype=np.bool_)
    nearest = np.full(len(network.customers), np.inf)
    while not is_open.all():
        totals = np.where(is_open, np.inf, network.opening_cost + np.minimum(direct, nearest).sum(axis=1))
        if is_open.any() and (totals.min() >= nearest.sum() or budget.expired()):
            if system := model.system(np.flatnonzero(is_open)):
                return system
            if budget.expired():
                break
        is_open[totals.argmin()] = True
        nearest = np.minimum(nearest, direct[totals.argmin()])
    return model.system(network.depots)


def locate(model: Radial, start: System, parameters: Parameters, options: Options, budget: Budget) -> Search:
    """Steps 1 to 14, with the tabu list and the restarts of section 2.1."""
    network = model.network
    sites = len(network.depots)
    nearest_customer = network.distance[:sites, sites:].argmin(axis=1)
    tenure = min(max(sites // 4, 1), 7) if parameters.tenure is None else parameters.tenure
    random = np.random.default_rng(options.seed)
    tabu_until = np.zeros(sites, dtype=np.int64)
    moved_since_best = np.zeros(sites, dtype=np.bool_)
    search, current, stale = Search(start), start, 0
    while search.iterations != options.iterations and not budget.expired():  # Step 14
        model.update(current)  # Step 1
        catchment = current.served_by[nearest_customer]
        move = _best_move(model, current, catchment, tabu_until <= search.iterations, budget)
        search.iterations += 1
        if move:
            current = model.system(np.setxor1d(current.depots, move)) or current  # Steps 11 and 12
            tabu_until[move], moved_since_best[move] = search.iterations + tenure, True
        stale += 1
        if current.cost < search.best.cost * (1 - NOISE):
            search.best, search.iterations_to_best, stale = current, search.iterations, 0
            moved_since_best[:] = False
        elif stale == parameters.patience:
            if search.restarts == parameters.restarts:
                break
            search.restarts, current, stale = search.restarts + 1, search.best, 0
            barred = moved_since_best & (random.random(sites) < 0.5)
            tabu_until = np.where(barred, search.iterations + tenure, 0)
    return search


def _best_move(model: Radial, system: System, catchment: Ints, free: Flags, budget: Budget) -> list[int]:
    """Steps 2 to 10. Returns the sites that the best move opens or closes: none if no move is allowed.

    `catchment` is the open depot in whose area each site lies, and `free` says that a site is not tabu.
    """
    network = model.network
    may_open = free.copy()
    may_open[system.depots] = False
    opening_cost = np.append(network.opening_cost, 0.0)  # NO_SITE is the last index, and costs nothing
    best, least = [], math.inf
    for region in regions_of(network, system):  # Steps 2 and 3
        if budget.expired():
            break
        sites = np.flatnonzero(may_open & (catchment == region.central))  # Step 6
        trials = trials_in(network, region, sites, free[region.central], budget)
        if len(trials.depots) < 2:
            continue
        delivery = model.delivery_costs(system, trials)  # Steps 4, 5, 7 and 8
        change = delivery - delivery[0] + opening_cost[trials.opened] - opening_cost[trials.closed]
        row = 1 + change[1:].argmin()
        if change[row] < least:
            least = change[row]
            best = [int(site) for site in (trials.closed[row], trials.opened[row]) if site != NO_SITE]
    return best
