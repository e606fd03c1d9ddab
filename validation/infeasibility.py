"""Simple proofs that an instance has no solution, in words that name the customer or the capacity.

A customer that may be skipped is never the reason.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import Mask, compatibility_of, limited_loads
from lrpmodels.core.features import COMPATIBILITY, OTHER_LOADS, WIDER, Support
from lrpmodels.core.instance import Instance, scenario_instances
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.values import TOLERANCE
from lrpmodels.validation.reach import customers_out_of_reach, windows_out_of_reach
from lrpmodels.validation.usable import (
    listed,
    may_open,
    or_infinite,
    required_customers,
    usable_depots,
    usable_vehicles,
)

# A total is a proof only if it is beyond its limit by more than floating point could explain.
_SUM_MARGIN = 1 + 1e-14
_SPLITTING = "; --split-orders splits each into full loads and a rest"


class _Load(NamedTuple):
    """Demand, pickup, or the further load that has the name `other`."""

    word: str
    other: str | None = None

    def of(self, customer: Customer) -> float:
        return (
            getattr(customer, self.word) if self.other is None else customer.other_demand.get(self.other, 0.0)
        )

    def room(self, holder: Depot | Vehicle) -> float:
        return or_infinite(holder.capacity if self.other is None else holder.other_capacity.get(self.other))


def simple_reason(instance: Instance) -> str | None:
    """Return a sentence that says why the instance has no plan, if a simple test shows that.

    None proves nothing: the instance may be infeasible for a deeper reason. An argument that does not take
    all of the instance's features is passed over.
    """
    if instance.scenarios:
        return next(chain(_too_many_kept_open(instance), _scenario_reasons(instance)), None)
    arguments = (argument for argument, support in ARGUMENTS.items() if support.takes(instance))
    return next((reason for argument in arguments for reason in argument(instance)), None)


def _scenario_reasons(instance: Instance) -> Iterator[str]:
    """A plan's routes in one scenario are a plan for that scenario alone, with no more depots open."""
    wanting = [depot for depot in instance.depots if depot.status == "open" and depot.min_load > TOLERANCE]
    days = scenario_instances(instance)
    for scenario, day in days:
        if day is None and wanting:
            yield (
                f"in scenario {scenario.id}, there are no orders, "
                f"but depot {wanting[0].id} must stay open with its min_load {wanting[0].min_load:.15g}"
            )
        elif day and (reason := simple_reason(day)):
            reasons = {scenario.id: reason}
            if reason in _oversized_customers(day):  # all are named, so that one edit can mend them
                reasons |= {
                    it.id: said for it, later in days if later for said in _oversized_customers(later)
                }
            named = (f"in scenario {name}, {said.removesuffix(_SPLITTING)}" for name, said in reasons.items())
            yield "; ".join(named) + _SPLITTING * any(said.endswith(_SPLITTING) for said in reasons.values())


def _loads(instance: Instance) -> list[_Load]:
    others = [_Load(f"demand for {name}", name) for name in limited_loads(instance)]
    return [_Load("demand"), _Load("pickup"), *others]


def _too_many_kept_open(instance: Instance) -> Iterator[str]:
    kept = [depot for depot in instance.depots if depot.status == "open"]
    if len(kept) > or_infinite(instance.max_depots):
        ids = ", ".join(depot.id for depot in kept)
        yield f"max_depots is {instance.max_depots}, but these depots must stay open: {ids}"
    for site in dict.fromkeys(depot.site for depot in kept if depot.site is not None):
        if len(sharing := [depot.id for depot in kept if depot.site == site]) > 1:
            yield f"site {site} holds one depot, but these must stay open: {', '.join(sharing)}"


def _no_route_can_start(instance: Instance) -> Iterator[str]:
    if not required_customers(instance):
        return
    if all(depot.status == "closed" for depot in instance.depots):
        yield "every depot is closed"
    elif instance.max_depots == 0:
        yield "max_depots is 0, so no depot may open"
    elif not usable_depots(instance):
        yield "every depot that may open has max_routes 0"
    elif not usable_vehicles(instance):
        yield "every vehicle type has count 0"


def _oversized_customers(instance: Instance) -> Iterator[str]:
    depots, customers = usable_depots(instance).values(), required_customers(instance)
    reasons, is_above_vehicles = [], False
    for load in _loads(instance):
        for kind, holders in (("vehicle", usable_vehicles(instance)), ("depot", depots)):
            largest = max(map(load.room, holders), default=0.0)
            if above := [it for it in customers if load.of(it) > largest + TOLERANCE]:
                orders = listed([f"customer {it.id} has {load.word} {load.of(it):.15g}" for it in above])
                reasons.append(f"{orders}, above the largest available {kind} capacity, {largest:.15g}")
                is_above_vehicles |= kind == "vehicle" and largest > 0
    if is_above_vehicles:
        yield "; ".join(reasons) + _SPLITTING
    elif reasons:
        yield "; ".join(reasons)


def _barred_customers(instance: Instance) -> Iterator[str]:
    allowed, loads = compatibility_of(instance), _loads(instance)
    depots = usable_depots(instance)
    vehicles = {at: it for at, it in enumerate(instance.vehicles) if it.count != 0}
    amounts = np.array([list(map(load.of, instance.customers)) for load in loads])

    def holds(holder: Depot | Vehicle) -> Mask:
        return np.all(amounts <= [[load.room(holder) + TOLERANCE] for load in loads], axis=0)

    by_depot, by_vehicle, by_pair = np.zeros((3, len(instance.customers)), bool)
    carries = {kind: allowed.vehicle_serves[kind] & holds(it) for kind, it in vehicles.items()}
    for kind in vehicles:
        by_vehicle |= allowed.vehicle_serves[kind]
    for at, depot in depots.items():
        if by_pair.all():  # then so are the other two
            return
        by_depot |= allowed.depot_serves[at]
        ships = allowed.depot_serves[at] & holds(depot)
        for kind in vehicles:
            by_pair |= ships & carries[kind] & allowed.depot_sends[at, kind]
    if not (depots and vehicles):
        return
    for is_served, sentence in (
        (by_depot, "no depot that may open may serve {}, by its depots and their max_radius"),
        (by_vehicle, "no available vehicle may serve {}"),
        (by_pair, "no depot that may serve {} may send a vehicle that may, with room in both for the order"),
    ):
        pairs = zip(instance.customers, is_served, strict=True)
        if barred := [f"customer {it.id}" for it, served in pairs if not served and it.skip_cost is None]:
            yield sentence.format(listed(barred))


def _too_little_capacity(instance: Instance) -> Iterator[str]:
    customers = required_customers(instance)
    for load in _loads(instance):
        if total := math.fsum(map(load.of, customers)):
            # Each route and each depot has a tolerance, and no plan has more of either than customers.
            needed = total / _SUM_MARGIN - len(customers) * TOLERANCE
            whose = "" if len(customers) == len(instance.customers) else " of those who must be served"
            for what, room in _rooms(instance, load):
                if needed > room:
                    yield f"total {load.word}{whose} is {total:.15g}, but {what} is only {room:.15g}"


def _rooms(instance: Instance, load: _Load) -> Iterator[tuple[str, float]]:
    """Limits on the total of a load, with their names."""
    depots, vehicles = list(usable_depots(instance).values()), usable_vehicles(instance)
    largest = max(map(load.room, vehicles), default=0.0)
    within = "" if instance.max_depots is None else f" within max_depots {instance.max_depots}"
    rooms = [load.room(depot) for depot in depots]
    yield f"the depot capacity available{within}", _most_in_all(instance, depots, rooms)
    rooms = [min(load.room(depot), _times(depot.max_routes, largest)) for depot in depots]
    yield (
        f"the capacity under the depots' max_routes available{within}",
        _most_in_all(instance, depots, rooms),
    )
    yield "vehicle count times capacity", math.fsum(_times(it.count, load.room(it)) for it in vehicles)


def _most_in_all(instance: Instance, depots: Sequence[Depot], rooms: Sequence[float]) -> float:
    """Of the depots that are kept open, and the largest others that may open, one on a site."""
    kept = []
    by_site: dict[str | int, float] = {}
    for at, (depot, room) in enumerate(zip(depots, rooms, strict=True)):
        if depot.status == "open":
            kept.append(room)
        else:
            site = at if depot.site is None else depot.site
            by_site[site] = max(room, by_site.get(site, 0.0))
    return math.fsum(kept + sorted(by_site.values(), reverse=True)[: may_open(instance)])


def _times(count: int | None, capacity: float) -> float:
    return math.inf if count is None else count * capacity


def _too_little_demand(instance: Instance) -> Iterator[str]:
    bound = {at: it for at, it in enumerate(instance.depots) if it.status == "open" and it.min_load}
    if not bound:
        return
    demand, serves = (
        np.array([it.demand for it in instance.customers]),
        compatibility_of(instance).depot_serves,
    )
    for at, depot in bound.items():
        most = min(math.fsum(demand[serves[at]]), or_infinite(depot.capacity))
        if depot.min_load > most * _SUM_MARGIN + 2 * TOLERANCE:
            yield (
                f"depot {depot.id} must stay open with its min_load {depot.min_load:.15g}, "
                f"but can serve at most {most:.15g}"
            )
    least, total = math.fsum(depot.min_load for depot in bound.values()), math.fsum(demand)
    if least > total * _SUM_MARGIN + len(bound) * TOLERANCE:
        yield (
            f"the depots that must stay open have a min_load of {least:.15g} in all, "
            f"but total demand is only {total:.15g}"
        )


def _reading(*features: str) -> Support:
    """It honours these. Leaving out any other limit of `WIDER` only adds plans, and no cost bars one.

    Skipping and routes that do not return add plans too, so each argument must allow for them.
    """
    return Support.of(WIDER | {"repeats"}, relaxing=WIDER - {"skip_cost", "returns", *features})


_ROADS = ("status", "service", "asymmetric matrix", "missing links", "travel_time")

# Each holds without the others. The plainest reasons come first.
ARGUMENTS: dict[Callable[[Instance], Iterator[str]], Support] = {
    _too_many_kept_open: _reading("max_depots", "site"),
    _no_route_can_start: _reading("status"),
    _oversized_customers: _reading("status"),
    _barred_customers: _reading("status", *COMPATIBILITY),
    _too_little_capacity: _reading(
        "status", "max_depots", "depot capacity", "max_routes", "count", *OTHER_LOADS
    ),
    _too_little_demand: _reading("status"),
    customers_out_of_reach: _reading(*_ROADS),
    windows_out_of_reach: _reading(*_ROADS),
}
