"""What a study hands back."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.showable import Showable
from lrpmodels.core.wording import figure, grouped
from lrpmodels.validation.checker import Check, check

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STUDY_FORMAT = "lrpmodels-what-if/1"


@dataclass(frozen=True)
class Scenario:
    """A changed instance and its result. `value` is its number of depots, or its level of demand.

    Where demand varies, `relocated` is the same demand with a free choice of depots.
    """

    label: str
    instance: Instance
    result: Result
    value: float | None = None
    relocated: "Scenario | None" = None

    @cached_property
    def verdict(self) -> Check | None:
        return check(self.instance, self.result.solution) if self.result.solution else None

    @property
    def depots(self) -> list[str]:
        """The ids of those that are open."""
        return list(self.verdict.depot_loads) if self.verdict else []

    def to_dict(self) -> dict[str, Any]:
        split = self.verdict and self.verdict.cost_split
        return {
            "label": self.label,
            **({} if self.value is None else {"value": self.value}),
            "depots": self.depots,
            "cost_split": asdict(split) if split else None,
            **self.result.to_dict(),
            **({"relocated": self.relocated.to_dict()} if self.relocated else {}),
        }


@dataclass(frozen=True)
class Study(Showable):
    """The `scenarios` of a what-if `question`, and its `answer` in a sentence or two."""

    question: Literal["keep", "depots", "sequential", "demand"]
    answer: str
    scenarios: Sequence[Scenario]
    interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": STUDY_FORMAT,
            "question": self.question,
            "answer": self.answer,
            **({"interrupted": True} if self.interrupted else {}),
            "scenarios": [scenario.to_dict() for scenario in self.scenarios],
        }

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """Draw the study as a matplotlib figure, and save it if given a PNG or SVG `path`."""
        from lrpmodels.studies.plots import plot_study

        return plot_study(self, path)


def comparison(subject: str, result: Result, baseline: Result, than: str) -> str:
    """A sentence on what `subject` costs beside the baseline."""
    if result.cost is None:
        lack = "leaves no feasible plan" if result.status == "infeasible" else "led to no plan in the time"
        return f"{subject} {lack}" + (f": {result.reason}." if result.reason else ".")
    if baseline.cost is None:
        return f"{subject} costs {grouped(result.cost)}; no plan came of {than}."
    extra = result.cost - baseline.cost
    if abs(extra) <= 1e-9 * baseline.cost:
        return f"{subject} costs the same as {than}."
    share = f" ({figure(round(100 * abs(extra) / baseline.cost, 2))}%)" if baseline.cost else ""
    return f"{subject} costs {grouped(abs(extra))}{share} {'more' if extra > 0 else 'less'} than {than}."


def caveat(scenarios: Sequence[Scenario]) -> str:
    results = [one.result for scenario in scenarios for one in (scenario, scenario.relocated) if one]
    if all(result.status in ("optimal", "infeasible") for result in results):
        return "All of this is proved."
    return (
        "These are the best plans found, not all proved optimal, so more time may change small differences."
    )
