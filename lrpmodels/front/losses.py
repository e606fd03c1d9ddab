"""Where a plan loses: what is saved by freeing its visiting order, then its assignment, then its depots."""

from dataclasses import replace

import numpy as np

from lrpmodels.core.budget import Aside, Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.solution import IndexRoute, Solution, from_indices, to_indices
from lrpmodels.front import pipelines
from lrpmodels.front.auto import run_auto
from lrpmodels.front.keeping import with_only
from lrpmodels.validation import brute_force
from lrpmodels.validation.checker import check

MOST_FOR_BRUTE_FORCE = 9  # stops


def open_depots(instance: Instance, plan: Solution) -> set[str]:
    return set(check(instance, plan).depot_loads)


def with_best_order(instance: Instance, plan: Solution, seed: int, budget: Budget) -> Solution:
    """Each route keeps its depot, vehicle and customers. Short routes come first, as they are quick."""
    routes = to_indices(instance, plan)
    waiting = [at for at, route in enumerate(routes) if len(route.customers) > 1]
    waiting.sort(key=lambda at: len(routes[at].customers), reverse=True)
    while waiting and not budget.expired():
        at = waiting.pop()
        routes[at] = _reordered(instance, routes[at], seed, Aside(budget), len(waiting) + 1)
    return from_indices(instance, routes)


def with_same_depots(
    instance: Instance, plan: Solution, options: Options, budget: Budget
) -> tuple[Solution, float]:
    """The best plan found with exactly these depots open, and its cost if all of them are paid for."""
    fixed = with_only(instance, open_depots(instance, plan))
    best = run_auto(fixed, replace(options, start=plan), budget).solution or plan
    return best, check(fixed, best).cost or 0.0


def _reordered(instance: Instance, route: IndexRoute, seed: int, budget: Budget, left: int) -> IndexRoute:
    """`left` routes, this one among them, share the budget."""
    alone, stops = _alone(instance, route), len(route.customers)
    start = from_indices(alone, [IndexRoute(0, range(stops))])
    if stops <= MOST_FOR_BRUTE_FORCE:
        found = brute_force.run(alone, Options(), budget).solution
    else:
        from lrpmodels.core.compiling import compilation_off_the_clock

        options = Options(seed=seed, start=start, iterations=20 * stops**2)
        share = budget.portion(budget.remaining() / left)
        with compilation_off_the_clock(budget):
            found = pipelines.search(alone, options, share, recombine=False).solution
    best = min(start, found or start, key=lambda plan: check(alone, plan).cost or 0.0)
    order = to_indices(alone, best)[0].customers
    return route._replace(customers=[route.customers[at] for at in order])


def _alone(instance: Instance, route: IndexRoute) -> Instance:
    """The route as a travelling salesman's problem."""
    distance = instance.distance
    if distance.matrix is not None:
        nodes = [route.depot, *(len(instance.depots) + customer for customer in route.customers)]
        distance = replace(distance, matrix=distance.matrix[np.ix_(nodes, nodes)])
    return replace(
        instance,
        depots=[instance.depots[route.depot]],
        customers=[instance.customers[customer] for customer in route.customers],
        vehicles=[replace(instance.vehicles[route.vehicle], count=1)],
        distance=distance,
    )
