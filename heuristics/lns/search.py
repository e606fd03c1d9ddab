"""Large neighbourhood search. Many sets of depots get a short annealing, and the best get long ones."""

import heapq
import math
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import takewhile
from random import Random

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.costs import Costs
from lrpmodels.core.solution import IndexRoute, from_indices
from lrpmodels.heuristics.lns.moves import Draft, Moves, Plan

EXPLORING = 0.4  # of the run, for new sets of depots
FINALISTS = 3
FINAL = 0.7  # of the run, after which only the best set is left
SHORT_STEPS = 5  # for each customer, in a short annealing
HOT, COLD = 0.6, 0.03  # temperatures, as shares of a typical rise in cost
POOL = 2000  # routes

Depots = tuple[int, ...]


class Search:
    """It makes `iterations` steps, or, without them, runs until the budget ends."""

    def __init__(self, costs: Costs, seed: int, iterations: int | None, budget: Budget) -> None:
        self._costs, self._instance, self._iterations, self._budget = (
            costs,
            costs.instance,
            iterations,
            budget,
        )
        self._seconds, self._random = budget.remaining(), Random(seed)
        self._moves = Moves(costs, self._random)
        self._candidates = [at for at, it in enumerate(self._instance.depots) if it.status == "candidate"]
        self._plans: dict[Depots, Plan] = {}  # the best of each set of depots
        self._pool: dict[IndexRoute, tuple[float, float]] = {}  # the rank of the best plan with each route
        self._rises: deque[float] = deque(maxlen=100)
        self._best: Plan | None = None
        self.steps = 0

    @property
    def plan(self) -> list[IndexRoute] | None:
        """The best that keeps every limit."""
        return None if self._best is None else _routes_of(self._best)

    def pool(self) -> dict[IndexRoute, float]:
        """The routes of the best plans that it has passed, with their costs."""
        routes = [*(self.plan or ()), *heapq.nsmallest(POOL, self._pool, key=self._pool.__getitem__)]
        return {route: self._moves.cost_of(*route) for route in routes}

    def run(self, start: Sequence[IndexRoute] | None = None) -> None:
        self._begin(start)
        if not self._plans:
            return
        short = 20 + SHORT_STEPS * len(self._instance.customers)
        # Without a plan that keeps every limit, the hunt for the right depots goes on.
        while self._progress() < (EXPLORING if self._best else 1):
            self._anneal(*self._depot_move(), until=1, steps=short)
        finalists = self._ranking()[:FINALISTS]
        for rank, depots in enumerate(finalists, 1):
            self._anneal(depots, self._plans[depots], EXPLORING + (FINAL - EXPLORING) * rank / len(finalists))
        winner = self._ranking()[0]
        self._anneal(winner, self._plans[winner], until=1)

    def _anneal(self, depots: Depots, plan: Plan, until: float, steps: float = math.inf) -> None:
        """Simulated annealing, for so many `steps`, or `until` that share of the run is over."""
        began, first_step = self._progress(), self.steps
        self._keep(depots, plan)
        while (now := self._progress()) < until and self.steps - first_step < steps:
            self.steps += 1
            if not depots:
                return
            cooled = max((now - began) / (until - began), (self.steps - first_step) / steps)
            new = self._moves.step(plan, depots)
            if self._accepts(plan, new, HOT * (COLD / HOT) ** cooled):
                self._keep(depots, plan := new)

    def _accepts(self, plan: Plan, new: Plan, share: float) -> bool:
        """Rules set their own scale of costs, so the temperature follows the rises that recent steps made."""
        if plan.fault or new.fault:
            return new.fault <= plan.fault
        if (rise := new.cost - plan.cost) <= 1e-12 * plan.cost:
            return True
        self._rises.append(rise)
        typical = sorted(self._rises)[len(self._rises) // 4]
        return rise < share * typical * self._random.expovariate(1)

    def _keep(self, depots: Depots, plan: Plan) -> None:
        rank = plan[:2]
        if depots not in self._plans or rank < self._plans[depots][:2]:
            self._plans[depots] = plan
        if not plan.fault and (self._best is None or plan.cost < self._best.cost):
            self._best = plan
            self._budget.report(cost=plan.cost, plan=partial(from_indices, self._instance, _routes_of(plan)))
        for route in _routes_of(plan):
            self._pool[route] = min(rank, self._pool.get(route, rank))
        if len(self._pool) > 10 * POOL:
            self._pool = dict(heapq.nsmallest(POOL, self._pool.items(), key=lambda entry: entry[1]))

    def _begin(self, start: Sequence[IndexRoute] | None) -> None:
        """Build a plan with the most promising depots, and again with more of them while that pays."""
        moves = self._moves
        if start is not None:
            trips = [moves.trip(route.depot, tuple(route.customers), route.vehicle) for route in start]
            depots = tuple(sorted({*moves.kept_open, *(trip.depot for trip in trips)}))
            return self._keep(depots, moves.plan_of([trip for trip in trips if trip.cost < math.inf]))
        sets, failures = list(self._growing_sets()), 0
        for depots in [it for it in sets if self._has_capacity(it)] or sets[-1:]:
            draft = Draft(moves, depots, ())
            for customer in sorted(moves.customers, key=self._costs.demand.__getitem__, reverse=True):
                if not self._budget.expired():
                    draft.insert(customer, math.inf, breadth=1, may_skip=True)
            self._keep(depots, moves.plan_of(draft.trips))
            failures += self._ranking()[0] != depots
            if self._budget.expired() or (self._best and failures > 1):
                break

    def _growing_sets(self) -> Iterator[Depots]:
        """Each has one more depot. Those come first that are near, and cheap for their capacity."""
        arrays, moves = self._costs.arrays, self._moves
        shares = np.clip(arrays.depot_capacity / (arrays.demand.sum() or 1), 1e-9, 1)
        trips = max(arrays.demand.sum() / (arrays.vehicle_capacity.max() or 1), 1)
        rate = 2 * trips * self._instance.repeats * arrays.vehicle_cost_per_distance.min()
        rents = (arrays.opening_cost - arrays.closing_cost) / shares
        depots = tuple(moves.kept_open)
        if self._may_open(depots):
            yield depots
        in_time = takewhile(lambda _: not self._budget.expired(), self._candidates)
        merit = {it: rents[it] + rate * np.mean(moves.lengths[it][moves.first :]) for it in in_time}
        for depot in sorted(merit, key=merit.__getitem__):
            if self._may_open(more := tuple(sorted((*depots, depot)))):
                yield (depots := more)

    def _depot_move(self) -> tuple[Depots, Plan]:
        """Open, close or swap a depot of one of the best sets. A set that has not been tried comes first."""
        random, ranking = self._random, self._ranking()
        old = new = ranking[0]
        for attempt in range(50):
            parent = ranking[min(int(random.expovariate(1) * (0.5 + attempt / 10)), len(ranking) - 1)]
            changed = set(parent)
            for are_open in random.choice(([True], [False], [True, False], [True, False])):
                choice = [it for it in self._candidates if (it in parent) == are_open]
                changed ^= {random.choice(choice)} if choice else set()
            if self._may_open(depots := tuple(sorted(changed))) and self._is_promising(depots):
                if new == old or depots not in self._plans:
                    old, new = parent, depots
                if depots not in self._plans:
                    break
        return new, self._moved(self._plans[old], new, [it for it in new if it not in old])

    def _moved(self, plan: Plan, depots: Depots, opened: list[int]) -> Plan:
        """The plan for other depots. A route is built anew if its depot is gone, or a new one is nearer."""
        moves = self._moves

        def way(depot: int, customers: Sequence[int]) -> float:
            return sum(moves.lengths[depot][moves.first + customer] for customer in customers)

        kept, waiting = [], list(plan.left_out)
        for trip in plan.trips:
            own = way(trip.depot, trip.customers)
            if trip.depot in depots and all(own <= way(depot, trip.customers) for depot in opened):
                kept.append(trip)
            else:
                waiting += trip.customers
        if not depots:
            return moves.plan_of(())
        draft = Draft(moves, depots, kept)
        for depot in opened if waiting else ():
            draft.start_route(depot, waiting)
        return moves.recreated(draft, waiting, plan.cost)

    def _may_open(self, depots: Depots) -> bool:
        most = self._instance.max_depots
        sites = {self._costs.arrays.site[depot] for depot in depots}
        return len(sites) == len(depots) and (most is None or len(depots) <= most)

    def _has_capacity(self, depots: Depots) -> bool:
        arrays = self._costs.arrays
        needed = arrays.demand[np.isinf(arrays.skip_cost)].sum()
        return needed <= arrays.depot_capacity[list(depots)].sum() * (1 + 1e-9) + 1e-6

    def _is_promising(self, depots: Depots) -> bool:
        return self._best is None or (
            self._has_capacity(depots) and self._costs.of_depots(depots) < self._best.cost
        )

    def _ranking(self) -> list[Depots]:
        return sorted(self._plans, key=lambda depots: self._plans[depots][:2])

    def _progress(self) -> float:
        """The share of the run that is over."""
        if self._budget.expired():
            return 1.0
        if self._iterations is not None:
            return self.steps / self._iterations if self._iterations else 1.0
        return 1 - self._budget.remaining() / self._seconds


def _routes_of(plan: Plan) -> list[IndexRoute]:
    return [IndexRoute(trip.depot, trip.customers, trip.vehicle) for trip in plan.trips]
