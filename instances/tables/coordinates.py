"""Coordinates that are not two plain columns: both in one cell, or with their hemisphere said elsewhere."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.headers import COMPASS, tokens_of
from lrpmodels.instances.tables.numbers import Numbers, angles_of, degrees_of
from lrpmodels.instances.tables.sheets import Column, Labelled, shown

HEMISPHERES = {"lat": "NS", "lon": "EW"}
_PLANE, _GLOBE = ("x", "y"), ("lat", "lon")
_PAIRS = (
    "coordinates coordinate coords coord coordonnees koordinaten coordenadas coordinaten gps geo geocode "
    "geolocation geopoint geometry geom wkt location position posicion posizione ubicacion locatie point "
    "latlon latlng latlong lonlat lnglat xy lat latitude x"
)
_BRACKETS = re.compile(r"(?:SRID=\d+;)?(POINT)? ?[(\[](.*)[)\]]", re.IGNORECASE)
# A bare comma comes last, as it may be a decimal one.
_BETWEEN = (r" ?[;/|] ?", ", ", " +", ",")
_LONGEST = 100
_SIDES = {"hemisphere", "hemisphare", "hemisferio", "emisfero", "halfrond", "dir", "direction", "ref"}


def holds_pairs(column: Column) -> bool:
    if not set(tokens_of(column.header)) & set(_PAIRS.split()):
        return False
    texts = [shown(cell) for cell in column.cells if cell != ""][:20]
    return 2 * sum(_halves(text) is not None for text in texts) >= len(texts) > 0


def split_pairs(column: Column, named: Sequence[str]) -> dict[str, Column]:
    """A column for each axis. `named` are the axes that the user has given this column to, if any."""
    pairs = []
    for row, cell in enumerate(column.cells):
        if (pair := ("", "") if cell == "" else _halves(shown(cell))) is None:
            raise column.error(row, f"{quoted(shown(cell))} is not a pair of coordinates, as in 48.1, -1.7")
        pairs.append(pair)
    axes = _axes(column, pairs, named)
    other = _GLOBE if "x" in axes else _PLANE
    flags = " ".join(f'--column "{axis}={quoted(column.header)[1:-1]}"' for axis in other)
    way = "" if named else f"; {flags} reads them as {' and '.join(other)}"
    column.sheet.note(f"each cell of {quoted(column.header)} is read as {axes[0]} and then {axes[1]}{way}")
    return {axis: replace(column, cells=[pair[at] for pair in pairs]) for at, axis in enumerate(axes)}


def _halves(text: str) -> tuple[str, str] | None:
    """The two numbers in a text, if it can be cut into two in one way only."""
    if len(text) > _LONGEST:
        return None
    text = found[2].strip() if (found := _BRACKETS.fullmatch(text)) else text
    for between in _BETWEEN:
        cuts = [(text[: gap.start()], text[gap.end() :]) for gap in re.finditer(between, text)]
        if cuts := [cut for cut in cuts if all(_angle(half) is not None for half in cut)]:
            return cuts[0] if len(cuts) == 1 else None
    return None


def _angle(text: str) -> float | None:
    return next((one for side in HEMISPHERES.values() if (one := degrees_of(text, side)) is not None), None)


def _axes(column: Column, pairs: Sequence[tuple[str, str]], named: Sequence[str]) -> tuple[str, ...]:
    """Latitude comes first, unless the header, a hemisphere or the form POINT (lon lat) says otherwise."""
    words = tokens_of(column.header)
    order = [word[:3] for word in words if word[:3] in ("lat", "lon", "lng")]
    halves = [half for pair in pairs for half in pair if half]
    if named:
        is_plane = "x" in named
    else:
        is_whole = all(re.fullmatch(r"-?\d+", half) for half in halves)
        is_large = any(abs(_angle(half) or 0) > 180 for half in halves)
        is_plane = not order and (is_whole or is_large or bool({"x", "xy"} & set(words)))
    if is_plane:
        return _PLANE[::-1] if [word for word in words if word in _PLANE] == ["y", "x"] else _PLANE
    is_lon_first = (
        order[:1] in (["lon"], ["lng"])
        or any("POINT" in shown(cell).upper() for cell in column.cells)
        or any(first and degrees_of(first, "NS") is None for first, _ in pairs)
    )
    return _GLOBE[::-1] if is_lon_first else _GLOBE


def hemisphere_columns(unused: Mapping[int, Column]) -> dict[str, int]:
    """For lat and lon, the column that holds nothing but its hemisphere, such as one headed "E/W"."""
    found = {}
    for index, column in unused.items():
        words = set(tokens_of(column.header)) - {"per"}
        for axis, sides in HEMISPHERES.items():
            is_headed = words & _SIDES or words in (set(sides.lower()), {sides.lower()})
            if is_headed and {COMPASS.get(shown(cell).lower()) for cell in column.cells} <= set(sides):
                found[axis] = index
    return found


def signed_angles(column: Column, axis: str, unit_line: str, sides: Column | None) -> Numbers:
    """Degrees north or east. A cell's own letter comes first, then its format, `sides`, and the header."""
    hemispheres = HEMISPHERES[axis]
    values = list(angles_of(column, hemispheres).values)
    of_header = _side(f"{column.header} {unit_line}", column.header, hemispheres)
    turned = {}
    for row, (cell, value) in enumerate(zip(column.cells, values, strict=True)):
        side = COMPASS[shown(sides.cells[row]).lower()] if sides else of_header
        if isinstance(cell, Labelled):
            side = _side(cell.label, column.header, hemispheres) or side
        if side == hemispheres[1] and value and not set(shown(cell).upper()) & set(hemispheres):
            turned[row] = value
    if turned:
        name = "south" if axis == "lat" else "west"
        if min(turned.values()) < 0 < max(turned.values()):
            cause = f"a minus among degrees {name} may mean either side; give each cell its letter instead"
            raise column.error(min(turned, key=turned.__getitem__), cause)
        column.sheet.note(
            f"{len(turned)} value(s) of {quoted(column.header)} are degrees {name}, so negative"
        )
        for row, value in turned.items():
            values[row] = -abs(value)
    return Numbers(values)


def _side(text: str, header: str, hemispheres: str) -> str | None:
    """The one hemisphere that a text names. O is east in German and Dutch, and west in Romance languages."""
    is_germanic = any(word.startswith(("lang", "laeng", "leng")) for word in tokens_of(header))
    compass = {**COMPASS, "o": "E" if is_germanic else "W"}
    sides = {compass.get(word) for word in tokens_of(text)} & set(hemispheres)
    return sides.pop() if len(sides) == 1 else None
