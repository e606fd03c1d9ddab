"""`bound`: the best lower bound that fits the time, and what each method reached."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import Any, NamedTuple

from lrpmodels.core.budget import Budget, Progress
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.features import Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.rules import Rules
from lrpmodels.core.showable import Showable
from lrpmodels.formulations import catalogue
from lrpmodels.formulations.exact import method as exact
from lrpmodels.heuristics import search
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.solver import pipelines, under_rules
from lrpmodels.solver.incumbent import bound_of, no_plan
from lrpmodels.solver.pipelines import steps_before_a_proof
from lrpmodels.solver.proofs import ProofWriter
from lrpmodels.solver.provers import FORMULATION, PRICING, Prover, is_tiny, prover_for
from lrpmodels.solver.repeats import driven_once, repeating
from lrpmodels.solver.scenario_proof import scenario_proof, scenario_prover
from lrpmodels.solver.solve import budget_of, rules_for
from lrpmodels.validation import brute_force
from lrpmodels.validation.bounds import scenarios, simple
from lrpmodels.validation.bounds.ng_routes import bound as ng_routes
from lrpmodels.validation.bounds.q_routes import bound as q_routes
from lrpmodels.validation.bounds.routes import route_bounds
from lrpmodels.validation.infeasibility import simple_reason

SEARCH_SHARE = 0.05  # of the time, for a plan with which an exact method can drop branches
# An exact method is tried if its estimate is within this many times what is left. It may well be wrong.
OPTIMISM = 4.0
LP_TOLERANCE = 1e-7  # a share of an LP's value, by which it may be too high
PART_HEADERS = ["Method", "Bound", "Seconds", ""]

Values = Iterator[tuple[str, float | None]]


class Part(NamedTuple):
    """One method's bound: None if it did not fit the time, and infinite if it shows that there is no plan."""

    method: str
    lower_bound: float | None
    seconds: float


class BoundMethod(NamedTuple):
    """A row of `METHODS`. The simple bounds share their work, and so have no `compute` of their own."""

    support: Support
    compute: Callable[[Instance, Budget], float | None] | None = None
    refuse_if_too_large: Callable[[Instance], None] = lambda instance: None


@dataclass(frozen=True, kw_only=True)
class Bound(Showable):
    """The answer of `bound`. `lower_bound` is None only if there is no plan, and `reason` then says why."""

    lower_bound: float | None
    parts: Sequence[Part]
    seconds: float
    reason: str | None = None
    interrupted: bool = False
    rules: Mapping[str, str] | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "lower_bound": self.lower_bound,
            "seconds": self.seconds,
            **({"reason": self.reason} if self.reason else {}),
            **({"interrupted": True} if self.interrupted else {}),
            **({"rules": dict(self.rules)} if self.rules else {}),
            "parts": [
                part._asdict() | ({"lower_bound": None} if part.lower_bound == math.inf else {})
                for part in self.parts
            ],
        }


def bound(
    instance: GivenInstance,
    *,
    time_limit: float | None = None,
    methods: Iterable[str] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    rules: Any = None,
    proof: str | PathLike[str] | None = None,
) -> Bound:
    """A cost that no plan is below, within `time_limit` (30 s unless given). Ctrl-C returns the best so far.

    `methods` names the bounds to compute, in place of those that suit the instance and the time. Under
    `rules`, as for `solve`, there are only "counting" and "location", with free routes, and "enumerate".
    `proof` is a file in which to write a proof of the bound, for `verify`. The only method is then "exact".
    """
    names = None if methods is None else _known(methods, () if rules is None else under_rules.BOUNDS)
    instance = instance_of(instance)
    rules = rules_for(instance, rules)
    if proof is not None and names not in (None, [PRICING.name]):
        raise InputError(f"a proof comes from {PRICING.name}, so it cannot go with other methods")
    writer = None if proof is None else ProofWriter(instance, proof, Options(rules=rules))
    if rules:
        under_rules.refuse_other_bounds(instance, names or ())
    else:
        instance = driven_once(instance)
        _refuse_ignored_fields(instance, names)
    budget = budget_of(time_limit, on_progress)
    parts: list[Part] = []
    with budget.stopping_on_ctrl_c():
        if not (reason := simple_reason(instance)):
            parts = _timed(
                _written(writer, budget) if writer else _values(instance, names, budget, rules), budget
            )
        elif writer:
            writer.write(None, math.inf, budget)
    if rules:
        rules.ask_again()
    best = math.inf if reason else max((part.lower_bound or 0.0 for part in parts), default=0.0)
    return Bound(
        lower_bound=best if best < math.inf else None,
        parts=tuple(parts),
        seconds=budget.elapsed(),
        reason=None if best < math.inf else reason or no_plan(parts[-1].method),
        interrupted=budget.interrupted,
        rules=rules.to_dict() if rules else None,
    )


def part_rows(found: Bound, no_remark: str = "") -> Iterator[tuple[str, float | None, float, str]]:
    """Each part as a table shows it, under `PART_HEADERS`."""
    remarks = {None: "did not fit the time", math.inf: "there is no plan"}
    for method, value, seconds in found.parts:
        yield method, None if value in remarks else value, round(seconds, 2), remarks.get(value, no_remark)


def _known(methods: Iterable[str], also: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    for name in names:
        if name not in METHODS and name not in also:
            raise InputError(f"there is no bound {name!r}; {suggestion(name, METHODS)}")
    if not names:
        raise InputError(f"methods is empty; choose from {', '.join(METHODS)}")
    return names


def _refuse_ignored_fields(instance: Instance, names: Sequence[str] | None) -> None:
    able = [name for name, method in METHODS.items() if method.support.takes(instance)]
    for name in names or ():
        METHODS[name].support.require(instance, f"the bound {name}", able)
    if not able:
        refused = min((method.support.refused(instance) for method in METHODS.values()), key=len)
        raise InputError(f"no bound can honour this instance's {', '.join(refused)}")


def _timed(values: Values, budget: Budget) -> list[Part]:
    parts, started = [], budget.elapsed()
    try:
        for name, value in values:
            parts.append(Part(name, value, budget.elapsed() - started))
            started = budget.elapsed()
            if value == math.inf:
                break
            budget.report(lower_bound=value)
    except MemoryError:
        notice("the memory ran out; this is the best bound so far")
    return parts


def _values(instance: Instance, names: Sequence[str] | None, budget: Budget, rules: Rules | None) -> Values:
    if rules:
        return under_rules.bounds_under_rules(instance, rules, names, budget)
    if not instance.scenarios:
        return _named(instance, names, budget) if names else _suitable(instance, budget)
    if not names:
        return _suitable_for_scenarios(instance, budget)
    values = scenarios.scenario_bounds(instance, budget, q_routes.NAME in names)
    return ((name, value) for name, value in values if name in names or value == math.inf)


def _written(writer: ProofWriter, budget: Budget) -> Values:
    outcome = writer.run(Options(), budget)
    value = bound_of(outcome)
    writer.write(outcome.solution, value or 0.0, budget)
    yield PRICING.name, value


def _suitable_for_scenarios(instance: Instance, budget: Budget) -> Values:
    prover = scenario_prover(instance, Options(), budget)
    portion = budget.portion(budget.remaining() / (3 if prover else 1))
    yield from scenarios.scenario_bounds(instance, portion, with_q_routes=prover != "brute-force")
    if prover and (outcome := scenario_proof(instance, Options(), budget)):
        yield prover, bound_of(outcome)


def _suitable(instance: Instance, budget: Budget) -> Values:
    quick = [name for name, support in simple.SUPPORT.items() if support.takes(instance)]
    yield from simple.simple_bounds(instance, budget, quick)
    if is_tiny(instance):
        outcome = brute_force.run(instance, Options(), budget.portion(budget.remaining() / 2))
        yield "brute-force", bound_of(outcome)
        if outcome.proved:
            return
    yield from route_bounds(instance, budget)
    if prover := prover_for(instance):
        spare = budget.remaining() - prover.loading_seconds()
        yield prover.name, _proved(instance, prover, budget) if prover.seconds < OPTIMISM * spare else None


def _proved(instance: Instance, prover: Prover, budget: Budget) -> float | None:
    from lrpmodels.core.compiling import compilation_off_the_clock

    with compilation_off_the_clock(budget):
        start = None
        if SEARCH_SHARE * budget.remaining() > pipelines.LOADING_SECONDS and search.SUPPORT.takes(instance):
            options = Options(iterations=steps_before_a_proof(instance) // 3)
            portion = budget.portion(SEARCH_SHARE * budget.remaining())
            start = pipelines.search(instance, options, portion).solution
        return prover.bound(instance, budget, start) or None


def _named(instance: Instance, names: Sequence[str], budget: Budget) -> Values:
    """The simple ones come first. The others share the rest of the time."""
    slow = {name: compute for name in names if (compute := METHODS[name].compute)}
    for name in names:
        METHODS[name].refuse_if_too_large(instance)
    yield from simple.simple_bounds(instance, budget, [name for name in names if name not in slow])
    for done, (name, compute) in enumerate(slow.items()):
        yield name, compute(instance, budget.portion(budget.remaining() / (len(slow) - done)))


def _pricing_bound(instance: Instance, budget: Budget) -> float | None:
    return _proved(instance, PRICING, budget) if budget.remaining() > PRICING.loading_seconds() else None


def _refuse_large_pricing(instance: Instance) -> None:
    if reason := exact.obstacle(instance):
        raise InputError(reason)


def _refuse_large_model(name: str, instance: Instance) -> None:
    catalogue.refuse_if_too_large(name, instance, len(instance.customers))


def _lp_bound(name: str, instance: Instance, budget: Budget) -> float | None:
    """Of the strong variant with its cuts, and with a vehicle for each customer, which is always enough."""
    spare = budget.remaining() - FORMULATION.loading_seconds()
    if spare <= 0 or not catalogue.fits(name, instance, spare, len(instance.customers)):
        return None
    from lrpmodels.formulations.summary import lp_bound

    value = lp_bound(catalogue.module_of(name).build(instance), budget)
    return None if value is None else max(0.0, value * (1 - LP_TOLERANCE))


_FOR_ONE_DAY = {
    **{name: BoundMethod(support) for name, support in simple.SUPPORT.items()},
    q_routes.NAME: BoundMethod(q_routes.SUPPORT, q_routes.q_route_bound),
    ng_routes.NAME: BoundMethod(ng_routes.SUPPORT, ng_routes.ng_route_bound),
    **{
        name: BoundMethod(support, partial(_lp_bound, name), partial(_refuse_large_model, name))
        for name, support in catalogue.SUPPORT.items()
    },
    PRICING.name: BoundMethod(exact.SUPPORT, _pricing_bound, _refuse_large_pricing),
}
METHODS = {
    name: row._replace(support=repeating(scenarios.SUPPORT.get(name, row.support)))
    for name, row in _FOR_ONE_DAY.items()
}
