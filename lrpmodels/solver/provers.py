"""Which exact method suits an instance, and what time it needs. Only speed is at stake here."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WINDOWS, features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.loading import seconds_to_load
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import Solution
from lrpmodels.formulations import catalogue
from lrpmodels.formulations import method as formulations
from lrpmodels.formulations.exact import method as exact
from lrpmodels.solver.incumbent import bound_of
from lrpmodels.solver.methods import Runner
from lrpmodels.solver.pipelines import MODEL, run_exact
from lrpmodels.validation import brute_force
from lrpmodels.validation.bounds import counts

MOST_SUBSET_PAIRS = 100_000  # for brute force, over all depots
LONG_ROUTE = 25  # stops; pricing such routes is slower than the model
STOPS_UNDER_A_LIMIT = 10  # a guess, where routes have a max_length
PRICING_SECONDS = 6e-7  # until a useful bound, for each arc and each square of the stops on a route
RESOURCE_SLOWDOWN = 3  # of pricing, where labels also carry time or further loads
_RESOURCES = WINDOWS | {"max_duration", "cost_per_time", "pickup", "other_demand"}
MODEL_SECONDS = 8e-5  # likewise, for each arc


class Prover(NamedTuple):
    """An exact method, as `auto` and `bound` use it.

    `modules` are what it loads. `seconds` is about how long it takes to reach a bound that is worth having.
    """

    name: str
    modules: tuple[str, ...]
    prove: Runner
    bound: Callable[[Instance, Budget, Solution | None], float | None]
    seconds: float = 0.0

    def run(self, instance: Instance, options: Options, budget: Budget) -> Outcome:
        """`options.start` is the plan to beat. No search runs."""
        return self.prove(instance, replace(options, warm_start=False, parameters={}), budget)

    def loading_seconds(self) -> float:
        return seconds_to_load(*self.modules)


def _run_model(instance: Instance, options: Options, budget: Budget) -> Outcome:
    fits = catalogue.fits(MODEL, instance, budget.remaining())
    return formulations.run(MODEL, instance, options, budget) if fits else Outcome()


def _model_bound(instance: Instance, budget: Budget, start: Solution | None) -> float | None:
    return bound_of(FORMULATION.run(instance, Options(start=start), budget))


PRICING = Prover(
    "exact", ("numba", "lrpmodels.formulations.exact.tree"), run_exact, exact.column_generation_bound
)
FORMULATION = Prover(MODEL, ("pyomo.environ",), _run_model, _model_bound)


def is_tiny(instance: Instance) -> bool:
    """Whether brute force takes it, and is done before a solver would have been loaded."""
    customers = len(instance.customers)
    is_small = customers <= brute_force.MAX_CUSTOMERS and brute_force.work(instance) <= MOST_SUBSET_PAIRS
    return is_small and brute_force.SUPPORT.takes(instance)


def prover_for(instance: Instance, solver: str = "highs") -> Prover | None:
    """Only the model can use another solver than HiGHS."""
    can_price = solver == "highs" and exact.SUPPORT.takes(instance)
    can_model = catalogue.SUPPORT[MODEL].takes(instance) and catalogue.fits(MODEL, instance)
    arcs = (len(instance.customers) + 1) ** 2 * len(instance.vehicles)
    stops = _stops_on_a_route(instance) if can_price else math.inf
    if can_model and stops >= LONG_ROUTE:
        return FORMULATION._replace(seconds=MODEL_SECONDS * arcs * (4 + len(instance.depots)))
    if not can_price or exact.obstacle(instance):
        return None
    slowdown = RESOURCE_SLOWDOWN if features_of(instance) & _RESOURCES else 1
    return PRICING._replace(seconds=slowdown * PRICING_SECONDS * arcs * len(instance.depots) * stops**2)


def _stops_on_a_route(instance: Instance) -> float:
    routes = counts.Counts(instance).least_routes if counts.SUPPORT.takes(instance) else math.inf
    stops = len(instance.customers) / max(routes, 1)
    has_length_limits = all(vehicle.max_length is not None for vehicle in instance.vehicles)
    return min(stops, STOPS_UNDER_A_LIMIT if has_length_limits else math.inf)
