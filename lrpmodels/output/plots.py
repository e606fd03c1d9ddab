"""`plot`: a map of an instance and of a plan."""

import io
import math
import warnings
from collections.abc import Iterable
from functools import partial
from itertools import cycle, pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lrpmodels.core.distance import Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Place
from lrpmodels.core.result import Result
from lrpmodels.core.rules import AnyRules
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.wording import counted, figure
from lrpmodels.instances import write_atomically
from lrpmodels.instances.arguments import GivenInstance, GivenSolution, instance_of, solution_of
from lrpmodels.instances.files import ensure_writable
from lrpmodels.output.days import peak_scenario
from lrpmodels.output.positions import Positions, positions_of
from lrpmodels.output.usage import returns, rules_to_show
from lrpmodels.validation.checker import Check, check

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# With more places than this, names and arrows would hide the routes.
_FEW = 30
_MANY_ROUTES = 500
# matplotlib's first ten colours, but for grey, which is for what the plan leaves out.
_COLOURS = ("C0", "C1", "C2", "C3", "C4", "C5", "C6", "C8", "C9")
_GREY = "0.45"
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}


def plot(
    instance: GivenInstance,
    solution: GivenSolution | None = None,
    path: str | PathLike[str] | None = None,
    *,
    rules: Any = None,
) -> "Figure":
    """Draw an instance and any plan as a matplotlib figure, and save it if given a PNG or SVG `path`.

    Places without coordinates are laid out from their distances. `rules` are as for `check`.
    A `Result` brings its own.
    """
    instance = instance_of(instance)
    given = solution.solution if isinstance(solution, Result) else solution
    plan = None if given is None else solution_of(given, instance)
    status = solution.status if isinstance(solution, Result) else None
    picture = map_of(instance, plan, status, rules=rules_to_show(solution, rules))
    if path is not None:
        save_picture(picture, path)
    return picture


def map_of(
    instance: Instance,
    plan: Solution | None,
    status: str | None = None,
    inches: float = 8,
    rules: AnyRules | None = None,
) -> "Figure":
    picture = new_picture(inches, inches)
    draw(picture.add_subplot(), instance, plan, status, rules=rules)
    picture.legend(loc="outside lower center", ncols=4, frameon=False)
    return picture


def new_picture(width: float, height: float) -> "Figure":
    """An empty figure of so many inches, which shows itself in a notebook."""
    from matplotlib.figure import Figure

    picture = Figure(figsize=(width, height), layout="constrained")
    # Without this, a figure shows only in a notebook that has already used pyplot.
    vars(picture)["_repr_png_"] = partial(picture_bytes, picture, "png", dpi=80)
    return picture


def draw(
    axes: "Axes",
    instance: Instance,
    plan: Solution | None,
    status: str | None = None,
    order: Iterable[str] = (),
    rules: AnyRules | None = None,
) -> None:
    """Depots take their colours in this `order`, so that several maps can agree."""
    may_skip = any(customer.skip_cost is not None for customer in instance.customers)
    verdict = check(instance, plan, rules) if plan and (plan.routes or may_skip) else None
    positions = positions_of(instance)
    kept_open = [depot.id for depot in instance.depots if depot.status == "open"]
    opened = verdict.depot_loads if verdict else kept_open
    colours = zip(dict.fromkeys([*order, *opened]), cycle(_COLOURS))
    drawing = _Map(axes, instance, positions.points, {id: colour for id, colour in colours if id in opened})
    peak = peak_scenario(verdict) if verdict else None
    drawing.draw_routes([it for it in (plan.routes if plan else ()) if peak is None or it.scenario == peak])
    day = next((it for it in verdict.scenarios if it.id == peak), verdict) if verdict else None
    drawing.draw_customers(set(day.skipped if day else ()))
    drawing.draw_depots("depot not opened" if verdict else "depot site")
    _frame(axes, positions)
    drawn = f"\nThe routes of the peak day, {shortened(peak, 40)}" if peak else ""
    axes.set_title(_title(instance, verdict, status) + drawn, **AS_TYPED)


def picture_format(path: str | PathLike[str]) -> str:
    """The format that a path asks for. Raises `InputError` if no picture could be saved there."""
    ending = Path(path).suffix.lower()
    if ending not in (".png", ".svg"):
        raise InputError("the name of a plot must end in .png or .svg", file=str(path))
    ensure_writable(path)
    return ending[1:]


def save_picture(picture: "Figure", path: str | PathLike[str]) -> None:
    write_atomically(path, picture_bytes(picture, picture_format(path), dpi=150))


def picture_bytes(picture: "Figure", format: str, dpi: int) -> bytes:
    import matplotlib

    content = io.BytesIO()
    # In SVG, text stays text, so the viewer's fonts draw scripts that matplotlib's lack.
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font|Matplotlib currently does not support")
        picture.savefig(content, format=format, dpi=dpi)
    return content.getvalue()


class _Map:
    """Each open depot has a colour, which its routes share."""

    def __init__(self, axes: "Axes", instance: Instance, points: Floats, colour: dict[str, str]) -> None:
        self.axes, self.instance, self.points = axes, instance, points
        self.colour = colour
        self.depot_at = {depot.id: node for node, depot in enumerate(instance.depots)}
        self.customer_at = {it.id: node for node, it in enumerate(instance.customers, len(instance.depots))}
        self.is_small = len(instance.customers) <= _FEW
        self.scale = max(0.25, min(1.0, (200 / len(instance.customers)) ** 0.5))

    def draw_routes(self, routes: list[Route]) -> None:
        """Many go into one collection, as a line for each would take seconds."""
        from matplotlib.collections import LineCollection

        if len(routes) > _MANY_ROUTES:
            colours = [self.colour.get(route.depot, _GREY) for route in routes]
            tours = [self.points[self.nodes_of(route)] for route in routes]
            self.axes.add_collection(
                LineCollection(tours, colors=colours, linewidths=1.3 * self.scale, zorder=1)
            )
        else:
            for route in routes:
                self.draw_route(route)

    def nodes_of(self, route: Route) -> list[int]:
        """Unknown ids are left out, so that a wrong plan can be looked at too."""
        home = [self.depot_at[route.depot]] if route.depot in self.depot_at else []
        stops = [self.customer_at[stop] for stop in route.customers if stop in self.customer_at]
        return home + stops + (home if returns(self.instance, route) else [])

    def draw_route(self, route: Route) -> None:
        nodes = self.nodes_of(route)
        tour, colour = self.points[nodes], self.colour.get(route.depot, _GREY)
        self.axes.plot(*tour.T, color=colour, linewidth=1.3 * self.scale, zorder=1)
        if self.is_small and len(nodes) > 1 and not (len(nodes) <= 3 and nodes[0] == nodes[-1]):
            start, end = max(pairwise(tour), key=lambda leg: math.dist(*leg))
            head = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "mutation_scale": 18}
            self.axes.annotate("", tuple(start + 0.6 * (end - start)), tuple(start), arrowprops=head)

    def draw_customers(self, skipped: set[str]) -> None:
        nodes = list(self.customer_at.values())
        served = [node for id, node in self.customer_at.items() if id not in skipped]
        left_out = [node for id, node in self.customer_at.items() if id in skipped]
        area = 16 * self.scale**2 * min(1.0, 10_000 / len(nodes))  # or the dots would cover the routes
        self.mark(served, "customer", s=area, color="0.15", linewidths=0)
        self.mark(left_out, "skipped customer", s=36 * self.scale**2, color=_GREY, marker="x")
        for customer, node in zip(self.instance.customers, nodes, strict=True) if self.is_small else ():
            self.name(customer, node, -6, fontsize=8, color="0.3", va="top")

    def draw_depots(self, unused_label: str) -> None:
        square = {"marker": "s", "s": 90 * self.scale}
        unused = [node for name, node in self.depot_at.items() if name not in self.colour]
        opened = [self.depot_at[name] for name in self.colour]
        self.mark(unused, unused_label, facecolors="none", edgecolors=_GREY, **square)
        self.mark(opened, "open depot", c=list(self.colour.values()), edgecolors="black", **square)
        for nodes, weight, crowd in ((opened, "bold", opened), (unused, "normal", opened + unused)):
            for node in nodes if len(crowd) <= _FEW else ():
                self.name(self.instance.depots[node], node, 8, weight=weight)

    def mark(self, nodes: list[int], label: str, **style: Any) -> None:
        if nodes:
            self.axes.scatter(self.points[nodes, 0], self.points[nodes, 1], label=label, zorder=2, **style)

    def name(self, place: Place, node: int, above: float, **style: Any) -> None:
        backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
        style |= {"textcoords": "offset points", "ha": "center", "bbox": backing, "zorder": 1.5, **AS_TYPED}
        self.axes.annotate(
            shortened(place.name or place.id, 24), tuple(self.points[node]), (0, above), **style
        )


def _frame(axes: "Axes", positions: Positions) -> None:
    axes.margins(0.07)
    axes.set_aspect(positions.aspect, adjustable="datalim")
    if positions.axes:
        axes.set(xlabel=positions.axes[0], ylabel=positions.axes[1])
    else:
        axes.set(
            xticks=[], yticks=[], xlabel="No coordinates: the positions are estimated from the distances"
        )


def shortened(text: str, width: int) -> str:
    line = "".join(character if character.isprintable() else " " for character in text)
    return line if len(line) <= width else line[: width - 1] + "…"


def _title(instance: Instance, verdict: Check | None, status: str | None) -> str:
    if verdict is None:
        parts = [counted(len(instance.customers), "customer"), counted(len(instance.depots), "depot site")]
    else:
        depots, routes = (
            counted(len(verdict.depot_loads), "open depot"),
            counted(len(verdict.routes), "route"),
        )
        skipped = [f"{len(verdict.skipped)} skipped"] if verdict.skipped else []
        parts = [
            depots,
            routes,
            *skipped,
            f"cost {figure(verdict.cost)}" + " under rules" * bool(verdict.rules),
        ]
        status = status if verdict.feasible else "infeasible plan"
    summary = ", ".join(parts) + (f" ({status})" if status else "")
    return f"{shortened(instance.name, 70)}\n{summary}".strip()
