"""The method `auto`: simple bounds, the search and an exact method share the time, until one has a proof."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from lrpmodels.core.budget import Budget, Watched
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome, optimality_tolerance
from lrpmodels.solver import pipelines
from lrpmodels.solver.incumbent import Incumbent
from lrpmodels.solver.pipelines import MODEL, steps_before_a_proof
from lrpmodels.solver.provers import Prover, is_tiny, prover_for
from lrpmodels.solver.scenario_proof import scenario_bound, scenario_proof, scenario_prover
from lrpmodels.solver.scenarios.race import DayRace
from lrpmodels.solver.scenarios.workers import STEPS_A_SECOND, crew_of
from lrpmodels.solver.small import prove_small, seconds_to_prove
from lrpmodels.solver.under_rules import run_auto_under_rules
from lrpmodels.validation import brute_force
from lrpmodels.validation.bounds.q_routes import bound as q_routes
from lrpmodels.validation.bounds.routes import route_bounds
from lrpmodels.validation.bounds.simple import SUPPORT as SIMPLE_SUPPORT
from lrpmodels.validation.bounds.simple import simple_bounds

# Shares of the time, each at most.
SIMPLE_SHARE = 0.06
ROUTE_SHARE = 0.12  # for the q-route or the ng-route bound
LARGE_ROUTE_SHARE = 0.25  # beyond `MANY` customers, where more time gains the bound more than the plan
FIRST_SEARCH_SHARE = 0.3  # before a try at a proof
BOUND_SHARE = 0.15  # for an exact method that has no proof in sight
WIDER_BOUND_SHARE = 0.25  # likewise, if it needs that much and the search does not
PROOF_SHARE = 0.75  # of the rest, with a proof in sight

SIMPLE_SECONDS = 20.0
ROUTE_SECONDS = 60.0
MANY = 2000  # customers
BRUTE_FORCE_SECONDS = 2.0
SMALL_SECONDS = 15.0
STEPS_AFTER_A_PROOF = 100_000
SECONDS_AN_ORDER = 0.05  # of the search before a proof with scenarios
ALWAYS_IN_SIGHT = 30  # customers
GAP_IN_SIGHT = 50.0  # divided by the square of the customers: 2% at 50, and 0.5% at 100
SOON_SEARCHED = 150  # customers
MOST_TO_REPEAT = 40  # customers; beyond this, a proof would seldom end before the clock does
MOST_WITHOUT_LIMIT = 60  # customers, for a proof that may take for ever


def run_auto(instance: Instance, options: Options, budget: Budget) -> Outcome:
    if options.rules:
        return run_auto_under_rules(instance, options, budget)
    _refuse_what_cannot_run(options)
    if instance.scenarios:
        return _run_on_scenarios(instance, options, budget)
    run = _Run(instance, options, budget)
    if is_tiny(instance) and options.solver == "highs":
        portion = budget.portion(min(BRUTE_FORCE_SECONDS, budget.remaining() / 2))
        run.incumbent.add("brute-force", brute_force.run(instance, options, portion))
    if not run.incumbent.is_proved:
        run.bound_simply()
    if not run.incumbent.is_proved and options.solver == "highs":
        run.prove_uncompiled()
    if not run.incumbent.is_proved:
        from lrpmodels.core.compiling import compilation_off_the_clock

        with compilation_off_the_clock(budget):
            run.search_and_prove()
    return run.incumbent.outcome()


def _run_on_scenarios(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """The race runs even after a proof, briefly, as it compares the plan with other sets of depots."""
    from lrpmodels.core.compiling import compilation_off_the_clock

    incumbent, seconds = Incumbent(instance, budget, options.start), budget.remaining()

    def prove(portion: Budget) -> None:
        start = incumbent.solution if options.warm_start else options.start
        with _unless_memory_runs_out("the proof", incumbent, budget):
            if outcome := scenario_proof(instance, replace(options, start=start, parameters={}), portion):
                incumbent.add(outcome.details["bounded_by"], outcome)

    def bound() -> None:
        with _unless_memory_runs_out("the bound", incumbent, budget):
            if not incumbent.is_proved:
                portion = budget.portion(min(ROUTE_SHARE * seconds, ROUTE_SECONDS))
                incumbent.add_bound("scenarios", scenario_bound(instance, portion))

    prover = scenario_prover(instance, options, budget)
    if prover is None and options.solver != "highs":
        notice(f"the {MODEL} model cannot take this instance, so {options.solver} is not used")
    with crew_of(pipelines.search, options) as crew, compilation_off_the_clock(budget):
        if prover == "brute-force":
            prove(budget.portion(min(3 * BRUTE_FORCE_SECONDS, seconds / 2)))
        if options.iterations is None:
            bound()
        if incumbent.bound == math.inf:
            return incumbent.outcome()
        race = DayRace(instance, replace(options, start=incumbent.solution), budget, crew)
        orders = sum(len(scenario.orders) for scenario in instance.scenarios or ())
        if incumbent.is_proved:
            race.run(budget, STEPS_AFTER_A_PROOF, is_quiet=True)
        elif options.iterations is not None or prover is None:
            race.run(budget, options.iterations)
        else:
            race.run(budget.portion(min(FIRST_SEARCH_SHARE * seconds, SECONDS_AN_ORDER * orders)), None)
        if prover and not incumbent.is_proved:
            incumbent.add_plan("search", race.solution())
            prove(budget.portion(PROOF_SHARE * budget.remaining()))
            if incumbent.solution:
                race.offer(incumbent.solution)
            if options.iterations is None and not incumbent.is_proved:
                race.run(budget, None)
        if options.iterations is not None:
            bound()
    searched = race.outcome()
    incumbent.add("search", searched)
    outcome = incumbent.outcome()
    return replace(outcome, solution=searched.solution, details={**outcome.details, **searched.details})


@contextmanager
def _unless_memory_runs_out(stage: str, incumbent: Incumbent, budget: Budget) -> Iterator[None]:
    """The search needs little memory, and goes on where a bound or a proof cannot."""
    try:
        yield
    except MemoryError:
        notice(f"the memory ran out in {stage}; auto goes on without")
        incumbent.add_plan(stage, budget.best_plan())


def _refuse_what_cannot_run(options: Options) -> None:
    """Now, as the part that reads an option may run late or never."""
    if options.parameters:
        pipelines.check_search_parameters(options)
    if options.solver != "highs":
        from lrpmodels.formulations.mip.other_solvers import installed_solver

        installed_solver(options.solver)


class _Run:
    def __init__(self, instance: Instance, options: Options, budget: Budget) -> None:
        self._instance, self._options, self._budget = instance, options, budget
        self._size, self._seconds = len(instance.customers), budget.remaining()
        self.incumbent = Incumbent(instance, budget, options.start)

    def bound_simply(self) -> None:
        portion = self._budget.portion(min(SIMPLE_SHARE * self._seconds, SIMPLE_SECONDS))
        names = [name for name, support in SIMPLE_SUPPORT.items() if support.takes(self._instance)]
        with _unless_memory_runs_out("the simple bounds", self.incumbent, self._budget):
            for name, bound in simple_bounds(self._instance, portion, names):
                self.incumbent.add_bound(name, bound)

    def prove_uncompiled(self) -> None:
        portion = self._budget.portion(min(SMALL_SECONDS, self._budget.remaining() / 2))
        if seconds_to_prove(self._instance) < portion.remaining():
            with _unless_memory_runs_out("the proof", self.incumbent, self._budget):
                prove_small(self._instance, self._options, portion, self.incumbent)

    def search_and_prove(self) -> None:
        prover = prover_for(self._instance, self._options.solver)
        if prover is None and self._options.solver != "highs":
            notice(f"the {MODEL} model cannot take this instance, so {self._options.solver} is not used")
        if self._options.iterations is not None:
            self._repeatably(prover)
        elif self._seconds == math.inf and self._size > MOST_WITHOUT_LIMIT:
            self._without_limit(prover)
        elif prover and self._is_proof_worth_a_try(prover):
            self._proof_first(prover)
        else:
            self._search_first(prover)

    def _repeatably(self, prover: Prover | None) -> None:
        """The search makes the user's iterations. What follows must not depend on the clock."""
        self._search(self._budget, self._options.iterations)
        if prover and (self._size <= MOST_TO_REPEAT or self._options.solver != "highs"):
            self._prove(prover, self._budget)
        self._bound_by_routes()

    def _without_limit(self, prover: Prover | None) -> None:
        """The search ends by itself, and the bound gets as long again."""
        self._bound_by_routes()
        self._search(self._budget)
        if prover and prover.seconds <= self._budget.elapsed():
            self._prove(prover, self._budget.portion(self._budget.elapsed()))

    def _is_proof_worth_a_try(self, prover: Prover) -> bool:
        is_search_short = (
            steps_before_a_proof(self._instance) / STEPS_A_SECOND <= FIRST_SEARCH_SHARE * self._seconds
        )
        is_in_sight = self._size <= ALWAYS_IN_SIGHT
        return is_in_sight or (is_search_short and prover.seconds <= BOUND_SHARE * self._seconds)

    def _proof_first(self, prover: Prover) -> None:
        budget = self._budget
        self._search(budget.portion(FIRST_SEARCH_SHARE * self._seconds), steps_before_a_proof(self._instance))
        patience = budget.elapsed() + BOUND_SHARE * self._seconds + prover.loading_seconds()
        has_plan = self.incumbent.solution is not None

        def is_hopeless(cost: float, bound: float) -> bool:
            is_wide = self._size > ALWAYS_IN_SIGHT and bound < cost * (1 - GAP_IN_SIGHT / self._size**2)
            return is_wide and has_plan and budget.elapsed() > patience

        self._prove(prover, Watched(budget.portion(PROOF_SHARE * budget.remaining()), is_hopeless))
        self._bound_by_routes()
        self._search(budget)

    def _search_first(self, prover: Prover | None) -> None:
        """The search paces itself, so what the bound needs is set aside before."""
        self._bound_by_routes()
        most = (WIDER_BOUND_SHARE if self._size <= SOON_SEARCHED else BOUND_SHARE) * self._seconds
        needed = prover.seconds + prover.loading_seconds() if prover else math.inf
        if prover is None or (needed > most and self._options.solver == "highs"):
            self._search(self._budget)
            return
        set_aside = min(max(2 * needed, BOUND_SHARE / 2 * self._seconds), most)
        self._search(self._budget.portion(self._budget.remaining() - set_aside))
        self._prove(prover, self._budget)
        self._search(self._budget)

    def _bound_by_routes(self) -> None:
        if not self.incumbent.is_proved:
            seconds = min(ROUTE_SHARE * self._seconds, ROUTE_SECONDS)
            if self._size > MANY:
                seconds = min(LARGE_ROUTE_SHARE * self._seconds, ROUTE_SECONDS * self._size / MANY)
            seconds += q_routes.loading_seconds()
            portion = self._budget.portion(min(seconds, self._budget.remaining() / 3))
            with _unless_memory_runs_out("the bound", self.incumbent, self._budget):
                for name, bound in route_bounds(self._instance, portion):
                    self.incumbent.add_bound(name, bound)

    def _search(self, budget: Budget, iterations: int | None = None) -> None:
        """Even with no time left, the first search makes a plan."""
        incumbent = self.incumbent
        if incumbent.is_proved or (budget.expired() and (incumbent.solution or incumbent.iterations)):
            return
        options = replace(self._options, start=incumbent.solution, iterations=iterations)
        until_proved = Watched(budget, lambda cost, bound: cost - bound <= optimality_tolerance(cost) / 2)
        incumbent.add("search", pipelines.search(self._instance, options, until_proved))
        if not incumbent.is_proved:
            pipelines.note_missed_iterations(self._options, incumbent.iterations, budget)

    def _prove(self, prover: Prover, budget: Budget) -> None:
        if self.incumbent.is_proved or budget.remaining() <= prover.loading_seconds() / 2:
            return
        start = self.incumbent.solution if self._options.warm_start else self._options.start
        with _unless_memory_runs_out(prover.name, self.incumbent, self._budget):
            outcome = prover.run(self._instance, replace(self._options, start=start), budget)
            self.incumbent.add(prover.name, outcome)
