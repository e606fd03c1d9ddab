"""What a user's code is handed, and the way from whatever it returns or prints to a claim."""

import inspect
import json
import math
import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Solution
from lrpmodels.instances import instance_to_dict
from lrpmodels.instances.arguments import plan_of, short_repr
from lrpmodels.validation.audit.claims import Claim

_FIGURES = ("cost", "lower_bound", "status")
Function = Callable[..., Any]

OFFERED = ("seed", "time_limit", "iterations", "report", "rules")


def with_instance(function: Callable[..., Any], instance: Instance, **keywords: Any) -> Any:
    """A function that was written for the instance file gets its parsed JSON in place of an `Instance`."""
    try:
        return function(instance, **keywords)
    except (TypeError, AttributeError) as error:
        signs = ("is not subscriptable", "has no attribute 'get'")
        if not any(f"'Instance' object {sign}" in str(error) for sign in signs):
            raise
    return function(spelled_out(instance), **keywords)


class Unreadable(Exception):
    """The subject answered, but not with a plan."""


def read(reader: Callable[[Any], Claim], answer: Any) -> Claim:
    """A bad answer must not pass for a refusal, which is what an `InputError` from the subject means."""
    try:
        return reader(answer)
    except InputError as error:
        raise Unreadable(error) from None


def spelled_out(instance: Instance) -> dict[str, Any]:
    """An instance's JSON, with the classic costs even where they are 0, as programs tend to count on them."""
    content = instance_to_dict(instance)
    for part, cost in (("depots", "opening_cost"), ("vehicles", "cost")):
        for record in content[part]:
            record.setdefault(cost, 0)
    return content


def claim_of(answer: Any) -> Claim:
    """A Solution, a Result, a dict with "routes", a list of routes, a plan paired with its cost, or None."""
    if answer is None:
        return Claim()
    if isinstance(answer, tuple) and len(answer) == 2:
        for routes, cost in (answer, answer[::-1]):
            if cost is None or isinstance(cost, Real):
                return replace(claim_of(routes), cost=_figure("cost", cost))
    if hasattr(answer, "component_objects"):
        raise InputError("it is a Pyomo model and no plan; audit its builder as a formulation")
    if hasattr(answer, "routes"):
        answer = {key: getattr(answer, key, None) for key in ("routes", *_FIGURES)}
    if not isinstance(answer, Mapping):
        plan = _plan(answer)
        return Claim(solution=plan, lists_no_routes=plan is None)
    if "routes" not in answer:
        raise InputError(f"it lacks the key 'routes', and has {short_repr(list(answer))}")
    plan, status = _plan(answer["routes"] or []), answer.get("status")
    if answer.get("optimal") is True:
        status = "optimal"
    is_empty = plan is None and answer["routes"] is not None
    # Who has found nothing may put anything for its cost.
    has_cost = plan is not None or (is_empty and isinstance(answer.get("cost"), Real))
    return Claim(
        solution=plan,
        lists_no_routes=is_empty,
        cost=_figure("cost", answer.get("cost")) if has_cost else None,
        lower_bound=_figure("lower_bound", answer.get("lower_bound")),
        status=None if status is None else str(status).lower(),
    )


def printed_claim(output: str) -> Claim:
    """The last JSON object with routes that starts a line. Any log around it is passed over."""
    decoder, end = json.JSONDecoder(), len(output)
    while (end := output.rfind("{", 0, end)) >= 0:
        if not output[max(0, end - 80) : end].rpartition("\n")[2].strip(" \t\ufeff"):
            with suppress(ValueError, RecursionError):
                if "routes" in (found := decoder.raw_decode(output, end)[0]):
                    break
    else:
        raise InputError(f'it should print {{"routes": [...]}}, but printed {short_repr(output.strip())}')
    return claim_of(found)


def refuse_positions(plan: Solution | None, instance: Instance) -> None:
    """Numbers for depots are a slip in writing the answer, and no fault of the method or the model."""
    depots = [route.depot for route in plan.routes] if plan else []
    ids = [depot.id for depot in instance.depots]
    if depots and all(map(str.isdecimal, depots)) and not any(map(str.isdecimal, ids)):
        advice = f"name depots and customers by id, such as {ids[0]!r}, not by position"
        raise Unreadable(f"it gives the depot {depots[0]}; {advice}")


def _plan(routes: Any) -> Solution | None:
    plan = plan_of(routes)
    return plan if plan.routes else None


def _figure(name: str, value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"the {name} must be a number, not {short_repr(value)}")
    return None if name == "lower_bound" and not math.isfinite(value) else float(value)


def function_claim(
    function: Function, options: Mapping[str, Any], instance: Instance, seed: int, limits: Mapping[str, Any]
) -> Claim:
    """`options` are the user's own keyword arguments. `limits` are the time limit, iterations and rules."""
    budget = Budget()

    def report(cost: float) -> None:
        if math.isfinite(cost):
            budget.report(float(cost))

    random.seed(seed)
    np.random.seed(seed % 2**32)
    keywords = asked_for(function, {"seed": seed, **limits, "report": report}) | dict(options)
    return replace(read(claim_of, with_instance(function, instance, **keywords)), history=budget.history)


def refuse_misfit(label: str, function: Function, options: Mapping[str, Any], offered: Sequence[str]) -> None:
    """Raise `InputError` if the function needs more than the instance, the options and what is `offered`."""
    try:
        with suppress(ValueError):  # it has no signature
            keywords = asked_for(function, dict.fromkeys(offered, 0)) | dict(options)
            inspect.signature(function).bind(None, **keywords)
    except TypeError as error:
        more = f", and any of {', '.join(offered)} that it names" if offered else ""
        raise InputError(f"{label} cannot be called: {error}; it is given the instance{more}") from None


def asked_for(function: Function, offered: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments that the function names. A limit that is not set leaves the function's default alone."""
    try:
        _, *parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return {}
    is_required = {entry.name: entry.default is entry.empty for entry in parameters}
    if any(entry.kind is entry.VAR_KEYWORD for entry in parameters):
        is_required = dict.fromkeys(("seed", "time_limit", "iterations"), False) | is_required
    return {
        name: value
        for name, value in offered.items()
        if name in is_required and (value is not None or is_required[name])
    }
