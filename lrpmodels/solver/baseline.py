"""Today's network: each customer stays with its depot, and only the routes are chosen."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import Support
from lrpmodels.core.instance import Instance, sub_instance
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import Route, Solution
from lrpmodels.validation.checker import check
from lrpmodels.validation.infeasibility import simple_reason

Homes = Mapping[str, str]  # the id of today's depot, by the customer's id
Run = Callable[[Instance, Budget], Outcome]

# Whether these are broken depends on who is served from where, and not on the routes.
_OF_THE_NETWORK = {
    *("closed_depot", "max_depots", "site"),
    *("depot_capacity", "depot_pickup", "depot_other_capacity"),
}
_BARS = {
    "customer_depots": "the customer's list of depots",
    "max_radius": "its max_radius",
    "radius_without_link": "its max_radius",
}
_MOST_NAMED = 3


def as_today(instance: Instance, homes: Homes) -> Instance:
    """Its plans are plans of `instance`, at the same cost. One without a home may go to any of today's."""
    used = set(homes.values())
    depots = [
        it if it.id in used or it.status == "open" else replace(it, status="closed") for it in instance.depots
    ]
    in_use = [it.id for it in instance.depots if it.id in used]
    customers = []
    for it in instance.customers:
        own = [homes[it.id]] if it.id in homes else in_use
        customers.append(replace(it, depots=[id for id in own if it.depots is None or id in it.depots]))
    return replace(instance, depots=depots, customers=customers)


def route_today(instance: Instance, homes: Homes, run: Run, support: Support, budget: Budget) -> Outcome:
    today = as_today(instance, homes)
    if reason := _broken_rules(instance, homes) or simple_reason(today):
        return Outcome(proved=True, reason=reason)
    return run(today, budget) if support.takes(today) else _depot_by_depot(instance, homes, run, budget)


def _broken_rules(instance: Instance, homes: Homes) -> str | None:
    """The checker's words on a plan that sends a vehicle to each customer who must be served."""
    required = {it.id for it in instance.customers if it.skip_cost is None and it.id in homes}
    days = {it.id: [order.customer for order in it.orders] for it in instance.scenarios or ()}
    orders: list[tuple[str | None, str]] = [(day, id) for day, ids in days.items() for id in ids]
    orders += [] if days else [(None, id) for id in homes]
    vehicle = instance.vehicles[0].id
    trips = [Route(homes[id], [id], vehicle, day) for day, id in orders if id in required]
    kinds = {*_OF_THE_NETWORK, *_BARS} | ({"min_load"} if len(required) == len(instance.customers) else set())
    broken = list(
        dict.fromkeys(
            f"depot {it.depot} may not serve customer {it.customer}, by {_BARS[it.kind]}"
            if it.kind in _BARS  # the checker's sentence would name one of these made-up routes
            else str(it)
            for it in check(instance, Solution(trips)).problems
            if it.kind in kinds
        )
    )
    more = [f"and {len(broken) - _MOST_NAMED} more"] if len(broken) > _MOST_NAMED else []
    return "; ".join(broken[:_MOST_NAMED] + more) or None


def _depot_by_depot(instance: Instance, homes: Homes, run: Run, budget: Budget) -> Outcome:
    """For a method that cannot tie a customer to a depot. It proves nothing of the whole."""
    if len(homes) < len(instance.customers):
        raise InputError("this method needs a baseline with a depot for every customer; auto does not")
    routes: list[Route] = []
    waiting = len(instance.customers)
    for at, depot in enumerate(instance.depots):
        if own := [index for index, it in enumerate(instance.customers) if homes[it.id] == depot.id]:
            part = sub_instance(instance, [at], own, range(len(instance.vehicles)))
            plan = run(part, budget.portion(budget.remaining() * len(own) / waiting)).solution
            if plan is None:
                return Outcome(reason=f"no routes were found for depot {depot.id}")
            routes += plan.routes
            waiting -= len(own)
    if broken := check(instance, Solution(routes)).violations:
        return Outcome(reason=f"with each depot routed by itself, {broken[0]}")
    return Outcome(solution=Solution(routes))
