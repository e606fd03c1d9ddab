"""A broken rule as data, and the sentence that is made from it."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any

from lrpmodels.core.values import TOLERANCE

_ROUTE = "route {route} (from {depot}) "

# Every kind of violation. That of a limit is named for the limit's field.
SENTENCES = {
    "unknown_depot": _ROUTE + "starts at unknown depot {depot}",
    "unknown_vehicle": _ROUTE + "uses unknown vehicle {vehicle}",
    "unnamed_vehicle": _ROUTE + "names no vehicle, but there are several types",
    "unknown_customer": _ROUTE + "visits unknown customer {customer}",
    "unknown_scenario": _ROUTE + "is driven in unknown scenario {scenario}",
    "unnamed_scenario": _ROUTE + "names no scenario, but the instance has scenarios",
    "unordered_customer": _ROUTE + "visits customer {customer}, which has no order",
    "depot_as_stop": _ROUTE + "passes through depot {depots}",
    "missing_link": _ROUTE + "drives from {link[0]} to {link[1]}, where there is no link",
    "empty_route": _ROUTE + "has no customers",
    "vehicle_capacity": _ROUTE + "carries {value:.15g}, above the capacity {limit:.15g} of vehicle {vehicle}",
    "max_length": _ROUTE + "has length {value:.15g}, above the max_length {limit:.15g} of vehicle {vehicle}",
    "load_after_stop": _ROUTE
    + "carries {value:.15g} after customer {customer}, above the capacity {limit:.15g} of vehicle {vehicle}",
    "vehicle_other_capacity": _ROUTE
    + "carries {value:.15g} {load}, above the capacity {limit:.15g} of vehicle {vehicle}",
    "max_distance": _ROUTE + "drives {value:.15g}, above the max_distance {limit:.15g} of vehicle {vehicle}",
    "max_duration": _ROUTE + "takes {value:.15g}, above the max_duration {limit:.15g} of vehicle {vehicle}",
    "latest": _ROUTE + "reaches customer {customer} at {value:.15g}, after its latest {limit:.15g}",
    "depot_latest": _ROUTE + "ends at {value:.15g}, after the depot's latest {limit:.15g}",
    "vehicle_depots": _ROUTE + "uses vehicle {vehicle}, which may not start there",
    "customer_depots": _ROUTE + "visits customer {customer}, which that depot may not serve",
    "customer_vehicles": _ROUTE + "visits customer {customer}, which vehicle {vehicle} may not serve",
    "max_radius": _ROUTE
    + "visits customer {customer} at {value:.15g} from the depot, above its max_radius {limit:.15g}",
    "radius_without_link": _ROUTE
    + "visits customer {customer}, outside max_radius for want of a direct link",
    "forbidden_route": _ROUTE + "is forbidden by the rules",
    "unvisited_customer": "customer {customer} is not visited",
    "repeated_customer": "customer {customer} is visited {value} times, by routes {routes}",
    "closed_depot": "depot {depot} has the status closed, but sends a route",
    "depot_capacity": "depot {depot} ships {value:.15g}, above its capacity {limit:.15g}",
    "depot_pickup": "depot {depot} takes in a pickup of {value:.15g}, above its capacity {limit:.15g}",
    "depot_other_capacity": "depot {depot} ships {value:.15g} {load}, above its capacity {limit:.15g}",
    "min_load": "depot {depot} ships {value:.15g}, below its min_load {limit:.15g}",
    "site": "the plan opens {value} depots ({depots}) on site {site}, which holds one",
    "max_routes": "depot {depot} sends {value} route(s), above its max_routes {limit}",
    "vehicle_count": "vehicle {vehicle} drives {value} route(s), above its count {limit}",
    "max_depots": "the plan opens {value} depot(s) ({depots}), above max_depots {limit}",
}


@dataclass(frozen=True)
class Violation:
    """One rule that a plan breaks. `str` gives its sentence. What does not apply is None or empty.

    - `kind`: which rule, such as "depot_capacity".
    - `amount`: how far the plan's `value` is beyond the `limit`. It is 1 for a rule that has no limit.
    - `route`, `routes`: positions in the plan, counted from 1.
    - `depot`, `depots`, `vehicle`, `customer`, `scenario`: ids.
    - `link`: the ids at the start and the end of an arc.
    - `load`, `site`: the name of a further load, and of a site.
    """

    kind: str
    amount: float = 1
    _: KW_ONLY
    value: float | None = None
    limit: float | None = None
    route: int | None = None
    depot: str | None = None
    vehicle: str | None = None
    customer: str | None = None
    routes: tuple[int, ...] = ()
    depots: tuple[str, ...] = ()
    link: tuple[str, ...] = ()
    load: str | None = None
    site: str | None = None
    scenario: str | None = None

    def __str__(self) -> str:
        lists = {"routes": ", ".join(map(str, self.routes)), "depots": ", ".join(self.depots)}
        sentence = SENTENCES[self.kind].format_map(vars(self) | lists)
        is_in_scenario = self.scenario is not None and self.kind != "unknown_scenario"
        return f"in scenario {self.scenario}, {sentence}" if is_in_scenario else sentence

    def to_dict(self) -> dict[str, Any]:
        """An entry of `problems` in JSON, with only the keys that apply."""
        given = {key: value for key, value in vars(self).items() if value not in (None, ())}
        return {key: list(value) if isinstance(value, tuple) else value for key, value in given.items()}


def excess(kind: str, value: float | None, limit: float | None, **ids: Any) -> Iterator[Violation]:
    """A violation, if the value is known and above its limit."""
    if value is not None and limit is not None and value > limit + TOLERANCE:
        yield Violation(kind, value - limit, value=value, limit=limit, **ids)
