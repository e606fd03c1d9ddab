"""How many vehicles a three-index model needs: a lower bound for the plans with more routes than that."""

import math
from dataclasses import dataclass

import pyomo.environ as pyo

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.formulations import flow
from lrpmodels.formulations.data import Data, data_of
from lrpmodels.formulations.mip.cut_loop import CutLoop
from lrpmodels.formulations.mip.highs import Highs
from lrpmodels.formulations.mip.solvers import Held, OutOfTime
from lrpmodels.formulations.parts import Model

# A bound this close to a cost, as a share of it, proves that nothing is cheaper.
PROOF = 1e-9


def reaches(bound: float, cost: float) -> bool:
    """Whether the bound proves that nothing is cheaper than the cost."""
    return bound >= cost * (1 - PROOF)


@dataclass
class Cutoff:
    """A referee for the LP alone."""

    cost: float = math.inf

    def consider(self, model: Model) -> None:
        raise AssertionError("an LP has no solutions to keep")


class FleetBounds:
    """The bounds come from the LP of the strong flow model, which has a row for the number of routes."""

    def __init__(self, data: Data, budget: Budget) -> None:
        self._data, self._budget = data, budget
        self._model = model = flow.formulate(data, "strong")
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
            loop = CutLoop(self._model, self._solver, Cutoff(cost), share)
            self._known[routes] = loop.run([Held(self._model.fewest_routes, routes + 1)], whole=False).bound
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
