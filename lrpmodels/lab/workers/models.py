"""Inside a worker: build a model of an instance, solve it, and decode its plan."""

import inspect
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.solution import Solution
from lrpmodels.formulations.mip.as_given import solve_as_given, solve_plain
from lrpmodels.formulations.parts import Parts
from lrpmodels.lab.workers.answers import Function, Unreadable, claim_of, read, with_instance
from lrpmodels.validation.audit.claims import Claim


def solved(build: Function, decoder: Function | None, instance: Instance, seconds: float | None) -> Claim:
    """`build` returns a model, or a pair of a model and its decoder. The claim's cost is the objective."""
    model = with_instance(build, instance)
    if isinstance(model, tuple) and len(model) == 2 and callable(model[1]):
        model, decoder = model[0], decoder or model[1]
    if not isinstance(model, pyo.Block) or not model.is_constructed():
        wanted = "a Pyomo ConcreteModel, alone or paired with its decoder"
        raise Unreadable(f"it should return {wanted}, not {type(model).__name__}")
    try:
        plan, details = _solve(model, Budget(seconds))
    except InputError as error:
        return Claim(failure="crashed", message=f"the model cannot be solved: {error}")
    if warning := details.get("model_warning"):
        return Claim(failure="crashed", message=f"the model cannot be solved: {warning}")
    claim = Claim(
        cost=details["model_objective"], status=details["model_status"], lower_bound=details["model_bound"]
    )
    if claim.cost is None:
        return claim
    if decoder:
        plan = read(claim_of, _decoded(decoder, model, instance)).solution or Solution([])
    return replace(claim, solution=plan)


def _is_ours(model: Any) -> bool:
    return isinstance(getattr(model, "parts", None), Parts)


def _solve(model: Any, budget: Budget) -> tuple[Solution | None, Any]:
    if not _is_ours(model):
        return None, solve_plain(model, budget)
    outcome = solve_as_given(model, Options(), budget)
    return outcome.solution, outcome.details


def _decoded(decoder: Function, model: Any, instance: Instance) -> Any:
    """It takes the model, and perhaps the instance. Their names tell the order."""
    parameters = inspect.signature(decoder).parameters.values()
    names = [entry.name.lower() for entry in parameters if entry.default is entry.empty]
    if len(names) < 2:
        return decoder(model) if names else decoder()
    if names[0].startswith(("inst", "data", "problem")) or names[1] in ("m", "model"):
        return with_instance(lambda given: decoder(given, model), instance)
    return with_instance(lambda given: decoder(model, given), instance)
