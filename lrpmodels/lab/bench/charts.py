"""The pictures of a benchmark: a performance profile, convergence, and gap against time."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from lrpmodels.lab.bench.gaps import Grid
from lrpmodels.lab.bench.runs import Run
from lrpmodels.lab.bench.statistics import mean, performance_ratios

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^DvPX"  # seven, so that none meets the same of the ten colours twice
_SHORTEST = 1e-3  # seconds, on a logarithmic axis


def profile(axes: "Axes", grid: Grid) -> list[Any]:
    problems = list(dict.fromkeys((run.instance, run.seed) for run in grid.runs))
    costs = {(run.method, run.instance, run.seed): run.cost for run in grid.runs}
    ratios = performance_ratios({name: [costs.get((name, *at)) for at in problems] for name in grid.methods})
    excess = [[100 * (ratio - 1) for ratio in own if ratio < math.inf] for own in ratios.values()]
    end = 1.05 * max([0.1, *(own[-1] for own in excess if own)])
    lines = []
    for index, own in enumerate(excess):
        shares = 100 * np.array([*range(len(own) + 1), len(own)]) / len(problems)
        lines += axes.step([0, *own, end], shares, where="post", **_line(index))
    _percent_scale(axes, "x", end)
    axes.set(title="Performance profile", ylabel="% of runs", xlim=(0, end), ylim=(0, 102))
    axes.set_xlabel("within this % of the best method's cost")
    return lines


def convergence(axes: "Axes", grid: Grid) -> list[Any]:
    """A curve starts when all of its runs have a plan, so that it is a mean of the same runs throughout."""
    end = max(2 * _SHORTEST, *(run.seconds for run in grid.runs))
    lines, highest = [], 0.0
    for index, method in enumerate(grid.methods):
        curves = [_curve(run, grid) for run in grid.of(method) if grid.gap(run) is not None]
        start = max([_SHORTEST, *(seconds[0] for seconds, _ in curves)])
        times = np.geomspace(start, 1.2 * end, 300) if curves else np.array([])
        times[:1] = start
        at = [gaps[np.searchsorted(seconds, times, side="right") - 1] for seconds, gaps in curves]
        means = np.mean(at, axis=0) if curves else times
        lines += axes.step(times, means, where="post", **_line(index))
        highest = max([highest, *means])
    _percent_scale(axes, "y", highest)
    axes.set(
        title="Convergence", xlabel="seconds", ylabel="mean gap of the best plan so far, %", xscale="log"
    )
    if all(grid.gap(run) is None for run in grid.runs):
        axes.set_xlim(_SHORTEST, end)
    return lines


def gap_against_time(axes: "Axes", grid: Grid) -> list[Any]:
    marks = []
    times = [max(mean([run.seconds for run in grid.of(name)]) or 0.0, _SHORTEST) for name in grid.methods]
    for index, (method, seconds) in enumerate(zip(grid.methods, times, strict=True)):
        gap = mean(grid.scores(method))
        style = {**_line(index), "linestyle": "", "marker": _MARKERS[index % len(_MARKERS)], "markersize": 8}
        marks += axes.plot([seconds], [math.nan if gap is None else gap], **style)
    axes.set(xlim=(min(times) / 2, max(times) * 2), xscale="log")
    axes.set(title="Gap against time", xlabel="mean seconds a run", ylabel="mean gap, %")
    return marks


CHARTS = {"profile": profile, "convergence": convergence, "gap-against-time": gap_against_time}


def picture(grid: Grid, *names: str) -> "Figure":
    """The named charts, one above the other."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter

    figure = Figure(figsize=(9, 4.2 * len(names)), layout="constrained")
    labels = [label if len(label) <= 36 else f"{label[:17]}…{label[-18:]}" for label in grid.methods]
    for axes, name in zip(figure.subplots(len(names), squeeze=False)[:, 0], names, strict=True):
        handles = CHARTS[name](axes, grid)
        legend = axes.legend(
            handles, ["-"] * len(labels), loc="upper left", bbox_to_anchor=(1, 1), frameon=False
        )
        for text, label in zip(legend.get_texts(), labels, strict=True):
            text.set(text="".join(filter(str.isprintable, label)), parse_math=False)
        if axes.get_xscale() == "log":
            axes.xaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_formatter=NullFormatter())
            axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def _curve(run: Run, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    steps = [(seconds, cost) for seconds, cost, _ in run.history if cost is not None]
    seconds, costs = zip(*steps or [(run.seconds, run.cost)], strict=True)
    gaps = [grid.references[run.instance].gap(cost) for cost in costs]
    return np.array(seconds), np.array(gaps, dtype=float)


def _line(index: int) -> dict[str, Any]:
    return {"color": f"C{index % 10}", "linestyle": _DASHES[index % len(_DASHES)]}


def _percent_scale(axes: "Axes", axis: str, highest: float) -> None:
    """One bad method must not press the good ones against the axis."""
    if highest > 10:
        getattr(axes, f"set_{axis}scale")("symlog", linthresh=1)
        getattr(axes, f"{axis}axis").set_major_formatter("{x:g}")
