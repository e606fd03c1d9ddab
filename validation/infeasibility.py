"""Simple proofs that an instance has no solution, in words that name the customer or the capacity."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Depot, Vehicle
from lrpmodels.core.values import TOLERANCE

# A total is a proof only if it is beyond its limit by more than floating point could explain.
_SUM_MARGIN = 1 + 1e-14
_LENGTH_MARGIN = 1 + 1e-7


def simple_reason(instance: Instance) -> str | None:
    """Return a sentence that says why the instance has no plan, if a simple test shows that.

    None proves nothing: the instance may be infeasible for a deeper reason. An argument that does not take
    all of the instance's features is passed over.
    """
    arguments = (argument for argument, support in ARGUMENTS.items() if support.takes(instance))
    return next((reason for argument in arguments for reason in argument(instance)), None)


def _may_open(instance: Instance) -> int:
    """How many depots may open, besides those that are kept open."""
    kept = sum(depot.status == "open" for depot in instance.depots)
    return len(instance.depots) if instance.max_depots is None else max(instance.max_depots - kept, 0)


def _usable_depots(instance: Instance) -> dict[int, Depot]:
    """Those that may send a route, by their position."""
    allowed = ("open", "candidate") if _may_open(instance) else ("open",)
    return {at: it for at, it in enumerate(instance.depots) if it.status in allowed and it.max_routes != 0}


def _usable_vehicles(instance: Instance) -> list[Vehicle]:
    return [vehicle for vehicle in instance.vehicles if vehicle.count != 0]


def _too_many_kept_open(instance: Instance) -> Iterator[str]:
    kept = [depot.id for depot in instance.depots if depot.status == "open"]
    if len(kept) > _or_infinite(instance.max_depots):
        yield f"max_depots is {instance.max_depots}, but these depots must stay open: {', '.join(kept)}"


def _no_route_can_start(instance: Instance) -> Iterator[str]:
    if all(depot.status == "closed" for depot in instance.depots):
        yield "every depot is closed"
    elif instance.max_depots == 0:
        yield "max_depots is 0, so no depot may open"
    elif not _usable_depots(instance):
        yield "every depot that may open has max_routes 0"
    elif not _usable_vehicles(instance):
        yield "every vehicle type has count 0"


def _or_infinite(limit: float | None) -> float:
    return math.inf if limit is None else limit


def _oversized_customers(instance: Instance) -> Iterator[str]:
    depots = _usable_depots(instance).values()
    reasons = []
    for kind, holders in (("vehicle", _usable_vehicles(instance)), ("depot", depots)):
        largest = max((_or_infinite(holder.capacity) for holder in holders), default=0.0)
        if above := [it for it in instance.customers if it.demand > largest + TOLERANCE]:
            orders = _listed([f"customer {it.id} has demand {it.demand:.15g}" for it in above])
            reasons.append(f"{orders}, above the largest available {kind} capacity, {largest:.15g}")
    if reasons:
        yield "; ".join(reasons)


def _listed(items: list[str]) -> str:
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else items[0]


def _too_little_capacity(instance: Instance) -> Iterator[str]:
    depots, vehicles = _usable_depots(instance).values(), _usable_vehicles(instance)
    demand = math.fsum(customer.demand for customer in instance.customers)
    if not demand:
        return
    # Each route and each depot has a tolerance of its own, and no plan has more of either than customers.
    needed = demand / _SUM_MARGIN - len(instance.customers) * TOLERANCE
    largest = max((_or_infinite(vehicle.capacity) for vehicle in vehicles), default=0.0)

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
        kept = [measure(depot) for depot in depots if depot.status == "open"]
        total = math.fsum(kept + candidates[: _may_open(instance)])
        if needed > total:
            yield f"total demand is {demand:.15g}, but the {limit} available{within} is only {total:.15g}"
    fleet = math.fsum(_times(vehicle.count, _or_infinite(vehicle.capacity)) for vehicle in vehicles)
    if needed > fleet:
        yield f"total demand is {demand:.15g}, but vehicle count times capacity is only {fleet:.15g}"


def _times(count: int | None, capacity: float) -> float:
    return math.inf if count is None else count * capacity


def _customers_out_of_reach(instance: Instance) -> Iterator[str]:
    rule, sites = instance.distance, list(_usable_depots(instance))
    demand = np.array([customer.demand for customer in instance.customers])
    allowed = np.zeros(len(demand))
    for vehicle in _usable_vehicles(instance):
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
    no_way_out, no_way_back, reasons = [], [], []
    for index in too_far(shortest):
        customer = f"customer {instance.customers[index].id}"
        if math.isinf(out[index]):
            no_way_out.append(customer)
        elif math.isinf(back[index]):
            no_way_back.append(customer)
        else:
            reasons.append(
                f"a route to {customer} has length at least {shortest[index]:.10g}, "
                f"above the max_length {allowed[index]:.15g} of any vehicle that can carry its demand"
            )
    if no_way_out:
        reasons.append(f"no links lead to {_listed(no_way_out)} from a depot that may open")
    if no_way_back:
        reasons.append(f"no links lead from {_listed(no_way_back)} back to a depot that may open")
    if reasons:
        yield "; ".join(reasons)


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


def _reading(*features: str) -> Support:
    """It honours these. Leaving out any other limit of `EXTENDED` only adds plans, and no cost bars one."""
    return Support.of(EXTENDED, relaxing=EXTENDED - set(features))


# Each holds without the others. The plainest reasons come first.
ARGUMENTS: dict[Callable[[Instance], Iterator[str]], Support] = {
    _too_many_kept_open: _reading("max_depots"),
    _no_route_can_start: _reading("status"),
    _oversized_customers: _reading("status"),
    _too_little_capacity: _reading("status", "max_depots", "depot capacity", "max_routes", "count"),
    _customers_out_of_reach: _reading("status", "service", "asymmetric matrix", "missing links"),
}
