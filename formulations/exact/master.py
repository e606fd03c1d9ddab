"""The restricted master LP, kept warm in HiGHS.

Its columns are the depots, the skipping of each customer, one artificial for the other rows, and then the
routes. Skipping is artificial too if the customer has to be served.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import highspy
import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.formulations.exact.costs import FULL_SCALE, Costs
from lrpmodels.formulations.exact.limits import TooHard, check_time
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Mask, Routes, routes_of, together
from lrpmodels.formulations.exact.rows import Row, Table

INTEGRALITY = 1e-6  # the distance from an integer that still counts as none

IMPROVING = -1e-6  # a reduced cost

Status = highspy.HighsModelStatus
PRIMAL, DUAL = 4, 1
# HiGHS hears no Ctrl-C, so it gets its time in slices.
SLICE_SECONDS = 1.0
PROBING_ITERATIONS = 100
OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off", "simplex_scale_strategy": 0}


def fractionality(values: Floats) -> Floats:
    return np.abs(values - np.round(values))


@dataclass(frozen=True)
class Point:
    """A solution of the master: how far each depot is open, and how much of each route is driven."""

    problem: Problem
    opened: Floats
    routes: Routes
    amounts: Floats
    artificial: float  # the most that any row leans on an artificial column

    @cached_property
    def route_visits(self) -> Floats:
        return self.routes.visits(self.problem.vertices)

    @cached_property
    def subproblem_visits(self) -> Floats:
        """[subproblem, vertex]. The visits to the depot are the subproblem's routes."""
        visits = np.zeros((self.problem.subproblems, self.problem.vertices))
        np.add.at(visits, self.routes.subproblem, self.route_visits * self.amounts[:, None])
        return visits

    @cached_property
    def skipped(self) -> Floats:
        """[customer]: how far each optional one is left out."""
        unserved = np.maximum(1 - self.amounts @ self.route_visits[:, 1:], 0.0)
        return np.where(self.problem.is_optional, unserved, 0.0)

    @cached_property
    def depot_visits(self) -> Floats:
        return (np.arange(self.problem.depots)[:, None] == self.problem.depot_of) @ self.subproblem_visits

    def has_integer_depots(self) -> bool:
        return bool(fractionality(self.opened).max() <= INTEGRALITY)

    def rounded(self) -> Routes:
        """The routes that round to 1. They may make a plan."""
        return self.routes[self.amounts > 0.5]

    def edges(self, subproblems: Mask | None = None) -> Floats:
        """The flow between each two customers, in both directions together."""
        vertices, stops = self.problem.vertices, self.routes.stops.astype(np.int64)
        amounts = self.amounts if subproblems is None else self.amounts * subproblems[self.routes.subproblem]
        cells = stops[:, :-1] * vertices + stops[:, 1:]
        flow = np.bincount(cells.ravel(), np.repeat(amounts, cells.shape[1]), vertices**2)
        arcs = flow.reshape(vertices, vertices)[1:, 1:].astype(float)
        return arcs + arcs.T


class Snapshot(NamedTuple):
    """Enough to build the same master again. `centre` is the smoothed duals."""

    rows: Sequence[Row]
    routes: Routes
    basis: highspy.HighsBasis | None = None
    centre: Floats | None = None
    artificial_cost: float = FULL_SCALE


class Master:
    """After `solve`, `value`, `duals` and `point()` describe the optimum."""

    def __init__(self, problem: Problem, costs: Costs, budget: Budget, snapshot: Snapshot) -> None:
        self._problem, self._costs = problem, costs
        self._first_route = problem.depots + problem.customers + 1
        self._artificials = problem.depots + np.flatnonzero(np.append(~problem.is_optional, True))
        self._keys: list[Any] = []
        self.rows: list[Row] = []
        self.routes, self.table = routes_of([]), Table(problem, [])
        self.centre: Floats | None = None
        self.value, self.duals, self._amounts = 0.0, np.empty(0), np.empty(0)

        self._lp = Simplex(budget)
        self._lp.add_rows(np.empty((problem.customers, 0)), np.ones(problem.customers), equal=True)
        visits = np.eye(self._first_route, problem.customers, -problem.depots)
        self._lp.add_columns(visits, np.concatenate([costs.opening, costs.skipping, [0.0]]))
        self._lp.set_constant(costs.all_closed)
        self.charge_artificials(snapshot.artificial_cost)
        self.add_rows(snapshot.rows)
        self.add_routes(snapshot.routes)
        self.centre = snapshot.centre
        if snapshot.basis is not None:
            self._lp.set_basis(snapshot.basis)

    def snapshot(self) -> Snapshot:
        return Snapshot(tuple(self.rows), self.routes, self._lp.basis(), self.centre, self.artificial_cost)

    def charge_artificials(self, cost: float) -> None:
        """The one for the other rows stands in for whole depots, so it is never cheap."""
        self.artificial_cost = cost
        self._lp.set_costs(self._artificials[:-1], cost)
        self._lp.set_costs(self._artificials[-1:], max(cost, FULL_SCALE))

    def keep_to(self, must_open: Mask, may_open: Mask, routes: Mask) -> None:
        self._lp.set_first_bounds(must_open.astype(float), may_open.astype(float))
        self._drop_routes(~routes)

    def add_rows(self, rows: Sequence[Row]) -> None:
        table = Table(self._problem, rows)
        self._lp.add_rows(self._entries(table), table.least)
        self._set_rows([*self.rows, *rows])
        if self.centre is not None:
            self.centre = np.append(self.centre, np.zeros(len(rows)))

    def _entries(self, table: Table) -> Floats:
        artificials = np.zeros((self._problem.customers + 1, len(table.least)))
        artificials[-1] = ~table.is_subset
        return np.vstack([table.depot_coefficients(), artificials, table.coefficients(self.routes)]).T

    def drop_rows(self, dropped: Mask) -> None:
        if dropped.any():
            positions = self._problem.customers + np.flatnonzero(dropped)
            self._lp.delete_rows(positions)
            self._set_rows(list(compress(self.rows, ~dropped)))
            if self.centre is not None:
                self.centre = np.delete(self.centre, positions)

    def _set_rows(self, rows: list[Row]) -> None:
        self.rows, self.table = rows, Table(self._problem, rows)

    def slack_cuts(self) -> Mask:
        is_basic = self._lp.basic_rows()[self._problem.customers :]
        return is_basic & np.array([row.is_cut for row in self.rows])

    def add_routes(self, routes: Routes, if_improving: bool = False) -> int:
        """Add those that the master does not have yet, and count them."""
        entries = np.hstack([routes.visits(self._problem.vertices)[:, 1:], self.table.coefficients(routes)])
        costs = self._costs.of(routes)
        wanted = costs - entries @ self.duals < IMPROVING if if_improving else np.ones(len(routes), bool)
        known = set(self._keys)
        for index, (subproblem, stops) in zip(np.flatnonzero(wanted), routes[wanted].listed(), strict=True):
            key = subproblem, min(stops, stops[::-1]) if self._problem.symmetric else stops
            wanted[index] = key not in known
            if wanted[index]:
                known.add(key)
                self._keys.append(key)
        if wanted.any():
            self._lp.add_columns(entries[wanted], costs[wanted])
            self.routes = together([self.routes, routes[wanted]])
        return int(np.count_nonzero(wanted))

    def _drop_routes(self, dropped: Mask) -> None:
        if dropped.any():
            self._lp.delete_columns(self._first_route + np.flatnonzero(dropped))
            self.routes, self._keys = self.routes[~dropped], list(compress(self._keys, ~dropped))

    def keep_cheapest(self, count: int) -> None:
        """Of the routes that were there at the last `solve`, keep the basic ones and `count` more."""
        reduced = self._lp.reduced_costs[self._first_route :]
        dearest = np.argsort(reduced)[count + len(self.duals) :]
        dropped = np.zeros(len(self.routes), bool)
        dropped[dearest] = reduced[dearest] > -IMPROVING
        self._drop_routes(dropped)

    def solve(self) -> None:
        self.value, self._amounts, self.duals = self._lp.solve()

    def point(self) -> Point:
        depots, amounts = self._amounts[: self._problem.depots], self._amounts[self._first_route :]
        artificials = self._amounts[self._artificials]
        used = np.flatnonzero(amounts > 1e-8)
        return Point(self._problem, depots, self.routes[used], amounts[used], float(artificials.max()))

    def value_with(self, row: Row) -> float:
        """A guess at the LP's value with one more row, from the routes at hand."""
        table = Table(self._problem, [row])
        return self._lp.value_with(self._entries(table), table.least)


def reset_threads() -> None:
    """Else an earlier solve with another number of threads makes ours fail."""
    highspy.Highs.resetGlobalScheduler(True)


class Simplex:
    """HiGHS's simplex, fed with dense arrays. No proof rests on it: it only suggests duals and plans."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._highs: Any = highspy.Highs()
        self._strategy = DUAL
        self._solution: Any = None
        for name, value in OPTIONS.items():
            self._highs.setOptionValue(name, value)

    def add_rows(self, entries: Floats, least: Floats, equal: bool = False) -> None:
        most = least if equal else np.full(len(least), np.inf)
        self._highs.addRows(len(least), least, most, *_sparse(entries))
        self._strategy = DUAL

    def add_columns(self, entries: Floats, costs: Floats) -> None:
        count = len(costs)
        self._highs.addCols(count, costs, np.zeros(count), np.full(count, np.inf), *_sparse(entries))

    def delete_rows(self, positions: Ints) -> None:
        self._highs.deleteRows(len(positions), positions.astype(np.int32))

    def delete_columns(self, positions: Ints) -> None:
        self._highs.deleteCols(len(positions), positions.astype(np.int32))

    def set_costs(self, positions: Ints, cost: float) -> None:
        self._highs.changeColsCost(len(positions), positions.astype(np.int32), np.full(len(positions), cost))

    def set_constant(self, cost: float) -> None:
        self._highs.changeObjectiveOffset(cost)

    def set_first_bounds(self, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)
        self._strategy = DUAL

    def basis(self) -> highspy.HighsBasis | None:
        basis = self._highs.getBasis()
        return basis if basis.valid else None

    def set_basis(self, basis: highspy.HighsBasis) -> None:
        self._highs.setBasis(basis)

    def basic_rows(self) -> Mask:
        basic = self._highs.getBasicVariables()[1]
        is_basic = np.zeros(len(basic), bool)
        is_basic[-1 - basic[basic < 0]] = True
        return is_basic

    @property
    def reduced_costs(self) -> Floats:
        return np.array(self._solution.col_dual)

    def solve(self) -> tuple[float, Floats, Floats]:
        """The value, the columns' amounts and the duals. The LP always has an optimum."""
        if self._run(self._strategy) != Status.kOptimal:
            self._highs.clearSolver()
            # With very dear artificials HiGHS may doubt its own tolerances. Its duals still give a bound.
            if self._run(DUAL) not in (Status.kOptimal, Status.kUnknown):
                raise TooHard
        self._strategy, self._solution = PRIMAL, self._highs.getSolution()
        amounts, duals = np.array(self._solution.col_value), np.array(self._solution.row_dual)
        if not (self._solution.dual_valid and np.isfinite(duals).all()):
            raise TooHard
        return self._highs.getObjectiveValue(), amounts, duals

    def value_with(self, entries: Floats, least: Floats) -> float:
        basis = self._highs.getBasis()
        self.add_rows(entries, least)
        self._highs.setOptionValue("simplex_iteration_limit", PROBING_ITERATIONS)
        self._run(DUAL)
        value = self._highs.getObjectiveValue()
        self._highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        self.delete_rows(np.array([self._highs.getNumRow() - 1]))
        self.set_basis(basis)
        return value

    def _run(self, strategy: int) -> Any:
        self._highs.setOptionValue("simplex_strategy", strategy)
        while True:
            check_time(self._budget)
            # HiGHS counts the earlier runs of the same object against its time limit.
            seconds = min(SLICE_SECONDS, self._budget.remaining())
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
            self._highs.run()
            if (status := self._highs.getModelStatus()) == Status.kMemoryLimit:
                raise MemoryError
            if status != Status.kTimeLimit:
                return status


def _sparse(entries: Floats) -> tuple[int, Any, Any, Floats]:
    lines, positions = np.nonzero(entries)
    starts = np.searchsorted(lines, np.arange(len(entries)))
    return len(lines), starts.astype(np.int32), positions.astype(np.int32), entries[lines, positions]
