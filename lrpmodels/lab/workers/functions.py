"""Inside a worker: call a user's function with the arguments that it names, and read its answer."""

import inspect
import math
import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.lab.workers.answers import claim_of, read, with_instance
from lrpmodels.validation.audit.claims import Claim

Function = Callable[..., Any]

OFFERED = ("seed", "time_limit", "iterations", "report")


def function_claim(
    function: Function, options: Mapping[str, Any], instance: Instance, seed: int, limits: Mapping[str, Any]
) -> Claim:
    """`options` are the user's own keyword arguments. `limits` are the time limit and the iterations."""
    budget = Budget()

    def report(cost: float) -> None:
        if math.isfinite(cost):
            budget.report(float(cost))

    random.seed(seed)
    np.random.seed(seed % 2**32)
    keywords = _asked_for(function, {"seed": seed, **limits, "report": report}) | dict(options)
    return replace(read(claim_of, with_instance(function, instance, **keywords)), history=budget.history)


def refuse_misfit(label: str, function: Function, options: Mapping[str, Any], offered: Sequence[str]) -> None:
    """Raise `InputError` if the function needs more than the instance, the options and what is `offered`."""
    try:
        with suppress(ValueError):  # it has no signature
            keywords = _asked_for(function, dict.fromkeys(offered, 0)) | dict(options)
            inspect.signature(function).bind(None, **keywords)
    except TypeError as error:
        more = f", and any of {', '.join(offered)} that it names" if offered else ""
        raise InputError(f"{label} cannot be called: {error}; it is given the instance{more}") from None


def _asked_for(function: Function, offered: Mapping[str, Any]) -> dict[str, Any]:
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
