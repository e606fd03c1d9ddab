"""An instance as a workbook with a column for every field, so that it serves as a template."""

import math
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.fields import COORDINATES
from lrpmodels.instances.tables.labels import qualified
from lrpmodels.instances.tables.saving import Rows, storable, workbook_bytes
from lrpmodels.instances.tables.settings import WORKBOOK_FORMAT

_NO_LIMIT = "unlimited"


def to_workbook(instance: Instance) -> bytes:
    parts = {"customers": instance.customers, "depots": instance.depots, "vehicles": instance.vehicles}
    sheets = {title: _table(title, records) for title, records in parts.items()}
    if instance.distance.matrix is not None:
        sheets["matrix"] = _matrix(instance)
    return workbook_bytes({**sheets, "settings": _settings(instance)})


def _table(title: str, records: Sequence[Any]) -> Rows:
    ids = {storable(record.id) for record in records}
    if len(ids) < len(records) or "" in ids:
        raise InputError(
            f"some ids of {title} differ only in spaces or unseen characters, which a cell cannot keep"
        )
    texts = (text for record in records for text in (record.id, getattr(record, "name", None)) if text)
    if changed := next((text for text in texts if storable(text) != text), None):
        notice(
            f"a cell cannot keep outer spaces or unseen characters, "
            f"so {quoted(changed)} becomes {quoted(storable(changed))}"
        )
    names = [
        field.name
        for field in fields(records[0])
        if field.name not in COORDINATES or any(getattr(record, field.name) is not None for record in records)
    ]
    return [names, *([_cell(record, name) for name in names] for record in records)]


def _cell(record: Any, name: str) -> Any:
    value = getattr(record, name)
    return _NO_LIMIT if value is None and name not in ("name", *COORDINATES) else value


def _matrix(instance: Instance) -> Rows:
    places = [*instance.depots, *instance.customers]
    labels = [storable(place.id) for place in places]
    if len(set(labels)) < len(labels):
        labels = [qualified(place) for place in places]
    rows = (
        ["no link" if math.isinf(length) else length for length in row]
        for row in instance.distance.matrix.tolist()
    )
    return [["from/to", *labels], *([label, *row] for label, row in zip(labels, rows, strict=True))]


def _settings(instance: Instance) -> Rows:
    rule = instance.distance
    rows: list[list[Any]] = [
        ["setting", "value", "meaning"],
        ["format", WORKBOOK_FORMAT, "The version of this layout"],
        ["name", instance.name, "Shown in reports and plots"],
        ["max_depots", _cell(instance, "max_depots"), "The most depots that may open"],
        ["cost_per_distance", instance.cost_per_distance, "The cost of driving one unit of distance"],
    ]
    if rule.matrix is None:
        rows += [
            ["metric", rule.metric, "haversine on lat and lon, in km; euclidean or manhattan on x and y"],
            ["scale", rule.scale, "Multiplies each distance, for example to allow for detours"],
            ["rounding", rule.rounding, "Of each distance: none, ceil, floor or nearest"],
            ["decimals", rule.decimals, "The places to round to"],
        ]
    return rows
