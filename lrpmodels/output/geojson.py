"""A result as GeoJSON: a point for each place, and a line for each route."""

import math
from itertools import pairwise
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.records import Place
from lrpmodels.core.result import Result
from lrpmodels.output.positions import has_axes
from lrpmodels.output.usage import returns, visits_of
from lrpmodels.output.wider_facts import WiderFacts
from lrpmodels.validation.checker import Check

Point = list[float]


def feature_collection(instance: Instance, result: Result, verdict: Check) -> dict[str, Any]:
    """Each feature has the property `kind`: depot, customer or route."""
    on_globe = has_axes(instance, ("lat", "lon"))
    if not on_globe:
        notice("the GeoJSON holds x and y, not longitude and latitude; tell your GIS their coordinate system")

    def point(place: Any) -> Point:
        return [place.lon, place.lat] if on_globe else [place.x, place.y]

    def marker(kind: str, place: Place, **properties: Any) -> dict[str, Any]:
        return _feature("Point", point(place), kind=kind, id=place.id, name=place.name, **properties)

    depots, customers = ({it.id: it for it in part} for part in (instance.depots, instance.customers))
    features, wider = [], WiderFacts(instance)
    visits: dict[str, dict[str, Any]] = {id: {"skipped": True} for id in result.skipped}
    for number, (route, figures) in enumerate(zip(result.routes, verdict.routes, strict=True), 1):
        tour = [depots[route.depot], *(customers[stop] for stop in route.customers)]
        tour += tour[:1] if returns(instance, route) else []
        lines = _cut_at_date_line([*map(point, tour)]) if on_globe else [[*map(point, tour)]]
        shape = ("LineString", lines[0]) if len(lines) == 1 else ("MultiLineString", lines)
        facts = {**route.to_dict(), "load": figures.load, "distance": figures.distance}
        features.append(
            _feature(*shape, kind="route", route=number, **facts, **wider.of_route(route, figures))
        )
        for stop, id in enumerate(route.customers, 1):
            visits[id] = {"depot": route.depot, "route": number, "stop": stop}
    loads, stops = verdict.depot_loads, {it.customer.id: it.figures for it in visits_of(instance, verdict)}
    if instance.scenarios:  # a customer has no one visit, and the routes tell of each
        visits, stops = {}, {}
    features += [
        marker(
            "customer",
            it,
            demand=it.demand,
            **visits.get(it.id, {}),
            **wider.of_customer(it, stops.get(it.id)),
        )
        for it in instance.customers
    ]
    features += [
        marker("depot", it, open=it.id in loads, load=loads.get(it.id, 0), capacity=it.capacity, **more)
        for it, more in zip(instance.depots, wider.of_depots(result.routes, verdict), strict=True)
    ]
    facts = {key: value for key, value in result.to_dict().items() if key != "routes"}
    return {**facts, "type": "FeatureCollection", "features": features}


def _feature(shape: str, coordinates: Any, /, **properties: Any) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }


def _cut_at_date_line(points: list[Point]) -> list[list[Point]]:
    """Else a short leg across it would be drawn the long way round the world."""
    lines = [[points[0]]]
    for (lon, lat), end in pairwise(points):
        if abs(end[0] - lon) > 180:
            edge = math.copysign(180, lon)
            span = end[0] + 2 * edge - lon
            crossing = lat + (end[1] - lat) * ((edge - lon) / span if span else 0)
            lines[-1].append([edge, crossing])
            lines.append([[-edge, crossing]])
        lines[-1].append(end)
    return lines
