"""The solves of one study, on one clock."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Solution
from lrpmodels.core.values import checked, count
from lrpmodels.instances import read_instance
from lrpmodels.solver.methods import METHODS, method_named
from lrpmodels.solver.solve import budget_of, solve
from lrpmodels.solver.status import figures_of
from lrpmodels.validation.checker import check

# It is called with how many scenarios are done, and how many there are.
OnScenario = Callable[[int, int], None]


@dataclass
class Runner:
    budget: Budget
    method: str = "auto"
    iterations: int | None = None
    seed: int = 0
    workers: int = 1
    on_scenario: OnScenario | None = None

    def share(self, solves_left: float) -> float:
        """Time that a solve leaves over goes to those after it."""
        return self.budget.remaining() / solves_left

    def solve(self, instance: Instance, seconds: float, start: Solution | None = None) -> Result:
        """`start` is used if it is a feasible plan."""
        started = time.monotonic()
        result = solve(
            instance,
            self.method,
            time_limit=seconds,
            iterations=self.iterations,
            seed=self.seed,
            workers=self.workers,
            start=start if start and check(instance, start).feasible else None,
        )
        self.budget.refund(max(0.0, time.monotonic() - started - result.seconds))  # a first compilation
        if result.interrupted:
            self.budget.interrupt()
        return result

    def done(self, scenarios: int, of: int) -> None:
        if self.on_scenario:
            self.on_scenario(scenarios, of)


@contextmanager
def running(
    method: str,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    workers: int,
    on_scenario: OnScenario | None,
) -> Iterator[Runner]:
    """The first Ctrl-C ends the study with what it has."""
    budget = budget_of(time_limit)
    runner = Runner(budget, method, iterations, checked("seed", count, seed), workers, on_scenario)
    row = method_named(method)
    if "status" not in row.support.honours:
        able = ", ".join(other.name for other in METHODS.values() if "status" in other.support.honours)
        raise InputError(f"{method} cannot keep depots open or closed; these can: {able}")
    with budget.stopping_on_ctrl_c():
        # Loading the compiled search takes a second, which must not come out of the first scenario alone.
        if row.warm_up:
            warm_up = replace(runner, method=row.warm_up, iterations=2000, workers=1)
            warm_up.solve(read_instance("tiny"), math.inf)
        yield runner


def released(instance: Instance, ids: Iterable[str]) -> Instance:
    """These depots may open or not, whatever their status."""
    free = set(ids)
    depots = [replace(it, status="candidate") if it.id in free else it for it in instance.depots]
    return replace(instance, depots=depots)


def improved(result: Result, instance: Instance, plan: Solution | None) -> Result:
    """The result with a plan from another scenario, if that is feasible here and cheaper.

    Without this, the luck of two searches would pass for a difference between their scenarios.
    """
    if plan is None or result.status in ("optimal", "infeasible"):
        return result
    verdict = check(instance, plan)
    if (
        not verdict.feasible
        or verdict.cost is None
        or (result.cost is not None and verdict.cost >= result.cost)
    ):
        return result
    bound = None if result.lower_bound is None else min(result.lower_bound, verdict.cost)
    return replace(with_plan(result, instance, plan), status="feasible", lower_bound=bound, reason=None)


def with_plan(result: Result, instance: Instance, plan: Solution | None) -> Result:
    """The result with this feasible plan or with none, and with all that the checker says of it."""
    verdict = check(instance, plan) if plan else None
    return replace(
        result,
        solution=plan,
        cost=verdict.cost if verdict else None,
        _instance=instance,
        **figures_of(verdict),
    )
