"""A large instance's plan, and regions cut from it: small instances, with what is left of each limit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.instance import Instance, declared_fields
from lrpmodels.core.records import DEPOT_STATUSES
from lrpmodels.heuristics.search.routes import Route
from lrpmodels.heuristics.search.rules import RuleBook, Rules

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Region:
    """`nodes` gives the whole instance's number for each of the region's nodes."""

    nodes: Ints
    arrays: Arrays
    distance: Floats
    rules: Rules | None
    routes: Sequence[Route]  # that serve it, in the whole instance's numbers

    def start(self) -> list[Route]:
        return _renumbered(self.routes, {node: local for local, node in enumerate(self.nodes.tolist())})

    def in_whole(self, routes: Iterable[Route]) -> list[Route]:
        return _renumbered(routes, dict(enumerate(self.nodes.tolist())))


class WholePlan:
    def __init__(self, instance: Instance, arrays: Arrays, book: RuleBook | None = None) -> None:
        self.instance, self.arrays, self.book = instance, arrays, book
        self.depots = len(instance.depots)
        self.customers = np.arange(self.depots, self.depots + len(instance.customers))
        self.route_of: dict[int, Route] = {}  # of the customers that are served
        self.routes_from: list[dict[Route, None]] = [
            {} for _ in instance.depots
        ]  # sets that keep their order
        self.load = np.zeros(self.depots)
        self.other_loads = np.zeros_like(arrays.depot_other_capacity)
        self.routes_sent = np.zeros(self.depots)
        self.vehicles_used = np.zeros(len(instance.vehicles))

    def routes(self) -> list[Route]:
        return [route for routes in self.routes_from for route in routes]

    def exchange(self, old: Iterable[Route], new: Iterable[Route]) -> None:
        for route in old:
            del self.routes_from[route.depot][route]
            for stop in route.stops:
                del self.route_of[stop]
            self._tally(route, -1)
        for route in new:
            self.routes_from[route.depot][route] = None
            self.route_of.update(dict.fromkeys(route.stops, route))
            self._tally(route, +1)

    def by_distance(self, customer: int, most: int | None = None) -> Ints:
        """The customers from the nearest to `customer`, which is itself, to the farthest or the `most`-th."""
        distance = self.instance.arc_lengths(customer, self.customers)
        distance[customer - self.depots] = -1
        near = np.arange(len(distance))
        if most is not None and most < len(near):
            near = np.sort(distance.argpartition(most)[:most])
        return self.customers[near[np.argsort(distance[near], kind="stable")]]

    def spare(self, promised: Mask) -> Arrays:
        """What is left of the limits. Depots that send routes or are `promised` are kept open."""
        arrays = self.arrays
        opened = arrays.kept_open | promised | (self.routes_sent > 0)
        return arrays.replace(
            depot_capacity=np.maximum(arrays.depot_capacity - self.load, 0.0),
            depot_other_capacity=np.maximum(arrays.depot_other_capacity - self.other_loads, 0.0),
            min_load=arrays.min_load - self.load,
            max_routes=arrays.max_routes - self.routes_sent,
            vehicle_count=arrays.vehicle_count - self.vehicles_used,
            max_depots=arrays.max_depots - opened.sum(),
            kept_open=opened,
        )

    def tied_to(self) -> Ints:
        """By customer: the only depot that may serve it, if it must be served; else -1."""
        if self.book is None:
            return np.full(len(self.customers), -1)
        serves = self.book.may.depot_serves & ~self.arrays.kept_closed[:, np.newaxis]
        return np.where(
            (serves.sum(axis=0) == 1) & np.isinf(self.arrays.skip_cost), serves.argmax(axis=0), -1
        )

    def region(self, depots: Ints, customers: Ints, spare: Arrays, routes: Sequence[Route] = ()) -> Region:
        """Cut out the small instance of these depots and customers.

        Its limits are what is `spare`, and what its own `routes` use. It may close a depot that no other
        route needs.
        """
        load, sent = np.zeros((2, self.depots))
        vehicles, other_loads = np.zeros(len(self.vehicles_used)), np.zeros_like(self.other_loads)
        for route in routes:
            load[route.depot] += self._load_of(route)
            other_loads[route.depot] += self._other_loads_of(route)
            sent[route.depot] += 1
            vehicles[route.vehicle] += 1
        ours_alone = (sent > 0) & (sent == self.routes_sent) & ~self.arrays.kept_open
        kept_open = spare.kept_open & ~ours_alone
        whole = spare.replace(
            depot_capacity=spare.depot_capacity + load,
            depot_other_capacity=spare.depot_other_capacity + other_loads,
            min_load=np.where(self.arrays.min_load > 0, np.maximum(spare.min_load + load, 0.0), 0.0),
            max_routes=spare.max_routes + sent,
            vehicle_count=spare.vehicle_count + vehicles,
            max_depots=spare.max_depots + spare.kept_open[depots].sum(),
            kept_open=kept_open,
            kept_closed=spare.kept_closed | (np.isin(spare.site, spare.site[kept_open]) & ~kept_open),
        )
        arrays = restricted(whole, depots=depots, customers=customers - self.depots)
        nodes = np.concatenate([depots, customers])
        distance = self.instance.arc_lengths(nodes[:, np.newaxis], nodes)
        return Region(
            nodes, arrays, distance, self.book.rules(nodes, distance) if self.book else None, routes
        )

    def _tally(self, route: Route, sign: int) -> None:
        self.load[route.depot] += sign * self._load_of(route)
        self.other_loads[route.depot] += sign * self._other_loads_of(route)
        self.routes_sent[route.depot] += sign
        self.vehicles_used[route.vehicle] += sign

    def _load_of(self, route: Route) -> float:
        return sum(self.arrays.demand[stop - self.depots] for stop in route.stops)

    def _other_loads_of(self, route: Route) -> Floats:
        return self.arrays.other_demand[np.array(route.stops) - self.depots].sum(axis=0)


def restricted(arrays: Arrays, **positions: Ints) -> Arrays:
    """The entries at these positions of each part, in every array that the part's fields declare."""
    part_of = {field.array: part for part, field in declared_fields()}
    part_of |= {f"kept_{status}": "depots" for status in DEPOT_STATUSES} | {"site": "depots"}
    cut = (name for name in vars(arrays) if part_of[name] in positions)
    return arrays.replace(**{name: getattr(arrays, name)[positions[part_of[name]]] for name in cut})


def _renumbered(routes: Iterable[Route], number: dict[int, int]) -> list[Route]:
    return [
        Route(route.vehicle, number[route.depot], tuple(number[stop] for stop in route.stops))
        for route in routes
    ]
