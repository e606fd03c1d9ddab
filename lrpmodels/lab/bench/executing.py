"""Where the jobs run: in local processes, or on a Dask cluster. Either way, runs come back as they end."""

import math
import queue
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.lab.bench.runs import Job, Run, checked_run, this_environment
from lrpmodels.lab.workers.attempts import attempt, prepare
from lrpmodels.lab.workers.worker import Worker
from lrpmodels.validation.audit.claims import Claim

Finished = Generator[tuple[Job, Run], None, None]

UNLIMITED_RUN_SECONDS = 3600.0
CONNECTING_SECONDS = 15
_on_this_thread = threading.local()


def patience(job: Job, run_limit: float | None) -> float:
    """After how many seconds a run counts as hung."""
    if run_limit is not None:
        return run_limit
    if job.time_limit is None or job.time_limit == math.inf:
        return UNLIMITED_RUN_SECONDS
    return 2 * job.time_limit + 30


def locally(jobs: Sequence[Job], workers: int, run_limit: float | None) -> Finished:
    """Each thread only waits for a worker process."""
    team = [Worker() for _ in range(min(workers, len(jobs)))]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()

    def run(job: Job) -> tuple[Job, Run]:
        worker = idle.get()
        try:
            return job, _run(worker, job, run_limit)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(workers)
    try:
        # A method that cannot be loaded stops the benchmark before its first run, and is compiled only once.
        for job in jobs:
            prepare(team[0], job.entrant)
        for worker in team:
            idle.put(worker)
        for future in as_completed([threads.submit(run, job) for job in jobs]):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in team:
            worker.close()
        threads.shutdown()


def on_cluster(jobs: Sequence[Job], scheduler: str, run_limit: float | None) -> Finished:
    """A job carries its instance and its code. Dask gives the jobs of a lost worker to another."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'lrpmodels[dask]'") from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        if not client.nthreads():
            notice(f"the cluster at {scheduler} has no workers yet; waiting for some")
        pending = {client.submit(_Remote(job, run_limit), pure=False): job for job in jobs}
        for future in distributed.as_completed(pending, loop=client.loop):
            job = pending.pop(future)
            try:
                yield job, future.result()
            except distributed.KilledWorker:
                claim = Claim(mishap="crashed", message="each Dask worker that took this run died")
                yield job, checked_run(job, claim, {})
            except CancelledError:
                raise InputError(f"the scheduler at {scheduler} is gone; stored runs are kept") from None
            future.release()


class _Remote:
    """A job as a Dask task. As an argument, Dask would take the dataclass apart and build it again."""

    def __init__(self, job: Job, run_limit: float | None) -> None:
        self._job, self._run_limit = job, run_limit

    def __call__(self) -> Run:
        return _run(_worker_of_this_thread(), self._job, self._run_limit)


def _worker_of_this_thread() -> Worker:
    """It ends with the Dask worker, whose death closes its pipe."""
    if not hasattr(_on_this_thread, "worker"):
        _on_this_thread.worker = Worker()
    return _on_this_thread.worker


def _run(worker: Worker, job: Job, run_limit: float | None) -> Run:
    claim = attempt(worker, job.entrant, job.task, patience(job, run_limit))
    return checked_run(job, claim, this_environment())
