"""Brute force's first step: for each set of customers and each vehicle type, a depot's cheapest route.

Paths from the depot grow one stop at a time (Held and Karp, 1962). Of those through the same set and to the
same stop, the shortest is enough unless time or pickups count. Then each is kept that no other beats in
every figure of `_Path`. A user's rules may prefer any order, so under them every order is tried.

A set is a bit mask. Costs and lengths are added as whole numbers of a tiny unit, so that a cost of 1e15 hides
no cent beside it.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.solution import IndexRoute, Route
from lrpmodels.core.values import TOLERANCE

# Every float is a whole number of units of 2 ** -1074.
_BITS = 1074
_NO_LINK = 1 << _BITS + 128  # longer than any tour
_HOME = -1  # the depot is the last node of a table of arcs

Price = Callable[[Route, float], float]


class Group(NamedTuple):
    """A set of customers, with its totals."""

    members: list[int]
    demand: float
    pickup: float
    other_demand: Mapping[str, float]

    def fits(self, holder: Depot | Vehicle) -> bool:
        """A vehicle leaves with all the demand, and ends with all the pickup."""
        return within(max(self.demand, self.pickup), holder.capacity) and all(
            within(self.other_demand.get(name, 0.0), limit) for name, limit in holder.other_capacity.items()
        )


class _Path(NamedTuple):
    """A vehicle that leaves at t ≤ `last_call` is done at the last stop at max(t + `busy`, `soonest`).

    `gain` is the most by which its load has been above that at the start.
    """

    distance: int
    stops: tuple[int, ...]
    soonest: float = 0.0
    busy: float = 0.0
    last_call: float = math.inf
    gain: float = 0.0


def groups_of(customers: Sequence[Customer]) -> list[Group]:
    """Every set, at the position of its bit mask."""
    names = {name for customer in customers for name in customer.other_demand}
    groups = []
    for mask in range(1 << len(customers)):
        members = [at for at in range(len(customers)) if mask >> at & 1]
        chosen = [customers[at] for at in members]
        demand, pickup = math.fsum([it.demand for it in chosen]), math.fsum([it.pickup for it in chosen])
        others = {name: math.fsum(it.other_demand.get(name, 0.0) for it in chosen) for name in names}
        groups.append(Group(members, demand, pickup, others))
    return groups


def duration_counts(instance: Instance) -> bool:
    return any(it.cost_per_time or it.max_duration is not None for it in instance.vehicles)


def time_counts(instance: Instance) -> bool:
    places: tuple[Depot | Customer, ...] = (*instance.depots, *instance.customers)
    return duration_counts(instance) or any(place.latest is not None for place in places)


def shortest_is_best(instance: Instance) -> bool:
    return not time_counts(instance) and not any(customer.pickup for customer in instance.customers)


class Tours:
    """The routes of the depot at the position `site`."""

    def __init__(self, instance: Instance, site: int, groups: Sequence[Group]) -> None:
        self.instance, self.site, self.groups = instance, site, groups
        self.depot = depot = instance.depots[site]
        nodes = np.append(np.arange(len(instance.customers)) + len(instance.depots), site)
        lengths = instance.arc_lengths(nodes[:, None], nodes).tolist()
        self.arc = [list(map(exact, row)) for row in lengths]
        self.time = instance.arc_times(nodes[:, None], nodes).tolist()
        self.is_plain = shortest_is_best(instance)
        self.is_timed, self.has_durations = time_counts(instance), duration_counts(instance)
        self.demands = [exact(customer.demand) for customer in instance.customers]
        self.services = [exact(customer.service) for customer in instance.customers]
        # For each vehicle type that may start here, the set of those whom it may not serve from here.
        self.barred = {
            kind: sum(
                1 << at
                for at, it in enumerate(instance.customers)
                if not (_among(depot.id, it.depots) and _among(vehicle.id, it.vehicles))
                or not within(lengths[_HOME][at], depot.max_radius)
            )
            for kind, vehicle in enumerate(instance.vehicles)
            if _among(depot.id, vehicle.depots)
        }

    def cheapest(self, keep_time: Callable[[], None]) -> Iterator[tuple[int, int, IndexRoute]]:
        """Each set, cost and route. The cost leaves out the customers' `stop_cost`."""
        vehicles = self.instance.vehicles
        paths: list[list[_Path]] = [[] for _ in self.groups]
        paths[0].append(_Path(0, (_HOME,), self.depot.earliest))
        for mask, group in enumerate(self.groups):
            # What rules a set out here also rules out every set that holds it.
            kinds = [
                at for at, barred in self.barred.items() if not mask & barred and group.fits(vehicles[at])
            ]
            if not (mask and kinds and group.fits(self.depot)):
                continue
            for last in group.members:
                keep_time()
                if before := paths[mask ^ 1 << last]:
                    paths[mask] += self._unbeaten(before, last, group)
            for kind in kinds:
                if best := min(self._finished(paths[mask], group, vehicles[kind]), default=None):
                    yield mask, best[0], IndexRoute(self.site, best[1], kind)

    def _unbeaten(self, before: Sequence[_Path], stop: int, group: Group) -> list[_Path]:
        """The paths through the group that end at `stop`, from those through the rest of it."""
        if self.is_plain:
            distance, stops = min((it.distance + self.arc[it.stops[-1]][stop], it.stops) for it in before)
            return [_Path(distance, (*stops, stop))] if distance < _NO_LINK else []
        kept: list[_Path] = []
        for path in sorted(self._longer(before, stop, group)):
            _, _, soonest, busy, last_call, gain = path
            for it in kept:
                if (
                    it.soonest <= soonest
                    and it.busy <= busy
                    and it.last_call >= last_call
                    and it.gain <= gain
                ):
                    break
            else:
                kept.append(path)
        return kept

    def _longer(self, before: Iterable[_Path], stop: int, group: Group) -> Iterator[_Path]:
        """A figure that does not count stays as it is, so that it keeps no path from being beaten."""
        customer = self.instance.customers[stop]
        for distance, stops, soonest, busy, last_call, gain in before:
            drive = self.time[stops[-1]][stop]
            if drive == math.inf:
                continue
            if self.is_timed:
                start = max(soonest + drive, customer.earliest)
                if not within(start, customer.latest):
                    continue
                soonest = start + customer.service
                if self.has_durations:
                    if customer.latest is not None:
                        last_call = min(last_call, max(customer.latest, start) - (busy + drive))
                    busy += drive + customer.service
            gain = max(gain, group.pickup - group.demand)
            yield _Path(distance + self.arc[stops[-1]][stop], (*stops, stop), soonest, busy, last_call, gain)

    def _finished(
        self, paths: Iterable[_Path], group: Group, vehicle: Vehicle
    ) -> Iterator[tuple[int, tuple[int, ...]]]:
        """The cost and the stops of each path that the vehicle can drive to its end."""
        own_rate = vehicle.cost_per_distance
        per_length = exact(self.instance.cost_per_distance if own_rate is None else own_rate)
        fixed = exact(vehicle.cost) + exact(self.depot.route_cost)
        if self.depot.unit_cost:
            fixed += exact(self.depot.unit_cost) * sum(self.demands[at] for at in group.members) >> _BITS
        service = sum(self.services[at] for at in group.members)
        if self.is_plain:
            paths = [min(paths, key=lambda it: self._distance(it, vehicle))] if paths else []
        for path in paths:
            distance = self._distance(path, vehicle)
            drive = self.time[path.stops[-1]][_HOME] if vehicle.returns else 0.0
            duration = max(path.busy, path.soonest - path.last_call) + drive
            if (
                distance < _NO_LINK
                and within(path.soonest + drive, self.depot.latest)
                and within(duration, vehicle.max_duration)
                and within(group.demand + path.gain, vehicle.capacity)
                and _is_short_enough(distance, vehicle.max_distance)
                and _is_short_enough(distance + service, vehicle.max_length)
            ):
                timed = exact(vehicle.cost_per_time) * exact(duration) if vehicle.cost_per_time else 0
                yield fixed + (per_length * distance + timed >> _BITS), path.stops[1:]

    def _distance(self, path: _Path, vehicle: Vehicle) -> int:
        return path.distance + (self.arc[path.stops[-1]][_HOME] if vehicle.returns else 0)


class RuledTours(Tours):
    """Under a user's rules. `price` turns a route and its usual cost into its cost, which may be infinite."""

    def __init__(self, instance: Instance, site: int, groups: Sequence[Group], price: Price) -> None:
        super().__init__(instance, site, groups)
        self.price = price

    def cheapest(self, keep_time: Callable[[], None]) -> Iterator[tuple[int, int, IndexRoute]]:
        customers, start = self.instance.customers, _Path(0, (_HOME,), self.depot.earliest)
        stop_costs = [exact(customer.stop_cost) for customer in customers]
        for kind in self.barred:
            vehicle = self.instance.vehicles[kind]
            best: dict[int, tuple[int, tuple[int, ...]]] = {}
            for mask, path in self._every_order(start, 0, kind):
                keep_time()
                for units, stops in self._finished([path], self.groups[mask], vehicle):
                    stopping = sum(stop_costs[at] for at in stops)
                    route = Route(self.depot.id, [customers[at].id for at in stops], vehicle.id)
                    if (cost := self.price(route, (units + stopping) / (1 << _BITS))) < math.inf:
                        found = exact(cost) - stopping, stops
                        best[mask] = min(best.get(mask, found), found)
            yield from (
                (mask, cost, IndexRoute(self.site, stops, kind)) for mask, (cost, stops) in best.items()
            )

    def _every_order(self, path: _Path, mask: int, kind: int) -> Iterator[tuple[int, _Path]]:
        """Each path that starts with this one, which visits the set `mask`, and its own set."""
        for stop in range(len(self.instance.customers)):
            if (mask | self.barred[kind]) >> stop & 1:
                continue
            group = self.groups[larger := mask | 1 << stop]
            if group.fits(self.instance.vehicles[kind]) and group.fits(self.depot):
                for longer in self._longer([path], stop, group):
                    yield larger, longer
                    yield from self._every_order(longer, larger, kind)


def times(units: int, factor: float) -> int:
    return units if factor == 1 else units * exact(factor) >> _BITS


def exact(value: float) -> int:
    if value == math.inf:
        return _NO_LINK
    numerator, denominator = value.as_integer_ratio()
    return numerator << _BITS + 1 - denominator.bit_length()


def rounded_down(units: int) -> float:
    nearest = units / (1 << _BITS)
    return nearest if exact(nearest) <= units else math.nextafter(nearest, 0)


def within(value: float, limit: float | None) -> bool:
    return limit is None or value <= limit + TOLERANCE


def _is_short_enough(units: int, limit: float | None) -> bool:
    return limit is None or within(units / (1 << _BITS), limit)


def _among(id: str, allowed: Sequence[str] | None) -> bool:
    return allowed is None or id in allowed
