"""GeoJSON points as a table: a row for each feature, with its properties as the columns."""

import re
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.instances.layouts.json_text import list_at, object_of, parsed, under
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.limits import MOST_CELLS, within
from lrpmodels.instances.tables.headers import matches_of
from lrpmodels.instances.tables.id_lists import list_cell
from lrpmodels.instances.tables.sheets import Cell, Line, Sheet, Unreadable, listed, nested_in, tidy


class _Features(Sheet):
    def place(self, number: int, header: str | None = None) -> str:
        feature = f"feature {number}" if number else "the properties"
        return feature if header is None else f"{feature}, {quoted(header)}"


def sheet_of_points(text: str, file: str, part: str) -> Sheet:
    with parsed(text) as document:
        is_single = object_of(document, "GeoJSON", ["type"])["type"] == "Feature"
        _check_system(document.get("crs"))
        features = (
            [document] if is_single else list_at(object_of(document, "GeoJSON", ["features"]), "features")
        )
        points, properties = [], []
        for index, feature in enumerate(features):
            with under("features", index):
                subject = f"feature {index + 1}"
                points.append(_point(object_of(feature, subject, ["geometry"])["geometry"], subject))
                properties.append(
                    object_of(feature.get("properties") or {}, f"the properties of {subject}", [])
                )
    fields = {key: {match.field for match in matches_of(key, part)} for own in properties for key in own}
    copies = [key for key in fields if fields[key] & {"lat", "lon", "x", "y"}]
    keys = [key for key in fields if key not in copies]
    within(MOST_CELLS, len(keys) * len(features), "cells")
    if not any("id" in found for found in fields.values()) and all("id" in feature for feature in features):
        keys.append("id")
        properties = [{**own, "id": feature["id"]} for own, feature in zip(properties, features, strict=True)]
    lines = [
        Line(number, [*(_cell(own.get(key)) for key in keys), *point])
        for number, (own, point) in enumerate(zip(properties, points, strict=True), start=1)
    ]
    sheet = _Features(file, [Line(0, [*map(tidy, keys), "lat", "lon"]), *lines])
    if copies:
        sheet.note(f"the points give the coordinates, so these properties are not used: {listed(copies)}")
    return sheet


def _check_system(crs: Any) -> None:
    """GeoJSON is in WGS 84, but GIS programs still write other systems, and name them under "crs"."""
    if crs and not re.search(r"CRS:?84|\b(4326|4979)\b", str(crs)):
        cause = "the 'crs' is not WGS 84; export the points in longitude and latitude (EPSG:4326)"
        raise InputError(cause, key=("crs",))


def _point(geometry: Any, subject: str) -> list[Cell]:
    """Latitude and longitude. GeoJSON has them the other way round, and may add a height."""
    if geometry is None:
        return ["", ""]
    kind = object_of(geometry, f"the geometry of {subject}", ["type"])["type"]
    position = geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]
    if kind != "Point":
        raise InputError(
            f"{subject} is a {quoted(str(kind))}, but a place must be one point, such as its centroid"
        )
    if not isinstance(position, list) or len(position) < 2:
        raise InputError(f"the coordinates of {subject} must be [longitude, latitude]")
    return [_cell(position[1]), _cell(position[0])]


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return Unreadable(f"the truth value {str(value).lower()}", truth=value)
    if isinstance(value, list) and all(isinstance(entry, str | int) for entry in value):
        return list_cell(value)
    if isinstance(value, dict | list):
        return Unreadable("a list or an object", nested=nested_in(value))
    if isinstance(value, str):
        return tidy(value)
    return "" if value is None else value
