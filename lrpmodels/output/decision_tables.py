"""The tables behind a recommendation. The terminal, a notebook, the report and the workbook share them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from lrpmodels.core.instance import Instance, units_of
from lrpmodels.core.records import Depot
from lrpmodels.core.result import Result
from lrpmodels.core.solution import Solution
from lrpmodels.core.wording import COST_TERMS, figure, label
from lrpmodels.output.amounts import Amounts, Measures, headed
from lrpmodels.output.recommendation import MOST_NAMED, Side, named, rival_named
from lrpmodels.output.tables import Cell, Column, Table
from lrpmodels.output.times import Times
from lrpmodels.validation.checker import Check

_MOST_RIVALS = 8


def decision_tables(
    instance: Instance, result: Result, verdict: Check, today: Side | None
) -> dict[str, Table]:
    """Those that have rows, by the name of their sheet."""
    proposal, tables = Side(Solution(result.routes), verdict), {}
    if today:
        tables["comparison"] = _comparison(instance, today, proposal)
        tables["changes"] = _changes(instance, today, proposal)
    tables["next best"] = _next_best(instance, result, verdict)
    tables["rents"] = _rents(instance, result, verdict)
    if today:
        tables["moves"] = _moves(instance, today, proposal)
    return {name: table for name, table in tables.items() if table.rows}


def scenario_tables(instance: Instance, verdict: Check) -> dict[str, Table]:
    if not verdict.scenarios:
        return {}
    measures, depots = Measures(instance), {it.id: it for it in instance.depots}
    peaks = _table(
        "Each depot's peak day",
        [
            "Open depot",
            "Peak day",
            headed("Load", measures.load),
            headed("Capacity", measures.load),
            "Used (%)",
        ],
        (
            (label(depots[it.depot]), it.scenario, it.load, it.capacity, _percent(it.load, it.capacity))
            for it in verdict.peaks
        ),
    )
    days = _table(
        "The cost of each day",
        ["Scenario", "Weight", "Routes", headed("Load", measures.load), headed("Cost", measures.currency)],
        (
            (it.id, it.weight, len(it.routes), math.fsum(it.depot_loads.values()), it.cost)
            for it in verdict.scenarios
        ),
        "A day's cost is that of driving its routes once, without the depots' opening and closing costs.",
    )
    return {"peaks": peaks, "days": days}


def horizon_of(instance: Instance) -> str | None:
    """How the routes count against the rents."""
    if not instance.scenarios:
        return None if instance.repeats == 1 else f"The routes are driven {figure(instance.repeats)} times."
    days = instance.repeats * math.fsum(it.weight for it in instance.scenarios)
    return f"Over all scenarios, routes are driven on {figure(days)} day{'s' * (days != 1)}."


def _table(title: str, headers: Sequence[str], rows: Iterable[Sequence[Cell]], note: str = "") -> Table:
    return Table(
        title,
        [Column(it, ".1f") if it.endswith("(%)") else Amounts(it, "+" * (it == "Change")) for it in headers],
        list(rows),
        note,
    )


def _percent(part: float, whole: float | None) -> float | None:
    return 100 * part / whole if whole else None


def _comparison(instance: Instance, today: Side, proposal: Side) -> Table:
    before, after = (_figures(instance, side) for side in (today, proposal))
    rows = ((name, it, after[name], after[name] - it) for name, it in before.items() if it or after[name])
    return _table(
        "Today and the proposal", ["Figure", "Today", "Proposal", "Change"], rows, horizon_of(instance) or ""
    )


def _figures(instance: Instance, side: Side) -> dict[str, float]:
    measures, (plan, verdict) = Measures(instance), side
    money = measures.over_horizon(measures.currency)
    costs = asdict(verdict.cost_split) if verdict.cost_split else {}
    figures = {headed(f"Cost of {COST_TERMS[term]}", money): cost for term, cost in costs.items()}
    figures |= {headed("Total cost", money): verdict.cost or 0.0, "Open depots": len(verdict.depot_loads)}
    when = "on the busiest day" if instance.scenarios else "in use"
    figures[f"Vehicles {when}"] = max(Counter(it.scenario for it in plan.routes).values(), default=0)
    for vehicle in instance.vehicles if len(instance.vehicles) > 1 else ():
        daily = Counter(it.scenario for it in plan.routes if it.vehicle == vehicle.id)
        figures[f"Vehicles of type {vehicle.id}" + ", at most" * bool(instance.scenarios)] = max(
            daily.values(), default=0
        )
    weights: dict[str | None, float] = {it.id: it.weight for it in instance.scenarios or ()}
    trips = [
        (instance.repeats * weights.get(route.scenario, 1.0), it)
        for route, it in zip(plan.routes, verdict.routes, strict=True)
    ]
    distance = math.fsum(often * (it.distance or 0.0) for often, it in trips)
    figures[headed("Distance", measures.over_horizon(measures.distance))] = distance
    time = math.fsum(often * it.schedule.duration for often, it in trips if it.schedule)
    if Times.of(instance).on_clock or units_of(instance).time == "min":
        figures[headed("Time on routes", measures.over_horizon("hours"))] = time / 60
    elif instance.travel_time:
        figures[headed("Time on routes", measures.over_horizon(units_of(instance).time or ""))] = time
    return figures


def _changes(instance: Instance, today: Side, proposal: Side) -> Table:
    """It has rows only if the recommendation has too many depots to name."""
    before, after = (set(side.verdict.depot_loads) for side in (today, proposal))
    is_named = max(len(before - after), len(after - before)) <= MOST_NAMED
    changed = set() if is_named else before ^ after
    rows = ((label(it), "open" if it.id in after else "close") for it in instance.depots if it.id in changed)
    return _table("The depots to open and to close", ["Depot", "Action"], rows)


def _moves(instance: Instance, today: Side, proposal: Side) -> Table:
    before, after = _homes(today.plan), _homes(proposal.plan)
    rows = [
        (
            label(it),
            *(named(instance, homes) if homes else "skipped" for homes in (before[it.id], after[it.id])),
        )
        for it in instance.customers
        if before[it.id] != after[it.id]
    ]
    note = f"{len(rows):,} of {len(instance.customers):,} customers change depot."
    return _table("Who changes depot", ["Customer", "Today", "Proposal"], rows, note)


def _homes(plan: Solution) -> dict[str, set[str]]:
    homes = defaultdict(set)
    for route in plan.routes:
        for customer in route.customers:
            homes[customer].add(route.depot)
    return homes


def _next_best(instance: Instance, result: Result, verdict: Check) -> Table:
    measures = Measures(instance)
    rows = (
        (rival_named(instance, it["depots"], verdict), it["more"], _percent(it["more"], verdict.cost))
        for it in result.details.get("next_best", ())[:_MOST_RIVALS]
    )
    headers = ["Depots", headed("Costs more", measures.over_horizon(measures.currency)), "More (%)"]
    note = (
        "Each is a plan that was routed and checked. A longer search may narrow a difference, "
        "and sets that were not tried may lie in between."
    )
    return _table("The next best sets of depots", headers, rows, note)


def _rents(instance: Instance, result: Result, verdict: Check) -> Table:
    measures, depots = Measures(instance), {it.id: it for it in instance.depots}
    money = measures.over_horizon(measures.currency)
    rows = []
    for it in sorted(result.details.get("rents", ()), key=lambda it: not it["open"]):
        depot, even = depots[it["depot"]], it["break_even"]
        even = None if even is None or even < 0 else even
        then = (
            _otherwise(depot, it)
            if even is None
            else f"{'Above' if it['open'] else 'Below'} it, use {rival_named(instance, it['rival'], verdict)}"
        )
        rows.append((label(depot), "open" if it["open"] else "not open", it["rent"], even, then))
    headers = ["Site", "Proposal", headed("Rent", money), "Break-even rent", "What changes"]
    note = (
        "One rent changes at a time. The figures compare plans that were really routed, and are not bounds: "
        "a better rival would bring a break-even rent nearer to the rent."
    )
    return _table("The rent at which the answer changes", headers, rows, note)


def _otherwise(depot: Depot, rent: Mapping[str, Any]) -> str:
    """Why a site has no break-even rent."""
    if depot.status != "candidate":
        return f"Nothing: it is kept {depot.status}"
    if not rent["tried"]:
        return "No plan that was routed gains by it, even free of rent" if rent["rival"] else "Not tried"
    if rent["open"]:
        return "There is no plan without it" if rent["proved"] else "No plan was found without it"
    return "Not chosen even free of rent"
