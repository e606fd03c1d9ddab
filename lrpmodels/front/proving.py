"""The method `exact`: a short search for a plan to beat, then branch-cut-and-price."""

from dataclasses import replace

from lrpmodels.core.budget import Budget, notice
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import Solution
from lrpmodels.formulations import catalogue
from lrpmodels.formulations.exact import solving
from lrpmodels.front import pipelines

SEARCH_SHARE = 0.3  # of the time, at most
MODEL = "flow"  # the formulation that stands in where pricing is no good


def run_exact(instance: Instance, options: Options, budget: Budget) -> Outcome:
    if reason := solving.obstacle(instance):
        raise InputError(f"{reason}; use the method auto or search")
    if options.warm_start:
        options = replace(options, start=_plan_to_beat(instance, options, budget))
    outcome = solving.run(instance, options, budget)
    return outcome if outcome.proved or budget.expired() else _handed_over(instance, options, budget, outcome)


def steps_before_a_proof(instance: Instance) -> int:
    """Proofs grow harder much faster than the instance, and so does the worth of a good plan."""
    return 2000 + 6 * len(instance.customers) ** 3


def _plan_to_beat(instance: Instance, options: Options, budget: Budget) -> Solution | None:
    steps = steps_before_a_proof(instance) if options.iterations is None else options.iterations
    searching = replace(options, iterations=steps, workers=1)
    portion = budget.portion(SEARCH_SHARE * budget.remaining())
    return pipelines.search(instance, searching, portion).solution


def _handed_over(instance: Instance, options: Options, budget: Budget, so_far: Outcome) -> Outcome:
    """A formulation gets the time that is left when the proof has given up on a part of its tree."""
    from lrpmodels.formulations import solving as modelling

    cause = "exact has reached the limits of its memory or precision on this instance"
    if not catalogue.fits(MODEL, instance, budget.remaining()):
        notice(cause)
        return so_far
    notice(f"{cause}, and hands over to {MODEL}")
    outcome = modelling.run(MODEL, instance, replace(options, start=so_far.solution, workers=1), budget)
    return replace(
        outcome,
        solution=outcome.solution or so_far.solution,
        lower_bound=max(outcome.lower_bound or 0.0, so_far.lower_bound or 0.0),
        details={**so_far.details, "handed_over_to": MODEL},
    )
