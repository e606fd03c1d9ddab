"""The roads that a plan's routes follow, for a map, from the route service of the instance's OSRM server."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.solution import Route
from lrpmodels.instances.roads.matrices import points_of
from lrpmodels.instances.roads.server import Server, ServerError, progress

# A vehicle may turn round at a stop, as the table service assumes.
_OPTIONS = "overview=simplified&geometries=geojson&continue_straight=false"
_MOST_LEGS = 200  # which keeps a URL under the 8 kB that web servers take


def road_shapes(instance: Instance, routes: Sequence[Route]) -> list[Floats | None]:
    """For each route, rows of (lat, lon) along its roads, or None where it is to be drawn in straight lines.

    That is so if the instance did not come from a server, and, with a notice, if the server fails.
    """
    shapes: list[Floats | None] = [None] * len(routes)
    if instance._osrm is None:
        return shapes
    failure = None
    try:
        with Server(instance._osrm) as server, progress("Roads of the routes", len(routes)) as advance:
            for index, stops in enumerate(_stops(instance, routes)):
                try:
                    shapes[index] = _shape(server, stops) if len(stops) > 1 else None
                except ServerError as error:
                    if error.code != "NoRoute":  # any other failure would recur, after the same wait
                        raise
                    failure = str(error)
                advance(1)
    except InputError as error:
        failure = str(error)
    if failure:
        notice(f"{sum(shape is None for shape in shapes)} route(s) are drawn in straight lines: {failure}")
    return shapes


def _stops(instance: Instance, routes: Sequence[Route]) -> list[Floats]:
    depots = {depot.id: depot for depot in instance.depots}
    customers = {customer.id: customer for customer in instance.customers}
    returns = {vehicle.id: vehicle.returns for vehicle in instance.vehicles}
    stops = []
    for route in routes:
        places = [depots.get(route.depot), *map(customers.get, route.customers)]
        if route.customers and returns.get(route.vehicle or instance.vehicles[0].id, True):
            places.append(places[0])
        stops.append(points_of([place for place in places if place]))  # unknown ids are the checker's matter
    return stops


def _shape(server: Server, stops: Floats) -> Floats:
    legs = len(stops) - 1
    shape = server.ask("route", stops, _OPTIONS, legs, _line) if legs <= _MOST_LEGS else None
    if shape is None:
        return np.vstack([_shape(server, stops[: legs // 2 + 1]), _shape(server, stops[legs // 2 :])[1:]])
    return shape


def _line(reply: Any) -> Floats:
    line = np.array([(lat, lon) for lon, lat in reply["routes"][0]["geometry"]["coordinates"]], dtype=float)
    if line.ndim != 2 or not np.isfinite(line).all():
        raise ValueError
    return line
