"""From a formulation to a proof about the instance, which holds whatever the fleet and the tolerances."""

import math
from contextlib import suppress
from functools import partial

import pyomo.environ as pyo

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome, proves_optimal, rounding_tolerance
from lrpmodels.formulations import flow
from lrpmodels.formulations.catalogue import PAPERS, fits, module_of
from lrpmodels.formulations.data import Data, data_of
from lrpmodels.formulations.mip.cut_loop import CutLoop, Cutoff, solver_for
from lrpmodels.formulations.mip.highs import Highs
from lrpmodels.formulations.mip.solvers import Answer, Held, OutOfTime
from lrpmodels.formulations.parts import Family, Model
from lrpmodels.formulations.plans import NodeRoute, cost_of, decode, named, routes_of


def reaches(bound: float, cost: float) -> bool:
    """Whether the bound proves that nothing is cheaper than the cost. An infinite one proves it of any."""
    return bound == math.inf or proves_optimal(bound, cost)


class Proof:
    """The best plan and the best bound of one run. It is the `Incumbent` of each model that it solves."""

    def __init__(self, name: str, instance: Instance, options: Options, budget: Budget) -> None:
        self._name, self._options, self._budget = name, options, budget
        self._data = data_of(instance)
        self._routes: list[NodeRoute] | None = None
        self.cost, self._bound = math.inf, -math.inf
        if options.start is not None:
            self._keep(routes_of(instance, options.start))

    def run(self) -> Outcome:
        with suppress(OutOfTime):
            # A plan far below the largest cost needs a second look, on a scale that fits it.
            ceiling = None
            while not self._is_closed() and (ceiling is None or 4 * self.cost < ceiling):
                ceiling = 2 * self.cost
                self._solve(self._data.relaxed(ceiling))
        proved = reaches(max(self._bound, 0.0), self.cost)
        bound = min(max(self._bound, 0.0) if proved else self._bound, self.cost)
        solution = None if self._routes is None else named(self._data.instance, self._routes)
        return Outcome(
            solution=solution,
            lower_bound=bound if math.isfinite(bound) else None,
            proved=proved,
            reason=f"the {self._name} model has no solution" if proved and solution is None else None,
        )

    def consider(self, model: Model) -> None:
        self._keep(decode(model.parts, model.parts.point()))

    def _keep(self, routes: list[NodeRoute]) -> None:
        if (cost := cost_of(self._data, routes)) < self.cost:
            self._routes, self.cost = routes, cost
            self._budget.report(cost=cost, plan=partial(named, self._data.instance, routes))

    def _raise_bound(self, bound: float) -> None:
        if bound > self._bound:
            self._bound = max(bound, 0.0)
            if math.isfinite(bound):
                self._budget.report(lower_bound=min(self._bound, self.cost))

    def _is_closed(self) -> bool:
        return max(self._bound, 0.0) >= self.cost - rounding_tolerance(self.cost)

    def _solve(self, data: Data) -> None:
        if PAPERS[self._name].has_vehicle_index:
            self._solve_with_growing_fleet(data)
        else:
            self._solve_model(data, data.least_routes, None, math.inf)

    def _solve_with_growing_fleet(self, data: Data) -> None:
        """Solve with a small fleet. While a plan with more routes might be cheaper, look among those."""
        self._make_sure_of_time(flow.PAPER.method, None)
        bounds = FleetBounds(data, self._budget)
        last = max(data.most_routes, 1)
        fewest, most, with_fewer = min(data.least_routes, last), data.least_routes + 1, math.inf
        while True:
            most = bounds.enough(self.cost, range(fewest, min(most, last) + 1))
            with_more = bounds.beyond(most, self.cost)
            answer = self._solve_model(data, fewest, most, min(with_fewer, with_more))
            with_fewer = min(with_fewer, answer.bound)
            if reaches(with_more, self.cost):
                return
            fewest, most = most + 1, 2 * most

    def _solve_model(self, data: Data, fewest: int, most: int | None, elsewhere: float) -> Answer:
        """Build and solve a model for the plans with `fewest` to `most` routes.

        `elsewhere` is a lower bound for all other plans.
        """
        self._make_sure_of_time(self._name, most)
        fleet = PAPERS[self._name].fleet(data, most)
        model = module_of(self._name).formulate(data, self._options.variant, fleet)
        if fewest > data.least_routes:
            routes = sum(model.parts.routes_from(i) for i in data.depots)
            model.not_yet_searched = pyo.Constraint(expr=routes >= fewest)
        model.priced = pyo.ConstraintList()
        model.parts.families.append(Family(model.priced, lambda parts, point: (), essential=False))
        solver = solver_for(model, self._options, self._budget)

        def report(bound: float) -> None:
            if not model.parts.is_in_doubt:
                self._raise_bound(min(bound, elsewhere))

        answer = CutLoop(model, solver, self, self._budget, report, model.priced).run()
        if model.parts.is_in_doubt:
            answer = answer._replace(bound=self._bound)
        self._raise_bound(min(answer.bound, elsewhere))
        if answer.status != "finished":
            raise OutOfTime
        return answer

    def _make_sure_of_time(self, name: str, routes: int | None) -> None:
        if self._budget.expired() or not fits(name, self._data.instance, self._budget.remaining(), routes):
            raise OutOfTime


class FleetBounds:
    """Lower bounds for the plans with more routes than a fleet has, from the LP of the strong flow model."""

    def __init__(self, data: Data, budget: Budget) -> None:
        self._data, self._budget = data, budget
        self._model = model = flow.formulate(data, "strong", flow.PAPER.fleet(data))
        model.fewest_routes = pyo.Var(domain=pyo.NonNegativeReals)
        model.many_routes = pyo.Constraint(expr=sum(model.r.values()) >= model.fewest_routes)
        self._solver = Highs(model, budget)
        self._known: dict[int, float] = {}

    def beyond(self, routes: int, cost: float) -> float:
        """No plan with more than `routes` routes costs less. The work stops once it reaches `cost`."""
        if routes >= self._data.most_routes:
            return math.inf
        if routes not in self._known:
            share = self._budget.portion(self._budget.remaining() / 4)
            cutoff = Cutoff(cost + 3 * self._solver.accuracy.error(cost))
            loop = CutLoop(self._model, self._solver, cutoff, share)
            self._known[routes] = loop.run([Held(self._model.fewest_routes, routes + 1)], integer=False).bound
        return self._known[routes]

    def enough(self, cost: float, sizes: range) -> int:
        """The first size beyond which no plan is cheaper than `cost`, or else the last."""
        if math.isinf(cost):
            return sizes[-1]
        return next((size for size in sizes[:-1] if reaches(self.beyond(size, cost), cost)), sizes[-1])


def enough_vehicles(instance: Instance, cost: float, budget: Budget | None = None) -> int:
    """A number of vehicles that is proved enough for an optimal plan, given that some plan costs `cost`."""
    data = data_of(instance)
    most = max(data.most_routes, 1)
    try:
        bounds = FleetBounds(data.relaxed(2 * cost), budget or Budget())
    except OutOfTime:
        return most
    return bounds.enough(cost, range(min(data.least_routes, most), most + 1))
