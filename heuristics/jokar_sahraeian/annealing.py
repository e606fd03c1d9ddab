"""Section 3.4: the annealing procedure."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Ints
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options, parameters_of
from lrpmodels.core.result import Outcome
from lrpmodels.core.segments import Segment, fits
from lrpmodels.core.solution import Solution, from_indices
from lrpmodels.heuristics.common import network_of
from lrpmodels.heuristics.common.randomness import random_state
from lrpmodels.heuristics.jokar_sahraeian.encoding import routes_in
from lrpmodels.heuristics.jokar_sahraeian.moves import (
    BEST,
    BEST_FEASIBLE,
    INSERTION,
    SWAP,
    Records,
    anneal,
    descend,
    records_of,
)
from lrpmodels.heuristics.jokar_sahraeian.objective import Problem, problem_of, reading_of
from lrpmodels.heuristics.jokar_sahraeian.parameters import Parameters
from lrpmodels.heuristics.jokar_sahraeian.start import greedy_start

# Moves times the string's length in one call of a kernel: a few milliseconds.
_BATCH = 2_000_000


def run(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """The method `annealing`. An iteration is one random move, as in the paper."""
    parameters = parameters_of(Parameters, options.parameters)
    scale = parameters.cost_scale or instance.distance.scale
    problem = problem_of(network_of(instance), parameters.penalty * scale)
    demands = problem.demand[1 : problem.customers + 1].tolist()
    if not fits(Segment(max(demands), 0.0), problem.limits):
        return Outcome()
    zeros = parameters.dummy_zeros
    if zeros is None:
        zeros = math.ceil(sum(demands) / problem.limits.load)

    def plan_of(string: Ints) -> Solution:
        return from_indices(instance, routes_in(string.tolist(), demands, problem.limits))

    annealer = _Annealer(problem, parameters, options, budget, plan_of)
    records = annealer.cool(greedy_start(problem, zeros, annealer.improve_part, budget.expired), scale)
    if records.objectives[BEST_FEASIBLE] == math.inf:
        return Outcome()
    details = {"iterations": annealer.moves, "coolings": annealer.coolings, "cost_scale": scale}
    return Outcome(solution=plan_of(records.strings[BEST_FEASIBLE]), details=details)


class _Annealer:
    def __init__(
        self,
        problem: Problem,
        parameters: Parameters,
        options: Options,
        budget: Budget,
        plan_of: Callable[[Ints], Solution],
    ) -> None:
        self._plan_of = plan_of
        self._problem = problem
        self._parameters = parameters
        self._budget = budget
        self._random = random_state(options.seed)
        self._most_moves = math.inf if options.iterations is None else options.iterations
        self.moves = 0
        self.coolings = 0

    def improve_part(self, string: list[int]) -> list[int]:
        """Step 6 of the start: 2000·L moves on one depot's customers, none of them for the worse."""
        part = reading_of(self._problem, string)
        records = records_of(self._problem, part)
        for batch in self._batches(self._parameters.moves_per_number * len(string), len(string)):
            anneal(self._problem, part, records, 0.0, batch, self._random)
        return records.strings[BEST].tolist()

    def cool(self, start: list[int], scale: float) -> Records:
        problem, parameters = self._problem, self._parameters
        current = reading_of(problem, start)
        records = records_of(problem, current)
        self._report(records)
        temperature, stale = parameters.initial_temperature, 0
        while temperature >= parameters.final_temperature and stale < parameters.non_improving:
            best_before = records.objectives[BEST]
            moves = parameters.moves_per_number * len(start)
            kt = parameters.boltzmann * temperature * scale
            for batch in self._batches(int(min(moves, self._most_moves - self.moves)), len(start)):
                anneal(problem, current, records, kt, batch, self._random)
                self.moves += batch
                self._report(records)
            if self.moves < moves * (self.coolings + 1):  # cut short by a limit
                break
            temperature *= parameters.cooling
            self.coolings += 1
            self._local_search(records)
            stale = 0 if records.objectives[BEST] < best_before else stale + 1
        return records

    def _local_search(self, records: Records) -> None:
        """Every swap, then every insertion, on Xbest. X goes its own way."""
        best = reading_of(self._problem, records.strings[BEST])
        for move in (SWAP, INSERTION):
            for position in range(len(best.string)):
                if not self._budget.expired():
                    descend(self._problem, best, records, move, position)
        self._report(records)

    def _batches(self, moves: int, length: int) -> Iterator[int]:
        size = _BATCH // length
        for done in range(0, moves, size):
            if self._budget.expired():
                return
            yield min(size, moves - done)

    def _report(self, records: Records) -> None:
        if records.objectives[BEST_FEASIBLE] < math.inf:
            plan = partial(self._plan_of, records.strings[BEST_FEASIBLE].copy())
            self._budget.report(float(records.objectives[BEST_FEASIBLE]), plan=plan)
