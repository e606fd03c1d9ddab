"""Plans: our result JSON, or just its routes, and the solution files of VRPLIB, HGAMP and Inria.

A file's own costs and loads are not read, as only the checker says what a plan costs.
"""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.records import Place
from lrpmodels.core.result import RESULT_FORMAT
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.values import count
from lrpmodels.instances.files import line_at
from lrpmodels.instances.layouts.json_text import check_format, list_at, object_of, under
from lrpmodels.instances.layouts.rows import Row, is_number, quoted, rows_of

_ROUTE_KEYS = ("depot", "vehicle", "customers")
VRPLIB_ROUTE = re.compile(r"^[ \t]*Route[ \t]*#?[ \t]*\d+[ \t]*:", re.MULTILINE | re.IGNORECASE)
_HGAMP_LINE = re.compile(r"(Location:|Route) ?([^ (]*) ?\([^)]*\)(.*)")


def solution_from_dict(data: dict[str, Any]) -> Solution:
    """Make a plan from a result as a dict, or from just `{"routes": [...]}`. The plan is not checked."""
    if isinstance(data, dict) and "format" in data:
        check_format(data["format"], RESULT_FORMAT)
    object_of(data, "a solution", ["routes"])
    routes = []
    others: set[str] = set()
    for index, entry in enumerate(list_at(data, "routes")):
        with under("routes", index):
            # Other programs add figures to their routes. Only a key that looks misspelt is an error.
            keys = entry if isinstance(entry, dict) else {}
            lacking = [key for key in _ROUTE_KEYS if key not in keys]
            extra = [key for key in keys if not get_close_matches(str(key).lower(), lacking)]
            object_of(entry, f"route {index + 1}", ["depot", "customers"], [*_ROUTE_KEYS, *extra])
            routes.append(Route(**{key: entry[key] for key in _ROUTE_KEYS if key in entry}))
            others.update(repr(key) for key in extra if key not in _ROUTE_KEYS)
    if others:
        notice(f"a route is its depot, vehicle and customers; not read: {', '.join(sorted(others))}")
    return Solution(routes)


def solution_from_features(data: dict[str, Any]) -> Solution:
    """The plan in a result's GeoJSON: the features whose property `kind` is "route"."""
    if "format" in data:
        check_format(data["format"], RESULT_FORMAT)
    routes = []
    for index, feature in enumerate(list_at(object_of(data, "the GeoJSON", ["features"]), "features")):
        with under("features", index):
            found = object_of(feature, f"feature {index + 1}", ["properties"])["properties"]
            if isinstance(found, dict) and found.get("kind") == "route":
                object_of(found, f"feature {index + 1}", ["depot", "customers"])
                routes.append(Route(**{key: found[key] for key in _ROUTE_KEYS if key in found}))
    if not routes and "format" not in data:
        raise InputError('no feature has the property "kind": "route"')
    return Solution(routes)


def parse_vrplib(text: str, instance: Instance) -> Solution:
    """`Route #1: 31 46 35`, counting customers from 1. A route may be empty, and `Cost 27591` is a figure."""
    if len(instance.depots) > 1:
        cause = f"a VRPLIB solution names no depots, but the instance has {len(instance.depots)}"
        raise InputError(cause, place="line 1")
    routes = []
    for row in rows_of(VRPLIB_ROUTE.sub("Route: ", text)):
        if row.words[0] == "Route:":
            if customers := _ids(Row(row.line, row.words[1:]), "customer", instance.customers, first=1):
                routes.append(_route(instance, instance.depots[0].id, customers))
        elif not row.text[0].isalpha() or row.words[0].lower() == "route":
            raise row.error(f"'Route #k: ...' or 'Cost ...' should stand here, not {quoted(row.text)}")
    return _plan(routes, text)


def parse_hgamp(text: str, instance: Instance) -> Solution:
    """`Location: 3(load: 490)`, then `Route 0(load: 70) 68 7 0`, counting both kinds of place from 0."""
    routes = []
    depot = None
    for row in rows_of(text):
        found = _HGAMP_LINE.fullmatch(row.text)
        if found is None:
            is_figure = depot is None and len(row.words) == 1 and is_number(row.text)
            if row.words[0] != "The" and not is_figure:
                raise row.error(f"'Location: ...' or 'Route ...' should stand here, not {quoted(row.text)}")
        elif found[1] == "Location:":
            if found[3]:
                raise row.error(
                    f"a location's line should end at its load, but goes on with {quoted(found[3])}"
                )
            (depot,) = _ids(Row(row.line, [found[2]]), "depot", instance.depots, first=0)
        elif depot is None:
            raise row.error("a route stands before the first 'Location:'")
        else:
            customers = _ids(Row(row.line, found[3].split()), "customer", instance.customers, first=0)
            routes.append(_route(instance, depot, customers))
    return _plan(routes, text)


def parse_inria(text: str, instance: Instance) -> Solution:
    """`V depot 0 customers... n+1`, counting from 1. The lines with M repeat which depots are open."""
    routes = []
    end = str(len(instance.customers) + 1)
    for row in rows_of(text):
        if row.words[0] == "M" and len(row.words) == 3:
            continue
        if row.words[0] != "V" or len(row.words) < 4 or (row.words[2], row.words[-1]) != ("0", end):
            raise row.error(
                f"a route of this instance reads 'V depot 0 customers... {end}', not {quoted(row.text)}"
            )
        (depot,) = _ids(Row(row.line, row.words[1:2]), "depot", instance.depots, first=1)
        customers = _ids(Row(row.line, row.words[3:-1]), "customer", instance.customers, first=1)
        routes.append(_route(instance, depot, customers))
    return _plan(routes, text)


def _ids(row: Row, kind: str, places: Sequence[Place], first: int) -> list[str]:
    numbers = [row.number(column, f"a {kind}", count) for column in range(len(row.words))]
    for number in numbers:
        if not 0 <= number - first < len(places):
            known = f"the instance's {kind}s count from {first} to {first + len(places) - 1}"
            raise row.error(f"there is no {kind} {number}; {known}")
    return [places[number - first].id for number in numbers]


def _route(instance: Instance, depot: str, customers: list[str]) -> Route:
    return Route(depot, customers, instance.vehicles[0].id if len(instance.vehicles) == 1 else None)


def _plan(routes: list[Route], text: str) -> Solution:
    if not routes:
        raise InputError("the file ends before its first route", place=line_at(text, len(text)))
    return Solution(routes)
