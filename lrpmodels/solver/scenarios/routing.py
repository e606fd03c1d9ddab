"""Routing days from given depots, and locating depots for one day, each with a share of the run's effort."""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import Solution
from lrpmodels.solver.scenarios.days import Day
from lrpmodels.solver.scenarios.depot_sets import Choice, Depots, DepotSet
from lrpmodels.solver.scenarios.plans import Ledger
from lrpmodels.solver.scenarios.workers import STEPS_A_SECOND, Crew, Job

# Steps for each customer, of whom a day counts as having ten more than it has.
HASTY, BRIEF, THOROUGH = 10, 50, 200
WITHOUT_LIMIT = 20_000  # where neither time nor iterations are limited
OUT_OF_REACH = 3  # iterations that would take this many times the time limit leave the pace to the clock


def size_of(days: Iterable[Day]) -> int:
    return sum(len(day.customers) + 10 for day in days if day.instance)


class Router:
    """Hands searches to the crew, and their routes to the ledger. A `share` is of the effort that is left.

    `reasons` says why a set of depots cannot serve a day, where that is proved.
    """

    def __init__(self, depots: Depots, ledger: Ledger, crew: Crew, options: Options, budget: Budget) -> None:
        self._depots, self._ledger, self._crew = depots, ledger, crew
        self._options = Options(parameters=options.parameters)
        self._random = random.Random(options.seed)
        self.reasons: dict[tuple[Day, DepotSet], str] = {}
        self.budget, self.iterations = budget, 0
        self._steps_left = math.inf
        self._steps_made, self._seconds_taken = (
            STEPS_A_SECOND * crew.size,
            1.0,
        )  # a guess, until runs add to it

    def pace(self, budget: Budget, iterations: int | None, days: Sequence[Day]) -> None:
        """By iterations where they are given, so that the run repeats, and else by time."""
        self.budget, self._steps_left = budget, math.inf
        most = OUT_OF_REACH * budget.remaining() * STEPS_A_SECOND * self._crew.size
        if iterations is None and budget.remaining() == math.inf:
            self._steps_left = WITHOUT_LIMIT * size_of(days)
        elif iterations is not None and iterations <= most:
            self._steps_left = iterations

    @property
    def is_timed(self) -> bool:
        return self._steps_left == math.inf

    def steps(self, share: float) -> float:
        """About how many that share allows."""
        if self.is_timed:
            return share * self.budget.remaining() * self._steps_made / self._seconds_taken
        return share * max(self._steps_left, 0)

    def stage(self, share: float) -> Callable[[], bool]:
        """A test of whether that share has been spent since this call."""
        if self.is_timed:
            return self.budget.portion(share * self.budget.remaining()).expired
        until = self._steps_left - self.steps(share)
        return lambda: self._steps_left <= until or self.budget.expired()

    def route(self, pairs: Iterable[tuple[Day, Choice]], least: int, share: float = 0.0) -> None:
        """Each day from the depots of its choice, with at least `least` steps a customer."""
        alike = {(day, it.depots, it.on_duty(day)): (day, it) for day, it in pairs}
        todo = [
            (day, it) for day, it in alike.values() if day.instance and (day, it.depots) not in self.reasons
        ]
        each = self.steps(share) / (size_of(day for day, _ in todo) or 1)
        # Setting up would eat a short slice of time, so short runs are counted in steps.
        is_timed = self.is_timed and each > THOROUGH
        jobs = [self._routing(day, it, BRIEF if is_timed else max(least, each), is_timed) for day, it in todo]
        for (day, choice), outcome in zip(todo, self._run(jobs, share), strict=True):
            self._record(day, choice, outcome)

    def route_at_once(self, day: Day, choice: Choice) -> None:
        """Even with no time left."""
        self._record(day, choice, self._crew.run_here(self._routing(day, choice, HASTY, False), self.budget))

    def locate(self, instances: Sequence[Instance], share: float = 0.0) -> list[DepotSet | None]:
        """The depots that the search opens for each, or None where it finds no plan."""
        jobs = []
        for instance in instances:
            steps = BRIEF * (len(instance.customers) + 10)
            if not self.is_timed:
                steps = max(steps, int(self.steps(share) / len(instances)))
            jobs.append(self._job(partial(replace, instance), steps, None, self.is_timed and share > 0))
        plans = (outcome.solution for outcome in self._run(jobs, share))
        return [self._depots.kept | self._ledger.senders(plan.routes) if plan else None for plan in plans]

    def _routing(self, day: Day, choice: Choice, each: float, is_timed: bool) -> Job:
        known = self._ledger.of_day(day, choice)
        instance = partial(self._depots.to_route, day, choice)
        return self._job(instance, int(each * size_of([day])), known and Solution(known.routes), is_timed)

    def _job(
        self, instance: Callable[[], Instance], steps: int, start: Solution | None, is_timed: bool
    ) -> Job:
        options = replace(self._options, seed=self._random.getrandbits(31), iterations=steps, start=start)
        return Job(instance, options, is_timed)

    def _run(self, jobs: Sequence[Job], share: float) -> list[Outcome]:
        seconds = share * self.budget.remaining() if self.is_timed else 0.0
        started = self.budget.elapsed()
        outcomes = dict(self._crew.run(jobs, self.budget, seconds))
        self._steps_left -= sum(job.options.iterations or 0 for job in jobs)
        made = sum(outcome.details.get("iterations", 0) for outcome in outcomes.values())
        self.iterations += made
        self._steps_made += made
        self._seconds_taken += max(self.budget.elapsed() - started, 0.0)
        return [outcomes.get(at, Outcome()) for at in range(len(jobs))]

    def _record(self, day: Day, choice: Choice, outcome: Outcome) -> None:
        if outcome.solution is not None:
            self._ledger.add(day, outcome.solution.routes)
        elif outcome.reason:
            self.reasons[day, choice.depots] = outcome.reason
