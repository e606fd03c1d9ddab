"""Nagy and Salhi's formulas (11) and (13) beside the true length of each depot's routes."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Route, Solution, to_indices
from lrpmodels.heuristics.nagy_salhi import route_length_from_limits, route_length_from_stops
from lrpmodels.lab.replication.runs import Run
from lrpmodels.lab.replication.tables import difference
from lrpmodels.output.plots import save_picture
from lrpmodels.output.tables import Column, Table

_FORMULAS = ("(11), told the stops a route", "(13), from the limits alone")


class OpenDepot(NamedTuple):
    direct_distance: float
    length: float
    estimates: tuple[float, float]  # by _FORMULAS, with the default coefficients


def open_depots(instance: Instance, run: Run) -> list[OpenDepot]:
    tours: dict[int, list[list[int]]] = defaultdict(list)
    for route in to_indices(instance, Solution([Route(**route) for route in run.routes])):
        tours[route.depot].append([len(instance.depots) + customer for customer in route.customers])
    return [_measured(instance, depot, routes) for depot, routes in tours.items()]


def _measured(instance: Instance, depot: int, routes: list[list[int]]) -> OpenDepot:
    nodes = [node for route in routes for node in route]
    customers = [instance.customers[node - len(instance.depots)] for node in nodes]
    direct = float(instance.arc_lengths(depot, nodes).sum())
    length = sum(float(instance.arc_lengths([depot, *route], [*route, depot]).sum()) for route in routes)
    vehicle = instance.vehicles[0]
    from_stops = route_length_from_stops(direct, len(nodes), len(nodes) / len(routes))
    from_limits = route_length_from_limits(
        direct,
        len(nodes),
        sum(customer.demand for customer in customers),
        vehicle.capacity,
        vehicle.max_length,
        fmean(customer.service for customer in customers),
    )
    return OpenDepot(direct, length, (from_stops, from_limits))


def errors(depots: dict[str, list[OpenDepot]]) -> Table:
    rows = []
    for index, formula in enumerate(_FORMULAS):
        for limits, group in depots.items():
            shares = [100 * (depot.estimates[index] / depot.length - 1) for depot in group if depot.length]
            rows.append((formula, limits, len(shares), fmean(shares), fmean(map(abs, shares))))
    columns = [Column("formula"), Column("limits"), Column("depots", "d")]
    columns += [difference("mean error %"), Column("mean absolute error %")]
    note = "Every open depot of the plans of sequential and estimate5, with the default coefficients."
    return Table("Estimated against true route length", columns, rows, note)


def draw(depots: dict[str, list[OpenDepot]], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

    picture = Figure(figsize=(8, 4.2), layout="constrained")
    panels = picture.subplots(1, len(_FORMULAS), sharex=True, sharey=True)
    for index, axes in enumerate(panels):
        for marker, (limits, group) in zip("o^", depots.items(), strict=False):
            points = [(depot.length, depot.estimates[index]) for depot in group if depot.length]
            axes.plot(*zip(*points, strict=True), marker, markersize=3, alpha=0.6, label=f"{limits} limits")
        axes.set(xscale="log", yscale="log", aspect="equal", title=f"Formula {_FORMULAS[index]}")
        axes.axline((100, 100), (200, 200), color="0.3", linewidth=0.8, label="no error")
        axes.set_xlabel("true length of a depot's routes")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(ScalarFormatter())
            axis.set_minor_formatter(NullFormatter())
    panels[0].set_ylabel("estimated length")
    panels[0].legend()
    save_picture(picture, path)
