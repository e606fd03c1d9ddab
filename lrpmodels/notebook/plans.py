"""An instance, a plan, and the checker's verdict on it."""

from collections.abc import Mapping, Sequence
from typing import Any

from lrpmodels.core.fields import fields_of
from lrpmodels.core.instance import Instance, ignored_rules
from lrpmodels.core.result import Result
from lrpmodels.core.rules import AnyRules
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.wording import counted, figure, label
from lrpmodels.notebook.markup import beside, bullets, heading, ignoring, image, listing, sentence, table
from lrpmodels.output.columns import (
    Columns,
    load_columns,
    route_columns,
    skipped_table,
    stop_table,
    transposed,
)
from lrpmodels.output.days import peak_day
from lrpmodels.output.decision_tables import decision_tables, horizon_of, scenario_tables
from lrpmodels.output.plots import map_of
from lrpmodels.output.recommendation import is_decision, recommendation_of, today_of
from lrpmodels.output.tables import Cell
from lrpmodels.output.times import Times
from lrpmodels.output.usage import cost_rows, depot_uses, heading_of, rules_remark
from lrpmodels.validation.checker import Check, WiderCostSplit, check

_MOST_STOPS = 10
# Laying out more places than this from a matrix with missing links takes seconds.
_MOST_WITHOUT_COORDINATES = 2000
_STATUSES = {
    "optimal": "Optimal (proved)",
    "feasible": "Feasible",
    "infeasible": "Infeasible (proved): there is no plan",
    "unknown": "Unknown: no plan was found, but there may be one",
}


def instance_html(instance: Instance) -> str:
    times = Times.of(instance)
    return (
        heading(heading_of(instance))
        + sentence(_rules(instance))
        + ignoring(ignored_rules(instance))
        + beside(
            _map(instance),
            _records("Depot", instance.depots, times) + _records("Vehicle", instance.vehicles, times),
            _records("Customer", instance.customers, times),
        )
    )


def solution_html(solution: Solution) -> str:
    routes = solution.routes
    depots = counted(len({route.depot for route in routes}), "depot")
    return heading(f"A plan of {counted(len(routes), 'route')} from {depots}") + _routes(routes)


def result_html(result: Result) -> str:
    cost = "" if result.cost is None else f": cost {figure(result.cost)}"
    head = heading(_STATUSES[result.status] + cost) + ignoring(result.details.get("ignored", ()))
    head += (
        sentence(_run(result)) + sentence(rules_remark(result.details.get("rules"))) + sentence(result.reason)
    )
    instance, plan = result._instance, result.solution
    if plan is None:
        return head + bullets(result.details.get("violations", ()))
    if instance is None:
        return head + _routes(plan.routes) + _skipped(result.skipped)
    verdict = check(instance, plan, result._rules)
    if is_decision(instance, result):
        head += _decision(instance, result, verdict)
    picture, costs = _map(instance, plan, result._rules), _costs(verdict) + sentence(horizon_of(instance))
    scenario, instance, plan, verdict = peak_day(instance, plan, verdict)
    head += heading(f"The peak day, {scenario}") if scenario else ""
    tables = _open_depots(instance, plan, verdict) + costs
    routes = _routes(plan.routes, verdict, route_columns(instance, plan, verdict))
    stops = (
        listing(*transposed(it)) for it in (stop_table(instance, verdict), skipped_table(instance, verdict))
    )
    return head + beside(picture, tables) + routes + "".join(stops)


def _decision(instance: Instance, result: Result, verdict: Check) -> str:
    today = today_of(instance, result)
    action, gain, grounds = recommendation_of(instance, result, verdict, today)
    tables = decision_tables(instance, result, verdict, today) | scenario_tables(instance, verdict)
    words = heading(f"{action} {gain}") + "".join(sentence(f"{name}. {text}") for name, text in grounds)
    return words + beside(*(table(it, most_rows=16) for it in tables.values()))


def check_html(verdict: Check) -> str:
    cost = "" if verdict.cost is None else f": cost {figure(verdict.cost)}"
    broken = f"Infeasible, with {counted(len(verdict.violations), 'violation')}"
    routes = ((number, it.load, it.length) for number, it in enumerate(verdict.routes, 1))
    return (
        heading(("Feasible" if verdict.feasible else broken) + cost)
        + sentence(rules_remark(verdict.rules))
        + bullets(verdict.violations)
        + beside(
            _costs(verdict),
            listing(["Open depot", "Load"], verdict.depot_loads.items()),
            listing(["Route", "Load", "Length"], routes),
            listing(
                ["Scenario", "Weight", "Cost"], ((it.id, it.weight, it.cost) for it in verdict.scenarios)
            ),
        )
        + _schedules(verdict)
        + _skipped(verdict.skipped)
    )


def _schedules(verdict: Check) -> str:
    """A verdict does not know its instance, so its times are numbers."""
    rows = [
        (number, stop.customer, stop.arrival, stop.wait, stop.start, stop.load)
        for number, route in enumerate(verdict.routes, 1)
        if route.schedule and isinstance(verdict.cost_split, WiderCostSplit)
        for stop in route.schedule.stops
    ]
    return listing(["Route", "Customer", "Arrival", "Wait", "Start", "Load after"], rows)


def _skipped(customers: Sequence[str]) -> str:
    return listing(["Skipped customer"], ([id] for id in customers))


def _map(instance: Instance, plan: Solution | None = None, rules: AnyRules | None = None) -> str:
    if instance.coordinates is None and len(instance.customers) > _MOST_WITHOUT_COORDINATES:
        return sentence("There are no coordinates. lrpmodels.plot lays the places out from their distances.")
    return image(
        map_of(instance, plan, inches=6, rules=rules),
        "A map of the plan" if plan else "A map of the instance",
    )


def _rules(instance: Instance) -> str:
    distance = instance.distance
    rules = [f"Total demand {figure(sum(customer.demand for customer in instance.customers))}"]
    if distance.matrix is not None:
        rules.append("distances from a matrix")
    else:
        scale = "" if distance.scale == 1 else f" × {figure(distance.scale)}"
        rounding = "" if distance.rounding == "none" else f", rounded ({distance.rounding})"
        rules.append(f"{distance.metric} distances{scale}{rounding}")
    for name in _used_fields([instance]):
        if name == "scenarios":
            rules.append(counted(len(instance.scenarios or ()), "scenario"))
        elif name not in ("name", "travel_time"):  # the name is in the heading
            rules.append(f"{name} {getattr(instance, name)}".removesuffix(".0"))
    if travel := instance.travel_time:
        rules.append(
            "travel times from a matrix" if travel.speed is None else f"speed {figure(travel.speed)}"
        )
    return "; ".join(rules) + "."


def _records(noun: str, records: Sequence[Any], times: Times) -> str:
    used = _used_fields(records)
    rows = ([_cell(name, getattr(record, name), times) for name in used] for record in records)
    return listing([noun, *used[1:]], rows, rounded=False)


def _used_fields(records: Sequence[Any]) -> list[str]:
    """Those in which some record departs from the default."""
    declared = fields_of(records[0].__class__).values()
    return [it.name for it in declared if any(getattr(record, it.name) != it.default for record in records)]


def _cell(name: str, value: Any, times: Times) -> Cell:
    if name in ("earliest", "latest"):
        return times.cell(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name == "extra":
        return ", ".join(f"{key} {entry}" for key, entry in value.items())
    if isinstance(value, Mapping):
        return ", ".join(f"{load} {amount:.10g}" for load, amount in value.items())
    if isinstance(value, tuple):
        return ", ".join(value) or "none"
    return value if value is None or isinstance(value, int | float) else str(value)


def _run(result: Result) -> str:
    run = f"Method {result.method}, seed {result.seed}, {result.seconds:.2f} s"
    run += ", stopped by Ctrl-C." if result.interrupted else "."
    if result.status == "optimal" or result.lower_bound is None:
        return run
    gap = "" if result.gap is None else f", so the gap is {figure(100 * result.gap)}%"
    return f"No plan costs less than {figure(result.lower_bound)}{gap}. {run}"


def _open_depots(instance: Instance, plan: Solution, verdict: Check) -> str:
    uses = depot_uses(instance, plan, verdict)
    loads = [header for header, _ in load_columns([use for _, use in uses])]
    rows = ((label(it), use.routes, use.load, it.capacity, *map(str, use.loads)) for it, use in uses)
    return listing(["Open depot", "Routes", "Load", "Capacity", *loads], rows)


def _costs(verdict: Check) -> str:
    return listing(["Cost of", "Amount"], cost_rows(verdict))


def _routes(routes: Sequence[Route], verdict: Check | None = None, wider: Columns | None = None) -> str:
    columns: dict[str, Sequence[Cell]] = {
        "Route": range(1, len(routes) + 1),
        "Depot": [route.depot for route in routes],
    }
    if any(route.scenario for route in routes):
        columns["Scenario"] = [route.scenario for route in routes]
    if len({route.vehicle for route in routes}) > 1:
        columns["Vehicle"] = [route.vehicle for route in routes]
    if verdict:
        columns["Load"] = [figures.load for figures in verdict.routes]
        columns["Length"] = [figures.length for figures in verdict.routes]
    stops = [_stops(route.customers) for route in routes]
    return listing(*transposed([*columns.items(), *(wider or ()), ("Customers", stops)]))


def _stops(customers: Sequence[str]) -> str:
    more = len(customers) - _MOST_STOPS
    return " → ".join(customers[:_MOST_STOPS]) + (f" … and {more:,} more" if more > 0 else "")
