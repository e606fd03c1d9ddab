"""Inside a worker: load an entrant once, and then run it on one instance after another."""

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

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.formulations.catalogue import module_of
from lrpmodels.instances import generate
from lrpmodels.lab.workers.answers import Unreadable, refuse_positions
from lrpmodels.lab.workers.code import described
from lrpmodels.lab.workers.commands import command_claim
from lrpmodels.lab.workers.entrants import Entrant
from lrpmodels.lab.workers.functions import OFFERED, Function, function_claim, refuse_misfit
from lrpmodels.solver.solve import solve
from lrpmodels.validation.audit.claims import Claim

# What `prepare` has loaded, by the entrant's key.
_functions: dict[str, Function] = {}
_decoders: dict[str, Function] = {}
# An InputError from these modules means that the user's code has built a record or a plan badly.
_MISUSED = ("lrpmodels.core.", "lrpmodels.instances.arguments", "lrpmodels.instances.arguments")


@dataclass(frozen=True)
class Task:
    """Without a `time_limit`, one of our methods has its default, and a user's function has its own."""

    instance: Instance
    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None


def prepare(entrant: Entrant) -> None:
    """Import and compile before any clock runs, and raise `InputError` if the entrant cannot run at all."""
    if entrant.is_model:
        _load_model(entrant)
    elif entrant.code:
        function = _functions[entrant.key] = entrant.code.load()
        refuse_misfit(entrant.label, function, entrant.options, OFFERED)
    elif entrant.method:
        _warm_up(entrant.method, entrant.options)
    elif shutil.which(entrant.command[0]) is None:
        raise InputError("there is no such program, or it may not be run", file=entrant.command[0])


def run(entrant: Entrant, task: Task) -> Claim:
    """Whatever the entrant raises becomes the claim's mishap."""
    started = time.monotonic()
    try:
        claim = timed(_runner_of(entrant), entrant, task)
        refuse_positions(claim.solution, task.instance)
    except Unreadable as error:
        claim = Claim(mishap="crashed", message=f"its answer cannot be read: {error}")
    except InputError as error:
        is_crash = entrant.code is not None and _is_misuse(error)
        claim = (
            Claim(mishap="crashed", message=described(error))
            if is_crash
            else Claim(mishap="refused", message=str(error))
        )
    except (Exception, SystemExit, KeyboardInterrupt) as error:
        claim = Claim(mishap="crashed", message=described(error))
    return replace(claim, seconds=claim.seconds or time.monotonic() - started)


def _runner_of(entrant: Entrant) -> Callable[[Entrant, Task], Claim]:
    if entrant.is_model:
        return _model
    return run_ours if entrant.method else _function if entrant.code else _command


def _is_misuse(error: InputError) -> bool:
    *_, (raiser, _) = traceback.walk_tb(error.__traceback__)
    return bool(error.key) or raiser.f_globals.get("__name__", "").startswith(_MISUSED)


def timed(runner: Callable[[Entrant, Task], Claim], entrant: Entrant, task: Task) -> Claim:
    """The runner's claim, with its wall and processor seconds."""
    started, cpu_started = time.monotonic(), _cpu_seconds()
    claim = runner(entrant, task)
    wall, cpu = time.monotonic() - started, _cpu_seconds() - cpu_started
    # Our own clock is the lower one where it has left out a compilation.
    seconds = claim.seconds or wall
    return replace(claim, seconds=seconds, cpu_seconds=cpu * seconds / wall if wall else 0.0)


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _load_model(entrant: Entrant) -> None:
    importlib.import_module("lrpmodels.lab.workers.models")
    build = entrant.code.load() if entrant.code else module_of(str(entrant.method)).build
    refuse_misfit(entrant.label, build, entrant.options, offered=())
    _functions[entrant.key] = partial(build, **entrant.options)
    if entrant.decoder:
        _decoders[entrant.key] = entrant.decoder.load()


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


def run_ours(entrant: Entrant, task: Task) -> Claim:
    assert entrant.method
    limits: dict[str, Any] = {"time_limit": task.time_limit, "iterations": task.iterations}
    result = solve(task.instance, entrant.method, seed=task.seed, **limits, **entrant.options)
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


def _function(entrant: Entrant, task: Task) -> Claim:
    limits = {"time_limit": task.time_limit, "iterations": task.iterations}
    return function_claim(_functions[entrant.key], entrant.options, task.instance, task.seed, limits)


def _model(entrant: Entrant, task: Task) -> Claim:
    from lrpmodels.lab.workers.models import solved

    return solved(_functions[entrant.key], _decoders.get(entrant.key), task.instance, task.time_limit)


def _command(entrant: Entrant, task: Task) -> Claim:
    seconds = f"{math.inf if task.time_limit is None else task.time_limit:g}"
    values = {"seed": task.seed, "time_limit": seconds, "iterations": task.iterations}
    return command_claim(entrant.command, entrant.layout, task.instance, values)
