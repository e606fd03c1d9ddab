"""What a study hands back: its scenarios, and their comparison in words and as a picture."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import cycle
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

from lrpmodels.core.instance import Instance, ignored_rules
from lrpmodels.core.result import Result, optimality_tolerance
from lrpmodels.core.showable import Showable
from lrpmodels.core.wording import COST_TERMS, figure, grouped
from lrpmodels.output.plots import AS_TYPED, draw, new_picture, save_picture, shortened
from lrpmodels.validation.checker import Check, check

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

STUDY_FORMAT = "lrpmodels-what-if/1"

_PALETTE = ("#1f4e79", "#e9a23b", "#8c6bb1", "#c0504d", "#6fb1d9", "#7f7f7f", "#5b9a68", "#e7a6c4", "#6b4226")
_COLOURS = dict(zip(COST_TERMS, cycle(_PALETTE)))
_NO_PLAN = {"infeasible": "no plan\nexists", "unknown": "no plan\nfound"}


@dataclass(frozen=True)
class Scenario:
    """A changed instance and its result. `value` is its number of depots, or its level of demand.

    Where demand varies, `relocated` is the same demand with the depots chosen anew.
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
        ignored = ignored_in(self.scenarios)
        return {
            "format": STUDY_FORMAT,
            "question": self.question,
            "answer": self.answer,
            **({"ignored": list(ignored)} if ignored else {}),
            **({"interrupted": True} if self.interrupted else {}),
            "scenarios": [scenario.to_dict() for scenario in self.scenarios],
        }

    def plot(self, path: str | PathLike[str] | None = None) -> "Figure":
        """Draw the study as a matplotlib figure, and save it if given a PNG or SVG `path`."""
        picture = _picture(self)
        if path is not None:
            save_picture(picture, path)
        return picture


def regret(scenario: Scenario) -> float | None:
    """What the fixed depots cost beyond depots chosen anew, as a share of the latter."""
    stay, move = scenario.result.cost, scenario.relocated and scenario.relocated.result.cost
    if stay is None or move is None:
        return None
    return stay / move - 1 if move else math.inf if stay else 0.0


def depots_in(scenario: Scenario) -> str:
    return ", ".join(scenario.depots) or ("none" if scenario.result.solution else "")


def comparison(subject: str, result: Result, baseline: Result, than: str) -> str:
    """A sentence on what `subject` costs beside the baseline."""
    if result.cost is None:
        lack = "leaves no feasible plan" if result.status == "infeasible" else "led to no plan in the time"
        return f"{subject} {lack}" + (f": {result.reason}." if result.reason else ".")
    if baseline.cost is None:
        return f"{subject} costs {grouped(result.cost)}; no plan came of {than}."
    extra = result.cost - baseline.cost
    if abs(extra) <= optimality_tolerance(baseline.cost):  # no proof tells such costs apart
        return f"{subject} costs the same as {than}."
    share = f" ({figure(round(100 * abs(extra) / baseline.cost, 2))}%)" if baseline.cost else ""
    return f"{subject} costs {grouped(abs(extra))}{share} {'more' if extra > 0 else 'less'} than {than}."


def decided(instance: Instance) -> str:
    """The depots about which the instance leaves no choice, as in "A, B open and C closed"."""
    ids = {status: [it.id for it in instance.depots if it.status == status] for status in ("open", "closed")}
    return " and ".join(f"{', '.join(some)} {status}" for status, some in ids.items() if some)


def ignored_in(scenarios: Sequence[Scenario]) -> tuple[str, ...]:
    return ignored_rules(scenarios[0].instance) if scenarios else ()


def conclusion(finding: str, instance: Instance, scenarios: Sequence[Scenario]) -> str:
    """The finding, and all that it rests on. `instance` is the scenario with the widest choice."""
    sentences = [finding]
    if kept := decided(instance):
        sentences.append(f"Every plan keeps {kept}, as the input demands.")
    if idle := _cheaper_idle(instance, scenarios):
        sentences.append(
            f"Keeping {', '.join(idle)} open with no route costs less than closing, "
            "but a free choice closes every depot that sends none."
        )
    sentences.append(_proof(scenarios))
    if ignored := ignored_rules(instance):
        sentences.append(f"But {'; '.join(ignored)}.")
    return " ".join(sentences)


def _cheaper_idle(instance: Instance, scenarios: Sequence[Scenario]) -> list[str]:
    """The depots through which a restricted scenario can cost less than the widest."""
    idle = {id for it in scenarios for id in set(it.depots) - {route.depot for route in it.result.routes}}
    return [
        it.id
        for it in instance.depots
        if it.id in idle and it.status == "candidate" and it.closing_cost > it.opening_cost
    ]


def _proof(scenarios: Sequence[Scenario]) -> str:
    results = [one.result for scenario in scenarios for one in (scenario, scenario.relocated) if one]
    if all(result.status in ("optimal", "infeasible") for result in results):
        return "All of this is proved."
    if not any(result.solution for result in results):
        return "More time may find a plan."
    return (
        "These are the best plans found, not all proved optimal, so more time may change small differences."
    )


def _picture(study: Study) -> "Figure":
    """Costs split by kind, and maps where there are few scenarios."""
    scenarios = study.scenarios
    has_maps = study.question in ("keep", "sequential")
    picture = new_picture(4.2 * len(scenarios) + 4.6 if has_maps else 10, 5.8)
    if has_maps:
        costs, *maps = picture.subplots(1, len(scenarios) + 1, squeeze=False)[0]
        _draw_costs(costs, scenarios, [_wrapped(scenario.label, 16) for scenario in scenarios])
        colours = dict.fromkeys(depot for scenario in scenarios for depot in scenario.depots)
        for axes, scenario in zip(maps, scenarios, strict=True):
            draw(axes, scenario.instance, scenario.result.solution, order=colours)
            axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
            axes.set_title(_wrapped(scenario.label, 40), fontsize=11, **AS_TYPED)
    elif scenarios[0].relocated:
        _draw_demand(picture.add_subplot(1, 2, 1), picture.add_subplot(1, 2, 2), scenarios)
    else:
        axes = picture.add_subplot()
        _draw_costs(axes, scenarios, [figure(scenario.value) for scenario in scenarios])
        axes.set_xlabel("Open depots")
    answer = _wrapped(study.answer, int(11.5 * picture.get_figwidth()))
    picture.suptitle(answer, x=0.01, ha="left", fontsize=11, **AS_TYPED)
    return picture


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(shortened(text, 5 * width), width)


def _draw_costs(axes: "Axes", scenarios: Sequence[Scenario], labels: list[str]) -> None:
    splits = [
        asdict(it.verdict.cost_split) if it.verdict and it.verdict.cost_split else {} for it in scenarios
    ]
    places, tops = range(len(scenarios)), [0.0] * len(scenarios)
    for term, name in COST_TERMS.items():
        if any(costs := [split.get(term, 0.0) for split in splits]):
            axes.bar(places, costs, 0.65, bottom=tops, color=_COLOURS[term], label=name)
            tops = [top + cost for top, cost in zip(tops, costs, strict=True)]
    least = min((it.result.cost for it in scenarios if it.result.cost is not None), default=None)
    for place, scenario in enumerate(scenarios):
        cost = scenario.result.cost
        text = (
            _NO_PLAN[scenario.result.status]
            if cost is None
            else grouped(round(cost) if cost >= 1000 else cost)
        )
        style: dict[str, Any] = {"weight": "bold" if cost and cost == least else "normal", "fontsize": 9}
        style |= {"textcoords": "offset points", "ha": "center", "rotation": 90 * (len(scenarios) > 12)}
        axes.annotate(text, (place, tops[place]), (0, 3), **style)
    axes.set_xticks(places, labels, **AS_TYPED)
    axes.set(xlim=(-0.6, len(scenarios) - 0.4), ylim=(0, 1.28 * max(tops) or 1))
    _finish(axes, "Cost")


def _draw_demand(costs: "Axes", regrets: "Axes", scenarios: Sequence[Scenario]) -> None:
    levels = [scenario.value or 0.0 for scenario in scenarios]
    stay = [scenario.result.cost for scenario in scenarios]
    move = [scenario.relocated.result.cost if scenario.relocated else None for scenario in scenarios]
    costs.plot(
        levels, _numbers(move), "o", mfc="none", ms=11, color=_COLOURS["vehicles"], label="depots chosen anew"
    )
    costs.plot(levels, _numbers(stay), "o", color=_COLOURS["opening"], label="the chosen depots")
    costs.margins(y=0.15)
    extra = _numbers([regret(scenario) for scenario in scenarios])
    regrets.plot(levels, [100 * share for share in extra], "o", alpha=0.7, color=_COLOURS["opening"])
    regrets.axhline(0, color="0.6", linewidth=0.8)
    regrets.set_ylim(top=1.2 * max(regrets.get_ylim()[1], 1))
    for level in dict.fromkeys(levels):
        if failed := sum(cost is None for at, cost in zip(levels, stay, strict=True) if at == level):
            text = f"no plan in\n{failed} of {levels.count(level)}"
            on_top = regrets.get_xaxis_transform()
            regrets.text(level, 0.98, text, color="#b91c1c", ha="center", va="top", transform=on_top)
    margin = 0.15 * (max(levels) - min(levels)) or 0.1
    for axes, label in ((costs, "Cost"), (regrets, "Extra cost of the chosen depots, in %")):
        axes.set(
            xlabel="Demand, as a multiple of today's",
            xticks=sorted(set(levels)),
            xlim=(min(levels) - margin, max(levels) + margin),
        )
        _finish(axes, label)


def _numbers(values: Sequence[float | None]) -> list[float]:
    return [math.nan if value is None else value for value in values]


def _finish(axes: "Axes", label: str) -> None:
    axes.set_ylabel(label)
    axes.yaxis.set_major_formatter(lambda value, _: grouped(round(value, 9)))
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(frameon=False, loc="upper left", ncols=2, fontsize=9)
