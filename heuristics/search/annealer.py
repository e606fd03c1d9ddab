"""The annealing runs of one search, and what they share: the problem, the best plan and the good routes."""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.solution import IndexRoute
from lrpmodels.heuristics.search.depot_sets import choice_of
from lrpmodels.heuristics.search.kernels.plan import problem_of, with_opening_costs
from lrpmodels.heuristics.search.parameters import Parameters
from lrpmodels.heuristics.search.pool import Pool, arcs
from lrpmodels.heuristics.search.router import Job, Router, Watch
from lrpmodels.heuristics.search.routes import Attempt, Route, opening_cost, to_index_routes
from lrpmodels.heuristics.search.rules import Rules, closing_costs, wider_problem
from lrpmodels.heuristics.search.scale import mean_up_to, ordinary_limit
from lrpmodels.heuristics.search.schedule import Effort, Schedule

DEPOT_MOVES = 0.05  # of the moves of whole routes, in a run that chooses its depots
Task = TypeVar("Task")
Done = TypeVar("Done")

# Takes routes, their costs, and how many at their head are a plan; returns the positions of a cheaper plan.
Partition = Callable[[Arrays, Sequence[IndexRoute], Floats, int, Budget], list[int]]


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

    def drift(self, start: Attempt, effort: Effort, temperatures: tuple[float, float]) -> Attempt:
        """A stretch of a longer cooling, which ends with one of its last plans even if the start was better.

        So it must not wander far from feasible plans: the colder it is, the firmer are the limits.
        """
        router, start = self._with_choice_of_depots(start)
        leniency = min(temperatures[1], 1.0)
        job = Job(start, effort, temperatures, self._random.getrandbits(63), best_from=0.9, leniency=leniency)
        run = router.run(job._replace(firmness=max(0.3 / leniency, 1.0)))
        self.schedule.steps += run.steps
        return run.attempt

    def _with_choice_of_depots(self, start: Attempt) -> tuple[Router, Attempt]:
        """Let a run open, close and move depots, if their costs are all that restricts the choice."""
        router, arrays, choice = self._router, self.arrays, choice_of(self.arrays)
        depots = choice.always.union(choice.optional)
        if self.rules or self.problem.lacks_links or choice.most < len(depots):
            return router, start
        # A cost below one arc's would keep good depots from opening, as a first stop seldom repays it.
        is_free = arrays.kept_open | (arrays.opening_cost < router.typical_arc)
        costs = np.where(is_free, 0.0, arrays.opening_cost)
        router = replace(
            router,
            problem=with_opening_costs(self.problem, costs),
            arrays=arrays.replace(opening_cost=arrays.opening_cost - costs),
            tuning=replace(router.tuning, depot_move_share=DEPOT_MOVES),
        )
        # With lower weights, it would pay to close a depot and overload its neighbours.
        return router, replace(start, depots=depots, weights=0.5 * costs / (arrays.demand.mean() or 1.0))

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
