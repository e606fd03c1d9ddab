"""A plan: routes, by id. It carries no cost, as only the checker says what a plan costs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.showable import Showable
from lrpmodels.core.values import identifier, identifiers, optional, validate


@dataclass(frozen=True, slots=True)
class Route:
    """One vehicle's round trip. `vehicle` may be None where the instance has one type.

    `scenario` is the id of the one in which it is driven, where the instance has scenarios.
    """

    depot: str
    customers: Sequence[str]
    vehicle: str | None = None
    scenario: str | None = None

    def __post_init__(self) -> None:
        named = optional(identifier)
        validate(self, "route", depot=identifier, customers=identifiers, vehicle=named, scenario=named)

    def to_dict(self) -> dict[str, Any]:
        vehicle = {} if self.vehicle is None else {"vehicle": self.vehicle}
        scenario = {} if self.scenario is None else {"scenario": self.scenario}
        return {**scenario, "depot": self.depot, **vehicle, "customers": list(self.customers)}


@dataclass(frozen=True, slots=True)
class Solution(Showable):
    """The routes of a plan. The open depots follow from them."""

    routes: Sequence[Route]

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))
        for index, route in enumerate(self.routes):
            if not isinstance(route, Route):
                raise InputError(f"routes must hold Route records, not {route!r}", key=("routes", index))

    def to_dict(self) -> dict[str, Any]:
        return {"routes": [route.to_dict() for route in self.routes]}


class IndexRoute(NamedTuple):
    """A route by position in the instance's depots, customers and vehicles, each counting from 0."""

    depot: int
    customers: Sequence[int]
    vehicle: int = 0


def from_indices(instance: Instance, routes: Iterable[IndexRoute]) -> Solution:
    return Solution(
        [
            Route(
                instance.depots[route.depot].id,
                [instance.customers[customer].id for customer in route.customers],
                instance.vehicles[route.vehicle].id,
            )
            for route in routes
        ]
    )


def to_indices(instance: Instance, solution: Solution) -> list[IndexRoute]:
    """For a solution whose ids the checker has accepted."""
    depot_at, customer_at, vehicle_at = (
        _positions(records) for records in (instance.depots, instance.customers, instance.vehicles)
    )
    return [
        IndexRoute(
            depot_at[route.depot],
            [customer_at[customer] for customer in route.customers],
            0 if route.vehicle is None else vehicle_at[route.vehicle],
        )
        for route in solution.routes
    ]


def _positions(records: Sequence[Any]) -> dict[str, int]:
    return {record.id: index for index, record in enumerate(records)}
