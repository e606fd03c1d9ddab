"""One annealing run: the Python loop round the kernels."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.heuristics.common.randomness import random_state
from lrpmodels.heuristics.search.kernels.annealing import anneal, snapshot, start_from, value_of
from lrpmodels.heuristics.search.kernels.plan import Plan, Problem, empty_plan
from lrpmodels.heuristics.search.kernels.resources import Wider
from lrpmodels.heuristics.search.kernels.state import COUNTS, FIRST_DEPOT, RunState
from lrpmodels.heuristics.search.parameters import Tuning
from lrpmodels.heuristics.search.penalties import first_penalties, weigh_accounts
from lrpmodels.heuristics.search.routes import Attempt, Route, opening_cost, packed, unpacked
from lrpmodels.heuristics.search.rules import with_books
from lrpmodels.heuristics.search.schedule import Effort

LONGEST_BATCH = 2000  # steps; a few milliseconds
WORTH_REPAIRING = 0.98  # a run's last plan, if its penalised cost is this share of the best feasible one's
REPAIR_ROUNDS = 20
LATE_REPAIR = 2_000_000  # steps times customers, once the time is up: a few tenths of a second

Watch = Callable[[Plan, RunState, Wider | None], None]


class Job(NamedTuple):
    """One annealing run to be made."""

    start: Attempt  # its routes need not serve everyone
    effort: Effort
    temperatures: tuple[float, float]  # the first and the last
    seed: int
    pool_from: float = math.inf  # the progress from which the routes met are kept
    firmness: float = 1.0  # a factor on the penalty weights at the start
    eagerness: float = 1.0  # a factor on the customers' skip costs
    leniency: float = 1.0  # a factor on the share of steps in which limits may be broken
    best_from: float = 0.0  # the progress before which plans are forgotten, however good


class Run(NamedTuple):
    attempt: Attempt
    steps: int
    met: dict[Route, float]  # routes, each with the score of the best plan that had it


@dataclass
class Router:
    """Makes annealing runs on one problem. `watch` is called after each batch of steps."""

    problem: Problem
    wider: Wider | None
    arrays: Arrays
    tuning: Tuning
    budget: Budget
    typical_arc: float
    local_arc: float
    pace: float
    watch: Watch

    def run(self, job: Job) -> Run:
        plan, trial, state = empty_plan(self.problem), empty_plan(self.problem), self._state(job)
        wider = self._books(job, plan)
        if not start_from(self.problem, wider, plan, trial, state, packed(job.start.routes)):
            return Run(Attempt(job.start.depots), 1, {})
        first, last = job.temperatures
        opening = opening_cost(self.arrays, job.start.depots)
        met: dict[Route, float] = {}
        for steps, progress in self._batches(job.effort):
            if progress < job.best_from:
                state.counts[0]["best_cost"] = math.inf
            temperature = self.typical_arc * first * (last / first) ** progress
            leniency = job.leniency * (
                1 - 0.9 * progress**6
            )  # towards the end, limits should hardly ever be broken
            anneal(self.problem, wider, plan, trial, state, steps, temperature, leniency)
            if progress >= job.pool_from:
                score = value_of(self.problem, wider, plan, state) + opening
                met.update((route, score) for route in routes_of(plan) if score < met.get(route, math.inf))
            self.watch(plan, state, wider)
        weights = state.penalties["weight"][FIRST_DEPOT:].copy()
        if value_of(self.problem, wider, plan, state) < WORTH_REPAIRING * state.counts[0]["best_cost"]:
            self._repair(wider, plan, trial, state, self.typical_arc * last)
        attempt = self._attempt(job.start, wider, plan, state, weights)
        met.update((route, min(attempt.score, met.get(route, math.inf))) for route in attempt.routes)
        return Run(attempt, max(int(state.counts[0]["steps"]), 1), met)

    def _repair(
        self, wider: Wider | None, plan: Plan, trial: Plan, state: RunState, temperature: float
    ) -> None:
        """Double the penalties until the plan in hand keeps every limit. This is what packs full depots."""
        steps = 20 + len(self.arrays.demand)
        for rounds in range(1, REPAIR_ROUNDS + 1):
            if rounds * steps * len(self.arrays.demand) > LATE_REPAIR and self.budget.expired():
                return
            for penalties in (
                state.penalties,
                *((wider.route_accounts, wider.depot_accounts) if wider else ()),
            ):
                penalties["weight"] *= 2
            anneal(self.problem, wider, plan, trial, state, steps, temperature, 0.0)
            self.watch(plan, state, wider)
            if (
                value_of(self.problem, wider, plan, state)
                <= plan.totals[0]["cost"]
                < self.problem.missing_link
            ):
                return

    def _attempt(
        self, start: Attempt, wider: Wider | None, plan: Plan, state: RunState, weights: Floats
    ) -> Attempt:
        counts = state.counts[0]
        if counts["best_cost"] == math.inf:
            score = value_of(self.problem, wider, plan, state) + opening_cost(self.arrays, start.depots)
            return Attempt(start.depots, routes_of(plan), False, score, weights, start.most_routes)
        routes = unpacked(state.best[: counts["best_size"]])
        score = float(counts["best_cost"]) + opening_cost(self.arrays, (route.depot for route in routes))
        return Attempt(start.depots, routes, True, score, weights, start.most_routes)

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

    def _state(self, job: Job) -> RunState:
        depots, customers = np.array(sorted(job.start.depots), np.int32), len(self.arrays.demand)
        tuning = asdict(self.tuning)
        return RunState(
            depots=depots,
            remoteness=(self.problem.cost[depots] + self.problem.cost_into[depots]).min(axis=0),
            penalties=first_penalties(
                self.arrays, self.problem, self.typical_arc, job.firmness, job.start.weights
            ),
            removed=np.empty(customers, np.int32),
            keys=np.empty(customers),
            best=np.empty(4 * customers, np.int32),
            counts=np.array([(math.inf, 0, 0, 0, job.start.most_routes or customers)], COUNTS),
            random=random_state(job.seed),
            tuning=np.array(
                [tuple(tuning.values())], [(name, type(value)) for name, value in tuning.items()]
            ),
        )

    def _books(self, job: Job, plan: Plan) -> Wider | None:
        if self.wider is None:
            return None
        wider = with_books(self.wider, plan)._replace(typical_arc=float(self.typical_arc))
        if job.eagerness != 1:
            wider = wider._replace(nodes=wider.nodes.copy())
            wider.nodes["skip_cost"][len(self.problem.depots) :] *= job.eagerness
        weigh_accounts(self.arrays, wider, self.local_arc, self.pace, job.firmness)
        return wider


def routes_of(plan: Plan) -> list[Route]:
    numbers = np.empty(4 * len(plan.route_of), np.int32)
    return unpacked(numbers[: snapshot(plan, numbers)])
