"""`bench`: list the runs, and make those that the store lacks, in local processes or on a Dask cluster."""

import math
import pickle
import queue
import threading
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from contextlib import closing
from dataclasses import replace
from functools import lru_cache
from os import PathLike
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.rules import Rules, rules_of
from lrpmodels.core.values import between, checked, count, duration, optional, positive
from lrpmodels.core.wording import counted
from lrpmodels.instances.arguments import GivenInstance
from lrpmodels.lab.bench.cases import Case, cases_of
from lrpmodels.lab.bench.comparison import Comparison
from lrpmodels.lab.bench.gaps import Grid
from lrpmodels.lab.bench.journal import doubts
from lrpmodels.lab.bench.papers import Published, matched, read_published
from lrpmodels.lab.bench.runs import FAILURES, Job, Run, checked_run, this_environment
from lrpmodels.lab.bench.store import Store
from lrpmodels.lab.workers.code import GivenFunction
from lrpmodels.lab.workers.solvers import SolverUnderTest, command_solver, method_solver
from lrpmodels.lab.workers.tasks import attempt, prepare
from lrpmodels.lab.workers.worker import Worker
from lrpmodels.solver.methods import DEFAULT_SECONDS, method_named, refuse_ignored_options
from lrpmodels.solver.scenarios.workers import dask_client
from lrpmodels.validation.audit.claims import Claim

Finished = Generator[tuple[Job, Run], None, None]

UNLIMITED_RUN_SECONDS = 3600.0
_on_this_thread = threading.local()
_loading_rules = threading.Lock()


def bench(
    instances: GivenInstance | Iterable[GivenInstance] = (),
    methods: GivenFunction | Iterable[GivenFunction] | Mapping[str, GivenFunction] = (),
    *,
    sets: str | Iterable[str] = (),
    commands: str | Iterable[str] = (),
    layout: str = "json",
    seeds: int | Iterable[int] = 1,
    time_limit: float | None = None,
    seconds_per_customer: float | None = None,
    iterations: int | None = None,
    run_limit: float | None = None,
    store: str | PathLike[str] | None = None,
    retry: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    on_run: Callable[[int, int], None] | None = None,
    rules: Any = None,
    published: Any = (),
    decimal_mark: str | None = None,
    encoding: str | None = None,
) -> Comparison:
    """Run every method on every instance with every seed. The `Comparison` has the checked runs and tables.

    - `instances`: `Instance` objects, files, folders of files, or names of bundled examples.
    - `methods`: our names, perhaps with flags as in "flow --variant textbook"; functions; or texts
      "FILE.py:FUNCTION". The keys of a dict label them. If there is no method or command, it is "search",
      or "lns" under rules.
    - `sets`: public sets, such as "prins", or parts of them, such as "prins:20-5-1,50-5-1".
    - `commands`: each is "PROGRAM {instance}", and gets a file in the `layout` "json" or "prodhon".
    - `seeds`: how many, from 0, or a list of them.
    - `time_limit`, `seconds_per_customer`: either sets a run's wall time. It is 30 s unless given, but none
      for a paper's heuristic.
    - `iterations`: of a heuristic. Without a time limit, `search` and your own methods then have none.
    - `run_limit`: seconds after which a run is killed as hung. Twice the time limit and 30 s unless given.
    - `store`: a folder that keeps each run as it ends, so that a rerun makes only the missing ones. With no
      instances, nothing runs, and what is in the store is returned.
    - `retry`: also make the stored runs that failed again.
    - `workers`: how many runs at a time, each in a process of its own.
    - `scheduler`: the address of a Dask cluster to run on instead.
    - `on_run`: is called with how many runs are done, and how many there are.
    - `rules`: a variant of your own, as for `solve`. Every plan is checked and costed under them, and no
      best-known value is used. Their `draw` fills each instance that has no `extra`, with the seed 0.
    - `published`: results of other papers for the journal's table: a CSV file, a workbook or a DataFrame, or
      a list of them. `decimal_mark` ("point" or "comma") and `encoding` settle any doubt in reading them.

    A run that crashes, hangs or breaks a rule has that as its status. Ctrl-C returns the finished runs, with
    `interrupted` set.
    """
    kept = None if store is None else Store(store)
    solvers = _solvers(methods, commands, layout)
    instances, sets, rules = _listed(instances), _listed(sets), rules_of(rules)
    papers = read_published(published, decimal_mark, encoding)
    if not (instances or sets):
        if kept is None or solvers:
            raise InputError("there are no instances: give files, bundled names or a set, such as prins")
        runs = kept.latest(rules)
        return _compared(runs, matched(papers, {run.instance: run.set for run in runs}))
    limit_of = _limits(time_limit, seconds_per_customer, iterations)
    iterations = checked("the number of iterations", optional(count), iterations)
    run_limit = checked("the run limit", optional(duration), run_limit)
    workers = checked("the number of workers", between(1, 1024, count), workers)
    if scheduler is not None and workers > 1:
        raise InputError("a cluster has its own workers, so a scheduler cannot go with a number of them")
    seeds, solvers = _seeds(seeds), solvers or [method_solver("lns" if rules else "search")]
    for method in filter(None, (solver.method for solver in solvers)):
        refuse_ignored_options(method_named(method), rules=rules)
    cases = cases_of(instances, sets, rules)
    papers = matched(papers, {case.name: case.set for case in cases})
    jobs = [
        Job(solver, case, seed, limit_of(solver, case), iterations, rules)
        for case in cases
        for seed in seeds
        for solver in solvers
    ]
    _refuse_empty_placeholders(jobs)
    done = _stored(kept, jobs, retry) if kept else {}
    waiting = [job for job in jobs if job.key not in done]
    if kept and waiting:
        kept.open_for_writing()
    made = _on_cluster(waiting, scheduler, run_limit) if scheduler else _locally(waiting, workers, run_limit)
    try:
        with closing(made):
            for job, run in made if waiting else ():
                done[job.key] = kept.add(job, run) if kept else run
                if on_run:
                    on_run(len(done), len(jobs))
    except KeyboardInterrupt:
        if not done:
            raise
    return _compared([done[job.key] for job in jobs if job.key in done], papers, len(done) < len(jobs))


def _compared(runs: list[Run], papers: list[Published], interrupted: bool = False) -> Comparison:
    for doubt in doubts(Grid(runs), papers):
        notice(doubt)
    return Comparison(runs, interrupted, papers)


def _listed(given: Any) -> list[Any]:
    is_one = isinstance(given, str | PathLike | Instance) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def _solvers(methods: Any, commands: Any, layout: str) -> list[SolverUnderTest]:
    if isinstance(methods, Mapping):
        solvers = [replace(method_solver(given), label=str(label)) for label, given in methods.items()]
    else:
        solvers = [method_solver(given) for given in _listed(methods)]
    solvers += [command_solver(given, layout) for given in _listed(commands)]
    if layout != "json" and not any(solver.command for solver in solvers):
        raise InputError("a layout is for commands, and there is none")
    labels: dict[str, str] = {}
    for solver in solvers:
        if solver.key in labels:
            raise InputError(f"{labels[solver.key]} and {solver.label} are the same method")
        if solver.label in labels.values():
            raise InputError(f"two methods are called {solver.label}; write LABEL= before one of them")
        labels[solver.key] = solver.label
    return solvers


def _seeds(given: int | Iterable[int]) -> list[int]:
    if not isinstance(given, Iterable):
        return list(range(checked("the number of seeds", between(1, 100_000, count), given)))
    seeds = Counter(checked("a seed", count, seed) for seed in given)
    if not seeds or max(seeds.values()) > 1:
        raise InputError("there must be at least one seed, and none twice")
    return list(seeds)


def _limits(
    time_limit: float | None, per_customer: float | None, iterations: int | None
) -> Callable[[SolverUnderTest, Case], float | None]:
    if time_limit is not None and per_customer is not None:
        raise InputError("a time limit and seconds per customer cannot go together")
    time_limit = checked("the time limit", optional(duration), time_limit)
    per_customer = checked("the seconds per customer", optional(positive), per_customer)

    def limit_of(solver: SolverUnderTest, case: Case) -> float | None:
        if per_customer is not None:
            return round(per_customer * len(case.instance.customers), 9)
        if time_limit is not None:
            return time_limit
        # A clock would keep a run of fixed length from repeating, but iterations do not end a proof.
        if solver.method is None:
            return DEFAULT_SECONDS if iterations is None else None
        method = method_named(solver.method)
        if iterations is not None and not method.ends_by_itself:
            return math.inf
        return method.time_limit if math.isfinite(method.time_limit) else None

    return limit_of


def _refuse_empty_placeholders(jobs: Iterable[Job]) -> None:
    for job in jobs:
        for name in ("time_limit", "iterations", "rules"):
            if getattr(job, name) is None and any(f"{{{name}}}" in word for word in job.solver.command):
                raise InputError(f"{job.solver.label} asks for {{{name}}}, which is not given")


def _stored(store: Store, jobs: list[Job], retry: bool) -> dict[str, Run]:
    found = {job.key: store.get(job) for job in jobs}
    runs = {key: run for key, run in found.items() if run and not (retry and run.status in FAILURES)}
    if runs:
        notice(f"took {len(runs)} of {counted(len(jobs), 'run')} from {store.folder}")
    elif not retry and any(store.folder.glob("runs/*.json")):
        notice(f"no run in {store.folder} has this code and these instances, seeds, limits and rules")
    return runs


def _hang_limit(job: Job, run_limit: float | None) -> float:
    """After how many seconds a run counts as hung."""
    if run_limit is not None:
        return run_limit
    if job.time_limit is None or job.time_limit == math.inf:
        return UNLIMITED_RUN_SECONDS
    return 2 * job.time_limit + 30


def _locally(jobs: Sequence[Job], workers: int, run_limit: float | None) -> Finished:
    """Each thread only waits for a worker process. Checking is left to this one, as it may call rules."""
    team = [Worker() for _ in range(min(workers, len(jobs)))]
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()

    def run(job: Job) -> tuple[Job, Claim]:
        worker = idle.get()
        try:
            return job, _claim(worker, job, run_limit)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(workers)
    try:
        # A method that cannot be loaded stops the benchmark before its first run, and is compiled only once.
        for job in jobs:
            prepare(team[0], job.solver, job.rules)
        for worker in team:
            idle.put(worker)
        for future in as_completed([threads.submit(run, job) for job in jobs]):
            job, claim = future.result()
            yield job, checked_run(job, claim, this_environment())
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in team:
            worker.close()
        threads.shutdown()


def _on_cluster(jobs: Sequence[Job], scheduler: str, run_limit: float | None) -> Finished:
    """A job carries its instance and its code. Dask gives the jobs of a lost worker to another."""
    client = dask_client(scheduler)
    import distributed

    with client:
        if not client.nthreads():
            notice(f"the cluster at {scheduler} has no workers yet; waiting for some")
        rules = pickle.dumps(jobs[0].rules)
        pending = {client.submit(_Remote(job, rules, run_limit), pure=False): job for job in jobs}
        for future in distributed.as_completed(pending, loop=client.loop):
            job = pending.pop(future)
            try:
                yield job, checked_run(job, *future.result())
            except distributed.KilledWorker:
                claim = Claim(failure="crashed", message="each Dask worker that took this run died")
                yield job, checked_run(job, claim, {})
            except CancelledError:
                raise InputError(f"the scheduler at {scheduler} is gone; stored runs are kept") from None
            future.release()


class _Remote:
    """A job as a Dask task. As an argument, Dask would take the dataclass apart and build it again.

    The rules travel as bytes, as to unpickle them runs their file, and the scheduler unpickles each task.
    """

    def __init__(self, job: Job, rules: bytes, run_limit: float | None) -> None:
        self._job, self._rules, self._run_limit = replace(job, rules=None), rules, run_limit

    def __call__(self) -> tuple[Claim, Mapping[str, Any]]:
        with _loading_rules:
            job = replace(self._job, rules=_unpickled(self._rules))
        return _claim(_worker_of_this_thread(), job, self._run_limit), this_environment()


@lru_cache(maxsize=1)
def _unpickled(rules: bytes) -> Rules | None:
    return pickle.loads(rules)


def _worker_of_this_thread() -> Worker:
    """It ends with the Dask worker, whose death closes its pipe."""
    if not hasattr(_on_this_thread, "worker"):
        _on_this_thread.worker = Worker()
    return _on_this_thread.worker


def _claim(worker: Worker, job: Job, run_limit: float | None) -> Claim:
    return attempt(worker, job.solver, job.task, _hang_limit(job, run_limit))
