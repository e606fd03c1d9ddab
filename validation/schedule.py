"""The checker's own clock: it drives a route stop by stop, and shares nothing with the solvers' segments."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import accumulate
from typing import Any

from lrpmodels.core.records import Customer, Depot


@dataclass(frozen=True)
class StopFigures:
    """One visit: the vehicle's `arrival`, its `wait`, and the `start` of service.

    `load` is what is on board after the stop, pickups included. `other_loads` has the further loads, by name.
    """

    customer: str
    arrival: float
    start: float
    wait: float
    load: float
    other_loads: Mapping[str, float]


@dataclass(frozen=True)
class Schedule:
    """When a route leaves and ends, and its stops. It leaves as early as its least `duration` allows.

    A stop that cannot be reached in time is served as soon as it can be.
    """

    departure: float
    end: float
    duration: float
    stops: tuple[StopFigures, ...]

    def to_dict(self) -> dict[str, Any]:
        """An entry of `schedules` in JSON."""
        return asdict(self) | {"stops": [asdict(stop) for stop in self.stops]}


def schedule_of(depot: Depot, customers: Sequence[Customer], drives: Sequence[float]) -> Schedule:
    """`drives` has the travel time to each customer, and then that of the way home if the route returns."""
    # First leave as early as the depot allows: no stop can be served sooner than on this run.
    clock, waited, slack = depot.earliest, 0.0, math.inf
    deadlines = []
    for customer, drive in zip(customers, drives, strict=False):
        start = max(clock + drive, customer.earliest)
        waited += start - (clock + drive)
        deadlines.append(math.inf if customer.latest is None else max(customer.latest, start))
        slack = min(slack, waited + (deadlines[-1] - start))
        clock = start + customer.service
    end = clock + sum(drives[len(customers) :])

    # Leaving later uses up the waiting, and keeps the end, until some stop meets its deadline.
    delay = min(waited, slack)
    clock = departure = depot.earliest + delay
    stops = []
    for customer, drive, deadline, loads in zip(
        customers, drives, deadlines, _loads(customers), strict=False
    ):
        arrival = min(clock + drive, deadline)  # only rounding can take it past the deadline
        start = max(arrival, customer.earliest)
        stops.append(StopFigures(customer.id, arrival, start, start - arrival, *loads))
        clock = start + customer.service
    duration = math.fsum([*drives, *(customer.service for customer in customers), waited - delay])
    return Schedule(departure, end, duration, tuple(stops))


def _loads(customers: Sequence[Customer]) -> Iterator[tuple[float, dict[str, float]]]:
    """What is on board after each stop."""
    names = dict.fromkeys(name for customer in customers for name in customer.other_demand)
    others = {name: _to_come([it.other_demand.get(name, 0.0) for it in customers]) for name in names}
    to_deliver = _to_come([customer.demand for customer in customers])
    for stop, collected in enumerate(accumulate(customer.pickup for customer in customers)):
        yield to_deliver[stop] + collected, {name: left[stop] for name, left in others.items()}


def _to_come(amounts: Sequence[float]) -> list[float]:
    """For each amount, the sum of those after it."""
    return list(accumulate(reversed(amounts[1:]), initial=0.0))[::-1]
