"""Column generation: solve a node's LP over all routes, and raise the node's bound on the way."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.formulations.exact.costs import FULL_SCALE
from lrpmodels.formulations.exact.master import IMPROVING, INTEGRALITY, Master
from lrpmodels.formulations.exact.node import Context, Node
from lrpmodels.formulations.exact.pricing.duals import Duals, reduced_costs
from lrpmodels.formulations.exact.pricing.labeller import EXHAUSTIVE, Effort
from lrpmodels.formulations.exact.routes import Mask, Routes, of_subproblem, together

QUICK = Effort(arcs=7, patience=1, rent=0.9)
THOROUGH = (Effort(arcs=14, patience=8, rent=0.5), Effort(arcs=24, patience=40, rent=0.1))
EFFORTS = (QUICK, *THOROUGH)
# The bound is close enough to the LP's value once the two differ by this share of the gap.
CLOSE_ENOUGH = 0.03
# While a depot is partly open, that share doubles with each exact pricing, up to this.
ROUGH_ENOUGH = 0.24
DEAREST_ARTIFICIAL = 1e6 * FULL_SCALE

# Few routes can be fuller than this share, and the others seldom have a negative reduced cost.
WELL_FILLED = 0.6


class DualBound(NamedTuple):
    """Duals, and the bound that exact pricing proved for them. If `is_final`, no route improves the LP."""

    duals: Duals
    value: float
    is_final: bool


class ColumnGeneration:
    def __init__(self, context: Context, node: Node, master: Master, on_bound: Callable[[], None]) -> None:
        self._context, self._node, self._master, self._on_bound = context, node, master, on_bound
        self._pricing = Pricing(context, node)
        self._exact_at = context.labeller.work
        self.may_lower_duals = True

    @property
    def is_dear(self) -> bool:
        return self._context.is_dear(self._node)

    def approach(self, efforts: Sequence[Effort] = EFFORTS) -> None:
        """Solve the LP over the routes that heuristics find. Its value is then no bound."""
        self._solve()
        if self._node.pool is None:
            worth_trying = EFFORTS[: 1 + int(self._node.pricing_work / self._context.settings.easy_pricing)]
            for effort in efforts:
                if effort in worth_trying:
                    self._price_while_fruitful(effort)

    def _price_while_fruitful(self, effort: Effort) -> None:
        """Once a heuristic finds few routes, the LP hardly moves, and the next heuristic does far better."""
        master, is_fruitful = self._master, True
        while is_fruitful:
            found = self._heuristic_routes(effort)
            is_fruitful = found >= self._context.settings.few_routes
            if not is_fruitful and master.artificial_cost < FULL_SCALE:
                is_fruitful = self._raise_artificial_cost()
            if self._node.depth == 0 and master.centre is not None and self.is_exact_due(8):
                self._try_for_a_bound(master.centre)
                found += 1
            if found or is_fruitful:
                self._solve()

    def _solve(self) -> None:
        master, settings = self._master, self._context.settings
        spare = settings.spare_routes if self._node.pool is None else settings.spare_of_pool
        master.solve()
        if len(master.routes) > 2 * (len(master.duals) + spare):
            master.keep_cheapest(spare)
            master.solve()

    def _try_for_a_bound(self, values: Floats) -> None:
        """A large root may never converge, and should leave a bound all the same."""
        self._node.pricing_work *= 3  # the new guess, if this fails
        with self._context.labeller.giving_up_after(self._node.pricing_work):
            self._master.add_routes(self._price_exactly(values)[2], if_improving=True)
        self._exact_at = self._context.labeller.work

    def is_exact_due(self, ratio: float) -> bool:
        """Whether the heuristics have since taken `ratio` times the work of one exact pricing."""
        since = self._context.labeller.work - self._exact_at
        return self.is_dear and since > ratio * self._node.pricing_work

    def converge(self) -> DualBound:
        """Go on from `approach` until the bound is close to the LP's value, or reaches the cutoff."""
        master, cutoff, share = self._master, self._context.cutoff, CLOSE_ENOUGH
        while True:
            gap = self._context.gap_above(master.value)
            is_lowered = self.may_lower_duals and self.is_dear
            values = self._duals_less(is_lowered * max(share * gap, -gap) * 2 / 3)
            duals, bound, routes = self._price_exactly(values)
            if self._node.bound >= cutoff:
                return DualBound(duals, bound, True)
            if master.add_routes(routes, if_improving=True):
                is_close = master.value - bound < share * gap and self._node.pool is None
                if is_close and master.point().artificial <= INTEGRALITY:
                    master.solve()
                    return DualBound(duals, bound, False)
            elif not self._raise_artificial_cost():
                return DualBound(duals, bound, not is_lowered)
            self.approach(THOROUGH)
            share = CLOSE_ENOUGH if master.point().has_integer_depots() else min(2 * share, ROUGH_ENOUGH)

    def _duals_less(self, amount: float) -> Floats:
        """The customers give up this much of the bound, in equal parts.

        The many routes that were barely negative then are not, and need not be found one after another.
        """
        values, customers = self._master.duals.copy(), self._context.problem.customers
        values[:customers] -= amount / customers
        return values

    def _raise_artificial_cost(self) -> bool:
        """If the LP has no solution without artificials, this drives its bound past every plan's cost."""
        master = self._master
        if master.point().artificial <= INTEGRALITY or master.artificial_cost >= DEAREST_ARTIFICIAL:
            return False
        master.charge_artificials(10 * master.artificial_cost)
        return True

    def _heuristic_routes(self, effort: Effort) -> int:
        """Add and count them. The smoothed duals come first, and the LP's own if those give few."""
        master, settings, found = self._master, self._context.settings, 0
        if master.centre is not None:
            master.centre = settings.smoothing * master.centre + (1 - settings.smoothing) * master.duals
            if (found := self._finds_routes(master.centre, effort)) >= settings.few_routes:
                return found
        master.centre = master.duals
        return found + self._finds_routes(master.duals, effort)

    def _finds_routes(self, values: Floats, effort: Effort) -> int:
        routes = self._pricing.heuristic(self._duals(values), effort, self._master.point().edges() > 0)
        return self._master.add_routes(routes, if_improving=True)

    def _price_exactly(self, values: Floats) -> tuple[Duals, float, Routes]:
        node, duals, labeller = self._node, self._duals(values), self._context.labeller
        before = labeller.work
        routes, gain = self._pricing.exact(duals)
        node.pricing_work, self._exact_at = labeller.work - before, labeller.work
        bound = duals.bound(node.must_open, node.may_open) - gain
        if bound > node.bound:
            node.bound = bound
            if node.trail:
                node.trail.note(bound, duals)
            self._on_bound()
        return duals, bound, routes

    def _duals(self, values: Floats) -> Duals:
        return Duals(self._context.problem, self._context.costs, self._master.table, values)


class Found(NamedTuple):
    """`gain` is the most by which the negative reduced costs in one plan can add up to less than 0."""

    routes: Routes
    gain: float


class Pricing:
    """The routes of negative reduced cost at a node, by labelling or from its pool."""

    def __init__(self, context: Context, node: Node) -> None:
        self._context, self._node = context, node
        self._last_subproblem = -1

    def heuristic(self, duals: Duals, effort: Effort, favoured: Mask) -> Routes:
        """The subproblems take turns, until there are enough routes. `favoured` edges are tried first."""
        labeller, most = self._context.labeller, self._context.settings.routes_per_round
        found: list[Routes] = []
        for subproblem in sorted(
            self._node.subproblems(self._context.problem), key=lambda at: at <= self._last_subproblem
        ):
            network = labeller.network(subproblem, duals, self._node.arcs[subproblem], effort, favoured)
            found.append(of_subproblem(subproblem, labeller.cheapest(network, effort, 1 + most // 3)[1]))
            self._last_subproblem = subproblem
            if sum(map(len, found)) >= most:
                break
        return together(found)

    def exact(self, duals: Duals) -> Found:
        if self._node.pool is not None:
            return self._from_pool(duals, self._node.pool)
        problem, labeller = self._context.problem, self._context.labeller
        most, found = 1 + self._context.settings.routes_per_round // 3, []
        by_any = by_light = 0.0
        by_full = [0.0] * (len(problem.loads) + 1)  # for each main load: the loads, and the stops
        for subproblem in self._node.subproblems(problem):
            network = labeller.network(subproblem, duals, self._node.arcs[subproblem])
            least, stops = labeller.cheapest(network, EXHAUSTIVE, most)
            found.append(of_subproblem(subproblem, stops))
            if least < 0:
                graph, kind = network.graph, labeller.resources.main_load[subproblem]
                load = WELL_FILLED * graph.limits.load
                by_any = max(by_any, -least * problem.most_routes)
                by_full[kind] = max(by_full[kind], -least * float(graph.weight.sum()) / load)
                by_light = max(by_light, -labeller.cheapest_up_to(network, load) * problem.most_routes)
        # The verifier knows only the first of the two.
        return Found(together(found), by_any if self._node.trail else min(by_any, sum(by_full) + by_light))

    def _from_pool(self, duals: Duals, pool: Routes) -> Found:
        costs = reduced_costs(pool, duals, self._node.arcs)
        improving = np.flatnonzero(costs < IMPROVING)
        cheapest = improving[np.argsort(costs[improving])[: self._context.settings.routes_per_round]]
        return Found(pool[cheapest], -float(costs.min(initial=0.0)) * self._context.problem.most_routes)
