"""The branch-and-bound tree, lowest bound first, and the work on each of its nodes."""

import heapq
import itertools
import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np
from threadpoolctl import threadpool_limits

from lrpmodels.core.budget import Watched
from lrpmodels.core.result import proves_optimal
from lrpmodels.formulations.exact.branching import children
from lrpmodels.formulations.exact.column_generation import (
    QUICK,
    THOROUGH,
    ColumnGeneration,
    DualBound,
)
from lrpmodels.formulations.exact.costs import FULL_SCALE
from lrpmodels.formulations.exact.cuts.depots import overrun_cuts, underrun_cuts
from lrpmodels.formulations.exact.cuts.separation import Separator
from lrpmodels.formulations.exact.cuts.subset_rows import with_full_memory
from lrpmodels.formulations.exact.dive import dive
from lrpmodels.formulations.exact.fixing import fix_by_reduced_cost
from lrpmodels.formulations.exact.limits import OutOfTime, TooHard, check_time
from lrpmodels.formulations.exact.master import INTEGRALITY, Point, Snapshot
from lrpmodels.formulations.exact.node import Context, Node
from lrpmodels.formulations.exact.pricing.duals import reduced_costs
from lrpmodels.formulations.exact.pricing.ng_routes import MOST_NEIGHBOURS
from lrpmodels.formulations.exact.routes import routes_of
from lrpmodels.formulations.exact.rows import model_rows
from lrpmodels.formulations.exact.settling import settle
from lrpmodels.formulations.exact.trail import Trail

# A node makes way once its bound is this share of the gap above that of another.
LEAD = 0.3
# The LP cannot be relied on to close a gap below this.
RESOLUTION = 2e-10 * FULL_SCALE


class Tree:
    """Every plan that beats the incumbent lies in a node that waits, is worked on, or was given up."""

    def __init__(self, context: Context, trail: Trail | None = None) -> None:
        self._context = context
        self._tickets = itertools.count()
        self._waiting: list[tuple[float, int, Node]] = []
        self._current: dict[int, Node] = {}  # by worker
        self._given_up = math.inf  # the lowest bound of those nodes
        self._changed, self._is_over = threading.Condition(context.incumbent.lock), False
        self.nodes = 0
        problem = context.problem
        # Cheap artificials keep the first duals sensible, and so spare many rounds.
        dearest = FULL_SCALE * min(1.0, 4 / problem.customers)
        snapshot = Snapshot(list(model_rows(problem)), routes_of([]), artificial_cost=dearest)
        arcs = problem.usable_arcs()
        kept_open, work = problem.given.kept_open, 100.0 * arcs.size
        self._add(Node(snapshot, kept_open, problem.may_open, arcs, pricing_work=work, trail=trail))

    def search(self, workers: int = 1) -> None:
        """It ends when no node or no time is left, or when the costs need new units.

        Threads are enough for the workers, as HiGHS and the kernels release Python's lock.
        """
        until_over = Watched(self._context.budget, lambda cost, bound: self._is_over)
        contexts = [self._context, *(self._context.twin(until_over) for _ in range(1, workers))]
        # numpy's own threads would take the cores from the workers.
        cores = threadpool_limits(1, "blas") if workers > 1 else nullcontext()
        with cores, ThreadPoolExecutor(workers) as threads:
            others = [threads.submit(self._work, it, contexts) for it in range(1, workers)]
            self._work(0, contexts)
        for other in others:
            other.result()

    def _work(self, worker: int, contexts: list[Context]) -> None:
        context, others = contexts[worker], contexts[:worker] + contexts[worker + 1 :]
        try:
            while (rival := self._take(worker, context)) is not None:
                node, successors = self._current[worker], []
                for other in others:  # or the cycles that its parent forbade would come back
                    context.neighbourhoods.learn_from(other.neighbourhoods, context.settings.most_neighbours)
                try:
                    successors = NodeSolver(context, node, self._report).run(rival)
                except TooHard:
                    with self._changed:
                        self._given_up = min(self._given_up, node.bound)
                with self._changed:
                    for successor in successors:
                        self._add(successor)
                    del self._current[worker]
                    self._changed.notify_all()
                self._report()
        except OutOfTime:
            return  # its node stays, with the bound that it has
        finally:
            with self._changed:
                self._is_over = True
                self._changed.notify_all()

    def _take(self, worker: int, context: Context) -> float | None:
        """Give the worker the next node, and return the bound that it competes with. None at the end."""
        with self._changed:
            while not (self._is_over or self.needs_rescaling()):
                if self._lowest_waiting() < context.cutoff:
                    self.nodes += 1
                    self._current[worker], rival = self._next()
                    return rival
                if not self._current:
                    break
                check_time(context.budget)
                self._changed.wait(0.05)
        return None

    def _next(self) -> tuple[Node, float]:
        """Depth first keeps the tree from growing."""
        if sum(node.size() for _, _, node in self._waiting) <= self._context.settings.most_bytes:
            return heapq.heappop(self._waiting)[2], self._lowest_waiting()
        newest = max(self._waiting, key=lambda entry: entry[1])
        self._waiting = sorted(entry for entry in self._waiting if entry is not newest)
        return newest[2], math.inf

    def needs_rescaling(self) -> bool:
        return self._context.costs.is_too_coarse_for(self._context.incumbent.cost)

    def lower_bound(self) -> float:
        """In the instance's units. It is infinite if there is no plan."""
        incumbent, cutoff = self._context.incumbent, self._context.cutoff
        best = min(incumbent.cost, incumbent.undecided_cost)
        if incumbent.cost == math.inf and self._lowest() >= cutoff:
            return best
        return min(self._context.costs.as_given(min(self._lowest(), cutoff)), best)

    def _add(self, node: Node) -> None:
        heapq.heappush(self._waiting, (node.bound, next(self._tickets), node))

    def _lowest_waiting(self) -> float:
        return self._waiting[0][0] if self._waiting else math.inf

    def _lowest(self) -> float:
        return min(self._lowest_waiting(), self._given_up, *(node.bound for node in self._current.values()))

    def _report(self) -> None:
        with self._changed:  # so that neither the incumbent nor the nodes change
            if (bound := self.lower_bound()) < math.inf:
                self._context.budget.report(lower_bound=bound)


class NodeSolver:
    """Rounds of pricing, fixing and separation, until the node is pruned or has to be branched on."""

    def __init__(self, context: Context, node: Node, on_bound: Callable[[], None]) -> None:
        self._context, self._node, self._on_bound = context, node, on_bound
        self._separator = Separator(context, node)
        self._build(node.snapshot)
        self._master.add_rows(node.new_rows)
        node.new_rows = ()

    def _build(self, snapshot: Snapshot) -> None:
        self._master = self._context.master(snapshot)
        self._generation = ColumnGeneration(self._context, self._node, self._master, self._on_bound)

    def run(self, rival: float) -> list[Node]:
        """The nodes that take this one's place. It is itself, if it gets far ahead of the `rival` bound."""
        context, node = self._context, self._node
        far_ahead = rival + LEAD * context.gap_above(rival) if rival < context.cutoff else context.cutoff
        while True:
            bound = self._price(far_ahead)
            point = self._master.point()
            context.incumbent.offer(point.rounded())
            if node.bound >= context.cutoff:
                return []
            if context.cutoff - node.bound < RESOLUTION:
                if settle(context, node, bound):
                    return []
                if proves_optimal(context.costs.as_given(node.bound), context.incumbent.cost):
                    raise TooHard  # the rest of the gap is not worth a branch
            if node.bound > far_ahead:
                node.snapshot = self._master.snapshot()
                return [node]
            if self._fix(bound) or self._separator.tighten(self._master, point):
                continue
            if successors := children(context, node, self._master, point):
                if context.is_dive_due(point.has_integer_depots()):
                    dive(context, node, successors[0].snapshot)
                return successors
            self._generation.may_lower_duals = False  # with nothing to branch on, only the full bound helps
            if not self._repair(point) and bound.is_final:
                if settle(context, node, bound):
                    return []
                raise TooHard

    def _price(self, far_ahead: float) -> DualBound:
        """Where exact pricing is dear, some rounds of cuts go without it."""
        context, node, master = self._context, self._node, self._master
        if np.count_nonzero(node.must_open) == node.most_depots:
            node.may_open = node.must_open & node.may_open
        while True:
            routes = master.routes
            allowed = node.has_room_for(context.problem, routes) & context.neighbourhoods.allow(routes)
            master.keep_to(node.must_open, node.may_open, allowed)
            self._generation.approach([QUICK])
            is_dear = self._generation.is_dear
            # While a depot is partly open, the cuts to come change far more than better routes would.
            is_rough = is_dear and not master.point().has_integer_depots()
            if is_dear and not is_rough:
                self._generation.approach(THOROUGH)
            self._separator.note_progress(master.value)
            can_wait = is_rough or (is_dear and node.bound > 0 and not self._generation.is_exact_due(2))
            if not (
                can_wait and master.value < far_ahead and self._separator.tighten(master, master.point())
            ):
                if is_rough:
                    self._generation.approach(THOROUGH)
                return self._generation.converge()

    def _fix(self, bound: DualBound) -> bool:
        """Fix what can be fixed, and tell whether that has enumerated the routes."""
        context, node = self._context, self._node
        had_pool = node.pool is not None
        fix_by_reduced_cost(context, node, bound)
        if had_pool or node.pool is None:
            return False
        cheapest = np.argsort(reduced_costs(node.pool, bound.duals, node.arcs))
        routes = node.pool[cheapest[: 2 * context.settings.spare_routes]]
        self._build(Snapshot(with_full_memory(self._master.rows), routes))
        self._separator.weak_rounds = node.pricing_work = 0
        return True

    def _repair(self, point: Point) -> bool:
        """With nothing to branch on, a point may still hold a cycle, miss a depot's limit or split a tie."""
        context, best = self._context, self._context.incumbent.cost
        used = point.routes[point.amounts > INTEGRALITY]
        distinct = {frozenset(stops): at for at, (_, stops) in enumerate(used.listed())}
        context.incumbent.offer(used[list(distinct.values())])
        cuts = [*overrun_cuts(context.problem, point), *underrun_cuts(context.problem, point)]
        self._master.add_rows(cuts)
        has_cycles = context.neighbourhoods.forbid_cycles(point.routes, MOST_NEIGHBOURS)
        return has_cycles or bool(cuts) or context.incumbent.cost < best
