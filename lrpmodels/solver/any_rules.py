"""The methods that take any rules. `enumerate` starts from `lns`, and `lns` ends with set partitioning."""

import math
from collections.abc import Sequence
from dataclasses import replace

from lrpmodels.core.budget import Budget
from lrpmodels.core.costs import Costs
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome, proves_optimal
from lrpmodels.core.rules import route_in_words
from lrpmodels.core.solution import IndexRoute, Solution, from_indices, to_indices
from lrpmodels.formulations.enumeration import listing
from lrpmodels.heuristics.lns.search import Search
from lrpmodels.solver.pipelines import note_missed_iterations

PARTITION_SHARE = 0.1  # of the time of lns
LOADING_SECONDS = 0.5  # for Pyomo
START_SHARE = 0.1  # of the time of enumerate, at most
# The estimate is rough. So a list is refused only if it seems to take this many times the time left.
BENEFIT_OF_DOUBT = 1.5
WORTH_A_TRY = 2.0  # seconds


class TooManyRoutes(InputError):
    """The list of `enumerate` would not fit in time or memory."""


def run_lns(instance: Instance, options: Options, budget: Budget) -> Outcome:
    costs, seconds = Costs(instance, options.rules), budget.remaining()
    is_timed = options.iterations is None
    reserved = max(PARTITION_SHARE * seconds, 2 * LOADING_SECONDS) if 4 <= seconds < math.inf else 0.0
    search = _searched(costs, options, budget.portion(seconds - reserved) if is_timed else budget)
    plan: Sequence[IndexRoute] | None = search.plan
    if search.steps and not budget.expired():
        from lrpmodels.formulations.enumeration.partition import Partition

        partition = Partition(costs, search.pool(), plan, budget)
        partition.solve()
        plan = partition.plan
        if (
            not is_timed
            and search.steps == options.iterations
            and budget.expired()
            and not budget.interrupted
        ):
            notice("the time limit ended the set partitioning, so this run may not repeat exactly")
    note_missed_iterations(options, search.steps, budget)
    return Outcome(solution=_solution(instance, plan, options), details={"iterations": search.steps})


def obstacle(instance: Instance, options: Options, budget: Budget) -> str | None:
    """Why the list of `enumerate` would not fit in the time or in memory. It takes half a second."""
    size = listing.size_of(Costs(instance, options.rules), budget)
    many = f"more than {listing.HOPELESS:.0e}" if size.paths > listing.HOPELESS else f"about {size.paths:.1e}"
    if size.seconds > max(BENEFIT_OF_DOUBT * budget.remaining(), WORTH_A_TRY) and size.seconds < 1e6:
        need = f"would take about {float(f'{size.seconds:.2g}'):,.0f} s, which is more than the time limit"
    elif size.seconds >= 1e6:
        need = "would take weeks or more"
    else:
        need = ""
    if size.kept > listing.MOST_KEPT and size.seconds < 1e6:
        need = f"would not fit in memory, as more than {listing.MOST_KEPT:,} would be kept"
    return f"enumerate would have to try {many} routes, and that {need}" if need else None


def run_enumerate(instance: Instance, options: Options, budget: Budget) -> Outcome:
    if (reason := obstacle(instance, options, budget)) and not budget.expired():
        if options.start is not None:  # a plan in hand is never lost to a refusal
            return _without_proof(options.start, reason)
        may_prune = options.rules and not options.rules.has_may_continue
        advice = ", or add may_continue to the rules" if may_prune else ""
        raise TooManyRoutes(f"{reason}; use the method {'lns' if options.rules else 'auto'}{advice}")
    costs = Costs(instance, options.rules)
    steps = 4 * len(instance.customers) ** 2 if options.iterations is None else options.iterations
    portion = budget.portion(START_SHARE * budget.remaining())
    plan = None
    if options.warm_start or options.start is not None:
        plan = _searched(costs, replace(options, iterations=steps * options.warm_start), portion).plan
        _hold_to_promise(costs, plan or ())
    try:
        routes = listing.all_routes(costs, budget)
    except MemoryError:
        return _without_proof(_solution(instance, plan, options), "the list of routes does not fit in memory")
    if routes is None:
        reason = "the run ended before all routes were listed, so nothing is proved"
        return Outcome(solution=_solution(instance, plan, options), reason=reason)
    return cheapest_plan(costs, routes, plan, options, budget)


def cheapest_plan(
    costs: Costs,
    routes: dict[IndexRoute, float],
    plan: list[IndexRoute] | None,
    options: Options,
    budget: Budget,
) -> Outcome:
    from lrpmodels.formulations.enumeration.partition import Partition

    def report(bound: float) -> None:
        budget.report(lower_bound=None if costs.is_in_doubt else bound)

    details = {"routes_listed": len(routes)}
    routes |= {route: costs.of_route(*route) for route in plan or ()}
    partition = Partition(costs, routes, plan, budget, report)
    partition.solve()
    solution = _solution(costs.instance, partition.plan, options)
    if costs.is_in_doubt:
        return _without_proof(solution, "only rounding decides whether a route keeps its max_duration")
    if partition.bound == math.inf:
        allowed = "the limits and the rules" if costs.rules else "the limits"
        return Outcome(proved=True, reason=f"no plan keeps {allowed} (proved by enumerate)", details=details)
    proved = proves_optimal(partition.bound, partition.cost)
    return Outcome(solution=solution, lower_bound=partition.bound, proved=proved, details=details)


def _searched(costs: Costs, options: Options, budget: Budget) -> Search:
    search = Search(costs, options.seed, options.iterations, budget)
    search.run(None if options.start is None else to_indices(costs.instance, options.start))
    return search


def _hold_to_promise(costs: Costs, plan: Sequence[IndexRoute]) -> None:
    """These routes are allowed, so `may_continue` must not turn down the beginning of one."""
    for depot, customers, vehicle in plan:
        named = costs.driver(depot, vehicle).named
        for begun in (named(customers[:stops]) for stops in range(1, len(customers) + 1)):
            if costs.rules and not costs.rules.may_continue(costs.instance, begun):
                said = f"may_continue returned False for {route_in_words(begun)}"
                allowed = f"route_cost allows {route_in_words(named(customers))}"
                raise costs.rules.fault("may_continue", f"{said}, but {allowed}")


def _solution(instance: Instance, plan: Sequence[IndexRoute] | None, options: Options) -> Solution | None:
    return options.start if plan is None else from_indices(instance, sorted(plan))


def _without_proof(solution: Solution | None, reason: str) -> Outcome:
    if solution is not None:
        notice(f"{reason}; this plan is not proved optimal")
    return Outcome(solution=solution, reason=reason)
