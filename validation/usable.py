"""Which depots and vehicles a plan can use, as the arguments of infeasibility see it."""

import math
from collections.abc import Sequence

from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle


def may_open(instance: Instance) -> int:
    """How many depots may open, besides those that are kept open."""
    kept = sum(depot.status == "open" for depot in instance.depots)
    return len(instance.depots) if instance.max_depots is None else max(instance.max_depots - kept, 0)


def usable_depots(instance: Instance) -> dict[int, Depot]:
    """Those that may send a route, by their position."""
    taken = {it.site for it in instance.depots if it.status == "open" and it.site is not None}
    has_room = may_open(instance) > 0
    return {
        at: it
        for at, it in enumerate(instance.depots)
        if it.max_routes != 0
        and (it.status == "open" or (it.status == "candidate" and has_room and it.site not in taken))
    }


def usable_vehicles(instance: Instance) -> list[Vehicle]:
    return [vehicle for vehicle in instance.vehicles if vehicle.count != 0]


def required_customers(instance: Instance) -> list[Customer]:
    return [customer for customer in instance.customers if customer.skip_cost is None]


def or_infinite(limit: float | None) -> float:
    return math.inf if limit is None else limit


def listed(items: Sequence[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]
