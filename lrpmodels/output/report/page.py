"""The report's text. Jinja escapes every value, and the page's policy lets only its own script run."""

import base64
import hashlib
import re
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.core.features import TIME, features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Solution
from lrpmodels.core.version import __version__
from lrpmodels.core.wording import counted, figure, grouped, label
from lrpmodels.instances import write_atomically
from lrpmodels.instances.arguments import GivenInstance, GivenSolution, instance_of, solution_of
from lrpmodels.instances.files import ensure_writable
from lrpmodels.instances.roads.shapes import road_shapes
from lrpmodels.output.amounts import Measures, promised
from lrpmodels.output.days import Day, peak_day
from lrpmodels.output.decision_tables import decision_tables, horizon_of, scenario_tables
from lrpmodels.output.recommendation import is_decision, recommendation_of, today_of
from lrpmodels.output.report import convergence, customers
from lrpmodels.output.report.map import drawing_of
from lrpmodels.output.report.timeline import timeline_of
from lrpmodels.output.times import Times
from lrpmodels.output.usage import (
    cost_terms,
    depot_uses,
    ignored_in_plan,
    is_wider,
    route_uses,
    rules_remark,
    rules_to_show,
    skipped_customers,
    vehicle_uses,
    visits_of,
)
from lrpmodels.validation.checker import Check, check

MOST_TIMED_STOPS = 5000  # with a row each in the timeline, which takes about 700 bytes
_OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_TILE_ADDRESS = re.compile(r"(https?://([\w.-]+)(?::\d+)?)/(?=.*\{z})(?=.*\{x})(?=.*\{y})\S+", re.ASCII)
# These servers refuse a request without a Referer, and a page from a file can send none.
_NEEDS_REFERER = re.compile(r"(.+\.)?(openstreetmap|osm)\.org\.?", re.IGNORECASE)


class Quality(NamedTuple):
    """`tone` is good, fair or bad."""

    tone: str
    title: str
    text: str


def report(
    instance: GivenInstance,
    solution: GivenSolution,
    path: str | PathLike[str] | None = None,
    *,
    tiles: str | None = None,
    serve: bool = False,
    rules: Any = None,
) -> str:
    """Return a report on a plan as the text of one HTML file, with a map, costs, depots and routes.

    - `instance`: an `Instance`, the path of a file, or the name of a bundled example.
    - `solution`: a plan in any form that `check` takes. Of a `Result`, it also tells what was proved.
    - `path`: if given, the report is saved there. It ends in .html.
    - `tiles`: the address of a street map's server, with {z}, {x} and {y}; OpenStreetMap unless given.
    - `serve`: whether to serve the page on localhost, at an address that a notice gives, until Ctrl-C.
    - `rules`: as for `check`. A `Result` brings its own, and under others it is just a plan.

    The page fetches nothing until its reader asks for the street map. OpenStreetMap refuses a page that is
    opened from a file, so its tiles need `serve`.
    """
    import jinja2

    check_report(path, tiles)
    instance = instance_of(instance)
    plan = solution_of(solution, instance)
    result = solution if isinstance(solution, Result) else None
    rules = rules_to_show(solution, rules)
    if result and rules and rules.to_dict() != result.details.get("rules"):
        result = None  # what it proved does not hold under these
    verdict = check(instance, plan, rules) if result is None or result.solution else None
    day = peak_day(instance, plan, verdict) if verdict else None
    shown, routes = (day.instance, day.plan) if day else (instance, Solution([]))
    shapes = road_shapes(instance, routes.routes)
    drawing = drawing_of(shown, routes, verdict, shapes)
    advice, tables = None, scenario_tables(instance, verdict) if verdict else {}
    if result and verdict and verdict.feasible and is_decision(instance, result):
        today = today_of(instance, result)
        advice = recommendation_of(instance, result, verdict, today)
        tables = decision_tables(instance, result, verdict, today) | tables
    server = _TILE_ADDRESS.fullmatch(tiles or _OPEN_STREET_MAP)
    ignored = ignored_in_plan(instance, result)
    script, times = _asset("pages.js") + _asset("map.js"), Times.of(instance)
    dots = customers.dots_of(drawing, verdict is not None, times, _starts(day) if day else {})
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"grouped": grouped, "counted": counted, "label": label, "percent": _percent}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    page = environment.get_template("report.html").render(
        instance=instance,
        result=result,
        verdict=verdict,
        headline=_headline(instance, verdict),
        quality=_quality(result, verdict, bool(ignored)),
        violations=times.violations(verdict) if verdict else [],
        ignored=ignored,
        rules=rules_remark(rules.to_dict() if rules else None),
        distances=_distances(instance),
        measures=Measures(instance),
        advice=advice,
        tables=tables,
        horizon=horizon_of(instance),
        on_roads=any(shape is not None for shape in shapes),
        drawing=drawing,
        dots=dots,
        most_dots=customers.MOST_DRAWN,
        most_timed_stops=MOST_TIMED_STOPS,
        costs=cost_terms(verdict) if verdict else [],
        **(_day_figures(day) if day else {"scenario": None, "skipped": []}),
        times=times,
        travel_times=_travel_times(instance, times),
        chart=convergence.chart_of(result) if result else None,
        tiles=server if drawing.world else None,
        is_open_street_map=bool(server and _NEEDS_REFERER.fullmatch(server[2])),
        style=_asset("report.css")
        + (_asset("wider.css") if is_wider(instance) else "")
        + (_asset("decision.css") if advice or tables else ""),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        version=__version__,
    )
    if path is not None:
        write_atomically(path, page)
    if serve:
        from lrpmodels.output.report.serving import serve_page

        serve_page(page)
    return page


def check_report(path: str | PathLike[str] | None, tiles: str | None) -> None:
    """Raise `InputError` if no report could be written with these."""
    if tiles is not None and not _TILE_ADDRESS.fullmatch(tiles):
        raise InputError(f"tiles must be an address such as {_OPEN_STREET_MAP}, not {tiles!r}")
    if path is not None:
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise InputError("the name of a report must end in .html", file=str(path))
        ensure_writable(path)


def _starts(day: Day) -> dict[str, float]:
    visits = visits_of(day.instance, day.verdict) if TIME & features_of(day.instance) else []
    return {it.customer.id: it.figures.start for it in visits}


def _day_figures(day: Day) -> dict[str, Any]:
    scenario, instance, plan, verdict = day
    return {
        "scenario": scenario,
        "depots": depot_uses(instance, plan, verdict),
        "vehicles": vehicle_uses(instance, plan, verdict),
        "routes": route_uses(instance, plan, verdict),
        "skipped": skipped_customers(instance, verdict),
        "timeline": timeline_of(instance, plan, verdict),
    }


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _percent(share: float) -> str:
    """Only what is all shows as 100%, and only what is nothing as 0%."""
    if share < 0:
        return f"−{_percent(-share)}"
    whole = round(100 * share)
    if (whole == 100 and abs(share - 1) > 1e-9) or (whole == 0 and share > 0):
        return "<1%" if whole == 0 else ">99%" if share < 1 else ">100%"
    return f"{whole}%"


def _headline(instance: Instance, verdict: Check | None) -> str:
    size, sites = (f"{len(part):,}" for part in (instance.customers, instance.depots))
    served = f"{size} customer{'s' * (size != '1')}"
    if verdict is None:
        return f"There is no plan for {served} and {counted(len(instance.depots), 'depot site')}."
    opened = f"{len(verdict.depot_loads)} of {sites} depot site{'s' * (sites != '1')}"
    routes = counted(len(verdict.routes), "route")
    routes += f" in {counted(len(verdict.scenarios), 'scenario')}" if verdict.scenarios else ""
    if not verdict.feasible:
        return f"This plan for {served} opens {opened} and has {routes}."
    if verdict.skipped and not verdict.routes:
        return f"Open {opened}, and drive no route: every customer is skipped."
    if verdict.skipped and not verdict.scenarios:
        served = f"{len(instance.customers) - len(verdict.skipped):,} of {served}"
    return f"Open {opened}, and serve {served} on {routes}."


def _quality(result: Result | None, verdict: Check | None, ignores_rules: bool) -> Quality:
    keeps = "The plan keeps every limit" + (" that was read" if ignores_rules else "")
    if verdict and not verdict.feasible:
        return Quality("bad", "Not feasible", f"The plan breaks {counted(len(verdict.violations), 'rule')}.")
    if result is None:
        return Quality("fair", "Feasible", f"{keeps}. It was not compared with other plans.")
    reason = f" The reason: {result.reason}." if result.reason else ""
    if result.status == "infeasible":
        return Quality("bad", "No plan exists", f"It is proved that no plan keeps all the limits.{reason}")
    if result.cost is None:
        return Quality("bad", "No plan found", f"There may be one, and more time may find it.{reason}")
    if result.status == "optimal":
        return Quality(
            "fair" if ignores_rules else "good", "Proved optimal", f"{keeps}, and no plan costs less."
        )
    found = f"{keeps}, and is the cheapest found in {result.seconds:.1f} seconds."
    if result.lower_bound is None or result.gap is None:
        return Quality(
            "fair", "Best plan found", f"{found} No lower bound was proved, so a cheaper plan may exist."
        )
    gap = promised(result.gap)
    saving = f"at most {grouped(result.cost - result.lower_bound)} ({gap}) could still be saved"
    bound = f"No plan can cost less than {grouped(result.lower_bound)}, so {saving}, and perhaps nothing."
    return Quality("fair", f"At most {gap} to be saved", f"{found} {bound}")


def _distances(instance: Instance) -> str:
    rule = instance.distance
    if rule.matrix is not None:
        measure = "Distances " + ("are by road" if instance._osrm else "come from the given matrix")
    else:
        kind = {"haversine": "kilometres as the crow flies", "euclidean": "straight lines"}
        measure = f"Distances are {kind.get(rule.metric, 'along the axes')}"
        measure += f", times {figure(rule.scale)}" if rule.scale != 1 else ""
        measure += ", rounded" if rule.rounding != "none" else ""
    rates = {
        it.id: instance.cost_per_distance if it.cost_per_distance is None else it.cost_per_distance
        for it in instance.vehicles
    }
    if len(set(rates.values())) == 1:
        return f"{measure}, at a cost of {grouped(max(rates.values()))} each."
    return f"{measure}. Each costs {', '.join(f'{grouped(rate)} by {id}' for id, rate in rates.items())}."


def _travel_times(instance: Instance, times: Times) -> str:
    if instance.travel_time is None:
        return "A unit of distance takes a unit of time."
    speed = instance.travel_time.speed
    if speed is None:
        return f"Travel times come from the {'road map' if instance._osrm else 'given matrix'}."
    if times.on_clock and instance.distance.metric == "haversine" and instance.distance.matrix is None:
        return f"Vehicles drive at {figure(60 * speed)} km/h."
    return f"Vehicles drive {figure(speed)} in {'a minute' if times.on_clock else 'a unit of time'}."
