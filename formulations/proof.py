"""From a formulation to a proof about the instance, which holds whatever the fleet and the tolerances."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import pyomo.environ as pyo

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.formulations import flow
from lrpmodels.formulations.catalogue import fits, module_of
from lrpmodels.formulations.data import Data, data_of
from lrpmodels.formulations.fleet import FleetBounds, reaches
from lrpmodels.formulations.mip.cut_loop import CutLoop, solver_for
from lrpmodels.formulations.mip.solvers import Answer, OutOfTime
from lrpmodels.formulations.parts import Model, fleet_of
from lrpmodels.formulations.plans import Walk, cost_of, decode, named, walks_of


class Proof:
    """The best plan and the best bound of one run. It is the referee of each model that the run solves."""

    def __init__(self, name: str, instance: Instance, options: Options, budget: Budget) -> None:
        self._name, self._options, self._budget = name, options, budget
        self._data = data_of(instance)
        self._walks: list[Walk] | None = None
        self.cost, self._bound = math.inf, -math.inf
        if options.start is not None:
            self._keep(walks_of(instance, options.start))

    def run(self) -> Outcome:
        with suppress(OutOfTime):
            # A plan far below the largest cost needs a second look, on a scale that fits it.
            ceiling = None
            while not self._is_proved() and (ceiling is None or 4 * self.cost < ceiling):
                ceiling = 2 * self.cost
                self._solve(self._data.relaxed(ceiling))
        proved = self._is_proved()
        bound = self.cost if proved else self._bound
        solution = None if self._walks is None else named(self._data.instance, self._walks)
        return Outcome(
            solution=solution,
            lower_bound=bound if math.isfinite(bound) else None,
            proved=proved,
            reason=f"the {self._name} model has no solution" if proved and solution is None else None,
        )

    def consider(self, model: Model) -> None:
        self._keep(decode(model.parts, model.parts.point()))

    def _keep(self, walks: list[Walk]) -> None:
        if (cost := cost_of(self._data, walks)) < self.cost:
            self._walks, self.cost = walks, cost
            self._budget.report(cost=cost)

    def _raise_bound(self, bound: float) -> None:
        if bound > self._bound:
            self._bound = max(bound, 0.0)
            if math.isfinite(bound):
                self._budget.report(lower_bound=min(self._bound, self.cost))

    def _is_proved(self) -> bool:
        return reaches(max(self._bound, 0.0), self.cost)

    def _solve(self, data: Data) -> None:
        if self._name == "flow":
            self._solve_model(lambda: flow.formulate(data, self._options.variant), None, math.inf)
        else:
            self._solve_with_growing_fleet(data)

    def _solve_with_growing_fleet(self, data: Data) -> None:
        """Solve with a small fleet. While a plan with more routes might be cheaper, look among those."""
        self._make_sure_of_time("flow", None)
        bounds = FleetBounds(data, self._budget)
        last = max(data.most_routes, 1)
        fewest, most, with_fewer = min(data.least_routes, last), data.least_routes + 1, math.inf
        while True:
            most = bounds.enough(self.cost, range(fewest, min(most, last) + 1))
            with_more = bounds.beyond(most, self.cost)
            build = partial(self._three_index, data, fewest, most)
            with_fewer = min(with_fewer, self._solve_model(build, most, min(with_fewer, with_more)).bound)
            if reaches(with_more, self.cost):
                return
            fewest, most = most + 1, 2 * most

    def _three_index(self, data: Data, fewest: int, most: int) -> Model:
        model = module_of(self._name).formulate(data, self._options.variant, fleet_of(data, most))
        if fewest > data.least_routes:
            routes = sum(model.parts.routes_from(i) for i in data.depots)
            model.not_yet_searched = pyo.Constraint(expr=routes >= fewest)
        return model

    def _solve_model(self, build: Callable[[], Model], routes: int | None, elsewhere: float) -> Answer:
        """Build and solve a model for up to `routes` routes.

        `elsewhere` is a lower bound for the plans that this model does not hold.
        """
        self._make_sure_of_time(self._name, routes)
        model = build()
        solver = solver_for(model, self._options, self._budget)
        loop = CutLoop(model, solver, self, self._budget, lambda own: self._raise_bound(min(own, elsewhere)))
        answer = loop.run()
        self._raise_bound(min(answer.bound, elsewhere))
        if answer.status != "finished":
            raise OutOfTime
        return answer

    def _make_sure_of_time(self, name: str, routes: int | None) -> None:
        if self._budget.expired() or not fits(name, self._data.instance, self._budget.remaining(), routes):
            raise OutOfTime
