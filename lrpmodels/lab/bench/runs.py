"""One run of a benchmark: what is asked, and what is kept once the checker has seen the answer."""

import hashlib
import json
import os
import platform
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.rules import Rules
from lrpmodels.core.version import __version__
from lrpmodels.lab.bench.cases import Case
from lrpmodels.lab.workers.solvers import SolverUnderTest
from lrpmodels.lab.workers.tasks import Task
from lrpmodels.validation.audit.claims import Claim, is_reported_as
from lrpmodels.validation.checker import check

FAILURES = ("invalid", "crashed", "hung", "refused")
_LIBRARIES = ("numpy", "numba", "scipy", "pyomo", "highspy")


@dataclass(frozen=True)
class Job:
    """A run that is asked for."""

    solver: SolverUnderTest
    case: Case
    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None
    rules: Rules | None = None

    @property
    def task(self) -> Task:
        return Task(self.case.instance, self.seed, self.time_limit, self.iterations, self.rules)

    @property
    def named_rules(self) -> dict[str, Any] | None:
        return {**self.rules.to_dict(), "drawn": self.case.is_drawn} if self.rules else None

    @property
    def key(self) -> str:
        """A stored run counts only for the same code, options, instance, seed, limits and rules."""
        question = [self.solver.key, self.case.checksum, self.seed, self.time_limit, self.iterations]
        if self.rules:
            question.append(self.rules.fingerprint)
        return hashlib.sha256(json.dumps(question).encode()).hexdigest()[:32]


@dataclass(frozen=True, kw_only=True)
class Run:
    """One `method` on one `instance` with one `seed`, as `bench` keeps it.

    - `status`: that of a `Result`, or "invalid", "crashed", "hung" or "refused", which `message` explains.
    - `cost`, `routes`: the plan's cost by the checker, and its routes as JSON.
    - `lower_bound`: only from our own methods. What others claim is under `details`, and is not believed.
    - `seconds`, `cpu_seconds`: wall and processor time.
    - `set`, `best_known`: if the instance is a published one. `checksum` is the instance's SHA-256.
    - `entrant`, `environment`, `finished`: what ran, on which machine and versions, and when.
    - `rules`: if it ran under a user's rules, their `name` and `fingerprint`, and whether the instance's
      `extra` was `drawn` by them.
    """

    method: str
    instance: str
    seed: int
    status: str
    cost: float | None
    lower_bound: float | None
    seconds: float
    cpu_seconds: float | None
    message: str
    time_limit: float | None
    iterations: int | None
    set: str | None
    best_known: float | None
    checksum: str
    finished: str
    entrant: Mapping[str, Any] = field(repr=False)
    environment: Mapping[str, Any] = field(repr=False)
    details: Mapping[str, Any] = field(repr=False)
    history: Sequence[Sequence[Any]] = field(repr=False)  # of (seconds, cost, lower bound)
    routes: Sequence[Mapping[str, Any]] = field(repr=False)
    rules: Mapping[str, Any] | None = field(default=None, repr=False)


def rules_in_words(run: Run) -> str:
    if run.rules is None:
        return "without rules"
    return f"under the rules {run.rules['name']} ({run.rules['fingerprint']})"


def checked_run(job: Job, claim: Claim, environment: Mapping[str, Any]) -> Run:
    is_ours = job.solver.method is not None
    claim = claim.about(job.case.instance)
    status, cost, message = _judged(job.case.instance, claim, job.rules)
    details = dict(claim.details)
    if is_ours and status not in FAILURES:
        status = claim.status or status
    elif not is_ours:
        said = {"claimed_status": claim.status, "claimed_bound": claim.lower_bound}
        details = {name: value for name, value in said.items() if value is not None}
    return Run(
        method=job.solver.label,
        instance=job.case.name,
        seed=job.seed,
        status=status,
        cost=cost,
        lower_bound=claim.lower_bound if is_ours else None,
        seconds=claim.seconds,
        cpu_seconds=claim.cpu_seconds,
        message=message.encode(errors="replace").decode(),
        time_limit=None if job.time_limit == float("inf") else job.time_limit,
        iterations=job.iterations,
        set=job.case.set,
        best_known=job.case.best_known,
        checksum=job.case.checksum,
        finished=datetime.now(UTC).isoformat(timespec="microseconds"),
        entrant=job.solver.to_dict(),
        environment=environment,
        details=details,
        history=[list(step) for step in claim.history] if is_ours else _history(claim, cost),
        routes=claim.solution.to_dict()["routes"] if claim.solution else [],
        rules=job.named_rules,
    )


def _judged(instance: Instance, claim: Claim, rules: Rules | None) -> tuple[str, float | None, str]:
    """The status, the cost and a message, by the checker."""
    if claim.solution is None:
        return claim.failure or "unknown", None, claim.message
    verdict = check(instance, claim.solution, rules)
    if verdict.cost is None or not verdict.feasible:
        return "invalid", None, "; ".join(verdict.violations[:5])
    if claim.cost is not None and not is_reported_as(verdict.cost, claim.cost):
        return "feasible", verdict.cost, f"it reported the cost {claim.cost:.10g}, not {verdict.cost:.10g}"
    return "feasible", verdict.cost, claim.message


def _history(claim: Claim, cost: float | None) -> list[list[Any]]:
    """A user's reports are unchecked, and often rounded. They end at the cost of the plan that was shown."""
    if cost is None:
        return []
    earlier = [list(step) for step in claim.history if step.cost and step.cost > cost * (1 + 1e-5)]
    reached = claim.history[len(earlier) :]
    return [*earlier, [reached[0].seconds if reached else claim.seconds, cost, None]]


@cache
def this_environment() -> dict[str, Any]:
    """The machine and the versions."""
    from importlib.metadata import version

    processor = platform.machine()
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text(encoding="utf-8")):
            processor = named[1]
    return {
        "processor": processor,
        "cores": os.cpu_count(),
        "system": platform.platform(),
        "python": platform.python_version(),
        "lrpmodels": __version__,
        **{library: version(library) for library in _LIBRARIES},
    }
