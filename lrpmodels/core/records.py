"""The depots, customers and vehicle types of an instance. `None` means no limit."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from lrpmodels.core.errors import InputError
from lrpmodels.core.values import (
    amount,
    between,
    count,
    identifier,
    limit,
    number,
    one_of,
    optional,
    settle,
    text,
)

DEPOT_STATUSES = ("candidate", "open", "closed")


@dataclass(frozen=True, slots=True)
class Place:
    """What depots and customers have in common."""

    id: str
    _: KW_ONLY
    name: str | None = None
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None

    def _settle_place(self, subject: str) -> None:
        settle(
            self,
            subject,
            id=identifier,
            name=optional(text),
            x=optional(number),
            y=optional(number),
            lat=optional(between(-90, 90)),
            lon=optional(between(-180, 180)),
        )
        for given, partner in (("x", "y"), ("y", "x"), ("lat", "lon"), ("lon", "lat")):
            if getattr(self, given) is not None and getattr(self, partner) is None:
                raise InputError(f"{subject} has {given} but no {partner}", key=(given,))


@dataclass(frozen=True, slots=True, kw_only=True)
class Depot(Place):
    """A site from which routes may start. A limit of None is no limit.

    - `id`, `name`: routes use the id; the name is only shown.
    - `x`, `y` or `lat`, `lon`: where it is. With a distance matrix, they are only for drawing.
    - `opening_cost`: paid once, if it sends a route or is kept open.
    - `capacity`, `max_routes`: the most demand that it serves, and the most routes that it sends.
    - `route_cost`, `unit_cost`: paid for each of its routes, and for each unit of demand that it serves.
    - `status`: "candidate" leaves the choice to the method; "open" and "closed" make it.
    """

    opening_cost: float = 0.0
    capacity: float | None = None
    route_cost: float = 0.0
    unit_cost: float = 0.0
    max_routes: int | None = None
    status: Literal["candidate", "open", "closed"] = "candidate"

    def __post_init__(self) -> None:
        subject = f"depot {self.id}"
        self._settle_place(subject)
        settle(
            self,
            subject,
            opening_cost=amount,
            capacity=limit(amount),
            route_cost=amount,
            unit_cost=amount,
            max_routes=limit(count),
            status=one_of(DEPOT_STATUSES),
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Customer(Place):
    """A stop that exactly one route visits.

    - `id`, `name`: routes use the id; the name is only shown.
    - `x`, `y` or `lat`, `lon`: where it is. With a distance matrix, they are only for drawing.
    - `demand`: counts towards the capacities of its vehicle and its depot. It may be zero.
    - `service`: counts towards the route's `max_length`, but costs nothing.
    - `stop_cost`: paid for the visit.
    """

    demand: float
    service: float = 0.0
    stop_cost: float = 0.0

    def __post_init__(self) -> None:
        subject = f"customer {self.id}"
        self._settle_place(subject)
        settle(self, subject, demand=amount, service=amount, stop_cost=amount)


@dataclass(frozen=True, slots=True)
class Vehicle:
    """A type of vehicle. Each route uses one vehicle. A limit of None is no limit.

    - `capacity`: the most demand on one route.
    - `cost`: paid for each route.
    - `count`: how many there are, over all depots.
    - `max_length`: of a route: its distance plus its customers' `service`.
    """

    id: str
    _: KW_ONLY
    capacity: float | None
    cost: float = 0.0
    count: int | None = None
    max_length: float | None = None

    def __post_init__(self) -> None:
        settle(
            self,
            f"vehicle {self.id}",
            id=identifier,
            capacity=limit(amount),
            cost=amount,
            count=limit(count),
            max_length=limit(amount),
        )
