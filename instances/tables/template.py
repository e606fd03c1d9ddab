"""An instance as a workbook that serves as a template.

Every field has a column, but those of the wider problem only where the instance uses them.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from lrpmodels.core.distance import Floats
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import EXTENDED, WIDER
from lrpmodels.core.fields import Field, fields_of
from lrpmodels.core.instance import Instance, matrices_of
from lrpmodels.core.notices import notice
from lrpmodels.core.records import PARTS, Customer
from lrpmodels.core.scenarios import DemandScenario
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.choices import WORKBOOK_FORMAT
from lrpmodels.instances.tables.extra import cell_of
from lrpmodels.instances.tables.fields import FIELDS, is_limit, load_header
from lrpmodels.instances.tables.id_lists import list_text
from lrpmodels.instances.tables.labels import qualified
from lrpmodels.instances.tables.saving import Rows, storable, workbook_bytes
from lrpmodels.instances.tables.sources import SCENARIO_SHEET, TIME_SHEET


def to_workbook(instance: Instance) -> bytes:
    sheets = {part: _table(instance, part) for part in FIELDS}
    for rule, matrix in matrices_of(instance).items():
        sheets["matrix" if rule == "distance" else TIME_SHEET] = _matrix(instance, matrix)
    if instance.scenarios:
        sheets[SCENARIO_SHEET] = _orders(instance.scenarios, instance.customers)
    return workbook_bytes({**sheets, "settings": _settings(instance)})


def _table(instance: Instance, title: str) -> Rows:
    records = getattr(instance, title)
    _require_distinct_ids(records, title)
    columns: dict[str, list[Any]] = {}
    for name, field in fields_of(PARTS[title]).items():
        values = [getattr(record, name) for record in records]
        is_optional = field.unit == "coordinate" or field.feature in WIDER - EXTENDED
        if field.unit == "object":
            cells = [cell_of(record.extra, f"{title[:-1]} {record.id}") for record in records]
            columns |= {name: cells} if any(cells) else {}
        elif field.unit == "loads":
            columns |= _loads(field, values)
        elif not is_optional or any(value != field.default for value in values):
            columns[name] = [_cell(value, field, instance) for value in values]
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    texts = (cell for row in rows for cell in row if isinstance(cell, str))
    if changed := next((text for text in texts if storable(text) != text), None):
        notice(
            f"a cell cannot keep outer spaces or unseen characters, "
            f"so {quoted(changed)} becomes {quoted(storable(changed))}"
        )
    return rows


def _require_distinct_ids(records: Sequence[Any], title: str) -> None:
    ids = {storable(record.id) for record in records}
    if len(ids) < len(records) or "" in ids:
        raise InputError(
            f"some ids of {title} differ only in spaces or unseen characters, which a cell cannot keep"
        )


def _orders(scenarios: Sequence[DemandScenario], customers: Sequence[Customer]) -> Rows:
    """A blank is the customer's own amount. A scenario without orders has a row without a customer."""
    _require_distinct_ids(scenarios, SCENARIO_SHEET)
    further = [
        order.other_demand for it in scenarios for order in it.orders if order.other_demand is not None
    ]
    further += [customer.other_demand for customer in customers] if further else []
    names = list(dict.fromkeys(name for own in further for name in own))
    header = ["scenario", "scenario weight", "customer", "demand", "pickup"]
    rows: list[list[Any]] = [[*header, *(load_header("other_demand", name) for name in names)]]
    for scenario in scenarios:
        for order in scenario.orders:
            own = order.other_demand
            loads = [None if own is None else own.get(name, None if own else 0) for name in names]
            rows.append([scenario.id, scenario.weight, order.customer, order.demand, order.pickup, *loads])
        if not scenario.orders:
            rows.append([scenario.id, scenario.weight, *[None] * (len(rows[0]) - 2)])
    return rows


def _loads(field: Field, loads: Sequence[Mapping[str, float]]) -> dict[str, list[Any]]:
    absent = None if field.name == "other_demand" else "unlimited"
    names = dict.fromkeys(name for own in loads for name in own)
    return {load_header(field.name, name): [own.get(name, absent) for own in loads] for name in names}


def _cell(value: Any, field: Field, instance: Instance) -> Any:
    if field.unit == "yes or no":
        return "yes" if value else "no"
    if field.unit in ("depot ids", "vehicle ids"):
        known = [
            record.id for record in (instance.depots if field.unit == "depot ids" else instance.vehicles)
        ]
        return None if value is None else list_text([*map(storable, value)], [*map(storable, known)])
    return "unlimited" if value is None and field.unit != "text" and is_limit(field) else value


def _matrix(instance: Instance, matrix: Floats) -> Rows:
    places = [*instance.depots, *instance.customers]
    labels = [storable(place.id) for place in places]
    if len(set(labels)) < len(labels):
        labels = [qualified(place) for place in places]
    rows = (["no link" if math.isinf(length) else length for length in row] for row in matrix.tolist())
    return [["from/to", *labels], *([label, *row] for label, row in zip(labels, rows, strict=True))]


def _settings(instance: Instance) -> Rows:
    rule = instance.distance
    elsewhere = ("travel_time", "scenarios", "extra", *(["repeats"] if instance.repeats == 1 else []))
    fields = (field for field in fields_of(Instance).values() if field.name not in elsewhere)
    texts_first = sorted(fields, key=lambda field: field.unit != "text")
    rows: list[list[Any]] = [
        ["setting", "value", "meaning"],
        ["format", WORKBOOK_FORMAT, "The version of this layout"],
        *(
            [field.name, _cell(getattr(instance, field.name), field, instance), field.meaning]
            for field in texts_first
        ),
    ]
    if instance.extra:
        rows.append(["extra", cell_of(instance.extra, "the instance"), fields_of(Instance)["extra"].meaning])
    if instance.travel_time and instance.travel_time.speed:
        meaning = "The distance driven in one unit of time: 0.75 km a minute is 45 km/h"
        rows.append(["distance_per_time", instance.travel_time.speed, meaning])
    if rule.matrix is None:
        rows += [
            ["metric", rule.metric, "haversine on lat and lon, in km; euclidean or manhattan on x and y"],
            ["scale", rule.scale, "Multiplies each distance, for example to allow for detours"],
            ["rounding", rule.rounding, "Of each distance: none, ceil, floor or nearest"],
            ["decimals", rule.decimals, "The places to round to"],
        ]
    return rows
