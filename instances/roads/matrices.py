"""Distances and travel times from the table service of the user's OSRM server, a block at a time."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import ceil
from typing import Any

import numpy as np

from lrpmodels.core.distance import Distance, Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.core.records import Depot, Place
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.limits import MOST_MATRIX_PLACES, within
from lrpmodels.instances.roads.server import Server, ServerError, progress

_SIDE = 100  # osrm-routed's default --max-table-size
_FAR_KM = 0.5
_MOST_NAMED = 20
_km_between = Distance(metric="haversine").between


def road_matrices(url: str, places: Sequence[Place]) -> tuple[Floats, Floats]:
    """The km and the minutes between the places, row = from, with infinity for no link."""
    server = Server(url)
    within(MOST_MATRIX_PLACES, len(places), "places for the matrix")
    # Sorted and distinct, so that the cache holds for any order of the rows, and for a depot at a customer.
    points, point_of = np.unique(points_of(places), axis=0, return_inverse=True)
    with server:
        km, minutes, moved = _tables(server, points)
    if server.reused:
        remedy = "delete that folder if the server's map or profile has changed"
        notice(f"roads that {server.name} gave earlier are read from {server.cache.folder}; {remedy}")
    point_of = point_of.ravel()
    km = km[np.ix_(point_of, point_of)]
    minutes = minutes[np.ix_(point_of, point_of)]
    _tell_of_moves(places, moved[point_of])
    _tell_of_missing_links(places, np.isinf(km))
    return km, minutes


def points_of(places: Sequence[Place]) -> Floats:
    """Rows of (lat, lon), to the six decimals that OSRM keeps."""
    if lacking := [_named(place) for place in places if place.lat is None or place.lon is None]:
        raise InputError(
            f"OSRM needs the lat and lon of every place, but there are none for {_some(lacking)}"
        )
    return np.array([(place.lat, place.lon) for place in places], dtype=float).round(6)


def _tables(server: Server, points: Floats) -> tuple[Floats, Floats, Floats]:
    """The km, the minutes, and how far each point was moved to reach a road."""
    size = len(points)
    km, minutes, moved = np.empty((size, size)), np.empty((size, size)), np.zeros(size)
    done = 0
    with progress("Road distances", km.size) as advance:
        try:
            for rows, columns, answer in _blocks(server, points):
                block, cells = np.ix_(rows, columns), len(rows) * len(columns)
                metres, seconds = answer[: 2 * cells].reshape(2, len(rows), len(columns))
                km[block], minutes[block] = metres / 1000, seconds / 60
                np.maximum.at(moved, [*rows, *columns], answer[2 * cells :])
                done += cells
                advance(cells)
        except ServerError as error:
            if done and server.cache.is_writable:
                kept = f"{done:,} of {km.size:,} distances are saved, and the next run resumes there"
                raise ServerError(f"{error}; {kept}") from None
            raise
    for matrix in (km, minutes):
        np.fill_diagonal(matrix, 0)
    return km, minutes, moved


def _blocks(server: Server, points: Floats) -> Iterator[tuple[np.ndarray, np.ndarray, Floats]]:
    """Rows, columns and their answer. A refusal does not name the limit, so it halves the block."""
    strips = np.array_split(np.arange(len(points)), ceil(len(points) / _SIDE))
    waiting = list(product(strips, strips))[::-1]
    while waiting:
        rows, columns = waiting.pop()
        if (answer := _block(server, points[rows], points[columns])) is not None:
            yield rows, columns, answer
        elif len(rows) >= len(columns):
            waiting += [(half, columns) for half in np.array_split(rows, 2)]
        else:
            waiting += [(rows, half) for half in np.array_split(columns, 2)]


def _block(server: Server, sources: Floats, targets: Floats) -> Floats | None:
    """In one row: the metres, the seconds, and the km by which the sources and the targets were moved."""
    points, shape = np.vstack([sources, targets]), (len(sources), len(targets))

    def read(reply: Any) -> Floats:
        if "durations" in reply and "distances" not in reply:
            raise server.error("gives no distances, which need OSRM 5.18 or later")
        tables = np.array([reply["distances"], reply["durations"]], dtype=float)
        if tables.shape != (2, *shape):
            raise ValueError
        # Between two points on one stretch of road, OSRM's rounding can fall just below 0.
        if (tables < -10).any():
            raise server.error("gives a negative distance or time")
        tables = tables.clip(min=0)
        tables[:, np.isnan(tables).any(axis=0)] = np.inf
        on_roads = np.array([it["location"] for it in (*reply["sources"], *reply["destinations"])], float)
        return np.concatenate([tables.ravel(), _km_between(points, on_roads.reshape(points.shape)[:, ::-1])])

    numbers = [str(at) for at in range(len(points))]
    ends = f"sources={';'.join(numbers[: len(sources)])}&destinations={';'.join(numbers[len(sources) :])}"
    return server.ask("table", points, f"{ends}&annotations=distance,duration", shape[0] * shape[1], read)


def _tell_of_moves(places: Sequence[Place], moved: Floats) -> None:
    far = [node for node in np.argsort(-moved, kind="stable") if moved[node] > _FAR_KM]
    if far:
        names = _some([f"{_named(places[node])} ({moved[node]:,.1f} km)" for node in far])
        doubt = "that the server's map covers them, and that lat and lon are not swapped"
        notice(
            f"OSRM snapped {len(far)} place(s) to a road far from where they were given, and measures from "
            f"there: {names}; check {doubt if 2 * len(far) > len(places) else 'their coordinates'}"
        )


def _tell_of_missing_links(places: Sequence[Place], missing: np.ndarray) -> None:
    if not missing.any():
        return
    is_depot = np.array([isinstance(place, Depot) for place in places])
    is_stranded = missing[is_depot].all(axis=0) | missing[:, is_depot].all(axis=1)
    if stranded := [_named(places[node]) for node in np.flatnonzero(is_stranded).tolist()]:
        detail = f"there is no round trip from any depot to {_some(stranded)}"
    else:
        start, end = (_named(places[node]) for node in divmod(int(missing.argmax()), len(places)))
        detail = f"the first is from {start} to {end}"
    notice(f"OSRM found no road for {missing.sum():,} arc(s), which are missing links; {detail}")


def _named(place: Place) -> str:
    return f"{'depot' if isinstance(place, Depot) else 'customer'} {quoted(place.id)}"


def _some(names: Sequence[str]) -> str:
    rest = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + rest
