"""The methods that join several parts: the search with HiGHS, and an exact method with the search."""

from dataclasses import replace
from functools import partial

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options, parameters_of
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import Solution
from lrpmodels.formulations import catalogue
from lrpmodels.formulations import method as formulations
from lrpmodels.formulations.exact import method as exact
from lrpmodels.formulations.mip import route_pool
from lrpmodels.heuristics.search import SUPPORT as SEARCH_SUPPORT
from lrpmodels.solver.scenarios.race import DayRace
from lrpmodels.solver.scenarios.workers import crew_of
from lrpmodels.validation.checker import check

LOADING_SECONDS = 0.5  # for the compiled search
SEARCH_SHARE = 0.3  # of the time of exact, at most
MODEL = "flow"  # the formulation that stands in where pricing is no good
AT_ITS_LIMITS = "exact has reached the limits of its memory or precision on this instance"


def run_search(instance: Instance, options: Options, budget: Budget) -> Outcome:
    if instance.scenarios:
        check_search_parameters(options)
        with crew_of(search, options) as crew:
            race = DayRace(instance, options, budget, crew)
            race.run(budget, options.iterations)
        return race.outcome()
    outcome = search(instance, options, budget)
    note_missed_iterations(options, outcome.details["iterations"], budget)
    return outcome


def run_formulation(name: str, instance: Instance, options: Options, budget: Budget) -> Outcome:
    formulations.refuse_what_cannot_run(name, instance, options, budget.remaining())
    if options.warm_start and options.variant != "printed":
        options = replace(options, start=_warm_start(instance, options, budget))
    return formulations.run(name, instance, options, budget)


def _warm_start(instance: Instance, options: Options, budget: Budget) -> Solution | None:
    """A search just long enough to find the optimum of an instance that a model can prove."""
    if not SEARCH_SUPPORT.takes(instance):
        return options.start
    customers = len(instance.customers)
    steps = 2000 + 400 * customers**2 if options.iterations is None else options.iterations
    portion = budget.portion(0.4 * budget.remaining())
    return search(instance, replace(options, iterations=steps), portion, recombine=False).solution


def search(instance: Instance, options: Options, budget: Budget, recombine: bool = True) -> Outcome:
    """The search, with the checker and, to `recombine` its routes, with HiGHS."""
    from lrpmodels.heuristics.search.method import run

    can_recombine = recombine and route_pool.SUPPORT.takes(instance)
    partition = partial(route_pool.cheapest_partition, instance=instance) if can_recombine else None
    return run(instance, options, budget, check, partition)


def check_search_parameters(options: Options) -> None:
    from lrpmodels.heuristics.search.method import Switches

    parameters_of(Switches, options.parameters)


def note_missed_iterations(options: Options, made: int, budget: Budget) -> None:
    if options.iterations is not None and made < options.iterations and not budget.interrupted:
        notice("the time limit came before the iterations, so this run may not repeat exactly")


def run_exact(
    instance: Instance, options: Options, budget: Budget, evidence: exact.Evidence | None = None
) -> Outcome:
    if reason := exact.obstacle(instance):
        raise InputError(f"{reason}; use the method auto or search")
    if options.warm_start:
        options = replace(options, start=_plan_to_beat(instance, options, budget))
    outcome = exact.run(instance, options, budget, evidence=evidence)
    if outcome.proved or budget.expired():
        return outcome
    if evidence:  # a formulation's bound would not be in the proof
        notice(AT_ITS_LIMITS)
        return outcome
    return _handed_over(instance, options, budget, outcome)


def steps_before_a_proof(instance: Instance) -> int:
    """Proofs grow harder much faster than the instance, and so does the worth of a good plan."""
    return 2000 + 6 * len(instance.customers) ** 3


def _plan_to_beat(instance: Instance, options: Options, budget: Budget) -> Solution | None:
    if not SEARCH_SUPPORT.takes(instance):
        return options.start
    steps = steps_before_a_proof(instance) if options.iterations is None else options.iterations
    searching = replace(options, iterations=steps)
    portion = budget.portion(SEARCH_SHARE * budget.remaining())
    return search(instance, searching, portion).solution


def _handed_over(instance: Instance, options: Options, budget: Budget, so_far: Outcome) -> Outcome:
    """A formulation gets the time that is left when the proof has given up on a part of its tree."""
    if not (catalogue.SUPPORT[MODEL].takes(instance) and catalogue.fits(MODEL, instance, budget.remaining())):
        notice(AT_ITS_LIMITS)
        return so_far
    notice(f"{AT_ITS_LIMITS}, and hands over to {MODEL}")
    outcome = formulations.run(MODEL, instance, replace(options, start=so_far.solution, workers=1), budget)
    return replace(
        outcome,
        solution=outcome.solution or so_far.solution,
        lower_bound=max(outcome.lower_bound or 0.0, so_far.lower_bound or 0.0),
        details={**so_far.details, "handed_over_to": MODEL},
    )
