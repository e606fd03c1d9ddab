"""The course's pictures: plans, and solutions of a model that need not be plans, side by side."""

import math
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.lab.workers.answers import claim_of
from lrpmodels.output.plots import AS_TYPED, new_picture
from lrpmodels.output.positions import positions_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = ("C0", "C1", "C2", "C4", "C5", "C9", "C8", "C6")  # red is for subtours
_NOISE = 1e-4
_FEW = 16  # With more customers, names and arrows would hide the routes.
_INCHES_ACROSS = 11.4


class Arcs:
    """The values that arc variables `x` and depot variables `y` have now, kept for `draw`.

    Each is a Pyomo variable or a dict. The keys of `x` are (i, j), or (i, j, k) for a colour per vehicle k.
    Nodes count from 0, depots first. Without `y`, a depot is open if an arc leaves it.
    """

    def __init__(self, x: Any, y: Any = None) -> None:
        self._driven = {(*key, 0)[:3]: value for key, value in _values(x).items()}
        self._opened = {i: 1.0 for i, _, _ in self._driven} if y is None else _values(y)


def _values(variables: Any) -> dict[Any, float]:
    values = {key: getattr(variable, "value", variable) or 0 for key, variable in variables.items()}
    return {key: float(value) for key, value in values.items() if value > _NOISE}


def draw(instance: Instance, panels: Mapping[str, Any]) -> "Figure":
    """One map for each title in `panels`. It shows `Arcs`, a plan as a heuristic may return it, or None.

    Demands are in brackets. A fractional arc is thin and has its value beside it. Arcs that are not
    connected to any depot are red and dashed.
    """
    if not isinstance(panels, Mapping) or not panels:
        raise InputError('draw takes a dict from titles to what they show, such as {"My plan": plan}')
    points, _, aspect = positions_of(instance)
    shown = {str(title): _arcs_of(instance, content) for title, content in panels.items()}
    has_fractions = any(value < 1 - _NOISE for arcs in shown.values() for value in arcs._driven.values())
    columns = min(len(panels), 2 if has_fractions or len(panels) == 4 else 3)
    rows, width = math.ceil(len(panels) / columns), min(_INCHES_ACROSS / columns, 5.4)
    across, up = points.max(axis=0) - points.min(axis=0) + 1e-9
    margin = 0.1 * max(across, up)  # for the names
    height = width * min(max(up / across, 0.45), 0.75) + 0.6
    picture = new_picture(width * columns, height * rows)
    for number, (title, arcs) in enumerate(shown.items(), 1):
        axes = picture.add_subplot(rows, columns, number)
        _draw_arcs(axes, instance, points, arcs._driven)
        _draw_places(axes, instance, points, arcs._opened)
        axes.set_title(title, fontsize=11, **AS_TYPED)
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set_color("0.8")
        axes.update_datalim([points.min(axis=0) - margin, points.max(axis=0) + margin])
        axes.margins(0)
        axes.set_aspect(aspect, adjustable="datalim")
    return picture


def _arcs_of(instance: Instance, content: Any) -> Arcs:
    """Unknown ids are left out, so that a wrong plan can be looked at too."""
    if isinstance(content, Arcs):
        return content
    plan = claim_of(content).solution
    depots = {depot.id: node for node, depot in enumerate(instance.depots)}
    customers = {customer.id: node for node, customer in enumerate(instance.customers, len(depots))}
    x: dict[tuple[int, int, int], int] = {}
    for k, route in enumerate(plan.routes if plan else ()):
        home = [depots[route.depot]] if route.depot in depots else []
        stops = [customers[stop] for stop in route.customers if stop in customers]
        colour = k if len(customers) <= _FEW else sum(home)
        x |= {(i, j, colour): 1 for i, j in pairwise(home + stops + home)}
    return Arcs(x)


def _draw_arcs(axes: "Axes", instance: Instance, points: Floats, x: dict[Any, float]) -> None:
    reached = _connected(range(len(instance.depots)), [(i, j) for i, j, _ in x])
    for (i, j, k), value in x.items():
        colour, line = (_COLOURS[k % len(_COLOURS)], "-") if i in reached else ("C3", "--")
        style: dict[str, Any] = {"color": colour, "linestyle": line, "linewidth": 0.4 + 1.4 * value}
        if len(instance.customers) > _FEW:
            axes.plot(*points[[i, j]].T, zorder=1, color=colour, linestyle=line, linewidth=1.1)
            continue
        # Arcs between the same two places are bent apart.
        between = [arc for arc in x if {*arc[:2]} == {i, j}]
        same_way = [arc for arc in between if arc[0] == i]
        bend = 0.2 * (1 + same_way.index((i, j, k))) if len(between) > 1 else 0
        style |= {"arrowstyle": "-|>", "shrinkA": 4, "shrinkB": 5, "connectionstyle": f"arc3,rad={bend}"}
        axes.annotate("", tuple(points[j]), tuple(points[i]), arrowprops=style, zorder=1, size=13)
        if value < 1 - _NOISE:
            across, up = points[j] - points[i]
            middle = 0.56 * points[i] + 0.44 * points[j] + (bend * up / 2, -bend * across / 2)
            _write(axes, f"{value:.2f}".rstrip("0"), middle, 0, color=colour, fontsize=8)


def _connected(depots: Iterable[int], links: list[tuple[int, int]]) -> set[int]:
    reached = set(depots)
    while more := {node for link in links if reached & {*link} for node in link} - reached:
        reached |= more
    return reached


def _draw_places(axes: "Axes", instance: Instance, points: Floats, y: dict[Any, float]) -> None:
    is_small = len(instance.customers) <= _FEW
    customers = points[len(instance.depots) :]
    axes.scatter(customers[:, 0], customers[:, 1], s=22 if is_small else 9, color="0.15", zorder=3)
    outwards = np.where(points[:, 1] > points[:, 1].mean(), 1, -1)  # where the fewest arcs are
    for node, customer in enumerate(instance.customers if is_small else (), len(instance.depots)):
        demand = "" if instance.vehicles[0].capacity is None else f" ({customer.demand:g})"
        _write(axes, customer.id + demand, points[node], 10 * outwards[node], color="0.3")
    for node, depot in enumerate(instance.depots):
        opened = min(y.get(node, 0.0), 1.0)
        grey = f"{1 - 0.8 * opened}"
        axes.plot(*points[node], marker="s", markersize=9, color=grey, markeredgecolor="0.2", zorder=3)
        share = f", y = {opened:.2g}" if 0 < opened < 1 - _NOISE else ""
        _write(
            axes, depot.id + share, points[node], 13 * outwards[node], weight="bold" if opened else "normal"
        )


def _write(axes: "Axes", text: str, at: Floats, above: float, **style: Any) -> None:
    backing = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.5}
    usual: dict[str, Any] = {
        "textcoords": "offset points",
        "ha": "center",
        "va": "center",
        "fontsize": 9,
        "bbox": backing,
    }
    axes.annotate(text, tuple(at), (0, above), **usual | AS_TYPED | style)
