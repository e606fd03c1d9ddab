"""Bounds and proofs for scenarios. Brute force takes them, and the flow model with a block for each."""

import math
from dataclasses import replace

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance, scenario_instances
from lrpmodels.core.loading import seconds_to_load
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import Solution
from lrpmodels.formulations import catalogue
from lrpmodels.solver import pipelines
from lrpmodels.solver.pipelines import MODEL
from lrpmodels.solver.provers import MOST_SUBSET_PAIRS
from lrpmodels.solver.scenarios.race import DayRace
from lrpmodels.solver.scenarios.workers import crew_of
from lrpmodels.validation import brute_force, brute_force_scenarios
from lrpmodels.validation.bounds.scenarios import scenario_bounds

MOST_ORDERS = 120  # in all scenarios; beyond this, the model seldom beats the q-route bound


def run_brute_force(instance: Instance, options: Options, budget: Budget) -> Outcome:
    return (brute_force_scenarios if instance.scenarios else brute_force).run(instance, options, budget)


def run_flow(instance: Instance, options: Options, budget: Budget) -> Outcome:
    if not instance.scenarios:
        return pipelines.run_formulation(MODEL, instance, options, budget)
    catalogue.PAPERS[MODEL].refuse_unless_it_takes(replace(instance, scenarios=None), options.variant)
    if options.solver != "highs":
        from lrpmodels.formulations.mip.other_solvers import installed_solver

        installed_solver(options.solver)
    # A plan in hand is never lost to a refusal for lack of time.
    seconds = math.inf if options.start or budget.interrupted else budget.remaining()
    if not _model_fits(instance, seconds):
        room = f"in the {seconds:.1f} s that are left" if _model_fits(instance, math.inf) else "in memory"
        raise InputError(
            f"the {MODEL} model of {len(instance.scenarios)} scenarios with {_orders(instance)} orders is "
            f"too large to build {room}; use the method auto or search"
        )
    if options.warm_start:
        options = replace(options, start=_warm_start(instance, options, budget))
    return _solve_model(instance, options, budget)


def _warm_start(instance: Instance, options: Options, budget: Budget) -> Solution | None:
    """As for one day: a search just long enough to find the optimum of what the model can prove."""
    steps = sum(2000 + 400 * len(scenario.orders) ** 2 for scenario in instance.scenarios or ())
    searching = replace(options, iterations=steps if options.iterations is None else options.iterations)
    portion = budget.portion(0.4 * budget.remaining())
    with crew_of(pipelines.search, searching) as crew:
        race = DayRace(instance, searching, portion, crew)
        race.run(portion, searching.iterations, is_quiet=True)
    return race.outcome().solution or options.start


def scenario_prover(instance: Instance, options: Options, budget: Budget) -> str | None:
    """The name of the exact method that suits the instance and the time, if one does."""
    is_tiny = not brute_force_scenarios.obstacle(instance)
    if (
        is_tiny
        and options.solver == "highs"
        and brute_force_scenarios.work(instance) <= 3 * MOST_SUBSET_PAIRS
    ):
        return "brute-force"
    spare = budget.remaining() - seconds_to_load("pyomo.environ")
    is_wanted = _orders(instance) <= MOST_ORDERS or options.solver != "highs"
    return MODEL if is_wanted and spare > 0 and _model_fits(instance, spare) else None


def scenario_proof(instance: Instance, options: Options, budget: Budget) -> Outcome | None:
    """The outcome of that method, with its name as `bounded_by`. `options.start` is the plan to beat."""
    if (name := scenario_prover(instance, options, budget)) is None:
        return None
    outcome = (_solve_model if name == MODEL else brute_force_scenarios.run)(instance, options, budget)
    return replace(outcome, details={"bounded_by": name})


def _orders(instance: Instance) -> int:
    return sum(len(scenario.orders) for scenario in instance.scenarios or ())


def _model_fits(instance: Instance, seconds: float) -> bool:
    return catalogue.blocks_fit(MODEL, (day for _, day in scenario_instances(instance) if day), seconds)


def _solve_model(instance: Instance, options: Options, budget: Budget) -> Outcome:
    from lrpmodels.formulations.flow_scenarios import ScenarioProof

    return ScenarioProof(instance, options, budget).run()


def scenario_bound(instance: Instance, budget: Budget) -> float:
    """The best that needs no solver and fits the time. It is infinite if it shows that there is no plan."""
    return max(value or 0.0 for _, value in scenario_bounds(instance, budget))
