"""The map's geometry, in a frame 1,000 units across. On the globe it is Web Mercator, as street tiles are."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Place
from lrpmodels.core.solution import Solution
from lrpmodels.output.positions import positions_of
from lrpmodels.validation.checker import Check

_SIZE = 1000
_MERCATOR_LIMIT = 85.0511
_GREY = "#6b7280"
_COLOURS = (
    *("#2563eb", "#ea580c", "#059669", "#c026d3", "#ca8a04", "#334155", "#dc2626"),
    *("#7c3aed", "#65a30d", "#db2777", "#0891b2", "#92400e", "#115e59", "#881337"),
)


class Marker(NamedTuple):
    place: Place
    point: list[float]
    colour: str | None  # None if the plan leaves it out
    route: int = 0
    stop: int = 0


class Trace(NamedTuple):
    points: str
    colour: str


class Drawing(NamedTuple):
    """`world` is the whole globe's left edge, top edge and width in the frame, if this is a globe."""

    width: float
    height: float
    depots: list[Marker]
    customers: list[Marker]
    routes: list[Trace]
    colours: dict[str, str]
    world: tuple[float, float, float] | None
    is_estimated: bool


def drawing_of(
    instance: Instance, plan: Solution, verdict: Check | None, shapes: Sequence[Floats | None]
) -> Drawing:
    """A route follows its shape, which has rows of (lat, lon), or else runs straight from stop to stop."""
    positions = positions_of(instance)
    on_globe = positions.axes == ("longitude", "latitude")
    flat = _mercator(positions.points) if on_globe else positions.points * (1, -1)
    corner = flat.min(axis=0)
    scale = _SIZE / max(np.ptp(flat, axis=0).max(), 1e-5 if on_globe else 1e-100)
    points = np.round((flat - corner) * scale, 4).tolist()
    depot_at = dict(zip((depot.id for depot in instance.depots), points, strict=False))
    customer_at = dict(zip((it.id for it in instance.customers), points[len(depot_at) :], strict=True))
    colours = dict(zip(verdict.depot_loads if verdict else (), cycle(_COLOURS)))

    routes = []
    visits: dict[str, tuple[str, int, int]] = {}
    for number, (route, shape) in enumerate(zip(plan.routes, shapes, strict=True), 1):
        # With one depot, the colours are free to tell the routes apart.
        colour = (
            _COLOURS[(number - 1) % len(_COLOURS)] if len(colours) == 1 else colours.get(route.depot, _GREY)
        )
        tour = [depot_at.get(route.depot), *map(customer_at.get, route.customers)]
        if shape is not None and on_globe:
            road = shape[:, ::-1].copy()
            road[:, 0] += 360 * np.round((positions.points[0, 0] - road[:, 0]) / 360)  # at the date line
            tour = np.round((_mercator(road) - corner) * scale, 4).tolist()
        routes.append(Trace(" ".join(f"{point[0]},{point[1]}" for point in tour if point), colour))
        visits |= {id: (colour, number, stop) for stop, id in enumerate(route.customers, 1)}
    width, height = np.max(points, axis=0).tolist()
    return Drawing(
        width,
        height,
        [Marker(it, depot_at[it.id], colours.get(it.id)) for it in instance.depots],
        [Marker(it, customer_at[it.id], *visits.get(it.id, (None, 0, 0))) for it in instance.customers],
        routes,
        colours,
        (float(-corner[0] * scale), float(-corner[1] * scale), float(scale)) if on_globe else None,
        is_estimated=positions.axes is None,
    )


def _mercator(points: Floats) -> Floats:
    """From degrees east and north to shares of the world's square, from its top left."""
    latitude = np.radians(np.clip(points[:, 1], -_MERCATOR_LIMIT, _MERCATOR_LIMIT))
    return np.column_stack([points[:, 0] / 360 + 0.5, 0.5 - np.arcsinh(np.tan(latitude)) / (2 * np.pi)])
