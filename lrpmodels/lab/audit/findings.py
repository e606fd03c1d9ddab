"""The answer of `audit`, and how it is made from a finished hunt."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.rules import Rules
from lrpmodels.core.showable import Showable
from lrpmodels.core.solution import Solution
from lrpmodels.core.wording import counted, figure
from lrpmodels.instances import write_atomically
from lrpmodels.lab.audit.scope import Scope, spelled
from lrpmodels.lab.workers.answers import spelled_out
from lrpmodels.lab.workers.solvers import SolverUnderTest
from lrpmodels.output.plots import draw, new_picture, save_picture
from lrpmodels.output.tables import paragraphs, percent_above
from lrpmodels.validation.audit.claims import same_cost
from lrpmodels.validation.audit.faults import Fault, Trial, best_plan
from lrpmodels.validation.audit.hunt import Hunt
from lrpmodels.validation.checker import check

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LOOKED_AT = 200  # instances, to see whether the rules matter


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Showable):
    """The answer of `audit`. Printing it shows the findings.

    - `passed`: whether no fault was found. Else `failure` is its kind, and `message` describes it.
    - `counterexample`, `seed`: the instance that shows the fault, and the seed that the subject was given.
    - `minimal`: False if the time ran out while that instance was shrunk.
    - `wrong`, `cost`, `violations`: the subject's plan, its cost or the model's value, and the broken rules.
    - `right`, `optimum`: an optimal plan and its cost; None if the instance has no plan.
    - `instances`, `skipped`: how many were judged, and how many were refused or not solved in time.
    - `quality`, `worst`: for a heuristic that passed: its counts and gaps, and its worst instance.
    - `rules`: the `name` and `fingerprint` of the user's rules, if it was judged under any.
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
    _rules: Rules | None = field(default=None, compare=False)

    @property
    def rules(self) -> dict[str, str] | None:
        return self._rules.to_dict() if self._rules else None

    @property
    def passed(self) -> bool:
        return self.failure is None

    def to_dict(self) -> dict[str, Any]:
        fields = {name: _as_json(value) for name, value in vars(self).items() if name != "_rules"}
        fields |= {"rules": self.rules} if self.rules else {}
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
            draw(axes, replace(self.counterexample, name=title), plan, rules=self._rules)
        caption = self.violations[:3] or f"{self.message}".splitlines()[:1]
        picture.supxlabel("\n".join(caption), wrap=True).set(parse_math=False)
        if path is not None:
            save_picture(picture, path)
        return picture

    def __repr__(self) -> str:
        return f"<Audit of {self.subject}: {self.failure or 'passed'}>"

    def __str__(self) -> str:
        scope = f"{counted(self.instances, 'instance')} of up to {counted(self.max_customers, 'customer')}"
        skipped = f", and skipped {self.skipped} that it refused or did not finish" if self.skipped else ""
        stopped = " Stopped by Ctrl-C." if self.interrupted else ""
        features = ", ".join(self.features) or "none"
        effort = f"Tried {scope} in {self.seconds:.0f} s{skipped}.{stopped}\nFeatures: {features}."
        effort += f"\nRules: {self._rules.name}." if self._rules else ""
        if self.counterexample is None:
            return paragraphs(f"PASSED: {self.subject}\n{effort}", self._quality_text())
        rules = "".join(f"\n  Broken rule: {violation}" for violation in self.violations)
        size = "A minimal instance" if self.minimal else "The smallest instance that there was time to find"
        return paragraphs(
            f"FAILED: {self.subject}: {self.message}{rules}",
            f"{size} (seed {self.seed}):\n{_file_text(self.counterexample)}",
            _plan_text("Its plan", self.wrong, self.counterexample) if self.wrong else "",
            _plan_text(f"An optimal plan, of cost {figure(self.optimum)}", self.right, self.counterexample)
            if self.right
            else "",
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


def _as_json(value: Any) -> Any:
    if isinstance(value, Instance):
        return spelled_out(value)
    if isinstance(value, Solution):
        return value.to_dict()
    return list(value) if isinstance(value, tuple) else value


def _file_text(instance: Instance) -> str:
    """One record a line."""
    entries = []
    for key, value in spelled_out(instance).items():
        is_list = isinstance(value, list)
        text = "[\n  " + ",\n  ".join(map(json.dumps, value)) + "]" if is_list else json.dumps(value)
        entries.append(f'"{key}": {text}')
    return "{" + ",\n ".join(entries) + "}"


def _plan_text(title: str, plan: Solution, instance: Instance) -> str:
    """The plan may be wrong in any way, and name what the instance lacks."""
    one_way = {vehicle.id for vehicle in instance.vehicles if not vehicle.returns}
    lines = []
    for route in plan.routes:
        home = [] if (route.vehicle or instance.vehicles[0].id) in one_way else [route.depot]
        vehicle = f" ({route.vehicle})" if route.vehicle else ""
        lines.append(f"  {' - '.join([route.depot, *route.customers, *home])}{vehicle}")
    lines = lines or ["  no routes"]
    if skipped := check(instance, plan).skipped:
        lines.append(f"  skipped: {', '.join(skipped)}")
    return "\n".join([f"{title}:", *lines])


def audit_of(solver: SolverUnderTest, scope: Scope, hunt: Hunt, fault: Fault | None) -> Audit:
    judged = [
        trial for trial in hunt.trials if _is_judged(trial, solver) or (fault and not trial.claim.failure)
    ]
    if not judged and not fault:
        reason = hunt.trials[-1].claim.message or "no solve ended in time; raise the run limit"
        raise InputError(f"{solver.label} could not be tried on any instance: {reason}")
    _note_refusals(solver, hunt.trials)
    found = Audit(
        subject=solver.label,
        instances=len(judged),
        skipped=len(hunt.trials) - len(judged),
        features=sorted(map(spelled, scope.features | scope.drawn)),
        max_customers=scope.max_customers,
        seconds=hunt.budget.elapsed(),
        interrupted=hunt.budget.interrupted,
        _rules=hunt.rules,
    )
    if fault is None:
        if hunt.rules:
            _note_idle_rules(hunt.rules, judged)
        return found if solver.is_model else replace(found, **_quality(judged))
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
        cost=trial.claim.cost if solver.is_model else trial.cost,
        optimum=trial.optimum,
    )


def _is_judged(trial: Trial, solver: SolverUnderTest) -> bool:
    """Not if the instance was refused, or if the solve of a model ended undecided."""
    claim = trial.claim
    return claim.failure != "refused" and not (solver.is_model and claim.status in ("feasible", "unknown"))


def _quality(trials: Sequence[Trial]) -> dict[str, Any]:
    """How good a heuristic is, as the fields `quality`, `worst` and `seed` of its audit."""
    feasible = [trial for trial in trials if trial.best]
    planned = [trial for trial in feasible if trial.cost is not None]
    above = [trial for trial in planned if not same_cost(trial.cost or 0.0, trial.optimum or 0.0)]
    # Above an optimum of 0, a gap is no share of anything.
    gaps = [percent_above(trial.cost, trial.optimum) or 0.0 for trial in above if trial.optimum]
    gaps += [0.0] * (len(planned) - len(above))
    quality = {
        "feasible": len(feasible),
        "optimal": len(planned) - len(above),
        "above_optimum": len(above),
        "found_nothing": len(feasible) - len(planned),
        "gap_percent": _spread(gaps) if gaps else None,
    }
    worst = max(above, key=lambda trial: percent_above(trial.cost, trial.optimum) or 0.0, default=None)
    worst = worst or next((trial for trial in feasible if trial.cost is None), None)
    return {"quality": quality, "worst": worst and worst.instance, "seed": worst and worst.seed}


def _spread(gaps: Sequence[float]) -> dict[str, float]:
    median, p90 = np.percentile(gaps, [50, 90]).tolist()
    return {"mean": float(np.mean(gaps)), "median": median, "p90": p90, "max": max(gaps)}


def _note_idle_rules(rules: Rules, trials: Sequence[Trial]) -> None:
    """A pass says nothing of a variant if its rules never matter, or never leave a plan."""

    def matter(trial: Trial) -> bool:
        plain = best_plan(trial.instance)
        usual = None if plain is None else check(trial.instance, plain).cost
        return usual is not None and (trial.optimum is None or not same_cost(usual, trial.optimum))

    looked_at = trials[:_LOOKED_AT]
    advice = "let draw give data at the scale of these instances"
    if not any(trial.best for trial in trials):
        notice(f"under {rules.name}, no instance had a plan; {advice}")
    elif not any(map(matter, looked_at)):
        notice(f"{rules.name} changed the optimum of none of the first {len(looked_at)} instances; {advice}")


def _note_refusals(solver: SolverUnderTest, trials: Sequence[Trial]) -> None:
    """A pass is worth little if the subject has refused most instances by mistake."""
    if reasons := [trial.claim.message for trial in trials if trial.claim.failure == "refused"]:
        notice(f"{solver.label} refused {len(reasons)} of {counted(len(trials), 'instance')}: {reasons[0]}")
