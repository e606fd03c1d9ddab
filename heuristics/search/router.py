"""One annealing run from a given set of depots: the Python loop round the kernels."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.heuristics.common.randomness import random_state
from lrpmodels.heuristics.search.kernels.annealing import anneal, snapshot, start_from, value_of
from lrpmodels.heuristics.search.kernels.plan import Plan, empty_plan
from lrpmodels.heuristics.search.kernels.problem import Problem
from lrpmodels.heuristics.search.kernels.walk import COUNTS, FIRST_DEPOT, LENGTH, LOAD, PENALTY, Walk
from lrpmodels.heuristics.search.pace import Effort
from lrpmodels.heuristics.search.parameters import Tuning
from lrpmodels.heuristics.search.tours import Attempt, Tour, opening_cost, packed, unpacked

LONGEST_BATCH = 2000  # steps; a few milliseconds
WORTH_REPAIRING = 0.98  # a run's last plan, if its penalised cost is this share of the best feasible one's
REPAIR_ROUNDS = 20


class Job(NamedTuple):
    """One annealing run to be made."""

    start: Attempt  # its tours need not serve everyone
    effort: Effort
    heat: tuple[float, float]  # the first and the last temperature
    seed: int
    pool_from: float = math.inf  # the progress from which the routes met are kept
    firm: bool = False  # penalties start so high that limits are broken only where there is no other way


class Run(NamedTuple):
    attempt: Attempt
    steps: int
    met: dict[Tour, float]  # routes, each with the score of the best plan that had it


@dataclass
class Router:
    """Makes annealing runs on one problem. `watch` is called after each batch of steps."""

    problem: Problem
    arrays: Arrays
    tuning: Tuning
    budget: Budget
    typical_arc: float
    watch: Callable[[Plan, Walk], None] = field(default=lambda plan, walk: None)

    def run(self, job: Job) -> Run:
        plan, trial, walk = empty_plan(self.problem), empty_plan(self.problem), self._walk(job)
        if not start_from(self.problem, plan, trial, walk, packed(job.start.tours)):
            return Run(Attempt(job.start.depots), 1, {})
        first, last = job.heat
        opening = opening_cost(self.arrays, job.start.depots)
        met: dict[Tour, float] = {}
        for steps, progress in self._batches(job.effort):
            temperature = self.typical_arc * first * (last / first) ** progress
            leniency = 1 - 0.9 * progress**6  # towards the end, limits should hardly ever be broken
            anneal(self.problem, plan, trial, walk, steps, temperature, leniency)
            if progress >= job.pool_from:
                score = value_of(self.problem, plan, walk) + opening
                met.update((tour, score) for tour in tours_of(plan) if score < met.get(tour, math.inf))
            self.watch(plan, walk)
        prices = walk.penalties["price"][FIRST_DEPOT:].copy()
        if value_of(self.problem, plan, walk) < WORTH_REPAIRING * walk.counts[0]["best_cost"]:
            self._repair(plan, trial, walk, self.typical_arc * last)
        attempt = self._attempt(job.start, plan, walk, prices)
        met.update((tour, min(attempt.score, met.get(tour, math.inf))) for tour in attempt.tours)
        return Run(attempt, max(int(walk.counts[0]["steps"]), 1), met)

    def _repair(self, plan: Plan, trial: Plan, walk: Walk, temperature: float) -> None:
        """Double the penalties until the plan in hand keeps every limit. This is what packs full depots."""
        steps = 20 + len(self.arrays.demand)
        for _ in range(REPAIR_ROUNDS):
            walk.penalties["price"] *= 2
            anneal(self.problem, plan, trial, walk, steps, temperature, 0.0)
            self.watch(plan, walk)
            if value_of(self.problem, plan, walk) <= plan.totals[0]["cost"] < self.problem.missing_link:
                return

    def _attempt(self, start: Attempt, plan: Plan, walk: Walk, prices: Floats) -> Attempt:
        counts = walk.counts[0]
        if counts["best_cost"] == math.inf:
            score = value_of(self.problem, plan, walk) + opening_cost(self.arrays, start.depots)
            return Attempt(start.depots, tours_of(plan), False, score, prices, start.most_routes)
        tours = unpacked(walk.best[: counts["best_size"]])
        score = float(counts["best_cost"]) + opening_cost(self.arrays, (tour.depot for tour in tours))
        return Attempt(start.depots, tours, True, score, prices, start.most_routes)

    def _batches(self, effort: Effort) -> Iterator[tuple[int, float]]:
        """Kernels have no clock, so they run briefly. Yields each batch's steps and the progress so far."""
        started, done = self.budget.elapsed(), 0
        longest = 1 if self.tuning.debug else LONGEST_BATCH
        while done < effort.steps and not self.budget.expired():
            seconds = self.budget.elapsed() - started
            if seconds >= effort.seconds:
                return
            wanted = min(effort.steps / 8, effort.steps - done) if effort.steps < math.inf else 200 + done / 8
            steps = min(math.ceil(wanted), longest)
            yield steps, max(done / effort.steps, seconds / effort.seconds)
            done += steps

    def _walk(self, job: Job) -> Walk:
        depots, customers = np.array(sorted(job.start.depots), np.int32), len(self.arrays.demand)
        tuning = asdict(self.tuning)
        return Walk(
            depots=depots,
            remoteness=(self.problem.cost[depots] + self.problem.cost_into[depots]).min(axis=0),
            penalties=self._penalties(job),
            removed=np.empty(customers, np.int32),
            keys=np.empty(customers),
            best=np.empty(4 * customers, np.int32),
            counts=np.array([(math.inf, 0, 0, 0, job.start.most_routes or customers)], COUNTS),
            random=random_state(job.seed),
            tuning=np.array(
                [tuple(tuning.values())], [(name, type(value)) for name, value in tuning.items()]
            ),
        )

    def _penalties(self, job: Job) -> np.ndarray:
        penalties = np.zeros(FIRST_DEPOT + len(self.problem.depots), PENALTY)
        prices, per_unit = penalties["price"], self.typical_arc / (self.arrays.demand.mean() or 1.0)
        prices[LOAD] = per_unit
        per_length = self.arrays.cost_per_distance
        prices[LENGTH] = per_length or self.typical_arc / (self.problem.length.mean() or 1.0)
        prices[FIRST_DEPOT:] = 0.3 * per_unit
        penalties["least"], penalties["most"] = 0.1 * prices, 1e12 * prices
        prices[LOAD] *= 3
        if job.start.prices is not None:
            prices[FIRST_DEPOT:] += np.minimum(job.start.prices, 100 * per_unit)
        if job.firm:
            prices *= 1e6
        return penalties


def tours_of(plan: Plan) -> list[Tour]:
    numbers = np.empty(4 * len(plan.route_of), np.int32)
    return unpacked(numbers[: snapshot(plan, numbers)])
