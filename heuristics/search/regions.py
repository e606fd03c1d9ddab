"""A large instance's plan, and regions cut from it: small instances, with what is left of each limit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.instance import Instance
from lrpmodels.heuristics.search.tours import Tour

Mask = NDArray[np.bool_]

_BY_DEPOT = (
    "opening_cost",
    "depot_capacity",
    "route_cost",
    "unit_cost",
    "max_routes",
    "kept_open",
    "kept_closed",
)
_BY_CUSTOMER = ("demand", "service", "stop_cost")


@dataclass(frozen=True)
class Region:
    """`nodes` gives the whole instance's number for each of the region's nodes."""

    nodes: Ints
    arrays: Arrays
    distance: Floats
    tours: Sequence[Tour]  # that serve it now, in the whole instance's numbers

    def start(self) -> list[Tour]:
        return _renumbered(self.tours, {node: local for local, node in enumerate(self.nodes.tolist())})

    def in_whole(self, tours: Iterable[Tour]) -> list[Tour]:
        return _renumbered(tours, dict(enumerate(self.nodes.tolist())))


class WholePlan:
    def __init__(self, instance: Instance, arrays: Arrays) -> None:
        self.instance, self.arrays = instance, arrays
        self.depots = len(instance.depots)
        self.customers = np.arange(self.depots, self.depots + len(instance.customers))
        self.tour_of: dict[int, Tour] = {}
        self.tours_from: list[dict[Tour, None]] = [{} for _ in instance.depots]  # sets that keep their order
        self.load = np.zeros(self.depots)
        self.routes = np.zeros(self.depots)
        self.vehicles_used = np.zeros(len(instance.vehicles))

    def tours(self) -> list[Tour]:
        return [tour for tours in self.tours_from for tour in tours]

    def exchange(self, old: Iterable[Tour], new: Iterable[Tour]) -> None:
        for tour in old:
            del self.tours_from[tour.depot][tour]
            self._tally(tour, -1)
        for tour in new:
            self.tours_from[tour.depot][tour] = None
            self.tour_of.update(dict.fromkeys(tour.stops, tour))
            self._tally(tour, +1)

    def by_distance(self, customer: int) -> Ints:
        """All customers, from the nearest to `customer`, which is itself, to the farthest."""
        distance = self.instance.arc_lengths(customer, self.customers)
        distance[customer - self.depots] = -1
        return self.customers[np.argsort(distance, kind="stable")]

    def spare(self, promised: Mask) -> Arrays:
        """What is left of the limits. Depots that send routes or are `promised` are kept open."""
        arrays = self.arrays
        opened = arrays.kept_open | promised | (self.routes > 0)
        return arrays.replace(
            depot_capacity=np.maximum(arrays.depot_capacity - self.load, 0.0),
            max_routes=arrays.max_routes - self.routes,
            vehicle_count=arrays.vehicle_count - self.vehicles_used,
            max_depots=arrays.max_depots - opened.sum(),
            kept_open=opened,
        )

    def region(self, depots: Ints, customers: Ints, spare: Arrays, tours: Sequence[Tour] = ()) -> Region:
        """Cut out the small instance of these depots and customers.

        Its limits are what is `spare`, and what its own `tours` use. It may close a depot that no other
        tour needs.
        """
        load, routes, vehicles = (
            np.zeros(self.depots),
            np.zeros(self.depots),
            np.zeros(len(self.vehicles_used)),
        )
        for tour in tours:
            load[tour.depot] += self._load_of(tour)
            routes[tour.depot] += 1
            vehicles[tour.vehicle] += 1
        ours_alone = (routes > 0) & (routes == self.routes) & ~self.arrays.kept_open
        whole = spare.replace(
            depot_capacity=spare.depot_capacity + load,
            max_routes=spare.max_routes + routes,
            vehicle_count=spare.vehicle_count + vehicles,
            max_depots=spare.max_depots + spare.kept_open[depots].sum(),
            kept_open=spare.kept_open & ~ours_alone,
        )
        arrays = whole.replace(
            **{name: getattr(whole, name)[depots] for name in _BY_DEPOT},
            **{name: getattr(whole, name)[customers - self.depots] for name in _BY_CUSTOMER},
        )
        nodes = np.concatenate([depots, customers])
        return Region(nodes, arrays, self.instance.arc_lengths(nodes[:, np.newaxis], nodes), tours)

    def _tally(self, tour: Tour, sign: int) -> None:
        self.load[tour.depot] += sign * self._load_of(tour)
        self.routes[tour.depot] += sign
        self.vehicles_used[tour.vehicle] += sign

    def _load_of(self, tour: Tour) -> float:
        return sum(self.arrays.demand[stop - self.depots] for stop in tour.stops)


def _renumbered(tours: Iterable[Tour], number: dict[int, int]) -> list[Tour]:
    return [
        Tour(tour.vehicle, number[tour.depot], tuple(number[stop] for stop in tour.stops)) for tour in tours
    ]
