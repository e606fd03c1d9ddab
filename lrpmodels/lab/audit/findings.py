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
from lrpmodels.core.wording import counted, figure
from lrpmodels.instances import write_atomically
from lrpmodels.lab.workers.answers import spelled_out
from lrpmodels.output.plots import draw, new_picture, save_picture
from lrpmodels.output.tables import paragraphs

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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


def _plan_text(title: str, plan: Solution) -> str:
    lines = [
        f"  {' - '.join([route.depot, *route.customers, route.depot])}"
        + (f" ({route.vehicle})" if route.vehicle else "")
        for route in plan.routes
    ]
    return "\n".join([f"{title}:", *(lines or ["  no routes"])])
