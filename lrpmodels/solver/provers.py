"""Which exact method suits an instance, and what time it needs. Only speed is at stake here."""

import math
from dataclasses import replace
from typing import NamedTuple

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.loading import seconds_to_load
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.formulations import catalogue
from lrpmodels.formulations import method as modelling
from lrpmodels.formulations.exact.method import obstacle
from lrpmodels.solver.pipelines import MODEL, run_exact
from lrpmodels.validation import brute_force
from lrpmodels.validation.bounds.counts import Counts

MOST_SUBSET_PAIRS = 100_000  # for brute force, over all depots
LONG_ROUTE = 25  # stops; pricing such routes is slower than the model
STOPS_UNDER_A_LIMIT = 10  # a guess, where routes have a max_length
PRICING_SECONDS = 6e-7  # until a useful bound, for each arc and each square of the stops on a route
MODEL_SECONDS = 8e-5  # likewise, for each arc
_MODULES = {"exact": ("numba", "lrpmodels.formulations.exact.tree"), MODEL: ("pyomo.environ",)}


class Prover(NamedTuple):
    """`seconds` is about how long it takes to reach a bound that is worth having."""

    name: str
    seconds: float

    def run(self, instance: Instance, options: Options, budget: Budget) -> Outcome:
        """`options.start` is the plan to beat. No search runs."""
        options = replace(options, warm_start=False, parameters={})
        if self.name == "exact":
            return run_exact(instance, options, budget)
        if not catalogue.fits(MODEL, instance, budget.remaining()):
            return Outcome()
        return modelling.run(MODEL, instance, options, budget)

    def loading_seconds(self) -> float:
        return seconds_to_load(*_MODULES[self.name])


def is_tiny(instance: Instance) -> bool:
    """Whether brute force is done before a solver would have been loaded."""
    customers = len(instance.customers)
    return customers <= brute_force.MAX_CUSTOMERS and 3**customers * len(instance.depots) <= MOST_SUBSET_PAIRS


def prover_for(instance: Instance, solver: str = "highs") -> Prover | None:
    """Only the model can use another solver than HiGHS."""
    customers, types = len(instance.customers), len(instance.vehicles)
    arcs = (customers + 1) ** 2 * types
    stops = _stops_on_a_route(instance)
    wants_model = solver != "highs" or stops >= LONG_ROUTE
    if wants_model and catalogue.fits(MODEL, instance):
        return Prover(MODEL, MODEL_SECONDS * arcs * (4 + len(instance.depots)))
    if solver != "highs" or obstacle(instance):
        return None
    return Prover("exact", PRICING_SECONDS * arcs * len(instance.depots) * stops**2)


def _stops_on_a_route(instance: Instance) -> float:
    stops = len(instance.customers) / Counts(instance).least_routes
    has_length_limits = all(vehicle.max_length is not None for vehicle in instance.vehicles)
    return min(stops, STOPS_UNDER_A_LIMIT if has_length_limits else math.inf)
