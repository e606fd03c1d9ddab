"""The cut loop: solve the LP and add broken rows until none is left, then do the same with the MIP.

HiGHS cannot be told what to branch on, and adds none of our cuts below its root. Its branch on an arc
also gains little, as the route just turns round. So a strong variant first branches here: on depots, on
their numbers of routes, on assignments and on links in either direction, with cuts in each branch.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.core.result import proves_optimal, rounding_tolerance
from lrpmodels.formulations.mip.accuracy import broken_row
from lrpmodels.formulations.mip.highs import Highs
from lrpmodels.formulations.mip.other_solvers import OtherSolver
from lrpmodels.formulations.mip.solvers import Answer, Fixed, Held, Solver, Status
from lrpmodels.formulations.parts import Model, Parts, Point, Row, Variable
from lrpmodels.formulations.plans import row_against_plan

# The LP's rounds end when three of them together raise the bound by less than this share.
TAILING_OFF = 1e-4
NO_BRANCH = None, -math.inf
# A depot comes first if rounding it would change the opening costs by this share of the bound.
WORTH_A_BRANCH = 0.002
# The routes are branched on once the gap is below this share of the LP's travel cost. A wider gap needs
# more branches than pay in Python, or a better plan, and the solver is faster at both.
WITHIN_REACH = 0.25
# How far from a whole number a variable must be for a branch. Far customers' assignments weigh most.
SPLIT = 0.25
CLEARLY = 0.05
AT_ALL = 0.001
# The newest branch goes first while its bound is at most this share of the gap above the lowest.
LEAD = 0.9
# At most this many near ties are priced one by one, and only those within this share of the cost.
MOST_TIES = 50
NEAR_TIE = 2e-7


class Incumbent(Protocol):
    """Keeps the best solution. Only those below `cost` are of interest."""

    cost: float

    def consider(self, model: Model) -> None:
        """Keep the solution in the model's variables, if it is the best so far."""


@dataclass
class Cutoff:
    """An incumbent's cost alone, for a loop that only solves LPs."""

    cost: float = math.inf

    def consider(self, model: Model) -> None:
        raise AssertionError("an LP has no solutions to keep")


class _Branch(NamedTuple):
    bound: float
    number: int
    fixed: Fixed


class CutLoop:
    """Solves one model, and adds the rows of its families as solutions break them.

    The `incumbent` gets each solution that breaks none, and `report` hears of each bound. Branches wait in a
    heap, by their bounds. While the solver runs a MIP, the loop is its `Callback`.

    With large costs, a solver cannot tell the best plan from one that is 0.001 cheaper. Given a family's list
    `priced`, the loop then looks a little above the incumbent, and bars there each plan that it has seen.
    Once none is left, the proof rests on their exact costs. Only the routes of a solution may matter.
    """

    def __init__(
        self,
        model: Model,
        solver: Solver,
        incumbent: Incumbent,
        budget: Budget,
        report: Callable[[float], None] = lambda bound: None,
        priced: Any = None,
    ) -> None:
        self._model, self._parts, self._solver = model, model.parts, solver
        self._incumbent, self._budget, self._report = incumbent, budget, report
        self._waiting: list[_Branch] = []
        self._numbers = itertools.count()
        self._current = -math.inf  # the bound of the branch in hand
        self._closed = math.inf  # the lowest bound of the branches that are done
        self._rows_added = 0
        self._accuracy, self._priced = solver.accuracy, priced
        self._last_plan: Point | None = None
        self.complaint: str | None = None  # about the last solution that broke a row of the model
        self._unprepared = [family for family in self._parts.families if family.is_in_use]

    @property
    def cost(self) -> float:
        """The solver's cutoff."""
        cost = self._incumbent.cost
        error = self._accuracy.error(cost)
        is_blurred = not proves_optimal(self._accuracy.true_bound(cost - error), cost)
        return cost + 3 * error if is_blurred and error < NEAR_TIE * cost and self._may_bar_a_plan() else cost

    @property
    def _too_dear(self) -> float:
        """A value that is above the cutoff beyond all doubt."""
        return self.cost + 6 * self._accuracy.error(self.cost)

    @property
    def bound(self) -> float:
        """No solution of the model costs less, unless it costs more than the incumbent's."""
        waiting = self._waiting[0].bound if self._waiting else math.inf
        lowest = min(self._current, self._closed, waiting, self.cost)
        return min(self._accuracy.true_bound(lowest), self._incumbent.cost)

    def run(self, fixed: Fixed = (), integer: bool = True) -> Answer:
        """Solve the model, or, without `integer`, only bound it: by its LP, with the depots decided."""
        self._wait(-math.inf, fixed)
        while self._waiting:
            self._current, _, fixed = self._next()
            solved = self._is_open() and self.tighten(fixed).status == "finished"
            if self._is_open() and self._budget.expired():
                return Answer("stopped", self.bound)
            variable, target = self._choice(integer) if solved and self._is_open() else NO_BRANCH
            if variable is not None and self.cost <= target:
                fixed = (*fixed, *self._solver.held_by_reduced_cost(self._too_dear))
                self._wait(self._current, (*fixed, Held(variable, low=math.ceil(variable.value))))
                self._wait(self._current, (*fixed, Held(variable, high=math.floor(variable.value))))
                continue
            status = self._solve_mip(fixed, target) if integer and self._is_open() else "finished"
            if status == "on target":
                self._wait(self._current, fixed)
            elif status == "finished":
                self._closed = min(self._closed, self._current)
            else:
                return Answer(status, self.bound)
        return Answer("finished", self.bound)

    def tighten(self, fixed: Fixed = (), share: float = 1 / 3) -> Answer:
        """Solve the LP, with the rows that it breaks, in rounds that take this share of the time at most."""
        rounds = self._budget.portion(self._budget.remaining() * share)
        bounds: list[float] = []
        while (answer := self._solver.solve_lp(fixed, self._budget, self._too_dear)).status == "finished":
            bounds.append(answer.bound)
            self.on_bound(answer.bound)
            gain = bounds[-1] - bounds[-4] if len(bounds) > 3 else math.inf
            if not self._is_open() or rounds.expired():
                break
            # A strong variant's own cuts cover the subtours, and they may tail off.
            strong = self._parts.variant == "strong"
            point = self._parts.point()
            stalled = gain < TAILING_OFF * self._yardstick(point, answer.bound)
            if (strong and stalled) or not self._separate(point, essential=not strong):
                break
        return answer

    def on_solution(self) -> None:
        point = self._parts.point()
        if self._separate(point):
            return
        if complaint := broken_row(self._model):
            self.complaint = complaint
        else:
            self._incumbent.consider(self._model)
            self._last_plan = point

    def on_bound(self, bound: float) -> None:
        self._current = max(self._current, bound)
        self._report(self.bound)

    def _is_open(self) -> bool:
        """Whether the current branch may still hold a better solution."""
        if self._accuracy.true_bound(self._current) >= self._incumbent.cost:
            return False
        return self._current < self.cost - self._accuracy.error(self.cost)

    def _is_all_but_closed(self) -> bool:
        """A window's tolerance saves a model a moment of waiting. That is worth no further MIP."""
        cost = self._incumbent.cost
        return self._accuracy.true_bound(self._current) >= cost - rounding_tolerance(cost)

    def _may_bar_a_plan(self) -> bool:
        return self._priced is not None and len(self._priced) < MOST_TIES

    def _next(self) -> _Branch:
        """The newest branch is quickest, as the solver still has its parent's basis."""
        lowest, newest = self._waiting[0], max(self._waiting, key=lambda branch: branch.number)
        if not newest.bound - lowest.bound <= LEAD * (self.cost - lowest.bound) < math.inf:
            return heapq.heappop(self._waiting)
        self._waiting = sorted(branch for branch in self._waiting if branch is not newest)
        return newest

    def _wait(self, bound: float, fixed: Fixed) -> None:
        heapq.heappush(self._waiting, _Branch(bound, next(self._numbers), fixed))

    def _solve_mip(self, fixed: Fixed, target: float) -> Status:
        """Solve the branch in hand as a MIP, again and again while its solutions break rows.

        It ends early, "on target", once a solution costs `target` or less.
        """
        while self._unprepared:
            family = self._unprepared.pop()
            for row in family.likely(self._parts):
                self._parts.add_cut(family.rows, row)
        while True:
            rows_before, self._last_plan = self._rows_added, None
            answer = self._solver.solve_mip(fixed, self._budget, self, target)
            if answer.status == "unbounded" and self._current > -math.inf:
                # Solvers may say "infeasible or unbounded", and the LP has ruled out the second.
                answer = Answer("finished", self.cost)
            self.on_bound(answer.bound)
            if answer.status == "on target" and self.cost > target:
                # That solution did not hold, so this time the MIP is solved to its end.
                target = -math.inf
            elif answer.status != "finished" or not self._is_open():
                return answer.status
            elif self._rows_added == rows_before:
                if self._last_plan is None or not self._may_bar_a_plan() or self._is_all_but_closed():
                    return answer.status
                self._parts.add_cut(self._priced, self._row_against(self._last_plan))

    def _yardstick(self, point: Point, bound: float) -> float:
        return _yardstick(self._parts, point, bound)

    def _row_against(self, plan: Point) -> Row:
        return row_against_plan(self._parts, plan)

    def _separate(self, point: Point, essential: bool = True) -> bool:
        """Add the rows that the point breaks, of the essential families or else the others. True if any."""
        rows_before = self._rows_added
        for family in self._parts.families:
            if family.essential == essential and family.is_in_use:
                for row in family.find(self._parts, point):
                    self._parts.add_cut(family.rows, row)
                    self._rows_added += 1
        return self._rows_added > rows_before

    def _choice(self, integer: bool) -> tuple[Variable | None, float]:
        """What to branch on, and how good a solution must be in hand for that to pay."""
        if self._parts.variant != "strong":
            return NO_BRANCH
        if (depot := undecided_depot(self._model, self._current)) is not None:
            return depot, math.inf
        if integer and self._solver.keeps_its_lp and (variable := undecided_routing(self._model)) is not None:
            return variable, self._current + reach(self._model)
        return NO_BRANCH


def solver_for(model: Model, options: Options, budget: Budget, ceiling: float = math.inf) -> Solver:
    if options.solver == "highs":
        return Highs(model, budget, options.seed, options.workers, ceiling=ceiling)
    return OtherSolver(options.solver, model)


def undecided_depot(model: Model, bound: float) -> Variable | None:
    y, difference = model.parts.y, abs(model.parts.data.opening_cost - model.parts.data.closing_cost)
    at_stake = {i: difference[i] * off for i in y if (off := _fractionality(y[i])) > AT_ALL}
    depot = max(at_stake, key=at_stake.__getitem__, default=None)
    if depot is None:
        return None
    yardstick = _yardstick(model.parts, model.parts.point(), bound)
    return y[depot] if at_stake[depot] > WORTH_A_BRANCH * yardstick else None


def _yardstick(parts: Parts, point: Point, bound: float) -> float:
    """The bound, unless fixed costs make it so large that every gain in travel would look like none."""
    travel = float((point.x * parts.data.arc_cost).sum())
    return min(abs(bound), 100 * travel) if travel else abs(bound)


def undecided_routing(model: Model) -> Variable | None:
    """The weightiest decision that the LP leaves open. Which vehicle drives a route is left to the solver."""
    parts = model.parts
    return next(
        (
            variable
            for variable in (
                most_fractional(parts.y, CLEARLY),
                most_fractional(parts.r, CLEARLY),
                most_fractional(parts.skip if parts.data.optional else {}, CLEARLY),
                most_fractional(parts.z, SPLIT, lambda pair: parts.data.arc_cost[pair]),
                most_fractional(parts.e, AT_ALL, lambda link: parts.data.arc_cost[link] ** 0.5),
                most_fractional(parts.z, AT_ALL),
                most_fractional(parts.x if parts.w is None else parts.w, AT_ALL),
            )
            if variable is not None
        ),
        None,
    )


def reach(model: Model) -> float:
    """The widest gap that branches on the routes are likely to close."""
    parts = model.parts
    return WITHIN_REACH * float((parts.point().x * parts.data.arc_cost).sum())


def most_fractional(
    variables: Variable, least: float, weight: Callable[[Any], float] = lambda index: 1.0
) -> Variable | None:
    scores = {
        at: off * weight(at) for at, entry in variables.items() if (off := _fractionality(entry)) > least
    }
    return variables[max(scores, key=scores.__getitem__)] if scores else None


def _fractionality(variable: Variable) -> float:
    """How far the value is from a whole number. A user may have fixed the variable, or made it continuous."""
    if not variable.value or variable.fixed or not variable.is_integer():
        return 0.0
    return abs(variable.value - round(variable.value))
