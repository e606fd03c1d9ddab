"""`write_result`: a result as JSON, as a table of stops, as a workbook or as GeoJSON."""

import copy
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.scenarios import Order
from lrpmodels.core.solution import Solution, to_indices
from lrpmodels.core.wording import COST_TERMS
from lrpmodels.instances import write_atomically
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.files import ensure_writable
from lrpmodels.instances.layouts.native import plain
from lrpmodels.instances.saved_rules import SUMMARY_ROWS
from lrpmodels.instances.tables.saving import Rows, csv_bytes, workbook_bytes
from lrpmodels.output.decision_tables import decision_tables, scenario_tables
from lrpmodels.output.geojson import feature_collection
from lrpmodels.output.positions import has_axes
from lrpmodels.output.recommendation import is_decision, recommendation_of, today_of
from lrpmodels.output.usage import ignored_in_plan, rules_remark
from lrpmodels.output.wider_facts import WiderFacts
from lrpmodels.validation.checker import Check, check
from lrpmodels.validation.schedule import StopFigures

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
    verdict = check(instance, Solution(result.routes), result._rules)
    if result.solution and not verdict.feasible:
        raise InputError(f"the result is no plan for this instance: {verdict.violations[0]}")
    content: str | bytes
    if ending in (".csv", ".tsv"):
        content = csv_bytes(_stops(instance, result, verdict), "," if ending == ".csv" else "\t")
    elif ending == ".xlsx":
        content = workbook_bytes(
            {
                **_decision(instance, result, verdict),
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


def _decision(instance: Instance, result: Result, verdict: Check) -> dict[str, Rows]:
    """The report's own sentences and tables, with the figures unrounded."""
    if not is_decision(instance, result):
        return {}
    today = today_of(instance, result)
    advice = recommendation_of(instance, result, verdict, today)
    tables = decision_tables(instance, result, verdict, today) | scenario_tables(instance, verdict)
    caveats = [("Ignored", rule) for rule in ignored_in_plan(instance, result)]
    caveats += [("Rules", rules_remark(verdict.rules) or "")] if verdict.rules else []
    notes = [(table.title, table.note) for table in tables.values() if table.note]
    return {
        "recommendation": [
            ("Recommendation", advice.action),
            ("Cost", advice.gain),
            *advice.grounds,
            *caveats,
            *notes,
        ],
        **{name: [[it.header for it in table.columns], *table.rows] for name, table in tables.items()},
    }


def _stops(instance: Instance, result: Result, verdict: Check) -> Rows:
    """`leg` is the distance to a stop. The last stop of a route that returns also has that to the depot."""
    axes = [axis for pair in (("lat", "lon"), ("x", "y")) if has_axes(instance, pair) for axis in pair]
    wider, known = WiderFacts(instance), {it.id: it for it in instance.customers}
    orders: dict[tuple[str | None, str], Order] = {
        (day.id, it.customer): it for day in instance.scenarios or () for it in day.orders
    }

    def cells(scenario: str | None, id: str, stop: StopFigures | None, *legs: float | None) -> list[Any]:
        customer = copy.copy(known[id])  # `replace` would validate each order of a year again
        for name, amount in orders[scenario, id].amounts().items() if scenario else ():
            object.__setattr__(customer, name, amount)
        facts = wider.of_customer(customer, stop).values()
        figures = [*(getattr(customer, axis) for axis in axes), customer.demand, *legs, *facts]
        return [customer.id, customer.name, *map(plain, figures)]

    header = ["route", "depot", "vehicle", "stop", "customer", "name", *axes, "demand", "leg", "leg_home"]
    rows: list[list[Any]] = [["scenario", *header, *wider.of_customer(instance.customers[0], None)]]
    tours = zip(result.routes, to_indices(instance, Solution(result.routes)), verdict.routes, strict=True)
    for number, (route, (depot, customers, vehicle), figures) in enumerate(tours, 1):
        nodes = [depot, *(len(instance.depots) + customer for customer in customers), depot]
        legs = instance.arc_lengths(nodes[:-1], nodes[1:]).tolist()
        for stop, id in enumerate(route.customers, 1):
            place = [route.scenario, number, route.depot, instance.vehicles[vehicle].id, stop]
            home = legs[-1] if stop == len(customers) and instance.vehicles[vehicle].returns else None
            visit = figures.schedule.stops[stop - 1] if figures.schedule else None
            rows.append([*place, *cells(route.scenario, id, visit, legs[stop - 1], home)])
    skipped: dict[str | None, Sequence[str]] = {it.id: it.skipped for it in verdict.scenarios}
    for scenario, ids in (skipped or {None: verdict.skipped}).items() if result.solution else ():
        rows += (
            [scenario, "skipped", None, None, None, *cells(scenario, id, None, None, None)] for id in ids
        )
    return rows if instance.scenarios else [row[1:] for row in rows]


def _routes(instance: Instance, result: Result, verdict: Check) -> Rows:
    wider = WiderFacts(instance)
    facts = [wider.of_route(*pair) for pair in zip(result.routes, verdict.routes, strict=True)]
    rows = (
        [
            *([route.scenario] if instance.scenarios else []),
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
    return [[*(["scenario"] if instance.scenarios else []), *header, *(facts[0] if facts else ())], *rows]


def _depots(instance: Instance, result: Result, verdict: Check) -> Rows:
    sent, loads = Counter(route.depot for route in result.routes), verdict.depot_loads
    facts = WiderFacts(instance).of_depots(result.routes, verdict)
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
            rows += ([SUMMARY_ROWS[name], said] for name, said in (verdict.rules or {}).items())
            rows += (["ignored", rule] for rule in ignored_in_plan(instance, result))
    return rows
