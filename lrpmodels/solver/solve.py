"""`solve`: run one method on one instance, and check what it returns."""

import math
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from os import PathLike
from typing import Any

from lrpmodels.core.budget import Budget, Progress
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome, Result
from lrpmodels.core.rules import Rules, rules_of
from lrpmodels.core.solution import Solution
from lrpmodels.core.values import amount, checked, limit
from lrpmodels.instances.arguments import GivenInstance, GivenSolution, instance_of, solution_of
from lrpmodels.instances.baselines import read_baseline
from lrpmodels.instances.saved_rules import note_other_rules
from lrpmodels.solver.decision import Decision
from lrpmodels.solver.methods import (
    DEFAULT_SECONDS,
    Method,
    method_named,
    refuse_ignored_fields,
    refuse_ignored_options,
)
from lrpmodels.solver.proofs import ProofWriter
from lrpmodels.solver.repeats import driven_once, run_for_one_repeat
from lrpmodels.solver.status import checked_result, out_of_memory
from lrpmodels.solver.under_rules import try_promise_briefly
from lrpmodels.validation.checker import check
from lrpmodels.validation.infeasibility import simple_reason

CHECKING_SECONDS = 6e-5  # for each stop: the search, auto and the result each have the last plan checked
FEW_STOPS = 2000


def solve(
    instance: GivenInstance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    start: GivenSolution | None = None,
    warm_start: bool = True,
    variant: str | None = None,
    solver: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    baseline: Any = None,
    alternatives: bool = False,
    scheduler: str | None = None,
    rules: Any = None,
    proof: str | PathLike[str] | None = None,
) -> Result:
    """Choose depots and routes. The `Result` has the plan, its checked cost, and what was proved.

    - `instance`: an `Instance`, the path of a file, or the name of a bundled example.
    - `method`: one of the names in `list_methods()`.
    - `time_limit`: wall seconds. It is 30 unless given, but a paper's heuristic then runs to its own end.
      `math.inf` is no limit.
    - `iterations`: stop a heuristic after this many. If they end before the time does, the run repeats.
    - `seed`: of all random choices.
    - `workers`: how many cores to use, where the method can.
    - `start`: a feasible plan to continue from, in any form that `check` takes.
    - `warm_start`: False gives a formulation or `exact` no help from a heuristic.
    - `variant`: of a formulation: "printed", "textbook", or "strong" unless given.
    - `solver`: for a formulation or `auto`: "highs" unless given, or any other that Pyomo knows.
    - `parameters`: a heuristic's own settings, by name.
    - `on_progress`: is called with a `Progress` at each better cost or bound.
    - `baseline`: today's network, as a table or dict of customer and depot, or a plan. The method routes it
      for as long as the proposal, within the time limit, and the result gains `baseline`.
    - `alternatives`: spend a fifth of the time on other sets of depots, for `next_best` and `rents`.
    - `scheduler`: the address of a Dask cluster, on which `auto` and `search` route the scenarios.
    - `rules`: a variant of your own: the path of a Python file, or any object with its functions.
    - `proof`: a file for a proof of the lower bound, which `verify` checks. `auto` then runs `exact`.

    Ctrl-C or SIGTERM returns the best plan so far, with `interrupted` set. So does a lack of memory, with a
    `reason`. `InputError` is raised for bad input, and for a field or option that the method would ignore.
    """
    row = method_named(method)
    instance = instance_of(instance)
    refuse_ignored_fields(row, instance)
    refuse_ignored_options(
        row,
        variant=variant,
        solver=solver,
        parameters=parameters or None,
        start=start,
        rules=rules,
        proof=proof,
    )
    rules = rules_for(instance, rules)
    if scheduler is not None and not (instance.scenarios and row.kind == "search"):
        raise InputError("a scheduler is for auto and search, on an instance with scenarios")
    if scheduler is not None and workers != 1:
        raise InputError("a cluster has its own workers, so a scheduler cannot go with a number of them")
    options = Options(
        seed=seed,
        iterations=iterations,
        workers=workers,
        scheduler=scheduler,
        start=_feasible_start(instance, start, rules),
        warm_start=warm_start,
        variant="strong" if variant is None else variant,
        solver="highs" if solver is None else solver,
        parameters=dict(parameters or {}),
        rules=rules,
    )
    if options.workers > 1 and "workers" not in row.options:
        notice(f"{row.name} uses one core")
    if options.variant == "printed" and (baseline is not None or alternatives):
        raise InputError("a model as printed may make wrong plans, so it takes no baseline or alternatives")
    if rules and scheduler is not None:
        raise InputError("a scheduler cannot go with rules")
    writer = None if proof is None else ProofWriter(instance, proof, options)

    def run(method: Method, given: Instance, options: Options, budget: Budget) -> Outcome:
        """A baseline and the alternatives are other instances, and need no proof."""
        return (
            writer.run(options, budget)
            if writer and given is instance
            else run_method(method, given, options, budget)
        )

    homes = None if baseline is None else read_baseline(baseline, instance)
    budget = budget_of(row.time_limit if time_limit is None else time_limit, on_progress)
    as_printed = options.variant == "printed"
    with budget.stopping_on_ctrl_c(), _compilation(row, options, budget):
        if rules and row.name != "brute-force":
            try_promise_briefly(instance, rules, budget)
        solving = _less_the_checks(budget, instance)
        if homes or alternatives:
            outcome = Decision(run, row, instance, options).outcome(homes, alternatives, solving)
        elif not as_printed and (reason := simple_reason(instance)):
            outcome = Outcome(proved=True, reason=reason)
        else:
            outcome = run(row, instance, options, solving)
        result = checked_result(
            instance, outcome, budget, method=row.name, seed=options.seed, fallible=as_printed, rules=rules
        )
        if writer:
            writer.write(
                result.solution,
                math.inf if result.status == "infeasible" else result.lower_bound or 0.0,
                budget,
            )
        return result


def run_method(method: Method, instance: Instance, options: Options, budget: Budget) -> Outcome:
    with suppress(MemoryError):  # the method's memory is free only once the error is gone
        if options.variant == "printed":  # it takes `repeats` itself, but perhaps no `cost_per_distance`
            return method.load()(instance, options, budget)
        if options.rules:  # they read the user's own instance
            return method.load()(instance, options, budget)
        if method.kind == "paper" and instance.repeats != 1:
            return run_for_one_repeat(method.load(), instance, options, budget)
        return method.load()(driven_once(instance), options, budget)
    return out_of_memory(budget, options.start)


def rules_for(instance: Instance, given: Any) -> Rules | None:
    rules = rules_of(given)
    return rules.about(instance) if rules else None


def budget_of(time_limit: float | None, on_progress: Callable[[Progress], None] | None = None) -> Budget:
    seconds = DEFAULT_SECONDS if time_limit is None else time_limit
    return Budget(checked("the time limit", limit(amount), seconds), on_progress)


def _less_the_checks(budget: Budget, instance: Instance) -> Budget:
    """A large plan takes seconds to check, and that comes after the method's end."""
    stops = sum(len(it.orders) for it in instance.scenarios or ()) or len(instance.customers)
    left = budget.remaining()
    return budget.portion(max(left - CHECKING_SECONDS * stops, left / 2)) if stops > FEW_STOPS else budget


def _feasible_start(instance: Instance, start: GivenSolution | None, rules: Rules | None) -> Solution | None:
    if start is None:
        return None
    file = str(start) if isinstance(start, str | PathLike) else None
    plan = solution_of(start, instance)
    note_other_rules(start, rules)
    verdict = check(instance, plan, rules)
    if not verdict.feasible:
        first, more = verdict.violations[0], len(verdict.violations) - 1
        rest = f" (and {more} more; `check` lists them)" if more else ""
        raise InputError(f"the start is not a feasible plan: {first}{rest}", file=file)
    return plan


def _compilation(method: Method, options: Options, budget: Budget) -> AbstractContextManager[None]:
    """Importing numba takes a while, so only the methods that need it do."""
    if not method.compiles(options):
        return nullcontext()
    from lrpmodels.core.compiling import compilation_off_the_clock

    return compilation_off_the_clock(budget)
