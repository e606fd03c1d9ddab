"""One run of a solver under test. It is loaded into a worker once, and a claim always comes back."""

import importlib
import math
import os
import shutil
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from lrpmodels.core import features
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.formulations.catalogue import module_of
from lrpmodels.instances import arguments, generate
from lrpmodels.lab.workers.answers import (
    OFFERED,
    Function,
    Unreadable,
    function_claim,
    refuse_misfit,
    refuse_positions,
)
from lrpmodels.lab.workers.code import described
from lrpmodels.lab.workers.commands import command_claim
from lrpmodels.lab.workers.solvers import SolverUnderTest
from lrpmodels.lab.workers.worker import COMPILING_SECONDS, NoAnswer, Worker
from lrpmodels.solver.solve import solve
from lrpmodels.validation.audit.claims import Claim

# Inside a worker: what it has loaded, by the solver's key.
_functions: dict[str, Function] = {}
_decoders: dict[str, Function] = {}
LOADING_SECONDS = 120.0


@dataclass(frozen=True)
class Task:
    """Without a `time_limit`, one of our methods has its default, and a user's function has its own."""

    instance: Instance
    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None


def prepare(worker: Worker, solver: SolverUnderTest) -> None:
    """Raise `InputError` unless the solver can be loaded."""
    if solver.key not in worker.known:
        limit = COMPILING_SECONDS if solver.method else LOADING_SECONDS
        try:
            worker.call(_load, solver, limit=limit)
        except NoAnswer as error:
            raise InputError(f"{solver.label} cannot be loaded: {error}") from None
        worker.known[solver.key] = True


def attempt(worker: Worker, solver: SolverUnderTest, task: Task, run_limit: float) -> Claim:
    prepare(worker, solver)
    started = time.monotonic()
    try:
        return worker.call(_run, solver, task, limit=run_limit)
    except NoAnswer as error:
        return Claim(failure=error.failure, message=str(error), seconds=time.monotonic() - started)


def _load(solver: SolverUnderTest) -> None:
    """Inside a worker: import and compile before any clock runs."""
    if solver.is_model:
        _load_model(solver)
    elif solver.code:
        function = _functions[solver.key] = solver.code.load()
        refuse_misfit(solver.label, function, solver.options, OFFERED)
    elif solver.method:
        _warm_up(solver.method, solver.options)
    elif shutil.which(solver.command[0]) is None:
        raise InputError("there is no such program, or it may not be run", file=solver.command[0])


def _run(solver: SolverUnderTest, task: Task) -> Claim:
    """Inside a worker: whatever the solver raises becomes the claim's failure."""
    started = time.monotonic()
    try:
        claim = timed(_runner_of(solver), solver, task)
        refuse_positions(claim.solution, task.instance)
    except Unreadable as error:
        claim = Claim(failure="crashed", message=f"its answer cannot be read: {error}")
    except InputError as error:
        is_crash = solver.code is not None and _is_misuse(error)
        claim = (
            Claim(failure="crashed", message=described(error))
            if is_crash
            else Claim(failure="refused", message=str(error))
        )
    except (Exception, SystemExit, KeyboardInterrupt) as error:
        claim = Claim(failure="crashed", message=described(error))
    return replace(claim, seconds=claim.seconds or time.monotonic() - started)


def _runner_of(solver: SolverUnderTest) -> Callable[[SolverUnderTest, Task], Claim]:
    if solver.is_model:
        return _model
    return run_ours if solver.method else _function if solver.code else _command


def _is_misuse(error: InputError) -> bool:
    """Whether the user's code has built a record or a plan badly. To refuse a feature is no misuse."""
    *_, (raiser, _) = traceback.walk_tb(error.__traceback__)
    module = raiser.f_globals.get("__name__", "")
    is_of_records = module.startswith("lrpmodels.core.") and module != features.__name__
    return bool(error.key) or is_of_records or module == arguments.__name__


def timed(runner: Callable[[SolverUnderTest, Task], Claim], solver: SolverUnderTest, task: Task) -> Claim:
    """The runner's claim, with its wall and processor seconds."""
    started, cpu_started = time.monotonic(), _cpu_seconds()
    claim = runner(solver, task)
    wall, cpu = time.monotonic() - started, _cpu_seconds() - cpu_started
    # Our own clock is the lower one where it has left out a compilation.
    seconds = claim.seconds or wall
    return replace(claim, seconds=seconds, cpu_seconds=cpu * seconds / wall if wall else 0.0)


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _load_model(solver: SolverUnderTest) -> None:
    importlib.import_module("lrpmodels.lab.workers.models")
    build = solver.code.load() if solver.code else module_of(str(solver.method)).build
    refuse_misfit(solver.label, build, solver.options, offered=())
    _functions[solver.key] = partial(build, **solver.options)
    if solver.decoder:
        _decoders[solver.key] = solver.decoder.load()


def _warm_up(method: str, options: Mapping[str, Any]) -> None:
    """Solve an instance that every method takes, which compiles the method and checks its options."""
    example = generate(customers=4, depots=2, seed=0)
    plain = replace(
        example,
        depots=[replace(depot, capacity=None) for depot in example.depots],
        vehicles=[replace(example.vehicles[0], cost=0)],
    )
    with suppress(RuntimeError):  # a real run will show it
        solve(plain, method, **{**options, "time_limit": 20, "iterations": 50})


def run_ours(solver: SolverUnderTest, task: Task) -> Claim:
    assert solver.method
    limits: dict[str, Any] = {"time_limit": task.time_limit, "iterations": task.iterations}
    result = solve(task.instance, solver.method, seed=task.seed, **limits, **solver.options)
    if result.interrupted:
        raise KeyboardInterrupt
    return Claim(
        solution=result.solution,
        cost=result.cost,
        status=result.status,
        lower_bound=result.lower_bound,
        message=result.reason or "",
        seconds=result.seconds,
        history=result.history,
        details=dict(result.details),
    )


def _function(solver: SolverUnderTest, task: Task) -> Claim:
    limits = {"time_limit": task.time_limit, "iterations": task.iterations}
    return function_claim(_functions[solver.key], solver.options, task.instance, task.seed, limits)


def _model(solver: SolverUnderTest, task: Task) -> Claim:
    from lrpmodels.lab.workers.models import solved

    return solved(_functions[solver.key], _decoders.get(solver.key), task.instance, task.time_limit)


def _command(solver: SolverUnderTest, task: Task) -> Claim:
    seconds = f"{math.inf if task.time_limit is None else task.time_limit:g}"
    values = {"seed": task.seed, "time_limit": seconds, "iterations": task.iterations}
    return command_claim(solver.command, solver.layout, task.instance, values)
