"""Orders that no vehicle can carry, as full loads and a rest. Each part is a customer at the same place."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from lrpmodels.core.instance import Instance, caveats_of
from lrpmodels.core.notices import notice
from lrpmodels.core.records import Customer, Vehicle
from lrpmodels.core.scenarios import Order
from lrpmodels.core.values import TOLERANCE
from lrpmodels.instances.copied_places import arcs_between
from lrpmodels.instances.limits import MOST_RECORDS, within
from lrpmodels.instances.tables.sheets import listed

_MOST_PARTS = 1000  # of one order; more suggests loads in different units
_LOADS = ("demand", "pickup", "other_demand")
Amounts = dict[str, Any]  # a value for each of `_LOADS`


def whole_of(label: str) -> str:
    """The id or name of the customer that a part comes from."""
    return re.sub(r" \(part \d+\)$", "", label)


def with_orders_split(instance: Instance) -> Instance:
    """A full load is the most of an order that a vehicle can carry, of those that may serve the customer.

    All loads and the skip cost are shared in proportion. Each part keeps the service and stop cost.
    """
    parts = _Parts(instance)
    changes: dict[str, Any] = {}
    if instance.scenarios:
        changes["scenarios"] = [
            replace(scenario, orders=[part for order in scenario.orders for part in parts.split(order)])
            for scenario in instance.scenarios
        ]
    else:
        for customer in instance.customers:
            parts.split(Order(customer.id))
    if not parts.made:
        return instance
    nodes, customers = list(range(len(instance.depots))), []
    for node, customer in enumerate(instance.customers, len(instance.depots)):
        own = list(parts.made.get(customer.id, {}).values())
        if instance.scenarios or not own:
            own.insert(0, customer)
        customers += own
        nodes += [node] * len(own)
    within(MOST_RECORDS, len(customers), "customers")
    sentence = (
        f"the orders of {listed(parts.made)} are split into full loads and a rest; "
        "a gap or a proof holds for these parts, and another split may be better"
    )
    notice(sentence)
    changes |= arcs_between(instance, nodes)
    return replace(instance, customers=customers, _caveats=(*caveats_of(instance), sentence), **changes)


class _Parts:
    """`made` holds each customer's parts. Scenarios share those with the same number and skip cost."""

    def __init__(self, instance: Instance) -> None:
        self.made: dict[str, dict[tuple[int, float | None], Customer]] = {}
        self._customers = {customer.id: customer for customer in instance.customers}
        self._fleets = {customer.id: _fleet(instance, customer) for customer in instance.customers}

    def split(self, order: Order) -> list[Order]:
        customer = self._customers[order.customer]
        whole = {name: getattr(customer, name) for name in _LOADS} | order.amounts()
        orders = []
        for number, share in enumerate(_shares(customer, whole, self._fleets[customer.id])):
            amounts = {name: _part_of(amount, share) for name, amount in whole.items()}
            orders.append(Order(self._part(customer, number, share, amounts).id, **amounts))
        return orders or [order]

    def _part(self, customer: Customer, number: int, share: float, amounts: Amounts) -> Customer:
        skip_cost = customer.skip_cost and _part_of(customer.skip_cost, share)
        own = self.made.setdefault(customer.id, {})
        if (number, skip_cost) not in own:
            endings = (f" (part {at})" for at in count(len(own) + 1))
            taken = {part.id for part in own.values()}
            ending = next(
                it for it in endings if all(customer.id + it not in ids for ids in (taken, self._customers))
            )
            name = customer.name and customer.name + ending
            own[number, skip_cost] = replace(
                customer, id=customer.id + ending, name=name, skip_cost=skip_cost, **amounts
            )
        return own[number, skip_cost]


def _fleet(instance: Instance, customer: Customer) -> list[Vehicle]:
    """The vehicles that exist, that the customer allows, and that can start from a depot that it allows."""

    def allows(ids: Sequence[str] | None, id: str) -> bool:
        return ids is None or id in ids

    depots = [it.id for it in instance.depots if it.status != "closed" and allows(customer.depots, it.id)]
    return [
        vehicle
        for vehicle in instance.vehicles
        if vehicle.count != 0
        and allows(customer.vehicles, vehicle.id)
        and any(allows(vehicle.depots, depot) for depot in depots)
    ]


def _shares(customer: Customer, whole: Amounts, fleet: Sequence[Vehicle]) -> list[float]:
    """There are none if a vehicle can carry it all, or if none can carry any."""
    full = max((_share_that_fits(whole, vehicle) for vehicle in fleet), default=0.0)
    if full in (0, 1):
        return []
    within(_MOST_PARTS, 1 / full, f"full loads in an order of {listed([customer.id])}")
    loads = math.floor(1 / full + 1e-12)
    rest = 1 - loads * full
    return [full] * loads + ([rest] if rest > 1e-12 else [])


def _share_that_fits(whole: Amounts, vehicle: Vehicle) -> float:
    pairs = [(max(whole["demand"], whole["pickup"]), vehicle.capacity)]
    pairs += [(amount, vehicle.other_capacity.get(name)) for name, amount in whole["other_demand"].items()]
    above = (room / amount for amount, room in pairs if room is not None and amount > room + TOLERANCE)
    return min(above, default=1.0)


def _part_of(amount: Any, share: float) -> Any:
    """Of a number or of further loads. It is rounded, so that a full load of 1000 is not a hair more."""
    if isinstance(amount, float):
        return float(f"{amount * share:.14g}")
    return {name: _part_of(own, share) for name, own in amount.items()}
