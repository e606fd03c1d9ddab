"""From the values of x to routes, and what those routes cost."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lrpmodels.core.driving import duration_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import IndexRoute, Route, Solution, to_indices
from lrpmodels.formulations.data import Arc, Data
from lrpmodels.formulations.parts import Parts, Point, Row


class NodeRoute(NamedTuple):
    """A route by node numbers. In a faulty model, its stops may include another depot."""

    depot: int
    stops: list[int]
    vehicle_type: int

    @property
    def arcs(self) -> list[Arc]:
        return list(pairwise([self.depot, *self.stops, self.depot]))

    def indexed(self, instance: Instance) -> IndexRoute:
        return IndexRoute(self.depot, [stop - len(instance.depots) for stop in self.stops], self.vehicle_type)


def decode(parts: Parts, point: Point) -> list[NodeRoute]:
    """Follow each vehicle from its depot until it is back. A subtour's customers are on no route."""
    routes = []
    for kind, driven in zip(parts.fleet, point.x > 0.5, strict=True):
        for depot, node in np.argwhere(driven[: len(parts.data.depots)]).tolist():
            if node not in parts.data.customers or not driven[depot, node]:
                continue
            driven[depot, node] = False
            stops = []
            while node != depot:
                stops.append(node)
                if not driven[node].any():
                    break
                node = int(driven[node].argmax())
                driven[stops[-1], node] = False
            routes.append(NodeRoute(depot, stops, kind))
    return sorted(routes)


def row_against_plan(parts: Parts, point: Point) -> Row:
    """Only this plan breaks it, with any vehicles of the same types, and backwards if that costs the same."""
    data, routes, driven, total = parts.data, decode(parts, point), [], 0
    for route in routes:
        for i, j in route.arcs:
            # A link weighs more than what its two ends could gain by each driving out and back.
            weight = 3 if i in data.customers and j in data.customers else 1
            arcs = [(i, j), (j, i)] if data.is_reversible and len(route.stops) > 1 else [(i, j)]
            driven += [weight * parts.x[(*arc, k)] for arc in arcs for k in parts.of_type(route.vehicle_type)]
            total += weight
    skipped = _skipped(data, routes)  # a plan with one more route is another plan
    return sum(driven) + sum(parts.skip[j] for j in skipped) <= total + len(skipped) - 1


def routes_of(instance: Instance, solution: Solution) -> list[NodeRoute]:
    first = len(instance.depots)
    return [
        NodeRoute(route.depot, [first + customer for customer in route.customers], route.vehicle)
        for route in to_indices(instance, solution)
    ]


def named(instance: Instance, routes: Iterable[NodeRoute]) -> Solution:
    ids = [place.id for place in (*instance.depots, *instance.customers)]
    types = [vehicle.id for vehicle in instance.vehicles]
    return Solution([Route(ids[depot], [ids[j] for j in stops], types[k]) for depot, stops, k in routes])


def cost_of(data: Data, routes: list[NodeRoute]) -> float:
    opened = {route.depot for route in routes} | set(data.with_status("open"))
    costs = [data.stop_cost, *data.skip_cost[_skipped(data, routes)]]
    costs += [data.opening_cost[i] if i in opened else data.closing_cost[i] for i in data.depots]
    for route in routes:
        kind = route.vehicle_type
        costs += [data.vehicle_cost[kind], data.route_cost[route.depot]]
        costs += [cost[arc] for arc in route.arcs for cost in (data.arc_cost, data.surcharge[kind])]
        costs += [*data.shipping_cost[route.depot, route.stops], *data.optional_stop_cost[route.stops]]
        if rate := data.instance.vehicles[kind].cost_per_time * data.instance.repeats:
            costs.append(rate * duration_of(data.instance, route.indexed(data.instance)).duration)
    return math.fsum(costs)


def _skipped(data: Data, routes: list[NodeRoute]) -> list[int]:
    return sorted(set(data.optional).difference(*(route.stops for route in routes)))
