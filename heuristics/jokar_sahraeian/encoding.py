"""Section 3.1: a plan as a string. Customers are 1 to n, depots n + 1 to n + m, and a zero ends a route."""

from collections import Counter
from collections.abc import Iterable, Sequence
from numbers import Integral

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.segments import Segment, fits, limits_of
from lrpmodels.core.solution import IndexRoute, Solution, from_indices, to_indices

ZERO = 0


def decode(instance: Instance, string: Iterable[int]) -> Solution:
    """Turn a string of numbers into a plan. Customers are 1 to n, and depots n + 1 to n + m.

    A depot serves the customers up to the next depot. A route ends at a zero, or when the next customer
    does not fit. So the routes keep the vehicle's capacity where they can, but not the depots'.
    """
    demands = [customer.demand for customer in instance.customers]
    routes = routes_in(_checked(instance, string), demands, _vehicle_limits(instance))
    return from_indices(instance, routes)


def routes_in(string: Iterable[int], demands: Sequence[float], limits: Segment) -> list[IndexRoute]:
    routes: list[tuple[int, list[int]]] = []
    depot, load, on_the_road = 0, 0.0, False
    for number in string:
        if number > len(demands):
            depot, on_the_road = number - len(demands) - 1, False
        elif number == ZERO:
            on_the_road = False
        else:
            if not on_the_road or not fits(Segment(load + demands[number - 1], 0.0), limits):
                routes.append((depot, []))
                load, on_the_road = 0.0, True
            routes[-1][1].append(number - 1)
            load += demands[number - 1]
    return [IndexRoute(*route) for route in routes]


def encode(instance: Instance, solution: Solution) -> list[int]:
    """Return the shortest string that `decode` turns into the plan's routes. Closed depots come last."""
    customers, limits = len(instance.customers), _vehicle_limits(instance)
    parts: dict[int, list[int]] = {}
    last_load: dict[int, float] = {}
    for route in _routes(instance, solution):
        demands = [instance.customers[customer].demand for customer in route.customers]
        part = parts.setdefault(route.depot, [])
        if part and fits(Segment(last_load[route.depot] + demands[0], 0.0), limits):
            part.append(ZERO)
        part.extend(customer + 1 for customer in route.customers)
        last_load[route.depot] = sum(demands)
        if not fits(Segment(last_load[route.depot], 0.0), limits):
            raise InputError("a string cannot hold a route that overloads its vehicle")
    for depot in range(len(instance.depots)):
        parts.setdefault(depot, [])
    string = [number for depot, part in parts.items() for number in (customers + 1 + depot, *part)]
    return _checked(instance, string)


def _vehicle_limits(instance: Instance) -> Segment:
    if len(instance.vehicles) > 1:
        raise InputError("a string cannot say which of several vehicle types drives a route")
    return limits_of(instance.vehicles[0])


def _routes(instance: Instance, solution: Solution) -> list[IndexRoute]:
    if not all(route.customers for route in solution.routes):
        raise InputError("a string cannot hold a route with no customers")
    try:
        return to_indices(instance, solution)
    except KeyError as error:
        raise InputError(f"the plan names {error.args[0]!r}, which the instance does not have") from None


def _checked(instance: Instance, string: Iterable[int]) -> list[int]:
    customers = len(instance.customers)
    highest = customers + len(instance.depots)
    numbers = list(string)
    for number in numbers:
        if isinstance(number, bool) or not isinstance(number, Integral) or not 0 <= int(number) <= highest:
            raise InputError(f"a string holds whole numbers from 0 to {highest}, not {number!r}")
    times = Counter(numbers)
    for number in range(1, highest + 1):
        if times[number] != 1:
            kind = "customer" if number <= customers else "depot"
            raise InputError(f"{kind} {number} must be in the string once, not {times[number]} times")
    if numbers[0] <= customers:
        raise InputError(f"a string starts with a depot, {customers + 1} to {highest}, not with {numbers[0]}")
    return [int(number) for number in numbers]
