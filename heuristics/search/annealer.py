"""Annealing runs from given sets of depots: the Python loop round the kernels, and what the runs share."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.solution import IndexRoute
from lrpmodels.heuristics.common.randomness import random_state
from lrpmodels.heuristics.search.kernels.annealing import anneal, snapshot, start_from, value_of
from lrpmodels.heuristics.search.kernels.plan import Plan, Problem, empty_plan, problem_of
from lrpmodels.heuristics.search.kernels.resources import Wider
from lrpmodels.heuristics.search.kernels.state import COUNTS, FIRST_DEPOT, RunState
from lrpmodels.heuristics.search.parameters import Parameters, Tuning
from lrpmodels.heuristics.search.penalties import first_penalties, weigh_accounts
from lrpmodels.heuristics.search.pool import Pool, arcs
from lrpmodels.heuristics.search.routes import Attempt, Route, opening_cost, packed, to_index_routes, unpacked
from lrpmodels.heuristics.search.rules import Rules, closing_costs, wider_problem, with_books
from lrpmodels.heuristics.search.scale import mean_up_to, ordinary_limit
from lrpmodels.heuristics.search.schedule import Effort, Schedule

LONGEST_BATCH = 2000  # steps; a few milliseconds
WORTH_REPAIRING = 0.98  # a run's last plan, if its penalised cost is this share of the best feasible one's
REPAIR_ROUNDS = 20
LATE_REPAIR = 2_000_000  # steps times customers, once the time is up: a few tenths of a second
Task = TypeVar("Task")
Done = TypeVar("Done")

# Takes routes, their costs, and how many at their head are a plan; returns the positions of a cheaper plan.
Partition = Callable[[Arrays, Sequence[IndexRoute], Floats, int, Budget], list[int]]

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
            temperature = self.typical_arc * first * (last / first) ** progress
            leniency = 1 - 0.9 * progress**6  # towards the end, limits should hardly ever be broken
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


@dataclass(frozen=True)
class Tools:
    """What the search gets from outside.

    A plan counts only if `accepts` agrees that it is feasible. `partition` recombines routes, and `watch`
    sees the plan in hand after each batch of steps. `note_miss` sees those that are not, until one is.
    """

    accepts: Callable[[Sequence[Route]], bool]
    partition: Partition | None = None
    watch: Watch = lambda plan, state, wider: None
    workers: int = 1
    note_miss: Callable[[Sequence[Route]], None] = lambda routes: None


class Annealer:
    """Makes the annealing runs of one search, and keeps their `best` plan and their good routes."""

    def __init__(
        self,
        arrays: Arrays,
        distance: Floats,
        rules: Rules | None,
        schedule: Schedule,
        seed: int,
        parameters: Parameters,
        tools: Tools,
    ) -> None:
        self.arrays, self.schedule, self.parameters, self.tools = arrays, schedule, parameters, tools
        self.distance, self.rules, limit = distance, rules, ordinary_limit(distance)
        self.problem, wider = (
            wider_problem(arrays, distance, rules) if rules else (problem_of(arrays, distance), None)
        )
        has_huge_arcs = distance.max(where=np.isfinite(distance), initial=0.0) > limit
        # As where it bridges a missing link, an insertion can then save more than it costs.
        if has_huge_arcs or arrays.min_load.any() or closing_costs(arrays).any():
            self.problem = self.problem._replace(lacks_links=True)
        self._dearest_ordinary = min(limit * arrays.cost_per_distance, self.problem.missing_link / 2)
        self.best = Attempt(frozenset())
        customers = np.arange(len(arrays.opening_cost), len(distance))
        self.local_arc = mean_up_to(
            limit, distance[customers[:, np.newaxis], self.problem.neighbours[customers, 1:4]]
        )
        scale = self.local_arc * arrays.cost_per_distance or 1.0
        self._router = Router(
            self.problem,
            wider,
            arrays,
            parameters.tuning,
            schedule.budget,
            scale,
            self.local_arc,
            rules.pace if rules else 1.0,
            tools.watch,
        )
        self._pool = Pool(self.problem, wider)
        self._random = random.Random(seed)

    @contextmanager
    def stage(self, share: float) -> Iterator[None]:
        """Within it, this `share` of the run stands for the whole."""
        whole = self.schedule
        part = whole.part(whole.effort(share))
        self.schedule, self._router.budget = part, part.budget
        yield
        whole.steps += part.steps
        self.schedule, self._router.budget = whole, whole.budget

    def anneal(
        self,
        starts: Sequence[Attempt],
        effort: Effort,
        temperatures: tuple[float, float],
        *,
        pool_from: float = math.inf,
        firmness: float = 1.0,
    ) -> list[Attempt]:
        """One run from each start. The result does not depend on which worker makes which."""
        jobs = [
            Job(start, effort, temperatures, self._random.getrandbits(63), pool_from, firmness)
            for start in starts
        ]
        runs = in_parallel(self._router.run, jobs, self.tools.workers)
        for run in runs:
            self.schedule.steps += run.steps
            self._pool.add(run.met)
            self.offer(run.attempt)
        return [run.attempt for run in runs]

    def restart(self, starts: Sequence[Attempt], effort: Effort) -> list[Attempt]:
        """As `anneal`, with a heat and a firmness drawn at random, on a logarithmic scale.

        Soft limits let a run pass between feasible plans. But where keeping a limit is dear, as when it takes
        one more route or a huge arc, only firm ones make a run look at feasible plans at all.
        """
        firmest = 10 * self.problem.missing_link / self._router.typical_arc
        firmness = firmest ** max(self._random.uniform(-0.3, 1), 0)
        return self.anneal(starts, effort, (10 ** self._random.uniform(-0.5, 1), 0.1), firmness=firmness)

    def overserve(self, start: Attempt, effort: Effort, temperature: float, eagerness: float) -> Attempt:
        """A start for other runs, found as if to skip a customer cost `eagerness` times as much."""
        seed = self._random.getrandbits(63)
        job = Job(start, effort, (temperature, temperature), seed, eagerness=eagerness)
        run = replace(self._router, watch=lambda plan, state, wider: None).run(job)  # its costs are not true
        self.schedule.steps += run.steps
        return Attempt(start.depots, run.attempt.routes)

    def offer(self, attempt: Attempt) -> None:
        if attempt.feasible and attempt.score < self.best.score and self.tools.accepts(attempt.routes):
            self.best = attempt
        elif attempt.routes and not self.best.feasible:
            self.tools.note_miss(attempt.routes)

    def attempt_of(self, routes: Sequence[Route]) -> Attempt:
        """For a whole, feasible plan."""
        depots = frozenset(route.depot for route in routes)
        left_out = np.append(closing_costs(self.arrays), self.arrays.skip_cost)  # by node
        left_out[[node for route in routes for node in (route.depot, *route.stops)]] = 0.0
        score = sum(self._pool.costs(routes).tolist()) + opening_cost(self.arrays, depots)
        return Attempt(depots, routes, True, score + float(left_out.sum()))

    def recombine(self, size: int, budget: Budget) -> None:
        """Look for a plan cheaper than the best among the `size` best routes of the pool."""
        if self.tools.partition is None or not self.best.routes or budget.expired():
            return
        routes, costs = self._pool.columns(
            self.best.routes, size, self.parameters.reroot_slack * self._router.typical_arc
        )
        columns = to_index_routes(routes, len(self.problem.depots))
        chosen = self.tools.partition(self.arrays, columns, costs, len(self.best.routes), budget)
        attempt = self.attempt_of([routes[position] for position in chosen])
        self.offer(replace(attempt, depots=self.best.depots, weights=self.best.weights))

    def calibrate(self, attempt: Attempt) -> None:
        """Take the unit of temperatures and penalties from a fair plan."""
        costs = np.array([cost for route in attempt.routes for cost in arcs(self.problem.cost, route)])
        arc = mean_up_to(self._dearest_ordinary, costs)
        if not self._dearest_ordinary and attempt.feasible:  # driving is free, so only the rest costs
            arc = attempt.score / len(self.arrays.demand)
        self._router.typical_arc = arc or self._router.typical_arc


def in_parallel(work: Callable[[Task], Done], tasks: Sequence[Task], workers: int) -> list[Done]:
    """Threads are enough, as the kernels release Python's lock."""
    if workers == 1 or len(tasks) == 1:
        return [work(task) for task in tasks]
    with ThreadPoolExecutor(workers) as threads:
        return list(threads.map(work, tasks))
