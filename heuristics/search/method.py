"""Sets the search up for an instance, and picks the main loop that fits its size."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options, parameters_of
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import Solution, from_indices, to_indices
from lrpmodels.core.values import TOLERANCE
from lrpmodels.heuristics.search import SUPPORT, locating
from lrpmodels.heuristics.search.annealer import Annealer, Partition, Tools
from lrpmodels.heuristics.search.cutter import Cutter
from lrpmodels.heuristics.search.decomposition import Decomposition
from lrpmodels.heuristics.search.depot_sets import choice_of
from lrpmodels.heuristics.search.kernels.plan import Plan
from lrpmodels.heuristics.search.kernels.resources import TIME_WARP, Wider
from lrpmodels.heuristics.search.kernels.state import RunState
from lrpmodels.heuristics.search.locality import in_local_order
from lrpmodels.heuristics.search.nearest_miss import NearestMiss
from lrpmodels.heuristics.search.parameters import Parameters
from lrpmodels.heuristics.search.race import search
from lrpmodels.heuristics.search.regions import WholePlan
from lrpmodels.heuristics.search.router import routes_of
from lrpmodels.heuristics.search.routes import (
    Route,
    from_index_routes,
    opening_cost,
    to_index_routes,
    unpacked,
)
from lrpmodels.heuristics.search.rules import RuleBook, has_windows, net_arrays
from lrpmodels.heuristics.search.schedule import Schedule
from lrpmodels.heuristics.search.tight.method import is_tight, search_tight

STEPS_WITHOUT_LIMIT = 50_000  # for each customer, where neither time nor iterations are limited
MOST_NODES_IN_NEED = 5000  # for a matrix of all distances, where building by regions has failed
FEW_CUSTOMERS = 12
FEW_FOR_RACES = 25  # customers: a long run gains nothing on so few
# Running totals may be a hair below the checker's sum, and progress must never promise more than is there.
ROUNDING = 1 + 1e-9


@dataclass(frozen=True)
class Switches:
    """What `--param` can set. `debug` rechecks the plan with the checker after every step, which is slow."""

    debug: bool = False

    def __post_init__(self) -> None:
        if self.debug not in (True, False):
            raise InputError(f"the parameter debug must be true or false, not {self.debug!r}")


class Verdict(Protocol):
    @property
    def feasible(self) -> bool: ...

    @property
    def cost(self) -> float | None: ...

    @property
    def problems(self) -> Sequence[Any]: ...


Checker = Callable[[Instance, Solution], Verdict]


class Verifier:
    """Has the search's plans checked, and reports them to the budget. Every plan pays `sunk`."""

    def __init__(
        self, instance: Instance, arrays: Arrays, sunk: float, budget: Budget, check: Checker
    ) -> None:
        self._instance, self._arrays, self._budget, self._check = instance, arrays, budget, check
        self._sunk = sunk
        self._cost = math.inf
        self.nearest_miss = NearestMiss()

    def solution(self, routes: Sequence[Route]) -> Solution:
        return from_indices(self._instance, to_index_routes(routes, len(self._instance.depots)))

    def accepts(self, routes: Sequence[Route]) -> bool:
        solution = self.solution(routes)
        verdict = self._check(self._instance, solution)
        if verdict.feasible and verdict.cost is not None:
            self._cost = verdict.cost
            self._budget.report(verdict.cost, plan=lambda: solution)
        return verdict.feasible

    def note_miss(self, routes: Sequence[Route]) -> None:
        solution = self.solution(sorted(routes, key=lambda route: route.depot))
        self.nearest_miss.offer(solution, self._check(self._instance, solution).problems)

    def report_saving(self, saving: float, routes: Sequence[Route]) -> None:
        """Report a plan whose cost is `saving` below the last one."""
        self._cost -= saving
        self._budget.report(self._cost * ROUNDING, plan=lambda: self.solution(routes))

    def report_best(self, plan: Plan, state: RunState, wider: Wider | None) -> None:
        counts = state.counts[0]
        if counts["best_cost"] < math.inf:
            cost = float(counts["best_cost"]) + self._sunk + opening_cost(self._arrays, state.depots)
            best = state.best[: counts["best_size"]].copy()  # the run goes on to overwrite it
            self._budget.report(cost * ROUNDING, plan=lambda: self.solution(unpacked(best)))

    def recheck(self, plan: Plan, state: RunState, wider: Wider | None) -> None:
        """The debug mode: the running totals of the plan in hand must be what the checker finds."""
        routes, totals = routes_of(plan), plan.totals[0]
        verdict = self._check(self._instance, self.solution(routes))
        if verdict.cost is None or (
            wider and not verdict.feasible and totals["cost"] > wider.missing_link / 2
        ):
            # A link is missing, or a customer that must be served.
            return
        cost = totals["cost"] + self._sunk + opening_cost(self._arrays, (route.depot for route in routes))
        over_at_depots = (plan.depots["load"] > self._arrays.depot_capacity + TOLERANCE).sum()
        feasible = totals["overloaded"] + totals["too_long"] + over_at_depots == 0
        costs_agree = math.isclose(cost, verdict.cost, rel_tol=1e-7, abs_tol=1e-7)
        if wider:
            at_depots = wider.depot_accounts[(plan.depots["routes"] > 0) | self._arrays.kept_open]
            feasible &= not (
                wider.route_accounts["breakers"].any() or (at_depots["amount"] > at_depots["limit"]).any()
            )
            # A route that misses a window has no duration on which the two must agree.
            costs_agree |= bool(
                wider.route_accounts["breakers"][TIME_WARP] and self._arrays.cost_per_time.any()
            )
        if not costs_agree or feasible != verdict.feasible:
            raise AssertionError(
                f"the search has cost {cost} and feasible={feasible}; the checker has {verdict}"
            )


def run(
    instance: Instance,
    options: Options,
    budget: Budget,
    check: Checker,
    partition: Partition | None = None,
    parameters: Parameters = Parameters(),  # noqa: B008 - it is frozen
) -> Outcome:
    """The method `search`.

    The caller hands over what `heuristics` may not import: the checker, and a solver for set partitioning.
    """
    SUPPORT.require(instance, "search")
    depots, customers = len(instance.depots), len(instance.customers)
    is_small = depots + customers <= parameters.most_nodes or customers == 1
    fixed_depots = customers > FEW_FOR_RACES and not choice_of(net_arrays(instance)[0]).optional
    if fixed_depots and is_small and customers > parameters.most_without_regions:
        instance = in_local_order(instance)
    (arrays, sunk), book = net_arrays(instance), RuleBook.of(instance)
    if book:
        arrays = book.with_typical_rate(arrays)
    debug = bool(parameters_of(Switches, options.parameters).debug)
    parameters = _fitted(replace(parameters, fixed_depots=fixed_depots), arrays, debug)
    unlimited = options.iterations is None and budget.remaining() == math.inf
    tight = customers > FEW_FOR_RACES and is_tight(instance, arrays)
    if is_small and customers >= parameters.least_to_locate and not (tight or fixed_depots or options.start):
        is_small = not locating.suits(WholePlan(instance, arrays, book))
    if not is_small:
        parameters = parameters.for_large(is_classic=book is None)
    schedule = Schedule(budget, STEPS_WITHOUT_LIMIT * customers if unlimited else options.iterations)
    verifier = Verifier(instance, arrays, sunk, budget, check)
    watch = verifier.recheck if parameters.tuning.debug else verifier.report_best
    tools = Tools(verifier.accepts, partition, watch, options.workers, verifier.note_miss)
    start = from_index_routes(to_indices(instance, options.start), depots) if options.start else None

    def as_a_whole(share: float) -> Sequence[Route] | None:
        distance, part = instance.distance_matrix(), schedule.part(schedule.effort(share))
        rules = book.rules(np.arange(len(distance)), distance) if book else None
        best = (search_tight if tight else search)(
            Annealer(arrays, distance, rules, part, options.seed, parameters, tools), options.seed, start
        )
        schedule.steps += part.steps
        return best.routes if best.feasible else None

    def by_regions(routes: Sequence[Route] | None) -> Sequence[Route] | None:
        plan, random = WholePlan(instance, arrays, book), np.random.default_rng(options.seed)
        cutter = Cutter(plan, schedule, parameters, tools, random)
        better = Decomposition(cutter, verifier.report_saving).search(routes)
        return routes if better is None else better

    if is_small and (tight or fixed_depots or customers <= parameters.most_without_regions):
        routes = as_a_whole(1.0)
    else:
        routes = by_regions(as_a_whole(parameters.whole_share) if is_small else start)
        matrix_is_possible = instance.distance.matrix is not None or depots + customers <= MOST_NODES_IN_NEED
        if routes is None and matrix_is_possible and not budget.expired():
            routes = as_a_whole(1.0)
    solution = (
        options.start if routes is None else verifier.solution(sorted(routes, key=lambda route: route.depot))
    )
    miss = verifier.nearest_miss.details() if solution is None else {}
    return Outcome(solution=solution, details={"iterations": schedule.steps, **miss})


def _fitted(parameters: Parameters, arrays: Arrays, debug: bool) -> Parameters:
    """The parameters for this kind of instance."""
    tuning = replace(parameters.tuning, debug=debug)
    if has_windows(arrays):
        tuning = replace(tuning, turn_share=0.05, window_odds=4)
        parameters = replace(parameters, long_temperatures=parameters.long_temperatures_with_windows)
    elif arrays.pickup.any() or not arrays.returns.all():
        tuning = replace(tuning, turn_share=0.5)
    if len(set(arrays.vehicle_cost_per_distance)) > 1:  # each insertion weighs every type, so steps are dear
        tuning = replace(tuning, most_removed=8.0)
    if len(arrays.demand) <= FEW_CUSTOMERS:  # steps are cheap, and greed has few ways to go
        tuning = replace(tuning, wild_share=0.3, new_route_share=0.2, turn_share=max(tuning.turn_share, 0.5))
        parameters = parameters.with_restarts()
    return replace(parameters, tuning=tuning)
