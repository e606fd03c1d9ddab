"""One run of a solver under test. It is loaded into a worker once, and a claim always comes back."""

import importlib
import math
import os
import pickle
import shutil
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from types import SimpleNamespace
from typing import Any

from lrpmodels.core import features
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.rules import RuleError, Rules
from lrpmodels.formulations.catalogue import module_of
from lrpmodels.instances import arguments, generate
from lrpmodels.lab.workers.answers import (
    OFFERED,
    Function,
    Unreadable,
    asked_for,
    function_claim,
    refuse_misfit,
    refuse_positions,
)
from lrpmodels.lab.workers.code import described
from lrpmodels.lab.workers.commands import command_claim
from lrpmodels.lab.workers.solvers import SolverUnderTest
from lrpmodels.lab.workers.worker import COMPILING_SECONDS, NoAnswer, Worker
from lrpmodels.solver.proofs import verify
from lrpmodels.solver.solve import solve
from lrpmodels.validation.audit.claims import Claim

# Inside a worker: what it has loaded, by the solver's key.
_functions: dict[str, Function] = {}
_decoders: dict[str, Function] = {}
_rules: dict[str, Rules] = {}  # by their fingerprint
_IDLE_RULES = SimpleNamespace(route_cost=lambda instance, route, cost: cost)
LOADING_SECONDS = 120.0
VERIFYING_SECONDS = 3600.0


@dataclass(frozen=True)
class Task:
    """Without a `time_limit`, one of our methods has its default, and a user's function has its own.

    One of our methods keeps the `rules`. A user's code gets them only if it asks for them.
    """

    instance: Instance
    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None
    rules: Rules | None = None


def prepare(worker: Worker, solver: SolverUnderTest, rules: Rules | None = None) -> None:
    """Raise `InputError` unless the solver can be loaded, and takes the rules."""
    if (key := solver.key + (rules.fingerprint if rules else "")) not in worker.known:
        limit = COMPILING_SECONDS if solver.method else LOADING_SECONDS
        try:
            worker.call(_load, solver, rules is not None, limit=limit)
            if rules and _gets_rules(worker, solver, rules):
                worker.call(_load_rules, pickle.dumps(rules), limit=LOADING_SECONDS)
        except NoAnswer as error:
            raise InputError(f"{solver.label} cannot be loaded: {error}") from None
        worker.known[key] = True


def attempt(worker: Worker, solver: SolverUnderTest, task: Task, run_limit: float) -> Claim:
    """`RuleError` is raised where one of our methods finds the rules at fault."""
    prepare(worker, solver, task.rules)
    fingerprint = task.rules and task.rules.fingerprint  # to send the rules again would run their file again
    started = time.monotonic()
    try:
        claim = worker.call(_run, solver, replace(task, rules=None), fingerprint, limit=run_limit)
    except NoAnswer as error:
        return Claim(failure=error.failure, message=str(error), seconds=time.monotonic() - started)
    return _verified(worker, task.instance, claim) if solver.method and "proof" in claim.details else claim


def _verified(worker: Worker, instance: Instance, claim: Claim) -> Claim:
    """Off the run's clock."""
    try:
        verdict = worker.call(_verdict_on, instance, claim.details["proof"], limit=VERIFYING_SECONDS)
    except NoAnswer as error:
        verdict = {"reason": f"the verifier gave no answer: {error}"}
    return replace(claim, details={**claim.details, "verified": verdict})


def _gets_rules(worker: Worker, solver: SolverUnderTest, rules: Rules) -> bool:
    """Rules that cannot travel are no obstacle for code that does not ask for them."""
    if solver.code:
        return worker.call(_names_rules, solver.key, limit=LOADING_SECONDS)
    is_named = any("{rules}" in word for word in solver.command)
    if is_named and rules.path is None:
        raise InputError("{rules} stands for the path of the rules, so they must be given as a file")
    return is_named or solver.method is not None


def _names_rules(key: str) -> bool:
    return "rules" in asked_for(_functions[key], {"rules": True})


def _load_rules(pickled: bytes) -> None:
    try:
        rules = pickle.loads(pickled)
    except InputError:
        raise
    except Exception as error:
        raise RuleError(f"the rules cannot be loaded in another process: {described(error)}") from None
    _rules[rules.fingerprint] = rules


def _load(solver: SolverUnderTest, is_ruled: bool) -> None:
    """Inside a worker: import and compile before any clock runs."""
    if solver.is_model:
        _load_model(solver)
    elif solver.code:
        function = _functions[solver.key] = solver.code.load()
        refuse_misfit(solver.label, function, solver.options, OFFERED)
    elif solver.method:
        # The user's own rules may need data that the example lacks.
        _warm_up(solver.method, {**solver.options, "rules": _IDLE_RULES} if is_ruled else solver.options)
    elif shutil.which(solver.command[0]) is None:
        raise InputError("there is no such program, or it may not be run", file=solver.command[0])


def _run(solver: SolverUnderTest, task: Task, fingerprint: str | None) -> Claim:
    """Inside a worker: whatever the solver raises becomes the claim's failure."""
    started = time.monotonic()
    task = replace(task, rules=_rules.get(fingerprint or ""))
    try:
        claim = timed(_runner_of(solver), solver, task)
        refuse_positions(claim.solution, task.instance)
    except Unreadable as error:
        claim = Claim(failure="crashed", message=f"its answer cannot be read: {error}")
    except RuleError as error:
        if solver.method:
            raise
        claim = Claim(failure="crashed", message=described(error))  # it may have asked about no real route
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
    refuse_misfit(solver.label, build, solver.options, offered=("rules",))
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
        _solved(plain, method, **{**options, "time_limit": 20, "iterations": 50})


def _solved(instance: Instance, method: str, proof: bool = False, **options: Any) -> Result:
    """A proof travels as text among the details, as a worker may have another disk."""
    if not proof:
        return solve(instance, method, **options)
    with TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        result = solve(instance, method, proof=path, **options)
        return replace(result, details={**result.details, "proof": path.read_text(encoding="utf-8")})


def _verdict_on(instance: Instance, proof: str) -> dict[str, Any]:
    with TemporaryDirectory() as folder:
        (path := Path(folder, "proof.json")).write_text(proof, encoding="utf-8")
        started = time.monotonic()
        return {
            **verify(instance, path).to_dict(),
            "bytes": len(proof),
            "seconds": time.monotonic() - started,
        }


def run_ours(solver: SolverUnderTest, task: Task) -> Claim:
    assert solver.method
    limits: dict[str, Any] = {"time_limit": task.time_limit, "iterations": task.iterations}
    result = _solved(
        task.instance, solver.method, seed=task.seed, rules=task.rules, **limits, **solver.options
    )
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
    limits = {"time_limit": task.time_limit, "iterations": task.iterations, "rules": task.rules}
    return function_claim(_functions[solver.key], solver.options, task.instance, task.seed, limits)


def _model(solver: SolverUnderTest, task: Task) -> Claim:
    from lrpmodels.lab.workers.models import solved

    build = _functions[solver.key]
    build = partial(build, **asked_for(build, {"rules": task.rules}))
    return solved(build, _decoders.get(solver.key), task.instance, task.time_limit)


def _command(solver: SolverUnderTest, task: Task) -> Claim:
    seconds = f"{math.inf if task.time_limit is None else task.time_limit:g}"
    values: dict[str, object] = {"seed": task.seed, "time_limit": seconds, "iterations": task.iterations}
    if task.rules:
        values["rules"] = task.rules.path
    return command_claim(solver.command, solver.layout, task.instance, values)
