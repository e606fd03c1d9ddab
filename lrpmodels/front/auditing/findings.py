"""The answer of `audit`."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from typing import TYPE_CHECKING, Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.showable import Showable
from lrpmodels.core.solution import Solution
from lrpmodels.front.auditing.scope import Scope, spelled
from lrpmodels.front.plotting import draw, new_picture, save_picture
from lrpmodels.front.running.answers import spelled_out
from lrpmodels.front.running.entrants import Entrant
from lrpmodels.front.tables import paragraphs, percent_above
from lrpmodels.front.wording import counted, figure
from lrpmodels.instances import write_atomically
from lrpmodels.validation.claims import same_cost
from lrpmodels.validation.faults import Fault, Trial
from lrpmodels.validation.hunting import Hunt

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Showable):
    """Printing it shows the findings.

    `failure` is the kind of fault, shown by `wrong` beside `right` on `counterexample` with the subject's
    `seed`. `skipped` instances were refused, or not solved in time. `quality` is for a heuristic that passed.
    """

    subject: str
    instances: int
    skipped: int
    features: Sequence[str]
    max_customers: int
    seconds: float
    interrupted: bool = False
    failure: str | None = None
    message: str | None = None
    counterexample: Instance | None = None
    minimal: bool | None = None
    seed: int | None = None
    violations: Sequence[str] = ()
    wrong: Solution | None = None
    right: Solution | None = None
    cost: float | None = None
    optimum: float | None = None
    quality: Mapping[str, Any] | None = None
    worst: Instance | None = None

    @property
    def passed(self) -> bool:
        return self.failure is None

    def to_dict(self) -> dict[str, Any]:
        fields = {name: _as_json(value) for name, value in vars(self).items()}
        return {"format": "lrpmodels-audit/1", "passed": self.passed, **fields}

    def save(self, path: str | PathLike[str]) -> None:
        """Write the counterexample, or else the worst instance, as our JSON."""
        if (instance := self.counterexample or self.worst) is None:
            raise InputError("the audit has no instance to save")
        write_atomically(path, _file_text(instance) + "\n")

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """Draw the wrong plan beside the right one, and save it if given a PNG or SVG `path`."""
        if self.counterexample is None:
            raise InputError("the audit has passed, so there is no counterexample to draw")
        picture = new_picture(12, 6.5)
        sides = (
            (self.wrong, f"Wrong: {self.failure}" + ("" if self.wrong else ", no plan to draw")),
            (self.right, "Right: an optimal plan" if self.right else "Right: there is no plan"),
        )
        for axes, (plan, title) in zip(picture.subplots(1, 2), sides, strict=True):
            draw(axes, replace(self.counterexample, name=title), plan)
        picture.supxlabel(
            "\n".join(self.violations[:3] or [f"{self.message}".splitlines()[0]]), wrap=True
        ).set(parse_math=False)
        if path is not None:
            save_picture(picture, path)
        return picture

    def __repr__(self) -> str:
        return f"<Audit of {self.subject}: {self.failure or 'passed'}>"

    def __str__(self) -> str:
        scope = f"{counted(self.instances, 'instance')} of up to {counted(self.max_customers, 'customer')}"
        skipped = f", and skipped {self.skipped} that it refused or did not finish" if self.skipped else ""
        stopped = " Stopped by Ctrl-C." if self.interrupted else ""
        effort = (
            f"Tried {scope} in {self.seconds:.0f} s{skipped}.{stopped}\nFeatures: {', '.join(self.features)}."
        )
        if self.counterexample is None:
            return paragraphs(f"PASSED: {self.subject}\n{effort}", self._quality_text())
        rules = "".join(f"\n  Broken rule: {violation}" for violation in self.violations)
        size = "A minimal instance" if self.minimal else "The smallest instance that there was time to find"
        return paragraphs(
            f"FAILED: {self.subject}: {self.message}{rules}",
            f"{size} (seed {self.seed}):\n{_file_text(self.counterexample)}",
            _plan_text("Its plan", self.wrong) if self.wrong else "",
            _plan_text(f"An optimal plan, of cost {figure(self.optimum)}", self.right) if self.right else "",
            effort,
        )

    def _quality_text(self) -> str:
        if not (tally := self.quality):
            return ""
        text = (
            f"Of {counted(tally['feasible'], 'instance')} with a plan, it is optimal on {tally['optimal']}, "
            f"above the optimum on {tally['above_optimum']}, and finds nothing on {tally['found_nothing']}."
        )
        if gaps := tally["gap_percent"]:
            text += (
                "\nGap to the optimum: " + ", ".join(f"{name} {gap:.2f}%" for name, gap in gaps.items()) + "."
            )
        return paragraphs(text, f"Its worst instance:\n{_file_text(self.worst)}" if self.worst else "")


def audit_of(entrant: Entrant, scope: Scope, hunt: Hunt, fault: Fault | None) -> Audit:
    judged = [
        trial for trial in hunt.trials if _is_judged(trial, entrant) or (fault and not trial.claim.mishap)
    ]
    if not judged and not fault:
        reason = hunt.trials[-1].claim.message or "no solve ended in time; raise the run limit"
        raise InputError(f"{entrant.label} could not be tried on any instance: {reason}")
    found = Audit(
        subject=entrant.label,
        instances=len(judged),
        skipped=len(hunt.trials) - len(judged),
        features=sorted(map(spelled, scope.features)),
        max_customers=scope.max_customers,
        seconds=hunt.budget.elapsed(),
        interrupted=hunt.budget.interrupted,
    )
    if fault is None:
        return found if entrant.is_model else replace(found, **_quality(judged))
    trial = fault.trial
    return replace(
        found,
        failure=fault.kind,
        message=fault.message.encode(errors="replace").decode(),
        counterexample=replace(trial.instance, name="counterexample"),
        minimal=hunt.is_minimal,
        seed=trial.seed,
        violations=trial.violations,
        wrong=trial.claim.solution,
        right=trial.best,
        cost=trial.claim.cost if entrant.is_model else trial.cost,
        optimum=trial.optimum,
    )


def _is_judged(trial: Trial, entrant: Entrant) -> bool:
    claim = trial.claim
    return claim.mishap != "refused" and not (entrant.is_model and claim.status in ("feasible", "unknown"))


def _quality(trials: Sequence[Trial]) -> dict[str, Any]:
    import numpy as np

    feasible = [trial for trial in trials if trial.best]
    planned = [trial for trial in feasible if trial.cost is not None]
    above = [trial for trial in planned if not same_cost(trial.cost or 0.0, trial.optimum or 0.0)]
    # Above an optimum of 0, a gap is no share of anything.
    gaps = [percent_above(trial.cost, trial.optimum) or 0.0 for trial in above if trial.optimum]
    gaps += [0.0] * (len(planned) - len(above))
    spread = {"mean": np.mean, "median": np.median, "p90": lambda gaps: np.percentile(gaps, 90), "max": max}
    quality = {
        "feasible": len(feasible),
        "optimal": len(planned) - len(above),
        "above_optimum": len(above),
        "found_nothing": len(feasible) - len(planned),
        "gap_percent": {name: float(of(gaps)) for name, of in spread.items()} if gaps else None,  # type: ignore[operator]
    }
    worst = max(above, key=lambda trial: percent_above(trial.cost, trial.optimum) or 0.0, default=None)
    worst = worst or next((trial for trial in feasible if trial.cost is None), None)
    return {"quality": quality, "worst": worst and worst.instance, "seed": worst and worst.seed}


def _as_json(value: Any) -> Any:
    if isinstance(value, Instance):
        return spelled_out(value)
    return (
        value.to_dict() if isinstance(value, Solution) else list(value) if isinstance(value, tuple) else value
    )


def _file_text(instance: Instance) -> str:
    """One record a line."""
    entries = [
        f' "{key}": '
        + (
            "[\n  " + ",\n  ".join(map(json.dumps, value)) + "]"
            if isinstance(value, list)
            else json.dumps(value)
        )
        for key, value in spelled_out(instance).items()
    ]
    return "{" + ",\n".join(entries).lstrip() + "}"


def _plan_text(title: str, plan: Solution) -> str:
    lines = [
        f"  {' - '.join([route.depot, *route.customers, route.depot])}"
        + (f" ({route.vehicle})" if route.vehicle else "")
        for route in plan.routes
    ]
    return "\n".join([f"{title}:", *(lines or ["  no routes"])])
