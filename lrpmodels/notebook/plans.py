"""An instance, a plan, and the checker's verdict on it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Route, Solution
from lrpmodels.core.wording import COST_TERMS, counted, figure, label
from lrpmodels.notebook.markup import beside, bullets, heading, image, listing, sentence
from lrpmodels.output.plots import map_of
from lrpmodels.output.tables import Cell
from lrpmodels.validation.checker import Check, check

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
    size = f"{counted(len(instance.customers), 'customer')}, {counted(len(instance.depots), 'depot site')}"
    return (
        heading(f"{instance.name}: {size}" if instance.name else size)
        + sentence(_rules(instance))
        + beside(
            _map(instance),
            _records("Depot", instance.depots) + _records("Vehicle", instance.vehicles),
            _records("Customer", instance.customers),
        )
    )


def solution_html(solution: Solution) -> str:
    routes = solution.routes
    depots = counted(len({route.depot for route in routes}), "depot")
    return heading(f"A plan of {counted(len(routes), 'route')} from {depots}") + _routes(routes)


def result_html(result: Result) -> str:
    cost = "" if result.cost is None else f": cost {figure(result.cost)}"
    head = heading(_STATUSES[result.status] + cost) + sentence(_run(result)) + sentence(result.reason)
    instance, plan = result._instance, result.solution
    if plan is None:
        return head + bullets(result.details.get("violations", ()))
    if instance is None:
        return head + _routes(plan.routes)
    verdict = check(instance, plan)
    tables = _open_depots(instance, plan, verdict) + _costs(verdict)
    return head + beside(_map(instance, plan), tables) + _routes(plan.routes, verdict)


def check_html(verdict: Check) -> str:
    cost = "" if verdict.cost is None else f": cost {figure(verdict.cost)}"
    broken = f"Infeasible, with {counted(len(verdict.violations), 'violation')}"
    routes = ((number, it.load, it.length) for number, it in enumerate(verdict.routes, 1))
    return (
        heading(("Feasible" if verdict.feasible else broken) + cost)
        + bullets(verdict.violations)
        + beside(
            _costs(verdict),
            listing(["Open depot", "Load"], verdict.depot_loads.items()),
            listing(["Route", "Load", "Length"], routes),
        )
    )


def _map(instance: Instance, plan: Solution | None = None) -> str:
    if instance.coordinates is None and len(instance.customers) > _MOST_WITHOUT_COORDINATES:
        return sentence("There are no coordinates. lrpmodels.plot lays the places out from their distances.")
    return image(map_of(instance, plan, inches=6), "A map of the plan" if plan else "A map of the instance")


def _rules(instance: Instance) -> str:
    distance = instance.distance
    rules = [f"Total demand {figure(sum(customer.demand for customer in instance.customers))}"]
    if distance.matrix is not None:
        rules.append("distances from a matrix")
    else:
        scale = "" if distance.scale == 1 else f" × {figure(distance.scale)}"
        rounding = "" if distance.rounding == "none" else f", rounded ({distance.rounding})"
        rules.append(f"{distance.metric} distances{scale}{rounding}")
    if instance.cost_per_distance != 1:
        rules.append(f"a unit of distance costs {figure(instance.cost_per_distance)}")
    if instance.max_depots is not None:
        rules.append(f"at most {counted(instance.max_depots, 'open depot')}")
    return "; ".join(rules) + "."


def _records(noun: str, records: Sequence[Any]) -> str:
    """A column for each field in which some record departs from the default."""
    used = [
        it.name for it in fields(records[0]) if any(getattr(one, it.name) != it.default for one in records)
    ]
    rows = ([getattr(record, name) for name in used] for record in records)
    return listing([noun, *used[1:]], rows, rounded=False)


def _run(result: Result) -> str:
    run = f"Method {result.method}, seed {result.seed}, {result.seconds:.2f} s"
    run += ", stopped by Ctrl-C." if result.interrupted else "."
    if result.status == "optimal" or result.lower_bound is None:
        return run
    gap = "" if result.gap is None else f", so the gap is {figure(100 * result.gap)}%"
    return f"No plan costs less than {figure(result.lower_bound)}{gap}. {run}"


def _open_depots(instance: Instance, plan: Solution, verdict: Check) -> str:
    sent, loads = Counter(route.depot for route in plan.routes), verdict.depot_loads
    rows = ((label(it), sent[it.id], loads[it.id], it.capacity) for it in instance.depots if it.id in loads)
    return listing(["Open depot", "Routes", "Load", "Capacity"], rows)


def _costs(verdict: Check) -> str:
    if verdict.cost_split is None:
        return ""
    terms = [(COST_TERMS[term], cost) for term, cost in asdict(verdict.cost_split).items() if cost]
    return listing(["Cost of", "Amount"], [*terms, ("total", verdict.cost)])


def _routes(routes: Sequence[Route], verdict: Check | None = None) -> str:
    columns: dict[str, Sequence[Cell]] = {
        "Route": range(1, len(routes) + 1),
        "Depot": [route.depot for route in routes],
    }
    if len({route.vehicle for route in routes}) > 1:
        columns["Vehicle"] = [route.vehicle for route in routes]
    if verdict:
        columns["Load"] = [figures.load for figures in verdict.routes]
        columns["Length"] = [figures.length for figures in verdict.routes]
    columns["Customers"] = [_stops(route.customers) for route in routes]
    return listing(columns, zip(*columns.values(), strict=True))


def _stops(customers: Sequence[str]) -> str:
    more = len(customers) - _MOST_STOPS
    return " → ".join(customers[:_MOST_STOPS]) + (f" … and {more:,} more" if more > 0 else "")
