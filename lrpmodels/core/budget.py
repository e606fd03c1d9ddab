"""A run's clock, its Ctrl-C flag, and the best that it has reached."""

import copy
import math
import multiprocessing
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from lrpmodels.core.solution import Solution


class Progress(NamedTuple):
    """The best `cost` and `lower_bound` at `seconds` into a run. Each is None until there is one."""

    seconds: float
    cost: float | None
    lower_bound: float | None


@dataclass
class _Clock:
    """What a budget shares with all that are made from it."""

    started: float = field(default_factory=time.monotonic)
    interrupted: bool = False


@dataclass
class _Rescue:
    """The cheapest plan that was reported, for a run that cannot return its own."""

    cost: float = math.inf
    plan: Callable[[], Solution | None] = lambda: None


class Budget:
    """Methods ask `expired()` often, `report` what they reach, and return their best when time is up."""

    def __init__(
        self, time_limit: float | None = None, on_progress: Callable[[Progress], None] | None = None
    ) -> None:
        self._clock = _Clock()
        self._deadline = math.inf if time_limit is None else time_limit
        self._history: list[Progress] = []  # a portion appends to the same list
        self._rescue = _Rescue()
        self._on_progress = on_progress

    @property
    def interrupted(self) -> bool:
        return self._clock.interrupted

    @property
    def history(self) -> tuple[Progress, ...]:
        return tuple(self._history)

    def elapsed(self) -> float:
        return time.monotonic() - self._clock.started

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, and 0 after Ctrl-C."""
        return 0.0 if self.interrupted else max(0.0, self._deadline - self.elapsed())

    def expired(self) -> bool:
        return self.remaining() == 0

    def portion(self, seconds: float) -> "Budget":
        """A budget for one stage of the run, which ends after `seconds` at the latest."""
        stage = copy.copy(self)
        stage._deadline = min(self._deadline, self.elapsed() + seconds)
        return stage

    def refund(self, seconds: float) -> None:
        """Take time off the clock. Only compilation has that right."""
        self._clock.started += seconds

    def interrupt(self) -> None:
        self._clock.interrupted = True

    def best_plan(self) -> Solution | None:
        return self._rescue.plan()

    def report(
        self,
        cost: float | None = None,
        lower_bound: float | None = None,
        plan: Callable[[], Solution | None] | None = None,
    ) -> None:
        """Record the cost of a feasible plan or a valid bound, if it is the best so far.

        `plan` makes the plan of that cost. It is called only if the method runs out of memory.
        """
        if plan is not None and cost is not None and cost < self._rescue.cost:
            self._rescue.cost, self._rescue.plan = cost, plan
        history = self._history
        last = history[-1] if history else Progress(0.0, None, None)
        best_cost = min((value for value in (cost, last.cost) if value is not None), default=None)
        bound = max((value for value in (lower_bound, last.lower_bound) if value is not None), default=None)
        if (best_cost, bound) != (last.cost, last.lower_bound):
            history.append(Progress(self.elapsed(), best_cost, bound))
            if self._on_progress:
                self._on_progress(history[-1])

    @contextmanager
    def stopping_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C ends the budget, so that the method returns its best. The second raises.

        SIGTERM does the same, unless the program has a handler of its own for it.
        """
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self.interrupt()

        numbers = [signal.SIGINT, signal.SIGTERM] if _may_catch_sigterm() else [signal.SIGINT]
        previous = {number: signal.signal(number, stop) for number in numbers}
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, signal.default_int_handler if handler is None else handler)


def _may_catch_sigterm() -> bool:
    """Not from a handler of the program's, nor in a pool, which would wait for ever for its worker to end."""
    handler = signal.getsignal(signal.SIGTERM)
    is_unclaimed = handler == signal.SIG_DFL or getattr(handler, "__module__", None) == __name__
    return is_unclaimed and multiprocessing.parent_process() is None


class Watched(Budget):
    """The budget, but it also ends once `is_over(cost, bound)`. They start at infinity and 0."""

    def __init__(self, budget: Budget, is_over: Callable[[float, float], bool]) -> None:
        self._clock, self._deadline, self._rescue = budget._clock, budget._deadline, budget._rescue
        self._history, self._on_progress = budget._history, budget._on_progress
        self._is_over = is_over

    def remaining(self) -> float:
        _, cost, bound = self._history[-1] if self._history else (0.0, None, None)
        return 0.0 if self._is_over(math.inf if cost is None else cost, bound or 0.0) else super().remaining()


class Aside(Budget):
    """The budget's time, for work on another instance, whose costs and bounds are not this run's progress."""

    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self._clock, self._deadline = budget._clock, budget._deadline
