"""`audit`: what is audited, how it is asked in a worker, and which instances it is given."""

import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import CLASSIC
from lrpmodels.core.instance import Instance, has_extra
from lrpmodels.core.notices import notice
from lrpmodels.core.rules import RuleError, Rules, rules_of
from lrpmodels.core.values import LARGEST, between, checked, count, duration
from lrpmodels.formulations.catalogue import module_of
from lrpmodels.formulations.parts import VARIANTS
from lrpmodels.instances.traps import traps
from lrpmodels.lab.audit.findings import Audit, audit_of
from lrpmodels.lab.audit.scope import FEATURES, FORMS, UNLIMITED, Scope, features_from, spelled
from lrpmodels.lab.workers.code import GivenFunction, code_of
from lrpmodels.lab.workers.solvers import SolverUnderTest, command_solver, method_solver, our_solver
from lrpmodels.lab.workers.tasks import Task, attempt, prepare
from lrpmodels.lab.workers.worker import Worker
from lrpmodels.solver.methods import METHODS, method_named
from lrpmodels.validation.audit.claims import Claim
from lrpmodels.validation.audit.faults import Fault, fault_of_heuristic, fault_of_model
from lrpmodels.validation.audit.hunt import Hunt
from lrpmodels.validation.brute_force import MAX_CUSTOMERS

_LONGEST_RUN = 60.0  # seconds that a subject is told to take its share of, if both limits are longer
_ITERATIONS = 3000  # for a subject that does not end by itself


@dataclass(frozen=True)
class Subject:
    """It is told to take `time_share` of the run limit. An anytime heuristic would use all that it gets."""

    solver: SolverUnderTest
    features: frozenset[str] = FEATURES
    time_share: float = 0.5
    iterations: int | None = None


def audit(
    heuristic: GivenFunction | None = None,
    *,
    command: str | None = None,
    layout: str = "json",
    formulation: GivenFunction | None = None,
    variant: str | None = None,
    decoder: GivenFunction | None = None,
    features: str | Iterable[str] = (),
    max_customers: int | None = None,
    instances: int = 2000,
    traps: bool = True,
    seed: int = 0,
    time_limit: float = 60.0,
    run_limit: float = 10.0,
    on_run: Callable[[int, int], None] | None = None,
    rules: Any = None,
) -> Audit:
    """Hunt for the smallest instance on which some code is wrong. The `Audit` says whether it `passed`.

    Give exactly one of `heuristic`, `command` and `formulation`. A function is given as itself, or as the
    text "FILE.py:FUNCTION".

    - `heuristic`: a function from an `Instance` to a plan, or the name of one of our methods.
    - `command`: "PROGRAM {instance}", which prints `{"routes": [...]}`. It gets a file in the `layout`
      "json" or "prodhon".
    - `formulation`: a function from an `Instance` to a Pyomo model, or one of our names with its `variant`.
    - `decoder`: a function from the solved model and the instance to a plan, so that broken rules are named.
    - `features`: what instances may use beyond the classic problem, such as "max_length,service" or "all".
    - `max_customers`: of an instance; 6 unless given, or 5 for a formulation.
    - `instances`: stop after this many.
    - `traps`: whether the known traps are tried before the random instances.
    - `seed`: of the random instances.
    - `time_limit`: wall seconds for the whole hunt, shrinking included.
    - `run_limit`: wall seconds after which one run counts as a hang.
    - `on_run`: is called with how many instances were tried, and how many will be at most.
    - `rules`: a variant of your own: the path of a Python file, or any object with its functions. Their
      `draw` gives each instance its data, and they judge every answer. A fault in them raises `InputError`.
    """
    subject = _subject(heuristic, command, layout, formulation, variant, decoder)
    solver = subject.solver
    if max_customers is None:
        max_customers = 5 if solver.is_model else 6
    max_customers = checked(
        "the largest number of customers", between(1, MAX_CUSTOMERS, count), max_customers
    )
    instances = checked("the number of instances", between(1, LARGEST, count), instances)
    seed, time_limit = checked("the seed", count, seed), checked("the time limit", duration, time_limit)
    run_limit = checked("the run limit", duration, run_limit)
    if rules is not None and solver.is_model and solver.method:
        raise InputError(f"{solver.label} cannot take rules; audit a function that builds your own model")
    rules = rules_of(rules)
    scope = Scope(_taken(features_from(features), subject), max_customers, seed, traps, rules=rules)
    if solver.is_model:  # one customer more takes a solver several times as long
        scope = replace(scope, small_sizes=(2, 3, 3, 4) * 3)

    with Worker() as worker:

        def ask(instance: Instance, seed: int) -> Claim:
            seconds = subject.time_share * min(run_limit, time_limit, _LONGEST_RUN)
            return attempt(
                worker, solver, Task(instance, seed, seconds, subject.iterations, rules), run_limit
            )

        prepare(worker, solver, rules)
        budget = Budget(time_limit)
        judge = fault_of_model if solver.is_model else fault_of_heuristic
        on_trial = (lambda done: on_run(done, instances)) if on_run else None
        hunt = Hunt(ask, judge, scope, budget, seed, on_trial, rules)
        with budget.stopping_on_ctrl_c():
            fault = _under(rules, hunt, instances) if rules else hunt.run(instances)
    return audit_of(solver, scope, hunt, fault)


def _under(rules: Rules, hunt: Hunt, instances: int) -> Fault | None:
    try:
        fault = hunt.run(instances)
        rules.ask_again()
    except RuleError as error:
        if isinstance(error.__cause__, KeyError) and not has_extra(next(hunt.source.instances())):
            error.cause += "; an audit's instances have no extra unless draw(instance, random) gives it"
        raise
    return fault


def _subject(
    heuristic: GivenFunction | None,
    command: str | None,
    layout: str,
    formulation: GivenFunction | None,
    variant: str | None,
    decoder: GivenFunction | None,
) -> Subject:
    if sum(given is not None for given in (heuristic, command, formulation)) != 1:
        raise InputError("an audit takes exactly one of a heuristic, a command and a formulation")
    if command is None and layout != "json":
        raise InputError("a layout is for a command, and there is none")
    if formulation is not None:
        return _formulation_subject(formulation, variant, decoder)
    method = METHODS.get(heuristic) if isinstance(heuristic, str) else None
    if variant is not None and method and "variant" in method.options:
        heuristic, variant = f"{heuristic} --variant {shlex.quote(variant)}", None
    if variant is not None or decoder is not None:
        raise InputError("a variant or a decoder is for a formulation, and there is none")
    return _command_subject(str(command), layout) if heuristic is None else _heuristic_subject(heuristic)


def _taken(features: frozenset[str], subject: Subject) -> frozenset[str]:
    """Those of the features that the subject takes."""
    if features != FEATURES and (lacking := features - subject.features - CLASSIC):
        names = ", ".join(sorted(map(spelled, lacking)))
        notice(f"{subject.solver.label} is not given {names}, which it cannot take")
    return features & subject.features


def _heuristic_subject(given: GivenFunction) -> Subject:
    solver = method_solver(given)
    if solver.method is None:
        return Subject(solver, time_share=0.02)
    method = method_named(solver.method)
    iterations = None if method.ends_by_itself else _ITERATIONS
    return Subject(solver, method.support.honours | FORMS, iterations=iterations)


def _command_subject(given: str, layout: str) -> Subject:
    solver = command_solver(given, layout)
    features = FEATURES if layout == "json" else CLASSIC | {"decimal demands", UNLIMITED}
    counts = any("{iterations}" in word for word in solver.command)
    return Subject(solver, features, time_share=0.02, iterations=_ITERATIONS if counts else None)


def _formulation_subject(given: GivenFunction, variant: str | None, decoder: GivenFunction | None) -> Subject:
    if isinstance(given, str) and ":" not in given and not given.endswith(".py"):
        if decoder is not None:
            raise InputError(f"{given} is one of our formulations, which have their own decoder")
        return _ours(given, VARIANTS[-1] if variant is None else variant)
    if variant is not None:
        raise InputError("a variant goes with the name of one of our formulations, not with a function")
    if isinstance(given, str) and isinstance(decoder, str) and decoder.isidentifier():
        decoder = f"{given.rpartition(':')[0]}:{decoder}"
    decoding = None if decoder is None else code_of(decoder)
    return Subject(replace(method_solver(given), is_model=True, decoder=decoding))


def _ours(name: str, variant: str) -> Subject:
    paper = module_of(name).PAPER
    paper.refuse_unless_it_takes(next(trap for trap in traps() if trap.name == "cheap-depots"), variant)
    solver = replace(our_solver(name, variant=variant), label=f"{name} ({variant})", is_model=True)
    honoured = paper.fields if variant == "printed" else method_named(name).support.honours
    return Subject(solver, honoured | FORMS)
