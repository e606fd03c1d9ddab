"""Proofs that anyone can check: a run of `exact` that writes one, and `verify`."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import Solution
from lrpmodels.core.wording import counted
from lrpmodels.formulations.exact import method as exact
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.files import PathLike, ensure_writable, write_atomically
from lrpmodels.instances.layouts.native import instance_to_dict
from lrpmodels.solver import pipelines
from lrpmodels.solver.repeats import driven_once, repeating
from lrpmodels.solver.status import out_of_memory
from lrpmodels.validation import verifier

SUPPORT = repeating(Support(WIDER))


@dataclass(frozen=True, kw_only=True)
class Verification:
    """The answer of `verify`.

    - `lower_bound`: no plan is cheaper. It is None if the proof is refused, or shows that there is no plan.
    - `cost`: of the plan in the proof, if it has one.
    - `optimal`: the two are within 1e-6 of the cost, and equal where all costs are whole.
    - `infeasible`: the proof shows that there is no plan.
    - `reason`: why the proof is refused, if it is.
    """

    lower_bound: float | None
    cost: float | None
    optimal: bool
    infeasible: bool = False
    reason: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The object that `lrpmodels verify --json` prints."""
        return {key: it for key, it in vars(self).items() if it or key not in ("infeasible", "reason")}


def verify(instance: GivenInstance, proof: PathLike) -> Verification:
    """Work out the lower bound that a proof gives for this instance, believing no figure in the file.

    `proof` is the path of a file that `solve` or `bound` wrote. One that is damaged or does not hold together
    gets a `reason`. `InputError` is raised if it cannot be opened, or if proofs cannot take the instance.
    """
    _require_path(proof)
    instance = instance_of(instance)
    problem, document = _problem_of(instance), None
    try:
        document = verifier.read(proof)
        return Verification(**verifier.verdict(problem, document))
    except verifier.Refusal as refusal:
        reason = _explained(refusal, document, instance)
        return Verification(lower_bound=None, cost=None, optimal=False, reason=reason)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", file=os.fspath(proof)) from None


def _explained(refusal: verifier.Refusal, document: Any, instance: Instance) -> str:
    """The verifier names the first thing that does not fit. The usual cause is the wrong instance."""
    is_proof = isinstance(document, dict) and document.get("format") == verifier.FORMAT
    if not (is_proof and isinstance(neighbours := document.get("neighbours"), list)):
        return str(refusal)
    if len(neighbours) != len(instance.customers):
        made_for = counted(len(neighbours), "customer")
        return f"it is for an instance with {made_for}, but this one has {len(instance.customers):,}"
    return f"{refusal}; so it is damaged, or was made for another instance or with other flags"


def _require_path(given: object) -> None:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"proof must be the path of a file, not {given!r}")


def _problem_of(instance: Instance) -> verifier.Problem:
    SUPPORT.require(instance, "a proof")
    try:
        return verifier.Problem(instance_to_dict(instance))
    except verifier.Refusal as refusal:
        raise InputError(str(refusal)) from None


class ProofWriter:
    """One run that writes a proof. Whatever would stand in its way is refused as this is made."""

    def __init__(self, instance: Instance, path: PathLike, options: Options) -> None:
        _require_path(path)
        if options.rules:
            raise InputError("a proof cannot take rules, as the verifier would have to trust their code")
        if options.solver != "highs":
            raise InputError(f"a proof comes from exact, which cannot use {options.solver}")
        if options.parameters:
            raise InputError("a proof comes from exact, which has no parameters")
        if reason := exact.obstacle(instance):
            raise InputError(f"a proof comes from exact, but {reason}")
        self._evidence = exact.Evidence(_problem_of(instance).has_whole_costs())
        ensure_writable(path)
        self._instance, self._path, self._has_run = instance, path, False

    def run(self, options: Options, budget: Budget) -> Outcome:
        from lrpmodels.core.compiling import compilation_off_the_clock

        self._has_run = True
        with compilation_off_the_clock(budget), suppress(MemoryError):
            return pipelines.run_exact(driven_once(self._instance), options, budget, self._evidence)
        return out_of_memory(budget, options.start)

    def write(self, plan: Solution | None, bound: float, budget: Budget) -> None:
        """`bound` is what the user is told, and is infinite if there is no plan."""
        if not self._has_run:  # a simple argument has shown that there is no plan, but not to the verifier
            self.run(Options(warm_start=False), budget)
        shown = self._evidence.bound
        if shown < bound * (1 - 1e-6):
            notice(f"the proof shows less than this run did: only that no plan costs less than {shown:.10g}")
        text = "".join(_lines(self._document(plan)))
        if len(text) > verifier.MOST_BYTES:
            notice(f"the proof has more than the {verifier.MOST_BYTES:,} bytes that the verifier reads")
        write_atomically(self._path, text)

    def _document(self, plan: Solution | None) -> dict[str, Any]:
        size, bound = len(self._instance.customers), self._evidence.bound
        routes = None if plan is None else self._routes(plan)
        head = {"format": verifier.FORMAT, "claim": bound if bound < math.inf else None, "routes": routes}
        leaf = {"customers": [0] * size, "decisions": [], "rows": []}  # of a run that had no time at all
        return head | (self._evidence.content or {"neighbours": [[]] * size, "rows": [], "tree": [leaf]})

    def _routes(self, plan: Solution) -> list[dict[str, Any]] | None:
        """The verifier rounds against a plan, so one that just touches a limit would spoil the proof."""
        routes = [{"vehicle": self._instance.vehicles[0].id} | it.to_dict() for it in plan.routes]
        try:
            verifier.cost_of(verifier.Problem(instance_to_dict(self._instance), strict=True), routes)
        except verifier.Refusal as refusal:
            notice(f"the proof has the bound but not the plan, as with safe rounding {refusal}")
            return None
        return routes


def _lines(document: dict[str, Any]) -> Iterator[str]:
    """JSON with one route, row or node a line."""
    for at, (key, value) in enumerate(document.items()):
        yield f'{"," if at else "{"}\n"{key}": '
        if isinstance(value, list):
            yield "[\n" + ",\n".join(json.dumps(it, separators=(",", ":")) for it in value) + "\n]"
        else:
            yield json.dumps(value)
    yield "\n}\n"
