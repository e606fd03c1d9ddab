"""The search for one set of depots over many days.

1. Locate depots for the mean day and for the peak day, and make a first plan.
2. Screen sets of depots, those that single days want and their neighbours, on a sample of days.
3. Race the best on the sample.
4. Route every day from the finalists, and from the mean day's depots, with the same effort.
5. Spend the rest on the winner's routes.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import Solution
from lrpmodels.solver.scenarios.days import Day, Sample, distinct_days, mean_day
from lrpmodels.solver.scenarios.depot_sets import Choice, Depots, DepotSet
from lrpmodels.solver.scenarios.plans import Ledger, Plan
from lrpmodels.solver.scenarios.routing import BRIEF, HASTY, THOROUGH, Router, size_of
from lrpmodels.solver.scenarios.workers import Crew
from lrpmodels.validation.checker import check

# Each is a share of the effort that is left.
MEAN_DAY_SHARE = 0.06
TYPICAL_DAY_SHARE = 0.03
SCREEN_SHARES = (0.35, 0.1)  # a round of the race follows each
RACE_SHARE = 0.1
FINAL_SHARE = 0.55

BATCH = 2  # sets that are screened before the next are picked
MOST_SETS = 300
CONTENDERS = 8
FINALISTS = 4
POLISHES = 3  # at most; steps that were meant to fill the time may end early
FINALS = 3  # at most; another is held if the leader fails on a day outside the sample


class Score(NamedTuple):
    """On the sample. A day without routes counts with the least that it has cost from any depots."""

    unserved: int
    cost: float


class DayRace:
    def __init__(self, instance: Instance, options: Options, budget: Budget, crew: Crew) -> None:
        started = budget.elapsed()
        self._instance, self._days = instance, distinct_days(instance)
        self._checking_seconds = 8 * (budget.elapsed() - started)  # the checker, too, takes the days apart
        self._mean_day, self._sample = mean_day(instance, self._days), Sample(instance, self._days)
        self._depots = Depots(instance, self._days, self._mean_day)
        self._ledger = Ledger(instance, self._days, self._depots, budget)
        self._router = Router(self._depots, self._ledger, crew, options, budget)
        self._mean: DepotSet | None = None
        self._proposed: list[Choice] = []
        self._tried: dict[Choice, None] = {}
        self._failed_on: dict[DepotSet, Day] = {}
        self._compared: dict[DepotSet, float] = {}  # the finalists' costs after the same effort
        self._offered: Solution | None = None
        if options.start is not None:
            self.offer(options.start)

    def offer(self, solution: Solution) -> None:
        """A feasible plan, no dearer than any offered before. The result will be no dearer."""
        self._offered = solution
        choice = self._ledger.add_solution(solution)
        self._ledger.complete(choice)
        self._tried[choice] = None

    def run(self, budget: Budget, iterations: int | None, is_quiet: bool = False) -> None:
        """A second run goes on from the first. Missed iterations get a notice, unless it `is_quiet`."""
        seconds = budget.remaining()
        self._router.pace(
            budget.portion(max(seconds - self._checking_seconds, seconds / 2)), iterations, self._days
        )
        if not self._proposed:
            self._first_plan()
        for share in SCREEN_SHARES:
            self._screen(share)
            self._race()
        for _ in range(FINALS):
            if self._final() or self._router.budget.expired():
                break
            self._screen(SCREEN_SHARES[0])
        for _ in range(POLISHES if self._router.is_timed else 1):
            self._polish()
        if not self._ledger.plans:
            self._last_resort()
        by_clock = self._router.is_timed or self._router.budget.expired()
        if iterations is not None and by_clock and not (is_quiet or budget.interrupted):
            notice("the time limit came before the iterations, so this run may not repeat exactly")

    def _first_plan(self) -> None:
        depots, ordering = self._depots, [day.instance for day in self._sample.days if day.instance]
        peak = [depots.to_locate(day, depots.optional) for day in ordering[:1]]
        mean = [depots.to_locate(self._mean_day, range(len(self._instance.depots)))] if self._mean_day else []
        located = self._router.locate([*mean, *peak], MEAN_DAY_SHARE)
        self._mean = located[0] if mean else None
        self._propose(located)
        if self._mean is not None:
            self._route_the_rest(Choice(self._mean))
        self._propose([depots.roomiest()])
        for choice in self._proposed[:]:
            if not self._ledger.plans:
                self._route_the_rest(choice)
        typical = [depots.to_locate(day, depots.optional) for day in ordering[1:][-2:]]
        self._propose(self._router.locate(typical, TYPICAL_DAY_SHARE))

    def _propose(self, sets: Iterable[DepotSet | None]) -> None:
        self._proposed += [Choice(it) for it in sets if it is not None and self._depots.may_serve(it)]

    def _route_the_rest(self, choice: Choice) -> bool:
        """The days that have no routes from these depots yet, the sample's first. Whether all get some."""
        for days in (self._sample.days, self._days):
            self._router.route([(day, choice) for day in self._unserved(choice, days)], HASTY)
            for day in self._unserved(choice, days):
                self._router.route([(day, choice)], THOROUGH)
                if self._ledger.of_day(day, choice) is None:
                    if not self._router.budget.expired():
                        self._learn_from(day, choice.depots)
                    return False
        self._ledger.complete(choice)
        return True

    def _learn_from(self, day: Day, depots: DepotSet) -> None:
        """A day that these depots fail on joins the sample, and says which others it needs."""
        self._failed_on[depots] = day
        self._sample.add(day)
        if day.instance:
            (needed,) = self._router.locate(
                [self._depots.to_locate(day.instance, self._depots.optional, depots)]
            )
            self._propose([] if needed is None else [needed | depots, needed])

    def _unserved(self, choice: Choice, days: Iterable[Day]) -> list[Day]:
        return [day for day in days if self._ledger.of_day(day, choice) is None]

    def _screen(self, share: float) -> None:
        is_over = self._router.stage(share)
        while len(self._tried) < MOST_SETS and not is_over():
            if not (batch := list(islice(self._untried(), BATCH))):
                return
            for choice in batch:
                self._tried[choice] = None
            pairs = [
                (day, it) for it in batch for day in self._sample.days if not it.duties or it.on_duty(day)
            ]
            self._router.route(pairs, BRIEF)
            for choice in batch:
                self._take_stock(choice)

    def _take_stock(self, choice: Choice) -> None:
        """Routes that leave a depot idle speak for the smaller set."""
        self._ledger.complete(choice)
        if not self._unserved(choice, self._sample.days):
            self._tried.setdefault(Choice(choice.depots - self._idle(choice), choice.duties))

    def _untried(self) -> Iterator[Choice]:
        scores = self._ranked()
        ceiling = min((score.cost for score in scores.values() if not score.unserved), default=math.inf)
        near = (
            variant
            for choice, score in scores.items()
            for variant in chain(
                self._with_duties(choice, score, ceiling), map(Choice, self._depots.neighbours(choice.depots))
            )
        )
        seen = set(self._tried)
        for choice in chain(
            self._proposed, near, map(Choice, self._depots.neighbours(self._depots.roomiest()))
        ):
            if choice not in seen and self._depots.cost(choice.depots) <= ceiling:
                seen.add(choice)
                yield choice

    def _with_duties(self, choice: Choice, score: Score, ceiling: float) -> Iterator[Choice]:
        """Where an idle depot would cost less open, each day may be the one to use it."""
        savings = {at: self._depots.saving_if_open(at) for at in sorted(self._idle(choice))}
        if not score.unserved and any(savings.values()) and score.cost - sum(savings.values()) < ceiling:
            depot = max(savings, key=savings.__getitem__)
            for day in sorted(self._sample.days, key=lambda day: day.weight):
                if day.instance:
                    yield Choice(choice.depots, choice.duties | {(depot, day)})

    def _idle(self, choice: Choice) -> DepotSet:
        plans = (self._ledger.of_day(day, choice) for day in self._sample.days)
        return choice.depots.difference(self._depots.kept, *(plan.depots for plan in plans if plan))

    def _ranked(self) -> dict[Choice, Score]:
        return dict(sorted(((it, self._score(it)) for it in self._tried), key=lambda pair: pair[1]))

    def _score(self, choice: Choice) -> Score:
        unserved, cost = 0, self._depots.cost(choice.depots)
        for day, weight in self._sample.weights.items():
            plan = self._ledger.of_day(day, choice)
            unserved += plan is None
            cost += weight * (plan.cost if plan else self._ledger.least(day))
        lost = 0.0 if unserved else sum(map(self._depots.saving_if_open, self._idle(choice)))
        return Score(unserved, cost + lost)

    def _race(self) -> None:
        """A brief run may miss the few plans of a tight set, so those that would lead get another try."""
        days, scores = self._sample.days, self._ranked()
        places = min(CONTENDERS, int(self._router.steps(RACE_SHARE) / (BRIEF * size_of(days) or 1)))
        served = [it for it in scores if not scores[it].unserved]
        doubtful = [
            it
            for it, score in scores.items()
            if score.unserved
            and not (served and score.cost >= scores[served[0]].cost)
            and not any((day, it.depots) in self._router.reasons for day in days)
        ]
        pairs = [(day, it) for it in served[:places] for day in days]
        pairs += [(day, it) for it in doubtful[:places] for day in self._unserved(it, days)]
        self._router.route(pairs, BRIEF, RACE_SHARE)
        for choice in (*served[:places], *doubtful[:places]):
            self._take_stock(choice)

    def _final(self) -> bool:
        """Whether the leader on the sample has served all days."""
        ranked = list(self._ranked()) or self._proposed
        places = min(FINALISTS, int(self._router.steps(FINAL_SHARE) / (BRIEF * size_of(self._days) or 1)))
        by_depots: dict[DepotSet, Choice] = {}
        for choice in ranked:
            if not by_depots or not (self._idle(choice) or self._unserved(choice, self._sample.days)):
                by_depots.setdefault(choice.depots, choice)
        finalists = list(by_depots.values())[: max(places, 1)]
        if self._mean is not None and self._mean not in [it.depots for it in finalists]:
            finalists.insert(1, by_depots.get(self._mean, Choice(self._mean)))
        running = [
            it for it in finalists if not self._unserved(it, self._sample.days) or self._route_the_rest(it)
        ]
        for done, choice in enumerate(running):
            share = FINAL_SHARE / len(running)
            self._router.route([(day, choice) for day in self._days], HASTY, share / (1 - done * share))
            self._tried[choice] = None
            self._route_the_rest(choice)
        plans = [self._ledger.complete(choice) for choice in finalists]
        self._compared = {plan.depots: self._ledger.plans[plan.depots].cost for plan in plans if plan}
        return bool(plans) and plans[0] is not None

    def _polish(self) -> None:
        if (best := self._ledger.best) is None or self._router.budget.expired():
            return
        on_day = {at: day for day, plan in best.days.items() for at in plan.depots - self._depots.kept}
        duties = {(at, day) for at, day in on_day.items() if self._depots.saving_if_open(at)}
        needed = {duty for choice in self._tried if choice.depots == best.depots for duty in choice.duties}
        choice = Choice(best.depots, frozenset(duties if needed else ()))
        self._router.route([(day, choice) for day in self._days], HASTY, 1.0)
        self._ledger.complete(choice)

    def _last_resort(self) -> None:
        """The time is up, so each day gets one greedy try."""
        for choice in [*islice(self._ranked(), 1), Choice(self._depots.roomiest())]:
            for day in self._unserved(choice, self._days):
                if day.instance and self._router.budget.expired():
                    self._router.route_at_once(day, choice)
                if self._ledger.of_day(day, choice) is None:
                    break
            if self._ledger.complete(choice):
                return

    def solution(self) -> Solution | None:
        best = self._ledger.best
        return best.solution() if best else None

    def outcome(self) -> Outcome:
        of_mean = None if self._mean is None else self._ledger.complete(Choice(self._mean))
        details: dict[str, Any] = {"iterations": self._router.iterations}
        if (best := self._ledger.best) is None:
            return Outcome(solution=self._offered, details=details)
        solution, plans = best.solution(), self._ledger.plans
        checked = check(self._instance, solution).cost or 0.0
        # It may route days that are alike in different ways, which the ledger cannot hold.
        if self._offered and (check(self._instance, self._offered).cost or 0.0) < checked:
            solution = self._offered
        level = self._compared.get(best.depots, best.cost)

        def figures(plan: Plan) -> dict[str, float]:
            more = 0.0 if plan.depots == best.depots else max(plan.cost - level, 0.0)
            return {"cost": checked + (plan.cost - best.cost), "more": more}

        mean: dict[str, Any] = dict.fromkeys(("depots", "cost", "more", "cannot_serve", "reason"))
        if self._mean is not None:
            mean["depots"] = self._depots.ids(self._mean)
            if of_mean:
                rivals = (plans[it] for it in (of_mean.depots, self._mean) if it in plans)
                mean |= figures(min(rivals, key=lambda plan: plan.cost))
            elif day := self._failed_on.get(self._mean):
                reason = self._router.reasons.get((day, self._mean))
                mean["cannot_serve"] = day.ids[0]
                mean["reason"] = reason if day.instance else "it has no orders, but a depot has a min_load"
        others = sorted((plans[it] for it in self._compared if it != best.depots), key=lambda plan: plan.cost)
        next_best = [{"depots": self._depots.ids(plan.depots), **figures(plan)} for plan in others]
        return Outcome(solution=solution, details={**details, "mean_day": mean, "next_best": next_best})
