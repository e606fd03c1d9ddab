"""A matrix in JSON: the reply of OSRM's table service, or a bare list of rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lrpmodels.core.distance import Distance, Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.records import Place
from lrpmodels.instances.layouts.json_text import parsed
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.labels import qualified
from lrpmodels.instances.tables.lengths import Lengths
from lrpmodels.instances.tables.sheets import Sheet

_UNITS = {"distances": "m", "durations": "sec"}
_ORDER = "depots, then customers, in their tables' order"
_FAR_KM, _NEAR_KM = 2.0, 0.2  # OSRM moves each point to the nearest road
_km_between = Distance(metric="haversine").between


def read_reply(text: str, sheet: Sheet, places: Sequence[Place], key: str, no_link: float | None) -> Lengths:
    """The reply's "distances" or its "durations", as `key` says. A null is a missing link."""
    with parsed(text) as reply:
        if isinstance(reply, list):
            values = _matrix(reply, (), len(places), no_link)
            sheet.note(f"the matrix has no labels, so it is read as {_ORDER}")
            return Lengths(values, None)
        if reply.get("code", "Ok") != "Ok":
            raise InputError(
                f"OSRM answered {reply['code']!r}, not with a table: {reply.get('message', '')!r}"
            )
        if key not in reply:
            cause = f"this JSON has no {key!r}, as the reply of OSRM's table service has"
            raise InputError(f"{cause} if it is asked with annotations=distance,duration")
        values = _matrix(reply[key], (key,), len(places), no_link)
        _check_waypoints(reply, sheet, places)
    # Other services answer in this layout too, without a code, and in a unit of the caller's choice.
    unit = _UNITS[key] if "code" in reply else None
    sheet.note(f"the {key!r} are read{f' in {unit},' if unit else ''} as {_ORDER}")
    if missing := np.isinf(values).sum():
        sheet.note(f"{missing} of the {key!r} are missing links")
    if reply.get("fallback_speed_cells"):
        sheet.note("OSRM found no road for its 'fallback_speed_cells', which hold straight lines")
    return Lengths(values, unit)


def _matrix(rows: Any, key: tuple[str, ...], size: int, no_link: float | None) -> Floats:
    is_square = isinstance(rows, list) and all(isinstance(row, list) and len(row) == size for row in rows)
    if not is_square or len(rows) != size:
        raise InputError(f"the matrix must have {size} rows of {size} numbers, for {_ORDER}", key=key)
    if no_link is not None:
        for row in rows:
            row[:] = [None if _is(entry, no_link) else entry for entry in row]
    try:
        checked = Distance(matrix=rows).matrix
    except InputError as error:
        cause, where = error.cause.removeprefix("distance: "), error.key[1:]
        if len(where) == 2 and type(entry := rows[where[0]][where[1]]) in (int, float):
            cause += f'; if it stands for "no road", give --no-link {entry}, or write null'
        raise InputError(cause, key=(*key, *where)) from None
    rows.clear()  # they take four times the array's memory
    return checked.copy()


def _is(entry: Any, number: float) -> bool:
    """As floats, since no float equals 2**63 - 1."""
    return bool(float(entry) == number if type(entry) is int and abs(entry) < 1e308 else entry == number)


def _check_waypoints(reply: dict[str, Any], sheet: Sheet, places: Sequence[Place]) -> None:
    """A reply has no labels, so only its coordinates can show that it is in another order."""
    sources, destinations = (_points(reply.get(key), len(places)) for key in ("sources", "destinations"))
    if sources is None or destinations is None:
        return
    if (_km_between(sources, destinations) > _NEAR_KM).any():
        raise InputError(f"the sources and the destinations differ; both must be {_ORDER}", key=("sources",))
    own = np.array([(place.lat, place.lon) for place in places], dtype=float)
    gaps = _km_between(sources, own)
    far = np.flatnonzero(gaps > _FAR_KM).tolist()
    for node in far:
        if (near := _km_between(sources[node], own) < _NEAR_KM).any():
            found, wanted = (quoted(qualified(places[at])) for at in (int(near.argmax()), node))
            cause = f"source {node + 1} lies at {found}, not at {wanted}; ask for {_ORDER}"
            raise InputError(cause, key=("sources", node))
    if far:
        first = f"the first is {gaps[far[0]]:,.0f} km from {quoted(qualified(places[far[0]]))}"
        sheet.note(f"{len(far)} source(s) lie far from their places; {first}; OSRM takes longitude first")


def _points(waypoints: Any, size: int) -> Floats | None:
    """Rows of (lat, lon). None if the reply has none, as with skip_waypoints."""
    try:
        return np.array([point["location"] for point in waypoints], dtype=float).reshape(size, 2)[:, ::-1]
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
