"""The cut loop: solve the LP and add broken rows until none is left, then do the same with the MIP.

A strong variant first branches here, on the LP, where each branch gets cuts of its own.
"""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.formulations.mip.branching import reach, undecided_depot, undecided_routing
from lrpmodels.formulations.mip.highs import Highs
from lrpmodels.formulations.mip.other_solvers import OtherSolver
from lrpmodels.formulations.mip.solvers import Answer, Fixed, Held, Solver, Status
from lrpmodels.formulations.parts import Model, Point, Variable

# The LP's rounds end when three of them together raise the bound by less than this share.
TAILING_OFF = 1e-4
NO_BRANCH = None, -math.inf


class Referee(Protocol):
    """Keeps the best solution. Only those below `cost` are of interest."""

    cost: float

    def consider(self, model: Model) -> None:
        """Keep the solution in the model's variables, if it is the best so far."""


class _Branch(NamedTuple):
    bound: float
    number: int
    fixed: Fixed


class CutLoop:
    """Solves one model, and adds the rows of its families as solutions break them.

    The `referee` gets each solution that breaks none, and `report` hears of each bound. Branches wait in a
    heap, the lowest bound first. While the solver runs a MIP, the loop is its `Watcher`.
    """

    def __init__(
        self,
        model: Model,
        solver: Solver,
        referee: Referee,
        budget: Budget,
        report: Callable[[float], None] = lambda bound: None,
    ) -> None:
        self._model, self._parts, self._solver = model, model.parts, solver
        self._referee, self._budget, self._report = referee, budget, report
        self._waiting: list[_Branch] = []
        self._numbers = itertools.count()
        self._current = -math.inf  # the bound of the branch in hand
        self._settled = math.inf  # the lowest bound of the branches that are done
        self._rows_added = 0
        self._unprepared = [family for family in self._parts.families if family.is_in_use]

    @property
    def cost(self) -> float:
        return self._referee.cost

    @property
    def bound(self) -> float:
        """No solution of the model costs less, unless it costs more than the referee's."""
        waiting = self._waiting[0].bound if self._waiting else math.inf
        return min(self._current, self._settled, waiting, self.cost) - self._solver.precision

    def run(self, fixed: Fixed = (), whole: bool = True) -> Answer:
        """Solve the model, or, without `whole`, only bound it: by its LP, with the depots settled."""
        self._wait(-math.inf, fixed)
        while self._waiting:
            self._current, _, fixed = heapq.heappop(self._waiting)
            solved = self._is_open() and self.tighten(fixed).status == "finished"
            if self._is_open() and self._budget.expired():
                return Answer("stopped", self.bound)
            variable, target = self._choice(whole) if solved and self._is_open() else NO_BRANCH
            if variable is not None and self.cost <= target:
                self._wait(self._current, (*fixed, Held(variable, low=math.ceil(variable.value))))
                self._wait(self._current, (*fixed, Held(variable, high=math.floor(variable.value))))
                continue
            status = self._solve_mip(fixed, target) if whole and self._is_open() else "finished"
            if status == "on target":
                self._wait(self._current, fixed)
            elif status == "finished":
                self._settled = min(self._settled, self._current)
            else:
                return Answer(status, self.bound)
        return Answer("finished", self.bound)

    def tighten(self, fixed: Fixed = (), share: float = 1 / 3) -> Answer:
        """Solve the LP, with the rows that it breaks, in rounds that take this share of the time at most."""
        rounds = self._budget.portion(self._budget.remaining() * share)
        bounds: list[float] = []
        while (answer := self._solver.solve_lp(fixed, self._budget)).status == "finished":
            bounds.append(answer.bound)
            self.on_bound(answer.bound)
            stalled = len(bounds) > 3 and bounds[-1] - bounds[-4] < TAILING_OFF * abs(bounds[-1])
            if not self._is_open() or rounds.expired():
                break
            # A strong variant's own cuts cover the subtours, and they may tail off.
            strong = self._parts.variant == "strong"
            if (strong and stalled) or not self._separate(self._parts.point(), essential=not strong):
                break
        return answer

    def on_solution(self) -> None:
        if not self._separate(self._parts.point()):
            self._referee.consider(self._model)

    def on_bound(self, bound: float) -> None:
        self._current = max(self._current, bound)
        self._report(self.bound)

    def _is_open(self) -> bool:
        """Whether the current branch may still hold a better solution."""
        return self._current < self.cost - self._solver.precision

    def _wait(self, bound: float, fixed: Fixed) -> None:
        heapq.heappush(self._waiting, _Branch(bound, next(self._numbers), fixed))

    def _solve_mip(self, fixed: Fixed, target: float) -> Status:
        """Solve the branch in hand as a MIP, again and again while its solutions break rows.

        It ends early, "on target", once a solution costs `target` or less.
        """
        while self._unprepared:
            family = self._unprepared.pop()
            for row in family.likely(self._parts):
                family.rows.add(row)
        while True:
            rows_before = self._rows_added
            answer = self._solver.solve_mip(fixed, self._budget, self, target)
            if answer.status == "unbounded" and self._current > -math.inf:
                # Solvers may say "infeasible or unbounded", and the LP has ruled out the second.
                answer = Answer("finished", self.cost)
            self.on_bound(answer.bound)
            if answer.status == "on target" and self.cost > target:
                # That solution did not hold, so this time the MIP is solved to its end.
                target = -math.inf
            elif answer.status != "finished" or not self._is_open() or self._rows_added == rows_before:
                return answer.status

    def _separate(self, point: Point, essential: bool = True) -> bool:
        """Add the rows that the point breaks, of the essential families or else the others. True if any."""
        rows_before = self._rows_added
        for family in self._parts.families:
            if family.essential == essential and family.is_in_use:
                for row in family.find(self._parts, point):
                    family.rows.add(row)
                    self._rows_added += 1
        return self._rows_added > rows_before

    def _choice(self, whole: bool) -> tuple[Variable | None, float]:
        """What to branch on, and how good a solution must be in hand for that to pay."""
        if self._parts.variant != "strong":
            return NO_BRANCH
        if (depot := undecided_depot(self._model, self._current)) is not None:
            return depot, math.inf
        if whole and self._solver.keeps_its_lp and (variable := undecided_routing(self._model)) is not None:
            return variable, self._current + reach(self._model)
        return NO_BRANCH


def solver_for(model: Model, options: Options, budget: Budget) -> Solver:
    if options.solver == "highs":
        return Highs(model, budget, options.seed, options.workers)
    return OtherSolver(options.solver, model)
