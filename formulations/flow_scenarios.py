"""The flow model for scenarios: one block for each, and the depots' variables y, which all blocks share.

A block is the whole flow model of its scenario, with the costs times its weight and with free depots. Its own
y says that a depot may be used in that scenario.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pyomo.environ as pyo

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance, scenario_instances, with_costs_scaled
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome, rounding_tolerance
from lrpmodels.core.solution import Solution
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations import flow
from lrpmodels.formulations.data import Data, data_of
from lrpmodels.formulations.mip.cut_loop import AT_ALL, NO_BRANCH, CutLoop, most_fractional, solver_for
from lrpmodels.formulations.mip.solvers import OutOfTime
from lrpmodels.formulations.parts import Family, Model, Parts, Point, Row, Variable
from lrpmodels.formulations.plans import NodeRoute, cost_of, decode, named, routes_of, row_against_plan
from lrpmodels.formulations.proof import reaches


@dataclass(eq=False)
class SharedParts:
    """What the cut loop needs of `Parts`, for all blocks at once. A point has one `Point` for each."""

    variant: str
    blocks: list[Parts]
    families: list[Family] = field(default_factory=list)

    def __post_init__(self) -> None:
        for at, block in enumerate(self.blocks):
            self.families += [self._in_block(family, at) for family in block.families]

    def _in_block(self, family: Family, at: int) -> Family:
        block = self.blocks[at]

        def find(_: Any, points: Any) -> Iterator[Row]:
            yield from family.find(block, points[at])

        return family._replace(find=find, likely=lambda _: family.likely(block))

    def point(self) -> list[Point]:
        return [block.point() for block in self.blocks]

    def add_cut(self, rows: Any, cut: Row) -> None:
        rows.add(cut)


def formulate(
    instance: Instance, days: Sequence[Data], variant: str, ceiling: float, budget: Budget
) -> Model:
    """`days` are the scenarios that have orders. Costs end at `ceiling`, as in `Data.relaxed`."""
    depots, I = instance.depots, range(len(instance.depots))
    model = pyo.ConcreteModel("flow")
    y = model.y = pyo.Var(I, domain=pyo.Binary)
    closed = model.closed = pyo.Var(I, domain=pyo.Binary)
    blocks = []
    for number, data in enumerate(days):
        if budget.expired():
            raise OutOfTime
        block = flow.formulate(data.relaxed(ceiling), variant, flow.PAPER.fleet(data))
        block.cost.deactivate()
        model.add_component(f"scenario_{number}", block)
        blocks.append(block)
    model.parts = SharedParts(variant, [block.parts for block in blocks])
    S = range(len(blocks))

    @model.Objective()
    def cost(model: Model) -> Row:
        return (
            sum(min(depots[i].opening_cost, ceiling) * y[i] for i in I)
            + sum(min(depots[i].closing_cost, ceiling) * closed[i] for i in I)
            + sum(block.cost.expr for block in blocks)
        )

    @model.Constraint(I)
    def open_or_closed(model: Model, i: int) -> Row:
        return y[i] + closed[i] == 1

    # A block asks for the least load of the depots that it may use, so it gets no choice about those.
    @model.Constraint(I, S)
    def only_open_depots(model: Model, i: int, s: int) -> Row:
        return blocks[s].y[i] == y[i] if depots[i].min_load > TOLERANCE else blocks[s].y[i] <= y[i]

    @model.Constraint(I)
    def open_if_kept_or_used(model: Model, i: int) -> Row:
        if depots[i].status == "open":
            return y[i] == 1
        return y[i] <= sum(block.parts.routes_from(i) for block in blocks)

    has_an_empty_day = len(days) < len(instance.scenarios or ())

    @model.Constraint([i for i in I if has_an_empty_day and depots[i].min_load > TOLERANCE])
    def no_load_without_orders(model: Model, i: int) -> Row:
        return y[i] == 0

    sites = defaultdict(list)
    for i in I:
        sites[depots[i].site].append(i)

    @model.Constraint([site for site in sites if site is not None])
    def one_at_a_site(model: Model, site: str) -> Row:
        return sum(y[i] for i in sites[site]) <= 1

    if instance.max_depots is not None:
        model.max_depots = pyo.Constraint(expr=sum(y[i] for i in I) <= min(instance.max_depots, len(I)))
    return model


class _Loop(CutLoop):
    """It branches only on the shared depots. Branches on the blocks' routes would multiply."""

    def _choice(self, integer: bool) -> tuple[Variable | None, float]:
        if self._parts.variant != "strong" or (depot := most_fractional(self._model.y, AT_ALL)) is None:
            return NO_BRANCH
        return depot, math.inf

    def _yardstick(self, point: Any, bound: float) -> float:
        pairs = zip(self._parts.blocks, point, strict=True)
        travel = sum(float((it.x * block.data.arc_cost).sum()) for block, it in pairs)
        return min(abs(bound), 100 * travel) if travel else abs(bound)

    def _row_against(self, plan: Any) -> Row:
        """The plan breaks each block's row by 1, and any other keeps at least one of them."""
        sides = [row_against_plan(block, it).args for block, it in zip(self._parts.blocks, plan, strict=True)]
        # The two terms of a depot add up to 1. They keep this a row where no scenario has orders.
        one = self._model.y[0] + self._model.closed[0]
        return one + sum(left for left, _ in sides) <= sum(right + 1 for _, right in sides)


class ScenarioProof:
    """The best plan and the best bound of one run, as `Proof` keeps them for a single day."""

    def __init__(self, instance: Instance, options: Options, budget: Budget) -> None:
        self._instance, self._options, self._budget = instance, options, budget
        self._days = {
            scenario.id: data_of(with_costs_scaled(day, recurring=scenario.weight * instance.repeats, once=0))
            for scenario, day in scenario_instances(instance)
            if day
        }
        self._plan: list[list[NodeRoute]] | None = None
        self.cost, self._bound = math.inf, 0.0
        if (start := options.start) is not None:
            self._keep(
                [
                    routes_of(data.instance, Solution([it for it in start.routes if it.scenario == name]))
                    for name, data in self._days.items()
                ]
            )

    def run(self) -> Outcome:
        with suppress(OutOfTime):
            # A plan far below the largest cost needs a second look, on a scale that fits it.
            ceiling = None
            while not self._is_closed() and (ceiling is None or 4 * self.cost < ceiling):
                ceiling = 2 * self.cost
                self._solve(ceiling)
        proved, bound = reaches(self._bound, self.cost), min(self._bound, self.cost)
        return Outcome(
            solution=None if self._plan is None else self._named(self._plan),
            lower_bound=bound if math.isfinite(bound) else None,
            proved=proved,
            reason="the flow model has no solution" if proved and self._plan is None else None,
        )

    def consider(self, model: Model) -> None:
        self._keep([decode(block, block.point()) for block in model.parts.blocks])

    def _solve(self, ceiling: float) -> None:
        budget = self._budget
        model = formulate(self._instance, list(self._days.values()), self._options.variant, ceiling, budget)
        model.priced = pyo.ConstraintList()
        model.parts.families.append(Family(model.priced, lambda parts, point: (), essential=False))
        solver = solver_for(model, self._options, budget)

        def report(bound: float) -> None:
            if not any(block.is_in_doubt for block in model.parts.blocks):
                self._raise_bound(bound)

        answer = _Loop(model, solver, self, budget, report, model.priced).run()
        report(answer.bound)
        if answer.status != "finished":
            raise OutOfTime

    def _keep(self, plan: list[list[NodeRoute]]) -> None:
        used = {route.depot for routes in plan for route in routes}
        costs = [
            depot.opening_cost if i in used or depot.status == "open" else depot.closing_cost
            for i, depot in enumerate(self._instance.depots)
        ]
        if (cost := math.fsum([*costs, *map(cost_of, self._days.values(), plan)])) < self.cost:
            self._plan, self.cost = plan, cost
            self._budget.report(cost=cost, plan=partial(self._named, plan))

    def _named(self, plan: list[list[NodeRoute]]) -> Solution:
        return Solution(
            [
                replace(route, scenario=name)
                for (name, data), routes in zip(self._days.items(), plan, strict=True)
                for route in named(data.instance, routes).routes
            ]
        )

    def _raise_bound(self, bound: float) -> None:
        if bound > self._bound:
            self._bound = bound
            if math.isfinite(bound):
                self._budget.report(lower_bound=min(bound, self.cost))

    def _is_closed(self) -> bool:
        return self.cost < math.inf and self._bound >= self.cost - rounding_tolerance(self.cost)
