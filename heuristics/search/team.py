"""What the steps of a race share: the router and its workers, the pool of routes, and the best plan."""

import math
import random
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.core.solution import IndexRoute
from lrpmodels.heuristics.search.kernels.plan import Plan
from lrpmodels.heuristics.search.kernels.problem import problem_of
from lrpmodels.heuristics.search.kernels.walk import Walk
from lrpmodels.heuristics.search.pace import Effort, Pace
from lrpmodels.heuristics.search.parameters import Parameters
from lrpmodels.heuristics.search.pool import Pool, arcs, tour_cost
from lrpmodels.heuristics.search.router import Job, Router
from lrpmodels.heuristics.search.serving import finite_mean
from lrpmodels.heuristics.search.tours import Attempt, Tour, as_routes, opening_cost

Task = TypeVar("Task")
Done = TypeVar("Done")

# Takes routes, their costs, and how many at their head are a plan; returns the positions of a cheaper plan.
Partition = Callable[[Arrays, Sequence[IndexRoute], Floats, int, Budget], list[int]]


@dataclass(frozen=True)
class Tools:
    """What the search gets from outside.

    A plan counts only if `accepts` agrees that it is feasible. `partition` recombines routes, and `watch`
    sees the plan in hand after each batch of steps.
    """

    accepts: Callable[[Sequence[Tour]], bool]
    partition: Partition | None = None
    watch: Callable[[Plan, Walk], None] = lambda plan, walk: None
    workers: int = 1


class Team:
    """Makes the annealing runs of one search, and keeps their `best` plan and their good routes."""

    def __init__(
        self, arrays: Arrays, distance: Floats, pace: Pace, seed: int, parameters: Parameters, tools: Tools
    ) -> None:
        self.arrays, self.pace, self.parameters, self.tools = arrays, pace, parameters, tools
        self.problem = problem_of(arrays, distance)
        self.best = Attempt(frozenset())
        customers = np.arange(len(arrays.opening_cost), len(distance))
        self.local_arc = finite_mean(
            distance[customers[:, np.newaxis], self.problem.neighbours[customers, 1:4]]
        )
        scale = self.local_arc * arrays.cost_per_distance or 1.0
        self._router = Router(self.problem, arrays, parameters.tuning, pace.budget, scale, tools.watch)
        self._pool = Pool(self.problem)
        self._random = random.Random(seed)

    def anneal(
        self,
        starts: Sequence[Attempt],
        effort: Effort,
        heat: tuple[float, float],
        *,
        pool_from: float = math.inf,
        firm: bool = False,
    ) -> list[Attempt]:
        """One run from each start. The result does not depend on which worker makes which."""
        jobs = [Job(start, effort, heat, self._random.getrandbits(63), pool_from, firm) for start in starts]
        runs = in_parallel(self._router.run, jobs, self.tools.workers)
        for run in runs:
            self.pace.steps += run.steps
            self._pool.add(run.met)
            self.offer(run.attempt)
        return [run.attempt for run in runs]

    def offer(self, attempt: Attempt) -> None:
        if attempt.feasible and attempt.score < self.best.score and self.tools.accepts(attempt.tours):
            self.best = attempt

    def attempt_of(self, tours: Sequence[Tour]) -> Attempt:
        """For a whole, feasible plan."""
        depots = frozenset(tour.depot for tour in tours)
        score = sum(tour_cost(self.problem, tour) for tour in tours) + opening_cost(self.arrays, depots)
        return Attempt(depots, tours, True, score)

    def recombine(self, size: int, budget: Budget) -> None:
        """Look for a plan cheaper than the best among the `size` best routes of the pool."""
        if self.tools.partition is None or not self.best.feasible or budget.expired():
            return
        tours, costs = self._pool.columns(
            self.best.tours, size, self.parameters.reroot_slack * self._router.typical_arc
        )
        routes = as_routes(tours, len(self.problem.depots))
        chosen = self.tools.partition(self.arrays, routes, costs, len(self.best.tours), budget)
        attempt = self.attempt_of([tours[position] for position in chosen])
        self.offer(replace(attempt, depots=self.best.depots, prices=self.best.prices))

    def calibrate(self, attempt: Attempt) -> None:
        """Take the unit of temperatures and penalties from a fair plan."""
        costs = np.array([cost for tour in attempt.tours for cost in arcs(self.problem.cost, tour)])
        arc = finite_mean(costs[costs < self.problem.missing_link])
        if not arc and attempt.feasible:  # driving is free, so routes and depots are all that costs
            arc = attempt.score / len(self.arrays.demand)
        self._router.typical_arc = arc or self._router.typical_arc


def in_parallel(work: Callable[[Task], Done], tasks: Sequence[Task], workers: int) -> list[Done]:
    """Threads are enough, as the kernels release Python's lock."""
    if workers == 1 or len(tasks) == 1:
        return [work(task) for task in tasks]
    with ThreadPoolExecutor(workers) as threads:
        return list(threads.map(work, tasks))
