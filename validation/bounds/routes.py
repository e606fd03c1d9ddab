"""Which of the two bounds that search routes an instance gets."""

from collections.abc import Iterator

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.validation.bounds.ng_routes import bound as ng_routes
from lrpmodels.validation.bounds.q_routes import bound as q_routes


def route_bounds(instance: Instance, budget: Budget) -> Iterator[tuple[str, float | None]]:
    """The ng-route bound where it suits, and else the q-route bound. That also follows if it ends early."""
    seconds = budget.remaining()
    if ng_routes.suits(instance, seconds):
        yield ng_routes.NAME, ng_routes.ng_route_bound(instance, budget)
        if budget.remaining() < seconds / 3:
            return
    if q_routes.SUPPORT.takes(instance):
        yield q_routes.NAME, q_routes.q_route_bound(instance, budget)
