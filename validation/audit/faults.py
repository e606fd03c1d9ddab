"""What is wrong with a claim about a tiny instance, given the truth."""

import math
from dataclasses import dataclass
from functools import cached_property

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.rules import Rules
from lrpmodels.core.solution import Solution
from lrpmodels.validation import brute_force
from lrpmodels.validation.audit.claims import Claim, is_below, is_reported_as, refutes_bound, refutes_optimal
from lrpmodels.validation.checker import Check, check


@dataclass(frozen=True)
class Trial:
    """One run. `best` is an optimal plan, and None if the instance has no plan. Both go by any `rules`."""

    instance: Instance
    seed: int
    claim: Claim
    best: Solution | None
    rules: Rules | None = None

    @cached_property
    def optimum(self) -> float | None:
        return check(self.instance, self.best, self.rules).cost if self.best else None

    @cached_property
    def verdict(self) -> Check | None:
        return check(self.instance, self.claim.solution, self.rules) if self.claim.solution else None

    @property
    def violations(self) -> tuple[str, ...]:
        return self.verdict.violations if self.verdict else ()

    @property
    def cost(self) -> float | None:
        """Of the claimed plan, by the checker."""
        return self.verdict.cost if self.verdict else None


@dataclass(frozen=True)
class Fault:
    """What a trial shows to be wrong.

    It is `convincing` unless the instance has no right plan to show, or a model has erred only in its plan
    and not in its value. The hunt then looks a little further, for a better example.
    """

    kind: str
    message: str
    trial: Trial
    convincing: bool = True


def best_plan(instance: Instance, rules: Rules | None = None) -> Solution | None:
    return brute_force.run(instance, Options(rules=rules), Budget()).solution


def fault_of_heuristic(trial: Trial) -> Fault | None:
    claim, cost, optimum = trial.claim, trial.cost, trial.optimum
    if claim.failure:
        return _failure(trial)
    if trial.violations:
        return Fault(
            "infeasible-plan", "it returns an infeasible plan", trial, convincing=optimum is not None
        )
    if cost is not None and (optimum is None or is_below(cost, optimum)):
        if trial.rules:
            trial.rules.ask_again()
        raise RuntimeError(f"a plan beats brute force on {trial.instance.name}, which is a bug in lrpmodels")
    if cost is not None and claim.cost is not None and not is_reported_as(cost, claim.cost):
        return Fault(
            "wrong-cost",
            f"it reports the cost {_shown(claim.cost)}, but its plan costs {_shown(cost)}",
            trial,
        )
    if claim.status == "optimal" and cost is None:
        return Fault(
            "false-optimal", "it says optimal, but returns no plan", trial, convincing=optimum is not None
        )
    if optimum is None:
        return None
    truth = f"but the optimum is {_shown(optimum)}"
    if claim.status == "optimal" and cost is not None and refutes_optimal(optimum, cost):
        return Fault("false-optimal", f"it says optimal at {_shown(cost)}, {truth}", trial)
    if claim.status == "infeasible":
        return Fault("false-infeasible", f"it says infeasible, {truth}", trial)
    bound = claim.lower_bound
    if bound is not None and refutes_bound(optimum, bound):
        return Fault("invalid-bound", f"it gives the lower bound {_shown(bound)}, {truth}", trial)
    return None


def fault_of_model(trial: Trial) -> Fault | None:
    """The claim's cost is the model's objective. A solve that ran out of time may still show a fault."""
    claim = trial.claim
    if claim.failure:
        return _failure(trial)
    optimum = math.inf if trial.optimum is None else trial.optimum
    value = -math.inf if claim.status == "unbounded" else claim.cost
    bound = math.inf if claim.status == "infeasible" else claim.lower_bound
    truth = "the instance has no plan" if trial.optimum is None else f"the optimum is {_shown(optimum)}"
    why = _mispricing(trial)
    if value is not None and is_below(value, optimum):
        said = "it is unbounded" if value == -math.inf else f"it has a solution of value {_shown(value)}"
        message = f"the model admits what is infeasible: {said}, but {truth}{why}"
        return Fault("admits-infeasible", message, trial, convincing=trial.optimum is not None)
    if bound is not None and is_below(optimum, bound):
        said = "it has no solution" if bound == math.inf else f"it has no solution below {_shown(bound)}"
        return Fault("cuts-off-optimum", f"the model cuts off the optimum: {said}, but {truth}{why}", trial)
    if claim.status == "optimal" and (trial.violations or _mispricing(trial)):
        message = f"the model admits what is infeasible, though at the right value{why}"
        return Fault("admits-infeasible", message, trial, convincing=False)
    return None


def _mispricing(trial: Trial) -> str:
    value, cost = trial.claim.cost, trial.cost
    if trial.violations or value is None or cost is None or not is_below(min(value, cost), max(value, cost)):
        return ""
    error = "leaves out a cost" if value < cost else "charges too much"
    return f". Its plan is feasible, and costs {_shown(cost)}: the objective {error}"


def _failure(trial: Trial) -> Fault | None:
    claim = trial.claim
    if claim.failure == "refused":
        return None
    if claim.failure == "hung":
        return Fault("hang", claim.message, trial)
    return Fault("crash", f"it crashes: {claim.message}", trial)


def _shown(cost: float) -> str:
    """With enough digits to show a difference of 0.001."""
    return f"{cost:.10g}" if abs(cost) < 1e6 else f"{cost:.15g}"
