"""A plan from a table with one row a stop, as `solve --output` writes it and a planner may edit it."""

from collections.abc import Sequence
from itertools import repeat
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Route, Solution
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.numbers import numbers_of
from lrpmodels.instances.tables.saving import storable
from lrpmodels.instances.tables.sheets import (
    Cell,
    Column,
    Sheet,
    best_header,
    column_of,
    folded,
    loose,
    refuse_ragged,
    shown,
    texts_of,
    with_dates_as_text,
)
from lrpmodels.instances.tables.sources import Source, sheet_of

_REQUIRED = ("route", "depot", "customer")
_OPTIONAL = ("stop", "vehicle", "scenario")
_Key = tuple[str, str]  # a route's label and its scenario


def read_plan(source: Source, instance: Instance) -> Solution:
    """The column `stop` orders a route's customers. Without it, the rows do.

    Each scenario may number its routes anew.
    """
    columns = _columns(sheet_of(source, "stops", _header_score))
    known: dict[str, Sequence[Any]] = {
        "route": (),
        "depot": instance.depots,
        "customer": instance.customers,
        "vehicle": instance.vehicles,
        "scenario": instance.scenarios or (),
    }
    if "scenario" in columns:
        columns["scenario"] = with_dates_as_text(columns["scenario"])
    ids = {name: _ids(columns[name], [one.id for one in known[name]]) for name in known if name in columns}
    rows_of: dict[_Key, list[int]] = {}
    for row, route in enumerate(zip(ids["route"], ids.get("scenario", repeat("")), strict=False)):
        rows_of.setdefault(route, []).append(row)
    stops = numbers_of(columns["stop"], ".").values if "stop" in columns else range(len(ids["route"]))

    def shared(name: str, route: _Key) -> str:
        """The depot or vehicle, which all rows of a route must agree on."""
        first, *others = rows_of[route]
        for row in others:
            if ids[name][row] != ids[name][first]:
                cause = f"route {quoted(route[0])} has another {name} in an earlier row"
                raise columns[name].error(row, cause)
        return ids[name][first]

    def customers(route: _Key) -> list[str]:
        by_stop: dict[float, str] = {}
        for row in rows_of[route]:
            if (stop := stops[row]) is None or stop in by_stop:
                cause = f"each stop of route {quoted(route[0])} needs a number of its own"
                raise columns["stop"].error(row, cause)
            by_stop[stop] = ids["customer"][row]
        return [by_stop[stop] for stop in sorted(by_stop)]

    routes = []
    for route in rows_of:
        vehicle = shared("vehicle", route) if "vehicle" in ids else ""
        routes.append(Route(shared("depot", route), customers(route), vehicle or None, route[1] or None))
    return Solution(routes)


def _columns(sheet: Sheet) -> dict[str, Column]:
    position, score = best_header(sheet.lines, _header_score)
    if not score:
        raise sheet.error(f"a plan's table needs the columns {', '.join(_REQUIRED)}")
    header, lines = sheet.lines[position], sheet.lines[position + 1 :]
    refuse_ragged(sheet, header, lines)
    headers = [folded(shown(cell)) for cell in header.cells]
    names = [name for name in (*_REQUIRED, *_OPTIONAL) if name in headers]
    if twice := [name for name in names if headers.count(name) > 1]:
        raise sheet.error(f"two columns are headed {twice[0]!r}", sheet.place(header.number))
    route, depot = headers.index("route"), headers.index("depot")
    lines = [line for line in lines if folded(shown(line.at(route))) != "skipped" or line.at(depot) != ""]
    return {name: column_of(sheet, name, lines, headers.index(name)) for name in names}


def _header_score(cells: Sequence[Cell]) -> int:
    headers = {folded(shown(cell)) for cell in cells}
    return len(_REQUIRED) if headers >= set(_REQUIRED) else 0


def _ids(column: Column, known: Sequence[str]) -> list[str]:
    """The instance's spelling of each id. An unknown id is left for the checker to name."""
    as_stored: dict[str, list[str]] = {}
    as_retyped: dict[str, list[str]] = {}
    for id in known:
        as_stored.setdefault(storable(id), []).append(id)
        as_retyped.setdefault(loose(storable(id)), []).append(id)
    ids = []
    for row, text in enumerate(texts_of(column)):
        if not text and column.header not in _OPTIONAL:
            raise column.error(row, f"the {column.header} is blank")
        unguarded = text.removeprefix("'") if column.sheet.separator else text
        found = as_stored.get(unguarded) or as_stored.get(text) or as_retyped.get(loose(text), [])
        ids.append(found[0] if len(found) == 1 else text)
    return ids
