"""The layout of the sets of Prins, Tuzun and Barreto on Prodhon's page: bare numbers in a fixed order."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import CLASSIC, Support
from lrpmodels.core.instance import Instance, has_extra
from lrpmodels.core.notices import notice
from lrpmodels.core.values import amount, between, count
from lrpmodels.instances.layouts.native import plain
from lrpmodels.instances.layouts.rows import Cursor, Row, size

SUPPORT = Support.of(CLASSIC)

# Prodhon's note says that whole costs are truncated, but the published solutions round them up.
WHOLE_COSTS = Distance(scale=100, rounding="ceil")
_DISTANCE_BY_FLAG = (WHOLE_COSTS, Distance())


def parse(text: str) -> Instance:
    cursor = Cursor(text)
    n = cursor.number("the number of customers", size)
    m = cursor.number("the number of depots", size)
    sites = [_place(row, f"depot {i} of {m}") for i, row in enumerate(cursor.rows(m, "depot"), 1)]
    homes = [_place(row, f"customer {j} of {n}") for j, row in enumerate(cursor.rows(n, "customer"), 1)]
    row = cursor.row("the vehicle capacity")
    if len(row.words) > 1:
        raise row.error(f"the vehicle capacity should stand alone here, after {m} depots and {n} customers")
    capacity = row.number(0, "the vehicle capacity", amount)
    capacities = [cursor.number(f"the capacity of depot D{i + 1}") for i in range(m)]
    demands = [cursor.number(f"the demand of customer C{j + 1}") for j in range(n)]
    opening_costs = [cursor.number(f"the opening cost of depot D{i + 1}") for i in range(m)]
    route_cost = cursor.number("the cost of a route")
    flag = cursor.number("the last number (0 for whole costs, 1 for real ones)", between(0, 1, count))
    cursor.finish("the 0 or 1 that tells whole from real costs")
    return Instance.from_coordinates(
        sites,
        homes,
        demand=demands,
        vehicle_capacity=capacity,
        vehicle_cost=route_cost,
        opening_cost=opening_costs,
        depot_capacity=capacities,
        distance=_DISTANCE_BY_FLAG[flag],
    )


def _place(row: Row, subject: str) -> tuple[float, float]:
    # One published file pads its depots' lines with two columns of zeros.
    if len(row.words) == 4 and not any(row.number(column, f"{subject}: padding") for column in (2, 3)):
        row = row._replace(words=row.words[:2])
    place = row.numbers(subject, "x y")
    return place["x"], place["y"]


def to_text(instance: Instance) -> str:
    """The same problem in this layout. What would change it is refused, and other losses are told."""
    if lacking := list(_beyond_the_layout(instance)):
        raise InputError(f"Prodhon's layout cannot hold {', '.join(lacking)}; our JSON can")
    for loss in _losses(instance):
        notice(f"Prodhon's layout {loss}")
    depots, customers, (vehicle,) = instance.depots, instance.customers, instance.vehicles
    enough = math.ceil(math.fsum(customer.demand for customer in customers))
    blocks: list[list[tuple[float | None, ...]]] = [
        [(len(customers),), (len(depots),)],
        [(depot.x, depot.y) for depot in depots],
        [(customer.x, customer.y) for customer in customers],
        [(enough if vehicle.capacity is None else vehicle.capacity,)],
        [(enough if depot.capacity is None else depot.capacity,) for depot in depots],
        [(customer.demand,) for customer in customers],
        [(depot.opening_cost,) for depot in depots],
        [(vehicle.cost,)],
        [(_DISTANCE_BY_FLAG.index(instance.distance),)],
    ]
    return "\n".join(
        "".join("\t".join(str(plain(x)) for x in line) + "\n" for line in block) for block in blocks
    )


def _beyond_the_layout(instance: Instance) -> Iterator[str]:
    yield from SUPPORT.refused(instance)
    if has_extra(instance):
        yield "extra"
    distance = instance.distance
    if distance.matrix is not None:
        yield "a distance matrix"
    elif distance.metric != "euclidean":
        yield f"the metric {distance.metric!r}"
    elif distance not in _DISTANCE_BY_FLAG:
        rule = f"scale {distance.scale:g} with rounding {distance.rounding!r} to {distance.decimals} decimals"
        yield f"{rule} (only plain distances, or scale 100 with 'ceil')"


def _losses(instance: Instance) -> Iterator[str]:
    places = (*instance.depots, *instance.customers)
    parts: dict[str, Sequence[Any]] = {"D": instance.depots, "C": instance.customers, "V": instance.vehicles}
    if any(
        at.id != f"{letter}{number}" for letter, part in parts.items() for number, at in enumerate(part, 1)
    ):
        yield "has no ids: they become D1..., C1... and V1, in the same order"
    if any(place.name is not None for place in places):
        yield "has no names: those of the depots and customers are dropped"
    if any(place.lat is not None for place in places):
        yield "has only x and y: lat and lon are dropped"
    if instance.vehicles[0].capacity is None or any(depot.capacity is None for depot in instance.depots):
        yield "has no unlimited capacity: the total demand stands in for it"
