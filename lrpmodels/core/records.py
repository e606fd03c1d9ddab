"""The depots, customers and vehicle types of an instance. Each of their fields is declared here, once."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, Literal

from lrpmodels.core.errors import InputError
from lrpmodels.core.fields import declare, declare_extra, documented, validate_fields
from lrpmodels.core.values import (
    NO_LOADS,
    amount,
    between,
    by_load,
    count,
    identifier,
    identifiers,
    limit,
    number,
    one_of,
    optional,
    text,
    yes_or_no,
)

DEPOT_STATUSES = ("candidate", "open", "closed")

_label = partial(declare, unit="text", feature=None)
_coordinate = partial(declare, default=None, unit="coordinate", feature=None)
_ids = partial(declare, optional(identifiers), None)
_other_capacity = partial(declare, by_load(limit(amount)), NO_LOADS, unit="loads")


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

    def __post_init__(self: Any) -> None:
        subject = f"{type(self).__name__.lower()} {self.id}"
        validate_fields(self, subject)
        for given, partner in (("x", "y"), ("y", "x"), ("lat", "lon"), ("lon", "lat")):
            if getattr(self, given) is not None and getattr(self, partner) is None:
                raise InputError(f"{subject} has {given} but no {partner}", key=(given,))
        if self.latest is not None and self.latest < self.earliest:
            cause = f"its window ends at {self.latest:g}, before it starts at {self.earliest:g}"
            raise InputError(f"{subject}: {cause}", key=("latest",))


@documented
@dataclass(frozen=True, slots=True, kw_only=True)
class Depot(Place):
    """A site from which routes may start. A limit of None is no limit."""

    opening_cost: float = declare(
        amount, 0.0, unit="cost", feature=None, is_paid_once=True, meaning="Paid once if it is open"
    )
    capacity: float | None = declare(
        limit(amount),
        None,
        unit="load",
        feature="depot capacity",
        array="depot_capacity",
        meaning="Most demand that it serves, and apart from that most `pickup`",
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
    earliest: float = declare(
        amount,
        0.0,
        unit="time",
        feature="depot earliest",
        array="depot_earliest",
        meaning="No route leaves before this",
    )
    latest: float | None = declare(
        limit(amount),
        None,
        unit="time",
        feature="depot latest",
        array="depot_latest",
        meaning="No route ends after this",
    )
    other_capacity: Mapping[str, float] = _other_capacity(
        feature="depot other_capacity",
        array="depot_other_capacity",
        meaning="Most of each further load that it serves, by name",
    )
    max_radius: float | None = declare(
        limit(amount),
        None,
        unit="length",
        meaning="It serves only customers whose arc from it is at most this long",
    )
    site: str | None = declare(
        optional(identifier),
        None,
        unit="text",
        meaning="Of the depots with the same site, at most one is open",
    )
    min_load: float = declare(amount, 0.0, unit="load", meaning="Least demand that it serves if it is open")
    closing_cost: float = declare(
        amount, 0.0, unit="cost", is_paid_once=True, meaning="Paid once if it is not open"
    )
    extra: Mapping[str, Any] = declare_extra()


@documented
@dataclass(frozen=True, slots=True, kw_only=True)
class Customer(Place):
    """A stop that one route visits, unless it has a `skip_cost` and is left out."""

    demand: float = declare(amount, neutral=0.0, unit="load", feature=None, meaning="What one visit delivers")
    service: float = declare(
        amount, 0.0, unit="length", meaning="Time at the stop. It counts towards duration and `max_length`"
    )
    stop_cost: float = declare(amount, 0.0, unit="cost", meaning="Paid for the visit")
    earliest: float = declare(
        amount, 0.0, unit="time", meaning="Service starts no sooner; an early vehicle waits"
    )
    latest: float | None = declare(limit(amount), None, unit="time", meaning="Service starts no later")
    pickup: float = declare(
        amount, 0.0, unit="load", meaning="Collected at the visit, and carried to the route's end"
    )
    other_demand: Mapping[str, float] = declare(
        by_load(amount),
        NO_LOADS,
        unit="loads",
        meaning='Further loads that are delivered, by name: `{"pallets": 2}`',
    )
    depots: Sequence[str] | None = _ids(
        unit="depot ids", feature="customer depots", meaning="The depots that may serve it, if not all"
    )
    vehicles: Sequence[str] | None = _ids(
        unit="vehicle ids",
        feature="customer vehicles",
        meaning="The vehicle types that may serve it, if not all",
    )
    skip_cost: float | None = declare(
        limit(amount), None, unit="cost", meaning="Paid if it is left out; without one, it must be served"
    )
    extra: Mapping[str, Any] = declare_extra()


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
        meaning="Most load on board, at the start and after each stop",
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
    max_duration: float | None = declare(
        limit(amount), None, unit="time", meaning="Most time from leaving to ending, with service and waiting"
    )
    max_distance: float | None = declare(
        limit(amount), None, unit="length", meaning="Most distance on a route"
    )
    cost_per_time: float = declare(
        amount, 0.0, unit="cost per time", meaning="Paid for each unit of a route's duration"
    )
    cost_per_distance: float | None = declare(
        optional(amount),
        None,
        unit="cost per length",
        feature="vehicle cost_per_distance",
        array="vehicle_cost_per_distance",
        meaning="In place of the instance's",
    )
    other_capacity: Mapping[str, float] = _other_capacity(
        feature="vehicle other_capacity",
        array="vehicle_other_capacity",
        meaning="Most of each further load on a route, by name",
    )
    depots: Sequence[str] | None = _ids(
        unit="depot ids", feature="vehicle depots", meaning="The depots that it may start from, if not all"
    )
    returns: bool = declare(
        yes_or_no, True, unit="yes or no", meaning="If false, a route ends when its last service does"
    )
    extra: Mapping[str, Any] = declare_extra()

    def __post_init__(self) -> None:
        validate_fields(self, f"vehicle {self.id}")


# An instance's lists of records, by their key.
PARTS: dict[str, type] = {"depots": Depot, "customers": Customer, "vehicles": Vehicle}
