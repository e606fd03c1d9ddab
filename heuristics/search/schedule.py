"""Shares out a run's effort: by iterations where they are given, so that runs repeat, and else by time."""

import math
from typing import NamedTuple

from lrpmodels.core.budget import Budget


class Effort(NamedTuple):
    """A piece of work ends at whichever comes first."""

    steps: float
    seconds: float = math.inf


class Schedule:
    def __init__(self, budget: Budget, iterations: float | None) -> None:
        self.budget = budget
        self.steps = 0
        self._iterations = math.inf if iterations is None else iterations
        self.restart()

    def restart(self) -> None:
        """Share out only the time that is left."""
        self._started, self._seconds = self.budget.elapsed(), self.budget.remaining()

    @property
    def counts_steps(self) -> bool:
        return self._iterations < math.inf

    def spent(self) -> float:
        """The share of the run that is over: from 0 to 1, however long the process pauses."""
        seconds = max(self.budget.elapsed() - self._started, 0.0)
        if seconds >= self._seconds or self.steps >= self._iterations or self.budget.expired():
            return 1.0
        by_time = seconds / self._seconds
        if by_time > 0.5 and self.steps / self._iterations < by_time / 2:
            self._iterations = math.inf  # they are out of reach, so the clock takes over
        return self.steps / self._iterations if self.counts_steps else by_time

    def effort(self, share: float, runs: int = 1, workers: int = 1) -> Effort:
        """The effort for each of `runs` that together take `share` of the whole."""
        if self.counts_steps:
            return Effort(math.ceil(share * self._iterations / runs))
        return Effort(math.inf, share * self._seconds / math.ceil(runs / workers))

    def portion(self, share: float) -> Budget:
        """A budget for work that is not counted in steps. In a run by iterations, it is all that is left."""
        return self.budget.portion(self.effort(share).seconds)

    def part(self, effort: Effort) -> "Schedule":
        """The schedule of a search within the search. The caller adds its steps to these afterwards."""
        return Schedule(self.budget.portion(effort.seconds), effort.steps)

    def steps_in_all(self) -> float:
        """How many steps the run will have made at its end, as far as can be told."""
        return self._iterations if self.counts_steps else self.steps / max(self.spent(), 1e-9)
