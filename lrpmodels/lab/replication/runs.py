"""The runs of an experiment. Each goes into a benchmark's store as it ends, so that a rerun resumes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.lab.bench import runs as benchmark
from lrpmodels.lab.bench.cases import Case, checksum_of
from lrpmodels.lab.bench.store import Store
from lrpmodels.lab.workers.solvers import our_solver
from lrpmodels.lab.workers.tasks import run_ours, timed
from lrpmodels.solver.methods import method_named


@dataclass(frozen=True)
class Run:
    """A run as a paper sees it. `seconds` is processor time, which is what the papers report."""

    status: str
    cost: float | None
    lower_bound: float | None
    seconds: float
    details: Mapping[str, Any]
    routes: Sequence[Mapping[str, Any]]
    improved_at: Sequence[float] = ()  # the `seconds` at each entry of the result's history

    @property
    def plan_cost(self) -> float:
        """For a run that must have found a plan."""
        if self.cost is None:
            raise RuntimeError(f"a run of the experiment ended as {self.status}, without a plan")
        return self.cost


class Runs:
    """`solve` with a memory. An experiment chooses each run from the earlier ones, so they are made here."""

    def __init__(
        self, store: Path | None = None, fresh: bool = False, on_run: Callable[[int, int], None] | None = None
    ) -> None:
        self._store, self._fresh, self._on_run = store and Store(store), fresh, on_run
        self._made: dict[str, Run] = {}
        self._warm: set[str] = set()
        self._done = self._expected = self.reused = 0

    def expect(self, runs: int) -> None:
        """Announce this many more runs, for the progress bar."""
        self._expected += runs

    def solve(
        self, instance: Instance, method: str, seed: int = 0, time_limit: float | None = None, **options: Any
    ) -> Run:
        case = Case(instance.name, instance, checksum_of(instance))
        iterations = options.pop("iterations", None)
        job = benchmark.Job(our_solver(method, **options), case, seed, time_limit, iterations)
        if job.key not in self._made:
            stored = self._store.get(job) if self._store and not self._fresh else None
            self.reused += stored is not None
            self._made[job.key] = _on_the_processor(stored or self._run(job, method))
        self._done += 1
        if self._on_run:
            self._on_run(self._done, max(self._done, self._expected))
        return self._made[job.key]

    def _run(self, job: benchmark.Job, method: str) -> benchmark.Run:
        if method_named(method).warm_up == method and method not in self._warm:
            # It is timed to its own end, and loading its machine code is no part of that.
            self._warm.add(method)
            run_ours(job.solver, replace(job.task, iterations=1))
        run = benchmark.checked_run(job, timed(run_ours, job.solver, job.task), benchmark.this_environment())
        if self._store:
            self._store.open_for_writing()
            self._store.add(job, run)
        return run


def _on_the_processor(run: benchmark.Run) -> Run:
    seconds = min(run.cpu_seconds or 0.0, run.seconds)
    improved_at = [at / run.seconds * seconds if seconds else 0.0 for at, _, _ in run.history]
    return Run(run.status, run.cost, run.lower_bound, seconds, run.details, run.routes, improved_at)
