"""An instance's numbers as arrays, for methods that compute with them."""

import math
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.fields import Quantity
from lrpmodels.core.instance import Instance, declared_fields, records_of
from lrpmodels.core.values import TOLERANCE

Mask = NDArray[np.bool_]


class Arrays(SimpleNamespace):
    """Each declared field under the name `Field.array`. There are no ids or names here.

    An array has one entry a depot, customer or vehicle type, and a field of the instance itself is one
    float. No limit is infinity, and so is the `skip_cost` of a customer that must be served. Further loads
    have a column for each of `limited_loads`. `status` is the masks `kept_open` and `kept_closed`, and `site`
    is a number that only the depots of one site share. For the lists of ids, see `compatibility_of`.
    """

    def replace(self, **changes: Any) -> "Arrays":
        return Arrays(**(vars(self) | changes))


def arrays_of(instance: Instance) -> Arrays:
    arrays: dict[str, Any] = {}
    loads = limited_loads(instance)
    for part, field in declared_fields():
        assert field.array not in arrays, f"two fields have the array {field.array}"
        records = records_of(instance, part)
        values = (getattr(record, field.name) for record in records)
        if field.unit in get_args(Quantity):
            column = np.array([math.inf if value is None else value for value in values], dtype=np.float64)
            arrays[field.array] = float(column[0]) if part == "instance" else column
        elif field.unit == "yes or no":
            arrays[field.array] = np.array(list(values))
        elif field.unit == "loads":
            unnamed = 0.0 if part == "customers" else math.inf
            amounts = [value.get(name, unnamed) for value in values for name in loads]
            arrays[field.array] = np.array(amounts, dtype=np.float64).reshape(len(records), len(loads))
    own_rate = arrays["vehicle_cost_per_distance"]
    own_rate[np.isinf(own_rate)] = instance.cost_per_distance
    for status in ("open", "closed"):
        arrays[f"kept_{status}"] = np.array([depot.status == status for depot in instance.depots])
    first_at: dict[str | int, int] = {}
    arrays["site"] = np.array(
        [first_at.setdefault(it.site or at, at) for at, it in enumerate(instance.depots)]
    )
    return Arrays(**arrays)


def limited_loads(instance: Instance) -> list[str]:
    """The further loads that matter: some customer names them, and some depot or vehicle limits them."""
    limited = {name for holder in instance.depots for name in holder.other_capacity}
    limited |= {name for holder in instance.vehicles for name in holder.other_capacity}
    return sorted(limited and limited & {name for it in instance.customers for name in it.other_demand})


class Compatibility(NamedTuple):
    """Who may serve whom. A table that forbids nothing is a read-only view, and takes no memory."""

    depot_serves: Mask  # by depot and customer, from the customers' `depots` and the depots' `max_radius`
    vehicle_serves: Mask  # by vehicle type and customer
    depot_sends: Mask  # by depot and vehicle type


def compatibility_of(instance: Instance) -> Compatibility:
    depots, customers, vehicles = instance.depots, instance.customers, instance.vehicles
    depot_serves = _allowed(depots, [customer.depots for customer in customers])
    if radii := {at: it.max_radius for at, it in enumerate(depots) if it.max_radius is not None}:
        depot_serves, nodes = depot_serves.copy(), len(depots) + np.arange(len(customers))
        for at, radius in radii.items():
            depot_serves[at] &= instance.arc_lengths(at, nodes) <= radius + TOLERANCE
    return Compatibility(
        depot_serves,
        _allowed(vehicles, [customer.vehicles for customer in customers]),
        _allowed(depots, [vehicle.depots for vehicle in vehicles]),
    )


def _allowed(records: Sequence[Any], lists: Sequence[Sequence[str] | None]) -> Mask:
    """By record and list: whether the list names the record. None names all."""
    if all(ids is None for ids in lists):
        return np.broadcast_to(True, (len(records), len(lists)))
    position = {record.id: at for at, record in enumerate(records)}
    table = np.tile([ids is None for ids in lists], (len(records), 1))
    for column, ids in enumerate(lists):
        table[[position[id] for id in ids or ()], column] = True
    return table
