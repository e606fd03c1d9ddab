"""Sections 3.3 and 3.4: the length T of a depot's routes, from the sum D of its direct distances."""

import math
from typing import Any

from lrpmodels.core.compiling import hot
from lrpmodels.core.values import LARGEST, TOLERANCE, Check, amount, between, checked, count, limit

# a, b, α and β
Coefficients = tuple[float, float, float, float]

_at_least_one = between(1, LARGEST, count)


def route_length_from_stops(
    direct_distance: float, customers: int, stops_per_route: float, *, a: float = 1.8, b: float = 1.8
) -> float:
    """Estimate the total length T of one depot's routes by formula (11): T ≈ aD/c + bD/√n.

    `direct_distance` is D, the sum of the one-way distances from the depot to its n `customers`, and
    `stops_per_route` is c, on average. `a` weighs the line haul, and `b` the detours.
    """
    _check(amount, direct_distance=direct_distance, a=a, b=b)
    _check(_at_least_one, customers=customers)
    _check(between(1, customers), stops_per_route=stops_per_route)
    return a * direct_distance / stops_per_route + b * direct_distance / math.sqrt(customers)


def route_length_from_limits(
    direct_distance: float,
    customers: int,
    total_demand: float,
    vehicle_capacity: float | None,
    max_length: float | None = None,
    drop_time: float = 0.0,
    *,
    a: float = 1.8,
    b: float = 1.8,
    alpha: float = 1.0,
    beta: float = 1.0,
) -> float:
    """Estimate the total length of one depot's routes by formula (13), from the vehicle's limits.

    `direct_distance` is D, the sum of the one-way distances from the depot to its n `customers`, who need
    `total_demand` Q. The number of routes follows from `vehicle_capacity` P and `max_length` Z, where None
    is no limit. Each stop's `drop_time` δ counts towards `max_length`, but is not part of the result.
    `a` weighs the line haul and `b` the detours; `alpha` is added to the number of routes, after `beta`
    has multiplied it.
    """
    _check(amount, direct_distance=direct_distance, total_demand=total_demand, drop_time=drop_time)
    _check(amount, a=a, b=b, alpha=alpha, beta=beta)
    _check(_at_least_one, customers=customers)
    _check(limit(amount), vehicle_capacity=vehicle_capacity, max_length=max_length)
    P, Z = (math.inf if most is None else most for most in (vehicle_capacity, max_length))
    n = float(customers)
    return length_and_routes(direct_distance, n, total_demand, P, Z, drop_time, (a, b, alpha, beta))[0]


@hot
def length_and_routes(
    D: float, n: float, Q: float, P: float, Z: float, delta: float, coefficients: Coefficients
) -> tuple[float, float]:
    """T and t of formula (13), in the paper's symbols."""
    if n <= 1:
        return 2 * D, n
    a, b, alpha, beta = coefficients
    root = math.sqrt(n)
    load_room = 2 * n * P - Q
    length_room = (n - 1) * (2 * Z * n - 2 * a * D - delta * n) + b * root * D
    t = n
    if load_room > 0 and length_room > 0:
        by_load = 2 * n * Q / load_room  # (A5)
        by_length = (2 * b * n * root * D + 2 * n * n * (n - 1) * delta) / length_room  # (A10)
        t = max(1.0, min(n, alpha + beta * max(by_load, by_length) + TOLERANCE) // 1)  # (A13)
    return t * a * D / n + (n - t) * b * D / (root * (n - 1)), t  # (A1)


def _check(check: Check, **arguments: Any) -> None:
    for name, value in arguments.items():
        checked(name, check, value)
