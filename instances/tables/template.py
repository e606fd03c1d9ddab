"""An instance as a workbook with a column for every field, so that it serves as a template."""

import math
from collections.abc import Sequence
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.fields import Field, fields_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.records import PARTS
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.choices import WORKBOOK_FORMAT
from lrpmodels.instances.tables.fields import FIELDS, is_limit
from lrpmodels.instances.tables.labels import qualified
from lrpmodels.instances.tables.saving import Rows, storable, workbook_bytes


def to_workbook(instance: Instance) -> bytes:
    sheets = {part: _table(part, getattr(instance, part)) for part in FIELDS}
    if instance.distance.matrix is not None:
        sheets["matrix"] = _matrix(instance)
    return workbook_bytes({**sheets, "settings": _settings(instance)})


def _table(title: str, records: Sequence[Any]) -> Rows:
    ids = {storable(record.id) for record in records}
    if len(ids) < len(records) or "" in ids:
        raise InputError(
            f"some ids of {title} differ only in spaces or unseen characters, which a cell cannot keep"
        )
    fields = [
        field
        for field in fields_of(PARTS[title]).values()
        if field.unit != "coordinate" or any(getattr(record, field.name) is not None for record in records)
    ]
    rows = [[_cell(record, field) for field in fields] for record in records]
    texts = (cell for row in rows for cell in row if isinstance(cell, str))
    if changed := next((text for text in texts if storable(text) != text), None):
        notice(
            f"a cell cannot keep outer spaces or unseen characters, "
            f"so {quoted(changed)} becomes {quoted(storable(changed))}"
        )
    return [[field.name for field in fields], *rows]


def _cell(record: Any, field: Field) -> Any:
    value = getattr(record, field.name)
    return "unlimited" if value is None and field.unit != "text" and is_limit(field) else value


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
    texts_first = sorted(fields_of(Instance).values(), key=lambda field: field.unit != "text")
    rows: list[list[Any]] = [
        ["setting", "value", "meaning"],
        ["format", WORKBOOK_FORMAT, "The version of this layout"],
        *([field.name, _cell(instance, field), field.meaning] for field in texts_first),
    ]
    if rule.matrix is None:
        rows += [
            ["metric", rule.metric, "haversine on lat and lon, in km; euclidean or manhattan on x and y"],
            ["scale", rule.scale, "Multiplies each distance, for example to allow for detours"],
            ["rounding", rule.rounding, "Of each distance: none, ceil, floor or nearest"],
            ["decimals", rule.decimals, "The places to round to"],
        ]
    return rows
