"""Who makes the searches of many days: threads, as the kernels release Python's lock, or a Dask cluster."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from lrpmodels.core.budget import Aside, Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.solver.methods import Runner
from lrpmodels.validation.infeasibility import simple_reason

STEPS_A_SECOND = 200_000  # of the search, roughly
CONNECTING_SECONDS = 15
WATCHING_SECONDS = 0.5  # between looks at the clock and the cluster


class Job(NamedTuple):
    """One search. Its instance is made only when its turn comes, so that few are in memory at once.

    It makes `options.iterations` steps. If it `is_timed`, it runs for its share of the time, unless that
    allows fewer.
    """

    instance: Callable[[], Instance]
    options: Options
    is_timed: bool = False


class _Search:
    """A job that is ready to run. Dask would take a tuple or a dataclass apart, and build it again."""

    def __init__(self, search: Runner, job: Job, seconds: float) -> None:
        is_timed = job.is_timed and seconds * STEPS_A_SECOND > (job.options.iterations or 0)
        self._search, self._instance = search, job.instance()
        self._options = replace(job.options, iterations=None) if is_timed else job.options
        self._seconds = seconds if is_timed else math.inf

    def within(self, budget: Budget) -> Outcome:
        budget = budget.portion(self._seconds)
        if self._options.start is None and (reason := simple_reason(self._instance)):
            return Outcome(proved=True, reason=reason)
        return self._search(self._instance, self._options, budget)

    def far_away(self, seconds: float) -> Outcome:
        from lrpmodels.core.compiling import compilation_off_the_clock

        budget = Budget(seconds)
        with compilation_off_the_clock(budget):
            return self.within(budget)


class Crew:
    """Runs jobs side by side. With fixed iterations, an outcome does not depend on who makes it."""

    def __init__(self, search: Runner, threads: ThreadPoolExecutor, workers: int, client: Any) -> None:
        self._search, self._threads, self._client, self.size = search, threads, client, workers
        self._workers = workers
        self._watch_cluster()

    def run(self, jobs: Sequence[Job], budget: Budget, seconds: float) -> Iterator[tuple[int, Outcome]]:
        """Each job's position and outcome, as it ends. Timed jobs share `seconds`. None starts too late."""
        waiting, until = deque(range(len(jobs))), budget.portion(seconds)
        running: dict[Future[Outcome], int] = {}
        lost: set[int] = set()
        while running or (waiting and not budget.expired()):
            while waiting and len(running) < self.size and not budget.expired():
                share = until.remaining() / math.ceil(len(waiting) / self.size)
                at = waiting.popleft()
                search = _Search(self._search, jobs[at], share)
                running[self._submit(search, budget, at in lost)] = at
            done, _ = wait(running, WATCHING_SECONDS, FIRST_COMPLETED)
            if not done and self._client:
                self._watch_cluster()
                if self._client is None or budget.expired():
                    done = {future for future in running if future.cancel()}
            for future in done:
                at = running.pop(future)
                try:
                    outcome = future.result()
                except Exception as error:
                    # Dask makes good a worker's death. What it gives up on gets a second try here.
                    if at in lost and not future.cancelled():
                        raise
                    if not future.cancelled():
                        notice(f"a day's search was lost ({type(error).__name__}), and is made again here")
                    lost.add(at)
                    waiting.appendleft(at)
                else:
                    yield at, outcome

    def run_here(self, job: Job, budget: Budget) -> Outcome:
        """Even with no time left, when the search makes only a first plan."""
        return _Search(self._search, job, budget.remaining()).within(Aside(budget))

    def _submit(self, search: _Search, budget: Budget, was_lost: bool) -> "Future[Outcome]":
        if self._client and not was_lost and self._client.status == "running":
            return self._client.get_executor(pure=False).submit(search.far_away, budget.remaining())
        return self._threads.submit(search.within, Aside(budget))

    def _watch_cluster(self) -> None:
        if self._client is None:
            return
        try:
            threads = sum(self._client.nthreads().values()) if self._client.status == "running" else 0
        except (OSError, CancelledError):
            threads = 0
        self.size = threads or self._workers
        if not threads:
            notice("the cluster is gone or has no workers; the days are routed on this computer")
            self._client = None


@contextmanager
def crew_of(search: Runner, options: Options) -> Iterator[Crew]:
    with ExitStack() as stack:
        client = stack.enter_context(dask_client(options.scheduler)) if options.scheduler else None
        threads = stack.enter_context(ThreadPoolExecutor(options.workers))
        yield Crew(search, threads, options.workers, client)


def dask_client(scheduler: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'lrpmodels[dask]'") from None
    try:
        return distributed.Client(scheduler, timeout=CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
