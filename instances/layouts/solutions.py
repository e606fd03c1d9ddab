"""Plans: our result JSON, or just its routes, and the solution files of VRPLIB, LKH, HGAMP and Inria.

A file's own costs and loads are not read, as only the checker says what a plan costs.
"""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import dropwhile, islice, takewhile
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
from lrpmodels.instances.layouts.rows import Row, is_number, quoted, rows_of, size
from lrpmodels.instances.layouts.vrplib_fleet import numbered_vehicle

_ROUTE_KEYS = ("depot", "vehicle", "customers", "scenario")
VRPLIB_ROUTE = re.compile(r"^[ \t]*Route[ \t]*#?[ \t]*(\d+)[ \t]*:", re.MULTILINE | re.IGNORECASE)
TOUR = re.compile(r"^[ \t]*TOUR_SECTION\b", re.MULTILINE)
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
        notice(
            f"a route is its depot, vehicle, customers and scenario; not read: {', '.join(sorted(others))}"
        )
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
    """`Route #2: 31 46 35` is the route of vehicle 2, and may be empty. Nodes count from 0, depots first."""
    routes = []
    for row in rows_of(VRPLIB_ROUTE.sub(r"Route# \1 ", text)):
        if row.words[0] == "Route#" and len(row.words) > 1:
            stops = Row(row.line, row.words[2:])
            if customers := _ids(stops, "customer", instance.customers, first=len(instance.depots)):
                number = row.number(1, "the route's number", count)
                with row.blamed():
                    depot, vehicle = numbered_vehicle(instance, number)
                routes.append(Route(depot, customers, vehicle))
        elif not row.text[0].isalpha() or row.words[0].lower().rstrip(":#") == "route":
            raise row.error(f"'Route #k: ...' or 'Cost ...' should stand here, not {quoted(row.text)}")
    return Solution(routes)


def parse_tour(text: str, instance: Instance) -> Solution:
    """LKH's one tour through all routes. Nodes count from 1; node 1, and any past the last, is the depot."""
    if len(instance.depots) > 1:
        cause = f"a tour names no depots, but the instance has {len(instance.depots)}"
        raise InputError(cause, place="line 1")
    rows = dropwhile(lambda row: not TOUR.match(row.text), rows_of(text))
    nodes = [Row(row.line, [word]) for row in islice(rows, 1, None) for word in row.words]
    tour = list(takewhile(lambda node: node.text != "-1", nodes))
    if len(tour) == len(nodes):
        raise InputError("the tour ends without -1; was it cut short?", place=line_at(text, len(text)))
    if beyond := [node for node in nodes[len(tour) :] if node.text not in ("-1", "EOF")]:
        raise beyond[0].error(f"the file should end after -1, but goes on with {quoted(beyond[0].text)}")
    trips: list[list[str]] = [[]]
    for node in tour:
        at = node.number(0, "a node", size) - 2
        if 0 <= at < len(instance.customers):
            trips[-1].append(instance.customers[at].id)
        else:
            trips.append([])
    if len(trips) > 1:
        # A tour is a circle, and need not start at the depot.
        trips = [*trips[1:-1], trips[-1] + trips[0]]
    return Solution([_route(instance, instance.depots[0].id, trip) for trip in trips if trip])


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
