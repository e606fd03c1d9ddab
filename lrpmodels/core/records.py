"""The depots, customers and vehicle types of an instance. Each of their fields is declared here, once."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Literal

from lrpmodels.core.errors import InputError
from lrpmodels.core.fields import declare, documented, validate_fields
from lrpmodels.core.values import amount, between, count, identifier, limit, number, one_of, optional, text

DEPOT_STATUSES = ("candidate", "open", "closed")

_label = partial(declare, unit="text", feature=None)
_coordinate = partial(declare, default=None, unit="coordinate", feature=None)


@dataclass(frozen=True, slots=True)
class Place:
    """What depots and customers have in common."""

    id: str = _label(identifier, meaning="Text, unique among its kind; a whole number is read as text")
    _: KW_ONLY
    name: str | None = _label(optional(text), None, meaning="Shown in place of the id")
    x: float | None = _coordinate(optional(number), meaning="Its place in the plane, with `y`")
    y: float | None = _coordinate(optional(number), meaning="Its place in the plane, with `x`")
    lat: float | None = _coordinate(optional(between(-90, 90)), meaning="Its latitude, in degrees north")
    lon: float | None = _coordinate(optional(between(-180, 180)), meaning="Its longitude, in degrees east")

    def __post_init__(self) -> None:
        subject = f"{type(self).__name__.lower()} {self.id}"
        validate_fields(self, subject)
        for given, partner in (("x", "y"), ("y", "x"), ("lat", "lon"), ("lon", "lat")):
            if getattr(self, given) is not None and getattr(self, partner) is None:
                raise InputError(f"{subject} has {given} but no {partner}", key=(given,))


@documented
@dataclass(frozen=True, slots=True, kw_only=True)
class Depot(Place):
    """A site from which routes may start. A limit of None is no limit."""

    opening_cost: float = declare(amount, 0.0, unit="cost", feature=None, meaning="Paid once if it is open")
    capacity: float | None = declare(
        limit(amount),
        None,
        unit="load",
        feature="depot capacity",
        array="depot_capacity",
        meaning="Most demand that it serves",
    )
    route_cost: float = declare(amount, 0.0, unit="cost", meaning="Paid for each of its routes")
    unit_cost: float = declare(
        amount, 0.0, unit="cost per load", meaning="Paid for each unit of demand that it serves"
    )
    max_routes: int | None = declare(limit(count), None, unit="count", meaning="Most routes that start there")
    status: Literal["candidate", "open", "closed"] = declare(
        one_of(DEPOT_STATUSES),
        "candidate",
        unit="text",
        meaning='`"open"` is paid for even if it sends no route, and `"closed"` cannot be used',
    )


@documented
@dataclass(frozen=True, slots=True, kw_only=True)
class Customer(Place):
    """A stop that exactly one route visits."""

    demand: float = declare(amount, neutral=0.0, unit="load", feature=None, meaning="What one visit delivers")
    service: float = declare(
        amount, 0.0, unit="length", meaning="Time at the stop. It counts towards `max_length`, not the cost"
    )
    stop_cost: float = declare(amount, 0.0, unit="cost", meaning="Paid for the visit")


@documented
@dataclass(frozen=True, slots=True)
class Vehicle:
    """A type of vehicle. Each route uses one vehicle. A limit of None is no limit."""

    id: str = _label(identifier, meaning="Text, unique among the types")
    _: KW_ONLY
    capacity: float | None = declare(
        limit(amount),
        neutral=None,
        unit="load",
        feature=None,
        array="vehicle_capacity",
        meaning="Most demand on one route",
    )
    cost: float = declare(
        amount, 0.0, unit="cost", feature="vehicle cost", array="vehicle_cost", meaning="Paid for each route"
    )
    count: int | None = declare(
        limit(count),
        None,
        unit="count",
        array="vehicle_count",
        meaning="Most routes of this type, over all depots",
    )
    max_length: float | None = declare(
        limit(amount), None, unit="length", meaning="Most distance plus `service` on a route"
    )

    def __post_init__(self) -> None:
        validate_fields(self, f"vehicle {self.id}")


# An instance's lists of records, by their key.
PARTS: dict[str, type] = {"depots": Depot, "customers": Customer, "vehicles": Vehicle}
