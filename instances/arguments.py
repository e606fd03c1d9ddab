"""The forms in which the public functions take an instance or a plan: objects, files and plain lists."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Place, Vehicle
from lrpmodels.core.result import Result
from lrpmodels.core.scenarios import DemandScenario
from lrpmodels.core.solution import Route, Solution
from lrpmodels.instances.idle_loads import with_idle_loads_noted
from lrpmodels.instances.layouts.solutions import solution_from_dict
from lrpmodels.instances.readers import read_instance, read_solution

GivenInstance = Instance | str | PathLike[str]
GivenSolution = Solution | Result | Mapping[str, Any] | Sequence[Any] | str | PathLike[str]

_ROUTE_KEYS = ("depot", "customers", "vehicle", "scenario")
_SHAPES = 'a Route, {"depot": ..., "customers": [...]}, (depot, customers) or [depot, customer, ..., depot]'


def instance_of(given: GivenInstance) -> Instance:
    if isinstance(given, Instance):
        return with_idle_loads_noted(given)
    if isinstance(given, str | PathLike):
        return read_instance(given)
    raise InputError(f"an instance must be an Instance, a path or a bundled name, not {type(given).__name__}")


def solution_of(given: GivenSolution, instance: Instance) -> Solution:
    if isinstance(given, Solution | Result):
        return Solution(given.routes)
    if isinstance(given, str | PathLike):
        return read_solution(given, instance)
    if isinstance(given, Mapping):
        return solution_from_dict(dict(given))
    if isinstance(given, list | tuple):
        return plan_of(given)
    shapes = 'a Solution, a Result, {"routes": [...]}, a list of routes or a path'
    raise InputError(f"a solution must be {shapes}, not {type(given).__name__}")


def plan_of(routes: Any) -> Solution:
    """From a list of routes, which name depots, customers and vehicles by their ids or their records."""
    if isinstance(routes, Solution):
        return routes
    if isinstance(routes, str | bytes | Mapping) or not isinstance(routes, Iterable):
        raise InputError(f"the routes must be a list, not {short_repr(routes)}")
    return Solution([_route(route) for route in routes])


def short_repr(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 200 else f"{text[:200]}..."


def _route(given: Any) -> Route:
    if isinstance(given, Route):
        return given
    parts = given
    if isinstance(given, Mapping) and {"depot", "customers"} <= set(given):
        parts = [given.get(key) for key in _ROUTE_KEYS]
    elif _is_round_trip(given):
        parts = given[0], given[1:-1]
    if not (isinstance(parts, list | tuple) and len(parts) in (2, 3, 4) and _is_list(parts[1])):
        raise InputError(f"a route must be {_SHAPES}, not {short_repr(given)}")
    depot, customers, *others = parts
    return Route(_id(depot), [_id(customer) for customer in customers], *map(_id, others))


def _is_round_trip(given: Any) -> bool:
    """A list that ends elsewhere may leave out its way back, or may be wrong, so it is not guessed at."""
    is_flat = isinstance(given, list | tuple) and not any(map(_is_list, given))
    return is_flat and len(given) > 1 and _id(given[0]) == _id(given[-1])


def _is_list(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping | set)


def _id(given: Any) -> Any:
    return given.id if isinstance(given, Place | Vehicle | DemandScenario) else given
