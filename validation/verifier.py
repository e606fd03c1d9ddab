"""Check a proof that no plan is cheaper than some bound: `python verifier.py INSTANCE.json PROOF`.

This file is all that has to be trusted, and needs only the standard library. It believes nothing in a proof.
The proof suggests a tree and multipliers, and the bound that they give is worked out from the instance, in
integers. The manual's page "Proofs" has the theorem and the format.

Depots, customers and vehicle types are numbered from 0. With n customers, vertex n is a route's own depot.
"""

import json
import math
import sys
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from heapq import heappop, heappush
from itertools import accumulate, pairwise, permutations, product
from operator import add, le
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

FORMAT = "lrpmodels-proof/1"
ONE = 2**100  # amounts, lengths and times are whole multiples of 1 / ONE
COST = ONE * ONE  # and costs of 1 / COST, so that a rate times an amount is exact
NO_LIMIT = 2**900  # above every sum that the numbers of the two files can make
TOLERANCE = 1e-9  # which limits and roundings allow
MOST_BYTES, MOST_ENTRIES, MOST_ARCS = 50_000_000, 100_000, 4_000_000
MOST_SUBSET_ROWS, MOST_DEPTH, MOST_COEFFICIENTS, MOST_STEPS = 1024, 1000, 25_000_000, 10**10
AT_LEAST, AT_MOST = 1, -1
Pair = tuple[int, int]  # a depot and a vehicle type, or the tail and the head of an arc
Field = tuple[Callable[[Any], Any], Any]  # a reader, and what it gets if the key is absent


# 1. Reading
class Refusal(Exception):
    """The instance cannot be taken, or the proof does not hold together."""


def need(holds: object, cause: str) -> None:
    if not holds:
        raise Refusal(cause)


def read(path: Any) -> Any:
    def without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        need(len(dict(pairs)) == len(pairs), "a key occurs twice in one object")
        return dict(pairs)

    with Path(path).open("rb") as stream:
        content = stream.read(MOST_BYTES + 1)
    need(len(content) <= MOST_BYTES, f"the file has more than {MOST_BYTES:,} bytes")
    try:
        return json.loads(content, object_pairs_hook=without_twins)
    except (ValueError, RecursionError) as error:
        raise Refusal(f"the file is damaged, cut off or not JSON: {error}") from None


def record(given: Any, what: str, **fields: Field) -> Any:
    """A JSON object with no other keys, so that no rule can be overlooked."""
    need(type(given) is dict, f"{what} must be an object")
    for key in given.keys() - fields.keys():
        raise Refusal(f"{what} has the key {key[:40]!r}, which the verifier does not take")
    values = SimpleNamespace()
    for key, (reader, default) in fields.items():
        try:
            setattr(values, key, reader(given.get(key, default)))
        except Refusal as error:
            raise Refusal(f"{what}, {key}: {error}") from None
    return values


def listed(given: Any, size: int | None = None) -> list[Any]:
    need(type(given) is list and len(given) <= MOST_ENTRIES, f"a list of up to {MOST_ENTRIES:,} is needed")
    need(size in (None, len(given)), f"a list has {len(given)} entries in place of {size}")
    return given


def number(given: Any, least: float = 0, most: float = 1e15) -> float:
    need(type(given) in (int, float) and least <= given <= most, f"a number is not in [{least:g}, {most:g}]")
    return float(given)


def whole(given: Any, most: float = 1e15) -> int:
    need(number(given, 0, most).is_integer(), "a whole number is needed")
    return int(given)


def name(given: Any) -> str:
    need(type(given) in (str, int), "an id must be text")
    return str(given)


def by_name(given: Any, reader: Callable[[Any], int]) -> dict[str, int]:
    need(type(given) is dict, "further loads must be an object")
    return {key: reader(value) for key, value in given.items()}


def choice(*options: Any) -> Field:
    def chosen(given: Any) -> Any:
        need(given in options, f"only {json.dumps(options)} is taken")
        return options[options.index(given)]  # so that 1.0 is true

    return chosen, options[0]


def optional(reader: Callable[[Any], Any], absent: Any = None) -> Field:
    return lambda given: absent if given is None else reader(given), None


def positions(size: int) -> Field:
    return lambda given: {whole(it, size - 1) for it in listed(given)}, []


ANY, LIST, ID = optional(lambda given: given), (listed, None), (name, None)


# 2. The instance
class Resource(NamedTuple):
    """Over an arc it rises by `step`, and at least to the head's `low` plus the resources in `bases`."""

    step: Callable[[int, int], int]
    low: Sequence[int]
    high: Sequence[int]
    bases: tuple[int, ...] = ()


class Network(NamedTuple):
    """The routes of one vehicle type from one depot: paths whose `weight` and `resources` keep the limits."""

    costs: dict[Pair, int]
    weight: Sequence[int]
    capacity: int
    resources: Sequence[Resource]


def advanced(resources: Sequence[Resource], used: Sequence[int], tail: int, head: int) -> Any:
    """The resources after one more arc, or None if one is above its limit."""
    after: list[int] = []
    for before, (step, low, high, bases) in zip(used, resources, strict=True):
        after.append(max(before + step(tail, head), low[head] + sum(map(after.__getitem__, bases))))
        if after[-1] > high[head]:
            return None
    return tuple(after)


def allows(ids: Collection[str] | None, it: Any) -> bool:
    return ids is None or it.id in ids


def readings(rule: Any, start: Sequence[float], end: Sequence[float]) -> Iterator[Fraction]:
    """An arc's true length rounded down and up, and its length as double precision gives it."""
    first, second = start[0] - end[0], start[1] - end[1]
    across, up = (abs(Fraction(a) - Fraction(b)) for a, b in zip(start, end, strict=True))
    if rule.metric == "manhattan":
        low, high, double = across + up, across + up, abs(first) + abs(second)
    elif rule.metric == "euclidean":
        root = math.isqrt(math.floor(square := (across * across + up * up) * COST))
        low, high = Fraction(root, ONE), Fraction(root + (root * root < square), ONE)
        double = math.sqrt(first * first + second * second)
    else:  # the sines are the C library's, and are trusted to 13 digits
        north, east = math.sin(math.radians(first) / 2), math.sin(math.radians(second) / 2)
        chord = north**2 + math.cos(math.radians(start[0])) * math.cos(math.radians(end[0])) * east**2
        chords = (min(chord * (1 + error), 1) for error in (-2e-12, 0, 2e-12))
        least, double, most = (2 * 6371.0088 * math.asin(math.sqrt(it)) for it in chords)
        error = 0 if start == end else 1e-11
        low, high = Fraction(max(0, least - error)), Fraction(most + error)
    for length in list[Any]([low, high, double]):
        kind = type(length)
        length, steps, half = length * kind(rule.scale), kind(10**rule.decimals), kind(0.5)
        if rule.rounding == "ceil":
            length = math.ceil(length * steps - kind(TOLERANCE)) / steps
        elif rule.rounding != "none":
            length = (length * steps + half * (rule.rounding == "nearest") + kind(TOLERANCE)) // 1 / steps
        yield Fraction(length)


class Problem:
    """An instance in integers. Rounding makes every plan cheaper and easier, or if `strict` the opposite."""

    def __init__(self, data: Any, strict: bool = False) -> None:
        self.data, self.strict, self.rounded = data, strict, math.ceil if strict else math.floor
        self.arc, self.network = cache(self._arc), cache(self._network)
        self._read_records()
        self._read_arcs()
        self._derive()

    def amount(self, given: Any) -> int:
        return self.rounded(Fraction(number(given)) * ONE)

    def allowance(self, limit: int) -> int:
        """A bound also covers the plans that only rounding errors let through, in double precision."""
        tolerance = self.amount(TOLERANCE)
        return tolerance + (0 if self.strict else (limit + tolerance) * (self.n + 4) >> 50)

    def repeated(self, cost: int) -> int:
        return -(-cost * self.top.repeats // ONE) if self.strict else cost * self.top.repeats // ONE

    def _read_records(self) -> None:
        amount, factor, count = (self.amount, 0), (self.amount, 1), optional(whole, NO_LIMIT)
        limit = optional(lambda it: self.amount(it) + self.allowance(self.amount(it)), NO_LIMIT)
        ids, axis = optional(lambda it: set(map(name, listed(it)))), optional(lambda it: number(it, -1e15))
        fields: dict[str, Field] = {"format": choice("lrpmodels-instance/1"), "scenarios": choice(None)}
        fields |= dict.fromkeys(["name", "extra", "distance", "travel_time"], ANY)
        fields |= dict.fromkeys(["depots", "customers", "vehicles"], LIST)
        fields |= {"max_depots": count, "cost_per_distance": factor, "repeats": factor}
        top = self.top = record(self.data, "the instance", **fields)
        self.n = len(top.customers)
        arcs = len(top.depots) * len(top.vehicles) * (self.n + 1) ** 2
        need(self.n and 0 < arcs <= MOST_ARCS, f"a proof takes up to {MOST_ARCS:,} arcs over all depots")

        place: dict[str, Any] = {"id": ID, "name": ANY, "extra": ANY, "earliest": amount, "latest": limit}
        place |= {"x": axis, "y": axis, "lat": optional(lambda it: number(it, -90, 90)), "lon": axis}
        holder: dict[str, Any] = {"capacity": limit}
        holder |= {"other_capacity": (partial(by_name, reader=limit[0]), {})}
        depot = place | holder | {"max_routes": count, "max_radius": limit, "min_load": amount}
        depot |= dict.fromkeys(["opening_cost", "closing_cost", "route_cost", "unit_cost"], amount)
        depot |= {"status": choice("candidate", "open", "closed"), "site": optional(name)}
        customer = place | dict.fromkeys(["pickup", "service", "stop_cost"], amount)
        customer |= {"demand": (self.amount, None), "skip_cost": optional(self.amount), "depots": ids}
        customer |= {"vehicles": ids, "other_demand": (partial(by_name, reader=self.amount), {})}
        vehicle = holder | {"id": ID, "extra": ANY, "cost": amount, "count": count, "depots": ids}
        vehicle |= dict.fromkeys(["max_length", "max_distance", "max_duration"], limit)
        vehicle |= {"returns": choice(True, False), "cost_per_time": amount}
        vehicle |= {"cost_per_distance": optional(self.amount, top.cost_per_distance)}
        self.depots = [record(it, "a depot", **depot) for it in top.depots]
        self.customers = [record(it, "a customer", **customer) for it in top.customers]
        self.vehicles = [record(it, "a vehicle", **vehicle) for it in top.vehicles]
        for part in (self.depots, self.customers, self.vehicles):
            need(len({it.id for it in part}) == len(part), "an id occurs twice")
        is_paid = any(it.cost_per_time for it in self.vehicles) and any(it.earliest for it in self.customers)
        need(not is_paid, "a proof cannot take paid waiting: cost_per_time with a customer's earliest")

    def _read_arcs(self) -> None:
        places, entry = (*self.depots, *self.customers), optional(self.amount)[0]
        size, metric = len(places), choice("euclidean", "manhattan", "haversine")
        matrix = optional(lambda rows: [list(map(entry, listed(row, size))) for row in listed(rows, size)])
        fields: dict[str, Field] = {"matrix": matrix, "metric": metric, "scale": (number, 1)}
        fields |= {"rounding": choice("none", "ceil", "floor", "nearest")}
        rule = record(self.top.distance or {}, "distance", **fields, decimals=(partial(whole, most=9), 0))
        speed = optional(partial(number, least=1e-15), 1)
        self.timing = record(self.top.travel_time or {}, "travel_time", matrix=matrix, speed=speed)
        need(not rule.matrix or len(self.top.distance) == 1, "a matrix of distances has no other keys")
        points = [(it.lat, it.lon) if rule.metric == "haversine" else (it.x, it.y) for it in places]
        need(rule.matrix or all(None not in point for point in points), "a place lacks its coordinates")
        self.rule, self.points = rule, points

    def _arc(self, start: int, end: int) -> Pair | None:
        """The length and the time between two nodes, which count the depots first. None is no link."""
        rule, times, safest = self.rule, self.timing.matrix, max if self.strict else min
        if rule.matrix:
            length = rule.matrix[start][end]
        else:
            length = self.rounded(safest(readings(rule, self.points[start], self.points[end])) * ONE)
        if length is None or (times and times[start][end] is None):
            return None
        return length, times[start][end] if times else self.rounded(length / Fraction(self.timing.speed))

    def _derive(self) -> None:
        depots, customers, vehicles = self.depots, self.customers, self.vehicles
        senders = [i for i, it in enumerate(depots) if it.status != "closed" and it.max_routes]
        types = [k for k, it in enumerate(vehicles) if it.count]
        self.pairs = {(i, k) for i in senders for k in types if allows(vehicles[k].depots, depots[i])}
        most_sent = sum(depots[i].max_routes for i in senders)
        self.most_routes = min(self.n, sum(it.count for it in vehicles), most_sent)
        # Whether each depot may be shut (0) and open (1), and what either costs.
        self.states = [{1} if it.status == "open" else {0, int(i in senders)} for i, it in enumerate(depots)]
        self.fixed_costs = [(it.closing_cost * ONE, it.opening_cost * ONE) for it in depots]
        self.least_load = [max(0, it.min_load - self.allowance(it.min_load)) for it in depots]
        skips = enumerate(it.skip_cost for it in customers)
        self.skip_costs = {j: self.repeated(cost * ONE) for j, cost in skips if cost is not None}
        self.loads = {key: self._load([vars(it)[key] for it in customers]) for key in ("demand", "pickup")}
        for key in sorted({key for it in customers for key in it.other_demand}):
            self.loads[f"other {key}"] = self._load([it.other_demand.get(key, 0) for it in customers], key)

    def _load(self, amounts: list[int], other: str | None = None) -> SimpleNamespace:
        """`room` is the most of it at each depot, `capacity` on a route of each pair, and `full` on any."""

        def most(it: Any) -> int:
            return min(sum(amounts), it.capacity if other is None else it.other_capacity.get(other, NO_LIMIT))

        load = SimpleNamespace(amounts=[*amounts, 0], room=list(map(most, self.depots)))
        load.capacity = {(i, k): min(load.room[i], most(self.vehicles[k])) for i, k in self.pairs}
        load.required = [0 if j in self.skip_costs else amount for j, amount in enumerate(amounts)]
        load.full = max([1, *load.capacity.values()])
        return load

    def _network(self, pair: Pair) -> Network:
        depot, vehicle, home, first = self.depots[pair[0]], self.vehicles[pair[1]], self.n, len(self.depots)
        node, service = [*range(first, first + home), pair[0]], [*(it.service for it in self.customers), 0]
        near = [j for j in range(home) if (self.arc(pair[0], node[j]) or [NO_LIMIT])[0] <= depot.max_radius]
        served = [j for j in near if allows(self.customers[j].depots, depot)]
        served = [j for j in served if allows(self.customers[j].vehicles, vehicle)]
        at_head = [it.stop_cost * ONE + depot.unit_cost * it.demand for it in self.customers]
        at_head.append((vehicle.cost + depot.route_cost) * ONE)
        costs, lengths, times = {}, {}, {}
        for tail, head in permutations([*served, home], 2):
            if link := self.arc(node[tail], node[head]) if vehicle.returns or head != home else (0, 0):
                lengths[tail, head], times[tail, head] = link[0], service[tail] + link[1]
                driving = vehicle.cost_per_distance * link[0] + vehicle.cost_per_time * times[tail, head]
                costs[tail, head] = self.repeated(driving + at_head[head])
        resources: list[Resource] = []

        def total(step: Callable[[int, int], int], limit: int, *bases: int, low: Any = None) -> int:
            resources.append(Resource(step, low or [0] * (home + 1), [limit] * (home + 1), bases))
            return len(resources) - 1

        def carried(amounts: Sequence[int], limit: int, *bases: int) -> int:
            return total(lambda _, head: amounts[head], limit, *bases)

        # The weight is the load that fills most vehicles, or else the number of stops.
        loads = [(it.amounts, it.capacity[pair]) for it in self.loads.values()]
        loads = sorted((it for it in loads if it[1] < sum(it[0])), key=lambda it: Fraction(sum(it[0]), it[1]))
        weight, capacity = loads.pop() if loads else ([1] * home + [0], home)
        light = [int(8 * home * amount < capacity) for amount in weight[:home]]
        for load in loads + [([*light, 0], sum(light))] * any(light):  # so that no path circles for ever
            carried(*load)
        if vehicle.max_length < NO_LIMIT:
            total(lambda tail, head: lengths[tail, head] + service[tail], vehicle.max_length)
        if vehicle.max_distance < NO_LIMIT:
            total(lambda *arc: lengths[arc], vehicle.max_distance)
        earliest, latest = zip(*((it.earliest, it.latest) for it in (*self.customers, depot)), strict=True)
        clock, has_windows = len(resources), min(latest) < NO_LIMIT
        resources += [Resource(lambda *arc: times[arc], earliest, latest)] * has_windows
        if vehicle.max_duration < NO_LIMIT:
            busy = total(lambda *arc: times[arc], vehicle.max_duration)  # the time without waiting
        # Resources with bases come last. The peak load rises with each demand, and covers what is collected.
        if any(pickups := self.loads["pickup"].amounts):
            carried(self.loads["demand"].amounts, vehicle.capacity, carried(pickups, vehicle.capacity))
        if has_windows and vehicle.max_duration < NO_LIMIT:  # the clock, less the latest time to set out
            minus_departure = total(lambda *_: 0, NO_LIMIT, busy, low=[-it for it in latest])
            total(lambda *_: 0, vehicle.max_duration, clock, minus_departure)
        return Network(costs, weight, capacity, resources)

    def has_whole_costs(self) -> bool:
        fixed = [self.fixed_costs[i][state] for i, states in enumerate(self.states) for state in states]
        arcs = (cost for pair in self.pairs for cost in self.network(pair).costs.values())
        return not any(cost % COST for part in (fixed, self.skip_costs.values(), arcs) for cost in part)

    def ceiling(self) -> int:
        """No plan costs more: each customer is skipped, or is entered once and ends at most one route."""
        dearest = [self.skip_costs.get(j, 0) for j in range(self.n + 1)]
        for costs in (self.network(pair).costs for pair in self.pairs):
            for (_, head), cost in costs.items():
                dearest[head] = max(dearest[head], cost + costs.get((head, self.n), 0))
        fixed = (max(self.fixed_costs[i][state] for state in states) for i, states in enumerate(self.states))
        return sum(dearest[:-1]) + sum(fixed)


# 3. The plan
def fits_in_doubles(problem: Problem, pair: Pair, stops: Sequence[int]) -> bool:
    """The checker's running sums of times and loads. With large numbers they err beyond the tolerance."""
    depot, vehicle, tolerance = problem.depots[pair[0]], problem.vehicles[pair[1]], problem.allowance(0)
    nodes, visited = [len(problem.depots) + j for j in stops], [problem.customers[j] for j in stops]
    path = [pair[0], *nodes] + [pair[0]] * vehicle.returns
    drives = [link[1] / ONE for arc in pairwise(path) if (link := problem.arc(*arc))]
    clock, waited, slack, late = depot.earliest / ONE, 0.0, math.inf, 0.0
    for it, drive in zip(visited, drives, strict=False):
        start = max(clock + drive, it.earliest / ONE)
        waited, late = waited + (start - (clock + drive)), max(late, start - it.latest / ONE)
        slack = min(slack, waited + max(0, (it.latest - tolerance) / ONE - start))
        clock = start + it.service / ONE
    duration = math.fsum([*drives, *(it.service / ONE for it in visited), max(0, waited - slack)])
    late = max(late, clock + sum(drives[len(stops) :]) - depot.latest / ONE)
    to_deliver = list(accumulate((it.demand / ONE for it in visited[:0:-1]), initial=0.0))[::-1]
    peak = max(map(add, to_deliver, accumulate(it.pickup / ONE for it in visited)))
    return not late and duration <= vehicle.max_duration / ONE and peak <= vehicle.capacity / ONE


def cost_of(problem: Problem, routes: Any) -> int:
    """Of a plan that keeps every rule."""

    def position(part: Sequence[Any], given: Any) -> int:
        need(given in (ids := [it.id for it in part]), "the plan names an id that the instance does not have")
        return ids.index(given)

    cost, home, driven, unserved = 0, problem.n, [], set(range(problem.n))
    for route in (record(it, "a route", depot=ID, vehicle=ID, customers=LIST) for it in listed(routes)):
        pair = position(problem.depots, route.depot), position(problem.vehicles, route.vehicle)
        need(pair in problem.pairs and route.customers, "a route is empty, or its depot cannot send it")
        stops = [position(problem.customers, customer) for customer in route.customers[: home + 1]]
        need(len(unserved.intersection(stops)) == len(stops), "the plan visits a customer twice")
        unserved -= set(stops)
        costs, weight, capacity, resources = problem.network(pair)
        used = [it.low[home] for it in resources]
        for arc in pairwise([home, *stops, home]):
            need(arc in costs, "a route lacks a link, or has a customer that it may not serve")
            cost, used = cost + costs[arc], advanced(resources, used, *arc)
            need(used is not None and sum(weight[j] for j in stops) <= capacity, "a route breaks a limit")
        need(fits_in_doubles(problem, pair, stops), "a route breaks a limit in double precision")
        driven.append((*pair, stops))
    need(unserved <= problem.skip_costs.keys(), "the plan leaves out a customer")
    sites = []
    for i, depot in enumerate(problem.depots):
        own = [stops for start, _, stops in driven if start == i]
        is_open = bool(own) or depot.status == "open"
        cost += problem.fixed_costs[i][is_open]
        sites += [i if depot.site is None else depot.site] * is_open
        sent = {key: sum(it.amounts[j] for stops in own for j in stops) for key, it in problem.loads.items()}
        fits = all(sent[key] <= it.room[i] for key, it in problem.loads.items())
        is_busy = sent["demand"] >= problem.least_load[i] * is_open
        need(fits and is_busy and len(own) <= depot.max_routes, "the plan breaks a depot's limit")
    need(len(set(sites)) == len(sites) <= problem.top.max_depots, "the plan opens too many depots")
    for k, vehicle in enumerate(problem.vehicles):
        need(sum(route[1] == k for route in driven) <= vehicle.count, "the plan uses too many vehicles")
    return cost + sum(problem.skip_costs[j] for j in unserved)


# 4. Rows that every plan keeps
class Row(NamedTuple):
    """`sign` × (a sum − `side`) ≥ 0, in multiples of 1 / `unit`. An open depot adds its entry in `opened`.

    A route of one of the `pairs` adds `visits` for each vertex it enters, and `inner` for each arc `inside`.
    """

    sign: int
    side: int
    pairs: Collection[Pair] = ()
    visits: Mapping[int, int] = {}
    opened: Mapping[int, int] = {}
    inside: Collection[int] = ()
    inner: int = 1
    unit: int = 1


class SubsetRow(NamedTuple):
    """Routes make at most len(members) // 2 pairs of visits to the `members` without leaving the `memory`."""

    members: Collection[int]
    memory: Collection[int]
    unit: int = 1


def row_of(problem: Problem, given: Any) -> Row | SubsetRow:
    """The proof only names a row. Its coefficients and its right-hand side come from the instance."""
    n, m, every, types = problem.n, len(problem.depots), problem.pairs, len(problem.vehicles)
    fields: dict[str, Field] = {"customers": positions(n), "memory": positions(n), "depots": positions(m)}
    fields |= {"depot": (partial(whole, most=m - 1), 0), "vehicle": (partial(whole, most=types - 1), 0)}
    it = record(given, "a row", **fields, kind=ID, load=choice(*problem.loads), loads=(listed, []))
    i, depot, load, members = it.depot, problem.depots[it.depot], problem.loads[it.load], it.customers
    own, ones = {(i, k) for k in range(types)}, dict.fromkeys(members, 1)
    must_serve, least = int(len(problem.skip_costs) < n), problem.least_load[i]
    match it.kind:
        case "depot routes":
            return Row(AT_MOST, 0, own, {n: 1}, {i: -min(depot.max_routes, problem.most_routes)})
        case "depot used":
            return Row(AT_LEAST, 0, own, {n: 1}, {i: -(depot.status != "open")})
        case "depot load":
            room = min(load.room[i], n * load.full)
            return Row(AT_MOST, 0, own, dict(enumerate(load.amounts)), {i: -room}, unit=ONE)
        case "least load":
            shares = {j: min(customer.demand, least) for j, customer in enumerate(problem.customers)}
            return Row(AT_LEAST, 0, own, shares, {i: -least}, unit=ONE)
        case "vehicles":
            sent = {pair for pair in every if pair[1] == it.vehicle}
            return Row(AT_MOST, min(n, problem.vehicles[it.vehicle].count), sent, {n: 1})
        case "depots":
            return Row(AT_MOST, min(m, problem.top.max_depots), opened=dict.fromkeys(range(m), 1))
        case "site" if depot.site is not None:
            return Row(AT_MOST, 1, opened={at: 1 for at in range(m) if problem.depots[at].site == depot.site})
        case "routes":
            needed = [-(-sum(each.required) // each.full) for each in problem.loads.values()]
            return Row(AT_LEAST, max(must_serve, *needed), every, {n: 1})
        case "cover":
            others = {start for start, _ in every} - it.depots
            needed = [0 if others else must_serve]
            for each in problem.loads.values():
                holds = [min(each.room[at], problem.depots[at].max_routes * each.full) for at in range(m)]
                largest = sorted((holds[at] for at in it.depots if 1 in problem.states[at]), reverse=True)
                totals = accumulate(largest, initial=sum(holds[at] for at in others))
                needed.append(sum(total < sum(each.required) for total in totals))
            return Row(AT_LEAST, max(needed), opened=dict.fromkeys(it.depots, 1))
        case "link":
            return Row(AT_MOST, 0, own, ones, {i: -len(members)})
        case "capacity" if members:
            wanted = sum(load.amounts[j] for j in members if load.amounts[j] <= load.full or load.required[j])
            return Row(AT_MOST, len(members) - max(1, -(-wanted // load.full)), every, inside=members)
        case "capacity aside":
            aside = dict(zip(sorted(it.depots), map(whole, listed(it.loads, len(it.depots))), strict=True))
            spare = sum(max(0, load.room[at] - loads * load.full) for at, loads in aside.items())
            entries = -((spare - sum(load.required[j] for j in members)) // load.full)
            senders = {pair for pair in every if pair[0] not in aside}
            return Row(AT_LEAST, entries, senders, ones, aside, members, -1)
        case "overrun":
            is_too_much = sum(load.amounts[j] for j in members) > load.room[i]
            return Row(AT_MOST, len(members) - is_too_much, own, ones)
        case "underrun":
            rest = sum(problem.customers[j].demand for j in range(n) if j not in members)
            return Row(AT_LEAST, 0, own, ones, {i: -(rest < least)})
        case "subset":
            return SubsetRow(members, members | it.memory)
    raise Refusal(f"there is no such row of the kind {it.kind[:40]!r}")


# 5. The tree
def leaves_of(problem: Problem, rows: Sequence[Any], tree: Sequence[Any]) -> Iterator[tuple[Any, Any, Any]]:
    """For each leaf: its depots' states, the customers' multipliers, and its rows with theirs.

    The tree is in preorder. Each branch splits the plans by a whole number, so no plan is left out.
    """

    def multiplier(given: Any, unit: int = 1, least: float = 0) -> int:
        top, bottom = number(given, least, 1e60).as_integer_ratio()
        return top * COST // (bottom * unit)

    waiting: list[tuple[list[set[int]], list[Row]]] = [(problem.states, [])]  # each with its branching rows
    for entry in tree:
        need(waiting, "the tree goes on after its last leaf")
        states, decisions = waiting.pop()
        need(len(decisions) + len(waiting) < MOST_DEPTH, "the tree is too deep")
        if type(entry) is dict and "depot" in entry:
            i = record(entry, "a branch", depot=(partial(whole, most=len(states) - 1), None)).depot
            waiting += [([*states[:i], states[i] & {state}, *states[i + 1 :]], decisions) for state in (1, 0)]
        elif type(entry) is dict and "at_most" in entry:
            sets = {"visits": positions(problem.n + 1), "inside": positions(problem.n)}
            it = record(entry, "a branch", at_most=(whole, None), pairs=LIST, **sets)
            pairs = {(whole(listed(pair, 2)[0]), whole(pair[1])) for pair in it.pairs}
            low = Row(AT_MOST, it.at_most, pairs, dict.fromkeys(it.visits, 1), inside=it.inside)
            high = low._replace(sign=AT_LEAST, side=low.side + 1)
            waiting += [(states, [*decisions, high]), (states, [*decisions, low])]
        else:
            it = record(entry, "a leaf", customers=LIST, decisions=LIST, rows=LIST)
            named = [(rows[whole(listed(each, 2)[0], len(rows) - 1)], each[1]) for each in it.rows]
            named += zip(decisions, listed(it.decisions, len(decisions)), strict=True)
            need(sum(type(row) is SubsetRow for row, _ in named) <= MOST_SUBSET_ROWS, "too many subset rows")
            of_customers = [multiplier(value, least=-1e60) for value in listed(it.customers, problem.n)]
            of_rows = [(row, multiplier(value, row.unit)) for row, value in named]
            yield states, of_customers, [(row, value) for row, value in of_rows if value]
    need(not waiting, "the tree lacks a leaf, and so does not cover every plan")


def bound_of(problem: Problem, leaf: tuple[Any, Any, Any], neighbours: Any, goal: int) -> int:
    """The Lagrangian bound on the plans of a leaf. It is not worked out beyond the `goal`."""
    states, of_customers, of_rows = leaf
    if not all(states):  # its branches contradict each other
        return goal
    rows = [(row, row.sign * value) for row, value in of_rows if type(row) is Row]
    subsets = sorted((it for it in of_rows if type(it[0]) is SubsetRow), key=lambda it: -it[1])
    bound = sum(min(value, problem.skip_costs.get(j, value)) for j, value in enumerate(of_customers))
    bound += sum(value * row.side for row, value in rows)
    bound -= sum(value * (len(row.members) // 2) for row, value in subsets)
    for i, (shut, opened) in enumerate(problem.fixed_costs):
        opened -= sum(value * row.opened.get(i, 0) for row, value in rows)
        bound += min(opened if state else shut for state in states[i])
    least = min(0, -((bound - goal) // max(1, problem.most_routes)))  # the reduced cost that the goal allows
    for pair in sorted(pair for pair in problem.pairs if 1 in states[pair[0]]):
        costs, earned = dict(problem.network(pair).costs), [*of_customers, 0]
        for row, value in ((row, value) for row, value in rows if pair in row.pairs):
            for vertex, coefficient in row.visits.items():
                earned[vertex] += value * coefficient
            for arc in costs.keys() & product(row.inside, repeat=2):
                costs[arc] -= value * row.inner
        costs = {arc: cost - earned[arc[1]] for arc, cost in costs.items()}
        least = least_reduced_cost(problem.network(pair)._replace(costs=costs), neighbours, subsets, least)
    return bound + problem.most_routes * least


# 6. Pricing
STAGES = [(3, 0), (3, 1), (5, 2), (5, 4), (8, 6), (8, 8), (64, 8)]  # neighbours; eighths of the subsets


def least_reduced_cost(network: Network, neighbours: Any, subsets: Sequence[Any], threshold: int) -> int:
    """No route is below this, which is at most the `threshold`.

    Each sweep remembers more and pays more subset rows than the one before, whose labels it uses as bounds.
    So the sweeps alternate in direction, and the last goes forward. A backward one sees each limit mirrored.
    """

    def mirrored(it: Resource) -> Resource:
        return Resource(lambda tail, head: it.step(head, tail), [-x for x in it.high], [-x for x in it.low])

    backward = [mirrored(it) for it in network.resources if not it.bases]
    stages = list(dict.fromkeys((size, len(subsets) * eighths // 8) for size, eighths in STAGES))
    costs = {(i, j) if len(stages) % 2 else (j, i): cost for (i, j), cost in network.costs.items()}
    ends = None
    for left, (size, paid) in zip(range(len(stages), 0, -1), stages, strict=True):
        turned = network._replace(costs=costs, resources=network.resources if left % 2 else backward)
        remembered = [sum(1 << j for j in set(near[:size])) for near in neighbours]
        least, ends, costs = sweep(turned, [*remembered, 0], subsets[:paid], ends, threshold)
        if least >= threshold:
            break
    return least


def sweep(network: Network, remembered: Sequence[int], subsets: Any, ends: Any, threshold: int) -> Any:
    """Labelling, lightest first. Returns the least cost, the labels, and the arcs that matter, reversed.

    A label has a cost, bits for the customers in its memory and for its unpaired subset rows, and resources.
    """
    costs, weight, capacity, resources = network
    vertices = range(len(weight))
    home, steps, least, useful = vertices[-1], 0, threshold, {}
    member = [sum(1 << at for at, (row, _) in enumerate(subsets) if j in row.members) for j in vertices]
    keep = [sum(1 << at for at, (row, _) in enumerate(subsets) if j in row.memory) for j in vertices]
    out = [[(head, costs[tail, head]) for head in vertices if (tail, head) in costs] for tail in vertices]
    # Each vertex's labels, lightest first. A label starts with the least cost of it and all before it.
    labels: list[list[Any]] = [[(NO_LIMIT, NO_LIMIT, 0, 0, ())] for _ in vertices]
    loads = [[-1] for _ in vertices]

    @cache
    def penalty(rows: int) -> int:
        total = 0
        while rows:
            total, rows = total + subsets[(rows & -rows).bit_length() - 1][1], rows & rows - 1
        return total

    def is_dominated(at: int, cost: int, memory: int, unpaired: int, used: Any) -> bool:
        forgotten, paired = ~memory, ~unpaired
        for cheapest, rival, its_memory, its_unpaired, its_used in reversed(labels[at]):
            if cheapest > cost:
                break
            if rival > cost or its_memory & forgotten:
                continue
            if rival + penalty(its_unpaired & paired) <= cost and all(map(le, its_used, used)):
                return True
        return False

    def can_end(at: int, spare: int, heaviest: int, memory: int, unpaired: int, used: Any) -> bool:
        for cheapest, cost, its_memory, its_unpaired, its_used in ends[0][at][heaviest::-1]:
            if cheapest >= spare:
                break
            if cost >= spare or its_memory & memory or cost + penalty(its_unpaired & unpaired) >= spare:
                continue
            if max(map(add, its_used, used), default=0) <= 0:
                return True
        return False

    queue = [(0, 0, home, 0, 0, tuple(it.low[home] for it in resources))]
    while queue:
        load, cost, tail, memory, unpaired, used = heappop(queue)
        need((steps := steps + 200 + len(labels[tail])) < MOST_STEPS, "pricing this proof takes too long")
        if is_dominated(tail, cost, memory, unpaired, used):
            continue
        labels[tail].append((min(cost, labels[tail][-1][0]), cost, memory, unpaired, used))
        loads[tail].append(load)
        room, visited = capacity - load, memory | 1 << tail
        for head, step in out[tail]:
            if weight[head] > room or memory >> head & 1:
                continue
            spare = threshold - cost - step
            if ends and ends[0][head][fit := bisect_right(ends[1][head], room) - 1][0] >= spare:
                continue
            after, kept = used and advanced(resources, used, tail, head), visited & remembered[head]
            if after is None or (ends and not can_end(head, spare, fit, kept, unpaired, after)):
                continue
            useful[head, tail] = step
            reached = cost + step + penalty(unpaired & member[head])
            odd = unpaired & keep[head] ^ member[head]
            if head == home:
                least = min(least, reached)
            elif not is_dominated(head, reached, kept, odd, after):
                heappush(queue, (load + weight[head], reached, head, kept, odd, after))
    return least, (labels, loads), useful


# 7. The verdict
def verdict(problem: Problem, given: Any) -> dict[str, Any]:
    need(type(given) is dict and given.get("format") == FORMAT, f"its format is not {FORMAT}")
    parts: dict[str, Field] = {"format": ANY, "routes": ANY, "neighbours": LIST, "rows": LIST, "tree": LIST}
    proof = record(given, "the proof", **parts, claim=optional(lambda it: Fraction(number(it, 0, 1e60))))
    size = (len(proof.rows) + len(proof.tree)) * (len(problem.depots) + problem.n)
    need(size <= MOST_COEFFICIENTS, "it has too many rows and nodes for an instance of this size")
    neighbours = [[whole(j, problem.n - 1) for j in listed(it)] for it in listed(proof.neighbours, problem.n)]
    rows = [row_of(problem, row) for row in proof.rows]
    leaves = list(leaves_of(problem, rows, proof.tree))  # so that damage shows before any arc is measured
    cost = None if proof.routes is None else cost_of(Problem(problem.data, strict=True), proof.routes)
    # The claim only says how far to work. With whole costs, anything above the number before it will do.
    is_whole, ceiling = problem.has_whole_costs(), problem.ceiling()
    bound = ceiling + 1
    if proof.claim is not None:
        bound = min(bound, (math.ceil(proof.claim) - 1) * COST + 1 if is_whole else int(proof.claim * COST))
    for leaf in leaves:
        bound = min(bound, bound_of(problem, leaf, neighbours, bound)) if bound > 0 else 0
    if bound > ceiling:
        return {"lower_bound": None, "cost": None, "optimal": False, "infeasible": True}
    bound = max(0, -(-bound // COST) * COST if is_whole else bound)
    is_optimal = cost is not None and (cost - bound) * 10**6 <= (0 if is_whole else cost)
    if not is_whole or bound > 2**53 * COST:  # a sum in double precision may be this much less
        bound -= bound >> 48
    return {"lower_bound": bound / COST, "cost": None if cost is None else cost / COST, "optimal": is_optimal}


def main(arguments: Sequence[str]) -> int:
    """The status is 1 if the proof is refused, and 2 if the instance is, or if a file cannot be opened."""
    status = 2
    try:
        need(len(arguments) == 2, "usage: python verifier.py INSTANCE.json PROOF")
        problem, status = Problem(read(arguments[0])), 1
        print(json.dumps(verdict(problem, read(arguments[1]))))
        return 0
    except (Refusal, OSError) as error:
        print(json.dumps({"lower_bound": None, "cost": None, "optimal": False, "reason": str(error)}))
        return 2 if isinstance(error, OSError) else status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
