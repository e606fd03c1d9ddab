"""A Pyomo model in HiGHS, kept there between the rounds of the cut loop.

Pyomo's own interface cannot scale a model, show solutions as they come, or stop at the budget's word.
"""

import math
import operator
import queue
import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.formulations.mip.accuracy import ABSOLUTE_GAP, accuracy_of, units_of
from lrpmodels.formulations.mip.solvers import Answer, Callback, Fixed, Held, OutOfTime, objective_of
from lrpmodels.formulations.parts import Model, Variable, range_of

Ending = highspy.HighsModelStatus
POLL_SECONDS = 0.05
PATIENCE_SECONDS = 0.5
DROPPED = 1e-9  # HiGHS takes a coefficient this small for 0
# With a plan in hand, the time is better spent on the proof than on HiGHS's hunt for plans.
NO_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# Devex pricing: the default's weights take longer to set up than a round of cuts takes to solve.
LP_SETTINGS = {"simplex_dual_edge_weight_strategy": 1}
MIP_SETTINGS = {"mip_rel_gap": 0.0, "mip_abs_gap": ABSOLUTE_GAP, "mip_pscost_minreliable": 0}
UNDERSTOOD = {
    pyo.Block, pyo.BooleanVar, pyo.BuildAction, pyo.BuildCheck, pyo.Constraint, pyo.Expression, pyo.Objective,
    pyo.Param, pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.Suffix, pyo.Var,
}  # fmt: skip


class Highs:
    """A `Solver`. A model that is not `ours`, from one of the builders here, has no families of cuts.

    Costs end at `ceiling` where that makes no solution dearer, so that one huge cost does not drown the rest.
    """

    keeps_its_lp = True

    def __init__(
        self,
        model: Model,
        budget: Budget,
        seed: int = 0,
        workers: int = 1,
        *,
        ours: bool = True,
        ceiling: float = math.inf,
    ) -> None:
        _refuse_what_would_be_dropped(model)
        self._families = model.parts.families if ours else []
        self._settings = {"output_flag": False, "random_seed": seed % 2**31, "threads": workers}
        self._lp = _configured(highspy.Highs(), self._settings | LP_SETTINGS)
        self._variables: list[Variable] = []
        self._columns: dict[int, int] = {}
        self._units = units_of(model)

        objective = _linear(objective_of(model).expr, "the objective")
        costs = [
            min(cost, ceiling) if range_of(variable).low >= 0 else cost
            for cost, variable in zip(self._coefficients(objective), objective.linear_vars, strict=True)
        ]
        self.accuracy = accuracy_of(costs, objective.linear_vars, float(objective.constant))
        self._scale, self._constant = self.accuracy.scale, self.accuracy.constant
        columns = self._columns_of(objective.linear_vars)
        self._held: list[int] = []
        self._fixed: Fixed = ()
        self._add_rows(model.component_data_objects(pyo.Constraint, active=True), budget)
        _checked(self._lp.changeColsCost(len(columns), columns, np.array(costs, dtype=float) * self._scale))
        self._rows_known = [len(family.rows) for family in self._families]

    def solve_lp(self, fixed: Fixed, budget: Budget, most: float = math.inf) -> Answer:
        if budget.expired():
            return Answer("stopped", -math.inf)
        self._update(fixed)
        # HiGHS counts the earlier runs of the same object against its time limit.
        _configured(self._lp, {"time_limit": self._lp.getRunTime() + budget.remaining()})
        _configured(self._lp, {"objective_bound": (most - self._constant) * self._scale})
        status = _run(self._lp, self._lp.cbSimplexInterrupt, budget)
        if status == Ending.kObjectiveBound:
            return Answer("finished", most)
        if status == Ending.kOptimal:
            self._load(self._lp.getSolution().col_value)
            return Answer("finished", self._unscaled(self._lp.getObjectiveValue()))
        return Answer("finished", math.inf) if status == Ending.kInfeasible else Answer("stopped", -math.inf)

    def held_by_reduced_cost(self, most: float) -> list[Held]:
        solution = self._lp.getSolution()
        rise = (most - self._unscaled(self._lp.getObjectiveValue())) * self._scale
        values, reduced = np.array(solution.col_value), np.array(solution.col_dual)
        reduced[self._held] = 0.0
        # The margin is far above what HiGHS's tolerance for reduced costs can add up to.
        is_dear = (np.abs(reduced) > 1.01 * rise + 1e-6 * len(values)) & (values == values.round())
        pairs = ((self._variables[column], values[column]) for column in np.flatnonzero(is_dear))
        return [Held(variable, value, value) for variable, value in pairs if variable.is_integer()]

    def solve_mip(self, fixed: Fixed, budget: Budget, callback: Callback, target: float) -> Answer:
        cutoff = callback.cost
        mip = self._mip(fixed, cutoff, target, budget)
        solutions: queue.SimpleQueue[list[float]] = queue.SimpleQueue()
        bound = -math.inf

        def note_bound(event: Any) -> None:
            nonlocal bound
            bound = min(self._unscaled(event.data_out.mip_dual_bound), cutoff)

        def pass_on() -> None:
            while not solutions.empty():
                self._load(solutions.get(), rounded=True)
                callback.on_solution()
            callback.on_bound(bound)

        mip.cbMipImprovingSolution.subscribe(lambda event: solutions.put(list(event.data_out.mip_solution)))
        mip.cbMipInterrupt.subscribe(note_bound)
        try:
            status = _run(mip, mip.cbMipInterrupt, budget, pass_on)
        except MemoryError:
            pass_on()
            raise
        if status is not None and mip.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            solutions.put(mip.getSolution().col_value)
        pass_on()
        if status == Ending.kOptimal:
            return Answer("finished", min(self._unscaled(mip.getInfo().mip_dual_bound), cutoff))
        if status == Ending.kInfeasible:
            return Answer("finished", cutoff)
        if status in (Ending.kUnbounded, Ending.kUnboundedOrInfeasible):
            return Answer("unbounded", -math.inf)
        return Answer("on target" if status == Ending.kObjectiveTarget else "stopped", bound)

    def _mip(self, fixed: Fixed, cutoff: float, target: float, budget: Budget) -> Any:
        """A copy of the LP with its integers, so that the LP keeps its basis for the next round."""
        self._update(fixed)
        settings: dict[str, Any] = {
            "time_limit": budget.remaining(),
            "objective_bound": (cutoff - self._constant) * self._scale,
            "objective_target": (target - self._constant) * self._scale,
        }
        if math.isfinite(cutoff):
            settings |= NO_HEURISTICS
        mip = _configured(highspy.Highs(), self._settings | MIP_SETTINGS | settings)
        _checked(mip.passModel(self._lp.getLp()))
        integers = self._columns_of(variable for variable in self._variables if variable.is_integer())
        _checked(mip.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8)))
        return mip

    def _update(self, fixed: Fixed) -> None:
        """Pass on the rows that the families have gained, and hold the `fixed` variables and no others."""
        for index, family in enumerate(self._families):
            new = range(self._rows_known[index] + 1, len(family.rows) + 1)
            self._add_rows([family.rows[number] for number in new], Budget())
            self._rows_known[index] = len(family.rows)
        if len(fixed) == len(self._fixed) and all(map(operator.is_, fixed, self._fixed)):
            return
        self._fixed = tuple(fixed)
        for column in self._held:
            _checked(self._lp.changeColBounds(column, *self._bounds(self._variables[column])))
        self._held = self._columns_of(held.variable for held in fixed).tolist()
        narrowed = {column: self._bounds(self._variables[column]) for column in self._held}
        for column, held in zip(self._held, fixed, strict=True):
            narrowed[column] = max(narrowed[column][0], held.low), min(narrowed[column][1], held.high)
            _checked(self._lp.changeColBounds(column, *narrowed[column]))

    def _add_rows(self, constraints: Iterable[Any], budget: Budget) -> None:
        lower, upper, starts = [], [], []
        variables: list[Variable] = []
        values: list[float] = []
        for constraint in constraints:
            if budget.expired():
                raise OutOfTime
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
            terms = _linear(body, constraint)
            low = -math.inf if low is None else low - terms.constant
            high = math.inf if high is None else high - terms.constant
            coefficients = self._coefficients(terms)
            scale = _row_scale(coefficients, low, high)
            scaled = [value * scale for value in coefficients]
            if min(map(abs, scaled), default=1.0) <= DROPPED:
                self._refuse_a_lost_term(constraint, scaled, terms.linear_vars)
            lower.append(low * scale)
            upper.append(high * scale)
            starts.append(len(values))
            variables += terms.linear_vars
            values += scaled
        columns = self._columns_of(variables)
        _checked(self._lp.addRows(len(starts), lower, upper, len(values), starts, columns, values))

    def _refuse_a_lost_term(self, row: Any, scaled: list[float], variables: Sequence[Variable]) -> None:
        """Without such a term, HiGHS might bar solutions that the row allows."""
        for value, variable in zip(scaled, variables, strict=True):
            if abs(value) <= DROPPED and abs(value) * max(map(abs, self._bounds(variable))) > 100 * DROPPED:
                raise InputError(
                    f"in {row}, the coefficient of {variable} is too small for the solver beside the other "
                    "numbers; count that variable in a larger unit"
                )

    def _coefficients(self, terms: Any) -> Sequence[float]:
        """HiGHS counts each variable in its own unit, so that all of them are near 1."""
        if not self._units:
            return tuple(terms.linear_coefs)
        pairs = zip(terms.linear_coefs, terms.linear_vars, strict=True)
        return [value * self._unit(variable) for value, variable in pairs]

    def _unit(self, variable: Variable) -> float:
        unit = self._units.get(id(variable), 1.0)
        return 1.0 if unit == 1 or variable.is_integer() else unit

    def _bounds(self, variable: Variable) -> tuple[float, float]:
        (low, high, _), unit = range_of(variable), self._unit(variable)
        return low / unit, high / unit

    def _columns_of(self, variables: Iterable[Variable]) -> Any:
        """The column of each variable. Those that HiGHS does not have yet are added."""
        known, columns = len(self._variables), []
        for variable in variables:
            if id(variable) not in self._columns:
                self._columns[id(variable)] = len(self._variables)
                self._variables.append(variable)
            columns.append(self._columns[id(variable)])
        if bounds := [self._bounds(variable) for variable in self._variables[known:]]:
            _checked(self._lp.addVars(len(bounds), *np.array(bounds, dtype=float).T.copy()))
        return np.array(columns, dtype=np.int32)

    def _load(self, values: list[float], rounded: bool = False) -> None:
        for variable, value in zip(self._variables, values, strict=False):
            if rounded and variable.is_integer():
                value = round(value)
            elif self._units:
                value *= self._unit(variable)
            variable.set_value(value, skip_validation=True)

    def _unscaled(self, objective: float) -> float:
        return objective / self._scale + self._constant


def _run(highs: Any, interrupt: Any, budget: Budget, meanwhile: Callable[[], None] = lambda: None) -> Any:
    """HiGHS runs in a thread, so that this one hears Ctrl-C. Each thread has its own HiGHS scheduler.

    Nothing stops the first LP of a MIP. After Ctrl-C it is left to end by itself, and the status is None.
    """

    out_of_memory = threading.Event()

    def work() -> None:
        try:
            highs.run()
        except MemoryError:
            out_of_memory.set()
        highspy.Highs.resetThreadScheduler(False)

    def stop_if_asked(event: Any) -> None:
        event.interrupt(budget.expired())

    interrupt.subscribe(stop_if_asked)
    worker = threading.Thread(target=work, name="HiGHS")
    worker.start()
    try:
        while worker.is_alive() and not budget.interrupted:
            worker.join(POLL_SECONDS)
            meanwhile()
    finally:
        if worker.is_alive():
            # Presolve calls nobody back, but it does watch the time limit.
            highs.setOptionValue("time_limit", 0.0)
    worker.join(PATIENCE_SECONDS)
    if worker.is_alive():
        return None
    interrupt.unsubscribe(stop_if_asked)
    if out_of_memory.is_set() or highs.getModelStatus() == Ending.kMemoryLimit:
        raise MemoryError
    return highs.getModelStatus()


def _refuse_what_would_be_dropped(model: Model) -> None:
    """Only plain rows reach HiGHS: no ordered sets, logic or disjunctions."""
    for kind in model.collect_ctypes(active=True) - UNDERSTOOD:
        for component in model.component_objects(kind, active=True):
            raise InputError(
                f"{component} is a {kind.__name__}, which HiGHS cannot take; write it as linear rows, "
                "or name another solver"
            )


def _linear(expression: Any, owner: Any) -> Any:
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise InputError(f"{owner} is not linear, so HiGHS cannot take it; name another solver")
    if not math.isfinite(sum(terms.linear_coefs) + terms.constant):
        raise InputError(f"{owner} has a coefficient that is not a finite number")
    return terms


def _row_scale(coefficients: Sequence[float], *sides: float) -> float:
    """A power of two that brings the row's largest number between 1 and 1024.

    It stops short where a small coefficient, as beside a big-M, would sink towards the solver's tolerance.
    """
    largest = math.frexp(max(map(abs, (*coefficients, *filter(math.isfinite, sides))), default=0.0))[1]
    if largest <= 10:
        return 2.0 ** min(max(1 - largest, 0), 1000)
    smallest = math.frexp(min(map(abs, coefficients), default=1.0))[1]
    # HiGHS refuses a coefficient of 1e15, which is about 2^50.
    return 2.0 ** min(max(10 - largest, min(-6 - smallest, 0)), 48 - largest)


def _configured(highs: Any, settings: dict[str, Any]) -> Any:
    for name, value in settings.items():
        _checked(highs.setOptionValue(name, value))
    return highs


def _checked(status: Any) -> None:
    """HiGHS answers a misspelt option or a bad row with a status, and goes on without it."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a part of the model")
