"""`audit` hands the hunt a subject in a worker process, and the instances to try on it."""

import shlex
from collections.abc import Callable, Iterable
from dataclasses import replace

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import CLASSIC
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.values import LARGEST, between, checked, count, duration
from lrpmodels.formulations.catalogue import NAMES
from lrpmodels.lab.audit.findings import Audit
from lrpmodels.lab.audit.scope import FEATURES, Scope, features_from, spelled
from lrpmodels.lab.audit.subjects import Subject, command_subject, formulation_subject, heuristic_subject
from lrpmodels.lab.audit.summing_up import audit_of
from lrpmodels.lab.workers.attempts import attempt, prepare
from lrpmodels.lab.workers.calling import Task
from lrpmodels.lab.workers.code import GivenFunction
from lrpmodels.lab.workers.worker import Worker
from lrpmodels.validation.audit.claims import Claim
from lrpmodels.validation.audit.faults import fault_of_heuristic, fault_of_model
from lrpmodels.validation.audit.hunt import Hunt
from lrpmodels.validation.brute_force import MAX_CUSTOMERS

_LONGEST_RUN = 60.0  # seconds that a subject is told to take its share of, if both limits are longer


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
    """
    subject = _subject(heuristic, command, layout, formulation, variant, decoder)
    entrant = subject.entrant
    if max_customers is None:
        max_customers = 5 if entrant.is_model else 6
    max_customers = checked(
        "the largest number of customers", between(1, MAX_CUSTOMERS, count), max_customers
    )
    instances = checked("the number of instances", between(1, LARGEST, count), instances)
    seed, time_limit = checked("the seed", count, seed), checked("the time limit", duration, time_limit)
    run_limit = checked("the run limit", duration, run_limit)
    scope = Scope(_taken(features_from(features), subject), max_customers, seed, traps)
    if entrant.is_model:  # one customer more takes a solver several times as long
        scope = replace(scope, small_sizes=(2, 3, 3, 4) * 3)

    with Worker() as worker:

        def ask(instance: Instance, seed: int) -> Claim:
            seconds = subject.time_share * min(run_limit, time_limit, _LONGEST_RUN)
            return attempt(worker, entrant, Task(instance, seed, seconds, subject.iterations), run_limit)

        prepare(worker, entrant)
        budget = Budget(time_limit)
        judge = fault_of_model if entrant.is_model else fault_of_heuristic
        on_trial = (lambda done: on_run(done, instances)) if on_run else None
        hunt = Hunt(ask, judge, scope, budget, seed, on_trial)
        with budget.stopping_on_ctrl_c():
            fault = hunt.run(instances)
    return audit_of(entrant, scope, hunt, fault)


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
        return formulation_subject(formulation, variant, decoder)
    if variant is not None and heuristic in NAMES:
        heuristic, variant = f"{heuristic} --variant {shlex.quote(variant)}", None
    if variant is not None or decoder is not None:
        raise InputError("a variant or a decoder is for a formulation, and there is none")
    return command_subject(str(command), layout) if heuristic is None else heuristic_subject(heuristic)


def _taken(features: frozenset[str], subject: Subject) -> frozenset[str]:
    """Those of the features that the subject takes."""
    if features != FEATURES and (lacking := features - subject.features - CLASSIC):
        names = ", ".join(sorted(map(spelled, lacking)))
        notice(f"{subject.entrant.label} is not given {names}, which it cannot take")
    return features & subject.features
