"""`bench`: list the runs, make those that the store lacks, and hand back all of them."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import replace
from os import PathLike
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.values import between, checked, count, duration, optional, positive
from lrpmodels.core.wording import counted
from lrpmodels.instances.arguments import GivenInstance
from lrpmodels.lab.bench.cases import Case, cases_of
from lrpmodels.lab.bench.comparison import Comparison
from lrpmodels.lab.bench.executing import locally, on_cluster
from lrpmodels.lab.bench.runs import FAILURES, Job, Run
from lrpmodels.lab.bench.store import Store
from lrpmodels.lab.workers.code import GivenFunction
from lrpmodels.lab.workers.entrants import Entrant, command_entrant, method_entrant
from lrpmodels.solver.methods import method_named
from lrpmodels.solver.solve import DEFAULT_SECONDS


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
) -> Comparison:
    """Run every method on every instance with every seed. The `Comparison` has the checked runs and tables.

    - `instances`: `Instance` objects, files, folders of files, or names of bundled examples.
    - `methods`: our names, perhaps with flags as in "flow --variant textbook"; functions; or texts
      "FILE.py:FUNCTION". The keys of a dict label them. It is "search" if there is no method or command.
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

    A run that crashes, hangs or breaks a rule has that as its status. Ctrl-C returns the finished runs, with
    `interrupted` set.
    """
    kept = None if store is None else Store(store)
    entrants = _entrants(methods, commands, layout)
    instances, sets = _listed(instances), _listed(sets)
    if not (instances or sets):
        if kept is None or entrants:
            raise InputError("there are no instances: give files, bundled names or a set, such as prins")
        return Comparison(kept.latest())
    limit_of = _limits(time_limit, seconds_per_customer, iterations)
    iterations = checked("the number of iterations", optional(count), iterations)
    run_limit = checked("the run limit", optional(duration), run_limit)
    workers = checked("the number of workers", between(1, 1024, count), workers)
    if scheduler is not None and workers > 1:
        raise InputError("a cluster has its own workers, so a scheduler cannot go with a number of them")
    seeds, entrants = _seeds(seeds), entrants or [method_entrant("search")]
    jobs = [
        Job(entrant, case, seed, limit_of(entrant, case), iterations)
        for case in cases_of(instances, sets)
        for seed in seeds
        for entrant in entrants
    ]
    _refuse_empty_placeholders(jobs)
    done = _stored(kept, jobs, retry) if kept else {}
    waiting = [job for job in jobs if job.key not in done]
    if kept and waiting:
        kept.open_for_writing()
    made = on_cluster(waiting, scheduler, run_limit) if scheduler else locally(waiting, workers, run_limit)
    try:
        with closing(made):
            for job, run in made if waiting else ():
                if kept:
                    kept.add(job, run)
                done[job.key] = run
                if on_run:
                    on_run(len(done), len(jobs))
    except KeyboardInterrupt:
        if not done:
            raise
    return Comparison([done[job.key] for job in jobs if job.key in done], interrupted=len(done) < len(jobs))


def _listed(given: Any) -> list[Any]:
    is_one = isinstance(given, str | PathLike | Instance) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def _entrants(methods: Any, commands: Any, layout: str) -> list[Entrant]:
    if isinstance(methods, Mapping):
        entrants = [replace(method_entrant(given), label=str(label)) for label, given in methods.items()]
    else:
        entrants = [method_entrant(given) for given in _listed(methods)]
    entrants += [command_entrant(given, layout) for given in _listed(commands)]
    if layout != "json" and not any(entrant.command for entrant in entrants):
        raise InputError("a layout is for commands, and there is none")
    labels: dict[str, str] = {}
    for entrant in entrants:
        if entrant.key in labels:
            raise InputError(f"{labels[entrant.key]} and {entrant.label} are the same method")
        if entrant.label in labels.values():
            raise InputError(f"two methods are called {entrant.label}; write LABEL= before one of them")
        labels[entrant.key] = entrant.label
    return entrants


def _seeds(given: int | Iterable[int]) -> list[int]:
    if not isinstance(given, Iterable):
        return list(range(checked("the number of seeds", between(1, 100_000, count), given)))
    seeds = Counter(checked("a seed", count, seed) for seed in given)
    if not seeds or max(seeds.values()) > 1:
        raise InputError("there must be at least one seed, and none twice")
    return list(seeds)


def _limits(
    time_limit: float | None, per_customer: float | None, iterations: int | None
) -> Callable[[Entrant, Case], float | None]:
    if time_limit is not None and per_customer is not None:
        raise InputError("a time limit and seconds per customer cannot go together")
    time_limit = checked("the time limit", optional(duration), time_limit)
    per_customer = checked("the seconds per customer", optional(positive), per_customer)

    def limit_of(entrant: Entrant, case: Case) -> float | None:
        if per_customer is not None:
            return round(per_customer * len(case.instance.customers), 9)
        if time_limit is not None or (entrant.method and method_named(entrant.method).kind == "paper"):
            return time_limit
        # A clock would keep a run of fixed length from repeating, but iterations do not end a proof.
        if iterations is not None and entrant.method in (None, "search"):
            return math.inf if entrant.method else None
        return DEFAULT_SECONDS

    return limit_of


def _refuse_empty_placeholders(jobs: Iterable[Job]) -> None:
    for job in jobs:
        for name, value in (("time_limit", job.time_limit), ("iterations", job.iterations)):
            if value is None and any(f"{{{name}}}" in word for word in job.entrant.command):
                raise InputError(f"{job.entrant.label} asks for {{{name}}}, which is not given")


def _stored(store: Store, jobs: list[Job], retry: bool) -> dict[str, Run]:
    found = {job.key: store.get(job) for job in jobs}
    runs = {key: run for key, run in found.items() if run and not (retry and run.status in FAILURES)}
    if runs:
        notice(f"took {len(runs)} of {counted(len(jobs), 'run')} from {store.folder}")
    elif not retry and any(store.folder.glob("runs/*.json")):
        notice(f"no run in {store.folder} has this code and these instances, seeds and limits")
    return runs
