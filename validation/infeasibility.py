"""Simple proofs that an instance has no solution, in words that name the customer or the capacity."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Depot, Vehicle
from lrpmodels.core.values import TOLERANCE

# A total is a proof only if it is beyond its limit by more than floating point could explain.
_SUM_MARGIN = 1 + 1e-14
_LENGTH_MARGIN = 1 + 1e-7


def simple_reason(instance: Instance) -> str | None:
    """Return a sentence that says why the instance has no plan, if a simple test shows that.

    None proves nothing: the instance may be infeasible for a deeper reason.
    """
    return next(_reasons(instance), None)


def _reasons(instance: Instance) -> Iterator[str]:
    """Each test relies on those before it having found nothing."""
    kept = [depot.id for depot in instance.depots if depot.status == "open"]
    may_open = len(instance.depots) if instance.max_depots is None else instance.max_depots - len(kept)
    if may_open < 0:
        yield f"max_depots is {instance.max_depots}, but these depots must stay open: {', '.join(kept)}"
    if all(depot.status == "closed" for depot in instance.depots):
        yield "every depot is closed"
    if instance.max_depots == 0:
        yield "max_depots is 0, so no depot may open"
    allowed = ("open", "candidate") if may_open else ("open",)
    sites = [
        at for at, depot in enumerate(instance.depots) if depot.status in allowed and depot.max_routes != 0
    ]
    if not sites:
        yield "every depot that may open has max_routes 0"
    vehicles = [vehicle for vehicle in instance.vehicles if vehicle.count != 0]
    if not vehicles:
        yield "every vehicle type has count 0"
    depots = [instance.depots[site] for site in sites]
    yield from _oversized_customers(instance, depots, vehicles)
    yield from _too_little_capacity(instance, depots, vehicles, may_open)
    yield from _customers_out_of_reach(instance, sites, vehicles)


def _or_infinite(limit: float | None) -> float:
    return math.inf if limit is None else limit


def _oversized_customers(
    instance: Instance, depots: Sequence[Depot], vehicles: Sequence[Vehicle]
) -> Iterator[str]:
    for kind, holders in (("vehicle", vehicles), ("depot", depots)):
        largest = max(_or_infinite(holder.capacity) for holder in holders)
        for customer in instance.customers:
            if customer.demand > largest + TOLERANCE:
                yield (
                    f"customer {customer.id} has demand {customer.demand:.15g}, "
                    f"above the largest available {kind} capacity, {largest:.15g}"
                )


def _too_little_capacity(
    instance: Instance, depots: Sequence[Depot], vehicles: Sequence[Vehicle], may_open: int
) -> Iterator[str]:
    demand = math.fsum(customer.demand for customer in instance.customers)
    if not demand:
        return
    # Each route and each depot has a tolerance of its own, and no plan has more of either than customers.
    needed = demand / _SUM_MARGIN - len(instance.customers) * TOLERANCE
    largest = max(_or_infinite(vehicle.capacity) for vehicle in vehicles)

    def room(depot: Depot) -> float:
        return _or_infinite(depot.capacity)

    def room_on_routes(depot: Depot) -> float:
        return min(room(depot), _times(depot.max_routes, largest))

    within = "" if instance.max_depots is None else f" within max_depots {instance.max_depots}"
    for measure, limit in (
        (room, "depot capacity"),
        (room_on_routes, "capacity under the depots' max_routes"),
    ):
        candidates = sorted((measure(depot) for depot in depots if depot.status != "open"), reverse=True)
        total = math.fsum(
            [measure(depot) for depot in depots if depot.status == "open"] + candidates[:may_open]
        )
        if needed > total:
            yield f"total demand is {demand:.15g}, but the {limit} available{within} is only {total:.15g}"
    fleet = math.fsum(_times(vehicle.count, _or_infinite(vehicle.capacity)) for vehicle in vehicles)
    if needed > fleet:
        yield f"total demand is {demand:.15g}, but vehicle count times capacity is only {fleet:.15g}"


def _times(count: int | None, capacity: float) -> float:
    return math.inf if count is None else count * capacity


def _customers_out_of_reach(
    instance: Instance, sites: list[int], vehicles: Sequence[Vehicle]
) -> Iterator[str]:
    rule = instance.distance
    demand = np.array([customer.demand for customer in instance.customers])
    allowed = np.zeros(len(demand))
    for vehicle in vehicles:
        carried = demand <= _or_infinite(vehicle.capacity) + TOLERANCE
        allowed[carried] = np.maximum(allowed[carried], _or_infinite(vehicle.max_length))
    if rule.matrix is None and np.isinf(allowed).all():
        return

    def too_far(lengths: Floats) -> Ints:
        return np.flatnonzero(np.isinf(lengths) | (lengths > (allowed + TOLERANCE) * _LENGTH_MARGIN))

    service = np.array([customer.service for customer in instance.customers])
    out, back = _direct(instance, sites, outward=True), _direct(instance, sites, outward=False)
    # Without the triangle inequality, a way through other customers may be shorter than the direct one.
    if (rule.matrix is not None or rule.rounding != "none") and too_far(out + service + back).size:
        out = _through_customers(instance, out, service, outward=True)
        back = out if rule.matrix is None else _through_customers(instance, back, service, outward=False)
    shortest = out + service + back
    for index in too_far(shortest):
        customer = f"customer {instance.customers[index].id}"
        if math.isinf(out[index]):
            yield f"no links lead to {customer} from a depot that may open"
        elif math.isinf(back[index]):
            yield f"no links lead from {customer} back to a depot that may open"
        else:
            yield (
                f"a route to {customer} has length at least {shortest[index]:.10g}, "
                f"above the max_length {allowed[index]:.15g} of any vehicle that can carry its demand"
            )


def _arcs(instance: Instance, node: int, customers: Ints, outward: bool) -> Floats:
    others = customers + len(instance.depots)
    return instance.arc_lengths(node, others) if outward else instance.arc_lengths(others, node)


def _direct(instance: Instance, sites: list[int], outward: bool) -> Floats:
    """Each customer's shortest arc from, or to, any of the depots."""
    everyone = np.arange(len(instance.customers))
    shortest = np.full(len(everyone), math.inf)
    for site in sites:
        np.minimum(shortest, _arcs(instance, site, everyone, outward), out=shortest)
    return shortest


def _through_customers(instance: Instance, direct: Floats, service: Floats, outward: bool) -> Floats:
    """Dijkstra's algorithm, with one row of arcs in memory at a time."""
    shortest = direct.copy()
    waiting = np.arange(len(direct))
    while waiting.size:
        position = shortest[waiting].argmin()
        nearest, waiting = waiting[position], np.delete(waiting, position)
        onward = _arcs(instance, len(instance.depots) + nearest, waiting, outward)
        shortest[waiting] = np.minimum(shortest[waiting], shortest[nearest] + service[nearest] + onward)
    return shortest
