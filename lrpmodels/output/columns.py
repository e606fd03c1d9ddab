"""The columns that times, pickups, further loads and optional customers add to the tables of a plan.

The terminal, a notebook and the report share them. An instance has only those for which it has the fields.
"""

from collections.abc import Sequence

from lrpmodels.core.features import TIME, features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Solution
from lrpmodels.core.wording import label
from lrpmodels.output.tables import Cell
from lrpmodels.output.times import Times
from lrpmodels.output.usage import Use, load_names, route_uses, skipped_customers, visits_of
from lrpmodels.validation.checker import Check

# Headers with their cells. It is no dict, as a further load may have any name.
Columns = list[tuple[str, Sequence[Cell]]]


def transposed(columns: Columns) -> tuple[list[str], list[tuple[Cell, ...]]]:
    """The headers and the rows."""
    return [header for header, _ in columns], list(zip(*(cells for _, cells in columns), strict=True))


def load_columns(uses: Sequence[Use]) -> Columns:
    """Pickups and further loads, against their capacities."""
    by_load = zip(*(use.loads for use in uses), strict=True)
    return [(loads[0].name, [str(load) for load in loads]) for loads in by_load]


def route_columns(instance: Instance, plan: Solution, verdict: Check) -> Columns:
    routes, times = route_uses(instance, plan, verdict), Times.of(instance)
    columns = load_columns([it.use for it in routes])
    if TIME & features_of(instance):
        schedules = [figures.schedule for figures in verdict.routes]
        columns += [
            ("Leaves", [times.cell(it.departure) if it else None for it in schedules]),
            ("Ends", [times.cell(it.end) if it else None for it in schedules]),
            (_lasting("Duration", times), [_span(it.duration, times) if it else None for it in schedules]),
        ]
    if not all(vehicle.returns for vehicle in instance.vehicles):
        columns.append(("Returns", ["yes" if it.returns else "no" for it in routes]))
    if verdict.rules:
        columns.append(("Usual cost", [figures.usual_cost for figures in verdict.routes]))
        columns.append(("Cost", [None if it.forbidden else it.cost for it in verdict.routes]))
    return columns


def visit_columns(instance: Instance, verdict: Check) -> Columns:
    """A cell for each of `visits_of`. Loads are those on board after the stop."""
    features, times, visits = features_of(instance), Times.of(instance), visits_of(instance, verdict)
    stops = [visit.figures for visit in visits]
    columns: Columns = []
    if features & {"earliest", "latest"}:
        columns.append(("Window", [times.window(visit.customer) for visit in visits]))
    if features & TIME:
        columns += [
            ("Arrival", [times.cell(it.arrival) for it in stops]),
            (_lasting("Wait", times), [_span(it.wait, times) for it in stops]),
            ("Start", [times.cell(it.start) for it in stops]),
        ]
    if columns or features & {"pickup", "other_demand"}:
        columns.append(("Load after", [it.load for it in stops]))
        columns += [
            (f"{name} after", [it.other_loads.get(name, 0.0) for it in stops])
            for name in load_names(instance)
        ]
    return columns


def stop_table(instance: Instance, verdict: Check) -> Columns:
    """Empty if there is nothing to tell of a stop but its place in a route."""
    figures = visit_columns(instance, verdict)
    if not figures or not (visits := visits_of(instance, verdict)):
        return []
    return [
        ("Route", [visit.route for visit in visits]),
        ("Stop", [visit.stop for visit in visits]),
        ("Customer", [label(visit.customer) for visit in visits]),
        *figures,
    ]


def skipped_table(instance: Instance, verdict: Check) -> Columns:
    if not (skipped := skipped_customers(instance, verdict)):
        return []
    return [
        ("Skipped customer", [label(it) for it in skipped]),
        ("Demand", [it.demand for it in skipped]),
        ("Skip cost", [it.skip_cost for it in skipped]),
    ]


def _lasting(header: str, times: Times) -> str:
    return f"{header} (min)" if times.on_clock else header


def _span(time: float, times: Times) -> float:
    """To the minute, as the clock times beside it are."""
    return round(time, 0 if times.on_clock else 9)
