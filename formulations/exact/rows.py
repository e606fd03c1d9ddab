"""The master's rows, besides those that have each customer visited once. All read `... >= least`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.compiling import hot_kernel
from lrpmodels.core.distance import Floats
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.loads import Load
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Mask, Routes, Stops


@dataclass(frozen=True, eq=False)
class ArcRow:
    """A row whose dual only changes the costs of arcs.

    A route of one of the `subproblems` adds `visits` for each vertex that it calls at, its depot once, and
    `inner` for each arc within the customers `inside`. An open depot adds its entry in `depots`.
    """

    least: float
    subproblems: Mask
    visits: Floats
    inside: Mask
    inner: float
    depots: Floats
    is_cut: bool  # a cut may be dropped again
    name: Mapping[str, Any] = field(default_factory=dict)

    def named(self, kind: str, **details: Any) -> "ArcRow":
        """As a proof calls it. The verifier's row of that name is this one times the detail `unit`."""
        return replace(self, name={"kind": kind, **details})

    def at_least(self, least: float) -> "ArcRow":
        return replace(self, least=least)

    def at_most(self, most: float) -> "ArcRow":
        return replace(self, least=-most, visits=-self.visits, inner=-self.inner, depots=-self.depots)


@dataclass(frozen=True, eq=False)
class SubsetRow:
    """Routes visit at most half the `members` in pairs, rounded down.

    Two visits make a pair only if the route stays within the `memory` between them.
    """

    members: Mask
    memory: Mask
    is_cut = True

    @property
    def least(self) -> float:
        return -float(np.count_nonzero(self.members) // 2)


Row = ArcRow | SubsetRow


def arc_row(
    problem: Problem,
    *,
    subproblems: Any = True,
    visits: Any = 0.0,
    inside: Any = False,
    inner: float = 0.0,
    depots: Any = 0.0,
    is_cut: bool = False,
) -> ArcRow:
    """The row `... >= 0`. A single value stands for every subproblem, vertex or depot."""
    return ArcRow(
        0.0,
        np.full(problem.subproblems, subproblems, bool),
        np.full(problem.vertices, visits, float),
        np.full(problem.vertices, inside, bool),
        inner,
        np.full(problem.depots, depots, float),
        is_cut,
    )


def only(size: int, *chosen: int) -> Mask:
    mask = np.zeros(size, bool)
    mask[list(chosen)] = True
    return mask


class Table:
    """Rows stacked into arrays, each kind by itself. `is_subset` tells where they stand among all."""

    def __init__(self, problem: Problem, rows: Sequence[Row]) -> None:
        self.rows = rows
        self.is_subset = np.array([isinstance(row, SubsetRow) for row in rows], bool)
        self.least = np.array([row.least for row in rows], float)
        self.inner = np.array([row.inner for row in rows if isinstance(row, ArcRow)], float)

        def stacked(field: str, size: int, kind: Any) -> Any:
            entries = [getattr(row, field) for row in rows if hasattr(row, field)]
            return np.array(entries, kind).reshape(len(entries), size).T.copy()

        self.subproblems = stacked("subproblems", problem.subproblems, bool)
        self.depots = stacked("depots", problem.depots, float)
        self.visits = stacked("visits", problem.vertices, float)
        self.inside = stacked("inside", problem.vertices, float)
        self.members = stacked("members", problem.vertices, np.uint8)
        self.memory = stacked("memory", problem.vertices, np.uint8)

    def coefficients(self, routes: Routes) -> Floats:
        """[route, row]"""
        sums = np.zeros((len(routes), len(self.inner)))
        add_up_rows(routes.stops, self.visits, self.inside, self.inner, sums)
        pairs = np.zeros((len(routes), self.members.shape[1]))
        count_pairs(routes.stops, self.members, self.memory, np.zeros(pairs.shape[1], np.uint8), pairs)
        matrix = np.empty((len(routes), len(self.least)))
        matrix[:, ~self.is_subset] = sums * self.subproblems[routes.subproblem]
        matrix[:, self.is_subset] = -pairs
        return matrix

    def depot_coefficients(self) -> Floats:
        """[depot, row]"""
        matrix = np.zeros((len(self.depots), len(self.least)))
        matrix[:, ~self.is_subset] = self.depots
        return matrix


def model_rows(problem: Problem) -> Iterator[ArcRow]:
    """The rows that state the problem, and two that count what any plan needs."""
    given = problem.given
    for depot in np.flatnonzero(problem.may_open).tolist():
        yield from _depot_rows(problem, depot)
    for vehicle in np.flatnonzero(given.vehicle_count < problem.customers).tolist():
        row = route_count(problem, problem.vehicle_of == vehicle).at_most(given.vehicle_count[vehicle])
        yield row.named("vehicles", vehicle=vehicle)
    if given.max_depots < math.inf:
        yield arc_row(problem, depots=1.0).at_most(given.max_depots).named("depots")
    for site in np.flatnonzero(np.bincount(given.site) > 1):
        sizes = given.site == site
        yield arc_row(problem, depots=sizes).at_most(1).named("site", depot=int(sizes.argmax()))
    if not problem.is_optional.all():
        routes = max(float(load.routes_for(load.total_required)) for load in problem.loads)
        yield route_count(problem, True).at_least(max(1.0, routes)).named("routes")
        row = arc_row(problem, depots=1.0).at_least(max(1, depots_needed(problem, problem.may_open)))
        yield row.named("cover", depots=np.ones(problem.depots, bool))


def _depot_rows(problem: Problem, depot: int) -> Iterator[ArcRow]:
    subproblems, opened = problem.depot_of == depot, only(problem.depots, depot)
    route = only(problem.vertices, 0)
    most_routes = min(problem.given.max_routes[depot], problem.most_routes)
    own_row = partial(arc_row, problem, subproblems=subproblems)
    yield own_row(visits=route, depots=-most_routes * opened).at_most(0).named("depot routes", depot=depot)
    if not problem.given.kept_open[depot]:  # then it is open only if it sends a route
        yield own_row(visits=route, depots=-1.0 * opened).named("depot used", depot=depot)
    for load in problem.loads:
        if load.depot_capacity[depot] < load.total:
            # In vehicle loads. No route has a customer above one load, so its entry may be lowered.
            shares = np.minimum(load.amounts / load.largest, 1.0)
            room = min(load.depot_capacity[depot] / load.largest, problem.customers)
            row = own_row(visits=shares, depots=-room * opened).at_most(0)
            yield row.named("depot load", depot=depot, load=load.name, unit=load.largest)
    if (least := problem.given.min_load[depot] - TOLERANCE) > 0:
        shares = np.minimum(problem.demand.amounts / least, 1.0)  # a whole share is enough
        yield own_row(visits=shares, depots=-1.0 * opened).named("least load", depot=depot, unit=least)


def route_count(problem: Problem, subproblems: Mask | bool) -> ArcRow:
    return arc_row(problem, subproblems=subproblems, visits=only(problem.vertices, 0))


def depots_needed(problem: Problem, among: Mask) -> int:
    """How many of these depots a plan opens, even if all others that may open are full."""
    return max(_depots_for(load, problem, among) for load in problem.loads)


def _depots_for(load: Load, problem: Problem, among: Mask) -> int:
    room = np.minimum(load.depot_capacity, problem.given.max_routes * load.largest)
    from_others = room[problem.may_open & ~among].sum()
    totals = from_others + np.cumsum(np.append(0.0, np.sort(room[among & problem.may_open])[::-1]))
    return int(np.count_nonzero(totals < load.total_required * (1 - 1e-12)))


@hot_kernel
def add_up_rows(stops: Stops, visits: Floats, inside: Floats, inner: Floats, coefficients: Floats) -> None:
    """`visits` and `inside` are [vertex, row], and `coefficients` is [route, row]."""
    for route in range(len(stops)):
        tail = 0
        for position in range(stops.shape[1]):
            head = stops[route, position]
            for row in range(len(inner)):
                coefficients[route, row] += (
                    visits[head, row] + inner[row] * inside[tail, row] * inside[head, row]
                )
            if head == 0:
                break
            tail = head


@hot_kernel
def count_pairs(
    stops: Stops, member: NDArray[np.uint8], keep: NDArray[np.uint8], unpaired: Any, pairs: Floats
) -> None:
    """Each route's coefficient in each subset row. The depot is in no memory, so it clears `unpaired`."""
    for route in range(len(stops)):
        for position in range(stops.shape[1]):
            vertex = stops[route, position]
            for row in range(len(unpaired)):
                pairs[route, row] += unpaired[row] & member[vertex, row]
                unpaired[row] = (unpaired[row] & keep[vertex, row]) ^ member[vertex, row]
            if vertex == 0:
                break
