"""One step of the search: take some customers out of a plan, and put each back where it costs least.

Only the rules know what a route costs. Distance serves to guess which places are worth asking them about.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from random import Random
from typing import NamedTuple

import numpy as np

from lrpmodels.core.costs import Costs, Rows
from lrpmodels.core.distance import Floats

CACHED_COSTS = 200_000
MOST_REMOVED = 15
NEIGHBOURS = 100
BLINK = 0.02  # the chance that a place is overlooked, so that the same ruin can end in another plan
BREADTHS = (1, 1, 2, 2, 3, 3, 5, 10, 30)  # how many places are priced at least; a step draws one
NOWHERE = -1  # the node at which a route ends if its vehicle does not return


class Trip(NamedTuple):
    """A route. Its `cost` is infinite if it is not allowed, and its `legs` are (from, to, length)."""

    depot: int
    customers: tuple[int, ...]
    vehicle: int
    cost: float
    load: float
    legs: list[tuple[Sequence[float], int, float]]  # "from" is that node's row of the matrix


class Plan(NamedTuple):
    """Allowed routes. `fault` counts the missing customers, and the depots' lack of load. Less is better."""

    fault: float
    cost: float
    trips: tuple[Trip, ...]
    left_out: tuple[int, ...]


class Moves:
    def __init__(self, costs: Costs, random: Random) -> None:
        self.costs, self.random, self.instance = costs, random, costs.instance
        self.first = len(self.instance.depots)  # the node of customer 0
        self.customers, self.vehicles = range(len(costs.demand)), range(len(self.instance.vehicles))
        self.kept_open = [at for at, depot in enumerate(self.instance.depots) if depot.status == "open"]
        self.cost_of = lru_cache(CACHED_COSTS)(costs.of_route)
        self.trip = lru_cache(CACHED_COSTS // 50)(self._trip)
        self.lengths, self._neighbours = Rows(self._finite_lengths), cache(self._nearest)

    def step(self, plan: Plan, depots: Sequence[int]) -> Plan:
        """A plan near this one, with routes from these depots."""
        trips, waiting = self._ruined(plan)
        draft = Draft(self, depots, trips)
        # Greedy insertion alone would seldom start a route, or give one another depot, vehicle or direction.
        if (draw := self.random.random()) < 0.1 and waiting:
            draft.start_route(self.random.choice(depots), waiting)
        elif draw < 0.25 and trips:
            draft.change_route()
        return self.recreated(draft, waiting, plan.cost)

    def recreated(self, draft: "Draft", waiting: list[int], scale: float) -> Plan:
        """A route may be forbidden on its way to one that is allowed, so at first that costs only a fine."""
        random = self.random
        random.shuffle(waiting)
        if (draw := random.random()) < 0.35:
            waiting.sort(key=self.costs.demand.__getitem__, reverse=True)
        elif draw < 0.6:
            homes = [self.lengths[depot] for depot in draft.depots]
            waiting.sort(key=lambda it: min(row[self.first + it] for row in homes), reverse=draw < 0.52)
        fine = (scale + 1) * random.choice((0, random.random() / len(self.customers), 100, 100, 100))
        # Customers that are not worth a visit one by one may be worth it together.
        breadth, may_skip = random.choice(BREADTHS), random.random() < 0.8
        for customer in waiting:
            draft.insert(customer, fine, breadth, may_skip)
        for customer in draft.drop_forbidden():
            draft.insert(customer, math.inf, breadth, may_skip=True)
        return self.plan_of(draft.trips)

    def plan_of(self, trips: Sequence[Trip]) -> Plan:
        costs, served = self.costs, {depot: list[int]() for depot in self.kept_open}
        for trip in trips:
            served.setdefault(trip.depot, []).extend(trip.customers)
        left_out = sorted(set(self.customers).difference(*served.values()))
        skips = [costs.skip[it] for it in left_out if costs.skip[it] < math.inf]
        fault: float = len(left_out) - len(skips)
        for depot, customers in served.items():
            if costs.overloads(depot, customers):
                fault = math.inf
            elif lacking := costs.shortfall(depot, customers):
                fault += lacking / self.instance.depots[depot].min_load
        cost = math.fsum([costs.of_depots(served), *(trip.cost for trip in trips), *skips])
        return Plan(fault, cost, tuple(trips), tuple(left_out))

    def _ruined(self, plan: Plan) -> tuple[list[Trip], list[int]]:
        """Take strings of consecutive stops out of the routes that pass near one customer."""
        random, trips = self.random, list(plan.trips)
        missing = [it for it in plan.left_out if self.costs.skip[it] == math.inf]
        centre = random.choice(missing if missing and random.random() < 0.5 else self.customers)
        waiting = random.sample(missing, min(len(missing), MOST_REMOVED))
        trip_of = {customer: at for at, trip in enumerate(trips) for customer in trip.customers}
        wanted = len(waiting) + random.randint(2, MOST_REMOVED)
        for customer in self._neighbours(centre):
            if len(waiting) >= wanted:
                break
            if (at := trip_of.get(customer)) is None:
                waiting += [customer] * (customer not in waiting)
            elif (trip := trips[at]) is plan.trips[at]:
                stops = trip.customers
                length = random.randint(1, min(len(stops), MOST_REMOVED))
                start = min(max(stops.index(customer) - random.randrange(length), 0), len(stops) - length)
                waiting += stops[start : start + length]
                trips[at] = self.trip(trip.depot, stops[:start] + stops[start + length :], trip.vehicle)
        return [trip for trip in trips if trip.customers], waiting

    def _trip(self, depot: int, customers: tuple[int, ...], vehicle: int) -> Trip:
        nodes = [self.first + customer for customer in customers]
        rows = [self.lengths[node] for node in (depot, *nodes)]
        nodes.append(depot if self.instance.vehicles[vehicle].returns else NOWHERE)
        legs = [(row, node, row[node] if customers else 0.0) for row, node in zip(rows, nodes, strict=True)]
        cost = self.cost_of(depot, customers, vehicle) if customers else 0.0
        return Trip(depot, customers, vehicle, cost, sum(map(self.costs.demand.__getitem__, customers)), legs)

    def _finite_lengths(self, node: int) -> Floats:
        """For guesses, a missing link is only a long one. The last entry is the way to `NOWHERE`."""
        row = self.instance.arc_lengths(node, np.arange(self.first + len(self.customers)))
        return np.append(np.minimum(row, 3 * row[np.isfinite(row)].max(initial=1.0)), 0.0)

    def _nearest(self, customer: int) -> list[int]:
        row = self.lengths[self.first + customer][self.first : NOWHERE]
        return [customer, *np.argsort(row, kind="stable")[:NEIGHBOURS].tolist()]


class Draft:
    """A plan in the making. It keeps the limits of depots and fleets, but a route may be forbidden."""

    def __init__(self, moves: Moves, depots: Sequence[int], trips: Iterable[Trip]) -> None:
        self._moves, self._costs, self.depots, self.trips = moves, moves.costs, depots, list(trips)
        self._count()

    def insert(self, customer: int, fine: float, breadth: int, may_skip: bool) -> None:
        """Put it where it adds least, if anywhere. Each customer on a forbidden route costs the `fine`."""
        moves, skip = self._moves, self._costs.skip[customer]
        best, least = None, skip if may_skip else math.inf
        hosts = [*self.trips, *self._new_trips()]
        for priced, (guess, at, place, bonus) in enumerate(sorted(self._places(customer, hosts, fine))):
            if priced >= breadth and guess >= least:
                break
            if best and moves.random.random() < BLINK:
                continue
            depot, stops, vehicle, before, _, _ = hosts[at]
            longer = (*stops[:place], customer, *stops[place:])
            after = moves.cost_of(depot, longer, vehicle)
            if after == math.inf:
                added = guess + fine * len(longer)
            else:
                added = guess if before == math.inf else after - before - bonus
            if added < least:
                best, least = (at, depot, longer, vehicle), added
        if best:
            self.trips[best[0] : best[0] + 1] = [moves.trip(*best[1:])]
            self._add(best[1], [customer], best[3] if len(best[2]) == 1 else None)

    def start_route(self, depot: int, waiting: list[int]) -> None:
        """With one of the `waiting` customers, and any vehicle that is free."""
        random = self._moves.random
        customer, empty = random.choice(waiting), [it for it in self._new_trips() if it.depot == depot]
        if places := list(self._places(customer, empty, 0.0)):
            waiting.remove(customer)
            self.trips.append(self._moves.trip(depot, (customer,), empty[random.choice(places)[1]].vehicle))
            self._count()

    def change_route(self) -> None:
        """Give one route a depot, a vehicle and a direction at random, and then its best first stop."""
        moves, random = self._moves, self._moves.random
        trip = self.trips.pop(random.randrange(len(self.trips)))
        self._count()
        if empty := [it for it in self._new_trips() if self._has_room(it.depot, trip.customers)]:
            depot, _, vehicle, *_ = random.choice(empty)
            stops = trip.customers[:: random.choice((1, -1))]
            turned = (stops[at:] + stops[:at] for at in range(len(stops)))
            trip = moves.trip(depot, min(turned, key=lambda it: moves.cost_of(depot, it, vehicle)), vehicle)
        self.trips.append(trip)
        self._count()

    def drop_forbidden(self) -> list[int]:
        """Returns the customers of the routes that it drops."""
        dropped = [customer for trip in self.trips if trip.cost == math.inf for customer in trip.customers]
        if dropped:
            self.trips = [trip for trip in self.trips if trip.cost < math.inf]
            self._count()
        return dropped

    def _places(
        self, customer: int, hosts: Sequence[Trip], fine: float
    ) -> Iterator[tuple[float, int, int, float]]:
        """Each place with room: a guess of what it adds, the route, the position, and the fines it saves."""
        costs, instance, node = self._costs, self._moves.instance, self._moves.first + customer
        onward, (demand, _, stop_cost) = self._moves.lengths[node], costs.stops[customer]
        with_room = [depot for depot in self.depots if self._has_room(depot, (customer,))]
        for at, (depot, stops, vehicle, cost, load, legs) in enumerate(hosts):
            driver, base = costs.driver(depot, vehicle), instance.depots[depot]
            if depot not in with_room or load + demand > driver.most_load or customer not in driver.customers:
                continue
            bonus = fine * len(stops) if cost == math.inf else 0.0
            if self._lacking[depot] > 0 and fine < math.inf and (self._sent[depot] or base.status == "open"):
                bonus += fine
            fixed = stop_cost + base.unit_cost * demand
            fixed += 0.0 if stops else base.route_cost + instance.vehicles[vehicle].cost
            fixed, rate = instance.repeats * fixed - bonus, instance.repeats * driver.rate
            for place, (row, to, length) in enumerate(legs):
                yield fixed + rate * (row[node] + onward[to] - length), at, place, bonus

    def _new_trips(self) -> list[Trip]:
        """An empty route for each depot and vehicle type that may send another."""
        depots, free = self._moves.instance.depots, self._free
        return [
            self._moves.trip(depot, (), vehicle)
            for depot in self.depots
            if self._sent[depot] != depots[depot].max_routes
            for vehicle in self._moves.vehicles
            if free[vehicle]
        ]

    def _has_room(self, depot: int, customers: Sequence[int]) -> bool:
        for amounts, room in self._rooms:  # noqa: SIM110 (a generator would be slower)
            if sum(map(amounts.__getitem__, customers)) > room[depot]:
                return False
        return True

    def _count(self) -> None:
        instance = self._moves.instance
        self._rooms = [(amounts, limits.copy()) for amounts, limits in self._costs.depot_loads]
        self._lacking = [depot.min_load for depot in instance.depots]
        self._sent = [0] * len(instance.depots)
        self._free = [math.inf if it.count is None else it.count for it in instance.vehicles]
        for trip in self.trips:
            self._add(trip.depot, trip.customers, trip.vehicle)

    def _add(self, depot: int, customers: Sequence[int], new_vehicle: int | None) -> None:
        for amounts, room in self._rooms:
            room[depot] -= sum(map(amounts.__getitem__, customers))
        if self._lacking[depot] > 0:
            self._lacking[depot] -= sum(map(self._costs.demand.__getitem__, customers))
        if new_vehicle is not None:
            self._sent[depot] += 1
            self._free[new_vehicle] -= 1
