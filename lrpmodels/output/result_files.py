"""`write_result`: a result as JSON, as a table of stops, as a workbook or as GeoJSON."""

import json
from collections import Counter
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Solution, to_indices
from lrpmodels.core.wording import COST_TERMS
from lrpmodels.instances import write_atomically
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.files import ensure_writable
from lrpmodels.instances.layouts.native import plain
from lrpmodels.instances.tables.saving import Rows, csv_bytes, workbook_bytes
from lrpmodels.output.geojson import feature_collection
from lrpmodels.output.positions import has_axes
from lrpmodels.output.usage import ignored_in_plan, skipped_customers, visits_of
from lrpmodels.output.wider_facts import WiderFacts
from lrpmodels.validation.checker import Check, check

# JSON under one of these names would pass for something that it is not.
_OTHER_FORMATS = (".xls", ".xlsm", ".ods", ".htm", ".html", ".pdf", ".png", ".svg", ".kml", ".gpx", ".shp")


def write_result(instance: GivenInstance, result: Result, path: str | PathLike[str]) -> None:
    """Save the `result` of solving `instance` in the file `path`, whole or not at all.

    The ending chooses the format: .csv or .tsv for a table of stops, .xlsx for a workbook, .geojson for a
    map, and else JSON. `check` and `read_solution` read them all.
    """
    instance = instance_of(instance)
    ending = result_format(instance, path)
    if not isinstance(result, Result):
        raise InputError(f"a result must be a Result, not {type(result).__name__}")
    verdict = check(instance, Solution(result.routes))
    if result.solution and not verdict.feasible:
        raise InputError(f"the result is no plan for this instance: {verdict.violations[0]}")
    content: str | bytes
    if ending in (".csv", ".tsv"):
        content = csv_bytes(_stops(instance, result, verdict), "," if ending == ".csv" else "\t")
    elif ending == ".xlsx":
        content = workbook_bytes(
            {
                "summary": _summary(instance, result, verdict),
                "depots": _depots(instance, result, verdict),
                "routes": _routes(instance, result, verdict),
                "stops": _stops(instance, result, verdict),
            }
        )
    else:
        document = feature_collection(instance, result, verdict) if ending == ".geojson" else result.to_dict()
        content = json.dumps(document, allow_nan=False) + "\n"
    write_atomically(path, content)


def result_format(instance: Instance, path: str | PathLike[str]) -> str:
    """The ending of a path. Raises `InputError` if no result for this instance could be saved there."""
    ending = Path(path).suffix.lower()
    if ending in _OTHER_FORMATS:
        raise InputError(
            f"a result is written as .json, .csv, .tsv, .xlsx or .geojson, not {ending}", file=str(path)
        )
    if ending == ".geojson" and instance.coordinates is None:
        raise InputError("GeoJSON needs the coordinates of every depot and customer", file=str(path))
    ensure_writable(path)
    return ending


def _stops(instance: Instance, result: Result, verdict: Check) -> Rows:
    """`leg` is the distance to a stop. The last stop of a route that returns also has that to the depot."""
    axes = [axis for pair in (("lat", "lon"), ("x", "y")) if has_axes(instance, pair) for axis in pair]
    wider, stops = WiderFacts(instance), {it.customer.id: it.figures for it in visits_of(instance, verdict)}

    def cells(customer: Customer, *legs: float | None) -> list[Any]:
        facts = wider.of_customer(customer, stops.get(customer.id)).values()
        figures = [*(getattr(customer, axis) for axis in axes), customer.demand, *legs, *facts]
        return [customer.id, customer.name, *map(plain, figures)]

    header = ["route", "depot", "vehicle", "stop", "customer", "name", *axes, "demand", "leg", "leg_home"]
    rows: list[list[Any]] = [[*header, *wider.of_customer(instance.customers[0], None)]]
    tours = to_indices(instance, Solution(result.routes))
    for number, (depot, customers, vehicle) in enumerate(tours, 1):
        nodes = [depot, *(len(instance.depots) + customer for customer in customers), depot]
        legs = instance.arc_lengths(nodes[:-1], nodes[1:]).tolist()
        for stop, customer in enumerate((instance.customers[index] for index in customers), 1):
            route = [number, instance.depots[depot].id, instance.vehicles[vehicle].id, stop]
            home = legs[-1] if stop == len(customers) and instance.vehicles[vehicle].returns else None
            rows.append([*route, *cells(customer, legs[stop - 1], home)])
    for customer in skipped_customers(instance, verdict) if result.solution else ():
        rows.append(["skipped", None, None, None, *cells(customer, None, None)])
    return rows


def _routes(instance: Instance, result: Result, verdict: Check) -> Rows:
    wider = WiderFacts(instance)
    facts = [wider.of_route(*pair) for pair in zip(result.routes, verdict.routes, strict=True)]
    rows = (
        [
            number,
            route.depot,
            route.vehicle,
            len(route.customers),
            it.load,
            it.distance,
            it.length,
            *more.values(),
        ]
        for number, (route, it, more) in enumerate(zip(result.routes, verdict.routes, facts, strict=True), 1)
    )
    header = ["route", "depot", "vehicle", "stops", "load", "distance", "length"]
    return [[*header, *(facts[0] if facts else ())], *rows]


def _depots(instance: Instance, result: Result, verdict: Check) -> Rows:
    sent, loads = Counter(route.depot for route in result.routes), verdict.depot_loads
    wider = WiderFacts(instance)
    facts = [wider.of_depot(depot, result.routes, verdict) for depot in instance.depots]
    rows = (
        [
            it.id,
            it.name,
            "yes" if it.id in loads else "no",
            sent[it.id],
            loads.get(it.id, 0),
            it.capacity,
            it.opening_cost,
            *more.values(),
        ]
        for it, more in zip(instance.depots, facts, strict=True)
    )
    return [["depot", "name", "open", "routes", "load", "capacity", "opening_cost", *facts[0]], *rows]


def _summary(instance: Instance, result: Result, verdict: Check) -> Rows:
    facts = {"instance": instance.name, **result.to_dict()}
    if result.solution and verdict.cost_split:
        facts |= {f"cost of {COST_TERMS[term]}": cost for term, cost in asdict(verdict.cost_split).items()}
    if result.skipped:
        facts["skipped customers"] = len(result.skipped)
    rows: list[list[Any]] = [["fact", "value"]]
    for key, it in facts.items():
        if it is not False and not isinstance(it, list | tuple | dict):
            rows.append([key, "yes" if it is True else it])
        if key == "status":
            rows += (["ignored", rule] for rule in ignored_in_plan(instance, result))
    return rows
